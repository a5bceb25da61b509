"""Each unit's and each store's year: energy, hours, running costs and emissions."""

from __future__ import annotations

from collections.abc import Callable

from ecs_core.accounts.plant import Holdings
from ecs_core.accounts.schedule import Schedule, UnitRun
from ecs_core.case.plant import Store, Stored, Unit
from ecs_core.case.technologies import Carrier
from ecs_core.formulas import functions as fn
from ecs_core.formulas.tables import Table
from ecs_core.formulas.terms import ZERO, Term, gather
from ecs_core.workings.finance import charges_whole_replacements
from ecs_core.workings.fleet import Item
from ecs_core.workings.workings import Workings


def fuel_burnt(run: UnitRun) -> Term:
    return run.takes.get(Carrier.FUEL, ZERO)


def heat_taken(run: UnitRun) -> Term:
    return run.makes[Carrier.HEAT] if run.unit.record.technology.gathers_heat else run.from_source


def _output(run: UnitRun) -> Term:
    return run.makes[run.unit.record.technology.makes]


def _product(run: UnitRun) -> Term:
    return run.makes[run.unit.record.technology.product]


class UnitYears(Table):
    """A year's running of each unit, a row each."""

    def __init__(self, workings: Workings, holdings: Holdings[Unit], schedule: Schedule) -> None:
        fleet, steps = workings.units, workings.steps
        super().__init__("Units: a year's running", len(fleet.items))
        self.formula("Name", "", fleet.names)
        runs = {run.unit.row: run for run in schedule.units}

        def yearly(label: str, unit: str, per_hour: dict[int, Term]) -> Term:
            return self.calc(label, unit, gather(steps.annual(per_hour.get(i.row, ZERO)) for i in fleet.items))

        self.made = {
            carrier: yearly(f"{carrier} made", "MWh", {row: run.makes.get(carrier, ZERO) for row, run in runs.items()})
            for carrier in steps.demand
        }
        self.taken = {
            carrier: yearly(f"{carrier} used", "MWh", {row: run.takes.get(carrier, ZERO) for row, run in runs.items()})
            for carrier in (Carrier.FUEL, Carrier.POWER, Carrier.HEAT)
        }
        self.hours = yearly("Running hours, all units", "h/year", {row: run.on for row, run in runs.items()})
        starts = (fn.sum_product(steps.occurrences, runs[i.row].starts) if i.row in runs else ZERO for i in fleet.items)
        self.starts = self.calc("Starts", "count", gather(starts))
        kinds = [item.record.technology for item in fleet.items]

        def made(label: str, carriers: list[Carrier], *rates: str) -> Term:
            if not any(fleet.value(item, rate) for rate in rates for item in fleet.items):
                return ZERO
            return self.calc(label, "MWh", gather(self.made[carrier][row] for row, carrier in enumerate(carriers)))

        def at_rate(
            label: str, unit: str, amount: Term, flow: Callable[[UnitRun], Term], rate: Callable[[Item[Unit]], Term]
        ) -> Term:
            """The year's `amount` times its rate or, where the rate varies, the sum of `flow` times rate by step."""

            def of(item: Item[Unit]) -> Term:
                if item.row not in runs:
                    return ZERO
                its_rate = rate(item)
                if its_rate.is_column:
                    return steps.annual(flow(runs[item.row]) * its_rate)
                return amount[item.row] * its_rate

            return self.calc(label, unit, gather(map(of, fleet.items)))

        def on_product(label: str, unit: str, name: str) -> Term:
            return at_rate(label, unit, product, _product, lambda item: fleet.value(item, name))

        product = made("Main product", [kind.product for kind in kinds], "variable_maintenance", "nox", "particulates")
        output = made("Output that can earn incentives", [kind.makes for kind in kinds], "incentive")
        self.fuel_cost = at_rate("Fuel cost", "¤/year", self.taken[Carrier.FUEL], fuel_burnt, workings.price_of_fuel)
        paid_for = {row: heat_taken(run) for row, run in runs.items() if workings.price_of_heat_taken(run.unit)}
        gathered = yearly("Heat taken at a price", "MWh", paid_for)
        self.bought_heat = at_rate("Heat bought", "¤/year", gathered, heat_taken, workings.price_of_heat_taken)
        by_output = on_product("Variable maintenance", "¤/year", "variable_maintenance")
        by_hours = at_rate(
            "Maintenance for running hours",
            "¤/year",
            self.hours,
            lambda run: run.on,
            lambda item: fleet.value(item, "maintenance_an_hour"),
        )
        self.maintenance_parts = (by_output, by_hours)
        self.maintenance = by_output + by_hours
        self.start_cost = self.calc("Cost of starts", "¤/year", self.starts * fleet.number("start_cost"))
        self.incentives = at_rate("Incentives", "¤/year", output, _output, lambda item: fleet.value(item, "incentive"))
        self.fuel_co2 = self.calc("CO2 of fuel", "t/year", self.taken[Carrier.FUEL] * workings.fuel_co2)
        self.nox = on_product("NOx", "t/year, small", "nox")
        self.particulates = on_product("Particulates", "t/year, small", "particulates")
        pumps = [row for row, run in runs.items() if run.unit.record.technology.is_heat_pump]
        cops = (
            fn.ratio(self.made[Carrier.HEAT][row], self.taken[Carrier.POWER][row]) if row in pumps else ZERO
            for row in range(len(kinds))
        )
        self.seasonal_cop = self.calc("Seasonal COP", "factor", gather(cops), "With its auxiliary power")

        lifespan = fleet.number("life_hours")
        self.replacements: Term = ZERO
        charged: Term = ZERO
        if lifespan and self.hours:
            beyond = fn.where_given(lifespan, fn.greater(fleet.years * self.hours / lifespan - holdings.count, ZERO))
            beyond = self.formula("Lifespans used beyond the first, in a Life", "factor", beyond)
            self.replacements = self.formula("Replacements", "count", fn.next_whole(beyond))
            charged = self.replacements if charges_whole_replacements(workings.case.settings) else beyond
        each = fleet.capital_each + fleet.rating * fleet.capital_per_size
        self.replacement_capital = self.calc("Capital cost of replacements", "¤", charged * each)
        self.replacement_charge = self.calc("Charge for replacements", "¤/year", self.replacement_capital / fleet.years)


