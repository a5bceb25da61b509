"""A page of tables and charts as a sheet."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

from ecs_core.case.measures import MONEY
from ecs_core.figures.pages import DEMAND, ChartKind, Page, Picture
from ecs_core.figures.tables import Figure, Table
from ecs_core.sheets import names
from ecs_core.sheets.writing.colours import series_colours
from ecs_core.sheets.writing.description import ROW_PIXELS, Block, Chart, Sheet
from ecs_core.sheets.writing.layout import COLUMN_WIDTH, Layout, put_notes, stacked_widths
from ecs_core.sheets.writing.looks import TEAL, Look, with_unit

_CHART_ROWS, _CHART_PIXELS = 17, 590
_FIRST_ROW = 4
# What a landscape page holds of these sheets, at the least.
_PAGE_POINTS = 600


def _empty_page(name: str, purpose: str) -> Sheet:
    sheet = Sheet(name, TEAL, widths=stacked_widths(), heights={0: 26}, frozen=(3, 0))
    sheet.put(0, 0, name, Look.TITLE)
    sheet.put(1, 0, f"{purpose} {names.REWRITTEN}", Look.NOTE)
    return sheet


def page_sheet(layout: Layout, page: Page, elsewhere: Mapping[Table, Block] | None = None) -> Sheet:
    """`elsewhere` has the tables of any pictures that stand on Chart data."""
    sheet, row = _empty_page(page.name, page.purpose), _FIRST_ROW
    for table in _filled(page.tables[: page.leading]):
        row = layout.table(sheet, row, table)
    top = put_notes(sheet, row, page.notes) + bool(page.notes)
    pictures = drawable(page.pictures)
    bands = -(-len(pictures) // 2)
    row = top + _CHART_ROWS * bands
    # A chart is never cut in two by the end of a page.
    first = 0 if sheet.points_above(top + _CHART_ROWS) > _PAGE_POINTS else 1
    sheet.page_breaks = [top + band * _CHART_ROWS for band in range(first, bands + 1, 2) if bands]
    for table in _filled(page.tables[page.leading :]):
        row = layout.table(sheet, row, table)
    for place, each in enumerate(pictures):
        if elsewhere:
            data_sheet, data = names.CHART_DATA, elsewhere[each.table]
        else:
            sheet.put(row, 0, f"Chart data: {each.table.title}", Look.HEADING)
            layout.columns(sheet, row + 1, 0, each.table.figures, units=False)
            rows = (each.table.rows or 0) + 1
            data_sheet, data = page.name, Block(row + 1, each.helpers, rows, len(each.table.figures) - each.helpers)
            row += rows + 2
        sheet.charts.append(_chart(layout, each, data_sheet, data, top + place // 2 * _CHART_ROWS, place % 2))
    sheet.widths += [COLUMN_WIDTH] * (sheet.extent.columns - len(sheet.widths))
    return sheet


def drawable(pictures: Sequence[Picture]) -> list[Picture]:
    return [each for each in pictures if each.table.rows and len(each.table.figures) > each.helpers + 1]


def lone_sheet(page: Page, currency: str) -> Sheet:
    """For a page that refers to no other."""
    layout = Layout(currency)
    sheet = page_sheet(layout, page)
    layout.finish()
    return sheet


def _filled(tables: list[Table]) -> list[Table]:
    return [table for table in tables if table.figures and table.rows != 0]


def _chart(layout: Layout, picture: Picture, sheet: str, data: Block, row: int, place: int) -> Chart:
    title = with_unit(picture.table.title, layout.unit(picture.unit))
    across, *lines = picture.table.figures[picture.helpers :]
    size = (_CHART_PIXELS - 6, _CHART_ROWS * ROW_PIXELS - 10)
    x_title = picture.x_title.replace(MONEY, layout.currency)
    return Chart(
        picture.kind,
        title,
        sheet,
        data,
        row,
        place * _CHART_PIXELS,
        *size,
        x_title,
        (_is_large(across), any(map(_is_large, lines))),
        series_colours([line.label for line in lines], layout.colours),
        ends_with_line=picture.kind is ChartKind.STACKED_COLUMNS and len(lines) > 1 and lines[-1].label == DEMAND,
        is_in_millions=any(map(has_millions, lines)),
        starts_at_zero=picture.kind in (ChartKind.BARS, ChartKind.COLUMNS) and all(map(_is_never_negative, lines)),
    )


def _is_never_negative(column: Figure) -> bool:
    return bool(column.value.dtype.kind == "f" and column.value.min() >= 0)


def has_millions(column: Figure) -> bool:
    return bool(column.value.dtype.kind == "f" and abs(column.value).max() >= 1e6)


def _is_large(column: Figure) -> bool:
    return bool(column.value.dtype.kind == "f" and abs(column.value).max() >= 100)
