"""A real scheduler with two worker processes, on the loopback."""

import os
import signal
import time
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from distributed import Client, LocalCluster

import shockhull as sh


@pytest.fixture
def client(tmp_path):
    options = dict(host="127.0.0.1", dashboard_address="127.0.0.1:0", local_directory=str(tmp_path / "dask"))
    with (
        LocalCluster(n_workers=2, threads_per_worker=1, processes=True, **options) as cluster,
        Client(cluster) as client,
    ):
        yield client


def joined(paths):
    return np.concatenate([np.load(path)["u"] for path in paths]).tobytes()


def test_a_killed_worker_changes_no_bit_and_a_rerun_makes_only_what_is_missing(client, tmp_path):
    gate, held, parent = tmp_path / "open", tmp_path / "held", os.getpid()
    held.mkdir()
    folder = tmp_path / "parts"

    def flux(u):
        # Once two shards are written, a worker stays inside its next one until the test has killed it.
        while os.getpid() != parent and not gate.exists() and len(list(folder.glob("part-*.npz"))) >= 2:
            (held / str(os.getpid())).touch()
            time.sleep(0.01)
        return u * u / 2

    data = sh.Dataset(flux, random="waves", domain=(0, 1), periodic=True, time=1, steps=2, cells=32, samples=24)
    with ThreadPoolExecutor(1) as thread:
        run = thread.submit(data.save_shards, folder, 8, client)
        try:
            while not (run.done() or any(held.iterdir())):
                time.sleep(0.01)
            assert not run.done(), run.result()
            os.kill(int(next(held.iterdir()).name), signal.SIGKILL)
        finally:
            gate.touch()
        paths = run.result(120)
    assert joined(paths) == data[:].tobytes()

    paths[5].unlink()
    kept = {path: path.stat().st_mtime_ns for path in paths if path.exists()}
    assert joined(data.save_shards(folder, 8, client)) == data[:].tobytes()
    assert {path: path.stat().st_mtime_ns for path in kept} == kept
    assert sorted(folder.glob("*.npz")) == paths
