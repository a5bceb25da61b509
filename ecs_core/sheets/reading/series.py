"""The timeline and every series of a study, from wherever each is given."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from dataclasses import replace
from itertools import takewhile

import numpy as np

from ecs_core.case.problems import Findings, Source, plain
from ecs_core.case.series import AIR_TEMPERATURE, HEAT_DEMAND, NAMED_SERIES, Series
from ecs_core.case.settings import Settings
from ecs_core.case.traces import Trace, aligned, stamp_text, timeline_of
from ecs_core.cells import names
from ecs_core.cells.grid import Book, Grid
from ecs_core.cells.reader import CellReader
from ecs_core.importer.calendars import USUAL_YEAR, year_of
from ecs_core.importer.clocks import stated_zone
from ecs_core.importer.dated import Wanted, read_trace
from ecs_core.importer.doubts import report_doubts
from ecs_core.importer.offers import Context, Offer
from ecs_core.importer.sheets import offers_of
from ecs_core.importer.sums import added
from ecs_core.preprocess.completion import completed
from ecs_core.sheets.reading.band_tables import find_tables
from ecs_core.sheets.reading.bands import read_bands
from ecs_core.sheets.reading.demand import Demand, SeriesLabels
from ecs_core.sheets.reading.series_requests import SeriesFile, own_sheet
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
    context = Context(labels, reader, (), stated_zone(settings, findings))
    offers = _from_files(files, context)
    replaced = _names([offer for offer in offers if not offer.recipe.adds])
    own = next(iter(offers_of(own_sheet(sheet), replace(context, replaced=replaced))), None) if sheet else None
    bands = _bands(band_grid, labels, reader, replaced, _names([own] if own else [])) if band_grid else None
    if own and bands and HEAT_DEMAND in _names([own]):
        advice = f"The heat demand is also on the {names.DEMAND} sheet. Clear one of the two."
        findings.refuse(own.table.header_cell(own.table.block.anchor).source, advice)
    offers = [offer for offer in (own, *offers) if offer and offer.columns]
    by_days = [read_typical_days(o.table, o.columns, reader) for o in offers if o.times is None]
    given = [demand for demand in (bands, *by_days) if demand]
    dated = [offer for offer in offers if offer.times]
    traces = _traces(dated, settings, context.zone, reader)
    is_estimated = has_buildings and not any(
        HEAT_DEMAND in each for each in (_names(dated), *(d.series for d in given))
    )
    if is_estimated and band_grid:
        _refuse_unread_bands(band_grid, labels, findings, replaced)
    if is_estimated and set(traces) == set(_names(dated)):
        demand = _without_heat(traces, given, reader)
    elif HEAT_DEMAND in _names(dated):
        demand = _dated(traces, given, reader) if set(traces) == set(_names(dated)) else None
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


def _names(offers: Sequence[Offer]) -> Collection[str]:
    return [column.name for offer in offers for column in offer.columns]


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


def _from_files(files: Sequence[SeriesFile], context: Context) -> list[Offer]:
    """A later file's series replace an earlier one's, unless it is to be added."""
    offers: list[Offer] = []
    findings = context.reader.findings
    for file in reversed(files):
        later = {column.name: column for offer in offers if not offer.recipe.adds for column in offer.columns}
        errors_before = len(findings.errors)
        own = offers_of(file, replace(context, replaced=later))
        if not own and len(findings.errors) == errors_before:
            findings.refuse(Source(file.name), "This file holds no series: no rows of figures were found in it.")
        for column in {c.name: c for offer in own for c in offer.columns if c.name in later}.values():
            advice = (
                f'To add them up, give the later one as "{column.name}+=FILE", or name both after # with + between.'
            )
            words = (
                f'"{column.title}" is not used: the later "{later[column.name].title}" replaces it as {column.name}.'
            )
            findings.ask(column.header.source, words, advice)
        offers[:0] = [replace(offer, columns=[c for c in offer.columns if c.name not in later]) for offer in own]
    return offers


def _traces(offers: Sequence[Offer], settings: Settings, zone: str | None, reader: CellReader) -> dict[str, Trace]:
    """The heat demand comes first: its dates choose among the years of the others."""
    years = (year_of(offer.times) for offer in offers if offer.times)
    study_year = settings.series_year or next(filter(None, years), USUAL_YEAR)
    wanted = Wanted(settings.series_year, study_year, zone, None, settings.completes_year, settings.fills_long_gaps)
    traces: dict[str, Trace] = {}
    for name in sorted(dict.fromkeys(_names(offers)), key=lambda each: each != HEAT_DEMAND):
        parts = [(offer, column) for offer in offers for column in offer.columns if column.name == name]
        read = list(takewhile(bool, (read_trace(offer, column, wanted, reader) for offer, column in parts)))
        if len(read) < len(parts) or (trace := added([each for each in read if each], reader.findings)) is None:
            continue
        for note in (*trace.repairs, *trace.doubts):
            reader.findings.note(trace.source, f"{name}: {note}")
        found = report_doubts(trace, reader.findings, is_city=settings.homes is not None)
        traces[name] = trace = replace(trace, doubts=(*found, *trace.doubts))
        if name == HEAT_DEMAND:
            wanted = replace(wanted, heat=trace, study_year=int(stamp_text(trace.starts[:1])[0][:4]))
    if settings.completes_year and HEAT_DEMAND in traces:
        asked_at = settings.source("completes_year")
        traces[HEAT_DEMAND] = completed(traces[HEAT_DEMAND], traces.get(AIR_TEMPERATURE), asked_at, reader.findings)
    return traces


def _without_heat(traces: dict[str, Trace], by_days: Sequence[Demand], reader: CellReader) -> Demand | None:
    """The demand of a study whose heat all comes from its buildings.

    The heat demand is 0 for now, on the steps of the air temperature. Dated steps are cut to an hour at most.
    """
    spec, source = NAMED_SERIES[HEAT_DEMAND], Source(names.BUILDINGS)
    if air := traces.get(AIR_TEMPERATURE):
        step = min(air.step_minutes, 60)
        starts = (air.starts[:, None] + np.arange(0, air.step_minutes, step).astype("timedelta64[m]")).ravel()
        heat = Trace(HEAT_DEMAND, spec, starts, step, np.zeros(len(starts)), air.source, air.utc)
        return _dated({HEAT_DEMAND: heat, **traces}, by_days, reader)
    if (chosen := next((each for each in by_days if AIR_TEMPERATURE in each.series), None)) is None:
        return None
    nothing = Series(HEAT_DEMAND, spec, np.zeros(len(chosen.timeline)), (source,))
    return _by_days([*by_days, replace(chosen, series={HEAT_DEMAND: nothing})], traces, reader)


def _dated(traces: dict[str, Trace], by_days: Sequence[Demand], reader: CellReader) -> Demand | None:
    heat = traces[HEAT_DEMAND]
    for left in (series for demand in by_days for name, series in demand.series.items() if name not in traces):
        advice = f"The heat demand is a dated series, so {left.name} must be one too. Give it as one, or clear it here."
        reader.findings.refuse(left.source(), advice)
    series = {name: found for name, trace in traces.items() if (found := aligned(trace, heat, reader.findings))}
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
