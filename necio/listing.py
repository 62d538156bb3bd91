"""Reads the output of nec2c and its forks, Fortran NEC-2 and nec2++.

Tables are found by their column headings, which all these engines share; their titles differ or are missing.
"""

from __future__ import annotations

import math
import re
from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np

from necio import limits
from necio.errors import ListingError, quoted
from necio.files import File, read_text
from necio.response import Pattern, Response, Solution, Source

_BANNER = re.compile(r"NUMERICAL ELECTROMAGNETICS CODE *(?:\(([^)\n]{1,30})\))?")
# Searched for one by one, which is many times faster than as alternatives.
_LANDMARKS = [
    re.compile(words)
    for words in (
        r"FREQUENCY ?[=:]",
        r"VOLTAGE \(VOLTS\)",
        r"OF SEGM?\.? CENTER",
        "EFFICIENCY *=",
        r"E\(THETA\)",
        "PLANE WAVE",
    )
]
# Fortran lets numbers abut, drops the E of a three-digit exponent, and stars a field that overflows.
_NUMBER = re.compile(r"[-+]?(?:(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[ED][-+]?[0-9]+)?|NAN|INF)|\*{3,}")
_BARE_EXPONENT = re.compile(r"(?<=\.[0-9]{5})(?=[-+][0-9]{3}(?![0-9.]))")
_ROWS = re.compile(r"(?:[ \t]*[-+]?\.?[0-9][^\n]*\n)+")
_FAULT = re.compile(r"^.*(?:ERROR|FAULT|ABORT|NO SEGMENT HAS|MAY NOT|CHECK DATA|BELOW GROUND|LIES IN).*$", re.M)


def read_listing(file: File) -> Response:
    """Read an engine's output from a path or an open file."""
    name, text, _ = read_text(file, limits.LISTING_BYTES, ListingError)
    return parse_listing(text, name)


def is_listing(text: str) -> bool:
    """Whether text has an engine's banner or tables outside a deck's comments."""
    lines = (line.lstrip(" \t|*-") for line in text[:100_000].splitlines())
    return any(line.startswith(("NUMERICAL ELECTROMAGNETICS CODE", "STRUCTURE SPECIFICATION")) for line in lines)


def parse_listing(text: str, name: str = "<listing>", *, for_ports: bool = False) -> Response:
    text = (re.sub(r"\r+\n?", "\n", text) if "\r" in text else text).upper() + "\n"
    engine = _engine(text, name)
    reader = _Reader(text, name, for_ports)
    reader.check_ending()
    return Response(tuple(reader.solutions()), engine, tuple(dict.fromkeys(reader.warnings)))


def _engine(text: str, name: str) -> str:
    banner = _BANNER.search(text, 0, 100_000)
    if banner is None:
        raise ListingError(f"{name}: this is not a listing of nec2c, NEC-2 or nec2++: it lacks their banner")
    engine = banner.group(1) or "NEC-2"
    if not engine.startswith(("NEC-2", "NEC2")):
        raise ListingError(f"{name}: this listing is from {quoted(engine)}, and only NEC-2's can be read")
    return engine.lower() if engine.startswith("NEC2") else engine


@dataclass
class _Block:
    """A solution while its tables are being read."""

    mhz: float
    sources: list[Source] = field(default_factory=list)
    efficiency: float | None = None
    patterns: list[Pattern] = field(default_factory=list)
    currents: dict[int, complex] = field(default_factory=dict)


