"""A function on a grid: `Plot1Dfunction`, `Plot2Dfunction`, and the paper's four views."""

from __future__ import annotations

import math
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np

from cfo_ref.plots.figure import figure, plottable, tidy_3d
from necio.response import Array

_STAR: dict[str, Any] = {"marker": "*", "color": "crimson", "markersize": 12, "clip_on": False}


def draw_landscape(path: Path, title: str, axes: Array, values: Array, labels: Sequence[str]) -> None:
    """`axes` has a row of points for each coordinate, and `values` an axis for each."""
    axes, values = plottable(axes), plottable(values)
    best = np.unravel_index(np.argmax(np.nan_to_num(values, nan=-np.inf)), values.shape)
    if values.ndim == 1:
        with figure(path, title, height=4.5) as drawing:
            line = drawing.add_subplot(xlabel=labels[0], ylabel="fitness")
            line.plot(axes[0], values)
            line.plot(axes[0][best], values[best], **_STAR)
        return

    with figure(path, title, height=8) as drawing:
        cells = drawing.add_gridspec(2, 2, height_ratios=(3, 2))
        surface = drawing.add_subplot(cells[0, 0], projection="3d", title="(a) perspective")
        _draw_surface(surface, axes, values, labels)

        plan = drawing.add_subplot(cells[0, 1], xlabel=labels[0], ylabel=labels[1])
        plan.set_title("(b) plan, best point starred")
        extent = (axes[0][0], axes[0][-1], axes[1][0], axes[1][-1])
        image = plan.imshow(values.T, origin="lower", extent=extent, aspect="auto")
        drawing.colorbar(image, label="fitness")
        plan.plot(axes[0][best[0]], axes[1][best[1]], **_STAR)
        plan.grid(False)

        for i, letter in enumerate("cd"):
            side = drawing.add_subplot(cells[1, i], xlabel=labels[i], ylabel="fitness", title=f"({letter}) projection")
            low = np.fmin.reduce(values, axis=1 - i)
            high = np.fmax.reduce(values, axis=1 - i)
            side.fill_between(axes[i], low, high, alpha=0.35, linewidth=0)
            side.plot(axes[i], high, linewidth=1)
            side.plot(axes[i][best[i]], values[best], **_STAR)


def _draw_surface(surface: Any, axes: Array, values: Array, labels: Sequence[str]) -> None:
    peaks, coarse = _block_maxima(values, axes)
    height = "fitness"
    decade = int(np.floor(np.log10(np.nanmax(abs(peaks), initial=0) or 1)))
    if abs(decade) > 1:  # long tick labels would run into the next panel
        peaks = peaks / 10.0**decade
        height += f" / 1e{decade}"
    mesh = np.meshgrid(*coarse, indexing="ij")
    surface.plot_surface(*mesh, peaks, cmap="viridis", linewidth=0, rstride=1, cstride=1)
    surface.set(xlabel=labels[0], ylabel=labels[1], zlabel=height)
    tidy_3d(surface, 0.8)


def _block_maxima(values: Array, axes: Array) -> tuple[Array, Array]:
    """At most 50 points a side, which draws quickly. Plain thinning would drop narrow peaks."""
    starts = np.arange(0, len(values), math.ceil(len(values) / 50))
    by_rows = np.fmax.reduceat(values, starts, axis=0)
    return np.fmax.reduceat(by_rows, starts, axis=1), axes[:, starts]
