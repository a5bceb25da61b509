"""Whether the inputs of a city make sense together."""

from __future__ import annotations

from ecs_core.case.case import Case, named
from ecs_core.case.homes import Heating
from ecs_core.case.plant import Asset, Store, Stored, Unit
from ecs_core.case.problems import Findings, unknown
from ecs_core.case.series import AIR_TEMPERATURE
from ecs_core.case.technologies import Carrier
from ecs_core.rules.idle import has_no_effect

_ONLY_ONE_CENTRE = ("backup", "n_plus_one", "unserved_price", "network_loss_mw", "renewable_share", "plan_years")


def check_homes(case: Case, findings: Findings) -> None:
    settings = case.settings
    assets: list[Asset] = [*case.units, *case.stores]
    for asset in assets:
        _check_asset(asset, case, findings)
    for unit in case.units:
        _check_unit(unit, case, findings)
    has_network_cost = bool(settings.infrastructure or settings.connection)
    if (case.heating or has_network_cost) and settings.homes is None:
        findings.refuse(settings.source("homes"), 'The setting "Households" is needed.')
    if has_network_cost and settings.development_years > settings.network_term:
        findings.refuse(
            settings.source("development_years"), "The load must be developed within the term of the finance."
        )
    if not case.heating:
        return
    for name in filter(settings.is_set, _ONLY_ONE_CENTRE):
        findings.refuse(
            settings.source(name), f'"{settings.label(name)}" is for an energy centre. Clear it for a city.'
        )
    _check_shares(case, findings)
    for kind in case.heating:
        if not any(named([kind], unit.serves) for unit in case.units) and not findings.mentions(Unit.sheet):
            findings.refuse(kind.source("name"), f'No unit heats these homes. Name {kind.name} under "In homes with".')


def _check_shares(case: Case, findings: Findings) -> None:
    given = [kind for kind in case.heating if kind.share is not None]
    total = sum(kind.share or 0.0 for kind in given)
    is_over = total > 1 + 1e-6
    is_short = len(given) == len(case.heating) and total < 1 - 1e-6
    if (is_over or is_short) and not findings.mentions(Heating.sheet):
        findings.refuse(given[-1].source("share"), f"The shares of homes add up to {total:.1%}, not 100%.")


def _check_asset(asset: Asset, case: Case, findings: Findings) -> None:
    if isinstance(asset, Store) and asset.empties and (asset.least_charge or asset.start_level):
        findings.refuse(
            asset.source("empties"), "A store that is empty at midnight has no least charge or starting level."
        )
    if asset.serves is None:
        has_no_effect(asset, ["size_a_home"], f"{asset.name} is not in homes", findings)
        return
    holds_heat = isinstance(asset, Store) and asset.stores is Stored.HEAT
    makes_only_heat = isinstance(asset, Unit) and asset.technology.makes is Carrier.HEAT and not asset.technology.is_chp
    if not named(case.heating, asset.serves) and not findings.lost(asset.serves, Heating.sheet):
        findings.refuse(asset.source("serves"), unknown("heating", asset.serves, (kind.name for kind in case.heating)))
    elif not (holds_heat or makes_only_heat):
        findings.refuse(asset.source("serves"), "Only what makes or stores heat alone can be in homes.")
    elif not asset.is_sized:
        findings.refuse(
            asset.source("rating"), 'Leave this blank for what is in homes, and give its "Size a household".'
        )


def _check_unit(unit: Unit, case: Case, findings: Findings) -> None:
    technology = unit.technology
    has_cop = technology.has_cop and bool(unit.cop)
    applies = {"cop_per_c": has_cop, "output_per_c": technology.has_cop}
    idle = [name for name, holds in applies.items() if not holds]
    has_no_effect(unit, idle, f"{unit.name} has no COP of its own", findings)
    by_air = [name for name, holds in applies.items() if holds and unit.is_set(name)]
    if by_air and AIR_TEMPERATURE not in case.series and (unit.available or unit.installed_count):
        findings.refuse(unit.source(by_air[0]), f'This needs a series "{AIR_TEMPERATURE} [°C]".')
    if technology.takes is not Carrier.FUEL:
        has_no_effect(unit, ["captured"], f"{unit.name} burns no fuel", findings)
    if technology.takes is technology.makes and not unit.serves:
        findings.refuse(
            unit.source("serves"), 'A heat interface is in homes. Name their heating under "In homes with".'
        )
    if (
        technology.is_station
        and case.heating
        and not case.settings.commitment
        and unit.rating
        and unit.fixed_maintenance
    ):
        advice = 'Without start costs, a station has any size. Give this as a "Maintenance share".'
        findings.refuse(unit.source("fixed_maintenance"), advice)
    if not technology.is_extraction:
        has_no_effect(unit, ["heat_to_power"], f"{unit.name} is no steam extraction", findings)
        return
    stations = [each for each in case.units if each.technology.is_station]
    if not named(stations, unit.engine) and not findings.lost(unit.engine or ""):
        findings.refuse(unit.source("engine"), unknown("power station", unit.engine or "", (s.name for s in stations)))
    if unit.heat_to_power is None or unit.cop is None:
        findings.refuse(
            unit.source("heat_to_power"), f'{unit.name} needs its Z ratio as its COP, and "Most heat to power".'
        )
