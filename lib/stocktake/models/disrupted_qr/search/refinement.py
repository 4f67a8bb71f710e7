"""The cheapest policy of one item: refine the scan's lowest valleys, and price each accurately.

Policies are compared by the cost and the fill rate that the model reports for them. So a step
over a tie, to the dear side of a jump, loses to the tie itself.
"""

from functools import cache

import numpy as np
from scipy import optimize

from stocktake.core.checks import Array, ConvergenceError, Value
from stocktake.models.advice import ROUNDING
from stocktake.models.disrupted_qr.cost.evaluation import converged_parts, converged_unfilled
from stocktake.models.disrupted_qr.cost.formula import CostParts
from stocktake.models.disrupted_qr.search.problem import SLACK, Best, Problem
from stocktake.models.disrupted_qr.search.scan import MOST_RIVALS, Scan
from stocktake.models.disrupted_qr.wait.convergence import Converged, converged
from stocktake.models.disrupted_qr.wait.distribution import Wait
from stocktake.models.disrupted_qr.wait.supplier import Supplier

_FINE_CELLS = 2048  # a cost that is not smooth has its valleys ranked again
_CLOSE = 1e-4  # relative: a finalist that is dearer by more than this cannot win
_BORDERLINE = 1e-3  # of the share unfilled: the scan keeps a tie that seems to miss by this much
_FLAT_PRECISION = 3e-5  # of the interval: a flat cost is then good to 1e-9
_KINK_PRECISION = 1e-6  # at a kink, or where the fill rate binds, the cost is not flat
_NUDGES = 1e-9 * 4.0 ** np.arange(14)  # relative, up to 7%, to secure a fill rate
_NEARBY = ROUNDING * np.array([0, -1, -0.1, 0.1, 1])  # several, as one may be another tie
_NOTHING = Best(np.nan, np.nan, np.inf, 0)


def _converged(supplier: Supplier, problem: Problem, interval: Value) -> Converged:
    def parts(wait: Wait) -> CostParts:
        return problem.prices.parts(interval, problem.best_cover(interval, wait), wait)

    return converged(supplier, interval, parts)


def _priced(supplier: Supplier, problem: Problem, interval: Value) -> Best:
    """An interval and its best cover, moved only if they would miss the fill rate."""
    wait = _converged(supplier, problem, interval).wait
    for nudge in (0, *_NUDGES):
        cover = problem.stricter(nudge).best_cover(interval, wait)
        # If the cover is held the interval must move, and a shorter one stays short of a tie.
        for factor in sorted({1 - nudge, 1 + nudge}) if problem.forbids else [1]:
            policy = problem.as_returned(interval * factor, cover)
            if problem.most_unfilled is not None:
                share, wait = converged_unfilled(supplier, *policy)
                if not problem.allows(share):
                    continue
            cost = converged_parts(problem.prices, supplier, *policy).total
            return Best(interval * factor, cover, cost, 0)
    return _NOTHING


def _foot(scan: Scan, problem: Problem, grid: Array, k: int) -> float:
    """The cheapest interval in the valley around ``grid[k]``, by Brent's method."""
    supplier, smooth = scan.supplier, scan.candidates.smooth
    cells = _converged(supplier, problem, grid[k]).cells if smooth else 0

    @cache
    def cost(interval: float) -> Value:
        if not smooth:
            return problem.cost(interval, supplier.approximate(interval, _FINE_CELLS))
        return problem.cost(interval, supplier.wait(interval, supplier.on_grid(interval, cells)))

    while cost(lowest := min(near := grid[max(k - 1, 0) : k + 2], key=cost)) < cost(grid[k]):
        k = int(np.searchsorted(grid, lowest))  # finer cells put the valley a little further on
    if supplier.both_stepped and not problem.forbids:
        return grid[k]  # such a cost has no smooth valley to descend
    precision = _FLAT_PRECISION if smooth and not problem.forbids else _KINK_PRECISION
    options = {"xatol": precision * grid[k]}
    found = optimize.minimize_scalar(cost, bounds=near[[0, -1]], options=options)
    return min(grid[k], found.x, key=cost)


def _cliff(supplier: Supplier, problem: Problem, best: Best) -> float:
    """The share by which a rounding of the interval can raise the cost, with the same cover."""
    costs = []
    for interval in best.interval * (1 + _NEARBY):
        wait = supplier.approximate(interval, _FINE_CELLS)
        # If the fill rate is lost there, count the cover that would restore it.
        cover = best.cover if problem.most_unfilled is None else problem.best_cover(interval, wait)
        costs.append(problem.prices.parts(interval, np.maximum(cover, best.cover), wait).total)
    return float(max(costs) / costs[0] - 1)


def _best_valley(supplier: Supplier, problem: Problem) -> Best:
    scan = Scan(supplier, problem.stricter(-_BORDERLINE * problem.forbids))
    smooth = scan.candidates.smooth
    grid, lowest = scan.rivals(MOST_RIVALS)
    # A valley at the edge of what is allowed may be just outside it on finer cells.
    cost = (problem._replace(most_unfilled=None) if problem.forbids else problem).cost
    ranked = sorted(
        (0 if smooth else cost(grid[k], supplier.approximate(grid[k], _FINE_CELLS)), k)
        for k in lowest
    )
    best, unpriced = _NOTHING, []
    for estimate, k in ranked:
        if estimate < best.cost * (1 + _CLOSE):
            try:
                found = _priced(supplier, problem, _foot(scan, problem, grid, k))
                best = min(best, found, key=lambda policy: policy.cost)
            except ConvergenceError as error:
                unpriced.append((estimate, error))
    if unpriced and best.cost > SLACK * unpriced[0][0]:  # no other is nearly as cheap
        raise unpriced[0][1]
    if smooth or best is _NOTHING:
        return best
    return best._replace(cliff=_cliff(supplier, problem, best))


def general_optimum(supplier: Supplier, problem: Problem) -> Best:
    held = problem.interval
    best = _best_valley(supplier, problem) if held is None else _priced(supplier, problem, held)
    if best is _NOTHING:
        raise ConvergenceError("no policy was found that is sure to reach fill_rate")
    return best
