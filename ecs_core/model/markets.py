"""Trade in power."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ecs_core.case import series as names
from ecs_core.case.markets import Price
from ecs_core.case.technologies import Carrier
from ecs_core.case.timeline import Floats
from ecs_core.formulas.terms import Term
from ecs_core.model.builder import Builder
from ecs_core.model.linear import Linear, add_up, linear
from ecs_core.model.program import SALES_WITHIN_GENERATION, LimitInput
from ecs_core.model.units import UnitFlows
from ecs_core.workings.decisions import Decided
from ecs_core.workings.ledger import Account


def add_markets(builder: Builder, unit_flows: Sequence[UnitFlows]) -> None:
    """Add imports and sales of power. Call this after everything else that makes or takes power."""
    workings, steps = builder.workings, builder.every_step
    series = workings.steps.series
    made = add_up(builder.makes[Carrier.POWER])
    used = add_up(builder.takes[Carrier.POWER]) + workings.steps.demand[Carrier.POWER]
    generation = add_up(each.makes[Carrier.POWER] for each in unit_flows if Carrier.POWER in each.makes)

    def trade(decided: Decided, price: Price, account: Account, bound: Linear, cap: Term | None = None) -> Linear:
        if not series(price) or not builder.greatest(bound).any():
            return linear(0.0)
        upper = np.inf if cap is None else cap.value
        flow = builder.variable(steps, upper=upper, implied=builder.greatest(bound), key=(decided, 0))
        builder.post_hourly(account, flow * series(price))
        return flow

    bought = trade(Decided.IMPORT, Price.IMPORT, Account.IMPORTS, used)
    exported = trade(Decided.EXPORT, Price.EXPORT, Account.EXPORTS, made)
    cap_mw = workings.cap("second_market_cap_mw")
    second = trade(Decided.SECOND_MARKET, Price.SECOND_MARKET, Account.SECOND_MARKET, generation, cap_mw)
    if not second.is_constant:
        builder.at_most(SALES_WITHIN_GENERATION, second, generation, steps)
    sold = exported + second
    builder.makes[Carrier.POWER].append(bought)
    builder.takes[Carrier.POWER].append(sold)
    builder.post_hourly(Account.CUSTOMER_POWER, series(names.CUSTOMER_DEMAND) * series(Price.CUSTOMER))
    builder.post_hourly(Account.IMPORT_CO2, bought * workings.steps.grid_carbon)
    builder.post_hourly(Account.GRID_CREDIT, sold * workings.steps.grid_carbon)
    if not bought.is_constant and not sold.is_constant:
        _add_one_trade(builder, bought, sold, made)
        builder.cancel_out(bought, [flow for flow in (exported, second) if not flow.is_constant])
    _add_chp_credit(builder, unit_flows, sold)
    _add_peak_charge(builder, bought)
    _add_substation(builder, bought - sold)


def _add_one_trade(builder: Builder, bought: Linear, sold: Linear, made: Linear) -> None:
    """import <= M x buying, and sales <= M x (1 - buying), in the steps in which both at once would pay."""
    steps = np.flatnonzero(_both_would_pay(builder))
    if not len(steps):
        return
    buying = builder.variable(steps, upper=1, integer=True)
    builder.at_most(SALES_WITHIN_GENERATION, sold[steps], made[steps], steps)
    builder.at_most("buying", bought[steps], buying * builder.greatest(bought[steps]), steps, switch=True)
    builder.at_most("selling", sold[steps], (-buying + 1) * builder.greatest(made[steps]), steps, switch=True)
    builder.set_switch(buying, lambda values: 1.0 * ((bought - sold)[steps].at(values) > 0))


def _both_would_pay(builder: Builder) -> np.ndarray:
    """The steps in which buying and selling at once would gain money or carbon credit."""
    workings = builder.workings
    series, settings = workings.steps.series, workings.case.settings
    pays = np.zeros(len(builder.timeline), dtype=bool)
    for price in (Price.EXPORT, Price.SECOND_MARKET):
        if series(price):
            pays |= series(price).value > series(Price.IMPORT).value
    capped = workings.carbon_cap is not None or settings.carbon_cap_t_an_hour is not None
    is_priced = settings.carbon_price and Account.CHP_CREDIT in workings.priced_carbon
    if Account.CHP_CREDIT in workings.carbon and (capped or workings.goal.on_carbon or is_priced):
        pays |= (-workings.carbon[Account.CHP_CREDIT] * workings.credited_co2).value > workings.steps.grid_carbon.value
    return pays


def _add_chp_credit(builder: Builder, unit_flows: Sequence[UnitFlows], sold: Linear) -> None:
    """credited <= sales, and credited <= CHP power: the methods that share out fuel credit only what burnt it."""
    workings = builder.workings
    if Account.CHP_CREDIT not in workings.carbon:
        return
    chp = [each.makes[Carrier.POWER] for each in unit_flows if each.unit.record.technology.is_chp]
    credited = sold
    # The imports are the one other entry when nothing else makes power.
    if len(builder.makes[Carrier.POWER]) > len(chp) + 1:
        steps, chp_power = builder.every_step, add_up(chp)
        credited = builder.variable(steps)
        builder.at_most("credit within sales", credited, sold, steps)
        builder.at_most("credit within CHP power", credited, chp_power, steps)

        def most(values: Floats) -> Floats:
            return np.minimum(sold.at(values), chp_power.at(values))

        builder.after_solving(credited, most)
    builder.post_hourly(Account.CHP_CREDIT, credited * workings.credited_co2)


def _add_peak_charge(builder: Builder, bought: Linear) -> None:
    """import <= the peak of the year, and that of its month, in every step."""
    if bought.is_constant:
        return
    if charge := builder.workings.case.settings.peak_import_charge:
        builder.post(Account.PEAK_CHARGE, builder.peak_of(bought) * charge)
    months = builder.workings.monthly_peaks
    for row, holds in enumerate(months.holds):
        if months.charge[row].value:
            builder.post(Account.PEAK_CHARGE, builder.peak_of(bought, np.flatnonzero(holds.value)) * months.charge[row])


def _add_substation(builder: Builder, net_import: Linear) -> None:
    """-reverse share x limit <= background load + import - sales <= limit."""
    settings = builder.workings.case.settings
    if (limit_mw := builder.workings.cap("substation_mw")) is not None:
        carried = net_import + builder.workings.steps.series(names.BACKGROUND_LOAD)
        for flow, share in ((carried, 1.0), (-carried, settings.reverse_share)):
            limit_input = LimitInput(settings, "substation_mw", "load on the substation", share)
            builder.limit(limit_input, flow, limit_mw.value * share, builder.every_step)
