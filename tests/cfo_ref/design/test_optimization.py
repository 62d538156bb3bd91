import pytest

from tests.cfo_ref.designing import YAGI, answer


@pytest.mark.parametrize("method", ["surrogate", "cfo", "listing", "direct", "de"])
def test_workers_and_the_store_never_change_the_answer(method, cli, examples, nec2c, no_plots):
    words = ["optimize", examples / "yagi3.nec", "--maximize", YAGI, "--budget", 110, "--method", method, "--json"]
    one, three, again = (cli(*words, "--workers", n, "--out", out) for n, out in ((1, "a"), (3, "b"), (2, "a")))
    assert answer(one) == answer(three) == answer(again)
    assert (one.json["solves"], one.json["new_solves"], again.json["new_solves"]) == (110, 110, 0)
    assert one.json["objective"] > one.json["before"]["objective"]


def test_the_objectives_scale_changes_nothing_and_its_solves_are_reused(cli, examples, nec2c, no_plots):
    words = ["optimize", examples / "yagi3.nec", "--budget", 150, "--json"]
    plain, large, small = (cli(*words, "--maximize", f"{factor}*({YAGI})").json for factor in ("1", "1e6", "1e-6"))
    assert plain["values"] == large["values"] == small["values"]
    assert large["new_solves"] == small["new_solves"] == 0


@pytest.mark.slow
@pytest.mark.parametrize(
    ("deck", "objective", "z0", "bar"),
    [
        ("monopole", "f3", 50, 1.461e-5),
        ("monopole", "f3", 300, 1.065e-4),
        ("yagi3", YAGI, 50, 7.66),
        ("yagi5", YAGI, 50, 10.65),
    ],
)
def test_the_default_search_clears_its_bars_at_any_scale(deck, objective, z0, bar, cli, examples, nec2c, no_plots):
    for factor in (1, 1e6, 1e-6):
        found = cli(
            "optimize", examples / f"{deck}.nec", "--maximize", f"{factor}*({objective})", "--z0", z0, "--json"
        ).json
        assert found["objective"] / factor >= bar
        assert found["solves"] <= 3000
