import numpy as np
import pytest
from pytest import approx
from scipy import special, stats

from stocktake import ConvergenceError, empirical
from stocktake.simulation.time_to_sale import play_machine_failures, play_stock_arrivals
from support import arrivals, assert_within_noise, failures, name_of

CASES = [
    {},
    {"threshold": 4, "production_time": 0.3, "unit_sale_time": 5},
    {"threshold": stats.poisson(3, loc=1), "production_time": stats.weibull_min(0.6, scale=0.2)},
    {"threshold": stats.zipf(1.5), "unit_sale_time": stats.Uniform(a=1, b=30)},
    {"release_probability": 0, "threshold": 6, "production_time": stats.uniform(0.1, 0.2)},
    {"release_probability": 1, "production_time": stats.lomax(0.8)},
    {"production_time": empirical([0, 0.07, 0.07, 0.3125]), "unit_sale_time": stats.poisson(2)},
    {"production_time": stats.rv_histogram(([5, 0, 2], [0, 0.1, 0.2, 0.3]), density=False)},
]


@pytest.mark.parametrize("changes", CASES)
@pytest.mark.parametrize(
    ("example", "play"), [(arrivals, play_stock_arrivals), (failures, play_machine_failures)]
)
def test_means_transform_and_distribution_match_simulation(example, play, changes):
    model, size = example(**changes), 200_000
    found = model.simulate(cycles=size, rng=1)
    assert_within_noise(found.time_to_sale, model.mean_time_to_sale())
    assert_within_noise(found.sale_time, model.mean_sale_time())

    T, S = play(size, np.random.default_rng(2), **model._inputs.named())
    discounted = np.exp(-2 * T - 0.05 * S)
    assert model.transform(2, 0.05) == approx(discounted.mean(), abs=4 * stats.sem(discounted))
    t = np.array([0.05, 0.25, 0.7, 1.3])
    assert model.time_to_sale_cdf(t) == approx((t[:, None] >= T).mean(axis=1), abs=2 / size**0.5)


@pytest.mark.parametrize("changes", CASES)
@pytest.mark.parametrize("example", [arrivals, failures], ids=name_of)
def test_the_transform_has_mass_one_and_the_means_as_slopes(example, changes):
    model, h = example(**changes), 1e-6
    assert model.transform(0, 0) == approx(1, rel=1e-9)
    at = model.transform([0, h, 0], [0, 0, h])
    means = [model.mean_time_to_sale(), model.mean_sale_time()]
    assert (at[0] - at[1:]) / h == approx(means, rel=1e-3)


@pytest.mark.parametrize(
    ("time", "total"),
    [
        (stats.gamma(0.4), stats.gamma(2)),
        (stats.gamma(400, scale=0.001), stats.gamma(2000, scale=0.001)),
        (stats.make_distribution(stats.gamma)(a=0.4), stats.gamma(2)),
        (stats.uniform(), stats.irwinhall(5)),
    ],
)
def test_inversion_matches_a_known_sum_of_five(time, total):
    model = arrivals(arrival_rate=0.1, release_probability=0, threshold=5, production_time=time)
    t = np.array([0, 0.2, 1, 1.98, 2.05, 4, 40])
    assert model.time_to_sale_cdf(t) == approx(1 - total.sf(t) * np.exp(-0.1 * t), abs=1e-6)


def test_fixed_production_gives_exact_jumps():
    model = arrivals(arrival_rate=0, release_probability=0.5, threshold=3, production_time=0.1)
    assert model.time_to_sale_cdf([0.099, 0.1, 0.29, 0.3]).tolist() == [0, 0.5, 0.75, 1]


def test_without_interruptions_the_batch_is_all():
    model = failures(failure_rate=0, release_probability=0, threshold=7)
    assert (model.mean_time_to_sale(), model.mean_sale_time()) == approx((0.7, 14))


@pytest.mark.parametrize("threshold", [0, 2.5, stats.poisson(2), stats.expon(), stats.geom, "3"])
def test_a_threshold_must_count_from_one(threshold):
    with pytest.raises((TypeError, ValueError), match="threshold"):
        arrivals(threshold=threshold)


def test_an_infinite_mean_is_refused_only_where_it_matters():
    model = arrivals(unit_sale_time=stats.lomax(0.9))
    assert model.mean_time_to_sale() == arrivals().mean_time_to_sale()
    with pytest.raises(ValueError, match="unit_sale_time has an infinite mean"):
        model.mean_sale_time()


def unbroken(threshold, production_time, release_probability=0):
    return arrivals(
        arrival_rate=0,
        release_probability=release_probability,
        threshold=threshold,
        production_time=production_time,
    )


def table(values, masses=None):
    masses = np.ones(len(values)) if masses is None else np.asarray(masses)
    return stats.rv_discrete(values=(values, masses / masses.sum()))