class _Reader:
    def __init__(self, text: str, name: str, for_ports: bool) -> None:
        self.text, self.name, self.for_ports = text, name, for_ports
        self.body = max(text.find("STRUCTURE SPECIFICATION"), 0)  # comments may say anything
        self.warnings: list[str] = []

    def error(self, position: int, cause: str) -> ListingError:
        return ListingError(f"{self.name}, line {self.text.count(chr(10), 0, position) + 1}: {cause}")

    def check_ending(self) -> None:
        tail = self.text[max(self.body, len(self.text) - 2000) :]
        if self.text.rfind("RUN TIME") > self.text.rfind("DATA CARD N") > 0:
            return
        if "ERROR READING INPUT FILE" in tail and "EFFICIENCY" in self.text:
            self.warnings.append(f"{self.name}: the engine ran out of cards after these results: EN was missing")
        elif fault := _FAULT.search(tail):
            raise ListingError(f"{self.name}: the engine stopped with {quoted(' '.join(fault.group().split()))}")
        else:
            raise self.error(len(self.text.rstrip()), "the listing is cut off: it has no closing RUN TIME line")

    def landmarks(self) -> Iterator[re.Match[str]]:
        """From each structure's first data card up to the next one's comments, which may say anything."""
        end = self.body
        while (start := self.text.find("DATA CARD N", end)) >= 0:
            if (end := self.text.find("- COMMENTS -", start)) < 0:
                end = len(self.text)
            marks = (mark for landmark in _LANDMARKS for mark in landmark.finditer(self.text, start, end))
            yield from sorted(marks, key=re.Match.start)

    def solutions(self) -> Iterator[Solution]:
        blocks: list[_Block] = []
        block, mhz, scattering = None, None, False
        for mark in self.landmarks():
            kind, at = mark.group(), mark.end()
            if kind.startswith("FREQUENCY"):
                block, mhz = None, self.value(at)
            elif kind == "PLANE WAVE":
                block, scattering = None, True
                self.warnings.append(f"{self.name}: plane-wave results were skipped: they have no impedance")
            elif mhz is None:
                continue
            elif kind.startswith("VOLTAGE"):
                if "EXCITATION DATA" not in self.text[max(at - 200, 0) : at]:  # that table is the networks'
                    block, scattering = _Block(mhz, self.sources(at)), False
                    blocks.append(block)
            elif kind.startswith("EFFICIENCY"):
                if block is None or block.efficiency is not None:
                    block, scattering = _Block(mhz), False
                    blocks.append(block)
                block.efficiency = self.value(at)
            elif kind == "E(THETA)" and not scattering:
                if block is None:  # a current element has neither an impedance nor a power budget
                    blocks.append(block := _Block(mhz))
                block.patterns += self.pattern(at)
            elif kind.startswith("OF SEG") and block and self.for_ports:
                block.currents |= self.currents(at)
        if not blocks:
            self.warnings.append(f"{self.name}: the run solved nothing: its deck had no source, or no XQ or RP")
        if any(source.tag > 9900 for block in blocks for source in block.sources):
            self.warnings.append(f"{self.name}: tags above 9900 are 4nec2's current sources: the feed's Z is 1/Z")
        for block in blocks:
            efficiency = math.nan if block.efficiency is None else block.efficiency
            pattern = Pattern.join(block.patterns)
            yield Solution(block.mhz, tuple(block.sources), efficiency, pattern, currents=block.currents)

    def value(self, at: int) -> float:
        numbers = self.numbers(self.text[at : at + 40].partition("\n")[0], at)
        if not numbers:
            raise self.error(at, "a number is missing")
        return numbers[0]

    def numbers(self, line: str, at: int) -> list[float]:
        try:
            numbers = list(map(float, line.split()))
        except ValueError:
            words = _NUMBER.findall(_BARE_EXPONENT.sub("E", line))
            numbers = [math.nan if "*" in word else float(word.replace("D", "E")) for word in words]
        if not math.isfinite(sum(numbers)):
            raise self.error(at, "the engine printed NaN or an overflow, so the model could not be solved")
        return numbers

    def rows(self, heading: int, columns: int) -> list[list[float]]:
        """The rows under a table's headings, which run on for up to four lines."""
        at = heading
        for _ in range(5):
            at = self.text.find("\n", at) + 1
            if table := _ROWS.match(self.text, at):
                break
            if not at or "DATA CARD" in self.text[at : at + 30]:
                return []
        else:
            return []
        rows = []
        without_senses = table.group().replace("LINEAR", "").replace("RIGHT", "").replace("LEFT", "")
        for line in without_senses.split("\n")[:-1]:
            rows.append(self.numbers(line, at))
            if len(rows[-1]) != columns:
                raise self.error(at, f"this row has {len(rows[-1])} numbers where {columns} should be")
            at += len(line) + 1
        return rows

    def sources(self, at: int) -> list[Source]:
        rows = self.rows(at, 11)
        if not rows:
            raise self.error(at, "the table of sources is empty")
        return [
            Source(int(tag), int(segment), complex(r, x), complex(i_real, i_imaginary), watts)
            for tag, segment, _, _, i_real, i_imaginary, r, x, _, _, watts in rows
        ]

    def currents(self, at: int) -> dict[int, complex]:
        """By segment, from 0."""
        rows = self.rows(at, 10)
        return {int(number) - 1: complex(real, imaginary) for number, *_, real, imaginary, _, _ in rows}

    def pattern(self, at: int) -> list[Pattern]:
        heading = self.text[self.text.rfind("\n", 0, at) : at]
        if "DIRECTIVE" in heading:
            self.warnings.append(f"{self.name}: its gains are directive gains, which leave out losses")
        rows = self.rows(at, 11) if "GAINS" in heading else []  # ground-wave tables have no gains
        if not rows:
            return []
        table = np.array(rows)
        theta, phi, _, _, total_gain = table.T[:5]
        sizes, phases = table[:, 7::2], table[:, 8::2]  # of E(theta) and E(phi)
        fields = sizes * np.exp(1j * np.radians(phases)) if self.for_ports else None
        return [Pattern(theta, phi, total_gain, fields)]
