"""Solve a NEC-2 or 4nec2 deck, or read an engine's listing, and tabulate it by frequency.

cfo-ref analyze yagi3.nec --set L1=1020mm --out yagi3
"""

from __future__ import annotations

from argparse import ArgumentParser, Namespace
from pathlib import Path
from typing import Any

from cfo_ref.analysis.facts import frequency_facts
from cfo_ref.analysis.files import FILES, write_analysis
from cfo_ref.cli import console, options
from cfo_ref.errors import InputError
from cfo_ref.files import make_folder
from necio import limits
from necio.engines import get_engine
from necio.errors import DeckError
from necio.files import read_text
from necio.listing import is_listing, parse_listing
from necio.model import Model
from necio.model.patterns import with_default_pattern
from necio.model.preparing import at_frequency, prepare
from necio.reader import parse_template
from necio.solving import solve_models


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("file", type=Path, metavar="FILE", help="a deck or a listing; its content tells which")
    options.add_deck_options(parser)
    parser.add_argument("--mhz", type=options.positive, metavar="F", help="solve at this one frequency instead")
    parser.add_argument("--all-around", action="store_true", help="a pattern over all directions, not the deck's")
    options.add_engine(parser)
    options.add_workers(parser)
    options.add_out(parser, "write plots, CSV, Touchstone and the plain NEC-2 deck here")


def run(arguments: Namespace) -> int:
    name, text, encoding = read_text(arguments.file, limits.LISTING_BYTES, DeckError)
    models: list[Model] = []
    comments: tuple[str, ...] = ()
    if not is_listing(text):
        deck = parse_template(name, text, encoding).expand(options.symbol_values(arguments))
        deck, comments = at_frequency(deck, arguments.mhz) if arguments.mhz else deck, deck.comments
        models = [with_default_pattern(model, always=arguments.all_around) for model in prepare(deck)]
    elif arguments.set or arguments.mhz or arguments.all_around:
        raise InputError(f"{name} is a listing, and --set, --mhz and --all-around apply only to decks")
    folder = arguments.out and make_folder(arguments.out, arguments.file, FILES)
    engine = get_engine(arguments.engine, arguments.timeout) if models else None
    with console.progress() as progress:
        response = solve_models(models, engine, arguments.workers, progress) if engine else parse_listing(text, name)

    console.warn(response.warnings)
    if folder:
        write_analysis(folder, arguments.file.name, response, arguments.z0, models, comments)
    frequencies = frequency_facts(response, arguments.z0)
    if arguments.json:
        facts = {"engine": response.engine, "z0": arguments.z0, "warnings": response.warnings}
        console.print_json({**facts, "frequencies": frequencies})
    else:
        _print_table(frequencies)
        print()
        more = {"written to": folder} if folder else {}
        console.print_facts({"engine": response.engine, "Z0": f"{arguments.z0:g} ohms", **more})
    return 0


def _print_table(frequencies: list[dict[str, Any]]) -> None:
    rows = []
    for row in frequencies:
        whole = console.number(row["efficiency_percent"], ".2f"), console.number(row["max_gain_dbi"], ".2f")
        feeds = [
            (f"{s['tag']}/{s['segment']}", f"{s['r_ohms']:.5g}", f"{s['x_ohms']:+.5g}", f"{s['vswr']:.2f}")
            for s in row["sources"]
        ]
        rows += [(row["case"], f"{row['mhz']:.8g}", *feed, *whole) for feed in feeds or [("-",) * 4]]
    headings = ("case", "MHz", "tag/seg", "R (ohms)", "X (ohms)", "VSWR", "efficiency (%)", "max gain (dBi)")
    first = 0 if any(row["case"] > 1 for row in frequencies) else 1
    console.print_table(headings[first:], [row[first:] for row in rows])
