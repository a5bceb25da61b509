"""The timeline and every series of a study, from wherever each is given."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from dataclasses import replace
from itertools import groupby, takewhile

import numpy as np

from ecs_core.case.problems import Findings, Source, plain
from ecs_core.case.series import AIR_TEMPERATURE, HEAT_DEMAND, NAMED_SERIES, Series
from ecs_core.case.settings import Settings
from ecs_core.case.traces import Trace, aligned, stamp_text, timeline_of
from ecs_core.cells import names
from ecs_core.cells.grid import Book, Grid
from ecs_core.cells.labels import SeriesLabels
from ecs_core.cells.reader import CellReader
from ecs_core.importer.calendars import USUAL_YEAR, year_of
from ecs_core.importer.clocks import stated_zone
from ecs_core.importer.doubts import report_doubts
from ecs_core.importer.files import SeriesFile, sheet_title
from ecs_core.importer.guessing.recipes import guess
from ecs_core.importer.headers import in_own_layout
from ecs_core.importer.reading import Context, Part, read
from ecs_core.importer.recipe import Recipe, SeriesError, listed
from ecs_core.importer.summary import set_aside
from ecs_core.importer.sums import added
from ecs_core.importer.times import TYPICAL_DAYS, read_times
from ecs_core.preprocess.completion import completed
from ecs_core.sheets.reading.band_tables import find_tables
from ecs_core.sheets.reading.bands import read_bands
from ecs_core.sheets.reading.demand import Demand
from ecs_core.sheets.reading.typical_days import read_typical_days

NO_HEAT_DEMAND = "There is no heat demand."


def read_demand(
    book: Book,
    files: Sequence[SeriesFile],
    labels: SeriesLabels,
    settings: Settings,
    reader: CellReader,
    has_buildings: bool,
) -> tuple[Demand | None, tuple[Trace, ...]]:
    """A file's series replace the workbook's. The heat demand decides the timeline or, where buildings stand in for
    it, the air temperature.

    The dated series are also returned as they were read, whether or not they fit together.
    """
    findings, errors_before = reader.findings, len(reader.findings.errors)
    band_grid, sheet = book.grid(names.DEMAND), book.grid(names.SERIES)
    context = Context(labels, reader, settings, stated_zone(settings, findings), settings.series_year or USUAL_YEAR)
    from_files = _from_files(files, context)
    replaced = _names([part for part in from_files if not part.recipe.adds])
    own = _parts_of(SeriesFile(Recipe(file=""), (sheet,)), replace(context, replaced=replaced)) if sheet else []
    bands = _bands(band_grid, labels, reader, replaced, _names(own)) if band_grid else None
    if bands and HEAT_DEMAND in _names(own):
        advice = f"The heat demand is also on the {names.DEMAND} sheet. Clear one of the two."
        findings.refuse(own[0].table.header_cell(own[0].table.anchor).source, advice)
    dated = [part for part in (*own, *from_files) if part.recipe.time_format != TYPICAL_DAYS]
    of_days = (part for part in (*own, *from_files) if part.recipe.time_format == TYPICAL_DAYS)
    by_days = [read_typical_days(list(parts), reader) for _, parts in groupby(of_days, lambda part: part.table)]
    given = [demand for demand in (bands, *by_days) if demand]
    traces = _traces(dated, context)
    is_estimated = has_buildings and not any(
        HEAT_DEMAND in each for each in (_names(dated), *(d.series for d in given))
    )
    if is_estimated and band_grid:
        _refuse_unread_bands(band_grid, labels, findings, replaced)
    if is_estimated and set(traces) == set(_names(dated)):
        demand = _without_heat(traces, given, context)
    elif HEAT_DEMAND in _names(dated):
        demand = _dated(traces, given, context) if set(traces) == set(_names(dated)) else None
    else:
        demand = _by_days(given, traces, reader)
    if demand is None and len(findings.errors) == errors_before:
        where = 'the table "Thermal, MW"' if band_grid else f'a column "{HEAT_DEMAND} [kW]"'
        if is_estimated:
            advice = f'Buildings need a column "{AIR_TEMPERATURE} [°C]" on the {names.SERIES} sheet.'
            findings.refuse(Source(names.BUILDINGS, "A1"), advice)
        elif grid := band_grid or sheet:
            findings.refuse(Source(grid.name, "A1"), f"{NO_HEAT_DEMAND} Fill in {where}.")
        elif files:
            findings.refuse(Source(files[0].name), f"{NO_HEAT_DEMAND} Give {where}.")
    return demand, tuple(traces.values())


def _names(parts: Sequence[Part]) -> Collection[str]:
    return [part.spec.label for part in parts]


def _bands(
    grid: Grid, labels: SeriesLabels, reader: CellReader, replaced: Collection[str], on_sheet: Collection[str]
) -> Demand | None:
    """Tables that files replace are not read. Without a heat demand there are no bands, so no other table can be."""
    if HEAT_DEMAND not in (*replaced, *on_sheet):
        return read_bands(grid, labels, reader)
    trial = CellReader()
    filled = [table for table in find_tables(grid, labels, trial) if any(map(table.has, table.seasons))]
    left = [table for table in filled if table.name not in replaced]
    if left and any(table.name == HEAT_DEMAND for table in filled):
        return read_bands(grid, labels, reader)
    reader.areas += trial.areas
    for table in left:
        advice = f"The heat demand is a series, so {table.name} must be one too. Give it as one, or clear it here."
        reader.findings.refuse(table.corner.source, advice)
    return None


def _refuse_unread_bands(grid: Grid, labels: SeriesLabels, findings: Findings, replaced: Collection[str]) -> None:
    """Where buildings give all the heat there are no bands."""
    if findings.mentions(grid.name):
        return
    for table in find_tables(grid, labels, CellReader()):
        if table.name not in replaced and any(map(table.has, table.seasons)):
            why = "This table cannot be read, as the heat comes from Buildings."
            advice = f"Give {table.name} as a column on {names.SERIES}, or clear it here."
            findings.refuse(table.corner.source, f"{why} {advice}")


def _parts_of(file: SeriesFile, context: Context) -> list[Part]:
    """Nothing is guessed of a file that has a whole recipe, or of a Series sheet in our own layout."""
    try:
        if file.recipe.is_whole and (part := Part.of(file, file.recipe, context)).table.has_keys(file.recipe.filter):
            parts = [part]
        elif file.recipe.file or (own := in_own_layout(file, context)) is None:
            parts = guess(file, context)
        else:
            parts = own
        tables = {table: list(its_parts) for table, its_parts in groupby(parts, lambda part: part.table)}
        lines = {table: set_aside(its_parts, context.zone) for table, its_parts in tables.items()}
    except SeriesError as error:
        context.reader.findings.refuse(error.source, str(error), error.ambiguity)
        return []
    others = [
        sheet_title(grid)
        for grid in file.sheets
        if not grid.hidden.sheet and all(grid is not table.grid for table in tables)
    ]
    sheets = [f"Sheets that were set aside: {listed(others, 6)}."] if others else []
    return [replace(part, set_aside=(*sheets, *part.set_aside, *lines[part.table])) for part in parts]


def _from_files(files: Sequence[SeriesFile], context: Context) -> list[Part]:
    """A later file's series replace an earlier one's, unless it is to be added."""
    parts: list[Part] = []
    for file in reversed(files):
        later = {part.spec.label: part for part in parts if not part.recipe.adds}
        own = _parts_of(file, replace(context, replaced=later))
        for name, part in {part.spec.label: part for part in own if part.spec.label in later}.items():
            advice = f'To add them up, give the later one as "{name}+=FILE", or name both after # with + between.'
            words = (
                f'"{part.recipe.column}" is not used: the later "{later[name].recipe.column}" replaces it as {name}.'
            )
            context.reader.findings.ask(part.header.source, words, advice)
        parts[:0] = [part for part in own if part.spec.label not in later]
    return parts


def _traces(parts: Sequence[Part], context: Context) -> dict[str, Trace]:
    """The heat demand comes first: its dates choose among the years of the others."""
    settings, reader = context.settings, context.reader
    years = (year_of(read_times(part.table, part.recipe, context.zone)) for part in parts)
    context = replace(context, year=settings.series_year or next(filter(None, years), USUAL_YEAR))
    traces: dict[str, Trace] = {}
    for name in sorted(dict.fromkeys(_names(parts)), key=lambda each: each != HEAT_DEMAND):
        own = [part for part in parts if part.spec.label == name]
        found = [each for each in takewhile(bool, (read(part, context) for part in own)) if each]
        if len(found) < len(own) or (trace := added(found, reader.findings, bool(settings.time_zone))) is None:
            continue
        for note in (*trace.repairs, *trace.doubts):
            reader.findings.note(trace.source, f"{name}: {note}")
        doubts = report_doubts(trace, reader.findings, is_city=settings.homes is not None)
        traces[name] = trace = replace(trace, doubts=(*doubts, *trace.doubts))
        if name == HEAT_DEMAND:
            context = replace(context, heat=trace, year=int(stamp_text(trace.starts[:1])[0][:4]))
    if settings.completes_year and HEAT_DEMAND in traces:
        asked_at = settings.source("completes_year")
        traces[HEAT_DEMAND] = completed(traces[HEAT_DEMAND], traces.get(AIR_TEMPERATURE), asked_at, reader.findings)
    return traces


def _without_heat(traces: dict[str, Trace], by_days: Sequence[Demand], context: Context) -> Demand | None:
    """The demand of a study whose heat all comes from its buildings.

    The heat demand is 0 for now, on the steps of the air temperature. Dated steps are cut to an hour at most.
    """
    spec, source = NAMED_SERIES[HEAT_DEMAND], Source(names.BUILDINGS)
    if air := traces.get(AIR_TEMPERATURE):
        step = min(air.step_minutes, 60)
        starts = (air.starts[:, None] + np.arange(0, air.step_minutes, step).astype("timedelta64[m]")).ravel()
        heat = Trace(HEAT_DEMAND, spec, starts, step, np.zeros(len(starts)), air.source, air.utc)
        return _dated({HEAT_DEMAND: heat, **traces}, by_days, context)
    if (chosen := next((each for each in by_days if AIR_TEMPERATURE in each.series), None)) is None:
        return None
    nothing = Series(HEAT_DEMAND, spec, np.zeros(len(chosen.timeline)), (source,))
    return _by_days([*by_days, replace(chosen, series={HEAT_DEMAND: nothing})], traces, context.reader)


def _dated(traces: dict[str, Trace], by_days: Sequence[Demand], context: Context) -> Demand | None:
    heat, reader, has_site_clock = traces[HEAT_DEMAND], context.reader, bool(context.settings.time_zone)
    for left in (series for demand in by_days for name, series in demand.series.items() if name not in traces):
        advice = f"The heat demand is a dated series, so {left.name} must be one too. Give it as one, or clear it here."
        reader.findings.refuse(left.source(), advice)
    series = {
        name: found
        for name, trace in traces.items()
        if (found := aligned(trace, heat, reader.findings, has_site_clock))
    }
    return Demand(timeline_of(heat, reader.findings), series) if len(series) == len(traces) else None


def _by_days(given: Sequence[Demand], traces: dict[str, Trace], reader: CellReader) -> Demand | None:
    chosen = next((demand for demand in reversed(given) if HEAT_DEMAND in demand.series), None)
    if chosen is None:
        return None
    for trace in traces.values():
        reader.findings.refuse(trace.source, f"{trace.name} is a dated series, so the heat demand must be one too.")
    series: dict[str, Series] = {}
    for demand in given:
        days = [[plain(cycle.name) for cycle in each.timeline.cycles] for each in (demand, chosen)]
        if days[0] == days[1] and np.array_equal(demand.timeline.hours, chosen.timeline.hours):
            series |= demand.series
            continue
        for left in (each for name, each in demand.series.items() if name not in chosen.series):
            reader.findings.refuse(left.source(), f"{left.name} must have the same days and times as the heat demand.")
    return replace(chosen, series=series)
