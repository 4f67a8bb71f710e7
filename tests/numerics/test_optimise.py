import numpy as np
import pytest
from pytest import approx

from stocktake import ConvergenceError
from stocktake.numerics.optimise import descend, minimise_on_grid, valleys


def test_the_deeper_valley_wins_even_if_the_grid_flatters_the_other():
    def f(x, tilt):
        return 1 + np.minimum((x - 1) ** 2, 4 * (x - 3.2) ** 2 + tilt)

    grid = np.linspace([0, 0], [5, 5], 11)
    assert minimise_on_grid(f, grid, np.array([-0.01, 0.01]))[0] == approx([3.2, 1], abs=1e-6)


def test_descent_finds_inner_and_boundary_minima():
    targets = np.array([1.0, -1.0])

    def f(x, y, which):
        return 1 + (x - 2) ** 2 + (y - targets[which]) ** 2 + (x - 2) * (y - targets[which])

    point, _ = descend(f, np.full((2, 2), 4.0), lower=0, upper=9)
    assert approx(np.array([[2, 1], [1.5, 0]]), abs=1e-6) == point.T


def test_a_nan_is_never_passed_over():
    with pytest.raises(ConvergenceError):
        valleys(np.array([[1], [np.nan], [2]]), most=1)
