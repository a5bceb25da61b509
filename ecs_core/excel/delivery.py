"""Sheets made ready for the open workbook. All the slow work is done here, where Excel is not kept waiting."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from ecs_core.cells import names
from ecs_core.cells.grid import address
from ecs_core.sheets.writing.description import Block, Chart, Sheet
from ecs_core.sheets.writing.xlsx import workbook_bytes

# Excel refuses a whole block if one text in it is much longer.
_MOST_CHARACTERS = 8000


@dataclass(frozen=True)
class PlacedChart:
    chart: Chart
    top_points: float
    has_text_categories: bool


@dataclass(frozen=True)
class DeliveredSheet:
    """A sheet's cells as they would be typed, and its charts."""

    name: str
    rows: list[list[Any]]
    charts: list[PlacedChart]
    print_area: str | None


@dataclass(frozen=True)
class Delivery:
    """Sheets that are ready to be written into the open workbook.

    `stencil` is a workbook of the same sheets with formats only, so that copying from it links to nothing.
    """

    pages: list[DeliveredSheet]
    stencil: bytes
    status: str
    show: str
    # These defined names are new to the workbook. Each has the formula for its cell.
    defined_names: Mapping[str, str]


def delivery_of(sheets: Sequence[Sheet], status: str, adds_names: bool = False) -> Delivery:
    """Make sheets ready for the open workbook. The first of them is the one that the user is shown."""
    by_name = {sheet.name: sheet for sheet in sheets}
    stencil = workbook_bytes([_stencil(sheet) for sheet in sheets])
    defined = by_name[names.SUMMARY].formulas_of_names if adds_names and names.SUMMARY in by_name else {}
    return Delivery([_page(sheet, by_name) for sheet in sheets], stencil, status, sheets[0].name, defined)


def cells_of(block: Block) -> str:
    top, left, bottom, right = block.corners
    return f"{address(top, left)}:{address(bottom, right)}"


def as_typed(value: Any) -> Any:
    """A value in the form that Excel is to be given.

    An apostrophe keeps a text from being taken for a formula, a number or a date. Numbers become plain floats, because
    COM refuses NumPy's.
    """
    if value is None:
        return ""
    if isinstance(value, str):
        return f"'{value}" if len(value) <= _MOST_CHARACTERS else f"'{value[:_MOST_CHARACTERS]} (cut short)"
    return value if isinstance(value, bool) else float(value)


def _page(sheet: Sheet, sheets: Mapping[str, Sheet]) -> DeliveredSheet:
    extent = sheet.extent
    columns: list[list[Any]] = [[""] * extent.rows for _ in range(extent.columns)]
    for run in sheet.runs:
        columns[run.column][run.row : run.row + len(run.values)] = run.formulas or map(as_typed, run.values)
    charts = [
        PlacedChart(chart, sheet.points_above(chart.row), _has_text_categories(chart, sheets[chart.data_sheet]))
        for chart in sheet.charts
    ]
    return DeliveredSheet(
        sheet.name,
        list(map(list, zip(*columns, strict=True))),
        charts,
        cells_of(sheet.one_page) if sheet.one_page else None,
    )


def _has_text_categories(chart: Chart, data_sheet: Sheet) -> bool:
    first = (chart.data.row + 1, chart.data.column)
    return any(
        (run.row, run.column) == first and all(isinstance(value, str) for value in run.values)
        for run in data_sheet.runs
    )


def _stencil(sheet: Sheet) -> Sheet:
    return replace(
        sheet,
        runs=[replace(run, values=[None] * len(run.values), formulas=None) for run in sheet.runs],
        charts=[],
        names={},
    )
