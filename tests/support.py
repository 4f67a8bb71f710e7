"""One example of each model. Call it with the arguments to change."""

from functools import partial
from pathlib import Path

from scipy import stats

import stocktake

ROOT = Path(__file__).parent.parent

reserve = partial(
    stocktake.ReserveStock,
    holding_cost=5,
    idle_cost=3000,
    mean_uptime=2,
    consumption_rate=30,
    repair_time=stats.expon(scale=0.5),
)
buyer = partial(
    stocktake.DisruptedQR,
    demand_rate=10,
    order_cost=10,
    holding_cost=5,
    backorder_cost=250,
    backorder_time_cost=25,
    time_to_failure=stats.expon(scale=4),
    repair_time=stats.expon(scale=0.4),
)
plant = partial(
    stocktake.BreakdownEPQ,
    production_rate=10_000,
    demand_rate=7500,
    decay_rate=0.2,
    breakdown_rate=0.2,
    repair_time=stats.expon(scale=0.05),
    setup_cost=50,
    repair_cost=200,
    holding_cost=1,
    decay_cost=1,
    shortage_cost=20,
)
aging = partial(
    stocktake.AgingEPQ,
    production_rate=100,
    demand_rate=30,
    decay_slope=0.08,
    setup_cost=2000,
    holding_cost=3,
    unit_cost=40,
    decay_cost=40,
    discount=2,
)
_SALES = {
    "release_probability": 0.1,
    "threshold": stats.geom(0.5),
    "production_time": stats.expon(scale=0.1),
    "unit_sale_time": stats.expon(scale=2),
}
arrivals = partial(stocktake.StockArrivalSales, arrival_rate=1, stock_sale_time=20, **_SALES)
failures = partial(stocktake.MachineFailureSales, failure_rate=1, repair_rate=0.02, **_SALES)

POLICIES = {
    reserve: {"reserve": 8},
    buyer: {"order_quantity": 8, "reorder_point": 3},
    plant: {"uptime": 0.3, "reorder_point": 150},
    aging: {"cycle_time": 4},
}
EXAMPLES = [*POLICIES, arrivals, failures]


def name_of(value):
    return value.func.__name__ if isinstance(value, partial) else None


def answer(example, **changes):
    """The main number that a model gives."""
    model = example(**changes)
    return model.cost(**POLICIES[example]) if example in POLICIES else model.mean_sale_time()


def policy_of(model, best):
    example = next(example for example in POLICIES if isinstance(model, example.func))
    return {name: getattr(best, name) for name in POLICIES[example]}


def assert_within_noise(estimate, expected, most_noise=0.02):
    """Within four standard errors, which must be small enough for that to mean something."""
    assert estimate.standard_error <= most_noise * abs(expected)
    assert abs(estimate.value - expected) <= 4 * estimate.standard_error + 1e-9 * abs(expected)
