"""A Dask cluster as an executor. Dask itself sends a lost worker's solves to another."""

from __future__ import annotations

from collections.abc import Iterator
from concurrent.futures import Executor
from contextlib import contextmanager

from cfo_ref.errors import InputError
from necio.engines import Engine, get_engine
from necio.errors import EngineError

CONNECT_SECONDS = 10
WORKER_SECONDS = 300


@contextmanager
def connect(address: str, engine: Engine) -> Iterator[Executor]:
    """Waits for a worker, and checks that each has this machine's version of the engine."""
    try:
        import distributed
    except ImportError:
        raise InputError("--scheduler needs Dask: install cfo-ref with its `cluster` extra") from None
    try:
        client = distributed.Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as cause:
        raise InputError(f"no Dask scheduler answers at {address}: {cause}") from None
    with client:
        try:
            client.wait_for_workers(1, timeout=WORKER_SECONDS)
            versions = set(client.run(_engine_version, engine.name).values())
        except Exception as cause:
            raise EngineError(f"the cluster has no worker with cfo-ref and {engine.name}: {cause}") from None
        if others := versions - {engine.version()}:
            raise EngineError(f"a worker has {others.pop()}, and this machine {engine.version()}: results could differ")
        yield client.get_executor(pure=False)


def _engine_version(name: str) -> str:
    return get_engine(name).version()
