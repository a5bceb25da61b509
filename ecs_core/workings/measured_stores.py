"""What a store did in a measured schedule, where no meter says."""

from __future__ import annotations

import numpy as np

from ecs_core.case.timeline import Floats
from ecs_core.workings.stores import Storage
from ecs_core.workings.workings import Workings

# A cycle that closes on itself is run through again from the level at which it ended, up to so many times.
_MOST_PASSES = 20
# A share of less than this is rounding error.
_ROUNDING = 1e-9
# Once less than this share of the opening level is left, that level can make no difference.
_LEAST_SHARE_LEFT = 1e-3
# An opening level may be outside its limits by this share.
_TOLERANCE = 1e-6


def flows_taking_up(workings: Workings, storage: Storage, capacity_mwh: float, spare_mw: Floats) -> Floats:
    """A store's charge less its discharge, if it takes up what is spare or short as far as its limits allow."""
    timeline, store = workings.case.timeline, storage.store
    retained, flow_h, drain = (
        _by_step(workings, each.value) for each in (storage.retained, storage.flow_h, storage.drain)
    )
    lowest, highest = (_by_step(workings, capacity_mwh * each.value) for each in (storage.floor, storage.ceiling))
    fastest_mw = _by_step(workings, capacity_mwh / store.record.duration_h if store.record.duration_h else np.inf)
    if limit := workings.stores.value(store, "power_limit_mw"):
        fastest_mw = np.minimum(fastest_mw, limit.value * store.kept)
    wanted_mw, round_trip = spare_mw.clip(-fastest_mw, fastest_mw), store.record.round_trip
    flows_mw = np.zeros(len(timeline))
    for first, last in zip(timeline.first, timeline.last, strict=True):
        level = lowest[first] if storage.start is None else capacity_mwh * float(storage.start)
        for _ in range(_MOST_PASSES if storage.start is None else 1):
            opening = level
            for step in range(first, last + 1):
                idle = retained[step] * level - flow_h[step] * drain[step] * capacity_mwh
                gain_mw = wanted_mw[step] * (round_trip if wanted_mw[step] > 0 else 1.0)
                level = min(max(idle + flow_h[step] * gain_mw, min(lowest[step], idle)), highest[step])
                gain_mw = (level - idle) / flow_h[step]
                flows_mw[step] = gain_mw / (round_trip if gain_mw > 0 else 1.0)
            if abs(level - opening) < _ROUNDING * capacity_mwh:
                break
    return flows_mw


def opening_levels(workings: Workings, storage: Storage, capacity_mwh: float, charging_mw: Floats) -> Floats:
    """The level at which each cycle opens.

    This is the store's starting level, if it has one. Otherwise it is the level to which these flows return, if the
    store loses heat and that level is within its limits. Failing that, it is as low as these flows allow.
    """
    timeline = workings.case.timeline
    if storage.start is not None:
        return timeline.opens * capacity_mwh * float(storage.start)
    net_mw = np.where(charging_mw > 0, charging_mw * storage.store.record.round_trip, charging_mw)
    gain_mwh = (net_mw - storage.drain.value * capacity_mwh) * storage.flow_h.value
    retained = _by_step(workings, storage.retained.value)
    lowest, highest = (_by_step(workings, capacity_mwh * each.value) for each in (storage.floor, storage.ceiling))
    openings = np.zeros(len(timeline))
    for first, last in zip(timeline.first, timeline.last, strict=True):
        steps, from_empty = slice(first, last + 1), [0.0]
        for step in range(first, last + 1):
            from_empty.append(from_empty[-1] * retained[step] + gain_mwh[step])
        left = np.cumprod(retained[steps])
        opening_for_floor = (lowest[steps] - from_empty[1:]) / np.maximum(left, _ROUNDING)
        needed = opening_for_floor[left > _LEAST_SHARE_LEFT].max(initial=0.0)
        returning = from_empty[-1] / (1 - left[-1]) if left[-1] < 1 - _ROUNDING else needed
        is_possible = needed - _TOLERANCE * capacity_mwh <= returning <= highest[first] * (1 + _TOLERANCE)
        openings[first] = returning if is_possible else min(needed, highest[first])
    return openings


def _by_step(workings: Workings, values: Floats | float) -> Floats:
    return np.zeros(len(workings.case.timeline)) + values
