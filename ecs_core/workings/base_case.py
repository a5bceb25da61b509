"""The comparison: a boiler and a chiller in each building, and power from the grid."""

from __future__ import annotations

from ecs_core.case import series as names
from ecs_core.case.markets import Price
from ecs_core.case.technologies import Carrier
from ecs_core.figures.tables import Table
from ecs_core.figures.terms import ZERO, Term
from ecs_core.workings.inputs import SettingsTable
from ecs_core.workings.steps import Steps


class BaseCase(Table):
    """`mwh_each`, `price` and `co2` are those of the base case's fuel, the last two for each MWh.

    With `is_local`, the carbon of power from the grid bears no price, as in the plant's own accounts.
    """

    def __init__(
        self, settings: SettingsTable, steps: Steps, mwh_each: Term, price: Term, co2: Term, is_local: bool
    ) -> None:
        super().__init__("Base case", note="Each building has its own boiler and buys its power.")
        cooling = steps.demand[Carrier.COOLING]
        power = steps.demand[Carrier.POWER] + (cooling / settings.cell("base_cop") if cooling else ZERO)
        efficiency = settings.cell("base_efficiency")
        self.heat_cost, self.heat_co2 = price / efficiency, co2 / efficiency
        self.fuel_mwh = self.formula("Fuel", "MWh", steps.annual(steps.series(names.HEAT_DEMAND)) / efficiency)
        self.formula("Fuel, as bought", "fuel unit", self.fuel_mwh / mwh_each)
        self.calc("Power", "MWh", steps.annual(power))
        self.fuel_cost = self.calc("Cost of fuel", "¤/year", self.fuel_mwh * price)
        self.power_cost = self.calc("Cost of power", "¤/year", steps.annual(power * steps.series(Price.IMPORT)))
        self.local_co2 = self.formula("CO2 of fuel", "t/year", self.fuel_mwh * co2)
        power_co2 = self.calc("CO2 of power", "t/year", steps.annual(power * steps.grid_carbon))
        self.co2 = self.formula("CO2", "t/year", self.local_co2 + power_co2)
        carbon_price, upkeep = settings.number("carbon_price"), settings.number("base_upkeep")
        self.carbon_cost = self.calc(
            "Cost of carbon", "¤/year", (self.local_co2 if is_local else self.co2) * carbon_price
        )
        boilers = self.calc("Cost of boilers", "¤/year", steps.annual(steps.series(names.HEAT_DEMAND)) * upkeep)
        self.cost = self.formula("Cost", "¤/year", self.fuel_cost + self.power_cost + self.carbon_cost + boilers)
        # For each MWh of heat from a building's own boiler.
        self.whole_heat_cost = self.heat_cost + self.heat_co2 * carbon_price + upkeep
