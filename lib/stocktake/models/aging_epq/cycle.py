"""One cycle: a production run of length T₁, then a *drain* of length T₂ that empties the store.

At age t in the drain the stock follows I' = -d - θtI, and ends at zero. With a = θT₂²/2,

    peak = (p - d) T₁ = d T₂ √π erfi(√a) / 2√a,    area = d T₂² ₂F₂(1, 1; 3/2, 2; a) / 2.

So everything is explicit in T₂, and only T₁ + T₂ = T has to be solved.
"""

from typing import NamedTuple

import numpy as np
from scipy import special
from scipy.optimize import elementwise

from stocktake.core.checks import Array, ConvergenceError
from stocktake.models.aging_epq.inputs import Inputs

# Term k of each series is below aᵏ/k!, which peaks at k = a with a spread of √a. Nine spreads
# and twenty terms further on, it is below rounding.
_SPREADS, _SPARE_TERMS = 9, 20
_TINY = 1e-100  # stands in for √a = 0, where dawsn(z) / z is 0 / 0
_PAST_THE_CYCLE = 0.1  # log(T₂ / T) at a bracket's end that is strictly beyond the root


class CostParts(NamedTuple):
    setup: Array
    holding: Array
    production: Array
    decay: Array
    discount: Array


class Cycle(NamedTuple):
    production_time: Array
    costs: CostParts


def _series(a: Array) -> tuple[Array, Array]:
    """Units lost per unit sold from the store, and its stock area over that with no decay.

    With a = θT₂²/2 these are √π erfi(√a) / 2√a - 1 and ₂F₂(1, 1; 3/2, 2; a). SciPy has no
    ₂F₂, and both series have positive terms, so nothing cancels as θ → 0.
    """
    power, term, lost, area = np.ones_like(a), np.ones_like(a), np.zeros_like(a), np.ones_like(a)
    largest = np.max(a, initial=0)
    for k in range(1, int(largest + _SPREADS * np.sqrt(largest)) + _SPARE_TERMS):
        power = power * (a / k)
        term = term * (a * (k / (k + 0.5) / (k + 1)))
        lost, area = lost + power / (2 * k + 1), area + term
    return lost, area


def cycle(x: Inputs, drain: Array) -> Cycle:
    """The production time and the cost's parts, for a store that empties in ``drain``."""
    lost, area = _series(x.decay_slope * drain**2 / 2)
    sold = x.demand_rate * drain
    peak = sold * (1 + lost)
    run = peak / (x.production_rate - x.demand_rate)
    share = 1 / (run + drain)
    costs = CostParts(
        setup=x.setup_cost * share,
        holding=x.holding_cost * (peak * (run * share) + sold * (drain * share) * area) / 2,
        production=x.unit_cost * x.production_rate * (run * share),
        decay=x.decay_cost * (sold * share) * lost,
        discount=x.unit_cost * x.discount * (sold * share),
    )
    return Cycle(run, costs)


def drain_time(x: Inputs, cycle_time: Array) -> Array:
    """Solve T₁ + T₂ = T for T₂, in logarithms, where exp(θT₂²/2) cannot overflow."""

    def excess(log_share: Array, root_a: Array, log_ratio: Array) -> Array:
        z = np.maximum(root_a * np.exp(log_share), _TINY)
        return log_share + np.logaddexp(0, log_ratio + z**2 + np.log(special.dawsn(z) / z))

    root_a = np.sqrt(x.decay_slope / 2) * cycle_time
    log_ratio = np.log(x.demand_rate / (x.production_rate - x.demand_rate))
    least = -np.logaddexp(0, log_ratio) - np.log1p(root_a) - 1
    root = elementwise.find_root(excess, (least, _PAST_THE_CYCLE), args=(root_a, log_ratio))
    if not root.success.all():
        raise ConvergenceError("no production time was found for this cycle_time")
    return cycle_time * np.exp(root.x)
