"""Input sheets: a grid's values, each in its own cell, styled by what the reader took each cell for."""

from __future__ import annotations

import textwrap
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import groupby

from ecs_core.case.case import TABLES
from ecs_core.case.fields import LARGEST, Input
from ecs_core.case.measures import MONEY
from ecs_core.cells import names
from ecs_core.cells.grid import Cell, Fault, Grid, Value, input_sheet_called, text_of
from ecs_core.cells.reader import Area, Use, choices, is_numeric
from ecs_core.sheets.writing.cells import header_height, longest_text
from ecs_core.sheets.writing.description import Block, CellRun, Prompt, Sheet, Shown
from ecs_core.sheets.writing.looks import GENERAL, TEXT, Look, Style
from ecs_core.sheets.writing.start import optional_inputs

INPUT_TAB = "#E0B100"
_LOOKS = {Use.HEADER: Look.HEADER, Use.LABEL: Look.LABEL, Use.ENTRY: Look.INPUT, Use.TITLE: Look.HEADING}
MAY_VARY = "A number, or the name of a series."
_WIDTHS = (13, 44)
_NOTES_WIDTH = 90
# A wider table is printed over several pages across, at a fixed scale.
_MOST_COLUMNS_ON_A_PAGE = 12
_SPARE_SETTINGS = 4
# A letter of a note is this share of the digit by which widths are counted.
_LETTER_WIDTH, _MOST_ROOM_FOR_A_NOTE = 0.82, 120
_MOST_LINES_OF_HELP = 9
# Help is in smaller type than that by which a column's width is counted.
_HELP_LETTERS_A_WIDTH = 1.25


def input_sheet(grid: Grid, areas: Sequence[Area], currency: str, lists: Mapping[str, str]) -> Sheet:
    """`lists` has a formula for the range that holds the choices of some inputs."""
    own = [area for area in areas if area.first.grid is grid]
    sheet = Sheet(grid.name, INPUT_TAB, is_long_list=input_sheet_called(grid.name) == names.SERIES, hidden=grid.hidden)
    styles: dict[tuple[int, int], Style] = {}
    for area in own:
        is_text = area.declared is not None and not is_numeric(area.declared.kind) and area.declared.kind is not Cell
        style = Style(_LOOKS[area.use], TEXT if is_text else GENERAL)
        styles.update(((area.first.row + down, area.first.column), style) for down in range(area.rows))
        if area.declared:
            sheet.prompts.append(_prompt(area, area.declared, currency, lists))
            if area.declared.name == "chosen_scenario":
                sheet.names[names.SCENARIO_CELL] = Block(area.first.row, area.first.column)
    headers = [area.first for area in own if area.use is Use.HEADER]
    is_table = len({cell.row for cell in headers}) == 1
    if is_table:
        _dress_header(sheet, grid, headers[0].row, styles)
    sheet.runs += _runs(grid, styles)
    sheet.widths = [_width(grid, column, styles) for column in range(max(grid.width, 1) + 1)]
    if is_table and grid.width <= _MOST_COLUMNS_ON_A_PAGE and not sheet.is_long_list:
        _wrap_long_texts(sheet, headers[0].row + 1, grid.width - 1)
    if sheet.is_long_list:
        # Only these columns are printed, so the last one makes room for the line under the title.
        room = _LETTER_WIDTH * len(text_of(grid.value(1, 0))) - sum(sheet.widths[:-1])
        sheet.widths[-1] = max(sheet.widths[-1], min(round(room), _MOST_ROOM_FOR_A_NOTE))
    if is_table:
        sheet.folded = _rare_and_empty(grid, own)
        _fit_help(sheet, grid, headers[0].row - 1, styles)
    sheet.heights[0] = 26
    return sheet


def _wrap_long_texts(sheet: Sheet, first_row: int, last_column: int) -> None:
    """A long text would be cut off by the cell beside it. In the last column it would shrink the printed page."""
    for run in sheet.runs:
        texts = {
            row: each for row, each in enumerate(run.values, run.row) if isinstance(each, str) and row >= first_row
        }
        if run.column == last_column and longest_text(texts.values()) > _WIDTHS[1]:
            sheet.widths[run.column] = _NOTES_WIDTH
        width = sheet.widths[run.column]
        for row in (row for row, text in texts.items() if len(text) > max(width, _WIDTHS[1])):
            run.style = replace(run.style, wraps=True)
            sheet.heights[row] = max(sheet.heights.get(row, 0), header_height([texts[row]], width))


def _rare_and_empty(grid: Grid, areas: Sequence[Area]) -> list[int]:
    """Only a table that begins as a blank workbook's does is folded. Any other layout is the user's own."""
    usual = next((list(each.usual) for each in TABLES.values() if each.sheet == input_sheet_called(grid.name)), [])
    columns = sorted((area.first.column, area.first.row, area.declared.name) for area in areas if area.declared)
    if not usual or [name for _, _, name in columns[: len(usual)]] != usual:
        return []
    return [
        column
        for column, first_row, _ in columns[len(usual) :]
        if all(grid.value(row, column) is None for row in range(first_row, len(grid.rows)))
    ]


