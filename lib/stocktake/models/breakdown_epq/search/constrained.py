"""The cheapest policy of a block of items, with any variable held and any fill rate to reach.

The fill rate need not rise with the uptime or the reorder point: more stock decays faster, so the
machine runs more, and fails more. Nor need any shortage cost lead to a given fill rate. So the
search follows the limit itself. For each uptime it finds the reorder points that just meet it, and
then minimises over the uptime. The edge R = 0 competes, as it makes a corner with the limit.
"""

from functools import partial
from typing import NamedTuple

import numpy as np

from stocktake.core.checks import Array, ConvergenceError
from stocktake.models.breakdown_epq.cost.stock_curve import TINY
from stocktake.models.breakdown_epq.search.line_search import (
    SLACK,
    Priced,
    at_the_limit,
    cheapest_of,
    lowest,
)
from stocktake.models.breakdown_epq.search.newton import valley_floors
from stocktake.models.breakdown_epq.search.space import PROHIBITIVE, Found, Solver, Space

NO_LIMIT = 2.0  # a shortfall that every policy is well within

_MARGIN = 20 * SLACK  # aim this far inside the limit, so that no rounding leaves it unmet
_NONE_LOST = 5e-17  # a shortfall that leaves the fill rate at 1 in floating point
_NUDGES = np.array([-0.2, -1e-3, 0, 1e-3, 0.2])[:, None]  # of x or y: the search's error is less
_LIMIT_STEP = 1e-4  # of x, ends the search along the limit: the cost is within about its square

Best = tuple[Array, Array]  # uptimes and climbs; either may be infinite


class Terms(NamedTuple):
    """What each item's policy must meet. A variable that is free is ``None``."""

    shortfall: Array  # the most that is allowed
    uptime: Array | None
    climb: Array | None


