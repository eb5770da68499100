"""Laws on a line, and their solutions."""

from __future__ import annotations

import os
from collections.abc import Mapping, Sequence
from functools import partial
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from . import _core
from ._arguments import Array, Function, Interval, Number, Path, count, flag, flat, interval, number, reals, row, shaped
from ._law import Law
from ._results import Figure, History, Recipe, Score, Shown, Stages, Table, Waves, summary, table_of, warn

#: The result of a user's solver: its values, a pair of its places and its values, or the path of a file.
Run: TypeAlias = ArrayLike | tuple[ArrayLike, ArrayLike] | Path


class Shock(NamedTuple):
    """A jump of a solution, with the states on its two sides."""

    position: float
    left: float
    right: float
    speed: float


class Shocks(tuple[Shock, ...]):
    """The shocks of a solution, from left to right."""

    def table(self) -> Table:
        """A column for each field of a :class:`Shock`."""
        return Table(zip(Shock._fields, np.array(self, dtype=np.float64).reshape(-1, 4).T.copy(), strict=True))

    def _repr_html_(self) -> str:
        return self.table()._repr_html_()


class Problem(Shown):
    """The law ``m(u)_t + f(u, x, t)_x = g(u, x, t) + ν u_xx`` with its data.

    The keywords are the command line's options.
    Each function may be a formula, a number, a callable, a tuple of columns, or the ``pathlib.Path`` of a table.

    :param flux: ``f``, in ``u`` and perhaps ``x`` and ``t``; or a preset, such as ``"greenshields(30, 0.15)"``.
    :param initial: The data, in ``x``. A single array holds equal cells on the domain.
    :param domain: Where the data is given. Beyond it the data keeps its end values, unless it is ``periodic``.
    :param source: ``g``, in ``u``, ``x`` and ``t``. A table is in ``t``.
    :param storage: ``m``, in ``u``.
    :param viscosity: ``ν``.
    :param left: The state at that end, in ``t``. So is ``right``; ``left_flux`` and ``right_flux`` give a flow instead.
    :param gate: A place and the most that may flow past it, in ``t``; or a list or a mapping of those.
    :param corey: In place of a flux, the exponents for water and oil; or ``relperm``, a table. They go with
        ``viscosities``, ``residuals``, ``end_points`` and ``gravity``.
    :param tolerance: The mean error to aim for where round-off is out of reach, relative to the range of the data.

    >>> import numpy as np, shockhull as sh
    >>> road = sh.Problem(lambda u: u * (1 - u), 0.25, domain=(0, 1), right=1)
    >>> round(road.solve(1).shocks[0].position, 10)
    0.75
    """

    def __init__(
        self,
        flux: Function | None = None,
        initial: Function | None = None,
        domain: Interval | None = None,
        *,
        periodic: bool = False,
        source: Function | None = None,
        storage: Function | None = None,
        viscosity: Number | None = None,
        left: Function | None = None,
        right: Function | None = None,
        left_flux: Function | None = None,
        right_flux: Function | None = None,
        gate: tuple[Number, Function] | Mapping[Any, Function] | Sequence[tuple[Number, Function]] | str | None = None,
        corey: Interval | None = None,
        relperm: Function | None = None,
        viscosities: Interval | None = None,
        residuals: Interval | None = None,
        end_points: Interval | None = None,
        gravity: Number | None = None,
        tolerance: Number | None = None,
    ) -> None:
        options = locals().copy()
        del options["self"], options["periodic"]
        law = Law(options, periodic)
        self._problem, self._recipe = _core.Problem(law.statement), (_of_law, (law,))
        self._law: Law | None = law

    @classmethod
    def _of(cls, problem: _core.Problem, recipe: Recipe, law: Law | None = None) -> Problem:
        made = cls.__new__(cls)
        made._problem, made._recipe, made._law = problem, recipe, law
        return made

    @property
    def domain(self) -> tuple[float, float]:
        """Where the data is given."""
        return self._problem.domain()

    @property
    def breaking_time(self) -> float:
        """When characteristics first cross. It is infinite if they never do, and NaN for a balance law."""
        return self._problem.breaking_time()

    def solve(self, time: Number) -> Solution:
        """The solution at a time."""
        time = number(time, "the time")
        return Solution(self, *self._problem.solve([time])[0])

    def solve_many(self, times: ArrayLike) -> list[Solution]:
        """The solution at each of some times. Where the solver steps through time, one pass gives them all."""
        return [Solution(self, *found) for found in self._problem.solve(row(times, "the times").tolist())]

    def __call__(self, x: ArrayLike, t: ArrayLike) -> Array:
        """The values at points of space and time, which are broadcast against each other.

        >>> import numpy as np, shockhull as sh
        >>> fan = sh.Problem("burgers", "x>0", domain=(-1, 1))
        >>> fan([0.5, 1.0], [[2.0], [4.0]])
        array([[0.25 , 0.5  ],
               [0.125, 0.25 ]])
        """
        places, times = reals(x, "x"), reals(t, "t")
        shape = np.broadcast_shapes(places.shape, times.shape)
        if places.size * times.size != np.prod(shape):
            values, warning = self._problem.values_at(*(flat(np.broadcast_to(a, shape)) for a in (places, times)))
        else:
            # Each axis belongs to one of them, so this is a grid. Its axes are then dealt back into their order.
            values, warning = self._problem.values_on(flat(places), flat(times))
            own = [(1,) * (len(shape) - array.ndim) + array.shape for array in (times, places)]
            axes = [(lengths[axis], side) for side, lengths in enumerate(own) for axis in range(len(shape))]
            order = [side * len(shape) + axis for axis in range(len(shape)) for side in (0, 1)]
            values = values.reshape([length for length, _ in axes]).transpose(order).ravel()
        warn(warning)
        return shaped(values, shape)

    def averages(self, edges: ArrayLike, t: ArrayLike) -> Array:
        """The means over the cells between increasing edges, at each time. The cells are the last axis."""
        cells, times = row(edges, "the edges"), reals(t, "t")
        values, warning = self._problem.averages_on(cells, flat(times))
        warn(warning)
        return values.reshape(*times.shape, len(cells) - 1)

    def history(self, x: Number, t: ArrayLike) -> History:
        """What passes a place at some times. For a single time, it is followed from zero to then.

        >>> import shockhull as sh
        >>> sh.Problem("burgers", "x<0", domain=(-1, 1)).history(1, [1, 6]).passed.round(12)
        array([0., 2.])
        """
        times = reals(t, "t")
        report = self._problem.history(number(x, "x"), flat(times).tolist(), times.ndim == 0)
        return History(report, (self.history, (x, times.copy())))

    def waves(self, until: Number) -> Waves:
        """The paths of the shocks up to a time, with their births and mergers."""
        return Waves(self._problem.waves(number(until, "the time")), (self.waves, (until,)))

    def paper(self, time: Number, points: int = 100) -> Stages:
        """The stages of the published algorithm at a time, on so many points."""
        report = self._problem.paper(number(time, "the time"), count(points, "points"))
        return Stages(report, (self.paper, (time, points)))

    def score(
        self, *runs: Run, t: ArrayLike | None = None, averages: bool = False, window: Interval | None = None
    ) -> Score:
        """The errors of your own results, from coarse to fine.

        A run is ``(x, u)``; or ``u`` alone, on equal cells; or the path of a file. ``u`` has the axes places,
        or times × places, or samples × times × places.
        At a single time, one ``x`` more than values means edges and cell averages.

        >>> import numpy as np, shockhull as sh
        >>> problem = sh.Problem("burgers", 1, domain=(0, 1))
        >>> problem.score(np.full(10, 1.1), np.full(20, 1.025), t=1).order.round(9)
        array([nan,  2.])
        """
        time, made = _runs(runs, t, averages, window, self.domain)
        recipe = partial(self.score, t=t, averages=averages, window=window), runs
        return Score(_core.Run.score(made, self._problem, time), recipe)

    def plot(self) -> Figure:
        """The flux beside the data."""
        return Figure(self._problem.plot())

    def __repr__(self) -> str:
        return str(self._problem)


