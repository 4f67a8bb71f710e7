"""Stock whose rate of decay grows with its age, followed by an ODE solver."""

from dataclasses import dataclass

import numpy as np
from scipy.integrate import solve_ivp

from stocktake.numerics.checks import Array, ConvergenceError


@dataclass(frozen=True, kw_only=True)
class Path:
    """One cycle, from an empty store to an empty store."""

    times: Array
    stock: Array
    area: float
    decayed: float


def follow(
    *, production_rate: float, demand_rate: float, decay_slope: float, production_time: float
) -> Path:
    """Produce for ``production_time``, then let demand and decay empty the store."""
    peak = (production_rate - demand_rate) * production_time
    longest = peak / demand_rate

    def change(age: float, state: Array) -> list[float]:
        decay = decay_slope * age * state[0]
        return [-demand_rate - decay, state[0], decay]

    def empty(age: float, state: Array) -> float:
        return state[0]

    empty.terminal = True  # type: ignore[attr-defined]
    solved = solve_ivp(
        change,
        (0, 1.01 * longest),
        [peak, peak * production_time / 2, 0],
        method="DOP853",
        events=empty,
        dense_output=True,
        rtol=1e-12,
        atol=1e-14 * peak,
    )
    if solved.status != 1:
        raise ConvergenceError(f"the ODE solver stopped early: {solved.message}")
    ages = np.linspace(0, solved.t[-1], 200)
    return Path(
        times=np.append(0, production_time + ages),
        stock=np.append(0, solved.sol(ages)[0]),
        area=solved.y[1, -1],
        decayed=solved.y[2, -1],
    )
