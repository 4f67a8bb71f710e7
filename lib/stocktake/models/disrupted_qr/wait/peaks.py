"""How narrowly a distribution's probability is concentrated. A sharp peak makes the cost ripple."""

import numpy as np

from stocktake.distributions.durations import Duration

SHARP = 0.064  # a narrower peak is sharp

_WINDOW = 0.05  # the probability over which a density is averaged


def peak_width(time: Duration) -> float:
    """The span that would hold half the probability at the highest density, over its own time."""
    if time.stepped:
        return 0
    quantiles = time.isf(np.linspace(1, 0, round(2 / _WINDOW) + 1)[1:-1])
    quantiles = quantiles[quantiles > 0]
    return ((quantiles[2:] - quantiles[:-2]) / quantiles[1:-1] / (2 * _WINDOW)).min(initial=1)
