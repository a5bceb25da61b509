"""Reads a whole workbook."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import chain
from typing import Any

from ecs_core.case.applying import apply_changes
from ecs_core.case.case import TABLES, Case, named
from ecs_core.case.changes import Change, Variation, changes_in_words
from ecs_core.case.future_rules import check_change
from ecs_core.case.futures import Future
from ecs_core.case.markets import Fuel, Price, Tariff
from ecs_core.case.plant import Unit
from ecs_core.case.problems import Findings, InputError, Problem, Source, nearest, plain, tidy, unknown
from ecs_core.case.rules import check_records
from ecs_core.case.series import UNIT_SERIES
from ecs_core.case.settings import Settings
from ecs_core.case.varying import check_varying, series_named_by
from ecs_core.preprocess.buildings import with_buildings
from ecs_core.preprocess.prepare import review
from ecs_core.preprocess.traces import Trace
from ecs_core.sheets import names
from ecs_core.sheets.grid import Book, Grid, input_sheet_called
from ecs_core.sheets.reading import sizes
from ecs_core.sheets.reading.cells import Area, CellReader
from ecs_core.sheets.reading.data_sheets import read_data_sheets
from ecs_core.sheets.reading.demand import DAYS_A_YEAR, Demand, SeriesLabels, series_labels
from ecs_core.sheets.reading.futures import is_table_of_futures, read_futures
from ecs_core.sheets.reading.scenarios import ScenarioRow, changes_of, mentioned_series
from ecs_core.sheets.reading.sensitivities import SensitivityRow, variation_of
from ecs_core.sheets.reading.series.gather import read_demand
from ecs_core.sheets.reading.series.recipe import Recipe
from ecs_core.sheets.reading.series.requests import SeriesFile
from ecs_core.sheets.reading.settings import read_settings
from ecs_core.sheets.reading.tables import AnyRecord, read_table
from ecs_core.sheets.reading.years import with_years


class _FuelMeasure(Fuel):
    """A fuel of which only the unit and heat value are wanted."""

    co2: float = 0.0


@dataclass(frozen=True, eq=False)
class Study:
    """A workbook as it was understood. `case` is None if the demand could not be read."""

    book: Book
    case: Case | None
    errors: tuple[Problem, ...]
    warnings: tuple[Problem, ...]
    scenarios: tuple[str, ...]
    # The case under any scenario, with what is wrong with it; and the rows of the Sensitivities sheet, likewise.
    under: Callable[[str], tuple[Case | None, tuple[Problem, ...]]]
    variations: Callable[[], tuple[list[Variation], tuple[Problem, ...]]]
    # What is wrong with rows of the Scenarios sheet, where no scenario is chosen.
    row_errors: tuple[Problem, ...]
    areas: tuple[Area, ...]
    currency: str
    # The dated series as they were read, each at its own step and before any scenario.
    traces: tuple[Trace, ...] = ()
    # The names of the series that it could be given.
    series_names: tuple[str, ...] = ()
    # The first currency that was met, other than its own.
    refused_currency: str | None = None

    @cached_property
    def other_errors(self) -> tuple[Problem, ...]:
        """What is wrong with the scenarios that were not chosen, and with studies. A run has no need to find out."""
        known = {problem.source for problem in (*self.errors, *self.row_errors)}
        of_scenarios = [
            _of_scenario(problem, name)
            for name in self.scenarios
            for problem in self.under(name)[1]
            if problem.source not in known
        ]
        return (*self.row_errors, *of_scenarios, *self.variations()[1])

    @cached_property
    def as_used(self) -> Case | None:
        """With the demand of its buildings, all of them connected."""
        return (
            with_buildings(self.case.on_days_that_occur(), Findings()) if self.case and not self.errors else self.case
        )

    def checked_case(self) -> Case:
        if self.errors or self.case is None:
            raise InputError(self.errors)
        return self.case


def read_study(book: Book, scenario: str | None = None, series: Sequence[SeriesFile] = ()) -> Study:
    """Problems are listed in the result, not raised. `scenario` overrides the workbook's own choice; "" is none."""
    reader = CellReader()
    findings = reader.findings
    grid = book.grid(names.SETTINGS)
    settings = read_settings(grid, reader) if grid else Settings()
    book = _in_its_format(book, settings, findings)
    _check_sheet_names(book, findings, has_files=bool(series))
    named_at = settings.source("chosen_scenario") if scenario is None else Source(names.SCENARIOS)
    scenario = settings.chosen_scenario if scenario is None else scenario or None
    tables = read_tables(book, reader)
    rows, row_errors = _read_apart(book, ScenarioRow, reader)
    varied, varied_errors = _read_apart(book, SensitivityRow, reader)
    findings.adopt(varied_errors.warnings)
    # Only an import uses the rest of these rows, so their problems do not stop a run.
    for recipe in _read_apart(book, Recipe, reader)[0]:
        if recipe.caution:
            findings.warn(recipe.source("caution"), recipe.caution)
    labels = _series_labels(book, settings, tables, rows)
    demand, traces = read_demand(book, series, labels, settings, reader, bool(tables["buildings"]))
    tables["tariffs"] = _read_tariffs(book, demand, reader)
    scenarios = tuple({tidy(row.scenario): row.scenario for row in rows}.values())
    chosen = next((name for name in scenarios if scenario is not None and tidy(name) == tidy(scenario)), None)
    if scenario is not None and chosen is None:
        findings.refuse(named_at, unknown("scenario", scenario, scenarios))
    futures = read_futures(book, scenarios, reader)
    uses_scenarios = scenario is not None or bool(futures)
    # A row that could not be read may belong to any scenario.
    findings.adopt(row_errors if uses_scenarios else row_errors.warnings)
    every_row, rows = rows, [row for row in rows if not row_errors.any_unreadable(row.sources.values())]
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
        if years := book.grid(names.YEARS):
            base = with_years(years, base, reader)
        _check_unused_days(demand, rows, findings)
        so_far = findings.copy()
        case = _with_scenario(base, chosen, futures, rows, reader)
        case = None if demand.is_flawed else replace(case, warnings=findings.warnings)

    def under(name: str) -> tuple[Case | None, tuple[Problem, ...]]:
        if demand is None:
            return None, ()
        reader.findings = so_far.copy()
        own = {source for row in every_row if tidy(row.scenario) == tidy(name) for source in row.sources.values()}
        reader.findings.adopt(problem for problem in row_errors.errors if problem.source in own)
        return _with_scenario(base, name, futures, rows, reader), reader.findings.errors

    def variations() -> tuple[list[Variation], tuple[Problem, ...]]:
        reader.findings = varied_errors.copy()
        reader.findings.lose_the_same(findings)
        sound = [row for row in varied if not varied_errors.any_unreadable(row.sources.values())]
        found = [variation_of(row, case, reader) for row in sound] if case else []
        return [each for each in found if each], reader.findings.errors

    unchosen = () if uses_scenarios else row_errors.errors
    more = (under, variations, unchosen, tuple(reader.areas), reader.currency, traces, tuple(labels.known))
    return Study(book, case, findings.errors, findings.warnings, scenarios, *more, reader.refused_currency)


