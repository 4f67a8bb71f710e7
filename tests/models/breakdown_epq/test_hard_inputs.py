"""Inputs that each need one particular part of the solvers. A case's name says which."""

import numpy as np
import pytest
from pytest import approx
from scipy import stats

from breakdown_rules import Rules
from stocktake import empirical
from stocktake.models.breakdown_epq.cost.evaluation import plant_of, prices_of
from stocktake.models.breakdown_epq.search.space import Space, exponential_solvers
from support import plant

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


def made(production, decay, breakdown, setup, shortage, repair, **others):
    rates = {"production_rate": production, "decay_rate": decay, "breakdown_rate": breakdown}
    return plant(**rates, setup_cost=setup, shortage_cost=shortage, repair_time=repair, **others)


def expon(mean):
    return stats.expon(scale=mean)


SETTLE = {
    "a thin layer against a thick one": (made(18500, 0.1, 5, 2e4, 0.8, 0.14), np.inf, 8),
    "a share lost that needs no digits": (
        made(11500, 0.3, 0.05, 30, 90, stats.gamma(2, scale=0.01)),
        1,
        12e3,
    ),
    "a layer that is never left": (
        made(72500, 0.004, 0.01, 1e4, 100, empirical([0.0078, 0.0105])),
        np.inf,
        1625e4,
    ),
    "nodes at both ends of a recovery": (made(13000, 0.002, 0.2, 0.2, 7e4, expon(0.01)), 0.01, 5e5),
}


@pytest.mark.parametrize(("model", "uptime", "level"), SETTLE.values(), ids=SETTLE)
def test_what_is_made_is_sold_or_decays(model, uptime, level):
    policy = {"uptime": uptime, "reorder_point": level}
    parts = model.cost_parts(**policy)
    output = model.production_rate * parts["repair"] / model.repair_cost / model.breakdown_rate
    assert output == approx(parts["decay"] + 7500 * model.fill_rate(**policy), rel=2e-6)


def test_a_repair_that_begins_in_a_thin_layer_crosses_half_of_it():
    values = np.array([0.985, 2.58])
    model = made(8100, 2, 0.3, 90, 1, empirical(values))
    inputs = {name: getattr(model, name) for name in plant.keywords if name != "repair_time"}
    rules = Rules(**inputs, recovery_can_fail=True, values=values, masses=np.full(2, 0.5))
    assert model.cost(uptime=0.1, reorder_point=270) == approx(
        rules.cost_and_fill_rate(0.1, 270)[0], rel=1e-5
    )


def test_a_reorder_point_computed_as_the_ceiling_is_never_reached():
    surplus, decay = np.random.default_rng(0).uniform([100, 0.1], [9000, 3], (50, 2)).T
    model = plant(production_rate=7500 + surplus, decay_rate=decay, recovery_can_fail=False)
    ceiling = (model.production_rate - 7500) / decay
    assert model.cost(uptime=1, reorder_point=ceiling) == approx((1 + decay) * ceiling, rel=1e-9)


RIVALS = {
    "a valley that the plateau would hide": (
        made(8390, 0.04, 1, 7000, 70, expon(0.02)),
        {},
        9.7,
        359.7,
    ),
    "uptimes above the scan": (
        made(11200, 0.001, 0.02, 4, 2e5, expon(0.9)),
        {"reorder_point": 1e4},
        85,
        1e4,
    ),
    "uptimes below the scan": (
        made(14800, 10, 0.5, 2000, 2e5, expon(0.2)),
        {"reorder_point": 0},
        0.00244,
        0,
    ),
    "a valley just above R = 0": (
        made(32500, 0.001, 0.003, 2000, 4e4, expon(1)),
        {"uptime": 8},
        8,
        474,
    ),
    "a descent along R = 0": (made(43500, 30, 3, 50, 0.2, expon(0.7)), {}, 0.0047286, 0),
    "never stopping": (made(9000, 2.6, 0.07, 4000, 100, 2.3), {"uptime": 0.13}, 0.13, 1500 / 2.6),
    "rough layers are not ranked": (
        made(
            75000,
            0.0036,
            2.7,
            9,
            290,
            stats.weibull_min(0.71, scale=2.5),
            repair_cost=10,
            holding_cost=0.32,
        ),
        {},
        0.064,
        62e4,
    ),
}


@pytest.mark.parametrize(("model", "held", "uptime", "level"), RIVALS.values(), ids=RIVALS)
def test_a_rival_policy_does_not_beat_the_optimum(model, held, uptime, level):
    assert model.optimum(**held).cost <= model.cost(uptime=uptime, reorder_point=level) * (1 + 1e-8)


@pytest.mark.parametrize("decay", [0, 1e-7])
def test_a_target_may_need_far_more_stock_than_the_costs_suggest(decay):
    model = plant(decay_rate=decay, breakdown_rate=6.6, shortage_cost=0)
    rival = {"uptime": 0.345, "reorder_point": 122_000}
    assert model.fill_rate(**rival) >= 0.9999
    assert model.optimum(fill_rate=0.9999).cost <= model.cost(**rival)


def test_a_machine_that_never_fails_is_not_told_to_hold_the_most_stock_possible():
    best = plant(breakdown_rate=0, setup_cost=1e7).optimum()
    assert (best.uptime, best.reorder_point) == (np.inf, 0)


@pytest.mark.parametrize("can_fail", [True, False])
def test_the_bound_that_rules_out_never_stopping_is_below_its_cost_and_can_reach_it(can_fail):
    decay, breakdown, setup = (
        10 ** np.random.default_rng(0).uniform([-2, -2, 0], [1, 1, 5], (200, 3)).T
    )
    model = made(10_000, decay, breakdown, setup, 20, expon(0.05), recovery_can_fail=can_fail)
    cost = model.cost(uptime=np.inf, reorder_point=2500 / decay)
    space = Space(plant_of(model._inputs), prices_of(model._inputs), exponential_solvers())
    assert space.may_never_stop(cost * (1 + 1e-8)).all()
    assert not space.may_never_stop(cost * (1 - 1e-4)).all()
