"""Radiation patterns."""

from __future__ import annotations

from pathlib import Path
from typing import Any

import numpy as np

from cfo_ref.plots.figure import figure, legend_below
from necio.response import Array, Pattern, Response

RANGE_DB = 35


def draw_cuts(path: Path, title: str, response: Response) -> None:
    """The vertical and the conical cut through the greatest gain, at up to three frequencies."""
    lit = [solution for solution in response.solutions if solution.pattern.gain.size]
    strongest = max(lit, key=lambda solution: solution.max_gain)
    peak = int(strongest.pattern.gain.argmax())
    theta, phi = strongest.pattern.theta[peak], strongest.pattern.phi[peak]
    if theta % 360 > 180:  # the same direction, as the axes count it
        theta, phi = -theta % 360, (phi + 180) % 360
    if theta % 180 == 0:  # a cone around the axis would be a single direction
        theta = abs(strongest.pattern.theta[abs(abs(strongest.pattern.theta) - 60).argmin()])
    top = 5 * np.floor(strongest.max_gain / 5 + 1)
    with figure(path, title, height=6) as drawing:
        vertical, conical = drawing.subplots(1, 2, subplot_kw={"projection": "polar"})
        vertical.set_title(f"gain (dBi) by theta, in the plane of phi = {phi:g}°", pad=12)
        conical.set_title(f"gain (dBi) by phi, at theta = {theta:g}°", pad=12)
        vertical.set(theta_zero_location="N", theta_direction=-1)
        vertical.set_thetagrids(range(0, 360, 45), [f"{min(a, 360 - a)}°" for a in range(0, 360, 45)])
        for solution in dict.fromkeys([lit[0], strongest, lit[-1]]):
            label = f"{solution.mhz:g} MHz"
            if lit[-1].case > 1:
                label += f", case {solution.case}"
            pattern = solution.pattern
            front, back = pattern[_near(pattern.phi, phi)], pattern[_near(pattern.phi, phi + 180)]
            _cut(vertical, [front, back], [front.theta, -back.theta], top, label)
            front, back = pattern[_near(pattern.theta, theta)], pattern[_near(pattern.theta, -theta)]
            _cut(conical, [front, back], [front.phi, back.phi + 180], top, label)
        for axes in (vertical, conical):
            axes.set(rlim=(top - RANGE_DB, top), rticks=top - np.arange(5, RANGE_DB, 10), rlabel_position=160)
        legend_below(drawing, vertical)
        if len(lit) == 1:
            drawing.supxlabel(f"{lit[0].mhz:g} MHz", fontsize=9)


def _near(degrees: Array, target: float) -> Array:
    return np.asarray(abs((degrees - target + 180) % 360 - 180) < 0.006)


def _cut(axes: Any, halves: list[Pattern], angles: list[Array], top: float, label: str) -> None:
    angle, first = np.unique(np.concatenate(angles) % 360, return_index=True)
    gain = np.maximum(np.concatenate([half.gain for half in halves])[first], top - RANGE_DB)
    angle, gain = np.append(angle, angle[:1] + 360), np.append(gain, gain[:1])
    gaps = np.flatnonzero(np.diff(angle) > 46) + 1  # directions that were not computed stay blank
    angle, gain = np.insert(angle, gaps, np.nan), np.insert(gain, gaps, np.nan)
    axes.plot(np.radians(angle), gain, marker="o" if len(first) < 25 else None, label=label)
