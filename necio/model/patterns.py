"""RP cards that a deck did not ask for."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from necio.cards import Card
from necio.model.parts import Case, Model
from necio.response import Pattern

DEFAULT_POINTS = 200_000  # over a whole model: long sweeps get a coarser pattern


def with_default_pattern(model: Model, finest: int = 5, *, always: bool = False) -> Model:
    """Give each case that has no pattern, or every case, the whole sphere; over ground, the upper half."""
    frequencies = sum(case.sweep[1] for case in model.cases if always or not case.patterns)
    steps = [step for step in (5, 10, 15, 30) if step >= finest]
    step = next((step for step in steps if frequencies * 64_800 / step**2 <= DEFAULT_POINTS), 30)

    def everywhere(case: Case) -> Case:
        thetas = (90 if case.has_ground else 180) // step + 1
        return replace(case, patterns=(Card.of("RP", _mode(case), thetas, 360 // step, 1000, 0, 0, step, step),))

    cases = (everywhere(case) if always or not case.patterns else case for case in model.cases)
    return replace(model, cases=tuple(cases))


def toward(case: Case, theta: float, phi: float) -> Card:
    return Card.of("RP", _mode(case), 1, 1, 1000, theta, phi)


def directions(card: Card) -> Pattern:
    """An RP card's directions in NEC's order, with no gains yet."""
    theta = np.tile(card[4] + card[6] * np.arange(card[1], dtype=float), card[2])
    phi = np.repeat(card[5] + card[7] * np.arange(card[2], dtype=float), card[1])
    return Pattern(theta, phi, np.zeros(len(theta)), np.zeros((len(theta), 2), complex))


def _mode(case: Case) -> int:
    """The deck's own way with the ground; failing that, one that takes in a screen or 4nec2's GN 3."""
    ground, second = case.card("GN"), case.card("GD")
    if case.patterns:
        return int(case.patterns[0][0])
    if ground and ground[0] == 0 and ground[1]:
        return 4
    return 3 if ground and second and ground[0] == 1 and second[4] > 0 and second[6] == 0 else 0
