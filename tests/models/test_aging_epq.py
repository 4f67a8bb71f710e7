import numpy as np
import pytest
from pytest import approx

from stocktake.simulation.aging_epq import follow
from support import aging


@pytest.mark.parametrize("slope", [0, 1e-9, 0.08, 5])
@pytest.mark.parametrize("run", [0.2, 30])
def test_cost_matches_the_ode_solver(slope, run):
    path = follow(production_rate=100, demand_rate=30, decay_slope=slope, production_time=run)
    cycle = path.times[-1]
    totals = {
        "setup": 2000,
        "holding": 3 * path.area,
        "production": 40 * 100 * run,
        "decay": 40 * path.decayed,
        "discount": 40 * 2 * 30 * (cycle - run),
    }
    expected = {name: total / cycle for name, total in totals.items()}
    assert aging(decay_slope=slope).cost_parts(cycle_time=cycle) == approx(expected, rel=1e-9)


@pytest.mark.parametrize("slope", [0, 1e-14])
def test_the_classical_epq(slope):
    inputs = {"production_rate": 1700, "demand_rate": 1300, "setup_cost": 8, "holding_cost": 0.225}
    best = aging(**inputs, decay_slope=slope, unit_cost=0, decay_cost=0).optimum()
    assert best.lot_size == approx(626.80849459, rel=1e-6)
    assert best.cost == approx(33.18397913, abs=1e-8)


@pytest.mark.parametrize("cycle", [1e6, 1e12, 1e100])
def test_no_overflow_when_nearly_everything_decays(cycle):
    parts = aging(decay_slope=50).cost_parts(cycle_time=cycle)
    assert np.isfinite(list(parts.values())).all()
    assert (parts["production"], parts["decay"]) == approx((40 * 100, 40 * 70), rel=1e-5)


def test_a_cost_that_falls_for_ever_has_no_optimum():
    with pytest.raises(ValueError, match="keeps falling"):
        aging(holding_cost=0, unit_cost=0, decay_cost=0).optimum()


def test_dear_decay_makes_the_best_cycle_far_shorter_than_the_classical_one():
    model = aging(setup_cost=0.01, holding_cost=0.001, decay_cost=1e5, discount=0)
    assert model.optimum().cost <= model.cost(cycle_time=np.geomspace(1e-4, 1, 400)).min()
