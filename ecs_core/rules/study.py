"""Whether the inputs of a case make sense together."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from itertools import accumulate, chain
from typing import Any

from ecs_core.case import series as names
from ecs_core.case.markets import Tariff
from ecs_core.case.plant import Unit
from ecs_core.case.problems import Findings, Source, tidy
from ecs_core.case.settings import Resolution, Settings
from ecs_core.case.varying import check_varying
from ecs_core.preprocess.buildings import check_heat_model, with_buildings
from ecs_core.preprocess.cop import check_cop_tables
from ecs_core.preprocess.outages import with_outages
from ecs_core.preprocess.period import Period
from ecs_core.preprocess.reduction import check_reduction, is_to_be_reduced, reduced
from ecs_core.preprocess.tariffs import with_tariffs
from ecs_core.rules.city import check_homes
from ecs_core.rules.heat_pumps import check_temperatures
from ecs_core.rules.idle import check_needs, has_no_effect
from ecs_core.rules.markets import check_fuel, check_has_price, check_markets, check_shares, check_tariff
from ecs_core.rules.money import check_base_case, check_grid_carbon, check_money
from ecs_core.rules.network import check_network
from ecs_core.rules.plant import check_series_of_units, check_store, check_unit
from ecs_core.rules.pound_defaults import check_pound_defaults
from ecs_core.rules.prices import check_price_series, check_prices
from ecs_core.rules.proportions import check_proportions
from ecs_core.rules.settings import check_comparison, check_settings
from ecs_core.rules.slips import check_lifespan, check_peak, check_sizes, check_usual
from ecs_core.rules.timeline import check_days, check_hours_of_unit, check_time

_MOST_STEPS_X_TYPES = 2_500_000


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
        check_fuel(fuel, findings)
        check_has_price(fuel, settings, tables, findings)
    for tariff in tables["tariffs"]:
        check_tariff(tariff, fuels, findings)
    for limit in tables["limits"]:
        if not any(unit.technology == limit.technology for unit in units):
            findings.note_idle(
                limit.source("technology"), f"This has no effect: the library has no {limit.technology}."
            )
    is_by_building = tables["buildings"] and all(building.customer for building in tables["buildings"])
    if not is_by_building or any(each.share for each in tables["customers"]):
        check_shares(tables["customers"], findings)
    for record in (settings, *chain(*tables.values())):
        # A steam extraction costs next to nothing, and its COP is a Z ratio.
        if not (isinstance(record, Unit) and record.technology.is_extraction):
            check_usual(record, settings.currency, findings)
    check_prices(tables, settings.currency, findings)
    check_pound_defaults(settings, bool(tables["pipes"]), findings)
    check_money(settings, tables, findings)
    check_settings(settings, tables, findings)


def _check_case(case: Period, findings: Findings) -> None:
    """Apply the rules that need the timeline and the series."""
    check_days(case, findings)
    check_needs(case, findings)
    check_varying(case, findings)
    check_temperatures(case, findings)
    check_time(case, findings)
    check_peak(case, findings)
    check_sizes(case, findings)
    check_proportions(case, findings)
    check_series_of_units(case, findings)
    check_markets(case, findings)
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
        check_hours_of_unit(unit, case, findings)
    if case.timeline.wraps:
        has_no_effect(case.settings, ["resolution"], "only a dated series can be reduced", findings)
    check_comparison(case, findings)
    if names.GRID_CARBON in case.series:
        has_no_effect(case.settings, ["grid_carbon"], "there is a Grid carbon series", findings)


def _check_names(records: Sequence[Any], findings: Findings) -> None:
    seen: dict[str, Source] = {}
    for record in records:
        source = record.source("name" if "name" in record.sources else "technology")
        if record.name and tidy(record.name) in seen:
            findings.refuse(source, f'"{record.name}" is already used at {seen[tidy(record.name)]}.')
        seen.setdefault(tidy(record.name or ""), source)


def review(case: Period, findings: Findings) -> Period:
    """Report what is wrong with the period as a whole, and return it with its tariffs and outages as series."""
    tariffs_refused = findings.mentions(Tariff.sheet)
    _check_case(case, findings)
    check_base_case(case, findings)
    check_cop_tables(case, findings)
    check_reduction(case, findings)
    check_heat_model(case, findings)
    # A tariff that could not be read would leave hours with no price, and the same slip would be reported twice.
    case = case if tariffs_refused else with_tariffs(case, findings)
    _check_size(case, findings)
    return with_outages(case)


def _check_size(case: Period, findings: Findings) -> None:
    """Refuse a study that is too large, at the first unit that is one too many.

    Each copy of a sized unit is a type of its own to the solver.
    """
    counts = [max(unit.installed_count, unit.most if unit.available else 0) for unit in case.units]
    types = [count if unit.is_sized else min(count, 1) for unit, count in zip(case.units, counts, strict=True)]
    steps, total = len(case.timeline), sum(types)
    years = (case.settings.plan_years or 1) if case.kind.is_plan else 1
    if years * steps * total > _MOST_STEPS_X_TYPES and is_to_be_reduced(case):
        if findings.errors:
            return
        steps = len(reduced(with_buildings(case, findings)).timeline)
    steps *= years
    for unit, so_far in zip(case.units, accumulate(types), strict=True):
        if steps * so_far > _MOST_STEPS_X_TYPES:
            findings.refuse(
                unit.source("available"),
                f"This study is too large: {steps:,} steps x {total:,} types of unit is more than "
                f'{_MOST_STEPS_X_TYPES:,}. Keep to {_MOST_STEPS_X_TYPES // steps:,} types (set "May be chosen" to No, '
                'or lower "At most" of a unit with no rating), use longer steps, or reduce the series with '
                '"Time resolution".',
            )
            return
