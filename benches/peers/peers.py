"""Runs one peer on one problem, and prints its best time in seconds followed by its answer."""

import subprocess
import sys
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]
Timed = tuple[float, Array]

CASES = Path(__file__).resolve().parents[2] / "tests/cases"
RING = (0.0, 2 * np.pi)


def best_of(work: Callable[[], Array]) -> Timed:
    """The best of as many runs as fit in two seconds, and at least two."""
    times: list[float] = []
    while len(times) < 2 or sum(times) < 2:
        start = time.perf_counter()
        answer = work()
        times.append(time.perf_counter() - start)
    return min(times), answer


def classic(
    name: str, domain: tuple[float, float], cells: int, primitive: Callable[[Array], Array], num_aux: int = 0
) -> tuple[Any, Any]:
    """PyClaw's classic solver with the MC limiter on a periodic domain, and the solution at time zero."""
    from clawpack import pyclaw as claw
    from clawpack import riemann

    solver = claw.ClawSolver1D(getattr(riemann, name))
    solver.num_eqn = solver.num_waves = 1
    solver.limiters = claw.limiters.tvd.MC
    solver.bc_lower[0] = solver.bc_upper[0] = claw.BC.periodic
    solver.aux_bc_lower[0] = solver.aux_bc_upper[0] = claw.BC.periodic
    solver.max_steps = 10**7
    grid = claw.Domain(claw.Dimension(*domain, cells, name="x"))
    state = claw.State(grid, 1, num_aux)
    state.problem_data["efix"] = True
    state.q[0, :] = averages(primitive, domain, cells)
    return solver, claw.Solution(state, grid)


def averages(primitive: Callable[[Array], Array], domain: tuple[float, float], cells: int) -> Array:
    edges = np.linspace(*domain, cells + 1)
    return np.diff(primitive(edges)) / np.diff(edges)


def evolved(solver: Any, solution: Any, end: float) -> Array:
    """The solution at a time, with a row for each of 200 coarse cells."""
    solver.setup(solution)
    solver.dt = solver.dt_initial
    solver.evolve_to_time(solution, end)
    return np.asarray(solution.q[0].reshape(200, -1))


