"""What running the plant costs in each step."""

from __future__ import annotations

from ecs_core.accounts.accounts import Accounts
from ecs_core.accounts.operation_checks import carbon_rates
from ecs_core.accounts.running import fuel_burnt, heat_taken
from ecs_core.case.markets import Price
from ecs_core.formulas.tables import Figure
from ecs_core.formulas.terms import add_up
from ecs_core.workings import ledger


def cost_of_each_step(accounts: Accounts) -> Figure:
    """Add a column to the schedule with each step's running cost, over all the times that it occurs in a year."""
    workings, schedule = accounts.workings, accounts.schedule
    steps, value = workings.steps, workings.units.value
    schedule.group = "Running cost"
    an_hour, starts = [], []
    for run in schedule.units:
        item, technology = run.unit, run.unit.record.technology
        cost = fuel_burnt(run) * workings.price_of_fuel(item) + heat_taken(run) * workings.price_of_heat_taken(item)
        cost += run.makes[technology.product] * value(item, "variable_maintenance")
        cost += run.on * value(item, "maintenance_an_hour") - run.makes[technology.makes] * value(item, "incentive")
        an_hour.append(schedule.calc(item.name, "¤/h", cost))
        starts.append(run.starts * value(item, "start_cost"))
    trade = schedule.imported * steps.series(Price.IMPORT) - schedule.exported * steps.series(Price.EXPORT)
    an_hour.append(
        schedule.calc("Power, net", "¤/h", trade - schedule.second_market * steps.series(Price.SECOND_MARKET))
    )
    other = add_up(
        run.discharge * workings.stores.value(run.storage.store, "variable_maintenance") for run in schedule.stores
    )
    other += schedule.unserved * steps.setting("unserved_price")
    if price := workings.settings.number("carbon_price"):
        other += ledger.weighted(workings.priced_carbon, carbon_rates(workings, schedule)) * price
    an_hour.append(schedule.calc("Other", "¤/h", other))
    return schedule.formula("In a year", "¤", add_up(an_hour) * steps.weight + add_up(starts) * steps.occurrences)
