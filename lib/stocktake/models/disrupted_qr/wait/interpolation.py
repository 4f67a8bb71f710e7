"""One table of waits for all the items of a supplier whose distributions are smooth.

We solve for the wait on a grid of intervals, tabulate its tails on a grid of covers, and join
their logarithms by a spline.
"""

from dataclasses import dataclass
from functools import cache

import numpy as np
from scipy.interpolate import NdBSpline, make_interp_spline
from scipy.optimize import elementwise

from stocktake.core.checks import Array, ConvergenceError, Value
from stocktake.models.disrupted_qr.wait.convergence import FEWEST_CELLS
from stocktake.models.disrupted_qr.wait.distribution import Tails, Wait
from stocktake.models.disrupted_qr.wait.supplier import Supplier

_DEGREE = 5  # halving the spacing then divides the spline's error by 64
_COVERS = 80  # gaps in the coarsest table
_SHORT_COVER = 0.02  # of the median repair: covers are spaced evenly below it, by ratios above
_RAREST = 1e-8  # the table ends at a repair this rare; an item that covers more is left out
_NOISE = 1e-14  # of a tail's value at zero: the floor under its logarithm
_END_POINTS = 6  # beyond the intervals asked for, on each side: a spline is worst at its ends
_MOST_INTERVALS = 1000  # in one table, which then takes about as long as 100 searches


@dataclass(frozen=True, kw_only=True)
class _Interpolated(Wait):
    spline: NdBSpline
    log_interval: Array
    end: float  # the last place in the table; the cover there is scale × (exp(end) - 1)

    def root(self, per_time: Value, per_chance: Value, level: Value) -> Value:
        def excess(place: Array, log_interval: Array, per_time: Array, per_chance: Array) -> Array:
            tails = np.exp(self.spline(np.stack(np.broadcast_arrays(log_interval, place), -1)))
            return np.log(per_chance * tails[..., 0] + per_time * tails[..., 1])

        inside = per_time * self.at_zero.mean + per_chance * self.at_zero.chance > level
        given = np.broadcast_arrays(self.log_interval, per_time / level, per_chance / level)
        place = np.zeros(np.shape(inside))
        if np.any(inside):
            args = [values[inside] for values in given]
            found = elementwise.find_root(excess, (0.0, self.end), args=args)
            place[inside] = np.where(found.success, found.x, self.end * (found.f_bracket[1] > 0))
        return self.scale * np.expm1(place)


class WaitTable:
    """Rows are ``step / fineness`` apart in log T, and are added as they are needed."""

    def __init__(self, supplier: Supplier, step: float, fineness: int) -> None:
        self.supplier, self._step = supplier, step / fineness
        self._cells = [n * FEWEST_CELLS * fineness for n in (1, 2, 4)]
        self._scale = _SHORT_COVER * float(supplier.repair.quartiles.median)
        end = np.log1p(supplier.repair.isf(_RAREST) / self._scale)
        self._places = np.linspace(0, end, _COVERS * fineness + 1)
        self.covers = self._scale * np.expm1(self._places)
        self._ends: tuple[int, ...] = ()
        self._row, self._spline = cache(self._tabulate), cache(self._fit)

    def _tabulate(self, k: int) -> Array:
        """The logarithms of the tails at one interval, on each of the three grids."""
        supplier, interval = self.supplier, np.exp(k * self._step)
        waits = (supplier.wait(interval, supplier.on_grid(interval, n)) for n in self._cells)
        tails = np.array([np.array(wait.tails(self.covers)).T for wait in waits])
        if not np.all(tails[:, 0] > 0):
            raise ConvergenceError("a wait is too rare to tabulate")
        return np.log(np.maximum(tails, _NOISE * tails[:, :1]))

    def _fit(self, first: int, last: int, grid: int, stride: int) -> NdBSpline:
        points = np.arange(first, last + 1, stride)
        values = np.array([self._row(k)[grid, ::stride] for k in points], order="C")
        across = make_interp_spline(self._places[::stride], values, _DEGREE, axis=1)
        along = make_interp_spline(points * self._step, across.c, _DEGREE, axis=1)
        return NdBSpline((along.t, across.t), along.c, _DEGREE)

    def wait(self, interval: Array, *, grid: int = 2, stride: int = 1) -> Wait:
        """From the finest grid and every point, unless a check asks for less."""
        log_interval = np.log(interval)
        k = log_interval / self._step
        if not np.isfinite(k).all():
            raise ConvergenceError("an interval overflowed")
        ends = (*self._ends, int(k.min()) - _END_POINTS, int(k.max()) + _END_POINTS)
        self._ends = min(ends), max(ends)
        if max(ends) - min(ends) > _MOST_INTERVALS:
            raise ConvergenceError("the items' intervals differ too much to share a table")
        spline, end = self._spline(*self._ends, grid, stride), self._places[-1]

        def tails(x: Value) -> Tails:
            at = np.broadcast_arrays(log_interval, np.minimum(np.log1p(x / self._scale), end))
            return Tails(*np.moveaxis(np.exp(spline(np.stack(at, -1))), -1, 0))

        return _Interpolated(tails, self._scale, spline=spline, log_interval=log_interval, end=end)
