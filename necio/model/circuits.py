"""What NEC makes of LD, NT and TL cards, for the arithmetic that happens outside an engine."""

from __future__ import annotations

from collections.abc import Iterable

import numpy as np

from necio.cards import Card
from necio.model.parts import LIGHT_SPEED
from necio.model.structure import Array, Structure

MU0 = 4e-7 * np.pi


def load_impedances(loads: Iterable[Card], mhz: Array, structure: Structure, thick_wire: bool = False) -> Array:
    """Ohms, by frequency and segment. Loads on one segment are in series. `thick_wire`: LD 5 as nec2c has it."""
    impedance = np.zeros((len(mhz), len(structure)), complex)
    for load in loads:
        segments = structure.loaded_by(load)
        impedance[:, segments] += _load_impedance(load, mhz, segments, structure, thick_wire)
    return impedance


def _load_impedance(load: Card, mhz: Array, segments: Array, structure: Structure, thick_wire: bool) -> Array:
    kind, omega, length = load[0], 2e6 * np.pi * mhz[:, None], structure.length[segments]
    ohms = np.zeros((len(mhz), len(segments)), complex)
    if kind == 4:
        return ohms + complex(*load[4:6])
    if kind == 5:
        from scipy.special import jve

        radius, k = structure.radius[segments], np.sqrt(-1j * omega * MU0 * load[4])
        skin = 1j if thick_wire else jve(0, k * radius) / jve(1, k * radius)
        return np.asarray(length * k / (2 * np.pi * radius * load[4]) * skin)
    per = length if kind in (2, 3) else 1
    r, henries, farads = load[4:7]
    parts = [r * per] * bool(r) + [1j * omega * henries * per] * bool(henries)
    parts += [1 / (1j * omega * farads * per)] if farads else []
    return np.asarray(ohms + (sum(parts) if kind in (0, 2) else 1 / sum(1 / part for part in parts)))


def network_admittance(card: Card, mhz: Array, structure: Structure) -> Array:
    """Siemens, by frequency, as a 2 x 2 matrix."""
    if card.name == "NT":
        y11, y12, y22 = (np.full(len(mhz), complex(*card[at : at + 2])) for at in (4, 6, 8))
    else:
        ends = structure.centre[[structure.segment(*card[:2]), structure.segment(*card[2:4])]]
        length = card[5] if card[5] > 0 else np.linalg.norm(ends[1] - ends[0])
        angle = 2 * np.pi * length * mhz / LIGHT_SPEED
        y12 = 1j / (card[4] * np.sin(angle))  # a negative impedance crosses the line
        y11, y22 = (-1j / (abs(card[4]) * np.tan(angle)) + complex(*card[at : at + 2]) for at in (6, 8))
    return np.array([[y11, y12], [y12, y22]]).transpose(2, 0, 1)
