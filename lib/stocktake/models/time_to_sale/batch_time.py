"""The distribution of the time to make a batch: a sum of N production times.

A sum of n gamma times is a gamma time, so for them

    P(T ≤ t) = Σ P(N = n) P(gamma(na) ≤ t).

For any other continuous time, the transform E[f*(s) ** N] is inverted on a lattice. A fixed time
needs only a count of the units, and ``staircase`` deals with a stepped one.
"""

from collections.abc import Callable

import numpy as np
from scipy import special

from stocktake.core.batches import item_by_item
from stocktake.core.checks import Array, ConvergenceError
from stocktake.core.progress import progress
from stocktake.distributions.survival import table_of
from stocktake.models.time_to_sale import staircase, units
from stocktake.models.time_to_sale.inputs import Batch
from stocktake.models.time_to_sale.units import generating
from stocktake.numerics.inversion import invert_on_lattice
from stocktake.numerics.ties import whole_periods

_REGULAR = 0.5  # humps narrower than this many medians leave steps in the answer
_LATE = 4  # this many times the longest batch's mean time is past all such steps
_SPAN = 4  # times within this factor share a lattice
_SPREADS, _SPARE = 8, 30  # a gamma time of shape x ± (8√x + 30) is on one side of x, to 1e-14
_FEW_SIZES = 2**12  # summing this many batch sizes is as quick as asking which matter
_MOST_SIZES = 2**22  # a second of summing


def _gamma(batch: Batch, t: Array) -> Array:
    """At one time. Only the sizes n whose sum may fall on either side of it need a term."""
    a = float(batch.production_time.gamma_shape)
    x = float(t * a / batch.production_time.mean)
    reach = _SPREADS * x**0.5 + _SPARE
    first, last = np.floor(max(x - reach, 0) / a), np.ceil((x + reach) / a)
    if last - first > _FEW_SIZES:
        last = min(last, units.most(batch))
    if last <= first or units.exceeds(batch, first)[0] < units.NEGLIGIBLE:
        return np.ones(())
    if last - first > _MOST_SIZES:
        raise ConvergenceError(f"threshold allows too many batch sizes to sum at t = {t:g}")
    larger = units.exceeds(batch, first, int(last - first) + 1)
    done = special.gammainc(a * (first + np.arange(1, len(larger))), x)
    return 1 - larger[0] - np.diff(larger) @ done


def _coarsest_step(batch: Batch, t: float) -> float:
    """The widest cell with which a lattice can see every step of the answer near ``t``.

    Regular production leaves a row of steps, and so does a threshold in whole pallets. Coarse
    lattices all smooth such a row away, and so agree on a wrong answer.
    """
    time = batch.production_time
    table = table_of(time)
    one_hump = time.rv.standard and batch.threshold.rv.standard
    if one_hump and table.grain >= _REGULAR * time.quartiles.median:
        return t
    per_unit = t * table.cell_survival(np.array([0, t]))[0]
    return t if t > _LATE * units.most(batch) * per_unit else min(table.grain, t)


def _smooth(batch: Batch, t: Array) -> Array:
    """The part of the answer that is due to batches of two or more."""
    single, table = 1 - units.exceeds(batch, 1)[0], table_of(batch.production_time)
    step = _coarsest_step(batch, t.max())
    try:
        return invert_on_lattice(
            lambda z: generating(batch, z) - single * z, table.cell_survival, t, step=step
        )
    except ConvergenceError as error:
        raise ConvergenceError(
            "production_time is too regular, or t too long, to invert accurately "
            f"({error}): give a fixed production time as a number, or simulate"
        ) from None


def _by_spans(f: Callable[[Batch, Array], Array], batch: Batch, t: Array) -> Array:
    """Call ``f`` on groups of times that are of one scale."""
    result, pending = np.zeros(t.size), np.ones(t.size, dtype=bool)
    with progress(t.size) as advance:
        while pending.any():
            group = pending & (t >= t[pending].max() / _SPAN)
            result[group] = f(batch, t[group])
            pending &= ~group
            advance(int(group.sum()))
    return result


def cdf(batch: Batch, t: Array) -> Array:
    """The chance that the batch is complete by each of the times ``t``, as a flat array."""
    t, time, p = np.ravel(t), batch.production_time, np.asarray(batch.release_probability)
    if time.fixed:
        made = whole_periods(t, time.mean) if time.mean else np.inf + t
        return 1 - batch.threshold.sf(made) * (1 - p) ** made
    if time.stepped:
        result = _by_spans(staircase.cdf, batch, t)
    elif np.isfinite(time.gamma_shape):
        result = item_by_item(lambda t: _gamma(batch, t), t)
    else:  # a batch of one has every kink of the production time, and needs no inverting
        single = 1 - units.exceeds(batch, 1)[0]
        several = (t > 2 * time.landmarks[0]) & (single < 1)
        result = single * time.cdf(t)
        result[several] += _by_spans(_smooth, batch, t[several])
    return np.clip(result, 0, 1)
