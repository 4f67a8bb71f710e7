"""The cheapest policies of many items at once, when their waits are smooth in the interval.

With exponential times of means u and m, an order has to wait with chance
β = m / (u + m) × (1 - exp(-T/u - T/m)). With no lead time and no limits, the best cover is then

    c = m log max(1, β (π + (h + π̂) m) / (h (T + βm))).
"""

from collections.abc import Callable

import numpy as np

from stocktake.core.checks import Array, Value
from stocktake.models.disrupted_qr.cost.formula import unfilled
from stocktake.models.disrupted_qr.search.problem import Best, Problem
from stocktake.models.disrupted_qr.wait.convergence import SMOOTH
from stocktake.models.disrupted_qr.wait.distribution import Wait, chance_down, exponential_wait
from stocktake.models.disrupted_qr.wait.interpolation import WaitTable
from stocktake.numerics.optimise import minimise_on_grid

_POINTS = 24  # the closed form is smooth in log T
_CLOSED_STEP = 0.25  # in log T: a lead time can give it two valleys, but they are broad
_MOST_POINTS = 200  # bounds the memory of a block, should one item have a vast range
_MARGIN = 0.1  # in log T, so that an optimum on a bound has a grid point on each side
_CLOSED_SPARE = 1e-9  # of the share unfilled: far more than turning a cover into units can lose
_TABLE_SPARE = 4e-6  # and more than a table and ``fill_rate`` differ by


def _search(
    problem: Problem, wait: Callable[[Array, Array], Wait], availability: Value, step: float
) -> Best:
    """The best policy of each item. ``wait(intervals, items)`` gives their waits."""
    items = np.arange(np.size(problem.lead))
    if problem.interval is not None:
        interval = np.asarray(problem.interval)
    else:
        start, incumbent = problem.start(lambda interval: wait(interval, items))
        low, high = problem.intervals_below(incumbent, availability)
        span = np.nan_to_num(np.log(high / low)).max(initial=0)
        points = int(np.clip(span / step, _POINTS, _MOST_POINTS))
        grid = np.linspace(np.log(low) - _MARGIN, np.log(high) + _MARGIN, points)
        if problem.forbids:  # make sure that the grid has an interval that is allowed
            known = np.log(start)
            grid[np.abs(grid - known).argmin(axis=0), items] = known

        def cost(x: Array, which: Array) -> Array:
            which = np.broadcast_to(which, x.shape).astype(int)
            interval = np.exp(x)
            return np.asarray(problem.take(which).cost(interval, wait(interval, which)))

        interval = np.exp(minimise_on_grid(cost, grid, items)[0])
    cover = problem.best_cover(interval, found := wait(interval, items))
    return Best(interval, cover, problem.prices.parts(interval, cover, found).total, 0 * interval)


def exponential_optimum(problem: Problem, mean_up: Array, mean_repair: Array) -> Best:
    """The best policy of each of a flat block of items whose times are both exponential."""
    availability = 1 / (1 + mean_repair / mean_up)
    limits = problem.most_unfilled, problem.interval, problem.cover
    if np.any(problem.lead) or any(limit is not None for limit in limits):
        return _search(
            problem.stricter(_CLOSED_SPARE),
            lambda interval, which: exponential_wait(interval, mean_up[which], mean_repair[which]),
            availability,
            _CLOSED_STEP,
        )

    def policy(log_interval: Array, *item: Array) -> tuple[Array, Array]:
        """The cost and the cover, with the formula above put into the cost's."""
        order, holding, shortage, lateness, mean_up, mean_repair = item
        interval = np.exp(log_interval)
        down = chance_down(interval, mean_up, mean_repair)
        length = interval + down * mean_repair
        exposure = down * (shortage + (holding + lateness) * mean_repair)
        ratio = np.maximum(exposure / (holding * length), 1)
        cover = mean_repair * np.log(ratio)
        outage = mean_repair * (exposure / ratio - holding * down * mean_repair)
        return (order + holding * interval**2 / 2 + outage) / length + holding * cover, cover

    item = np.broadcast_arrays(*problem.prices, mean_up, mean_repair)
    incumbent, _ = policy(np.log(problem.prices.economic_interval), *item)
    low, high = problem.intervals_below(incumbent, availability)
    grid = np.linspace(np.log(low) - _MARGIN, np.log(high) + _MARGIN, _POINTS)
    log_interval, _ = minimise_on_grid(lambda *at: policy(*at)[0], grid, *item)
    cost, cover = policy(log_interval, *item)
    return Best(np.exp(log_interval), cover, cost, 0 * cost)


def interpolated_optimum(problem: Problem, table: WaitTable, step: float, items: Array) -> Best:
    """The best policies. The cost is NaN unless coarser cells and a sparser spline agree on it."""
    problem = problem.take(items).stricter(_TABLE_SPARE)
    best = _search(problem, lambda t, _: table.wait(t), table.supplier.availability, step)
    interval, good = np.asarray(best.interval), best.cover < table.covers[-2]
    waits = [*(table.wait(interval, grid=k) for k in range(3)), table.wait(interval, stride=2)]
    measures = [[np.array(problem.prices.parts(interval, best.cover, w)) for w in waits]]
    if (most := problem.most_unfilled) is not None:
        measures.append([np.array([unfilled(interval, best.cover, w), most]) for w in waits])
    for *found, sparse in measures:
        error = np.abs(sparse - found[-1]).sum(axis=0) / found[-1].sum(axis=0)
        good = good & SMOOTH.met_by(found) & (error < SMOOTH.earlier)
    return best._replace(cost=np.where(good, best.cost, np.nan))
