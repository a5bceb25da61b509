"""How each unit turns its load into flows: flow = slope x load + intercept x running.

`running` is the number of units on for a catalogue unit, and the size that is on for a sized one.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from ecs_core.case.case import Case, named
from ecs_core.case.plant import LOAD_POINTS, Unit
from ecs_core.case.plant_rules import GREATEST_EFFICIENCY
from ecs_core.case.series import AIR_TEMPERATURE, HEAT_PUMP_COP
from ecs_core.case.technologies import Carrier
from ecs_core.estimate.cop import unit_cop
from ecs_core.figures.functions import choose, fitted_line, fitted_ratio, greater, look_up, ratio
from ecs_core.figures.tables import Figure, Table
from ecs_core.figures.terms import ONE, ZERO, Term, gather, term
from ecs_core.workings.fleet import Fleet, Item
from ecs_core.workings.inputs import RecordTable, SettingsTable
from ecs_core.workings.steps import Steps

_RATED_AT_C = 7
POINT_INPUTS = (
    *(f"{flow}_{load}" for flow in ("heat", "fuel", "power") for load in LOAD_POINTS),
    *("fired_heat", "fired_fuel"),
)


@dataclass(frozen=True)
class Line:
    slope: Term
    intercept: Term = ZERO

    def at(self, load: Term, running: Term) -> Term:
        return self.slope * load + self.intercept * running


@dataclass(frozen=True, eq=False)
class Mode:
    """One way for a unit to run. `least` and `most` bound the load for each unit running."""

    unit: Item[Unit]
    least: Term
    most: Term
    makes: dict[Carrier, Line]
    takes: dict[Carrier, Line] = field(default_factory=dict)
    name: str = ""
    # The add-on that this mode needs, one for each unit that runs in it.
    module: Item[Unit] | None = None

    @property
    def has_intercepts(self) -> bool:
        return any(line.intercept for line in (*self.makes.values(), *self.takes.values()))

    def at_full_load(self, carrier: Carrier) -> Term:
        line = self.makes.get(carrier) or self.takes.get(carrier)
        return line.at(self.most, ONE) if line else ZERO


class Modes:
    """Every mode of every unit, with the tables in which their lines are worked out."""

    def __init__(
        self, case: Case, units: Fleet[Unit], steps: Steps, settings: SettingsTable, fuel_number: Term, mwh_each: Term
    ) -> None:
        self._settings = settings
        self._case, self._units, self._steps = case, units, steps
        self._fuel_number, self._mwh_each = fuel_number, mwh_each
        self._min_load = units.as_used("Least load", "%", [i.record.least_load for i in units.items], "min_load")
        self.tables: list[Table] = []
        fitted = [item for item in units.items if item.record.has_points and item.record.technology.takes]
        curved = [item for item in fitted if item.record.technology.is_chp and _points_given(item.record) > 1]
        others = [item for item in units.items if item not in fitted]
        modes = [
            *self._fitted("CHP: lines fitted to the load points", curved, through_zero=False),
            *self._fitted("Other load points: one efficiency each", [i for i in fitted if i not in curved], True),
            *self._from_efficiencies([item for item in others if item.record.technology.is_chp]),
            *(self._converter(item) for item in others if not item.record.technology.is_chp),
        ]
        # A unit's plain mode comes first.
        self.all = sorted(modes, key=lambda mode: (mode.unit.row, mode.name != ""))

    def of(self, unit: Item[Unit]) -> dict[int, Mode]:
        """A unit's modes, by their numbers."""
        return {number: mode for number, mode in enumerate(self.all) if mode.unit is unit}

    def modules_of(self, engine: Item[Unit]) -> list[Item[Unit]]:
        return [mode.module for mode in self.of(engine).values() if mode.module]

    def _host(self, item: Item[Unit]) -> Item[Unit]:
        return named(self._units.items, item.record.engine) or item if item.record.technology.is_module else item

    def _table(self, title: str, items: Sequence[Item[Unit]], note: str) -> RecordTable:
        table = RecordTable(title, [item.record for item in items], [item.name for item in items], note)
        self.tables.append(table)
        return table

    def _linked(self, table: Table, label: str, unit: str, column: Term, items: Sequence[Item[Unit]]) -> Term:
        return table.calc(label, unit, gather(column[self._host(item).row] for item in items))

    def _fitted(self, title: str, items: Sequence[Item[Unit]], through_zero: bool) -> list[Mode]:
        if not items:
            return []
        note = "Least squares through zero." if through_zero else "Least squares on heat output."
        table = self._table(title, items, note)

        def points(flow: str) -> list[Figure]:
            if not table.number(f"{flow}_100"):
                return []
            return [table.column(f"{flow}_{load}") for load in LOAD_POINTS]

        heat, fuel, power = points("heat"), points("fuel"), points("power")
        table.show(POINT_INPUTS)
        fuel_number = self._linked(table, "Fuel number", "", self._fuel_number, items)
        mwh_each = table.calc("Heat value", "MWh/fuel unit", look_up(self._mwh_each, fuel_number))
        min_load = self._linked(table, "Least load", "%", self._min_load, items)

        def line(name: str, ys: Sequence[Figure], scale: Term) -> Line:
            if not ys:
                return Line(ZERO)
            slope, intercept = (fitted_ratio(ys, heat), ZERO) if through_zero else fitted_line(ys, heat)
            return Line(
                table.calc(f"{name} slope", "MW/MW", slope * scale),
                table.calc(f"{name} intercept", "MW", intercept * scale),
            )

        fuel_line, power_line = line("Fuel", fuel, mwh_each), line("Power", power, ONE)
        least = table.calc("Least heat", "MW", _least_possible(table, min_load * heat[0], fuel_line, power_line))
        modes = []
        for row, item in enumerate(items):
            technology, host = item.record.technology, self._host(item)
            taken = _row(fuel_line if technology.takes is Carrier.FUEL else power_line, row)
            makes = {Carrier.HEAT: Line(ONE), **({Carrier.POWER: _row(power_line, row)} if technology.is_chp else {})}
            name, module = ("", None) if host is item else (f"with {item.name}", item)
            takes = {technology.takes: taken} if technology.takes else {}
            modes.append(Mode(host, least.given(row), heat[0][row], makes, takes, name, module))
        return modes + self._fired(table, items, fuel_line, power_line, mwh_each)

    def _fired(
        self, table: RecordTable, items: Sequence[Item[Unit]], fuel: Line, power: Line, mwh_each: Term
    ) -> list[Mode]:
        """Above full load a duct burner adds heat and fuel in a straight line, and power stays as it is."""
        fired_heat, heat = table.number("fired_heat"), table.column("heat_100")
        if not fired_heat:
            return []
        unfired_fuel = table.formula("Fuel at full load", "MW", fuel.at(heat, ONE))
        full_power = table.formula("Power at full load", "MW", power.at(heat, ONE))
        rise = (table.column("fired_fuel") * mwh_each - unfired_fuel) / (fired_heat - heat)
        slope = table.formula("Fired fuel slope", "MW/MW", choose(fired_heat > 0, rise, 0))
        fired = Line(slope, table.formula("Fired fuel intercept", "MW", unfired_fuel - slope * heat))
        return [
            Mode(
                item,
                heat[row],
                fired_heat[row],
                {Carrier.HEAT: Line(ONE), Carrier.POWER: Line(ZERO, full_power[row])},
                {Carrier.FUEL: _row(fired, row)},
                "fired",
            )
            for row, item in enumerate(items)
            if item.record.fired_heat
        ]

    def _from_efficiencies(self, items: Sequence[Item[Unit]]) -> list[Mode]:
        """The fuel line passes through full load, and through minimum load at the lower efficiency there."""
        if not items:
            return []
        table = self._table("CHP: lines from efficiencies", items, "For one unit, or for each MW of a sized one.")
        units = self._units
        heat_share = self._linked(table, "Heat efficiency", "%", units.column("heat_efficiency"), items)
        power_share = self._linked(table, "Power efficiency", "%", units.column("power_efficiency"), items)
        min_load = self._linked(table, "Least load", "%", self._min_load, items)
        rated_share = [power_share if item.record.rated_carrier is Carrier.POWER else heat_share for item in items]
        full_fuel = gather(self._basis(item) / rated_share[row][row] for row, item in enumerate(items))
        full_fuel = table.formula("Fuel at full load", "MW", full_fuel)
        most = table.formula("Most heat", "MW", full_fuel * heat_share)
        least = table.calc("Least heat", "MW", min_load * most)
        no_load: Term = ZERO
        if any(item.record.low_load_ratio < 1 for item in items):
            kept = self._linked(table, "Efficiency kept at minimum load", "%", units.column("low_load_ratio"), items)
            extra = full_fuel * _no_load_share(min_load, kept)
            no_load = table.calc("Fuel intercept", "MW", choose(min_load.equals(1), 0, extra))
        fuel = Line(table.formula("Fuel slope", "MW/MW", (full_fuel - no_load) / most), no_load)
        power = Line(table.formula("Power slope", "MW/MW", power_share / heat_share))
        return [
            Mode(
                item,
                least.given(row),
                most[row],
                {Carrier.HEAT: Line(ONE), Carrier.POWER: _row(power, row)},
                {Carrier.FUEL: _row(fuel, row)},
            )
            for row, item in enumerate(items)
        ]

    def _basis(self, item: Item[Unit]) -> Term:
        return ONE if item.record.is_sized else self._units.rating[item.row]

    def _converter(self, item: Item[Unit]) -> Mode:
        """One output, from one input at an efficiency or COP, or from none."""
        unit, most, takes = item.record, self._basis(item), {}
        technology, min_load = unit.technology, self._min_load.given(item.row)
        if technology.takes is None:
            most *= self._steps.series(unit.profile) if unit.profile else ONE
        if technology.is_derated and self._case.settings.apply_availability:
            most *= self._units.column("availability")[item.row] if unit.availability < 1 else ONE
        if technology.takes is not None:
            output_per_input = self._conversion(item)
            most *= ONE if unit.rated_carrier is technology.makes else output_per_input
            most *= self._in_the_cold(item)
            takes[technology.takes] = self._taken(item, ONE / output_per_input, most, min_load)
        return Mode(item, min_load * most, most, {technology.makes: Line(ONE)}, takes)

    def _taken(self, item: Item[Unit], per_output: Term, most: Term, min_load: Term) -> Line:
        """What homes draw is lost in part on the way. A station's line has an intercept, as a CHP's has."""
        unit, steps = item.record, self._steps
        if unit.serves:
            losses = {Carrier.HEAT: steps.with_losses, Carrier.POWER: steps.with_power_losses}
            return Line(per_output * losses.get(unit.technology.takes or Carrier.FUEL, ONE))
        if not unit.technology.is_station or unit.low_load_ratio == 1 or not 0 < unit.least_load < 1:
            return Line(per_output)
        no_load = _no_load_share(min_load, self._units.column("low_load_ratio")[item.row])
        return Line(per_output * (ONE - no_load), per_output * most * no_load)

    def _below_rating_point(self) -> Term:
        rated_at_c = self._settings.constant("Air temperature at which heat pumps are rated", "°C", _RATED_AT_C)
        return rated_at_c - self._steps.series(AIR_TEMPERATURE)

    def _in_the_cold(self, item: Item[Unit]) -> Term:
        if not (item.record.output_per_c and item.record.cop and item.most):
            return ONE
        lost = self._units.column("output_per_c")[item.row] * greater(self._below_rating_point(), ZERO)
        return self._steps.formula(f"{item.name}: output against its size", "%", greater(ONE - lost, ZERO))

    def _conversion(self, item: Item[Unit]) -> Term:
        unit = item.record
        if not unit.technology.has_cop:
            return self._units.column("power_efficiency" if unit.technology.is_station else "heat_efficiency")[item.row]
        if unit.cop and unit.cop_per_c:
            lost = self._units.column("cop_per_c")[item.row] * self._below_rating_point()
            return self._steps.formula(
                f"COP of {item.name}", "factor", greater(self._units.column("cop")[item.row] - lost, ONE)
            )
        if unit.cop:
            return self._units.column("cop")[item.row]
        if unit.refrigerant:
            source = f"{unit.refrigerant} table, chosen at {unit.source('refrigerant')}"
            return self._steps.input(f"COP of {item.name}", "", unit_cop(unit, unit.refrigerant, self._case), [source])
        return self._steps.series(unit.cop_series or HEAT_PUMP_COP)


