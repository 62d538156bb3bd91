"""Central Force Optimization, as Richard Formato's listing has it.

>>> cfo_ref.maximize(lambda x: -(x[0] - 1) ** 2, [(-5, 5)]).x
>>> cfo_ref.optimize("yagi.nec", maximize="min(gain(90,0))", require=["max(vswr) <= 1.5"]).values
"""

from cfo_ref.api import maximize, minimize
from cfo_ref.cfo.settings import Settings
from cfo_ref.designing import optimize

__all__ = ["Settings", "maximize", "minimize", "optimize"]
