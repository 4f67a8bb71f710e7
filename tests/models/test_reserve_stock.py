from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy import stats

from stocktake import ReserveStock, change_point_repair, empirical, read_log
from support import assert_within_noise, reserve

LAWS = [
    stats.weibull_min(0.5),
    stats.lognorm(1),
    stats.Uniform(a=1, b=2),
    stats.Mixture([stats.Uniform(a=0, b=1), stats.Uniform(a=5, b=6)], weights=[0.7, 0.3]),
    stats.rv_histogram(([5, 0, 2], [0, 1, 2, 3])),
    change_point_repair(rate=3, change_rate=4, shape=5),
]
COUNTS = np.array([5, 1, 2, 4, 3, 2, 2, 1])
SHARES = COUNTS / 20


@pytest.mark.parametrize("distribution", LAWS)
def test_the_optimum_is_a_minimum_and_survives_simulation(distribution):
    model = reserve(repair_time=distribution)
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


@pytest.mark.parametrize("seed", range(10))
def test_a_sample_gives_the_smallest_cheapest_reserve(seed):
    """Whole numbers make the brute force exact, and every one of these idle costs a tie."""
    times = np.random.default_rng(seed).integers(0, 12, 10)
    reserves = np.arange(13)
    idle = np.maximum(times - reserves[:, None], 0).sum(axis=1)
    for outlasting in range(1, 11):
        costs = outlasting * reserves + idle
        best = reserve(
            holding_cost=0.1 * outlasting,
            idle_cost=0.3,
            mean_uptime=3,
            consumption_rate=0.1,
            repair_time=empirical(times),
        ).optimum()
        assert (best.reserve, best.cost) == approx((0.1 * costs.argmin(), costs.min() / 100))


@pytest.mark.parametrize(
    "distribution",
    [
        stats.poisson(6),
        stats.geom(0.2),
        stats.nbinom(3, 0.4),
        stats.rv_discrete(values=([0, 0.25, 1.5, 4], [0.6, 0.2, 0.15, 0.05])),
    ],
)
def test_a_discrete_distribution_matches_brute_force_and_simulation(distribution):
    times = np.arange(0, 250, 0.25)
    costs = 150 * times + 1500 * np.maximum(times - times[:, None], 0) @ distribution.pmf(times)
    model = reserve(repair_time=distribution)
    best = model.optimum()
    assert model.cost(reserve=30 * times) == approx(costs, rel=1e-12)
    assert (best.reserve, best.cost) == (30 * times[costs.argmin()], approx(costs.min()))
    assert_within_noise(model.simulate(reserve=best.reserve, rng=1), best.cost)


def test_free_stock_covers_the_longest_of_a_discrete_distribution():
    assert reserve(holding_cost=0, repair_time=stats.binom(4, 0.5)).optimum().reserve == 120
    with pytest.raises(ValueError, match="holding_cost is zero"):
        reserve(holding_cost=0, repair_time=stats.poisson(2)).optimum()


@pytest.mark.parametrize(
    ("overage", "underage", "distribution", "level", "cost", "other", "other_cost"),
    [
        (1, 4, stats.poisson(6), 8, 3.570106945770946, 5, 6.590296024616344),
        (200, 270, stats.poisson(18), 19, 786.0884409351115, 13, 1445.751062891969),
        (0.18, 0.7, stats.poisson(50), 56, 1.797235211809178, 0, 35),
        (5e5, 1e6, stats.rv_discrete(values=(range(1, 9), SHARES)), 5, 1_225_000, 3, 1_725_000),
        (5e5, 1e6, empirical(np.repeat(range(1, 9), COUNTS)), 5, 1_225_000, 3, 1_725_000),
    ],
)
def test_stockpyl_s_discrete_newsvendors(
    overage, underage, distribution, level, cost, other, other_cost
):
    """A newsvendor does not pay to hold what is sold, so that cost is less by h E(X)."""
    model = reserve(
        holding_cost=overage,
        idle_cost=overage + underage,
        mean_uptime=1,
        consumption_rate=1,
        repair_time=distribution,
    )
    assert model.optimum().reserve == level
    found = model.cost(reserve=[level, other]) - overage * distribution.mean()
    assert found == approx([cost, other_cost], rel=1e-12)


def test_a_few_long_stops_among_many_short_ones_set_the_reserve():
    distribution = empirical([*np.linspace(0.005, 0.05, 20), 200, 300, 400])
    best = reserve(
        holding_cost=0.02, idle_cost=4000, mean_uptime=200, repair_time=distribution
    ).optimum()
    assert (best.reserve, best.cost) == approx((12_000, 240))


def test_a_simulation_that_meets_no_shortage_warns_unless_there_can_be_none():
    model = reserve(repair_time=empirical([1, 1, 1, 1, 1, 1, 2, 2]))
    found = model.simulate(reserve=model.optimum().reserve, rng=1)
    assert (found.value, found.standard_error) == approx((300, 0), abs=1e-12)
    with pytest.warns(UserWarning, match="no repair outlasted the reserve in 100 cycles"):
        reserve().simulate(reserve=[8, 200], cycles=100, rng=1)


def test_calendar_time_on_the_paper_s_example():
    distribution = change_point_repair(rate=3, change_rate=4, shape=5)
    best = reserve(idle_cost=3000, repair_time=distribution, calendar_time=[True, False]).optimum()
    assert (best.reserve[0], best.cost[0]) == approx((154.86, 1072.84), abs=0.005)
    assert best.cost[1] == approx(reserve(repair_time=distribution).optimum().cost)
    with pytest.raises(TypeError, match="calendar_time must be True or False"):
        reserve(calendar_time="no")


