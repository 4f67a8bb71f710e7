"""Inputs that each need one particular part of the solvers. A case's name says which."""

import numpy as np
import pytest
from pytest import approx
from scipy import stats

from stocktake import empirical
from stocktake.models.disrupted_qr.wait import convergence
from support import assert_within_noise, buyer, policy_of

pytestmark = pytest.mark.filterwarnings("ignore:the optimum is on a cliff")


def supplied(up, repair, **prices):
    up, repair = (empirical(t) if isinstance(t, list) else t for t in (up, repair))
    return buyer(time_to_failure=up, repair_time=repair, **prices)


SETTLE = {
    "phases that tie are merged": (2.3, [0.01099714, 0.03710289], 14.221, 0),
    "a long horizon on the lattice": (1.3, [0.002694, 0.005937, 0.008447], 5.1, 0),
    "leeway for the share unfilled": (
        [13.62952, 21.36651, 31.5589],
        [0.1457427, 0.246133],
        109.25,
        0.9,
    ),
    "a spike that shrinks is no peak": (14, stats.weibull_min(37, scale=3.7), 35, 11),
}


@pytest.mark.parametrize(("up", "repair", "quantity", "point"), SETTLE.values(), ids=SETTLE)
def test_the_fill_rate_settles_on_what_a_simulation_finds(up, repair, quantity, point):
    policy = {"order_quantity": quantity, "reorder_point": point}
    counter = supplied(
        up, repair, order_cost=0, holding_cost=0, backorder_cost=0.1, backorder_time_cost=0
    )
    found = counter.simulate(**policy, cycles=3000, rng=1)
    assert_within_noise(found, 1 - counter.fill_rate(**policy), most_noise=0.05)


def test_a_share_unfilled_that_is_lost_in_rounding_needs_no_digits():
    model = supplied(stats.uniform(29, 1), stats.weibull_min(50, scale=2.9))
    assert model.fill_rate(order_quantity=13, reorder_point=60) == 1


def test_millions_of_failures_in_a_cycle_leave_the_eoq():
    model = supplied([1.03071, 1.61495, 1.89884], 5e-9)
    assert model.cost(order_quantity=21, reorder_point=0) == approx(100 / 21 + 52.5, rel=1e-5)


def test_coarse_cells_that_agree_by_chance_are_not_trusted(monkeypatch):
    model = supplied([2.382437, 4.5726], [0.007922345, 0.03671482, 0.07184558])
    found = model.cost(order_quantity=22.219, reorder_point=0.06)
    monkeypatch.setattr(convergence, "_FEWEST_STEPPED", 2**14)
    assert found == approx(model.cost(order_quantity=22.219, reorder_point=0.06), rel=5e-5)


def test_one_small_change_is_not_convergence():
    found = [np.array([cost]) for cost in (1.001, 1, 1, 1)]
    assert not convergence.SMOOTH.met_by(found[:3]) and convergence.SMOOTH.met_by(found)


FIXED = {"order_cost": 3.42, "holding_cost": 6.36, "backorder_cost": 2720, "backorder_time_cost": 0}
RIVALS = {
    "a closer scan of a thousand ripples": (supplied(287.27, 0.24211, **FIXED), 3.245057718124151),
    "a bound on long intervals, with a long lead time": (
        supplied([2.5, 2.8, 5.9], [0.29, 0.37], order_cost=0.3, backorder_cost=7, lead_time=300),
        359 / 116,
    ),
}


@pytest.mark.parametrize(("model", "quantity"), RIVALS.values(), ids=RIVALS)
def test_a_narrow_valley_is_found(model, quantity):
    assert model.optimum().cost <= model.optimum(order_quantity=quantity).cost * (1 + 1e-5)


def test_a_catalogue_stops_on_the_allowed_side_of_the_edge_of_a_fill_rate():
    """With no backorder costs, the cheapest policy has the least stock that reaches the target."""
    up, share, price = (
        10 ** np.random.default_rng(0).uniform([0.5, -1, -1], [2.5, 0.5, 2], (4000, 3)).T
    )
    times = stats.expon(scale=up), stats.expon(scale=share * up)
    model = supplied(
        *times, order_cost=price, backorder_cost=0, backorder_time_cost=0, lead_time=0.7
    )
    for held, free in ({"reorder_point": 9}, "order_quantity"), ({}, "reorder_point"):
        policy = policy_of(model, model.optimum(fill_rate=0.998, **held))
        assert np.all(model.fill_rate(**policy) >= 0.998)
        assert np.all(model.fill_rate(**policy | {free: policy[free] * (1 - 1e-6)}) < 0.998)


def test_a_narrow_window_that_reaches_the_fill_rate_is_found():
    """The next window costs 0.7% more."""
    ups, repairs = np.array([1809, 2303]), np.array([313, 373, 392, 419, 770])
    prices = {"order_cost": 11.5, "holding_cost": 2.6, "backorder_cost": 81, "lead_time": 0.79618}
    model = supplied(list(ups / 60), list(repairs / 60), **prices)
    window = {"order_quantity": 2303 / 138, "reorder_point": 110.639}
    assert model.fill_rate(**window) >= 0.994539
    best = model.optimum(fill_rate=0.994539, reorder_point=110.639)
    assert best.cost <= model.cost(**window) * (1 + 1e-4)
