"""From a supplier's two distributions to the wait of an order.

The renewal equation gives v, the failures in a cycle by their phase in the order interval. A
failure a time y before an order delays it by (X - y)⁺, so with n orders in a cycle

    P(W > x) = ∫ v(interval - y) P(X > x + y) dy / n.
"""

from dataclasses import replace
from functools import cached_property, lru_cache

import numpy as np

from stocktake.core.checks import Value
from stocktake.core.progress import pulse
from stocktake.distributions.durations import Duration
from stocktake.distributions.survival import table_of
from stocktake.models.disrupted_qr.wait.distribution import Tails, Wait, deterministic_wait
from stocktake.models.disrupted_qr.wait.grid import on_grid
from stocktake.models.disrupted_qr.wait.lattice import (
    Lattice,
    euler_maclaurin,
    in_steps,
    on_points,
    usual_step,
)
from stocktake.models.disrupted_qr.wait.peaks import SHARP, peak_width
from stocktake.models.disrupted_qr.wait.renewal import Failures
from stocktake.numerics.quadrature import extrapolate
from stocktake.numerics.ties import SAME_TIME, common_step

QUICK_PHASES = 1024  # a lattice of so many phases takes a few milliseconds

_ROUGH_ROOT = 1e-4  # the precision of a cover, where steps in the cost's slope make each digit dear


class Supplier:
    """One supplier with any up and repair times. Its methods count failures per order."""

    def __init__(self, up: Duration, repair: Duration) -> None:
        self.up, self.repair = up, repair
        self.mean_up, self.mean_repair = float(up.mean), float(repair.mean)
        self.availability = 1 / (1 + self.mean_repair / self.mean_up)
        self.deterministic = up.fixed and repair.fixed
        # Then nothing smooths the phases, and the cost jumps in every stretch of intervals.
        self.both_stepped = up.stepped and repair.stepped and not self.deterministic
        self.lattice = Lattice.of(up, repair) if self.both_stepped else None
        self._on_grid = lru_cache(maxsize=32)(self._solve_on_grid)
        self.on_lattice = lru_cache(maxsize=4)(self._solve_on_lattice)
        self.approximate = lru_cache(maxsize=2048)(self._approximate)  # about one search's worth

    @cached_property
    def up_step(self) -> float | None:
        """The step of which all up times are whole multiples, if there is one."""
        return common_step(self.up.edges) if self.up.stepped else None

    @cached_property
    def hidden_step(self) -> float:
        """The step of most values of both times, if a few odd ones hide it, and otherwise zero."""
        usual = usual_step(self.up, self.repair) if self.both_stepped else 0.0
        return 0.0 if self.lattice and usual < 1.5 * self.lattice.step else usual

    @cached_property
    def _spreads_out(self) -> bool:
        """Whether the first failure is placed exactly, and a repair spreads out the others."""
        return self.up.stepped and peak_width(self.repair) >= SHARP

    def _solve_on_grid(self, interval: float, cells: int) -> Failures:
        pulse()
        failures = on_grid(self.up, self.repair, interval, cells)
        orders = failures.orders(interval, self.up, self.repair)
        if self.hidden_step:  # odd times take some cycles off the lattice, so this is only a bound
            term, _ = euler_maclaurin(failures, interval, orders, self.hidden_step)
            failures = failures._replace(misplaced=failures.misplaced + abs(term))
        if self.lattice and cells <= interval / self.lattice.step:
            term, error = euler_maclaurin(failures, interval, orders, self.lattice.step)
            failures = failures.moved(term, interval)._replace(misplaced=failures.misplaced + error)
            orders = failures.orders(interval, self.up, self.repair)
        return failures.per(orders)

    def _solve_on_lattice(self, interval: float, horizon: int) -> Failures:
        assert self.lattice
        failures = self.lattice.failures(interval, horizon)
        return failures.per(failures.orders(interval, self.up, self.repair))

    def on_points(self, interval: float, points: int, upward: bool) -> Failures:
        assert self.up.atoms and self.repair.atoms
        failures = on_points(self.up.atoms, self.repair.atoms, interval, points, upward)
        return failures.per(failures.orders(interval, self.up, self.repair))

    def on_grid(self, interval: float, cells: int) -> Failures:
        """Extrapolated from half as many cells, unless stepped times make the error erratic."""
        fine = self._on_grid(interval, cells)
        if self.both_stepped:
            return fine
        rough = self._on_grid(interval, cells // 2)
        return Failures(
            extrapolate(fine.by_cell, rough.by_cell.repeat(2) / 2),
            np.append(fine.left, rough.left),
            np.append(4 * fine.masses, -rough.masses) / 3,
            # Only a spike that does not shrink with the cells is a peak that straddles an order.
            0 if self._spreads_out else max(2 * fine.misplaced - rough.misplaced, 0),
        )

    def _approximate(self, interval: float, cells: int) -> Wait:
        """A quick wait, of unknown accuracy, for a search to compare intervals by."""
        if self.deterministic:
            return deterministic_wait(interval, self.mean_up, self.mean_repair)
        horizon = max(QUICK_PHASES, cells)
        if self.lattice and in_steps(interval, self.lattice.step)[0] <= horizon:
            failures = self.on_lattice(interval, horizon)
        elif self.hidden_step and (phases := in_steps(interval, self.hidden_step)[0]) <= horizon:
            failures = self.on_points(interval, horizon // phases * phases, upward=False)
        else:
            failures = self._on_grid(interval, cells)
        wait = self.wait(interval, failures)
        return replace(wait, precision=_ROUGH_ROOT) if self.both_stepped else wait

    def wait(self, interval: float, failures: Failures) -> Wait:
        table, cells = table_of(self.repair), len(failures.by_cell)
        # A cell's mean of one order is a difference of the next, so the edges carry the weights.
        weights = np.diff(failures.by_cell, prepend=0.0, append=0.0) * cells / interval
        left, masses = failures.left, failures.masses
        if self.repair.stepped:  # a repair that ends at a tie, or sooner, delays nothing
            left = left + SAME_TIME * interval
        times = np.append(np.linspace(0, interval, cells + 1), left)

        def tails(x: Value) -> Tails:
            at = np.add.outer(x, times)
            values = table.all_orders(at.ravel()).reshape(*at.shape, 4)
            spread, exact = values[..., : cells + 1, 1:], values[..., cells + 1 :, :3]
            return Tails(*(weights @ spread + masses @ exact).T)

        return Wait(tails, self.mean_repair)


supplier_of = lru_cache(maxsize=2)(Supplier)  # policies priced one after another share its work
