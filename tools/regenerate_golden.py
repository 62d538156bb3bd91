"""Rewrite the graded traces, the monopole's tables and the manifest in golden/.

With --check, write nothing and exit 1 if anything would change. Needs nec2c.
"""

import argparse
import hashlib
import io
import json
import sys
from dataclasses import replace
from functools import cache
from itertools import count
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from cfo_ref.cfo.arithmetic import Arithmetic, Array, Real, decimal_text, hex_text, sq
from cfo_ref.cfo.settings import Box, Settings
from cfo_ref.conformance.writer import VERSION, traced_search
from cfo_ref.problems.monopole import Monopole, load_of
from cfo_ref.problems.problem import Instance, Options, Resources
from cfo_ref.problems.table import PROBLEMS

GOLDEN = Path(__file__).resolve().parents[1] / "golden"
ARITHMETICS = ("ext80", "float64")
GIVEN = ("listing", "nec2d")  # made elsewhere: only their checksums are ours


Rows = dict[tuple[float, int], Real]  # the monopole's fitness by resistance and segment


class Golden(NamedTuple):
    trace: str
    table: str | None  # the monopole's fitnesses in that trace
    entry: dict[str, Any]  # of the manifest


class Grade(NamedTuple):
    problem: str | None  # None for the noisy function below
    settings: dict[str, Any]
    options: Options = Options()


GRADES = {
    "1-by-hand": Grade("ROSENBROCK", {"max_steps": 3, "max_probes_per_dimension": 2, "gammas": 2}),
    "2-retrieval": Grade("SPHERE", {"max_steps": 8, "max_probes_per_dimension": 4, "gammas": 2}),
    "3-shrink": Grade("HIMMELBLAU", {"max_steps": 1000, "max_probes_per_dimension": 2, "gammas": 3}),
    "4-ties": Grade("STEP", {"max_steps": 1000, "max_probes_per_dimension": 2, "gammas": 3}),
    "5-noise": Grade(None, {"max_steps": 40, "max_probes_per_dimension": 2, "gammas": 2}),
    "6-monopole-f1": Grade("LD_MONO", {}, Options("f1", "50")),
    "7-monopole-f3-50": Grade("LD_MONO", {}, Options("f3", "50")),
    "8-monopole-f3-300": Grade("LD_MONO", {}, Options("f3", "300")),
}


@cache
def monopole() -> Monopole:
    return Monopole(Resources("nec2c", workers=2))


def noisy(real: Arithmetic) -> Instance:
    """The fittest probe never moves, so only noise makes a step's best differ from the best so far."""
    evaluations = count(1)

    def value(points: Array) -> Array:
        return np.array([-sq(x - 4) - real.number(next(evaluations) % 3) / 8 for (x,) in points])

    return Instance(Box(real.array([-4]), real.array([4])), value, real("1"))


def instance_of(grade: Grade, real: Arithmetic, rows: Rows) -> Instance:
    """The monopole's also notes each of its fitnesses in `rows`."""
    if not grade.problem:
        return noisy(real)
    if grade.problem != "LD_MONO":
        return PROBLEMS[grade.problem].instance(real)
    plain = monopole().instance(PROBLEMS["LD_MONO"].space(real, grade.options), real, grade.options)

    def recorded(points: Array) -> Array:
        values = plain.value(points)
        loads = zip(*load_of(points, real), strict=True)
        rows.update(zip(loads, values * plain.scale, strict=True))
        return values

    return replace(plain, value=recorded)


def table_text(rows: Rows) -> str:
    lines = [f"{ohms:.9g}\t{segment}\t{hex_text(rows[ohms, segment])}\n" for ohms, segment in sorted(rows)]
    return "r_single\tsegment\tfitness\n" + "".join(lines)


def command(grade: Grade, arithmetic: str) -> str | None:
    if not grade.problem:
        return None
    flags = {**vars(grade.options), **grade.settings, "arithmetic": arithmetic}
    words = [f"--{flag.replace('_', '-')} {value}" for flag, value in flags.items() if value is not None]
    return " ".join(["cfo-ref run", grade.problem, *words])


def make(name: str, arithmetic: str) -> Golden:
    grade = GRADES[name]
    rows: Rows = {}
    usual = PROBLEMS[grade.problem].settings if grade.problem else Settings()
    settings = replace(usual, arithmetic=arithmetic, **grade.settings)
    trace = io.StringIO()
    result = traced_search(trace, grade.problem, grade.options, instance_of(grade, settings.real, rows), settings)
    entry = {
        "trace": f"{arithmetic}/{name}.trace",
        "fitness_table": f"monopole/{name}.{arithmetic}.tsv" if rows else None,
        "command": command(grade, arithmetic),
        "evaluations": result.evaluations,
        "steps": " ".join(str(outcome.steps) for outcome in result.outcomes),
        "fitness": decimal_text(result.winner.best.fitness),
        "x": " ".join(map(decimal_text, result.winner.best.position)),
    }
    return Golden(trace.getvalue(), table_text(rows) if rows else None, entry)


def everything() -> dict[str, bytes]:
    files, entries = {}, []
    for name in GRADES:
        for arithmetic in ARITHMETICS:
            trace, table, entry = make(name, arithmetic)
            entries.append(entry)
            files[entry["trace"]] = trace.encode()
            if table:
                files[entry["fitness_table"]] = table.encode()
    given = {f"{folder}/{path.name}": path.read_bytes() for folder in GIVEN for path in (GOLDEN / folder).iterdir()}
    sums = {path: hashlib.sha256(content).hexdigest() for path, content in sorted((files | given).items())}
    manifest = {"trace_format": VERSION, "traces": entries, "sha256": sums}
    return files | {"manifest.json": (json.dumps(manifest, indent=1) + "\n").encode()}


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--check", action="store_true")
    check = parser.parse_args().check
    changed = 0
    for name, content in everything().items():
        path = GOLDEN / name
        if not path.exists() or path.read_bytes() != content:
            changed += 1
            print("would change" if check else "wrote", name)
            if not check:
                path.parent.mkdir(exist_ok=True)
                path.write_bytes(content)
    print(f"{changed} golden files differ" if check else f"{changed} golden files written")
    return int(check and changed > 0)


if __name__ == "__main__":
    sys.exit(main())
