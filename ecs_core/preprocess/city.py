"""A city's units as the model takes them."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

from ecs_core.case.plant import Unit
from ecs_core.preprocess.installed import AnyAsset
from ecs_core.preprocess.period import Period

_FREE_TO_RUN: dict[str, Any] = {
    "min_load": 0.0,
    "start_cost": 0.0,
    "min_run_h": 0.0,
    "min_rest_h": 0.0,
    "low_load_ratio": 1.0,
    "most_starts": None,
}


def as_a_city(case: Period) -> Period:
    if not case.kind.is_city:
        return case
    units = tuple(_in_homes(_unit(unit, case), case) for unit in case.units)
    return replace(case, units=units, stores=tuple(_in_homes(store, case) for store in case.stores))


def _unit(unit: Unit, case: Period) -> Unit:
    """A unit without the limits on commitment that a city leaves out.

    Many small units in homes together have no minimum load. Nor has a station, unless its commitment is asked for.
    """
    if unit.serves:
        return unit.changed(unit.source("serves"), **_FREE_TO_RUN)
    if not unit.technology.is_station or case.settings.commitment:
        return unit
    source = case.settings.source("commitment")
    if unit.rating is None:
        return unit.changed(source, **_FREE_TO_RUN)
    # The stations that are kept become one installed unit, and all that may be built become one more, of any size.
    kept = unit.installed_count if case.settings.keep_installed else 0
    return unit.changed(
        unit.source("rating"),
        rating=None,
        greatest_size=unit.rating * max(unit.most - kept, 0),
        max_count=2 if kept else 1,
        installed=1 if kept else 0,
        installed_sizes=(unit.rating * kept,) if kept else (),
        capital_per_size=unit.capital_per_size + unit.capital_each / unit.rating,
        capital_each=0.0,
        life_hours=None,
    ).changed(source, **_FREE_TO_RUN)


def _in_homes(asset: AnyAsset, case: Period) -> AnyAsset:
    if not (asset.serves and asset.size_a_home):
        return asset
    return asset.changed(asset.source("size_a_home"), greatest_size=asset.size_a_home * (case.settings.homes or 0))
