"""A sheet, described once for whichever writer puts it in a workbook. Rows and columns count from 0."""

from __future__ import annotations

import zlib
from collections.abc import Sequence
from dataclasses import dataclass, field

from ecs_core.cells.grid import Hidden, column_letters
from ecs_core.formulas.pages import ChartKind
from ecs_core.sheets.writing.looks import Look, Style
from ecs_core.sheets.writing.places import sheet_prefix

Shown = float | str | bool | None

ROW_PIXELS = 20
_ROW_POINTS = 15
CHART_PREFIX = "ECS chart "


@dataclass
class CellRun:
    """Cells one below the other. A text is always text; a formula's value is the one that it works out to."""

    row: int
    column: int
    style: Style
    values: Sequence[Shown]
    formulas: Sequence[str] | None = None


@dataclass(frozen=True)
class Block:
    row: int
    column: int
    rows: int = 1
    columns: int = 1

    @property
    def corners(self) -> tuple[int, int, int, int]:
        return self.row, self.column, self.row + self.rows - 1, self.column + self.columns - 1


@dataclass(frozen=True)
class Chart:
    """`data` is on the sheet `data_sheet`: a header row, a column of categories, then a column for each series."""

    kind: ChartKind
    title: str
    data_sheet: str
    data: Block
    # The top edge lies on this row. The left edge and the size are in pixels.
    row: int = 0
    left: int = 0
    width: int = 0
    height: int = 0
    x_title: str = ""
    # These say whether the x values and the y values are best shown in whole numbers.
    is_large: tuple[bool, bool] = (True, False)
    # A chart that shows a unit or a store has a colour for each series.
    colours: tuple[str, ...] = ()
    ends_with_line: bool = False
    # The values span this much, from 0. The axis is labelled in millions if they are large.
    span: float = 0.0
    # Left to itself, a spreadsheet cuts the foot off bars that are nearly alike.
    starts_at_zero: bool = False

    @property
    def name(self) -> str:
        """Charts of the same name differ only in their data and their row. Excel allows 31 characters."""
        return f"{CHART_PREFIX}{zlib.crc32(repr((self.kind.value, self.title, self.left, self.width)).encode()):08x}"

    @property
    def has_legend(self) -> bool:
        if self.kind is ChartKind.COLUMNS:
            return self.data.columns > 2
        return self.kind not in (ChartKind.BARS, ChartKind.CURVE, ChartKind.POINTS)


@dataclass(frozen=True)
class Button:
    label: str
    macro: str
    tip: str
    row: int
    # The left edge is in pixels.
    left: int


@dataclass(frozen=True)
class Prompt:
    """What cells accept, and the help shown on choosing one."""

    block: Block
    title: str
    help: str
    # These are the choices themselves, or a formula for a range that holds them.
    choices: Sequence[str] | str = ()
    # A strict prompt turns away any other entry.
    strict: bool = True
    limits: tuple[float, float] | None = None


@dataclass
class Sheet:
    name: str
    tab_colour: str
    runs: list[CellRun] = field(default_factory=list)
    widths: list[float] = field(default_factory=list)
    heights: dict[int, float] = field(default_factory=dict)
    # These columns are grouped and closed, so that the plus sign above them opens them.
    folded: list[int] = field(default_factory=list)
    # So many rows and columns stay in view.
    frozen: tuple[int, int] = (0, 0)
    charts: list[Chart] = field(default_factory=list)
    prompts: list[Prompt] = field(default_factory=list)
    # A row of these blocks is green if its first cell begins with OK, and otherwise red.
    verdicts: list[Block] = field(default_factory=list)
    # This prints upright and on one page, or on one more for each row in `page_breaks`.
    one_page: Block | None = None
    page_breaks: list[int] = field(default_factory=list)
    # On any other sheet, a table or a band of charts begins at each of these rows, and is kept on one page if it fits.
    sections: list[int] = field(default_factory=list)
    # The rows from this one down are not printed.
    first_unprinted: int | None = None
    # Such a sheet has a row for each step, and only its first rows are printed.
    is_long_list: bool = False
    buttons: list[Button] = field(default_factory=list)
    names: dict[str, Block] = field(default_factory=dict)
    hidden: Hidden = field(default_factory=Hidden)

    @property
    def formulas_of_names(self) -> dict[str, str]:
        prefix = sheet_prefix(self.name)
        return {name: f"={prefix}${column_letters(cell.column)}${cell.row + 1}" for name, cell in self.names.items()}

    def points_above(self, row: int) -> float:
        return self.points_of(range(row))

    def points_of(self, rows: range) -> float:
        return sum(self.heights.get(row, _ROW_POINTS) for row in rows)

    def put(self, row: int, column: int, value: Shown, look: Look = Look.PLAIN) -> None:
        self.runs.append(CellRun(row, column, Style(look), [value]))

    def put_heading(self, row: int, text: str) -> None:
        self.sections.append(row)
        self.put(row, 0, text, Look.HEADING)

    def put_row(self, row: int, values: Sequence[Shown], look: Look, column: int = 0) -> None:
        for offset, value in enumerate(values):
            self.put(row, column + offset, value, look)

    @property
    def extent(self) -> Block:
        rows = max((run.row + len(run.values) for run in self.runs), default=1)
        return Block(0, 0, rows, max((run.column + 1 for run in self.runs), default=1))