def _in_its_format(book: Book, settings: Settings, findings: Findings) -> Book:
    """A sheet may have been the user's own before a later format gave its name a meaning."""
    later = [
        g for g in book.grids if settings.format_version < 2 and input_sheet_called(g.name) in names.NEW_IN_FORMAT_2
    ]
    for grid in later:
        cell = settings.source("format_version")
        findings.warn(Source(grid.name), f"This sheet is not read. To have it read, set Format version to 2 ({cell}).")
    if (futures := book.grid(names.FUTURES)) and not is_table_of_futures(futures):
        findings.warn(Source(futures.name), 'This sheet is not read, as it has no column "Probability".')
        later.append(futures)
    return replace(book, grids=[grid for grid in book.grids if grid not in later])


def _read_apart(book: Book, record: type[AnyRecord], reader: CellReader) -> tuple[list[AnyRecord], Findings]:
    """Their problems are kept apart: they do not stop a run that does not use these rows."""
    grid, findings, row_errors = book.grid(record.sheet), reader.findings, Findings()
    reader.findings = row_errors
    rows = read_table(grid, record, reader) if grid else []
    reader.findings = findings
    return rows, row_errors


def _of_scenario(problem: Problem, scenario: str) -> Problem:
    return replace(problem, message=f'In scenario "{scenario}": {problem.message}')


