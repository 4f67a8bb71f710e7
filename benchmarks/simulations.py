"""``simulate`` against SimPy, per cycle."""

from collections.abc import Callable, Iterator
from random import Random
from typing import Any

import numpy as np
from simpy import Environment

from benchmarks import examples, simpy_systems
from benchmarks.timing import Race, agree, by_turns
from stocktake import BreakdownEPQ, DisruptedQR, Estimate, ReserveStock, StockArrivalSales

OURS, THEIRS = 1_000_000, 50_000
CASES: list[tuple[Any, Callable[..., Any], dict[str, Any], dict[str, float]]] = [
    (ReserveStock, simpy_systems.reserve_stock, examples.reserve_stock(), {"reserve": 180}),
    (StockArrivalSales, simpy_systems.stock_arrivals, examples.stock_arrivals(), {}),
    (
        DisruptedQR,
        simpy_systems.disrupted_qr,
        examples.weibull_supplier(1.5),
        {"order_quantity": 9, "reorder_point": 4},
    ),
    (
        BreakdownEPQ,
        simpy_systems.breakdown_epq,
        examples.breakdown_epq(),
        {"uptime": 0.29, "reorder_point": 55},
    ),
]


def simulated(kind: Any, x: dict[str, Any], policy: dict[str, float], cycles: int) -> Estimate:
    result = kind(**x).simulate(**policy, cycles=cycles, rng=1)
    return getattr(result, "sale_time", result)


def _in_simpy(system: Callable[..., Any], x: dict[str, Any]) -> float:
    env, totals = Environment(), [0.0, 0.0, 0]
    finished = env.event()

    def record(amount: float, weight: float) -> None:
        totals[:] = totals[0] + amount, totals[1] + weight, totals[2] + 1
        if totals[2] == THEIRS:
            finished.succeed()

    env.process(system(env, Random(1), x, record))
    env.run(finished)
    return totals[0] / totals[1]


def _race(
    kind: Any, system: Callable[..., Any], x: dict[str, Any], policy: dict[str, float]
) -> Race:
    found = simulated(kind, x, policy, OURS)
    error = found.standard_error / found.value * np.sqrt(1 + OURS / THEIRS)
    agree(found.value, _in_simpy(system, x | policy), 4 * float(error))
    ours, theirs = by_turns(
        lambda: simulated(kind, x, policy, OURS), lambda: _in_simpy(system, x | policy)
    )
    return Race(f"{kind.__name__}.simulate, per cycle", ours / OURS, theirs / THEIRS, 50)


def races() -> Iterator[Race]:
    return (_race(*case) for case in CASES)
