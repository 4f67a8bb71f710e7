"""Global minimisation for many items at once: scan a grid, then refine its best valleys."""

from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike
from scipy import ndimage
from scipy.optimize import elementwise

from stocktake.core.checks import Array, ConvergenceError
from stocktake.numerics.quadrature import FLOOR
from stocktake.numerics.ties import SAME_SUM

_STENCIL = np.array([[0, 1, -1, 0, 0, 1, -1], [0, 0, 0, 1, -1, 1, -1]])[..., None]
_STRIDES = np.array([4, 1, 0.4, 0.1, 0.01])[:, None]  # the multiples of a Newton step to try
_SPACING = 1e-3  # of a stencil: wide enough that a second difference keeps nine digits
_ROUNDING = 1e-15  # relative differences in a cost below this mean nothing
_TOLERANCES = {"xatol": 1e-8, "xrtol": 0, "frtol": _ROUNDING}  # x is a logarithm, and may be zero
_MOST_POLISH = 1e-6  # comparing values finds six digits, so a longer move would be noise
_LEAST_MOVE = 1e-5  # a descent ends on a shorter step: the next would gain about its square
_LEAST_GAIN = 1e-13  # or on a smaller relative gain, which is near rounding
_MOST_STEPS = 200  # each moves up to four units, so this crosses any box many times over


def valleys(values: Array, most: int) -> tuple[Array, Array]:
    """Each item's ``most`` lowest local minima. The items are on the last axis.

    Returns their flat positions on the grid, and the item to which each belongs.
    """
    if np.isnan(values).any():
        raise ConvergenceError("the cost could not be computed everywhere the search needs it")
    lowest_near = ndimage.minimum_filter(values, [3] * (values.ndim - 1) + [1], mode="nearest")
    depth = np.where(values <= lowest_near, values, np.inf)
    depth = depth.reshape(np.prod(values.shape[:-1]), -1)
    order = np.argsort(depth, axis=0, kind="stable")[:most]
    ranked = np.take_along_axis(depth, order, axis=0)
    distinct = np.ones(ranked.shape, dtype=bool)  # a plateau counts once
    distinct[1:] = np.isfinite(ranked[1:]) & (ranked[1:] > ranked[:-1] * (1 + SAME_SUM))
    return order[distinct], np.nonzero(distinct)[1]


def best_of_each(values: Array, items: Array) -> Array:
    """The position of the lowest value of each item, in the order of the items."""
    order = np.lexsort((values, items))
    return order[np.unique(items[order], return_index=True)[1]]


def minimise_on_grid(f: Callable[..., Array], grid: Array, *args: Array) -> tuple[Array, Array]:
    """Minimise ``f(x, *args)`` for each item, given a ``grid`` of shape (points, items).

    Returns the minimisers and minima. An end of the grid is returned if it is the lowest.
    """
    values = f(grid, *args)
    at, items = valleys(values, most=2)
    x, value = grid[at, items], values[at, items]
    inner = (at > 0) & (at < len(grid) - 1)
    if inner.any():
        bracket = [grid[at[inner] + shift, items[inner]] for shift in (-1, 0, 1)]
        own = [a[items[inner]] for a in args]
        found = elementwise.find_minimum(f, bracket, args=own, tolerances=_TOLERANCES)
        if not found.success.all():
            raise ConvergenceError("the search for the lowest cost did not converge")
        x[inner], value[inner] = found.x, found.f_x
    best = best_of_each(value, items)
    return x[best], value[best]


def polish(f: Callable[..., Array], x: Array, *args: Array) -> Array:
    """Sharpen a smooth function's minimiser by one Newton step on a wide stencil.

    Comparing values leaves its eighth digit to rounding, which differs between machines.
    """
    near = f(x + _SPACING * np.arange(-2, 3)[:, None], *args)
    slope, curvature = np.array([[1, -8, 0, 8, -1], [-1, 16, -30, 16, -1]]) @ near
    step = _SPACING * slope / np.where(curvature > 0, curvature, np.inf)
    return x - np.clip(step, -_MOST_POLISH, _MOST_POLISH)


def _newton_step(values: Array, h: float, offset: Array, below: Array, above: Array) -> Array:
    """A descent step from the stencil's values, which holds still against an active bound."""
    centre, east, west, north, south, north_east, south_west = values
    xx, yy = (east + west - 2 * centre) / h**2, (north + south - 2 * centre) / h**2
    xy = ((north_east + south_west - 2 * centre) / h**2 - xx - yy) / 2
    hessian = np.array([[xx, xy], [xy, yy]])
    gradient = np.array([east - west, north - south]) / (2 * h) + (hessian * offset).sum(axis=1)
    free = ~(((below <= 0) & (gradient > 0)) | ((above <= 0) & (gradient < 0)))
    curvatures, axes = np.linalg.eigh((hessian * free * free[:, None]).T)
    slopes = np.einsum("nij,in->nj", axes, gradient * free)
    # Going downhill by |curvature| makes progress on ridges too; no move exceeds one unit.
    moves = -slopes / np.maximum(np.maximum(np.abs(curvatures), np.abs(slopes)), FLOOR)
    return np.einsum("nij,nj->in", axes, moves)


def descend(
    f: Callable[[Array, Array, Array], Array], start: Array, lower: ArrayLike, upper: ArrayLike
) -> tuple[Array, Array]:
    """Newton's method in two variables inside a box, for many starts at once.

    ``start`` has shape (2, starts), in coordinates where a step of 1 is large.
    ``f(x, y, which)`` gets arrays whose last axis runs over the starts listed in ``which``.
    SciPy's multivariate minimisers take one problem at a time, too slow for a catalogue.
    """
    point, h = start.astype(float), _SPACING
    lower, upper = np.broadcast_to(lower, point.shape), np.broadcast_to(upper, point.shape)
    active = np.arange(point.shape[1])
    value = np.full(active.size, np.inf)
    for _ in range(_MOST_STEPS):
        if not active.size:
            return point, value
        here, low, high = point[:, active], lower[:, active], upper[:, active]
        centre = np.clip(here, low + h, high - h)
        x, y = centre[:, None] + h * _STENCIL
        step = _newton_step(f(x, y, active), h, here - centre, here - low, high - here)
        strides = np.vstack([[0], _STRIDES]) * step[:, None]
        trials = np.clip(here[:, None] + strides, low[:, None], high[:, None])
        values = f(trials[0], trials[1], active)
        if np.isnan(values).any():
            break
        best, columns = values.argmin(axis=0), np.arange(active.size)
        point[:, active], value[active] = trials[:, best, columns], values[best, columns]
        moved = np.abs(point[:, active] - here).max(axis=0) > _LEAST_MOVE
        active = active[moved & (values[0] - value[active] > _LEAST_GAIN * np.abs(values[0]))]
    raise ConvergenceError("the search for the lowest cost did not converge")