def _of_law(law: Law) -> Problem:
    return Problem._of(_core.Problem(law.statement), (_of_law, (law,)), law)


def _runs(
    runs: Sequence[Any], t: ArrayLike | None, averages: bool, window: Interval | None, domain: tuple[float, float]
) -> tuple[float | None, list[_core.Run]]:
    """The runs, and their time if they have a single one."""
    times = None if t is None else reals(t, "t")
    listed, stretch = (
        None if times is None else flat(times).tolist(),
        None if window is None else interval(window, "window"),
    )

    def made(run: Any) -> _core.Run:
        if isinstance(run, str | os.PathLike):
            return _core.Run.file(run, None if times is None or times.ndim == 0 else listed)
        has_places = isinstance(run, tuple) and len(run) == 2 and np.ndim(run[0]) > 0
        values = reals(run[1] if has_places else run, "a run")
        if times is None or listed is None:
            raise ValueError("an array is scored at the times t, which are missing")
        if not 1 <= values.ndim <= 3 or values.shape[-2:-1] != times.shape:
            raise ValueError(f"a run of shape {values.shape} does not have times × places for t of shape {times.shape}")
        start, end = stretch or domain
        cells = values.shape[-1]
        x = row(run[0], "x") if has_places else start + (end - start) * (np.arange(cells) + 0.5) / cells
        if len(x) != cells and (values.ndim > 1 or len(x) != cells + 1):
            raise ValueError(f"a run of shape {values.shape} does not have a last axis for {len(x)} places")
        return _core.Run.array(x, listed, flat(values), values.ndim)

    time = None if times is None or times.ndim else float(times)
    return time, [made(run).with_options(flag(averages, "averages"), stretch) for run in runs]


