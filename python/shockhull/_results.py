"""Tables, pictures, and the results that consist of those."""

from __future__ import annotations

import sys
import warnings
from collections.abc import Callable
from typing import Any, Generic, TypeVar

import numpy as np
from numpy.typing import NDArray

from . import _core
from ._arguments import Array, Path

#: A function and the arguments that make an object again. It is what the object pickles as.
Recipe = tuple[Callable[..., Any], tuple[Any, ...]]


class ToleranceWarning(UserWarning):
    """The estimated error of a result is above its tolerance, or the result is in doubt for another reason."""


def warn(message: str | None) -> None:
    """Warns at the line of the user's own code."""
    if message is not None:
        frame, level = sys._getframe(), 1
        while frame.f_back is not None and frame.f_globals.get("__package__") == __package__:
            frame, level = frame.f_back, level + 1
        warnings.warn(message, ToleranceWarning, stacklevel=level)


class Table(dict[str, NDArray[Any]]):
    """Columns by name. ``pandas.DataFrame(table)`` and ``polars.DataFrame(table)`` take it as it is.

    >>> import shockhull as sh
    >>> sh.Problem("burgers", "x", domain=(0, 4)).solve(1).table(cells=2)
    Table({'t': array([1., 1.]), 'x': array([1., 3.]), 'u': array([0.5, 1.5])})
    """

    def save(self, path: Path) -> None:
        """Writes a ``.csv`` or ``.npy`` file, whole or not at all. For Parquet, go through pandas or polars."""
        _core.save_table(self, path)

    def __repr__(self) -> str:
        return f"Table({super().__repr__()})"

    def _repr_html_(self) -> str:
        return _core.table_as_html(self)


def table_of(columns: dict[str, Any]) -> Table:
    return Table({name: np.asarray(c, dtype=str) if isinstance(c, list) else c for name, c in columns.items()})


class Figure:
    """A picture, which shows itself in Jupyter."""

    def __init__(self, figure: _core.Figure) -> None:
        self._figure = figure

    def save(self, path: Path) -> None:
        """Writes a ``.svg`` or ``.png`` file."""
        self._figure.save(path)

    def _repr_svg_(self) -> str:
        return self._figure.to_svg()


class Shown:
    """What shows itself in Jupyter as its picture, over its summary, and pickles as the call that made it."""

    _recipe: Recipe

    def plot(self) -> Figure:
        """Its picture."""
        raise NotImplementedError

    def _repr_html_(self) -> str:
        import base64
        import html

        # As an image, its styles and names cannot meet those of another picture on the page.
        picture = base64.b64encode(self.plot()._repr_svg_().encode()).decode()
        return f'<img src="data:image/svg+xml;base64,{picture}" alt=""><pre>{html.escape(repr(self))}</pre>'

    def __reduce__(self) -> Recipe:
        return self._recipe


def summary(text: str, notes: list[str]) -> str:
    return "\nnote: ".join([text, *notes])


class _Report(Shown):
    def __init__(self, report: _core.Report, recipe: Recipe) -> None:
        self._report, self._recipe = report, recipe
        #: Says so if it may have missed its tolerance.
        self.warning: str | None = report.warning
        #: Remarks on a result that is right, but may not be that of the problem which was meant.
        self.notes: list[str] = report.notes
        warn(self.warning)

    def table(self) -> Table:
        """Its numbers, with the columns that the command line prints."""
        return table_of(self._report.table(""))

    def plot(self) -> Figure:
        """Its picture."""
        return Figure(self._report.plot())

    def __repr__(self) -> str:
        return summary(self._report.summary, self.notes)


_Value = TypeVar("_Value")


class _Column(Generic[_Value]):
    """A column of a report's table, as an attribute."""

    def __init__(self, name: str, doc: str) -> None:
        self.name, self.__doc__ = name, doc

    def __get__(self, report: _Report, owner: type) -> _Value:
        return self if report is None else report.table()[self.name]  # type: ignore[return-value]


class _Estimated(_Report):
    @property
    def error_estimate(self) -> float:
        """The largest estimated error of the solutions that it is read from."""
        return self._report.error_estimate


class History(_Estimated):
    """What passes one place: a breakthrough curve, or a count of vehicles."""

    t = _Column[Array]("t", "The times.")
    u = _Column[Array]("u", "The state at each.")
    flux = _Column[Array]("flux", "The flow at each.")
    passed = _Column[Array]("passed", "The integral of the flow from time zero.")


class Waves(_Estimated):
    """A wave diagram. Its table lists where shocks are born, merge and die."""

    def paths(self) -> Table:
        """Points of each shock's path, with the columns ``t, x, left, right, speed, shock``."""
        return table_of(self._report.table("paths"))


class Score(_Estimated):
    """The errors of some runs, with a row for each run, sample and time. Its estimate is the reference's, in L1."""

    l1 = _Column[Array]("l1", "The integral of the absolute error.")
    l2 = _Column[Array]("l2", "The root of the integral of its square.")
    linf = _Column[Array]("linf", "The largest error.")
    mass_error = _Column[Array]("mass_error", "The integral of the error.")
    order = _Column[Array]("order", "The order of convergence in L1, from the run before.")


class Stages(_Report):
    """The stages of the algorithm of LeFloch and Mercier, which is wrong once a shock has swallowed an extremum."""

    def cloud(self) -> Table:
        """The points of its dissipative solution."""
        return table_of(self._report.table("cloud"))

    def conservative(self) -> Table:
        """The points of its entropy conservative solution."""
        return table_of(self._report.table("conservative"))

    def filtered(self) -> Table:
        """On a line, the cloud without its spikes."""
        return table_of(self._report.table("filtered"))

    def shocks(self) -> Table:
        """On a line, the shocks of the cloud."""
        return table_of(self._report.table("shocks"))
