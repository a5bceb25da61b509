"""What each asset of the networks earns at the marginal prices."""

from __future__ import annotations

from collections import defaultdict

from ecs_core.accounts.accounts import Accounts
from ecs_core.accounts.city import costs
from ecs_core.case.case import named
from ecs_core.case.technologies import Carrier
from ecs_core.formulas import functions as fn
from ecs_core.formulas.tables import Table
from ecs_core.formulas.terms import ZERO, Term, add_up, gather

_NOTE = "A station and its steam extraction are one asset. Without start costs, what is built below its limit earns 0."


def profits(accounts: Accounts, results: Table) -> Table:
    schedule, workings = accounts.schedule, accounts.workings
    if not schedule.prices:
        return Table("Profit at marginal prices", 0)
    annual, limit = workings.steps.annual, workings.cap("carbon_intensity")
    for carrier, name in ((Carrier.POWER, "power"), (Carrier.HEAT, "network heat")):
        if price := schedule.prices.get(carrier):
            results.formula(f"Mean marginal price of {name}", "¤/MWh", annual(price) / workings.steps.year_h)
    rent: Term = ZERO
    if limit is not None:
        rent = results.decision("Marginal cost of the carbon limit", "¤/t", accounts.solution.carbon_rent)
    income, cost, carbon = (defaultdict[str, list[Term]](list) for _ in range(3))

    def at_marginal_price(carrier: str, flow: Term) -> Term:
        return annual(schedule.prices.get(carrier, ZERO) * flow)

    for run in (run for run in schedule.units if not run.unit.record.serves):
        unit, row = run.unit.record, run.unit.row
        name = (named(workings.case.units, unit.engine) or unit).name if unit.technology.is_extraction else unit.name
        income[name] += [at_marginal_price(carrier, flow) for carrier, flow in run.makes.items()]
        income[name] += [-at_marginal_price(carrier, flow) for carrier, flow in run.takes.items()]
        cost[name].append(costs.yearly_cost(accounts, accounts.units, run.unit))
        if limit is not None and Carrier.POWER in run.makes:
            carbon[name].append(
                accounts.unit_years.fuel_co2[row] - limit * accounts.unit_years.made[Carrier.POWER][row]
            )
    for each in (each for each in schedule.stores if not each.storage.store.record.serves):
        store = each.storage.store
        income[store.record.name].append(at_marginal_price(each.balance, each.discharge - each.charge))
        cost[store.record.name].append(costs.yearly_cost(accounts, accounts.stores, store))
    table = Table("Profit at marginal prices", len(income), _NOTE)
    table.label("Asset", list(income))
    earned, spent = (
        table.calc(label, "¤/year", gather(add_up(side[name]) for name in income))
        for label, side in (("Income", income), ("Cost", cost))
    )
    over = table.calc("Cost of carbon over the limit", "¤/year", gather(add_up(carbon[name]) * rent for name in income))
    profit = table.formula("Profit", "¤/year", fn.nearest_whole(earned - spent - over))
    table.calc("Against its cost", "%", fn.ratio(profit, spent))
    return table
