"""Reads a whole workbook."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import chain
from typing import Any

from ecs_core.case.applying import apply_changes
from ecs_core.case.case import TABLES, Case, named
from ecs_core.case.changes import Change, Variation, changes_in_words
from ecs_core.case.fields import Record
from ecs_core.case.futures import Future
from ecs_core.case.markets import Fuel, Price, Tariff
from ecs_core.case.plant import Asset, Unit
from ecs_core.case.problems import (
    Findings,
    InputError,
    Kind,
    Problem,
    Source,
    as_note,
    confirmed,
    nearest,
    of_kind,
    plain,
    tidy,
    unknown,
)
from ecs_core.case.series import OUTPUT_PROFILE
from ecs_core.case.settings import Settings, StudyKind
from ecs_core.case.traces import Trace
from ecs_core.case.varying import check_varying, series_named_by
from ecs_core.cells import names, sizes
from ecs_core.cells.grid import Book, Grid, input_sheet_called
from ecs_core.cells.labels import SeriesLabels
from ecs_core.cells.reader import Area, CellReader
from ecs_core.importer.files import SeriesFile
from ecs_core.importer.recipe import Recipe
from ecs_core.preprocess.buildings import with_buildings
from ecs_core.preprocess.period import Period
from ecs_core.rules.future_changes import check_change
from ecs_core.rules.study import check_records, review
from ecs_core.sheets.confirmations import confirmation_of, confirmations_in
from ecs_core.sheets.migration.migration import migration_of
from ecs_core.sheets.reading.data_sheets import read_data_sheets
from ecs_core.sheets.reading.demand import DAYS_A_YEAR, Demand, series_labels
from ecs_core.sheets.reading.futures_sheet import read_futures, without_own_futures
from ecs_core.sheets.reading.scenarios import ScenarioRow, changes_of, mentioned_series
from ecs_core.sheets.reading.sensitivities import SensitivityRow, variation_of
from ecs_core.sheets.reading.series import read_demand
from ecs_core.sheets.reading.settings import read_settings
from ecs_core.sheets.reading.tables import AnyRecord, read_table
from ecs_core.sheets.reading.years import with_years

_RowsOfScenarios = Mapping[str, Sequence[ScenarioRow]]


class _FuelMeasure(Fuel):
    """A fuel of which only the unit and heat value are wanted."""

    co2: float = 0.0


@dataclass(frozen=True, eq=False)
class Study:
    """A workbook as it was understood. `case` is None if the demand could not be read."""

    # The book is in today's format. Its grids are also kept as they are in the user's workbook.
    book: Book
    grids_as_found: Sequence[Grid]
    case: Case | None
    errors: tuple[Problem, ...]
    warnings: tuple[Problem, ...]
    scenarios: tuple[str, ...]
    # The case under any scenario, with its messages; and the rows of the Sensitivities sheet, likewise.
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

    def _beyond(self, scenarios: Sequence[str], with_sensitivities: bool) -> tuple[Problem, ...]:
        """The problems and questions that these scenarios add, and those of the Sensitivities sheet."""
        refused = {problem.source for problem in (*self.errors, *self.row_errors)}
        asked = {(each.source, each.doubt) for each in self.warnings}
        found = []
        for name in scenarios:
            for each in self.under(name)[1]:
                is_new_question = each.kind is Kind.QUESTION and (each.source, each.doubt) not in asked
                if is_new_question or (each.kind is Kind.PROBLEM and each.source not in refused):
                    asked.add((each.source, each.doubt))
                    found.append(_of_scenario(each, name))
        return (*found, *(self.variations()[1] if with_sensitivities else ()))

    def questions_of(self, kind: StudyKind, only: Sequence[str] = ()) -> tuple[Problem, ...]:
        """The questions of the scenarios or the sensitivities that a study runs, beyond those of the central case."""
        wanted = set(map(tidy, only or self.scenarios)) if kind is StudyKind.SCENARIOS else set()
        scenarios = [name for name in self.scenarios if tidy(name) in wanted]
        return of_kind(Kind.QUESTION, self._beyond(scenarios, kind in (StudyKind.SENSITIVITY, StudyKind.SWEEP)))

    @cached_property
    def _others(self) -> tuple[Problem, ...]:
        """A run has no need to find out what is wrong with the scenarios that were not chosen, or with studies."""
        return (*self.row_errors, *self._beyond(self.scenarios, with_sensitivities=True))

    @property
    def every_error(self) -> tuple[Problem, ...]:
        return (*self.errors, *of_kind(Kind.PROBLEM, self._others))

    @property
    def every_warning(self) -> tuple[Problem, ...]:
        return (*self.warnings, *of_kind(Kind.QUESTION, self._others))

    @cached_property
    def as_used(self) -> Period | None:
        """With the demand of its buildings, all of them connected."""
        period = Period.of(self.case) if self.case else None
        return with_buildings(period.on_days_that_occur(), Findings()) if period and not self.errors else period

    def checked_case(self) -> Case:
        if self.errors or self.case is None:
            raise InputError(self.errors)
        return self.case


def read_study(book: Book, scenario: str | None = None, series: Sequence[SeriesFile] = ()) -> Study:
    """Problems are listed in the result, not raised. `scenario` overrides the workbook's own choice; "" is none."""
    reader = CellReader()
    findings = reader.findings
    as_found, migration = {grid.name: grid for grid in book.grids}, migration_of(book)
    findings.adopt(migration.messages)
    book = without_own_futures(migration.book, findings)
    grids_as_found = [as_found[grid.name] for grid in book.grids]
    grid = book.grid(names.SETTINGS)
    settings = read_settings(grid, reader) if grid else Settings()
    _check_sheet_names(book, findings, has_files=bool(series))
    named_at = settings.source("chosen_scenario") if scenario is None else Source(names.SCENARIOS)
    scenario = settings.chosen_scenario if scenario is None else scenario or None
    tables = read_tables(book, reader)
    rows, row_errors = _read_apart(book, ScenarioRow, reader)
    varied, varied_errors = _read_apart(book, SensitivityRow, reader)
    findings.adopt(of_kind(Kind.NOTE, varied_errors))
    # Only an import uses the rest of these rows, so their problems do not stop a run.
    for recipe in _read_apart(book, Recipe, reader)[0]:
        if recipe.caution:
            findings.note(recipe.source("caution"), recipe.caution)
        if recipe.doubt:
            advice = 'Name the site\'s clock in the setting "Time zone", and import the series again.'
            findings.ask(recipe.source("doubt"), recipe.doubt, advice)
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
    sound = [row for row in rows if not row_errors.any_unreadable(row.sources.values())]
    every_row, rows_of = _by_scenario(rows), _by_scenario(sound)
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
        _check_unused_days(demand, sound, findings)
        so_far = findings.copy()
        case = _with_scenario(base, chosen, futures, rows_of, reader)
    warnings = as_they_stand(findings.warnings, case, book)
    case = replace(case, warnings=warnings) if case and demand and not demand.is_flawed else None

    def under(name: str) -> tuple[Case | None, tuple[Problem, ...]]:
        if demand is None:
            return None, ()
        reader.findings = so_far.copy()
        own = {source for row in every_row.get(tidy(name), ()) for source in row.sources.values()}
        reader.findings.adopt(problem for problem in row_errors.errors if problem.source in own)
        its_case = _with_scenario(base, name, futures, rows_of, reader)
        its_warnings = as_they_stand(reader.findings.warnings, its_case, book)
        return replace(its_case, warnings=its_warnings), (*reader.findings.errors, *its_warnings)

    def variations() -> tuple[list[Variation], tuple[Problem, ...]]:
        reader.findings = varied_errors.copy()
        reader.findings.lose_the_same(findings)
        readable = [row for row in varied if not varied_errors.any_unreadable(row.sources.values())]
        found = [variation_of(row, case, reader) for row in readable] if case else []
        return [each for each in found if each], as_they_stand(reader.findings, None, book)

    unchosen = () if uses_scenarios else row_errors.errors
    more = (under, variations, unchosen, tuple(reader.areas), reader.currency, traces, tuple(labels.known))
    return Study(book, grids_as_found, case, findings.errors, warnings, scenarios, *more, reader.refused_currency)


