"""Arrays in and out. The solution is u = x/(1 + t)."""

import tracemalloc
from fractions import Fraction

import numpy as np
import pytest
from numpy.testing import assert_allclose

import shockhull as sh

PROBLEM = sh.Problem("burgers", "x", (-100, 100))
BLOCK = np.arange(24.0).reshape(2, 3, 4)
KINDS = ["?", "i1", "u2", ">i4", "i8", "u8", "f2", "f4", ">f4", ">f8", np.longdouble, object]
PLACES = {
    **{f"type {np.dtype(kind)}": BLOCK.astype(kind) for kind in KINDS},
    "Fortran order": np.asfortranarray(BLOCK),
    "transposed": BLOCK.transpose(1, 2, 0),
    "reversed and strided": BLOCK[::-1, :, ::-2],
    "broadcast": np.broadcast_to(BLOCK[0, 0], (3, 4)),
    "unaligned and read-only": np.frombuffer(b"\0" + BLOCK.tobytes(), offset=1),
    "field of records": np.rec.fromarrays([np.zeros(4, "i1"), BLOCK[0, 0]])["f1"],
    "nested lists": BLOCK.tolist(),
    "range": range(3),
    "empty list": [],
    "empty block": np.zeros((2, 0, 3)),
    "no axes": np.array(3.0),
    "int": 3,
    "NumPy scalar": np.float32(3),
    "fraction": Fraction(1, 3),
}


@pytest.mark.parametrize("x", PLACES.values(), ids=PLACES)
def test_any_real_array_gives_doubles_of_its_shape(x):
    solution, plain = PROBLEM.solve(1), np.array(x, dtype=float)
    for found, exact in [(solution(x), plain / 2), (PROBLEM(x, 3), plain / 4), (solution.slopes(x), 0 * plain + 0.5)]:
        assert (type(found), found.shape, found.dtype) == (type(exact), exact.shape, np.float64)
        assert_allclose(found, exact, atol=1e-12)


@pytest.mark.parametrize(
    "shapes",
    [((5,), (5,)), ((4, 1), (3,)), ((3,), (4, 1)), ((2, 1, 4), (3, 1)), ((2, 3), (3,)), ((), (2,)), ((0,), (2, 1))],
)
def test_places_and_times_are_broadcast(shapes):
    x, t = (np.random.default_rng(seed).random(shape) for seed, shape in enumerate(shapes))
    found = PROBLEM(x, t)
    assert found.shape == np.broadcast_shapes(*shapes)
    assert_allclose(found, x / (1 + t), atol=1e-12)


@pytest.mark.parametrize(
    "x",
    [None, "1", 1j, [1, None], [[1], [1, 2]], np.nan, np.append(np.zeros(2**20), np.inf), np.ma.array([1], mask=True)],
)
def test_what_is_not_a_real_number_is_refused(x):
    with pytest.raises(ValueError, match="real numbers|finite|masked"):
        PROBLEM.solve(1)(x)


def test_numpy_copies_neither_the_places_nor_the_result():
    solution, x = PROBLEM.solve(1), np.zeros((1000, 1000))
    tracemalloc.start()
    values = solution(x)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < x.nbytes / 100 and values.flags.writeable


def test_a_problem_keeps_its_own_copy_of_the_data():
    cells = np.array([3.0, 5.0])
    problem = sh.Problem("u", cells, (0, 1))
    cells[:] = 0
    assert problem(0.25, 0) == 3
