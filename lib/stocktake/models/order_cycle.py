"""The cost of a (Q, r) policy given the wait that an order meets, and the best such policy."""

from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np
from scipy import optimize

from stocktake.models.supplier import Delay, Supplier, exponential_delay
from stocktake.numerics.checks import Array, ConvergenceError
from stocktake.numerics.optimise import minimise_on_grid, valleys

_TOLERANCE = 1e-6
_MOST_CELLS = 2**17


@dataclass(frozen=True)
class Prices:
    """The buyer's costs, with stock measured by the time for which it covers demand."""

    order: Any
    holding: Any
    shortage: Any
    lateness: Any

    def parts(self, interval: Any, cover: Any, delay: Delay) -> Array:
        """Ordering, holding, backorder and backorder-time costs per unit time."""
        wait, late = delay.tail(0, 1), delay.tail(cover, 2)
        held = interval * (interval / 2 + cover) + cover * wait - (delay.tail(0, 2) - late)
        short = delay.tail(cover, 1)
        parts = self.order, self.holding * held, self.shortage * short, self.lateness * late
        return np.array([part / (interval + wait) for part in parts])

    def best_cover(self, interval: float, delay: Delay, scale: float) -> float:
        """The cost is convex in the reorder point: find where its slope is zero."""
        held = self.holding * (interval + delay.tail(0, 1))

        def slope(cover: float) -> float:
            saved = (self.holding + self.lateness) * delay.tail(cover, 1)
            return held - saved - self.shortage * delay.tail(cover, 0)

        if slope(0) >= 0:
            return 0.0
        upper = scale
        while slope(upper) < 0:
            upper *= 4
        return optimize.brentq(slope, 0, upper, xtol=1e-9 * scale, rtol=1e-9, maxiter=200)

    def intervals_below(self, cost: Any, availability: Any) -> tuple[Any, Any]:
        """Every interval that could cost less than ``cost`` lies between these two.

        Orders cost what they do in the EOQ model, for at least the time the supplier is up.
        """
        ceiling = 1.001 * cost / availability
        root = ceiling + np.sqrt(ceiling**2 - 2 * self.order * self.holding)
        return 2 * self.order / root, root / self.holding

    @property
    def economic_interval(self) -> Any:
        return np.sqrt(2 * self.order / self.holding)


def exponential_optimum(prices: Prices, mean_up: Array, mean_repair: Array) -> tuple[Array, ...]:
    """The best interval and cover, and their cost, for flat arrays of items."""

    def policy(log_interval: Array, *item: Array) -> tuple[Array, Array, Array]:
        order, holding, shortage, lateness, mean_up, mean_repair = item
        interval = np.exp(log_interval)
        down = exponential_delay(interval, mean_up, mean_repair).tail(0, 0)
        length = interval + down * mean_repair
        exposure = down * (shortage + (holding + lateness) * mean_repair)
        ratio = np.maximum(exposure / (holding * length), 1)
        cover = mean_repair * np.log(ratio)
        outage = mean_repair * (exposure / ratio - holding * down * mean_repair)
        cost = (order + holding * interval**2 / 2 + outage) / length + holding * cover
        return interval, cover, cost

    item = np.broadcast_arrays(*vars(prices).values(), mean_up, mean_repair)
    incumbent = policy(np.log(prices.economic_interval), *item)[2]
    ends = prices.intervals_below(incumbent, 1 / (1 + mean_repair / mean_up))
    grid = np.linspace(np.log(ends[0]) - 0.1, np.log(ends[1]) + 0.1, 24)
    return policy(minimise_on_grid(lambda *a: policy(*a)[2], grid, *item)[0], *item)


