"""Engines that differ from ours in the eighth digit, as two builds of NEC-2 do.

With the source at port 1 and a resistor R at port n, the port method comes down to

    In = Yn1 / (1 + R Ynn)        Vn = -R In        I1 = Y11 + Y1n Vn

so an engine is four tables of admittances, and many engines can answer in one pass.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from cfo_ref.cfo.arithmetic import Arithmetic, Array
from cfo_ref.paper.searches import Search
from cfo_ref.problems.monopole import figure_of_merit, load_of
from necio.monopole import get_nec_data
from necio.ports import Ports
from necio.response import gain_from_fields

SPREAD = 2e-8  # of each admittance's real and imaginary part, relative to its size


@dataclass(frozen=True)
class Measured:
    """The bare monopole as a real engine solved it, by segment and frequency."""

    admittances: Array  # first by kind: Y11, Y1n, Yn1, Ynn
    fields: Array  # last by direction and polarization

    @classmethod
    def of(cls, ports: Ports) -> Measured:
        y = ports.y.transpose(1, 2, 0)
        n = np.arange(len(y))
        feed = np.zeros_like(n)
        return cls(np.array([y[feed, feed], y[feed, n], y[n, feed], y[n, n]]), ports.fields.swapaxes(0, 1))

    def nearby(self, member: int) -> Array:
        """Each kind at each frequency, times 1 + SPREAD (a + jb). The normal a and b follow from `member` alone."""
        kinds, _, frequencies = self.admittances.shape
        stream = np.random.RandomState(member)  # the one generator whose numbers numpy promises to keep
        a, b = stream.standard_normal((2, kinds, 1, frequencies))
        return _times(self.admittances, 1 + SPREAD * (a + 1j * b))


class NearbyEngines:
    """Some members of the ensemble. What one answers does not depend on the others."""

    def __init__(self, measured: Measured, members: Sequence[int]) -> None:
        self.admittances = np.stack([measured.nearby(member) for member in members], axis=1)
        self.fields = measured.fields

    def fitness(self, search: Search, engine: Array, points: Array, real: Arithmetic) -> Array:
        """What the search sees at each point, on that point's engine: an index into the members."""
        resistance, segment = load_of(points, real)
        ohms, port = resistance[:, None], segment - 1
        y11, y1n, yn1, ynn = self.admittances[:, engine, port]

        load_current = yn1 / (1 + ohms * ynn)
        load_volts = -ohms * load_current
        feed_current = y11 + _times(y1n, load_volts)
        supplied = feed_current.real / 2
        lost = ohms * (load_current.real**2 + load_current.imag**2) / 2
        efficiency = 100 * (1 - lost / supplied)

        max_gain = np.empty(0)
        if search.objective == "f1":  # no other reads the gain, which costs more than all the rest
            fields = self.fields[0] + _times(self.fields[port], load_volts[..., None, None])
            max_gain = gain_from_fields(fields, supplied[..., None]).max(axis=-1)

        data = get_nec_data(1 / feed_current, efficiency, max_gain, real.array)
        return np.asarray(figure_of_merit(search.objective, data, real.number(search.z0)) * real(search.factor))


def _times(a: Array, b: Array) -> Array:
    """`a * b` may swap large operands to reuse one's memory, and a fused complex product is not commutative."""
    return np.asarray(np.multiply(a, b))
