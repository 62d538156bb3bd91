"""Step (E) for software numbers, where every operation counts. The bits are those of `gravity.attracting_pairs`."""

from __future__ import annotations

from operator import attrgetter

import gmpy2
import numpy as np

from cfo_ref.cfo.arithmetic import Array
from cfo_ref.cfo.soft import X87, Soft

_bare = np.frompyfunc(attrgetter("value"), 1, 1)
_wrapped = np.frompyfunc(Soft, 1, 1)
_sqrt = np.frompyfunc(gmpy2.sqrt, 1, 1)


def soft_accelerations(position: Array, fitness: Array) -> Array:
    """Bare gmpy2 numbers are several times as fast as `Soft`, but they round as the current context says."""
    with X87.copy():  # for this thread, and only until the step is done
        return np.asarray(_wrapped(_distinct_pairs(_bare(position), _bare(fitness))))


def _distinct_pairs(position: Array, fitness: Array) -> Array:
    """Probes often coincide. Such twins feel the same pull and exert the same, so it is computed for the first."""
    first_at: dict[tuple[object, ...], int] = {}
    twin = np.array([first_at.setdefault((fitness[p], *position[p]), p) for p in range(len(position))])
    zero = gmpy2.mpfr(0)
    acceleration = np.empty_like(position)
    for p in first_at.values():
        fitter, in_order = np.unique(twin[fitness > fitness[p]], return_inverse=True)
        offset = position[fitter] - position[p]
        sum_sq = np.add.reduce(offset * offset, axis=1)  # on objects, numpy adds left to right
        pull = offset * (fitness[fitter] - fitness[p])[:, None] / _sqrt(sum_sq)[:, None]
        pull[sum_sq == 0] = zero
        acceleration[p] = np.add.reduce(pull[in_order], axis=0, initial=zero)
    return np.asarray(acceleration[twin])