@pytest.mark.parametrize("distribution", [*LAWS, 2, stats.poisson(2), empirical([0, 1, 1, 7])])
def test_calendar_time_and_the_fill_rate_survive_simulation(distribution):
    model = reserve(repair_time=distribution, calendar_time=True)
    assert_within_noise(model.simulate(reserve=40, rng=1), model.cost(reserve=40))
    idle_share = replace(model, holding_cost=0, idle_cost=1).simulate(reserve=40, rng=2)
    assert_within_noise(idle_share, 1 - model.fill_rate(reserve=40))
    assert reserve(repair_time=distribution).fill_rate(reserve=40) == model.fill_rate(reserve=40)


@pytest.mark.parametrize("distribution", [*LAWS, 2, stats.poisson(2), stats.lomax(1.3)])
def test_a_fill_rate_is_reached_and_no_smaller_reserve_reaches_it(distribution):
    model, targets = reserve(idle_cost=0, repair_time=distribution), np.array([0.9, 0.99, 0.999999])
    best = model.optimum(fill_rate=targets)
    assert np.all(model.fill_rate(reserve=best.reserve) >= targets)
    assert np.all(model.fill_rate(reserve=best.reserve * (1 - 1e-7)) < targets)
    assert best.cost == approx(5 * best.reserve)


def test_a_fill_rate_binds_only_above_that_of_the_cheapest_reserve():
    """With exponential repairs the fill rate is 1 - exp(-S / 15) / 5."""
    best = reserve().optimum(fill_rate=[0, 0.97, 0.99])
    assert best.reserve == approx(15 * np.log([10, 10, 20]), rel=1e-12)
    assert best.cost == approx(reserve().cost(reserve=best.reserve), rel=1e-14)
    assert reserve(holding_cost=[1, 2]).fill_rate(reserve=0) == approx([0.8, 0.8])


@pytest.mark.parametrize("seed", range(5))
def test_a_fill_rate_is_met_exactly_on_a_sample(seed):
    times = np.random.default_rng(seed).lognormal(0, 1.5, 200).round(1)
    covers = np.unique([0, *times])
    rates = 1 - np.maximum(times - covers[:, None], 0).mean(axis=1) / (2 + times.mean())
    targets = np.array([0, 0.5, 0.9, 0.999, 1, rates[7]])
    best = reserve(idle_cost=0, repair_time=empirical(times)).optimum(fill_rate=targets)
    assert best.reserve == approx(30 * np.interp(targets, rates, covers), rel=1e-12)


@pytest.mark.parametrize(
    ("target", "cause"), [(1, "no upper limit"), (99, "exceed 1"), (np.nan, "NaN"), (-1, "neg")]
)
def test_a_fill_rate_out_of_reach_is_refused(target, cause):
    with pytest.raises(ValueError, match=f"fill_rate .*{cause}"):
        reserve().optimum(fill_rate=target)


def log_of(starts, ends, machine="A", **options):
    zero = pd.Timestamp("2000-01-01")
    stamps = {"start": starts, "end": ends}
    stamps = {name: zero + pd.to_timedelta(hours, "h") for name, hours in stamps.items()}
    return read_log(pd.DataFrame(stamps | {"machine": machine}), **options)


def test_a_replay_pools_the_machines():
    """A runs 10 + 7 hours and stops for 3 and 0.5. B runs 3, and is down for the last 14."""
    log = log_of(
        [0, 12, 22, 5, 9, 1],
        [2, 15, 22.5, 6, np.nan, 9],
        machine=[*"AAABBC"],
        closed_at="2000-01-01 23:00",
    )
    idle = np.array([3 + 0.5 + 14, 2 + 13, 0])
    holding = 5 * np.array([0, 30, 600])
    found = reserve(calendar_time=[[False], [True]]).replay(log, reserve=[0, 30, 600])
    assert found == approx(holding + 3000 * idle / [[20], [37.5]])
    assert reserve(mean_uptime=[1, 2]).replay(log, reserve=600).tolist() == [3000, 3000]


@pytest.mark.parametrize("calendar_time", [False, True])
def test_a_replay_of_a_long_log_tends_to_the_cost(calendar_time):
    rng, size = np.random.default_rng(1), 50_000
    up, down = rng.gamma(4, 0.5, size), rng.exponential(0.5, size)
    ends = np.cumsum(up + down)
    model = reserve(calendar_time=calendar_time)
    noise = model.simulate(reserve=8, cycles=size, rng=1).standard_error
    found = model.replay(log_of(ends - down, ends), reserve=8)
    assert found == approx(model.cost(reserve=8), abs=4 * noise)


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"calendar_time": np.ma.masked_array([True, False], [0, 1])}, "calendar_time has masked"),
        ({"calendar_time": [[True], False]}, "calendar_time must be a flag or a rectangular"),
        ({"repair_time": object()}, "repair_time must be .* may also be a SciPy distribution"),
    ],
)
def test_a_bad_flag_or_time_is_named(changes, cause):
    given = dict.fromkeys(["holding_cost", "idle_cost", "mean_uptime", "consumption_rate"], 1)
    with pytest.raises((TypeError, ValueError), match=cause):
        ReserveStock(**given | {"repair_time": 1} | changes)


def test_an_integral_that_is_all_rounding_is_not_bisected_for_ever():
    humps = stats.Mixture([stats.Uniform(a=0.39, b=0.393), stats.Uniform(a=0.666, b=0.667)])
    best = reserve(holding_cost=1, idle_cost=1e6, consumption_rate=1, repair_time=humps).optimum()
    assert (best.reserve, best.cost) == approx((0.667, 0.667), rel=1e-7)
