"""The plant that is there: what of it has retired, what is bought by hand, and a case in which the plant is fixed."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import replace
from typing import TypeVar

from ecs_core.case.case import AnyCase, Case, named
from ecs_core.case.network import Purchase
from ecs_core.case.plant import Asset, Existing
from ecs_core.case.problems import Findings, Source, tidy
from ecs_core.preprocess.period import Period

AnyAsset = TypeVar("AnyAsset", bound=Asset)
_LIMITS_ON_PLANT = ("spending_cap", "chp_cap_mw", "capital_cap", "area_cap_m2")
_COVERS = ("backup", "n_plus_one", "meets_stated_peak")


def has_retired(asset: Asset, case: Case, years_on: int = 0) -> bool:
    return asset.age_years + years_on >= (asset.life_years or case.settings.equipment_life_years)


def as_typed(asset: Asset, case: Case) -> Existing:
    """What the user gave as installed, whatever has been retired or fixed since."""
    if asset.existing is not None:
        return asset.existing
    is_kept = case.settings.keep_installed and not has_retired(asset, case)
    return Existing(asset.installed_count, asset.installed_sizes, paid_for=asset.installed_count if is_kept else 0)


def retired(asset: AnyAsset, case: Case) -> AnyAsset:
    source = Source(f"retired, by {asset.source('age_years')}")
    return asset.changed(source, installed=0, installed_sizes=(), existing=replace(as_typed(asset, case), paid_for=0))


def without_the_retired(case: Period, findings: Findings) -> Period:
    """Retire the installed plant that has reached the end of its life. A simulation only warns, and runs it anyway."""

    def present(asset: AnyAsset) -> AnyAsset:
        if not (asset.installed_count and has_retired(asset, case)) or asset.existing is not None:
            return asset
        ended = f"{asset.name} has reached the end of its life"
        if not case.kind.chooses_plant:
            findings.note(asset.source("age_years"), f"{ended}. It is run here, but Design would not keep it.")
            return asset
        findings.note(asset.source("age_years"), f"{ended}, so it is not kept. If it will run on, raise its Life.")
        return retired(asset, case)

    if case.kind.chooses_plant and not case.settings.keep_installed:
        return case
    return replace(case, units=tuple(map(present, case.units)), stores=tuple(map(present, case.stores)))


def with_fixed_plant(
    case: AnyCase, source: Source, plant: Callable[[Asset], tuple[int, tuple[float, ...], Existing]]
) -> AnyCase:
    """The case with a fixed plant.

    `plant` gives each record's count and sizes, and what existed. Nothing more can be bought, so the limits on what may
    be built are lifted.
    """

    def fixed(asset: AnyAsset) -> AnyAsset:
        count, sizes, existing = plant(asset)
        return asset.changed(
            source, available=False, min_count=0, installed=count, installed_sizes=sizes, existing=existing
        )

    free = {**dict.fromkeys(_LIMITS_ON_PLANT), **dict.fromkeys(_COVERS, False)}
    settings = case.settings.changed(source, keep_installed=True, hand_plan=None, **free)
    units, stores = tuple(map(fixed, case.units)), tuple(map(fixed, case.stores))
    return replace(case, settings=settings, units=units, stores=stores, limits=())


def doing_nothing(case: AnyCase) -> AnyCase:
    """The case with the installed plant and no other.

    Retired plant is there too, since it would be bought again as it was.
    """

    def installed(asset: Asset) -> tuple[int, tuple[float, ...], Existing]:
        existing = as_typed(asset, case)
        return existing.count, existing.sizes, replace(existing, paid_for=existing.count)

    return with_fixed_plant(case, Source("the base case"), installed)


def life_in_years(asset: Asset, case: Case) -> int:
    """A unit serves the whole of the year in which its life ends."""
    return math.ceil(asset.life_years or case.settings.equipment_life_years)


def by_hand(case: Case, asset: Asset) -> list[Purchase]:
    chosen = tidy(case.settings.hand_plan or "")
    return [each for each in case.purchases if tidy(each.plan) == chosen and named([asset], each.item)]
