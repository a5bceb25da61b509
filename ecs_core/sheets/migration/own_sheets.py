"""A sheet may have been the user's own, before a later format gave its name a meaning."""

from __future__ import annotations

from ecs_core.case.network import Building
from ecs_core.case.problems import Findings, Source
from ecs_core.case.series import HEAT_DEMAND
from ecs_core.cells import names
from ecs_core.cells.grid import Book, Grid
from ecs_core.cells.reader import CellReader
from ecs_core.sheets.reading.band_tables import find_tables
from ecs_core.sheets.reading.demand import series_labels
from ecs_core.sheets.reading.tables import read_table

_NEW_IN_FORMAT_2 = (
    *(names.SENSITIVITIES, names.BUILDINGS, names.SHAPES, names.HISTORY, names.CLUSTERS),
    *(names.PIPES, names.YEARS, names.PURCHASES, names.HEATING),
)


def own_sheets(book: Book, version: int, stated_at: Source, findings: Findings) -> list[str]:
    """The sheets that this format did not read. `stated_at` has no cell if the workbook gives no version."""
    own = [grid.name for grid in map(book.grid, _NEW_IN_FORMAT_2) if grid and version < 2]
    for name in own:
        if stated_at.cell:
            advice = f"This sheet is not read. To have it read, set Format version to 2 ({stated_at})."
            findings.note(Source(name), advice)
        else:
            doubt = "This sheet is not read, as a workbook with no Format version is taken to be of format 1."
            findings.ask(Source(name), doubt, 'To have it read, add the setting "Format version", as 4.')
    if version == 2 and (demand := book.grid(names.DEMAND)) and _is_passed_over(demand, book):
        doubt = "This sheet is not read, as the heat comes from Buildings."
        findings.ask(Source(demand.name), doubt, f"Give its tables as columns on {names.SERIES}.")
        own.append(demand.name)
    return own


def _is_passed_over(demand: Grid, book: Book) -> bool:
    """Format 2 ran without the tables of Demand where Buildings gave all the heat. Later formats refuse them."""
    if (buildings := book.grid(names.BUILDINGS)) is None or not read_table(buildings, Building, CellReader()):
        return False
    tables = find_tables(demand, series_labels(()), CellReader())
    filled = [table.name for table in tables if any(map(table.has, table.seasons))]
    return bool(filled) and HEAT_DEMAND not in filled
