"""Users' functions: how they are called, and how their exceptions come back."""

import math
import threading

import numpy as np
import pytest
from pytest import approx

import shockhull as sh

X = np.array([1.1, 1.5, 1.9])


def doubled_in_place(x):
    x *= 2
    return x


def only_numbers(x):
    assert np.ndim(x) == 0
    return x


def only_arrays(x):
    values = np.zeros(len(x))
    values[x > 0] = x[x > 0]
    return values


DATA = {
    "ufunc": (np.sin, np.sin(X)),
    "builtin": (math.sin, np.sin(X)),
    "branch": (lambda x: 1 if x < 1.3 else 0, [1, 0, 0]),
    "truth": (lambda x: x < 1.3, [1, 0, 0]),
    "constant": (lambda x: 2, [2, 2, 2]),
    "default argument": (lambda x, k=3: k * x, 3 * X),
    "object": (np.poly1d([2, 1]), 2 * X + 1),
    "in place": (doubled_in_place, 2 * X),
    "only numbers": (only_numbers, X),
    "only arrays": (only_arrays, X),
    "norm": (lambda x: np.linalg.norm(x), X),
    "less the mean": (lambda x: 2 * x - np.mean(x), X),
    "over the largest": (lambda x: x * x / np.max(x), X),
    "over the least": (lambda x: x * x / np.min(x), X),
    "running sum": (lambda x: np.cumsum(x), X),
}


@pytest.mark.parametrize(("function", "values"), DATA.values(), ids=DATA)
def test_a_callable_means_what_it_gives_for_each_point(function, values):
    assert sh.Problem("u", function, (1, 2))(X + 1, 1) == approx(values)


def test_whole_arrays_are_given_where_they_are_accepted():
    sizes = []
    sh.Problem("burgers", lambda x: sizes.append(np.size(x)) or np.sin(x), (0, 1))
    assert max(sizes) > 1000 and len(sizes) < 100


@pytest.mark.parametrize(
    ("source", "value"),
    [
        (lambda rho: -rho, np.exp(-1)),
        (lambda t: t, 1.5),
        (lambda t, u: 2 * t * u, np.e),
        (lambda a, b, c: b * c, 1.125),
    ],
)
def test_a_source_takes_its_variables_by_name_or_in_order(source, value):
    assert sh.Problem("0*u", 1, (0, 1), source=source)(0.25, 1) == approx(value)


@pytest.mark.parametrize(
    "law",
    [
        dict(source=lambda x, t, rho: rho),
        dict(flux=lambda rho, x: rho),
        dict(initial=lambda x, t: x),
        dict(initial=lambda x: None),
        dict(initial=lambda x: 1j * x),
        dict(initial=lambda x: [x, x]),
    ],
)
def test_a_callable_that_does_not_fit_is_refused(law):
    with pytest.raises(ValueError, match=f"{next(iter(law))} must"):
        sh.Problem(**dict(flux="u", initial=0, domain=(0, 1)) | law).solve(1)


class Fault(Exception):
    pass


@pytest.mark.parametrize("keyword", ["flux", "initial", "source", "storage", "left", "right_flux"])
@pytest.mark.parametrize("kind", [Fault, ValueError, KeyboardInterrupt])
def test_an_exception_comes_back_as_the_same_object(keyword, kind):
    fault = kind("mine")

    def failing(value):
        raise fault

    with pytest.raises(kind) as caught:
        sh.Problem(**dict(flux="u", initial="x", domain=(0, 1)) | {keyword: failing}).solve(1)
    assert caught.value is fault and caught.traceback[-1].name == "failing"


ON_WORKERS = {
    "mesh": lambda data: sh.HamiltonJacobi("quadratic", lambda x, y: data(x * y), [(0, 1)] * 2).solve(0.1, 8).values,
    "data set": lambda data: sh.Dataset("a*u", data, (0, 1), vary={"a": (1, 2)}, time=1, samples=8).save("set.npz"),
}


@pytest.mark.parametrize("work", ON_WORKERS.values(), ids=ON_WORKERS)
def test_an_exception_comes_back_from_a_worker_thread(work, tmp_path):
    fault, caller = Fault(), threading.get_ident()

    def failing_elsewhere(x):
        if threading.get_ident() != caller:
            raise fault
        return x

    with pytest.raises(Fault) as caught:
        work(failing_elsewhere)
    assert caught.value is fault and not list(tmp_path.iterdir())
    assert sh.Problem("burgers", "x", (0, 1)).solve(1)(np.full(10**5, 0.5)) == approx(0.25)


def test_a_callable_may_itself_solve():
    halfway = sh.Problem("burgers", "x", (0, 1))
    assert sh.Problem("burgers", lambda x: halfway(x, 1), (0, 2))(1.5, 1) == approx(0.5)
