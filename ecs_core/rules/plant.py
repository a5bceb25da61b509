"""Whether the inputs of each unit and store make sense together."""

from __future__ import annotations

from collections.abc import Sequence

from ecs_core.case import series as names
from ecs_core.case.case import Case, named
from ecs_core.case.markets import CalorificValue, Fuel
from ecs_core.case.plant import GREATEST_EFFICIENCY, LOAD_POINTS, Asset, Store, Stored, Unit
from ecs_core.case.problems import Findings, unknown
from ecs_core.case.technologies import Carrier
from ecs_core.rules.idle import has_no_effect

_MOST_SIZED_COPIES = 10
# A CHP's heat or power is doubted if it is less than this share of the other.
_LOPSIDED = 0.02
_LEAST_LIKELY_EFFICIENCY = 0.3
_COP_WAYS = ("cop", "refrigerant", "lorenz_efficiency")
_OF_HEAT_PUMPS = ("least_source_c", "source_limit_mw", "source_name", "source_price")
_EFFICIENCIES = ("heat_efficiency", "power_efficiency", "low_load_ratio")
_FIRING = ("fired_fuel", "fired_heat")
# An ORC module runs as its engine does.
_ENGINE_ONLY = (
    *("life_hours", "availability", "variable_maintenance", "min_load", "incentive", "min_run_h", "min_rest_h"),
    *("start_cost", "barred_hours", "least_hours", "nox", "particulates"),
    *("maintenance_an_hour", "auxiliary_power", "most_starts", "ramp", "outages", "highest_supply_c"),
)


def check_unit(unit: Unit, units: Sequence[Unit], fuels: Sequence[Fuel], findings: Findings) -> None:
    technology = unit.technology
    this_kind = f"{unit.name} is of the kind {technology}"
    if findings.any_unreadable(unit.sources.values()):
        # Its other rules would judge the default that stands in for the refused value.
        if not technology.is_module:
            _check_fuel(unit, fuels, findings)
        return
    _check_size(unit, findings)
    if technology.is_module:
        _check_module(unit, units, findings)
    else:
        if not technology.is_extraction:
            has_no_effect(unit, ["engine"], this_kind, findings)
        _check_fuel(unit, fuels, findings)
    if technology.takes is None:
        has_no_effect(unit, [*_EFFICIENCIES, *_points_of("fuel", "power", "heat")], this_kind, findings)
    elif unit.has_points:
        host = named(units, unit.engine) if technology.is_module else unit
        _check_points(unit, named(fuels, host.fuel) if host else None, findings)
        has_no_effect(unit, [*_EFFICIENCIES, *_COP_WAYS], f"{unit.name} has load points", findings)
    elif technology.has_cop:
        _check_cop(unit, findings)
        has_no_effect(unit, _EFFICIENCIES, f"{unit.name} has a COP instead", findings)
    else:
        _check_efficiencies(unit, findings)
    if not technology.has_cop:
        has_no_effect(unit, _COP_WAYS, this_kind, findings)
    _check_source(unit, findings)
    _check_calorific_value(unit, named(fuels, unit.fuel), findings)
    if not technology.gives_heat or unit.serves:
        has_no_effect(unit, ["highest_supply_c"], f"{unit.name} does not heat the network", findings)
    if technology.makes is Carrier.POWER or technology.is_extraction:
        has_no_effect(unit, ["auxiliary_power"], f"{this_kind}: give its output net of that", findings)
    if technology.takes is not None:
        has_no_effect(unit, ["profile"], this_kind, findings)
    if not technology.gathers_heat:
        other = 'Use "Price of source heat".' if technology.is_heat_pump else ""
        has_no_effect(unit, ["heat_price"], this_kind, findings, other)
    _check_firing(unit, findings)
    _check_rating_basis(unit, findings)
    timed = ("min_run_h", "min_rest_h", "start_cost", "least_hours", "most_starts")
    if not unit.least_load and not technology.is_module and (given := next(filter(unit.is_set, timed), None)):
        doubt = f"{unit.name} has no minimum load, so it counts as running at no output."
        findings.ask(unit.source(given), doubt, f'For "{unit.label(given)}" to count, give it a "Minimum load".')


