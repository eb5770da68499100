"""Scores of arrays whose errors are known."""

import numpy as np
import pytest
from pytest import approx

import shockhull as sh

FAN = sh.Problem("burgers", "x", (0, 2))


def centres(cells):
    return (np.arange(cells) + 0.5) * 2 / cells


def test_errors_and_order_at_one_time():
    coarse, fine = centres(10), centres(20)
    score = FAN.solve(1).score((coarse, coarse / 2 + 0.08), fine / 2 - 0.01)
    assert np.array([score.l1, score.l2, score.linf, score.mass_error]) == approx(
        np.outer([2, np.sqrt(2), 1, 2], [0.08, 0.01]) * [[1, 1], [1, 1], [1, 1], [1, -1]]
    )
    assert score.order[1] == approx(3)


def test_edges_mean_averages():
    edges = np.linspace(0, 1, 5)
    score = sh.Problem("u", "x^2", (0, 1)).score((edges, np.diff(edges**3) * 4 / 3 + 0.25), t=0)
    assert score.linf == approx([0.25])


def test_a_field_has_a_row_for_each_time_from_an_array_or_a_file():
    x, t = centres(8), np.array([1.0, 2.0, 3.0])
    u = x / (1 + t[:, None]) + t[:, None]
    np.savez("run.npz", x=x, t=t, u=u)
    assert FAN.score((x, u), t=t).linf == approx(t)
    assert FAN.score("run.npz").linf == approx(t)


def test_each_sample_starts_from_its_first_frame():
    samples = np.array([[1, 1.5], [2, 2.25]])[:, :, None] * np.ones(8)
    table = sh.score(samples, t=[0, 1], flux="burgers", domain=(0, 1), periodic=True).table()
    assert table["l1"][table["t"] == 1] == approx([0.5, 0.25])


def test_an_array_needs_its_times():
    with pytest.raises(ValueError, match="times t"):
        FAN.score(np.zeros(5))
