"""Geometry cards to the segments and patches that NEC would make of them."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from necio import limits
from necio.cards import Card
from necio.errors import CardError
from necio.model.shapes import arc_points, helix_points, patch_corners, rotation, straight_segments, tapered_points
from necio.reader.symbols import nearest

Array: TypeAlias = NDArray[Any]


@dataclass(frozen=True, eq=False)
class Structure:
    """Segments in NEC's order, counted from 0."""

    ends: Array  # segment, end, xyz
    radius: Array
    tag: Array
    origin: Array  # the card that made each segment
    patches: Array  # patch, corner, xyz

    def __len__(self) -> int:
        return len(self.tag)

    @cached_property
    def length(self) -> Array:
        return np.asarray(np.sqrt(np.square(self.ends[:, 1] - self.ends[:, 0]).sum(axis=1)))

    @property
    def centre(self) -> Array:
        return np.asarray(self.ends.mean(axis=1))

    def tagged(self, tag: int) -> Array:
        """The segments that a card counts along when it names this tag: all of them for tag 0."""
        return (self.tag == tag).nonzero()[0] if tag else np.arange(len(self))

    def segment(self, tag: int, number: int) -> int:
        return int(self.tagged(tag)[number - 1])

    def loaded_by(self, load: Card) -> Array:
        _, tag, first, last = load[:4]
        return self.tagged(tag)[first - 1 : last or first] if first else self.tagged(tag)


def build_structure(cards: Sequence[Card]) -> tuple[Structure, list[Card]]:
    """The structure, and plain NEC-2 cards that make it."""
    builder, queue = _Builder(), list(reversed(cards))
    while queue:
        card = queue.pop()
        needs = {"GW": "GC", "SM": "SC", "SP": "SC" if card[1] else None}.get(card.name)
        builder.add(card, queue.pop() if queue and queue[-1].name == needs else None)
    builder.gather()
    return Structure(builder.ends, builder.radius, builder.tag, builder.origin, builder.patches), builder.cards


