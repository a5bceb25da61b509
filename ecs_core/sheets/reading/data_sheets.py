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
from ecs_core.sheets.grid import Cell, Grid
from ecs_core.sheets.reading.cells import CellReader, Use
from ecs_core.sheets.reading.labels import splits
from ecs_core.sheets.reading.tables import Entry, labels_of, make_record

_FLOWS = {"fuel": "fuel", "electric": "power", "power": "power", "thermal": "heat", "heat": "heat"}
_FUEL_INPUTS = ("price", "heat_value", "co2")
# Words in brackets that explain a label, and are not its unit.
_ASIDE = re.compile(r"\(\s*(?:installed cost|average|package|kwe\s*,\s*kwth)\s*\)|\bat \d+ deg C|\*", re.IGNORECASE)


@dataclass
class _Block:
    model: Cell
    unit: dict[str, Entry] = field(default_factory=dict)
    fuel: dict[str, Entry] = field(default_factory=dict)
    fuel_unit: FuelUnit | None = None
    last_row: int = 0


@dataclass(frozen=True)
class DataSheets:
    units: list[Unit]
    # Those that the Fuels sheet does not have.
    fuels: list[Fuel]
    rows: set[int]


def read_data_sheets(grid: Grid, fuels: Sequence[Fuel], reader: CellReader) -> DataSheets:
    starts = [cell for cell in grid.filled() if _starts_block(cell)]
    found = DataSheets([], [], set())
    usual_fuel_unit = reader.fuel_unit
    for start in starts:
        end = min(
            (other.row for other in starts if other.column == start.column and other.row > start.row), default=None
        )
        block = _read_block(start, end or len(grid.rows), reader)
        found.rows.update(range(start.row - 1, block.last_row + 1))
        if unit := _unit(block, reader):
            found.units.append(unit)
            if fuel := _new_fuel(block, unit, [*fuels, *found.fuels], reader):
                found.fuels.append(fuel)
    reader.fuel_unit = usual_fuel_unit
    return found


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
    reader.fuel_unit = block.fuel_unit or reader.fuel_unit
    for label in labels:
        text, cell = _label(label), label.moved(columns=1)
        if plain(text) == "load":
            _read_load_points(label, end_row, block, reader)
            break
        if cell.is_blank:
            continue
        block.last_row = label.row
        reader.note(Use.LABEL, label)
        if plain(text).startswith("footprint") and not labels_of(Unit).match(text):
            for offset, name in enumerate(("length_m", "width_m")):
                block.unit[name] = _entry(cell.moved(columns=offset), inputs_of(Unit)[name], None, label, reader)
        elif (match := labels_of(Fuel).match(text)) and match[0].name in _FUEL_INPUTS:
            block.fuel[match[0].name] = _entry(cell, *match, label, reader)
        elif match := labels_of(Unit).match(text):
            declared, unit = match
            block.unit[declared.name] = _entry(
                cell, declared, "%" if (unit or "").startswith("%") else unit, label, reader
            )
        else:
            reader.findings.refuse(label.source, unknown("row of a data sheet", label.text, labels_of(Unit).known))
    return block


def _entry(cell: Cell, declared: Input, unit: str | None, label: Cell, reader: CellReader) -> Entry:
    reader.note(Use.ENTRY, cell, declared=declared)
    return Entry(cell, reader.stated_measure(declared.spec, unit, label))


def _read_load_points(header: Cell, end_row: int, block: _Block, reader: CellReader) -> None:
    columns = {}
    for offset in range(1, 4):
        title = header.moved(columns=offset)
        reader.note(Use.HEADER, title)
        if flow := next((flow for word, flow in _FLOWS.items() if plain(title.text).startswith(word)), None):
            columns[flow] = title
    reader.note(Use.HEADER, header)
    for row in range(header.row + 1, end_row):
        load = header.grid.cell(row, header.column)
        if load.is_blank or not (text := load.text.rstrip("% ")).replace(".", "").isdecimal():
            block.last_row = row - load.is_blank
            return
        block.last_row = row
        percent = float(text) * (100 if "%" in load.grid.number_format(row, load.column) else 1)
        if percent not in (*LOAD_POINTS, 0):
            reader.findings.warn(load.source, "This row is not read: only loads of 100, 75 and 50% are.")
        for flow, title in columns.items() if percent in LOAD_POINTS else ():
            declared = inputs_of(Unit)[f"{flow}_{percent:.0f}"]
            unit = next((unit for _, unit in splits(_label(title)) if unit), None)
            block.unit[declared.name] = _entry(load.grid.cell(row, title.column), declared, unit, title, reader)


def _unit(block: _Block, reader: CellReader) -> Unit | None:
    implied = {} if "technology" in block.unit else {"technology": _technology(block, reader)}
    return make_record(Unit, block.unit, reader, **implied)


def _technology(block: _Block, reader: CellReader) -> Technology:
    """The prescribed data sheet does not say what it describes, so its model's name or its outputs must."""
    name = plain(block.model.moved(columns=1).text)
    words = sorted(
        ((word, each) for each in TECHNOLOGIES for word in (each.name, *each.aliases)), key=lambda w: -len(w[0])
    )
    if found := next((each for word, each in words if len(word) > 3 and plain(word) in name), None):
        return found
    power = block.unit.get("power_100")
    makes_power = power is not None and power.cell.text not in ("", "0")
    guess = next(each for each in TECHNOLOGIES if each.takes is Carrier.FUEL and each.is_chp == makes_power)
    reader.findings.warn(block.model.source, f'This is taken to be a {guess.name.lower()}. A "Technology" row can say.')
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
        if value is not None and held is not None and abs(value - held) > 1e-9 * abs(held):
            advice = f"This is not used: {known.name} has one {known.label(name).lower()}, at {known.source(name)}."
            reader.findings.warn(entry.cell.source, advice)
