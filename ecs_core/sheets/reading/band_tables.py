"""Finds the tables of the Demand sheet: their titles, seasons, bands and footers. No number is read here."""

from __future__ import annotations

import re
from dataclasses import dataclass, field

from ecs_core.case.fields import Input, Spec
from ecs_core.case.measures import HOURS_A_DAY, MONEY, Measure, measure
from ecs_core.case.problems import plain, tidy, unknown
from ecs_core.cells.grid import Cell, Grid
from ecs_core.cells.labels import SeriesLabels, is_notes, report_unread
from ecs_core.cells.reader import CellReader, Use, is_date
from ecs_core.cells.times import read_days, read_hours
from ecs_core.sheets.reading.demand import DAYS_A_YEAR

BAND_HOURS = Spec("Hours", "h", "The length of this band. A day's bands add up to 24.", high=HOURS_A_DAY, positive=True)
_MONTHS = Spec("Months", "", "Optional: this season's months, such as Dec-Feb, for tariffs that go by month.")
DAYS = Input("", float, DAYS_A_YEAR, None, False)
_FOOTERS = {"baseload": "baseload", "peak": "peak", "months": "months"}
_FOOTERS |= dict.fromkeys(("days", "noofdays", "numberofdays", "daysayear"), "days")
_BAND = Input("", str, Spec("Band", "", "Its times, or a name."), None, False)
_A_BAND = re.compile(r"\s*(?:/|\ba |\bper )\s*(?:band|step)\b", re.IGNORECASE)
_HOURS_HEADERS = ("hours", "hoursh", "h", "")
_ANY_DAY = ("timeband", "timebands", "band", "bands")


@dataclass
class BandTable:
    name: str
    spec: Spec
    typed_in: Measure
    corner: Cell
    hours_column: int
    seasons: dict[str, Cell]
    bands: list[Cell] = field(default_factory=list)
    footers: dict[str, int] = field(default_factory=dict)
    last_row: int = 0

    @property
    def day_type(self) -> str:
        return "" if plain(self.corner.text) in _ANY_DAY else self.corner.text

    def at(self, row: int, season: str) -> Cell:
        return self.corner.grid.cell(row, self.seasons[season].column)

    def footer(self, name: str, season: str) -> Cell | None:
        cell = self.at(self.footers[name], season) if name in self.footers else None
        return None if cell is None or cell.is_blank else cell

    @property
    def is_energy(self) -> bool:
        """Whether each band gives the energy of its hours on one day, in place of their mean power."""
        return self.typed_in.unit == "MWh"

    def hours_of(self, band: Cell) -> Cell:
        return band.grid.cell(band.row, self.hours_column)

    def has(self, season: str) -> bool:
        return season in self.seasons and any(not self.at(band.row, season).is_blank for band in self.bands)


def find_tables(grid: Grid, labels: SeriesLabels, reader: CellReader) -> list[BandTable]:
    tables: list[BandTable] = []
    taken: set[Cell] = set()
    for corner in grid.filled():
        if corner in taken or not _is_corner(corner):
            continue
        headers = _headers(corner)
        if table := _table(corner, headers, tables, labels, reader):
            tables.append(table)
        rows = range(corner.row, (table.last_row if table else _last_row(corner)) + 1)
        for header in (corner, *headers):
            reader.note(Use.HEADER, header)
            taken.update(grid.cell(row, header.column) for row in rows)
    if stray := next((cell for cell in grid.filled() if isinstance(cell.value, float) and cell not in taken), None):
        reader.findings.note(stray.source, "This number is in no table, so it is not read.")
    return tables


def _is_corner(cell: Cell) -> bool:
    """Whether a table's header begins here."""
    beside = [cell.moved(columns=1), cell.moved(columns=2)]
    if not isinstance(cell.value, str) or not any(isinstance(each.value, str) for each in beside):
        return False
    names_a_day = plain(cell.text) in _ANY_DAY or read_days(cell.text) is not None
    return names_a_day or plain(beside[0].text) == "hours"


def _headers(corner: Cell) -> list[Cell]:
    # The prescribed weekend table has no header over its hours.
    headers = [corner.moved(columns=1)]
    while not (cell := headers[-1].moved(columns=1)).is_blank:
        headers.append(cell)
    return headers


