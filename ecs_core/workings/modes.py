"""Every mode of every unit."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace

from ecs_core.case.case import Case, named
from ecs_core.case.markets import CalorificValue
from ecs_core.case.plant import Unit
from ecs_core.case.technologies import Carrier
from ecs_core.formulas.functions import choose
from ecs_core.formulas.tables import Table
from ecs_core.formulas.terms import ONE, ZERO, Term, gather
from ecs_core.preprocess.outages import in_service_name
from ecs_core.workings.fleet import Fleet, Item
from ecs_core.workings.fuels import Fuels
from ecs_core.workings.inputs import RecordTable
from ecs_core.workings.lines import Line, Mode
from ecs_core.workings.load_points import PointModes
from ecs_core.workings.steps import Steps
from ecs_core.workings.temperatures import Temperatures


class Modes:
    """The modes of all the units, with the tables in which their lines are worked out."""

    def __init__(
        self, case: Case, units: Fleet[Unit], steps: Steps, temperatures: Temperatures, fuels: Fuels, fuel_number: Term
    ) -> None:
        self._case, self._units, self._steps, self._temperatures, self._fuels = case, units, steps, temperatures, fuels
        self._min_load = units.as_used("Least load", "%", [i.record.least_load for i in units.items], "min_load")
        by_points = PointModes(case, units, self._min_load, fuel_number, fuels.mwh_each)
        self.tables: list[Table] = by_points.tables
        others = [item for item in units.items if item not in by_points.items]
        modes = [
            *map(self._in_the_cold, by_points.all),
            *self._from_efficiencies([item for item in others if item.record.technology.is_chp]),
            *(self._converter(item) for item in others if not item.record.technology.is_chp),
        ]
        # A unit's plain mode comes first.
        self.all = sorted(map(self._completed, modes), key=lambda mode: (mode.unit.row, mode.name != ""))

    def of(self, unit: Item[Unit]) -> dict[int, Mode]:
        """A unit's modes, by their numbers."""
        return {number: mode for number, mode in enumerate(self.all) if mode.unit is unit}

    def modules_of(self, engine: Item[Unit]) -> list[Item[Unit]]:
        return [mode.module for mode in self.of(engine).values() if mode.module]

    def _completed(self, mode: Mode) -> Mode:
        """Add what applies to a unit however it is given: its source, its auxiliary power and its outages."""
        item, takes, source = mode.unit, dict(mode.takes), None
        if item.record.technology.is_heat_pump:
            source = Line(ONE - takes[Carrier.POWER].slope, -takes[Carrier.POWER].intercept)
        technology = item.record.technology
        if technology.recovers_heat:
            source = Line(ONE)
        draws = technology.makes is not Carrier.POWER and not technology.is_extraction
        if draws and (auxiliary := self._units.value(item, "auxiliary_power")):
            power = takes.get(Carrier.POWER, Line(ZERO))
            takes[Carrier.POWER] = Line(power.slope + auxiliary, power.intercept)
        in_service = self._in_service(item)
        least = mode.least * (in_service if technology.is_derated else ONE)
        mode = replace(mode, takes=takes, source=source, in_service=in_service, sound_most=mode.most)
        return replace(mode, least=least, most=mode.most * in_service)

    def _in_service(self, item: Item[Unit]) -> Term:
        if not item.most:
            return ONE
        unit, share = item.record, self._temperatures.source_is_warm_enough(item)
        if unit.outages:
            share *= self._steps.series(in_service_name(unit))
        if unit.followed("availability") and self._case.settings.apply_availability:
            share *= self._units.value(item, "availability")
        return self._steps.worked_out(f"{unit.name}: share in service", "%", share)

    def _in_the_cold(self, mode: Mode) -> Mode:
        """Derate a mode for cold air. Each flow shrinks alike, so the efficiency at each load point stays."""
        if (share := self._temperatures.output_in_the_cold(mode.unit)) is ONE:
            return mode
        takes = {carrier: Line(line.slope, line.intercept * share) for carrier, line in mode.takes.items()}
        return replace(mode, least=mode.least * share, most=mode.most * share, takes=takes)

    def _efficiency(self, item: Item[Unit], name: str) -> Term:
        """A unit's efficiency, converted to the calorific value by which its fuel is counted."""
        unit, typed = item.record, self._units.value(item, name)
        fuel = named(self._case.fuels, unit.fuel) if unit.technology.takes is Carrier.FUEL else None
        if fuel is None or unit.efficiency_basis in (None, fuel.calorific_value):
            return typed
        gross_over_net = self._fuels.column("gross_over_net")[self._fuels.row_of(fuel.name)]
        return typed / gross_over_net if fuel.calorific_value is CalorificValue.GROSS else typed * gross_over_net

    def _from_efficiencies(self, items: Sequence[Item[Unit]]) -> list[Mode]:
        """The modes of CHP given by efficiencies. Fixed ones share a table, and varying ones get schedule columns."""
        varying = [i for i in items if any(i.record.followed(name) for name in ("heat_efficiency", "power_efficiency"))]
        modes = [self._varying_chp(item) for item in varying]
        if not (items := [item for item in items if item not in varying]):
            return modes
        note = "For one unit, or for each MW of a sized one."
        table = RecordTable("CHP: lines from efficiencies", [i.record for i in items], [i.name for i in items], note)
        self.tables.append(table)

        def linked(label: str, unit: str, of: Callable[[Item[Unit]], Term]) -> Term:
            return table.calc(label, unit, gather(map(of, items)))

        heat_share = linked("Heat efficiency", "%", lambda item: self._efficiency(item, "heat_efficiency"))
        power_share = linked("Power efficiency", "%", lambda item: self._efficiency(item, "power_efficiency"))
        min_load = linked("Least load", "%", lambda item: self._min_load[item.row])
        rated_share = [power_share if item.record.rated_carrier is Carrier.POWER else heat_share for item in items]
        full_fuel = gather(self._basis(item) / rated_share[row][row] for row, item in enumerate(items))
        efficiency_ratio = ONE
        if any(item.record.low_load_ratio < 1 for item in items):
            efficiency_ratio = linked(
                "Efficiency kept at minimum load", "%", lambda item: self._units.value(item, "low_load_ratio")
            )
        least, most, fuel, power = _chp_lines(
            table.calc, full_fuel, heat_share, power_share, min_load, efficiency_ratio
        )
        return modes + [
            _chp(item, least.given(row), most[row], fuel.of_row(row), power.of_row(row))
            for row, item in enumerate(items)
        ]

    def _varying_chp(self, item: Item[Unit]) -> Mode:
        def column(label: str, unit: str, definition: Term) -> Term:
            return self._steps.worked_out(f"{item.record.name}: {label.lower()}", unit, definition)

        heat_share, power_share = (self._efficiency(item, name) for name in ("heat_efficiency", "power_efficiency"))
        full_fuel = self._basis(item) / (power_share if item.record.rated_carrier is Carrier.POWER else heat_share)
        efficiency_ratio = self._units.value(item, "low_load_ratio") if item.record.low_load_ratio < 1 else ONE
        return _chp(
            item,
            *_chp_lines(column, full_fuel, heat_share, power_share, self._min_load.given(item.row), efficiency_ratio),
        )

    def _basis(self, item: Item[Unit]) -> Term:
        return ONE if item.record.is_sized else self._units.rating[item.row]

    def _converter(self, item: Item[Unit]) -> Mode:
        """The mode of a unit that makes its output from one input, at an efficiency or COP, or from no input."""
        unit, most = item.record, self._basis(item)
        technology, min_load = unit.technology, self._min_load.given(item.row)
        makes, takes = {technology.makes: Line(ONE)}, {}
        if technology.takes is None:
            most *= self._steps.series(unit.profile) if unit.profile else ONE
        is_share_of_year = unit.availability < 1 and not unit.followed("availability")
        if technology.is_derated and self._case.settings.apply_availability and is_share_of_year:
            most *= self._units.column("availability")[item.row]
        if technology.takes is not None:
            output_per_input = self._conversion(item)
            if technology.recovers_heat:
                makes[Carrier.HEAT] = Line(ONE + ONE / output_per_input)
            rated = makes.get(unit.rated_carrier)
            most = most / rated.slope if rated else most * output_per_input
            most *= self._temperatures.output_in_the_cold(item)
            takes[technology.takes] = self._taken(item, ONE / output_per_input, most, min_load)
        return Mode(item, min_load * most, most, makes, takes)

    def _taken(self, item: Item[Unit], per_output: Term, most: Term, min_load: Term) -> Line:
        """The line of a unit's input. That of homes includes network losses, and a station's may have an intercept."""
        unit, steps = item.record, self._steps
        if unit.serves:
            losses = {Carrier.HEAT: steps.with_losses, Carrier.POWER: steps.with_power_losses}
            return Line(per_output * losses.get(unit.technology.takes or Carrier.FUEL, ONE))
        if not unit.technology.is_station or unit.low_load_ratio == 1 or not 0 < unit.least_load < 1:
            return Line(per_output)
        no_load = _no_load_share(min_load, self._units.column("low_load_ratio")[item.row])
        return Line(per_output * (ONE - no_load), per_output * most * no_load)

    def _conversion(self, item: Item[Unit]) -> Term:
        technology = item.record.technology
        if technology.has_cop:
            return self._temperatures.cop(item)
        return self._efficiency(item, "power_efficiency" if technology.is_station else "heat_efficiency")


