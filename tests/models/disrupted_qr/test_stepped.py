"""Fixed, stepped and sharply peaked times, against answers worked out from the rules alone."""

from collections import defaultdict
from fractions import Fraction
from math import pi, sqrt

import numpy as np
import pytest
from pytest import approx
from scipy import stats

from stocktake import ConvergenceError, empirical, read_log
from stocktake.models.disrupted_qr.cost.formula import Prices
from stocktake.models.disrupted_qr.wait import convergence, grid
from stocktake.models.disrupted_qr.wait.supplier import Supplier
from support import ROOT, assert_within_noise, buyer

D, K, H, SHORT, LATE = 10, 10, 5, 250, 25  # the buyer's


def order_cost(interval, wait, r):
    """The cost of one order, from a full store until the next is accepted."""
    top, bottom = r + D * interval, r - D * wait
    left, short = max(bottom, 0), max(-bottom, 0)
    return K + H * (top**2 - left**2) / (2 * D) + SHORT * short + LATE * short**2 / (2 * D)


def by_ticks(ups, repairs, ticks, tick, r):
    """A Markov chain on the ticks left of the machine's up time, seen as each order is accepted.

    A machine with no ticks left is just about to fail, and still takes the order.
    """
    size = max(ups) + 1
    new = np.bincount(ups, minlength=size) / len(ups)
    # One tick moves "k left of the up time" (state k) and "k left of the repair" (state size + k).
    step = np.zeros((size + max(repairs) + 1,) * 2)
    for k in [*range(1, size), *range(size + 2, len(step))]:
        step[k, k - 1] = 1
    step[size + 1, :size] = new
    for x in repairs:
        step[0] += step[size + x] / len(repairs) if x else 0
    step[0, : size - 1] += repairs.count(0) / len(repairs) * new[1:]
    due = np.linalg.matrix_power(step, ticks)[:size]
    chain = due[:, :size] + np.outer(due[:, size:].sum(axis=1), new)
    lazy = (chain + np.eye(size)) / 2  # has the same long-run averages, and no period
    for _ in range(25):
        lazy = lazy @ lazy
        lazy /= lazy.sum(axis=1, keepdims=True)
    seen = new @ lazy @ due
    waits = tick * np.maximum(np.arange(len(step)) - size, 0)
    return seen @ [order_cost(ticks * tick, w, r) for w in waits] / (ticks * tick + seen @ waits)


def by_paths(ups, repairs, interval, r):
    """Every way that a cycle can go, in exact whole numbers, until less than 1e-9 is left."""
    exact = [Fraction(x) for x in (*ups, *repairs, interval)]
    unit = max(x.denominator for x in exact)
    *times, period = (int(x * unit) for x in exact)
    running, cost, length = {0: 1.0}, 0.0, 0.0
    while sum(running.values()) > 1e-9:
        failures, later = defaultdict(float), defaultdict(float)
        for clock, chance in running.items():
            for up in times[: len(ups)]:
                failures[clock + up] += chance / len(ups) / len(repairs)
        for failure, chance in failures.items():
            orders = failure // period + 1
            for restart in (failure + x for x in times[len(ups) :]):
                if restart <= orders * period:
                    later[restart] += chance
                    continue
                wait = (restart - orders * period) / unit
                whole = (orders - 1) * order_cost(interval, 0, r)
                cost += chance * (whole + order_cost(interval, wait, r))
                length += chance * restart / unit
        running = later
    return cost / length


def sampled(ups, repairs, tick=1):
    up, repair = (empirical(tick * np.array(times)) for times in (ups, repairs))
    return buyer(time_to_failure=up, repair_time=repair)


@pytest.mark.parametrize("seed", range(40))
def test_rounded_times_match_a_markov_chain(seed):
    rng = np.random.default_rng(seed)
    coarse, tick = rng.choice([1, 1, 2, 3]), rng.choice([0.1, 1 / 60, pi / 7])
    ups = (coarse * rng.integers(1, 25, rng.choice([1, 2, 5, 50]))).tolist()
    repairs = (coarse * np.append(rng.integers(0, 8, rng.choice([0, 1, 4, 50])), 1)).tolist()
    ticks, r = int(rng.choice([1, 2, 6, 8, 31, 150, 601])), rng.choice([0, 13 * tick])
    cost = sampled(ups, repairs, tick).cost(order_quantity=D * ticks * tick, reorder_point=r)
    assert cost == approx(by_ticks(ups, repairs, ticks, tick, r), rel=1e-8)


