"""Cards, decks, and how they are written."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from necio.errors import printable


class Layout(NamedTuple):
    ints: int  # the leading fields that hold whole numbers
    needed: int  # fields before which no comment can start
    used: int  # fields that mean anything


GEOMETRY = {
    "GA": Layout(2, 6, 6),
    "GC": Layout(2, 5, 5),
    "GE": Layout(2, 0, 1),
    "GH": Layout(2, 9, 9),
    "GM": Layout(2, 5, 9),
    "GR": Layout(2, 2, 2),
    "GS": Layout(2, 3, 3),
    "GW": Layout(2, 9, 9),
    "GX": Layout(2, 2, 2),
    "SC": Layout(2, 5, 8),
    "SM": Layout(2, 8, 8),
    "SP": Layout(2, 8, 8),
}
CONTROL = {
    "EK": Layout(4, 0, 1),
    "EX": Layout(4, 5, 10),
    "FR": Layout(4, 5, 6),
    "GD": Layout(4, 6, 8),
    "GN": Layout(4, 1, 10),
    "KH": Layout(4, 5, 5),
    "LD": Layout(4, 5, 7),
    "MP": Layout(4, 0, 6),
    "NT": Layout(4, 8, 10),
    "RP": Layout(4, 6, 10),
    "TL": Layout(4, 5, 10),
    "XQ": Layout(4, 0, 1),
}
# Their fields are never read: they change no impedance or gain, or they would touch a file.
FIELDLESS = ("CP", "EN", "GF", "NE", "NH", "NX", "PL", "PQ", "PT", "WG", "XT", "Z0", "ZO")
LAYOUTS = GEOMETRY | CONTROL | dict.fromkeys(FIELDLESS, Layout(4, 0, 0))
LATER_NEC = ("CW", "IS", "JN", "LE", "LH", "MX", "NL", "OM", "PS", "QM", "QP", "UM", "VC")
LINE_WIDTH = 132  # nec2c's
COMMENT_WIDTH = 76


class Percent(float):
    """4nec2's `50%` in place of a segment number."""

    def __str__(self) -> str:
        return f"{self!r}%"


@dataclass(frozen=True)
class Card:
    """Fields in NEC's order, integers first, padded with zeros to ten."""

    name: str
    fields: tuple[Any, ...]
    line: int = field(default=0, compare=False)

    @classmethod
    def of(cls, name: str, *fields: Any, line: int = 0) -> Card:
        return cls(name, (*fields, *[0] * (10 - len(fields))), line)

    def __getitem__(self, index: int | slice) -> Any:
        return self.fields[index]

    def changed(self, index: int, value: Any) -> Card:
        return Card(self.name, (*self.fields[:index], value, *self.fields[index + 1 :]), self.line)

    def __str__(self) -> str:
        """Every bit of each number, unless the line would then be too long for nec2c."""
        count, needed = len(self.fields), LAYOUTS[self.name].needed
        while count > needed and not self.fields[count - 1]:
            count -= 1
        text, digits = f"{self.name} {' '.join(map(str, self.fields[:count]))} ".replace(".0 ", " ").rstrip(), 15
        while len(text) >= LINE_WIDTH:
            text = " ".join([self.name, *(f"{value:.{digits}g}" for value in self.fields[:count])])
            digits -= 1
        return text


@dataclass(frozen=True)
class Deck:
    """A deck's cards with every expression worked out. `str(deck)` writes it."""

    cards: tuple[Card, ...]
    comments: tuple[str, ...] = ()
    name: str = field(default="<deck>", compare=False)
    warnings: tuple[str, ...] = field(default=(), compare=False)

    def __str__(self) -> str:
        return write_cards(self.cards, self.comments)


def write_cards(cards: Iterable[Card], comments: Iterable[str] = ()) -> str:
    """Comments are folded and made ASCII: NEC would read the tail of a long one as a card."""
    texts = [printable(comment).encode("ascii", "replace").decode() for comment in comments]
    folded = [text[at : at + COMMENT_WIDTH] for text in texts for at in range(0, len(text), COMMENT_WIDTH)]
    return "\n".join([*(f"CM {text}" for text in folded), "CE", *map(str, cards), "EN", ""])
