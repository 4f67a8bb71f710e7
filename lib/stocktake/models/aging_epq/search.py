"""The cheapest cycle. The search runs over log T₂, which gives everything else explicitly.

It starts well below the shortest of the times that could set the optimum: the classical EPQ's,
the one that balances setups against decay, and the age 1/√θ at which decay becomes fast.
"""

from typing import NamedTuple

import numpy as np

from stocktake.core.checks import Array
from stocktake.models.aging_epq.cycle import cycle
from stocktake.models.aging_epq.inputs import Inputs
from stocktake.numerics.optimise import minimise_on_grid, polish
from stocktake.numerics.ties import SAME_SUM

_MARGIN = 10  # the factor by which the grid extends past those times
_OLDEST = 9  # in units of 1/√θ: by then a run lasts e**40 drains
_POINTS = 64  # the cost is smooth in log T₂


class Best(NamedTuple):
    """The cost is infinite where it keeps falling as the cycle grows."""

    drain_time: Array
    production_time: Array
    cost: Array


def search(x: Inputs) -> Best:
    """The best cycle of each of a flat block of items."""

    def cost(log_drain: Array, *item: Array) -> Array:
        return np.sum(cycle(Inputs(*item), np.exp(log_drain)).costs, axis=0)

    d, slope = x.demand_rate, x.decay_slope
    idle = 1 - d / x.production_rate
    with np.errstate(divide="ignore"):
        classical = np.sqrt(2 * x.setup_cost * idle / (x.holding_cost * d))
        spoiled = np.cbrt(x.setup_cost / ((x.unit_cost + x.decay_cost) * d * slope))
        aged = 1 / np.sqrt(slope)
    shortest = np.minimum.reduce([classical, spoiled, aged]) / _MARGIN
    longest = np.where(slope > 0, _OLDEST * aged, _MARGIN * classical)
    grid = np.linspace(np.log(shortest), np.log(longest), _POINTS)
    items = x.named().values()  # SciPy's minimiser drops finished items from plain arrays
    log_drain, lowest = minimise_on_grid(cost, grid, *items)
    drain = np.exp(polish(cost, log_drain, *items))
    endless = cost(grid[-1], *items) <= lowest * (1 + SAME_SUM)
    return Best(drain, cycle(x, drain).production_time, np.where(endless, np.inf, lowest))
