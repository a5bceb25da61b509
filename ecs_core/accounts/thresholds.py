"""The export price above which each CHP makes heat more cheaply than a boiler: equation 6 of the ETI report."""

from __future__ import annotations

from ecs_core.accounts.plant import Holdings
from ecs_core.case.plant import Unit
from ecs_core.case.technologies import Carrier
from ecs_core.formulas.functions import lesser
from ecs_core.formulas.tables import Table
from ecs_core.formulas.terms import ZERO, Term, add_up, gather
from ecs_core.workings.ledger import Account
from ecs_core.workings.lines import Mode
from ecs_core.workings.workings import Workings


class Thresholds(Table):
    """A row for each CHP in the library, at full load."""

    def __init__(self, workings: Workings, holdings: Holdings[Unit], results: Table) -> None:
        fleet = workings.units
        plain = [mode for mode in workings.modes.all if not mode.name and Carrier.FUEL in mode.takes]
        chp = [mode for mode in plain if mode.unit.record.technology.is_chp]
        self.items = [mode.unit for mode in chp]
        super().__init__("Threshold export price of each CHP", len(chp), "At full load; for a sized CHP, for each MW.")
        self.price: Term = ZERO
        if not chp or (own := workings.own_boilers) is None:
            return
        carbon_price = workings.settings.number("carbon_price")

        def fuel_price(row: int) -> Term:
            return workings.fuel_price[row] + workings.fuel_co2[row] * carbon_price

        maintenance, mean = fleet.number("variable_maintenance"), workings.steps.mean_by_heat

        def heat_cost(mode: Mode) -> Term:
            fuel = mode.takes[Carrier.FUEL]
            per_heat = mean(fuel.slope + fuel.intercept / mode.sound_most)
            return per_heat * fuel_price(mode.unit.row) + maintenance[mode.unit.row]

        boilers = [heat_cost(mode) for mode in plain if mode not in chp and mode.unit in holdings.installed]
        note = "The cheapest boiler installed" if boilers else "No boiler is installed, so that of the base case"
        boilers = boilers or [own.heat_cost + own.heat_co2 * carbon_price]
        cheapest = lesser(*boilers) if len(boilers) > 1 else boilers[0]
        boiler_heat = results.formula("Running cost of boiler heat", "¤/MWh", cheapest, note)
        self.formula("Name", "", gather(fleet.names[item.row] for item in self.items))
        fuel, power, heat = (
            self.formula(str(carrier), "MW", gather(mean(mode.at_full_load(carrier)) for mode in chp))
            for carrier in (Carrier.FUEL, Carrier.POWER, Carrier.HEAT)
        )
        price = self.calc(
            "Fuel price, with any carbon price", "¤/MWh", gather(fuel_price(item.row) for item in self.items)
        )
        upkeep = self.calc("Variable maintenance", "¤/MWh", gather(maintenance[item.row] for item in self.items))
        credit = results.calc("Carbon price earned on exports", "¤/MWh", _credited_co2(workings) * carbon_price)
        threshold = (fuel * price - heat * boiler_heat) / power + upkeep - credit
        self.price = self.formula("Threshold price", "¤/MWh", threshold)


def _credited_co2(workings: Workings) -> Term:
    """The CO2 credit of each MWh exported, as far as the carbon price is paid on such credits."""
    steps = workings.steps
    factors = {Account.GRID_CREDIT: steps.mean_by_heat(steps.grid_carbon), Account.CHP_CREDIT: workings.credited_co2}
    return add_up(
        -weight * factors[account] for account, weight in workings.priced_carbon.items() if account in factors
    )
