"""PyNEC (nec2++): the embedded engine."""

from __future__ import annotations

import math
from dataclasses import dataclass
from importlib import metadata
from typing import Any

import numpy as np

from necio.engines.base import time_limit
from necio.engines.children import ask_child
from necio.engines.pynec_calls import pynec_calls
from necio.errors import EngineError
from necio.model import Case, Model
from necio.model.circuits import load_impedances
from necio.model.patterns import directions
from necio.response import Array, Pattern, Solution, Source


@dataclass
class Embedded:
    timeout: float | None = None
    name: str = "embedded"
    rounds: bool = False
    thick_wire: bool = False

    def version(self) -> str:
        return f"PyNEC {metadata.version('PyNEC')}"

    def run(self, model: Model, *, for_ports: bool = False) -> list[Solution]:
        answer = ask_child(pynec_calls(model), time_limit(model, self.timeout))
        if isinstance(answer, str):
            raise EngineError(f"{model.name}: the embedded engine {answer}")
        wanted = [(case, mhz) for case in model.cases for mhz in case.frequencies]
        return [_solution(model, case, mhz, raw) for (case, mhz), raw in zip(wanted, answer, strict=True)]


def _solution(model: Model, case: Case, mhz: float, raw: dict[str, Any]) -> Solution:
    sources = tuple(Source(*row) for row in raw["sources"])
    patterns = []
    for card, (gain, fields) in zip(case.patterns, raw["patterns"], strict=True):
        grid = directions(card)
        pattern = Pattern(grid.theta, grid.phi, gain, fields)
        patterns.append(pattern[pattern.theta <= 90.01] if case.has_ground else pattern)  # as nec2c prints
    pattern = Pattern.join(patterns)
    if not (np.isfinite([source.impedance for source in sources]).all() and np.isfinite(pattern.gain).all()):
        raise EngineError(f"{model.name}: the embedded engine gave NaN at {mhz:g} MHz")
    currents: Array = raw["currents"]
    resistance = load_impedances(case.loads, np.array([mhz]), model.structure)[0].real
    efficiency = _efficiency(sources, currents, resistance, raw["network_volts"])
    wanted_currents = {segment: complex(currents[segment]) for segment in case.currents}
    return Solution(mhz, sources, efficiency, pattern, currents=wanted_currents)


def _efficiency(
    sources: tuple[Source, ...], currents: Array, resistance: Array, network_volts: dict[int, complex]
) -> float:
    """NEC's power budget, which PyNEC does not hand out. `network_volts` is by segment number."""
    supplied = sum(source.power for source in sources)
    if not supplied:
        return math.nan
    delivered = sum(source.power for source in sources if source.segment not in network_volts)
    delivered += sum((volts * currents[number - 1].conjugate()).real / 2 for number, volts in network_volts.items())
    lost = resistance @ abs(currents) ** 2 / 2
    return float(100 * (delivered - lost) / supplied)
