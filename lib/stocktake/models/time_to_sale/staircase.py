"""The time to make a batch, when a production time takes only certain values.

Its distribution function is a staircase. If the values are multiples of one step, as rounded
data are, the sum lives on that lattice, and one FFT gives every stair.

Otherwise the sums of one, two, … units are listed for as long as they are few. Those hold the
tall stairs. For larger batches each value is rounded at random to a fine lattice, with its mean
intact. By Hoeffding's inequality, n such roundings move a sum by less than 3.2 √n cells, so

    F_lattice(t - 3.2 √n cells) ≤ F(t) ≤ F_lattice(t + 3.2 √n cells),

which bounds the error without assuming that F is smooth.
"""

from collections.abc import Callable
from functools import partial

import numpy as np
from numpy.polynomial import polynomial

from stocktake.core.checks import Array, ConvergenceError
from stocktake.distributions.pieces import Atoms
from stocktake.models.time_to_sale import units
from stocktake.models.time_to_sale.inputs import Batch
from stocktake.numerics.inversion import MOST_CELLS, sum_on_lattice
from stocktake.numerics.ties import SAME_TIME, before, common_step

_MOST_SUMS = 2**21  # listed over all batch sizes: half a second of sorting
_MOST_LISTED = 2**12  # batch sizes: each is a pass of a Python loop
_FEWEST_CELLS = 2**16  # fewer would save next to no time
_HOEFFDING = 3.2  # 2 exp(-2 × 3.2²) = 3e-9
_RATES = np.geomspace(1, 1e6, 25)  # values of st at which to try Chernoff's bound
_AIM, _PROMISE = 1e-4, 1e-3  # of the bound, which is met only if one stair fills its whole window


def _by(sums: Atoms, t: Array) -> Array:
    return np.append(0, np.cumsum(sums.masses))[np.searchsorted(sums.values, t, side="right")]


def _one_more(sums: Atoms, unit: Atoms, end: float) -> Atoms:
    """The distribution of a sum with one more unit in it, up to ``end``."""
    values = np.add.outer(unit.values, sums.values).ravel()
    kept = np.flatnonzero(values <= end)
    order = kept[np.argsort(values[kept], kind="stable")]
    values, masses = values[order], np.outer(unit.masses, sums.masses).ravel()[order]
    new = before(np.append(-1, values)[:-1], values)
    return Atoms(values[new], np.bincount(np.cumsum(new) - 1, masses))


def _listed(larger: Array, unit: Atoms, t: Array) -> tuple[Array, int | None]:
    """The exact part due to small batches, and the largest of them unless no other matters.

    ``larger`` holds P(N > n) from n = 0.
    """
    sums, result, budget = Atoms(np.zeros(1), np.ones(1)), np.zeros(t.size), _MOST_SUMS
    for n, chance in enumerate(-np.diff(larger), 1):
        budget -= sums.values.size * unit.values.size
        if budget < 0:
            return result, n - 1
        sums = _one_more(sums, unit, t.max())
        done = _by(sums, t)
        result += chance * done
        if larger[n] * done.max() < units.NEGLIGIBLE:
            return result, None
    return result, n


def _rounded(compound: Callable[[Array], Array], unit: Atoms, t: Array, most: float) -> Array:
    """The distribution function of a sum of at most ``most`` units, each rounded at random."""
    reach, cells = np.ceil(min(most, _HOEFFDING * most**0.5)) + 1, _FEWEST_CELLS
    while reach < cells:
        step = t.max() / cells
        below, share = np.divmod(unit.values / step, 1)
        places = np.append(below, below + 1).astype(int)
        masses = np.append(1 - share, share) * np.tile(unit.masses, 2)
        found = sum_on_lattice(compound, np.bincount(places, masses, cells + int(reach) + 2))
        points = np.arange(len(found)) + 0.5
        low, middle, high = (
            np.interp(t / step + shift, points, found, left=0) for shift in (-reach, 0, reach)
        )
        bound = np.maximum(high - middle, middle - low).max()
        if bound <= (_AIM if cells < MOST_CELLS else _PROMISE):
            return middle
        if cells == MOST_CELLS:
            break
        cells = min(cells * 2 ** int(np.ceil(np.log2(bound / _AIM))), MOST_CELLS)
    raise ConvergenceError(
        f"the values of production_time have too many sums near t = {t.max():g}: "
        f"round them to multiples of a step above {t.max() / MOST_CELLS:.1g}, or simulate"
    )


def cdf(batch: Batch, t: Array) -> Array:
    """The chance that the batch is complete by each of the times ``t``, which are of one scale."""
    atoms, most = batch.production_time.atoms, units.most(batch)
    assert atoms is not None
    t = np.minimum(t, most * atoms.values[-1]) * (1 + SAME_TIME)
    end = t.max()
    unit = Atoms(*(part[atoms.values <= end] for part in atoms))
    if not unit.values.any():
        return np.full(t.size, units.generating(batch, np.asarray(unit.masses.sum())))
    if (step := common_step(unit.values)) and end < MOST_CELLS * step:
        places = np.rint(unit.values / step).astype(int)
        masses = np.bincount(places, unit.masses, int(end / step) + 1)
        return sum_on_lattice(partial(units.generating, batch), masses)[(t / step).astype(int)]

    larger = units.exceeds(batch, 0, _MOST_LISTED + 1)
    small, listed = _listed(larger, unit, t)
    if listed is None:
        return small
    chances = polynomial.polytrim(-np.diff(larger[: listed + 1], prepend=1))

    def others(z: Array) -> Array:
        return units.generating(batch, z) - polynomial.polyval(z, chances)

    # No more than this many units can be made in time: P(sum ≤ t) ≤ exp(st) f*(s)ⁿ for any s.
    with np.errstate(divide="ignore"):
        per_unit = -np.log(batch.production_time.laplace(_RATES / end))
    usable = np.isfinite(per_unit) & (per_unit > 0)
    in_time = np.min((_RATES - np.log(units.NEGLIGIBLE))[usable] / per_unit[usable], initial=np.inf)
    return small + _rounded(others, unit, t, min(most, np.ceil(in_time)))
