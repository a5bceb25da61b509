"""A chart of each series as it was understood, under the lists of the Input check sheet."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import numpy as np

from ecs_core.case.fields import Spec
from ecs_core.case.measures import MONEY
from ecs_core.case.timeline import Floats
from ecs_core.formulas.pages import ChartKind
from ecs_core.sheets.reading.study import Study
from ecs_core.sheets.writing.description import ROW_PIXELS, Block, CellRun, Chart, Sheet
from ecs_core.sheets.writing.looks import Look, Style, with_unit

_MOST_POINTS = 1000
_CHART_ROWS, _CHART_PIXELS = 14, 960
_FIRST_DATA_COLUMN = 6


def draw_series(sheet: Sheet, study: Study) -> None:
    row, column = sheet.extent.rows + 1, _FIRST_DATA_COLUMN
    for name, spec, labels, lines in _pictures(study):
        unit, factor = ("MW", 1.0) if spec.measure.unit == "MW" else (spec.unit, spec.measure.factor)
        sheet.put(2, column, f"Chart data: {name}", Look.NOTE)
        sheet.put_row(3, ["When", *lines], Look.NOTE, column)
        sheet.runs.append(CellRun(4, column, Style(Look.NOTE), labels))
        for offset, values in enumerate(lines.values(), start=1):
            sheet.runs.append(CellRun(4, column + offset, Style(Look.NOTE), (values / factor).tolist()))
        title, data = (
            with_unit(name, unit.replace(MONEY, study.currency)),
            Block(3, column, len(labels) + 1, len(lines) + 1),
        )
        sheet.charts.append(
            Chart(ChartKind.SIGNED_LINES, title, sheet.name, data, row, 0, _CHART_PIXELS, _CHART_ROWS * ROW_PIXELS - 6)
        )
        row, column = row + _CHART_ROWS, column + len(lines) + 2


def _pictures(study: Study) -> Iterator[tuple[str, Spec, Sequence[str], dict[str, Floats]]]:
    """A dated series is drawn by day, so that a spike or a hole shows in its highest or lowest value."""
    for trace in study.traces:
        by_day = len(trace.values) > _MOST_POINTS
        stamps = np.datetime_as_string(trace.starts, unit="D" if by_day else "m")
        first = np.flatnonzero(np.append(True, stamps[1:] != stamps[:-1]))
        lines: dict[str, Floats] = {"Mean": np.add.reduceat(trace.values, first) / np.diff(first, append=len(stamps))}
        if by_day:
            lines["Highest of the day"] = np.maximum.reduceat(trace.values, first)
            lines["Lowest of the day"] = np.minimum.reduceat(trace.values, first)
        yield trace.name, trace.spec, [stamp.replace("T", " ") for stamp in stamps[first].tolist()], lines
    if (case := study.as_used) and not study.traces:
        timeline = case.timeline
        labels = [timeline.describe(step) for step in range(min(len(timeline), _MOST_POINTS))]
        for series in case.series.values():
            yield series.name, series.spec, labels, {"Mean": series.values[: len(labels)]}
