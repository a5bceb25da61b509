"""The manual's reference page, from the field table."""

from __future__ import annotations

from ecs_core.case.case import TABLES
from ecs_core.case.fields import LARGEST, Input, Record, Spec, inputs_of
from ecs_core.case.futures import Future
from ecs_core.case.measures import MONEY
from ecs_core.case.series import NAMED_SERIES
from ecs_core.case.settings import Settings
from ecs_core.cells.reader import choices, is_numeric
from ecs_core.sheets.reading.scenarios import ScenarioRow
from ecs_core.sheets.reading.sensitivities import SensitivityRow
from ecs_core.sheets.templates import as_typed

_OPENING = """# Reference: every input

Generated from the field table by `python addin/build.py`. [The workbook](workbook.md) explains how the sheets work.

An input in **bold** is in the blank workbook. Add any other by typing its name as a header or a setting, or start from
`ecs new FILE --full`. The unit is the one assumed when a header states none; GBP stands for the study's currency.
"""


def reference_page() -> str:
    records: list[type[Record]] = [Settings, *TABLES.values(), ScenarioRow, Future, SensitivityRow]
    lines = [_OPENING]
    for record in records:
        lines += [f"## {record.sheet}\n", "| input | unit | values | usual | if blank | meaning |", "| --- " * 6 + "|"]
        lines += [*map(_row, inputs_of(record).values()), ""]
    lines += ["## Demands and other series\n", "| name | kind of unit | meaning |", "| --- " * 3 + "|"]
    lines += [f"| {spec.label} | {_unit(spec)} | {spec.help} |" for spec in NAMED_SERIES.values()]
    return "\n".join(lines) + "\n"


def _unit(spec: Spec) -> str:
    return spec.unit.replace(MONEY, "GBP")


def _row(declared: Input) -> str:
    spec, default = declared.spec, as_typed(declared)
    label = f"**{spec.label}**" if spec.core else spec.label
    shown_default = f"{default:g}" if isinstance(default, float) else default or ""
    blank = "needed" if declared.required else shown_default
    or_series = ", or a series" if spec.varies else ""
    return f"| {label} | {_unit(spec)} | {_values(declared)}{or_series} | {_usual(spec)} | {blank} | {spec.help} |"


def _usual(spec: Spec) -> str:
    if spec.usual is None:
        return ""
    low, high = spec.usual
    return f"{low:,.10g} to {high:,.10g}" if high < LARGEST else f"{low:,.10g} or more"


def _values(declared: Input) -> str:
    spec = declared.spec
    if not is_numeric(declared.kind):
        return ", ".join(choices(declared.kind))
    if spec.high < LARGEST:
        over = "over " if spec.positive else ""
        return f"{over}{spec.low:,.0f} to {spec.high:,.0f}"
    if spec.low == -LARGEST:
        return "any"
    return "over 0" if spec.positive else f"{spec.low:,.0f} or more"
