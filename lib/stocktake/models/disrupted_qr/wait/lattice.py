"""A cycle's failures when both times are whole numbers of one step, as in a rounded log.

If the interval is p/q steps, a failure has one of p phases, and the renewal equation on those
p points is exact. Any other interval has a fraction p/q so close to it that no failure or
restart in the first p steps of a cycle changes sides with an order. Each phase then stands for
one time, which we put at its true place. Only the cycles that last longer may be wrong.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np

from stocktake.core.checks import Array
from stocktake.distributions.durations import Duration
from stocktake.distributions.pieces import Atoms
from stocktake.models.disrupted_qr.wait.renewal import Failures, renew
from stocktake.numerics.ties import SAME_TIME, before, common_step, simplest_fraction, whole_periods

_LONGEST_CYCLE = 12  # in mean cycles: about one in 100,000 lasts longer
_ORDERS_PER_CELL = 128  # the most whose places on the lattice are worked out
_UNCORRECTED = 0.25  # the error of the Euler-Maclaurin term, as a share of it
_TRIOS = (np.arange(27).reshape(3, 9).T + 0.5) / 27  # probabilities of typical values, in threes


def _first_beyond(x: float, horizon: int) -> tuple[int, int]:
    """The first fraction on the Stern-Brocot path to ``x`` whose numerator passes ``horizon``."""
    a, b = float(x).as_integer_ratio()
    p, q, p_before, q_before = 1, 0, 0, 1
    while (whole := a // b) * p + p_before <= horizon:
        p, q, p_before, q_before = whole * p + p_before, whole * q + q_before, p, q
        a, b = b, a - whole * b
    whole = (horizon - p_before) // p + 1
    return whole * p + p_before, whole * q + q_before


def in_steps(interval: float, step: float) -> tuple[int, int]:
    """The interval as a fraction of steps, to within a tie."""
    return simplest_fraction(interval / step * (1 - SAME_TIME), interval / step * (1 + SAME_TIME))


def usual_step(up: Duration, repair: Duration) -> float:
    """The step to which most values of both times are rounded, or zero."""
    typical = np.hstack([up.isf(_TRIOS), repair.isf(_TRIOS)])
    return float(np.median([common_step(times) or 0 for times in typical]))


def on_points(up: Atoms, repair: Atoms, interval: float, points: int, upward: bool) -> Failures:
    """A cycle's failures if each time is rounded to one of so many points in an interval."""
    step = interval / points

    def rounded(times: Array) -> Array:
        below = whole_periods(times, step)
        return (below + upward * before(below * step, times)).astype(int)

    onward = np.bincount(rounded(up.values) % points, up.masses, points)
    unnoticed = np.bincount(np.minimum(rounded(repair.values), points), repair.masses, points + 1)
    counts = renew(onward, onward, unnoticed[:points])
    return Failures(np.zeros(0), interval - step * np.arange(points), counts)


@dataclass(frozen=True)
class Lattice:
    """Two stepped times and their common step."""

    up: Duration
    repair: Duration
    step: float

    @classmethod
    def of(cls, up: Duration, repair: Duration) -> Self | None:
        step = up.atoms and repair.atoms and common_step(np.append(up.edges, repair.edges))
        return cls(up, repair, step) if step else None

    def _counted(self, time: Duration) -> tuple[Array, Array]:
        assert time.atoms
        return np.round(time.atoms.values / self.step).astype(np.int64), time.atoms.masses

    def failures(self, interval: float, horizon: int) -> Failures:
        """The failures of one cycle, exact for at least its first ``horizon`` steps."""
        p, q = in_steps(interval, self.step)
        exact = p <= 2 * horizon
        if not exact:
            p, q = _first_beyond(interval / self.step, horizon)
        steps, masses = self._counted(self.up)
        onward = np.bincount(steps % p * (q % p) % p, masses, p)
        steps, masses = self._counted(self.repair)
        # A repair that ends just as an order falls due ends the cycle too, with no wait.
        unnoticed = np.bincount(np.minimum(steps * min(q, p), p), masses, p + 1)[:p]
        counts = renew(onward, onward, unnoticed)
        if exact:
            return Failures(np.zeros(0), interval * (1 - np.arange(p) / p), counts)
        times = np.arange(p) * pow(q, -1, p) % p * self.step
        failures = Failures(np.zeros(0), interval - times % interval, counts)
        # A longer cycle is seen as one that is p steps shorter, and has its phase jolted.
        seen = counts * (1 - np.cumsum(unnoticed)[::-1]) @ (times + failures.left)
        busy = interval * failures.orders(interval, self.up, self.repair)
        jolts, jolt = abs(busy - seen) / (p * self.step), abs(p * self.step / interval - q)
        per_jolt = max(counts.sum() * max(jolt, 1 / p), counts.max())
        return failures._replace(misplaced=jolts * per_jolt)


def euler_maclaurin(
    failures: Failures, interval: float, orders: float, step: float
) -> tuple[float, float]:
    """How many failures the cells put after an order that come before it, and that count's error.

    The cells count the failures of half a step between an order and the last point of the
    lattice before it. The true gap depends on the order, and is a whole step at a tie. Cells
    finer than the step err only at the orders that lie within their blur of a point.
    """
    cells = len(failures.by_cell)
    k = np.arange(1, min(_LONGEST_CYCLE * orders, _ORDERS_PER_CELL * cells) + 2)
    weights = (1 - 1 / max(orders, 1)) ** (k - 1)
    weights /= weights.sum()
    due, width = k * interval / step, interval / cells / step
    blurred = np.abs(due - np.round(due)) <= width * np.sqrt(1 + abs(failures.by_cell.sum()))
    excess = weights @ (blurred * (np.ceil(due * (1 - SAME_TIME)) - due - 0.5))
    per_step = abs(failures.by_cell[[0, -1]].mean()) / width
    return per_step * excess, _UNCORRECTED * per_step * (abs(excess) + np.linalg.norm(weights) / 2)
