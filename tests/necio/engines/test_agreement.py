import math

import numpy as np
import pytest

import necio
from tests.necio.decks import STRUCTURES, deck


def test_the_nec2_manuals_dipole(engine):
    response = necio.solve(
        necio.parse_deck("GW 0 7 0 0 -.25 0 0 .25 .001\nGE\nFR 0 1 0 0 299.8\nEX 0 0 4 0 1"), engine=engine
    )
    assert response.engine == engine.name
    assert response.impedance[0] == pytest.approx(82.6979 + 46.3060j, abs=1e-3)
    assert response.max_gain[0] == pytest.approx(2.15, abs=0.02)
    assert response.gain(90, 35)[0] == response.gain(-90, 215)[0] == pytest.approx(response.max_gain[0])
    assert math.isnan(response.gain(91, 0)[0])


CONTROLS = {
    "loads": "LD 0 1 2 2 20 1e-8 1e-11\nLD 1 1 3 3 90 1e-8 1e-12\nLD 2 1 4 5 50 1e-8\nLD 3 1 7 8 500 1e-6\nLD 4 1 6 0 9 -30",
    "wire loss": "LD 5 0 0 0 1e6",
    "line and network": "TL 1 6 1 2 -75 .3 0 0 .01\nNT 1 3 1 9 .01 0 0 .002 .003",
    "two sources": "EX 0 1 3 0 0 .3",
    "one of two sources on a line": "EX 0 1 3 0 0 .3\nTL 1 6 1 9 75 .3",
    "perfect ground": "GN 1\nEK\nKH 0 0 0 0 2",
    "real ground": "GN 0 0 0 0 13 .005",
    "Sommerfeld ground": "GN 2 0 0 0 13 .005",
    "MININEC ground": "GN 3 0 0 0 13 .005",
    "cases": "LD 0 1 3 3 50\nTL 1 6 1 2 75 .3\nXQ 1\nLD -1\nNT 0 -1\nXQ\nFR 1 2 0 0 200 1.5\nEX 5 1 6 0 1",
}


@pytest.mark.parametrize("name", STRUCTURES | CONTROLS)
def test_the_engines_agree(name, nec2c, embedded):
    ours, theirs = (
        necio.solve(deck(STRUCTURES.get(name, ""), CONTROLS.get(name, "")), engine=e) for e in (nec2c, embedded)
    )
    assert theirs.impedance == pytest.approx(ours.impedance, rel=1e-3)
    assert theirs.efficiency == pytest.approx(ours.efficiency, abs=0.05)
    for a, b in zip(ours.solutions, theirs.solutions, strict=True):
        assert np.maximum(b.pattern.gain, -40) == pytest.approx(np.maximum(a.pattern.gain, -40), abs=0.02)
