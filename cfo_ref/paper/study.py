"""The paper's computations, made again: three landscapes, four searches and six designs."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from cfo_ref.cfo.arithmetic import Array, get_arithmetic
from cfo_ref.problems.monopole import Monopole, figure_of_merit, load_of
from cfo_ref.problems.problem import OBJECTIVES, Options, Resources
from cfo_ref.problems.search import Landscape, grid, search
from cfo_ref.problems.table import PROBLEMS
from cfo_ref.progress import Progress
from necio.cards import Deck, Load, Wire
from necio.monopole import loaded_mono_cards
from necio.ports import Ports
from necio.reader import parse_deck
from necio.response import Response
from necio.solving import prepare, solve

MONOPOLE = PROBLEMS["LD_MONO"]
SEARCHES = (("f1", 50), ("f2", 50), ("f3", 50), ("f3", 300))
# The designs are inputs here, as the paper states them: R in ohms and H in metres, by figure.
SINGLE_RESISTORS = {
    4: (5.025126, 1.621357),
    6: (819.095477, 2.953015),
    8: (502.512563, 7.2143215),
    10: (499.6, 7.302),
    14: (501.78982, 7.107012),
}
FOURTEEN_RESISTORS = (
    *(82.7045, 29.31145, 9.2825, 7.154042, 7.397769, 7.310225, 27.58697),
    *(26.55749, 24.70102, 22.80148, 20.82445, 16.44918, 11.4537, 9.471994),
)
STAGES = 2 + len(SEARCHES) + 2


class Found(NamedTuple):
    fitness: float
    resistance: float
    height: float
    evaluations: int = 0


@dataclass(frozen=True)
class Study:
    monopole: Monopole
    landscapes: dict[str, Landscape]
    searches: dict[tuple[str, int], Found]
    designs: dict[int, Response]  # solved directly, by figure
    port_errors: dict[int, float]  # the port method's greatest relative difference in impedance

    def peak(self, objective: str) -> Found:
        """The grid's best. Heights in one segment tie, and like the paper this takes their middle."""
        found = self.landscapes[objective]
        rows, columns = np.nonzero(found.values == found.values.max())
        return Found(found.values.max(), found.axes[0][rows].mean(), found.axes[1][columns].mean())

    def fitness(self, objective: str, resistance: float | Array, height: float) -> Array:
        points = np.column_stack(np.broadcast_arrays(np.atleast_1d(resistance), height))
        return self.monopole.fitness(points, get_arithmetic("float64"), Options(objective, "50"))


def run_study(resources: Resources, progress: Progress) -> Study:
    monopole = Monopole(resources)
    progress(0, STAGES, f"solving the monopole's 107 ports with {monopole.engine.name}")
    _ = monopole.ports
    progress(1, STAGES, "three 200 x 200 landscapes")
    landscapes = _landscapes(monopole)
    searches = {}
    for done, (objective, z0) in enumerate(SEARCHES, 2):
        progress(done, STAGES, f"CFO on {objective}, Z0 = {z0} ohms")
        searches[objective, z0] = _search(monopole, Options(objective, str(z0)))
    progress(STAGES - 2, STAGES, "six designs, solved directly")
    return Study(monopole, landscapes, searches, *_designs(monopole))


def _landscapes(monopole: Monopole) -> dict[str, Landscape]:
    """In float64: no trajectory hangs on their last bits, and the software 80-bit type would take minutes."""
    real = get_arithmetic("float64")
    axes, points = grid(monopole.instance(MONOPOLE.space(real, Options()), real, MONOPOLE.defaults), 200)
    data = monopole.by_ports(*load_of(points, real), real)
    return {name: Landscape(axes, figure_of_merit(name, data, 50).reshape(200, 200)) for name in OBJECTIVES}


def _search(monopole: Monopole, options: Options) -> Found:
    real = MONOPOLE.settings.real
    instance = monopole.instance(MONOPOLE.space(real, options), real, options)
    result = search(instance, MONOPOLE.settings)
    best = result.winner.best
    resistance, height = map(float, best.position)
    return Found(float(best.fitness / instance.scale), resistance, height, result.evaluations)


def _designs(monopole: Monopole) -> tuple[dict[int, Response], dict[int, float]]:
    direct, by_ports = {}, {}
    resistances, segments = load_of(np.array(list(SINGLE_RESISTORS.values())), get_arithmetic("float64"))
    for number, resistance, segment in zip(SINGLE_RESISTORS, resistances.tolist(), segments.tolist(), strict=True):
        direct[number] = monopole.solve_directly(resistance, segment)
        by_ports[number] = monopole.ports.solutions(
            [Load.new(tag=1, first=segment, last=segment, resistance=resistance)]
        )

    # Figure 11. Its frequency step is printed `.1.`; the text's sweep of 5 to 30 MHz needs 1.
    _, end, _, *controls = parse_deck(loaded_mono_cards(0, 1)).cards
    loads = [Load.new(tag=1, first=n, last=n, resistance=ohms) for n, ohms in enumerate(FOURTEEN_RESISTORS, 1)]
    bare = Deck((Wire.new(tag=1, segments=14, end=(0, 0, 10.668), radius=0.0254), end, *controls), name="Figure 11")
    direct[12] = solve(
        replace(bare, cards=(*bare.cards[:2], *loads, *controls)), engine=monopole.engine, average_gain=False
    )
    by_ports[12] = Ports(prepare(bare)[0], range(14), monopole.engine).solutions(loads)

    def error(number: int) -> float:
        return float(abs(Response(tuple(by_ports[number]), "").impedance / direct[number].impedance - 1).max())

    return direct, {number: error(number) for number in sorted(direct)}
