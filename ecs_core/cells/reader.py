"""Turns one cell into the value of a declared input."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, replace
from enum import Enum
from typing import Any, get_origin

import numpy as np

from ecs_core.case.calendar import Dates, Days, Hours, Months
from ecs_core.case.fields import Follows, Input, Spec
from ecs_core.case.markets import FuelUnit
from ecs_core.case.measures import (
    CURRENCY_SIGNS,
    FUEL_UNIT,
    MONEY,
    WATER_MWH_PER_M3_K,
    Measure,
    fuel_spelling,
    is_cubic_metres,
    measure,
)
from ecs_core.case.problems import Findings, plain, unknown
from ecs_core.case.technologies import TECHNOLOGIES, Technology
from ecs_core.cells.grid import Cell, Fault, Grid
from ecs_core.cells.numbers import Typed, UnreadableError, decimal_mark, read_number
from ecs_core.cells.times import DAY_ZERO, read_dates, read_days, read_hours, read_months

_YES_NO = {
    **dict.fromkeys(("yes", "y", "true", "on", "1"), True),
    **dict.fromkeys(("no", "n", "false", "off", "0"), False),
}
_PARTS = {Months: read_months, Days: read_days, Hours: read_hours, Dates: read_dates}
_MADE_A_DATE = "Excel has made a date or time of this. Type it again after an apostrophe (')."


class Use(Enum):
    TITLE = "title"
    HEADER = "header"
    LABEL = "label"
    ENTRY = "entry"


@dataclass(frozen=True)
class Area:
    """Cells that the reader took for one purpose. A sheet is styled from these."""

    use: Use
    first: Cell
    rows: int = 1
    declared: Input | None = None


def choices(kind: Any) -> list[str]:
    """What a drop-down offers for an input of this type."""
    if kind is bool:
        return ["Yes", "No"]
    if kind is Technology:
        return [technology.name for technology in TECHNOLOGIES]
    return [str(member.value) for member in kind] if isinstance(kind, type) and issubclass(kind, Enum) else []


def is_numeric(kind: Any) -> bool:
    return kind in (float, int) or get_origin(kind) is tuple


def is_yes(cell: Cell) -> bool:
    return _YES_NO.get(plain(cell.text), False)


def is_date(cell: Cell) -> bool:
    shown_as = cell.grid.number_format(cell.row, cell.column)
    return isinstance(cell.value, float) and bool(shown_as) and "%" not in shown_as


class CellReader:
    """Reads the cells of one workbook, and notes every problem and what each cell was taken for."""

    def __init__(self) -> None:
        self.findings = Findings()
        self.areas: list[Area] = []
        self.currency = "GBP"
        # This is the first currency that was refused for not being the study's.
        self.refused_currency: str | None = None
        # If every fuel is bought by the same unit, this is it, and a header may then name it.
        self.fuel_unit: str | None = None
        # If every fuel also has the same energy in that unit, this is it, and a header may then count fuel in energy.
        self.fuel_mwh: float | None = None
        # These are the units in which each input was typed, because a scenario's value is read in the same unit.
        self.measures: dict[Spec, list[Measure]] = {}
        # These are the supply and return temperatures, if both are fixed and the supply is the hotter.
        self.temperatures_c: tuple[float, float] | None = None
        self._marks: dict[Grid, str | None] = {}

    @property
    def mwh_per_m3(self) -> float | None:
        """The heat that one cubic metre of the network's water stores, if its temperatures are known."""
        return WATER_MWH_PER_M3_K * (self.temperatures_c[0] - self.temperatures_c[1]) if self.temperatures_c else None

    @property
    def heat_in_water(self) -> str:
        if not (self.temperatures_c and self.mwh_per_m3):
            return f"1 m3 of water holds {WATER_MWH_PER_M3_K * 1000:.2f} kWh for each °C between supply and return."
        supply_c, return_c = self.temperatures_c
        return (
            f"1 m3 of water holds {self.mwh_per_m3 * 1000:.4g} kWh between the Supply and Return temperatures on "
            f"Settings, {supply_c:g} and {return_c:g} °C."
        )

    def note(self, use: Use, first: Cell, rows: int = 1, declared: Input | None = None) -> None:
        self.areas.append(Area(use, first, rows, declared))

    def decimal_mark(self, grid: Grid) -> str | None:
        if grid not in self._marks:
            self._marks[grid] = decimal_mark(value for row in grid.rows for value in row if isinstance(value, str))
        return self._marks[grid]

    @contextmanager
    def marking(self, grid: Grid, mark: str) -> Iterator[None]:
        """Read the grid's numbers with this decimal mark for as long as the context lasts."""
        before, self._marks = self._marks, {grid: mark}
        try:
            yield
        finally:
            self._marks = before

    @contextmanager
    def of_fuel(self, unit: str | None, mwh_each: float | None) -> Iterator[None]:
        """Read amounts as those of one fuel for as long as the context lasts."""
        before, (self.fuel_unit, self.fuel_mwh) = (self.fuel_unit, self.fuel_mwh), (unit, mwh_each)
        try:
            yield
        finally:
            self.fuel_unit, self.fuel_mwh = before

    def stated_measure(self, spec: Spec, unit: str | None, where: Cell) -> Measure:
        """Read the unit in an input's own header or label, as `measure_of` does, and note it for the scenarios."""
        found = self.measure_of(spec, unit, where)
        self.measures.setdefault(spec, []).append(found)
        return found

    def measure_of(self, spec: Spec, unit: str | None, where: Cell) -> Measure:
        """The unit that a text states; the input's usual unit if it states none, or one that is refused."""
        try:
            return self._measure(spec, unit) if unit else spec.measure
        except UnreadableError as error:
            self.findings.unreadable(where.source, str(error))
            return spec.measure

    def _measure(self, spec: Spec, unit: str) -> Measure:
        found, usual = measure(unit), spec.measure.unit
        if found is None or found.unit != usual:
            found = measure(unit, self.fuel_unit)
        if found and found.unit != usual and FUEL_UNIT in usual:
            found = self._by_energy(found, spec)
        # A yearly amount is often written without its "a year".
        if found is None or usual not in (found.unit, f"{found.unit}/year"):
            advice = f"Use {spec.unit.replace(MONEY, self.currency)}" if spec.unit else "It has none"
            hint = f" {self.heat_in_water}" if spec.unit == "kWh" and is_cubic_metres(unit) else ""
            raise UnreadableError(f'"{unit}" is not a unit of {spec.label}. {advice}.{hint}')
        found = found.in_currency(self.currency)
        self._check_currency(found.currency)
        return found

    def _by_energy(self, found: Measure, spec: Spec) -> Measure:
        """Fuel that is counted in energy, as in p/kWh, turned into the unit that it is bought by."""
        usual = spec.measure.unit
        if found.unit.replace("MWh/h", "MW") != usual.replace(FUEL_UNIT, "MWh").replace("MWh/h", "MW"):
            return found
        if not self.fuel_mwh:
            raise UnreadableError(
                "Fuel can be counted in energy here only if all fuels have the same unit and heat value. "
                f"Use {spec.unit.replace(MONEY, self.currency)}."
            )
        scale = self.fuel_mwh if usual.endswith(FUEL_UNIT) else 1 / self.fuel_mwh
        return replace(found, unit=usual, factor=found.factor * scale)

    def _check_currency(self, currency: str | None) -> None:
        if currency is not None and currency != self.currency:
            self.refused_currency = self.refused_currency or currency
            raise UnreadableError(
                f"This is in {currency}, but the Currency setting is {self.currency}. Nothing is converted: use one "
                f"currency throughout. For a library converted to {currency}, use New study or ecs new --currency."
            )

    def read(self, cell: Cell, declared: Input, typed_in: Measure) -> Any:
        """The value of a cell, or None if it is blank or is refused."""
        try:
            return self.value(cell, declared.kind, declared.spec, typed_in)
        except UnreadableError as error:
            self.findings.unreadable(cell.source, str(error))
            return None

    def required_number(self, cell: Cell, spec: Spec, typed_in: Measure) -> float | None:
        """A number within its range, or None after a refusal."""
        number: float | None = self.read(cell, Input("", float, spec, None, True), typed_in)
        complaint = f"{spec.label} is needed here." if number is None else spec.complaint(number)
        if complaint:
            self.findings.unreadable(cell.source, complaint)
        return None if complaint else number

    def value(self, cell: Cell, kind: Any, spec: Spec, typed_in: Measure) -> Any:
        if kind is Cell:
            return cell
        if isinstance(cell.value, Fault):
            raise UnreadableError(fault_message(cell.value))
        if cell.is_blank:
            return None
        if get_origin(kind) is tuple:
            parts = cell.text.split(";") if isinstance(cell.value, str) else [None]
            return tuple(self._number(cell, spec, typed_in, part) for part in parts)
        if spec.varies and _is_a_name(cell):
            return Follows(cell.text)
        if spec.word and _is_a_name(cell):
            if plain(cell.text) != plain(spec.word):
                raise UnreadableError(f'{spec.label} must be a number or the word {spec.word}, not "{cell.text}".')
            return spec.word
        if kind in (float, int):
            return self._number(cell, spec, typed_in, cell.value if isinstance(cell.value, str) else None)
        if kind is Dates and is_date(cell):
            day = str(DAY_ZERO + np.timedelta64(int(float(cell.text)), "D"))[:10]
            return Dates(day, read_dates(day))
        if is_date(cell):
            raise UnreadableError(_MADE_A_DATE)
        if kind in _PARTS:
            return kind(cell.text, _PARTS[kind](cell.text))
        return cell.text if kind is str else _choice(cell.text, kind, spec)

    def _number(self, cell: Cell, spec: Spec, typed_in: Measure, text: str | None) -> float:
        is_share = spec.measure.unit == "%"
        if text is not None:
            typed = read_number(text, self.decimal_mark(cell.grid))
            self._check_currency(typed.currency)
            if typed.currency and MONEY not in spec.unit:
                raise UnreadableError(f'"{text}" is money, and {spec.label} is not.')
            if typed.unit:
                self.findings.states_unit(cell.source)
                return _rounded(typed.number * self._unit_in_cell(text, _unit_of(typed), spec, typed_in))
            # A currency sign overrides the header's pence, but not what the price is for.
            number, factor = typed.number, typed_in.factor / (typed_in.coin if typed.currency else 1)
        elif isinstance(cell.value, float):
            number, factor = cell.value, typed_in.factor
            if "%" in cell.grid.number_format(cell.row, cell.column):
                if is_share:
                    self.findings.states_unit(cell.source)
                    return number
                if spec.unit:
                    doubt = f"This shows as {number * 100:g}%, but {spec.label} is no share. It is read as {number:g}."
                    self.findings.ask(cell.source, doubt, "Give the cell the format General, and type it again.")
                    self.findings.states_unit(cell.source)
            if is_date(cell):
                raise UnreadableError(f"This cell holds a date or a time, and {spec.label} is a number.")
        else:
            raise UnreadableError(f"{cell.text.upper()} is not a number.")
        if is_share and 0 < abs(number) < spec.least_percent:
            advice = f"If you mean {number * 100:g}%, type {number * 100:g}."
            self.findings.ask_of_unit(cell.source, f"{spec.label} is read as {number:g}%.", advice, f"{number:g}%")
        return _rounded(number * factor)

    def _unit_in_cell(self, text: str, unit: str, spec: Spec, typed_in: Measure) -> float:
        found = measure(unit)
        if spec.unit == "kWh" and is_cubic_metres(unit):
            raise UnreadableError(f"Give this in kWh. {self.heat_in_water}")
        if found is None:
            raise UnreadableError(f'"{text}" is not a number.')
        if found.unit == MONEY and MONEY in spec.unit:
            self._check_currency(found.currency)
            return found.factor * typed_in.factor / typed_in.coin
        return found.factor if unit == "%" and not spec.unit else self._measure(spec, unit).factor


