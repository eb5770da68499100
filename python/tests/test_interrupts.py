"""Long work lets other threads run, and Ctrl-C stops it within a second."""

import os
import signal
import threading
import time
from functools import partial

import numpy as np
import pytest
from pytest import approx

import shockhull as sh

RING = dict(domain=(0, 2 * np.pi), periodic=True)
TORUS = dict(domain=[(0, 2 * np.pi)] * 2, periodic=True)
SINE = sh.Problem("burgers", "0.5+sin(x)", **RING)

#: A busy machine may stall once. A loop that cannot be stopped does so every time.
TRIES = 3


def noise(count):
    return np.resize(np.random.default_rng(0).random(10**6), count)


#: Each prepares its arguments, and gives work that would take seconds or more.
WORK = {
    "front tracking": lambda: partial(sh.Problem("sin(9*u)", noise(20_000), **RING, tolerance=1e-10).solve, 5),
    "march": lambda: partial(sh.Problem("(2+sin(x+t))*u^2/2", "sin(x)", **RING, source="sin(x-t)").solve, 3000),
    "callable": lambda: partial(sh.Problem("burgers", 0, **RING, source=lambda x, t: np.sin(x - t)).solve, 3000),
    "spectral elements": lambda: partial(
        sh.Problem("u^3", "sin(x)", **RING, viscosity=1e-4, source="sin(x-t)").solve, 300
    ),
    "plane": lambda: partial(sh.PlaneProblem("sin(u)", "cos(u)", "3*sin(x)*cos(y)", **TORUS).solve, 2, 1000),
    "hj": lambda: partial(sh.HamiltonJacobi("quadratic", "cos(x)*cos(y)", **TORUS).solve, 2, 4000),
    "non-convex hj": lambda: partial(sh.HamiltonJacobi("p*q-cos(p+q)", "cos(x)*cos(y)", **TORUS).solve, 2, 1000),
    "hj in space": lambda: partial(
        sh.HamiltonJacobi("quadratic", "cos(x)*cos(y)*cos(z)", [(0, 2 * np.pi)] * 3, periodic=True).solve, 2, 250
    ),
    "1e8 points": lambda: partial(SINE.solve(2), noise(10**8)),
    "slopes": lambda: partial(SINE.solve(2).slopes, noise(10**8)),
    "primitive": lambda: partial(SINE.solve(2).primitive, noise(10**8)),
    "scattered times": lambda: partial(SINE, noise(10**7), noise(10**7)),
    "paper": lambda: partial(SINE.paper, 2, 2 * 10**7),
    "paper in the plane": lambda: partial(
        sh.PlaneProblem("burgers", "burgers", "exp(-x^2-y^2)", [(-4, 4)] * 2).paper, 5, 10_000
    ),
    "scoring": lambda: partial(SINE.score, np.zeros((2000, 5000)), t=np.linspace(1, 2, 2000), averages=True),
    "data set": lambda: partial(sh.Dataset("u^3", random="waves", **RING, time=1, samples=10**5).save, "set.npz"),
}


def latency(work, delay):
    """How long the work goes on after a signal that comes some time into it."""
    # This thread can only send the signal on time if the work has released the lock.
    timer = threading.Timer(delay, os.kill, (os.getpid(), signal.SIGINT))
    # A shell's background jobs inherit an order to ignore the signal.
    handler = signal.signal(signal.SIGINT, signal.default_int_handler)
    begun = time.monotonic()
    try:
        timer.start()
        with pytest.raises(KeyboardInterrupt):
            work()
    finally:
        timer.cancel()
        signal.signal(signal.SIGINT, handler)
    return time.monotonic() - begun - delay


def test_ctrl_c_is_heeded_while_times_are_sorted():
    work = WORK["scattered times"]()
    assert any(latency(work, 1.0) < 1 for _ in range(TRIES))


@pytest.mark.parametrize("prepare", WORK.values(), ids=WORK)
def test_ctrl_c_stops_the_work_and_the_next_call_runs(prepare, tmp_path):
    work = prepare()
    assert any(latency(work, 0.2) < 1 for _ in range(TRIES))

    spent = time.process_time()
    time.sleep(0.2)
    assert time.process_time() - spent < 0.05, "a thread is still working"
    assert not list(tmp_path.iterdir())
    assert np.ptp(values := sh.Problem("burgers", "x", (0, 1)).solve(1)(np.full(10**5, 0.5))) == 0
    assert values[0] == approx(0.25)
