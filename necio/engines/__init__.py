"""Two real NEC-2 engines behind one interface, and which to trust with which model."""

from necio.engines.base import Engine
from necio.engines.choice import Choice, choose_engine, known_faults
from necio.engines.finding import ENGINES, get_engine, installed_engines

__all__ = ["ENGINES", "Choice", "Engine", "choose_engine", "get_engine", "installed_engines", "known_faults"]
