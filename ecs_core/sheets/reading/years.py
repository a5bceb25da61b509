"""The Years sheet: a row for each input that changes, and a column for each year that is given."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import replace

from ecs_core.case.case import Case
from ecs_core.case.changes import Change, Operation
from ecs_core.case.fields import inputs_of
from ecs_core.case.problems import Source, plain
from ecs_core.case.settings import Settings
from ecs_core.cells.grid import Cell, Grid
from ecs_core.cells.labels import is_notes
from ecs_core.cells.reader import CellReader, Use
from ecs_core.sheets.reading.scenarios import ScenarioRow, changes_of
from ecs_core.sheets.reading.tables import Entry, make_record

_FIRST_CALENDAR_YEAR, _LAST_YEAR, _LONGEST_SPAN = 1900, 2200, 300
_WHOLE_NUMBERS = ("most", "number")
_LEADING = ("item", "input", "change")
# What a unit costs to own is fixed, because it is charged alike for those bought in any year.
_MAY_CHANGE = {
    "series": None,
    "peak": None,
    "tariffs": ("price",),
    "customers": ("price", "standing_charge"),
    "fuels": ("price", "co2", "cap_mwh", "cap_share"),
    "units": ("incentive", "heat_price", "source_price", "variable_maintenance", "start_cost"),
    "buildings": ("annual_mwh", "number"),
    "limits": ("most",),
    "settings": (
        *(name for name in inputs_of(Settings) if "cap" in name.split("_")),
        *("grid_carbon", "carbon_price", "substation_mw", "peak_import_charge"),
        *("network_loss", "network_loss_mw", "network_upkeep", "weather", "renewable_share", "grid_renewable_share"),
        *("supply_temperature_c", "return_temperature_c", "mild_supply_c", "mild_return_c"),
    ),
}


def with_years(grid: Grid, case: Case, reader: CellReader) -> Case:
    by_year, settings = tuple(_read_years(grid, case, reader)), case.settings
    first = min((year for year, _ in by_year), default=0)
    if first >= _FIRST_CALENDAR_YEAR and not settings.is_set("first_year"):
        reader.findings.note(settings.source("first_year"), f'"First year" is taken to be {first}, as on {grid.name}.')
        settings = settings.changed(Source(grid.name), first_year=first)
    return replace(case, settings=settings, by_year=by_year)


def _read_years(grid: Grid, case: Case, reader: CellReader) -> Iterator[tuple[int, Change]]:
    """Each row has a change for every year from the sheet's first to its last."""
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
    years = _years([cell for cell in cells if cell.column not in leading.values()], reader)
    for row in rows:
        columns = {
            name: Entry(grid.cell(row, at), inputs_of(ScenarioRow)[name].spec.measure) for name, at in leading.items()
        }
        if what := make_record(ScenarioRow, columns, reader, scenario=""):
            cells_given = {year: cell for year, at in years.items() if not (cell := grid.cell(row, at)).is_blank}
            if what.input and not cells_given:
                reader.findings.refuse(what.source("input"), f"No year has a value for {what.input}.")
            given = {
                year: found[0] for year, cell in cells_given.items() if (found := _of_cell(what, cell, case, reader))
            }
            if given:
                yield from ((year, _on_a_straight_line(given, year)) for year in range(min(years), max(years) + 1))


def _years(headers: list[Cell], reader: CellReader) -> dict[int, int]:
    """The column of each year."""
    years: dict[int, int] = {}
    for cell in (cell for cell in headers if not is_notes(cell.text)):
        text = plain(cell.text).removeprefix("year")
        is_a_year = text.isascii() and text.isdecimal() and len(text) < 5 and int(text) <= _LAST_YEAR
        if not is_a_year or int(text) in years:
            reader.findings.refuse(cell.source, f'"{cell.text}" is not a year, or is here twice.')
        else:
            years[int(text)] = cell.column
    if years and max(years) - min(years) > _LONGEST_SPAN:
        advice = "Number the years in one way: from 1, or by the calendar."
        reader.findings.refuse(headers[0].source, f"The years run from {min(years)} to {max(years)}. {advice}")
        return {}
    return years


def _on_a_straight_line(given: Mapping[int, Change], year: int) -> Change:
    """The change in one year, interpolated between the years that are given.

    Beyond the ends the nearest value holds. A value that is not a number holds until the next is given.
    """
    before = max((each for each in given if each <= year), default=min(given))
    after = min((each for each in given if each >= year), default=max(given))
    low, high = given[before], given[after]
    if before >= after or not all(isinstance(each.value, float) for each in (low, high)):
        return low
    value = float(f"{low.value + (high.value - low.value) * (year - before) / (after - before):.12g}")
    is_whole = low.name in _WHOLE_NUMBERS and low.operation is not Operation.MULTIPLY
    source = Source(low.source.sheet, f"{low.source.cell}:{high.source.cell}")
    return replace(low, value=float(round(value)) if is_whole else value, source=source)


def _of_cell(what: ScenarioRow, cell: Cell, case: Case, reader: CellReader) -> list[Change]:
    changes = changes_of(what.changed(cell.source, value=cell), case, reader)
    for change in changes:
        names = _MAY_CHANGE.get(change.table, ())
        if names is not None and change.name not in names:
            advice = f"{what.input} cannot change from year to year. Prices, incentives, demands, carbon and caps can."
            reader.findings.refuse(what.source("input"), advice)
            return []
    return changes
