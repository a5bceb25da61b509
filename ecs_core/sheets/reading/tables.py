"""Sheets that have a header and a row for each record."""

from __future__ import annotations

from collections.abc import Collection, Mapping
from contextlib import AbstractContextManager, nullcontext
from dataclasses import dataclass
from functools import cache
from typing import Any, TypeVar

from pydantic import ValidationError

from ecs_core.case.applying import validation_message
from ecs_core.case.fields import Input, Record, inputs_of
from ecs_core.case.markets import Fuel
from ecs_core.case.measures import Measure
from ecs_core.case.plant import Store
from ecs_core.case.problems import Source
from ecs_core.cells import sizes
from ecs_core.cells.grid import Cell, Grid
from ecs_core.cells.labels import Labels, is_notes, is_of_money, splits
from ecs_core.cells.reader import CellReader, Use
from ecs_core.sheets.reading.volumes import sizes_from_volumes

AnyRecord = TypeVar("AnyRecord", bound=Record)

# This many empty rows under a table are marked ready for typing.
_SPARE_ROWS = 8
_HEADER_WITHIN_ROWS = 60
_OF_A_FUEL_UNIT = ("name", "unit", "heat_value")
_PERCENT = Measure("%", 0.01)


@dataclass(frozen=True)
class Entry:
    """Where one input of a record is typed, and in what unit."""

    cell: Cell
    typed_in: Measure


@cache
def _labels(record: Any) -> Labels[Input]:
    return Labels((declared.spec, declared) for declared in inputs_of(record).values())


def labels_of(record: type[Record]) -> Labels[Input]:
    return _labels(record)


def make_record(
    record: type[AnyRecord], entries: Mapping[str, Entry], reader: CellReader, **implied: Any
) -> AnyRecord | None:
    """A refused input is left at its default, so that the rest of the record can still be checked."""
    declared = inputs_of(record)
    entries = dict(_as_amount_or_share(declared[name], entry, entries) for name, entry in entries.items())
    cells = {name: entry.cell for name, entry in entries.items()}
    volumes = sizes_from_volumes(cells, reader) if record is Store else {}
    read: dict[str, Any] = {
        name: volumes[name] if name in volumes else reader.read(entry.cell, declared[name], entry.typed_in)
        for name, entry in entries.items()
    }
    values = {name: value for name, value in read.items() if value is not None} | implied
    sources = {name: entry.cell.source for name, entry in entries.items()}
    while not (missing := [name for name, each in declared.items() if each.required and name not in values]):
        try:
            return record(**values, sources=sources)
        except ValidationError as error:
            for each in error.errors():
                name = str(each["loc"][0])
                reader.findings.unreadable(sources[name], validation_message(each))
                values.pop(name, None)
    for name in missing:
        where = sources.get(name) or next(iter(sources.values()))
        reader.findings.unreadable(where, f'"{declared[name].spec.label}" is needed here.')
    if "name" in values:
        reader.findings.unreadable_name(values["name"])
    return None


def _as_amount_or_share(declared: Input, entry: Entry, others: Collection[str]) -> tuple[str, Entry]:
    """Some inputs are an amount or a share, whichever is typed: a Grant of 40% is no grant of 0.40."""
    cell, share = entry.cell, declared.spec.as_share
    is_percentage = cell.text.endswith("%") or "%" in cell.grid.number_format(cell.row, cell.column)
    if share and is_percentage and not cell.is_blank and share not in others:
        return share, Entry(cell, _PERCENT)
    return declared.name, entry


def read_table(
    grid: Grid, record: type[AnyRecord], reader: CellReader, skipped: Collection[int] = ()
) -> list[AnyRecord]:
    """`skipped` rows belong to something else on the sheet."""
    rows = [row for row, values in enumerate(grid.rows) if row not in skipped and any(v is not None for v in values)]
    most = sizes.MOST_LISTED if record.is_long_list else sizes.MOST_RECORDS
    sizes.check_size(Source(grid.name), len(rows), most, "filled rows")
    header_row = _header_row(grid, record, rows[:_HEADER_WITHIN_ROWS])
    if header_row is None:
        # A title and a line of help are no table. Between data sheets, any text may be a heading.
        has_numbers = any(isinstance(value, float) for row in rows for value in grid.rows[row])
        if has_numbers or (len(rows) > 2 and not skipped):
            wanted = ", ".join(each.spec.label for each in inputs_of(record).values() if each.required)
            reader.findings.unreadable(Source(grid.name, "A1"), f"No header was found. It needs the columns {wanted}.")
            reader.findings.unreadable_sheet(record.sheet)
        return []
    body = [row for row in rows if row > header_row]
    columns = _columns(grid, header_row, body, record, reader)
    if columns is None:
        return []
    depth = (body[-1] if body else header_row) - header_row + (0 if skipped else _SPARE_ROWS)
    for name, header in columns.items():
        reader.note(Use.ENTRY, header.cell.moved(rows=1), depth, inputs_of(record)[name])
    records = []
    for row in body:
        entries = {name: Entry(grid.cell(row, top.cell.column), top.typed_in) for name, top in columns.items()}
        if not all(entry.cell.is_blank for entry in entries.values()):
            hidden = {"is_hidden": True} if grid.hidden.sheet or row in grid.hidden.rows else {}
            with _by_its_own_unit(entries, reader) if issubclass(record, Fuel) else nullcontext():
                records.append(make_record(record, entries, reader, **hidden))
    return [each for each in records if each is not None]