def check_store(store: Store, findings: Findings) -> None:
    if findings.any_unreadable(store.sources.values()):
        return
    _check_size(store, findings)
    if store.loss_an_hour and store.loss_a_day:
        findings.refuse(store.source("loss_a_day"), "Give the loss an hour or the loss a day, not both.")
    if store.loss_an_hour is not None or store.loss_a_day is not None:
        has_no_effect(store, ["insulation_m"], f"the loss of {store.name} is given", findings)
    elif store.insulation_m and store.stores is not Stored.HEAT:
        findings.refuse(store.source("insulation_m"), "Only a heat store's loss can come from its insulation.")
    elif store.insulation_m and store.is_sized and store.available:
        advice = "Design takes the loss of the smallest tank, which is the greatest. Simulate uses the size installed."
        findings.note(store.source("insulation_m"), f"The loss of {store.name} depends on its size. {advice}")
    if store.start_level is None and not store.closes:
        findings.refuse(store.source("start_level"), f"{store.name} needs a Starting level, or must end as it began.")
    if store.start_level is not None and store.start_level < store.least_charge:
        findings.refuse(store.source("start_level"), "The starting level is below the least charge.")
    if not store.closes and store.available and (store.start_level or 0.0) > store.least_charge:
        advice = "Design may buy it for that alone. Start it at its least charge, or let it end as it began."
        findings.ask(store.source("closes"), f"What {store.name} starts with is free.", advice, about_choice=True)


def _needs(unit: Asset, name: str, findings: Findings, advice: str = "") -> None:
    findings.refuse(unit.source(name), f'{unit.name} needs a value for "{unit.label(name)}". {advice}'.strip())


def _points_of(*flows: str) -> list[str]:
    return [f"{flow}_{load}" for flow in flows for load in LOAD_POINTS]


def _check_size(asset: Asset, findings: Findings) -> None:
    is_unit = isinstance(asset, Unit)
    _check_least_count(asset, findings)
    if not asset.is_sized:
        sizes = ["least_size", "greatest_size", "installed_sizes", *(["greatest_share"] if is_unit else [])]
        has_no_effect(asset, sizes, f"{asset.name} has a fixed {asset.label('rating').lower()}", findings)
        return
    if isinstance(asset, Unit) and (asset.life_hours or (asset.has_points and asset.technology.takes)):
        _needs(asset, "rating", findings, "Load points and a lifespan in hours are for a unit of known size.")
        return
    if asset.greatest_size is not None and asset.least_size > asset.greatest_size:
        findings.refuse(asset.source("least_size"), "The least size is above the greatest size.")
    if max(asset.most, asset.installed_count) > _MOST_SIZED_COPIES:
        advice = f"Design can size at most {_MOST_SIZED_COPIES} copies of {asset.name}. For more, give it a size."
        findings.refuse(asset.source("max_count"), advice)
    if asset.installed_count and not asset.installed_sizes:
        _needs(asset, "installed_sizes", findings, "It is installed, and has no fixed size.")
    elif asset.installed_count and len(asset.installed_sizes) not in (1, asset.installed_count):
        findings.refuse(asset.source("installed_sizes"), f"Give one size, or {asset.installed_count}: one for each.")


def _check_least_count(asset: Asset, findings: Findings) -> None:
    if asset.min_count <= asset.installed_count and (not asset.min_count or not asset.available):
        return
    if asset.min_count > asset.most:
        findings.refuse(asset.source("min_count"), f'"At least" is more than "At most", which is {asset.most}.')
    elif asset.is_sized and not asset.least_size:
        _needs(asset, "least_size", findings, 'Otherwise "At least" could be met by one of no size.')
    elif not asset.available:
        has_no_effect(asset, ["min_count"], f"{asset.name} may not be chosen", findings)


def _check_source(unit: Unit, findings: Findings) -> None:
    is_heat_pump = unit.technology.is_heat_pump
    has_limit = is_heat_pump and unit.least_source_c is not None
    needs_source = is_heat_pump and (unit.refrigerant or unit.lorenz_efficiency or has_limit)
    if not is_heat_pump:
        has_no_effect(unit, _OF_HEAT_PUMPS, f"{unit.name} is no heat pump", findings)
    if not needs_source:
        has_no_effect(unit, ["source_temperature_c"], f"{unit.name} has no COP table or Lorenz efficiency", findings)
    if needs_source and unit.source_temperature_c is None:
        _needs(unit, "source_temperature_c", findings, "For outdoor air, type Air temperature.")
    if is_heat_pump and unit.lorenz_efficiency and "source_cooling_k" not in unit.model_fields_set:
        doubt = f'{unit.name} has no "Source cooling", which flatters its COP.'
        findings.ask(
            unit.source("lorenz_efficiency"),
            doubt,
            "About 5 K is usual for air, and 3 to 5 for water. For none, type 0.",
        )


