import pytest

import necio
from necio.model import prepare

SOIL, SEA = "GN 0 0 0 0 13 0.005", "GD 0 0 0 0 80 4 10"


def cases(control):
    """Each case's ground, loads and networks."""
    text = f"GW 1 9 0 0 1 0 0 9 .001\nGE\nFR 0 1 0 0 14\nEX 0 1 5 0 1\n{control}"
    (model,) = prepare(necio.parse_deck(text.replace(";", "\n")))
    return ["; ".join(map(str, (*case.environment, *case.loads, *case.networks))) for case in model.cases]


@pytest.mark.parametrize(
    ("control", "expected"),
    [
        ("RP 0 1 1 0 0 0; GN 1", ["GN 1"]),
        ("XQ; EK; LD 4 1 2 2 9; LD 4 1 3 3 9; TL 1 2 1 3 50", ["EK; LD 4 1 2 2 9; LD 4 1 3 3 9; TL 1 2 1 3 50"]),
        ("NH 0 0 0 0; NE 0 0 0 0; GN 1; RP 0 1 1 0 0 0", ["GN 1"]),
        ("RP 0 1 1 0 0 0; GN 1; NE 0 0 0 0", ["GN 1"]),
        ("XQ; GN 1; XQ", ["", "GN 1"]),
        (f"GN 1; XQ; {SOIL}", ["GN 1", SOIL]),
        (f"{SOIL}; {SEA}; XQ; GN 1; XQ", [f"{SOIL}; {SEA}", "GN 1"]),
        (f"{SEA}; {SOIL}; XQ", [f"{SOIL}; {SEA}"]),
        (f"{SEA}; {SOIL} 5 0.001; XQ", [f"{SOIL} 5 0.001"]),
        (f"{SOIL} 80 4 10; XQ; GN 0 4 0 0 13 1 9 1; XQ", [f"{SOIL} 80 4 10", f"GN 0 4 0 0 13 1 9 1; {SEA}"]),
    ],
)
def test_which_cards_are_in_force(control, expected):
    assert cases(control) == expected


@pytest.mark.parametrize("label", ["", "trap", "L1", "7 turns", "' 7"])
def test_words_after_a_trap_are_not_its_frequency(label):
    assert cases(f"LD 6 1 2 2 100 3.2uH 40pF {label}") == cases("LD 6 1 2 2 100 3.2uH 40pF 2*7")


def test_only_a_trap_has_an_eighth_field():
    assert cases("LD 0 1 2 2 100 3.2uH 40pF 7") == ["LD 0 1 2 2 100 3.2e-06 4e-11"]
