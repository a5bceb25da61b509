"""Assumptions about money and carbon that would mislead."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

from ecs_core.case.case import Case
from ecs_core.case.markets import Fuel
from ecs_core.case.measures import in_figures
from ecs_core.case.plant import Asset
from ecs_core.case.problems import Findings
from ecs_core.case.series import GRID_CARBON
from ecs_core.case.settings import USUAL_GRID_CARBON, BaseCase, CarbonMethod, Objective, PricedCarbon, Settings
from ecs_core.case.technologies import Carrier
from ecs_core.preprocess.base_choice import likeliest_fuel, with_base_case_chosen
from ecs_core.preprocess.installed import as_typed
from ecs_core.rules.idle import has_no_effect
from ecs_core.rules.pound_defaults import POUNDS

# Wood pellets, with their supply chain, give off about 13 kg a MWh, and blast furnace gas about 940.
_USUAL_CO2_KG_A_MWH = (2, 1000)
_KG_A_TONNE = 1000
_LARGEST_LIKELY_SHARE = 100


def check_money(settings: Settings, tables: Mapping[str, Sequence[Any]], findings: Findings) -> None:
    assets: list[Asset] = [*tables["units"], *tables["stores"]]
    for fuel in tables["fuels"]:
        _check_co2(fuel, findings)
    for asset in assets:
        _check_has_capital_cost(asset, settings, findings)
    granted: list[Settings | Asset] = [settings, *assets]
    for record in (each for each in granted if 0 < each.grant <= _LARGEST_LIKELY_SHARE):
        amount = f"{record.grant:g} {settings.currency}"
        advice = 'For a share of the capital, use "Grant share".'
        findings.ask_of_unit(record.source("grant"), f"This is {amount}.", advice, amount)
    for asset in (each for each in assets if each.grant_share + settings.grant_share > 1 + 1e-9):
        doubt = f"With the Grant share on Settings, {asset.name} is granted more than it costs."
        findings.ask(asset.source("grant_share"), doubt, "The two add up, so lower one.", about_choice=True)
    if not tables["customers"]:
        because = "there are no heat sales, and so no owner's cash flow"
        for record in granted:
            has_no_effect(record, ["grant", "grant_share"], because, findings, advice="Add a Customers sheet.")


def _check_has_capital_cost(asset: Asset, settings: Settings, findings: Findings) -> None:
    """Plant in homes is paid for on the Heating sheet, and bought heat by its price."""
    kept = asset.installed_count if settings.keep_installed or settings.plan_years else 0
    is_typed = bool({"capital_per_size", "capital_each", "heat_price"} & asset.model_fields_set)
    if asset.available and asset.most > kept and not (is_typed or asset.serves):
        column = "capital_per_size" if "capital_per_size" in asset.sources else "capital_each"
        doubt = f"{asset.name} has no capital cost, so Design takes it to be free."
        findings.ask(asset.source(column), doubt, 'Give its "Capital cost", or type 0.', about_choice=True)


def _check_co2(fuel: Fuel, findings: Findings) -> None:
    low, high = _USUAL_CO2_KG_A_MWH
    if fuel.co2 and fuel.mwh_each and not low <= (kg := _KG_A_TONNE * fuel.co2 / fuel.mwh_each) <= high:
        doubt = f"This comes to {in_figures(kg, 6)} kg of CO2 a MWh, where natural gas has about 200."
        advice = f"It is read in kg for each {fuel.unit}, unless its header states another unit."
        findings.ask_of_unit(fuel.source("co2"), doubt, advice, f"{kg:.6g} kg/MWh")


def check_grid_carbon(case: Case, findings: Findings) -> None:
    """A study in another currency is probably not in Britain."""
    settings = case.settings
    trades_power = any(
        Carrier.POWER in (unit.technology.product, unit.technology.takes)
        for unit in case.units
        if unit.available or unit.installed_count
    )
    is_given = GRID_CARBON in case.series or settings.is_set("grid_carbon")
    if settings.currency == POUNDS or is_given or settings.carbon_method is CarbonMethod.LOCAL or not trades_power:
        return
    caps = (settings.carbon_cap_t, settings.carbon_cap_share, settings.carbon_cap_t_an_hour)
    is_weighed = settings.objective is Objective.WEIGHTED and settings.carbon_weight
    is_priced = settings.carbon_price and settings.priced_carbon is PricedCarbon.BY_METHOD
    if settings.objective is Objective.CARBON or is_weighed or is_priced or any(cap is not None for cap in caps):
        findings.ask_of_unit(
            settings.source("grid_carbon"),
            f"The answer rests on a Grid carbon factor of {settings.grid_carbon:g} kg/kWh, which is "
            f"{USUAL_GRID_CARBON}.",
            "Give your own grid's figure for today.",
            f"{settings.grid_carbon:g} kg/kWh",
        )


def check_base_case(case: Case, findings: Findings) -> None:
    settings = case.settings
    if not settings.base_fuel and len(case.fuels) > 1:
        source, guess = settings.source("base_fuel"), likeliest_fuel(case).name
        doubt = f"The base case's own boilers are taken to burn {guess}, which is a guess and can turn the NPV round."
        advice = f'Name their fuel in the setting "{settings.label("base_fuel")}".'
        if with_base_case_chosen(case, bool(settings.plan_years)).settings.base_case is BaseCase.OWN_BOILERS:
            findings.ask(source, doubt, advice, about_choice=True)
        else:
            findings.note(source, f"Own boilers, with which Summary also compares, are taken to burn {guess}. {advice}")
    keeps_plant = any(as_typed(unit, case).paid_for for unit in case.units)
    if keeps_plant and not case.heating and settings.base_case not in (None, BaseCase.INSTALLED):
        findings.ask(
            settings.source("base_case"),
            f"The installed plant is kept, but the base case is {str(settings.base_case).lower()}. The NPV then "
            "includes what that plant saves already.",
            f'To see what new plant adds, set "Base case" to {BaseCase.INSTALLED}.',
            about_choice=True,
        )
