"""A checked structure with the cases to solve on it, and the canonical cards that engines are given."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import TypeAlias

from necio.cards import Card
from necio.model.structure import Structure

Warn: TypeAlias = Callable[[Card, str], None]
LIGHT_SPEED = 299.8  # metres per microsecond, as NEC-2 has it


@dataclass(frozen=True)
class Case:
    """One execution: all that was in force at an XQ or RP card."""

    sweep: Card
    sources: tuple[Card, ...]
    loads: tuple[Card, ...] = ()
    networks: tuple[Card, ...] = ()
    environment: tuple[Card, ...] = ()  # EK, KH, GN and GD
    patterns: tuple[Card, ...] = ()
    current_feeds: tuple[tuple[int, Card], ...] = ()  # a stand-in wire's tag, and the EX 6 it stands for
    currents: range = range(0)  # the segments whose currents are wanted

    @property
    def frequencies(self) -> list[float]:
        multiplies, count, _, _, first, step = self.sweep[:6]
        values = (first * step**i if multiplies == 1 else first + step * i for i in range(count))
        return [float(f"{mhz:.15g}") for mhz in values]

    @property
    def pattern_points(self) -> int:
        return sum(card[1] * card[2] for card in self.patterns)

    def card(self, name: str) -> Card | None:
        return next((card for card in self.environment if card.name == name), None)

    @property
    def has_ground(self) -> bool:
        ground = self.card("GN")
        return ground is not None and ground[0] >= 0


@dataclass(frozen=True)
class Model:
    geometry: tuple[Card, ...]  # ends with GE
    structure: Structure
    cases: tuple[Case, ...]
    name: str = "<deck>"
    warnings: tuple[str, ...] = ()

    def cards(self, *, sweeps: bool = True) -> Iterator[Card]:
        """Each group of cards only when it changes, so that the engine keeps its matrix where it can."""
        yield from self.geometry
        last = Case(Card.of("FR"), ())
        for case in self.cases:
            if case.environment != last.environment:
                yield from case.environment
            if case.loads != last.loads:
                yield from case.loads or [Card.of("LD", -1)]
            if case.networks != last.networks:
                yield from case.networks or [Card.of("NT", 0, -1)]
            if case.currents != last.currents or case is self.cases[0]:
                wanted = case.currents
                yield Card.of("PT", 0, 0, wanted.start + 1, wanted.stop) if wanted else Card.of("PT", -1)
            # NEC-2 runs all but the first RP card of a sweep at the last frequency only.
            whole = case.sweep[1] == 1 or (sweeps and len(case.patterns) <= 1)
            for sweep in [case.sweep] if whole else map(single_frequency, case.frequencies):
                same_matrix = (case.environment, case.loads) == (last.environment, last.loads)
                if not (sweep == last.sweep and case.sweep[1] == 1 and same_matrix):
                    yield sweep
                yield from case.sources
                yield from case.patterns or [Card.of("XQ")]
            last = case


def single_frequency(mhz: float) -> Card:
    return Card.of("FR", 0, 1, 0, 0, mhz)
