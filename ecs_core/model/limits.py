"""Limits on the plant and on its year."""

from __future__ import annotations

from collections.abc import Sequence

from ecs_core.case.technologies import Carrier
from ecs_core.figures.terms import ONE
from ecs_core.model.builder import Builder
from ecs_core.model.linear import add_up
from ecs_core.model.purchases import Purchases
from ecs_core.model.units import Operation
from ecs_core.workings.ledger import Account


def add_plant_limits(builder: Builder, purchases: Purchases) -> None:
    """Boilers' heat >= peak; and CHP rating, units of a kind, capital and area each <= their cap."""
    workings, settings = builder.workings, builder.workings.case.settings
    units = [(item, purchases[item.number]) for item in workings.units.items if item.most]
    if settings.backup:
        boilers = add_up(bought.amount * workings.backup_rating(item) for item, bought in units)
        builder.at_most("back-up", workings.peak_mw, boilers)
    if settings.chp_cap_mw is not None:
        rating = add_up(bought.amount * workings.power_rating(item) for item, bought in units)
        builder.at_most("CHP capacity cap", rating, settings.chp_cap_mw)
    for limit in workings.case.limits:
        count = add_up(bought.count for item, bought in units if item.record.technology == limit.technology)
        builder.at_most("units of a kind", count, limit.most)
    _add_cap(builder, "capital cap", Account.OUTLAY, settings.capital_cap)
    _add_cap(builder, "area cap", Account.AREA, settings.area_cap_m2)


def add_emission_limits(builder: Builder) -> None:
    """Carbon by the chosen method <= its caps for the year and for any hour; NOx and particulates <= theirs."""
    workings, settings = builder.workings, builder.workings.case.settings
    if workings.carbon_cap is not None:
        builder.at_most("carbon cap", builder.yearly(workings.carbon), workings.carbon_cap)
    if settings.carbon_cap_t_an_hour is not None:
        rate = builder.hourly(workings.carbon)
        builder.at_most("hourly carbon cap", rate, settings.carbon_cap_t_an_hour, builder.every_step)
    _add_cap(builder, "NOx cap", Account.NOX, settings.nox_cap_t)
    _add_cap(builder, "particulates cap", Account.PARTICULATES, settings.particulates_cap_t)


def add_fuel_limits(builder: Builder, operations: Sequence[Operation]) -> None:
    """A fuel's use <= its cap, and <= its share x the use of all fuels."""
    workings = builder.workings
    burning = [each for each in operations if Carrier.FUEL in each.takes]
    for row, fuel in enumerate(workings.case.fuels):
        if fuel.cap_mwh is None and fuel.cap_share is None:
            continue
        its_units = [each for each in burning if workings.fuel_row(each.unit.record.fuel) == row]
        used = builder.annual(add_up(each.takes[Carrier.FUEL] for each in its_units))
        if fuel.cap_mwh is not None:
            builder.at_most("fuel cap", used, fuel.cap_mwh)
        if fuel.cap_share is not None:
            builder.at_most("fuel share", used, builder.annual(add_up(builder.takes[Carrier.FUEL])) * fuel.cap_share)


def _add_cap(builder: Builder, name: str, account: Account, cap: float | None) -> None:
    if cap is not None:
        builder.at_most(name, builder.yearly({account: ONE}), cap)