def as_they_stand(messages: Iterable[Problem], case: Case | None, book: Book) -> tuple[Problem, ...]:
    """A question is only a note if nothing uses its row, and is confirmed if the workbook holds a Yes for it."""
    idle, confirmations = _cells_not_in_use(case) if case else set(), confirmations_in(book)

    def as_it_stands(message: Problem) -> Problem:
        if message.kind is not Kind.QUESTION:
            return message
        if message.source in idle:
            return as_note(message)
        return confirmed(message) if confirmation_of(message, book) in confirmations else message

    return tuple(map(as_it_stands, messages))


def _cells_not_in_use(case: Case) -> set[Source]:
    assets: list[Asset] = [*case.units, *case.stores]
    idle: list[Record] = [each for each in assets if not (each.available or each.installed_count or case.purchases)]
    burnt = [unit.fuel for unit in case.units if unit.available or unit.installed_count or case.purchases]
    if case.settings.base_fuel:
        names_in_use = {tidy(name or "") for name in (*burnt, case.settings.base_fuel, case.settings.credited_fuel)}
        idle += [fuel for fuel in case.fuels if tidy(fuel.name) not in names_in_use]
    # A scenario's cell may have changed rows that are in use too.
    return {source for each in idle for source in each.sources.values() if source.sheet == each.source("name").sheet}