def _with_scenario(
    case: Case, scenario: str | None, futures: Sequence[Future], rows: Sequence[ScenarioRow], reader: CellReader
) -> Case:
    """A scenario that is one of the futures is run alone. Any other lies beneath them all."""
    findings = reader.findings
    changes = _changes_in(scenario, case, rows, reader)
    case = replace(
        apply_changes(case, changes, findings), scenario=scenario, scenario_in_words=changes_in_words(changes)
    )
    checked = _checked(case, findings)
    if alone := named(futures, scenario):
        findings.warn(alone.source("name"), "This future has been chosen as the scenario, so it is run alone.")
    if alone or not futures:
        return checked
    found = []
    for future in futures:
        changes = _changes_in(future.name, case, rows, reader)
        for change in changes:
            check_change(future, change, findings)
        _checked(apply_changes(case, changes, findings), findings)
        found.append(future.model_copy(update={"changes": tuple(changes)}))
    return replace(case, futures=tuple(found))


def _changes_in(scenario: str | None, case: Case, rows: Sequence[ScenarioRow], reader: CellReader) -> list[Change]:
    own = [row for row in rows if scenario is not None and tidy(row.scenario) == tidy(scenario)]
    return [change for row in own for change in changes_of(row, case, reader)]


def _checked(case: Case, findings: Findings) -> Case:
    case = case.on_days_that_occur()
    check_varying(case, findings)
    check_records(case.settings, {table: getattr(case, table) for table in TABLES}, findings)
    review(case, findings)
    return case


def _check_sheet_names(book: Book, findings: Findings, has_files: bool) -> None:
    seen = [input_sheet_called(grid.name) for grid in book.grids]
    for position, grid in enumerate(book.grids):
        if seen[position] in seen[:position]:
            findings.refuse(Source(grid.name), f'There are two sheets called "{seen[position]}". Rename or delete one.')
    absent = [sheet for sheet in names.INPUT_SHEETS if sheet not in seen]
    for name in book.own_sheets:
        if not input_sheet_called(name) and (guess := nearest(name, absent, likeness=0.85)):
            findings.warn(Source(name), f'This sheet is not read. To have it read, rename it "{guess}".')
    for needed in ((names.SETTINGS,), (names.DEMAND, names.SERIES), (names.LIBRARY, names.DATA_SHEETS)):
        if all(sheet in absent for sheet in needed) and not (has_files and names.SERIES in needed):
            _refuse_missing(needed[0], book, findings)
    if Tariff.sheet in absent:
        findings.absent(Tariff.sheet, _missing(Tariff.sheet, book))


def _missing(sheet: str, book: Book) -> str:
    guess = nearest(sheet, book.own_sheets)
    advice = f'If "{guess}" is meant, rename it.' if guess else "Copy it from a new workbook (ecs new)."
    return f'The workbook has no sheet called "{sheet}". {advice}'


def _refuse_missing(sheet: str, book: Book, findings: Findings) -> None:
    findings.refuse(Source(sheet), _missing(sheet, book))
    findings.unreadable_sheet(sheet)


def read_tables(book: Book, reader: CellReader) -> dict[str, Any]:
    grid = book.grid(names.FUELS)
    units, fuels = _read_library(book, _read_fuels(grid, reader) if grid else [], reader)
    if not grid and not fuels and any(unit.fuel for unit in units):
        _refuse_missing(names.FUELS, book, reader.findings)
    tables: dict[str, Sequence[Any]] = {"units": units, "fuels": fuels}
    for table, record in TABLES.items():
        if table not in tables and record is not Tariff:
            grid = book.grid(record.sheet)
            tables[table] = read_table(grid, record, reader) if grid else []
    return {table: tuple(records) for table, records in tables.items()}


