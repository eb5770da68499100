"""A law on a line, from keywords."""

from __future__ import annotations

import os
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from . import _core
from ._arguments import columns, flag, pair, text
from ._callables import Columnwise

#: The variables of each option that may be a function. A flux and a source have a choice.
_VARIABLE = {"initial": "x", "storage": "u", "left": "t", "right": "t", "left_flux": "t", "right_flux": "t"}
_FORMULAS = {"flux", "source", *_VARIABLE}
_FUNCTIONS = {"relperm", *_FORMULAS}
_PAIRS = {"domain": ":", "corey": ",", "residuals": ",", "end_points": ",", "viscosities": ","}
_NUMBERS = {"viscosity", "gravity", "tolerance", "random"}


def _gates(gates: Any) -> Iterator[tuple[str, Any]]:
    """The place and the cap of each, from a mapping, a pair, a text such as ``"0.5:0.1"``, or a list of those."""
    if isinstance(gates, Mapping):
        gates = list(gates.items())
    elif not isinstance(gates, list):
        gates = [gates]
    for gate in gates:
        parts = gate.split(":", 1) if isinstance(gate, str) else gate
        if not (isinstance(parts, tuple | list) and len(parts) == 2):
            raise ValueError(f"a gate is a place and a cap, such as (0.5, 0.16), not {gate!r}")
        yield text(parts[0], "the place of a gate"), parts[1]


class Law:
    """Its formulas and tables are kept by value. Its functions are kept apart, so that each pickles as it can."""

    def __init__(self, options: Mapping[str, Any], periodic: bool) -> None:
        texts: list[tuple[str, str]] = []
        others: list[tuple[str, str, Any]] = []
        for keyword, value in options.items():
            if value is None:
                continue
            option = keyword.replace("_", "-")
            if type(value) is str and keyword in _FORMULAS:
                texts.append((option, value))
            elif keyword in _PAIRS:
                texts.append((option, pair(value, keyword, _PAIRS[keyword])))
            elif keyword == "gate":
                for place, cap in _gates(value):
                    if _is_formula(cap):
                        texts.append((option, f"{place}:{text(cap, keyword)}"))
                    else:
                        others.append((f"gate:{place}", keyword, cap))
            elif keyword not in _FUNCTIONS and keyword not in _NUMBERS:
                raise TypeError(f"a law has no keyword {keyword!r}")
            elif keyword in _NUMBERS or (keyword in _FORMULAS and _is_formula(value)):
                texts.append((option, text(value, keyword)))
            else:
                others.append((option, keyword, value))
        stated, functions = _core.Statement(texts, flag(periodic, "periodic")), []
        for option, keyword, value in others:
            if isinstance(value, str | os.PathLike):
                stated = stated.with_file(option, value)
            elif not callable(value):
                stated = stated.with_table(option, columns(value, keyword))
            elif keyword in ("flux", "source"):
                functions.append((option, Columnwise.of_term(value, keyword)))
            else:
                functions.append((option, Columnwise(value, keyword, [_VARIABLE.get(keyword, "t")])))
        self._complete(stated, functions)

    def _complete(self, stated: _core.Statement, functions: list[tuple[str, Columnwise]]) -> None:
        self._stated, self.functions, self.statement = stated, functions, stated
        for option, function in functions:
            self.statement = self.statement.with_function(option, function.variables, function)

    def __getstate__(self) -> tuple[str, list[tuple[str, Columnwise]]]:
        return self._stated.to_json(), self.functions

    def __setstate__(self, state: tuple[str, list[tuple[str, Columnwise]]]) -> None:
        self._complete(_core.Statement.from_json(state[0]), state[1])


def _is_formula(value: Any) -> bool:
    """Whether it is a formula, or a number, which stands for a constant."""
    if isinstance(value, str | int | float):
        return True
    return not (callable(value) or isinstance(value, tuple | list | os.PathLike)) and np.ndim(value) == 0
