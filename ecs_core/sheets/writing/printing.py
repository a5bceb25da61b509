"""How a sheet is fitted to paper."""

from __future__ import annotations

import math
from itertools import pairwise
from typing import Any

from ecs_core.sheets.writing.description import ROW_PIXELS, Sheet
from ecs_core.sheets.writing.looks import LOOKS

_A4, _MARGIN_INCHES = 9, 0.4
# This is the width of A4 on its side, less the margins.
_LANDSCAPE_POINTS = 784
# This is its height less the margins, and less a little more because programs differ in how wide they print a column.
_LANDSCAPE_HEIGHT_POINTS = 515
_POINTS_A_PIXEL = 0.75
# A table that is longer than a page begins on a new one unless this much of it fits on the last.
_LEAST_OPENING_POINTS = 150
_LEAST_TYPE_POINTS, _USUAL_TYPE_POINTS = 7, 11
# A longer list, such as a year of hours, prints only this many rows: about a week.
_MOST_ROWS = 175
_PAGE_NUMBER = "&R&A, page &P"


def set_up_printing(sheet: Any, described: Sheet) -> None:
    """A sheet that would print too small on one page's width goes on over several, at the least legible scale."""
    sheet.set_paper(_A4)
    sheet.set_margins(*[_MARGIN_INCHES] * 4)
    sheet.set_footer(_PAGE_NUMBER, {"margin": 0.2})
    if described.one_page:
        sheet.set_h_pagebreaks(described.page_breaks)
        sheet.print_area(*described.one_page.corners)
        sheet.center_horizontally()
        sheet.fit_to_pages(1, 0 if described.page_breaks else 1)
        return
    sheet.set_landscape()
    last_column = max(len(described.widths), 1) - 1
    if described.first_unprinted:
        sheet.print_area(0, 0, described.first_unprinted - 1, last_column)
    elif described.is_long_list and described.extent.rows > _MOST_ROWS:
        sheet.print_area(0, 0, _MOST_ROWS - 1, last_column)
        sheet.set_footer(
            f"&LOnly the first {_MOST_ROWS} rows of this sheet are printed.{_PAGE_NUMBER}", {"margin": 0.2}
        )
    smallest = min((LOOKS[run.style.look].get("font_size", _USUAL_TYPE_POINTS) for run in described.runs), default=11)
    least_scale = _LEAST_TYPE_POINTS / smallest
    if least_scale * _width_points(described, len(described.widths)) <= _LANDSCAPE_POINTS:
        sheet.fit_to_pages(1, 0)
        sheet.set_h_pagebreaks(page_breaks(described, _fitted_scale(described)))
        return
    sheet.set_print_scale(math.ceil(100 * least_scale))
    sheet.set_h_pagebreaks(page_breaks(described, least_scale))
    if frozen_columns := described.frozen[1]:
        sheet.repeat_columns(0, frozen_columns - 1)


def page_breaks(sheet: Sheet, scale: float) -> list[int]:
    """The rows that begin a page, so that no chart is cut in two, and no table that a page can hold."""
    if not sheet.sections:
        return []
    page_points, end = _LANDSCAPE_HEIGHT_POINTS / scale, sheet.first_unprinted or _last_row(sheet)
    # A title stays with the table that begins in the next row.
    starts = sorted({0, *(row for row in sheet.sections if row < end and row - 1 not in sheet.sections)})
    breaks, used_points = [], 0.0
    for first, after in pairwise([*starts, end]):
        points = sheet.points_of(range(first, after))
        needed_points = points if points <= page_points else _LEAST_OPENING_POINTS
        if used_points + needed_points > page_points and used_points > _LEAST_OPENING_POINTS:
            breaks.append(first)
            used_points = 0.0
        for row in range(first, after):
            row_points = sheet.points_of(range(row, row + 1))
            if used_points + row_points > page_points:
                breaks.append(row)
                used_points = 0.0
            used_points += row_points
    return breaks


def _last_row(sheet: Sheet) -> int:
    return max([sheet.extent.rows, *(chart.row + math.ceil(chart.height / ROW_PIXELS) for chart in sheet.charts)])


def _fitted_scale(sheet: Sheet) -> float:
    """Only the columns that hold a cell or a chart are printed."""
    charts_points = [_POINTS_A_PIXEL * (chart.left + chart.width) for chart in sheet.charts]
    return min(1.0, _LANDSCAPE_POINTS / max([1.0, _width_points(sheet, sheet.extent.columns), *charts_points]))


def _width_points(sheet: Sheet, columns: int) -> float:
    widths = (width for column, width in enumerate(sheet.widths[:columns]) if column not in sheet.folded)
    return _POINTS_A_PIXEL * sum(7 * width + 5 for width in widths)