class StoreYears(Table):
    """A year's running of each store, a row each."""

    def __init__(self, workings: Workings, holdings: Holdings[Store], schedule: Schedule) -> None:
        fleet, steps = workings.stores, workings.steps
        super().__init__("Stores: a year's running", len(fleet.items))
        self.formula("Name", "", fleet.names)
        runs = {run.storage.store.row: run for run in schedule.stores}
        charged = gather(steps.annual(runs[i.row].charge) if i.row in runs else ZERO for i in fleet.items)
        self.charged = self.calc("Charged", "MWh", charged)
        discharged = gather(steps.annual(runs[i.row].discharge) if i.row in runs else ZERO for i in fleet.items)
        self.discharged = self.calc("Discharged", "MWh", discharged)
        maintenance = (
            steps.annual(runs[i.row].discharge * fleet.value(i, "variable_maintenance")) if i.row in runs else ZERO
            for i in fleet.items
        )
        self.maintenance = self.calc("Variable maintenance", "¤/year", gather(maintenance))
        volumes = (
            holdings.capacity[item.row] / workings.mwh_per_m3 if item.record.stores is Stored.HEAT else ZERO
            for item in fleet.items
        )
        self.volume = self.calc("Volume of water", "m3", gather(volumes))


class FuelYears(Table):
    """A year's use of each fuel, a row each."""

    def __init__(self, workings: Workings, units: UnitYears) -> None:
        super().__init__("Fuels", len(workings.case.fuels))
        self.formula("Name", "", workings.fuels.names)
        burnt = fn.sum_if(workings.fuel_number, workings.fuels.numbers, units.taken[Carrier.FUEL])
        self.mwh = self.calc("Energy", "MWh", burnt)
        self.bought = self.calc("As bought", "fuel unit", self.mwh / workings.fuels.mwh_each)
        if self.bought:
            self.formula("Fuel unit", "", workings.fuels.column("unit"))
