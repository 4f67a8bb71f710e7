"""The cost of some plants over all their policies, in the coordinates that the searches use.

These are x = log τ and y, where the climb to the reorder point is unit × sinh(y): even steps
near zero, and geometric ones further out. Items run along the last axis.
"""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple, Self

import numpy as np

from stocktake.core.batches import item_by_item
from stocktake.core.checks import Array, Value
from stocktake.distributions.durations import Duration
from stocktake.models.breakdown_epq.cost import exponential_repair
from stocktake.models.breakdown_epq.cost.cycle import Prices, Rates, shortfall_prices
from stocktake.models.breakdown_epq.cost.stock_curve import NEVER, TINY, Plant
from stocktake.models.breakdown_epq.cost.volterra import LayeredPlant
from stocktake.numerics.ties import SAME_SUM

PROHIBITIVE = 1e100  # the cost far above the level that the machine can hold, which never pays
MOST_VALLEYS = 3  # refined for each item
HOPELESS = 2  # refining cannot make up for a point that is this many times dearer than the best

_SCAN_DENSITY, _DESCENT_DENSITY = 2, 6  # Gauss nodes per factor of e: to rank, then to refine
_SCAN_LAYERS, _DESCENT_LAYERS = 24, 64  # the same for a general repair time
_LAYERED_TIE = 3e-6  # costs this close may differ only in how their layers lie

_UPTIMES, _CLIMBS = 15, 20  # the scan's grid
_SHORTEST = 20  # the scan starts this many times below the classical uptime or the mean life
_LONGEST = 1000  # and ends this many times above the classical uptime,
_MOST_LIVES = 6  # or at this many mean lives, which one run in 400 reaches
_UNIT = 4  # the even steps are this many times finer than the shortest scale of the climb
_HIGHEST = 100  # the scan ends this many times above any climb that the costs suggest
_BEYOND_THE_SCAN = 1e4  # a search may go this many times higher still,
_CEILING = 30  # but not past this many times 1/θ, where the level is within 1e-13 of its limit
_BELOW_THE_SCAN = 20  # and this many e-folds below the shortest uptime
_OUTER_POINTS = 5  # on a line, between each end of the scan and the end of the search
_NEAR_ZERO = 1e-4  # of a step: a point that shows whether the cost falls as R leaves zero

Solver = Callable[[Plant, Array, Array], Rates]  # of uptimes and climbs


class Solvers(NamedTuple):
    rough: Solver  # to rank policies
    fine: Solver  # to refine them
    exact: Solver  # the lost demand as ``fill_rate`` finds it
    smooth: bool  # whether the cost is known to have no sudden change of curvature
    tie: float  # a policy with no limit is preferred to one that is cheaper by less than this


class Found(NamedTuple):
    """Policies, any number of them for each item."""

    uptime: Array
    climb: Array
    cost: Array
    items: Array


def exponential_solvers() -> Solvers:
    rough, fine = (
        partial(exponential_repair.rates, density=n) for n in (_SCAN_DENSITY, _DESCENT_DENSITY)
    )

    def exact(plant: Plant, uptime: Array, climb: Array) -> Rates:
        return exponential_repair.converged(plant, shortfall_prices(plant), uptime, climb)

    return Solvers(rough, fine, exact, smooth=True, tie=SAME_SUM)


def general_solvers(plant: Plant, repair: Duration) -> Solvers:
    """The solvers of one item, which ignore the plant that they are given."""
    layered = LayeredPlant(plant, repair)

    def solve(layers: int, _: Plant, uptime: Array, climb: Array) -> Rates:
        rates = np.array(layered.extrapolated(uptime, climb, layers))
        return Rates(*np.where(np.isfinite(rates).all(axis=0), rates, PROHIBITIVE**2))

    def exact(_: Plant, uptime: Array, climb: Array) -> Rates:
        return item_by_item(partial(layered.converged, shortfall_prices(plant)), uptime, climb)

    rough, fine = partial(solve, _SCAN_LAYERS), partial(solve, _DESCENT_LAYERS)
    return Solvers(rough, fine, exact, smooth=False, tie=_LAYERED_TIE)


