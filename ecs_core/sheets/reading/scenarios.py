"""The Scenarios sheet: named sets of changes to any input."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Annotated, Any

from pydantic import InstanceOf

from ecs_core.case.case import TABLES, Case
from ecs_core.case.changes import Change, Operation
from ecs_core.case.fields import Input, Record, Spec, inputs_of
from ecs_core.case.markets import Price, Tariff
from ecs_core.case.measures import MONEY, Measure
from ecs_core.case.problems import plain, tidy, unknown
from ecs_core.case.series import HEAT_DEMAND, NAMED_SERIES, OUTPUT_PROFILE
from ecs_core.case.settings import Settings
from ecs_core.cells.grid import Cell
from ecs_core.cells.labels import Labels
from ecs_core.cells.reader import CellReader, is_numeric
from ecs_core.sheets.reading.demand import DAYS_A_YEAR
from ecs_core.sheets.reading.tables import labels_of

_PEAK = Spec("Peak heat demand", "kW", "The peak that boilers must cover.", aliases=("Peak",))
_FACTOR = Input("", float, Spec("The factor", "", "What to multiply by."), None, True)
_OPERATIONS_IN_WORDS = {Operation.SET: "is", Operation.MULTIPLY: "times", Operation.ADD: "plus"}
_FIXED_SETTINGS = ("currency", "format_version", "chosen_scenario")


# fmt: off
class ScenarioRow(Record):
    sheet = "Scenarios"
    is_long_list = True

    scenario: Annotated[str, Spec(
        "Scenario", "", "The rows with the same name make one scenario. They apply in order.", core=True)]
    item: Annotated[str | None, Spec(
        "Item", "", 'Name a unit, store, fuel, tariff, customer, technology, day or band, or type "All units". '
        "Leave it blank for a setting, or for a whole demand or price.", core=True)] = None
    input: Annotated[str | None, Spec(
        "Input", "", "Name a column, a setting, a demand or a price.", core=True)] = None
    change: Annotated[Operation, Spec(
        "Change", "", 'Blank means "Set to".', core=True)] = Operation.SET
    value: Annotated[InstanceOf[Cell] | None, Spec(
        "Value", "", 'Give it in the unit of the input itself. The word "blank" clears it.', core=True)] = None
# fmt: on


def mentioned_series(rows: Sequence[ScenarioRow]) -> Iterator[Spec]:
    """The series to which scenarios point an input."""
    for row in (row for row in rows if row.value and isinstance(row.value.value, str)):
        name = row.value.text if row.value else ""
        for record in TABLES.values() if row.item and plain(row.item) != "settings" else [Settings]:
            if (match := labels_of(record).match(row.input or "")) is None:
                continue
            if match[0].name == "profile":
                yield OUTPUT_PROFILE.of_series(name)
            elif match[0].spec.varies:
                yield match[0].spec.of_series(name)


def changes_of(row: ScenarioRow, case: Case, reader: CellReader) -> list[Change]:
    """What one row asks for. A row that cannot be understood is reported, and gives none."""
    if row.input is None:
        if row.item or (row.value and not row.value.is_blank):
            reader.findings.refuse(row.source("input"), "Say which input to change.")
        return []
    specs = {**NAMED_SERIES, **{name: series.spec for name, series in case.series.items()}}
    match = Labels((spec, spec) for spec in (*specs.values(), DAYS_A_YEAR, _PEAK)).match(row.input)
    names_a_record = row.item and any(_rows_named(row.item, table, case) for table in TABLES)
    if match and not names_a_record:
        return _of_timeline(row, *match, case, reader)
    return _of_records(row, row.input, case, reader)


def _change(
    row: ScenarioRow, table: str, rows: Sequence[int] | None, declared: Input, unit: str | None, reader: CellReader
) -> list[Change]:
    cell, spec, refuse = row.value, declared.spec, reader.findings.refuse
    value: Any = None
    if row.change is not Operation.SET and not is_numeric(declared.kind):
        refuse(row.source("change"), f'{spec.label} is not a number. Use "Set to".')
        return []
    if cell is None or cell.is_blank:
        refuse(row.source("value"), 'A value is needed here. To clear the input, type "blank".')
        return []
    if plain(cell.text) != "blank" or declared.required or row.change is not Operation.SET:
        if row.change is Operation.MULTIPLY:
            value = reader.read(cell, _FACTOR, _FACTOR.spec.measure)
        elif typed_in := _unit_of_value(cell, spec, unit, reader):
            kind = declared.kind if row.change is Operation.SET else float
            # A series can take an input's place, but cannot be added to it.
            wanted = spec if row.change is Operation.SET else replace(spec, varies=False, word="")
            value = reader.read(cell, Input("", kind, wanted, None, True), typed_in)
        if value is None:
            return []
    words = " ".join(filter(None, (row.item, row.input, _OPERATIONS_IN_WORDS[row.change], cell.text)))
    return [Change(table, None if rows is None else tuple(rows), declared.name, row.change, value, cell.source, words)]


def _unit_of_value(cell: Cell, spec: Spec, stated: str | None, reader: CellReader) -> Measure | None:
    """The unit that the row states, or else the one in which the input is typed.

    If that is in doubt, the cell is refused and None is returned.
    """
    if stated:
        return reader.measure_of(spec, stated, cell)
    typed_in = reader.measures.get(NAMED_SERIES[HEAT_DEMAND] if spec is _PEAK else spec, [])
    # A demand has no usual unit: each table states its own.
    is_new_demand = not typed_in and spec.label in NAMED_SERIES and spec.unit == "kW"
    is_energy_a_band = any(each.unit == "MWh" != spec.measure.unit for each in typed_in)
    in_doubt = is_new_demand or is_energy_a_band or len({each.factor for each in typed_in}) > 1
    if in_doubt and not (cell.text[-1:].isalpha() or cell.text[:1].isalpha()):
        example = f"{spec.label} [{spec.unit.replace(MONEY, reader.currency)}]"
        reader.findings.unreadable(cell.source, f'The unit of this value is in doubt. State it, as in "{example}".')
        return None
    return typed_in[0] if typed_in else spec.measure


def _of_timeline(row: ScenarioRow, spec: Spec, unit: str | None, case: Case, reader: CellReader) -> list[Change]:
    declared, timeline = Input(spec.label, float, spec, None, True), case.timeline
    steps = None
    if row.item:
        steps = [step for step in range(len(timeline)) if plain(row.item) in _names_of_step(case, step)]
        if spec is _PEAK:
            reader.findings.unreadable(row.source("item"), "There is one peak for the whole year. Leave this blank.")
            return []
        if not steps:
            days = [cycle.name for cycle in timeline.cycles]
            reader.findings.unreadable(row.source("item"), unknown("day or band", row.item, days))
            return []
    if spec is _PEAK:
        return _change(row, "peak", None, declared, unit, reader)
    if spec is DAYS_A_YEAR:
        cycles = None if steps is None else sorted(set(timeline.cycle[steps].tolist()))
        return _change(row, "days", cycles, declared, unit, reader)
    if spec.unit == "kW" and steps is None and "change" not in row.model_fields_set:
        doubt = f"With no Change, the {spec.label} is set to this value in every step."
        reader.findings.ask(row.source("change"), doubt, 'Do you mean "Multiply by"? If not, type "Set to".')
    tariffs = [
        number for number, tariff in enumerate(case.tariffs) if tariff.applies_to == spec.label and not tariff.is_added
    ]
    if not tariffs and spec.label in list(Price) and reader.findings.mentions(Tariff.sheet):
        return []
    if spec.label in case.series or not tariffs:
        return _change(row, "series", steps, declared, unit, reader)
    if row.item:
        reader.findings.unreadable(
            row.source("item"), f"The {spec.label} comes from Tariffs. Name a row of that sheet."
        )
        return []
    return _change(row, "tariffs", tariffs, inputs_of(Tariff)["price"], unit, reader)


def _names_of_step(case: Case, step: int) -> set[str]:
    timeline = case.timeline
    cycle = timeline.cycles[timeline.cycle[step]]
    return {
        plain(name)
        for name in (cycle.name, cycle.season, cycle.day_type, timeline.labels[step], timeline.describe(step))
    }


def _rows_named(item: str, table: str, case: Case) -> list[int]:
    records = getattr(case, table)
    if plain(item) == f"all{table}":
        return list(range(len(records)))
    by_name = [row for row, record in enumerate(records) if record.name and tidy(record.name) == tidy(item)]
    if by_name or table != "units":
        return by_name
    return [
        row
        for row, unit in enumerate(case.units)
        if plain(item) in (plain(unit.technology.name), plain(f"All {unit.technology.name}s"))
    ]


def _of_settings(row: ScenarioRow, label: str, case: Case, reader: CellReader) -> list[Change]:
    match, refuse = labels_of(Settings).match(label), reader.findings.refuse
    if match and match[0].name not in _FIXED_SETTINGS:
        return _change(row, "settings", None, *match, reader)
    if match:
        refuse(row.source("input"), f"A scenario cannot change the {label}.")
    elif any(labels_of(record).match(label) for record in TABLES.values()):
        refuse(row.source("item"), f'Name the item whose "{label}" is to change.')
    else:
        known = [*labels_of(Settings).known, *case.series, *Price, DAYS_A_YEAR.label, _PEAK.label]
        refuse(row.source("input"), unknown("input", label, known))
    return []


def _of_records(row: ScenarioRow, label: str, case: Case, reader: CellReader) -> list[Change]:
    findings = reader.findings
    if not row.item or plain(row.item) == "settings":
        return _of_settings(row, label, case, reader)
    tables = {table: rows for table in TABLES if (rows := _rows_named(row.item, table, case))}
    matches = {table: match for table in tables if (match := labels_of(TABLES[table]).match(label))}
    if not tables:
        names = [record.name for table in TABLES for record in getattr(case, table) if record.name]
        if not any(findings.lost(row.item, record.sheet) for record in TABLES.values()):
            findings.refuse(row.source("item"), unknown("item", row.item, [*names, "All units", "All stores"]))
    elif not matches:
        findings.refuse(row.source("input"), unknown("input", label, labels_of(TABLES[next(iter(tables))]).known))
    elif len(matches) > 1 and "limits" not in matches:
        sheets = " and on ".join(TABLES[table].sheet for table in matches)
        findings.refuse(row.source("item"), f'"{row.item}" is a name on {sheets}. Rename one of them.')
    else:
        # "At most" of a technology means its row on the Limits sheet, where it has one.
        table = list(matches)[-1]
        return _change(row, table, tables[table], *matches[table], reader)
    return []
