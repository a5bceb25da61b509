"""Whether the settings make sense together, and with the plant."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

from ecs_core.case.case import Case, named
from ecs_core.case.markets import Fuel
from ecs_core.case.plant import Unit
from ecs_core.case.problems import Findings, tidy, unknown
from ecs_core.case.settings import BaseCase, CarbonMethod, Objective, Resolution, Settings
from ecs_core.rules.idle import has_no_effect


def check_settings(settings: Settings, tables: Mapping[str, Sequence[Any]], findings: Findings) -> None:
    units: Sequence[Unit] = tables["units"]
    fuels: Sequence[Fuel] = tables["fuels"]
    for name in ("base_fuel", "credited_fuel"):
        if (fuel := getattr(settings, name)) and not named(fuels, fuel) and not findings.lost(fuel, Fuel.sheet):
            findings.refuse(settings.source(name), unknown("fuel", fuel, (each.name for each in fuels)))
    is_fixed = not (settings.followed("supply_temperature_c") or settings.followed("return_temperature_c"))
    if is_fixed and settings.supply_temperature_c <= settings.return_temperature_c:
        findings.refuse(settings.source("return_temperature_c"), "The return must be cooler than the supply.")
    _check_objective(settings, tables, findings)

    if not any(store.insulation_m for store in tables["stores"]):
        has_no_effect(settings, ["air_temperature_c"], "no store has insulation", findings)
    chp_fuels = {tidy(unit.fuel) for unit in units if unit.technology.is_chp and unit.fuel}
    if not chp_fuels:
        has_no_effect(settings, ["chp_cap_mw", "credited_fuel"], "the library has no CHP", findings)
    for cap, factor in (("nox_cap_t", "nox"), ("particulates_cap_t", "particulates")):
        if not any(getattr(unit, factor) for unit in units):
            has_no_effect(settings, [cap], "no unit gives a figure for it", findings, "Give each unit's emissions.")
    by_fuel = settings.carbon_method in (CarbonMethod.THIRDS, CarbonMethod.BOILER, CarbonMethod.POWER_STATION)
    if by_fuel and len(chp_fuels) > 1 and not settings.credited_fuel:
        findings.refuse(settings.source("carbon_method"), 'The CHP burn different fuels: set "Fuel behind exports".')
    if any(store.insulation_m for store in tables["stores"]) and (
        settings.air_temperature_c >= settings.supply_temperature_c
    ):
        findings.refuse(settings.source("air_temperature_c"), "The air around a store must be cooler than the supply.")
    if settings.carbon_cap_share is not None and not fuels and settings.base_case in (None, BaseCase.OWN_BOILERS):
        findings.refuse(settings.source("carbon_cap_share"), "The base case needs a fuel on the Fuels sheet.")
    is_installed = any(unit.installed_count or unit.existing for unit in units)
    if settings.base_case is BaseCase.INSTALLED and not is_installed and not findings.mentions(Unit.sheet):
        findings.refuse(settings.source("base_case"), 'Nothing is installed. Fill in the "Installed" column.')
    if settings.dumping and any(unit.incentive for unit in units):
        findings.note(settings.source("dumping"), "Incentives are earned on dumped heat too. Check that yours are.")


def _check_objective(settings: Settings, tables: Mapping[str, Sequence[Any]], findings: Findings) -> None:
    weights = ["cost_weight", "carbon_weight", "area_weight"]
    if settings.objective is Objective.WEIGHTED and not any(getattr(settings, weight) for weight in weights):
        findings.refuse(settings.source("cost_weight"), "A weighted sum needs a weight above 0.")
    if settings.objective is Objective.PROFIT and not tables["customers"]:
        findings.refuse(settings.source("objective"), "Most profit needs heat prices on a Customers sheet.")
    ignores_cost = settings.objective in (Objective.CARBON, Objective.AREA) or (
        settings.objective is Objective.WEIGHTED and not settings.cost_weight
    )
    if ignores_cost and settings.unserved_price is not None:
        doubt = "This objective ignores cost, so it may leave all the heat unserved."
        findings.ask(settings.source("unserved_price"), doubt, "Clear this price to prevent that.")
    footprints = any(unit.length_m * unit.width_m for unit in tables["units"])
    if not footprints and not any(a.area_each_m2 or a.area_per_size for a in [*tables["units"], *tables["stores"]]):
        has_no_effect(
            settings,
            ["area_cap_m2", "area_weight"],
            "nothing has a floor area",
            findings,
            "Give each unit's floor area.",
        )
        if settings.objective is Objective.AREA:
            findings.refuse(settings.source("objective"), "Least area needs the floor area or footprint of the plant.")


def check_comparison(case: Case, findings: Findings) -> None:
    if case.timeline.dates is None or case.settings.resolution is Resolution.AS_GIVEN:
        has_no_effect(case.settings, ["compare"], "the Time resolution does not reduce a dated series", findings)
