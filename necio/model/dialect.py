"""4nec2's own cards, turned into the NEC-2 cards that 4nec2 itself makes of them."""

from __future__ import annotations

import math
from dataclasses import replace
from itertools import groupby

from necio.cards import Card, Percent
from necio.errors import CardError
from necio.model.parts import LIGHT_SPEED, Case, Warn
from necio.model.structure import Structure

STAND_IN_TAG = 9901  # of the first current source's wire, and its height in metres


def resolve_percents(case: Case, structure: Structure) -> Case:
    """`50%` is the segment that holds the point half way from end 1."""

    def resolved(card: Card) -> Card:
        for index, value in enumerate(card[:4]):
            if isinstance(value, Percent):
                if not 0 <= value <= 100:
                    raise CardError(card, f"the position {value:g}% is not on the wire")
                count = len(structure.tagged(card[index - 1 if card.name in ("NT", "TL") else 1]))
                card = card.changed(index, max(1, math.ceil(round(value * count / 100, 9))))
        return card

    sources, loads, networks = (tuple(map(resolved, cards)) for cards in (case.sources, case.loads, case.networks))
    return replace(case, sources=sources, loads=loads, networks=networks)


def to_nec2(cases: list[Case], structure: Structure, warn: Warn) -> tuple[list[Case], list[Card]]:
    """The cases in plain NEC-2, and the wires that their current sources need."""
    mhz = cases[0].frequencies[0]
    most = max(sum(source[0] == 6 for source in case.sources) for case in cases)
    first_tag = max(STAND_IN_TAG, int(structure.tag.max(initial=0)) + 1)
    half = 5.1e-4 * LIGHT_SPEED / mhz
    heights = enumerate(range(STAND_IN_TAG, STAND_IN_TAG + most), first_tag)
    wires = [Card.of("GW", tag, 1, -half, 0, z, half, 0, z, half / 20) for tag, z in heights]

    def plain(case: Case) -> Case:
        loads = tuple(new for load in case.loads for new in _plain_loads(load, mhz, structure, warn))
        return _current_sources(_mininec_ground(replace(case, loads=loads)), first_tag)

    return [plain(case) for case in cases], wires


def _plain_loads(load: Card, mhz: float, structure: Structure, warn: Warn) -> list[Card]:
    if load[0] == 6:  # a trap: a coil of finite Q, in parallel with a capacitor
        q, henries, farads = load[4] or 100, load[5], load[6]
        ohms = 2e6 * math.pi * mhz * henries * (q + 1 / q)
        return [Card.of("LD", 1, *load[1:4], ohms, henries * (1 + 1 / q**2), farads, line=load.line)]
    if load[0] != 7:
        return [load]
    permittivity, outer = load[4:6]  # insulation, as inductance per metre
    segments = structure.loaded_by(load).tolist()
    runs = groupby(enumerate(segments), lambda pair: (pair[1] - pair[0], float(structure.radius[pair[1]])))
    cards = []
    for (_, radius), pairs in runs:
        run = [segment + 1 for _, segment in pairs]
        if outer <= radius:
            warn(load, "wires as thick as the insulation's outer radius were left bare")
            continue
        henries = 2e-7 * (permittivity * outer / radius) ** (1 / 12) * (1 - 1 / permittivity)
        cards.append(Card.of("LD", 2, 0, run[0], run[-1], 0, henries * math.log(outer / radius), line=load.line))
    return cards


def _mininec_ground(case: Case) -> Case:
    """GN 3: perfect ground for the currents, real ground for the pattern, as a cliff at distance zero."""
    ground = case.card("GN")
    if ground is None or ground[0] != 3:
        return case
    others = [card for card in case.environment if card.name not in ("GN", "GD")]
    cards = (Card.of("GN", 1, line=ground.line), Card.of("GD", 0, 0, 0, 0, *ground[4:6], line=ground.line))
    patterns = tuple(card.changed(0, card[0] or 3) for card in case.patterns)
    return replace(case, environment=(*others, *cards), patterns=patterns)


def _current_sources(case: Case, first_tag: int) -> Case:
    """EX 6: a voltage on a tiny far-off wire, which a gyrator turns into a current at the feed."""
    feeds = tuple(enumerate((card for card in case.sources if card[0] == 6), first_tag))
    stand_ins = {card: Card.of("EX", 0, tag, 1, 0, -card[5], card[4], line=card.line) for tag, card in feeds}
    gyrators = [Card.of("NT", tag, 1, *card[1:3], 0, 0, 0, 1, line=card.line) for tag, card in feeds]
    sources = tuple(stand_ins.get(card, card) for card in case.sources)
    return replace(case, sources=sources, networks=(*case.networks, *gyrators), current_feeds=feeds)