@pytest.mark.parametrize("interval", [4 - 1e-9, 4 + 1e-9, 4 + 1e-5, 3.99, 2.5 + 1e-7, pi, 0.3 * pi])
def test_an_interval_just_off_a_tie_is_not_taken_for_one(interval):
    ups, repairs = [3, 4, 4, 8, 9], [1, 1, 2, 5]
    cost = sampled(ups, repairs).cost(order_quantity=D * interval, reorder_point=5)
    assert cost == approx(by_paths(ups, repairs, interval, 5), rel=1e-6)


@pytest.mark.parametrize("seed", range(6))
def test_unrounded_samples_match_every_path(seed):
    rng = np.random.default_rng(seed)
    ups, repairs = rng.uniform(1, 6, 2), rng.uniform([0.1, 0.9], [0.5, 2])
    interval = [ups[0] / 2, (ups.sum() + repairs[0]) / 4 * (1 + 1e-9), sqrt(2)][seed % 3]
    cost = sampled(ups, repairs).cost(order_quantity=D * interval, reorder_point=2)
    assert cost == approx(by_paths(ups, repairs, interval, 2), rel=1e-5)


@pytest.mark.parametrize("interval", [30, 30 + 1e-8, 30 - 1e-8, 10 * pi])
def test_cells_with_their_correction_match_the_lattice(interval):
    """Without the correction, the cells are out by 1.5e-4 at and near the tie."""
    rng = np.random.default_rng(1)
    x = sampled(rng.integers(1, 2000, 300), rng.integers(1, 900, 300), 1 / 100)._inputs
    supplier, prices = Supplier(x.time_to_failure, x.repair_time), Prices(K, 50, 2500, 250)
    on_cells = prices.parts(
        interval, 0, supplier.wait(interval, supplier.on_grid(interval, 2048))
    ).total
    exact = prices.parts(
        interval, 0, supplier.wait(interval, supplier.on_lattice(interval, 2**16))
    ).total
    assert on_cells == approx(exact, rel=2e-5)


