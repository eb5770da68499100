"""Hamilton–Jacobi equations and laws in the plane, which are solved for a mesh."""

from __future__ import annotations

import os
from collections.abc import Sequence
from functools import partial
from typing import Any, Literal, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from . import _core
from ._arguments import (
    Array,
    Function,
    Interval,
    Number,
    Path,
    count,
    flag,
    flat,
    interval,
    number,
    reals,
    row,
    shaped,
    text,
)
from ._callables import Columnwise
from ._law import Law
from ._results import Figure, Recipe, Score, Shown, Stages, Table, summary, table_of, warn

#: An interval for each axis, or a single interval.
Region: TypeAlias = Sequence[Interval] | Interval
Shape: TypeAlias = Literal["convex", "concave", "neither"]
Intervals: TypeAlias = list[tuple[float, float]]
Axes: TypeAlias = list[tuple[float, float, int]]


def _region(region: Any, what: str) -> Intervals:
    if isinstance(region, str):
        region = region.split(",")
    if not isinstance(region, Sequence | np.ndarray) or len(region) == 0:
        raise ValueError(f"{what} must be an interval for each axis, not {region!r}")
    is_single = ":" not in region[0] if isinstance(region[0], str) else np.ndim(region[0]) == 0
    return [interval(axis, what) for axis in ([region] if is_single else region)]


def _axes(region: Intervals, cells: Sequence[int], what: str) -> Axes:
    if len(cells) != len(region):
        raise ValueError(f"{what} has {len(cells)} axes, but the problem has {len(region)}")
    return [(start, end, count(n, "cells")) for (start, end), n in zip(region, cells, strict=True)]


def _data(initial: Any, domain: Intervals, periodic: bool) -> tuple[Any, Axes, bool]:
    """The data, with the mesh of its samples."""
    cells: Sequence[int] = [1] * len(domain)
    if callable(initial):
        initial = Columnwise(initial, "initial", "xyz"[: len(domain)])
    elif isinstance(initial, str) or np.ndim(initial) == 0:
        initial = text(initial, "initial")
    else:
        samples = reals(initial, "initial")
        initial, cells = samples.flatten(order="F"), samples.shape
    return initial, _axes(domain, cells, "initial"), flag(periodic, "periodic")


def _coordinates(coordinates: Sequence[ArrayLike], names: str) -> tuple[list[Array], tuple[int, ...]]:
    if len(coordinates) != len(names):
        raise ValueError(f"a point has the coordinates {', '.join(names)}, but {len(coordinates)} were given")
    arrays = np.broadcast_arrays(*(reals(array, name) for array, name in zip(coordinates, names, strict=True)))
    return [flat(array) for array in arrays], arrays[0].shape


class _MeshProblem(Shown):
    _problem: _core.MeshProblem
    #: The name of the unknown.
    _unknown: str
    #: An interval for each axis.
    domain: Intervals

    def solve(
        self,
        time: Number,
        cells: int | Sequence[int] | None = None,
        *,
        window: Region | None = None,
        averages: bool = False,
    ) -> MeshSolution:
        """The solution at a time, refined for equal cells on the domain or a window.

        There are 200 along each axis, or 40 in three dimensions, unless ``cells`` says otherwise.
        With ``averages`` a law in the plane aims its tolerance at cell averages, which reach it sooner.
        """
        region = self.domain if window is None else _region(window, "window")
        given: Any = (200 if len(region) < 3 else 40) if cells is None else cells
        axes = _axes(region, [given] * len(region) if np.ndim(given) == 0 else given, "cells")
        time = number(time, "the time")
        recipe = partial(self.solve, window=window, averages=averages), (time, cells)
        return MeshSolution(self, self._problem.solve(time, axes, flag(averages, "averages")), time, axes, recipe)

    def __call__(self, *point: ArrayLike) -> Array:
        """The values at points of space and time, which are broadcast against each other. The time comes last."""
        (*places, times), shape = _coordinates(point, "xyz"[: len(self.domain)] + "t")
        values = np.empty(len(times))
        if np.isnan(times).any():
            raise ValueError("the time must be a finite number, not nan")
        for time in np.unique(times):
            rows = times == time
            columns = [column[rows] for column in places]
            solution = self._problem.solve_around(time, columns)
            warn(solution.warning())
            values[rows] = solution.table_at(columns)[self._unknown]
        return shaped(values, shape)

    def score(self, *runs: ArrayLike | Path, t: Number, averages: bool = False, window: Region | None = None) -> Score:
        """The errors of your own results at a time. Each is a file, or an array ``[i, j]`` on equal cells."""
        region = self.domain if window is None else _region(window, "window")

        def made(run: Any) -> _core.Run:
            if isinstance(run, str | os.PathLike):
                return _core.Run.file(run, None)
            values = reals(run, "a run")
            return _core.Run.on_mesh(_axes(region, values.shape, "a run"), values.flatten(order="F"))

        all_runs = [made(run).with_options(flag(averages, "averages"), None) for run in runs]
        report = _core.Run.score_on_meshes(all_runs, self._problem, number(t, "the time"))
        return Score(report, (partial(self.score, t=t, averages=averages, window=window), runs))

    def paper(self, time: Number, points: int = 100) -> Stages:
        """The stages of the published algorithm in the plane, at a time and on so many points."""
        report = self._problem.paper(number(time, "the time"), count(points, "points"))
        return Stages(report, (self.paper, (time, points)))

    def plot(self) -> Figure:
        """The data."""
        return Figure(self._problem.plot())

    def __repr__(self) -> str:
        return str(self._problem)


