"""Numbers that know their formula. One expression gives both the formula and the value that is stored with it."""

import math
import operator
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

_SUM, _PRODUCT, _POWER, _ATOM = range(4)
_OPERATORS: dict[str, tuple[Callable[[Any, Any], Any], int]] = {
    "+": (operator.add, _SUM),
    "-": (operator.sub, _SUM),
    "*": (operator.mul, _PRODUCT),
    "/": (operator.truediv, _PRODUCT),
    "^": (operator.pow, _POWER),
}


@dataclass(frozen=True)
class Live:
    """`needs` are the cells and ranges that it reads, each with its number of cells."""

    formula: str
    value: float
    needs: tuple[tuple[str, int], ...] = ()
    binding: int = _ATOM

    def __add__(self, other: "Live | float") -> "Live":
        return _joined(self, "+", other)

    def __radd__(self, other: float) -> "Live":
        return _joined(other, "+", self) if other else self

    def __sub__(self, other: "Live | float") -> "Live":
        return _joined(self, "-", other)

    def __rsub__(self, other: float) -> "Live":
        return _joined(other, "-", self)

    def __mul__(self, other: "Live | float") -> "Live":
        return _joined(self, "*", other)

    def __rmul__(self, other: float) -> "Live":
        return self if other == 1 else _joined(other, "*", self)

    def __truediv__(self, other: "Live | float") -> "Live":
        return _joined(self, "/", other)

    def __rtruediv__(self, other: float) -> "Live":
        return _joined(other, "/", self)

    def __pow__(self, other: float) -> "Live":
        return _joined(self, "^", other)

    def __neg__(self) -> "Live":
        return Live(f"-{self._within(_ATOM)}", -self.value, self.needs, _PRODUCT)

    def __array_ufunc__(self, function: np.ufunc, method: str, *inputs: Any) -> "Live":
        """So that the models' own functions of density work on it."""
        if function is np.square:
            return self**2
        name = {"log": "LN", "exp": "EXP", "sqrt": "SQRT"}[function.__name__]
        return Live(f"{name}({self.formula})", float(function(self.value)), self.needs)

    def _within(self, binding: int) -> str:
        return self.formula if self.binding >= binding else f"({self.formula})"


@dataclass(frozen=True)
class CellRange:
    """Cells that follow one another, in a row or a column."""

    cells: Sequence[Live]

    @property
    def text(self) -> str:
        return f"{self.cells[0].formula}:{self.cells[-1].formula.rpartition('!')[2]}"

    @property
    def values(self) -> np.ndarray:
        return np.array([cell.value for cell in self.cells])

    @property
    def needs(self) -> tuple[tuple[str, int], ...]:
        return ((self.text, len(self.cells)),)

    def sum(self) -> Live:
        """Known only if every cell is."""
        return Live(f"SUM({self.text})", float(self.values.sum()), self.needs)


def constant(value: float) -> Live:
    return Live(f"{value:.15g}", value, binding=_ATOM if value >= 0 else _SUM)


def agreeing(value: float, *ways: Live | None) -> Live | float:
    """The first formula that gives the analysis's value. Where none does, as for a given figure, that value."""
    for way in filter(None, ways):
        if math.isclose(way.value, value, rel_tol=1e-7, abs_tol=1e-9) or (math.isnan(way.value) and math.isnan(value)):
            return way
    return value


def _joined(left: Live | float, sign: str, right: Live | float) -> Live:
    first, second = (each if isinstance(each, Live) else constant(each) for each in (left, right))
    function, binding = _OPERATORS[sign]
    formula = f"{first._within(binding + (sign == '^'))}{sign}{second._within(binding + (sign in '-/^'))}"
    return Live(formula, float(function(np.float64(first.value), second.value)), first.needs + second.needs, binding)
