"""One look for every figure, with no window and no global state."""

from __future__ import annotations

import textwrap
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import matplotlib as mpl
import numpy as np
from matplotlib.figure import Figure

from necio.errors import printable
from necio.response import Array

Margins = dict[str, float]  # as `Figure.subplots_adjust` takes them
_STYLE: dict[Any, Any] = {
    "axes.grid": True,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.titlesize": 10,
    "axes.formatter.useoffset": False,
    "axes.formatter.limits": (-4, 6),
    "grid.alpha": 0.3,
    "legend.fontsize": 9,
    "lines.markersize": 3.5,
    "text.usetex": False,
}
_FIXED_STYLE: dict[Any, Any] = {**_STYLE, "axes.titley": 1}  # or each title would measure its axes' labels


@contextmanager
def figure(
    path: Path, title: str, width: float = 10, height: float = 7, *, margins: Margins | None = None
) -> Iterator[Figure]:
    """The layout is fitted to the labels, unless `margins` fixes it, which halves the time."""
    with mpl.rc_context(_FIXED_STYLE if margins else _STYLE), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")  # a name in a script that the font lacks
        drawing = Figure(figsize=(width, height), layout=None if margins else "constrained")
        if margins:
            drawing.subplots_adjust(**margins)
        drawing.suptitle(literal(title, int(9 * width)), fontweight="bold")
        yield drawing
        drawing.savefig(path, dpi=120, metadata={"Software": None}, pil_kwargs={"compress_level": 3})


def literal(text: str, width: int = 45) -> str:
    """A user's text, folded, and with no dollar sign to start a formula."""
    return textwrap.fill(printable(text), width, max_lines=3, placeholder=" ...").replace("$", r"\$")


def plottable(values: Any) -> Array:
    """Floats, with NaN for what no axis could show, such as the score of an infeasible point."""
    with np.errstate(over="ignore"):
        floats = np.asarray(values).astype(float)
    return np.where(abs(floats) < 1e299, floats, np.nan)


def tidy_3d(axes: Any, zoom: float, aspect: tuple[int, int, int] | None = None) -> None:
    """The layout does not see a 3-D plot's labels: leave them room, and keep them off the ticks."""
    axes.set_box_aspect(aspect, zoom=zoom)
    axes.locator_params(nbins=4)
    for axis in (axes.xaxis, axes.yaxis, axes.zaxis):
        axis.labelpad = 9


def legend_below(drawing: Figure, axes: Any, columns: int = 4) -> None:
    handles, labels = axes.get_legend_handles_labels()
    if len(handles) > 1:
        drawing.legend(handles[:12], labels[:12], loc="outside lower center", ncols=columns, frameon=False)
