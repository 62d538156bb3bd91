"""The listing's searches and the paper."""

import ctypes
import statistics
import subprocess
import time
from unittest.mock import patch

import numpy as np

from benchmarks.measuring import ROOT, bare_nec2c, engine_seconds, measure
from cfo_ref.cfo.arithmetic import Array, decimal_text
from cfo_ref.problems.search import search
from cfo_ref.problems.table import PROBLEMS


def paper() -> None:
    unit = statistics.median(bare_nec2c((ROOT / "golden" / "nec2d" / "figure3.nec").read_text(), 15))
    print(f"unit: one nec2c run of Figure 3's deck, {unit:.3f} s")
    for words, target in ((["run", "LD_MONO"], 25), (["reproduce"], 150)):
        two, one = (sorted(measure(*words, cores=cores)[:2] for _ in range(3))[1] for cores in (2, 1))
        print(
            f"{' '.join(words)}: {two[0] / unit:.1f} units on two cores, {one[0] / unit:.1f} on one (<= {target}); "
            f"floor {engine_seconds(*words) / unit:.1f} on one; {max(two[1], one[1]):.0f} MB (< 500)"
        )


def f1() -> None:
    subprocess.run(["cc", "-O2", "-shared", "-fPIC", "-o", "step_e.so", ROOT / "tools" / "step_e.c", "-lm"], check=True)
    step_e, spent = ctypes.CDLL("./step_e.so").step_e, []

    def in_c(position: Array, fitness: Array, _: object) -> Array:
        arrays = np.ascontiguousarray(position), np.ascontiguousarray(fitness), np.empty(position.shape, np.longdouble)
        start = time.perf_counter()
        step_e(*position.shape, *(ctypes.c_void_p(array.ctypes.data) for array in arrays))
        spent.append(time.perf_counter() - start)
        return arrays[2]

    problem = PROBLEMS["F1"]
    with patch("cfo_ref.cfo.algorithm.fast_accelerations", in_c):
        result = search(problem.instance(problem.settings.real), problem.settings)
    bits = [decimal_text(x) for x in result.winner.best.position], result.evaluations
    print(f"step (E) as printed, in C: {sum(spent):.1f} s")
    for cores, target in ((1, 4), (2, 7)):
        ours = measure("run", "F1", cores=cores)
        same = bits == (ours.result["x_exact"], ours.result["evaluations"])
        ratio = sum(spent) / ours.seconds
        print(f"run F1 on {cores}: {ratio:.1f} times as fast (>= {target}); same bits: {same}; {ours.megabytes:.0f} MB")


def soft() -> None:
    for name in ("LD_MONO", "F5"):
        words = ["run", name, *["--max-steps", "20"] * (name == "F5")]
        hard, software = (measure(*words, "--arithmetic", kind, cores=1) for kind in ("ext80", "ext80-soft"))
        same = hard.result["x_exact"] == software.result["x_exact"]
        print(f"{' '.join(words)} in software: {software.seconds / hard.seconds:.1f} times as long; same bits: {same}")


PARTS = (paper, f1, soft)
