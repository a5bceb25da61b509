"""Writes sheet descriptions as a workbook file."""

from __future__ import annotations

import datetime
import gc
import io
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import xlsxwriter
from xlsxwriter.utility import xl_rowcol_to_cell

from ecs_core.case.problems import EcsError
from ecs_core.sheets.writing.charts import add_chart
from ecs_core.sheets.writing.description import CellRun, Prompt, Sheet
from ecs_core.sheets.writing.long_columns import Band, bands_of, outside, with_bands
from ecs_core.sheets.writing.looks import BAD, GOOD, LOOKS, Style
from ecs_core.sheets.writing.printing import set_up_printing

_MOST_GATHERED = 2000
# These are Excel's own limits on a cell's help.
_TITLE_LENGTH, _HELP_LENGTH = 32, 255


@contextmanager
def _collector_paused() -> Iterator[None]:
    """Searching a year's half a million cells for garbage takes a sixth of the time, and finds none."""
    was_running = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_running:
            gc.enable()


@_collector_paused()
def workbook_bytes(sheets: Sequence[Sheet], vba_project: bytes | None = None) -> bytes:
    output = io.BytesIO()
    book = xlsxwriter.Workbook(output, {"in_memory": True})
    # The date is fixed so that the same sheets always give the same bytes.
    book.set_properties({"author": "ECS Tool", "created": datetime.datetime(2026, 1, 1)})
    formats: dict[Style, Any] = {}
    bands: list[list[Band]] = []
    if vba_project:
        book.add_vba_project(io.BytesIO(vba_project), is_stream=True)
        book.set_vba_name("ThisWorkbook")
    for number, described in enumerate(sheets, start=1):
        _check_limits(described)
        sheet = book.add_worksheet(described.name)
        if vba_project:
            sheet.set_vba_name(f"Sheet{number}")
        for name, formula in described.formulas_of_names.items():
            book.define_name(name, formula)
        for button in described.buttons:
            look = {"caption": button.label, "description": button.tip, "x_offset": button.left, "y_offset": 3}
            sheet.insert_button(button.row, 0, {"macro": button.macro, "width": 96, "height": 34, **look})
        charted = [chart.data for each in sheets for chart in each.charts if chart.data_sheet == described.name]
        bands.append(bands_of(described, charted))
        for run in described.runs:
            if run.style not in formats:
                formats[run.style] = book.add_format(_format_of(run.style))
            for part in outside(run, bands[-1]) if bands[-1] else [run]:
                _write_run(sheet, part, formats[run.style])
        _set_up(sheet, described)
        _add_verdicts(book, sheet, described)
        for prompt in described.prompts:
            sheet.data_validation(*prompt.block.corners, _validation(prompt))
        for chart in described.charts:
            add_chart(book, sheet, chart)
    book.close()
    return with_bands(output.getvalue(), bands)


def _format_of(style: Style) -> dict[str, Any]:
    return {**LOOKS[style.look], "num_format": style.number, **({"text_wrap": True} if style.wraps else {})}


def _check_limits(sheet: Sheet) -> None:
    """Beyond Excel's limits, XlsxWriter leaves things out in silence, or Excel calls the file damaged."""
    # A formula is longest in the last row of a column, or in any row of one that gathers.
    formulas = (each for run in sheet.runs for each in (run.formulas or [])[-_MOST_GATHERED:])
    found = (
        ("rows", sheet.extent.rows, 1_048_576),
        ("columns", sheet.extent.columns, 16_384),
        ("characters in a formula", max(map(len, formulas), default=0), 8192),
        ("series in a chart", max((chart.data.columns - 1 for chart in sheet.charts), default=0), 255),
    )
    for what, count, most in found:
        if count > most:
            raise EcsError(f"{sheet.name} needs {count:,} {what}, and Excel allows {most:,}. Use fewer units or years.")


def _write_run(sheet: Any, run: CellRun, style: Any) -> None:
    column = run.column
    if run.formulas is not None:
        for row, (formula, value) in enumerate(zip(run.formulas, run.values, strict=True), run.row):
            sheet.write_formula(row, column, formula, style, "" if value is None else value)
        return
    for row, value in enumerate(run.values, run.row):
        if value is None:
            sheet.write_blank(row, column, None, style)
        elif isinstance(value, str):
            sheet.write_string(row, column, value, style)
        elif isinstance(value, bool):
            sheet.write_boolean(row, column, value, style)
        else:
            sheet.write_number(row, column, value, style)


def _set_up(sheet: Any, described: Sheet) -> None:
    sheet.hide_gridlines(2)
    hidden = described.hidden
    if hidden.is_very_hidden:
        sheet.very_hidden()
    elif hidden.sheet:
        sheet.hide()
    sheet.set_tab_color(described.tab_colour)
    sheet.ignore_errors({"number_stored_as_text": "A1:XFD1048576"})
    for column, width in enumerate(described.widths):
        is_folded = column in described.folded
        outline = {"level": 1, "hidden": True} if is_folded else {"collapsed": column - 1 in described.folded}
        sheet.set_column(column, column, width, None, {"hidden": column in hidden.columns, **outline})
    for row in {*described.heights, *hidden.rows}:
        sheet.set_row(row, described.heights.get(row), None, {"hidden": row in hidden.rows})
    if any(described.frozen):
        sheet.freeze_panes(*described.frozen)
    set_up_printing(sheet, described)


def _add_verdicts(book: Any, sheet: Any, described: Sheet) -> None:
    for block in described.verdicts:
        first = xl_rowcol_to_cell(block.row, block.column, col_abs=True)
        for test, colours in (("=", GOOD), ("<>", BAD)):
            rule = {"type": "formula", "criteria": f'=LEFT({first},2){test}"OK"', "format": book.add_format(colours)}
            sheet.conditional_format(*block.corners, rule)


def _validation(prompt: Prompt) -> dict[str, Any]:
    rule: dict[str, Any] = {"input_title": prompt.title[:_TITLE_LENGTH], "input_message": prompt.help[:_HELP_LENGTH]}
    if prompt.choices:
        return {**rule, "validate": "list", "source": prompt.choices, "show_error": prompt.strict}
    if prompt.limits:
        low, high = prompt.limits
        message = f"This is usually a number from {low:,g}" + (f" to {high:,g}." if high < 1e9 else " up.")
        between = {"validate": "decimal", "criteria": "between", "minimum": low, "maximum": high}
        return {**rule, **between, "error_type": "warning", "error_message": message}
    return {**rule, "validate": "any"}
