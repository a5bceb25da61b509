"""Stores of heat, cooling and power."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from itertools import combinations

import numpy as np

from ecs_core.case.technologies import Carrier
from ecs_core.case.timeline import Floats
from ecs_core.model.builder import Builder
from ecs_core.model.calendar import add_calendar
from ecs_core.model.linear import Linear, add_up
from ecs_core.model.program import CHARGE_WITHIN_SUPPLY, StoreColumns
from ecs_core.model.purchases import PlantVariables, Purchases
from ecs_core.workings.decisions import Decided
from ecs_core.workings.ledger import Account
from ecs_core.workings.stores import Storage

# Demand may bind only in its balance, whose dual is the marginal cost. A bound taken from it must stay slack.
_HEADROOM_MW = 1e-3


@dataclass(frozen=True, eq=False)
class _Flows:
    storage: Storage
    charge: Linear
    discharge: Linear


def add_stores(builder: Builder, purchases: Purchases) -> None:
    """Add every store. Call this after the units, whose flows bound those of the stores."""
    storages = [storage for storage in builder.workings.storages if storage.store.most]
    balances = [builder.workings.homes.balance_of(each.store.record, each.store.record.carrier) for each in storages]
    for carrier in dict.fromkeys(balances):
        own = [storage for storage, balance in zip(storages, balances, strict=True) if balance == carrier]
        flows = [_add_store(builder, storage, purchases[storage.store.number]) for storage in own]
        _bar_waste(builder, carrier, flows)
        builder.takes[carrier] += [each.charge for each in flows]
        builder.makes[carrier] += [each.discharge for each in flows]


def _add_store(builder: Builder, storage: Storage, bought: PlantVariables) -> _Flows:
    """level = retained x level before + flow hours x (round trip x charge - discharge - drain x capacity).

    floor x capacity <= level <= ceiling x capacity; charge, discharge <= power limit x count and capacity / duration.
    """
    timeline, steps, number, store = builder.timeline, builder.every_step, storage.store.number, storage.store.record
    capacity = bought.capacity
    power_limit_mw = builder.workings.stores.value(storage.store, "power_limit_mw")
    limits = [bought.count * power_limit_mw] if power_limit_mw else []
    limits += [capacity * (1 / store.duration_h)] if store.duration_h else []
    in_one_step = capacity * ((1 / storage.flow_h.value + storage.drain.value) / store.round_trip)
    fastest = np.min([builder.greatest(limit) + np.zeros(len(steps)) for limit in (in_one_step, *limits)], axis=0)
    charge = builder.variable(steps, implied=fastest, owner=number, key=(Decided.CHARGE, number))
    discharge = builder.variable(steps, implied=fastest, owner=number, key=(Decided.DISCHARGE, number))
    level = builder.variable(steps, upper=np.where(store.empties & timeline.ends_day, 0.0, np.inf), owner=number)
    if storage.retained_so_far is None:
        before = _level_before(builder, storage, level, capacity)
    else:
        before = add_calendar(builder, storage, level, capacity)
    gain = charge * storage.round_trip - discharge - capacity * storage.drain
    builder.equal("store level", level, before * storage.retained + gain * storage.flow_h, steps, number)
    builder.at_most("store ceiling", level, capacity * storage.ceiling, steps, number)
    if storage.floor:
        builder.at_most("store floor", capacity * storage.floor, level, steps, number)
    rate_limits = limits
    if not limits and (store.round_trip < 1 or store.carrier is Carrier.POWER):
        # One direction at a time implies this limit. Without it, the LP relaxation could pass energy through freely.
        rate_limits = [in_one_step]
    for limit in rate_limits:
        builder.at_most("store rate", charge + discharge, limit, steps, number)
    builder.readings.setdefault((Decided.OPENING, number), lambda values: before.at(values) * timeline.opens)
    maintenance = builder.workings.stores.value(storage.store, "variable_maintenance")
    builder.post_hourly(Account.VARIABLE_MAINTENANCE, discharge * maintenance)
    retained, gain_out = (np.broadcast_to(each.value, len(steps)) for each in (storage.retained, storage.flow_h))
    builder.stores.append(
        StoreColumns(
            builder.owner_of(level),
            builder.workings.homes.balance_of(store, store.carrier),
            level.columns[:, 0],
            charge.columns[:, 0],
            discharge.columns[:, 0],
            retained=retained,
            gain_in=gain_out * store.round_trip,
            gain_out=gain_out,
            capacity=capacity,
            loss=capacity * (storage.drain * storage.flow_h),
            lowest=capacity * storage.floor,
            highest=capacity * storage.ceiling,
            fastest=tuple(limits),
            opening=None if storage.start is None else capacity * storage.start,
            closes=store.closes,
        )
    )
    return _Flows(storage, charge, discharge)


def _level_before(builder: Builder, storage: Storage, level: Linear, capacity: Linear) -> Linear:
    """A cycle opens at its starting level, or else at the level at which it ends. One that closes ends as it opened."""
    timeline = builder.timeline
    before = level[timeline.earlier(1)[0]]
    if storage.start is None:
        return before
    opening = capacity * storage.start
    if storage.store.record.closes:
        builder.equal("closing level", level[timeline.last], opening, timeline.last, storage.store.number)
    return before * ~timeline.opens + opening * timeline.opens


def _bar_waste(builder: Builder, carrier: str, flows: Sequence[_Flows]) -> None:
    """Give each store one direction in a step, and let heat move only one way between two stores in a day.

    Otherwise a store that loses a share of each charge could waste heat: by charging and discharging at once, or by
    passing heat to another store and back.
    """
    lossy = [each for each in flows if each.storage.store.record.round_trip < 1]
    if not lossy:
        # Lossless stores gain nothing by both flows at once, and need no switch.
        for each in flows:
            builder.cancel_out(each.charge, [each.discharge])
        return
    charging = [_add_switch(builder, carrier, each, [other for other in flows if other is not each]) for each in flows]
    for pair in combinations(zip(flows, charging, strict=True), 2):
        if any(each in lossy for each, _ in pair):
            _add_one_way_a_day(builder, *pair)


def _add_one_way_a_day(builder: Builder, first: tuple[_Flows, Linear], second: tuple[_Flows, Linear]) -> None:
    """Each store comes with its switch. One may discharge while the other charges only on the days that it feeds."""
    (first_flows, first_charges), (second_flows, second_charges) = first, second
    first_steps, day = np.unique(builder.timeline.day_begins, return_inverse=True)
    feeds = builder.variable(first_steps, upper=1, integer=True)
    builder.at_most("feeds the second", second_charges - first_charges, feeds[day], builder.every_step, switch=True)
    builder.at_most("feeds the first", first_charges - second_charges, -feeds[day] + 1, builder.every_step, switch=True)

    def net_charges(values: Floats) -> tuple[Floats, Floats]:
        to_first = (first_flows.charge - first_flows.discharge).at(values)
        to_second = (second_flows.charge - second_flows.discharge).at(values)
        return to_first, to_second

    def feeds_more(values: Floats) -> Floats:
        to_first, to_second = net_charges(values)
        passed = np.minimum(-to_first, to_second).clip(0.0) - np.minimum(to_first, -to_second).clip(0.0)
        return 1.0 * (np.bincount(day, passed) >= 0)

    def within_the_day(switch: Linear, values: Floats) -> Floats:
        """Where the stores pass heat against the day's direction, both switches follow the greater flow."""
        opposed = (second_charges - first_charges).at(values)
        is_wrong = opposed * (2 * feeds[day].at(values) - 1) < 0
        return np.where(is_wrong, sum(net_charges(values)) > 0, switch.at(values))

    builder.set_switch(feeds, feeds_more)
    for switch in (first_charges, second_charges):
        builder.set_switch(switch, partial(within_the_day, switch))


