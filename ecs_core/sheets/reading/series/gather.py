"""The timeline and every series of a study, from wherever each is given."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ecs_core.case.fields import Spec
from ecs_core.case.measures import MONEY
from ecs_core.case.problems import Source, plain, unknown
from ecs_core.case.series import HEAT_DEMAND, Series
from ecs_core.estimate.traces import Trace, aligned, timeline_of
from ecs_core.sheets import names
from ecs_core.sheets.grid import Book, Cell
from ecs_core.sheets.reading.bands import read_bands
from ecs_core.sheets.reading.cells import CellReader
from ecs_core.sheets.reading.demand import Demand, SeriesLabels
from ecs_core.sheets.reading.labels import is_notes, splits
from ecs_core.sheets.reading.series.columns import Column, SeriesTable, find_table
from ecs_core.sheets.reading.series.dated import read_traces
from ecs_core.sheets.reading.series.requests import SeriesFile
from ecs_core.sheets.reading.series.typical_days import has_typical_days, own_headers, read_typical_days


def read_demand(book: Book, files: Sequence[SeriesFile], labels: SeriesLabels, reader: CellReader) -> Demand | None:
    """A file's series replace the workbook's. The heat demand decides the timeline."""
    findings, known = reader.findings, len(reader.findings.errors)
    band_grid, sheet = book.grid(names.DEMAND), book.grid(names.SERIES)
    by_days = [read_bands(band_grid, labels, reader)] if band_grid else []
    traces: dict[str, Trace] = {}
    for request in [*([SeriesFile(sheet)] if sheet else []), *files]:
        table = find_table(request.grid, reader)
        if table is None:
            if request.grid is not sheet and not findings.mentions(request.grid.name):
                findings.refuse(Source(request.grid.name), "This file holds no series.")
            continue
        columns = _columns(table, request, labels, reader)
        if request.grid is sheet and by_days and by_days[0] and any(each.name == HEAT_DEMAND for each in columns):
            findings.refuse(
                table.time.source, f"The heat demand is also on the {names.DEMAND} sheet. Clear one of the two."
            )
        if has_typical_days(table):
            by_days.append(read_typical_days(table, columns, reader))
        else:
            traces |= {trace.name: trace for trace in read_traces(table, columns, reader)}
    given = [demand for demand in by_days if demand]
    demand = _dated(traces, given, reader) if HEAT_DEMAND in traces else _by_days(given, traces, reader)
    if demand is None and len(findings.errors) == known and (grid := band_grid or sheet):
        where = 'the table "Thermal, MW"' if band_grid else f'a column "{HEAT_DEMAND} [kW]"'
        findings.refuse(Source(grid.name, "A1"), f"There is no heat demand. Fill in {where}.")
    return demand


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


def _columns(table: SeriesTable, request: SeriesFile, labels: SeriesLabels, reader: CellReader) -> list[Column]:
    findings = reader.findings
    headers = [cell for cell in table.headers if cell != table.time and cell not in own_headers(table)]
    if request.name is not None:
        return _named_column(headers, request, request.name, labels, reader)
    if request.column is not None:
        headers = _headed(headers, request, reader)
    columns: dict[str, Column] = {}
    for header in headers:
        if match := labels.match(header.text):
            (name, _), unit = match
            if name in columns:
                findings.refuse(header.source, f"This repeats the column at {columns[name].header.source}.")
            columns[name] = _column(match[0], header, unit, reader)
        elif guess := labels.near_miss(header.text):
            findings.refuse(header.source, f'There is no series "{header.text}". Did you mean "{guess}"?')
        elif not is_notes(header.text):
            findings.warn(header.source, f'The column "{header.text}" is not read: it names no series that is in use.')
    if headers and not columns and not findings.mentions(table.grid.name):
        advice = f'No header names a series. Rename one, or say which is which: "{HEAT_DEMAND}=FILE#{headers[0].text}".'
        findings.refuse(headers[0].source, advice)
    return list(columns.values())


def _headed(headers: Sequence[Cell], request: SeriesFile, reader: CellReader) -> list[Cell]:
    """The header that a request names, with or without its unit."""
    wanted = plain(request.column or "")
    exact = [cell for cell in headers if plain(cell.text) == wanted]
    found = exact or [
        cell for cell in headers if not wanted or wanted in (plain(label) for label, _ in splits(cell.text))
    ]
    if len(found) != 1:
        texts = [cell.text for cell in found or headers]
        several = f"Say which column is meant, after a #. Choose from: {', '.join(texts)}."
        reader.findings.refuse(
            Source(request.grid.name), several if found else unknown("column", request.column or "", texts)
        )
    return found if len(found) == 1 else []


def _named_column(
    headers: Sequence[Cell], request: SeriesFile, name: str, labels: SeriesLabels, reader: CellReader
) -> list[Column]:
    match = labels.match(name)
    if match is None:
        reader.findings.refuse(Source(request.grid.name), unknown("series", name, labels.known))
        return []
    return [
        _column(match[0], header, match[1] or next((unit for _, unit in splits(header.text) if unit), None), reader)
        for header in _headed(headers, request, reader)
    ]


def _column(meaning: tuple[str, Spec], header: Cell, unit: str | None, reader: CellReader) -> Column:
    name, spec = meaning
    if spec.unit and not unit:
        example = f"{name} [{spec.unit.replace(MONEY, reader.currency)}]"
        reader.findings.refuse(header.source, f'State the unit of this column, as in "{example}".')
    return Column(name, spec, header, reader.stated_measure(spec, unit, header))
