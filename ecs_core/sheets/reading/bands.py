"""The Demand sheet: tables of time bands by season, one for each kind of day and each series."""

from __future__ import annotations

from dataclasses import dataclass, field

import numpy as np

from ecs_core.case.calendar import EVERY_DAY
from ecs_core.case.fields import Input, Spec
from ecs_core.case.measures import HOURS_A_DAY, MONEY, Measure
from ecs_core.case.problems import Source, plain, tidy, unknown
from ecs_core.case.series import HEAT_DEMAND, Series
from ecs_core.case.timeline import Cycle, Form, Timeline
from ecs_core.sheets.grid import Cell, Grid
from ecs_core.sheets.reading.cells import CellReader, Use
from ecs_core.sheets.reading.demand import DAYS_A_YEAR, Demand, SeriesLabels
from ecs_core.sheets.reading.labels import is_notes
from ecs_core.sheets.reading.times import read_days, read_hours, read_months

_HOURS = Spec("Hours", "h", "The length of this band. A day's bands add up to 24.", high=HOURS_A_DAY, positive=True)
_MONTHS = Spec("Months", "", "Optional: this season's months, such as Dec-Feb, for tariffs that go by month.")
_DAYS = Input("", float, DAYS_A_YEAR, None, False)
_FOOTERS = {"baseload": "baseload", "peak": "peak", "months": "months"}
_FOOTERS |= dict.fromkeys(("days", "noofdays", "numberofdays", "daysayear"), "days")
_ANY_DAY = ("timeband", "timebands", "band", "bands")


@dataclass
class _Table:
    name: str
    spec: Spec
    typed_in: Measure
    corner: Cell
    hours_column: int
    seasons: dict[str, Cell]
    bands: list[Cell] = field(default_factory=list)
    footers: dict[str, int] = field(default_factory=dict)

    @property
    def day_type(self) -> str:
        return "" if plain(self.corner.text) in _ANY_DAY else self.corner.text

    def at(self, row: int, season: str) -> Cell:
        return self.corner.grid.cell(row, self.seasons[season].column)

    def footer(self, name: str, season: str) -> Cell | None:
        cell = self.at(self.footers[name], season) if name in self.footers else None
        return None if cell is None or cell.is_blank else cell

    def has(self, season: str) -> bool:
        return season in self.seasons and any(not self.at(band.row, season).is_blank for band in self.bands)


def read_bands(grid: Grid, labels: SeriesLabels, reader: CellReader) -> Demand | None:
    """None if the sheet holds no heat demand, or one that cannot be used."""
    known_errors = len(reader.findings.errors)
    tables = _find_tables(grid, labels, reader)
    days = [(table, season) for table in tables if table.name == HEAT_DEMAND for season in table.seasons]
    for table, season in days:
        if not table.has(season) and (count := table.footer("days", season)) and count.text != "0":
            reader.findings.refuse(count.source, "These days have no demand. Fill in their bands, or clear this cell.")
    days = [(table, season) for table, season in days if table.has(season)]
    if not days:
        return None
    bands = {id(table): _band_times(table, reader) for table, _ in days}
    one_kind = len({plain(table.day_type) for table, _ in days}) == 1
    cycles = tuple(_cycle(table, season, one_kind, reader) for table, season in days)
    timeline = Timeline(
        Form.BANDS,
        cycles,
        cycle=np.repeat(np.arange(len(days)), [len(table.bands) for table, _ in days]),
        hours=np.concatenate([bands[id(table)][0] for table, _ in days]),
        clock_h=np.concatenate([bands[id(table)][1] for table, _ in days]),
        labels=tuple(band.text for table, _ in days for band in table.bands),
        sources=tuple(grid.cell(band.row, table.hours_column).source for table, _ in days for band in table.bands),
    )
    series = {}
    for name in dict.fromkeys(table.name for table in tables if any(map(table.has, table.seasons))):
        if found := _series([table for table in tables if table.name == name], days, reader):
            series[name] = found
    peaks = [peak for table in tables for season in table.seasons if (peak := _extremes(table, season, reader))]
    if len(reader.findings.errors) > known_errors:
        return None
    return Demand(timeline, series, *max(peaks, key=lambda peak: peak[0], default=(0.0, Source())))


def _is_corner(cell: Cell) -> bool:
    if not isinstance(cell.value, str) or not any(isinstance(cell.moved(columns=c).value, str) for c in (1, 2)):
        return False
    return bool(plain(cell.text) in _ANY_DAY or read_days(cell.text) or plain(cell.moved(columns=1).text) == "hours")


