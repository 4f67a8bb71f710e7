"""Dips below the reorder point, for any repair time.

Cut the stock axis into layers. A repair takes the stock down through a layer if it outlasts
the fall from where it began, and each such crossing has to be climbed back. If the machine
can fail on that climb, it crosses lower layers again: a Volterra equation, solved from the
bottom layer up. With a_i the totals of one crossing of layer i, f_i the failures expected on
the climb through it, and p_ij the chance that a repair begun in it crosses layer j, the totals
that such a crossing leads to are

    v_i = a_i + f_i (e_i + Σ p_ij v_j),    over j ≤ i,

where e_i is what such a repair spends at zero stock. Both p and e are exact means over the
layers, so the error falls as the square of their thickness, and Richardson's rule removes that
term. What is left falls as the fourth power for a smooth distribution. For a stepped one it
falls as the cube, and unevenly, since it depends on where in its layer each step lies.

The book derives the equation in "How the library computes" (book/computing.md).
"""

from functools import cache, partial
from typing import NamedTuple

import numpy as np
from scipy import linalg

from stocktake.core.batches import in_blocks
from stocktake.core.checks import Array, ConvergenceError, Value
from stocktake.core.progress import pulse
from stocktake.distributions.durations import Duration
from stocktake.models.breakdown_epq.cost.crossings import Crossings
from stocktake.models.breakdown_epq.cost.cycle import Dip, Prices, Rates, cycle_rates, run_totals
from stocktake.models.breakdown_epq.cost.stock_curve import Plant
from stocktake.numerics.quadrature import extrapolate, graded

_LAYERS = (16, 32, 64, 128, 256, 512, 1024, 2048)  # the last takes 32 MB a matrix
_TOLERANCE = 2e-6  # between two extrapolations: a fifth of the 1e-5 that is promised
# An uneven error lets two extrapolations agree by luck. So the two before them must agree too,
# as closely as an error that falls as the cube allows.
_EARLIER_TOLERANCE = 8 * _TOLERANCE
_RUN_DENSITY = 8  # nodes per factor of e, which leaves the layers as the only error
_MOST_PAIRS = 2**17  # of layers, over all the policies priced at once: 1 MB an array

# A layer in which each failure leads to another, or more, is all but never left. With few layers
# that is too rough even to rank policies by, and the result is NaN.
_LEAST_ESCAPE, _FEWEST_TRUSTED = 1e-6, 32
# Once a recovery takes this many failures, the cycle is all recovery, and a higher reorder point
# changes nothing.
_ENDLESS_FAILURES, _COUNTING_LAYERS = 1e12, 256
# Past the level that the machine can hold, each mean life multiplies the failures by at most e.
# So the trials start log(1e12) lives beyond it, and go in small steps up to 3,000 times as far.
_TRIAL_LIVES = 27 * 1.4 ** np.arange(25)


class _Layers(NamedTuple):
    """The layers below some reorder points, which are on the first axis."""

    falls: Array  # the edges, as times to fall to zero
    totals: Array  # what one crossing leads to: a row for each layer, a column for each of ``Dip``


