"""Control cards to cases, by NEC-2's rules about which card is in force when."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from necio import limits
from necio.cards import GEOMETRY, Card
from necio.errors import CardError
from necio.model.parts import Case, Warn
from necio.model.refusals import check_frequency_count

_GROUPS = {"EX": "sources", "LD": "loads", "NT": "networks", "TL": "networks"}
_ENVIRONMENT = ("EK", "KH", "GN", "GD")
_IGNORED = {
    "CP": "coupling is not computed",
    "MP": "this is not a NEC-2 card, and was ignored",
    "NE": "near fields are not computed",
    "NH": "near fields are not computed",
    "PL": "a deck may not write files, so this card was ignored",
    "WG": "a deck may not write files, so this card was ignored",
    "Z0": "this card of xnec2c's was ignored: give the reference impedance as an option",
    "ZO": "this card of xnec2c's was ignored: give the reference impedance as an option",
}
_NO_SWEEP = Card.of("FR")


def read_cases(end_of_geometry: Card, cards: Sequence[Card], warn: Warn) -> list[Case]:
    reader = _Reader(warn)
    for card in cards:
        reader.read(card)
    last = cards[-1] if cards else end_of_geometry
    if not reader.state.sources:
        raise CardError(last, "the deck ends with no source: add an EX card")
    if reader.state.sweep is _NO_SWEEP:
        raise CardError(last, "the deck ends with no frequency: add an FR card (NEC's default is FR 0 1 0 0 299.8)")
    reader.execute()  # supplies a missing XQ
    return reader.cases


class _Reader:
    def __init__(self, warn: Warn) -> None:
        self.warn = warn
        self.state = Case(_NO_SWEEP, ())
        self.cases: list[Case] = []
        self.patterns: list[Card] = []
        self.open_group = ""
        self.unused: set[str] = set()  # groups that no execution has seen yet
        self.frequencies = 0

    def read(self, card: Card) -> None:
        if card.name in GEOMETRY:
            raise CardError(card, "a geometry card stands after the GE card")
        if card.name == "MP" and any(card[4:]):
            raise CardError(card, "nec2++'s medium parameters are not part of NEC-2")
        if card.name in _IGNORED:
            self.warn(card, _IGNORED[card.name])
        if card.name in _GROUPS:
            self.add_to_group(card)
        elif card.name == "FR":
            if "FR" in self.unused:
                self.warn(card, f"it replaces the FR card of line {self.state.sweep.line}, which never ran")
            self.state = replace(self.state, sweep=card.changed(1, card[1] or 1))
            self.unused.add("FR")
        elif card.name in _ENVIRONMENT:
            in_force = {old.name: old for old in self.state.environment} | {card.name: card}
            self.state = replace(self.state, environment=tuple(in_force[n] for n in _ENVIRONMENT if n in in_force))
        elif card.name in ("RP", "XQ", "NE", "NH"):
            self.patterns += self.pattern_of(card)
            # xnec2c saves cards in any order, so an execution waits for a source and a frequency.
            if self.state.sources and self.state.sweep is not _NO_SWEEP:
                self.execute()
        if card.name not in ("PT", "PQ", "PL", "MP", "Z0", "ZO"):  # these do not end a group
            self.open_group = _GROUPS.get(card.name, "")

    def add_to_group(self, card: Card) -> None:
        group = _GROUPS[card.name]
        members: tuple[Card, ...] = getattr(self.state, group)
        cancels = card[0] == -1 if group == "loads" else group == "networks" and card[:2] == (0, -1)
        if group != self.open_group or cancels:
            if members and group in self.unused and not cancels:
                self.warn(card, f"by NEC-2's rule it discards the {group} from line {members[0].line}, as other "
                                "cards stand between; keep them together if all are meant")  # fmt: skip
            members = ()
        if len(members) >= limits.SEGMENTS:
            raise CardError(card, f"there are more {group} than the limit of {limits.SEGMENTS}")
        changes = {group: members if cancels else (*members, card)}
        self.state = replace(self.state, **changes)  # type: ignore[arg-type]
        self.unused.add(group)

    def pattern_of(self, card: Card) -> list[Card]:
        """As total power gain, and fields times range, whatever the card asks to have printed."""
        if card.name == "XQ" and card[0] in (1, 2, 3):
            cuts, phi = (2, 0) if card[0] == 3 else (1, 90 * (card[0] - 1))
            return [Card.of("RP", 0, 91, cuts, 1000, 0, phi, 1, 90, line=card.line)]
        if card.name != "RP":
            return []
        if card[0] == 1:
            self.warn(card, "ground-wave fields are not computed")
            return []
        if card[0] not in range(7) or min(card[1:3]) < 0:
            raise CardError(card, "its mode must be from 0 to 6, and its counts not negative")
        return [Card.of("RP", card[0], card[1] or 1, card[2] or 1, 1000, *card[4:8], line=card.line)]

    def execute(self) -> None:
        if self.cases and replace(self.cases[-1], patterns=()) == self.state:
            self.cases[-1] = replace(self.state, patterns=(*self.cases[-1].patterns, *self.patterns))
        else:
            self.cases.append(replace(self.state, patterns=tuple(self.patterns)))
            self.frequencies += max(self.state.sweep[1], 0)
            check_frequency_count(self.state.sweep, self.frequencies)
        self.patterns, self.unused = [], set()