def _check_calorific_value(unit: Unit, fuel: Fuel | None, findings: Findings) -> None:
    if unit.technology.takes is not Carrier.FUEL or unit.has_points:
        has_no_effect(unit, ["efficiency_basis"], f"{unit.name} has no efficiency on a fuel", findings)
        return
    if fuel is None:
        return
    basis = unit.efficiency_basis or fuel.calorific_value
    if basis is not fuel.calorific_value and fuel.gross_over_net is None:
        both = f"It is counted on its {fuel.calorific_value.lower()} value, and {unit.name} on the {basis.lower()}."
        findings.refuse(fuel.source("gross_over_net"), f'{fuel.name} needs a value for "Gross over net". {both}')
    if basis is CalorificValue.GROSS and (unit.heat_efficiency or 0.0) + (unit.power_efficiency or 0.0) > 1 + 1e-9:
        advice = 'On the gross calorific value, no unit is over 100% efficient. Set "Efficiency is on" to Net.'
        findings.refuse(unit.source("heat_efficiency"), advice)
    elif unit.efficiency_basis is None and basis is CalorificValue.GROSS:
        advice = (
            f'The efficiency of {unit.name} is taken to be gross, as {fuel.name} is. Say so under "Efficiency is on".'
        )
        findings.note(unit.source("fuel"), advice)


def _check_fuel(unit: Unit, fuels: Sequence[Fuel], findings: Findings) -> None:
    if unit.technology.takes is not Carrier.FUEL:
        has_no_effect(unit, ["fuel"], f"{unit.name} burns none", findings)
    elif unit.fuel is None:
        _needs(unit, "fuel", findings)
    elif not named(fuels, unit.fuel) and not findings.lost(unit.fuel, Fuel.sheet):
        findings.refuse(unit.source("fuel"), unknown("fuel", unit.fuel, (fuel.name for fuel in fuels)))


def _check_module(module: Unit, units: Sequence[Unit], findings: Findings) -> None:
    has_no_effect(module, ["fuel", *_ENGINE_ONLY], "an ORC module takes this from its engine", findings)
    if module.rating is None:
        by_size = ["capital_per_size", "area_per_size", "manufacture_co2"]
        has_no_effect(module, by_size, f"{module.name} has no rating", findings)
    engines = [unit for unit in units if unit.technology.is_chp and not unit.technology.is_module]
    engine = named(engines, module.engine)
    if module.engine is None:
        _needs(module, "engine", findings, "An ORC module runs only with its engine.")
    elif engine is None:
        if not findings.lost(module.engine):
            findings.refuse(module.source("engine"), unknown("engine", module.engine, (each.name for each in engines)))
    elif not engine.has_points:
        findings.refuse(module.source("engine"), f"An ORC module needs an engine with load points, not {engine.name}.")
    elif module.installed_count and _modules_installed(engine, units) > engine.installed_count:
        findings.refuse(module.source("installed"), f"More ORC modules are installed than of {engine.name}.")
    elif module.available and not engine.available and not engine.installed_count:
        findings.note_idle(
            module.source("available"), f"{module.name} cannot be chosen, because {engine.name} may not be."
        )


def _modules_installed(engine: Unit, units: Sequence[Unit]) -> int:
    return sum(each.installed_count for each in units if each.technology.is_module and named([engine], each.engine))


def _check_points(unit: Unit, fuel: Fuel | None, findings: Findings) -> None:
    technology = unit.technology
    if technology.makes is not Carrier.HEAT:
        given = next(name for name in _points_of("fuel", "power", "heat") if getattr(unit, name))
        what = "a power station a rating and an efficiency" if technology.is_station else "a chiller a rating and a COP"
        findings.refuse(unit.source(given), f"Give {what} in place of load points.")
        return
    flows = ["heat", str(technology.takes).lower(), *(["power"] if technology.is_chp else [])]
    unused = _points_of(*(flow for flow in ("fuel", "power") if flow not in flows))
    has_no_effect(unit, unused, f"{unit.name} is of the kind {technology}", findings)
    heat_above = float("inf")
    for load in LOAD_POINTS:
        point = {flow: getattr(unit, f"{flow}_{load}") for flow in flows}
        if load != LOAD_POINTS[0] and all(value is None for value in point.values()):
            continue
        if missing := [flow for flow, value in point.items() if not value]:
            for flow in missing:
                _needs(unit, f"{flow}_{load}", findings, "It must be more than 0.")
            continue
        if point["heat"] >= heat_above:
            findings.refuse(unit.source(f"heat_{load}"), f"Heat at {load}% must be less than at the load above it.")
        heat_above = point["heat"]
        if "fuel" in point and fuel and fuel.mwh_each:
            efficiency = (point["heat"] + point.get("power", 0.0)) / (point["fuel"] * fuel.mwh_each)
            _check_possible(unit, f"fuel_{load}", efficiency, findings)
        for flow, other in (("heat", "power"), ("power", "heat")) if technology.is_chp else ():
            if point[flow] < _LOPSIDED * point[other]:
                typed = f"{point[flow] * 1000:g} kW"
                doubt = f"{unit.name} makes next to no {flow}."
                findings.ask_of_unit(unit.source(f"{flow}_{load}"), doubt, f"It is read as {typed}.", typed)


