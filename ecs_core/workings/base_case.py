"""The alternatives to a network: each building has its own boiler or heat pump, its own chiller, and grid power.

Like for like, they pay for power and carbon by the same rules as the plant, and post to the same accounts.
"""

from __future__ import annotations

from dataclasses import dataclass

from ecs_core.case import series as names
from ecs_core.case.case import Case
from ecs_core.case.markets import Price
from ecs_core.case.settings import BaseCase
from ecs_core.case.technologies import Carrier
from ecs_core.formulas.functions import highest, ratio
from ecs_core.formulas.tables import Table
from ecs_core.formulas.terms import ONE, ZERO, Term
from ecs_core.workings import ledger
from ecs_core.workings.finance import charge_factor
from ecs_core.workings.inputs import SettingsTable
from ecs_core.workings.ledger import Account
from ecs_core.workings.monthly_peaks import MonthlyPeaks
from ecs_core.workings.price_growth import PriceIndex
from ecs_core.workings.steps import Steps


@dataclass(frozen=True)
class BaseFuel:
    """A row of the Fuels table. Its price and CO2 are for each MWh."""

    row: int
    mwh_each: Term
    price: Term
    co2: Term


def other_power(steps: Steps, settings: SettingsTable) -> Term:
    """The power that buildings would buy for all but their heating."""
    cooling = steps.demand[Carrier.COOLING]
    return steps.demand[Carrier.POWER] + (cooling / settings.cell("base_cop") if cooling else ZERO)


