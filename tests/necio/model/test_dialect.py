import math

import pytest

import necio
from necio.solving import prepare
from tests.necio.decks import deck


def control_cards(control, geometry=""):
    return [card for card in prepare(deck(geometry, control))[0].cards() if card.name in ("LD", "GN", "GD", "RP")]


def test_4nec2s_loads_and_ground_become_what_4nec2_writes():
    text = "GW 1 9 0 0 1 0 0 9 .001\nGE\nLD 6 1 2 2 235 3.3uH 17.405pF\nGN 3 0 0 0 13 .005\nFR 0 1 0 0 21.1\nEX 0 1 5 0 1\nRP 0 1 1 0 70 0"
    (case,) = prepare(necio.parse_deck(text))[0].cases
    assert case.loads[0][:7] == pytest.approx((1, 1, 2, 2, 1.02814e5, 3.30006e-6, 1.7405e-11), rel=5e-6)
    assert [str(card) for card in (*case.environment, *case.patterns)] == [
        "GN 1",
        "GD 0 0 0 0 13 0.005",
        "RP 3 1 1 1000 70 0",
    ]
    assert control_cards("LD 6 1 2 2 0 1uH")[0] == control_cards("LD 6 1 2 2 100 1uH")[0]


def test_insulation_follows_each_wires_radius():
    thin, thick, _ = control_cards("LD 7 0 0 0 4 4mm", "GW 2 5 0 0 0 0 0 .3 .002")
    assert thin[:6] == pytest.approx((2, 0, 1, 11, 0, 2e-7 * 16 ** (1 / 12) * 0.75 * math.log(4)))
    assert thick[:6] == pytest.approx((2, 0, 12, 16, 0, 2e-7 * 8 ** (1 / 12) * 0.75 * math.log(2)))


def test_a_current_source_reports_the_impedance_at_its_own_feed(engine):
    by_current = necio.solve(necio.parse_deck(str(deck()).replace("EX 0 1 6 0 1", "EX 6 1 6 0 0.5 2")), engine=engine)
    by_voltage = necio.solve(deck(), engine=engine)
    assert by_current.impedance == pytest.approx(by_voltage.impedance, rel=2e-4)
    assert by_current.max_gain == pytest.approx(by_voltage.max_gain, abs=0.011)
    assert [(s.tag, s.segment) for s in by_current.solutions[0].sources] == [(1, 6)]
    assert by_current.warnings == ()


def test_current_sources_drive_the_currents_that_they_name(engine):
    """Two coupled feeds: each impedance depends on the size and phase of the other's current."""
    given = str(deck(control="EX 0 1 3 0 0.3 -0.8"))
    by_voltage = necio.solve(necio.parse_deck(given), engine=engine).solutions[0]
    cards = [f"EX 6 1 {s.segment} 0 {s.current.real} {s.current.imag}" for s in by_voltage.sources]
    given = given.replace("EX 0 1 6 0 1", cards[0] + "\nCM").replace("EX 0 1 3 0 0.3 -0.8", cards[1])
    by_current = necio.solve(necio.parse_deck(given), engine=engine).solutions[0]
    assert [s.impedance for s in by_current.sources] == pytest.approx([s.impedance for s in by_voltage.sources], 1e-3)


def test_a_current_source_is_the_voltage_that_4nec2_writes():
    (case,) = prepare(deck(control="EX 6 1 2 0 1\nEX 6 1 3 0 0 2"))[0].cases
    assert [card[:6] for card in case.sources[1:]] == [(0, 9901, 1, 0, 0, 1), (0, 9902, 1, 0, -2, 0)]
