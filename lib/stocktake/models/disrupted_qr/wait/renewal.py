"""The renewal equation for the failures in a cycle, on equal cells or equally spaced points.

Orders fall due every interval. A cycle starts when a repair ends with an order waiting, and
stops at the next order that finds the machine down. Within it, all that matters about a
failure is its phase in the order interval. The expected number of failures at each phase
solves a renewal equation: the first failure, plus those that follow a repair short enough
to go unnoticed. With U the distribution of an up time wrapped round the interval, and G that of
a repair, the measure v of failures by phase satisfies

    v = U + U ⊛ (G ∗ v),

where ∗ stops at the end of the interval, since a repair that passes it is noticed, and ⊛ wraps
round. The book derives it in "How the library computes" (book/computing.md).
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy import fft, linalg
from scipy.sparse.linalg import LinearOperator, gmres

from stocktake.core.checks import Array, ConvergenceError
from stocktake.core.progress import pulse
from stocktake.distributions.durations import Duration
from stocktake.distributions.survival import table_of

DENSE_CELLS = 128  # up to here a dense solve is quicker than an iterative one

_RESIDUAL = 1e-10  # of the iterative solve, far below the error of the cells
_FFT_NOISE = 1e-14  # the equation magnifies it by the number of failures in a cycle
_MOST_RESTARTS = 25  # of GMRES, each after 20 steps


class Failures(NamedTuple):
    """Expected failures, by the time left until the next order."""

    by_cell: Array  # spread evenly over each of equal cells
    left: Array  # the times left of those that are placed exactly
    masses: Array  # and their expected numbers
    misplaced: float = 0.0  # how many may be on the wrong side of an order

    def orders(self, interval: float, up: Duration, repair: Duration) -> float:
        """The mean number of orders in a cycle that has these failures.

        By Wald's identity: a cycle is a whole number of up times and repairs, and it is also a
        whole number of intervals and one wait.
        """
        table = table_of(repair)
        wait = self.masses @ table(self.left, 1) if self.left.size else 0.0
        if cells := len(self.by_cell):
            wait += self.by_cell @ table.averages(np.linspace(0, interval, cells + 1), 1)
        failures = self.by_cell.sum() + self.masses.sum()
        return float(failures * (up.mean + repair.mean) - wait) / interval

    def per(self, orders: float) -> "Failures":
        by_cell, left, masses, misplaced = self
        return Failures(by_cell / orders, left, masses / orders, misplaced / orders)

    def moved(self, mass: float, interval: float) -> "Failures":
        """With ``mass`` failures moved from just after an order to just before one."""
        return self._replace(
            left=np.append(self.left, [0, interval]), masses=np.append(self.masses, [mass, -mass])
        )


def along(kernel: Array) -> Callable[[Array], Array]:
    """Convolution with ``kernel``. Row 0 is what stays in the interval, and row 1 what passes."""
    size = len(kernel)
    padded = fft.next_fast_len(2 * size, real=True)
    spectrum = fft.rfft(kernel, padded)
    return lambda v: fft.irfft(fft.rfft(v, padded) * spectrum, padded)[: 2 * size].reshape(2, size)


def around(kernel: Array) -> Callable[[Array], Array]:
    """Convolution with ``kernel`` round the circle."""
    straight = along(kernel)
    return lambda v: straight(v).sum(axis=0)


def renew(first: Array, onward: Array, unnoticed: Array) -> Array:
    """Solve v = first + onward ⊛ (unnoticed ∗ v)."""
    size = len(first)
    if size <= DENSE_CELLS:
        step = linalg.circulant(onward) @ linalg.toeplitz(unnoticed, np.zeros(size))
        return np.linalg.solve(np.eye(size) - step, first)
    # If repairs were noticed at random the whole equation would be circular, and one FFT would
    # solve it. Iterate only on the difference from that.
    noticed = 1 - np.cumsum(unnoticed).mean()
    moves = fft.rfft(onward)
    circular = 1 - moves * fft.rfft(unnoticed) * (1 - noticed)
    repaired, renewed = along(unnoticed), around(fft.irfft(moves / circular, size))

    def apply(v: Array) -> Array:
        pulse()
        inside, beyond = repaired(v)
        return v - renewed(noticed * inside - (1 - noticed) * beyond)

    solution, failed = gmres(
        LinearOperator((size, size), apply, dtype=float),
        fft.irfft(fft.rfft(first) / circular, size),
        rtol=_RESIDUAL + _FFT_NOISE / max(noticed, _RESIDUAL),
        maxiter=_MOST_RESTARTS,
    )
    if failed:
        raise ConvergenceError("time_to_failure and repair_time are too regular to resolve")
    return solution
