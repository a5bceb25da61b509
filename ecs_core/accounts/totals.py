"""The ledger and its sums."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence

import numpy as np

from ecs_core.accounts.households import Households
from ecs_core.accounts.plant import Holdings
from ecs_core.accounts.running import StoreYears, UnitYears, fuel_burnt
from ecs_core.accounts.schedule import Schedule
from ecs_core.case import series as names
from ecs_core.case.markets import Price
from ecs_core.case.plant import Asset
from ecs_core.case.settings import CarbonMethod
from ecs_core.case.technologies import Carrier
from ecs_core.formulas.functions import highest, ratio, sum_product, total
from ecs_core.formulas.tables import Table
from ecs_core.formulas.terms import ONE, ZERO, Term, add_up
from ecs_core.workings import ledger
from ecs_core.workings.base_case import other_power
from ecs_core.workings.ledger import Account, Weights
from ecs_core.workings.workings import Workings

_OF_HEAT = "Without the CO2 that the demands for power and cooling would cause from the grid"
_NOTES = dict.fromkeys(ledger.INCOME, "Income, which is taken off the running costs")
_NOTES |= dict.fromkeys(ledger.SALES, "Income, which counts for profit and not for the total cost")


def g_a_kwh(workings: Workings, co2_t: Term, heat_mwh: Term) -> Term:
    """The CO2 of each kWh of heat, from a year's CO2 by the chosen method."""
    steps, settings = workings.steps, workings.settings
    from_the_grid = steps.annual(other_power(steps, settings) * steps.grid_carbon)
    of_heat = co2_t - from_the_grid * workings.carbon.get(Account.IMPORT_CO2, ZERO)
    return ratio(of_heat, heat_mwh) * settings.constant("Kilograms in a tonne", "", 1000)


