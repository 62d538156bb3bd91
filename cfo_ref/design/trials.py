"""Scores designs for a search, keeps its history, and holds it to its budget."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NoReturn

import numpy as np

from cfo_ref.design.family import Values
from cfo_ref.design.objective import Measured, Objective
from cfo_ref.design.solver import Solver, model_key
from cfo_ref.errors import InputError
from cfo_ref.progress import Progress
from cfo_ref.search.task import BudgetSpent
from necio.errors import DeckError, EngineError, NecError
from necio.model import Model
from necio.response import Array, Response

GIVE_UP_AFTER = 24  # designs, if every one has failed
REPEATS = 20  # times the budget: a search that only revisits designs, as among few integers, must end too


@dataclass(frozen=True)
class Trial:
    solve: int  # distinct designs so far
    key: str
    values: Values
    in_range: bool  # the deck's own values need not be
    objective: float  # NaN if it failed
    failure: str = ""


class Trials:
    """Call it with points, one a row, for scores to maximize. A design that fails scores minus infinity."""

    def __init__(self, solver: Solver, objective: Objective, budget: int, progress: Progress) -> None:
        self.solver, self.family, self.objective = solver, solver.family, objective
        self.ranges = self.family.variables
        self.budget, self.progress = budget, progress
        self.measured: dict[str, Measured | NecError] = {}  # by design
        self.history: dict[tuple[float, ...], Trial] = {}
        self.best: Trial | None = None
        self.by_ports = bool(self.family.port_plan(self.family.with_directions(self.family.reference, objective)))
        self._asked = 0

    @property
    def solves(self) -> int:
        return len(self.measured)

    @property
    def failures(self) -> Counter[str]:
        by_design = {trial.key: trial.failure for trial in self.history.values() if trial.failure}
        return Counter(by_design.values())

    def score(self, trial: Trial) -> float:
        return -math.inf if trial.failure else self.objective.sign * trial.objective

    def __call__(self, points: Array) -> Array:
        variables = self.family.variables
        designs = [{v.name: v.settle(x) for v, x in zip(variables, row, strict=True)} for row in points.tolist()]
        trials: list[Trial] = []
        while rest := designs[len(trials) :]:
            trials += self.try_designs(rest if self.best else rest[:GIVE_UP_AFTER])
            if not self.best and self.solves >= GIVE_UP_AFTER:
                self.give_up()
        return np.array([self.score(trial) for trial in trials])

    def ranked(self) -> Array:
        usable = [trial for trial in self.history.values() if not trial.failure]
        usable.sort(key=self.score, reverse=True)
        return np.array([list(trial.values.values()) for trial in usable]).reshape(-1, len(self.ranges))

    def try_designs(self, designs: list[Values]) -> list[Trial]:
        """Which designs fit the budget depends on their order alone, never on the store or the workers."""
        untried = {point: values for values in designs if (point := tuple(values.values())) not in self.history}
        admitted: list[tuple[int, str, Values]] = []
        known = set(self.measured)

        def unsolved() -> Iterator[tuple[str, Model]]:
            for values in untried.values():
                try:
                    model = self.family.with_directions(self.family.model(values), self.objective)
                    key, fault = model_key(model), None
                except DeckError as error:
                    key, fault = repr(values), error
                if key not in known:
                    if len(known) >= self.budget:
                        return
                    known.add(key)
                    if fault:
                        self.measured[key] = fault
                    else:
                        yield key, model
                admitted.append((len(known), key, values))

        models = list(unsolved())  # all first: an engine run between two would empty the processor's caches
        for key, answer in self.solver.solve(models, self.by_ports, self.objective.polarized):
            self.measured[key] = answer if isinstance(answer, NecError) else self._measure(Response(tuple(answer), ""))
            status = f"best so far {self.best.objective:.6g}" if self.best else "solving the first designs"
            self.progress(self.solves, self.budget, status)
        for solve, key, values in admitted:
            self._record(solve, key, values)
        self._asked += len(designs)
        if len(admitted) < len(untried) or self._asked > REPEATS * self.budget:
            raise BudgetSpent
        return [self.history[tuple(values.values())] for values in designs]

    def symbols(self, values: Values) -> dict[str, float]:
        if self.objective.names.isdisjoint(self.family.symbols):
            return {}
        return self.family.template.first_values(self.family.fixed | values)

    def give_up(self) -> NoReturn:
        if not self.failures:
            raise InputError("the budget ran out before any design within the ranges was solved")
        reason = self.failures.most_common(1)[0][0]
        by_engine = any(isinstance(m, EngineError) and str(m) == reason for m in self.measured.values())
        raise (EngineError if by_engine else InputError)(f"all {self.solves} designs failed: {reason}")

    def _measure(self, response: Response) -> Measured | NecError:
        if any(sum(source.power for source in solution.sources) <= 0 for solution in response.solutions):
            return DeckError("the sources deliver no power, so the model is unsound")
        return self.objective.measure(response)

    def _record(self, solve: int, key: str, values: Values) -> None:
        measured = self.measured[key]
        if isinstance(measured, NecError):
            value, failure = math.nan, str(measured)
        else:
            value, failure = self.objective.value(measured, self.symbols(values)), ""
            if not math.isfinite(value):
                value, failure = math.nan, "the objective is not a finite number"
        in_range = all(variable.allows(values[variable.name]) for variable in self.family.variables)
        trial = Trial(solve, key, values, in_range, value, failure)
        self.history[tuple(values.values())] = trial
        if in_range and self.score(trial) > (self.score(self.best) if self.best else -math.inf):
            self.best = trial
