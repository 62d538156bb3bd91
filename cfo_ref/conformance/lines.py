"""A port's text as words and numbers, a line at a time."""

from __future__ import annotations

import re
from collections.abc import Iterable

import numpy as np

from cfo_ref.cfo.arithmetic import Arithmetic, Array, Real
from cfo_ref.errors import InputError
from necio.errors import quoted

MAX_LINE = 1_000_000
_NUMBER = re.compile(
    r"[-+]?(?:0x(?:[0-9a-f]+(?:\.[0-9a-f]*)?|\.[0-9a-f]+)p[-+]?[0-9]{1,5}"
    r"|(?:[0-9]+(?:\.[0-9]*)?|\.[0-9]+)(?:e[-+]?[0-9]{1,5})?|inf|nan)"
)
_RESPELLINGS = re.compile(r"(?<=inf)inity|(?<=nan)\(\w*\)")


class Lines:
    """Stands on one line that has words, or on none once the text has ended."""

    def __init__(self, texts: Iterable[str], name: str) -> None:
        self.name = name
        self.number = 0
        self.words: list[str] = []
        self.has_decimals = False
        self._texts = iter(texts)
        self._is_unfinished = False

    @property
    def keyword(self) -> str:
        return self.words[0] if self.words else ""

    def advance(self) -> None:
        self.words = []
        for text in self._texts:
            self.number += 1
            self._is_unfinished = not text.endswith("\n")
            if len(text) >= MAX_LINE:
                raise self.error(f"the line is longer than the limit of {MAX_LINE} characters")
            uncommented = text.partition("#")[0]
            self.words = uncommented.strip("\ufeff\x1a").lower().split()
            if self.words:
                return

    def error(self, cause: str) -> InputError:
        if self._is_unfinished and self.words:
            cause += "; the trace seems cut short in mid-line"
        return InputError(f"{self.name}, line {max(self.number, 1)}: {cause}")

    def expect(self, keyword: str, values: int) -> None:
        if not self.words:
            raise self.error("the trace is cut short: it stops here, without an `end` line")
        if self.keyword != keyword:
            raise self.error(f"{quoted(self.keyword)} stands where a `{keyword}` line should")
        if len(self.words) != values + 1:
            raise self.error(f"`{keyword}` takes {values} values here, but the line has {len(self.words) - 1}")

    def expect_numbered(self, keyword: str, number: int, values: int) -> None:
        """A line such as `probe 3`, and then that many more values."""
        self.expect(keyword, 1 + values)
        if self.whole(1) != number:
            raise self.error(f"{keyword} {self.whole(1)} stands where {keyword} {number} should")

    def whole(self, index: int) -> int:
        if not re.fullmatch(r"[0-9]{1,18}", self.words[index]):
            raise self.error(f"{quoted(self.words[index])} is not a whole number")
        return int(self.words[index])

    def reals(self, first: int, real: Arithmetic) -> Array:
        """The words from index `first` on."""
        return np.array([self._real(word, real) for word in self.words[first:]], real.dtype)

    def _real(self, word: str, real: Arithmetic) -> Real:
        if not _NUMBER.fullmatch(word):
            word = self._respelled(word)
        self.has_decimals |= "x" not in word
        try:
            return real.number("nan" if word.endswith("nan") else word)
        except OverflowError:
            raise self.error(f"{quoted(word)} is too large for {real.name}") from None

    def _respelled(self, word: str) -> str:
        """A number as other languages spell it: Infinity, -nan(ind), 1.5D+00."""
        respelled = _RESPELLINGS.sub("", word).replace("d", "e")
        if "x" not in word and _NUMBER.fullmatch(respelled):
            return respelled
        hint = "; separate values by spaces, and write decimal points" if "," in word else ""
        raise self.error(f"{quoted(word)} is not a number{hint}")
