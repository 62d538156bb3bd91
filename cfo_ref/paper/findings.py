"""What the reproduction found, as JSON, sentences and rows. The terminal and the report show the same ones."""

from __future__ import annotations

from collections import Counter
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from cfo_ref.paper.claims import Section, all_claims
from cfo_ref.paper.ensemble import Stability
from cfo_ref.paper.judging import ERRATUM, NOT_REPRODUCED, REPRODUCED, Basis, Claim
from cfo_ref.paper.searches import F2, MONOPOLE, Search
from cfo_ref.paper.study import Study

PORT_TOLERANCE = 1e-4  # of the impedance: nec2c prints five digits
CLAIM_HEADINGS = ("published", "obtained", "status", "basis", "note")
STABILITY_HEADINGS = (
    "search",
    "engines",
    "distinct ends",
    "on the published row",
    "less fit",
    "fitter",
    "middle 80% of fitnesses",
)


@dataclass(frozen=True)
class Findings:
    study: Study
    ensemble: dict[Search, Stability]  # empty unless one was flown

    @cached_property
    def sections(self) -> list[Section]:
        return all_claims(self.study)

    @cached_property
    def claims(self) -> list[Claim]:
        return [claim for section in self.sections for claim in section.claims]

    @property
    def port_error(self) -> float:
        return max(self.study.port_errors.values())

    @property
    def ports_agree(self) -> bool:
        return self.port_error <= PORT_TOLERANCE

    @property
    def ok(self) -> bool:
        return self.ports_agree and not any(claim.fails for claim in self.claims)

    def reproduced_by_basis(self) -> dict[str, int]:
        counts = Counter(claim.basis for claim in self.claims if claim.status == REPRODUCED)
        return {basis.value: counts[basis] for basis in Basis}

    def facts(self) -> dict[str, Any]:
        engine = self.study.monopole.engine
        facts = {
            "ok": self.ok,
            "engine": engine.name,
            "engine_version": engine.version(),
            "arithmetic": MONOPOLE.settings.real.name,
            "port_method_agrees": self.ports_agree,
            "port_method_errors": {f"figure{number}": error for number, error in self.study.port_errors.items()},
            "reproduced_by_basis": self.reproduced_by_basis(),
            "claims": [claim.facts() for claim in self.claims],
        }
        if self.ensemble:
            facts["stability"] = [stability.facts() for stability in self.ensemble.values()]
        return facts

    def summary(self) -> list[str]:
        """The findings, in a paragraph on the searches and one on the count."""
        return [self._of_searches(), self._of_claims()]

    def _of_searches(self) -> str:
        missed = [search for search, end in self.study.searches.items() if not search.published.holds(end)]
        count = len(self.study.searches)
        text = f"{count - len(missed)} of the paper's {count} CFO searches come out as published"
        text += ", given a factor on f3 that the paper does not state."
        if F2 in missed:
            text += " The search on f2 does not: it is chaotic."
        return text

    def _of_claims(self) -> str:
        status = Counter(claim.status for claim in self.claims)
        count = self.reproduced_by_basis()
        verdict = "Everything that should come out did." if self.ok else "Something that should come out did not."
        return (
            f"Of {len(self.claims)} published numbers, {count[Basis.DIGITS]} match to their last printed digit, up to "
            f"the sixth, and {count[Basis.WORDS]} agree with looser words, such as 'about 5'. Another "
            f"{count[Basis.CHOSEN]} agree under a reading chosen after seeing the result, and {count[Basis.INPUT]} "
            f"only reread the paper's inputs. {status[ERRATUM]} are errata, and {status[NOT_REPRODUCED]} are not "
            f"reproduced. {verdict}"
        )

    @cached_property
    def _note_numbers(self) -> dict[str, int]:
        notes = dict.fromkeys(note for claim in self.claims for note in claim.notes)
        return {note: number for number, note in enumerate(notes, 1)}

    def claim_rows(self, section: Section) -> list[tuple[str, ...]]:
        rows: list[tuple[str, ...]] = []
        for claim in section.claims:
            what = f"{claim.what} ({claim.unit})" if claim.unit else claim.what
            notes = ", ".join(str(self._note_numbers[note]) for note in claim.notes)
            rows.append((what, claim.words, claim.obtained_text, claim.status, claim.basis.value, notes))
        return rows

    def notes_under(self, section: Section) -> list[str]:
        """Each note stands once, under the first section that refers to it."""
        earlier = self.sections[: self.sections.index(section)]
        fresh = {note for claim in section.claims for note in claim.notes}
        for other in earlier:
            fresh -= {note for claim in other.claims for note in claim.notes}
        return [f"({number}) {note}" for note, number in self._note_numbers.items() if note in fresh]

    def stability_rows(self) -> list[tuple[object, ...]]:
        rows: list[tuple[object, ...]] = []
        for search, stability in self.ensemble.items():
            low, _, high = stability.percentiles()
            counts = (len(stability.ends), stability.distinct_ends, len(stability.on_published))
            rows.append((search, *counts, *stability.beside_published(), f"{low:.4g} to {high:.4g}"))
        return rows

    def stability_notes(self) -> list[str]:
        notes = ["Ends are compared to Table 1's digits. 'Less fit' and 'fitter' are against the published fitness."]
        for search, stability in self.ensemble.items():
            members = stability.on_published
            if stability.to_every_digit < len(members):
                notes.append(
                    f"{search}: {stability.to_every_digit} of the {len(members)} on the row also have "
                    "the paper's further digits and its count of evaluations."
                )
            if search == F2 and members:
                named = ", ".join(map(str, members))
                notes.append(f"{search}: on the row, out of {len(stability.ends)}, are members {named}.")
        return notes
