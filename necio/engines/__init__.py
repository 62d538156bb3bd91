"""Two real NEC-2 engines behind one interface."""

from __future__ import annotations

import os
import shutil
from importlib.util import find_spec

from necio.engines.base import Engine
from necio.engines.embedded import Embedded
from necio.engines.nec2c import Nec2c
from necio.errors import EngineError

ENGINES = ("auto", "nec2c", "embedded")
__all__ = ["ENGINES", "Engine", "get_engine"]

_NO_NEC2C = "nec2c is not on PATH (on Debian and Ubuntu: apt-get install nec2c)"
_NO_PYNEC = "the embedded engine needs PyNEC, which is not installed (pip install PyNEC)"


def get_engine(name: str = "auto", timeout: float | None = None) -> Engine:
    """`auto` is nec2c if it is on PATH, and otherwise the embedded engine."""
    if name not in ENGINES:
        raise ValueError(f"unknown engine {name!r}: choose from {', '.join(ENGINES)}")
    if name != "embedded" and os.name == "posix" and (path := shutil.which("nec2c")):
        return Nec2c(path, timeout)
    if name != "nec2c" and find_spec("PyNEC"):
        return Embedded(timeout)
    causes = {"nec2c": _NO_NEC2C if os.name == "posix" else "nec2c is not supported on Windows", "embedded": _NO_PYNEC}
    raise EngineError(causes.get(name) or ", and ".join(causes.values()))
