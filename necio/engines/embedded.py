"""PyNEC (nec2++): the embedded engine. It runs in child processes, which may crash or be killed."""

from __future__ import annotations

import atexit
import math
import os
import pickle
import subprocess
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from importlib import metadata
from itertools import pairwise
from pathlib import Path
from typing import Any

import numpy as np

from necio.cards import Card
from necio.engines.base import describe_exit, time_limit, timed_out
from necio.errors import EngineError
from necio.model import Case, Model
from necio.model.circuits import load_impedances
from necio.model.patterns import directions
from necio.model.shapes import helix_points
from necio.response import Array, Pattern, Solution, Source

_idle: dict[int, list[subprocess.Popen[bytes]]] = {}  # by parent, as a forked parent must not share them


@dataclass
class Embedded:
    timeout: float | None = None
    name: str = "embedded"
    rounds: bool = False
    thick_wire: bool = False

    def version(self) -> str:
        return f"PyNEC {metadata.version('PyNEC')}"

    def run(self, model: Model, *, for_ports: bool = False) -> list[Solution]:
        cards = [(card.name, card.fields) for given in model.cards(sweeps=False) for card in _for_pynec(given)]
        answer = _ask_child(cards, time_limit(model, self.timeout))
        if isinstance(answer, str):
            raise EngineError(f"{model.name}: the embedded engine {answer}")
        wanted = [(case, mhz) for case in model.cases for mhz in case.frequencies]
        return [_solution(model, *pair, raw) for pair, raw in zip(wanted, answer, strict=True)]


def _for_pynec(card: Card) -> list[Card]:
    """nec2++ places a left-handed helix otherwise than NEC-2 does, so it gets the segments."""
    if card.name != "GH" or card[3] > 0:
        return [card]
    return [Card.of("GW", card[0], 1, *a, *b, card[8]) for a, b in pairwise(helix_points(card).tolist())]


def _ask_child(cards: list[tuple[str, tuple[Any, ...]]], seconds: float) -> Any:
    """The child's results, or the words for what went wrong."""
    idle = _idle.setdefault(os.getpid(), [])
    try:
        child = idle.pop()
    except IndexError:
        command = [sys.executable, "-P", str(Path(__file__).with_name("pynec_child.py"))]
        child = subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL)
    assert child.stdin and child.stdout
    answer = None
    try:
        with _deadline(child, seconds), suppress(EOFError, OSError, pickle.PickleError):
            pickle.dump(cards, child.stdin)
            child.stdin.flush()
            answer = pickle.load(child.stdout)
    except BaseException:
        _retire(child)
        raise
    if answer is None:
        return f"crashed: it {describe_exit(_retire(child))}"
    idle.append(child)
    return answer


@contextmanager
def _deadline(process: subprocess.Popen[bytes], seconds: float) -> Iterator[None]:
    """Kill the process if the block outlasts its time, or is left by an exception such as Ctrl-C."""
    expired = threading.Event()

    def expire() -> None:
        expired.set()
        process.kill()

    timer = threading.Timer(seconds, expire)
    timer.daemon = True
    timer.start()
    try:
        yield
    except BaseException:
        process.kill()
        process.wait()
        raise
    finally:
        timer.cancel()
    if expired.is_set():
        raise timed_out("the embedded engine", seconds)


def _retire(child: subprocess.Popen[bytes]) -> int:
    child.communicate()
    return child.returncode


@atexit.register
def _retire_all() -> None:
    for child in _idle.pop(os.getpid(), []):
        child.kill()
        _retire(child)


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
    efficiency = _efficiency(model, case, mhz, sources, currents, raw["network_volts"])
    return Solution(mhz, sources, efficiency, pattern, 1, {i: complex(currents[i]) for i in case.currents})


def _efficiency(
    model: Model,
    case: Case,
    mhz: float,
    sources: tuple[Source, ...],
    currents: Array,
    volts: dict[int, complex],
) -> float:
    """NEC's power budget, which PyNEC does not hand out."""
    supplied = sum(source.power for source in sources)
    if not supplied:
        return math.nan
    delivered = sum(source.power for source in sources if source.segment not in volts)
    delivered += sum((v * currents[segment - 1].conjugate()).real / 2 for segment, v in volts.items())
    resistance = load_impedances(case.loads, np.array([mhz]), model.structure)[0].real
    return float(100 * (delivered - resistance @ abs(currents) ** 2 / 2) / supplied)
