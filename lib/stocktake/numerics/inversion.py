"""Distribution functions from their transforms."""

from collections.abc import Callable

import numpy as np
from scipy import fft, stats
from scipy.interpolate import CubicSpline

from stocktake.numerics.checks import Array, ConvergenceError

Transform = Callable[[Array], Array]


def invert_laplace(transform: Transform, t: float, *, terms: int = 32) -> float:
    """P(X ≤ t) from E[exp(-sX)], to about 1e-8, for a smooth distribution.

    This is the Bromwich integral by the trapezoidal rule, with Euler summation of the
    alternating series. The number of terms doubles until the result stands still.

    >>> round(invert_laplace(lambda s: 1 / (1 + s), 2.0), 7)
    0.8646647
    """
    damping, binomial = 21.0, stats.binom.pmf(np.arange(16), 15, 0.5)
    while terms <= 2**16:
        k = np.arange(2 * terms + 16)
        s = (damping / 2 + 1j * np.pi * k) / t
        series = (-1.0) ** k * (transform(s) / s).real * np.exp(damping / 2) / t
        sums = np.cumsum(series) - series[0] / 2
        coarse, fine = sums[terms : terms + 16] @ binomial, sums[-16:] @ binomial
        if abs(fine - coarse) < 1e-8:
            return float(fine)
        terms *= 2
    raise ConvergenceError(f"the Laplace inversion did not converge at t = {t:g}")


def invert_on_lattice(
    compound: Transform, cell_survival: Transform, t: Array, *, step: float
) -> Array:
    """The distribution function of a random sum of durations, to 1e-6, kinks and all.

    ``compound`` maps one duration's transform to the sum's. ``cell_survival`` gives the mean
    of the duration's survival function between edges, from which it is moved onto a lattice
    with its mean intact. A damped FFT inverts the lattice transform, and the lattice is
    refined, from ``step`` or finer, until the answer stands still. ``t`` should span one scale.
    """
    end = 1.05 * t.max()
    cells = max(256, 2 ** int(np.ceil(np.log2(end / step))))
    plain: list[Array] = []
    while cells <= 2**21:
        edges = np.linspace(0, end, cells + 1)
        damping = 1e-10 ** (np.arange(cells) / (3 * cells))
        masses = -np.diff(cell_survival(edges), prepend=1.0)
        sums = fft.irfft(compound(fft.rfft(masses * damping, 3 * cells)), 3 * cells)[:cells]
        plain.append(CubicSpline(edges[:-1] + edges[1] / 2, np.cumsum(sums / damping))(t))
        if len(plain) > 2:
            coarse, fine = ((4 * plain[k] - plain[k - 1]) / 3 for k in (-2, -1))
            if np.abs(fine - coarse).max() < 3e-7:
                return fine
        cells *= 2
    raise ConvergenceError(f"the lattice inversion did not converge near t = {t.max():g}")