def with_one_odd_time(steps):
    """Two logs rounded to so many steps in an interval. In the second, one time is 3e-6 longer."""
    rng = np.random.default_rng(0)
    ups, repairs = rng.integers(1, 3 * steps, 300), rng.integers(1, steps // 10, 300)
    odd = ups + (np.arange(300) == 0) * pi * 1e-6 * steps
    return sampled(ups, repairs, 1 / steps), sampled(odd, repairs, 1 / steps)


@pytest.mark.parametrize("steps", [300, 3000])
def test_one_odd_time_does_not_hide_the_ties_of_the_others(steps):
    """Cells alone are out by 3e-4 with the finer step, and do not converge with the coarser."""
    rounded, odd = (m.cost(order_quantity=D, reorder_point=0) for m in with_one_odd_time(steps))
    assert odd == approx(rounded, rel=1e-6)


@pytest.mark.parametrize("steps", [1440, 3000])
def test_hidden_ties_that_an_interval_just_misses_are_refused(steps):
    """Cells would agree on a cost that is 7e-4 too high, or 3e-4 with the finer step."""
    with pytest.raises(ConvergenceError, match="both stepped"):
        with_one_odd_time(steps)[1].cost(order_quantity=D - 1e-8, reorder_point=0)


@pytest.mark.parametrize("interval", [1, pi])
@pytest.mark.parametrize("repair", [0.3, stats.lognorm(1, scale=0.3), "sample"])
def test_pooling_a_large_sample_by_cell_keeps_the_accuracy(repair, interval, monkeypatch):
    """A third of the up times are one value, which ties with an order."""
    ups, repairs = np.random.default_rng(0).lognormal(0, 1, (2, 2000))
    times = {"repair_time": empirical(0.3 * repairs) if repair == "sample" else repair}
    times["time_to_failure"] = empirical(np.append(4 * ups, np.full(1000, 2 * interval)))
    pooled = buyer(**times).cost(order_quantity=D * interval, reorder_point=2)
    monkeypatch.setattr(grid, "_MOST_ATOMS", np.inf)
    one_by_one = buyer(**times).cost(order_quantity=D * interval, reorder_point=2)
    assert pooled == approx(one_by_one, rel=3e-6)


@pytest.mark.parametrize("quantity", [9, 9 - 1e-7])
def test_a_jump_in_the_density_of_failures_may_fall_on_an_order(quantity):
    """Two up times and a repair of almost nothing make eight intervals."""
    model = buyer(time_to_failure=empirical([2.9, 4.3, 4.3]), repair_time=stats.expon(scale=0.1))
    policy = {"order_quantity": quantity, "reorder_point": 0}
    assert_within_noise(model.simulate(**policy, cycles=20_000, rng=1), model.cost(**policy))


@pytest.mark.parametrize("quantity", [3, 10, 23.7])
def test_a_stepped_up_time_with_exponential_repairs_matches_a_chain(quantity):
    """With up times of whole intervals, every failure after a delay ties with an order."""
    interval, ups = quantity / D, np.arange(1, 13)
    # A failure has the phase at which the last repair ended, so phases add up as a Poisson
    # process, and a cycle has 1 + interval / mean repair failures, the last wait exponential.
    failures = 1 + interval / 0.4
    orders = failures * ups.mean() + 1
    cost = orders * order_cost(interval, 0, 0) + D * (SHORT * 0.4 + LATE * 0.4**2)
    model = buyer(time_to_failure=empirical(ups * interval))
    found = model.cost(order_quantity=quantity, reorder_point=0)
    assert found == approx(cost / (orders * interval + 0.4), rel=1e-5)


def narrow(values, width):
    return stats.Mixture([stats.Uniform(a=x - width, b=x + width) for x in values])


def test_narrow_peaks_far_from_any_tie_cost_what_atoms_do():
    ups, repairs, interval = [3, 4], [1, 5], 2.0371
    model = buyer(time_to_failure=narrow(ups, 1e-4), repair_time=narrow(repairs, 1e-4))
    cost = model.cost(order_quantity=D * interval, reorder_point=5)
    assert cost == approx(by_paths(ups, repairs, interval, 5), rel=1e-5)


def test_a_peak_that_every_grid_blurs_across_an_order_is_refused(monkeypatch):
    """The second failure comes 1e-7 after an order. Every grid puts half of it before."""
    model = buyer(
        time_to_failure=narrow([1.3], 1e-9),
        repair_time=narrow([0.4 + 1e-7], 1e-9),
        backorder_cost=0.01,
        backorder_time_cost=0,
        holding_cost=0.01,
    )
    monkeypatch.setattr(convergence, "_MOST_CELLS", 2**12)
    monkeypatch.setattr(convergence, "SMOOTH", convergence.SMOOTH._replace(last=1, earlier=1))
    with pytest.raises(ConvergenceError, match="did not settle"):
        model.cost(order_quantity=10, reorder_point=0)


HISTOGRAM = stats.rv_histogram(([5, 0, 1, 9], [0.2, 0.3, 1, 4, 4.05]), density=False)
_rng = np.random.default_rng(0)
ROUNDED = empirical(_rng.weibull(2, 50).round(1) * 4), empirical(_rng.gamma(2, 0.2, 50).round(1))


@pytest.mark.parametrize(
    ("up", "repair"),
    [
        ROUNDED,
        (ROUNDED[0], stats.lognorm(0.8, scale=0.3)),
        (ROUNDED[0], stats.gamma(0.5, scale=0.6)),
        (stats.weibull_min(2, scale=4), ROUNDED[1]),
        (4, ROUNDED[1]),
        (HISTOGRAM, 0.4),
        (stats.poisson(4), HISTOGRAM),
        (stats.geom(0.3), stats.poisson(0.5)),
    ],
)
def test_stepped_times_and_histograms_match_simulation(up, repair):
    model = buyer(time_to_failure=up, repair_time=repair)
    policy = {"order_quantity": 8, "reorder_point": 2}
    found = model.simulate(**policy, cycles=100_000, rng=1)
    assert_within_noise(found, model.cost(**policy), most_noise=0.005)


def test_a_supplier_who_always_dodges_the_orders_costs_nothing():
    model, policy = sampled([4, 8], [4]), {"order_quantity": 40, "reorder_point": 0}
    expected = order_cost(4, 0, 0) / 4
    assert model.cost(**policy) == approx(expected)
    assert model.simulate(**policy, cycles=100, rng=1).value == approx(expected)


@pytest.mark.parametrize(
    ("name", "options"), [("service_outages", {}), ("server_faults", {"machine": "server"})]
)
def test_real_logs_are_priced(name, options):
    log = read_log(ROOT / "lib" / "stocktake" / "data" / f"{name}.csv", **options)
    model = buyer(time_to_failure=log.time_to_failure, repair_time=log.repair_time)
    for quantity in (240, 373.1234):
        policy = {"order_quantity": quantity, "reorder_point": 20}
        assert_within_noise(model.simulate(**policy, rng=1), model.cost(**policy), most_noise=0.03)


@pytest.mark.parametrize("repair", [1e-7, stats.expon(scale=1e-7)])
def test_a_simulation_that_would_not_end_is_refused(repair):
    model = buyer(time_to_failure=stats.weibull_min(1.5, scale=90), repair_time=repair)
    with pytest.raises(ConvergenceError, match="too rarely"):
        model.simulate(order_quantity=70, reorder_point=0, rng=1)


def test_a_simulation_of_long_cycles_is_not():
    model, policy = buyer(repair_time=0.004), {"order_quantity": 8, "reorder_point": 0}
    assert_within_noise(model.simulate(**policy, cycles=2000, rng=1), model.cost(**policy))
