"""Reasons to doubt a result, and how they become warnings: one for each cause, the gravest first."""

from __future__ import annotations

import re
from collections.abc import Iterable
from enum import IntEnum
from typing import NamedTuple

from necio.cards import Card
from necio.errors import located

_PARTICULARS = re.compile(r"(?<!\w)'[^']*'(?!\w)|[-+]?[0-9][0-9.]*(?:e[-+][0-9]+)?")  # quotations and numbers


class Gravity(IntEnum):
    MEASURED = 0  # the result fails a test
    WRONG = 1  # NEC-2, or this engine, is known to get such a model wrong
    READING = 2  # the deck may not have been read as it was meant
    GUIDELINE = 3  # the model is outside the manual's advice
    NOTE = 4  # something was left out that changes no number


class Doubt(NamedTuple):
    gravity: Gravity
    cause: str
    card: str = ""  # its name
    line: int = 0  # 0 for the file as a whole

    @classmethod
    def about(cls, card: Card, cause: str, gravity: Gravity) -> Doubt:
        return cls(gravity, cause, card.name, card.line)


def kind_of(cause: str) -> str:
    return _PARTICULARS.sub("_", cause)


def worded(file: str, doubts: Iterable[Doubt]) -> tuple[str, ...]:
    """Doubts that differ only in their place, numbers or quotations are said once, with a count."""
    by_cause: dict[str, list[Doubt]] = {}
    for doubt in sorted(dict.fromkeys(doubts), key=lambda doubt: doubt.gravity):
        by_cause.setdefault(kind_of(doubt.cause), []).append(doubt)
    warnings = []
    for first, *others in by_cause.values():
        cause = f"{first.cause} (and {len(others)} more)" if others else first.cause
        warnings.append(located(file, first.line, first.card, cause) if first.line else f"{file}: {cause}")
    return tuple(warnings)
