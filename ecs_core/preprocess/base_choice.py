"""Settles which base case a run is compared with, and what its boilers burn."""

from __future__ import annotations

from dataclasses import replace

from ecs_core.case.case import Case
from ecs_core.case.markets import Fuel
from ecs_core.case.problems import Findings, Source, plain, tidy
from ecs_core.case.settings import BaseCase
from ecs_core.preprocess.installed import as_typed, has_retired

_NATURAL_GAS_T_A_MWH = 0.2
_NAMES_OF_GAS = ("gas", "naturalgas", "mainsgas")


def with_base_case_chosen(case: Case, is_plan: bool = False) -> Case:
    """A blank Base case means the installed plant if any is kept, as a plan always keeps it.

    This must come before a study fixes a plant.
    """
    if case.settings.base_case is not None:
        return case
    is_kept = any(as_typed(unit, case).paid_for for unit in case.units)
    is_kept |= is_plan and any(unit.installed_count and not has_retired(unit, case) for unit in case.units)
    chosen = BaseCase.INSTALLED if is_kept else BaseCase.OWN_BOILERS
    return replace(case, settings=case.settings.changed(Source("default"), base_case=chosen))


def with_base_fuel(case: Case) -> Case:
    """Fill in a blank Base case fuel. This is done once, so that every year of a plan has the same fuel."""
    if case.settings.base_fuel or not case.fuels:
        return case
    return replace(case, settings=case.settings.changed(Source("default"), base_fuel=_likeliest_fuel(case).name))


def check_base_case(case: Case, findings: Findings) -> None:
    settings = case.settings
    if not settings.base_fuel and len(case.fuels) > 1:
        source, guess = settings.source("base_fuel"), _likeliest_fuel(case).name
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


def _likeliest_fuel(case: Case) -> Fuel:
    """Natural gas by its name, or else the fuel whose CO2 is nearest to that of natural gas."""

    def distance(fuel: Fuel) -> tuple[bool, float, str]:
        by_co2 = abs(fuel.co2 / (fuel.mwh_each or 1.0) - _NATURAL_GAS_T_A_MWH)
        return plain(fuel.name) not in _NAMES_OF_GAS, by_co2, tidy(fuel.name)

    return min(case.fuels, key=distance)