class Search:
    def __init__(self, space: Space, terms: Terms) -> None:
        self.space, self.terms, self.items = space, terms, space.items
        self.rough, self.fine, self.exact = space.solvers[:3]
        self.endless = np.full(space.items.size, np.inf)
        self.xs = space.all_xs() if terms.uptime is None else space.xs[:1]
        self.ys = space.all_ys() if terms.climb is None else space.ys[:1]

    def only(self, items: Array) -> "Search":
        held = (value if value is None else value[items] for value in self.terms[1:])
        return Search(self.space.only(items), Terms(self.terms.shortfall[items], *held))

    def price(self, solver: Solver, uptime: Array, climb: Array, items: Array) -> Priced:
        cost, shortfall = self.space.outcome(solver, uptime, climb, items)
        most = np.maximum(self.terms.shortfall[items] * (1 - _MARGIN), _NONE_LOST)
        return Priced(cost, (shortfall - most) / (shortfall + most))

    def found(self, solver: Solver, uptime: Array, climb: Array, items: Array) -> Found:
        cost = self.price(solver, uptime, climb, items).allowed_cost if items.size else uptime
        return Found(uptime, climb, cost, items)

    def policy(self, x: Array, y: Array, items: Array) -> Best:
        """The policy at a place, whose coordinate is ignored for a variable that is held."""
        _, uptime, climb = self.terms
        return (
            np.exp(x) if uptime is None else uptime[items] + np.zeros_like(x),
            self.space.climb(y, items) if climb is None else climb[items] + np.zeros_like(y),
        )

    def place(self, uptime: Array, climb: Array) -> Array:
        """A policy's x and y, within the box."""
        place = [np.log(uptime), np.arcsinh(climb / self.space.unit)]
        return np.clip(place, self.space.lower, self.space.upper)

    def along_uptime(self, solver: Solver, climb: Array, xs: Array) -> Found:
        x, cost, items = lowest(lambda x, k: self.price(solver, np.exp(x), climb[k], k), xs)
        return Found(np.where(x < self.space.upper[0], np.exp(x), np.inf), climb, cost, items)

    def climb_line(self, solver: Solver, uptime: Array, items: Array, y: Array, k: Array) -> Priced:
        return self.price(solver, uptime[k], self.space.climb(y, items[k]), items[k])

    def along_climb(self, solver: Solver, uptime: Array, ys: Array) -> Found:
        y, cost, items = lowest(partial(self.climb_line, solver, uptime, self.items), ys)
        return Found(uptime, self.space.climb(y, items), cost, items)

    def along_the_limit(self) -> Found:
        def least(x: Array, items: Array) -> Found:
            uptime, items = (part.ravel() for part in np.broadcast_arrays(np.exp(x), items))
            line = partial(self.climb_line, self.fine, uptime, items)
            y, cost, _ = at_the_limit(line, self.ys[:, items])
            return Found(uptime, self.space.climb(y, items), cost, items)

        def line(x: Array, items: Array) -> Priced:
            return Priced(least(x, items).cost.reshape(x.shape), np.zeros(x.shape))

        return least(lowest(line, self.xs, _LIMIT_STEP).place, self.items)

    def or_unlimited(self, best: Found) -> Best:
        """Let running until a breakdown, and never stopping, compete. They win a tie."""
        plant, (_, uptime, climb), tie = self.space.plant, self.terms, self.space.solvers.tie
        if uptime is None:  # no shorter run is on the plateau
            k = np.flatnonzero(best.uptime * (plant.breakdown + plant.decay) > 1)
            endless = self.found(self.fine, self.endless[k], best.climb[k], k)
            best = cheapest_of(endless, best, tie=tie)
        if climb is None:
            best.climb[np.isinf(best.uptime) & (plant.breakdown <= TINY)] = 0  # it never restarts
            k = np.flatnonzero(self.space.may_never_stop(best.cost * (1 + tie)))
            never = self.found(self.fine, *self.policy(self.endless[k], self.endless[k], k), k)
            # If recoveries cannot fail, that policy leans on the assumption, and loses a tie.
            never.cost[plant.recovery_breakdown[k] == 0] *= 1 + 2 * tie
            best = cheapest_of(never, best, tie=tie)
        return best.uptime, best.climb

    def cheapest(self) -> Best:
        """The cheapest policy by the search's own solver. It breaks the limit if all do."""
        (shortfall, uptime, climb), fine = self.terms, self.fine
        if uptime is None and climb is None and np.all(shortfall == NO_LIMIT):
            return self.or_unlimited(cheapest_of(valley_floors(self.space)))
        if climb is not None:
            return self.or_unlimited(self.along_uptime(fine, climb, self.xs))
        if uptime is not None:
            return self.or_unlimited(self.along_climb(fine, uptime, self.ys))
        best = cheapest_of(
            self.along_uptime(fine, np.zeros(self.items.size), self.xs),
            self.along_the_limit(),
        )
        return self.or_unlimited(best)

    def corrected(self, uptime: Array, climb: Array) -> Found:
        """Move a policy to the limit as the exact solver has it, which differs a little."""
        groups = [self.found(self.exact, uptime, climb, self.items)]
        if not np.isinf(climb).all():  # never stopping has no neighbours
            near = self.place(uptime, climb)[:, None] + _NUDGES
            xs, ys = np.clip(near, self.space.lower[:, None], self.space.upper[:, None])
            if self.terms.climb is None:
                groups.append(self.along_climb(self.exact, uptime, ys))
            if self.terms.uptime is None:
                groups.append(self.along_uptime(self.exact, climb, xs))
        return cheapest_of(*groups)

    def safest(self) -> Found:
        """The policy with the highest fill rate, among those of the grids and never stopping."""
        space, items = self.space, self.items

        def shortfall(solver: Solver, x: Array, y: Array) -> Array:
            return space.outcome(solver, *self.policy(x, y, items), items)[1]

        scan = shortfall(self.rough, self.xs[:, None], self.ys[None])
        rows, columns = np.unravel_index(scan.reshape(-1, items.size).argmin(0), scan.shape[:2])
        listed = self.xs[rows, items], self.ys[columns, items]
        never = self.endless, np.where(space.may_never_stop(PROHIBITIVE), np.inf, 0)
        least = shortfall(self.fine, *listed) * (1 + space.solvers.tie)
        x, y = np.where(shortfall(self.fine, *never) <= least, never, listed)
        return self.found(self.exact, *self.policy(x, y, items), items)

    def on_target(self) -> Best:
        """The cheapest policy that meets the limit, or else the one that comes closest."""
        uptime, climb, cost, _ = self.corrected(*self.cheapest())
        if (left := np.flatnonzero(cost >= PROHIBITIVE)).size:
            uptime[left], climb[left], cost, _ = self.only(left).safest()
            if np.any(cost < PROHIBITIVE):
                raise ConvergenceError(
                    "fill_rate is too close to the best that any policy reaches for the search to "
                    "find the cheapest one: ask for a little less"
                )
        return uptime, climb
