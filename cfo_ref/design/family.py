"""A deck with variables: the models that its designs come to, and whether ports can solve them."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np

from cfo_ref.design.objective import Objective
from cfo_ref.design.variables import Variable
from cfo_ref.errors import InputError
from necio.cards import FarField
from necio.errors import DeckError
from necio.model import Case, Model
from necio.model.patterns import directions, toward, with_default_pattern
from necio.ports import suits_ports
from necio.reader.template import Template
from necio.response import Pattern, Response, Solution
from necio.solving import prepare

SMALL_PATTERN = 400  # directions. A larger one is dropped unless the objective looks at all of it.
PORT_LINES = 2_000_000  # of listing, past which measuring ports costs more than it saves

Values = dict[str, float]


class Family:
    def __init__(self, template: Template, variables: Sequence[Variable], fixed: Mapping[str, float]) -> None:
        self.template, self.variables, self.fixed = template, variables, dict(fixed)
        self._patterns: dict[object, tuple[FarField, ...]] = {}
        self.symbols = template.first_values(fixed)
        self.start: Values = {variable.name: self.symbols[variable.name.lower()] for variable in variables}
        try:
            self.reference = self.model(self.start)
        except DeckError as error:  # the deck's own values may be mere placeholders
            try:
                self.reference = self.model({v.name: v.settle((v.low + v.high) / 2) for v in variables})
            except DeckError:
                raise error from None
        if any(card.is_element for case in self.reference.cases for card in case.sources):
            raise InputError(f"{template.name}: a current element (EX 4) has no impedance or true gain to optimize")

    def model(self, values: Values) -> Model:
        model, *others = prepare(self.template.expand(self.fixed | values))
        if others:
            raise InputError(f"{self.template.name}: the deck has several structures (NX); optimize one at a time")
        return model

    def with_directions(self, model: Model, objective: Objective) -> Model:
        """Adds only the directions that the objective lacks, so that objectives share their solves."""

        def with_them(case: Case) -> Case:
            if (known := (objective.text, case.patterns, case.environment)) not in self._patterns:
                self._patterns[known] = _patterns_for(case, objective)
            return replace(case, patterns=self._patterns[known])

        if objective.needs_whole_pattern:
            model = with_default_pattern(model, finest=10)
        return replace(model, cases=tuple(map(with_them, model.cases)))

    def check(self, objective: Objective) -> None:
        """Try the objective on a blank response, so that a fault of its shape costs no solve."""
        grounds = [case.ground for case in self.reference.cases]
        for theta, phi in objective.directions:
            if any(case.has_ground for case in self.reference.cases) and np.cos(np.radians(theta)) < -1e-4:
                raise InputError(f"gain({theta:g}, {phi:g}) points into the ground: theta counts from the zenith")
            if any(ground and ground.is_real for ground in grounds) and np.cos(np.radians(theta)) < 1e-4:
                raise InputError(f"gain({theta:g}, {phi:g}) lies on the horizon, where real ground leaves no field")
        blank = Pattern(*np.zeros((3, 1)))
        solutions = tuple(Solution(mhz, pattern=blank) for case in self.reference.cases for mhz in case.frequencies)
        objective.value(objective.measure(Response(solutions, "")), self.symbols)

    def unused(self) -> list[str]:
        return [variable.name for variable in self.variables if not self.template.reached_by([variable.name])]

    @cached_property
    def varied_load_lines(self) -> set[int]:
        return {card.line for card, _ in self.template.reached_by(self.start)}

    def port_plan(self, model: Model) -> tuple[list[int], bool] | None:
        """If only loads vary: the segments they can reach, and whether they load one at a time."""
        reached = self.template.reached_by(self.start)
        if not (reached and suits_ports(model)) or any(
            card.name != "LD" or "kind" in fields for card, fields in reached
        ):
            return None
        case, fields_of = model.cases[0], {card.line: fields for card, fields in reached}
        loads = [load for load in case.loads if load.line in fields_of]
        segments: set[int] = set()
        for load in loads:
            fields = fields_of[load.line]
            anywhere = model.structure.tagged(0 if "tag" in fields else load.tag)
            segments.update(
                (anywhere if fields & {"tag", "first", "last"} else model.structure.loaded_by(load)).tolist()
            )
        first, last = reached[0][0].typed("first"), reached[0][0].typed("last")
        single = (
            len(reached) == 1 and last in (first, 0.0) and all(len(model.structure.loaded_by(c)) == 1 for c in loads)
        )
        currents = 1 if single and len(loads) == len(case.loads) else len(model.structure)
        lines = len(segments) * case.sweep.count * (40 + case.pattern_points + currents)
        lumped = loads and all(load.is_lumped for load in loads)
        return (sorted(segments), single) if lumped and lines <= PORT_LINES else None


def _patterns_for(case: Case, objective: Objective) -> tuple[FarField, ...]:
    patterns = case.patterns if objective.needs_whole_pattern or case.pattern_points <= SMALL_PATTERN else ()
    if "fb" in objective.names:
        patterns += tuple(
            card.but(phi=card.phi + 180) for card in patterns if not _has_opposites(card.phis, card.phi_step)
        )
    covered = Pattern.join([directions(card) for card in patterns])
    missing = [toward(case, *direction) for direction in objective.directions if covered.find(*direction) is None]
    return (*patterns, *missing)


def _has_opposites(count: int, step: float) -> bool:
    return step != 0 and 180 % abs(step) == 0 and count * abs(step) >= 360
