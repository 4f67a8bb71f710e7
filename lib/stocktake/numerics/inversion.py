"""Distribution functions from their transforms.

On a lattice, the integral that inverts a generating function runs round a circle of
radius below 1, and is one FFT.
"""

from collections.abc import Callable

import numpy as np
from scipy import fft
from scipy.interpolate import CubicSpline

from stocktake.core.checks import Array, ConvergenceError
from stocktake.core.progress import pulse
from stocktake.numerics.quadrature import extrapolate

Transform = Callable[[Array], Array]

_MARGIN = 1.05  # the lattice runs past the last t, to keep that clear of the spline's end
_PADDING = 3  # the FFT spans this many lattices, so undamping magnifies rounding by only 2e3
_ALIASING = 1e-10  # the weight left on mass that wraps round the FFT
_LATTICE_TOLERANCE = 3e-7  # a third of the 1e-6 that is promised
_CONVERGING = 16  # a halving cuts an extrapolated error by this much at best
_FEWEST_LATTICES = 4  # three extrapolations, as two can agree by chance beside a kink
_FEWEST_CELLS = 256  # coarser lattices can agree by chance
MOST_CELLS = 2**21  # each array of the padded FFT then takes 50 MB


def sum_on_lattice(compound: Transform, masses: Array) -> Array:
    """The distribution function of a random sum, from one term's ``masses`` at 0, 1, 2, ….

    ``compound`` maps one term's transform to the sum's. The result is as long as ``masses``.
    """
    pulse()
    size = fft.next_fast_len(_PADDING * len(masses), real=True)
    damping = _ALIASING ** (np.arange(len(masses)) / size)
    sums = fft.irfft(compound(fft.rfft(masses * damping, size)), size)[: len(masses)]
    return np.cumsum(sums / damping)


def invert_on_lattice(
    compound: Transform, cell_survival: Transform, t: Array, *, step: float
) -> Array:
    """The distribution function of a random sum of durations, to 1e-6, kinks and all.

    ``compound`` maps one duration's transform to the sum's. ``cell_survival`` gives the mean
    of the duration's survival function between edges, from which it is moved onto a lattice
    with its mean intact. A damped FFT inverts the lattice transform, and the lattice is
    refined, from ``step`` or finer, until the answer stands still. ``step`` must be small enough
    to see any row of steps in the answer, and ``t`` should span one scale.
    """
    end = _MARGIN * t.max()
    cells = max(_FEWEST_CELLS, 2 ** int(np.ceil(np.log2(end / step))))
    plain: list[Array] = []
    while cells <= MOST_CELLS:
        edges = np.linspace(0, end, cells + 1)
        sums = sum_on_lattice(compound, -np.diff(cell_survival(edges), prepend=1.0))
        plain.append(CubicSpline(edges[:-1] + edges[1] / 2, sums)(t))
        if len(plain) >= _FEWEST_LATTICES:
            better = extrapolate(plain[-3:], plain[-4:-1])
            earlier, last = np.abs(np.diff(better, axis=0)).max(axis=1)
            if max(earlier / _CONVERGING, last) < _LATTICE_TOLERANCE:
                return better[-1]
        cells *= 2
    raise ConvergenceError(f"the lattice inversion did not converge near t = {t.max():g}")
