"""The Settings sheet: a name and a value on each row."""

from __future__ import annotations

from ecs_core.case.fields import inputs_of
from ecs_core.case.formats import settings_of_format
from ecs_core.case.problems import InputError, Problem, Source, plain, unknown
from ecs_core.case.settings import FORMAT_VERSION, Settings
from ecs_core.sheets.grid import Cell, Grid
from ecs_core.sheets.reading.cells import CellReader, Use
from ecs_core.sheets.reading.tables import Entry, labels_of, make_record

# These two decide how everything else is read.
_FIRST = ("format_version", "currency")


def read_settings(grid: Grid, reader: CellReader) -> Settings:
    labels, findings = labels_of(Settings), reader.findings
    first_row, names, values, units = _layout(grid, reader)
    found: dict[str, tuple[Cell, str | None, Cell]] = {}
    for row in range(first_row, len(grid.rows)):
        label, cell = grid.cell(row, names), grid.cell(row, values)
        if match := labels.match(label.text):
            declared, unit = match
            unit_cell = label if unit or units is None else grid.cell(row, units)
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
    first = {name: Entry(found[name][0], declared_inputs[name].spec.measure) for name in _FIRST if name in found}
    basics = make_record(Settings, first, reader) or Settings()
    _check_version(basics, grid, reader)
    reader.currency = str(basics.currency)
    entries = {
        name: Entry(cell, reader.stated_measure(declared_inputs[name].spec, unit, unit_cell))
        for name, (cell, unit, unit_cell) in found.items()
    }
    unstated = {} if "format_version" in found else {"format_version": 1}
    record = settings_of_format(unstated.get("format_version", basics.format_version))
    settings = make_record(record, entries, reader, **unstated) or basics
    reader.renamed_labels = settings.renamed_labels
    is_fixed = not (settings.followed("supply_temperature_c") or settings.followed("return_temperature_c"))
    if is_fixed and settings.supply_temperature_c > settings.return_temperature_c:
        reader.temperatures_c = (settings.supply_temperature_c, settings.return_temperature_c)
    return settings


def _check_version(settings: Settings, grid: Grid, reader: CellReader) -> None:
    if settings.format_version > FORMAT_VERSION:
        advice = f"This workbook has format {settings.format_version}, from a later ECS Tool. Upgrade to open it."
        raise InputError([Problem(settings.source("format_version"), advice)])
    if "format_version" not in settings.sources:
        reader.findings.warn(Source(grid.name), "There is no Format version. The workbook is read as format 1.")


def _layout(grid: Grid, reader: CellReader) -> tuple[int, int, int, int | None]:
    """The first row of settings, and the columns of their names, values and units."""
    named = [cell for cell in grid.filled() if isinstance(cell.value, str) and labels_of(Settings).match(cell.text)]
    columns = [cell.column for cell in named]
    names = max(sorted(set(columns)), key=columns.count, default=0)
    for row in range(named[0].row if named else len(grid.rows)):
        headers = {plain(grid.cell(row, column).text): column for column in range(len(grid.rows[row]))}
        if "value" in headers:
            for column in headers.values():
                reader.note(Use.HEADER, grid.cell(row, column))
            return row + 1, names, headers["value"], headers.get("unit", headers.get("units"))
    # With no header, a number shows where the settings begin even if the first of them is misspelt.
    numbered = [cell for cell in grid.filled() if cell.column == names + 1 and isinstance(cell.value, float)]
    return min((cell.row for cell in (*named, *numbered)), default=0), names, names + 1, None
