"""Judging another port."""

import subprocess
from pathlib import Path

from benchmarks.measuring import ROOT, measure


def check() -> None:
    found = []
    for steps in (300, 3000):
        trace = Path(f"{steps}.trace").resolve()
        settings = "--stop", "never", "--max-steps", steps, "--max-probes-per-dimension", 8
        measure("run", "HIMMELBLAU", *settings, "--trace", trace)
        found.append(measure("check", trace))
        print(f"check of {trace.stat().st_size / 1e6:.0f} MB: {found[-1].seconds:.1f} s, {found[-1].megabytes:.0f} MB")
    print(f"ten times the steps: {found[1].seconds / found[0].seconds:.1f} times as long")


def conform() -> None:
    for arithmetic, flags in (("float64", ["-DFLOAT64"]), ("ext80", [])):
        port = Path(f"port-{arithmetic}").resolve()
        source = ROOT / "tools" / "example_port.c"
        subprocess.run(["cc", "-O2", "-ffp-contract=off", *flags, "-o", str(port), str(source), "-lm"], check=True)
        found = measure("conform", "--arithmetic", arithmetic, port)
        cases = len(found.result["cases"])
        print(
            f"conform, {cases} cases with the C port in {arithmetic}: {found.seconds:.1f} s, {found.megabytes:.0f} MB"
        )


PARTS = (check, conform)
