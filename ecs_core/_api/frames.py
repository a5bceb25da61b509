"""A page's tables as plain rows, and as pandas frames."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING, Any

from ecs_core.case.measures import MONEY
from ecs_core.formulas.pages import Page
from ecs_core.formulas.tables import Table
from ecs_core.sheets.writing.cells import shown
from ecs_core.sheets.writing.looks import shown_unit, with_unit

if TYPE_CHECKING:
    import pandas as pd


def records_of(page: Page, currency: str) -> dict[str, list[dict[str, Any]]]:
    """Each table as a list of rows, under its title. A table of single figures makes one row."""
    tables = [*page.tables, *(picture.table for picture in page.pictures)]
    found: dict[str, list[dict[str, Any]]] = {}
    for table in tables:
        found.setdefault(table.title, _rows(table, currency))
    return found


def frames_of(page: Page, currency: str) -> dict[str, pd.DataFrame]:
    import pandas as pd

    return {title: pd.DataFrame(rows) for title, rows in records_of(page, currency).items()}


def _rows(table: Table, currency: str) -> list[dict[str, Any]]:
    columns = {
        with_unit(figure.label, shown_unit(figure.unit, currency)).replace(f"[{MONEY}", f"[{currency}"): [
            None if isinstance(value, float) and not math.isfinite(value) else value for value in shown(figure.shown)
        ]
        for figure in table.figures
    }
    return [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]
