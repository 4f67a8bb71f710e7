"""The cheapest allowed point on each of many lines through the policies.

Neither the cost nor the limit need be monotone or convex along a line. The best point is then an
end, the floor of a valley, or a place where the limit is just met. A grid brackets each of these.
"""

from collections.abc import Callable
from typing import NamedTuple, TypeVar

import numpy as np
from scipy.optimize import elementwise

from stocktake.core.checks import Array
from stocktake.models.breakdown_epq.search.space import HOPELESS, MOST_VALLEYS, PROHIBITIVE, Found
from stocktake.numerics.optimise import best_of_each, valleys
from stocktake.numerics.ties import SAME_SUM

SLACK = 1e-9  # an excess up to this counts as none, so that a root is allowed from either side

_ROOT_STEP = 1e-9  # ends the search for a root at which the excess jumps
_FLOOR_STEP = 1e-7  # ends the search of a valley that is too sharp for its cost to level out


class Priced(NamedTuple):
    cost: Array
    excess: Array  # over the limit, from -1 to 1

    @property
    def allowed_cost(self) -> Array:
        return np.where(self.excess <= SLACK, self.cost, PROHIBITIVE)


class Points(NamedTuple):
    """Places along lines. The cost is ``PROHIBITIVE`` where the limit is broken."""

    place: Array
    cost: Array
    lines: Array


Line = Callable[[Array, Array], Priced]  # of places, and the lines that their last axis runs over
Group = TypeVar("Group", Points, Found)


def cheapest_of(*groups: Group, tie: float = SAME_SUM) -> Group:
    """The cheapest of each line or item. A tie goes to the earlier group."""
    *_, cost, owners = columns = [np.concatenate(parts) for parts in zip(*groups, strict=True)]
    handicap = np.concatenate([np.full(len(g.cost), 1 + k * tie) for k, g in enumerate(groups)])
    best = best_of_each(cost * handicap, owners)
    return type(groups[0])(*(column[best] for column in columns))


def _on_the_grid(grid: Array, cost: Array, rows: Array | int) -> Points:
    lines = np.arange(grid.shape[1])
    return Points(grid[rows, lines], cost[rows, lines], lines)


def _priced(line: Line, place: Array, lines: Array) -> Points:
    return Points(place, line(place, lines).allowed_cost if place.size else place, lines)


def _roots(line: Line, grid: Array, scan: Priced) -> Points:
    """The allowed side of each place where a line crosses the limit."""
    allowed = scan.excess <= SLACK
    rival = np.minimum(scan.cost[:-1], scan.cost[1:]) <= HOPELESS * scan.allowed_cost.min(axis=0)
    at, lines = np.nonzero((allowed[:-1] != allowed[1:]) & rival)
    place = grid[at + allowed[at + 1, lines], lines]
    if at.size:
        found = elementwise.find_root(
            lambda t, k: line(t, k).excess,
            (grid[at, lines], grid[at + 1, lines]),
            args=(lines,),
            tolerances={"xatol": _ROOT_STEP, "xrtol": 0, "fatol": SLACK / 2},
        )
        side = np.where(found.f_bracket[0] <= 0, *found.bracket)
        # It fails only if rounding has changed the sign at an end, which is then the root.
        place = np.where(found.success, np.where(found.f_x <= SLACK / 2, found.x, side), place)
    return _priced(line, place, lines)


def _floors(line: Line, grid: Array, scan: Priced, step: float) -> Points:
    """The floors of the lowest valleys, whether the limit allows them or not."""
    at, lines = valleys(scan.cost, most=MOST_VALLEYS)
    inner = (at > 0) & (at < len(grid) - 1)
    inner &= scan.cost[at, lines] <= HOPELESS * scan.allowed_cost.min(axis=0)[lines]
    at, lines = at[inner], lines[inner]
    place = grid[at, lines]
    if at.size:
        found = elementwise.find_minimum(
            lambda t, k: line(t, k).cost,
            [grid[at + shift, lines] for shift in (-1, 0, 1)],
            args=(lines,),
            tolerances={"xatol": step, "xrtol": 0, "frtol": SAME_SUM},
        )
        # It fails only on a plateau, where rounding decides which point is the lowest.
        place = np.where(found.success, found.x, place)
    return _priced(line, place, lines)


def at_the_limit(line: Line, grid: Array) -> Points:
    """The cheapest of each line's start and the places where it just meets the limit."""
    scan = line(grid, np.arange(grid.shape[1]))
    return cheapest_of(_on_the_grid(grid, scan.allowed_cost, 0), _roots(line, grid, scan))


def lowest(line: Line, grid: Array, step: float = _FLOOR_STEP) -> Points:
    """The cheapest allowed point of each line. ``grid`` has shape (places, lines)."""
    scan = line(grid, np.arange(grid.shape[1]))
    cost = scan.allowed_cost
    listed = _on_the_grid(grid, cost, cost.argmin(axis=0))
    return cheapest_of(listed, _roots(line, grid, scan), _floors(line, grid, scan, step))
