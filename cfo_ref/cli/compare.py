"""Optimize one deck for several objectives, or by several methods, side by side.

cfo-ref compare monopole.nec --maximize f1 --maximize f2 --maximize f3
cfo-ref compare yagi3.nec --maximize matched_gain --method cfo --method de --seeds 5
"""

from __future__ import annotations

from argparse import ArgumentParser, Namespace
from functools import partial

from cfo_ref.cli import console, design_options, options
from cfo_ref.design import report
from cfo_ref.design.optimization import optimize
from cfo_ref.errors import InputError
from cfo_ref.progress import Progress
from cfo_ref.search.methods import METHODS

MAX_SEARCHES = 200


def add_arguments(parser: ArgumentParser) -> None:
    design_options.add_arguments(parser, "compared")
    text = "repeat it for several (default: cfo for several objectives, all four for one)"
    parser.add_argument("--method", action="append", type=str.lower, choices=METHODS, help=text)
    parser.add_argument("--seeds", type=options.count, default=3, metavar="N", help="searches to make by de (3)")
    parser.epilog = design_options.OBJECTIVE_HELP


def run(arguments: Namespace) -> int:
    family, objectives = design_options.read_task(arguments)
    methods = list(dict.fromkeys(arguments.method or (["cfo"] if len(objectives) > 1 else METHODS)))
    seeds = {method: _seeds(arguments, method) for method in methods}
    if len(objectives) * sum(map(len, seeds.values())) > MAX_SEARCHES:
        raise InputError(f"that is more than the limit of {MAX_SEARCHES} searches")
    names = [*report.FILES, *report.deck_names(len(objectives) * len(methods))]
    folder = design_options.output_folder(arguments, names)
    groups: report.Groups = {}
    said = design_options.warn_early(family, objectives)
    with (
        design_options.solver(arguments, family, folder) as solver,
        console.progress() as progress,
    ):
        for objective in objectives:
            for method in methods:
                if len(objectives) == 1:
                    label = method
                else:
                    label = f"{objective}, {method}" if len(methods) > 1 else str(objective)
                told = partial(_labelled, progress, label)
                groups[label] = [optimize(solver, objective, method, s, arguments.budget, told) for s in seeds[method]]
    report.write_comparison(folder, groups, family)

    for label, group in groups.items():
        console.warn(f"{label}: {warning}" for warning in report.best_of(group).warnings if warning not in said)
    if arguments.json:
        console.print_json({"results": [report.facts(found) for group in groups.values() for found in group]})
    else:
        console.print_table(*report.comparison(groups))
        print()
        console.print_facts({"engine": solver.engine.name, "report": folder / "report.html"})
    return 0


def _seeds(arguments: Namespace, method: str) -> range:
    count = arguments.seeds if method == "de" else 1
    return range(arguments.seed, arguments.seed + count)


def _labelled(progress: Progress, label: str, done: int, total: int, words: str) -> None:
    progress(done, total, f"{label[:40]}: {words}")
