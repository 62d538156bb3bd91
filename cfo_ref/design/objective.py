"""Objectives: expressions over a response's arrays by frequency."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import reduce
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from cfo_ref.errors import InputError
from necio.errors import quoted, suggestion
from necio.reader.expression import ExpressionError, Node, parse
from necio.reader.symbols import CONSTANTS, evaluate
from necio.response import Array, Response, Solution

PRESETS = {
    "f1": "(min(efficiency) + min(gmax)) / (max(vswr) - min(vswr))",
    "f2": "min(efficiency) / (abs(z0 - max(rin)) * abs(max(xin)))",
    "f3": "min(efficiency) / (abs(z0 - max(rin)) * (max(vswr) - min(vswr)) * (max(xin) - min(xin)))",
    "worst_vswr": "max(vswr)",
    "worst_reactance": "max(abs(xin))",
    "worst_gain": "min(gmax)",
    "worst_fb": "min(fb)",
    "matched_gain": "min(gmax + 10 * log10(4 * vswr / (vswr + 1)^2))",
}
BETTER_LOW = ("worst_vswr", "worst_reactance")
QUANTITIES = ("mhz", "rin", "xin", "vswr", "efficiency", "gmax", "fb", "z0")
_REDUCTIONS: dict[str, Callable[..., Any]] = {name: getattr(np.ndarray, name) for name in ("min", "max", "mean", "sum")}
_ELEMENTWISE: dict[str, np.ufunc] = {
    "+": np.add,
    "-": np.subtract,
    "*": np.multiply,
    "/": np.divide,
    "^": np.power,
    "<": np.less,
    ">": np.greater,
    "<=": np.less_equal,
    ">=": np.greater_equal,
    "=": np.equal,
    "<>": np.not_equal,
    "and": np.logical_and,
    "or": np.logical_or,
    "not": np.logical_not,
    "negative": np.negative,
    "min": np.minimum,
    "max": np.maximum,
    "abs": np.abs,
    "sqrt": np.sqrt,
    "sqr": np.sqrt,
    "exp": np.exp,
    "log": np.log,
    "log10": np.log10,
}
_ARGUMENTS = {"gain": 2, "fb": 2, "band": 3, "mean": 1, "sum": 1} | {n: f.nin for n, f in _ELEMENTWISE.items()}

Direction: TypeAlias = tuple[float, float]
Measured: TypeAlias = dict[str | Direction, Any]  # all that an objective needs of a response


class _Value(NamedTuple):
    numbers: Any
    band: Array | None = None  # the frequencies that count, if not all


@dataclass(frozen=True)
class Objective:
    text: str
    sign: int  # 1 to maximize, -1 to minimize
    z0: float
    tree: Node
    names: frozenset[str]
    directions: tuple[Direction, ...]

    def __str__(self) -> str:
        return f"{'maximize' if self.sign > 0 else 'minimize'} {self.text}"

    @property
    def needs_whole_pattern(self) -> bool:
        return bool(self.names & {"gmax", "fb"})

    def measure(self, response: Response) -> Measured:
        impedance = response.impedance
        measured: Measured = {"mhz": response.mhz, "rin": impedance.real, "xin": impedance.imag, "z0": self.z0}
        measured |= {"vswr": response.vswr(self.z0), "efficiency": response.efficiency}
        if "gmax" in self.names:
            measured["gmax"] = response.max_gain
        if "fb" in self.names:
            measured["fb"] = np.array([_front_to_back(solution) for solution in response.solutions])
        return measured | {direction: response.gain(*direction) for direction in self.directions}

    def value(self, measured: Measured, symbols: Mapping[str, float]) -> float:
        with np.errstate(all="ignore"):
            numbers, band = _evaluate(self.tree, measured, symbols)
        numbers = np.ravel(numbers if band is None else numbers[band])
        if len(numbers) > 1:
            raise InputError(f"{quoted(self.text)} has a value at each frequency: wrap it in min(), max() or mean()")
        return float(numbers[0])

    def divisors(self, measured: Measured, symbols: Mapping[str, float]) -> list[float]:
        """The size of each factor that the objective divides by: where one vanishes, there is a pole."""

        def factors(node: Node) -> list[Node]:
            return [f for part in node.arguments or () for f in factors(part)] if node.name == "*" else [node]

        nodes = [
            f for node in self.tree.walk() if node.name == "/" and node.arguments for f in factors(node.arguments[1])
        ]
        with np.errstate(all="ignore"):
            return [float(np.min(np.abs(_evaluate(node, measured, symbols).numbers))) for node in nodes]


def parse_objective(text: str, sign: int, z0: float, symbols: Mapping[str, float], varied: list[str]) -> Objective:
    """Check every name now, so that a typo costs no solve. `symbols` and `varied` are in lower case."""
    directions: dict[Direction, None] = {}

    def checked(node: Node) -> Node:
        if node.arguments is None:
            if node.name in varied and node.name in (*QUANTITIES, *PRESETS) and node.typed in text:
                raise ExpressionError(f"{node.typed} is both a variable and a name of ours: rename the symbol")
            if node.name in PRESETS:
                return checked(parse(PRESETS[node.name]))
            known = [*QUANTITIES, *PRESETS, *symbols, "pi"]
            if node.name and node.name not in (*known, *CONSTANTS):
                hint = "; write gain(theta, phi) or gmax" if node.name == "gain" else suggestion(node.name, known)
                raise ExpressionError(f"unknown name {quoted(node.typed)}{hint}")
            return node
        if node.name in QUANTITIES and node.name != "fb":
            hint = "; set the feed line's impedance with --z0" if node.name == "vswr" else ""
            raise ExpressionError(f"{node.typed} takes no arguments{hint}")
        if node.name not in _ARGUMENTS:
            known = [name for name in _ARGUMENTS if name[0].isalpha()]
            raise ExpressionError(f"unknown function {quoted(node.typed)}{suggestion(node.name, known)}")
        if node.name not in ("min", "max") and len(node.arguments) != (count := _ARGUMENTS[node.name]):
            wanted = "1 argument" if count == 1 else f"{count} arguments"
            raise ExpressionError(f"{node.name} takes {wanted}, not {len(node.arguments)}")
        if node.name in ("gain", "fb"):
            if any(part.name in (*varied, *QUANTITIES) for angle in node.arguments for part in angle.walk()):
                raise ExpressionError(f"the angles of {node.name}() must be fixed")
            theta, phi = (evaluate(angle, symbols) for angle in node.arguments)
            front, back = (Node("gain", (Node(value=theta), Node(value=phi + turn))) for turn in (0, 180))
            directions.update({(theta, phi): None} | ({(theta, phi + 180): None} if node.name == "fb" else {}))
            return front if node.name == "gain" else Node("-", (front, back))
        return replace(node, arguments=tuple(map(checked, node.arguments)))

    try:
        tree = checked(parse(text))
    except ExpressionError as cause:
        raise InputError(f"in the objective: {cause}") from None
    names = frozenset(node.name for node in tree.walk() if node.arguments is None)
    return Objective(" ".join(text.split()), sign, z0, tree, names, tuple(directions))


def _evaluate(node: Node, measured: Measured, symbols: Mapping[str, float]) -> _Value:
    if node.arguments is None or node.name == "gain":
        key = (node.arguments[0].value, node.arguments[1].value) if node.arguments else node.name
        return _Value(measured[key] if key in measured else evaluate(node, symbols))
    operands, bands = zip(*[_evaluate(argument, measured, symbols) for argument in node.arguments], strict=True)
    masks = [band for band in bands if band is not None]
    if node.name in _REDUCTIONS and len(operands) == 1:
        return _Value(_REDUCTIONS[node.name](np.ravel(operands[0][masks[0]] if masks else operands[0])))
    if node.name == "band":
        mhz: Array = measured["mhz"]
        numbers = np.broadcast_to(operands[0], mhz.shape)
        masks.append((mhz >= operands[1] * (1 - 1e-12)) & (mhz <= operands[2] * (1 + 1e-12)))
    else:
        function = _ELEMENTWISE[node.name]
        numbers = 1.0 * (function(*operands) if len(operands) == 1 else reduce(function, operands))
    band = reduce(np.logical_and, masks) if masks else None
    if band is not None and not band.any():
        raise InputError("in the objective: a band holds none of the deck's frequencies")
    return _Value(numbers, band)


def _front_to_back(solution: Solution) -> float:
    """The greatest gain, less that at the same polar angle and the opposite azimuth."""
    pattern = solution.pattern
    front = int(pattern.gain.argmax())
    back = pattern.find(pattern.theta[front], pattern.phi[front] + 180)
    return np.nan if back is None else float(pattern.gain[front] - pattern.gain[back])
