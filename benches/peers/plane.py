"""Runs PyClaw on a law in the plane with jumps, and prints its best time and its averages over coarser cells."""

import sys
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from peers import Array, Timed, best_of

COMPARED = 128
SAMPLES = 8


class Case(NamedTuple):
    riemann_solver: str
    low: tuple[float, float]
    side: float
    data: Callable[[Array, Array], Array]
    time: float


def quadrants(x: Array, y: Array) -> Array:
    return np.where(y < 0.5, np.where(x < 0.5, 0.5, 0.8), np.where(x < 0.5, -0.2, -1.0))


def disc(x: Array, y: Array) -> Array:
    return np.where(x**2 + y**2 < 1, 3.5 * np.pi, np.pi / 4)


CASES = {
    "quadrants": Case("burgers_2D", (0, 0), 1, quadrants, 0.5),
    "rotating": Case("kpp_2D", (-2, -2.5), 4, disc, 1),
}


def pyclaw(case: Case, cells: int) -> Timed:
    """The classic solver with dimensional splitting. It is given the averages of the data outside its time."""
    from clawpack import pyclaw as claw
    from clawpack import riemann

    offsets = (np.arange(SAMPLES) + 0.5) / SAMPLES
    xs, ys = ([low + (np.arange(cells) + offset) * case.side / cells for offset in offsets] for low in case.low)
    start = sum(case.data(x[:, None], y[None, :]) for x in xs for y in ys) / SAMPLES**2

    def solve() -> Array:
        solver = claw.ClawSolver2D(getattr(riemann, case.riemann_solver))
        # PyClaw's example of the rotating wave has minmod, whose error is larger on these grids.
        solver.limiters, solver.dimensional_split = claw.limiters.tvd.MC, True
        solver.all_bcs, solver.max_steps, solver.cfl_desired = claw.BC.extrap, 10**6, 0.98
        domain = claw.Domain(case.low, [low + case.side for low in case.low], [cells, cells])
        state = claw.State(domain, 1)
        state.q[0], state.problem_data["efix"] = start, True
        solver.evolve_to_time(claw.Solution(state, domain), case.time)
        return np.asarray(state.q[0].T.reshape(COMPARED, cells // COMPARED, COMPARED, -1).mean(axis=(1, 3)))

    return best_of(solve)


if __name__ == "__main__":
    seconds, answer = pyclaw(CASES[sys.argv[1]], int(sys.argv[2]))
    print(seconds, *answer.ravel().tolist())
