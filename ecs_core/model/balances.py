"""Heat, power and cooling each balance in every step."""

from __future__ import annotations

from ecs_core.case.series import HEAT_DEMAND
from ecs_core.case.technologies import Carrier
from ecs_core.model.builder import Builder
from ecs_core.model.linear import add_up, linear
from ecs_core.workings.decisions import Decided
from ecs_core.workings.ledger import Account


def add_heat_outlets(builder: Builder) -> None:
    """0 <= unserved <= heat demand; dumped >= 0. Heat is sold as it is served."""
    workings, steps = builder.workings, builder.every_step
    settings, demand = workings.case.settings, workings.steps.series(HEAT_DEMAND)
    served = linear(demand)
    if settings.dumping:
        builder.takes[Carrier.HEAT].append(builder.variable(steps, key=(Decided.DUMPED, 0)))
    if settings.unserved_price is not None:
        unserved = builder.variable(steps, upper=demand.value, key=(Decided.UNSERVED, 0))
        if not builder.absent_mw.is_constant:
            builder.at_most("unserved within demand", unserved + builder.absent_mw, demand, steps)
        # Heat that is not sent out is not lost on the way either.
        builder.makes[Carrier.HEAT].append(unserved * workings.steps.with_losses)
        builder.post_hourly(Account.UNSERVED, unserved * workings.steps.setting("unserved_price"))
        served -= unserved
    builder.post_hourly(Account.HEAT_SALES, served * workings.heat_price_by_step)
    builder.post(Account.STANDING_CHARGES, workings.standing_charges)


def add_balances(builder: Builder) -> None:
    """made - taken = demand, where the demand of each network includes its losses."""
    for name, demand in builder.demands.items():
        net = add_up(builder.makes[name]) - add_up(builder.takes[name]) - demand
        if name is Carrier.HEAT or not net.is_constant or net.constant.any():
            if builder.is_elastic:
                short, spare = builder.variable(builder.every_step), builder.variable(builder.every_step)
                builder.imbalances[name] = short.columns[:, 0], spare.columns[:, 0]
                net += short - spare
            builder.balance_rows[name].append(builder.equal(f"{name.lower()} balance", net, 0.0, builder.every_step))
