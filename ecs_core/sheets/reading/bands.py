"""The Demand sheet as a timeline and its series."""

from __future__ import annotations

import numpy as np

from ecs_core.case.calendar import EVERY_DAY
from ecs_core.case.fields import Input
from ecs_core.case.measures import HOURS_A_DAY
from ecs_core.case.problems import Source, plain
from ecs_core.case.series import HEAT_DEMAND, Series
from ecs_core.case.timeline import Cycle, Form, Timeline
from ecs_core.cells import sizes
from ecs_core.cells.grid import Cell, Grid
from ecs_core.cells.labels import SeriesLabels
from ecs_core.cells.reader import CellReader
from ecs_core.cells.times import read_days, read_hours, read_months
from ecs_core.sheets.reading.band_tables import BAND_HOURS, DAYS, BandTable, find_tables
from ecs_core.sheets.reading.demand import DAYS_A_YEAR, Demand

# A day is a column of a heat demand table, which holds one season of one kind of day.
_Day = tuple[BandTable, str]
_MOST_WEEKS_A_YEAR = 53


def read_bands(grid: Grid, labels: SeriesLabels, reader: CellReader) -> Demand | None:
    """Read the Demand sheet. Return None if it has no heat demand, or one whose days and bands cannot be made out."""
    findings = reader.findings
    sizes.check_size(Source(grid.name), sum(map(len, grid.rows)), sizes.MOST_TYPICAL_STEPS, "cells")
    tables = find_tables(grid, labels, reader)
    is_laid_out = not findings.mentions(grid.name)
    days = _days_with_demand(tables, reader)
    if not days:
        return None
    timeline = _timeline(days, reader)
    filled = [table for table in tables if any(map(table.has, table.seasons))]
    names = dict.fromkeys(table.name for table in filled)
    found = [_series([table for table in filled if table.name == name], days, reader) for name in names]
    peaks = [peak for table in filled for season in table.seasons if (peak := _extremes(table, season, reader))]
    if not (is_laid_out and all(found) and timeline.hours_a_year.all()):
        return None
    peak = max(peaks, key=lambda peak: peak[0], default=(0.0, Source()))
    return Demand(timeline, {each.name: each for each in found if each}, *peak, findings.mentions(grid.name))


def _days_with_demand(tables: list[BandTable], reader: CellReader) -> list[_Day]:
    days = [(table, season) for table in tables if table.name == HEAT_DEMAND for season in table.seasons]
    for table, season in days:
        count = table.footer("days", season)
        if count and count.text != "0" and not table.has(season):
            reader.findings.refuse(count.source, "These days have no demand. Fill in their bands, or clear this cell.")
    return [(table, season) for table, season in days if table.has(season)]


def _timeline(days: list[_Day], reader: CellReader) -> Timeline:
    times = [_band_times(table, reader) for table, _ in days]
    return Timeline(
        Form.BANDS,
        _cycles(days, reader),
        cycle=np.repeat(np.arange(len(days)), [len(table.bands) for table, _ in days]),
        hours=np.concatenate([hours for hours, _ in times]),
        clock_h=np.concatenate([starts for _, starts in times]),
        labels=tuple(band.text for table, _ in days for band in table.bands),
        sources=tuple(table.hours_of(band).source for table, _ in days for band in table.bands),
    )


def _band_times(table: BandTable, reader: CellReader) -> tuple[list[float], list[float]]:
    """The length of each band, and the time at which it begins."""
    cells = [table.hours_of(band) for band in table.bands]
    read = [reader.required_number(cell, BAND_HOURS, BAND_HOURS.measure) for cell in cells]
    hours = [length or 0.0 for length in read]
    spans = [read_hours(band.text) for band in table.bands]
    starts = [span[0][0] if span and len(span) == 1 else np.nan for span in spans]
    for band in table.bands:
        if band.is_blank:
            reader.findings.refuse(band.source, "This band needs its times or a name.")
    if None in read:
        return hours, starts
    if abs(sum(hours) - HOURS_A_DAY) > 1e-6:
        reader.findings.refuse(_hours_range(table), f"The hours of these bands add up to {sum(hours):g}, not 24.")
    elif not np.isnan(starts).any():
        for position, cell in enumerate(cells):
            following = (position + 1) % len(cells)
            gap = (starts[position] + hours[position] - starts[following]) % HOURS_A_DAY
            if min(gap, HOURS_A_DAY - gap) > 1e-6:
                this, then = table.bands[position].text, table.bands[following].text
                reader.findings.refuse(cell.source, f'{hours[position]:g} hours from "{this}" do not lead to "{then}".')
    return hours, starts


