"""Whether enough has been measured to replay a schedule."""

from __future__ import annotations

from ecs_core.case.case import Case, named
from ecs_core.case.plant import Store, Unit
from ecs_core.case.problems import Findings
from ecs_core.case.settings import Resolution
from ecs_core.case.technologies import Carrier
from ecs_core.rules.idle import has_no_effect

_MEASUREMENTS = ("measured_output_mw", "measured_heat_mw", "metered_fuel_mw")


def check_measurements(case: Case, findings: Findings) -> None:
    if case.timeline.dates is not None and case.settings.resolution is not Resolution.AS_GIVEN:
        advice = f"A measured schedule is replayed step by step. Set this to {Resolution.AS_GIVEN}."
        findings.refuse(case.settings.source("resolution"), advice)
    for unit in case.units:
        _check_unit(unit, case, findings)
    _check_stores([store for store in case.stores if store.installed_count], findings)


def _check_unit(unit: Unit, case: Case, findings: Findings) -> None:
    if unit.technology.is_module:
        has_no_effect(unit, list(_MEASUREMENTS), "a module is measured with its engine", findings)
    elif not unit.installed_count and unit.is_measured:
        findings.refuse(unit.source("installed"), f"{unit.name} has been measured, so say how many are installed.")
    elif unit.installed_count and not unit.is_measured:
        advice = (
            f'Other units have been measured, so {unit.name} needs a "Measured output". Type 0 if it did not run. '
            "If it ran with no meter, give a series of the demand less what the other units made."
        )
        findings.refuse(unit.source("measured_output_mw"), advice)
    if unit.measured_heat_mw is not None and not unit.technology.is_chp:
        findings.refuse(unit.source("measured_heat_mw"), 'This is for a CHP. Use "Measured output".')
    if unit.technology.takes is not Carrier.FUEL:
        has_no_effect(unit, ["metered_fuel_mw"], f"{unit.name} burns no fuel", findings)
    elif (fuel := named(case.fuels, unit.fuel)) and fuel.metered_mwh is not None and unit.metered_fuel_mw is not None:
        advice = f"{fuel.name} is also metered as a whole, at {fuel.source('metered_mwh')}. Give one of the two."
        findings.refuse(unit.source("metered_fuel_mw"), advice)


def _check_stores(stores: list[Store], findings: Findings) -> None:
    """The flows of one store can be told from a balance that has no other unknown. The grid is one for power."""
    has_unknown = {Carrier.POWER}
    for store in (store for store in stores if store.measured_output_mw is None):
        if store.carrier in has_unknown:
            advice = f'The flows of {store.name} cannot be told from the balance. Give it a "Measured output".'
            findings.refuse(store.source("measured_output_mw"), advice)
        has_unknown.add(store.carrier)
