"""When to stop refining a wait.

Grids that agree can all be wrong in one way: each blurs a peak of failures across an order. So
a result must both stand still, and hardly move if the failures that may be misplaced change sides.
"""

from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple

import numpy as np

from stocktake.core.checks import Array, ConvergenceError, Value
from stocktake.distributions.survival import table_of
from stocktake.models.disrupted_qr.wait.distribution import Wait
from stocktake.models.disrupted_qr.wait.lattice import in_steps
from stocktake.models.disrupted_qr.wait.renewal import Failures
from stocktake.models.disrupted_qr.wait.supplier import Supplier
from stocktake.numerics.ties import simplest_fraction

FEWEST_CELLS = 32  # enough for smooth distributions, which then converge at the third grid

_MOST_CELLS = 2**17  # the renewal equation then takes about 100 MB
_FEWEST_STEPPED = 2**10  # with fewer cells, two stepped times often give agreement by chance
_QUICK_HORIZONS = (2**8, 2**10, 2**12, 2**14, 2**16)  # steps of a lattice: tried before the grid
_SLOW_HORIZONS = (2**17, 2**19)  # and after it, as these take seconds
_CYCLES_IN_HORIZON = 4  # a quick horizon shorter than so many mean cycles is not worth trying
_POINTS = (2**11, 2**14, 2**17)  # in an interval, to which odd times are rounded
_MOST_PHASES = 256  # with more phases, each holds too few failures to matter

Measure = Callable[[Wait], Sequence[Value]]


class Tolerance(NamedTuple):
    """Relative changes that are small enough."""

    last: float
    earlier: float  # the change before the last, lest two grids agree by chance
    misplaced: float

    def met_by(self, found: Sequence[Array]) -> Array:
        """Whether the last three results stand still. Each has its parts on its first axis."""
        earlier, last = np.abs(np.diff(found[-3:], axis=0)).sum(axis=1)
        total = found[-1].sum(axis=0)
        return (last <= self.last * total) & (earlier <= self.earlier * total)


SMOOTH = Tolerance(last=1e-6, earlier=8e-6, misplaced=4e-6)  # for the 1e-5 that is promised
_STEPPED = Tolerance(last=2e-5, earlier=4e-5, misplaced=4e-5)  # for 1e-4


class Converged(NamedTuple):
    values: Array
    wait: Wait
    cells: int = 0  # the number that was enough, on a grid


class _Refinement(NamedTuple):
    supplier: Supplier
    interval: float
    measure: Measure
    tolerance: Tolerance

    def result(self, failures: Failures) -> Converged:
        wait = self.supplier.wait(self.interval, failures)
        return Converged(np.array(self.measure(wait)), wait, len(failures.by_cell) // 2)

    def is_robust(self, failures: Failures, values: Array, tolerance: float) -> bool:
        other = self.result(failures.moved(failures.misplaced, self.interval)).values
        return bool(np.abs(other - values).sum() <= tolerance * values.sum())

    def on_grid(self, cells: int, most: float) -> Converged | None:
        found: list[Array] = []
        while cells <= most:
            result = self.result(failures := self.supplier.on_grid(self.interval, cells))
            found.append(result.values)
            still = len(found) > 2 and self.tolerance.met_by(found)
            if still and self.is_robust(failures, result.values, self.tolerance.misplaced):
                return result
            cells *= 2
        return None

    def on_lattice(self, horizons: Iterable[int]) -> Converged | None:
        for horizon in horizons:
            result = self.result(failures := self.supplier.on_lattice(self.interval, horizon))
            if self.is_robust(failures, result.values, self.tolerance.last):
                return result
        return None

    def bracketed(self) -> Converged | None:
        """Round odd times down, and then up, to a lattice that holds the ties of all the others."""
        phases, _ = in_steps(self.interval, self.supplier.hidden_step)
        for points in (n // phases * phases for n in _POINTS if n >= phases):
            both = (self.supplier.on_points(self.interval, points, up) for up in (False, True))
            low, high = map(self.result, both)
            if np.abs(high.values - low.values).sum() <= self.tolerance.last * low.values.sum():
                return low
        return None

    def aligned_cells(self) -> int:
        """If stepped up times end at only a few phases, or nearly, put cell edges on them all.

        The density of failures jumps at those phases, and cells that straddle one converge slowly.
        """
        if not (step := self.supplier.up_step):
            return FEWEST_CELLS
        steps = self.interval / step
        drift = 2 * min(self.interval / self.supplier.mean_up, 1) / _MOST_CELLS
        phases, _ = simplest_fraction(steps * (1 - drift), steps * (1 + drift))
        if phases > _MOST_PHASES:
            return FEWEST_CELLS
        return phases * 2 ** max(int(np.ceil(np.log2(FEWEST_CELLS / phases))), 1)

    def both_stepped(self) -> Converged | None:
        """Use a lattice if that is quick, or else the grid, or else a longer horizon."""
        supplier, interval, lattice = self.supplier, self.interval, self.supplier.lattice
        most, found = float(_MOST_CELLS), None
        if lattice:
            noticed = table_of(supplier.repair).averages(np.array([0, interval]), 0)[0]
            cycle = max(supplier.mean_up / noticed, interval) / lattice.step
            least = min(in_steps(interval, lattice.step)[0] / 2, _CYCLES_IN_HORIZON * cycle)
            found = self.on_lattice(n for n in _QUICK_HORIZONS if n >= least)
            most = min(most, interval / lattice.step)  # the correction needs cells over a step wide
        if supplier.hidden_step:
            found = found or self.bracketed()
        cells = np.clip(most / 4, FEWEST_CELLS, _FEWEST_STEPPED)
        found = found or self.on_grid(2 ** int(np.log2(cells)), most)
        return found or self.on_lattice(_SLOW_HORIZONS if lattice else ())


def converged(supplier: Supplier, interval: Value, measure: Measure, leeway: int = 1) -> Converged:
    """Refine one item's wait until the parts that ``measure`` gives are right, beside their sum."""
    if supplier.deterministic:
        wait = supplier.approximate(float(interval), 0)
        return Converged(np.array(measure(wait)), wait)
    parts = _STEPPED if supplier.both_stepped else SMOOTH
    tolerance = Tolerance(*(leeway * part for part in parts))
    refinement = _Refinement(supplier, float(interval), measure, tolerance)
    if supplier.both_stepped:
        if found := refinement.both_stepped():
            return found
        raise ConvergenceError(
            "the result did not settle: time_to_failure and repair_time are both stepped, and too "
            "much depends on failures that come just before or after an order. Round both to one "
            "coarser step, or use a continuous distribution for either"
        )
    if found := refinement.on_grid(refinement.aligned_cells(), _MOST_CELLS):
        return found
    raise ConvergenceError(
        "the cost did not settle to 1e-5: time_to_failure or repair_time has detail "
        "far finer than the time between orders"
    )
