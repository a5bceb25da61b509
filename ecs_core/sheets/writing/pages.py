"""A page of tables and charts as a sheet."""

from __future__ import annotations

import textwrap

from ecs_core.case.measures import MONEY
from ecs_core.figures.pages import Page, Picture
from ecs_core.figures.tables import Figure, Table
from ecs_core.sheets import names
from ecs_core.sheets.writing.description import ROW_PIXELS, Block, Chart, Sheet
from ecs_core.sheets.writing.layout import COLUMN_WIDTH, Layout
from ecs_core.sheets.writing.looks import TEAL, Look, with_unit

_CHART_ROWS, _CHART_PIXELS = 17, 590
_FIRST_ROW = 4
_LINE_CHARACTERS = 190


def _empty_page(name: str, purpose: str) -> Sheet:
    sheet = Sheet(name, TEAL, widths=[44, 17, *[COLUMN_WIDTH] * 60], heights={0: 26}, frozen=(3, 0))
    sheet.put(0, 0, name, Look.TITLE)
    sheet.put(1, 0, f"{purpose} {names.REWRITTEN}", Look.NOTE)
    return sheet


def page_sheet(layout: Layout, page: Page) -> Sheet:
    sheet, row = _empty_page(page.name, page.purpose), _FIRST_ROW
    for table in _filled(page.tables[: page.leading]):
        row = layout.table(sheet, row, table)
    for line in (line for note in page.notes for line in textwrap.wrap(note, _LINE_CHARACTERS)):
        sheet.put(row, 0, line, Look.NOTE)
        row += 1
    pictures = [each for each in page.pictures if each.table.rows and len(each.table.figures) > each.helpers + 1]
    top = row + bool(page.notes)
    row = top + _CHART_ROWS * -(-len(pictures) // 2)
    for table in _filled(page.tables[page.leading :]):
        row = layout.table(sheet, row, table)
    for place, each in enumerate(pictures):
        sheet.put(row, 0, f"Chart data: {each.table.title}", Look.HEADING)
        layout.columns(sheet, row + 1, 0, each.table.figures, units=False)
        rows = (each.table.rows or 0) + 1
        data = Block(row + 1, each.helpers, rows, len(each.table.figures) - each.helpers)
        sheet.charts.append(_chart(layout, each, page.name, data, top + place // 2 * _CHART_ROWS, place % 2))
        row += rows + 2
    return sheet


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
    )


def _is_large(column: Figure) -> bool:
    return bool(column.value.dtype.kind == "f" and abs(column.value).max() >= 100)