def _cycles(days: list[_Day], reader: CellReader) -> tuple[Cycle, ...]:
    counts = [_count(table, season, reader) for table, season in days]
    one_kind = len({plain(table.day_type) for table, _ in days}) == 1
    cycles = []
    for (table, season), (count, source) in zip(days, counts, strict=True):
        days_of_week = read_days(table.day_type) or EVERY_DAY
        # More week days than a year has must stand for the weekends too.
        if one_kind and sum(count for count, _ in counts) > _MOST_WEEKS_A_YEAR * len(days_of_week):
            days_of_week = EVERY_DAY
        name = table.seasons[season].text
        title = name if one_kind else f"{name} {table.day_type}".strip()
        months = _months(season, [table for table, other in days if other == season], reader)
        cycles.append(Cycle(title, count, source, name, table.day_type, days_of_week, months))
    return tuple(cycles)


def _count(table: BandTable, season: str, reader: CellReader) -> tuple[float, Source]:
    """How often a day occurs, and the cell that says so. The count is 0 if it is refused."""
    if "days" not in table.footers:
        advice = 'This table needs a "Days" row: how many such days each season has.'
        reader.findings.refuse(table.corner.source, advice)
        return 0.0, table.corner.source
    cell = table.at(table.footers["days"], season)
    count = reader.required_number(cell, DAYS_A_YEAR, DAYS_A_YEAR.measure)
    if count == 0:
        reader.findings.refuse(cell.source, "This day never occurs. Give it some days, or clear its column.")
    return count or 0.0, cell.source


def _months(season: str, tables: list[BandTable], reader: CellReader) -> frozenset[int] | None:
    """A season's months need be given with only one kind of day."""
    cells = [cell for table in tables if (cell := table.footer("months", season))]
    given = [read_months(cell.text) for cell in cells]
    for cell, months in zip(cells, given, strict=True):
        if months is None:
            reader.findings.refuse(cell.source, f'"{cell.text}" is not a list of months, such as Dec-Feb.')
        elif given[0] not in (None, months):
            reader.findings.refuse(cell.source, f"This season has other months at {cells[0].source}.")
    return given[0] if given else None


def _serves(table: BandTable, heat: BandTable) -> bool:
    """Whether a table is for a heat table's kind of day. Other series may have one table for every kind."""
    days = read_days(table.day_type)
    if plain(table.day_type) == plain(heat.day_type) or (days and days == read_days(heat.day_type)):
        return True
    return table.name != HEAT_DEMAND and (not table.day_type or days == EVERY_DAY)


def _series(tables: list[BandTable], days: list[_Day], reader: CellReader) -> Series | None:
    """One series, from the tables that match the heat demand's day for day and band for band."""
    first, refuse = tables[0], reader.findings.refuse
    cells, divisors = [], []
    for table in tables:
        for season in filter(table.has, table.seasons):
            if not any(season == wanted and _serves(table, heat) for heat, wanted in days):
                refuse(table.seasons[season].source, "The heat demand has no such season for this kind of day.")
    for heat, season in days:
        matches = [table for table in tables if table.has(season) and _serves(table, heat)]
        if len(matches) != 1:
            day = f"{heat.seasons[season].text} {heat.day_type}".strip()
            where = (matches[-1] if matches else first).corner.source
            refuse(where, f"{first.name} is {'given twice' if matches else 'missing'} for {day}.")
            return None
        table = matches[0]
        if not _same_bands(table, heat):
            refuse(table.corner.source, f"This table needs the same bands as that at {heat.corner.source}.")
            return None
        _check_repeats(table, heat, season, reader)
        cells += [(table.at(band.row, season), table) for band in table.bands]
        divisors += _divisors(table, heat, reader)
    values = [reader.required_number(cell, table.spec, table.typed_in) or 0.0 for cell, table in cells]
    return Series(first.name, first.spec, np.array(values) / divisors, tuple(cell.source for cell, _ in cells))


