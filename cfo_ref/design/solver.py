"""Models to responses: from the store if they are there, else by ports, threads or a cluster."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from concurrent.futures import Executor, Future, ThreadPoolExecutor, as_completed
from contextlib import ExitStack, closing, contextmanager
from dataclasses import replace
from pathlib import Path

from cfo_ref.design import store
from cfo_ref.design.family import Family
from cfo_ref.design.store import Store, decode, encode
from necio.cards import write_cards
from necio.engines import Engine, get_engine
from necio.engines.base import time_limit, timed_out
from necio.errors import EngineError, EngineTimeout
from necio.model import Model
from necio.ports import Ports
from necio.response import Solution
from necio.solving import solve_model

MOST_WORKERS = 256

Answer = list[Solution] | EngineError


def model_key(model: Model) -> str:
    """Of the exact deck. A current source is told apart from the cards that stand in for it."""
    feeds = [card for case in model.cases for _, card in case.current_feeds]
    return store.deck_key(write_cards([*model.cards(), *feeds]))


def solve_encoded(model: Model, engine: Engine | str, timeout: float | None, polarized: bool) -> bytes | EngineError:
    """What a worker does. One of a cluster finds its own engine by name."""
    try:
        return encode(solve_model(model, get_engine(engine, timeout) if isinstance(engine, str) else engine), polarized)
    except EngineError as error:
        return error


class Solver:
    def __init__(self, family: Family, engine: Engine, kept: Store, executor: Executor, workers: int) -> None:
        self.family, self.engine, self.store, self.executor, self.workers = family, engine, kept, executor, workers
        self.version = engine.version()
        self.fresh = 0  # solves that the store did not have
        self._ports: dict[str, Ports] = {}

    def solve(
        self, models: Iterable[tuple[str, Model]], by_ports: bool = False, polarized: bool = False
    ) -> Iterator[tuple[str, Answer]]:
        """Answers by key, in whatever order they come. `polarized` asks for the patterns' fields too."""
        engine = f"{self.version} by ports" if by_ports else self.version
        local = isinstance(self.executor, ThreadPoolExecutor)
        pending: dict[Future[bytes | EngineError], tuple[str, float]] = {}
        for key, model in models:
            solutions, timed_out_after = self.store.get(engine, key, polarized)
            limit = time_limit(model, self.engine.timeout)
            if solutions is not None:
                yield key, solutions
            elif timed_out_after is not None and limit <= timed_out_after:  # so that a resumed search agrees
                yield key, timed_out(self.engine.name, timed_out_after)
            elif by_ports:
                yield key, self._keep(engine, key, limit, encode(self._by_ports(model), polarized))
            elif local and self.workers == 1:
                yield key, self._keep(engine, key, limit, solve_encoded(model, self.engine, None, polarized))
            else:
                job = model, self.engine if local else self.engine.name, self.engine.timeout, polarized
                pending[self.executor.submit(solve_encoded, *job)] = key, limit
        for future in as_completed(pending):
            key, limit = pending.pop(future)
            yield key, self._keep(engine, key, limit, future.result())

    def _keep(self, engine: str, key: str, limit: float, result: bytes | EngineError) -> Answer:
        """Other failures are not stored: Ctrl-C or a full disk can cause them, and they are quick to repeat."""
        self.fresh += 1
        if isinstance(result, bytes):
            self.store.put(engine, key, result)
            return decode(result)
        if isinstance(result, EngineTimeout):
            self.store.put(engine, key, None, limit)
        return result

    def _by_ports(self, model: Model) -> list[Solution]:
        case, varied = model.cases[0], self.family.varied_load_lines
        bare = replace(model, cases=(replace(case, loads=tuple(c for c in case.loads if c.line not in varied)),))
        if (key := model_key(bare)) not in self._ports:
            segments, single = self.family.port_plan(self.family.reference) or ([], False)
            self._ports[key] = Ports(bare, segments, self.engine, one_at_a_time=single, workers=self.workers)
        return self._ports[key].solutions(card for card in case.loads if card.line in varied)


@contextmanager
def open_solver(
    family: Family,
    folder: Path,
    *,
    engine: str = "auto",
    workers: int,
    timeout: float | None = None,
    scheduler: str | None = None,
) -> Iterator[Solver]:
    """A solver whose store is in `folder`, on this machine's threads or on the cluster at `scheduler`."""
    chosen = get_engine(engine, timeout)
    workers = min(workers, MOST_WORKERS)
    with ExitStack() as stack:
        kept = stack.enter_context(closing(Store(folder / store.FILE)))
        if scheduler:
            from cfo_ref.design.cluster import connect

            executor = stack.enter_context(connect(scheduler, chosen))
        else:
            executor = ThreadPoolExecutor(workers)
            stack.callback(executor.shutdown, cancel_futures=True)
        yield Solver(family, chosen, kept, executor, workers)