class Space:
    """A flat block of items, with the grid to scan and the box to search for each."""

    def __init__(self, plant: Plant, prices: Prices, solvers: Solvers) -> None:
        self.plant, self.prices, self.solvers = plant, prices, solvers
        self.items = np.arange(prices.setup.size)
        surplus = plant.production - plant.demand
        area_price = prices.holding * surplus * plant.production / plant.demand / 2
        setup = np.maximum(prices.setup, TINY)
        classical = np.sqrt(setup / area_price)
        uptimes = np.geomspace(
            np.minimum(classical, 1 / plant.breakdown) / _SHORTEST,
            np.minimum(_LONGEST * classical, _MOST_LIVES / plant.breakdown),
            _UPTIMES,
        )
        self.xs = np.log(np.vstack([uptimes, NEVER / plant.breakdown]))
        covered = plant.mean_repair * plant.demand / surplus
        at_stake = setup + prices.repair + prices.shortage * plant.demand * plant.mean_repair
        highest = _HIGHEST * np.maximum(covered, np.sqrt(at_stake / area_price))
        self.unit = unit = np.minimum(covered, 1 / (plant.decay + plant.recovery_breakdown)) / _UNIT
        ceiling = np.arcsinh(np.minimum(_CEILING / plant.decay, _BEYOND_THE_SCAN * highest) / unit)
        self.ys = np.linspace(0, np.minimum(np.arcsinh(highest / unit), ceiling), _CLIMBS)
        self.lower = np.array([self.xs[0] - _BELOW_THE_SCAN, 0 * ceiling])
        self.upper = np.array([self.xs[-1], ceiling])

    def _prices_of(self, items: Array) -> Prices:
        setup, repair, holding, shortage, _ = self.prices
        return Prices(setup[items], repair[items], holding[items], shortage[items])

    def only(self, items: Array) -> Self:
        return type(self)(self.plant.map(lambda v: v[items]), self._prices_of(items), self.solvers)

    def climb(self, y: Value, items: Array) -> Array:
        return self.unit[items] * np.sinh(y)

    def all_xs(self) -> Array:
        """The scan's uptimes, and more to both ends of the box."""
        below = np.linspace(self.lower[0], self.xs[0], _OUTER_POINTS, endpoint=False)
        above = np.linspace(self.xs[-2], self.xs[-1], _OUTER_POINTS + 1)
        return np.vstack([below, self.xs[:-2], above])

    def all_ys(self) -> Array:
        """The scan's climbs, and more to the end of the box."""
        above = np.linspace(self.ys[-2], self.upper[1], _OUTER_POINTS + 1)
        return np.vstack([self.ys[0], _NEAR_ZERO * self.ys[1], self.ys[1:-2], above])

    def outcome(self, solver: Solver, uptime: Array, climb: Array, items: Array) -> list[Array]:
        """The cost, and the share of demand that is lost."""
        plant = self.plant.map(lambda v: v[items])
        rates = solver(plant, uptime, climb)
        cost = self._prices_of(items).of(rates)
        return [np.minimum(cost, PROHIBITIVE), np.clip(rates.lost / plant.demand, 0, 1)]

    def cost(self, solver: Solver, x: Array, y: Array, items: Array) -> Array:
        return self.outcome(solver, np.exp(x), self.climb(y, items), items)[0]

    def may_never_stop(self, cost: Value) -> Array:
        """Where a machine that never stops settles at a level, and might cost less than ``cost``.

        It must pay for its breakdowns, and for the stock whose decay uses up what it has spare.
        """
        plant, (setup, repair, holding, _, _) = self.plant, self.prices
        breakdowns = plant.recovery_breakdown / (1 + plant.recovery_breakdown * plant.mean_repair)
        least = (setup + repair) * breakdowns + holding * np.maximum(plant.spare, 0) / plant.decay
        return ((plant.decay > TINY) | (plant.spare < 0)) & (least <= cost)
