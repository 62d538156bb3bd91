"""Evaluate one of the listing's problems at one point. The value is unscaled.

cfo-ref eval GP 0 -1
cfo-ref eval LD_MONO 499.6 7.302 --z0 50
"""

from __future__ import annotations

import re
from argparse import ArgumentParser, Namespace
from random import Random

import numpy as np

from cfo_ref.cfo.settings import Settings
from cfo_ref.cli import console, options
from cfo_ref.errors import InputError

DECIMAL = re.compile(r"[-+]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][-+]?[0-9]{1,3})?")


def add_arguments(parser: ArgumentParser) -> None:
    options.add_problem(parser)
    parser.add_argument("x", nargs="+", type=str.strip, metavar="X", help="the point's coordinates")


def run(arguments: Namespace) -> int:
    problem, chosen, resources = options.chosen_problem(arguments)
    real = Settings(arguments.arithmetic, seed=arguments.seed).real
    for text in arguments.x:
        if not DECIMAL.fullmatch(text) or abs(float(text)) > 1e300:
            raise InputError(f"the coordinate {text!r} is not a finite number")
    x = real.array(arguments.x)
    space = problem.space(real, chosen)
    if len(x) != len(space.lower):
        raise InputError(f"{problem.name} takes {len(space.lower)} coordinates, not {len(x)}")
    if ((x < space.lower) | (x > space.upper)).any():
        console.warn([f"the point lies outside the bounds of {problem.name}"])

    instance = problem.instance(real, chosen, resources)
    with np.errstate(all="ignore"):
        fitness = instance.value(x[None])[0]
    options.warn_of_failures(instance)
    if instance.noise:
        fitness = fitness + instance.noise(Random(arguments.seed), 1)[0]
    if arguments.json:
        console.print_json({"problem": problem.name, **options.point_facts(x, fitness), "engine": instance.engine})
    else:
        engine = {"engine": instance.engine} if instance.engine else {}
        console.print_facts(options.point_text(x, fitness) | engine)
    return 0