def _chp_lines(
    calc: Callable[[str, str, Term], Term],
    full_fuel: Term,
    heat: Term,
    power: Term,
    min_load: Term,
    efficiency_ratio: Term,
) -> tuple[Term, Term, Line, Line]:
    """The least and most heat, and the lines of fuel and power, from the efficiencies for `heat` and `power`.

    The fuel line passes through full load, and through minimum load at `efficiency_ratio` x the full-load efficiency.
    """
    full_fuel = calc("Fuel at full load", "MW", full_fuel)
    most = calc("Most heat", "MW", full_fuel * heat)
    least = calc("Least heat", "MW", min_load * most)
    no_load = ZERO
    if efficiency_ratio is not ONE:
        no_load = calc(
            "Fuel intercept",
            "MW",
            choose(min_load.equals(1), 0, full_fuel * _no_load_share(min_load, efficiency_ratio)),
        )
    fuel = Line(calc("Fuel slope", "MW/MW", (full_fuel - no_load) / most), no_load)
    return least, most, fuel, Line(calc("Power slope", "MW/MW", power / heat))


def _chp(item: Item[Unit], least: Term, most: Term, fuel: Line, power: Line) -> Mode:
    return Mode(item, least, most, {Carrier.HEAT: Line(ONE), Carrier.POWER: power}, {Carrier.FUEL: fuel})


def _no_load_share(min_load: Term, efficiency_ratio: Term) -> Term:
    """The fuel line's intercept, as a share of the fuel at full load."""
    return min_load * (ONE / efficiency_ratio - 1) / (ONE - min_load)
