"""Native Excel charts, through XlsxWriter."""

from __future__ import annotations

import math
from itertools import cycle
from typing import Any

from ecs_core.formulas.pages import ChartKind
from ecs_core.sheets.writing.colours import SERIES_COLOURS
from ecs_core.sheets.writing.description import Chart
from ecs_core.sheets.writing.looks import GREY, NAVY, RULE, TEAL

_TYPES = {
    ChartKind.STACKED_COLUMNS: {"type": "column", "subtype": "stacked"},
    ChartKind.COLUMNS: {"type": "column"},
    ChartKind.TORNADO: {"type": "bar"},
    ChartKind.POINTS: {"type": "scatter", "subtype": "straight_with_markers"},
    ChartKind.CLOUD: {"type": "scatter"},
    ChartKind.LINES: {"type": "line"},
    ChartKind.SIGNED_LINES: {"type": "line"},
    ChartKind.BARS: {"type": "bar"},
    ChartKind.CURVE: {"type": "scatter", "subtype": "straight"},
}
_FONT = {"size": 10.5, "color": GREY}
_MOST_LABELS = 24
_WHOLE = "#,##0"
# Millions in full would run together along an axis.
_MILLIONS, _WHOLE_MILLIONS = '#,##0.0#,,"M"', '#,##0,,"M"'
# An axis with a longer span than this has its marks at whole millions.
_SPAN_OF_WHOLE_MILLIONS = 6e6
_NEVER_NEGATIVE = (ChartKind.LINES, ChartKind.CURVE)


def add_chart(book: Any, sheet: Any, chart: Chart) -> None:
    drawn = book.add_chart({**_TYPES[chart.kind], "name": chart.name})
    top, left, bottom, right = chart.data.corners
    overlay = book.add_chart({"type": "line"}) if chart.ends_with_line else None
    for column, colour in zip(range(left + 1, right + 1), cycle(chart.colours or SERIES_COLOURS), strict=False):
        series = {
            "name": [chart.data_sheet, top, column],
            "categories": [chart.data_sheet, top + 1, left, bottom, left],
            "values": [chart.data_sheet, top + 1, column, bottom, column],
        }
        if overlay and column == right:
            overlay.add_series({**series, "line": {"color": colour, "width": 1.25}})
            drawn.combine(overlay)
        else:
            drawn.add_series({**series, **_paint(chart, colour)})
    categories = {"num_font": _FONT, "line": {"color": RULE}, "label_position": "low", "major_tick_mark": "none"}
    values = {"num_font": _FONT, "line": {"none": True}, "major_gridlines": {"visible": True, "line": {"color": RULE}}}
    values["num_format"] = _value_format(chart)
    if chart.starts_at_zero:
        values["min"] = 0
    if chart.kind in (ChartKind.BARS, ChartKind.TORNADO):
        # XlsxWriter turns a bar chart's axes round.
        drawn.set_y_axis({**categories, "reverse": True})
        drawn.set_x_axis({**values, "label_position": "high"})
    else:
        if _TYPES[chart.kind]["type"] == "scatter":
            categories |= {"name": chart.x_title, "name_font": {**_FONT, "bold": False}}
            categories["num_format"] = _WHOLE if chart.is_large[0] else "General"
            categories |= {"min": 0} if chart.kind is ChartKind.CURVE else {}
        elif chart.data.rows > _MOST_LABELS + 1:
            categories["interval_unit"] = _label_interval(chart.data.rows - 1)
        if chart.x_title and chart.kind is ChartKind.STACKED_COLUMNS:
            categories |= {"name": chart.x_title, "name_font": {**_FONT, "bold": False}}
        drawn.set_x_axis(categories)
        drawn.set_y_axis({**values, "min": 0} if chart.kind in _NEVER_NEGATIVE else values)
    drawn.set_title({"name": chart.title, "name_font": {"size": 11, "color": NAVY}})
    drawn.set_legend({"position": "bottom", "font": _FONT} if chart.has_legend else {"none": True})
    drawn.set_chartarea({"border": {"color": RULE}})
    drawn.set_size({"width": chart.width, "height": chart.height})
    placing = {"x_offset": chart.left, "y_offset": 3, "description": chart.title, "object_position": 3}
    sheet.insert_chart(chart.row, 0, drawn, placing)


def _value_format(chart: Chart) -> str:
    if chart.span > _SPAN_OF_WHOLE_MILLIONS:
        return _WHOLE_MILLIONS
    if chart.span >= 1e6:
        return _MILLIONS
    return _WHOLE if chart.is_large[1] else "General"


def _label_interval(steps: int) -> int:
    """A week of one to four steps an hour is labelled every second day. Any other axis has six labels."""
    is_week = steps in (168, 336, 504, 672)
    return 2 * steps // 7 if is_week else math.ceil(steps / 6)


def _paint(chart: Chart, colour: str) -> dict[str, Any]:
    if chart.kind in (ChartKind.LINES, ChartKind.SIGNED_LINES, ChartKind.CURVE):
        return {"line": {"color": colour, "width": 2}}
    if chart.kind in (ChartKind.POINTS, ChartKind.CLOUD):
        is_cloud = chart.kind is ChartKind.CLOUD
        marker = {"type": "circle", "size": 3 if is_cloud else 6, "fill": {"color": colour}, "border": {"none": True}}
        return {"marker": marker, "line": {"none": True} if is_cloud else {"color": colour, "width": 1.5}}
    if chart.kind is ChartKind.TORNADO:
        return {"fill": {"color": colour}, "gap": 50, "overlap": 100}
    if chart.kind is ChartKind.BARS:
        return {"fill": {"color": colour}, "gap": 50, "invert_if_negative": True, "invert_if_negative_color": TEAL}
    return {"fill": {"color": colour}, "gap": 40 if chart.data.rows <= 2 * _MOST_LABELS - 1 else 0}
