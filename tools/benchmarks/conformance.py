"""Judging another port."""

from pathlib import Path

from benchmarks.measuring import measure


def check() -> None:
    found = []
    for steps in (300, 3000):
        trace = Path(f"{steps}.trace").resolve()
        settings = "--stop", "never", "--max-steps", steps, "--max-probes-per-dimension", 8
        measure("run", "HIMMELBLAU", *settings, "--trace", trace)
        found.append(measure("check", trace))
        print(f"check of {trace.stat().st_size / 1e6:.0f} MB: {found[-1].seconds:.1f} s, {found[-1].megabytes:.0f} MB")
    print(f"ten times the steps: {found[1].seconds / found[0].seconds:.1f} times as long")


PARTS = (check,)
