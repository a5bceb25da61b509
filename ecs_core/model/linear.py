"""Arrays of linear expressions."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np

from ecs_core.case.timeline import Floats, Ints
from ecs_core.formulas.terms import Term


@dataclass(frozen=True, eq=False)
class Linear:
    """Row i is constant[i] + the sum over k of coefficients[i, k] x variable columns[i, k].

    A single row stretches to match a longer operand. A number, an array or a Term serves as a constant.
    """

    columns: Ints
    coefficients: Floats
    constant: Floats

    __array_ufunc__ = None

    def __len__(self) -> int:
        return len(self.constant)

    @property
    def is_constant(self) -> bool:
        return not self.columns.shape[1]

    def __getitem__(self, rows: Any) -> Linear:
        if len(self) == 1 and np.ndim(rows):
            rows = np.zeros(len(rows), dtype=int)
        return Linear(self.columns[rows], self.coefficients[rows], self.constant[rows])

    def __add__(self, other: Any) -> Linear:
        return add_up([self, other])

    def __sub__(self, other: Any) -> Linear:
        return add_up([self, -linear(other)])

    def __neg__(self) -> Linear:
        return self * -1.0

    def __mul__(self, factor: Any) -> Linear:
        factors = _array(factor)
        if not factors.any():
            return linear(np.broadcast_to(0.0, max(len(self), len(factors))))
        shape = (max(len(self), len(factors)), self.columns.shape[1])
        coefficients = np.broadcast_to(_unstretched(self.coefficients) * factors[:, None], shape)
        constant = np.broadcast_to(_unstretched(self.constant) * factors, shape[0])
        return Linear(np.broadcast_to(self.columns, shape), coefficients, constant)

    def total(self) -> Linear:
        """The sum of the rows, as one row."""
        return Linear(self.columns.reshape(1, -1), self.coefficients.reshape(1, -1), self.constant.sum(keepdims=True))

    def at(self, values: Floats) -> Floats:
        return np.asarray((self.coefficients * values[self.columns]).sum(axis=1) + self.constant)


def _unstretched(rows: Any) -> Any:
    """One row of an array that is broadcast from one row. Without this, a large library would not fit in memory."""
    return rows if rows.strides[0] else rows[:1]


def _array(value: Any) -> Floats:
    return np.atleast_1d(np.asarray(value.value if isinstance(value, Term) else value, dtype=float))


def linear(value: Any) -> Linear:
    if isinstance(value, Linear):
        return value
    constant = _array(value)
    return Linear(np.zeros((len(constant), 0), dtype=np.int32), np.zeros((len(constant), 0)), constant)


def add_up(parts: Iterable[Any]) -> Linear:
    terms = [linear(part) for part in parts] or [linear(0.0)]
    rows = max(map(len, terms))

    def joined(blocks: list[Any]) -> Any:
        blocks = [_unstretched(block) for block in blocks]
        held = max(len(block) if block.size else 1 for block in blocks)
        whole = np.hstack([np.broadcast_to(block[:held], (held, block.shape[1])) for block in blocks])
        return np.broadcast_to(whole, (rows, whole.shape[1]))

    constant = np.broadcast_to(sum(_unstretched(each.constant) for each in terms), rows)
    return Linear(joined([each.columns for each in terms]), joined([each.coefficients for each in terms]), constant)
