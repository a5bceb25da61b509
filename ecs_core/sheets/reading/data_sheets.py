"""Data sheets in the block form of the ETI report's Table 1: labels down a column, then a table of load points."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass, field

from ecs_core.case.case import named
from ecs_core.case.fields import Input, inputs_of
from ecs_core.case.markets import Fuel, FuelUnit
from ecs_core.case.plant import LOAD_POINTS, Unit
from ecs_core.case.problems import plain, unknown
from ecs_core.case.technologies import TECHNOLOGIES, Carrier, Technology
from ecs_core.cells.grid import Cell, Grid
from ecs_core.cells.labels import splits
from ecs_core.cells.reader import CellReader, Use
from ecs_core.sheets.reading.tables import Entry, labels_of, make_record

_FLOWS = {"fuel": "fuel", "electric": "power", "power": "power", "thermal": "heat", "heat": "heat"}
_FUEL_INPUTS = ("price", "heat_value", "co2")
# These words explain a label, and must not be taken for its unit.
_ASIDE = re.compile(r"\(\s*(?:installed cost|average|package|kwe\s*,\s*kwth)\s*\)|\bat \d+ deg C|\*", re.IGNORECASE)


@dataclass
class _Block:
    model: Cell
    unit: dict[str, Entry] = field(default_factory=dict)
    fuel: dict[str, Entry] = field(default_factory=dict)
    fuel_unit: FuelUnit | None = None
    last_row: int = 0
    # These cells were read or reported, so they are not warned of as stray numbers.
    seen: set[Cell] = field(default_factory=set)


@dataclass(frozen=True)
class DataSheets:
    units: list[Unit]
    # These are only the fuels that the Fuels sheet does not have.
    fuels: list[Fuel]
    rows: set[int]


def read_data_sheets(grid: Grid, fuels: Sequence[Fuel], reader: CellReader, shares_sheet: bool) -> DataSheets:
    """With `shares_sheet`, the rows outside the data sheets are left to the library's table."""
    starts = [cell for cell in grid.filled() if _starts_block(cell)]
    found, seen = DataSheets([], [], set()), set()
    for start in starts:
        below = [other.row for other in starts if other.column == start.column and other.row > start.row]
        usual = reader.fuel_unit, reader.fuel_mwh
        block = _read_block(start, min(below, default=len(grid.rows)), reader)
        captions = _captions(start)
        found.rows.update(range(captions[-1].row if captions else start.row, block.last_row + 1))
        seen |= block.seen
        if unit := _unit(block, captions, reader):
            found.units.append(unit)
            if fuel := _new_fuel(block, unit, [*fuels, *found.fuels], reader):
                found.fuels.append(fuel)
        reader.fuel_unit, reader.fuel_mwh = usual
    unread = (cell for cell in grid.filled() if isinstance(cell.value, float) and cell not in seen)
    if stray := next((cell for cell in unread if cell.row in found.rows or not shares_sheet), None):
        reader.findings.note(stray.source, "This number is in no row of a data sheet, so it is not read.")
    return found


def _captions(model: Cell) -> list[Cell]:
    """The lines of text above a data sheet, nearest first."""
    captions = []
    for row in reversed(range(model.row)):
        filled = [cell for column in range(model.grid.width) if not (cell := model.grid.cell(row, column)).is_blank]
        if len(filled) > 1 or any(not isinstance(cell.value, str) for cell in filled):
            break
        captions += filled
    return captions


def _label(cell: Cell) -> str:
    return " ".join(_ASIDE.sub("", cell.text).split()).rstrip(" ,")


def _starts_block(cell: Cell) -> bool:
    if not isinstance(cell.value, str) or plain(cell.value) != "model":
        return False
    return sum(bool(labels_of(Unit).match(_label(cell.moved(rows=down)))) for down in range(1, 5)) > 1


