"""Limits on the plant and on its year."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ecs_core.case.technologies import Carrier
from ecs_core.formulas.terms import ONE
from ecs_core.model.builder import Builder
from ecs_core.model.linear import add_up, linear
from ecs_core.model.program import LimitInput
from ecs_core.model.purchases import Purchases
from ecs_core.model.units import UnitFlows
from ecs_core.workings.decisions import Decided
from ecs_core.workings.ledger import Account

# With no demand for power, this share of the heat stands in for it, to scale the slack of the limit on intensity.
_LEAST_POWER_FOR_HEAT = 0.1


def add_plant_limits(builder: Builder, purchases: Purchases) -> None:
    """CHP rating, units of a kind, capital and area each <= their cap."""
    workings, settings = builder.workings, builder.workings.case.settings
    units = [(item, purchases[item.number]) for item in workings.units.items if item.most]
    if settings.chp_cap_mw is not None:
        rating = add_up(bought.amount * workings.power_rating(item) for item, bought in units)
        builder.limit(LimitInput(settings, "chp_cap_mw", "CHP capacity"), rating, settings.chp_cap_mw)
    for limit in workings.case.limits:
        count = add_up(bought.count for item, bought in units if item.record.technology == limit.technology)
        builder.limit(LimitInput(limit, "most", f"number of units of the kind {limit.technology}"), count, limit.most)
    _add_cap(builder, "capital_cap", "capital", Account.OUTLAY)
    _add_cap(builder, "area_cap_m2", "floor area", Account.AREA)


def add_yearly_limits(builder: Builder, unit_flows: Sequence[UnitFlows]) -> None:
    """Add the limits on what the plant emits, burns and makes. They bind a simulation as well as a design."""
    _add_emission_limits(builder)
    _add_intensity_limit(builder, unit_flows)
    _add_fuel_limits(builder, unit_flows)
    _add_renewable_share(builder, unit_flows)


def _add_emission_limits(builder: Builder) -> None:
    """Carbon by the chosen method <= its caps for the year and for any hour; NOx and particulates <= theirs."""
    workings, settings = builder.workings, builder.workings.case.settings
    if settings.carbon_cap_t is not None:
        builder.limit(
            LimitInput(settings, "carbon_cap_t", "carbon"), builder.yearly(workings.carbon), settings.carbon_cap_t
        )
    if settings.carbon_cap_share is not None and workings.base_co2 is not None:
        base_t = float(workings.base_co2)
        limit_input = LimitInput(settings, "carbon_cap_share", "carbon against the base case", base_t)
        builder.limit(limit_input, builder.yearly(workings.carbon), settings.carbon_cap_share * base_t)
    if (cap_t_an_hour := workings.cap("carbon_cap_t_an_hour")) is not None:
        rate = builder.hourly(workings.carbon)
        limit_input = LimitInput(settings, "carbon_cap_t_an_hour", "carbon in the worst hour")
        builder.limit(limit_input, rate, cap_t_an_hour, builder.every_step)
    _add_cap(builder, "nox_cap_t", "NOx", Account.NOX)
    _add_cap(builder, "particulates_cap_t", "particulates", Account.PARTICULATES)


def _add_intensity_limit(builder: Builder, unit_flows: Sequence[UnitFlows]) -> None:
    """The CO2 of the units that make power, and of imports, <= limit x (power made + imported)."""
    workings, settings = builder.workings, builder.workings.case.settings
    if settings.carbon_intensity is None:
        return
    makers = [each for each in unit_flows if Carrier.POWER in each.makes]
    burnt = add_up(
        each.takes[Carrier.FUEL] * workings.fuel_co2[each.unit.row] for each in makers if Carrier.FUEL in each.takes
    )
    imported = builder.decision(Decided.IMPORT)
    power = add_up(each.makes[Carrier.POWER] for each in makers) + imported
    usual_mwh = float(workings.steps.annual(workings.steps.demand[Carrier.POWER]))
    usual_mwh = usual_mwh or _LEAST_POWER_FOR_HEAT * float(workings.steps.annual(workings.steps.heat_load))
    limit_input = LimitInput(settings, "carbon_intensity", "carbon in power", usual_mwh, builder.annual(power).at)
    co2 = burnt + imported * workings.steps.grid_carbon
    builder.limit(limit_input, builder.annual(co2 - power * settings.carbon_intensity), 0.0)
    builder.intensity_row = builder.last_row


def _add_fuel_limits(builder: Builder, unit_flows: Sequence[UnitFlows]) -> None:
    """A fuel's use <= its cap, and <= its share x the use of all fuels."""
    workings = builder.workings
    burning = [each for each in unit_flows if Carrier.FUEL in each.takes]
    for row, fuel in enumerate(workings.case.fuels):
        if fuel.cap_mwh is None and fuel.cap_share is None:
            continue
        its_units = [each for each in burning if workings.fuel_row(each.unit.record.fuel) == row]
        used = builder.annual(add_up(each.takes[Carrier.FUEL] for each in its_units))
        if fuel.cap_mwh is not None:
            builder.limit(LimitInput(fuel, "cap_mwh", f"use of {fuel.name}"), used, fuel.cap_mwh)
        if fuel.cap_share is not None:
            every_fuel = builder.annual(add_up(builder.takes[Carrier.FUEL]))
            builder.limit(LimitInput(fuel, "cap_share"), used, every_fuel * fuel.cap_share)


def _add_renewable_share(builder: Builder, unit_flows: Sequence[UnitFlows]) -> None:
    """Heat that is not renewable <= (1 - least share) x heat put to use. Dumping renewable heat gains nothing."""
    workings, settings = builder.workings, builder.workings.case.settings
    if settings.renewable_share is None:
        return
    heaters = [each for each in unit_flows if Carrier.HEAT in each.makes]
    other = add_up(
        (each.makes[Carrier.HEAT] - each.from_source) * workings.non_renewable_share(each.unit) for each in heaters
    )
    drawn = add_up(each.takes.get(Carrier.HEAT, 0.0) for each in unit_flows)
    not_sent_mw = builder.decision(Decided.UNSERVED) + builder.absent_mw
    used = drawn + workings.steps.heat_load - not_sent_mw * workings.steps.with_losses
    builder.limit(
        LimitInput(settings, "renewable_share"), builder.annual(other - used * (1 - settings.renewable_share)), 0.0
    )


def add_heat_limits(builder: Builder, unit_flows: Sequence[UnitFlows]) -> None:
    """Heat from a source <= its limit; and heat from units that only preheat <= their share x all the heat made."""
    workings, steps = builder.workings, builder.every_step
    for source in workings.heat_sources:
        taken = add_up(each.from_source for each in unit_flows if each.unit in source.users)
        builder.at_most("source heat", taken, source.limit_mw, steps)
    heat = {each.unit: each.makes.get(Carrier.HEAT, linear(0.0)) for each in unit_flows if not each.unit.record.serves}
    for limit in workings.preheating:
        preheat = add_up(heat[item] * counts for item, counts in limit.members.items())
        binds = np.flatnonzero(np.broadcast_to(limit.share.value < 1, len(steps)))
        builder.at_most("preheating", (preheat - add_up(heat.values()) * limit.share)[binds], 0.0, binds)


def _add_cap(builder: Builder, name: str, what: str, account: Account) -> None:
    settings = builder.workings.case.settings
    if (cap := getattr(settings, name)) is not None:
        builder.limit(LimitInput(settings, name, what), builder.yearly({account: ONE}), cap)
