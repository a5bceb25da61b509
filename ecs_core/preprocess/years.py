"""The case of each year of a plan."""

from __future__ import annotations

import math
from dataclasses import replace

from ecs_core.case.applying import apply_changes
from ecs_core.case.case import TABLES, Case, named
from ecs_core.case.network import Purchase
from ecs_core.case.network_rules import check_plan
from ecs_core.case.plant import Asset
from ecs_core.case.problems import Findings, Source, tidy
from ecs_core.case.rules import check_records
from ecs_core.preprocess.base_choice import with_base_case_chosen, with_base_fuel
from ecs_core.preprocess.installed import AnyAsset, has_retired, retired
from ecs_core.preprocess.later_prices import changes_in, check_span


def cases_of_years(case: Case) -> list[Case]:
    findings = Findings()
    check_plan(case, findings)
    findings.raise_errors()
    first, span = case.settings.first_year, case.settings.plan_years or 1
    check_span(case, span, findings)
    case = with_base_fuel(with_base_case_chosen(case, is_plan=True))
    case = replace(case, warnings=(*case.warnings, *findings.warnings))
    years = [_of_year(case, year, findings) for year in range(first, first + span)]
    findings.raise_errors()
    return years


def life_in_years(asset: Asset, case: Case) -> int:
    """A unit serves the whole of the year in which its life ends."""
    return math.ceil(asset.life_years or case.settings.equipment_life_years)


def by_hand(case: Case, asset: Asset) -> list[Purchase]:
    chosen = tidy(case.settings.hand_plan or "")
    return [each for each in case.purchases if tidy(each.plan) == chosen and named([asset], each.item)]


def _of_year(case: Case, year: int, findings: Findings) -> Case:
    changes = changes_in(case, year)
    settings = case.settings.changed(Source("in a plan"), keep_installed=True)
    case = apply_changes(replace(case, settings=settings, by_year=(), year=year), changes, findings)
    check_records(case.settings, {table: getattr(case, table) for table in TABLES}, findings)
    units = tuple(_asset_in_year(unit, case, year) for unit in case.units)
    return replace(case, units=units, stores=tuple(_asset_in_year(store, case, year) for store in case.stores))


def _asset_in_year(asset: AnyAsset, case: Case, year: int) -> AnyAsset:
    """A unit or store in one year of a plan, without what has retired.

    A plan by hand allows only what it has bought.
    """
    if asset.installed_count and has_retired(asset, case, year - case.settings.first_year):
        asset = retired(asset, case)
    if case.settings.hand_plan is None:
        return asset
    alive = [each for each in by_hand(case, asset) if 0 <= year - each.year < life_in_years(asset, case)]
    most = asset.installed_count + sum(each.count for each in alive)
    source = alive[-1].source("count") if alive else case.settings.source("hand_plan")
    return asset.changed(source, available=bool(alive), min_count=0, max_count=most)