def _read_tariffs(book: Book, demand: Demand | None, reader: CellReader) -> tuple[Tariff, ...]:
    """The empty row that a new workbook has for a price is not needed once a series gives that price."""
    if (grid := book.grid(Tariff.sheet)) is None:
        return ()
    given = [price.value for price in Price if demand and price in demand.series]
    filled = [[value for value in row if value is not None] for row in grid.rows]
    # In a row of the Export price, "Import price" is its price and not its tariff.
    prices = [len({value for value in values if value in list(Price)}) for values in filled]
    unneeded = [
        row for row, values in enumerate(filled) if prices[row] == 1 and len(values) <= 2 and values[-1] in given
    ]
    return tuple(read_table(grid, Tariff, reader, unneeded))


def _read_fuels(grid: Grid, reader: CellReader) -> list[Fuel]:
    """What a header means depends on the rows under it, so trial readings first find their unit and heat value."""

    def shared(name: str) -> Any:
        trial = CellReader()
        trial.currency, trial.fuel_unit = reader.currency, reader.fuel_unit
        values = {getattr(fuel, name) for fuel in read_table(grid, _FuelMeasure, trial)}
        return values.pop() if len(values) == 1 else None

    reader.fuel_unit = shared("unit")
    reader.fuel_mwh = shared("mwh_each") if reader.fuel_unit else None
    return read_table(grid, Fuel, reader)


def _read_library(book: Book, fuels: list[Fuel], reader: CellReader) -> tuple[list[Unit], list[Fuel]]:
    """The units, and the fuels with any that data sheets add."""
    units: list[Unit] = []
    library = book.grid(names.LIBRARY)
    grids = [grid for grid in (library, book.grid(names.DATA_SHEETS)) if grid]
    for grid in grids:
        sizes.check_size(Source(grid.name), sum(map(bool, grid.rows)), sizes.MOST_LISTED, "filled rows")
        blocks = read_data_sheets(grid, fuels, reader, shares_sheet=grid is library)
        if grid is library:
            units += read_table(grid, Unit, reader, blocks.rows)
        units += blocks.units
        fuels = [*fuels, *blocks.fuels]
    if grids and not units and not any(reader.findings.mentions(grid.name) for grid in grids):
        reader.findings.refuse(Source(grids[0].name, "A1"), "The library is empty. Add a row for each type of unit.")
        reader.findings.unreadable_sheet(Unit.sheet)
    return units, fuels


def _series_labels(
    book: Book, settings: Settings, tables: Mapping[str, Sequence[Any]], rows: Sequence[ScenarioRow]
) -> SeriesLabels:
    """Tariffs are read in earnest only after the series, so a trial reading finds those that they name."""
    trial, grid = CellReader(), book.grid(Tariff.sheet)
    trial.currency = str(settings.currency)
    records = [settings, *chain(*tables.values()), *(read_table(grid, Tariff, trial) if grid else ())]
    of_units = [
        spec.of_series(name)
        for unit in tables["units"]
        for used_as, spec in UNIT_SERIES.items()
        if (name := getattr(unit, used_as))
    ]
    return series_labels([*mentioned_series(rows), *of_units, *series_named_by(records)])


def _check_unused_days(demand: Demand, rows: Sequence[ScenarioRow], findings: Findings) -> None:
    """Where scenarios choose among the days, a day that does not occur is no surprise."""
    if not any(plain(row.input or "") == plain(DAYS_A_YEAR.label) for row in rows):
        for cycle in demand.timeline.cycles:
            if not cycle.occurrences:
                findings.warn(
                    cycle.source, f"{cycle.name} never occurs, so it is left out: the plant need not serve it."
                )