def _divisors(table: BandTable, heat: BandTable, reader: CellReader) -> list[float]:
    """The divisors that turn a table's numbers into means: the hours of each band for energy, and otherwise 1."""
    if not table.is_energy:
        return [1.0] * len(table.bands)
    return [length or 1.0 for length in _band_times(heat, reader)[0]]


def _same_bands(table: BandTable, heat: BandTable) -> bool:
    def starts(of: BandTable) -> list[object]:
        return [spans[0][0] if (spans := read_hours(band.text)) else plain(band.text) for band in of.bands]

    return starts(table) == starts(heat)


def _check_repeats(table: BandTable, heat: BandTable, season: str, reader: CellReader) -> None:
    """Hours and days need only be given with the heat demand. Where they are given again, they must agree."""
    pairs = [(table.footer("days", season), heat.footer("days", season))]
    pairs += [(table.hours_of(mine), heat.hours_of(its)) for mine, its in zip(table.bands, heat.bands, strict=True)]
    for again, first in pairs:
        if again is None or first is None or again == first:
            continue
        numbers = [reader.read(cell, DAYS, DAYS_A_YEAR.measure) for cell in (again, first)]
        if None not in numbers and numbers[0] != numbers[1] and not _is_refused(first, heat, reader):
            reader.findings.refuse(again.source, f"This differs from the heat demand's table, at {first.source}.")
    if table is not heat and (months := table.footer("months", season)):
        _months(season, [heat, table], reader)
        if not heat.footer("months", season):
            reader.findings.note(months.source, "Months are read only from the tables of the heat demand.")


def _is_refused(cell: Cell, table: BandTable, reader: CellReader) -> bool:
    """Whether a cell has been refused, by itself or as one of the hours that do not add up to 24."""
    in_hours = cell.column == table.hours_column and reader.findings.mentions(_hours_range(table))
    return in_hours or reader.findings.mentions(cell.source)


def _hours_range(table: BandTable) -> Source:
    first, last = table.hours_of(table.bands[0]).source, table.hours_of(table.bands[-1]).source
    return Source(first.sheet, f"{first.cell}:{last.cell}")


def _extremes(table: BandTable, season: str, reader: CellReader) -> tuple[float, Source] | None:
    """Check a season's peak and baseload against its bands. Returns the peak, if it is one of heat."""
    if not table.has(season):
        return None
    if table.is_energy:
        for power in filter(None, (table.footer("baseload", season), table.footer("peak", season))):
            reader.findings.refuse(
                power.source, "This is power, and the table is in energy. Give the table in kW or MW."
            )
        return None
    number = Input("", float, table.spec, None, False)
    read = [reader.read(table.at(band.row, season), number, table.typed_in) for band in table.bands]
    means = [mean for mean in read if mean]
    found = {}
    for name in ("baseload", "peak"):
        cell = table.footer(name, season)
        if cell and (value := reader.required_number(cell, table.spec, table.typed_in)) is not None:
            found[name] = (value, cell.source)
    if means and "baseload" in found and found["baseload"][0] > min(means) > 0:
        reader.findings.note(found["baseload"][1], "The baseload is above the mean of one of its bands.")
    if means and "peak" in found and found["peak"][0] < max(means):
        doubt = "The peak is below the mean of one of its bands, and the higher is used."
        reader.findings.ask(found["peak"][1], doubt, "One of the two may be in another unit.")
    return found.get("peak") if table.name == HEAT_DEMAND else None
