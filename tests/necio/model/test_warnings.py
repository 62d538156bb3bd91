import pytest

import necio
from tests.necio.decks import deck


@pytest.mark.parametrize(
    ("geometry", "control", "words"),
    [
        ("GW 2 7 .2 .3 .2 .2 .3 .5 .001", "", "line 1, GW card: the wire overlaps"),
        ("GW 2 1 0 0 0 0 0 .5 .001", "", "line 2, GW card: segments are longer than 0.1 wavelength at 300 MHz"),
        ("GW 2 1 0 0 0 0 0 .00005 .000001", "", "shorter than 0.0001 wavelength"),
        ("GW 2 9 0 0 0 0 0 .1 .01", "", "too short for their radius"),
        ("GW 2 5 0 0 0 0 0 .3 .001", "GN 1", "not joined"),
        ("", "LD 5 1 0 0 1e4", "nec2c underrates"),
        ("", "LD 0 1 2 2 50\nEK\nLD 0 1 3 3 50", "discards the loads from line 6"),
        ("", "EK\nEX 0 1 3 0 1", "discards the sources"),
        ("", "EX 0 1 3 0 0", "source of zero"),
        ("", "LD 0 1 9 40 1", "only 11"),
        ("", "LD 0 1 6 6 -500", "no power"),
        ("", "LD 4 1 6 6 -5", "resistance is negative"),
        ("GW 2 5 .2 .3 .6003 .4 .3 .6 .001", "", "line 1, GW card: the wire's end nearly meets"),
        ("", "NT 1 6 1 3 0 0 0 1", "turns this source into a current"),
        ("", "NE 0 1 1 1 0 0 0", "near fields"),
        ("", "XQ\nEX 1 1 1 0 0", "plane wave"),
    ],
)
def test_warnings(geometry, control, words, nec2c):
    assert any(words in warning for warning in necio.solve(deck(geometry, control), engine=nec2c).warnings)
    assert necio.solve(deck()).warnings == ()


def test_wires_that_nec_joins_draw_no_warning(nec2c):
    assert necio.solve(deck("GW 2 5 .2 .3 .60001 .4 .3 .6 .001\nGW 3 5 .2 .3 .1 .4 .3 .1 .001")).warnings == ()