def _rounded(number: float) -> float:
    """Rounding drops the trace that a change of unit leaves in the last digit."""
    return float(f"{number:.15g}")


def _is_a_name(cell: Cell) -> bool:
    """Whether a cell holds a name: any text that is not an amount, such as EUR 30 or 4.5 p/kWh."""
    if not isinstance(cell.value, str):
        return False
    for mark in ".,":
        with suppress(UnreadableError):
            typed = read_number(cell.text, mark)
            is_unit = any(measure(_unit_of(typed), fuel_unit) for fuel_unit in FuelUnit)
            return not (is_unit or is_cubic_metres(typed.unit))
    return True


def _unit_of(typed: Typed) -> str:
    """In £30/MWh, the currency before the number is part of the unit."""
    return f"{typed.currency}{typed.unit}" if typed.currency and typed.unit[:1] == "/" else typed.unit


def fault_message(fault: Fault) -> str:
    if fault.text:
        return f"This cell shows the error {fault.text}."
    return "This formula has no saved value. Open the workbook in Excel and save it."


def _choice(text: str, kind: Any, spec: Spec) -> Any:
    options: dict[str, Any]
    if kind is bool:
        options = _YES_NO
    elif kind is Technology:
        options = {plain(name): each for each in TECHNOLOGIES for name in (each.name, *each.aliases)}
    else:
        options = {plain(member.value): member for member in kind}
        text = CURRENCY_SIGNS.get(text) or (fuel_spelling(text) if kind is FuelUnit else text)
    if plain(text) not in options and spec.is_open:
        return text
    if plain(text) not in options:
        is_yes_no = f'{spec.label} must be Yes or No, not "{text}".'
        raise UnreadableError(is_yes_no if kind is bool else unknown(spec.label.lower(), text, choices(kind)))
    return options[plain(text)]
