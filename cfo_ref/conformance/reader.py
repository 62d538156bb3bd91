"""Reads a trace as a stream, one step at a time."""

from __future__ import annotations

import io
import re
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from cfo_ref.cfo.arithmetic import Array, Real
from cfo_ref.cfo.settings import MAX_PROBES, WHOLE_RANGES, Box, Settings
from cfo_ref.conformance.writer import VERSION
from cfo_ref.errors import InputError
from cfo_ref.problems.problem import Options, Problem
from cfo_ref.problems.table import find_problem
from necio.errors import quoted, suggestion
from necio.files import decode

MAX_LINE = 1_000_000
_NUMBER = re.compile(
    r"[-+]?(?:0x(?:[0-9a-f]+(?:\.[0-9a-f]*)?|\.[0-9a-f]+)p[-+]?[0-9]{1,5}"
    r"|(?:[0-9]+(?:\.[0-9]*)?|\.[0-9]+)(?:e[-+]?[0-9]{1,5})?|inf|nan)"
)
_RESPELLINGS = re.compile(r"(?<=inf)inity|(?<=nan)\(\w*\)")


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


class Trace:
    """The header is read at once; `runs` reads the rest, and then `result` is set if the trace has one."""

    def __init__(self, stream: io.BufferedReader, name: str) -> None:
        encoding = decode(stream.peek(64)[:64])[1]
        self.name, self.line = name, 0
        self.has_decimals = self._unfinished_line = False
        self._text = io.TextIOWrapper(stream, encoding if "utf" in encoding else "utf-8", errors="replace")
        self._words: list[str] = []
        self._advance()
        self.problem: Problem | None = None
        self.options = Options()
        self.result: list[int] | None = None
        self._read_header()

    def error(self, cause: str) -> InputError:
        hint = "; the trace seems cut short in mid-line" if self._unfinished_line and self._words else ""
        return InputError(f"{self.name}, line {max(self.line, 1)}: {cause}{hint}")

    def runs(self) -> Iterator[TracedRun]:
        count = 0
        while self._keyword == "run" or not count:
            count += 1
            self._expect("run", 3)
            self._expect_index(count)
            run = TracedRun(self.line, self._whole(2), self._numbers(3)[0], self._steps())
            self._advance()
            yield run
        if self._keyword == "result":
            self._expect("result", 4)
            self.result = [self._whole(index) for index in range(1, 5)]
            self._advance()
        self._expect("end", 0)
        self._advance()
        if self._words:
            raise self.error("there is more after the `end` line")

    def _steps(self) -> Iterator[TracedStep]:
        number, probes = 0, 0
        while self._keyword == "step" or not number:
            step = self._step(number, probes)
            number, probes = number + 1, len(step.fitness)
            yield step

    def _step(self, number: int, probes: int) -> TracedStep:
        self._expect("step", 1)
        self._expect_index(number)
        line, n = self.line, len(self.space.lower)
        self._advance()
        width = 2 * n + 1 if len(self._words) > n + 3 else n + 1
        rows: list[Array] = []
        while len(rows) < (probes or 2) or (not probes and self._keyword == "probe" and len(rows) < MAX_PROBES):
            self._expect("probe", 1 + width)
            self._expect_index(len(rows) + 1)
            rows.append(self._numbers(2))
            self._advance()
        table = np.array(rows)
        step = TracedStep(line, number, table[:, :n], table[:, n], table[:, n + 1 :] if width > n + 1 else None)
        counts, seen = {"best": 2, "frep": 1, "bounds": 2 * n, "moved": 1 + n}, set()
        while (keyword := self._keyword) in counts:
            self._expect(keyword, counts[keyword])
            key = self._whole(1) if keyword == "moved" else keyword
            if key in seen:
                raise self.error(f"this step has such a `{keyword}` line already")
            seen.add(key)
            if keyword in ("best", "moved") and not 1 <= self._whole(1) <= len(rows):
                raise self.error(f"there is no probe {self._whole(1)}: probes count from 1")
            if keyword == "best":
                step.best = self._whole(1) - 1, self._whole(2)
            elif keyword == "frep":
                step.frep = self._numbers(1)[0]
            elif keyword == "bounds":
                step.space = Box(*self._numbers(1).reshape(2, n))
            else:
                step.moved[self._whole(1) - 1] = self._numbers(2)
            self._advance()
        if self._keyword not in ("step", "run", "result", "end"):
            self._expect("step", 1)
        return step

    def _read_header(self) -> None:
        if self._keyword != "cfo-trace":
            start = f"starts with {quoted(self._keyword)}" if self._words else "is empty"
            raise self.error(f"the trace {start}; its first line must be `cfo-trace {VERSION}`")
        if self._words[1:] != [str(VERSION)]:
            raise self.error(f"the trace has version {quoted(' '.join(self._words[1:]))}; this reads {VERSION}")
        self._advance()
        changes: dict[str, Any] = {}
        space: tuple[int, list[str]] | None = None
        counts = {"problem": 1, "arithmetic": 1, "option": 2, "setting": 2, "space": len(self._words) - 1}
        while (keyword := self._keyword) in counts:
            if keyword == "space":
                space = self.line, self._words
            else:
                self._expect(keyword, counts[keyword])
                try:
                    self._read_header_line(changes, *self._words)
                except InputError as cause:
                    raise self.error(str(cause)) from None
            self._advance()
        self._expect("run", 3)
        if "arithmetic" not in changes:
            raise self.error("the header lacks an `arithmetic` line: ext80 or float64")
        self.settings = replace(self.problem.settings if self.problem else Settings(), **changes)
        here = self.line, self._words
        if space:  # read only now, as its numbers need the arithmetic
            self.line, self._words = space
            numbers = self._numbers(1)
            if not len(numbers) or len(numbers) % 2 or not (abs(numbers) <= self.settings.real.huge).all():
                raise self.error("`space` takes the lower bounds and then as many upper ones, all finite")
            self.space = Box(*numbers.reshape(2, -1))
        elif not self.problem:
            raise self.error("the header needs a `problem` line or a `space` line")
        try:
            if self.problem:
                self.options = self.problem.resolve(self.options)
                own = self.problem.space(self.settings.real, self.options)
                self.space = self.space if space else own
                if len(own.lower) != len(self.space.lower):
                    raise InputError(f"{self.problem.name} has {len(own.lower)} dimensions")
            self.settings.probes_per_dimension(len(self.space.lower))
        except InputError as cause:
            raise self.error(str(cause)) from None
        self.line, self._words = here

    def _read_header_line(self, changes: dict[str, Any], keyword: str, name: str, text: str = "") -> None:
        known = {"option": vars(Options()), "setting": vars(Settings())}.get(keyword)
        if known is not None and name not in known:
            raise InputError(f"there is no {keyword} {quoted(name)}{suggestion(name, known)}")
        value: Any = text
        if name in (*WHOLE_RANGES, "elements") and known:
            value = int(text) if re.fullmatch(r"[0-9]{1,20}", text) else None
        elif name in ("direct", "noise") and known:
            value = {"yes": True, "no": False}.get(text)
        if value is None:
            raise InputError(f"{name} cannot be {quoted(text)}")
        if keyword == "problem":
            self.problem = find_problem(name)
        elif keyword == "option":
            self.options = replace(self.options, **{name: value})
        else:
            changes |= {name: value} if keyword == "setting" else {"arithmetic": name}
            Settings(**changes)

    @property
    def _keyword(self) -> str:
        return self._words[0] if self._words else ""

    def _advance(self) -> None:
        self._words = []
        while not self._words and (text := self._text.readline(MAX_LINE)):
            self.line += 1
            self._unfinished_line = not text.endswith("\n")
            if len(text) == MAX_LINE:
                raise self.error(f"the line is longer than the limit of {MAX_LINE} characters")
            self._words = text.partition("#")[0].strip("\ufeff\x1a").lower().split()

    def _expect(self, keyword: str, count: int) -> None:
        if not self._words:
            raise self.error("the trace is cut short: it stops here, without an `end` line")
        if self._keyword != keyword:
            raise self.error(f"{quoted(self._keyword)} stands where a `{keyword}` line should")
        if len(self._words) != count + 1:
            raise self.error(f"`{keyword}` takes {count} values here, but the line has {len(self._words) - 1}")

    def _expect_index(self, index: int) -> None:
        if self._whole(1) != index:
            raise self.error(f"{self._keyword} {self._whole(1)} stands where {self._keyword} {index} should")

    def _whole(self, index: int) -> int:
        if not re.fullmatch(r"[0-9]{1,18}", self._words[index]):
            raise self.error(f"{quoted(self._words[index])} is not a whole number")
        return int(self._words[index])

    def _numbers(self, first: int) -> Array:
        real, numbers = self.settings.real, []
        for word in self._words[first:]:
            if not _NUMBER.fullmatch(word):  # as other languages spell them: Infinity, -nan(ind), 1.5D+00
                respelled = _RESPELLINGS.sub("", word).replace("d", "e")
                if "x" in word or not _NUMBER.fullmatch(respelled):
                    hint = "; separate values by spaces, and write decimal points" * ("," in word)
                    raise self.error(f"{quoted(word)} is not a number{hint}")
                word = respelled
            self.has_decimals |= "x" not in word
            try:
                numbers.append(real.number(word[-3:] if word.endswith("nan") else word))
            except OverflowError:
                raise self.error(f"{quoted(word)} is too large for {real.name}") from None
        return np.array(numbers, real.dtype)
