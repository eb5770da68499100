"""Users' functions, called on whole arrays where they accept them."""

from __future__ import annotations

import inspect
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from ._arguments import Array, flat, reals

#: How a function of numbers fails when it is given an array.
_REFUSALS = (TypeError, ValueError, AttributeError, LookupError, AssertionError)
_MOST_TRIALS = 1000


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
        self._trials = 0
        required = required_parameters(function)
        if not required:
            return
        if set(required) <= set(names):
            self.taken = [names.index(name) for name in required]
        elif len(required) != len(names) or any(
            own in names and own != name for own, name in zip(required, names, strict=True)
        ):
            raise ValueError(f"{what} must be a function of {', '.join(names)}, not of {', '.join(required)}")

    @classmethod
    def of_term(cls, function: Callable[..., Any], what: str) -> Columnwise:
        """A flux or a source. It takes ``u``, or ``u, x, t``, or any of the three by those names."""
        required = required_parameters(function) or ["u"]
        # A flux f(x) is a function of the state, as it is in a formula.
        is_of_state = len(required) == 1 and (what != "source" or required[0] not in ("x", "t"))
        return cls(function, what, ["u"] if is_of_state else ["u", "x", "t"])

    def __call__(self, *columns: Array) -> Array:
        arguments = [columns[index] for index in self.taken]
        # The solver looks beyond the states that the solution takes, where NaN is the right answer.
        with np.errstate(all="ignore"):
            if self.takes_arrays is None:
                return self._on_trial(arguments)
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

    def _on_trial(self, arguments: list[Array]) -> Array:
        """Finds out whether it treats each element by itself. One that divides by the largest does not."""
        last = len(arguments[0]) - 1
        try:
            # An array of one element would pass for a number.
            together = self._on_arrays([np.resize(column, last + 2) for column in arguments])[:-1].copy()
            tried = sorted({0, last // 3, last})
            alone = [self._on_arrays([column[[k, k, k]] for column in arguments]).copy() for k in tried]
        except _REFUSALS:
            self.takes_arrays = False
            return self._on_numbers(arguments)
        size = np.max(np.abs(together), where=np.isfinite(together), initial=0.0)
        if not np.allclose(alone, together[tried, None], rtol=0.0, atol=1e-5 * size, equal_nan=True):
            self.takes_arrays = False
            return self._on_numbers(arguments)
        # Copies of one point prove nothing. But a solver that only ever asks for one must not pay for trials for ever.
        self._trials += 1
        if any(np.ptp(column) > 0 for column in arguments) or self._trials >= _MOST_TRIALS:
            self.takes_arrays = True
        return together
