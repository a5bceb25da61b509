"""Turns terms into formulas, once every figure has its place."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ecs_core.cells.grid import column_letters
from ecs_core.formulas.tables import Above, Across, Figure, Pick
from ecs_core.formulas.terms import Each, Term, Whole


@dataclass(frozen=True)
class Place:
    sheet: str
    row: int
    column: int


def sheet_prefix(name: str) -> str:
    bare = name.isascii() and name.isalpha() and len(name) > 3
    return f"{name}!" if bare else "'" + name.replace("'", "''") + "'!"


def reference_to(sheet: str, cells: str) -> str:
    """Return a reference for the template of a Term, in which a brace must be doubled."""
    return sheet_prefix(sheet).replace("{", "{{").replace("}", "}}") + cells


class Places:
    def __init__(self) -> None:
        self._places: dict[Figure, Place] = {}

    def assign(self, figure: Figure, place: Place) -> None:
        self._places[figure] = place

    def formulas(self, definition: Term, sheet: str, rows: int) -> list[str]:
        """The formula of each row of a column, on a given sheet."""
        if isinstance(definition, Each):
            return [self.formulas(part, sheet, 1)[0] for part in definition.parts]
        first_rows: list[int] = []
        pattern = "=" + self._text(definition, sheet, first_rows, whole=False)
        if not first_rows:
            return [pattern.format()] * rows
        return list(map(pattern.format, *(range(first, first + rows) for first in first_rows)))

    def _text(self, term: Term, sheet: str, first_rows: list[int], whole: bool) -> str:
        """A pattern with a slot for each row number that moves down the column; `first_rows` collects their starts."""

        def start(figure: Figure) -> tuple[str, str, int]:
            place = self._places[figure]
            prefix = "" if place.sheet == sheet else sheet_prefix(place.sheet)
            return prefix, column_letters(place.column), place.row + 1

        def moving(row: int) -> str:
            if row not in first_rows:
                first_rows.append(row)
            return f"{{{first_rows.index(row)}}}"

        if isinstance(term, Figure):
            prefix, letters, row = start(term)
            if not np.ndim(term.value):
                return f"{prefix}${letters}${row}"
            last = row + len(term.value) - 1
            return f"{prefix}${letters}${row}:${letters}${last}" if whole else f"{prefix}{letters}{moving(row)}"
        if isinstance(term, Pick):
            prefix, letters, row = start(term.column)
            return f"{prefix}${letters}${row + term.row}"
        if isinstance(term, Above):
            prefix, letters, row = start(term.column)
            return f"{prefix}{letters}{moving(row - 1)}"
        if isinstance(term, Across):
            prefix, letters, row = start(term.columns[0])
            return f"{prefix}{letters}{moving(row)}:{start(term.columns[-1])[1]}{moving(row)}"
        parts = [self._text(part, sheet, first_rows, whole or isinstance(term, Whole)) for part in term.parts]
        # A template without parts is final already, with any braces doubled for the last formatting.
        return term.template.format(*parts) if parts else term.template
