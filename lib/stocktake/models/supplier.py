"""How often an order finds the supplier down, and how long it then waits.

Orders fall due every ``interval``. A cycle starts when a repair ends with an order waiting,
and stops at the next order that finds the machine down. Within it, all that matters about a
failure is its phase in the order interval. The expected number of failures at each phase
solves a renewal equation: the first failure, plus those that follow a repair short enough
to go unnoticed. We solve it on equal cells, with every transition averaged exactly.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np
from scipy import fft, linalg
from scipy.sparse.linalg import LinearOperator, gmres

from stocktake.numerics.checks import Array, ConvergenceError
from stocktake.numerics.durations import Duration
from stocktake.numerics.survival import table_of

TIE = 1e-12  # an order due at the very moment of a failure or a restart goes through


@dataclass(frozen=True)
class Delay:
    """The wait W of one order in the long run; W is zero if the supplier is up.

    ``tail(x, order)`` is P(W > x) for order 0, E(W - x)⁺ for order 1, and half of
    E(W - x)⁺² for order 2. Without a second moment, order 2 is right up to a constant.
    """

    tail: Callable[[Any, int], Any]


def exponential_delay(interval: Array, mean_up: Array, mean_repair: Array) -> Delay:
    """The closed form when both times are exponential, for any number of items."""
    down = (
        mean_repair
        / (mean_up + mean_repair)
        * -np.expm1(-interval * (1 / mean_up + 1 / mean_repair))
    )
    return Delay(lambda x, order: down * mean_repair**order * np.exp(-x / mean_repair))


def _certain_delay(wait: float, orders: float) -> Delay:
    return Delay(lambda x, k: (wait > x) * np.maximum(wait - x, 0) ** k / max(k, 1) / orders)


class Supplier:
    """One supplier with any up and repair times."""

    def __init__(self, up: Duration, repair: Duration) -> None:
        self.up, self.repair = up, repair
        self.mean_up, self.mean_repair = float(up.mean), float(repair.mean)
        self._up_table, self._repair_table = table_of(up), table_of(repair)
        self.delay = lru_cache(maxsize=32)(self._delay)

    def _delay(self, interval: float, cells: int) -> Delay:
        """The wait of an order, with an error that falls as the square of the cell width."""
        if self.up.fixed and self.repair.fixed:
            return self._clockwork(interval)
        table, edges = self._repair_table, np.linspace(0, interval, cells + 1)
        unnoticed = -np.diff(table.averages(edges, 0), prepend=1.0)
        if self.up.fixed:
            # The first failure has one exact phase, so it is kept apart from the cells.
            phase = max(self.mean_up - interval * np.floor(self.mean_up / interval * (1 + TIE)), 0)
            reached = np.clip((edges[1:] - phase) / edges[1], 0, 1)
            onward = _around(reached)
            restarts = -np.diff(table(np.maximum(edges - phase, 0), 0))
            first, exact = fft.irfft(fft.rfft(restarts) * fft.rfft(onward), cells), 1.0
        else:
            values, reached = self._up_table.wrapped(interval, cells)
            first, onward, phase, exact = np.diff(values), _around(reached), 0.0, 0.0
        failures = _renew(first, onward, unnoticed)[::-1]  # by time left until the next order

        def per_cycle(x: float, order: int) -> Array:
            in_cells = failures @ table.averages(edges + x, order)
            return in_cells + table(interval - phase + x, order) if exact else in_cells

        # Wald: a cycle is a whole number of up times and repairs, and ends after its wait.
        length = (failures.sum() + exact) * (self.mean_up + self.mean_repair)
        orders = (length - per_cycle(0, 1)) / interval
        return Delay(lambda x, order: per_cycle(x, order) / orders)

    def continuous_delay(self, interval: float) -> Delay:
        """The limit of the wait as orders become so frequent that they meet every repair."""
        return Delay(lambda x, order: interval / self.mean_up * self._repair_table(x, order))

    def _clockwork(self, interval: float) -> Delay:
        """Both times fixed: find the first order that is caught, if any ever is."""
        for count in (2**6, 2**12, 2**20):
            restart = np.arange(1, count) * (self.mean_up + self.mean_repair)
            due = np.floor((restart - self.mean_repair) / interval * (1 + TIE)) + 1
            caught = np.flatnonzero(restart * (1 - TIE) > due * interval)
            if caught.size:
                return _certain_delay((restart - due * interval)[caught[0]], due[caught[0]])
            if np.any(np.abs(restart / interval - np.round(restart / interval)) < TIE * due):
                break  # a repair ends just as an order is due: the pattern repeats
        return _certain_delay(0, 1)


supplier_of = lru_cache(maxsize=2)(Supplier)  # policies priced one after another share its work


def _around(reached: Array) -> Array:
    """Chances of moving 0, 1, … cells round the circle, from the cell means of the cdf."""
    moves = np.diff(reached, prepend=0.0)
    moves[0] += 1 - reached[-1]
    return moves


def _renew(first: Array, onward: Array, unnoticed: Array) -> Array:
    """Solve v = first + onward ⊛ (unnoticed ∗ v), the outer convolution being circular."""
    cells = len(first)
    if cells <= 128:
        step = linalg.circulant(onward) @ linalg.toeplitz(unnoticed, np.zeros(cells))
        return np.linalg.solve(np.eye(cells) - step, first)
    around, ahead = fft.rfft(onward), fft.rfft(unnoticed, 2 * cells)
    # If no repair were ever noticed the whole equation would be circular: precondition by that.
    noticed = 1 - np.cumsum(unnoticed).mean()
    circular = 1 - around * fft.rfft(unnoticed) * (1 - max(noticed, 1e-13))

    def precondition(v: Array) -> Array:
        return fft.irfft(fft.rfft(v) / circular, cells)

    def apply(w: Array) -> Array:
        v = precondition(w)
        restarts = fft.irfft(fft.rfft(v, 2 * cells) * ahead)[:cells]
        return v - fft.irfft(fft.rfft(restarts) * around, cells)

    operator = LinearOperator((cells, cells), apply, dtype=float)
    solution, failed = gmres(
        operator, first, rtol=1e-10 + 1e-14 / max(noticed, 1e-10), restart=100, maxiter=5
    )
    if failed:
        raise ConvergenceError("time_to_failure and repair_time are too regular to resolve")
    return precondition(solution)
