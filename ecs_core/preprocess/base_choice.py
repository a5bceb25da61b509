"""Chooses which base case a run is compared with, and what its boilers burn."""

from __future__ import annotations

from dataclasses import replace

from ecs_core.case.case import AnyCase, Case
from ecs_core.case.markets import Fuel
from ecs_core.case.problems import Source, plain, tidy
from ecs_core.case.settings import BaseCase
from ecs_core.preprocess.installed import as_typed, has_retired

_NATURAL_GAS_T_A_MWH = 0.2
_NAMES_OF_GAS = ("gas", "naturalgas", "mainsgas")


def with_base_case_chosen(case: AnyCase, is_plan: bool = False) -> AnyCase:
    """A blank Base case means the installed plant if any is kept, as a plan always keeps it.

    This must come before a study fixes a plant.
    """
    if case.settings.base_case is not None:
        return case
    is_kept = any(as_typed(unit, case).paid_for for unit in case.units)
    is_kept |= is_plan and any(unit.installed_count and not has_retired(unit, case) for unit in case.units)
    chosen = BaseCase.INSTALLED if is_kept else BaseCase.OWN_BOILERS
    return replace(case, settings=case.settings.changed(Source("default"), base_case=chosen))


def with_base_fuel(case: AnyCase) -> AnyCase:
    """Fill in a blank Base case fuel. This is done once, so that every year of a plan has the same fuel."""
    if case.settings.base_fuel or not case.fuels:
        return case
    return replace(case, settings=case.settings.changed(Source("default"), base_fuel=likeliest_fuel(case).name))


def likeliest_fuel(case: Case) -> Fuel:
    """Natural gas by its name, or else the fuel whose CO2 is nearest to that of natural gas."""

    def distance(fuel: Fuel) -> tuple[bool, float, str]:
        by_co2 = abs(fuel.co2 / (fuel.mwh_each or 1.0) - _NATURAL_GAS_T_A_MWH)
        return plain(fuel.name) not in _NAMES_OF_GAS, by_co2, tidy(fuel.name)

    return min(case.fuels, key=distance)
