import numpy as np
import pytest
from pytest import approx
from scipy import stats

from stocktake import change_point_repair
from support import assert_within_noise, reserve

LAWS = [
    stats.weibull_min(0.5),
    stats.lognorm(1),
    stats.Uniform(a=1, b=2),
    stats.Mixture([stats.Uniform(a=0, b=1), stats.Uniform(a=5, b=6)], weights=[0.7, 0.3]),
    stats.rv_histogram(([5, 0, 2], [0, 1, 2, 3])),
    change_point_repair(rate=3, change_rate=4, shape=5),
]


@pytest.mark.parametrize("law", LAWS)
def test_the_optimum_is_a_minimum_and_survives_simulation(law):
    model = reserve(repair_time=law)
    best = model.optimum()
    assert np.all(model.cost(reserve=best.reserve * np.array([0.99, 1.01])) > best.cost)
    assert_within_noise(model.simulate(reserve=best.reserve, cycles=200_000, rng=1), best.cost)


def test_a_heavy_tail_needs_only_its_mean():
    best = reserve(repair_time=stats.lomax(1.3)).optimum()
    cover = 10 ** (1 / 1.3) - 1
    assert best.reserve == approx(30 * cover)
    assert best.cost == approx(150 * cover + 1500 * (1 + cover) ** -0.3 / 0.3, rel=1e-9)


@pytest.mark.parametrize("idle_cost", [0, 299, 300])
def test_no_reserve_when_idleness_is_cheap(idle_cost):
    best = reserve(idle_cost=idle_cost, repair_time=stats.uniform(1, 1)).optimum()
    assert (best.reserve, best.cost) == (0, approx(idle_cost / 2 * 1.5))


def test_a_fixed_repair_is_covered_exactly():
    best = reserve(repair_time=2).optimum()
    assert (best.reserve, best.cost) == (60, 300)


def test_free_stock_has_an_optimum_only_if_repairs_are_bounded():
    assert reserve(holding_cost=0, repair_time=stats.uniform(0, 2)).optimum().reserve == 60
    with pytest.raises(ValueError, match="holding_cost is zero"):
        reserve(holding_cost=0).optimum()
