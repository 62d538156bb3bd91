"""Replays each step of a trace from the trace's own previous step, with the port's own routines."""

from __future__ import annotations

from collections import deque
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from functools import cache
from typing import Any

import numpy as np

from cfo_ref.cfo import algorithm
from cfo_ref.cfo.algorithm import Best, Outcome, Run, Step
from cfo_ref.cfo.arithmetic import Array, Real, decimal_text
from cfo_ref.cfo.starts import initial_probe_distribution
from cfo_ref.cfo.stops import has_saturated
from cfo_ref.conformance import mistakes
from cfo_ref.conformance.mistakes import Mistake
from cfo_ref.conformance.reader import Trace, TracedRun, TracedStep
from cfo_ref.conformance.verdict import CLOSE, DIVERGES, EXACT, Divergence, Verdict, compare
from cfo_ref.problems.problem import Resources

TOLERANCE = 1e-12
FITNESS_TOLERANCE = 1e-9
NEC_TOLERANCE = 3e-3  # a gain or an efficiency can round to the next 0.01
ROUNDED_PRINT = 1e-5


class _Diverges(Exception):
    def __init__(self, divergence: Divergence) -> None:
        self.divergence = divergence


def check_trace(
    trace: Trace,
    tolerance: float = TOLERANCE,
    fitness_tolerance: float | None = None,
    resources: Resources | None = None,
    check_fitness: bool = True,
) -> Verdict:
    """The first divergence of the algorithm; failing that, the first of the fitnesses."""
    checker = _Checker(trace, tolerance)
    problem, options = trace.header.problem, trace.header.options
    if not check_fitness:
        checker.verdict.fitness = "not checked: as asked"
    elif not problem:
        checker.verdict.fitness = "not checked: no problem is named"
    elif options.noise:
        checker.verdict.fitness = "not checked: it has noise"
    else:
        if options.direct:
            options = replace(options, direct=False)
        checker.objective = problem.instance(trace.header.settings.real, options, resources).fitness
        usual = NEC_TOLERANCE if problem.uses_nec else max(FITNESS_TOLERANCE, 1000 * tolerance)
        checker.fitness_tolerance = usual if fitness_tolerance is None else fitness_tolerance
    try:
        with np.errstate(all="ignore"):
            checker.check_runs()
    except _Diverges as found:
        checker.verdict.algorithm, checker.verdict.divergence = DIVERGES, found.divergence
    return checker.verdict