def _find_tables(grid: Grid, labels: SeriesLabels, reader: CellReader) -> list[_Table]:
    tables: list[_Table] = []
    taken: set[tuple[int, int]] = set()
    for corner in grid.filled():
        if (corner.row, corner.column) in taken or not _is_corner(corner):
            continue
        headers: list[Cell] = []
        while not (cell := corner.moved(columns=len(headers) + 1)).is_blank or not headers:
            headers.append(cell)
        hours = next((cell for cell in headers if plain(cell.text) in ("hours", "hoursh", "h", "")), None)
        title = _title(corner, tables, labels, reader)
        if hours is None:
            reader.findings.refuse(corner.source, 'This table needs a column headed "hours".')
        seasons: dict[str, Cell] = {}
        for cell in headers:
            if cell is not hours and not is_notes(cell.text) and seasons.setdefault(tidy(cell.text), cell) is not cell:
                reader.findings.refuse(cell.source, f'This table has the season "{cell.text}" twice.')
        table = _Table(*title, corner, hours.column, seasons) if title and hours else None
        last_row = _read_rows(table, reader) if table else _last_row(corner)
        taken.update((row, cell.column) for row in range(corner.row, last_row + 1) for cell in (corner, *headers))
        tables += [table] if table else []
        for cell in (corner, *headers):
            reader.note(Use.HEADER, cell)
    stray = next((c for c in grid.filled() if isinstance(c.value, float) and (c.row, c.column) not in taken), None)
    if stray:
        reader.findings.warn(stray.source, "This number is in no table, so it is not read.")
    return tables


def _last_row(corner: Cell) -> int:
    row = corner.row
    while not corner.grid.cell(row + 1, corner.column).is_blank:
        row += 1
    return row


def _title(
    corner: Cell, earlier: list[_Table], labels: SeriesLabels, reader: CellReader
) -> tuple[str, Spec, Measure] | None:
    """The series named above a table; or, right under another table, that one's."""
    above = next((table for table in reversed(earlier) if table.corner.column == corner.column), None)
    floor = max([above.corner.row, *(b.row for b in above.bands), *above.footers.values()]) if above else -1
    texts = [
        cell
        for row in range(corner.row - 1, floor, -1)
        for column in (corner.column, corner.column + 1, corner.column + 2)
        if isinstance((cell := corner.grid.cell(row, column)).value, str) and not cell.is_blank
    ]
    for cell in texts:
        if match := labels.match(cell.text):
            (name, spec), unit = match
            reader.note(Use.TITLE, cell)
            if spec.unit and not unit:
                reader.findings.refuse(
                    cell.source,
                    f'State the unit of this table, as in "{cell.text}, {spec.unit.replace(MONEY, reader.currency)}".',
                )
            return name, spec, reader.stated_measure(spec, unit, cell)
    if above and not texts:
        return above.name, above.spec, above.typed_in
    if texts and not labels.near_miss(texts[0].text):
        reader.findings.warn(texts[0].source, f'The table "{texts[0].text}" is not read: nothing refers to it.')
    elif texts:
        reader.findings.refuse(texts[0].source, unknown("series", texts[0].text, labels.known))
    elif not reader.findings.mentions(corner.grid.name):
        reader.findings.refuse(corner.source, 'This table needs a title above it, such as "Thermal, MW".')
    return None


def _read_rows(table: _Table, reader: CellReader) -> int:
    """Sort the rows under a header into bands and footers. Returns the last of them."""
    grid, last_row = table.corner.grid, table.corner.row
    value = Input("", float, table.spec, None, False)
    kinds = {"days": _DAYS, "months": Input("", str, _MONTHS, None, False)}
    for row in range(table.corner.row + 1, len(grid.rows)):
        label, hours = grid.cell(row, table.corner.column), grid.cell(row, table.hours_column)
        cells = [table.at(row, season) for season in table.seasons]
        footer = _FOOTERS.get(plain(label.text))
        is_empty = hours.is_blank and all(cell.is_blank for cell in cells)
        if label.is_blank and is_empty:
            continue
        if not footer and (
            (_is_corner(label) and not hours.text[:1].isdigit()) or (is_empty and not read_hours(label.text))
        ):
            break
        if footer:
            table.footers[footer] = row
            reader.note(Use.LABEL, label)
        elif table.footers and hours.is_blank:
            reader.findings.refuse(label.source, unknown("row", label.text, ("Baseload", "Peak", "Days", "Months")))
        else:
            table.bands.append(label)
            reader.note(
                Use.ENTRY, label, declared=Input("", str, Spec("Band", "", "Its times, or a name."), None, False)
            )
            reader.note(Use.ENTRY, hours, declared=Input("", float, _HOURS, None, False))
        for cell in cells:
            reader.note(Use.ENTRY, cell, declared=kinds.get(footer or "", value))
        last_row = row
    return last_row


