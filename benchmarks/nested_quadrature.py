"""The breakdown model solved the plain way: ``dblquad`` inside ``minimize``."""

from collections.abc import Callable
from math import exp, inf, log, sqrt
from typing import Any

from scipy.integrate import dblquad
from scipy.optimize import minimize


def _cost(x: dict[str, Any], mean_repair: float, uptime: float, reorder_point: float) -> float:
    P, D, theta, mu = (x[f"{name}_rate"] for name in ("production", "demand", "decay", "breakdown"))
    ceiling, R = (P - D) / theta, reorder_point

    def peak(run: float) -> float:
        return ceiling + (R - ceiling) * exp(-theta * run)

    def fall(run: float, level: float) -> float:
        return log((D + theta * peak(run)) / (D + theta * level)) / theta

    def cycle(repair: float, run: float) -> tuple[float, float]:
        idle = max(repair, fall(run, R))
        selling = min(idle, fall(run, 0))
        low = (peak(run) + D / theta) * exp(-theta * selling) - D / theta
        running = run + log((ceiling - low) / (ceiling - R)) / theta
        decayed = (P - D) * running - D * selling
        cost = (x["holding_cost"] / theta + x["decay_cost"]) * decayed
        return cost + x["shortage_cost"] * D * (idle - selling), running + idle

    # Splitting the repair time where the cases meet spares dblquad two kinks.
    limits: list[Callable[[float], float]] = [
        lambda run: 0,
        lambda run: fall(run, R),
        lambda run: fall(run, 0),
        lambda run: inf,
    ]

    def mean(k: int) -> float:
        def integrand(repair: float, run: float) -> float:
            return cycle(repair, run)[k] * mu / mean_repair * exp(-mu * run - repair / mean_repair)

        broken = sum(dblquad(integrand, 0, uptime, *limits[j : j + 2])[0] for j in range(3))
        return broken + exp(-mu * uptime) * cycle(0, uptime)[k]

    return (x["setup_cost"] + x["repair_cost"] * (1 - exp(-mu * uptime)) + mean(0)) / mean(1)


def lowest_cost(x: dict[str, Any], method: str) -> float:
    """A local search from the classical EPQ, with both variables scaled to about 1."""
    P, D, mean_repair = x["production_rate"], x["demand_rate"], float(x["repair_time"].mean())
    classical = sqrt(2 * x["setup_cost"] * D / (x["holding_cost"] * P * (P - D)))
    return minimize(
        lambda v: _cost(x, mean_repair, v[0] * classical, v[1] * D * mean_repair),
        [1, 0.5],
        method=method,
        bounds=[(0.1, 10), (0, 10)],
    ).fun
