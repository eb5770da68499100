"""Parquet is refused before any solving, with what to use instead."""

import pandas
import pytest

import shockhull as sh


def test_a_data_set_is_refused_before_a_sample_is_made(tmp_path):
    calls = []
    data = sh.Dataset("burgers", lambda x: calls.append(x) or x, (0, 1), time=1, samples=4)
    calls.clear()
    with pytest.raises(ValueError, match=r"Python package.*use \.npz or \.h5"):
        data.save("set.parquet")
    with pytest.raises(ValueError, match="npz or h5"):
        data.save_shards("parts", 2, format="parquet")
    assert not calls and not list(tmp_path.iterdir())


def test_tables_are_neither_written_nor_read():
    solution = sh.Problem("burgers", "x", (0, 1)).solve(1)
    with pytest.raises(ValueError, match=r"Python package.*use \.csv or \.npy"):
        solution.table().save("u.parquet")
    pandas.DataFrame(solution.table()).to_parquet("u.parquet")
    with pytest.raises(ValueError, match="Python package.*CSV or NPZ"):
        solution.score("u.parquet")


def test_the_command_refuses_before_it_finds_that_the_data_is_not_finite(command):
    run = command(*"solve --flux burgers --initial sqrt(x) --domain -1:1 --time 1 -o u.parquet".split())
    assert run.returncode == 1 and "use .csv or .npy" in run.stderr
