"""Named figures, grouped in tables. Each figure becomes a cell or a column of the result workbook."""

from __future__ import annotations

from collections.abc import Sequence
from enum import Enum
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ecs_core.formulas.terms import ONE, ZERO, Term


class Role(Enum):
    LABEL = "label"
    INPUT = "input"
    DECISION = "decision"
    FORMULA = "formula"


class Figure(Term):
    """A term with a name and a place. Other formulas refer to its cell and do not repeat its working."""

    __slots__ = ("definition", "group", "is_total", "label", "note", "role", "shown", "sources", "unit")

    def __init__(self, label: str, unit: str, role: Role, value: Any) -> None:
        # An empty cell counts as 0 in arithmetic.
        numeric = np.asarray(value).dtype.kind == "f"
        super().__init__(np.where(np.isnan(value), 0.0, value)[()] if numeric and role is not Role.FORMULA else value)
        self.shown = value
        self.label = label
        self.unit = unit
        self.role = role
        self.definition: Term | None = None
        self.group = ""
        self.note = ""
        self.is_total = False
        # An input names the cell that each row came from, or one place for all its rows.
        self.sources: Sequence[str] = ()

    def __getitem__(self, row: int) -> Term:
        return Pick(self, row) if np.ndim(self.value) else self


class Pick(Term):
    """One cell of a column."""

    def __init__(self, column: Figure, row: int) -> None:
        super().__init__(column.value[row])
        self.column = column
        self.row = row


def in_row(column: Term, row: int) -> Term:
    """One row of any arithmetic on the columns of one table."""
    if isinstance(column, Figure) or not np.ndim(column.value):
        return column[row]
    return Term(column.value[row], column.template, [in_row(part, row) for part in column.parts], column.rank)


class Above(Term):
    """The cell one row up. Above the first row is the header, so the formula around this must not count on it."""

    def __init__(self, column: Figure) -> None:
        super().__init__(np.append(0.0, column.value[:-1]))
        self.column = column


class Across(Term):
    """The cells of neighbouring columns, in the same row. Its value has NaN for an empty cell."""

    def __init__(self, columns: Sequence[Figure]) -> None:
        super().__init__(np.column_stack([column.shown for column in columns]))
        self.columns = columns


class Table:
    """Columns of `rows` rows each or, when `rows` is None, a list of single figures."""

    def __init__(self, title: str, rows: int | None = None, note: str = "") -> None:
        self.title = title
        self.rows = rows
        self.note = note
        self.figures: list[Figure] = []
        # The heading over the figures that are added next.
        self.group = ""

    def add(self, label: str, unit: str, role: Role, value: Any, note: str = "") -> Figure:
        if self.rows is not None:
            value = np.broadcast_to(value, self.rows)
        figure = Figure(label, unit, role, value)
        figure.group, figure.note = self.group, note
        self.figures.append(figure)
        return figure

    def label(self, label: str, values: Sequence[str] | NDArray[np.floating[Any]]) -> Figure:
        """A column that names or numbers the rows."""
        return self.add(label, "", Role.LABEL, values if isinstance(values, np.ndarray) else np.array(values, object))

    def fact(self, label: str, text: str) -> Figure:
        return self.add(label, "", Role.LABEL, text)

    def input(self, label: str, unit: str, value: Any, sources: Sequence[object]) -> Figure:
        figure = self.add(label, unit, Role.INPUT, value)
        figure.sources = [str(source) for source in sources]
        return figure

    def decision(self, label: str, unit: str, value: Any, note: str = "") -> Figure:
        return self.add(label, unit, Role.DECISION, value, note)

    def formula(self, label: str, unit: str, definition: Term, note: str = "") -> Figure:
        figure = self.add(label, unit, Role.FORMULA, definition.value, note)
        figure.definition = definition
        return figure

    def subtotal(self, label: str, unit: str, definition: Term, note: str = "") -> Figure:
        figure = self.formula(label, unit, definition, note)
        figure.is_total = True
        return figure

    def calc(self, label: str, unit: str, definition: Term, note: str = "") -> Term:
        """As `formula`, but what is always 0 or 1 in this study gets no cell."""
        return definition if definition in (ZERO, ONE) else self.formula(label, unit, definition, note)
