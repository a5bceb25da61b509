"""The case of each year of a plan."""

from __future__ import annotations

import math
from dataclasses import replace
from typing import TypeVar

from ecs_core.case.case import TABLES, Case, named
from ecs_core.case.changes import apply_changes
from ecs_core.case.network import Purchase
from ecs_core.case.network_rules import check_plan
from ecs_core.case.plant import Asset
from ecs_core.case.problems import Findings, Source, tidy
from ecs_core.case.rules import check_records

AnyAsset = TypeVar("AnyAsset", bound=Asset)


def cases_of_years(case: Case) -> list[Case]:
    findings = Findings()
    check_plan(case, findings)
    first, given = case.settings.first_year, {year for year, _ in case.by_year}
    # A scenario may have made the plan longer than the Years sheet.
    if given and (missing := set(range(first, first + (case.settings.plan_years or 1))) - given):
        findings.refuse(case.settings.source("plan_years"), f"The Years sheet has nothing for year {min(missing)}.")
    findings.raise_errors()
    years = [_of_year(case, year, findings) for year in range(first, first + (case.settings.plan_years or 1))]
    findings.raise_errors()
    return years


def life_in_years(asset: Asset, case: Case) -> int:
    """A unit serves the whole of the year in which its life ends."""
    return math.ceil(asset.life_years or case.settings.equipment_life_years)


def by_hand(case: Case, asset: Asset) -> list[Purchase]:
    chosen = tidy(case.settings.hand_plan or "")
    return [each for each in case.purchases if tidy(each.plan) == chosen and named([asset], each.item)]


def _of_year(case: Case, year: int, findings: Findings) -> Case:
    changes = [change for its_year, change in case.by_year if its_year == year]
    settings = case.settings.changed(Source("in a plan"), keep_installed=True)
    case = apply_changes(replace(case, settings=settings, by_year=(), year=year), changes, findings)
    check_records(case.settings, {table: getattr(case, table) for table in TABLES}, findings)
    units = tuple(_asset(unit, case, year) for unit in case.units)
    return replace(case, units=units, stores=tuple(_asset(store, case, year) for store in case.stores))


def _asset(asset: AnyAsset, case: Case, year: int) -> AnyAsset:
    """Without those that have retired. A plan by hand allows only what it has bought."""
    age = asset.age_years + year - case.settings.first_year
    if asset.installed_count and age >= (asset.life_years or case.settings.equipment_life_years):
        asset = asset.changed(Source(f"retired, by {asset.source('age_years')}"), installed=0, installed_sizes=())
    if case.settings.hand_plan is None:
        return asset
    alive = [each for each in by_hand(case, asset) if 0 <= year - each.year < life_in_years(asset, case)]
    most = asset.installed_count + sum(each.count for each in alive)
    source = alive[-1].source("count") if alive else case.settings.source("hand_plan")
    return asset.changed(source, available=bool(alive), max_count=most)
