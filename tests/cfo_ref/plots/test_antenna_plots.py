from contextlib import contextmanager

import numpy as np
import pytest
from matplotlib.figure import Figure

import necio
from cfo_ref.plots import geometry, pattern
from necio.solving import prepare

YAGI = """GW 1 9 0 0 -.24 0 0 .24 .001
GW 2 9 .2 0 -.26 .2 0 .26 .001
{wire}
GE
FR 0 1 0 0 299.8
{feed}
RP 0 37 36 1000 {first_theta} 0 5 10
"""


@pytest.fixture
def drawing(monkeypatch):
    kept = Figure()
    for module in (geometry, pattern):
        monkeypatch.setattr(module, "figure", contextmanager(lambda *_, **__: iter([kept])))
    return kept


@pytest.mark.parametrize("first_theta", [0, -180])
def test_the_beam_points_away_from_the_reflector(first_theta, drawing, nec2c):
    deck = necio.parse_deck(YAGI.format(wire="", feed="EX 0 1 5 0 1", first_theta=first_theta))
    pattern.draw_cuts(None, "", necio.solve(deck))
    angle, gain = drawing.axes[1].lines[0].get_data()
    assert np.degrees(angle[gain.argmax()]) == pytest.approx(180, abs=10)


@pytest.mark.parametrize(
    ("wire", "feed"),
    [("", "EX 6 1 5 0 1"), ("GW 3 1 0 0 900 0 0 900.001 1e-5", "EX 0 3 1 0 0 1\nNT 3 1 1 5 0 0 0 1")],
)
def test_a_current_sources_far_off_wire_is_not_drawn(wire, feed, drawing):
    geometry.draw_geometry(None, "", prepare(necio.parse_deck(YAGI.format(wire=wire, feed=feed, first_theta=0)))[0])
    assert 0.26 < drawing.axes[0].get_zlim()[1] < 0.3
