"""Draws a page's charts in the open workbook."""

from __future__ import annotations

import sys
from dataclasses import replace
from typing import Any

from ecs_core.excel.delivery import DeliveredSheet, PlacedChart, cells_of
from ecs_core.excel.patience import Patient
from ecs_core.formulas.pages import ChartKind
from ecs_core.sheets.writing.description import CHART_PREFIX, Chart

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
_WHOLE_OVERLAP = 100


def draw_charts(sheet: Any, page: DeliveredSheet, sheets: dict[str, Any]) -> None:
    """Draw a page's charts. Ours keep their size and get new data, and the user's are left alone."""
    charts = sheet.charts
    drawn = {chart.name: chart for chart in charts}
    for placed in page.charts:
        data_sheet = sheets[placed.chart.data_sheet]
        if (existing := drawn.pop(placed.chart.name, None)) is None:
            _add_chart(charts, placed, data_sheet)
        else:
            _give_data(existing, placed, data_sheet)
            existing.top = placed.top_points
            _paint(existing, placed.chart)
    for name in drawn:
        if name.startswith(CHART_PREFIX):
            # It is fetched by name, because on a Mac a listed chart is a position, which moves when another is deleted.
            charts[name].delete()


def _give_data(drawn: Any, placed: PlacedChart, data_sheet: Any) -> None:
    """Excel takes a first column for the categories only if it is text, or if the chart is a scatter chart."""
    data = placed.chart.data
    if placed.has_text_categories or _CHART_TYPES[placed.chart.kind].startswith("xy_"):
        drawn.set_source_data(data_sheet.range(cells_of(data)), plot_by="columns")
        return
    values = replace(data, column=data.column + 1, columns=data.columns - 1)
    categories = replace(data, row=data.row + 1, rows=data.rows - 1, columns=1)
    drawn.set_source_data(data_sheet.range(cells_of(values)), plot_by="columns")
    drawn.set_x_axis_values(data_sheet.range(cells_of(categories)))


def _paint(drawn: Any, chart: Chart) -> None:
    """Colour a chart's series. An existing chart is painted again, because each run may have other plant."""
    if not chart.colours:
        return
    for number, (series, colour) in enumerate(zip(drawn.series, chart.colours, strict=False), 1):
        is_overlay = chart.ends_with_line and number == len(chart.colours)
        kind = "line" if is_overlay else _CHART_TYPES[chart.kind]
        of_kind = {"chart_type": kind} if chart.ends_with_line else {}
        series.set(**of_kind, **{"line_color" if kind == "line" else "fill_color": colour})


def _add_chart(charts: Any, placed: PlacedChart, data_sheet: Any) -> None:
    chart = placed.chart
    left, width, height = (pixels * _POINTS_PER_PIXEL for pixels in (chart.left, chart.width, chart.height))
    drawn = charts.add(left, placed.top_points, width, height, style=None)
    # It is named at once, so that the next run finds it even if this one fails.
    drawn.name = chart.name
    # The type comes before the data, because it decides what Excel makes of the first column.
    drawn.chart_type = _CHART_TYPES[chart.kind]
    _give_data(drawn, placed, data_sheet)
    _paint(drawn, chart)
    drawn.title = chart.title
    if not chart.has_legend:
        drawn.legend.visible = False
    if chart.x_title:
        drawn.category_axis.title = chart.x_title
    if chart.kind in (ChartKind.BARS, ChartKind.TORNADO):
        # Excel draws the first bar at the bottom.
        drawn.category_axis.reverse_order = True
    if chart.kind is ChartKind.TORNADO:
        _overlap_bars(Patient(drawn.api[1]))


def _overlap_bars(chart_api: Any) -> None:
    if sys.platform == "darwin":
        chart_api.chart_groups[1].overlap.set(_WHOLE_OVERLAP)
    else:
        chart_api.ChartGroups(1).Overlap = _WHOLE_OVERLAP
