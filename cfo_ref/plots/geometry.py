"""An antenna's wires and patches."""

from __future__ import annotations

from pathlib import Path
from typing import Any

import numpy as np
from mpl_toolkits.mplot3d.art3d import Line3DCollection, Poly3DCollection

from cfo_ref.plots.figure import figure, legend_below, tidy_3d
from necio.model import Model
from necio.response import Array


def draw_geometry(path: Path, title: str, model: Model) -> None:
    structure, case = model.structure, model.cases[0]
    shown = _antenna_itself(model)
    ends = structure.ends[shown]
    feeds = dict(case.current_feeds)
    fed = [structure.segment(feeds.get(card.place.tag, card).place) for card in case.segment_sources]
    loaded = [segment for card in case.loads if card.is_lumped for segment in structure.loaded_by(card)]
    with figure(path, title, 7, 6.5) as drawing:
        axes: Any = drawing.add_subplot(projection="3d", xlabel="x (m)", ylabel="y (m)", zlabel="z (m)")
        if len(ends):
            axes.add_collection3d(Line3DCollection(ends, linewidths=1.5, label="wire"))
        if len(structure.patches):
            axes.add_collection3d(Poly3DCollection(structure.patches, alpha=0.25, edgecolors="0.4", label="patch"))
        for segments, marker, color, name in (
            (fed, "o", "crimson", "source"),
            (loaded, "s", "darkorange", "load"),
        ):
            if segments := [segment for segment in segments if shown[segment]]:
                axes.plot(*structure.centre[segments].T, marker, color=color, markersize=6, label=name)
        points = np.concatenate([ends.reshape(-1, 3), structure.patches.reshape(-1, 3)])
        middle, half = (points.min(axis=0) + points.max(axis=0)) / 2, 0.55 * np.ptp(points, axis=0).max()
        axes.set(**{f"{name}lim": (at - half, at + half) for name, at in zip("xyz", middle, strict=True)})
        tidy_3d(axes, 0.88, (1, 1, 1))
        legend_below(drawing, axes)


def _antenna_itself(model: Model) -> Array:
    """All segments but those of far-off wires that only hold a network's end, which would dwarf the rest."""
    structure = model.structure
    lines = np.array([card.line for card in structure.origin], int)
    ports = [structure.segment(end) for card in model.cases[0].networks for end in (card.near, card.far)]
    if not ports:
        return lines >= 0
    distance = np.linalg.norm(structure.centre - structure.centre[0], axis=1)
    return np.asarray((lines > 0) & ~(np.isin(lines, lines[ports]) & (distance > 10 * structure.length.sum())))
