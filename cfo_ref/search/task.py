"""What a method knows of the thing that it searches."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Protocol

import numpy as np

from cfo_ref.cfo.arithmetic import Array


class BudgetSpent(Exception):
    """Raised by a task, to end a search wherever it is."""


class Range(Protocol):
    """The values that one variable may take."""

    @property
    def low(self) -> float: ...

    @property
    def high(self) -> float: ...

    @property
    def reach(self) -> tuple[float, float]:
        """What to search over: a little more than low to high, if the task rounds to whole numbers."""


class Task(Protocol):
    @property
    def ranges(self) -> Sequence[Range]: ...

    @property
    def budget(self) -> int:
        """How many distinct designs may be tried."""

    def __call__(self, points: Array) -> Array:
        """The scores to maximize, for points given one a row. A design that fails scores minus infinity."""

    def ranked(self) -> Array:
        """The points tried so far that did not fail, one a row, best first."""


class UnitCube:
    """A task whose variables are each scaled to run from 0 to 1."""

    def __init__(self, task: Task) -> None:
        self.task = task
        self.low, self.high = np.array([each.reach for each in task.ranges]).T
        self.dimensions = len(self.low)
        self.bounds = [(0.0, 1.0)] * self.dimensions

    def __call__(self, points: Array) -> Array:
        return self.task(self.unscaled(points))

    def scaled(self, points: Array) -> Array:
        return np.asarray((points - self.low) / (self.high - self.low))

    def unscaled(self, points: Array) -> Array:
        return np.asarray(self.low + points * (self.high - self.low))