@pytest.mark.parametrize(
    ("pallet", "a", "time"),
    [
        (500, 4, stats.gamma(4)),
        (48, 6, stats.gamma(6)),
        (48, 6, stats.chi2(12, scale=0.5)),  # the same distribution, but sent to the lattice
        (100, 3, stats.chi2(6, scale=0.5)),
    ],
)
def test_a_threshold_in_pallets_keeps_its_steps(pallet, a, time):
    sizes, t = pallet * np.arange(1, 101), a * pallet * 60.25
    expected = special.gammainc(a * sizes, t).mean()
    assert unbroken(table(sizes), time).time_to_sale_cdf(t) == approx(expected, abs=1e-6)


@pytest.mark.parametrize("seed", range(8))
def test_gamma_times_match_a_plain_sum_over_batch_sizes(seed):
    rng, n = np.random.default_rng(seed), np.arange(1, 3000)
    a, p = 10 ** rng.uniform(-1.5, 3), rng.choice([0, 0.02])
    threshold = [stats.poisson(300, loc=1), stats.geom(0.02), table([1, 7, 40, 900])][seed % 3]
    chances = -np.diff(threshold.sf(n) * (1 - p) ** n, prepend=1)
    t = a * np.append(10 ** rng.uniform(-1, 3, 8), [0, 1e12])
    expected = special.gammainc(a * n, t[:, None]) @ chances
    assert unbroken(threshold, stats.gamma(a), p).time_to_sale_cdf(t) == approx(expected, abs=1e-9)


@pytest.mark.parametrize("seed", range(12))
def test_two_narrow_humps_match_a_sum_of_uniform_times(seed):
    """Of n units a binomial number are slow, and the rest of the sum is Irwin-Hall."""
    rng = np.random.default_rng(seed)
    n, width, gap, slow = rng.choice([2, 3, 6, 40]), 10 ** rng.uniform(-1.7, -0.3), 0.7, 0.4
    edges = np.array([1, 1 + width, 1 + gap, 1 + gap + width])
    if seed % 2:
        time = stats.rv_histogram(([1 - slow, 0, slow], edges), density=False)
    else:
        humps = [stats.Uniform(a=a, b=b) for a, b in edges.reshape(2, 2)]
        time = stats.Mixture(humps, weights=[1 - slow, slow])
    k = np.arange(n + 1)
    for t in n + gap * rng.binomial(n, slow, 3) + n * width * np.array([0.5, *rng.random(2)]):
        expected = stats.irwinhall(n).cdf((t - n - gap * k) / width) @ stats.binom(n, slow).pmf(k)
        assert unbroken(n, time).time_to_sale_cdf(t) == approx(expected, abs=1e-6)


@pytest.mark.parametrize("seed", range(12))
def test_a_stepped_time_gives_a_staircase(seed):
    """Against every ordered batch, on the stairs' very edges and just before them."""
    rng = np.random.default_rng(seed)
    times = rng.lognormal(0, 1, 6) * [seed % 2, 1, 1, 1, 1, 1]
    times = [times, times.round(1), (times * 60).round() / 60][seed % 3]
    sums = [sum(np.ix_(*[times] * n)).ravel() for n in (1, 2, 3, 4, 5)]
    edges = np.concatenate([rng.choice(one, 3) for one in sums])
    t = np.concatenate([edges, edges * (1 - 1e-9), [0, 1e9]])
    chances = [0.2, 0.16, 0.128, 0.1024, 0.4096]
    expected = chances @ np.array([(one <= t[:, None] * (1 + 1e-13)).mean(axis=1) for one in sums])
    assert unbroken(5, empirical(times), 0.2).time_to_sale_cdf(t) == approx(expected, abs=1e-9)


@pytest.mark.parametrize("slow", [2, 2**0.5])
def test_a_large_batch_of_two_times_is_binomial(slow):
    t = 600 + (slow - 1) * np.array([140, 149.9, 150, 160.5])
    expected = stats.binom(600, 0.25).cdf([140, 149, 150, 160])
    found = unbroken(600, empirical([1, 1, 1, slow])).time_to_sale_cdf(t)
    assert found == approx(expected, abs=1e-9)


def test_poisson_times_have_poisson_sums():
    n, t = np.arange(1, 400), np.array([0, 0.9, 1, 7.5, 30])
    expected = stats.poisson.cdf(t[:, None], 0.7 * n) @ stats.geom(0.1).pmf(n)
    found = unbroken(stats.geom(0.1), stats.poisson(0.7)).time_to_sale_cdf(t)
    assert found == approx(expected, abs=1e-9)


