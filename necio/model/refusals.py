"""Faults that would make an engine hang, crash or answer wrongly. Each is refused before any engine runs."""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np

from necio import limits
from necio.cards import Card
from necio.errors import CardError
from necio.model.parts import Case, Warn
from necio.model.structure import Structure

LATER_NEC = "as in NEC-4 or NEC-5, and only NEC-2 decks can be solved"


def check_structure(structure: Structure, end: Card) -> None:
    if not len(structure) and not len(structure.patches):
        raise CardError(end, "there is no wire or patch before the end of the geometry")
    size = abs(structure.ends).max(axis=(1, 2), initial=1e-6)
    for segment in np.flatnonzero(np.maximum(size, structure.radius) > limits.METRES)[:1]:
        raise CardError(structure.origin[segment], f"the wire reaches past the limit of {limits.METRES:g} m")
    for segment in np.flatnonzero(structure.length <= 1e-12 * size)[:1]:
        raise CardError(structure.origin[segment], "the wire has zero length")


def check_ground_clearance(structure: Structure) -> None:
    height, slack = structure.ends[:, :, 2], 1e-3 * structure.length  # NEC's own tolerance
    for segment in np.flatnonzero(height.min(axis=1) < -slack)[:1]:
        cause = f"the wire goes below ground, to z = {height[segment].min():g} m; NEC-2 cannot model buried wires"
        raise CardError(structure.origin[segment], cause)
    for segment in np.flatnonzero(height.max(axis=1) <= slack)[:1]:
        raise CardError(structure.origin[segment], "the wire lies in the ground plane")


def checked_case(case: Case, structure: Structure, warn: Warn) -> Case:
    """The case without what only asks for printing, once nothing in it is found at fault."""
    _check_sweep(case)
    for card in case.environment:
        _check_environment(card)
    for card in case.networks:
        _check_segment(card, card[0], card[1], structure)
        _check_segment(card, card[2], card[3], structure)
        if card.name == "TL" and card[4] == 0:
            raise CardError(card, "the line's impedance is zero")
        if card.name == "TL" and card[5] <= 0 and structure.segment(*card[:2]) == structure.segment(*card[2:4]):
            raise CardError(card, "the line has zero length")
    loads = tuple(_checked_load(card, structure, warn) for card in case.loads)
    return replace(case, sources=_checked_sources(case.sources, structure, warn), loads=loads)


def check_totals(cases: list[Case]) -> None:
    frequencies = points = 0
    for case in cases:
        frequencies += case.sweep[1]
        check_frequency_count(case.sweep, frequencies)
        for card in case.patterns:
            points += card[1] * card[2] * case.sweep[1]
            if points > limits.PATTERN_POINTS:
                cause = f"the deck asks for {points} pattern points over its frequencies"
                raise CardError(card, f"{cause}, more than the limit of {limits.PATTERN_POINTS}")


def check_frequency_count(sweep: Card, count: int) -> None:
    if count > limits.FREQUENCIES:
        raise CardError(sweep, f"the deck asks for {count} frequencies, more than the limit of {limits.FREQUENCIES}")


def _check_sweep(case: Case) -> None:
    if case.sweep[0] not in (0, 1) or case.sweep[1] < 0:
        raise CardError(case.sweep, "its stepping must be 0 or 1, and its count not negative")
    try:
        extremes = min(case.frequencies), max(case.frequencies)
    except OverflowError:
        extremes = math.inf, math.inf
    for mhz in extremes:
        if not 1e-9 <= mhz <= 1e9:
            raise CardError(case.sweep, f"it gives a frequency of {mhz:g} MHz")


def _check_environment(card: Card) -> None:
    if card.name != "GN":
        return
    if card[0] not in range(-1, 4):
        raise CardError(card, f"there is no ground type {card[0]}")
    if card[0] in (0, 2, 3) and card[4] <= 0:
        raise CardError(card, "real ground needs a dielectric constant above zero, in the fifth field")
    if card[0] == 2 and card[1]:
        raise CardError(card, "NEC-2 cannot put a radial screen on Sommerfeld ground")
    if card[0] == 0 and card[1] and min(card[1], *card[6:8]) <= 0:
        raise CardError(card, "a radial screen needs a count, a radius and a wire radius above zero")


def _check_segment(card: Card, tag: int, number: int, structure: Structure) -> None:
    count = len(structure.tagged(tag))
    if number < 0:
        raise CardError(card, f"the segment number is negative, {LATER_NEC}")
    if not count:
        raise CardError(card, f"no wire has tag {tag}")
    if not 1 <= number <= count:
        owner = f"tag {tag}" if tag else "the structure"
        raise CardError(card, f"there is no segment {number}: {owner} has segments 1 to {count}")


def _checked_sources(sources: tuple[Card, ...], structure: Structure, warn: Warn) -> tuple[Card, ...]:
    by_segment: dict[int, Card] = {}
    for card in sources:
        kind, tag, number, flags = card[:4]
        if kind == 4 and number:
            raise CardError(card, f"EX 4 names a segment, {LATER_NEC}; 4nec2's current source is EX 6")
        if kind == 4 and len(sources) == 1 and card[9]:
            warn(card, "a current element has no impedance, and gains are relative to its own power alone")
            return (Card.of("EX", 4, 0, 0, 0, *card[4:], line=card.line),)
        if kind == 4:
            raise CardError(card, "a current element must be the only source, and needs a moment")
        if kind not in (0, 5, 6):
            raise CardError(card, f"there is no source type {kind}")
        _check_segment(card, tag, number, structure)
        if flags == 2:
            warn(card, "a fourth field of 2 names a segment's end in NEC-5; NEC-2 feeds the segment's centre")
        drive = card[4:6]
        if math.hypot(*drive) < 1e-20:
            warn(card, "NEC takes a source of zero as 1; leave the card out to short the segment")
            drive = (1, 0)
        if (segment := structure.segment(tag, number)) in by_segment:
            warn(card, f"it replaces the source of line {by_segment[segment].line}, on the same segment")
        by_segment[segment] = Card.of("EX", kind, tag, number, 0, *drive, line=card.line)
    return tuple(by_segment.values())


def _checked_load(card: Card, structure: Structure, warn: Warn) -> Card:
    kind, tag, first, last = card[:4]
    if kind not in range(8):
        raise CardError(card, f"there is no load type {kind}")
    _check_segment(card, tag, first or 1, structure)
    if first and last and last < first:
        raise CardError(card, f"its last segment, {last}, comes before its first, {first}")
    if kind in (1, 3) and not any(card[4:7]):
        raise CardError(card, "a parallel load needs a resistance, an inductance or a capacitance")
    if kind == 5 and card[4] <= 0:
        raise CardError(card, "the conductivity must be above zero")
    if kind == 6 and (card[5] <= 0 or (card[4] and card[4] < 1e-6)):
        raise CardError(card, "a trap needs an inductance and a Q above zero")
    if kind == 7 and (card[4] < 1 or card[5] <= 0):
        raise CardError(card, "insulation needs a permittivity of at least 1 and an outer radius")
    if kind < 5 and card[4] < 0:
        warn(card, "its resistance is negative, so it adds power")
    if kind == 5 and card[5] not in (0, 1):
        warn(card, "NEC-2 ignores a permeability")
    if first and last > (count := len(structure.tagged(tag))):
        warn(card, f"it runs to segment {last}, but there are only {count}")
        return card.changed(3, count)
    return card if first else card.changed(3, 0)