def _check_possible(unit: Unit, name: str, efficiency: float, findings: Findings) -> None:
    if efficiency > GREATEST_EFFICIENCY + 1e-9:
        findings.refuse(unit.source(name), f"{unit.name} would be {efficiency:.0%} efficient. Check its units.")
    elif efficiency < _LEAST_LIKELY_EFFICIENCY:
        doubt = f"{unit.name} is only {efficiency:.0%} efficient."
        if name in _EFFICIENCIES:
            typed = f"{getattr(unit, name) * 100:g}%"
            findings.ask_of_unit(unit.source(name), doubt, "An efficiency is in per cent.", typed)
        else:
            findings.ask(unit.source(name), doubt, "Check the units of its load points.")


def _check_efficiencies(unit: Unit, findings: Findings) -> None:
    technology = unit.technology
    if technology.is_module:
        _needs(unit, "heat_100", findings, "Give the load points of the engine and module together.")
        return
    makes_power = technology.product is Carrier.POWER
    needed = []
    if technology.is_station:
        has_no_effect(unit, ["heat_efficiency"], f"{unit.name} makes no heat itself", findings)
    else:
        needed.append("heat_efficiency")
    if makes_power:
        needed.append("power_efficiency")
    missing = [name for name in needed if getattr(unit, name) is None]
    if missing and missing[0] not in unit.sources and "heat_100" in unit.sources and not technology.is_station:
        _needs(unit, "heat_100", findings, "Give its load points, or add columns for its efficiency.")
    elif missing:
        _needs(unit, missing[0], findings, "Or give it load points.")
    else:
        _check_possible(unit, needed[0], sum(getattr(unit, name) for name in needed), findings)
    if not makes_power:
        has_no_effect(unit, ["power_efficiency", "low_load_ratio"], f"{unit.name} is not a CHP", findings)
    elif not 0 < unit.least_load < 1:
        has_no_effect(unit, ["low_load_ratio"], f"the minimum load of {unit.name} is {unit.least_load:.0%}", findings)
    elif unit.low_load_ratio < unit.least_load:
        findings.refuse(unit.source("low_load_ratio"), f"{unit.name} would burn more at minimum load than at full.")


def _check_cop(unit: Unit, findings: Findings) -> None:
    ways = [name for name in _COP_WAYS if unit.is_set(name)]
    if len(ways) > 1:
        both = " and ".join(f'"{unit.label(name)}"' for name in ways)
        findings.refuse(unit.source(ways[-1]), f"{unit.name} has {both}. Keep one.")
    if unit.refrigerant and unit.technology.makes is not Carrier.HEAT:
        findings.refuse(unit.source("refrigerant"), "The COP tables are for heat pumps. Give a chiller its own COP.")
    elif unit.lorenz_efficiency and not unit.technology.is_heat_pump:
        findings.refuse(unit.source("lorenz_efficiency"), f"This is for heat pumps. Give {unit.name} its own COP.")


def _check_firing(unit: Unit, findings: Findings) -> None:
    given = [name for name in _FIRING if unit.is_set(name)]
    if not given:
        return
    if not (unit.technology.is_chp and unit.has_points) or unit.technology.is_module:
        findings.refuse(unit.source(given[0]), "Supplementary firing is for a turbine or engine with load points.")
        return
    for name, unfired in zip(_FIRING, ("fuel_100", "heat_100"), strict=True):
        if (getattr(unit, name) or 0.0) <= (getattr(unit, unfired) or 0.0):
            _needs(unit, name, findings, f'It must be more than "{unit.label(unfired)}".')


def _check_rating_basis(unit: Unit, findings: Findings) -> None:
    technology = unit.technology
    carriers = [technology.makes, technology.product, technology.takes]
    if technology.recovers_heat:
        carriers.append(Carrier.HEAT)
    if unit.rated_carrier not in carriers:
        findings.refuse(unit.source("rated_on"), f"{unit.name} neither makes nor takes {unit.rated_carrier.lower()}.")
        return
    full = getattr(unit, f"{unit.rated_carrier.lower()}_100", None)
    if full and unit.rating and not technology.is_module and not 0.67 < unit.rating / full < 1.5:
        doubt = f"The rating of {unit.name} is far from its {unit.rated_carrier.lower()} at 100%."
        findings.ask(unit.source("rating"), doubt, "The two are usually the same.")


def check_series_of_units(case: Case, findings: Findings) -> None:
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
