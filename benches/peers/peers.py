"""Runs one peer on one problem, and prints its best time in seconds followed by its answer."""

import sys
import time
from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]


def best_of(repeats: int, work: Callable[[], Array]) -> tuple[float, Array]:
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        answer = work()
        times.append(time.perf_counter() - start)
    return min(times), answer


def pyclaw(
    riemann_solver: object, domain: tuple[float, float], cells: int, primitive: Callable[[Array], Array]
) -> Array:
    """The classic solver with the MC limiter, to t = 0.5 on a periodic domain, averaged to 200 cells."""
    from clawpack import pyclaw as claw

    solver = claw.ClawSolver1D(riemann_solver)
    solver.num_eqn = solver.num_waves = 1
    solver.limiters = claw.limiters.tvd.MC
    solver.bc_lower[0] = solver.bc_upper[0] = claw.BC.periodic
    solver.max_steps = 10**7
    grid = claw.Domain(claw.Dimension(*domain, cells, name="x"))
    state = claw.State(grid, 1)
    state.problem_data["efix"] = True
    edges = np.linspace(*domain, cells + 1)
    state.q[0, :] = np.diff(primitive(edges)) / np.diff(edges)
    solution = claw.Solution(state, grid)
    solver.setup(solution)
    solver.dt = solver.dt_initial
    solver.evolve_to_time(solution, 0.5)
    return np.asarray(solution.q[0].reshape(200, -1).mean(axis=1))


def burgers(cells: int) -> tuple[float, Array]:
    from clawpack import riemann

    def primitive(x: Array) -> Array:
        return np.asarray(0.5 * x - np.cos(2 * np.pi * x) / (2 * np.pi))

    return best_of(3, lambda: pyclaw(riemann.burgers_1D, (0.0, 1.0), cells, primitive))


def main() -> None:
    seconds, answer = {"burgers": burgers}[sys.argv[1]](int(sys.argv[2]))
    print(seconds, *answer.ravel().tolist())


if __name__ == "__main__":
    main()
