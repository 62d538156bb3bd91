"""Optimize a deck's SY symbols. The same command always gives the same answer, and resumes if stopped.

cfo-ref optimize yagi3.nec --vary L1=0.8:1.1 --vary D1=100mm:700mm --maximize 'min(gain(90,0))'
"""

from __future__ import annotations

from argparse import ArgumentParser, Namespace

from cfo_ref.cli import console, design_options
from cfo_ref.design import report
from cfo_ref.design.optimization import optimize
from cfo_ref.errors import InputError
from cfo_ref.search.methods import METHODS


def add_arguments(parser: ArgumentParser) -> None:
    design_options.add_arguments(parser, "optimized")
    text = "cfo: normalised CFO, then Nelder-Mead (the default); listing: the port as it is; direct, de: scipy's"
    parser.add_argument("--method", type=str.lower, choices=METHODS, default="cfo", help=text)
    parser.epilog = design_options.OBJECTIVE_HELP


def run(arguments: Namespace) -> int:
    family, (objective, *others) = design_options.read_task(arguments)
    if others:
        raise InputError("optimize takes one objective; `cfo-ref compare` takes several")
    folder = design_options.output_folder(arguments, report.FILES + report.MORE_FILES)
    said = design_options.warn_early(family, [objective])
    with (
        design_options.solver(arguments, family, folder) as solver,
        console.progress() as progress,
    ):
        found = optimize(solver, objective, arguments.method, arguments.seed, arguments.budget, progress)
    report.write_optimization(folder, found, family)

    console.warn(warning for warning in found.warnings if warning not in said)
    if arguments.json:
        console.print_json(report.facts(found))
        return 0
    console.print_table(*report.before_and_after(found, family))
    print()
    engine = found.best.response.engine
    console.print_facts(
        {
            "designs": f"{found.solves}, of which {found.fresh} newly solved and {found.failed} failed",
            "engine": f"{engine}, by the port method" if found.by_ports else engine,
            "best deck": folder / "best.nec",
            "report": folder / "report.html",
        }
    )
    return 0
