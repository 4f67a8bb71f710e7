"""Send each item to the quickest search that suits it.

An item is first solved with no fill rate to reach, so that a target which that policy meets cannot
change it. Items that share a table skip this, as their one valley leaves no room to disagree.
"""

import math
from collections.abc import Callable
from contextlib import suppress
from functools import partial

import numpy as np

from stocktake.core.batches import in_blocks, item_by_item
from stocktake.core.checks import Array, ConvergenceError, Shape, Value
from stocktake.core.progress import progress
from stocktake.core.records import take
from stocktake.distributions.durations import Duration
from stocktake.models.disrupted_qr.cost.evaluation import BLOCK, converged_unfilled, flat
from stocktake.models.disrupted_qr.cost.formula import unfilled
from stocktake.models.disrupted_qr.inputs import Inputs
from stocktake.models.disrupted_qr.search.candidates import Candidates
from stocktake.models.disrupted_qr.search.problem import Best, Problem
from stocktake.models.disrupted_qr.search.refinement import general_optimum
from stocktake.models.disrupted_qr.search.vectorised import (
    exponential_optimum,
    interpolated_optimum,
)
from stocktake.models.disrupted_qr.wait.distribution import exponential_wait
from stocktake.models.disrupted_qr.wait.interpolation import WaitTable
from stocktake.models.disrupted_qr.wait.peaks import SHARP, peak_width
from stocktake.models.disrupted_qr.wait.supplier import Supplier, supplier_of

_FEWEST_SHARING = 16  # items: the coarsest table costs about as much as ten searches
_FINENESS = (1, 2, 4)  # of tables: Weibull up times of shape 0.7 or less need the finer ones
_TABLE_BLOCK = 2048  # items searched at once, with up to 200 intervals each


def _free_first(
    problem: Problem, search: Callable[[Problem], Best], share: Callable[[Value, Value], Value]
) -> Best:
    """``share(interval, cover)`` is the share of demand unfilled, as ``fill_rate`` finds it."""
    if problem.most_unfilled is None:
        return search(problem)
    try:
        free = search(problem._replace(most_unfilled=None))
        met = problem.allows(share(*problem.as_returned(free.interval, free.cover)))
    except ConvergenceError:  # the policies that the target allows may be easier to price
        return search(problem)
    return free if np.all(met) else Best(*np.where(met, np.array(free), np.array(search(problem))))


def _groups(times: tuple[Duration, ...], shape: Shape, items: Array) -> list[Array]:
    """The large sets of ``items`` that have one supplier.

    A column of distributions has one family, in which a mean and eleven quantiles tell any apart.
    """
    if items.size < _FEWEST_SHARING or any(time.stepped for time in times):
        return []
    marks = [flat(mark, shape)[items] for time in times for mark in (time.mean, *time.landmarks)]
    _, which, sizes = np.unique(marks, axis=1, return_inverse=True, return_counts=True)
    groups = np.split(items[np.argsort(which.ravel(), kind="stable")], np.cumsum(sizes)[:-1])
    return [group for group in groups if group.size >= _FEWEST_SHARING]


def _share_tables(problem: Problem, supplier: Supplier, items: Array, found: Array) -> None:
    """Fill in the ``items`` that a table serves. It needs waits smooth in interval and cover."""
    repair, candidates = supplier.repair, Candidates(supplier)
    regular = not candidates.smooth or repair.edges.any() or peak_width(repair) < SHARP
    if regular or not np.isfinite(repair.second_moment):
        return
    with suppress(ConvergenceError):
        for fineness in _FINENESS:
            if items.size >= _FEWEST_SHARING * fineness**2:
                table = WaitTable(supplier, candidates.step / 2, fineness)
                search = partial(interpolated_optimum, problem, table, candidates.step)
                found[:, items] = best = in_blocks(search, items, size=_TABLE_BLOCK)
                items = items[np.isnan(best.cost)]


def optima(x: Inputs, problem: Problem, shape: Shape) -> Best:
    """The best policies, of this ``shape``."""
    times, easy = (x.time_to_failure, x.repair_time), flat(x.has_closed_form, shape)
    mean_up, mean_repair = (flat(mean, shape) for mean in x.means)
    found = np.full((len(Best._fields), math.prod(shape)), np.nan)

    def closed(items: Array) -> Best:
        means = mean_up[items], mean_repair[items]
        return _free_first(
            problem.take(items),
            lambda problem: exponential_optimum(problem, *means),
            lambda interval, cover: unfilled(interval, cover, exponential_wait(interval, *means)),
        )

    def supplier_for(item: int) -> Supplier:
        return supplier_of(*(take(time, shape, item) for time in times))

    def alone(index: Array) -> Best:
        if not unsolved[item := int(index)]:
            return Best(*found[:, item])
        supplier = supplier_for(item)
        return _free_first(
            problem.take(item),
            partial(general_optimum, supplier),
            lambda interval, cover: converged_unfilled(supplier, interval, cover)[0],
        )

    if easy.any():
        found[:, easy] = in_blocks(closed, np.flatnonzero(easy), size=BLOCK)
    groups = _groups(times, shape, np.flatnonzero(~easy))
    with progress(len(groups)) as advance:
        for group in groups:
            _share_tables(problem, supplier_for(int(group[0])), group, found)
            advance()
    if (unsolved := ~easy & np.isnan(Best(*found).cost)).any():
        return item_by_item(alone, np.arange(unsolved.size).reshape(shape))
    return Best(*found.reshape(len(found), *shape))
