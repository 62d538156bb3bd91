"""What NEC will solve, but not well: reasons to doubt a result, by the guidelines of NEC-2's manual."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from necio.cards import Card
from necio.engines import Engine
from necio.errors import located
from necio.model.circuits import MU0
from necio.model.parts import LIGHT_SPEED, Case, Model
from necio.model.structure import Array, Structure


def doubts(model: Model, engine: Engine) -> list[str]:
    structure, found = model.structure, []

    def report(suspect: Array, cause: str) -> None:
        cards = {card.line: card for card in structure.origin[suspect] if card.line}  # not our own stand-ins
        for card in list(cards.values())[:1]:
            others = f" (and {len(cards) - 1} more)" * (len(cards) > 1)
            found.append(located(model.name, card.line, card.name, cause + others))

    frequencies = [mhz for case in model.cases for mhz in case.frequencies]
    shortest, longest = LIGHT_SPEED / max(frequencies), LIGHT_SPEED / min(frequencies)
    extended = all((card := case.card("EK")) and card[0] != -1 for case in model.cases)
    length, radius = structure.length, structure.radius
    report(length > 0.1001 * shortest, f"segments are longer than 0.1 wavelength at {max(frequencies):g} MHz")
    report(length < 1e-4 * longest, f"segments are shorter than 0.0001 wavelength at {min(frequencies):g} MHz")
    report(length < (0.5 if extended else 2) * radius, "segments are too short for their radius")
    report(2 * np.pi * radius > 0.3 * shortest, "the wire is too thick for the wavelength")
    report(_overlapping(structure), "the wire overlaps another")
    report(_nearly_joined(structure), "the wire's end nearly meets another, but too loosely for NEC to join them")

    end, grounded = model.geometry[-1], any(case.has_ground for case in model.cases)
    touching = structure.ends[:, :, 2].min(axis=1) <= 1e-3 * length
    if grounded and end[0] == 0:
        report(touching, "the wire touches the ground but is not joined to it: that takes GE 1")
    if end[0] and not grounded:
        found.append(located(model.name, end.line, "GE", "it declares a ground, but no GN card describes one"))

    for case in model.cases:
        for network, feed in _current_feeds(case, structure):
            cause = (
                f"it turns a source into a current at tag {feed[0]}, segment {feed[1]}, so that source's impedance "
                "and VSWR are not the antenna's. Put an EX 6 card on that segment instead"
            )
            found.append(located(model.name, network.line, "NT", cause))

    for load in {load for case in model.cases for load in case.loads if load[0] == 5 and engine.thick_wire}:
        skin_depth = (np.pi * min(frequencies) * 1e6 * MU0 * load[4]) ** -0.5
        loaded = structure.loaded_by(load)
        if any(card.line for card in structure.origin[loaded[radius[loaded] < 10 * skin_depth]]):
            cause = "nec2c underrates the loss of a wire this thin; the embedded engine gets it right"
            found.append(located(model.name, load.line, "LD", cause))
    return found


def _current_feeds(case: Case, structure: Structure) -> Iterator[tuple[Card, tuple[int, int]]]:
    """The gyrators that EZNEC and 4nec2 export for a current source, each with the segment that it feeds."""
    stand_ins = dict(case.current_feeds)
    fed = {structure.segment(*card[1:3]) for card in case.sources if card[0] != 4 and card[1] not in stand_ins}
    for card in case.networks:
        if card.name == "NT" and card[7] and not any((*card[4:7], *card[8:10])):
            for near, far in ((card[:2], card[2:4]), (card[2:4], card[:2])):
                if structure.segment(*near) in fed:
                    yield card, far


def _nearly_joined(structure: Structure) -> Array:
    """The segments with a free end that touches another wire, or misses it by under a hundredth of a segment."""
    points, wire = structure.ends.reshape(-1, 3), np.repeat([card.line for card in structure.origin], 2)
    length, radius = np.repeat(structure.length, 2), np.repeat(structure.radius, 2)
    by_x, reach = np.argsort(points[:, 0], kind="stable"), np.maximum(length / 100, 2 * radius)
    windows = np.searchsorted(points[by_x, 0], [points[:, 0] - reach, points[:, 0] + reach]).T
    follows = np.repeat((structure.ends[1:, 0] == structure.ends[:-1, 1]).all(axis=1), 2)
    loose = np.zeros(len(structure), bool)
    for end in np.flatnonzero(~np.pad(follows, 1)) if len(structure) else ():
        others = by_x[slice(*windows[end])]
        others = others[others // 2 != end // 2]
        gap = abs(points[others] - points[end]).sum(axis=1)  # NEC's own measure, and its tolerance
        if not (gap <= 1e-3 * length[end]).any():
            loose[end // 2] |= ((gap < reach[end]) & (wire[others] != wire[end])).any()
    return loose


def _overlapping(structure: Structure) -> Array:
    """The segments whose centre lies inside another segment."""
    start, axis, centre = structure.ends[:, 0], np.diff(structure.ends, axis=1)[:, 0], structure.centre
    by_x = np.argsort(centre[:, 0], kind="stable")
    reach = structure.length / 2 + structure.radius
    windows = np.searchsorted(centre[by_x, 0], [centre[:, 0] - reach, centre[:, 0] + reach]).T
    inside = np.zeros(len(structure), bool)
    for segment, (first, last) in enumerate(windows):
        others = by_x[first:last]
        offset = centre[others] - start[segment]
        along = offset @ axis[segment] / structure.length[segment] ** 2
        distance = np.linalg.norm(offset - along[:, None] * axis[segment], axis=1)
        hit = (abs(along - 0.5) <= 0.5001) & (distance < structure.radius[segment]) & (others != segment)
        inside[others[hit]] = True
    return inside
