"""The Sensitivities sheet: inputs with a low and a high value."""

from __future__ import annotations

from typing import Annotated

from pydantic import InstanceOf

from ecs_core.case.case import TABLES, Case
from ecs_core.case.changes import Change, Operation, Variation
from ecs_core.case.fields import Record, Spec, inputs_of
from ecs_core.case.settings import Settings
from ecs_core.cells.grid import Cell
from ecs_core.cells.reader import CellReader
from ecs_core.sheets.reading.scenarios import ScenarioRow, changes_of


# fmt: off
class SensitivityRow(Record):
    sheet = "Sensitivities"

    item: Annotated[str | None, Spec(
        "Item", "", "Name it as on Scenarios. Leave it blank for a setting, a demand or a price.", core=True)] = None
    input: Annotated[str, Spec(
        "Input", "", "Name a column, a setting, a demand or a price.", core=True)]
    change: Annotated[Operation, Spec(
        "Change", "", 'Blank means "Set to".', core=True)] = Operation.SET
    low: Annotated[InstanceOf[Cell] | None, Spec(
        "Low", "", "Give the low value in the unit of the input itself.", core=True)] = None
    high: Annotated[InstanceOf[Cell] | None, Spec(
        "High", "", "Give the high value in the unit of the input itself.", core=True)] = None
    points: Annotated[int | None, Spec(
        "Points", "", "A sweep tries this many values, from low to high. Leave it blank for the tornado chart.",
        low=2, high=100, core=True)] = None
# fmt: on


def variation_of(row: SensitivityRow, case: Case, reader: CellReader) -> Variation | None:
    """The variation that one row asks for, or None if the row is refused."""
    errors_before = len(reader.findings.errors)
    cells = [cell if cell and not cell.is_blank else None for cell in (row.low, row.high)]
    if not (all(cells) if row.points else any(cells)):
        reader.findings.refuse(row.source("high" if cells[0] else "low"), "A value is needed here.")
    low, high = (_changes(row, cell, case, reader) if cell else () for cell in cells)
    if row.points and not all(isinstance(change.value, float | tuple) for change in (*low, *high)):
        reader.findings.refuse(row.source("low"), "A sweep needs an input that is a number.")
    if len(reader.findings.errors) > errors_before or not (low or high):
        return None
    suffix = {Operation.MULTIPLY: ", times", Operation.ADD: ", plus"}.get(row.change, "")
    name = ": ".join(filter(None, (row.item, row.input))) + suffix
    ends = [cell.text if cell else "" for cell in cells]
    if not row.points:
        return Variation(name, low, high, (ends[0], ends[1]))
    typed = [cell.value for cell in cells if cell and isinstance(cell.value, float)]
    if len(typed) < 2:
        reader.findings.refuse(row.source("low"), "For a sweep, type Low and High as plain numbers.")
        return None
    declared = inputs_of(TABLES.get(low[0].table, Settings)).get(low[0].name)
    is_whole = declared is not None and declared.kind is int
    return Variation(name, low, high, (ends[0], ends[1]), row.points, (typed[0], typed[1]), is_whole)


def _changes(row: SensitivityRow, cell: Cell, case: Case, reader: CellReader) -> tuple[Change, ...]:
    sources = {**row.sources, "value": cell.source}
    as_scenario = ScenarioRow(
        scenario="", item=row.item, input=row.input, change=row.change, value=cell, sources=sources
    )
    return tuple(changes_of(as_scenario, case, reader))
