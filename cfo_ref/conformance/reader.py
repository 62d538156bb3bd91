"""Reads a trace as a stream, one step at a time."""

from __future__ import annotations

import io
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import partial
from typing import NamedTuple

import numpy as np

from cfo_ref.cfo.arithmetic import Array, Real
from cfo_ref.cfo.settings import MAX_PROBES, Box
from cfo_ref.conformance.header import read_header
from cfo_ref.conformance.lines import MAX_LINE, Lines
from necio.files import decode


@dataclass
class TracedStep:
    """A step as the trace has it. What a minimal trace leaves out is None."""

    line: int
    number: int
    evaluated: Array
    fitness: Array
    acceleration: Array | None
    best: tuple[int, int] | None = None  # probe from 0, step
    frep: Real | None = None
    space: Box | None = None
    moved: dict[int, Array] = field(default_factory=dict)

    @property
    def position(self) -> Array | None:
        """After the shrink, if the trace tells."""
        if self.space is None and not self.moved:
            return None
        return np.array([self.moved.get(p, x) for p, x in enumerate(self.evaluated)])


@dataclass
class TracedRun:
    line: int
    probes_per_dimension: int
    gamma: Real
    steps: Iterator[TracedStep]


class TracedResult(NamedTuple):
    run: int
    probe: int
    step: int
    evaluations: int


class Trace:
    """The header is read at once; `runs` reads the rest, and then `result` is set if the trace has one."""

    def __init__(self, stream: io.BufferedReader, name: str) -> None:
        _, encoding = decode(stream.peek(64)[:64])
        text = io.TextIOWrapper(stream, encoding if "utf" in encoding else "utf-8", errors="replace")
        self.lines = Lines(iter(partial(text.readline, MAX_LINE), ""), name)
        self.header = read_header(self.lines)
        self.result: TracedResult | None = None
        self._dimensions = len(self.header.space.lower)

    def runs(self) -> Iterator[TracedRun]:
        lines, count = self.lines, 0
        while lines.keyword == "run":
            count += 1
            lines.expect_numbered("run", count, 2)
            per_dimension = lines.whole(2)
            (gamma,) = self._reals(3)
            run = TracedRun(lines.number, per_dimension, gamma, self._steps())
            lines.advance()
            yield run
        self._read_ending()

    def _read_ending(self) -> None:
        lines = self.lines
        if lines.keyword == "result":
            lines.expect("result", 4)
            self.result = TracedResult(*map(lines.whole, range(1, 5)))
            lines.advance()
        lines.expect("end", 0)
        lines.advance()
        if lines.words:
            raise lines.error("there is more after the `end` line")

    def _steps(self) -> Iterator[TracedStep]:
        step = self._step(0, probes=None)
        yield step
        while self.lines.keyword == "step":
            step = self._step(step.number + 1, probes=len(step.fitness))
            yield step

    def _step(self, number: int, probes: int | None) -> TracedStep:
        lines, dimensions = self.lines, self._dimensions
        lines.expect_numbered("step", number, 0)
        line = lines.number
        lines.advance()
        table = self._probe_table(probes)
        evaluated, fitness, rest = table[:, :dimensions], table[:, dimensions], table[:, dimensions + 1 :]
        step = TracedStep(line, number, evaluated, fitness, rest if rest.size else None)
        self._read_optional_lines(step)
        if lines.keyword not in ("step", "run", "result", "end"):
            lines.expect("step", 1)
        return step

    def _probe_table(self, probes: int | None) -> Array:
        """A row for each `probe` line. At step 0 their count is not known yet."""
        lines = self.lines
        width = self._dimensions + 1
        has_accelerations = len(lines.words) > 2 + width
        if has_accelerations:
            width += self._dimensions
        least, most = (probes, probes) if probes else (2, MAX_PROBES)
        rows: list[Array] = []
        while len(rows) < least or (lines.keyword == "probe" and len(rows) < most):
            lines.expect_numbered("probe", len(rows) + 1, width)
            rows.append(self._reals(2))
            lines.advance()
        return np.array(rows)

    def _read_optional_lines(self, step: TracedStep) -> None:
        lines = self.lines
        values = {"best": 2, "frep": 1, "bounds": 2 * self._dimensions, "moved": 1 + self._dimensions}
        seen = set()
        while (keyword := lines.keyword) in values:
            lines.expect(keyword, values[keyword])
            key = lines.whole(1) if keyword == "moved" else keyword
            if key in seen:
                raise lines.error(f"this step has such a `{keyword}` line already")
            seen.add(key)
            if keyword == "best":
                step.best = self._named_probe(step), lines.whole(2)
            elif keyword == "frep":
                (step.frep,) = self._reals(1)
            elif keyword == "bounds":
                step.space = Box(*self._reals(1).reshape(2, -1))
            else:
                probe = self._named_probe(step)
                step.moved[probe] = self._reals(2)
            lines.advance()

    def _named_probe(self, step: TracedStep) -> int:
        probe = self.lines.whole(1)
        if not 1 <= probe <= len(step.fitness):
            raise self.lines.error(f"there is no probe {probe}: probes count from 1")
        return probe - 1

    def _reals(self, first: int) -> Array:
        return self.lines.reals(first, self.header.settings.real)