class _Checker:
    def __init__(self, trace: Trace, tolerance: float) -> None:
        self.trace, self.tolerance, self.verdict = trace, tolerance, Verdict()
        self.objective: Callable[[Array], Array] | None = None
        self.fitness_tolerance = 0.0
        self.span = abs(trace.header.space.lower) + abs(trace.header.space.upper)
        self.last_space = trace.header.space
        self.line, self.step_number = 0, 0

    def divergence(self, phase: str, quantity: str, expected: Any, actual: Any, **details: Any) -> Divergence:
        digits = 17 if self.trace.header.settings.arithmetic == "float64" else 21
        ours, theirs = [str(x) if isinstance(x, str | int) else decimal_text(x, digits) for x in (expected, actual)]
        return Divergence(self.line, self.verdict.runs, self.step_number, phase, quantity, ours, theirs, **details)

    def require(self, phase: str, quantity: str, expected: Any, actual: Any, cause: str | None = None) -> None:
        if expected != actual:
            raise _Diverges(self.divergence(phase, quantity, expected, actual, cause=cause))

    def mismatch(
        self, phase: str, quantity: str, expected: Any, actual: Any, scale: Callable[[], Any]
    ) -> Divergence | None:
        """None if the numbers agree within tolerance, or if the trace does not have them."""
        if actual is None:
            return None
        word, index = compare(expected, actual, lambda: self.tolerance * scale())
        if word == EXACT or (word == CLOSE and self.verdict.first_inexact):
            return None
        places = zip(("coordinate", "probe")[: np.ndim(expected)], [i + 1 for i in reversed(index)], strict=False)
        values = np.atleast_1d(expected)[index], np.atleast_1d(actual)[index]
        found = self.divergence(phase, quantity, *values, **dict(places))
        if word == CLOSE:
            self.verdict.algorithm, self.verdict.first_inexact = CLOSE, found
            return None
        rounded = (
            self.trace.lines.has_decimals and compare(expected, actual, lambda: ROUNDED_PRINT * scale())[0] == CLOSE
        )
        if rounded:
            return replace(found, cause="too few digits are printed: print more, or raise --tolerance")
        return found

    def check_runs(self) -> None:
        runs = algorithm.plan_runs(self.trace.header.space, self.trace.header.settings)
        outcomes = []
        for traced in self.trace.runs():
            self.verdict.runs += 1
            self.line, self.step_number = traced.line, 0
            self.require("result", "number of runs", len(runs), max(len(runs), self.verdict.runs))
            outcomes.append(self.check_run(runs[self.verdict.runs - 1], traced))
        self.line = self.trace.lines.number
        self.require("result", "number of runs", len(runs), len(outcomes))
        if self.trace.result:
            winner = algorithm.best_overall(outcomes)
            run, probe, step, evaluations = self.trace.result
            tied = 1 <= run <= len(runs) and outcomes[run - 1].best.fitness == winner.best.fitness
            self.require("best", "best run", winner.run.number, run, mistakes.TIES.cause if tied else None)
            self.require("best", "best probe of all", winner.best.probe + 1, probe)
            self.require("best", "best step of all", winner.best.step, step)
            self.require("result", "evaluations", sum(outcome.evaluations for outcome in outcomes), evaluations)

    def check_run(self, run: Run, traced_run: TracedRun) -> Outcome:
        settings = run.settings
        self.require("start", "probes per dimension", run.probes_per_dimension, traced_run.probes_per_dimension)
        best_so_far: deque[Real] = deque(maxlen=settings.saturation_steps)
        ideal_frep = settings.real(settings.frep_start)  # our own: a rounded one may wrap at another step
        traced = next(traced_run.steps)
        self.check_start(run, traced_run, traced)
        self.first_best = Best(traced.fitness[0], 0, 0, traced.evaluated[0])
        first = algorithm.first_step(run, traced.evaluated, traced.fitness)
        before = last = self.check_ending(run, None, first, traced)
        floor = self.fitness_floor(traced.fitness)
        self.check_fitness(traced, floor)

        for following in traced_run.steps:
            self.check_stop(run, last, best_so_far, stops=False)
            self.line, self.step_number = following.line, following.number
            self.check_move(run, before, last, traced, following.evaluated)
            traced, ideal_frep = following, algorithm.increment_frep(ideal_frep, settings)
            step = algorithm.next_step(run, last, traced.evaluated, traced.fitness)
            before, last = last, self.check_ending(run, last, replace(step, frep=ideal_frep), traced)
            self.check_fitness(traced, floor)
            best_so_far.append(last.best.fitness)
        self.check_stop(run, last, best_so_far, stops=True)
        self.last_space = last.space
        return Outcome(run, last.best, last.number, last.saturated, (last.number + 1) * len(last.fitness))

    def check_stop(self, run: Run, last: Step, best_so_far: deque[Real], stops: bool) -> None:
        settings, cause = run.settings, None
        if stops == algorithm.is_over(run, last):
            return
        if settings.saturation_steps + 10 <= last.number < settings.max_steps and settings.stop == "fitness":
            # Printed digits may be too coarse to tell which way the test went.
            slack = 2 * self.tolerance * float(abs(last.watched[-1])) if self.trace.lines.has_decimals else 0
            lenient = repr(float(settings.fitness_tolerance) + (slack if stops else -slack))
            if 0 < slack < np.inf and has_saturated(last.number, last.watched, lenient, settings) == stops:
                self.verdict.algorithm = CLOSE
                return
            if has_saturated(last.number, list(best_so_far), settings.fitness_tolerance, settings) == stops:
                cause = "saturation is tested on the best so far, not on each step's best"
        expected, actual = ("goes on", "stops") if stops else ("stops", "goes on")
        self.require("stop", "end of the run", expected, actual, cause)

    def check_start(self, run: Run, traced_run: TracedRun, traced: TracedStep) -> None:
        expected = initial_probe_distribution(run.probes_per_dimension, run.gamma, run.space, run.settings)
        self.line = traced.line
        self.require("start", "number of probes", len(expected), len(traced.evaluated))
        if run.settings.start == "random":  # any generator will do
            expected = np.minimum(np.maximum(traced.evaluated, run.space.lower), run.space.upper)
        if found := self.mismatch("start", "position", expected, traced.evaluated, lambda: self.span):
            self.explain(found, self.fitting(mistakes.starts(run, self.last_space), traced.evaluated))
        self.line = traced_run.line
        if found := self.mismatch("start", "gamma", run.gamma, traced_run.gamma, lambda: 1):
            raise _Diverges(found)
        self.line = traced.line

    def check_move(self, run: Run, before: Step, last: Step, traced_last: TracedStep, actual: Array) -> None:
        @cache
        def scale() -> Any:
            guessed = traced_last.acceleration is None and last.number > 0
            return self.span + mistakes.acceleration_scale(last) if guessed else self.span

        expected = algorithm.move(run, last)
        if compare(expected, actual, lambda: self.tolerance * scale())[0] == DIVERGES:
            # Within rounding of a wall, a probe may rightly be on either side of it.
            for sign in (-1, 1):
                nudge = sign * self.tolerance * scale()
                other = algorithm.move(run, replace(last, acceleration=last.acceleration + nudge))
                if (fits := abs(other - actual) <= 2 * abs(nudge)).any():
                    expected, self.verdict.algorithm = np.where(fits, actual, expected), CLOSE
        if not (found := self.mismatch("move", "position", expected, actual, scale)):
            return
        index = (found.probe or 1) - 1, (found.coordinate or 1) - 1
        if (last.position + last.acceleration)[index] != expected[index]:
            found = replace(found, phase="retrieve")

        def candidates() -> Iterator[tuple[Mistake, Array]]:
            yield from mistakes.moves(run, last)
            for mistake, wrong in mistakes.endings(run, before, last, self.first_best) if last.number else ():
                if not self.ending_mismatch(wrong, traced_last):  # unless the last step's lines rule it out
                    yield mistake, algorithm.move(run, wrong)

        self.explain(found, self.fitting(candidates(), actual))

    def check_ending(self, run: Run, last: Step | None, step: Step, traced: TracedStep) -> Step:
        """Compare what the trace tells of a step's end, and go on from the trace's version of it."""
        self.first_best = mistakes.first_best(self.first_best, step)
        if found := self.ending_mismatch(step, traced):
            wrongs: Iterable[tuple[Mistake, Step]] = [(mistakes.TIES, replace(step, best=self.first_best))]
            if last:
                wrongs = mistakes.endings(run, last, step, self.first_best)
            elif found.phase != "best" and run.number > 1:
                found = replace(found, phase="reset", cause="it is carried over from the last run")
            if found.phase == "best" and self.trace.lines.has_decimals:
                found = replace(found, cause="if too few digits are printed, rounding may have made a tie")
            self.explain(found, (mistake for mistake, wrong in wrongs if not self.ending_mismatch(wrong, traced)))
        self.verdict.steps += 1
        told = {name: getattr(traced, name) for name in ("acceleration", "frep", "space", "position")}
        return replace(step, **{name: value for name, value in told.items() if value is not None})

    def ending_mismatch(self, step: Step, traced: TracedStep) -> Divergence | None:
        def scale() -> Any:
            return mistakes.acceleration_scale(step) if step.number else 0

        if found := self.mismatch("acceleration", "acceleration", step.acceleration, traced.acceleration, scale):
            return found
        if traced.best not in (None, best := (step.best.probe, step.best.step)):
            expected, actual = (f"probe {p + 1} of step {j}" for p, j in (best, traced.best or best))
            return self.divergence("best", "best so far", expected, actual, probe=best[0] + 1)
        lower, upper = traced.space or (None, None)
        return (
            self.mismatch("frep", "Frep", step.frep, traced.frep, lambda: 1)
            or self.mismatch("shrink", "lower bound", step.space.lower, lower, lambda: self.span)
            or self.mismatch("shrink", "upper bound", step.space.upper, upper, lambda: self.span)
            or self.mismatch("shrink", "position after the shrink", step.position, traced.position, lambda: self.span)
        )

    def fitting(self, candidates: Iterable[tuple[Mistake, Array]], actual: Array) -> Iterator[Mistake]:
        slack = max(self.tolerance, 1e-9) * self.span
        for mistake, position in candidates:
            if position.shape == actual.shape and compare(position, actual, lambda: slack)[0] != DIVERGES:
                yield mistake

    def explain(self, found: Divergence, fitting: Iterable[Mistake]) -> None:
        mistake = next(iter(fitting), None)
        raise _Diverges(replace(found, phase=mistake.phase, cause=mistake.cause) if mistake else found)

    def fitness_floor(self, fitness: Array) -> Real:
        """Near a zero of the function, errors are judged against its usual size instead."""
        sizes = np.sort(abs(fitness[np.asarray(abs(fitness) < self.trace.header.settings.real.huge, bool)]))
        return min(sizes[len(sizes) // 2], 1) / 1000 if len(sizes) else 0

    def check_fitness(self, traced: TracedStep, floor: Real) -> None:
        if self.objective is None or self.verdict.fitness == DIVERGES:
            return
        expected = self.objective(traced.evaluated)
        word, index = compare(expected, traced.fitness, lambda: self.fitness_tolerance * (abs(expected) + floor))
        if word != DIVERGES:
            self.verdict.fitness = CLOSE if word == CLOSE else self.verdict.fitness
            return
        ours, theirs = expected[index], traced.fitness[index]
        causes = {
            -1: "the sign is reversed: the listing maximizes",
            100_000: "the factor of 100,000 is missing",
        }
        cause = next((text for ratio, text in causes.items() if abs(theirs * ratio - ours) <= abs(ours) / 100), None)
        self.verdict.fitness = DIVERGES
        self.verdict.divergence = self.divergence("fitness", "fitness", ours, theirs, probe=index[0] + 1, cause=cause)
