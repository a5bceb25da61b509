"""Settles which base case a run is compared with, and what its boilers burn."""

from __future__ import annotations

from dataclasses import replace

from ecs_core.case.case import Case
from ecs_core.case.markets import Fuel
from ecs_core.case.problems import Findings, Source, tidy
from ecs_core.case.settings import BaseCase
from ecs_core.preprocess.installed import as_typed, has_retired

_NATURAL_GAS_T_A_MWH = 0.2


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


def with_base_fuel(case: Case, findings: Findings) -> Case:
    """Fill in a blank Base case fuel. This is done once, so that every year of a plan has the same fuel."""
    settings = case.settings
    if settings.base_fuel or not case.fuels:
        return case
    fuel = case.fuels[0] if settings.guesses_first_fuel else min(case.fuels, key=_distance_from_gas)
    if len(case.fuels) > 1:
        findings.warn(
            settings.source("base_fuel"),
            f"The base case's own boilers are taken to burn {fuel.name}, which is a guess and can turn the NPV round. "
            f'Name their fuel in "{settings.label("base_fuel")}".',
        )
    return replace(case, settings=settings.changed(Source("default"), base_fuel=fuel.name))


def _distance_from_gas(fuel: Fuel) -> tuple[float, str]:
    return abs(fuel.co2 / (fuel.mwh_each or 1.0) - _NATURAL_GAS_T_A_MWH), tidy(fuel.name)
