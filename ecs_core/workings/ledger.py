"""The accounts under which every cost, income and emission enters, and the sums that objectives and caps take."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from enum import Enum

from ecs_core.case.settings import CarbonMethod, Objective, PricedCarbon, Settings
from ecs_core.formulas.terms import ONE, ZERO, Term, add_up
from ecs_core.workings.inputs import SettingsTable


class Account(Enum):
    EQUIPMENT = "Equipment"
    REPLACEMENTS = "Replacements"
    HOUSING = "Housing"
    NETWORK = "Network capital"
    HOME_HEATING = "Heating in homes"
    POWER_NETWORK = "Power network"
    FUEL = "Fuel"
    BOUGHT_HEAT = "Heat bought"
    FIXED_MAINTENANCE = "Fixed maintenance"
    VARIABLE_MAINTENANCE = "Variable maintenance"
    STARTS = "Starts"
    IMPORTS = "Power imports"
    PEAK_CHARGE = "Peak import charge"
    NETWORK_UPKEEP = "Network running"
    LEVELISED_NETWORK = "Heat network, levelised"
    UNSERVED = "Unserved heat"
    CARBON_PRICE = "Carbon price"
    EXPORTS = "Power exports"
    SECOND_MARKET = "Second market"
    CUSTOMER_POWER = "Customers' power"
    INCENTIVES = "Incentives"
    HEAT_SALES = "Heat sales"
    STANDING_CHARGES = "Standing charges"
    SUNK = "Capital charge on what is already paid for"
    OUTLAY = "Capital still to spend"
    FUEL_CO2 = "CO2 of fuel"
    MANUFACTURE_CO2 = "CO2 of manufacture"
    IMPORT_CO2 = "CO2 of imports"
    GRID_CREDIT = "Exports at the grid's factor"
    CHP_CREDIT = "CHP exports at their fuel's factor"
    NOX = "NOx"
    PARTICULATES = "Particulates"
    AREA = "Floor area"


Weights = dict[Account, Term]

CAPITAL = (
    Account.EQUIPMENT,
    Account.REPLACEMENTS,
    Account.HOUSING,
    Account.NETWORK,
    Account.HOME_HEATING,
    Account.POWER_NETWORK,
)
_BILLS = (
    *(Account.FUEL, Account.BOUGHT_HEAT, Account.FIXED_MAINTENANCE, Account.VARIABLE_MAINTENANCE, Account.STARTS),
    *(Account.IMPORTS, Account.PEAK_CHARGE, Account.NETWORK_UPKEEP, Account.LEVELISED_NETWORK, Account.UNSERVED),
)
RUNNING = (*_BILLS, Account.CARBON_PRICE)
INCOME = (Account.EXPORTS, Account.SECOND_MARKET, Account.CUSTOMER_POWER, Account.INCENTIVES)
# What the heat customers pay each year. It counts for profit, and is no part of the total cost.
SALES = (Account.HEAT_SALES, Account.STANDING_CHARGES)
TOTAL_COST: Weights = {**dict.fromkeys((*CAPITAL, *RUNNING), ONE), **dict.fromkeys(INCOME, -ONE)}
# The gap is measured against spending: what is paid out, without the carbon price and before any income.
SPENDING: Weights = dict.fromkeys((*CAPITAL, *_BILLS), ONE)
CHP_RATIOS = {
    CarbonMethod.THIRDS: "thirds_ratio",
    CarbonMethod.BOILER: "boiler_ratio",
    CarbonMethod.POWER_STATION: "power_station_ratio",
}


def weighted(weights: Weights, amounts: Mapping[Account, Term]) -> Term:
    return add_up(weight * amounts.get(account, ZERO) for account, weight in weights.items())


def emissions(method: CarbonMethod) -> Weights:
    """What a carbon method counts before any credit."""
    imports = {} if method is CarbonMethod.LOCAL else {Account.IMPORT_CO2: ONE}
    return {Account.FUEL_CO2: ONE, Account.MANUFACTURE_CO2: ONE, **imports}


def carbon(method: CarbonMethod, settings: SettingsTable) -> Weights:
    if method in CHP_RATIOS:
        return {**emissions(method), Account.CHP_CREDIT: -settings.cell(CHP_RATIOS[method])}
    return {**emissions(method), **({Account.GRID_CREDIT: -ONE} if method is CarbonMethod.GRID_CREDIT else {})}


def priced_carbon(settings: Settings, table: SettingsTable) -> Weights:
    """What the carbon price is paid on."""
    is_on_fuel = settings.priced_carbon is PricedCarbon.FUEL_BURNT
    return {Account.FUEL_CO2: ONE} if is_on_fuel else carbon(settings.carbon_method, table)


@dataclass(frozen=True)
class Goal:
    """Minimise on_cost x (total cost - sunk - sales) + on_carbon x carbon + on_area x area.

    Heat sales count only for profit, which is this sum with its `sign` turned.
    """

    on_cost: Term = ZERO
    on_carbon: Term = ZERO
    on_area: Term = ZERO
    sign: int = 1
    unit: str = ""

    @property
    def cost(self) -> Weights:
        return {**TOTAL_COST, Account.SUNK: -ONE, **(dict.fromkeys(SALES, -ONE) if self.sign < 0 else {})}

    def weights(self, cost: Weights, co2: Weights) -> Weights:
        parts = ((self.on_cost, cost), (self.on_carbon, co2), (self.on_area, {Account.AREA: ONE}))
        return {account: on * weight for on, part in parts if on for account, weight in part.items()}


def goal_of(settings: Settings, table: SettingsTable) -> Goal:
    if settings.objective is Objective.WEIGHTED:
        return Goal(table.number("cost_weight"), table.number("carbon_weight"), table.number("area_weight"))
    return {
        Objective.COST: Goal(on_cost=ONE, unit="¤/year"),
        Objective.PROFIT: Goal(on_cost=ONE, sign=-1, unit="¤/year"),
        Objective.CARBON: Goal(on_carbon=ONE, unit="t/year"),
        Objective.AREA: Goal(on_area=ONE, unit="m2"),
    }[settings.objective]
