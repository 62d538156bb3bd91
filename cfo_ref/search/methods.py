"""The methods by name. Each takes a task and a seed, and ends by itself or when the budget does."""

from __future__ import annotations

from collections.abc import Callable

from cfo_ref.search.central_force import cfo, listing
from cfo_ref.search.rivals import differential_evolution, direct
from cfo_ref.search.task import Task

METHODS: dict[str, Callable[[Task, int], None]] = {
    "cfo": cfo,
    "listing": listing,
    "direct": direct,
    "de": differential_evolution,
}