def _read_block(model: Cell, end_row: int, reader: CellReader) -> _Block:
    block = _Block(model)
    labels = [model.grid.cell(row, model.column) for row in range(model.row, end_row)]
    stated = (unit for label in labels for _, unit in splits(_label(label)) if unit and "/" in unit)
    spelt = {plain(part) for unit in stated for part in unit.split("/")}
    block.fuel_unit = next((each for each in (FuelUnit.NM3, FuelUnit.LITRE) if plain(each) in spelt), None)
    if block.fuel_unit not in (None, reader.fuel_unit):
        reader.fuel_unit, reader.fuel_mwh = block.fuel_unit, None
    for label in labels:
        if plain(_label(label)) == "load":
            _read_load_points(label, end_row, block, reader)
            break
        if plain(label.text).startswith("heatoutputwithseason"):
            _pass_over_seasons(label, end_row, block, reader)
            break
        if not label.moved(columns=1).is_blank:
            _read_row(label, block, reader)
    return block


def _read_row(label: Cell, block: _Block, reader: CellReader) -> None:
    text, cell = _label(label), label.moved(columns=1)
    block.last_row = label.row
    block.seen.add(cell)
    reader.note(Use.LABEL, label)
    of_fuel, of_unit = labels_of(Fuel).match(text), labels_of(Unit).match(text)
    if of_fuel and of_fuel[0].name in _FUEL_INPUTS:
        _enter(block.fuel, cell, *of_fuel, label, reader)
    elif of_unit:
        declared, unit = of_unit
        # A unit such as "% of the year" is read as "%".
        _enter(block.unit, cell, declared, "%" if unit and unit.startswith("%") else unit, label, reader)
    elif plain(text).startswith("footprint"):
        _read_footprint(label, block, reader)
    else:
        reader.findings.refuse(label.source, unknown("row of a data sheet", label.text, labels_of(Unit).known))


def _enter(
    entries: dict[str, Entry], cell: Cell, declared: Input, unit: str | None, label: Cell, reader: CellReader
) -> None:
    if declared.name in entries:
        reader.findings.refuse(cell.source, f"This is already given at {entries[declared.name].cell.source}.")
    reader.note(Use.ENTRY, cell, declared=declared)
    entries.setdefault(declared.name, Entry(cell, reader.stated_measure(declared.spec, unit, label)))


def _read_footprint(label: Cell, block: _Block, reader: CellReader) -> None:
    """Read a length and a width, which may have an empty cell or an "x" between them."""
    length, width = label.moved(columns=1), label.moved(columns=2)
    if plain(width.text) in ("", "x") and not width.moved(columns=1).is_blank:
        width = width.moved(columns=1)
    if width.is_blank:
        reader.findings.unreadable(length.source, "A footprint needs its length and its width, in two cells.")
    unit = _label(label).partition(",")[2].partition(" x ")[0].strip()
    for name, cell in (("length_m", length), ("width_m", width)):
        _enter(block.unit, cell, inputs_of(Unit)[name], unit, label, reader)
    block.seen.add(width)


def _pass_over_seasons(title: Cell, end_row: int, block: _Block, reader: CellReader) -> None:
    """Skip a solar heater's table with a warning, because its bands need not be those of the demand."""
    reader.findings.note(
        title.source,
        "This table is not read. Put the output on the Demand sheet, by its bands and in % of the rating, and give "
        'the title of that table in a row "Output profile" above this one.',
    )
    block.last_row = title.row
    # The seasons may have a row of their own.
    for row in range(title.row + 1, end_row):
        cells = [title.grid.cell(row, title.column + offset) for offset in range(1, title.grid.width)]
        if all(cell.is_blank for cell in cells):
            break
        block.last_row = row
        block.seen.update(cells)


