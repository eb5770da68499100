"""Hamilton–Jacobi equations and laws in the plane, against closed forms."""

import numpy as np
import pytest
from pytest import approx

import shockhull as sh

SQUARE = [(-1, 1), (-1, 1)]


@pytest.mark.parametrize("dimensions", [1, 2, 3])
def test_a_bowl_flattens_along_each_axis(dimensions):
    steepness = np.arange(1, dimensions + 1)
    data = "+".join(f"{k}*{name}^2/2" for k, name in zip(steepness, "xyz", strict=False))
    problem = sh.HamiltonJacobi("quadratic", data, [(-1, 1)] * dimensions)
    solution, later = problem.solve(1, cells=steepness + 3), steepness / (1 + steepness)
    point = np.meshgrid(*solution.centres, indexing="ij")
    exact = sum(k * x**2 / 2 for k, x in zip(later, point, strict=True))
    assert solution.values == approx(exact) and solution(*point) == approx(exact)
    assert problem(*point, 1) == approx(exact)
    assert solution.slopes(*[0.5] * dimensions) == approx(tuple(later / 2))
    assert solution.averages().mean() == approx(later.sum() / 6, rel=1e-4)


def test_samples_have_x_as_their_first_axis():
    x, y = np.meshgrid(np.arange(6) + 0.5, np.arange(8) + 0.5, indexing="ij")
    problem = sh.HamiltonJacobi("quadratic", x + 2 * y, [(0, 6), (0, 8)], assume_hamiltonian="convex")
    assert problem(3, 4, 0.2) == approx(11 - 0.2 * 2.5)


def test_callables_get_their_variables_by_name():
    assert sh.HamiltonJacobi("quadratic", lambda y: 2 * y, SQUARE).solve(0, 2)(0.25, 0.5) == approx(1)
    problem = sh.HamiltonJacobi(lambda q, p: p + 3 * q, "2*y", SQUARE)
    assert problem.solve(0.1, 2)(0.25, 0.5) == approx(1 - 0.6)


def test_a_wave_drifts_in_the_plane():
    problem = sh.PlaneProblem("u", lambda u: 2 * u, "sin(x)*cos(y)", [(0, "2*pi")] * 2, periodic=True)
    solution = problem.solve(1, cells=(4, 6))
    x, y = np.meshgrid(*solution.centres, indexing="ij")
    exact = np.sin(x - 1) * np.cos(y - 2)
    assert solution.values == approx(exact, abs=1e-7)
    assert solution.averages([1, 2], [2, 3]) == approx(np.array([[(1 - np.cos(1)) * np.sin(1)]]), abs=1e-4)
    assert solution.score(exact + 0.5).linf == approx([0.5])


def test_the_paper_carries_points_with_a_linear_flux():
    cloud = sh.PlaneProblem("u", "2*u", "exp(-x^2-y^2)", [(-4, 4)] * 2).paper(1, points=25).cloud()
    assert cloud["u"] == approx(np.exp(-((cloud["x"] - 1) ** 2) - (cloud["y"] - 2) ** 2), abs=1e-5)


@pytest.mark.parametrize(
    ("point", "message"), [((5, 0), "outside the window"), ((0,), "x, y"), ((np.nan, 0), "finite")]
)
def test_bad_points_are_refused(point, message):
    with pytest.raises(ValueError, match=message):
        sh.HamiltonJacobi("quadratic", "x+y", SQUARE).solve(1, cells=4)(*point)
