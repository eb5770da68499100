"""Users' functions, called on whole arrays where they accept them."""

from __future__ import annotations

import inspect
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from ._arguments import Array, flat, reals


def required_parameters(function: Callable[..., Any]) -> list[str] | None:
    """The names of the parameters that must be given by position, if it says."""
    if isinstance(function, np.ufunc):
        return [f"_{index}" for index in range(function.nin)]
    try:
        parameters = inspect.signature(getattr(function, "pyfunc", function)).parameters.values()
    except (TypeError, ValueError):
        return None
    if any(parameter.kind is parameter.VAR_POSITIONAL for parameter in parameters):
        return None
    return [p.name for p in parameters if p.kind <= p.POSITIONAL_OR_KEYWORD and p.default is p.empty]


class Columnwise:
    """A function of an array for each of some variables, made from one that may only take numbers."""

    def __init__(self, function: Callable[..., Any], what: str, names: Sequence[str]) -> None:
        self.function, self.what = function, what
        self.variables = len(names)
        #: Which of the variables it takes, and whether it takes arrays, once that is known.
        self.taken = list(range(len(names)))
        self.takes_arrays: bool | None = None
        required = required_parameters(function)
        if required is not None and len(required) > len(names):
            raise ValueError(f"{what} must be a function of {', '.join(names)}, not of {', '.join(required)}")
        if required is not None and 0 < len(required) < len(names):
            raise ValueError(f"{what} must take all of {', '.join(names)}, not only {', '.join(required)}")

    @classmethod
    def of_term(cls, function: Callable[..., Any], what: str) -> Columnwise:
        """A flux or a source. It takes ``u``, or ``u, x, t``, or any of the three by those names."""
        names, required = ["u", "x", "t"], required_parameters(function) or ["u"]
        # A flux f(x) is a function of the state, as it is in a formula.
        is_by_name = set(required) <= set(names) and (what == "source" or len(required) > 1)
        if required == ["u"] or (len(required) == 1 and not is_by_name):
            return cls(function, what, ["u"])
        term = cls(function, what, required if is_by_name else names)
        if is_by_name:
            term.variables, term.taken = 3, [names.index(name) for name in required]
        return term

    def __call__(self, *columns: Array) -> Array:
        arguments = [columns[index] for index in self.taken]
        # The solver looks beyond the states that the solution takes, where NaN is the right answer.
        with np.errstate(all="ignore"):
            if self.takes_arrays is None:
                self.takes_arrays = self._serves_arrays(arguments)
            return self._on_arrays(arguments) if self.takes_arrays else self._on_numbers(arguments)

    def _on_arrays(self, arguments: list[Array]) -> Array:
        values = reals(self.function(*arguments), f"the result of {self.what}")
        if values.shape != arguments[0].shape:
            raise ValueError(f"{self.what} gave the shape {values.shape} for an array of {len(arguments[0])}")
        return flat(values)

    def _on_numbers(self, arguments: list[Array]) -> Array:
        values = reals([self.function(*point) for point in zip(*arguments, strict=True)], f"the result of {self.what}")
        if values.size != len(arguments[0]):
            raise ValueError(f"{self.what} must give one number for each point, not the shape {values.shape[1:]}")
        return flat(values)

    def _serves_arrays(self, arguments: list[Array]) -> bool:
        """Whether it works on each element of an array by itself. One that sums over the array, say, does not."""
        try:
            together = self._on_arrays([np.resize(column, len(column) + 1) for column in arguments])
            last = self._on_arrays([column[[-1, -1, -1]] for column in arguments])
        except (TypeError, ValueError):
            return False
        size = np.max(np.abs(together), where=np.isfinite(together), initial=0.0)
        return bool(np.allclose(last, together[-2], rtol=0.0, atol=1e-5 * size, equal_nan=True))
