"""When a computed number bears out a published one. The tolerance follows from the published words."""

from __future__ import annotations

from dataclasses import dataclass
from decimal import Decimal
from enum import StrEnum
from typing import Any

REPRODUCED, ERRATUM, NOT_REPRODUCED = "reproduced", "erratum", "not reproduced"
# What can be read off the paper's plots; elsewhere "about" is a tenth of the value.
PLOT_READING = {"%": 2.5, "dBi": 0.25}
RULES = (
    "A number must agree to half a unit of its last printed digit, and to no more than NEC-2D's six significant "
    "digits; one that ends in '...' was cut off, not rounded. A count must be exact. 'About' allows a tenth of the "
    "value, or if that is more, what can be read off a plot: 2.5 points of efficiency or 0.25 dB. For a frequency it "
    "allows the sweep's step of 1 MHz. 'Nearly', 'just below' and 'just over' allow the same, on one side only."
)


class Basis(StrEnum):
    """What an agreement rests on, strongest first."""

    DIGITS = "digits"  # a number or a count, to its last digit
    WORDS = "words"  # "about", "at most" and the like
    CHOSEN = "chosen reading"  # the words allow several readings, and ours was chosen after seeing the result
    INPUT = "input"  # nothing is computed


@dataclass(frozen=True)
class Claim:
    """`words` is an optional qualifier and a number, as the paper has them: "just below 80"."""

    id: str
    what: str
    words: str
    obtained: float
    unit: str = ""
    correction: str = ""  # of an erratum: the words that the paper's own model supports
    reason: str = ""
    irreproducible: bool = False  # known not to come out, for the reason given
    reading: str = ""  # how we chose to read the words
    is_input: bool = False

    @property
    def published(self) -> float:
        return float(self.words.split()[-1].removesuffix("..."))

    @property
    def status(self) -> str:
        if bears_out(self.words, self.obtained, self.unit):
            return REPRODUCED
        if self.correction and bears_out(self.correction, self.obtained, self.unit):
            return ERRATUM
        return NOT_REPRODUCED

    @property
    def fails(self) -> bool:
        return self.status == NOT_REPRODUCED and not self.irreproducible

    @property
    def explanation(self) -> str:
        if self.fails:
            return "This should have come out: the computed value is outside the tolerance."
        return "" if self.status == REPRODUCED else self.reason

    @property
    def basis(self) -> Basis:
        if self.is_input:
            return Basis.INPUT
        if self.reading:
            return Basis.CHOSEN
        qualifier = self.words.rpartition(" ")[0]
        return Basis.DIGITS if qualifier in ("", "exactly") else Basis.WORDS

    @property
    def notes(self) -> list[str]:
        return [note for note in (self.explanation, self.reading) if note]

    @property
    def obtained_text(self) -> str:
        """With two digits more than were published."""
        mantissa = self.words.split()[-1].partition("e")[0]
        digits = len(mantissa.strip("-0.").replace(".", ""))
        return f"{self.obtained:.{max(digits + 2, 4)}g}"

    def facts(self) -> dict[str, Any]:
        return {
            "id": self.id,
            "what": self.what,
            "published": self.published,
            "published_text": self.words,
            "obtained": float(self.obtained),
            "unit": self.unit,
            "status": self.status,
            "reason": self.explanation,
            "basis": self.basis.value,
            "reading": self.reading,
        }


def bears_out(words: str, obtained: float, unit: str = "") -> bool:
    """By `RULES`: each qualifier allows a range of differences from the published number."""
    qualifier, _, text = words.rpartition(" ")
    number = Decimal(text.removesuffix("..."))
    last_digit = 10.0 ** int(number.as_tuple().exponent)
    sixth_digit = 10.0 ** (number.adjusted() - 5)
    half_unit = max(last_digit, sixth_digit) / 2
    about = 1.0 if unit == "MHz" else max(abs(float(number)) / 10, PLOT_READING.get(unit, 0))
    least, most = {
        "": (0, last_digit) if text.endswith("...") else (-half_unit, half_unit),
        "exactly": (0, 0),
        "about": (-about, about),
        "nearly": (-about, 0),
        "just below": (-about, 0),
        "just over": (0, about),
        "at most": (-float("inf"), 0),
        "at least": (0, float("inf")),
    }[qualifier]
    return least <= obtained - float(number) <= most
