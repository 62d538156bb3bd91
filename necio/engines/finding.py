"""The engines that this machine has."""

from __future__ import annotations

import os
import shutil
from importlib.util import find_spec

from necio.engines.base import Engine
from necio.engines.embedded import Embedded
from necio.engines.nec2c import Nec2c
from necio.errors import EngineError

ENGINES = ("auto", "nec2c", "embedded")

_NO_NEC2C = "nec2c is not on PATH (on Debian and Ubuntu: apt-get install nec2c)"
_NO_PYNEC = "the embedded engine needs PyNEC, which is not installed (pip install PyNEC)"


def installed_engines(timeout: float | None = None) -> dict[str, Engine]:
    """By name, the usual one first."""
    engines: dict[str, Engine] = {}
    if os.name == "posix" and (path := shutil.which("nec2c")):
        engines["nec2c"] = Nec2c(path, timeout)
    if find_spec("PyNEC"):
        engines["embedded"] = Embedded(timeout)
    return engines


def get_engine(name: str = "auto", timeout: float | None = None) -> Engine:
    """`auto` is the usual engine: nec2c if it is on PATH. `choose_engine` looks at the model as well."""
    if name not in ENGINES:
        raise ValueError(f"unknown engine {name!r}: choose from {', '.join(ENGINES)}")
    for engine in installed_engines(timeout).values():
        if name in ("auto", engine.name):
            return engine
    causes = {"nec2c": _NO_NEC2C if os.name == "posix" else "nec2c is not supported on Windows", "embedded": _NO_PYNEC}
    raise EngineError(causes.get(name) or ", and ".join(causes.values()))
