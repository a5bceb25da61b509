"""Each fuel's price and CO2 for each MWh."""

from __future__ import annotations

import numpy as np

from ecs_core.case.case import Case, named
from ecs_core.case.fields import inputs_of
from ecs_core.case.markets import Fuel
from ecs_core.formulas.terms import Term
from ecs_core.workings.inputs import RecordTable
from ecs_core.workings.steps import Steps


class Fuels(RecordTable):
    def __init__(self, case: Case, steps: Steps) -> None:
        super().__init__("Fuels", case.fuels, [fuel.name for fuel in case.fuels])
        self._fuels = case.fuels
        self.show(inputs_of(Fuel))
        self.numbers = self.label("Number", np.arange(1.0, len(case.fuels) + 1))
        self.mwh_each = self.as_used("Energy", "MWh/fuel unit", [fuel.mwh_each for fuel in case.fuels], "heat_value")
        self.fixed_price = self.calc("Price of energy", "¤/MWh", self.number("price") / self.mwh_each)
        self.co2 = self.calc("CO2 of energy", "t/MWh", self.number("co2") / self.mwh_each)
        # These prices include their fees, and are columns of the schedule where they vary.
        self.prices = [self._price(row, fuel, steps) for row, fuel in enumerate(case.fuels)]

    def _price(self, row: int, fuel: Fuel, steps: Steps) -> Term:
        alone = steps.series(fuel.price_name) or steps.value_of(fuel, "price", self.fixed_price[row])
        return steps.with_fees(fuel.price_name, alone, f"{fuel.name} price, with fees")

    def row_of(self, name: str | None) -> int:
        """The row of the fuel with this name, or -1 if there is none."""
        fuel = named(self._fuels, name)
        return self._fuels.index(fuel) if fuel else -1
