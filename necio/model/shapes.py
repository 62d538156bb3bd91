"""The points that each wire and patch card describes."""

from __future__ import annotations

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from necio.cards import Card
from necio.errors import CardError

Array: TypeAlias = NDArray[Any]


def straight_segments(count: Array, start: Array, end: Array) -> tuple[Array, Array]:
    """Plain GW cards: each segment's wire, and its two ends."""
    wire = np.arange(len(count)).repeat(count)
    number = np.arange(len(wire)) - (count.cumsum() - count)[wire]
    along = (number[:, None] + (0, 1)) / count[wire, None]
    return wire, start[wire, None] + along[..., None] * (end - start)[wire, None]


def tapered_points(card: Card, ratio: float) -> Array:
    """GW with GC: each segment is `ratio` times as long as the one before."""
    start, end, exponents = np.array(card[2:5], float), np.array(card[5:8], float), np.arange(card[1]) * np.log(ratio)
    lengths = np.exp(exponents - exponents.max())
    along = np.concatenate([[0], lengths.cumsum() / lengths.sum()])
    return np.asarray(start + along[:, None] * (end - start))


def arc_points(card: Card) -> Array:
    count, radius, first, last = card[1:5]
    if abs(last - first) > 360.00001:
        raise CardError(card, "the arc spans more than 360 degrees")
    angle = np.radians(np.linspace(first, last, count + 1))
    return np.stack([radius * np.cos(angle), 0 * angle, radius * np.sin(angle)], axis=1)


def helix_points(card: Card) -> Array:
    count, spacing, height, a1, b1, a2, b2 = card[1:8]
    if min(abs(spacing), abs(height)) < 1e-30:
        raise CardError(card, "NEC-2's helix needs a turn spacing and a length that are not zero")
    b1, b2 = (b1 or a1,) * 2 if a1 == a2 else (b1, b2 or a2)
    z = np.linspace(0, abs(height), count + 1)
    x = np.linspace(a1, a2, count + 1) * np.cos(2 * np.pi * z / spacing)
    y = np.linspace(b1, b2, count + 1) * np.sin(2 * np.pi * z / spacing)
    return np.stack([x, y, z] if height > 0 else [y, x, z], axis=1)


def patch_corners(card: Card, more: Card | None) -> Array:
    """Four corners for each patch of an SP or SM card. A patch of arbitrary shape is drawn as a square."""
    first = np.array(card[2:5], float)
    if more is None:
        elevation, azimuth, area = card[5:8]
        square = np.array([[0, -1, -1], [0, 1, -1], [0, 1, 1], [0, -1, 1]]) * np.sqrt(max(area, 0)) / 2
        corners = first + square @ rotation(0, -elevation, azimuth).T
    else:
        second, third = np.array(card[5:8], float), np.array(more[2:5], float)
        shape = card[1] if card.name == "SP" else 1
        fourth = {1: first + third - second, 2: third, 3: np.array(more[5:8], float)}[shape]
        corners = np.array([first, second, third, fourth])
    if not np.cross(corners[1] - corners[0], corners[2] - corners[1]).any():
        raise CardError(card, "the patch has no area")
    if card.name == "SP":
        return np.asarray(corners[None])
    steps = np.array([(corners[1] - first) / card[0], (corners[2] - corners[1]) / card[1]])
    cells = np.indices(card[:2]).reshape(2, -1).T[:, None] + np.array([[0, 0], [1, 0], [1, 1], [0, 1]])
    return np.asarray(first + cells @ steps)


def rotation(x: float, y: float, z: float) -> Array:
    """Turns about x, then y, then z, in degrees."""
    (cx, cy, cz), (sx, sy, sz) = np.cos(np.radians([x, y, z])), np.sin(np.radians([x, y, z]))
    about_x = np.array([[1, 0, 0], [0, cx, -sx], [0, sx, cx]])
    about_y = np.array([[cy, 0, sy], [0, 1, 0], [-sy, 0, cy]])
    about_z = np.array([[cz, -sz, 0], [sz, cz, 0], [0, 0, 1]])
    return np.asarray(about_z @ about_y @ about_x)
