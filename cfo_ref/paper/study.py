"""The paper's computations, made again: four searches with their landscapes, and six designs."""

from __future__ import annotations

from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import numpy as np

from cfo_ref.cfo.arithmetic import Array, get_arithmetic
from cfo_ref.paper.searches import MONOPOLE, SEARCHES, Found, Search
from cfo_ref.parallel import process_pool
from cfo_ref.problems.monopole import Monopole, figure_of_merit, load_of
from cfo_ref.problems.problem import Options
from cfo_ref.problems.search import Landscape, grid
from cfo_ref.problems.search import search as run_search
from necio.cards import Deck, Load, Wire
from necio.engines import Engine
from necio.monopole import loaded_mono_cards
from necio.ports import Ports
from necio.reader import parse_deck
from necio.response import Response, Solution
from necio.solving import prepare, solve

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
GRID_POINTS = 200


class Designs(NamedTuple):
    """By figure."""

    direct: dict[int, Response]
    port_errors: dict[int, float]  # the port method's greatest relative difference in impedance


@dataclass(frozen=True)
class Study:
    monopole: Monopole
    landscapes: dict[Search, Landscape]
    searches: dict[Search, Found]
    designs: dict[int, Response]
    port_errors: dict[int, float]

    def peak(self, search: Search) -> Found:
        """The grid's best. Heights in one segment tie, and this takes their middle."""
        found = self.landscapes[search]
        rows, columns = np.nonzero(found.values == found.values.max())
        return Found(found.values.max(), found.axes[0][rows].mean(), found.axes[1][columns].mean())

    def fitness(self, search: Search, resistance: float | Array, height: float) -> Array:
        """Unscaled."""
        points = np.column_stack(np.broadcast_arrays(np.atleast_1d(resistance), height))
        return self.monopole.fitness(points, get_arithmetic("float64"), search.options)


def solve_designs(monopole: Monopole) -> Designs:
    """All the engine's work: the ports, and the six designs, which are solved both by ports and directly."""
    resistances, segments = load_of(np.array(list(SINGLE_RESISTORS.values())), get_arithmetic("float64"))
    loads = dict(zip(SINGLE_RESISTORS, zip(resistances.tolist(), segments.tolist(), strict=True), strict=True))
    by_ports = {number: monopole.ports.solutions([_resistor(*load)]) for number, load in loads.items()}
    with ThreadPoolExecutor(monopole.workers) as pool:
        solving = {number: pool.submit(monopole.solve_directly, *load) for number, load in loads.items()}
        fourteen = pool.submit(_fourteen_resistors, monopole.engine)
    direct = {number: response.result() for number, response in solving.items()}
    direct[12], by_ports[12] = fourteen.result()

    def error(number: int) -> float:
        return float(abs(Response(tuple(by_ports[number]), "").impedance / direct[number].impedance - 1).max())

    return Designs(direct, {number: error(number) for number in sorted(direct)})


def _resistor(ohms: float, segment: int) -> Load:
    return Load.new(tag=1, first=segment, last=segment, resistance=ohms)


def _fourteen_resistors(engine: Engine) -> tuple[Response, list[Solution]]:
    """Figure 11, directly and by ports. Its frequency step is printed `.1.`; the text's sweep needs 1."""
    _, end, _, *controls = parse_deck(loaded_mono_cards(0, 1)).cards
    wire = Wire.new(tag=1, segments=14, end=(0, 0, 10.668), radius=0.0254)
    loads = [_resistor(ohms, segment) for segment, ohms in enumerate(FOURTEEN_RESISTORS, 1)]
    direct = solve(Deck((wire, end, *loads, *controls), name="Figure 11"), engine=engine, average_gain=False)
    (bare,) = prepare(Deck((wire, end, *controls), name="Figure 11"))
    return direct, Ports(bare, range(14), engine).solutions(loads)


def run_study(monopole: Monopole, designs: Designs) -> Study:
    """The landscapes and the searches, side by side. They need the ports, and no more of the engine."""
    with process_pool(min(monopole.workers, 1 + len(SEARCHES))) as pool:
        landscapes = pool.submit(_landscapes, monopole)
        ends = dict(zip(SEARCHES, pool.map(partial(_end, monopole), SEARCHES), strict=True))
        return Study(monopole, landscapes.result(), ends, designs.direct, designs.port_errors)


def _landscapes(monopole: Monopole) -> dict[Search, Landscape]:
    """In float64: no trajectory hangs on their last bits, and the software 80-bit type would take minutes."""
    real = get_arithmetic("float64")
    axes, points = grid(monopole.instance(MONOPOLE.space(real, Options()), real, MONOPOLE.defaults), GRID_POINTS)
    data = monopole.by_ports(*load_of(points, real), real)
    values = {search: figure_of_merit(search.objective, data, search.z0) for search in SEARCHES}
    return {search: Landscape(axes, values[search].reshape(GRID_POINTS, GRID_POINTS)) for search in SEARCHES}


def _end(monopole: Monopole, search: Search) -> Found:
    real = MONOPOLE.settings.real
    instance = monopole.instance(MONOPOLE.space(real, search.options), real, search.options)
    return search.end_of(run_search(instance, MONOPOLE.settings))
