"""The whole cost shared out among the households and the other users of power, as in Sansom's section 5.3.18."""

from __future__ import annotations

from collections.abc import Callable

from ecs_core.accounts.accounts import Accounts
from ecs_core.accounts.city import costs
from ecs_core.accounts.plant import Holdings
from ecs_core.case.markets import Price
from ecs_core.case.plant import Asset, Store, Unit
from ecs_core.case.technologies import Carrier
from ecs_core.formulas import functions as fn
from ecs_core.formulas.tables import Table
from ecs_core.formulas.terms import ONE, ZERO, Term, add_up, gather
from ecs_core.workings.fleet import Item
from ecs_core.workings.ledger import Account

_NETWORK, _POWER = "network", "power"
OfAsset = Callable[[Accounts, Holdings[Asset], Item[Asset]], Term]


class Bills(Table):
    """A household's yearly cost and CO2, with a row for each row of the Heating sheet."""

    def __init__(self, accounts: Accounts, results: Table) -> None:
        self._accounts, workings, homes = accounts, accounts.workings, accounts.households
        note = "Costs are for one household and one year. A way with no homes was not chosen, and so is not costed."
        super().__init__("Each way of heating", homes.rows, note)
        rows, annual = range(homes.rows or 0), workings.steps.annual
        self.names = self.formula("Heating", "", workings.homes.names)
        self.share = self.formula("Share of homes", "%", homes.share)
        accounts.schedule.group = "Demand-weighted prices"
        drawn = [self._drawn(row, Carrier.POWER) for row in rows]
        for_network = self._drawn(_NETWORK, Carrier.POWER)
        fixed = homes.charge + homes.maintenance + homes.cables + homes.network
        own_costs = [self._sum(costs.yearly_cost, row) for row in rows]
        of_network = results.calc("Cost of the heat network's plant", "¤/year", self._sum(costs.yearly_cost, _NETWORK))
        for_heat = add_up(map(fn.total, (homes.charge, homes.maintenance, homes.cables, homes.network)))
        for_heat += add_up(own_costs) + of_network + accounts.totals.reinforcement
        price, intensity = self._power_prices(
            results, results.formula("Cost of power", "¤/year", accounts.totals.total_cost - for_heat)
        )
        self.work = work = Table("Each way of heating: all its households", homes.rows)
        work.formula("Heating", "", self.names)
        heat = work.calc("Heat drawn", "MWh/year", gather(annual(self._drawn(row, Carrier.HEAT)) for row in rows))
        heat_cost = of_network + annual(for_network * price)
        heat_price = results.calc("Demand-weighted price of network heat", "¤/MWh", fn.ratio(heat_cost, fn.total(heat)))
        heat_co2 = fn.ratio(self._sum(costs.yearly_co2, _NETWORK) + annual(for_network * intensity), fn.total(heat))
        heat_co2 = results.calc("CO2 of network heat", "t/MWh", heat_co2)
        power = work.calc("Power drawn", "MWh/year", gather(annual(each) for each in drawn))
        bill = work.calc("Cost of power", "¤/year", gather(annual(each * price) for each in drawn))
        power_co2 = work.calc("CO2 of power", "t/year", gather(annual(each * intensity) for each in drawn))
        at_peak = work.calc("Power at the homes' peak", "MW", gather(self._at_peak(each) for each in drawn))
        reinforcement = at_peak * workings.homes.peak_charge
        own = work.calc("Cost of own units and fuel", "¤/year", gather(own_costs))
        own_co2 = work.calc("CO2 of own fuel", "t/year", gather(self._sum(costs.yearly_co2, row) for row in rows))
        count = work.formula("Households", "count", fn.nearest_whole(homes.count))
        self.parts = {
            label: self.calc(label, "¤/year", fn.ratio(amount, count))
            for label, amount in (
                ("Heating and networks", fixed + reinforcement),
                ("Own units and fuel", own),
                ("Power", bill),
                ("Network heat", heat * heat_price),
            )
        }
        self.cost = self.formula("Cost a household", "¤/year", add_up(self.parts.values()))
        served = count * accounts.totals.heat_demand / workings.homes.homes
        co2 = fn.ratio(own_co2 + power_co2 + heat * heat_co2, served)
        self.co2 = self.formula("CO2 of heat", "g/kWh", costs.in_g_a_kwh(accounts, co2))
        self.calc("Its price of power", "¤/MWh", fn.ratio(bill, power))

    def _part_of(self, asset: Asset) -> int | str:
        """Who bears an asset's cost: a row of the Heating sheet, the heat network or the power system."""
        if (row := self._accounts.workings.homes.row_of(asset)) is not None:
            return row
        if isinstance(asset, Store) and asset.carrier is Carrier.HEAT:
            return _NETWORK
        if isinstance(asset, Unit) and asset.technology.product is Carrier.HEAT:
            return _NETWORK
        return _POWER

    def _sum(self, of: OfAsset, part: int | str) -> Term:
        holdings = self._accounts.holdings
        return add_up(
            of(self._accounts, h, item) for h in holdings for item in h.installed if self._part_of(item.record) == part
        )

    def _drawn(self, part: int | str, carrier: Carrier) -> Term:
        runs = self._accounts.schedule.units
        return add_up(run.takes.get(carrier, ZERO) for run in runs if self._part_of(run.unit.record) == part)

    def _at_peak(self, drawn: Term) -> Term:
        """The power drawn when all the homes together draw most. If several steps tie, it is their mean."""
        together = self._accounts.schedule.home_power
        if not drawn or not self._accounts.workings.homes.peak_charge:
            return ZERO
        is_peak = (together >= fn.highest(together) * (ONE - self._accounts.tolerance)).as_number()
        return fn.total(is_peak * drawn) / fn.total(is_peak)

    def _power_prices(self, results: Table, whole_cost: Term) -> tuple[Term, Term]:
        """Each step pays its own fuel and trade. The rest of the cost falls on the steps of highest load."""
        accounts = self._accounts
        schedule, steps, settings = accounts.schedule, accounts.workings.steps, accounts.workings.settings
        makers = [run for run in schedule.units if self._part_of(run.unit.record) == _POWER]
        taken = add_up(run.takes.get(Carrier.POWER, ZERO) for run in schedule.units)
        load = schedule.calc("Power used", "MW", steps.demand[Carrier.POWER] + taken)
        if not load:
            return ZERO, ZERO
        imported_co2 = schedule.imported * steps.grid_carbon
        co2 = schedule.calc(
            "CO2 of power", "t/h", add_up(costs.hourly_co2(accounts, run) for run in makers) + imported_co2
        )
        priced_co2 = co2 if Account.IMPORT_CO2 in accounts.workings.priced_carbon else co2 - imported_co2
        trade = schedule.imported * steps.series(Price.IMPORT) - schedule.exported * steps.series(Price.EXPORT)
        running = (
            add_up(costs.hourly_fuel_cost(accounts, run) for run in makers)
            + trade
            + priced_co2 * settings.number("carbon_price")
        )
        running = schedule.calc("Running cost of power", "¤", running)
        rank = fn.lesser(settings.cell("peak_steps"), steps.number[len(load.value) - 1])
        least = results.formula(
            "Least load that pays for capacity", "MW", fn.largest(load, rank) * (ONE - accounts.tolerance)
        )
        at_peak = schedule.formula("Load that pays for capacity", "MW", fn.choose(load >= least, load, 0))
        capacity = fn.ratio(whole_cost - steps.annual(running), steps.annual(at_peak))
        capacity = results.formula("Price of capacity in those steps", "¤/MWh", capacity)
        price = schedule.formula("Price of power", "¤/MWh", fn.ratio(running + at_peak * capacity, load))
        results.formula(
            "Demand-weighted price of power", "¤/MWh", fn.ratio(steps.annual(load * price), steps.annual(load))
        )
        results.calc(
            "CO2 of power", "t/MWh", fn.ratio(steps.annual(co2), accounts.totals.power + accounts.totals.imported)
        )
        return price, schedule.calc("CO2 of each MWh", "t/MWh", fn.ratio(co2, load))
