"""The modes of units that are given by load points."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from ecs_core.case.case import Case, named
from ecs_core.case.plant import GREATEST_EFFICIENCY, LOAD_POINTS, Unit
from ecs_core.case.settings import LoadPoints
from ecs_core.case.technologies import Carrier
from ecs_core.formulas.functions import choose, fitted_line, fitted_ratio, greater, look_up, ratio
from ecs_core.formulas.tables import Figure, Table
from ecs_core.formulas.terms import ONE, ZERO, Term, gather
from ecs_core.workings.fleet import Fleet, Item
from ecs_core.workings.inputs import RecordTable
from ecs_core.workings.lines import Line, Mode

POINT_INPUTS = (
    *(f"{flow}_{load}" for flow in ("heat", "fuel", "power") for load in LOAD_POINTS),
    *("fired_heat", "fired_fuel"),
)
# A fitted line is not carried on to where it would be more efficient than this, unless its own full load is.
_GREATEST_FITTED_EFFICIENCY = 1.1
# Points whose efficiencies differ by less than this share have been rounded, and lie on one line.
_ROUNDING = 0.002


class PointModes:
    def __init__(self, case: Case, units: Fleet[Unit], min_load: Term, fuel_number: Term, mwh_each: Term) -> None:
        self._units, self._min_load, self._fuel_number, self._mwh_each = units, min_load, fuel_number, mwh_each
        self.tables: list[Table] = []
        self.items = [item for item in units.items if item.record.has_points and item.record.technology.takes]
        curved = [item for item in self.items if item.record.technology.is_chp and len(_loads_given(item.record)) > 1]
        joined = [
            item
            for item in self.items
            if case.settings.load_points is LoadPoints.AS_TYPED and _efficiency_spread(item.record) > _ROUNDING
        ]
        level = [item for item in self.items if item not in (*curved, *joined)]
        self.all = [
            *self._fitted("CHP: lines fitted to the load points", curved, through_zero=False),
            *self._fitted("Other load points: one efficiency each", level, through_zero=True),
            *self._joined(joined),
        ]

    def _host(self, item: Item[Unit]) -> Item[Unit]:
        """The engine that a module is fitted to. Any other unit is its own host."""
        if not item.record.technology.is_module:
            return item
        return named(self._units.items, item.record.engine) or item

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
            taken = (fuel_line if technology.takes is Carrier.FUEL else power_line).of_row(row)
            makes = {Carrier.HEAT: Line(ONE), **({Carrier.POWER: power_line.of_row(row)} if technology.is_chp else {})}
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
                {Carrier.FUEL: fired.of_row(row)},
                "fired",
            )
            for row, item in enumerate(items)
            if item.record.fired_heat
        ]

    def _joined(self, items: Sequence[Item[Unit]]) -> list[Mode]:
        """A mode for each straight line between two points. Below the lowest point, that point's efficiency holds."""
        if not items:
            return []
        table = self._table("Other load points: joined by straight lines", items, "Each line ends at its load point.")
        table.show(POINT_INPUTS)
        fuel_number = self._linked(table, "Fuel number", "", self._fuel_number, items)
        mwh_each = table.calc("Heat value", "MWh/fuel unit", look_up(self._mwh_each, fuel_number))
        min_load = self._linked(table, "Least load", "%", self._min_load, items)
        least = table.calc("Least heat", "MW", min_load * table.column("heat_100"))

        def point(row: int, load: int | None) -> tuple[Term, Term]:
            """The heat made and the energy taken."""
            if load is None:
                return ZERO, ZERO
            burns = items[row].record.technology.takes is Carrier.FUEL
            taken = table.column(f"fuel_{load}")[row] * mwh_each[row] if burns else table.column(f"power_{load}")[row]
            return table.column(f"heat_{load}")[row], taken

        modes = []
        for load in LOAD_POINTS:
            below = [dict(pairwise((*_loads_given(item.record), None))) for item in items]
            ends = {row: (point(row, own[load]), point(row, load)) for row, own in enumerate(below) if load in own}
            slopes = {row: (high[1] - low[1]) / (high[0] - low[0]) for row, (low, high) in ends.items()}
            slope = table.calc(f"Slope to {load}%", "MW/MW", gather(slopes.get(row, ZERO) for row in range(len(items))))
            intercepts = {row: low[1] - slope[row] * low[0] for row, (low, _) in ends.items()}
            intercept = table.calc(
                f"Intercept to {load}%", "MW", gather(intercepts.get(row, ZERO) for row in range(len(items)))
            )
            for row, ((low_mw, _), (high_mw, _)) in ends.items():
                if load == LOAD_POINTS[0] or high_mw.value > least[row].value:
                    takes = {items[row].record.technology.takes or Carrier.FUEL: Line(slope, intercept).of_row(row)}
                    name = "" if load == LOAD_POINTS[0] else f"up to {load}%"
                    lowest = low_mw if low_mw.value >= least[row].value else least[row]
                    modes.append(Mode(items[row], lowest, high_mw, {Carrier.HEAT: Line(ONE)}, takes, name))
        return modes


def _loads_given(unit: Unit) -> list[int]:
    return [load for load in LOAD_POINTS if getattr(unit, f"heat_{load}") is not None]


def _least_possible(table: RecordTable, least: Term, fuel: Line, power: Line) -> Term:
    """Raise the minimum load where a fitted line would give negative power, or more energy than the fuel holds."""

    def spare_energy(efficiency: Term) -> Line:
        return Line(efficiency * fuel.slope - power.slope - 1, efficiency * fuel.intercept - power.intercept)

    def turns_negative(line: Line) -> bool:
        return bool(np.any((line.intercept.value < 0) & (line.at(least, ONE).value < 0)))

    lines = [power] if turns_negative(power) else []
    full = table.column("heat_100")
    condenses = (full + power.at(full, ONE)).value > _GREATEST_FITTED_EFFICIENCY * fuel.at(full, ONE).value
    values = np.where(condenses, GREATEST_EFFICIENCY, _GREATEST_FITTED_EFFICIENCY)
    if turns_negative(spare_energy(Term(values))):
        lines.append(spare_energy(table.input("Greatest efficiency", "%", values, ["constant"] * len(values))))
    for line in lines:
        least = greater(least, choose(line.slope > 0, ratio(-line.intercept, line.slope), 0))
    return least


def _efficiency_spread(unit: Unit) -> float:
    """How far the efficiency of a boiler's or a heat pump's load points varies, as a share of the least."""
    taken = str(unit.technology.takes).lower()
    points = [(getattr(unit, f"heat_{load}"), getattr(unit, f"{taken}_{load}", None)) for load in LOAD_POINTS]
    efficiencies = [heat / used for heat, used in points if heat and used and not unit.technology.is_chp]
    return max(efficiencies) / min(efficiencies) - 1 if efficiencies else 0.0
