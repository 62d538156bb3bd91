"""Measure speed and memory as ratios within one go. Needs Linux, nec2c, a C compiler and two idle cores.

Every time is of a whole fresh process with an empty output folder. A floor is the time inside the engine.
"""

import argparse
import contextlib
import sys
import tempfile

from benchmarks import analysis, conformance, design, port, search

PARTS = {part.__name__: part for subject in (port, conformance, analysis, design, search) for part in subject.PARTS}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", metavar="PART", help=f"any of {', '.join(PARTS)} (default: all)")
    chosen = parser.parse_args().parts or list(PARTS)
    if unknown := [name for name in chosen if name not in PARTS]:
        parser.error(f"there is no part {unknown[0]!r}: choose from {', '.join(PARTS)}")
    with tempfile.TemporaryDirectory() as scratch, contextlib.chdir(scratch):
        for name in chosen:
            PARTS[name]()
            sys.stdout.flush()


if __name__ == "__main__":
    main()