def at_centres(rows: Array) -> Array:
    """The rows must be of odd length, so that a fine cell has the centre of each coarse one."""
    return rows[:, rows.shape[1] // 2]


def pyclaw(name: str, domain: tuple[float, float], cells: int, primitive: Callable[[Array], Array]) -> Timed:
    return best_of(lambda: evolved(*classic(name, domain, cells, primitive), 0.5).mean(axis=1))


def forcing(cells: int) -> Timed:
    """Strang splitting. The source depends on x alone, so its step is exact."""

    def work() -> Array:
        solver, solution = classic("burgers_1D", RING, cells, lambda x: -0.5 * np.cos(x))
        source = averages(lambda x: np.sin(x) ** 2 / 2, RING, cells)

        def step_source(_solver: Any, state: Any, dt: float) -> None:
            state.q[0] += dt * source

        solver.step_source, solver.source_split = step_source, 2
        return at_centres(evolved(solver, solution, 3.0))

    return best_of(work)


def ring_road(cells: int) -> Timed:
    """With f-waves, since `traffic_vc_1D` converges only at first order here."""

    def work() -> Array:
        solver, solution = classic("traffic_vc_fwave_1D", RING, cells, lambda x: 0.3 * x, num_aux=1)
        solver.fwave = True
        solution.state.aux[0, :] = averages(lambda x: x - 0.4 * np.cos(x), RING, cells)
        return at_centres(evolved(solver, solution, 6.0))

    return best_of(work)


def detector(cells: int) -> Timed:
    """The density in mid-road at 101 times. The solver's own density is a share of that of a jam."""
    from clawpack import pyclaw as claw

    free_speed, jam, length = 20.0, 0.2, 400.0

    def work() -> Array:
        times, density = np.loadtxt(CASES / "files/detector.csv", delimiter=",", skiprows=1).T.copy()
        shares = density / jam
        solver, solution = classic("traffic_1D", (0, length), cells, lambda x: 0.04 / jam * x)
        solution.state.problem_data["umax"] = free_speed
        distances = (np.arange(solver.num_ghost)[::-1] + 0.5) * length / cells

        def inlet(_state: Any, _dimension: Any, t: float, q: Array, _aux: Any, ghosts: int) -> None:
            # A ghost cell holds the state that is yet to arrive from there, which keeps the second order.
            speed = free_speed * (1 - 2 * q[0, ghosts])
            q[0, :ghosts] = np.interp(t + distances / speed, times, shares)

        solver.bc_lower[0], solver.user_bc_lower, solver.bc_upper[0] = claw.BC.custom, inlet, claw.BC.extrap
        solver.setup(solution)
        solver.dt = solver.dt_initial
        history = []
        for end in np.linspace(0, 599, 101):
            if end > 0:
                solver.evolve_to_time(solution, end)
            history.append(jam * solution.q[0, cells // 2 - 1 : cells // 2 + 1].mean())
        return np.array(history)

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
        "saddle": (lambda p: p[0] * p[1], lambda x, y: jnp.sin(x) + cos(y), -pi, pi, 1.5),
        "torus": (jnp.linalg.norm, lambda x, y, z: jnp.hypot(jnp.hypot(x, y) - 1, z) - 0.3, -2, 2, 0.3),
    }
    hamiltonian, data, start, end, duration = problems[problem]
    axes, periodic = (3, ()) if problem == "torus" else (2, (0, 1))

    class Equation:
        def hamiltonian(self, _state: Any, _time: Any, _value: Any, slope: Any) -> Any:
            return hamiltonian(slope)

        def partial_max_magnitudes(self, _state: Any, _time: Any, _value: Any, slopes: Any) -> Any:
            steepest = jnp.maximum(jnp.abs(slopes.lo), jnp.abs(slopes.hi))
            return steepest if problem == "adhesion" else jnp.ones(axes)

    half = (end - start) / cells / 2
    box = hj.sets.Box(np.full(axes, start + half), np.full(axes, end + half if periodic else end - half))
    grid = hj.Grid.from_lattice_parameters_and_boundary_conditions(box, (cells,) * axes, periodic_dims=periodic)
    values, equation = data(*(grid.states[..., axis] for axis in range(axes))), Equation()
    settings = hj.SolverSettings.with_accuracy("very_high")
    seconds, answer = best_of(
        lambda: np.asarray(hj.step(settings, equation, grid, 0.0, values, duration, progress_bar=False))
    )
    return seconds, answer.T


def plane(cells: int) -> Timed:
    """Burgers' equation in the plane, at the centres of 200 x 200 cells."""
    from clawpack import pyclaw as claw
    from clawpack import riemann

    def solve() -> Array:
        solver = claw.ClawSolver2D(riemann.burgers_2D)
        solver.limiters, solver.dimensional_split, solver.max_steps = claw.limiters.tvd.MC, True, 10**6
        solver.all_bcs = claw.BC.periodic
        domain = claw.Domain([-1.0, -1.0], [1.0, 1.0], [cells, cells])
        state = claw.State(domain, 1)
        x, y = state.grid.p_centers
        state.q[0], state.problem_data["efix"] = 0.5 + np.sin(np.pi * x) * np.sin(np.pi * y), True
        solver.evolve_to_time(claw.Solution(state, domain), 1.0)
        ratio = cells // 200
        return np.asarray(state.q[0, ratio // 2 :: ratio, ratio // 2 :: ratio].T)

    return best_of(solve)


def fourier(points: int) -> Timed:
    """Viscous Burgers by a Fourier method, with an integrating factor and Runge-Kutta steps of fourth order."""
    viscosity, x = 0.001 / np.pi, (np.arange(points) + 0.5 * points / 1024) / points
    wavenumbers = 2 * np.pi * np.arange(points // 2 + 1)

    def solve() -> Array:
        u = 0.7 * np.sin(2 * np.pi * x + 1) + 0.4 * np.sin(4 * np.pi * x)
        modes, frames = np.fft.rfft(u), [u]
        for _ in range(200):
            steps = int(np.ceil(0.01 * np.abs(frames[-1]).max() * points / 0.4))
            decay, factor = np.exp(-viscosity * wavenumbers**2 * 0.005 / steps), -0.005j * wavenumbers / steps
            twice = decay**2
            for _ in range(steps):
                a = factor * np.fft.rfft(np.fft.irfft(modes) ** 2)
                b = factor * np.fft.rfft(np.fft.irfft(decay * (modes + a / 2)) ** 2)
                c = factor * np.fft.rfft(np.fft.irfft(decay * modes + b / 2) ** 2)
                d = factor * np.fft.rfft(np.fft.irfft(twice * modes + decay * c) ** 2)
                modes = twice * (modes + a / 6) + (2 * decay * (b + c) + d) / 6
            frames.append(np.fft.irfft(modes))
        return np.array(frames)[:, :: points // 1024]

    return best_of(solve)


def hermite(nodes: int) -> Timed:
    """The formula of Cole and Hopf for -sin(pi x) at scattered points, by the rule of Gauss and Hermite."""
    viscosity, counts = 0.01 / np.pi, np.arange(1, 100_001)
    x, t = 2 * (counts * np.sqrt(2) % 1) - 1, counts * np.sqrt(3) % 1
    places, weights = np.polynomial.hermite.hermgauss(nodes)

    def solve() -> Array:
        feet = np.pi * (x[:, None] - 2 * np.sqrt(viscosity * t)[:, None] * places)
        heat = np.exp(np.cos(feet) / (-2 * np.pi * viscosity))
        return np.asarray(-((np.sin(feet) * heat) @ weights) / (heat @ weights))

    return best_of(solve)


def from_python(read: Callable[[Any], Array]) -> Timed:
    """Our own package, from the formulas of the periodic sine to what is read from its solution."""
    import shockhull as sh

    return best_of(lambda: read(sh.Problem("u^2/2", "0.5+sin(2*pi*x)", (0, 1), periodic=True).solve(0.5)))


def our_sine(cells: int) -> Timed:
    edges = np.linspace(0, 1, cells + 1)
    return from_python(lambda solution: solution.averages(edges))


def our_points(points: int) -> Timed:
    x = (np.arange(points) + 0.5) / points
    return from_python(lambda solution: solution(x))[0], np.zeros(0)


def our_import(runs: int) -> Timed:
    code = "import numpy, time; start = time.perf_counter(); import shockhull; print(time.perf_counter() - start)"
    return min(float(subprocess.check_output([sys.executable, "-c", code])) for _ in range(runs)), np.zeros(0)


def main() -> None:
    peer, size = sys.argv[1], int(sys.argv[2])
    peers: dict[str, Callable[[], Timed]] = {
        "burgers": lambda: pyclaw("burgers_1D", (0, 1), size, lambda x: 0.5 * x - np.cos(2 * np.pi * x) / (2 * np.pi)),
        "cubic": lambda: pyclaw("cubic_1D", (-1, 1), size, lambda x: -np.cos(np.pi * x) / np.pi),
        "forcing": lambda: forcing(size),
        "ring-road": lambda: ring_road(size),
        "detector": lambda: detector(size),
        "fourier": lambda: fourier(size),
        "plane": lambda: plane(size),
        "hermite": lambda: hermite(size),
        "isotonic": lambda: isotonic(size),
        "qhull": lambda: qhull(size),
        "our-sine": lambda: our_sine(size),
        "our-points": lambda: our_points(size),
        "our-import": lambda: our_import(size),
    }
    seconds, answer = peers.get(peer, lambda: reachability(peer, size))()
    print(seconds, *answer.ravel().tolist())


if __name__ == "__main__":
    main()
