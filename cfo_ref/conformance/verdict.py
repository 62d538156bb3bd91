"""What a check finds, and how two sets of numbers are compared."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from cfo_ref.cfo.arithmetic import Array

EXACT, CLOSE, DIVERGES = "bit-exact", "within tolerance", "diverges"


@dataclass(frozen=True)
class Divergence:
    """Probes and coordinates count from 1. Values are decimal text, with enough digits to be exact."""

    line: int
    run: int
    step: int | None
    phase: str
    quantity: str
    expected: str
    actual: str
    probe: int | None = None
    coordinate: int | None = None
    detail: str | None = None  # of a stop: the numbers that decide it
    cause: str | None = None


@dataclass
class Verdict:
    algorithm: str = EXACT
    fitness: str = EXACT  # or "not checked", and why
    runs: int = 0
    steps: int = 0
    divergence: Divergence | None = None
    first_inexact: Divergence | None = None
    settings: dict[str, str] = field(default_factory=dict)  # those that are not the listing's
    unreadable: str | None = None  # what else is wrong with a trace that diverges

    @property
    def overall(self) -> str:
        return next(word for word in (DIVERGES, CLOSE, EXACT) if word in (self.algorithm, self.fitness))


def identical(expected: Any, actual: Any) -> Array:
    both_nan = (expected != expected) & (actual != actual)
    return np.asarray((expected == actual) | both_nan, bool)


def compare(expected: Any, actual: Any, slack: Callable[[], Any]) -> tuple[str, tuple[int, ...]]:
    """The verdict on two arrays, and the first index that earns it."""
    expected, actual = np.atleast_1d(expected), np.atleast_1d(actual)
    same = identical(expected, actual)
    if same.all():
        return EXACT, ()
    close = same | np.asarray(abs(expected - actual) <= slack(), bool)
    if close.all():
        return CLOSE, _first(~same)
    return DIVERGES, _first(~close)


def _first(mask: Array) -> tuple[int, ...]:
    return tuple(np.argwhere(mask)[0].tolist())
