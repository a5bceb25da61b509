"""A page of tables and charts as a sheet."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ecs_core.case.measures import MONEY
from ecs_core.cells import names
from ecs_core.formulas.pages import DEMAND, ChartKind, Page, Picture
from ecs_core.formulas.tables import Figure, Table
from ecs_core.importer.recipe import shortened
from ecs_core.sheets.writing.cells import COLUMN_WIDTH, put_notes
from ecs_core.sheets.writing.chart_data import ChartData
from ecs_core.sheets.writing.colours import series_colours
from ecs_core.sheets.writing.description import ROW_PIXELS, Chart, Sheet
from ecs_core.sheets.writing.layout import Layout, stacked_widths
from ecs_core.sheets.writing.looks import TEAL, Look, with_unit

CHART_ROWS, _CHART_PIXELS = 17, 590
_FIRST_ROW = 4
# This is Excel's own limit.
_LONGEST_TITLE = 255


def _empty_page(name: str, purpose: str) -> Sheet:
    sheet = Sheet(name, TEAL, widths=stacked_widths(), heights={0: 26}, frozen=(3, 0))
    sheet.put(0, 0, name, Look.TITLE)
    sheet.put(1, 0, f"{purpose} {names.REWRITTEN}", Look.NOTE)
    return sheet


def page_sheet(layout: Layout, page: Page, chart_data: ChartData) -> Sheet:
    sheet, row = _empty_page(page.name, page.purpose), _FIRST_ROW
    for table in _filled(page.tables[: page.leading]):
        row = layout.table(sheet, row, table)
    top = put_notes(sheet, row, page.notes) + bool(page.notes)
    pictures = drawable(page.pictures)
    bands = math.ceil(len(pictures) / 2)
    # The notes stay with the first band of charts.
    sheet.sections += [row, *(top + band * CHART_ROWS for band in range(1, bands))]
    row = top + CHART_ROWS * bands
    for table in _filled(page.tables[page.leading :]):
        row = layout.table(sheet, row, table)
    for place, each in enumerate(pictures):
        chart = chart_of(layout, each, chart_data)
        at_row, left = top + place // 2 * CHART_ROWS, place % 2 * _CHART_PIXELS
        sheet.charts.append(replace(chart, row=at_row, left=left, width=_CHART_PIXELS - 6))
    sheet.widths += [COLUMN_WIDTH] * (sheet.extent.columns - len(sheet.widths))
    return sheet


def drawable(pictures: Sequence[Picture]) -> list[Picture]:
    return [each for each in pictures if each.table.rows and len(each.table.figures) > each.helpers + 1]


def emptied_page(name: str) -> Sheet:
    """Empty a page that an earlier run left in the open workbook, or its formulas would point at this run's cells."""
    return _empty_page(name, "The last run was of another kind, and has no such sheet. You may delete this one.")


def lone_sheets(page: Page, currency: str) -> list[Sheet]:
    """Lay out a page that refers to no other. The data of its charts stands on a second sheet."""
    layout = Layout(currency)
    chart_data = ChartData(layout, _empty_page(names.STUDY_DATA, f"The figures behind the charts on {page.name}."))
    sheet = page_sheet(layout, page, chart_data)
    layout.finish()
    return [sheet, chart_data.sheet] if sheet.charts else [sheet]


def _filled(tables: list[Table]) -> list[Table]:
    return [table for table in tables if table.figures and table.rows != 0]


def chart_of(layout: Layout, picture: Picture, chart_data: ChartData) -> Chart:
    """Describe a picture as a chart, which the caller then gives its place and its width."""
    across, *lines = picture.table.figures[picture.helpers :]
    return Chart(
        picture.kind,
        _as_title(with_unit(picture.table.title, layout.unit(picture.unit))),
        chart_data.sheet.name,
        chart_data.add(picture),
        height=CHART_ROWS * ROW_PIXELS - 10,
        x_title=_as_title(picture.x_title.replace(MONEY, layout.currency)),
        is_large=(_is_large(across), any(map(_is_large, lines))),
        colours=series_colours([line.label for line in lines], layout.colours),
        ends_with_line=picture.kind is ChartKind.STACKED_COLUMNS and len(lines) > 1 and lines[-1].label == DEMAND,
        span=max(map(_span, lines)),
        starts_at_zero=picture.kind in (ChartKind.BARS, ChartKind.COLUMNS) and all(map(_is_never_negative, lines)),
    )


def _as_title(text: str) -> str:
    """A title may hold a user's name for something. XlsxWriter would take "Tank!A1" for a reference."""
    return shortened(text.replace("!", "!\N{ZERO WIDTH SPACE}"), _LONGEST_TITLE)


def _is_never_negative(column: Figure) -> bool:
    return bool(column.value.dtype.kind == "f" and column.value.min() >= 0)


def _span(column: Figure) -> float:
    return float(np.ptp(np.append(column.value, 0.0))) if column.value.dtype.kind == "f" else 0.0


def _is_large(column: Figure) -> bool:
    return bool(column.value.dtype.kind == "f" and abs(column.value).max() >= 100)
