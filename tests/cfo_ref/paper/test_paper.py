import json
import re
from dataclasses import replace

import pytest

from cfo_ref.paper import study
from cfo_ref.paper.judging import Claim, bears_out


def test_reproduce(cli, engine, tmp_path):
    done = cli("reproduce", "--engine", engine.name, "--json")
    assert (done.status, done.json["engine"]) == (0, engine.name)
    claims = {claim["id"]: claim for claim in done.json["claims"]}
    assert len(claims) == len(done.json["claims"])
    missed = {"cfo.f2.fitness", "cfo.f2.r", "cfo.f2.h", *["landscape.f2.fitness"] * (engine.name == "embedded")}
    assert {name for name in claims if claims[name]["status"] == "not reproduced"} == missed
    errata = {"table1.f2.h", "table1.f3.h", "landscape.f2.h", "landscape.f2.fall", "figure12.vswr_in_band"}
    assert {name for name in claims if claims[name]["status"] == "erratum"} == errata
    assert all(bool(claim["reason"]) == (claim["status"] != "reproduced") for claim in claims.values())
    assert [claims[f"cfo.{run}.evaluations"]["obtained"] for run in ("f3", "f3_300")] == [4636, 5016]

    folder = tmp_path / "reproduction"
    assert json.loads((folder / "claims.json").read_text()) == done.json
    assert sorted(int(path.stem[6:]) for path in folder.glob("*.png")) == [2, 4, 5, 6, 7, 8, 10, 12, 13, 14]
    assert re.findall(r'(?:src|href)="(\w+)', (folder / "report.html").read_text()) == ["data"] * 10


@pytest.mark.slow
def test_a_claim_that_should_reproduce_and_does_not_is_exit_1(cli, nec2c, monkeypatch):
    settings = replace(study.MONOPOLE.settings, shrink_interval=10)
    monkeypatch.setattr(study, "MONOPOLE", replace(study.MONOPOLE, settings=settings))
    done = cli("reproduce")
    assert done.status == 1
    assert re.search(r"evaluations +exactly 4636 +6492 +not reproduced", done.out)


@pytest.mark.parametrize(
    ("words", "unit", "inside", "outside"),
    [
        ("2.371", "", 2.3714, 2.3716),
        ("1.401e-5", "", 1.4006e-5, 1.4004e-5),
        ("2.3764...", "", 2.37649, 2.37639),
        ("501.78982", "", 501.7902, 501.7904),
        ("exactly 4636", "", 4636, 4637),
        ("about 21", "", 23, 23.2),
        ("about 5", "%", 2.6, 2.4),
        ("about 28", "MHz", 27.1, 26.9),
        ("just below 80", "%", 79, 80.1),
        ("just over 3", "", 3.2, 2.99),
        ("at most 5", "", 1, 5.01),
        ("at least 95", "", 99, 94.9),
    ],
)
def test_tolerances_follow_from_the_words(words, unit, inside, outside):
    assert bears_out(words, inside, unit)
    assert not bears_out(words, outside, unit)
    assert not bears_out(words, float("nan"), unit)


def test_an_erratum_must_match_its_correction():
    assert Claim("h", "H", "7.241", 7.2143, correction="7.214").status == "erratum"
    assert Claim("h", "H", "7.241", 7.3, correction="7.214").fails