def _extrapolated(supplier: Supplier, interval: float, cells: int) -> Delay:
    coarse, fine = supplier.delay(interval, cells // 2), supplier.delay(interval, cells)
    return Delay(lambda x, order: (4 * fine.tail(x, order) - coarse.tail(x, order)) / 3)


def converged(
    prices: Prices, supplier: Supplier, interval: float, cover: float | None
) -> tuple[Array, int]:
    """Refine the cells until the cost stands still. With no ``cover``, use the best one.

    Returns the cost's parts, and the number of cells that was enough.
    """
    found: list[Array] = []
    cells = 32
    while cells <= _MOST_CELLS:
        delay = _extrapolated(supplier, interval, cells)
        x = prices.best_cover(interval, delay, supplier.mean_repair) if cover is None else cover
        found.append(prices.parts(interval, x, delay))
        changes = np.abs(np.diff(found[-3:], axis=0)).sum(axis=1) / found[-1].sum()
        if len(found) > 2 and changes[1] < _TOLERANCE and changes[0] < 8 * _TOLERANCE:
            return np.maximum(found[-1], 0), cells // 2
        cells *= 2
    raise ConvergenceError(
        "the cost did not settle to 1e-5: time_to_failure or repair_time has detail "
        "far finer than the time between orders"
    )


def _scan_grid(supplier: Supplier, low: float, high: float) -> Array:
    """Intervals close enough together to see each resonance with a regular machine."""
    up, repair = supplier.up, supplier.repair
    lower, median, upper = up.quartiles
    step = np.clip((upper - lower) / median / 4, 0.002, 0.15)
    grids = [np.geomspace(low, high, int(np.log(high / low) / step) + 5)]
    # A sharp end of the up time's range makes the cost ripple in 1 / interval.
    marks = [end for end in up.law.support() if 0 < end < np.inf]
    if step < 0.02:
        marks.append(median)
    for mark in set(map(float, marks)):
        count = (1 / low - 1 / high) * mark
        if count > 2000:
            raise ConvergenceError("time_to_failure is too regular over too many orders to search")
        grids.append(mark / np.arange(np.ceil(8 * mark / high), 8 * mark / low) * 8)
    if up.fixed and repair.fixed:  # the cost jumps where an order meets a failure or a restart
        period = supplier.mean_up + supplier.mean_repair
        for restart in period * np.arange(1, 2 + min(high / supplier.mean_repair, 20)):
            for event in (restart - supplier.mean_repair, restart):
                grids.append(event / np.arange(np.ceil(event / high), event / low))
    return np.unique(np.concatenate(grids))


def general_optimum(prices: Prices, supplier: Supplier) -> tuple[float, float, float]:
    """The best interval and cover, and their cost: scan all intervals, refine every rival."""

    def priced(interval: float, delay: Delay) -> tuple[float, float]:
        cover = prices.best_cover(interval, delay, supplier.mean_repair)
        return prices.parts(interval, cover, delay).sum(), cover

    def at(interval: float, cells: int) -> tuple[float, float]:
        return priced(interval, _extrapolated(supplier, interval, cells))

    start = float(prices.economic_interval)
    incumbent, cells = converged(prices, supplier, start, None)
    availability = 1 / (1 + supplier.mean_repair / supplier.mean_up)
    grid = _scan_grid(supplier, *prices.intervals_below(incumbent.sum(), availability))
    costs = np.array([priced(t, supplier.delay(t, min(cells, 128)))[0] for t in grid])
    rivals = []
    for k in valleys(costs[:, None], most=6)[0]:
        if costs[k] > 1.03 * costs.min():
            break
        # The ends of the bracket move out until the finer cells agree that it holds a minimum.
        cells = converged(prices, supplier, grid[k], None)[1]
        cost = cache(lambda interval, cells=cells: at(interval, cells)[0])
        while cost(min(bracket := grid[max(k - 1, 0) : k + 2], key=cost)) < cost(grid[k]):
            k = np.searchsorted(grid, min(bracket, key=cost))
        found = optimize.minimize_scalar(
            cost, bounds=bracket[[0, -1]], options={"xatol": 1e-6 * grid[k]}
        )
        interval = min(grid[k], found.x, key=cost)
        cover = at(interval, cells)[1]
        rivals.append((converged(prices, supplier, interval, cover)[0].sum(), interval, cover))
    cost, interval, cover = min(rivals)
    return interval, cover, cost