def score(
    *runs: Run,
    domain: Interval,
    t: ArrayLike | None = None,
    periodic: bool = False,
    averages: bool = False,
    window: Interval | None = None,
    **law: Any,
) -> Score:
    """The errors of fields or sets in which each sample starts from its own first frame.

    The runs are as for :meth:`Problem.score`. The other keywords are those of :class:`Problem`, but for ``initial``.

    >>> import shockhull as sh
    >>> sh.score([[2, 2], [2.5, 2.5]], t=[0, 1], flux="burgers", domain=(0, 1), periodic=True).l1.round(12)
    array([0. , 0.5])
    """
    if law.get("initial") is not None:
        raise ValueError("with initial data, use Problem(...).score")
    _, made = _runs(runs, t, averages, window, interval(domain, "domain"))
    report = _core.Run.score_from_first_frames(
        made, Law({"domain": domain, **law}, periodic).statement, flag(periodic, "periodic")
    )
    return Score(
        report, (partial(score, domain=domain, t=t, periodic=periodic, averages=averages, window=window, **law), runs)
    )


class Solution(Shown):
    """The solution at one time, on the whole line. Call it at points in an array of any shape.

    >>> import shockhull as sh
    >>> fan = sh.Problem("burgers", "x>0", domain=(-1, 1)).solve(2)
    >>> float(fan(0.5)), fan.averages([0, 2, 4])
    (0.25, array([0.5, 1. ]))
    """

    def __init__(self, problem: Problem, solution: _core.Solution, warning: str | None) -> None:
        self._solution = solution
        #: The problem that it solves.
        self.problem = problem
        #: Says so if its error may be above the tolerance.
        self.warning = warning
        warn(warning)

    def __call__(self, x: ArrayLike) -> Array:
        """The values at some places. On a shock it is the state on the right."""
        places = reals(x, "x")
        return shaped(self._solution.values(flat(places)), places.shape)

    def averages(self, edges: ArrayLike) -> Array:
        """The exact means over the cells between increasing edges."""
        return self._solution.averages(row(edges, "the edges"))

    def slopes(self, x: ArrayLike) -> Array:
        """``u_x`` at some places."""
        places = reals(x, "x")
        return shaped(self._solution.slopes(flat(places)), places.shape)

    def primitive(self, x: ArrayLike) -> Array:
        """The integral of ``u`` from the start of the domain, less what has passed there."""
        places = reals(x, "x")
        return shaped(self._solution.primitive(flat(places)), places.shape)

    @property
    def time(self) -> float:
        """Its time."""
        return self._solution.time()

    @property
    def shocks(self) -> Shocks:
        """Every jump, from left to right."""
        return Shocks(map(Shock._make, self._solution.shocks()))

    @property
    def error_estimate(self) -> float:
        """An estimate of the mean absolute error where the waves are, relative to the range of the data."""
        return self._solution.measure("error_estimate")

    @property
    def mass(self) -> float:
        """The integral over a period; or over the domain, plus what waves have carried out of it."""
        return self._solution.measure("mass")

    @property
    def total_variation(self) -> float:
        """Over the whole line, or one period."""
        return self._solution.measure("total_variation")

    @property
    def route(self) -> str:
        """How it was found."""
        return self._solution.route()

    @property
    def notes(self) -> list[str]:
        """Remarks on a solution that is right, but may not be that of the problem which was meant."""
        law = self.problem._law
        return self._solution.notes() + (law.statement.notes(self.time) if law else [])

    def table(self, cells: int = 200, *, window: Interval | None = None, averages: bool = False) -> Table:
        """The columns ``t, x, u`` on equal cells, over the domain unless a window is given."""
        stretch = self.problem.domain if window is None else interval(window, "window")
        return table_of(self._solution.table(stretch, count(cells, "cells"), flag(averages, "averages")))

    def score(self, *runs: Run, averages: bool = False, window: Interval | None = None) -> Score:
        """The errors of your own results at this time, as by :meth:`Problem.score`."""
        return self.problem.score(*runs, t=self.time, averages=averages, window=window)

    def plot(self, window: Interval | None = None) -> Figure:
        """Its graph, where its waves are unless a window is given."""
        return Figure(self._solution.plot(None if window is None else interval(window, "window")))

    def __repr__(self) -> str:
        return summary(str(self._solution), self.notes)

    def __reduce__(self) -> Recipe:
        return self.problem.solve, (self.time,)
