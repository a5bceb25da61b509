"""The cells of a workbook, as every reader delivers them. Rows and columns count from 0."""

from __future__ import annotations

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, field
from functools import cache, cached_property
from typing import NamedTuple

from ecs_core.case.problems import Source, plain
from ecs_core.cells import names


@dataclass(frozen=True)
class Fault:
    """A cell that shows an error such as #N/A or, with no text, a formula that has no saved value."""

    text: str = ""


# Dates and times are day numbers, as in the sheet itself.
Value = float | str | bool | Fault | None


@cache
def column_letters(column: int) -> str:
    return (column_letters(column // 26 - 1) if column >= 26 else "") + chr(ord("A") + column % 26)


def address(row: int, column: int) -> str:
    return f"{column_letters(column)}{row + 1}"


def text_of(value: Value) -> str:
    if isinstance(value, float):
        return f"{value:.15g}"
    if isinstance(value, Fault):
        return value.text
    return "" if value is None else str(value).strip()


@dataclass(frozen=True)
class Hidden:
    """What a sheet keeps out of sight. It is read like the rest, but a result file must not show it."""

    sheet: bool = False
    rows: frozenset[int] = frozenset()
    columns: frozenset[int] = frozenset()
    # Excel's own Unhide does not list such a sheet.
    is_very_hidden: bool = False

    def __bool__(self) -> bool:
        return bool(self.sheet or self.rows or self.columns)

    def covers(self, row: int, column: int) -> bool:
        return self.sheet or row in self.rows or column in self.columns


@dataclass(eq=False)
class Grid:
    name: str
    rows: list[list[Value]]
    # Only the number formats that change what a number means are kept: those of percentages, dates and times.
    formats: dict[tuple[int, int], str] = field(default_factory=dict)
    formula_cells: list[tuple[int, int]] = field(default_factory=list)
    # A text file has this mark between its cells.
    separator: str = ""
    hidden: Hidden = Hidden()

    @cached_property
    def width(self) -> int:
        return max(map(len, self.rows), default=0)

    def value(self, row: int, column: int) -> Value:
        inside = 0 <= row < len(self.rows) and 0 <= column < len(self.rows[row])
        return self.rows[row][column] if inside else None

    def cell(self, row: int, column: int) -> Cell:
        return Cell(self, row, column)

    def filled(self) -> Iterator[Cell]:
        for row, values in enumerate(self.rows):
            for column, value in enumerate(values):
                if value is not None:
                    yield Cell(self, row, column)

    def number_format(self, row: int, column: int) -> str:
        return self.formats.get((row, column), "")


@dataclass(frozen=True)
class Cell:
    grid: Grid
    row: int
    column: int

    @property
    def value(self) -> Value:
        return self.grid.value(self.row, self.column)

    @property
    def text(self) -> str:
        return text_of(self.value)

    @property
    def is_blank(self) -> bool:
        return not isinstance(self.value, Fault) and not self.text

    @property
    def is_hidden(self) -> bool:
        return self.grid.hidden.covers(self.row, self.column)

    @property
    def source(self) -> Source:
        return Source(self.grid.name, address(self.row, self.column))

    @property
    def fixed_address(self) -> str:
        return f"${column_letters(self.column)}${self.row + 1}"

    def moved(self, rows: int = 0, columns: int = 0) -> Cell:
        return Cell(self.grid, self.row + rows, self.column + columns)


def input_sheet_called(name: str) -> str | None:
    """The input sheet that a sheet's name stands for, whatever its case, spaces and accents."""
    return next((known for known in names.INPUT_SHEETS if plain(known) == plain(name)), None)


class Caption(NamedTuple):
    """What a cell of results is called: by the label of its row, and by the header of its column."""

    label: str
    header: str


@dataclass(frozen=True)
class Pointer:
    """A formula of the user's own, the cell of results that it refers to, and what that cell was called."""

    formula_at: Source
    sheet: str
    row: int
    column: int
    caption: Caption


def is_our_page(second_cell: object) -> bool:
    """Whether ECS Tool wrote a sheet, by its cell A2. A user's own sheet may have the name of one of our pages."""
    return str(second_cell).endswith(names.REWRITTEN)


@dataclass(eq=False)
class Book:
    """The input sheets of a workbook, and the names of all its sheets."""

    name: str
    grids: list[Grid]
    sheet_names: list[str]
    # An example or a library says here where its data comes from.
    about: str = ""
    # These pages of results were written by an earlier run.
    pages: Sequence[str] = ()
    # These are noted only for a run in the open workbook, since no other rewrites the cells that they refer to.
    pointers: Sequence[Pointer] = ()
    # An open workbook of an earlier release lacks the defined names of Summary's figures.
    has_result_names: bool = True
    # These are the names of all the hidden sheets. It is None for the open workbook, which is not asked what it hides.
    hidden_sheets: Collection[str] | None = ()
    # This sheet holds the questions that the user has confirmed.
    input_check: Grid | None = None

    def grid(self, sheet: str) -> Grid | None:
        return next((grid for grid in self.grids if input_sheet_called(grid.name) == sheet), None)

    def may_hide(self, sheet: str) -> bool:
        return self.hidden_sheets is None or sheet in self.hidden_sheets

    @property
    def own_sheets(self) -> list[str]:
        """The sheets that the user added."""
        others = (names.START, names.INPUT_CHECK, names.XLWINGS_SETTINGS)
        ours = {
            plain(name) for name in (*others, *(grid.name for grid in self.grids), *names.RESULT_SHEETS, *self.pages)
        }
        return [name for name in self.sheet_names if plain(name) not in ours]