@pytest.mark.parametrize("seed", range(3))
def test_a_sample_with_too_many_sums_to_list_is_within_its_bound(seed):
    """The exact answer pairs each sum of three with each other, or with each sum of two."""
    times = np.random.default_rng(seed).lognormal(0, 0.7, 80)
    two = np.add.outer(times, times).ravel()
    three, t = np.sort(np.add.outer(two, times), axis=None), np.array([4, 6.5, 11])
    five, six = (
        np.array([np.searchsorted(three, end - rest, "right").mean() for end in t]) / three.size
        for rest in (two, three)
    )
    expected = (np.searchsorted(np.sort(two), t, "right") / two.size + five + six) / 3
    found = unbroken(table([2, 5, 6]), empirical(times)).time_to_sale_cdf(t)
    assert found == approx(expected, abs=1e-5)


def test_sums_that_cannot_be_bounded_are_refused():
    model = unbroken(10**6, empirical(np.random.default_rng(0).random(50)))
    with pytest.raises(ConvergenceError, match=r"production_time .* round them"):
        model.time_to_sale_cdf(10**6 * model.production_time.mean())


@pytest.mark.parametrize("seed", range(6))
def test_stepped_means_match_a_plain_sum(seed):
    rng, n = np.random.default_rng(seed), np.arange(3000)
    making, selling = rng.integers(0, 4, (2, 5)) * [[0.01], [0.5]] + [0, 0, 0, 0, 0.03]
    sizes = rng.choice(n[1:], 40, replace=False)
    threshold, p, rate, repair = table(sizes, rng.random(40)), 0.001, 0.05, 0.02
    made, outlasts = np.exp(-rate * making).mean(), np.exp(-repair * selling).mean()
    begun = threshold.sf(n) * ((1 - p) * made) ** n
    model = failures(
        failure_rate=rate,
        release_probability=p,
        threshold=threshold,
        production_time=empirical(making),
        unit_sale_time=empirical(selling),
    )
    sale = made * selling.mean() * begun.sum() + (1 - made) / repair * (begun @ outlasts**n)
    assert model.mean_time_to_sale() == approx(begun.sum() * (1 - made) / rate, rel=1e-10)
    assert model.mean_sale_time() == approx(sale, rel=1e-10)


def test_items_with_short_and_long_sums_share_a_catalogue():
    q, p = np.array([0.9, 1e-4, 0.02]), np.array([[0.5], [1e-5]])
    found = unbroken(stats.geom(q), 1, p).mean_time_to_sale()
    assert found == approx(1 / (p + q - p * q), rel=1e-10)


@pytest.mark.parametrize("threshold", [2_000_000, stats.geom(1e-6), table([1, 10**9])])
def test_a_batch_too_large_to_simulate_is_refused_before_any_is_made(threshold):
    with pytest.raises(ConvergenceError, match="threshold lets more than 1,000,000 units"):
        unbroken(threshold, 0.1).simulate(cycles=2)
    assert unbroken(threshold, 0.1, 0.5).simulate(cycles=2).time_to_sale.value > 0


def test_too_many_units_in_all_are_refused():
    with pytest.raises(ValueError, match="cycles times the mean batch"):
        unbroken(500_000, 0.1).simulate()
    with pytest.raises(ConvergenceError, match="tail of threshold is too long"):
        unbroken(stats.geom(1e-9), 0.1, 1e-9).mean_time_to_sale()


def test_a_rare_oversized_batch_is_refused_only_if_it_is_drawn():
    model = unbroken(table([1, 10**9], [0.8, 0.2]), 0.1)
    assert model.simulate(cycles=2, rng=0).time_to_sale.value == approx(0.1)
    with pytest.raises(ConvergenceError, match="threshold lets more than"):
        model.simulate(cycles=2, rng=1)


def test_long_after_every_batch_is_done_regular_production_needs_no_fine_lattice():
    assert unbroken(10, stats.weibull_min(14), 0.3).time_to_sale_cdf(62_000) == approx(1, abs=1e-6)


def test_a_batch_of_one_keeps_the_kinks_of_its_production_time():
    time = stats.rv_histogram(([9, 5, 1], [0, 1.14557, 1.1456, 2]), density=False)
    assert unbroken(5, time, 1).time_to_sale_cdf(1.1456) == approx(14 / 15, abs=1e-9)


def test_a_threshold_with_no_limit_is_bounded_by_the_units_that_fit_in_the_time():
    times = np.random.default_rng(0).lognormal(0, 0.7, 60)
    model = unbroken(stats.zipf(2.5), empirical(times))
    sums = np.random.default_rng(1).choice(times, (4000, 40)).cumsum(axis=1)
    expected = (sums <= 10).mean(axis=0) @ stats.zipf(2.5).pmf(np.arange(1, 41))
    assert model.time_to_sale_cdf(10) == approx(expected, abs=1e-3)