def _fit_help(sheet: Sheet, grid: Grid, row: int, styles: Mapping[tuple[int, int], Style]) -> None:
    """The help is frozen with the header, so a column is widened before its help takes too many lines."""
    lines = []
    for column in (each for each in range(grid.width) if styles.get((row, each), Style()).look is Look.HELP):
        text = text_of(grid.value(row, column))
        while _lines(text, sheet.widths[column]) > _MOST_LINES_OF_HELP and sheet.widths[column] < _WIDTHS[1]:
            sheet.widths[column] += 1
        lines.append(_lines(text, sheet.widths[column]))
    if lines:
        sheet.heights[row] = 11.0 * max(lines) + 4


def _lines(text: str, width: float) -> int:
    return sum(len(textwrap.wrap(line, int(width * _HELP_LETTERS_A_WIDTH))) or 1 for line in text.split("\n"))


def _dress_header(sheet: Sheet, grid: Grid, row: int, styles: dict[tuple[int, int], Style]) -> None:
    kind = input_sheet_called(grid.name) or ""
    sheet.frozen = (row + 1, 1)
    sheet.heights[row] = header_height([text_of(value) for value in grid.rows[row]], _WIDTHS[0])
    helps = [text_of(value) for value in grid.rows[row - 1]] if row > 1 else []
    if sum(map(bool, helps)) > 1:
        styles.update(((row - 1, column), Style(Look.HELP)) for column in range(len(helps)))
    if not (more := optional_inputs(kind)):
        return
    if kind == names.SETTINGS:
        spare = Block(len(grid.rows), 0, _SPARE_SETTINGS)
        styles.update(((spare.row + r, c), Style(Look.INPUT)) for r in range(spare.rows) for c in (0, 1))
        sheet.prompts.append(Prompt(spare, "More settings", "Pick one. Start gives its unit and meaning.", more))
    else:
        styles[row, grid.width] = Style(Look.INPUT)
        advice = "Pick a header to add that column. Start gives its unit and meaning."
        sheet.prompts.append(Prompt(Block(row, grid.width, 1, 10), "More columns", advice, more, strict=False))


def _prompt(area: Area, declared: Input, currency: str, lists: Mapping[str, str]) -> Prompt:
    spec, block = declared.spec, Block(area.first.row, area.first.column, area.rows)
    help_text = spec.help.replace(MONEY, currency)
    if lists.get(declared.name):
        return Prompt(block, spec.label, help_text, lists[declared.name], strict=False)
    if spec.varies:
        # A cell that is limited to numbers would refuse the name of a series.
        return Prompt(block, spec.label, f"{help_text} {MAY_VARY}")
    if spec.word:
        return Prompt(block, spec.label, help_text, [spec.word], strict=False)
    if spec.is_open:
        return Prompt(block, spec.label, help_text, choices(declared.kind), strict=False)
    limits = (spec.low, spec.high) if declared.kind in (float, int) and spec.low > -LARGEST else None
    return Prompt(block, spec.label, help_text, choices(declared.kind), limits=limits)


def _carried(value: Value) -> Shown:
    return value.text or None if isinstance(value, Fault) else value


def _runs(grid: Grid, styles: dict[tuple[int, int], Style]) -> Iterator[CellRun]:
    def style_of(row: int, column: int) -> Style | None:
        style, value = styles.get((row, column)), grid.value(row, column)
        if style is None and value is not None:
            style = Style(
                Look.TITLE if (row, column) == (0, 0) else Look.NOTE if isinstance(value, str) else Look.PLAIN
            )
        if style and isinstance(value, float) and (style.number == TEXT or (row, column) in grid.formats):
            return Style(style.look, grid.formats.get((row, column), GENERAL))
        return style

    height = max(len(grid.rows), max((row + 1 for row, _ in styles), default=0))
    for column in range(grid.width + 1):
        for style, group in groupby(range(height), key=lambda row: style_of(row, column)):
            rows = list(group)
            if style:
                yield CellRun(rows[0], column, style, [_carried(grid.value(row, column)) for row in rows])


def _width(grid: Grid, column: int, styles: dict[tuple[int, int], Style]) -> float:
    """A column is wide enough for what is typed in it. Titles and notes run on over their neighbours."""
    lengths = [
        17 if (row, column) in grid.formats else len(text_of(grid.value(row, column))) + 2
        for row in range(min(len(grid.rows), 200))
        if styles.get((row, column), Style()).look in (Look.INPUT, Look.LABEL)
        and (isinstance(grid.value(row, column), str) or "y" in grid.number_format(row, column))
    ]
    return min(max([_WIDTHS[0], *lengths]), _WIDTHS[1])
