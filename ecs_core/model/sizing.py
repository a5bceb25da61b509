"""How large a sized item can usefully be. This is the big M of its switch rows, and a loose one costs precision."""

from __future__ import annotations

import math

import numpy as np

from ecs_core.case.measures import HOURS_A_DAY
from ecs_core.case.plant import Asset, Store, Unit
from ecs_core.case.technologies import Carrier
from ecs_core.workings.fleet import Fleet, Item
from ecs_core.workings.workings import Workings

# A unit's big M is the size at which it would give this many times the peak demand.
_PEAKS_OF_OUTPUT = 3
# A source whose mean output is below this share of its best, as the sun's is, is sized by that mean.
_INTERMITTENT_SHARE = 0.3
# A store that can last through a year may hold this many hours of the peak.
_SEASONAL_STORE_H = 1500
# A limit up to this many times the big M is tight enough to be used as it is.
_TIGHT_ENOUGH = 10


def size_bound(
    workings: Workings, fleet: Fleet[Asset], item: Item[Asset], widening: float, is_elastic: bool = False
) -> tuple[float, bool]:
    """A bound on the size, and whether it is only a big M that the solver must prove harmless or widen."""
    if item.kept:
        return item.kept_size, False
    peak_mw = max(float(np.max(demand.value)) for demand in workings.steps.demand.values())
    peak_mw = max(peak_mw, float(workings.peak_mw)) or 1.0
    limit = fleet.size_limit(item)
    if isinstance(item.record, Unit):
        unit = workings.units.items[item.row]
        output = np.atleast_1d(next(iter(workings.modes.of(unit).values())).most.value)
        limit = min(limit, max(_useful_size(workings, item.record, output), item.record.least_size))
        if workings.case.settings.chp_cap_mw is not None and item.record.technology.is_chp and not is_elastic:
            limit = min(limit, workings.case.settings.chp_cap_mw / float(workings.power_rating(unit)))
        is_intermittent = output.mean() < _INTERMITTENT_SHARE * output.max()
        big_m = _PEAKS_OF_OUTPUT * peak_mw / ((output.mean() if is_intermittent else output.max()) or 1.0)
    else:
        big_m = (_SEASONAL_STORE_H if _may_be_seasonal(workings, item.record) else HOURS_A_DAY) * peak_mw
    big_m = widening * max(big_m, 2 * item.record.least_size)
    return (limit, False) if limit <= _TIGHT_ENOUGH * big_m else (big_m, True)


def _may_be_seasonal(workings: Workings, store: Asset) -> bool:
    timeline = workings.case.timeline
    is_linked = timeline.calendar is not None and workings.case.settings.links_days
    is_long = is_linked or (not timeline.wraps and timeline.hours.sum() > _SEASONAL_STORE_H)
    return is_long and isinstance(store, Store) and store.carrier is not Carrier.POWER and not workings.kind.is_city


def _useful_size(workings: Workings, unit: Unit, output_per_mw: np.ndarray) -> float:
    """Where output can go nowhere but to the demand, a size that meets it alone is the largest of any use."""
    case, carrier = workings.case, unit.technology.makes
    has_outlet = (
        carrier is Carrier.POWER
        or case.kind.is_city
        or unit.ramp is not None
        or (carrier is Carrier.HEAT and case.settings.dumping)
        or any(item.most and item.record.carrier is carrier for item in workings.stores.items)
        or any(item.most and item.record.technology.takes is carrier for item in workings.units.items)
    )
    if has_outlet:
        return math.inf
    needed_mw = np.atleast_1d(workings.steps.demand[carrier].value)
    if unit.technology.backs_up:
        needed_mw = np.maximum(needed_mw, float(workings.peak_mw))
    for cover in workings.covers.required if carrier is Carrier.HEAT else ():
        if any(each.item.record is unit for each in cover.units):
            needed_mw = np.maximum(needed_mw, cover.need_mw.value)
    return float(np.max(needed_mw / np.where(output_per_mw > 0, output_per_mw, np.inf)))
