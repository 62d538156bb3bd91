"""The segments and patches that NEC solves for."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from necio.cards import Load, Place
from necio.response import Array

JOIN_TOLERANCE = 1e-3  # of a segment's length: NEC joins ends that are this near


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

    @property
    def heights(self) -> Array:
        """By segment and end."""
        return self.ends[:, :, 2]

    @property
    def unknowns(self) -> int:
        """The order of NEC's matrix."""
        return len(self) + 2 * len(self.patches)

    def tagged(self, tag: int) -> Array:
        """The segments that a card counts along when it names this tag: all of them for tag 0."""
        return (self.tag == tag).nonzero()[0] if tag else np.arange(len(self))

    def segment(self, place: Place) -> int:
        return int(self.tagged(place.tag)[place.segment - 1])

    def loaded_by(self, load: Load) -> Array:
        segments = self.tagged(load.tag)
        return segments[load.first - 1 : load.last or load.first] if load.first else segments