class OwnSupply(Table):
    """Own boilers if there is a `fuel`, and otherwise own heat pumps. They are sized for the peak heat demand."""

    def __init__(
        self,
        case: Case,
        settings: SettingsTable,
        steps: Steps,
        index: PriceIndex,
        peak_mw: Term,
        monthly_peaks: MonthlyPeaks,
        fuel: BaseFuel | None,
    ) -> None:
        self.kind = BaseCase.OWN_BOILERS if fuel else BaseCase.OWN_HEAT_PUMPS
        title = "Base case" if fuel else f"Base case: {self.kind.lower()}"
        super().__init__(
            title, note=f"Each building has its own {'boiler' if fuel else 'heat pump'} and buys its power."
        )
        self._case, self._settings, self._steps, self._index, self.fuel = case, settings, steps, index, fuel
        self.accounts: dict[Account, Term] = {}
        self._add_energy()
        self._add_carbon()
        self._add_costs(peak_mw, monthly_peaks.cost(self.kind.lower(), self.imported))
        self._add_figures_for_each_mwh()

    def _add_energy(self) -> None:
        settings, steps = self._settings, self._steps
        heat = steps.series(names.HEAT_DEMAND)
        self.heat_mwh = self.formula("Heat", "MWh", steps.annual(heat))
        self.imported = other_power(steps, settings)
        self.fuel_mwh: Term = ZERO
        self.fuel_mw: Term = ZERO
        self._fuel_price: Term = ZERO
        if self.fuel:
            self.fuel_mw, self._fuel_price = heat / settings.cell("base_efficiency"), self.fuel.price
            if self.fuel.price.is_column:
                self._fuel_price = self.formula("Mean price of fuel", "¤/MWh", steps.mean_by_heat(self.fuel.price))
            self.fuel_mwh = self.formula("Fuel", "MWh", self.heat_mwh / settings.cell("base_efficiency"))
            self.formula("Fuel, as bought", "fuel unit", self.fuel_mwh / self.fuel.mwh_each)
        else:
            self.imported += heat / settings.cell("base_pump_cop")
        self.calc("Power", "MWh", steps.annual(self.imported))
        self.peak_import_mw = highest(self.imported)

    def _add_carbon(self) -> None:
        self.local_co2 = self.calc("CO2 of fuel", "t/year", self.fuel_mwh * self.fuel.co2 if self.fuel else ZERO)
        power_co2 = self.calc("CO2 of power", "t/year", self._steps.annual(self.imported * self._steps.grid_carbon))
        self.accounts |= {Account.FUEL_CO2: self.local_co2, Account.IMPORT_CO2: power_co2}
        self.co2 = self.formula("CO2", "t/year", self.local_co2 + power_co2)

    def _add_costs(self, peak_mw: Term, monthly_peak_charge: Term) -> None:
        case, settings, annual, series = self._case, self._settings, self._steps.annual, self._steps.series
        self.capital = self.calc(
            "Capital cost", "¤", peak_mw * settings.number("base_capital" if self.fuel else "base_pump_capital")
        )
        self.life_years: Term = ONE
        if self.capital:
            self.life_years = settings.cell(
                "base_life_years" if case.settings.base_life_years else "equipment_life_years"
            )
        priced_co2 = ledger.weighted(ledger.priced_carbon(case.settings, settings), self.accounts)
        upkeep = settings.number("base_upkeep") if self.fuel else ZERO
        peak_charge = self.peak_import_mw * settings.number("peak_import_charge") + monthly_peak_charge
        for account, label, amount in (
            (Account.FUEL, "Cost of fuel", self.fuel_mwh * self._fuel_price),
            (Account.IMPORTS, "Cost of power", annual(self.imported * series(Price.IMPORT))),
            (Account.PEAK_CHARGE, "Peak import charge", peak_charge),
            (Account.CARBON_PRICE, "Cost of carbon", priced_co2 * settings.number("carbon_price")),
            (Account.VARIABLE_MAINTENANCE, "Cost of boilers", self.heat_mwh * upkeep),
            (Account.FIXED_MAINTENANCE, "Maintenance", self.capital * settings.number("base_maintenance_share")),
            (
                Account.EQUIPMENT,
                "Capital charge",
                self.capital * charge_factor(case.settings, settings, self.life_years),
            ),
            # The customers pay the same for their power either way, so it is no gain of the plant's.
            (
                Account.CUSTOMER_POWER,
                "Less customers' power",
                annual(series(names.CUSTOMER_DEMAND) * series(Price.CUSTOMER)),
            ),
        ):
            self.accounts[account] = self.calc(label, "¤/year", amount * self._index[account])
        self.capital_charge = self.accounts[Account.EQUIPMENT]
        self.cost = self.formula("Cost", "¤/year", ledger.weighted(ledger.TOTAL_COST, self.accounts))

    def _add_figures_for_each_mwh(self) -> None:
        """Add the cost and CO2 of one MWh. They serve for heat off the network, even if the network has no demand."""
        settings, steps, index = self._settings, self._steps, self._index
        priced = ledger.priced_carbon(self._case.settings, settings)
        if self.fuel:
            self.input_per_heat = ONE / settings.cell("base_efficiency")
            self.heat_cost, self.heat_co2 = (each * self.input_per_heat for each in (self._fuel_price, self.fuel.co2))
            upkeep = settings.number("base_upkeep") * index[Account.VARIABLE_MAINTENANCE]
            running = self.heat_cost * index[Account.FUEL] + upkeep
            priced_co2 = self.heat_co2
        else:
            self.input_per_heat = ONE / settings.cell("base_pump_cop")
            self.heat_cost, self.heat_co2 = (
                self.calc(label, unit, steps.mean_by_heat(rate) * self.input_per_heat)
                for label, unit, rate in (
                    ("Cost of power for each MWh of heat", "¤/MWh", steps.series(Price.IMPORT)),
                    ("CO2 for each MWh of heat", "t/MWh", steps.grid_carbon),
                )
            )
            running = self.heat_cost * index[Account.IMPORTS]
            priced_co2 = self.heat_co2 * priced.get(Account.IMPORT_CO2, ZERO)
        owning = ratio(self.capital_charge + self.accounts[Account.FIXED_MAINTENANCE], self.heat_mwh)
        carbon = priced_co2 * settings.number("carbon_price") * index[Account.CARBON_PRICE]
        self.whole_heat_cost = running + carbon + owning
