"""Sheets made ready for the open workbook. All the slow work is done here, where Excel is not kept waiting."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

from ecs_core.sheets.grid import address
from ecs_core.sheets.writing.description import Block, Chart, Sheet
from ecs_core.sheets.writing.xlsx import workbook_bytes


@dataclass(frozen=True)
class Page:
    """A sheet's cells as they would be typed, and its charts with their top edges in points."""

    name: str
    rows: list[list[Any]]
    charts: list[tuple[Chart, float]]
    print_area: str | None


@dataclass(frozen=True)
class Delivery:
    """`stencil` is a workbook of the same sheets with formats only, so that copying from it links to nothing."""

    pages: list[Page]
    stencil: bytes
    status: str
    show: str


def delivery_of(sheets: Sequence[Sheet], status: str) -> Delivery:
    """The first sheet is the one to show."""
    return Delivery(
        [_page(sheet) for sheet in sheets], workbook_bytes([_stencil(s) for s in sheets]), status, sheets[0].name
    )


def cells_of(block: Block) -> str:
    top, left, bottom, right = block.corners
    return f"{address(top, left)}:{address(bottom, right)}"


def as_typed(value: Any) -> Any:
    """An apostrophe keeps a text from being taken for a formula, a number or a date. COM refuses NumPy's numbers."""
    if value is None:
        return ""
    return f"'{value}" if isinstance(value, str) else value if isinstance(value, bool) else float(value)


def _page(sheet: Sheet) -> Page:
    extent = sheet.extent
    columns: list[list[Any]] = [[""] * extent.rows for _ in range(extent.columns)]
    for run in sheet.runs:
        columns[run.column][run.row : run.row + len(run.values)] = run.formulas or map(as_typed, run.values)
    charts = [(chart, sheet.points_above(chart.row)) for chart in sheet.charts]
    return Page(
        sheet.name,
        list(map(list, zip(*columns, strict=True))),
        charts,
        cells_of(sheet.one_page) if sheet.one_page else None,
    )


def _stencil(sheet: Sheet) -> Sheet:
    return replace(
        sheet, runs=[replace(run, values=[None] * len(run.values), formulas=None) for run in sheet.runs], charts=[]
    )
