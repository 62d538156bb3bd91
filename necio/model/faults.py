"""How the checks speak of a card. `prepare` adds the file's name."""

from __future__ import annotations

from collections.abc import Callable
from typing import TypeAlias

from necio.cards import Card

Warn: TypeAlias = Callable[[Card, str], None]


class CardError(Exception):
    """A fault of one card, for which the deck is refused."""

    def __init__(self, card: Card, cause: str) -> None:
        super().__init__(cause)
        self.card = card