def _read_load_points(header: Cell, end_row: int, block: _Block, reader: CellReader) -> None:
    columns = {}
    for offset in range(1, 4):
        title = header.moved(columns=offset)
        reader.note(Use.HEADER, title)
        if flow := next((flow for word, flow in _FLOWS.items() if plain(title.text).startswith(word)), None):
            columns[flow] = title
    reader.note(Use.HEADER, header)
    block.last_row = header.row
    for row in range(header.row + 1, end_row):
        load = header.grid.cell(row, header.column)
        if (percent := _percent(load)) is None:
            return
        block.last_row = row
        cells = {flow: load.grid.cell(row, title.column) for flow, title in columns.items()}
        block.seen.update((load, *cells.values()))
        if percent not in LOAD_POINTS:
            reader.findings.note(load.source, "This row is not read: only loads of 100, 75 and 50% are.")
            continue
        for flow, title in columns.items():
            declared = inputs_of(Unit)[f"{flow}_{percent:.0f}"]
            _enter(block.unit, cells[flow], declared, _unit_in_title(title), title, reader)


def _percent(load: Cell) -> float | None:
    if isinstance(load.value, float):
        return load.value * (100 if "%" in load.grid.number_format(load.row, load.column) else 1)
    text = load.text.rstrip("% ")
    return float(text) if text.replace(".", "", 1).isdecimal() else None


def _unit_in_title(title: Cell) -> str | None:
    """Whatever follows a comma is taken for the unit, so that one that is not known is refused."""
    text = _label(title)
    return next((unit for _, unit in splits(text) if unit), text.partition(",")[2].strip(" ,") or None)


def _unit(block: _Block, captions: Sequence[Cell], reader: CellReader) -> Unit | None:
    if "technology" in block.unit:
        return make_record(Unit, block.unit, reader)
    technology = _technology(block, captions, reader)
    fuel = block.unit.get("fuel")
    # The prescribed form gives a solar heater the fuel "Solar Heating".
    if fuel and technology.takes is None and _technology_in(fuel.cell) is technology:
        del block.unit["fuel"]
    return make_record(Unit, block.unit, reader, technology=technology)


def _technology_in(cell: Cell) -> Technology | None:
    # Short names such as PV turn up by chance in models' names.
    words = {plain(word): each for each in TECHNOLOGIES for word in (each.name, *each.aliases) if len(word) > 3}
    found = [word for word in words if word in plain(cell.text)]
    return words[max(found, key=len)] if found else None


def _technology(block: _Block, captions: Sequence[Cell], reader: CellReader) -> Technology:
    """The prescribed data sheet does not say what it describes, so its name, fuel, caption or outputs must."""
    fuel = [block.unit["fuel"].cell] if "fuel" in block.unit else []
    for cell in (block.model.moved(columns=1), *fuel, *captions[:2]):
        if found := _technology_in(cell):
            return found
    power = block.unit.get("power_100")
    makes_power = power is not None and power.cell.text not in ("", "0")
    guess = next(each for each in TECHNOLOGIES if each.takes is Carrier.FUEL and each.is_chp == makes_power)
    reader.findings.note(block.model.source, f'This is taken to be a {guess.name.lower()}. A "Technology" row can say.')
    return guess


def _new_fuel(block: _Block, unit: Unit, fuels: Sequence[Fuel], reader: CellReader) -> Fuel | None:
    if unit.fuel is None or unit.technology.takes is not Carrier.FUEL or not block.fuel:
        return None
    if known := named(fuels, unit.fuel):
        _compare(block, known, reader)
        return None
    if block.fuel_unit is None:
        return None
    return make_record(Fuel, {"name": block.unit["fuel"], **block.fuel}, reader, unit=block.fuel_unit)


def _compare(block: _Block, known: Fuel, reader: CellReader) -> None:
    if block.fuel_unit not in (None, known.unit):
        advice = (
            f"This data sheet counts {known.name} in {block.fuel_unit}, and {known.source('unit')} in {known.unit}."
        )
        reader.findings.refuse(block.unit["fuel"].cell.source, advice)
        return
    for name, entry in block.fuel.items():
        value, held = reader.read(entry.cell, inputs_of(Fuel)[name], entry.typed_in), getattr(known, name)
        if isinstance(value, float) and held is not None and abs(value - held) > 1e-9 * abs(held):
            doubt = f"This is not used: {known.name} has one {known.label(name).lower()}, at {known.source(name)}."
            reader.findings.ask(entry.cell.source, doubt, "Clear it, or give this unit a fuel of another name.")
