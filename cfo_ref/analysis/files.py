"""A response as files: tables, Touchstone, the plain deck and plots."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import groupby
from pathlib import Path

import numpy as np

from cfo_ref.analysis.facts import frequency_facts
from cfo_ref.files import write_csv
from necio.model import Model
from necio.plain import plain_deck
from necio.response import Response
from necio.touchstone import touchstone

FILES = (
    "frequencies.csv",
    "pattern.csv",
    "impedance.s1p",
    "solved.nec",
    "performance.png",
    "smith.png",
    "pattern.png",
    "geometry.png",
)


def write_analysis(
    folder: Path, title: str, response: Response, z0: float, models: list[Model], comments: tuple[str, ...]
) -> None:
    """`FILES`, as far as there is something to put in them: a listing has no deck or geometry."""
    from cfo_ref.plots import antenna, geometry, pattern

    _write_frequencies(folder / "frequencies.csv", response, z0)
    _write_pattern(folder / "pattern.csv", response)

    cases = _by_case(response)
    if fed := [case for case in cases.values() if case.solutions[0].sources]:
        longest = max(fed, key=lambda case: len(case.solutions))  # the format holds one sweep
        (folder / "impedance.s1p").write_text(touchstone(longest.solutions, z0, f"{title}, by {response.engine}"))
        antenna.draw_smith(folder / "smith.png", title, cases, z0)
    if cases:
        antenna.draw_performance(folder / "performance.png", title, cases, z0)
    if any(solution.pattern.gain.size for solution in response.solutions):
        pattern.draw_cuts(folder / "pattern.png", title, response)
    if models:
        (folder / "solved.nec").write_text(plain_deck(models, comments))
        geometry.draw_geometry(folder / "geometry.png", title, models[0])


def _by_case(response: Response) -> dict[str, Response]:
    groups = groupby(response.solutions, lambda solution: solution.case)
    return {f"case {number}": Response(tuple(group), response.engine) for number, group in groups}


def _write_frequencies(path: Path, response: Response, z0: float) -> None:
    """A row for each source at each frequency."""
    headings = ["case", "mhz", "efficiency_percent", "max_gain_dbi", "tag", "segment", "r_ohms", "x_ohms", "vswr"]
    rows = []
    for frequency in frequency_facts(response, z0):
        for source in frequency["sources"] or [{}]:
            facts = frequency | source
            rows.append([facts.get(heading, "") for heading in headings])
    write_csv(path, headings, rows)


def _write_pattern(path: Path, response: Response) -> None:
    def rows() -> Iterator[list[float]]:
        for solution in response.solutions:
            pattern = solution.pattern
            for direction in np.column_stack([pattern.theta, pattern.phi, pattern.gain]).tolist():
                yield [solution.case, solution.mhz, *direction]

    write_csv(path, ["case", "mhz", "theta_deg", "phi_deg", "gain_dbi"], rows())
