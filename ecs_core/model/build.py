"""Builds the MILP. The same equations serve a design, a simulation, a plan and several futures."""

from __future__ import annotations

from collections.abc import Sequence

from ecs_core.model import balances, homes, limits, markets, stores, units
from ecs_core.model.builder import Builder
from ecs_core.model.capacity_expansion import add_capacity_expansion
from ecs_core.model.connections import Connections, Order
from ecs_core.model.cover import add_covers
from ecs_core.model.no_good_cuts import add_no_good_cut
from ecs_core.model.program import Program
from ecs_core.model.purchases import Purchases, add_network, add_purchases
from ecs_core.model.worst_futures import WorstFutures
from ecs_core.workings import ledger
from ecs_core.workings.ledger import Weights
from ecs_core.workings.vintages import discount_factor, weight_of
from ecs_core.workings.workings import Workings


def build_program(
    workings: Workings,
    widening: float = 1.0,
    is_elastic: bool = False,
    others: Sequence[Workings] = (),
    ruled_out: Sequence[Order] = (),
) -> Program:
    """Build the MILP of a study. `others` are the later years of a plan, or the other futures of a design.

    `widening` multiplies the big M of each size that has no tight limit. `ruled_out` has the orders of connection that
    may not be chosen again.
    """
    builder, kind = Builder([workings, *others], is_elastic), workings.kind
    connections, worst = Connections(workings.case), WorstFutures()
    has_rows_for_risk = builder.shares_plant and workings.case.weight_with_risk is None
    worst_weight = workings.case.settings.worst_weight if has_rows_for_risk else 0.0
    purchases: list[Purchases] = []
    for period in builder.periods:
        builder.begin(period)
        if kind.chooses_order:
            connections.add_year(builder)
        shared = purchases[0] if purchases and builder.shares_plant else None
        purchases.append(_add_year(builder, widening, shared))
        if worst_weight:
            worst.add_future(builder, _own_objective(period))
    if kind.chooses_order and not is_elastic:
        connections.add_order(builder, ruled_out)
    if kind.is_plan and not is_elastic:
        add_capacity_expansion(builder, purchases)

    def likelihood(period: Workings) -> float:
        return period.case.probability if builder.shares_plant else 1.0

    def objective(period: Workings) -> Weights:
        weight = period.case.weight_with_risk
        return _scaled(_own_objective(period), likelihood(period) * (1 - worst_weight) if weight is None else weight)

    def spending(period: Workings) -> Weights:
        return _scaled(_spending(period), likelihood(period))

    def tie_break(period: Workings) -> Weights:
        return _scaled(_grown(period, period.goal.cost), likelihood(period) * discount_factor(period))

    return builder.program(objective, spending, None if workings.goal.on_cost else tie_break)


def _add_year(builder: Builder, widening: float, shared: Purchases | None) -> Purchases:
    workings = builder.workings
    purchases = add_purchases(builder, workings.units, widening, shared)
    purchases |= add_purchases(builder, workings.stores, widening, shared)
    add_network(builder)
    running = [item for item in workings.units.items if item.most and not item.record.technology.is_module]
    unit_flows = [units.add_unit(builder, item, purchases) for item in running]
    units.add_modules(builder, purchases)
    units.add_extraction(builder, unit_flows)
    limits.add_heat_limits(builder, unit_flows)
    homes.add_shares(builder, purchases)
    homes.add_reinforcement(builder, unit_flows)
    stores.add_stores(builder, purchases)
    markets.add_markets(builder, unit_flows)
    balances.add_heat_outlets(builder)
    balances.add_balances(builder)
    if workings.kind.chooses_plant:
        add_covers(builder, purchases)
        limits.add_plant_limits(builder, purchases)
    for plant in workings.case.ruled_out:
        add_no_good_cut(builder, purchases, plant)
    limits.add_yearly_limits(builder, unit_flows)
    if price := workings.case.settings.carbon_price:
        builder.post(ledger.Account.CARBON_PRICE, builder.yearly(workings.priced_carbon) * price)
    return purchases


def _scaled(weights: Weights, factor: float) -> Weights:
    return {account: weight * factor for account, weight in weights.items()}


def _grown(period: Workings, weights: Weights) -> Weights:
    return {account: weight * period.price_index[account] for account, weight in weights.items()}


def _own_objective(period: Workings) -> Weights:
    return _scaled(period.goal.weights(_grown(period, period.goal.cost), period.carbon), weight_of(period))


def _spending(period: Workings) -> Weights:
    emissions = ledger.emissions(period.case.settings.carbon_method)
    return _scaled(period.goal.weights(_grown(period, ledger.SPENDING), emissions), weight_of(period))
