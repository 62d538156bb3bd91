"""Optimizations as facts, tables, files and HTML."""

from __future__ import annotations

import math
import statistics
from collections.abc import Iterable
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np

from cfo_ref.design.family import Family
from cfo_ref.design.optimization import Design, Optimization
from cfo_ref.files import json_text, write_csv
from cfo_ref.page import Page

Table: TypeAlias = tuple[list[str], list[list[str]]]
Groups: TypeAlias = dict[str, list[Optimization]]  # by label; the members differ only in their seed
FILES = ("result.json", "report.html", "history.csv", "convergence.png", "performance.png")
MORE_FILES = ("best.nec", "smith.png", "pattern.png", "geometry.png")
MEASURES = ["worst VSWR", "least efficiency (%)", "least Gmax (dBi)"]


def facts(found: Optimization) -> dict[str, Any]:
    return {
        "goal": str(found.objective),
        "method": found.method,
        "seed": found.seed,
        "values": found.best.values,
        "objective": found.best.objective,
        "before": found.before and {"values": found.before.values, "objective": found.before.objective},
        "solves": found.solves,
        "new_solves": found.fresh,
        "failed": found.failed,
        "port_method": found.by_ports,
        "engine": found.best.response.engine,
        "engine_reason": found.engine_reason,
        "requirements": [requirement._asdict() for requirement in found.requirements],
        "sound": found.verdict.sound,
        "verdict": found.verdict.text,
        "average_gain": found.verdict.average_gain,
        "passed_over": found.passed_over,
        "warnings": found.warnings,
    }


def before_and_after(found: Optimization, family: Family) -> Table:
    def column(design: Design | None) -> list[str]:
        return [f"{design.objective:.6g}", *_measures(design, found.objective.z0)] if design else ["-"] * 4

    rows = [
        [v.name, f"{family.start[v.name]:.9g}", f"{found.best.values[v.name]:.9g}", f"{v.low:g} to {v.high:g}"]
        for v in family.variables
    ]
    rows += map(list, zip(["objective", *MEASURES], column(found.before), column(found.best), [""] * 4, strict=True))
    return ["", "before", "after", "range"], rows


def comparison(groups: Groups) -> Table:
    """With several seeds, the objective is their median, and the design is their best."""
    rows = []
    for label, group in groups.items():
        best, objectives = best_of(group), [found.best.objective for found in group]
        spread = f"{min(objectives):.5g} to {max(objectives):.5g}" if len(group) > 1 else ""
        values = " ".join(f"{name}={value:.6g}" for name, value in best.best.values.items())
        measures = _measures(best.best, best.objective.z0)
        rows.append([label, f"{statistics.median(objectives):.6g}", spread, str(best.solves), *measures, values])
    headings = ["", "objective", "over seeds", "solves", *MEASURES, "design"]
    if all(len(group) == 1 for group in groups.values()):
        for row in (headings, *rows):
            del row[2]
    return headings, rows


def best_of(group: list[Optimization]) -> Optimization:
    return max(group, key=lambda found: found.standing)


def write_optimization(folder: Path, found: Optimization, family: Family) -> None:
    from cfo_ref.plots import antenna, geometry, pattern
    from cfo_ref.plots.convergence import draw_convergence

    name, z0, best = Path(family.template.name).name, found.objective.z0, found.best
    (folder / "best.nec").write_bytes(family.template.rewritten(family.fixed | best.values))
    (folder / "result.json").write_text(json_text(facts(found)))
    write_csv(folder / "history.csv", _history_headings(family), _history(found))
    responses = {label: d.response for label, d in (("before", found.before), ("after", best)) if d}
    draw_convergence(folder / "convergence.png", name, {str(found.objective): {found.method: [_curve(found)]}})
    antenna.draw_performance(folder / "performance.png", name, responses, z0)
    antenna.draw_smith(folder / "smith.png", name, responses, z0)
    pattern.draw_cuts(folder / "pattern.png", f"{name}, after", found.best.all_around)
    geometry.draw_geometry(folder / "geometry.png", f"{name}, after", best.model)

    page = Page(f"{name}, optimized")
    page.code(str(found.objective))
    how = "by the port method, and the winner directly" if found.by_ports else "directly"
    page.text(f"Method: {found.method}. {found.solves} designs, solved with {best.response.engine} {how}.")
    for warning in found.warnings:
        page.text(warning, "warning")
    page.table(*before_and_after(found, family))
    page.figure(folder / "performance.png", "Before and after, across frequency.")
    page.figure(folder / "convergence.png", "The best objective so far.")
    page.figure(folder / "pattern.png", "Cuts through the best design's greatest gain.")
    page.figure(folder / "smith.png", "The first source's impedance.")
    page.figure(folder / "geometry.png", "The best design.")
    page.heading("The best deck")
    page.code((folder / "best.nec").read_bytes().decode(family.template.encoding))
    page.write(folder / "report.html")


def deck_names(count: int) -> list[str]:
    return [f"best-{number}.nec" for number in range(1, count + 1)]


def write_comparison(folder: Path, groups: Groups, family: Family) -> None:
    from cfo_ref.plots.antenna import draw_performance
    from cfo_ref.plots.convergence import draw_convergence

    name, everything = Path(family.template.name).name, [found for group in groups.values() for found in group]
    winners = {label: best_of(group) for label, group in groups.items()}
    for deck, found in zip(deck_names(len(winners)), winners.values(), strict=True):
        (folder / deck).write_bytes(family.template.rewritten(family.fixed | found.best.values))
    (folder / "result.json").write_text(json_text({"results": [facts(found) for found in everything]}))
    rows = ([str(found.objective), found.method, found.seed, *row] for found in everything for row in _history(found))
    write_csv(folder / "history.csv", ["goal", "method", "seed", *_history_headings(family)], rows)
    curves: dict[str, dict[str, list[Any]]] = {}
    for found in everything:
        curves.setdefault(str(found.objective), {}).setdefault(found.method, []).append(_curve(found))
    draw_convergence(folder / "convergence.png", name, curves)
    responses = {label: found.best.response for label, found in winners.items()}
    draw_performance(folder / "performance.png", name, responses, everything[0].objective.z0)

    page = Page(f"{name}, compared")
    page.text(f"Solved with {everything[0].best.response.engine}. Row n's design is in best-n.nec.")
    page.table(*comparison(groups))
    for label, found in winners.items():
        for warning in found.warnings:
            page.text(f"{label}: {warning}", "warning")
    page.figure(folder / "performance.png", "The best designs across frequency.")
    page.figure(folder / "convergence.png", "The best objective so far.")
    page.write(folder / "report.html")


def _measures(design: Design, z0: float) -> list[str]:
    response = design.response
    values = np.max(response.vswr(z0)), np.min(response.efficiency), np.min(response.max_gain)
    return ["-" if math.isnan(value) else f"{value:.2f}" for value in values]


def _curve(found: Optimization) -> tuple[list[int], list[float]]:
    return [trial.solve for trial in found.history], found.best_so_far


def _history_headings(family: Family) -> list[str]:
    return ["solve", *family.start, "objective", "best_so_far", "failure", "shortfall", "unsound"]


def _history(found: Optimization) -> Iterable[list[object]]:
    for trial, best in zip(found.history, found.best_so_far, strict=True):
        yield [
            trial.solve,
            *trial.values.values(),
            trial.objective,
            best,
            trial.failure,
            trial.shortfall,
            trial.unsound,
        ]