def _by_its_own_unit(entries: Mapping[str, Entry], reader: CellReader) -> AbstractContextManager[None]:
    """A unit that is typed in a cell, as in 4.5 p/kWh, holds for that fuel alone."""
    trial = CellReader()
    trial.fuel_unit = reader.fuel_unit
    fuel = make_record(Fuel, {name: entries[name] for name in _OF_A_FUEL_UNIT if name in entries}, trial, co2=0.0)
    return reader.of_fuel(fuel.unit, fuel.mwh_each) if fuel else nullcontext()


def _header_row(grid: Grid, record: type[Record], rows: list[int]) -> int | None:
    def name_of(value: object) -> str:
        return value.strip().lower() if isinstance(value, str) else ""

    def inputs_named(row: int) -> int:
        matches = (labels_of(record).match(value) for value in grid.rows[row] if isinstance(value, str))
        return len({match[0].name for match in matches if match})

    def has_misspelt_header(row: int) -> bool:
        labels, texts = labels_of(record), (value for value in grid.rows[row] if isinstance(value, str))
        return any(labels.near_miss(text) and not labels.match(text) for text in texts)

    best = max(rows, key=inputs_named, default=None)
    if best is not None and inputs_named(best) and (inputs_named(best) > 1 or has_misspelt_header(best)):
        return best
    # A record that needs only its name may be a list under "Name".
    is_list = sum(each.required for each in inputs_of(record).values()) == 1
    return next((row for row in rows if is_list and "name" in map(name_of, grid.rows[row][:1])), None)


def _columns(
    grid: Grid, row: int, body: list[int], record: type[Record], reader: CellReader
) -> dict[str, Entry] | None:
    """The header cell and unit of each input; None if a column that every record needs is missing."""
    labels, findings = labels_of(record), reader.findings
    columns: dict[str, Entry] = {}
    meant: dict[str, Cell] = {}
    for column in range(grid.width):
        header = grid.cell(row, column)
        first = next((cell for each in body if not (cell := grid.cell(each, column)).is_blank), None)
        if not header.is_blank:
            reader.note(Use.HEADER, header)
        if match := labels.match(header.text):
            declared, unit = match
            if declared.name in columns:
                findings.refuse(header.source, f"This repeats the column at {columns[declared.name].cell.source}.")
            columns.setdefault(declared.name, Entry(header, reader.stated_measure(declared.spec, unit, header)))
        elif first is None or is_notes(header.text):
            continue
        elif header.is_blank:
            findings.note(first.source, "This column has no header, so it is not read.")
        elif guess := labels.near_miss(header.text):
            findings.refuse(header.source, f'There is no column "{header.text}". Did you mean "{guess}"?')
            meant[guess] = header
        elif is_of_money(header.text) and any(map(str.isdigit, first.text)):
            doubt = f'The column "{header.text}" holds money, and is not read.'
            findings.ask(header.source, doubt, 'Add it into a column that is read or, for a remark, head it "Notes".')
        else:
            findings.note(header.source, f'The column "{header.text}" is not read. Head it "Notes" if that is right.')
    for name, each in inputs_of(record).items():
        # A misspelt column has been refused. It is read all the same, or each row would be refused for lacking it.
        if each.spec.label in meant and name not in columns:
            header = meant[each.spec.label]
            columns[name] = Entry(header, reader.stated_measure(each.spec, next(splits(header.text))[1], header))
    missing = [each.spec.label for name, each in inputs_of(record).items() if each.required and name not in columns]
    for label in missing:
        findings.refuse(grid.cell(row, 0).source, f'This table needs a column headed "{label}".')
    if missing:
        findings.unreadable_sheet(record.sheet)
    return None if missing else columns