def _no_load_share(min_load: Term, efficiency_kept: Term) -> Term:
    """Of the fuel at full load."""
    return min_load * (ONE / efficiency_kept - 1) / (ONE - min_load)


def _points_given(unit: Unit) -> int:
    return sum(getattr(unit, f"heat_{load}") is not None for load in LOAD_POINTS)


def _least_possible(table: RecordTable, least: Term, fuel: Line, power: Line) -> Term:
    """Carried far below their points, fitted lines can give negative power, or more energy than the fuel holds."""

    def spare_energy(efficiency: Term) -> Line:
        return Line(efficiency * fuel.slope - power.slope - 1, efficiency * fuel.intercept - power.intercept)

    def turns_negative(line: Line) -> bool:
        return bool(np.any((line.intercept.value < 0) & (line.at(least, ONE).value < 0)))

    lines = [power] if turns_negative(power) else []
    if turns_negative(spare_energy(term(GREATEST_EFFICIENCY))):
        values = np.full(len(table.records), GREATEST_EFFICIENCY)
        lines.append(spare_energy(table.input("Greatest efficiency", "%", values, ["constant"] * len(values))))
    for line in lines:
        least = greater(least, choose(line.slope > 0, ratio(-line.intercept, line.slope), 0))
    return least


def _row(line: Line, row: int) -> Line:
    return Line(line.slope[row], line.intercept.given(row))
