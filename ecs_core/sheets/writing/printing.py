"""How a sheet is fitted to paper."""

from __future__ import annotations

import math
from typing import Any

from ecs_core.sheets.writing.description import Sheet
from ecs_core.sheets.writing.looks import LOOKS

_A4, _MARGIN_INCHES = 9, 0.4
# This is the width of A4 on its side, less the margins.
_LANDSCAPE_POINTS = 784
_LEAST_TYPE_POINTS, _USUAL_TYPE_POINTS = 7, 11
# A longer list, such as a year of hours, prints only this many rows: about a week.
_MOST_ROWS = 175
_PAGE_NUMBER = "&R&A, page &P"


def set_up_printing(sheet: Any, described: Sheet) -> None:
    """A sheet that would print too small on one page's width goes on over several, at the least legible scale."""
    sheet.set_paper(_A4)
    sheet.set_margins(*[_MARGIN_INCHES] * 4)
    sheet.set_h_pagebreaks(described.page_breaks)
    sheet.set_footer(_PAGE_NUMBER, {"margin": 0.2})
    if described.one_page:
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
    widths = (width for column, width in enumerate(described.widths) if column not in described.folded)
    if least_scale * 0.75 * sum(7 * width + 5 for width in widths) <= _LANDSCAPE_POINTS:
        sheet.fit_to_pages(1, 0)
        return
    sheet.set_print_scale(math.ceil(100 * least_scale))
    if frozen_columns := described.frozen[1]:
        sheet.repeat_columns(0, frozen_columns - 1)
