"""Whether the inputs of a case make sense together."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from ecs_core.case import series as names
from ecs_core.case.case import Case, named
from ecs_core.case.future_rules import check_use_of_futures
from ecs_core.case.home_rules import check_city_task, check_homes
from ecs_core.case.markets import MWH_IN_UNIT, Customer, Fuel, Price, Tariff
from ecs_core.case.measures import HOURS_A_DAY
from ecs_core.case.money_rules import check_grid_carbon, check_money
from ecs_core.case.network_rules import check_network
from ecs_core.case.plant import Unit
from ecs_core.case.plant_rules import check_store, check_unit, has_no_effect
from ecs_core.case.pound_defaults import check_pound_defaults
from ecs_core.case.prices import check_price_series, check_prices
from ecs_core.case.problems import Findings, Source, tidy, unknown
from ecs_core.case.pump_rules import check_temperatures
from ecs_core.case.replay_rules import check_measurements
from ecs_core.case.run_kind import Task
from ecs_core.case.settings import BaseCase, CarbonMethod, Objective, Resolution, Settings
from ecs_core.case.slips import check_lifespan, check_peak, check_sizes, check_usual
from ecs_core.case.technologies import Carrier
from ecs_core.case.time_rules import check_time
from ecs_core.case.timeline import Form
from ecs_core.case.varying import check_varying

# Days that add up to this many are plainly a heating season, and from the last figure up plainly a year.
_DAYS_OF_A_SEASON, _DAYS_OF_A_YEAR = (140, 250), 355


def check_records(settings: Settings, tables: Mapping[str, Sequence[Any]], findings: Findings) -> None:
    """Apply the rules that need no timeline. They can run even when the demand could not be read."""
    units, stores, fuels = tables["units"], tables["stores"], tables["fuels"]
    for records in (
        [*units, *stores],
        fuels,
        tables["tariffs"],
        *(tables[each] for each in ("customers", "limits", "buildings", "clusters", "heating")),
    ):
        _check_names(records, findings)
    for unit in units:
        check_unit(unit, units, fuels, findings)
        check_lifespan(unit, findings)
    for store in stores:
        check_store(store, findings)
    for fuel in fuels:
        _check_fuel(fuel, findings)
        _check_has_price(fuel, settings, tables, findings)
    for tariff in tables["tariffs"]:
        _check_tariff(tariff, fuels, findings)
    for limit in tables["limits"]:
        if not any(unit.technology == limit.technology for unit in units):
            findings.note_idle(
                limit.source("technology"), f"This has no effect: the library has no {limit.technology}."
            )
    is_by_building = tables["buildings"] and all(building.customer for building in tables["buildings"])
    if not is_by_building or any(each.share for each in tables["customers"]):
        _check_shares(tables["customers"], findings)
    # A steam extraction costs next to nothing, and its COP is a Z ratio.
    for record in (settings, *(unit for unit in units if not unit.technology.is_extraction), *stores):
        check_usual(record, settings.currency, findings)
    check_prices(tables, settings.currency, findings)
    check_pound_defaults(settings, bool(tables["pipes"]), findings)
    check_money(settings, tables, findings)
    _check_settings(settings, tables, findings)


def check_case(case: Case, findings: Findings) -> None:
    """Apply the rules that need the timeline and the series."""
    _check_days(case, findings)
    check_varying(case, findings)
    check_temperatures(case, findings)
    check_time(case, findings)
    check_peak(case, findings)
    check_sizes(case, findings)
    _check_series_of_units(case, findings)
    _check_markets(case, findings)
    check_network(case, findings)
    check_homes(case, findings)
    check_price_series(case, findings)
    check_grid_carbon(case, findings)
    for store in case.stores:
        if not store.closes and case.timeline.wraps:
            findings.refuse(store.source("closes"), "A typical day repeats, so a store must end it as it began.")
        elif not store.closes and case.settings.resolution is not Resolution.AS_GIVEN:
            findings.note(
                store.source("closes"),
                f"On the reduced series, {store.name} ends each day as it began, at the best level.",
            )
    for unit in case.units:
        _check_hours_of_unit(unit, case, findings)
    if case.timeline.wraps:
        has_no_effect(case.settings, ["resolution"], "only a dated series can be reduced", findings)
    check_comparison(case, findings)
    if names.GRID_CARBON in case.series:
        has_no_effect(case.settings, ["grid_carbon"], "there is a Grid carbon series", findings)


def check_comparison(case: Case, findings: Findings) -> None:
    if case.timeline.dates is None or case.settings.resolution is Resolution.AS_GIVEN:
        has_no_effect(case.settings, ["compare"], "the Time resolution does not reduce a dated series", findings)


def check_task(case: Case, findings: Findings) -> None:
    first, task = case.units[0], case.kind.task
    check_use_of_futures(case, findings)
    if case.kind.replays:
        check_measurements(case, findings)
    check_city_task(case, task, findings)
    if task is Task.SIMULATE and not any(unit.installed_count for unit in case.units):
        findings.refuse(first.source("installed"), 'There is no plant to simulate. Fill in the "Installed" column.')
    if task is not Task.PLAN:
        for name in filter(case.settings.is_set, ("hand_plan", "spending_cap", "connections_cap")):
            words = f"{case.settings.label(name)} has no effect: only Plan takes it."
            findings.note_idle(case.settings.source(name), words)
    if task in (Task.SIMULATE, Task.SYSTEM) and case.by_year:
        _, change = case.by_year[0]
        findings.note(Source(change.source.sheet), "Only Plan and a design's business case read this sheet.")
    keeps_plant = case.settings.keep_installed and any(unit.installed_count for unit in case.units)
    if task is Task.DESIGN and not keeps_plant and not any(unit.available and unit.most for unit in case.units):
        findings.refuse(first.source("available"), "No unit may be chosen.")


def _check_names(records: Sequence[Any], findings: Findings) -> None:
    seen: dict[str, Source] = {}
    for record in records:
        source = record.source("name" if "name" in record.sources else "technology")
        if record.name and tidy(record.name) in seen:
            findings.refuse(source, f'"{record.name}" is already used at {seen[tidy(record.name)]}.')
        seen.setdefault(tidy(record.name or ""), source)


def _check_shares(customers: Sequence[Customer], findings: Findings) -> None:
    shares = sum(each.share for each in customers)
    if customers and abs(shares - 1) > 1e-6 and not findings.mentions(Customer.sheet):
        findings.refuse(customers[-1].source("share"), f"The shares of heat add up to {shares:.1%}, not 100%.")


def _check_tariff(tariff: Tariff, fuels: Sequence[Fuel], findings: Findings) -> None:
    what = tariff.applies_to
    if not isinstance(what, Price) and not any(map(tariff.prices, fuels)) and not findings.lost(what, Fuel.sheet):
        findings.unreadable(tariff.source("applies_to"), unknown("tariff", what, [*Price, *(f.name for f in fuels)]))


def _check_has_price(fuel: Fuel, settings: Settings, tables: Mapping[str, Sequence[Any]], findings: Findings) -> None:
    """Refuse a fuel that can be burnt but has no price.

    While no Base case fuel is named, the base case's own boilers may burn any fuel.
    """
    is_priced = "price" in fuel.model_fields_set or any(
        row.prices(fuel) and not row.is_added for row in tables["tariffs"]
    )
    burners = [unit.fuel for unit in tables["units"] if unit.available or unit.installed_count]
    is_burnt = any(named([fuel], name) for name in (*burners, settings.base_fuel or fuel.name))
    if is_burnt and not is_priced:
        findings.unreadable(fuel.source("price"), '"Price" is needed here.')


def _check_fuel(fuel: Fuel, findings: Findings) -> None:
    if fuel.unit in MWH_IN_UNIT:
        if fuel.heat_value and abs(fuel.heat_value / fuel.mwh_each - 1) > 1e-6:
            has_no_effect(fuel, ["heat_value"], f"{fuel.name} is bought by the {fuel.unit}", findings)
    elif fuel.heat_value is None:
        findings.refuse(fuel.source("heat_value"), f"{fuel.name} needs a heat value: it is bought by the {fuel.unit}.")


def _check_settings(settings: Settings, tables: Mapping[str, Sequence[Any]], findings: Findings) -> None:
    units: Sequence[Unit] = tables["units"]
    fuels: Sequence[Fuel] = tables["fuels"]
    for name in ("base_fuel", "credited_fuel"):
        if (fuel := getattr(settings, name)) and not named(fuels, fuel) and not findings.lost(fuel, Fuel.sheet):
            findings.refuse(settings.source(name), unknown("fuel", fuel, (each.name for each in fuels)))
    is_fixed = not (settings.followed("supply_temperature_c") or settings.followed("return_temperature_c"))
    if is_fixed and settings.supply_temperature_c <= settings.return_temperature_c:
        findings.refuse(settings.source("return_temperature_c"), "The return must be cooler than the supply.")
    _check_objective(settings, tables, findings)

    def idle(condition: bool, inputs: Sequence[str], because: str) -> None:
        if condition:
            has_no_effect(settings, inputs, because, findings)

    idle(
        not settings.network_capital and not tables["pipes"], ["network_life_years"], "the network has no capital cost"
    )
    idle(settings.substation_mw is None, ["reverse_share"], "there is no Substation limit")
    idle(settings.resolution is not Resolution.TYPICAL_DAYS, ["typical_days"], "Time resolution is not Typical days")
    idle(settings.resolution is not Resolution.BANDS, ["bands_a_day"], "Time resolution is not Bands")
    idle(not any(store.insulation_m for store in tables["stores"]), ["air_temperature_c"], "no store has insulation")
    chp_fuels = {tidy(unit.fuel) for unit in units if unit.technology.is_chp and unit.fuel}
    idle(not chp_fuels, ["chp_cap_mw", "credited_fuel"], "the library has no CHP")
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
    idle(settings.renewable_share is None, ["grid_renewable_share"], "there is no Least renewable share")
    if settings.dumping and any(unit.incentive for unit in units):
        findings.note(settings.source("dumping"), "Incentives are earned on dumped heat too. Check that yours are.")


def _check_objective(settings: Settings, tables: Mapping[str, Sequence[Any]], findings: Findings) -> None:
    weights = ["cost_weight", "carbon_weight", "area_weight"]
    if settings.objective is not Objective.WEIGHTED:
        has_no_effect(settings, weights, "the Objective is not Weighted sum", findings)
    elif not any(getattr(settings, weight) for weight in weights):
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


def _check_days(case: Case, findings: Findings) -> None:
    timeline = case.timeline
    if timeline.form is Form.BANDS:
        days = sum(cycle.occurrences for cycle in timeline.cycles)
    else:
        days = float(timeline.hours_a_year.sum()) / HOURS_A_DAY
    # A count of days that a scenario changed is the likelier cause. Its cell is not on the same sheet as the steps.
    changed = [cycle for cycle in timeline.cycles if cycle.source.sheet != timeline.sources[0].sheet]
    source = (changed or timeline.cycles)[-1].source
    if not days:
        findings.refuse(source, "None of the days occurs. Give at least one of them some days a year.")
    elif days > 366 + 1e-6:
        findings.refuse(source, f"The days add up to {days:g}. A year has at most 366.")
    elif days < 365 - 1e-6 and not findings.mentions(source.sheet):
        words = f"The days add up to {days:g}. The rest of the year is taken to have no demand."
        if days >= _DAYS_OF_A_YEAR or _DAYS_OF_A_SEASON[0] <= days <= _DAYS_OF_A_SEASON[1]:
            findings.note(source, words)
        else:
            findings.ask(source, words, "For a whole year, make them add up to 365.", about_choice=True)


def _check_series_of_units(case: Case, findings: Findings) -> None:
    is_cop_used = False
    for unit in case.units:
        _check_profile(unit, case, findings)
        if unit.technology.has_cop and not any((unit.has_points, unit.cop, unit.refrigerant, unit.lorenz_efficiency)):
            if unit.technology.makes is Carrier.HEAT and names.HEAT_PUMP_COP in case.series:
                is_cop_used = True
            else:
                findings.refuse(unit.source("cop"), f"{unit.name} needs a COP, a Lorenz efficiency or load points.")
        if unit.technology.follows_weather and not unit.profile:
            findings.refuse(unit.source("profile"), f"{unit.name} needs an Output profile: it follows the weather.")
    is_cop_used |= any(named_as.series == names.HEAT_PUMP_COP for u in case.units for named_as in u.follows.values())
    if (cop := case.series.get(names.HEAT_PUMP_COP)) and not is_cop_used:
        findings.note_idle(cop.source(), f"{cop.name} has no effect: no heat pump is without a COP of its own.")


def _check_profile(unit: Unit, case: Case, findings: Findings) -> None:
    if not (unit.profile and (unit.available or unit.installed_count)):
        return
    if (found := case.series_named(unit.profile)) is None:
        advice = (
            f'To add it, put a table titled "{unit.profile}" on the Demand sheet, or a column with that header on '
            f'the Series sheet or in a --series file. Or set "May be chosen" of {unit.name} to No.'
        )
        findings.refuse(unit.source("profile"), f"{unknown('table or series', unit.profile, case.series)} {advice}")
    elif found.spec.unit != names.OUTPUT_PROFILE.unit:
        findings.refuse(unit.source("profile"), f'"{found.name}" is not a series of output profile.')


def _check_hours_of_unit(unit: Unit, case: Case, findings: Findings) -> None:
    if unit.barred_hours and unit.barred_hours.spans is None:
        findings.refuse(unit.source("barred_hours"), f'"{unit.barred_hours}" is not a time such as 22:00-07:00.')
    elif unit.barred_hours and np.isnan(case.timeline.clock_h).any():
        findings.refuse(unit.source("barred_hours"), "This needs bands that are labelled with their times.")
    if unit.least_hours > case.timeline.hours_a_year.sum():
        doubt = f"{unit.name} cannot be used: the study has fewer hours than this."
        findings.ask(unit.source("least_hours"), doubt, "Lower it.")


def _check_markets(case: Case, findings: Findings) -> None:
    def has(name: str) -> bool:
        return name in case.series and bool(case.series[name].values.any())

    def priced(price: Price) -> bool:
        return price in case.series or any(row.applies_to is price and not row.is_added for row in case.tariffs)

    usable = [unit.technology for unit in case.units if unit.available or unit.installed_count]
    battery = any(store.carrier is Carrier.POWER for store in case.stores)
    draws = has(names.POWER_DEMAND) or has(names.CUSTOMER_DEMAND) or any(t.takes is Carrier.POWER for t in usable)
    draws |= any(unit.auxiliary_power for unit in case.units if unit.available or unit.installed_count)
    # A city need not trade at all.
    already_refused = findings.mentions(Tariff.sheet) or bool(case.heating)
    for needed, price, why in (
        (draws or battery or bool(case.pipes), Price.IMPORT, "power may have to be bought"),
        (any(t.product is Carrier.POWER for t in usable), Price.EXPORT, "power may be made. Type 0 if it earns none"),
        (case.settings.base_case is BaseCase.OWN_HEAT_PUMPS, Price.IMPORT, "the base case has heat pumps"),
        (has(names.CUSTOMER_DEMAND), Price.CUSTOMER, "there is a Customer power demand"),
    ):
        if needed and not priced(price) and not already_refused:
            findings.refuse(Source(Tariff.sheet, "A1"), f'Add a row for the "{price}": {why}.')
    for tariff in case.tariffs:
        if isinstance(its_price := tariff.applies_to, Price) and its_price in case.series and not tariff.is_added:
            doubt = f"This has no effect: a series gives the {its_price}."
            if tariff.price:
                findings.ask(tariff.source("price"), doubt, 'For a fee, set "Added on top" to Yes. Or clear the row.')
            else:
                findings.note_idle(tariff.source("price"), doubt)
        elif isinstance(its_price, Price) and not priced(its_price) and not findings.mentions(Tariff.sheet):
            findings.refuse(tariff.source("is_added"), f"There is no {its_price} for this to be added to.")
    if not (draws or battery):
        for name in filter(case.settings.is_set, ("peak_import_charge", "monthly_peak_charge")):
            words = f"{case.settings.label(name)} has no effect: no power is ever bought."
            findings.note_idle(case.settings.source(name), words)
    if has(names.BACKGROUND_LOAD) and case.settings.substation_mw is None:
        advice = f"{names.BACKGROUND_LOAD} has no effect: there is no Substation limit."
        findings.note_idle(case.series[names.BACKGROUND_LOAD].source(), advice)
    if not priced(Price.SECOND_MARKET):
        has_no_effect(case.settings, ["second_market_cap_mw"], "there is no Second market price", findings)
    if not has(names.COOLING_DEMAND):
        has_no_effect(case.settings, ["base_cop"], "there is no cooling demand", findings)
        for unit in case.units:
            if unit.technology.makes is Carrier.COOLING and unit.available:
                findings.note(unit.source("name"), f"{unit.name} has no use: there is no cooling demand.")
        for store in case.stores:
            if store.carrier is Carrier.COOLING and store.available:
                findings.note(store.source("stores"), f"{store.name} has no use: there is no cooling demand.")
