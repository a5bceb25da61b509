"""A city's homes: their shares, their demands, and the power network that they need."""

from __future__ import annotations

from collections.abc import Sequence

from ecs_core.case.plant import Asset
from ecs_core.case.series import HEAT_DEMAND
from ecs_core.case.technologies import Carrier
from ecs_core.model.builder import Builder
from ecs_core.model.linear import add_up
from ecs_core.model.purchases import Purchases
from ecs_core.model.units import UnitFlows
from ecs_core.workings.decisions import Decided
from ecs_core.workings.fleet import Item
from ecs_core.workings.ledger import Account


def add_shares(builder: Builder, purchases: Purchases) -> None:
    """The shares add up to 1. Each has its share of the heat demand, of the households' costs, and of their units."""
    workings, homes = builder.workings, builder.workings.homes
    items: list[Item[Asset]] = [*workings.units.items, *workings.stores.items]
    shares = []
    for row, kind in enumerate(workings.case.heating):
        lower, upper = (0.0, 1.0) if kind.share is None else (kind.share, kind.share)
        share = builder.variable(lower=lower, upper=upper, owner=len(items) + row, key=(Decided.SHARE, row))
        shares.append(share)
        builder.demands[homes.balances[row]] = share * workings.steps.series(HEAT_DEMAND)
        households = share * homes.homes
        builder.post(Account.HOME_HEATING, households * homes.charge[row])
        builder.post(Account.POWER_NETWORK, households * homes.cables[row])
        builder.post(Account.LEVELISED_NETWORK, households * homes.network[row])
        builder.post(Account.FIXED_MAINTENANCE, households * kind.maintenance)
        for item in items:
            if item.most and item.record.size_a_home and homes.row_of(item.record) == row:
                builder.equal("size in homes", purchases[item.number].capacity, households * item.record.size_a_home)
    if any(kind.share is None for kind in workings.case.heating):
        builder.equal("shares of homes", add_up(shares), 1.0)


def add_reinforcement(builder: Builder, unit_flows: Sequence[UnitFlows]) -> None:
    """The power that homes draw <= its peak, in every step."""
    drawn = [
        each.takes[Carrier.POWER] for each in unit_flows if each.unit.record.serves and Carrier.POWER in each.takes
    ]
    if drawn and (charge := builder.workings.homes.peak_charge):
        builder.post(Account.POWER_NETWORK, builder.peak_of(add_up(drawn)) * charge)