class Totals:
    def __init__(
        self,
        workings: Workings,
        holdings: Sequence[Holdings[Asset]],
        units: UnitYears,
        stores: StoreYears,
        schedule: Schedule,
        homes: Households,
    ) -> None:
        self._workings, self._holdings, self._units, self._schedule = workings, holdings, units, schedule
        self._stores, self._homes = stores, homes
        self.accounts: dict[Account, Term] = {}
        self.results, self.money = Table("Results"), Table("Costs and income")
        self.energy, self.emissions = Table("Energy"), Table("Carbon and air quality")
        self._add_energy()
        self._add_emissions()
        self._add_capital()
        self._add_running()
        self._add_results()

    def weighted(self, weights: Weights) -> Term:
        return ledger.weighted(weights, self.accounts)

    def _post(self, table: Table, account: Account, unit: str, amount: Term) -> Term:
        self.accounts[account] = table.calc(account.value, unit, amount, _NOTES.get(account, ""))
        return self.accounts[account]

    def _sum(self, accounts: Iterable[Account]) -> Term:
        return add_up(self.accounts[account] for account in accounts)

    def _over_plant(self, column: Callable[[Holdings[Asset]], Term]) -> Term:
        return add_up(total(column(each)) for each in self._holdings)

    def _add_energy(self) -> None:
        annual, schedule, units, steps = self._workings.steps.annual, self._schedule, self._units, self._workings.steps

        def line(label: str, amount: Term) -> Term:
            return self.energy.calc(label, "MWh", amount)

        self.heat_demand = line("Heat demand", annual(steps.series(names.HEAT_DEMAND)))
        self.unserved = line("Heat unserved", annual(schedule.unserved))
        self.heat_served = line("Heat served", self.heat_demand - self.unserved) if self.unserved else self.heat_demand
        interfaces = [
            run for run in schedule.units if run.unit.record.technology.takes is Carrier.HEAT and run.unit.record.serves
        ]
        passed_on = add_up(units.made[Carrier.HEAT][run.unit.row] for run in interfaces)
        networked = passed_on if self._workings.kind.is_city else self.heat_served
        losses = networked * self._workings.settings.number("network_loss") + annual(steps.constant_loss)
        self.network_losses = line("Network losses", losses)
        self.dumped = line("Heat dumped", annual(schedule.dumped))
        self.heat = line("Heat made", total(units.made[Carrier.HEAT]) - passed_on)
        line("Cooling made", total(units.made[Carrier.COOLING]))
        self.fuel = line("Fuel burnt", total(units.taken[Carrier.FUEL]))
        line("Power demand", annual(steps.demand[Carrier.POWER]))
        line("Power drawn by plant", total(units.taken[Carrier.POWER]))
        self.power = line("Power made", total(units.made[Carrier.POWER]))
        self.imported = line("Power imported", annual(schedule.imported))
        self.sold = line("Power exported", annual(schedule.sold))
        line("Net export", self.sold - self.imported)
        self.renewable_share: Term = ZERO
        if self._workings.cap("renewable_share") is not None:
            self.renewable_share = self.energy.formula("Renewable share", "%", self.renewable_share_in(self.energy))

    def _add_emissions(self) -> None:
        workings, schedule, table = self._workings, self._schedule, self.emissions
        annual, grid = workings.steps.annual, workings.steps.grid_carbon
        for account, amount in {
            Account.FUEL_CO2: total(self._units.fuel_co2),
            Account.MANUFACTURE_CO2: self._over_plant(lambda each: each.manufacture_co2),
            Account.IMPORT_CO2: annual(schedule.imported * grid),
            Account.GRID_CREDIT: annual(schedule.sold * grid),
            Account.CHP_CREDIT: annual(schedule.chp_exports) * workings.credited_co2,
        }.items():
            self._post(table, account, "t/year", amount)
        self.co2_by_method = {
            method: table.formula(f"CO2: {method}", "t/year", self.weighted(ledger.carbon(method, workings.settings)))
            for method in CarbonMethod
        }
        self.co2 = self.co2_by_method[workings.case.settings.carbon_method]
        self.heat_co2 = table.calc("CO2 of heat", "g/kWh", g_a_kwh(workings, self.co2, self.heat_served), _OF_HEAT)
        self._post(table, Account.NOX, "t/year, small", total(self._units.nox))
        self._post(table, Account.PARTICULATES, "t/year, small", total(self._units.particulates))

    def _add_capital(self) -> None:
        workings, replaced = self._workings, self._units.replacement_capital
        housing = workings.settings.number("housing")
        equipment = self._post(self.money, Account.EQUIPMENT, "¤/year", self._over_plant(lambda each: each.charge))
        self._post(self.money, Account.REPLACEMENTS, "¤/year", total(self._units.replacement_charge))
        self._post(self.money, Account.HOUSING, "¤/year", equipment * housing)
        self._post(self.money, Account.NETWORK, "¤/year", workings.network_charge)
        self._post(self.money, Account.HOME_HEATING, "¤/year", total(self._homes.charge))
        self.reinforcement = highest(self._schedule.home_power) * workings.homes.peak_charge
        self._post(self.money, Account.POWER_NETWORK, "¤/year", total(self._homes.cables) + self.reinforcement)
        self.capital_charge = self.money.subtotal("Capital charge", "¤/year", self._sum(ledger.CAPITAL))
        whole = self._over_plant(lambda each: each.capital) * (ONE + housing) + total(replaced)
        self._investment = whole + workings.network_capital
        self._paid = self._over_plant(lambda each: each.paid) * (ONE + housing)
        kept = add_up(sum_product(each.fleet.charge_factor, each.paid) for each in self._holdings) * (ONE + housing)
        self._sunk = kept if workings.kind.chooses_plant else self.capital_charge

    def _add_running(self) -> None:
        workings, schedule, units = self._workings, self._schedule, self._units
        annual, series, setting = workings.steps.annual, workings.steps.series, workings.settings.number
        fees = self._fees()
        for account, amount in {
            Account.FUEL: total(units.fuel_cost),
            Account.BOUGHT_HEAT: total(units.bought_heat),
            Account.FIXED_MAINTENANCE: self._over_plant(lambda each: each.fixed_maintenance)
            + total(self._homes.maintenance),
            Account.VARIABLE_MAINTENANCE: total(units.maintenance) + total(self._stores.maintenance),
            Account.STARTS: total(units.start_cost),
            Account.IMPORTS: annual(schedule.imported * series(Price.IMPORT)),
            Account.PEAK_CHARGE: highest(schedule.imported) * setting("peak_import_charge")
            + workings.monthly_peaks.cost("the plant", schedule.imported),
            Account.NETWORK_UPKEEP: workings.network_upkeep,
            Account.LEVELISED_NETWORK: workings.levelised_network + total(self._homes.network),
            Account.UNSERVED: self._yearly_amount(
                self.unserved, schedule.unserved, workings.steps.setting("unserved_price")
            ),
            Account.CARBON_PRICE: self.weighted(workings.priced_carbon) * setting("carbon_price"),
            Account.EXPORTS: annual(schedule.exported * series(Price.EXPORT)),
            Account.SECOND_MARKET: annual(schedule.second_market * series(Price.SECOND_MARKET)),
            Account.CUSTOMER_POWER: annual(series(names.CUSTOMER_DEMAND) * series(Price.CUSTOMER)),
            Account.INCENTIVES: total(units.incentives),
        }.items():
            self._post(self.money, account, "¤/year", amount * workings.price_index[account])
            for name, fee in fees.get(account, {}).items():
                self.money.calc(
                    f"Of which {name}", "¤/year", fee * workings.price_index[account], f"Already in {account.value}"
                )
        net = self._sum(ledger.RUNNING) - self._sum(ledger.INCOME)
        self.operating_cost = self.money.subtotal("Operating cost", "¤/year", net, "Running costs less income")
        served_mw = series(names.HEAT_DEMAND) - schedule.unserved
        for account, amount in {
            Account.HEAT_SALES: self._yearly_amount(self.heat_served, served_mw, workings.heat_price_by_step),
            Account.STANDING_CHARGES: workings.standing_charges,
        }.items():
            self._post(self.money, account, "¤/year", amount * workings.price_index[account])

    def _yearly_amount(self, mwh: Term, flow_mw: Term, price: Term) -> Term:
        """The year's energy times its price, summed step by step if the price varies."""
        return self._workings.steps.annual(flow_mw * price) if price.is_column else mwh * price

    def _fees(self) -> dict[Account, dict[str, Term]]:
        """What each row of Tariffs that is added on top comes to, under the account that it is a part of."""
        workings, schedule, steps = self._workings, self._schedule, self._workings.steps
        flows = [
            (Account.IMPORTS, Price.IMPORT.value, schedule.imported),
            (Account.EXPORTS, Price.EXPORT.value, schedule.exported),
            (Account.SECOND_MARKET, Price.SECOND_MARKET.value, schedule.second_market),
            (Account.CUSTOMER_POWER, Price.CUSTOMER.value, steps.series(names.CUSTOMER_DEMAND)),
        ]
        for row, fuel in enumerate(workings.case.fuels):
            burnt = add_up(fuel_burnt(run) for run in schedule.units if workings.fuel_row(run.unit.record.fuel) == row)
            flows.append((Account.FUEL, fuel.price_name, burnt))
        fees: dict[Account, dict[str, Term]] = defaultdict(dict)
        for account, price, flow_mw in flows:
            fees[account] |= {name: steps.annual(flow_mw * fee) for name, fee in steps.fees_on(price).items()}
        return fees

    def renewable_share_in(self, table: Table) -> Term:
        workings, schedule, steps = self._workings, self._schedule, self._workings.steps
        other = add_up(
            steps.annual((run.makes[Carrier.HEAT] - run.from_source) * workings.non_renewable_share(run.unit))
            for run in schedule.units
            if Carrier.HEAT in run.makes
        )
        sent_out = steps.annual(steps.heat_load) - self.unserved * steps.with_losses
        used = table.formula("Heat put to use", "MWh", sent_out + total(self._units.taken[Carrier.HEAT]))
        other = table.calc("Heat made that is not renewable", "MWh", other)
        return ONE - ratio(other, used)

    def _add_results(self) -> None:
        workings, table, goal = self._workings, self.results, self._workings.goal
        self.total_cost = table.subtotal("Total cost", "¤/year", self.capital_charge + self.operating_cost)
        note = "Total cost over the heat served" + ", with all the city's power" * workings.kind.is_city
        self.heat_cost = table.formula("Cost of heat", "¤/MWh", ratio(self.total_cost, self.heat_served), note)
        steps = workings.steps
        # As for the CO2 of heat, the demands for power and cooling are taken to have been met from the grid.
        of_power = steps.annual(other_power(steps, workings.settings) * steps.series(Price.IMPORT))
        of_power *= workings.price_index[Account.IMPORTS]
        # A city makes its own power, so the import price is no measure of what that costs.
        has_other_power = np.any(of_power.value) and not workings.kind.is_city
        self.power_credit = of_power if has_other_power else ZERO
        self.heat_cost_alone = table.calc(
            "Cost of heat alone",
            "¤/MWh",
            ratio(self.total_cost - of_power, self.heat_served) if has_other_power else ZERO,
            "Less what the demands for power and cooling would cost at the import price",
        )
        self.sales = sales = self._sum(ledger.SALES)
        self.profit = table.formula("Profit", "¤/year", sales - self.total_cost) if sales else ZERO
        self.investment = table.formula("Capital cost", "¤", self._investment, "Plant, replacements, housing, network")
        self.accounts[Account.OUTLAY] = self.investment - self._paid
        new: Term = ZERO
        if workings.kind.chooses_plant:
            new = self.accounts[Account.OUTLAY] - total(self._units.replacement_capital)
        self.first_investment = table.calc("Investment", "¤", new, "What is paid in year 0")
        self.area = self._post(table, Account.AREA, "m2", self._over_plant(lambda each: each.area))
        heat_mw = workings.steps.demand[Carrier.HEAT]
        marginal = workings.steps.annual(self._schedule.prices.get(Carrier.HEAT, ZERO) * heat_mw)
        mean = ratio(marginal, workings.steps.annual(heat_mw))
        self.marginal_heat_cost = table.calc("Marginal cost of heat", "¤/MWh", mean, "Weighted by the heat sent out")
        sunk = self._post(table, Account.SUNK, "¤/year", self._sunk)
        cost = self.total_cost - sunk if goal.sign > 0 else sales - self.total_cost + sunk
        objective = goal.on_cost * cost + goal.on_carbon * self.co2 + goal.on_area * self.area
        self.objective = table.formula("Objective", goal.unit, objective, str(workings.case.settings.objective))
        spending = goal.weights(ledger.SPENDING, ledger.emissions(workings.case.settings.carbon_method))
        self.spending = table.formula(
            "Spending", goal.unit, self.weighted(spending), "Before income, credits and carbon price"
        )
