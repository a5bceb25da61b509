"""Warnings of assumptions about money and carbon that would mislead, among them the defaults of earlier formats."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

from ecs_core.case.case import Case
from ecs_core.case.formats import is_old_default
from ecs_core.case.markets import Fuel
from ecs_core.case.measures import in_figures
from ecs_core.case.plant import Asset
from ecs_core.case.plant_rules import has_no_effect
from ecs_core.case.pound_defaults import POUNDS
from ecs_core.case.problems import Findings
from ecs_core.case.run_kind import Task
from ecs_core.case.series import GRID_CARBON
from ecs_core.case.settings import BaseCase, CapitalMethod, CarbonMethod, Objective, PricedCarbon, Settings
from ecs_core.case.technologies import Carrier

GROWTH_RATES = ("fuel_growth", "power_growth", "other_growth", "heat_growth")
# Wood pellets, with their supply chain, give off about 13 kg a MWh, and blast furnace gas about 940.
_USUAL_CO2_KG_A_MWH = (2, 1000)
_KG_A_TONNE = 1000
_LARGEST_LIKELY_SHARE = 100


def check_money(settings: Settings, tables: Mapping[str, Sequence[Any]], findings: Findings) -> None:
    """Apply the rules on money and carbon that hold for every kind of run."""
    assets: list[Asset] = [*tables["units"], *tables["stores"]]
    for fuel in tables["fuels"]:
        _check_co2(fuel, findings)
    if settings.renamed_labels and (asset := next((each for each in assets if each.charge_share), None)):
        findings.warn(
            asset.source("charge_share"),
            "In this workbook's format, Maintenance share is a share of the yearly capital charge, not of the capital "
            'cost. For the usual meaning, head the column "Maintenance share of capital cost".',
        )
    granted: list[Settings | Asset] = [settings, *assets]
    for record in (each for each in granted if 0 < each.grant <= _LARGEST_LIKELY_SHARE):
        advice = f'This is {record.grant:g} {settings.currency}. For a share of the capital, use "Grant share".'
        findings.warn(record.source("grant"), advice)
    for asset in (each for each in assets if each.grant_share + settings.grant_share > 1 + 1e-9):
        advice = f"With the Grant share on Settings, {asset.name} is granted more than it costs. The two add up."
        findings.warn(asset.source("grant_share"), advice)
    if not tables["customers"]:
        because = "there are no heat sales, and so no owner's cash flow. Add a Customers sheet"
        has_no_effect(settings, ["grant", "grant_share", "target_irr", "heat_growth"], because, findings)
        for asset in assets:
            has_no_effect(asset, ["grant", "grant_share"], because, findings)


def check_money_of_task(case: Case, task: Task, findings: Findings) -> None:
    settings = case.settings
    _check_carbon(case, findings)
    if task is Task.SIMULATE:
        return
    _check_rates(settings, findings)
    keeps_plant = settings.keep_installed and any(unit.installed_count for unit in case.units)
    if keeps_plant and task is not Task.SYSTEM and settings.base_case not in (None, BaseCase.INSTALLED):
        findings.warn(
            settings.source("base_case"),
            f"The installed plant is kept, but the base case is {str(settings.base_case).lower()}. The NPV then "
            f'includes what that plant saves already. To see what new plant adds, set "Base case" to '
            f"{BaseCase.INSTALLED}.",
        )
    if task is Task.PLAN and not settings.prices_grow_in_a_plan:
        because = "in this workbook's format a plan ignores it. Use the Years sheet, or set Format version to 3"
        has_no_effect(settings, GROWTH_RATES, because, findings)


def _check_co2(fuel: Fuel, findings: Findings) -> None:
    low, high = _USUAL_CO2_KG_A_MWH
    if fuel.co2 and fuel.mwh_each and not low <= (kg := _KG_A_TONNE * fuel.co2 / fuel.mwh_each) <= high:
        advice = f"This comes to {in_figures(kg, 6)} kg of CO2 a MWh, where natural gas has about 200. Check its unit."
        findings.warn(fuel.source("co2"), advice)


def _check_rates(settings: Settings, findings: Findings) -> None:
    rate = settings.npv_rate_used
    typed = "npv_rate" if settings.npv_rate is not None else "discount_rate"
    consequence = "so the plant chosen may not be the one with the best NPV"
    if is_old_default(settings, "capital_method") and getattr(settings, typed):
        findings.warn(
            settings.source(typed),
            f"This rate discounts the NPV, but capital is charged on a straight line without it, {consequence}. "
            f'Set "Capital charge" to Annuity and "Discount rate" to {rate * 100:g}.',
        )
    elif settings.capital_method is CapitalMethod.ANNUITY and settings.npv_rate not in (None, settings.charge_rate):
        findings.warn(
            settings.source("npv_rate"),
            f"The NPV is discounted at {rate * 100:g}% but capital is charged at {settings.charge_rate * 100:g}%, "
            f'{consequence}. Clear this, and give one "Discount rate".',
        )


def _check_carbon(case: Case, findings: Findings) -> None:
    settings = case.settings
    trades_power = any(
        Carrier.POWER in (unit.technology.product, unit.technology.takes)
        for unit in case.units
        if unit.available or unit.installed_count
    )
    if settings.carbon_method is CarbonMethod.LOCAL or not trades_power:
        return
    prices_the_grid = bool(settings.carbon_price) and settings.priced_carbon is PricedCarbon.BY_METHOD
    if prices_the_grid and is_old_default(settings, "priced_carbon"):
        findings.warn(
            settings.source("carbon_price"),
            "In this workbook's format the carbon price is also paid on imports, and earned on any credit for exports. "
            f'A real one is paid on fuel burnt: add the setting "{settings.label("priced_carbon")}", '
            f"as {PricedCarbon.FUEL_BURNT}.",
        )
    caps = (settings.carbon_cap_t, settings.carbon_cap_share, settings.carbon_cap_t_an_hour)
    is_weighed = settings.objective is Objective.WEIGHTED and settings.carbon_weight
    is_aim = settings.objective is Objective.CARBON or is_weighed or any(cap is not None for cap in caps)
    if not (is_aim or prices_the_grid) or GRID_CARBON in case.series or settings.is_set("grid_carbon"):
        return
    if is_old_default(settings, "grid_carbon") or settings.currency != POUNDS:
        findings.warn(
            settings.source("grid_carbon"),
            f"The choice of plant rests on a Grid carbon factor of {settings.grid_carbon:g} kg/kWh, which is "
            f"{usual_grid_carbon_in_words(settings)}. Give your own grid's figure for today.",
        )


def usual_grid_carbon_in_words(settings: Settings) -> str:
    is_old = is_old_default(settings, "grid_carbon")
    return "the ETI report's for Britain around 2010" if is_old else "the UK government's for Britain in 2026"
