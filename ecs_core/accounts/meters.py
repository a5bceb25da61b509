"""What the meters say of a measured year, beside what the model makes of the same operation."""

from __future__ import annotations

from typing import NamedTuple

from ecs_core.accounts.accounts import Accounts
from ecs_core.accounts.checks import Check
from ecs_core.accounts.schedule import UnitRun
from ecs_core.case.problems import Kind, Problem, Source
from ecs_core.case.technologies import Carrier
from ecs_core.formulas import functions as fn
from ecs_core.formulas.tables import Table
from ecs_core.formulas.terms import ZERO, Term, add_up, gather
from ecs_core.workings.measured import measured_carrier, measured_output

# No real plant is further from its data sheet than this share.
_DOUBTFUL_SHARE = 0.25


class _MeterComparison(NamedTuple):
    metered_mwh: Term
    modelled_mwh: Term
    cost_error: Term
    co2_error: Term
    source: Source
    # The meter read this much in steps when the model burns nothing.
    while_off_mwh: float = 0.0


def _doubt_of(meter: _MeterComparison) -> str:
    metered_mwh, modelled_mwh = float(meter.metered_mwh), float(meter.modelled_mwh)
    if abs(metered_mwh - modelled_mwh) > _DOUBTFUL_SHARE * modelled_mwh:
        return (
            f"This meter comes to {metered_mwh:,.0f} MWh a year, and the model to {modelled_mwh:,.0f} MWh for the same "
            "output. Check the meter's unit, and the efficiency."
        )
    if meter.while_off_mwh > _DOUBTFUL_SHARE * metered_mwh:
        return f"This meter reads {meter.while_off_mwh:,.0f} MWh a year while the unit is off. Is it another unit's?"
    return ""


class Meters(Table):
    """A row for each fuel meter. Each error is what the model has beyond the meter."""

    def __init__(self, measured: Accounts) -> None:
        self._accounts, self._workings = measured, measured.workings
        self._types: dict[str, list[UnitRun]] = {}
        for run in measured.schedule.units:
            self._types.setdefault(run.unit.record.name, []).append(run)
        rows = {name: self._of_units(runs) for name, runs in self._types.items() if self._has_fuel_meter(runs[0])}
        fuels = enumerate(self._workings.case.fuels)
        rows |= {fuel.name: self._of_fuel(row) for row, fuel in fuels if fuel.metered_mwh is not None}
        super().__init__("Each fuel meter", len(rows), "Each error is what the model has beyond the meter.")
        self.label("Meter", list(rows))
        readings = rows.values()
        metered = self.calc("Metered", "MWh/year", gather(each.metered_mwh for each in readings))
        modelled = self.calc("By the model", "MWh/year", gather(each.modelled_mwh for each in readings))
        self.fuel_error = fn.total(self.calc("Error", "MWh/year", modelled - metered))
        self.calc("As a share", "%", fn.ratio(modelled - metered, metered))
        self.cost_error = fn.total(self.calc("Error in cost", "¤/year", gather(each.cost_error for each in readings)))
        self.co2_error = fn.total(self.calc("Error in CO2", "t/year", gather(each.co2_error for each in readings)))
        self.heat_error = add_up(map(self._heat_error, self._types.values()))
        self.doubts = [Problem(each.source, doubt, Kind.NOTE) for each in readings if (doubt := _doubt_of(each))]
        self.unmetered = [name for name, runs in self._types.items() if self._is_unmetered(runs[0])]

    def checks(self) -> list[Check]:
        checks = []
        for name, runs in self._types.items():
            replayed = add_up(run.makes[measured_carrier(run.unit.record)] for run in runs)
            difference = fn.absolute(replayed - measured_output(self._workings, runs[0].unit))
            checks.append(Check(f"{name}: replayed as it was measured", difference, self._workings.peak_mw))
        return checks

    @staticmethod
    def _has_fuel_meter(run: UnitRun) -> bool:
        return Carrier.FUEL in run.takes and run.unit.record.metered_fuel_mw is not None

    def _is_unmetered(self, run: UnitRun) -> bool:
        if Carrier.FUEL not in run.takes or self._has_fuel_meter(run) or not run.takes[Carrier.FUEL].value.any():
            return False
        return self._workings.case.fuels[self._workings.fuel_row(run.unit.record.fuel)].metered_mwh is None

    def _of_units(self, runs: list[UnitRun]) -> _MeterComparison:
        workings, years, item = self._workings, self._accounts.unit_years, runs[0].unit
        metered_mw = workings.units.value(item, "metered_fuel_mw")
        metered = workings.steps.annual(metered_mw)
        modelled = add_up(years.taken[Carrier.FUEL][run.unit.row] for run in runs)
        modelled_cost = add_up(years.fuel_cost[run.unit.row] for run in runs)
        cost_error = modelled_cost - workings.steps.annual(metered_mw * workings.price_of_fuel(item))
        co2_error = (modelled - metered) * workings.fuel_co2[item.row]
        is_off = add_up(run.takes[Carrier.FUEL] for run in runs).value == 0
        while_off_mwh = float((metered_mw.value * is_off) @ workings.case.timeline.hours_a_year)
        source = item.record.source("metered_fuel_mw")
        return _MeterComparison(metered, modelled, cost_error, co2_error, source, while_off_mwh)

    def _of_fuel(self, row: int) -> _MeterComparison:
        """A year's total has no times, so its error is priced at the mean that the model paid."""
        workings, years = self._workings, self._accounts.unit_years
        metered, modelled = workings.fuels.column("metered_mwh")[row], self._accounts.fuel_years.mwh[row]
        rows = [run.unit.row for run in self._accounts.schedule.units if workings.fuel_row(run.unit.record.fuel) == row]
        share = fn.ratio(modelled - metered, modelled)
        cost, co2 = (add_up(column[each] for each in rows) * share for column in (years.fuel_cost, years.fuel_co2))
        return _MeterComparison(metered, modelled, cost, co2, workings.case.fuels[row].source("metered_mwh"))

    def _heat_error(self, runs: list[UnitRun]) -> Term:
        item = runs[0].unit
        if item.record.measured_output_mw is None or item.record.measured_heat_mw is None:
            return ZERO
        modelled = add_up(self._accounts.unit_years.made[Carrier.HEAT][run.unit.row] for run in runs)
        return modelled - self._workings.steps.annual(self._workings.units.value(item, "measured_heat_mw"))
