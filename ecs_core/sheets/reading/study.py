"""Reads a whole workbook."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

from ecs_core.case.case import TABLES, Case
from ecs_core.case.changes import apply_changes
from ecs_core.case.markets import Fuel
from ecs_core.case.plant import Unit
from ecs_core.case.problems import Findings, InputError, Problem, Source, nearest, tidy, unknown
from ecs_core.case.rules import check_records
from ecs_core.case.series import UNIT_SERIES
from ecs_core.case.settings import Settings
from ecs_core.estimate.prepare import review
from ecs_core.sheets import names
from ecs_core.sheets.grid import Book, input_sheet_called
from ecs_core.sheets.reading.bands import read_bands
from ecs_core.sheets.reading.cells import Area, CellReader
from ecs_core.sheets.reading.data_sheets import read_data_sheets
from ecs_core.sheets.reading.demand import Demand, series_labels
from ecs_core.sheets.reading.scenarios import ScenarioRow, changes_of, mentioned_series
from ecs_core.sheets.reading.settings import read_settings
from ecs_core.sheets.reading.tables import read_table


@dataclass(frozen=True, eq=False)
class Study:
    """A workbook as it was understood. `case` is None if the demand could not be read."""

    book: Book
    case: Case | None
    errors: tuple[Problem, ...]
    warnings: tuple[Problem, ...]
    scenarios: tuple[str, ...]
    # What is wrong with the scenarios that were not chosen.
    other_errors: tuple[Problem, ...]
    areas: tuple[Area, ...]
    currency: str

    def checked_case(self) -> Case:
        if self.errors or self.case is None:
            raise InputError(self.errors)
        return self.case


def read_study(book: Book, scenario: str | None = None) -> Study:
    """Problems are listed in the result, not raised."""
    reader = CellReader()
    findings = reader.findings
    _check_sheet_names(book, findings)
    grid = book.grid(names.SETTINGS)
    settings = read_settings(grid, reader) if grid else Settings()
    tables = _read_tables(book, reader)
    grid = book.grid(names.SCENARIOS)
    rows, row_errors = [], Findings()
    if grid:
        reader.findings = row_errors
        rows, reader.findings = read_table(grid, ScenarioRow, reader), findings
    demand = _read_demand(book, tables["units"], rows, reader)
    scenarios = tuple({tidy(row.scenario): row.scenario for row in rows}.values())
    chosen = next((name for name in scenarios if scenario is not None and tidy(name) == tidy(scenario)), None)
    if scenario is not None and chosen is None:
        findings.refuse(Source(names.SCENARIOS), unknown("scenario", scenario, scenarios))
    # A row that could not be read may belong to any scenario.
    findings.adopt(row_errors if scenario is not None else row_errors.warnings)
    other_errors = [] if scenario is not None else list(row_errors.errors)
    case = None
    if demand is None:
        check_records(settings, tables, findings)
    else:
        base = Case(
            settings,
            demand.timeline,
            demand.series,
            stated_peak_mw=demand.stated_peak_mw,
            peak_source=demand.peak_source,
            **tables,
        )
        case = _with_scenario(base, chosen, rows, reader)
        for name in scenarios if not findings.errors else ():
            if name != chosen:
                reader.findings = Findings()
                _with_scenario(base, name, rows, reader)
                other_errors += [_of_scenario(problem, name) for problem in reader.findings.errors]
        case = replace(case, warnings=findings.warnings)
    return Study(
        book,
        case,
        findings.errors,
        findings.warnings,
        scenarios,
        tuple(other_errors),
        tuple(reader.areas),
        reader.currency,
    )


def _of_scenario(problem: Problem, scenario: str) -> Problem:
    return replace(problem, message=f'In scenario "{scenario}": {problem.message}')


def _with_scenario(case: Case, scenario: str | None, rows: Sequence[ScenarioRow], reader: CellReader) -> Case:
    own = [row for row in rows if scenario is not None and tidy(row.scenario) == tidy(scenario)]
    changes = [change for row in own for change in changes_of(row, case, reader)]
    case = replace(apply_changes(case, changes, reader.findings), scenario=scenario)
    check_records(case.settings, {table: getattr(case, table) for table in TABLES}, reader.findings)
    review(case, reader.findings)
    return case


def _check_sheet_names(book: Book, findings: Findings) -> None:
    seen = [input_sheet_called(grid.name) for grid in book.grids]
    for position, grid in enumerate(book.grids):
        if seen[position] in seen[:position]:
            findings.refuse(Source(grid.name), f'There are two sheets called "{seen[position]}". Rename or delete one.')
    absent = [sheet for sheet in names.INPUT_SHEETS if sheet not in seen]
    for name in book.own_sheets:
        if guess := nearest(name, absent, likeness=0.85):
            findings.warn(Source(name), f'This sheet is not read. To have it read, rename it "{guess}".')
    for needed in ((names.SETTINGS,), (names.DEMAND, names.SERIES), (names.LIBRARY, names.DATA_SHEETS)):
        if all(sheet in absent for sheet in needed):
            _refuse_missing(needed[0], book, findings)


def _refuse_missing(sheet: str, book: Book, findings: Findings) -> None:
    guess = nearest(sheet, book.own_sheets)
    advice = f'If "{guess}" is meant, rename it.' if guess else "Copy it from a new workbook (ecs new)."
    findings.refuse(Source(sheet), f'The workbook has no sheet called "{sheet}". {advice}')
    findings.unreadable_sheet(sheet)


def _read_tables(book: Book, reader: CellReader) -> dict[str, Any]:
    tables: dict[str, list[Any]] = {}
    if grid := book.grid(names.FUELS):
        stated = {cell.text for cell in grid.filled()} & {"Nm3", "litre", "kg", "t", "kWh", "MWh"}
        reader.fuel_unit = stated.pop() if len(stated) == 1 else None
    tables["fuels"] = read_table(grid, Fuel, reader) if grid else []
    tables["units"] = []
    for sheet in (names.LIBRARY, names.DATA_SHEETS):
        if grid := book.grid(sheet):
            blocks = read_data_sheets(grid, tables["fuels"], reader)
            tables["units"] += (
                read_table(grid, Unit, reader, blocks.rows) if sheet == names.LIBRARY else []
            ) + blocks.units
            tables["fuels"] += blocks.fuels
            if not tables["units"] and not book.grid(names.DATA_SHEETS) and not reader.findings.mentions(grid.name):
                reader.findings.refuse(
                    Source(grid.name, "A1"), "The library is empty. Add a row for each type of unit."
                )
    if not book.grid(names.FUELS) and not tables["fuels"] and any(unit.fuel for unit in tables["units"]):
        _refuse_missing(names.FUELS, book, reader.findings)
    for table, record in TABLES.items():
        if table not in tables:
            grid = book.grid(record.sheet)
            tables[table] = read_table(grid, record, reader) if grid else []
    return {table: tuple(records) for table, records in tables.items()}


def _read_demand(book: Book, units: Sequence[Unit], rows: Sequence[ScenarioRow], reader: CellReader) -> Demand | None:
    mentioned = [(used_as, name) for unit in units for used_as in UNIT_SERIES if (name := getattr(unit, used_as))]
    labels = series_labels([*mentioned, *mentioned_series(rows)])
    grid = book.grid(names.DEMAND)
    demand = read_bands(grid, labels, reader) if grid else None
    if grid and demand is None and not reader.findings.mentions(grid.name):
        reader.findings.refuse(Source(grid.name, "A1"), 'There is no heat demand. Fill in the table "Thermal, MW".')
    return demand
