"""The Settings sheet: a name and a value on each row."""

from __future__ import annotations

from dataclasses import dataclass

from ecs_core.case.fields import inputs_of
from ecs_core.case.problems import plain, unknown
from ecs_core.case.settings import Settings
from ecs_core.cells.grid import Cell, Grid
from ecs_core.cells.reader import CellReader, Use
from ecs_core.sheets.reading.tables import Entry, labels_of, make_record


@dataclass(frozen=True)
class SettingsLayout:
    """The first row of settings, and the columns of their names, values and units."""

    first_row: int
    names: int
    values: int
    units: int | None


def read_settings(grid: Grid, reader: CellReader) -> Settings:
    labels, findings, layout = labels_of(Settings), reader.findings, settings_layout(grid, reader)
    found: dict[str, tuple[Cell, str | None, Cell]] = {}
    for row in range(layout.first_row, len(grid.rows)):
        label, cell = grid.cell(row, layout.names), grid.cell(row, layout.values)
        if match := labels.match(label.text):
            declared, unit = match
            unit_cell = label if unit or layout.units is None else grid.cell(row, layout.units)
            if unit_cell is not label and (with_unit := labels.match(f"{label.text} [{unit_cell.text}]")):
                declared = with_unit[0]
            if declared.name in found:
                findings.refuse(label.source, f"This setting is already given at {found[declared.name][0].source}.")
            found.setdefault(declared.name, (cell, unit if unit_cell is label else unit_cell.text, unit_cell))
            reader.note(Use.LABEL, label)
            reader.note(Use.ENTRY, cell, declared=declared)
        elif not cell.is_blank:
            message = (
                "This value has no setting's name." if label.is_blank else unknown("setting", label.text, labels.known)
            )
            findings.refuse(label.source, message)
    declared_inputs = inputs_of(Settings)
    # The currency decides how everything else is read.
    first = {name: Entry(found[name][0], declared_inputs[name].spec.measure) for name in found.keys() & {"currency"}}
    basics = make_record(Settings, first, reader) or Settings()
    reader.currency = str(basics.currency)
    entries = {
        name: Entry(cell, reader.stated_measure(declared_inputs[name].spec, unit, unit_cell))
        for name, (cell, unit, unit_cell) in found.items()
    }
    settings = make_record(Settings, entries, reader) or basics
    is_fixed = not (settings.followed("supply_temperature_c") or settings.followed("return_temperature_c"))
    if is_fixed and settings.supply_temperature_c > settings.return_temperature_c:
        reader.temperatures_c = (settings.supply_temperature_c, settings.return_temperature_c)
    return settings


def settings_layout(grid: Grid, reader: CellReader) -> SettingsLayout:
    named = [cell for cell in grid.filled() if isinstance(cell.value, str) and labels_of(Settings).match(cell.text)]
    columns = [cell.column for cell in named]
    names = max(sorted(set(columns)), key=columns.count, default=0)
    for row in range(named[0].row if named else len(grid.rows)):
        headers = {plain(grid.cell(row, column).text): column for column in range(len(grid.rows[row]))}
        if "value" in headers:
            for column in headers.values():
                reader.note(Use.HEADER, grid.cell(row, column))
            return SettingsLayout(row + 1, names, headers["value"], headers.get("unit", headers.get("units")))
    # With no header, a number shows where the settings begin even if the first of them is misspelt.
    numbered = [cell for cell in grid.filled() if cell.column == names + 1 and isinstance(cell.value, float)]
    return SettingsLayout(min((cell.row for cell in (*named, *numbered)), default=0), names, names + 1, None)
