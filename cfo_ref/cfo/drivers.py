"""Three ways to feed the algorithm its fitnesses. They differ in speed and never in the result."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from concurrent.futures import as_completed
from dataclasses import dataclass
from functools import partial
from random import Random
from typing import TypeAlias

import numpy as np

from cfo_ref.cfo.algorithm import Outcome, Run, Step, best_overall, fly
from cfo_ref.cfo.arithmetic import Array
from cfo_ref.parallel import process_pool

Objective: TypeAlias = Callable[[Array], Array]  # points (probe by coordinate) to their fitnesses
Noise: TypeAlias = Callable[[Random, int], Array]  # that many numbers to add to fitnesses
Observer: TypeAlias = Callable[[Run, Step], None]


def ignore(run: Run, step: Step) -> None:
    """The observer that wants nothing."""


@dataclass(frozen=True)
class Result:
    outcomes: list[Outcome]

    @property
    def winner(self) -> Outcome:
        return best_overall(self.outcomes)

    @property
    def evaluations(self) -> int:
        return sum(outcome.evaluations for outcome in self.outcomes)


class Flight:
    """A run in progress: read `points`, `tell` their fitnesses, and repeat until there is an `outcome`."""

    def __init__(self, run: Run, observe: Observer = ignore, noise: Noise | None = None) -> None:
        self._steps = fly(run, observe)
        self._noise = noise
        self._stream = Random(f"noise {run.settings.seed} {run.number}")  # Departure: one stream for each run
        self.points = next(self._steps)
        self.step = -1  # the last one that was told
        self.outcome: Outcome | None = None

    def tell(self, fitness: Array) -> None:
        self.step += 1
        if self._noise:
            fitness = fitness + self._noise(self._stream, len(fitness))
        try:
            with np.errstate(all="ignore"):  # as in the listing, infinities and NaNs pass in silence
                self.points = self._steps.send(fitness)
        except StopIteration as end:
            self.outcome = end.value


def together(runs: list[Run], objective: Objective, observe: Observer = ignore, noise: Noise | None = None) -> Result:
    """All runs in step, their points evaluated as one batch: for a costly objective."""
    flights = [Flight(run, observe, noise) for run in runs]
    while flying := [flight for flight in flights if not flight.outcome]:
        fitness = objective(np.concatenate([flight.points for flight in flying]))
        ends = np.cumsum([len(flight.points) for flight in flying])
        for flight, share in zip(flying, np.split(fitness, ends[:-1]), strict=True):
            flight.tell(share)
    return Result([flight.outcome for flight in flights if flight.outcome])


def in_order(runs: list[Run], objective: Objective, observe: Observer = ignore, noise: Noise | None = None) -> Result:
    """One run after another, as the listing does."""
    return Result([together([run], objective, observe, noise).outcomes[0] for run in runs])


def in_processes(runs: list[Run], objective: Objective, workers: int, noise: Noise | None = None) -> Iterator[Outcome]:
    """Each run in a process of a pool: for when step (E) is the cost. Yields them as they end."""
    fly_alone = partial(together, objective=objective, noise=noise)
    with process_pool(workers) as pool:
        flights = [pool.submit(fly_alone, [run]) for run in reversed(runs)]  # largest first
        for flight in as_completed(flights):
            yield from flight.result().outcomes