def _band_times(table: _Table, reader: CellReader) -> tuple[list[float], list[float]]:
    """The length of each band, and the time at which it begins."""
    cells = [table.corner.grid.cell(band.row, table.hours_column) for band in table.bands]
    read = [reader.required_number(cell, _HOURS, _HOURS.measure) for cell in cells]
    hours = [length or 0.0 for length in read]
    spans = [read_hours(band.text) for band in table.bands]
    starts = [span[0][0] if span and len(span) == 1 else np.nan for span in spans]
    for band in table.bands:
        if band.is_blank:
            reader.findings.refuse(band.source, "This band needs its times or a name.")
    if None in read:
        return hours, starts
    if abs(sum(hours) - HOURS_A_DAY) > 1e-6:
        where = Source(cells[0].source.sheet, f"{cells[0].source.cell}:{cells[-1].source.cell}")
        reader.findings.refuse(where, f"The hours of these bands add up to {sum(hours):g}, not 24.")
    elif not np.isnan(starts).any():
        for position, cell in enumerate(cells):
            following = (position + 1) % len(cells)
            if abs((starts[position] + hours[position] - starts[following] + 12) % HOURS_A_DAY - 12) > 1e-6:
                this, then = table.bands[position].text, table.bands[following].text
                reader.findings.refuse(cell.source, f'{hours[position]:g} hours from "{this}" do not lead to "{then}".')
    return hours, starts


def _cycle(table: _Table, season: str, one_kind: bool, reader: CellReader) -> Cycle:
    name = table.seasons[season].text
    if "days" in table.footers:
        cell = table.at(table.footers["days"], season)
        days = reader.required_number(cell, DAYS_A_YEAR, DAYS_A_YEAR.measure)
        if days == 0:
            reader.findings.refuse(cell.source, "This day never occurs. Give it some days, or clear its column.")
    else:
        cell, days = table.corner, None
        reader.findings.refuse(cell.source, 'This table needs a "Days" row: how many such days each season has.')
    months_cell = table.footer("months", season)
    months = read_months(months_cell.text) if months_cell else None
    if months_cell and months is None:
        reader.findings.refuse(months_cell.source, f'"{months_cell.text}" is not a list of months, such as Dec-Feb.')
    # With one kind of day only, it stands for the whole week.
    days_of_week = EVERY_DAY if one_kind else read_days(table.day_type) or EVERY_DAY
    title = name if one_kind else f"{name} {table.day_type}".strip()
    return Cycle(title, days or 0.0, cell.source, name, table.day_type, days_of_week, months)


def _same_days(first: _Table, second: _Table) -> bool:
    days = read_days(first.day_type)
    return plain(first.day_type) == plain(second.day_type) or (bool(days) and days == read_days(second.day_type))


def _series(tables: list[_Table], days: list[tuple[_Table, str]], reader: CellReader) -> Series | None:
    """One series, from the tables that match the heat demand's day for day and band for band."""
    first, cells, refuse = tables[0], [], reader.findings.refuse
    for table in tables:
        for season in filter(table.has, table.seasons):
            if not any(season == wanted and (_same_days(table, heat) or not table.day_type) for heat, wanted in days):
                refuse(table.seasons[season].source, "The heat demand has no such season for this kind of day.")
    for heat, season in days:
        matches = [t for t in tables if t.has(season) and (_same_days(t, heat) or (t is not heat and not t.day_type))]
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
    values = [reader.required_number(cell, table.spec, table.typed_in) or 0.0 for cell, table in cells]
    return Series(first.name, first.spec, np.array(values), tuple(cell.source for cell, _ in cells))


def _same_bands(table: _Table, heat: _Table) -> bool:
    def starts(of: _Table) -> list[object]:
        return [spans[0][0] if (spans := read_hours(band.text)) else plain(band.text) for band in of.bands]

    return starts(table) == starts(heat)


def _check_repeats(table: _Table, heat: _Table, season: str, reader: CellReader) -> None:
    """Hours and days need only be given with the heat demand. Where they are given again, they must agree."""
    grid = table.corner.grid
    pairs: list[tuple[Cell | None, Cell | None]] = [(table.footer("days", season), heat.footer("days", season))]
    for mine, theirs in zip(table.bands, heat.bands, strict=True):
        pairs.append((grid.cell(mine.row, table.hours_column), grid.cell(theirs.row, heat.hours_column)))
    for again, first in pairs:
        if again and first:
            numbers = [reader.read(cell, _DAYS, DAYS_A_YEAR.measure) for cell in (again, first)]
            if None not in numbers and numbers[0] != numbers[1]:
                reader.findings.refuse(again.source, f"This differs from the heat demand's table, at {first.source}.")


def _extremes(table: _Table, season: str, reader: CellReader) -> tuple[float, Source] | None:
    """Check a season's peak and baseload against its bands. Returns the peak, if it is one of heat."""
    if not table.has(season):
        return None
    number = Input("", float, table.spec, None, False)
    means = [mean for band in table.bands if (mean := reader.read(table.at(band.row, season), number, table.typed_in))]
    found = {}
    for name in ("baseload", "peak"):
        cell = table.footer(name, season)
        if cell and (value := reader.required_number(cell, table.spec, table.typed_in)) is not None:
            found[name] = (value, cell.source)
    if means and "baseload" in found and found["baseload"][0] > min(means) > 0:
        reader.findings.warn(found["baseload"][1], "The baseload is above the mean of one of its bands.")
    if means and "peak" in found and found["peak"][0] < max(means):
        reader.findings.warn(found["peak"][1], "The peak is below the mean of one of its bands. The higher is used.")
    return found.get("peak") if table.name == HEAT_DEMAND else None
