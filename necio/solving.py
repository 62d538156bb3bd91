"""A deck, or checked models, to a response."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import numpy as np

from necio.cards import Deck, write_cards
from necio.engines import Engine, get_engine
from necio.engines.base import time_limit
from necio.model import Case, Model, prepare, single_frequency
from necio.model.patterns import with_default_pattern
from necio.model.warnings import doubts
from necio.response import Response, Solution, Source

__all__ = ["as_deck_names_it", "plain_deck", "prepare", "solve", "solve_model", "solve_models"]

COSTLY_SECONDS = 60  # of time limit


def solve(deck: Deck, *, engine: str | Engine = "auto", timeout: float | None = None) -> Response:
    """Check a deck and solve it. A case that asks for no pattern gets one over all directions.

    `engine` is "nec2c", "embedded", or "auto" for nec2c if it is on PATH. `timeout` is in seconds;
    by default it follows from the size of the model. Raises DeckError or EngineError.
    """
    if not isinstance(deck, Deck):
        raise TypeError("solve takes a Deck: use read_deck for a file, or parse_deck for a string")
    models = [with_default_pattern(model) for model in prepare(deck)]
    return solve_models(models, get_engine(engine, timeout) if isinstance(engine, str) else engine)


def solve_models(
    models: list[Model], engine: Engine, workers: int = 1, progress: Callable[[int, int, str], None] | None = None
) -> Response:
    jobs = list(_jobs(models))
    solutions: list[Solution] = []
    with ThreadPoolExecutor(workers) as pool:
        parts = pool.map(lambda job: solve_model(job[0], engine, first_case=job[1]), jobs)
        for done, part in enumerate(parts, 1):
            solutions += part
            if progress:
                progress(done, len(jobs), f"solved {part[-1].mhz:g} MHz")

    warnings = [warning for model in models for warning in (*model.warnings, *doubts(model, engine.thick_wire))]
    for solution in solutions:
        if solution.sources and solution.input_power <= 0:
            cause = "the sources deliver no power, which no real antenna does: the model is unsound"
            warnings.append(f"{models[0].name}: at {solution.mhz:g} MHz {cause}")
            break
    return Response(tuple(solutions), engine.name, tuple(dict.fromkeys(warnings)))


def _jobs(models: list[Model]) -> Iterator[tuple[Model, int]]:
    """Models with the number of their first case. A costly one goes a frequency at a time, to be shared out."""
    first_case = 1
    for model in models:
        if time_limit(model, None) < COSTLY_SECONDS:
            yield model, first_case
        else:
            for number, case in enumerate(model.cases, first_case):
                for mhz in case.frequencies:
                    yield replace(model, cases=(replace(case, sweep=single_frequency(mhz)),)), number
        first_case += len(model.cases)


def solve_model(model: Model, engine: Engine, first_case: int = 1) -> list[Solution]:
    """The engine's solutions, with exact frequencies in place of printed ones."""
    wanted = [(number, case, mhz) for number, case in enumerate(model.cases, first_case) for mhz in case.frequencies]
    return [
        as_deck_names_it(replace(solution, mhz=mhz, case=number), model, case)
        for (number, case, mhz), solution in zip(wanted, engine.run(model), strict=True)
    ]


def as_deck_names_it(solution: Solution, model: Model, case: Case) -> Solution:
    """Sources in the order and by the numbers of their EX cards, and no directions under the ground."""
    by_segment = {source.segment - 1: source for source in solution.sources}
    current_feeds = dict(case.current_feeds)
    sources = []
    for card in case.segment_sources:
        source = by_segment[model.structure.segment(card.place)]
        if feed := current_feeds.get(card.place.tag):  # its stand-in sees the inverse of the feed's Z
            impedance = 1 / source.impedance if source.impedance else complex(math.inf)
            sources.append(Source(*feed.place, impedance, feed.drive, source.power))
        else:
            sources.append(Source(*card.place, source.impedance, source.current, source.power))
    pattern = solution.pattern
    if case.has_ground:
        pattern = pattern[np.cos(np.radians(pattern.theta)) > -2e-4]
    return replace(solution, sources=tuple(sources), pattern=pattern)


def plain_deck(models: list[Model], comments: tuple[str, ...] = ()) -> str:
    """The models as one deck that any NEC-2 reads."""
    *earlier, last = (write_cards(model.cards(), comments) for model in models)
    return "".join(deck.removesuffix("EN\n") + "NX\n" for deck in earlier) + last
