"""NumPy, h5py and pandas open our data sets, and find in them what docs/datasets.md defines.

Usage: python tests/datasets/test_files.py PATH_OF_SHOCKHULL
"""

import json
import subprocess
import sys
import tempfile
import unittest
from pathlib import Path

import h5py
import numpy as np
import pandas as pd
import pyarrow.parquet

PROGRAM = sys.argv.pop(1)
STEP, MASK = 0x9E3779B97F4A7C15, 2**64 - 1


def mixed(z):
    z = (z + STEP) & MASK
    z = ((z ^ z >> 30) * 0xBF58476D1CE4E5B9) & MASK
    z = ((z ^ z >> 27) * 0x94D049BB133111EB) & MASK
    return z ^ z >> 31


def stream(seed, sample, label):
    key = mixed(mixed(seed) ^ sample)
    for byte in label.encode():
        key = mixed(key ^ byte)
    while True:
        yield ((mixed(key) >> 12) + 0.5) / 2**52
        key = (key + STEP) & MASK


def waves(s, r, terms=2, modes=8, fold=0.1, window=0.1, amplitude=1, mean=0):
    w = 0
    for _ in range(terms):
        n, a, phase = 1 + np.floor(modes * next(r)), next(r), 2 * np.pi * next(r)
        w = w + a * np.sin(2 * np.pi * n * s + phase)
    w = abs(w) if next(r) < fold else w
    w = -w if next(r) < 0.5 else w
    if next(r) < window:
        left, right = 0.1 + 0.35 * next(r), 0.55 + 0.35 * next(r)
        w = w * (np.tanh((s - left) / 0.01) - np.tanh((s - right) / 0.01)) / 2
    return mean + amplitude * w


def field(s, r, sigma=25, tau=5, gamma=2, modes=128, mean=0):
    u = mean
    for k in range(1, modes + 1):
        radius, angle = np.sqrt(-2 * np.log(next(r))), 2 * np.pi * next(r)
        size = np.sqrt(2) * sigma * ((2 * np.pi * k) ** 2 + tau**2) ** (-gamma / 2)
        u = u + size * radius * np.cos(2 * np.pi * k * s - angle)
    return u


def steps(s, r, jumps=4, low=0, high=1):
    places = sorted(next(r) for _ in range(jumps))
    return np.array([low + (high - low) * next(r) for _ in range(jumps + 1)])[np.searchsorted(places, s)]


def opened(path):
    """The arrays of a file, under the names of NPZ."""
    if path.suffix == ".npz":
        with np.load(path) as file:
            return dict(file) | {"about": json.loads(file["about"].item())}
    if path.suffix == ".h5":
        names = {"x-coordinate": "x", "t-coordinate": "t", "tensor": "u"}
        with h5py.File(path) as file:
            assert not {"x", "t", "u"} & set(file)
            return {names.get(name, name): file[name][()] for name in file} | {"about": json.loads(file["about"][()])}
    rows, about = pd.read_parquet(path), json.loads(pyarrow.parquet.read_metadata(path).metadata[b"about"])
    cubes = {name: rows[name].to_numpy().reshape(-1, len(about["times"]), about["cells"]) for name in rows}
    arrays = {name: cube[:, :1, :1] for name, cube in cubes.items()}
    arrays |= {"x": cubes["x"][:1, :1], "t": cubes["t"][:1, :, :1], "u": cubes["u"]}
    assert all((cubes[name] == array).all() for name, array in arrays.items())
    return {name: array.ravel() for name, array in arrays.items()} | {"u": cubes["u"], "about": about}


def made(options, extension):
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / f"set.{extension}"
        subprocess.run([PROGRAM, "dataset", *options.split(), "-o", path], check=True, stderr=subprocess.DEVNULL)
        return opened(path)


class Files(unittest.TestCase):
    def test_each_format_holds_the_known_solution(self):
        # Enough rows for two groups in Parquet, and more arrays than HDF5 keeps in a header by itself.
        options = "--flux c*u^2/2 --initial if(x<0,0,ν+b) --vary ν=1:2,b=0:1,c=1:2 --domain -1:9 --time 1,2,4"
        options += " --cells 20000 --samples 30 --shard 2/3 --seed 18446744073709551615"
        for extension in ["npz", "h5", "parquet"]:
            for bits, error in [(64, 1e-13), (32, 2e-7)]:
                with self.subTest(extension=extension, bits=bits):
                    file = made(f"{options} --bits {bits}", extension)
                    self.assertEqual(set(file), {"x", "t", "u", "sample", "error_estimate", "ν", "b", "c", "about"})
                    self.assertEqual((file["u"].dtype, file["sample"].dtype), (f"float{bits}", "int64"))
                    self.assertEqual((list(file["sample"]), list(file["t"])), (list(range(10, 20)), [1, 2, 4]))
                    self.assertEqual((file["about"]["format"], file["about"]["seed"]), (1, MASK))
                    self.assertEqual(list(file["ν"]), [1 + next(stream(MASK, i, "ν")) for i in range(10, 20)])
                    self.assertTrue((file["error_estimate"] < 1e-12).all())
                    x = -1 + (np.arange(20000) + 0.5) / 2000
                    np.testing.assert_allclose(file["x"], x, rtol=0, atol=1e-14)
                    top, c = (file["ν"] + file["b"])[:, None, None], file["c"][:, None, None]
                    fan = np.clip(x / (c * file["t"][:, None]), 0, top)
                    np.testing.assert_allclose(file["u"], fan, rtol=0, atol=error)

    def test_families_follow_the_manual(self):
        for family, settings in [
            (waves, {}),
            (waves, {"terms": 3, "modes": 4, "fold": 0.5, "window": 0.5, "amplitude": -2, "mean": 1}),
            (field, {}),
            (field, {"sigma": 49, "tau": 7, "gamma": 2.5, "modes": 500, "mean": 0.5}),
            (field, {"sigma": 1, "gamma": 0, "modes": 7}),
            (steps, {}),
            (steps, {"jumps": 9, "low": -2, "high": 3}),
        ]:
            with self.subTest(family=family.__name__, **settings):
                text = ",".join(f"{name}={value}" for name, value in settings.items())
                options = f"--random {family.__name__}({text}) --domain -1:2 --periodic --time 0 --cells 301"
                file = made(f"--flux burgers {options} --samples 30 --seed 5", "npz")
                s = (file["x"] + 1) / 3
                expected = [family(s, stream(5, i, "random data"), **settings) for i in range(30)]
                np.testing.assert_allclose(file["u"][:, 0], expected, rtol=0, atol=2e-13)

    def test_stored_files_still_open(self):
        files = [opened(Path(__file__).with_name(f"format-1.{extension}")) for extension in ["npz", "h5", "parquet"]]
        self.assertEqual([file["u"].shape for file in files], [(3, 3, 8)] * 3)


if __name__ == "__main__":
    unittest.main()