class LayeredPlant:
    """One plant with any repair time."""

    def __init__(self, plant: Plant, repair: Duration) -> None:
        self.plant, self._crossings = plant, Crossings(repair)
        self._trials = plant.balance() + _TRIAL_LIVES / plant.breakdown
        self._failures = cache(self._count_failures)

    def _empty(self, falls: Array) -> Array:
        """The totals spent at zero stock, per repair begun in each layer."""
        out = self._crossings.time_empty(falls)
        return np.stack(Dip(out, area=0 * out, lost=self.plant.demand * out, failures=0 * out), -1)

    def _solve(self, climb: Array, layers: int) -> _Layers:
        plant = self.plant
        half = graded(climb / 2, plant.shortest_scale(0.0), np.linspace(0, 1, layers // 2 + 1))
        climbs = np.concatenate([half, climb - half[-2::-1]]).T
        levels = plant.level(climbs)
        falls = plant.fall(levels)
        time = np.diff(climbs) + np.diff(falls)
        failures = plant.recovery_breakdown * np.diff(climbs)
        area = time * (levels[:, 1:] + levels[:, :-1]) / 2
        totals = np.stack(Dip(length=time, area=area, lost=0 * time, failures=failures), axis=-1)
        if plant.recovery_breakdown:
            totals += failures[..., None] * self._empty(falls)
            systems = np.eye(layers) - failures[..., None] * self._crossings.chances(falls)
            least = _LEAST_ESCAPE if layers >= _FEWEST_TRUSTED else np.nan
            for system, total in zip(systems, totals, strict=True):
                np.fill_diagonal(system, np.where(system.diagonal() > 0, system.diagonal(), least))
                total[:] = linalg.solve_triangular(system, total, lower=True, check_finite=False)
        return _Layers(falls, totals)

    def _count_failures(self, climb: float) -> float:
        """The failures in a recovery from an empty store."""
        pulse()
        with np.errstate(all="ignore"):
            totals = self._solve(np.array([climb]), _COUNTING_LAYERS).totals
        return float(np.sum(Dip(*totals.T).failures))

    def _within_reach(self, climb: Array) -> Array:
        """Cut climbs short at one that all but never ends. Policies beyond it are all the same."""
        if self.plant.recovery_breakdown:
            for trial in self._trials[self._trials < climb.max(initial=0)]:
                if not self._failures(trial) < _ENDLESS_FAILURES:
                    return np.minimum(climb, trial)
        return climb

    def _dip(self, layers: int, finest: Value, uptime: Array, climb: Array) -> Dip:
        """The mean dip of a cycle, for a flat block of policies."""
        pulse()
        plant = self.plant
        scale = np.minimum(plant.shortest_scale(climb), finest)
        x = graded(uptime, scale, np.linspace(0, 1, layers + 1))
        floor = plant.level(climb)
        above = plant.fall(plant.rise(climb, x), floor).T
        failures = np.exp(-plant.breakdown * x[:-1].T) * -np.expm1(-plant.breakdown * np.diff(x.T))
        failures = failures[:, None]
        totals = failures @ self._empty(above + plant.fall(floor)[:, None])
        if (dips := climb > 0).any():
            climbs, which = np.unique(climb[dips], return_inverse=True)
            falls, crossing = (part[which] for part in self._solve(climbs, layers))
            chances = self._crossings.chances(above[dips], falls - falls[:, -1:])
            totals[dips] += failures[dips] @ chances @ crossing
        return Dip(*totals[:, 0].T)

    def rates(self, uptime: Value, climb: Value, layers: int, finest: Value = np.inf) -> Rates:
        """The rates of any policies, with this many layers above the reorder point and below it.

        Those above are graded from a running time of ``finest``, if the plant has no shorter scale.
        """
        plant = self.plant
        uptime, climb = np.broadcast_arrays(*plant.bounded(uptime, climb))
        climb = np.asarray(self._within_reach(climb))
        size = max(_MOST_PAIRS // layers**2, 1)
        with np.errstate(over="ignore", invalid="ignore"):
            dip = in_blocks(partial(self._dip, layers, finest), uptime, climb, size=size)
            return cycle_rates(plant, uptime, run_totals(plant, uptime, climb, _RUN_DENSITY), dip)

    def extrapolated(self, uptime: Value, climb: Value, layers: int) -> Rates:
        """The rates, from this many layers and half as many."""
        fine, coarse = (self.rates(uptime, climb, n) for n in (layers, layers // 2))
        return Rates(*extrapolate(fine, coarse))

    def _exposure(self, climb: Value) -> Value:
        """The running time from a reorder point until the stock outlasts every repair, if it must.

        Nearly all the shortages may begin within it, however short it is.
        """
        plant = self.plant
        with np.errstate(over="ignore", invalid="ignore"):
            cover = plant.demand * np.expm1(plant.decay * self._crossings.longest) / plant.decay
            time = plant.climb(cover) - climb
        return time if time > 0 else np.inf

    def converged(self, prices: Prices, uptime: Value, climb: Value) -> Rates:
        """Double the layers until one policy's cost stands still."""
        found: list[Rates] = []
        exposure = self._exposure(climb)
        for layers in _LAYERS:
            found.append(self.rates(uptime, climb, layers, exposure))
            if len(found) > 3:
                better = extrapolate(found[-3:], found[-4:-1])
                earlier, last = prices.of(Rates(*np.abs(np.diff(better, axis=0)).T))
                cost = prices.of(Rates(*better[-1])) + prices.overhead
                if last <= _TOLERANCE * cost and earlier <= _EARLIER_TOLERANCE * cost:
                    return Rates(*np.maximum(better[-1], 0))
        raise ConvergenceError(
            f"the result did not settle to 1e-5 on {_LAYERS[-1]:,} layers of stock: "
            "reorder_point or uptime spans too many repairs or breakdowns"
        )
