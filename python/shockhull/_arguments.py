"""Turns what users pass into what the compiled half takes."""

from __future__ import annotations

import math
import operator
import os
from collections.abc import Callable, Sequence
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _core

Array: TypeAlias = NDArray[np.float64]
#: A number, or a formula such as ``"0.01/pi"``.
Number: TypeAlias = float | str
Interval: TypeAlias = Sequence[Number] | NDArray[Any] | str
Path: TypeAlias = str | os.PathLike[str]
#: A formula, a number, a callable, the columns of a table, or the path of a table as a ``pathlib.Path``.
Function: TypeAlias = str | ArrayLike | Callable[..., Any] | os.PathLike[str]

_FLOAT = np.dtype(np.float64)


def reals(values: object, what: str) -> Array:
    """An array of doubles with the shape of the values. It is the same array if that will do."""
    if type(values) is np.ndarray and values.dtype is _FLOAT:
        return values
    if hasattr(values, "mask") and isinstance(values, np.ma.MaskedArray) and np.ma.is_masked(values):
        raise ValueError(f"{what} has masked values")
    try:
        array = np.asarray(values)
        if array.dtype.kind in "fiub":
            return array.astype(np.float64, copy=False)
        if array.dtype.kind == "O":
            return np.array([float(value) for value in array.flat]).reshape(array.shape)
    except (TypeError, ValueError, OverflowError) as cause:
        raise ValueError(f"{what} must be real numbers: {cause}") from None
    raise ValueError(f"{what} must be real numbers, not {array.dtype}")


def flat(array: Array) -> Array:
    """The values in one contiguous, aligned row."""
    row = array.ravel()
    return row if row.flags.aligned else row.copy()


def shaped(values: Array, shape: tuple[int, ...]) -> Array:
    """The values in a shape. Without axes that is a scalar, as NumPy's functions give."""
    return values.reshape(shape) if shape else values[0]


def row(values: object, what: str) -> Array:
    array = reals(values, what)
    if array.ndim != 1:
        raise ValueError(f"{what} must have one axis, but its shape is {array.shape}")
    return array if array.flags.carray else flat(array)


def number(value: object, what: str) -> float:
    if type(value) is float:
        return value
    if isinstance(value, str):
        return _core.number(value)
    array = reals(value, what)
    if array.ndim:
        raise ValueError(f"{what} must be one number, but its shape is {array.shape}")
    return float(array)


def count(value: Any, what: str, least: int = 1) -> int:
    try:
        whole = operator.index(value)
    except TypeError:
        real = number(value, what)
        whole = int(real) if real.is_integer() else -1
    if not least <= whole < 2**64:
        raise ValueError(f"{what} must be a whole number of at least {least}, not {value}")
    return whole


def flag(value: object, what: str) -> bool:
    """Unlike ``bool``, it does not take ``"no"`` for yes."""
    if value is True or value is False:
        return value
    if isinstance(value, int | np.bool_ | np.integer) and value in (0, 1):
        return bool(value)
    raise ValueError(f"{what} must be True or False, not {value!r}")


def text(value: object, what: str) -> str:
    """A number as a formula that gives the same bits. A formula stays as it is."""
    if isinstance(value, str):
        return value
    if type(value) is int and abs(value) < 2**53:
        return str(value)
    real = number(value, what)
    if not math.isfinite(real):
        raise ValueError(f"{what} must be finite, not {real}")
    return repr(real)


def pair(value: Any, what: str, separator: str) -> str:
    """Two numbers or formulas, as the command line takes them."""
    if isinstance(value, str):
        return value
    try:
        first, second = value
    except (TypeError, ValueError):
        raise ValueError(f"{what} must be a pair of numbers, not {value!r}") from None
    return text(first, what) + separator + text(second, what)


def interval(value: Interval, what: str) -> tuple[float, float]:
    start, colon, end = pair(value, what, ":").partition(":")
    if not colon:
        raise ValueError(f"{what} must be a pair of numbers, not {value!r}")
    return _core.number(start), _core.number(end)


def columns(table: Any, what: str) -> list[Array]:
    """The columns of a table: a tuple of them, an array of rows or of columns, or a single one."""
    if isinstance(table, tuple) and all(np.ndim(column) == 1 for column in table):
        return [row(column, what) for column in table]
    array = reals(table, what)
    if array.ndim == 1:
        return [flat(array)]
    if array.ndim != 2:
        raise ValueError(f"{what} is not a table: its shape is {array.shape}")
    # A list of two arrays is two columns. A square array or frame does not say which way it runs.
    if array.shape[0] == array.shape[1] and not isinstance(table, list) and not hasattr(table, "columns"):
        raise ValueError(f"{what} is square, so give its columns as a tuple, such as (x, u)")
    has_rows = hasattr(table, "columns") or array.shape[0] > array.shape[1]
    return [flat(column) for column in (array.T if has_rows else array)]
