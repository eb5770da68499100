"""Data sets as lazy sequences and as files."""

import h5py
import numpy as np
import pytest
from numpy.testing import assert_array_equal
from pytest import approx

import shockhull as sh


def ramps(**changes):
    options = dict(vary={"a": (1, 2)}, time=2, steps=2, cells=4, samples=10)
    return sh.Dataset("burgers", "a*x", (0, 1), **options | changes)


def test_a_sample_is_made_when_it_is_asked_for():
    data = ramps(samples=10**9)
    u, number, parameters, estimate = data.sample(-1)
    assert (len(data), number) == (10**9, 10**9 - 1) and estimate < 1e-12
    assert u == approx(data.x / (1 / parameters["a"] + data.t[:, None]))
    assert data.problem(-1)(0.5, 0) == approx(parameters["a"] / 2)


def test_it_is_a_sequence():
    data = ramps(bits=32)
    whole = np.array(list(data))
    assert (whole.shape, data[:2].dtype, data[3:3].shape) == ((10, 3, 4), np.float32, (0, 3, 4))
    assert_array_equal(data[::-3], whole[::-3])
    assert_array_equal(data.shard(2, 2)[np.int64(1)], whole[6])
    with pytest.raises(IndexError):
        data[10]


@pytest.mark.parametrize(
    ("options", "words"),
    [
        (dict(initial="a*sin(2*pi*x)", vary={"a": (0.5, "pi")}), "--initial a*sin(2*pi*x) --vary a=0.5:pi"),
        (dict(random="waves", viscosity=0.01), "--random waves --viscosity 0.01"),
        (dict(random="steps", averages=True), "--random steps --averages"),
    ],
)
def test_it_has_the_bits_of_the_command(options, words, command):
    data = sh.Dataset(
        "burgers", domain=(0, 1), periodic=True, time=0.7, steps=3, cells=16, samples=5, seed=7, **options
    )
    common = "dataset --flux burgers --domain 0:1 --periodic --time 0.7 --steps 3 --cells 16 --samples 5 --seed 7"
    assert command(*f"{common} {words} -o theirs.npz".split()).returncode == 0
    data.save("ours.h5")
    with np.load("theirs.npz") as theirs, h5py.File("ours.h5") as ours:
        assert theirs["u"].tobytes() == data[:].tobytes() == ours["tensor"][:].tobytes()
        assert (theirs["x"].tobytes(), theirs["t"].tobytes()) == (data.x.tobytes(), data.t.tobytes())
    assert_array_equal(sh.Dataset.from_file("theirs.npz")[4], data[4])


def test_shards_of_another_set_are_not_taken_for_its_own():
    ramps().save_shards("parts", 2)
    with pytest.raises(ValueError, match="another data set"):
        ramps(seed=1).save_shards("parts", 2)


def test_a_set_with_a_callable_resumes_but_not_with_another_callable():
    def drifting(function):
        return sh.Dataset("a*u", function, (0, 1), vary={"a": (1, 2)}, time=0.1, cells=4, samples=4)

    first, second = drifting(np.sin).save_shards("parts", 2)
    second.unlink()
    assert drifting(np.sin).save_shards("parts", 2) == [first, second] and second.exists()
    with pytest.raises(ValueError, match="another data set"):
        drifting(np.cos).save_shards("parts", 2)


def test_an_exception_in_progress_leaves_no_file(tmp_path):
    with pytest.raises(ZeroDivisionError):
        ramps(samples=10**6).save("set.npz", progress=lambda done: 1 / 0)
    assert not list(tmp_path.iterdir())
