"""A response as plain values, a row for each frequency."""

from __future__ import annotations

from typing import Any, TypeAlias

from necio.response import Response, Solution, Source, vswr

Facts: TypeAlias = dict[str, Any]


def frequency_facts(response: Response, z0: float) -> list[Facts]:
    return [_solution_facts(solution, z0) for solution in response.solutions]


def _solution_facts(solution: Solution, z0: float) -> Facts:
    return {
        "case": solution.case,
        "mhz": solution.mhz,
        "efficiency_percent": solution.efficiency,
        "max_gain_dbi": solution.max_gain,
        "sources": [_source_facts(source, z0) for source in solution.sources],
    }


def _source_facts(source: Source, z0: float) -> Facts:
    return {
        "tag": source.tag,
        "segment": source.segment,
        "r_ohms": source.impedance.real,
        "x_ohms": source.impedance.imag,
        "vswr": float(vswr(source.impedance, z0)),
    }