def _add_switch(builder: Builder, carrier: str, own: _Flows, others: Sequence[_Flows]) -> Linear:
    """charge <= M x charging, and discharge <= M x (1 - charging)."""
    steps = builder.every_step
    most_in, most_out = builder.greatest(own.charge), builder.greatest(own.discharge)
    if carrier is not Carrier.POWER:
        made = add_up([*builder.makes[carrier], *(each.discharge for each in others)])
        most_in = np.minimum(most_in, builder.greatest(made))
        if not (carrier is Carrier.HEAT and builder.workings.case.settings.dumping):
            used = add_up([*builder.takes[carrier], builder.demands[carrier], *(each.charge for each in others)])
            most_out = np.minimum(most_out, builder.greatest(used) + _HEADROOM_MW)
            # The switch implies this row. It keeps a relaxation that has no switch from wasting heat without limit.
            builder.at_most(CHARGE_WITHIN_SUPPLY, own.charge, made, steps)
    charging = builder.variable(steps, upper=1, integer=True)
    builder.at_most("charging", own.charge, charging * most_in, steps, switch=True)
    builder.at_most("discharging", own.discharge, (-charging + 1) * most_out, steps, switch=True)
    builder.set_switch(charging, lambda values: 1.0 * ((own.charge - own.discharge).at(values) > 0))
    return charging
