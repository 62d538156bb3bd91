"""Solve every deck in a folder, and say what became of each.

    python tools/survey_decks.py FOLDER [--engine embedded] [--expected IMPEDANCES.tsv]

Listings found there are read instead. A `.inp` file is taken as 4nec2's expansion of the decks whose names
start like its own, and is held against ours. The table of expected values has the columns path (relative to
itself), mhz, r_ohms and x_ohms, for the first source at the first frequency. Exits 1 on a traceback
or a mismatch.
"""

import argparse
import csv
import sys
import traceback
from collections import Counter
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from itertools import chain
from pathlib import Path

import numpy as np

import necio
from necio.files import decode
from necio.listing import is_listing
from necio.solving import prepare

TOLERANCE = 0.005  # of |Z|


def survey(path: Path, engine: str, expected: complex | None) -> tuple[str, str]:
    """An outcome to count, and the details."""
    kind = "listing" if is_listing(decode(path.read_bytes())[0]) else "deck"
    try:
        response = necio.read_listing(path) if kind == "listing" else necio.solve(necio.read_deck(path), engine=engine)
    except necio.NecError as error:
        outcome = "failed in the engine" if isinstance(error, necio.EngineError) else "refused"
        return f"{kind} {outcome}" + " (had an expected value)" * (expected is not None), str(error)
    except Exception:
        return "TRACEBACK", traceback.format_exc()
    details = f"{response.mhz[:1]} MHz, {response.impedance[:1]} ohms, {len(response.warnings)} warnings"
    if expected is None:
        return "listing read" if kind == "listing" else "deck solved", details
    apart = abs(response.impedance[0] - expected) / abs(expected)
    return "deck solved as expected" if apart <= TOLERANCE else "MISMATCH", f"{details}, off by {apart:.3%}"


def numbers(path: Path) -> list[float]:
    """The segments, and the cards in force at the first execution."""
    model = prepare(necio.read_deck(path))[0]
    case, structure = model.cases[0], model.structure
    cards = sorted(
        (*case.sources, *case.loads, *case.networks, *case.environment), key=lambda card: (card.name, card.fields)
    )
    fields = [value for card in cards for value in (card.reals if card.name == "GD" else card.fields)]
    return [*structure.ends.flat, *structure.radius, *structure.tag, *fields, case.frequencies[0]]


def expansions(paths: list[Path]) -> Iterator[tuple[Path, tuple[str, str]]]:
    for theirs in (path for path in paths if path.suffix == ".inp"):
        stem = theirs.stem.rpartition("__")[2]  # 4nec2 cuts names to eight characters
        for source in (path for path in paths if path.suffix.lower() == ".nec" and path.stem[:8] == stem):
            with suppress(necio.DeckError):
                ours, given = numbers(source), numbers(theirs)
                same = len(ours) == len(given) and np.allclose(ours, given, rtol=1e-4, atol=1e-15)
                yield theirs, ("expansion matched" if same else "expansion differs", source.name)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--engine", default="auto")
    parser.add_argument("--expected", type=Path)
    parser.add_argument("--workers", type=int, default=2)
    arguments = parser.parse_args()

    expected = {}
    if table := arguments.expected:
        for row in csv.DictReader(table.read_text().splitlines(), delimiter="\t"):
            expected[(table.parent / row["path"]).resolve()] = complex(float(row["r_ohms"]), float(row["x_ohms"]))
    paths = sorted(path for path in arguments.folder.rglob("*") if path.is_file())
    counts: Counter[str] = Counter()
    with ThreadPoolExecutor(arguments.workers) as pool:
        results = pool.map(lambda path: survey(path, arguments.engine, expected.get(path.resolve())), paths)
        for path, (outcome, details) in chain(expansions(paths), zip(paths, results, strict=True)):
            print(outcome, path.relative_to(arguments.folder), details, sep="\t", flush=True)
            counts[outcome] += 1
    for outcome, count in sorted(counts.items()):
        print(f"{count:5} {outcome}")
    return int(bool(counts["TRACEBACK"] or counts["MISMATCH"]))


if __name__ == "__main__":
    sys.exit(main())
