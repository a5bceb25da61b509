"""The one program, for design and for simulation."""

from __future__ import annotations

from ecs_core.model import balances, limits, markets, stores, units
from ecs_core.model.builder import Builder
from ecs_core.model.program import Program
from ecs_core.model.purchases import add_network, add_purchases
from ecs_core.model.variety import add_difference
from ecs_core.workings import ledger
from ecs_core.workings.workings import Workings


def build_program(workings: Workings, reach: float = 1.0, is_elastic: bool = False) -> Program:
    """`reach` widens the trial bounds of sizes that have no tight limit."""
    builder, settings, goal = Builder(workings, is_elastic), workings.case.settings, workings.goal
    purchases = add_purchases(builder, workings.units, reach) | add_purchases(builder, workings.stores, reach)
    add_network(builder)
    running = [item for item in workings.units.items if item.most and not item.record.technology.is_module]
    operations = [units.add_unit(builder, item, purchases) for item in running]
    units.add_modules(builder, purchases)
    stores.add_stores(builder, purchases)
    markets.add_markets(builder, operations)
    balances.add_heat_outlets(builder)
    heat_rows = balances.add_balances(builder)
    if workings.is_design:
        limits.add_plant_limits(builder, purchases)
    for plant in workings.case.ruled_out:
        add_difference(builder, purchases, plant)
    limits.add_emission_limits(builder)
    limits.add_fuel_limits(builder, operations)
    if settings.carbon_price:
        builder.post(ledger.Account.CARBON_PRICE, builder.yearly(workings.carbon) * settings.carbon_price)
    return builder.program(
        objective=goal.weights(goal.cost, workings.carbon),
        spending=goal.weights(ledger.SPENDING, ledger.emissions(settings.carbon_method)),
        tie_break=None if goal.on_cost else goal.cost,
        heat_rows=heat_rows,
    )
