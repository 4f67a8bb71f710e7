"""A cycle's failures on equal cells, with every transition averaged exactly.

Cells blur a phase, and the cost jumps as a failure moves from just before an order to just
after it. So when up times are stepped, we follow the first failures of a cycle one by one, at
their exact phases, and pass them to the cells only when they are too many and too light.
"""

import numpy as np

from stocktake.core.checks import Array
from stocktake.distributions.durations import Duration
from stocktake.distributions.pieces import Atoms
from stocktake.distributions.survival import table_of
from stocktake.models.disrupted_qr.wait.renewal import Failures, along, around, renew
from stocktake.numerics.ties import SAME_TIME, before, whole_periods

_MOST_ATOMS = 512  # so many up times take as long to treat one by one as the cells take
_SUMS_PER_CELL = 16  # exact phases worked out for each cell: about the price of the solve
_CELLS_PER_FAILURE = 32  # one more failure is followed for so many cells, for the same reason
_SPENT = 1e-13  # a chance that a cycle is still running, below which nothing is left of it


def _phases(times: Array, interval: float) -> Array:
    return np.maximum(times - interval * whole_periods(times, interval), 0)


def _pooled(atoms: Atoms, groups: Array) -> Atoms:
    """One atom for each group, at its mean."""
    masses = np.bincount(groups, atoms.masses)
    held = masses > 0
    return Atoms(
        np.bincount(groups, atoms.masses * atoms.values)[held] / masses[held], masses[held]
    )


def _merged(phases: Array, masses: Array, interval: float) -> Atoms:
    """Phases that tie are one."""
    keys = np.round(phases / (SAME_TIME * interval))
    return _pooled(Atoms(phases, masses), np.unique(keys, return_inverse=True)[1])


def _sums(a: Atoms, b: Atoms) -> tuple[Array, Array]:
    return np.add.outer(a.values, b.values).ravel(), np.outer(a.masses, b.masses).ravel()


def _shared_out(place: Array, masses: Array, cells: int) -> Array:
    """Each mass split between the whole numbers on either side of its place, to keep its mean."""
    below = np.floor(place).astype(int)
    upper = masses * (place - below)
    return np.bincount(np.append(below, below + 1) % cells, np.append(masses - upper, upper), cells)


def _restarts(failures: Atoms, repair: Duration, edges: Array) -> Array:
    """The chance, by cell, that these failures are repaired before the next order."""
    table, (phases, masses) = table_of(repair), failures
    # Split between edges, so that a failure on one sends no restart to the cell before it.
    on_edges = _shared_out(phases / edges[1], masses, len(edges))[:-1]
    restarts = along(-np.diff(table(edges, 0)))(on_edges)[0]
    total = masses @ (1 - table(np.maximum(edges[-1] * (1 - SAME_TIME) - phases, 0), 0))
    return restarts * (total / restarts.sum() if restarts.sum() > _SPENT else 0)


def _follow(failures: Atoms, up: Atoms, repair: Duration, edges: Array) -> tuple[Atoms, Array]:
    """The exact phases of ``failures`` and the next few, and the restarts after them, by cell."""
    interval, cells = edges[-1], len(edges) - 1
    found, spare = [failures], _SUMS_PER_CELL * cells
    for _ in range(cells // _CELLS_PER_FAILURE):
        if not repair.atoms or (spare := spare - failures.values.size * repair.edges.size) < 0:
            break
        ends, masses = _sums(failures, repair.atoms)
        early = before(ends, interval)
        restarts = _merged(ends[early], masses[early], interval)
        spare -= restarts.values.size * up.values.size
        if spare < 0 or restarts.masses.sum() < _SPENT:
            place = restarts.values / edges[1] - 0.5
            return Atoms(*np.hstack(found)), _shared_out(place, restarts.masses, cells)
        times, masses = _sums(restarts, up)
        found.append(failures := _merged(_phases(times, interval), masses, interval))
    return Atoms(*np.hstack(found)), _restarts(failures, repair, edges)


def on_grid(up: Duration, repair: Duration, interval: float, cells: int) -> Failures:
    """The failures of one cycle."""
    edges = np.linspace(0, interval, cells + 1)
    unnoticed = -np.diff(table_of(repair).averages(edges, 0), prepend=1.0)
    if up.atoms:
        wrapped = Atoms(_phases(up.atoms.values, interval), up.atoms.masses)
        if wrapped.values.size > _MOST_ATOMS:  # pooling by cell moves none across an order
            wrapped = _pooled(wrapped, (wrapped.values / edges[1]).astype(int))
        onward = _shared_out(wrapped.values / edges[1], wrapped.masses, cells)
        exact, restarts = _follow(wrapped, up.atoms, repair, edges)
        first = around(onward)(restarts)
    else:  # where an up time ends, if it starts at phase zero, or anywhere in the first cell
        cdf, mean_cdf = table_of(up).wrapped(interval, cells)
        first, onward = np.diff(cdf), np.diff(mean_cdf, prepend=mean_cdf[-1] - 1)
        exact = Atoms(np.zeros(0), np.zeros(0))
    failures = renew(first, onward, unnoticed)
    # If the cells next to an order stand out from their neighbours, a peak may straddle it.
    blurred = failures if up.atoms else failures - first
    spike = np.abs(np.diff(blurred[[-2, -1, 0, 1]], 2)).max() / 2
    return Failures(failures[::-1], interval - exact.values, exact.masses, misplaced=spike)