class HamiltonJacobi(_MeshProblem):
    """The equation ``w_t + H(∇w) = 0`` in one, two or three dimensions.

    :param hamiltonian: A formula or a callable in ``p, q, r``; or ``"quadratic"``, ``"eikonal"`` or ``"surface"``.
    :param initial: A formula or a callable in ``x, y, z``; or an array ``[i, j, k]`` at the centres of equal cells.
    :param domain: An interval for each axis.
    :param assume_hamiltonian: Its shape, which is otherwise found by sampling. ``assume_initial`` is that of the data.

    >>> import shockhull as sh
    >>> ring = sh.HamiltonJacobi("eikonal", "sqrt(x^2+y^2)-1", domain=[(-3, 3), (-3, 3)])
    >>> round(float(ring.solve(0.5, cells=8)(1.2, 1.6)), 9)
    0.5
    """

    _unknown = "w"

    def __init__(
        self,
        hamiltonian: Function,
        initial: Function,
        domain: Region,
        *,
        periodic: bool = False,
        tolerance: Number | None = None,
        assume_hamiltonian: Shape | None = None,
        assume_initial: Shape | None = None,
    ) -> None:
        self.domain = _region(domain, "domain")
        slopes = "pqr"[: len(self.domain)]
        given = (
            Columnwise(hamiltonian, "hamiltonian", slopes)
            if callable(hamiltonian)
            else text(hamiltonian, "hamiltonian")
        )
        aim = None if tolerance is None else number(tolerance, "tolerance")
        self._state(given, _data(initial, self.domain, periodic), aim, (assume_hamiltonian, assume_initial))

    def _state(self, *arguments: Any) -> None:
        self._problem = _core.MeshProblem.hamilton_jacobi(*arguments)
        self._recipe = _restated, (type(self), self.domain, arguments)


class PlaneProblem(_MeshProblem):
    """The law ``u_t + f(u)_x + g(u)_y = 0``.

    :param flux: ``f``, as for a :class:`Problem` but in ``u`` alone. ``flux_y`` is ``g``.
    :param initial: A formula or a callable in ``x, y``; or an array ``[i, j]`` at the centres of equal cells.
    :param domain: An interval for each axis.

    >>> import shockhull as sh
    >>> drift = sh.PlaneProblem("u", "2*u", "sin(x)*cos(y)", domain=[(0, "2*pi"), (0, "2*pi")], periodic=True)
    >>> round(float(drift(1.5, 2, 1)), 9)  # sin(0.5)
    0.479425539
    """

    _unknown = "u"

    def __init__(
        self,
        flux: Function,
        flux_y: Function,
        initial: Function,
        domain: Region,
        *,
        periodic: bool = False,
        tolerance: Number | None = None,
    ) -> None:
        self.domain = _region(domain, "domain")
        aim = None if tolerance is None else number(tolerance, "tolerance")
        self._state(
            Law({"flux": flux}, False), Law({"flux": flux_y}, False), _data(initial, self.domain, periodic), aim
        )

    def _state(self, along_x: Law, along_y: Law, data: tuple[Any, Axes, bool], tolerance: float | None) -> None:
        self._problem = _core.MeshProblem.plane(along_x.statement, along_y.statement, data, tolerance)
        self._recipe = _restated, (type(self), self.domain, (along_x, along_y, data, tolerance))


