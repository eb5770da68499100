"""Pickles, and the workers of multiprocessing."""

import multiprocessing
import pickle
from pathlib import Path

import numpy as np
import pytest
from pytest import approx

import shockhull as sh


def copied(value):
    return pickle.loads(pickle.dumps(value))


def test_problems_and_results_pickle():
    Path("ramp.csv").write_text("x,u\n0,0\n1,1\n")
    problem = sh.Problem(np.square, Path("ramp.csv"), source="0*u")
    Path("ramp.csv").unlink()
    assert copied(problem)(0.75, 1) == approx(0.25)
    assert copied(problem.solve(1))(0.75) == approx(0.25)
    assert copied(problem.history(0.75, [1])).u == approx([0.25])
    assert copied(sh.HamiltonJacobi("quadratic", "x+y", [(0, 1)] * 2).solve(1, 4))(0.5, 0.25) == approx(-0.25)
    assert copied(sh.PlaneProblem("u", "2*u", "x+y", [(-9, 9)] * 2))(0.5, 0.25, 1) == approx(-2.25)


def largest_error(problem):
    """It has enough points to need threads."""
    x = np.linspace(0, 1, 10**5)
    return np.abs(problem.solve(1)(x) - x / 2).max()


@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
@pytest.mark.parametrize("method", ["fork", "spawn"])
def test_workers_solve_after_the_parent_has_used_threads(method):
    problem = sh.Problem("burgers", np.positive, (0, 1))
    data = sh.Dataset(
        "burgers", random="waves", domain=(0, 1), periodic=True, viscosity=0.01, time=1, steps=20, cells=1024, samples=8
    ).shard(2, 2)
    assert largest_error(problem) < 1e-12
    data.save("parent.npz")
    with multiprocessing.get_context(method).Pool(2) as pool:
        assert max(pool.map_async(largest_error, [problem] * 4).get(60)) < 1e-12
        assert np.array(pool.map_async(data.__getitem__, range(4)).get(60)).tobytes() == data[:].tobytes()
        pool.apply_async(data.save, ["child.npz"]).get(60)
    assert np.load("child.npz")["u"].tobytes() == data[:].tobytes()