def _table(
    corner: Cell, headers: list[Cell], earlier: list[BandTable], labels: SeriesLabels, reader: CellReader
) -> BandTable | None:
    title = _title(corner, earlier, labels, reader)
    hours = next((cell for cell in headers if plain(cell.text) in _HOURS_HEADERS), None)
    if hours is None:
        reader.findings.refuse(corner.source, 'This table needs a column headed "hours".')
    if hours is None or title is None:
        return None
    seasons: dict[str, Cell] = {}
    for cell in headers:
        if tidy(cell.text) in seasons:
            reader.findings.refuse(cell.source, f'This table has the season "{cell.text}" twice.')
        elif cell != hours and not is_notes(cell.text):
            seasons[tidy(cell.text)] = cell
    table = BandTable(*title, corner, hours.column, seasons, last_row=corner.row)
    _sort_rows(table, reader)
    return table


def _last_row(corner: Cell) -> int:
    row = corner.row
    while not corner.grid.cell(row + 1, corner.column).is_blank:
        row += 1
    return row


def _title(
    corner: Cell, earlier: list[BandTable], labels: SeriesLabels, reader: CellReader
) -> tuple[str, Spec, Measure] | None:
    """The name, Spec and unit in a table's title. A table with no title, right under another, takes that one's."""
    above = next((table for table in reversed(earlier) if table.corner.column == corner.column), None)
    floor = above.last_row if above else -1
    texts = [
        cell
        for row in range(corner.row - 1, floor, -1)
        for column in (corner.column, corner.column + 1, corner.column + 2)
        if isinstance((cell := corner.grid.cell(row, column)).value, str) and not cell.is_blank
    ]
    for cell in texts:
        if match := labels.match(_A_BAND.sub("", cell.text)):
            (name, spec), unit = match
            reader.note(Use.TITLE, cell)
            if spec.unit and not unit:
                reader.findings.refuse(
                    cell.source,
                    f'State the unit of this table, as in "{cell.text}, {spec.unit.replace(MONEY, reader.currency)}".',
                )
            if spec.measure.unit == "MW" and (energy := measure(unit or "")) and energy.unit == "MWh":
                reader.measures.setdefault(spec, []).append(energy)
                return name, spec, energy
            return name, spec, reader.stated_measure(spec, unit, cell)
    if above and not texts:
        return above.name, above.spec, above.typed_in
    if texts and not labels.near_miss(texts[0].text):
        report_unread(texts[0], f'The table "{texts[0].text}" is not read: nothing refers to it.', reader.findings)
    elif texts:
        reader.findings.refuse(texts[0].source, unknown("series", texts[0].text, labels.known))
    elif not reader.findings.mentions(corner.grid.name):
        reader.findings.refuse(corner.source, 'This table needs a title above it, such as "Thermal, MW".')
    return None


def _sort_rows(table: BandTable, reader: CellReader) -> None:
    """Sort the rows under a header into bands and footers."""
    grid, refuse = table.corner.grid, reader.findings.refuse
    value = Input("", float, table.spec, None, False)
    kinds = {"days": DAYS, "months": Input("", str, _MONTHS, None, False)}
    for row in range(table.corner.row + 1, len(grid.rows)):
        label = grid.cell(row, table.corner.column)
        hours, cells = table.hours_of(label), [table.at(row, season) for season in table.seasons]
        is_empty = all(cell.is_blank for cell in (hours, *cells))
        if label.is_blank and is_empty:
            continue
        if footer := _FOOTERS.get(plain(label.text)):
            # A band may be called Peak too, and then it has hours.
            footer = None if footer in ("peak", "baseload") and isinstance(hours.value, float) else footer
        is_next_header = _is_corner(label) and not hours.text[:1].isdigit()
        is_next_title = is_empty and not read_hours(label.text)
        if footer:
            if table.footers.setdefault(footer, row) != row:
                refuse(label.source, f'This table has two rows called "{label.text}".')
            reader.note(Use.LABEL, label)
        elif is_next_header or is_next_title:
            break
        elif table.footers and hours.is_blank:
            refuse(label.source, unknown("row", label.text, ("Baseload", "Peak", "Days", "Months")))
        else:
            if is_date(label):
                refuse(label.source, "Excel has made a date or time of this. Type it in full, as in 05:00-09:00.")
            table.bands.append(label)
            reader.note(Use.ENTRY, label, declared=_BAND)
            reader.note(Use.ENTRY, hours, declared=Input("", float, BAND_HOURS, None, False))
        for cell in cells:
            reader.note(Use.ENTRY, cell, declared=kinds.get(footer or "", value))
        table.last_row = row
