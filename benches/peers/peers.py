"""Runs one peer on one problem, and prints its best time in seconds followed by its answer."""

import sys
import time
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]
Timed = tuple[float, Array]


def best_of(work: Callable[[], Array]) -> Timed:
    """The best of as many runs as fit in two seconds, and at least two."""
    times: list[float] = []
    while len(times) < 2 or sum(times) < 2:
        start = time.perf_counter()
        answer = work()
        times.append(time.perf_counter() - start)
    return min(times), answer


def pyclaw(name: str, domain: tuple[float, float], cells: int, primitive: Callable[[Array], Array]) -> Timed:
    """The classic solver with the MC limiter, to t = 0.5 on a periodic domain, averaged to 200 cells."""
    from clawpack import pyclaw as claw
    from clawpack import riemann

    def work() -> Array:
        solver = claw.ClawSolver1D(getattr(riemann, name))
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

    return best_of(work)


def folded_map(points: int) -> Array:
    labels = (np.arange(points) + 0.5) / points - 0.5
    return np.asarray(labels + 0.02 * np.sin(40 * np.pi * labels))


def isotonic(points: int) -> Timed:
    from scipy.optimize import isotonic_regression

    slopes = folded_map(points)
    seconds, answer = best_of(lambda: isotonic_regression(slopes).x)
    return seconds, answer[:: points // 1000]


def qhull(points: int) -> Timed:
    from scipy.spatial import ConvexHull

    graph = np.column_stack([np.arange(points) / points, np.cumsum(folded_map(points)) / points])
    return best_of(lambda: ConvexHull(graph).vertices)[0], np.zeros(0)


def reachability(problem: str, cells: int) -> Timed:
    """WENO5 with third-order Runge-Kutta steps, in float64. The first run compiles, so the best one does not."""
    import jax

    jax.config.update("jax_enable_x64", True)
    import hj_reachability as hj
    import jax.numpy as jnp

    pi, cos = np.pi, jnp.cos
    problems: dict[str, Any] = {
        "adhesion": (lambda p: p @ p / 2, lambda x, y: cos(x) * cos(y) + 0.3 * jnp.sin(2 * x + y), 0, 2 * pi, 2.0),
        "surface": (
            lambda p: jnp.sqrt(1 + p @ p),
            lambda x, y: (cos(2 * pi * x) - 1) * (cos(2 * pi * y) - 1) / 4,
            0,
            1,
            0.3,
        ),
        "non-convex": (lambda p: -cos(p[0] + p[1] + 1), lambda x, y: -cos(pi * (x + y) / 2), -2, 2, 1.5 / pi**2),
    }
    hamiltonian, data, start, end, duration = problems[problem]

    class Equation:
        def hamiltonian(self, _state: Any, _time: Any, _value: Any, slope: Any) -> Any:
            return hamiltonian(slope)

        def partial_max_magnitudes(self, _state: Any, _time: Any, _value: Any, slopes: Any) -> Any:
            steepest = jnp.maximum(jnp.abs(slopes.lo), jnp.abs(slopes.hi))
            return steepest if problem == "adhesion" else jnp.ones(2)

    half = (end - start) / cells / 2
    box = hj.sets.Box(np.full(2, start + half), np.full(2, end + half))
    grid = hj.Grid.from_lattice_parameters_and_boundary_conditions(box, (cells, cells), periodic_dims=(0, 1))
    values, equation = data(grid.states[..., 0], grid.states[..., 1]), Equation()
    settings = hj.SolverSettings.with_accuracy("very_high")
    seconds, answer = best_of(
        lambda: np.asarray(hj.step(settings, equation, grid, 0.0, values, duration, progress_bar=False))
    )
    return seconds, answer.T


def main() -> None:
    peer, size = sys.argv[1], int(sys.argv[2])
    peers: dict[str, Callable[[], Timed]] = {
        "burgers": lambda: pyclaw("burgers_1D", (0, 1), size, lambda x: 0.5 * x - np.cos(2 * np.pi * x) / (2 * np.pi)),
        "cubic": lambda: pyclaw("cubic_1D", (-1, 1), size, lambda x: -np.cos(np.pi * x) / np.pi),
        "isotonic": lambda: isotonic(size),
        "qhull": lambda: qhull(size),
    }
    seconds, answer = peers.get(peer, lambda: reachability(peer, size))()
    print(seconds, *answer.ravel().tolist())


if __name__ == "__main__":
    main()
