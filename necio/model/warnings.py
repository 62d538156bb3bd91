"""What NEC will solve, but not well: reasons to doubt a result, by the guidelines of NEC-2's manual."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from necio.cards import Card, Load, LoadKind, Network
from necio.errors import located
from necio.model.circuits import MU0
from necio.model.parts import LIGHT_SPEED, Case, Model
from necio.model.structure import JOIN_TOLERANCE, Structure
from necio.response import Array

Doubt = tuple[Card, str]


def doubts(model: Model, thick_wire: bool) -> list[str]:
    """`thick_wire`: whether the engine takes every lossy wire to be much thicker than its skin."""
    found = [*_of_segments(model), *_of_ground(model)]
    for case in model.cases:
        found += _of_current_feeds(case, model.structure)
    if thick_wire:
        found += _of_thin_lossy_wire(model)
    return [located(model.name, card.line, card.name, cause) for card, cause in found]


def _first_wire(structure: Structure, suspect: Array, cause: str) -> Iterator[Doubt]:
    cards = {card.line: card for card in structure.origin[suspect] if card.line}  # not our own stand-ins
    if cards:
        first, *others = cards.values()
        yield first, f"{cause} (and {len(others)} more)" if others else cause


def _of_segments(model: Model) -> Iterator[Doubt]:
    structure = model.structure
    length, radius = structure.length, structure.radius
    frequencies = [mhz for case in model.cases for mhz in case.frequencies]
    lowest, highest = min(frequencies), max(frequencies)
    shortest, longest = LIGHT_SPEED / highest, LIGHT_SPEED / lowest
    least_radii = 0.5 if all(case.has_extended_kernel for case in model.cases) else 2
    for suspect, cause in (
        (length > 0.1001 * shortest, f"segments are longer than 0.1 wavelength at {highest:g} MHz"),
        (length < 1e-4 * longest, f"segments are shorter than 0.0001 wavelength at {lowest:g} MHz"),
        (length < least_radii * radius, "segments are too short for their radius"),
        (2 * np.pi * radius > 0.3 * shortest, "the wire is too thick for the wavelength"),
        (_overlapping(structure), "the wire overlaps another"),
        (_nearly_joined(structure), "the wire's end nearly meets another, but too loosely for NEC to join them"),
    ):
        yield from _first_wire(structure, suspect, cause)


def _of_ground(model: Model) -> Iterator[Doubt]:
    structure, end = model.structure, model.end_of_geometry
    grounded = any(case.has_ground for case in model.cases)
    if grounded and not end.contact:
        touching = structure.heights.min(axis=1) <= JOIN_TOLERANCE * structure.length
        yield from _first_wire(
            structure, touching, "the wire touches the ground but is not joined to it: that takes GE 1"
        )
    if end.contact and not grounded:
        yield end, "it declares a ground, but no GN card describes one"


def _of_current_feeds(case: Case, structure: Structure) -> Iterator[Doubt]:
    """The gyrators that EZNEC and 4nec2 export for a current source."""
    stand_ins = dict(case.current_feeds)
    fed = {structure.segment(card.place) for card in case.segment_sources if card.place.tag not in stand_ins}
    for card in case.networks:
        if not (isinstance(card, Network) and card.is_gyrator):
            continue
        for near, feed in ((card.near, card.far), (card.far, card.near)):
            if structure.segment(near) in fed:
                cause = (
                    f"it turns a source into a current at tag {feed.tag}, segment {feed.segment}, so that source's "
                    "impedance and VSWR are not the antenna's. Put an EX 6 card on that segment instead"
                )
                yield card, cause


def _of_thin_lossy_wire(model: Model) -> Iterator[Doubt]:
    structure = model.structure
    lowest = min(mhz for case in model.cases for mhz in case.frequencies)
    loads: dict[Load, None] = dict.fromkeys(load for case in model.cases for load in case.loads)
    for load in loads:
        if load.kind is LoadKind.CONDUCTIVITY:
            skin_depth = (np.pi * lowest * 1e6 * MU0 * load.conductivity) ** -0.5
            loaded = structure.loaded_by(load)
            thin = loaded[structure.radius[loaded] < 10 * skin_depth]
            if any(card.line for card in structure.origin[thin]):
                yield load, "nec2c underrates the loss of a wire this thin; the embedded engine gets it right"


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
