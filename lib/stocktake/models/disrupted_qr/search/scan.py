"""Approximate costs over all the intervals that could be best, most densely around the lowest.

A grid misses the foot of each valley by more than neighbouring valleys differ. So it is refined by
successive halving: each round splits the gaps beside the lowest valleys, and keeps fewer of them.
"""

from collections.abc import Iterable

import numpy as np

from stocktake.core.checks import Array
from stocktake.models.disrupted_qr.search.candidates import COARSEST_STEP, RIPPLES, Candidates
from stocktake.models.disrupted_qr.search.problem import FORBIDDEN, Problem
from stocktake.models.disrupted_qr.wait.renewal import DENSE_CELLS, Failures
from stocktake.models.disrupted_qr.wait.supplier import Supplier
from stocktake.numerics.optimise import valleys

MOST_RIVALS = 6  # valleys left after the last round

_ERROR = 0.03  # relative: more than an approximate cost is out by
_CONTINUOUS = 1e-9  # of the shortest interval: orders this frequent meet every repair
_ZOOM = 3  # a closer scan spans this many of the last one's ripples on each side of the best
_ROUNDS = (96, 64, 48, 32, 24, 16, 12, 8, MOST_RIVALS)  # the gaps shrink faster than the field
_NARROWEST = 1e-6  # relative: a gap that is not worth splitting


class Scan:
    def __init__(self, supplier: Supplier, problem: Problem) -> None:
        self.supplier, self.problem, self.candidates = supplier, problem, Candidates(supplier)
        self._cells = DENSE_CELLS // 2 if self.candidates.smooth else DENSE_CELLS
        self._costs: dict[float, float] = {}
        start, _ = problem.start(lambda t: supplier.approximate(t, self._cells))
        self._visit([float(start)])
        if not self.candidates.smooth:  # a better first guess narrows a scan that must be fine
            self._visit(self.candidates.even(*self._range(), COARSEST_STEP))
        low, high = self._range()
        while True:
            self._visit(self.candidates.within(low, high))
            self._halve()
            # With the cover held, a fill rate may allow only narrow windows between the ties tried.
            if not self.candidates.skips(low, high, ties=problem.forbids):
                break
            best = min(self._costs, key=self._costs.__getitem__)
            ratio = (high / low) ** (_ZOOM / RIPPLES)
            low, high = best / ratio, best * ratio

    def _visit(self, intervals: Iterable[float]) -> None:
        for interval in set(intervals) - self._costs.keys():
            wait = self.supplier.approximate(interval, self._cells)
            self._costs[interval] = float(self.problem.cost(interval, wait))

    def _range(self) -> tuple[float, float]:
        """The intervals that could cost less than the best so far."""
        supplier, prices = self.supplier, self.problem.prices
        cost = (1 + _ERROR) * min(self._costs.values())
        low, high = map(float, self.problem.intervals_below(cost, supplier.availability))
        # However often we order, repairs cost what they would if we ordered continuously, less
        # what one order's worth of stock could save. That rules out most short intervals.
        tiny = _CONTINUOUS * low
        every_repair = Failures(np.zeros(0), np.zeros(1), np.array([tiny / supplier.mean_up]))
        unordered = self.problem._replace(prices=prices._replace(order=0), cover=None)
        spare = cost - unordered.cost(tiny, supplier.wait(tiny, every_repair))
        order = prices.order * supplier.availability
        shortest = 2 * order / (spare + np.sqrt(spare**2 + 4 * order * prices.holding))
        return max(low, float(shortest)), high

    def rivals(self, most: int) -> tuple[Array, Array]:
        """The intervals tried, and the positions of the lowest valleys that could yet win."""
        grid = np.array(sorted(self._costs))
        costs = np.array([self._costs[interval] for interval in grid])
        lowest, _ = valleys(costs[:, None], most=most)
        sides = costs[np.clip([lowest - 1, lowest + 1], 0, len(grid) - 1)].max(axis=0)
        foot = costs[lowest] - (sides - costs[lowest]) / 2  # no lower, if the valley is convex
        return grid, lowest[(foot <= (1 + _ERROR) * costs.min()) & (costs[lowest] < FORBIDDEN)]

    def _halve(self) -> None:
        for most in _ROUNDS:
            grid, lowest = self.rivals(most)
            if self.candidates.smooth and len(lowest) <= MOST_RIVALS:
                break
            starts = np.union1d(lowest[lowest > 0] - 1, lowest[lowest < len(grid) - 1])
            gaps = zip(grid[starts], grid[starts + 1], strict=True)
            self._visit(self.candidates.between(a, b) for a, b in gaps if b - a > _NARROWEST * b)