def _read_apart(book: Book, record: type[AnyRecord], reader: CellReader) -> tuple[list[AnyRecord], Findings]:
    """Their problems are kept apart: they do not stop a run that does not use these rows."""
    grid, findings, row_errors = book.grid(record.sheet), reader.findings, Findings()
    reader.findings = row_errors
    rows = read_table(grid, record, reader) if grid else []
    reader.findings = findings
    return rows, row_errors


def _by_scenario(rows: Sequence[ScenarioRow]) -> _RowsOfScenarios:
    grouped: dict[str, list[ScenarioRow]] = {}
    for row in rows:
        grouped.setdefault(tidy(row.scenario), []).append(row)
    return grouped


def _of_scenario(problem: Problem, scenario: str) -> Problem:
    return replace(problem, message=f'In scenario "{scenario}": {problem.message}')


def _with_scenario(
    case: Case, scenario: str | None, futures: Sequence[Future], rows: _RowsOfScenarios, reader: CellReader
) -> Case:
    """A scenario that is one of the futures is run alone. Any other lies beneath them all."""
    findings = reader.findings
    changes = _changes_in(scenario, case, rows, reader)
    case = replace(
        apply_changes(case, changes, findings), scenario=scenario, scenario_in_words=changes_in_words(changes)
    )
    checked = _checked(case, findings)
    if alone := named(futures, scenario):
        findings.note(alone.source("name"), "This future has been chosen as the scenario, so it is run alone.")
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


def _changes_in(scenario: str | None, case: Case, rows: _RowsOfScenarios, reader: CellReader) -> list[Change]:
    own = rows.get(tidy(scenario), ()) if scenario is not None else ()
    return [change for row in own for change in changes_of(row, case, reader)]


def _checked(case: Case, findings: Findings) -> Case:
    case = case.on_days_that_occur()
    check_varying(case, findings)
    check_records(case.settings, {table: getattr(case, table) for table in TABLES}, findings)
    review(Period.of(case), findings)
    return case


def _check_sheet_names(book: Book, findings: Findings, has_files: bool) -> None:
    seen = [input_sheet_called(grid.name) for grid in book.grids]
    for position, grid in enumerate(book.grids):
        if seen[position] in seen[:position]:
            findings.refuse(Source(grid.name), f'There are two sheets called "{seen[position]}". Rename or delete one.')
    absent = [sheet for sheet in names.INPUT_SHEETS if sheet not in seen]
    for name in book.own_sheets:
        if not input_sheet_called(name) and (guess := nearest(name, absent, likeness=0.85)):
            findings.ask(Source(name), "This sheet is not read.", f'To have it read, rename it "{guess}".')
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
    profiles = [OUTPUT_PROFILE.of_series(unit.profile) for unit in tables["units"] if unit.profile]
    return series_labels([*mentioned_series(rows), *profiles, *series_named_by(records)])


def _check_unused_days(demand: Demand, rows: Sequence[ScenarioRow], findings: Findings) -> None:
    """Where scenarios choose among the days, a day that does not occur is no surprise."""
    if not any(plain(row.input or "") == plain(DAYS_A_YEAR.label) for row in rows):
        for cycle in demand.timeline.cycles:
            if not cycle.occurrences:
                doubt = f"{cycle.name} never occurs, so it is left out: the plant need not serve it."
                findings.ask(cycle.source, doubt, "To size the plant for it, give it a day a year.", about_choice=True)
