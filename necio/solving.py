"""Deck to checked models, and models to a response."""

from __future__ import annotations

import math
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import numpy as np

from necio.cards import GEOMETRY, Card, Deck, write_cards
from necio.engines import Engine, get_engine
from necio.engines.base import time_limit
from necio.errors import CardError, DeckError, located
from necio.model import Case, Model, Warn, single_frequency
from necio.model import refusals as checks
from necio.model.dialect import resolve_percents, to_nec2
from necio.model.execution import read_cases
from necio.model.patterns import with_default_pattern
from necio.model.structure import build_structure
from necio.model.warnings import doubts
from necio.response import Response, Solution, Source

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
    """A costly model is solved a frequency at a time, which can be shared out and followed."""
    jobs, first_case = [], 1
    for model in models:
        if time_limit(model, None) < COSTLY_SECONDS:
            jobs.append((model, engine, first_case))
        else:
            for number, case in enumerate(model.cases, first_case):
                singles = (replace(case, sweep=single_frequency(mhz)) for mhz in case.frequencies)
                jobs += [(replace(model, cases=(single,)), engine, number) for single in singles]
        first_case += len(model.cases)
    solutions: list[Solution] = []
    with ThreadPoolExecutor(workers) as pool:
        for done, part in enumerate(pool.map(solve_model, *zip(*jobs, strict=True)), 1):
            solutions += part
            if progress:
                progress(done, len(jobs), f"solved {part[-1].mhz:g} MHz")

    warnings = [warning for model in models for warning in (*model.warnings, *doubts(model, engine))]
    for solution in solutions:
        if solution.sources and sum(source.power for source in solution.sources) <= 0:
            cause = "the sources deliver no power, which no real antenna does: the model is unsound"
            warnings.append(f"{models[0].name}: at {solution.mhz:g} MHz {cause}")
            break
    return Response(tuple(solutions), engine.name, tuple(dict.fromkeys(warnings)))


def solve_model(model: Model, engine: Engine, first_case: int = 1) -> list[Solution]:
    """The engine's solutions, with exact frequencies in place of printed ones."""
    wanted = [(n, case, mhz) for n, case in enumerate(model.cases, first_case) for mhz in case.frequencies]
    return [
        as_deck_names_it(replace(solution, mhz=mhz, case=number), model, case)
        for (number, case, mhz), solution in zip(wanted, engine.run(model), strict=True)
    ]


def as_deck_names_it(solution: Solution, model: Model, case: Case) -> Solution:
    """Sources in the order and by the numbers of their EX cards, and no directions under the ground."""
    by_segment = {source.segment - 1: source for source in solution.sources}
    sources = []
    for card in (card for card in case.sources if card[0] != 4):
        source = replace(by_segment[model.structure.segment(*card[1:3])], tag=card[1], segment=card[2])
        if feed := dict(case.current_feeds).get(card[1]):  # its stand-in sees the inverse of the feed's Z
            impedance = 1 / source.impedance if source.impedance else complex(math.inf)
            source = Source(feed[1], feed[2], impedance, complex(*feed[4:6]), source.power)
        sources.append(source)
    pattern = solution.pattern
    if case.has_ground:
        pattern = pattern[np.cos(np.radians(pattern.theta)) > -2e-4]
    return replace(solution, sources=tuple(sources), pattern=pattern)


def plain_deck(models: list[Model], comments: tuple[str, ...] = ()) -> str:
    """The models as one deck that any NEC-2 reads."""
    decks = [write_cards(model.cards(), comments) for model in models]
    return "".join(deck.removesuffix("EN\n") + "NX\n" for deck in decks[:-1]) + decks[-1]


def at_frequency(deck: Deck, mhz: float) -> Deck:
    """The deck with one frequency in place of its own, if it has any."""
    cards = []
    for card in (card for card in deck.cards if card.name != "FR"):
        cards += [card, single_frequency(mhz)] if card.name == "GE" else [card]
    return replace(deck, cards=tuple(cards))


def prepare(deck: Deck) -> list[Model]:
    """One checked model in plain NEC-2 for each structure of the deck."""
    structures: list[list[Card]] = [[]]
    for card in deck.cards:
        if card.name == "NX":
            structures.append([])
        else:
            structures[-1].append(card)
    warnings = list(deck.warnings)

    def warn(card: Card, cause: str) -> None:
        warnings.append(located(deck.name, card.line, card.name, cause))

    try:
        for card in deck.cards:
            if card.name == "GF":
                raise CardError(card, "it reads a Green's function file, and a deck may not read other files")
        models = [_model(cards, deck.name, warn) for cards in structures if cards]
        checks.check_totals([case for model in models for case in model.cases])
    except CardError as fault:
        raise DeckError(located(deck.name, fault.card.line, fault.card.name, str(fault))) from None
    if not models:
        raise DeckError(f"{deck.name}: the deck describes no structure")
    return [replace(models[0], warnings=tuple(dict.fromkeys(warnings))), *models[1:]]


def _model(cards: list[Card], name: str, warn: Warn) -> Model:
    count = next((i for i, card in enumerate(cards) if card.name == "GE" or card.name not in GEOMETRY), None)
    if count is None or cards[count].name != "GE":
        raise CardError(cards[-1 if count is None else count], "no GE card has ended the geometry")
    end = Card.of("GE", int(np.sign(cards[count][0])), line=cards[count].line)  # more fields crash nec2c
    structure, geometry = build_structure(cards[:count])
    checks.check_structure(structure, end)

    cases = _without_plane_waves(read_cases(end, cards[count + 1 :], warn), warn)
    cases = [checks.checked_case(resolve_percents(case, structure), structure, warn) for case in cases]
    if end[0] or any(case.has_ground for case in cases):
        checks.check_ground_clearance(structure)

    cases, stand_ins = to_nec2(cases, structure, warn)
    if stand_ins:
        structure, geometry = build_structure([*cards[:count], *stand_ins])
    return Model((*geometry, end), structure, tuple(cases), name)


def _without_plane_waves(cases: list[Case], warn: Warn) -> list[Case]:
    waves = [next((card for card in case.sources if card[0] in (1, 2, 3)), None) for case in cases]
    cause = "a plane wave has no input impedance or gain"
    for wave in filter(None, waves):
        if all(waves):
            raise CardError(wave, f"{cause}, and the deck has no voltage or current source")
        warn(wave, f"{cause}, so this case was skipped")
    return [case for case, wave in zip(cases, waves, strict=True) if not wave]
