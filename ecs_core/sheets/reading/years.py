"""The Years sheet: a row for each input that changes, and a column for each year of the plan."""

from __future__ import annotations

from collections.abc import Iterator

from ecs_core.case.case import Case
from ecs_core.case.changes import Change
from ecs_core.case.fields import inputs_of
from ecs_core.case.problems import Source, plain
from ecs_core.case.settings import Settings
from ecs_core.sheets.grid import Cell, Grid
from ecs_core.sheets.reading.cells import CellReader, Use
from ecs_core.sheets.reading.labels import is_notes
from ecs_core.sheets.reading.scenarios import ScenarioRow, changes_of
from ecs_core.sheets.reading.tables import Entry, make_record

_LEADING = ("item", "input", "change")
# What a unit costs to own is fixed, because it is charged alike for those bought in any year.
_MAY_CHANGE = {
    "series": None,
    "peak": None,
    "tariffs": ("price",),
    "customers": ("price",),
    "fuels": ("price", "co2", "cap_mwh", "cap_share"),
    "units": ("incentive", "heat_price", "variable_maintenance", "start_cost"),
    "buildings": ("annual_mwh", "number"),
    "limits": ("most",),
    "settings": (
        *(name for name in inputs_of(Settings) if "cap" in name.split("_")),
        *("grid_carbon", "carbon_price", "substation_mw", "peak_import_charge"),
        *("network_loss", "network_upkeep", "weather"),
    ),
}


def read_years(grid: Grid, case: Case, reader: CellReader) -> Iterator[tuple[int, Change]]:
    header = next((cell.row for cell in grid.filled() if plain(cell.text) == "input"), None)
    if header is None:
        if any(isinstance(cell.value, float) for cell in grid.filled()):
            reader.findings.refuse(Source(grid.name, "A1"), "No header was found. It needs Item, Input and each year.")
        return
    cells = [cell for column in range(grid.width) if not (cell := grid.cell(header, column)).is_blank]
    leading = {plain(cell.text): cell.column for cell in cells if plain(cell.text) in _LEADING}
    rows = [row for row in range(header + 1, len(grid.rows)) if any(value is not None for value in grid.rows[row])]
    for cell in cells:
        reader.note(Use.HEADER, cell)
        name = plain(cell.text) if cell.column in leading.values() else "value"
        reader.note(Use.ENTRY, cell.moved(rows=1), len(grid.rows) - header + 3, inputs_of(ScenarioRow)[name])
    years = _years([cell for cell in cells if cell.column not in leading.values()], cells[-1], case, bool(rows), reader)
    for row in rows:
        columns = {
            name: Entry(grid.cell(row, at), inputs_of(ScenarioRow)[name].spec.measure) for name, at in leading.items()
        }
        if what := make_record(ScenarioRow, columns, reader, scenario=""):
            for year, column in years.items():
                yield from ((year, change) for change in _of_cell(what, year, grid.cell(row, column), case, reader))


def _years(headers: list[Cell], last: Cell, case: Case, has_rows: bool, reader: CellReader) -> dict[int, int]:
    """The column of each year."""
    years: dict[int, int] = {}
    for cell in (cell for cell in headers if not is_notes(cell.text)):
        text = plain(cell.text).removeprefix("year")
        if not (text.isascii() and text.isdecimal() and len(text) < 5) or int(text) in years:
            reader.findings.refuse(cell.source, f'"{cell.text}" is not a year, or is here twice.')
        else:
            years[int(text)] = cell.column
    first = case.settings.first_year
    if has_rows and (missing := [y for y in range(first, first + (case.settings.plan_years or 0)) if y not in years]):
        reader.findings.refuse(last.moved(columns=1).source, f"The plan's year {missing[0]} has no column here.")
    return years


def _of_cell(what: ScenarioRow, year: int, cell: Cell, case: Case, reader: CellReader) -> list[Change]:
    first = case.settings.first_year
    if cell.is_blank and what.input:
        if first <= year < first + (case.settings.plan_years or 0):
            reader.findings.refuse(cell.source, f"Year {year} has no {what.input}. Give every year a value.")
        return []
    changes = changes_of(what.changed(cell.source, value=cell), case, reader)
    for change in changes:
        names = _MAY_CHANGE.get(change.table, ())
        if names is not None and change.name not in names:
            advice = f"{what.input} cannot change from year to year. Prices, incentives, demands, carbon and caps can."
            reader.findings.refuse(what.source("input"), advice)
            return []
    return changes
