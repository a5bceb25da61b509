"""Puts a delivery into the open workbook. Each call into Excel is slow, so each moves a whole block."""

from __future__ import annotations

import contextlib
import sys
import tempfile
import uuid
from pathlib import Path
from typing import Any

from filelock import FileLock

from ecs_core.excel.delivery import Delivery, Page, as_typed, cells_of
from ecs_core.figures.pages import ChartKind
from ecs_core.sheets import names
from ecs_core.sheets.writing.description import CHART_PREFIX, Block, Chart

_CHART_TYPES = {
    ChartKind.STACKED_COLUMNS: "column_stacked",
    ChartKind.LINES: "line",
    ChartKind.SIGNED_LINES: "line",
    ChartKind.COLUMNS: "column_clustered",
    ChartKind.TORNADO: "bar_clustered",
    ChartKind.POINTS: "xy_scatter_lines",
    ChartKind.CLOUD: "xy_scatter",
    ChartKind.BARS: "bar_clustered",
    ChartKind.CURVE: "xy_scatter_lines_no_markers",
}
_POINTS_PER_PIXEL = 0.75
# More in one call can run out of memory in 32-bit Excel, or out of time on a Mac.
_CELLS_PER_CALL = 100_000


def deliver(book: Any, delivery: Delivery, folder: Path | None = None) -> None:
    """`folder` is one from which Excel may open a file. Sheets are rewritten in place, so references to them hold."""
    app, sheets = book.app, book.sheets
    stencil_path = Path(folder or tempfile.gettempdir(), f"ecs-{uuid.uuid4().hex[:8]}.xlsx")
    stencil_path.write_bytes(delivery.stencil)
    try:
        # Two writers at once would each take the other's settings for the user's, and restore the wrong ones.
        one_at_a_time = FileLock(Path(tempfile.gettempdir(), "ecs-tool-writing.lock"))
        with one_at_a_time, app.properties(screen_updating=False, display_alerts=False, calculation="manual"):
            stencil = app.books.open(stencil_path, read_only=True, add_to_mru=False)
            try:
                # Every sheet must exist before any formula refers to it.
                formats = stencil.sheets
                targets = {page.name: _cleared(sheets, formats[page.name], page.name) for page in delivery.pages}
            finally:
                stencil.close()
            for page in delivery.pages:
                _fill(targets[page.name], page)
            app.calculate()
            for page in delivery.pages:
                if page.charts or page.print_area or page.name in (names.INPUT_CHECK, *names.PAGES):
                    _draw_charts(targets[page.name], page, targets)
                if page.print_area:
                    # Excel cannot set this on a computer that has no printer.
                    with contextlib.suppress(Exception):
                        targets[page.name].page_setup.print_area = page.print_area
    finally:
        with contextlib.suppress(OSError):
            stencil_path.unlink()
    set_status(sheets, delivery.status)


def set_status(sheets: Any, status: str) -> None:
    # Start is the user's to delete or protect, and the status is also shown elsewhere.
    with contextlib.suppress(Exception):
        sheets[names.START].range(names.STATUS_CELL).raw_value = as_typed(status)


def _cleared(sheets: Any, stencil: Any, name: str) -> Any:
    """The sheet with the stencil's formats, widths and heights, and nothing of the last run."""
    try:
        sheet = sheets[name]
        if sys.platform == "darwin":
            # On a Mac, only asking it for something shows that a sheet is missing.
            sheet.name  # noqa: B018
    # COM and AppleScript each raise errors of their own.
    except Exception:
        return stencil.copy(after=sheets[-1])
    if name in names.PAGES and not str(sheet.range("A2").raw_value).endswith(names.REWRITTEN):
        # In format 1 this name was free for a sheet of the user's own.
        sheet.name = f"{name} (yours)"
        return stencil.copy(after=sheets[-1])
    # Excel puts a block's values in the wrong rows when a filter hides some of them.
    if sys.platform == "darwin":
        sheet.api.autofilter_mode.set(False)
        stencil.cells.copy(sheet.range("A1"))
    else:
        sheet.api.AutoFilterMode = False
        # xlwings' own copy spends a call on counting the destination's cells.
        stencil.cells.api.Copy(Destination=sheet.range("A1").api)
    return sheet


def _fill(sheet: Any, page: Page) -> None:
    width = len(page.rows[0])
    rows_per_call = max(_CELLS_PER_CALL // width, 1)
    for top in range(0, len(page.rows), rows_per_call):
        rows = page.rows[top : top + rows_per_call]
        # raw_value, because the converters measure the range again with some thirty more calls.
        sheet.range(cells_of(Block(top, 0, len(rows), width))).raw_value = rows


def _draw_charts(sheet: Any, page: Page, sheets: dict[str, Any]) -> None:
    """Our own charts keep their look and get new data. The user's are left alone."""
    charts = sheet.charts
    drawn = {chart.name: chart for chart in charts}
    for chart, top in page.charts:
        data = sheets[chart.data_sheet].range(cells_of(chart.data))
        if (existing := drawn.pop(chart.name, None)) is None:
            _add_chart(charts, chart, top, data)
        else:
            existing.set_source_data(data, plot_by="columns")
            existing.top = top
    for name in drawn:
        if name.startswith(CHART_PREFIX):
            # By name: on a Mac a listed chart is only a position, which moves when another is deleted.
            charts[name].delete()


def _add_chart(charts: Any, chart: Chart, top: float, data: Any) -> None:
    left, width, height = (pixels * _POINTS_PER_PIXEL for pixels in (chart.left, chart.width, chart.height))
    drawn = charts.add(left, top, width, height, chart_type=_CHART_TYPES[chart.kind], style=None)
    # The type comes first: it decides whether a first column of numbers is the x values or one more series.
    drawn.set_source_data(data, plot_by="columns")
    drawn.name = chart.name
    drawn.title = chart.title
    if not chart.has_legend:
        drawn.legend.visible = False
    if chart.x_title:
        drawn.category_axis.title = chart.x_title