class _Builder:
    def __init__(self) -> None:
        self.ends, self.radius, self.patches = np.empty((0, 2, 3)), np.empty(0), np.empty((0, 4, 3))
        self.tag, self.origin = np.empty(0, int), np.empty(0, object)
        self.pending: list[tuple[Array, Array, Array, Array]] = []  # joined late, to keep reading linear
        self.straight: list[Card] = []  # cut into segments together, which is much faster
        self.size = 0
        self.cards: list[Card] = []

    def add(self, card: Card, follower: Card | None) -> None:
        if card.name in ("GW", "GA", "GH"):
            self.add_wire(card, follower)
        elif card.name in ("SP", "SM", "SC"):
            self.add_patches(card, follower)
        elif card.name == "GC":
            raise CardError(card, "it must follow the GW card that it tapers")
        else:
            self.gather()
            self.cards.append(card)
            {"GM": self.move, "GR": self.revolve, "GS": self.scale, "GX": self.reflect}[card.name](card)
            if not max(abs(self.ends).max(initial=0), abs(self.patches).max(initial=0)) <= limits.MAGNITUDE:
                raise CardError(card, f"a coordinate is larger than the limit of {limits.MAGNITUDE:g}")

    def grow(self, card: Card, count: int) -> None:
        self.size += count
        if self.size > limits.SEGMENTS:
            raise CardError(card, f"this makes {self.size} segments, more than the limit of {limits.SEGMENTS}")

    def cut_straight_wires(self) -> None:
        if self.straight:
            table, cards = np.array([card.fields for card in self.straight], float), np.fromiter(self.straight, object)
            wire, ends = straight_segments(table[:, 1].astype(int), table[:, 2:5], table[:, 5:8])
            self.pending.append((ends, table[wire, 8], table[wire, 0].astype(int), cards[wire]))
            self.straight = []

    def gather(self) -> None:
        self.cut_straight_wires()
        columns = zip((self.ends, self.radius, self.tag, self.origin), *self.pending, strict=True)
        self.ends, self.radius, self.tag, self.origin = map(np.concatenate, columns)
        self.pending = []

    def add_wire(self, card: Card, taper: Card | None) -> None:
        tag, count = card[:2]
        if count < 1 or tag < 0:
            raise CardError(card, "a wire needs at least one segment" if count < 1 else "the tag is negative")
        self.grow(card, count)
        ratio, first, last = taper[2:5] if taper else (1, *[card[5 if card.name == "GA" else 8]] * 2)
        if min(ratio, first, last) <= 0:
            hint = {"GW": " or missing, and no GC card tapers it", "GH": "; NEC-4's helix has other fields"}.get(
                card.name, ""
            )
            cause = "the ratio and both radii must be positive" if taper else f"the wire's radius is {first:g}{hint}"
            raise CardError(taper or card, cause)
        if card.name == "GW" and not taper:
            self.straight.append(card)
        else:
            shape = {"GA": arc_points, "GH": helix_points}.get(card.name)
            points = shape(card) if shape else tapered_points(card, ratio)
            ends = np.stack([points[:-1], points[1:]], axis=1)
            self.cut_straight_wires()
            self.pending.append(
                (
                    ends,
                    np.geomspace(first, last, count) if taper else np.full(count, float(first)),
                    np.full(count, tag),
                    np.fromiter([card] * count, object),
                )
            )
        self.cards += [card.changed(8, 0), taper] if taper else [card]

    def add_patches(self, card: Card, corners: Card | None) -> None:
        if card.name == "SC":  # a chain: the new patch starts from the far edge of the last
            if len(self.cards) < 2 or self.cards[-2].name != "SP" or self.cards[-2][1] not in (1, 3):
                raise CardError(card, "it must follow an SM card, or an SP card for a patch with corners")
            last = self.patches[-1].tolist()
            card, corners = Card.of("SP", 0, card[1], *last[3], *last[2], line=card.line), card
        if card.name == "SM" and min(card[:2]) < 1:
            raise CardError(card, "it needs at least one patch each way")
        if card.name == "SP" and (card[0] or card[1] not in range(4)):
            raise CardError(card, "its first field must be 0, and its shape 0, 1, 2 or 3")
        if corners is None and card[1]:
            raise CardError(card, "an SC card with the other corners must follow")
        self.grow(card, card[0] * card[1] if card.name == "SM" else 1)
        self.patches = np.concatenate([self.patches, patch_corners(card, corners)])
        self.cards += [card, corners] if corners else [card]

    def copy(self, which: Array, matrix: Array, shift: Array, tag_step: int, times: int) -> None:
        ends, tag, patches = self.ends[which], self.tag[which], [self.patches]
        for _ in range(times):
            ends, tag = ends @ matrix.T + shift, np.where(tag != 0, tag + tag_step, 0)
            self.pending.append((ends, self.radius[which], tag, self.origin[which]))
            patches.append(patches[-1] @ matrix.T + shift)
        self.patches = np.concatenate(patches)
        self.gather()

    def move(self, card: Card) -> None:
        tag_step, copies = card[:2]
        first, last = divmod(nearest(card[8] * 1000), 1000)  # 4nec2 writes a range of tags as 3.007
        starts = np.flatnonzero(self.tag == first) if first else [0]
        if not self.size or not len(starts) or copies < 0:
            cause = "the number of copies is negative" if copies < 0 else f"no wire so far has tag {first}"
            raise CardError(card, cause)
        which = self.between(card, first, last) if last else np.arange(starts[0], len(self.tag))
        matrix, shift = rotation(*card[2:5]), np.array(card[5:8], float)
        self.grow(card, copies * (len(which) + len(self.patches)))
        if copies:
            self.copy(which, matrix, shift, tag_step, copies)
        else:
            self.ends[which], self.patches = (
                self.ends[which] @ matrix.T + shift,
                self.patches @ matrix.T + shift,
            )
            self.tag[which] += tag_step * (self.tag[which] != 0)
        if last:
            self.write_out_wires(card)

    def revolve(self, card: Card) -> None:
        tag_step, count = card[:2]
        if count < 1 or not self.size:
            raise CardError(card, "it needs a structure before it, and a count of at least 1")
        self.grow(card, (count - 1) * self.size)
        self.copy(np.arange(len(self.tag)), rotation(0, 0, 360 / count), np.zeros(3), tag_step, count - 1)

    def reflect(self, card: Card) -> None:
        tag_step = card[0]
        for axis in (axis for axis in (2, 1, 0) if card[1] // 10 ** (2 - axis) % 10):
            a, b = self.ends[:, :, axis].T
            for stuck in np.flatnonzero((abs(a) + abs(b) <= 1e-5) | (a * b < -1e-6))[:1]:
                line = self.origin[stuck].line
                raise CardError(card, f"the wire of line {line} lies in or crosses the plane {'xyz'[axis]} = 0")
            self.grow(card, self.size)
            mirror = np.diag(np.where(np.arange(3) == axis, -1.0, 1.0))
            self.copy(np.arange(len(self.tag)), mirror, np.zeros(3), tag_step, 1)
            tag_step *= 2

    def scale(self, card: Card) -> None:
        first, last, factor = card[:3]
        if factor <= 0:
            raise CardError(card, f"the scale factor is {factor:g}")
        ranged = 0 < first <= last  # xnec2c's extension
        which = self.between(card, first, last) if ranged else np.arange(len(self.tag))
        self.ends[which] *= factor
        self.radius[which] *= factor
        self.patches = self.patches * factor
        if ranged:
            self.write_out_wires(card)

    def between(self, card: Card, first: int, last: int) -> Array:
        if len(self.patches):
            raise CardError(card, "a range of tags cannot be applied to a structure with patches")
        return np.flatnonzero((self.tag >= first) & (self.tag <= last))

    def write_out_wires(self, card: Card) -> None:
        """NEC-2 has no ranges of tags, so it gets the outcome instead: a card for every segment."""
        rows = zip(self.tag.tolist(), self.ends.reshape(-1, 6).tolist(), self.radius.tolist(), strict=True)
        self.cards = [Card.of("GW", tag, 1, *ends, radius, line=card.line) for tag, ends, radius in rows]