def _restated(kind: type[HamiltonJacobi | PlaneProblem], domain: Intervals, arguments: tuple[Any, ...]) -> _MeshProblem:
    problem = kind.__new__(kind)
    problem.domain = domain
    problem._state(*arguments)
    return problem


class MeshSolution(Shown):
    """The solution at one time in a window. Call it with an array for each coordinate; they are broadcast."""

    def __init__(
        self, problem: _MeshProblem, solution: _core.MeshSolution, time: float, axes: Axes, recipe: Recipe
    ) -> None:
        self._solution, self._axes, self._recipe = solution, axes, recipe
        #: The problem that it solves, and its time.
        self.problem, self.time = problem, time
        #: An estimate of the mean absolute error, relative to the range of the data.
        self.error_estimate = solution.error_estimate()
        #: Says so if that may be above the tolerance.
        self.warning = solution.warning()
        #: How it was found, and what it rests on.
        self.route, self.notes = solution.route(), solution.notes()
        warn(self.warning)

    def _columns(self, point: Sequence[ArrayLike], names: str) -> list[Array]:
        columns, shape = _coordinates(point, "xyz"[: len(self._axes)])
        table = self._solution.table_at(columns)
        return [shaped(table[name], shape) for name in names]

    def __call__(self, *point: ArrayLike) -> Array:
        """The values at points of the window, or at any points if the data is periodic."""
        return self._columns(point, self.problem._unknown)[0]

    def slopes(self, *point: ArrayLike) -> tuple[Array, ...]:
        """For a Hamilton–Jacobi equation, the slope of ``w`` along each axis."""
        if not isinstance(self.problem, HamiltonJacobi):
            raise ValueError("only the solution of a Hamilton–Jacobi equation has slopes")
        return tuple(self._columns(point, "pqr"[: len(self._axes)]))

    @property
    def centres(self) -> tuple[Array, ...]:
        """The centres of the cells that it was solved for, along each axis."""
        return tuple((start * n + (end - start) * (np.arange(n) + 0.5)) / n for start, end, n in self._axes)

    @property
    def values(self) -> Array:
        """The values there, as an array ``[i, j, k]`` along x, y and z."""
        return self._on(self._axes, False)

    def averages(self, *edges: ArrayLike) -> Array:
        """The means over the cells between equally spaced edges for each axis, or else over its own cells."""
        if edges and len(edges) != len(self._axes):
            raise ValueError(f"there are {len(self._axes)} axes, but edges for {len(edges)}")
        return self._on([_even(row(axis, "the edges")) for axis in edges] or self._axes, True)

    def _on(self, axes: Axes, averages: bool) -> Array:
        return self._solution.on_mesh(axes, averages).reshape([axis[2] for axis in axes], order="F")

    def table(self, *, averages: bool = False) -> Table:
        """A row for each cell, with the columns that the command line prints."""
        return table_of(self._solution.table(flag(averages, "averages")))

    def score(self, *runs: ArrayLike | Path, averages: bool = False) -> Score:
        """The errors of your own results at this time and on this window."""
        return self.problem.score(*runs, t=self.time, averages=averages, window=[axis[:2] for axis in self._axes])

    def plot(self) -> Figure:
        """Its picture. In three dimensions that is of the middle plane in z."""
        return Figure(self._solution.plot())

    def __repr__(self) -> str:
        return summary(str(self._solution), [note for note in self.notes if note not in str(self._solution)])


def _even(edges: Array) -> tuple[float, float, int]:
    rounding = 1e-12 * np.max(np.abs(edges), initial=0.0)
    if len(edges) < 2 or not np.allclose(edges, np.linspace(edges[0], edges[-1], len(edges)), rtol=0.0, atol=rounding):
        raise ValueError("in more than one dimension, cells need two edges or more, equally spaced")
    return float(edges[0]), float(edges[-1]), len(edges) - 1
