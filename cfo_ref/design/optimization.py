"""One search from start to finish: the deck as it was, the search, and a direct solve of the winner."""

from __future__ import annotations

import math
from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from cfo_ref.design import cautions
from cfo_ref.design.family import Values
from cfo_ref.design.objective import Objective
from cfo_ref.design.solver import Solver, model_key
from cfo_ref.design.trials import Trial, Trials
from cfo_ref.progress import Progress
from cfo_ref.search.methods import METHODS
from cfo_ref.search.task import BudgetSpent
from necio.errors import DeckError, EngineError
from necio.model import Model
from necio.model.patterns import with_default_pattern
from necio.response import Response
from necio.solving import warnings_about


@dataclass(frozen=True)
class Design:
    """A design solved directly, with a pattern to show whether the objective needs one or not."""

    values: Values
    objective: float
    model: Model
    response: Response


@dataclass(frozen=True)
class Optimization:
    objective: Objective
    method: str
    seed: int
    before: Design | None  # None if the deck's own values cannot be solved
    best: Design
    all_around: Response  # the best design's pattern in every direction
    history: list[Trial]
    solves: int
    fresh: int  # solves that the store did not have
    failed: int
    by_ports: bool
    warnings: list[str]

    @property
    def best_so_far(self) -> list[float]:
        sign = self.objective.sign
        scores = [sign * trial.objective if trial.in_range else math.nan for trial in self.history]
        return list(sign * np.fmax.accumulate(scores))


def optimize(
    solver: Solver, objective: Objective, method: str, seed: int, budget: int, progress: Progress
) -> Optimization:
    family, already = solver.family, solver.fresh
    trials = Trials(solver, objective, budget, progress)
    with suppress(BudgetSpent):
        trials.try_designs([family.start])
        METHODS[method](trials, seed)
    winner = trials.best or trials.give_up()
    fresh = solver.fresh - already

    best = _solve_directly(trials, winner.values)
    before = None
    if not trials.history[tuple(family.start.values())].failure:
        with suppress(DeckError, EngineError):
            before = _solve_directly(trials, family.start)
    all_around = _solve(solver, with_default_pattern(best.model, always=True))
    warnings = list(warnings_about([best.model], solver.engine))
    warnings += cautions.before_search(family, objective)
    warnings += cautions.after_search(trials, winner, best.objective)
    return Optimization(
        objective=objective,
        method=method,
        seed=seed,
        before=before,
        best=best,
        all_around=all_around,
        history=list(trials.history.values()),
        solves=trials.solves,
        fresh=fresh,
        failed=trials.failures.total(),
        by_ports=trials.by_ports,
        warnings=warnings,
    )


def _solve(solver: Solver, model: Model, polarized: bool = False) -> Response:
    ((_, answer),) = solver.solve([(model_key(model), model)], polarized=polarized)
    if isinstance(answer, EngineError):
        raise answer
    return Response(tuple(answer), solver.engine.name)


def _solve_directly(trials: Trials, values: Values) -> Design:
    objective, model = trials.objective, trials.family.model(values)
    measured = objective.measure(
        _solve(trials.solver, trials.family.with_directions(model, objective), objective.polarized)
    )
    shown = with_default_pattern(model, finest=10)
    return Design(values, objective.value(measured, trials.symbols(values)), shown, _solve(trials.solver, shown))
