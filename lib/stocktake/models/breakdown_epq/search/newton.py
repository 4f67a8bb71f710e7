"""The local minima of the cost: a scan finds the valleys, and Newton's method descends them.

A valley narrower than the scan's steps could be missed.
"""

import numpy as np

from stocktake.core.checks import Array, ConvergenceError
from stocktake.models.breakdown_epq.search.space import HOPELESS, MOST_VALLEYS, Found, Space
from stocktake.numerics.optimise import descend, valleys

_MOVES = np.kron([[1, -1, 0, 0], [0, 0, 1, -1]], np.geomspace(1e-6, 0.25, 7))  # of x and y
_LEAST_GAIN = 1e-7  # relative: a hundredth of the accuracy of the costs
_MOST_MOVES = 500  # enough to cross the box at the longest move


def _compass_search(space: Space, item: int, point: Array, cost: float) -> tuple[Array, float]:
    """Move along one axis at a time, while that gains anything.

    A dear shortage and a fixed repair make a wall at the reorder point that covers the repair.
    Newton's method stops short of it, since every step that it tries goes through.
    """
    items = np.full(_MOVES.shape[1], item)
    for _ in range(_MOST_MOVES):
        trials = np.clip(point[:, None] + _MOVES, space.lower[:, items], space.upper[:, items])
        costs = space.cost(space.solvers.fine, trials[0], trials[1], items)
        if costs.min() >= cost - _LEAST_GAIN * abs(cost):
            return point, cost
        point, cost = trials[:, costs.argmin()], costs.min()
    raise ConvergenceError("the search for the lowest cost did not converge")


def valley_floors(space: Space) -> Found:
    """The local minima, any number for each item."""
    xs, ys = space.xs, space.ys
    scan = space.cost(space.solvers.rough, xs[:, None], ys[None], space.items)
    at, items = valleys(scan[:-1], most=MOST_VALLEYS)
    # The plateau has a valley of its own. Scanned with the rest, it would hide shallow ones.
    at = np.append(at, (len(xs) - 1) * len(ys) + scan[-1].argmin(axis=0))
    items = np.append(items, space.items)
    rows, columns = np.unravel_index(at, scan.shape[:2])
    kept = scan[rows, columns, items] <= HOPELESS * np.abs(scan.min(axis=(0, 1)))[items]
    rows, columns, items = rows[kept], columns[kept], items[kept]
    (x, y), cost = descend(
        lambda x, y, k: space.cost(space.solvers.fine, x, y, items[k]),
        np.array([xs[rows, items], ys[columns, items]]),
        lower=space.lower[:, items],
        upper=space.upper[:, items],
    )
    if not space.solvers.smooth:
        for k, item in enumerate(items):
            (x[k], y[k]), cost[k] = _compass_search(space, item, np.array([x[k], y[k]]), cost[k])
    return Found(np.exp(x), space.climb(y, items), cost, items)
