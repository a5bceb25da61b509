"""Unit commitment with one heat store, by truncated forward dynamic programming (Wood and Wollenberg, chapter 4).

A label is one way through the steps so far. It has its cost, its store's exact level, and how long each machine must
stay on or off. Each step extends every label by every pattern of machines that it may have, at the few outputs at
which the cost or the store's limits turn a corner. Of the labels that have the same machines on, the same ones locked
and a level in the same bucket, only the one with the least

    score = cost - worth of stored heat x level

goes on, and only the best few of those. So the result is a good schedule, and not a proven one.

Numba compiles these functions at their first use, and keeps the result on disk. It needs plain loops over arrays.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numba import njit

from ecs_core.case.timeline import Flags, Floats, Ints

_MOST_CANDIDATES = 4096
# This many of the patterns of one state are tried: see _shortlist.
_SHORTLIST = 5
_TOLERANCE_MW, _MISS_PENALTY = 1e-9, 1e9
# A boiler's fans draw less than this for each MW of heat. The dispatch finds room for them within an import limit.
_SLIGHT_DRAW = 0.05


class Slots(NamedTuple):
    """The units' figures, by step and slot. A slot is a mode of a unit, and each figure is for one machine in it."""

    least_mw: Floats
    most_mw: Floats
    load_cost: Floats
    on_cost: Floats
    # These two give the power drawn. Power that is made is below 0.
    load_power: Floats
    on_power: Floats
    # This one is for all the slot's machines together, as where they share a source of heat.
    cap_mw: Floats


class Patterns(NamedTuple):
    """The commitments that a step may have. A pattern gives the number of machines on in each slot.

    A unit is timed if its starts matter. A state gives the number on of each timed unit.
    """

    # This is indexed by pattern and slot. The patterns are in the order of their states.
    machines_on: Floats
    first_of_state: Ints
    states: Ints
    # Each state's row lists the states that may follow it, itself first, and is padded with -1.
    successors: Ints
    # These are by timed unit.
    first_machine: Ints
    start_cost: Floats
    run_steps: Ints
    rest_steps: Ints
    most_starts: Ints
    # This is indexed by step and timed unit.
    may_start: Flags


class Site(NamedTuple):
    """The demands and prices of each step. Each price is for one MW through that step."""

    heat_mw: Floats
    power_mw: Floats
    buy: Floats
    sell: Floats
    # The first `premium_mw` that are sold earn `premium` on top of `sell`.
    premium: Floats
    premium_mw: Floats
    most_import_mw: Floats
    short_price: Floats
    spill_price: Floats
    begins_day: Flags
    breach_price: float


class Tank(NamedTuple):
    """The heat store by step, as in StoreColumns. The buckets lie around `guide`, its level in the LP relaxation."""

    retained: Floats
    gain_in: Floats
    gain_out: Floats
    loss: Floats
    lowest: Floats
    highest: Floats
    fastest_mw: Floats
    guide: Floats
    worth: Floats
    opening: float
    # This price is paid for each MWh by which the last level misses the guide's.
    closing_price: float
    band_mwh: float
    # A label's score is worse by this for each MWh by which it has strayed from the band.
    stray_price: float


class Found(NamedTuple):
    """The best schedule found. `work` counts the outputs tried, a measure of time that is the same on any computer."""

    cost: float
    work: int
    machines_on: Floats
    load_mw: Floats
    level_mwh: Floats
    # The heat that is made beyond what can be used, or below 0 what is missing.
    spare_mw: Floats


@njit(cache=True, nogil=True)
def commit(slots: Slots, patterns: Patterns, site: Site, tank: Tank, buckets: int, most_labels: int) -> Found:
    """Run the forward pass over all the steps, then trace the best label back to give its schedule."""
    steps, width = slots.least_mw.shape
    timed, machines = len(patterns.start_cost), patterns.first_machine[-1]
    # These record each surviving label's parent, pattern and merit order, and its heat, level and spare heat.
    parents = np.empty((steps, most_labels, 3), np.int16)
    flows = np.empty((steps, most_labels, 3))
    # A machine's timer is above 0 while it is on and below 0 while it is off. It may switch once that is 1 or -1.
    timers, next_timers = np.full((most_labels, machines), -1), np.empty((most_labels, machines), np.int64)
    starts, next_starts = np.zeros((most_labels, timed), np.int64), np.zeros((most_labels, timed), np.int64)
    costs, levels, labels = np.zeros(most_labels), np.full(most_labels, tank.opening), 1
    states = np.zeros(most_labels, np.int64)
    # For each candidate, `whole` has the key, parent, pattern, merit order and state, and `real` has the score, cost,
    # heat, level and spare heat.
    whole, real = np.empty((_MOST_CANDIDATES, 5), np.int64), np.empty((_MOST_CANDIDATES, 5))
    place_of_key = np.full(len(patterns.states) * 2**timed * buckets, -1, np.int32)
    orders, curves = np.empty((2, width), np.int64), np.empty((len(patterns.machines_on), 2, width + 1, 4))
    corners, curves_built_at = np.empty((len(curves), 2), np.int64), np.full(len(patterns.states), -1)
    shortlists = np.empty((len(patterns.states), _SHORTLIST), np.int64)
    best_gain, census = np.empty(len(curves)), np.empty((timed, 4), np.int64)
    outputs, margin, work = np.empty(width + 5), np.inf, 0

    for t in range(steps):
        order_count = _merit_orders(slots, site, t, orders)
        demand, worth, gain_in, gain_out = site.heat_mw[t], tank.worth[t], tank.gain_in[t], tank.gain_out[t]
        buy, sell, premium, premium_mw = site.buy[t], site.sell[t], site.premium[t], site.premium_mw[t]
        short_price, spill_price = site.short_price[t], site.spill_price[t]
        band_low = max(tank.lowest[t], tank.guide[t] - tank.band_mwh)
        band = max(min(tank.highest[t], tank.guide[t] + tank.band_mwh) - band_low, _TOLERANCE_MW)
        found, best = 0, np.inf
        for label in range(labels):
            idle = tank.retained[t] * levels[label] - tank.loss[t]
            # The outputs that empty the store, fill it, and bring it to its guide.
            least_mw = demand + max(_flow_mw(tank.lowest[t] - idle, gain_in, gain_out), -tank.fastest_mw[t])
            most_mw = demand + min(_flow_mw(tank.highest[t] - idle, gain_in, gain_out), tank.fastest_mw[t])
            guided_mw = min(max(demand + _flow_mw(tank.guide[t] - idle, gain_in, gain_out), least_mw), most_mw)
            _take_census(patterns, timers[label], starts[label], t, site.begins_day[t], census)
            for state in patterns.successors[states[label]]:
                if state < 0:
                    break
                cost_so_far, locks = costs[label], 0
                for unit in range(timed):
                    wanted, now = patterns.states[state, unit], census[unit, 0]
                    if wanted < census[unit, 1] or wanted > census[unit, 2]:
                        locks = -1
                        break
                    if wanted > now:
                        cost_so_far += (wanted - now) * patterns.start_cost[unit]
                        holds = patterns.run_steps[unit]
                    elif wanted < now:
                        holds = patterns.rest_steps[unit]
                    else:
                        holds = 0
                    locks = 2 * locks + (holds > 1 or census[unit, 3] > 2)
                if locks < 0:
                    continue
                if curves_built_at[state] != t:
                    curves_built_at[state], first, last = (
                        t,
                        patterns.first_of_state[state],
                        patterns.first_of_state[state + 1],
                    )
                    own = slice(first, last)
                    _build_curves(
                        slots, site, t, patterns.machines_on[own], orders[:order_count], curves[own], corners[own]
                    )
                    work += (last - first) * order_count * 3
                    targets = (least_mw, most_mw, demand, guided_mw)
                    value = min(worth * gain_out, short_price)
                    _shortlist(curves, corners, order_count, first, last, targets, value, best_gain, shortlists[state])
                for pattern in shortlists[state]:
                    if pattern < 0:
                        break
                    work += 1
                    low_mw, high_mw = curves[pattern, 0, 0, 0], curves[pattern, 0, corners[pattern, 0] - 1, 0]
                    breach = max(low_mw - most_mw, 0.0) * spill_price + max(least_mw - high_mw, 0.0) * (
                        short_price - worth * gain_out
                    )
                    if cost_so_far - worth * idle + best_gain[pattern] + breach > best + margin and worth > 0:
                        continue
                    for order in range(order_count):
                        count = corners[pattern, order]
                        tried = 0
                        for special_mw in (least_mw, most_mw, demand, guided_mw):
                            outputs[tried] = min(max(special_mw, low_mw), high_mw)
                            tried += tried == 0 or abs(outputs[tried] - outputs[tried - 1]) > _TOLERANCE_MW
                        for corner in range(1, count - 1):
                            outputs[tried] = curves[pattern, order, corner, 0]
                            tried += least_mw < outputs[tried] < most_mw
                        # Where heat may be dumped or left unserved, it can pay to make more or less than can be used.
                        if high_mw > most_mw and curves[pattern, order, count - 1, 3] < curves[pattern, order, 0, 3]:
                            outputs[tried] = high_mw
                            tried += 1
                        work += tried
                        for number in range(tried):
                            heat_mw, corner = outputs[number], 0
                            while corner < count - 2 and curves[pattern, order, corner + 1, 0] < heat_mw:
                                corner += 1
                            cost, power_mw = curves[pattern, order, corner, 1], curves[pattern, order, corner, 2]
                            if count > 1:
                                from_mw, to_mw = (
                                    curves[pattern, order, corner, 0],
                                    curves[pattern, order, corner + 1, 0],
                                )
                                along = (heat_mw - from_mw) / (to_mw - from_mw)
                                cost += along * (curves[pattern, order, corner + 1, 1] - cost)
                                power_mw += along * (curves[pattern, order, corner + 1, 2] - power_mw)
                            used_mw = min(max(heat_mw, least_mw), most_mw)
                            cost += cost_so_far + _power_bill(power_mw, buy, sell, premium, premium_mw)
                            cost += (heat_mw - used_mw) * (spill_price if heat_mw > used_mw else -short_price)
                            level = idle + (used_mw - demand) * (gain_in if used_mw > demand else gain_out)
                            strayed_mwh = max(band_low - level, level - band_low - band, 0.0)
                            score = cost - worth * level + tank.stray_price * strayed_mwh
                            if score > best + margin:
                                continue
                            bucket = min(max(int((level - band_low) / band * buckets), 0), buckets - 1)
                            key = (state * 2**timed + locks) * buckets + bucket
                            place = place_of_key[key]
                            if place < 0 and found < _MOST_CANDIDATES:
                                place = place_of_key[key] = found
                                found += 1
                            elif place < 0 or score >= real[place, 0]:
                                continue
                            best = min(best, score)
                            whole[place, 0], whole[place, 1], whole[place, 2] = key, label, pattern
                            whole[place, 3], whole[place, 4] = order, state
                            real[place, 0], real[place, 1], real[place, 2] = score, cost, heat_mw
                            real[place, 3], real[place, 4] = level, heat_mw - used_mw

        survivors, margin = _best_candidates(whole[:found], real[:found], most_labels, buckets, margin)
        for place in range(found):
            place_of_key[whole[place, 0]] = -1
        labels = len(survivors)
        for label in range(labels):
            place = survivors[label]
            parent, costs[label], levels[label] = whole[place, 1], real[place, 1], real[place, 3]
            states[label] = whole[place, 4]
            for field in range(3):
                parents[t, label, field], flows[t, label, field] = whole[place, 1 + field], real[place, 2 + field]
            for unit in range(timed):
                started = _switch(
                    patterns, unit, patterns.states[whole[place, 4], unit], timers, parent, next_timers, label
                )
                next_starts[label, unit] = started + (0 if site.begins_day[t] else starts[parent, unit])
        timers, next_timers, starts, next_starts = next_timers, timers, next_starts, starts

    closing = costs[:labels] + tank.closing_price * np.abs(levels[:labels] - tank.guide[-1])
    label = int(np.argmin(closing))
    result = Found(
        closing[label], work, np.empty((steps, width)), np.empty((steps, width)), np.empty(steps), np.empty(steps)
    )
    for t in range(steps - 1, -1, -1):
        machines_on = patterns.machines_on[parents[t, label, 1]]
        _merit_orders(slots, site, t, orders)
        left_mw, power_mw = flows[t, label, 0], site.power_mw[t]
        for slot in range(width):
            result.machines_on[t, slot] = machines_on[slot]
            result.load_mw[t, slot] = machines_on[slot] * slots.least_mw[t, slot]
            left_mw -= result.load_mw[t, slot]
            power_mw += (
                machines_on[slot] * slots.on_power[t, slot] + result.load_mw[t, slot] * slots.load_power[t, slot]
            )
        for slot in orders[parents[t, label, 2]]:
            most_mw, room_mw = machines_on[slot] * slots.most_mw[t, slot], site.most_import_mw[t] - power_mw
            more_mw = _headroom_mw(
                result.load_mw[t, slot], most_mw, slots.cap_mw[t, slot], slots.load_power[t, slot], room_mw
            )
            more_mw = min(max(left_mw, 0.0), more_mw)
            result.load_mw[t, slot] += more_mw
            power_mw += more_mw * slots.load_power[t, slot]
            left_mw -= more_mw
        result.level_mwh[t], result.spare_mw[t] = flows[t, label, 1], flows[t, label, 2]
        label = parents[t, label, 0]
    return result


@njit(cache=True, nogil=True)
def _flow_mw(change_mwh: float, gain_in: float, gain_out: float) -> float:
    return change_mwh / (gain_in if change_mwh > 0 else gain_out)


@njit(cache=True, nogil=True)
def _power_bill(power_mw: float, buy: float, sell: float, premium: float, premium_mw: float) -> float:
    return power_mw * buy if power_mw > 0 else power_mw * sell - premium * min(-power_mw, premium_mw)


@njit(cache=True, nogil=True)
def _merit_orders(slots: Slots, site: Site, t: int, orders: Ints) -> int:
    """Sorts the slots by cost, with power at the import price and at the export price. Returns 1 if the two agree."""
    differ = False
    for order in range(2):
        price = site.sell[t] if order else site.buy[t]
        for slot in range(orders.shape[1]):
            cost, place = slots.load_cost[t, slot] + price * slots.load_power[t, slot], slot
            while place > 0:
                other = orders[order, place - 1]
                if slots.load_cost[t, other] + price * slots.load_power[t, other] <= cost:
                    break
                orders[order, place] = other
                place -= 1
            orders[order, place] = slot
    for place in range(orders.shape[1]):
        differ |= orders[0, place] != orders[1, place]
    return 1 + differ


@njit(cache=True, nogil=True)
def _headroom_mw(least_mw: float, most_mw: float, cap_mw: float, load_power: float, room_to_import_mw: float) -> float:
    """The heat that a slot's machines can add to their least."""
    headroom_mw = max(min(most_mw, cap_mw) - least_mw, 0.0)
    return min(headroom_mw, max(room_to_import_mw, 0.0) / load_power) if load_power > _SLIGHT_DRAW else headroom_mw


@njit(cache=True, nogil=True)
def _build_curves(
    slots: Slots, site: Site, t: int, machines_on: Floats, orders: Ints, curves: Floats, corners: Ints
) -> None:
    """For each of some patterns, in each merit order, fills in the corners of its curve and their number.

    A corner has its heat, its cost without power, its power, and its whole cost.
    """
    least_mw, most_mw, cap_mw = slots.least_mw[t], slots.most_mw[t], slots.cap_mw[t]
    load_cost, on_cost, load_power, on_power = (
        slots.load_cost[t],
        slots.on_cost[t],
        slots.load_power[t],
        slots.on_power[t],
    )
    buy, sell, premium, premium_mw = site.buy[t], site.sell[t], site.premium[t], site.premium_mw[t]
    site_mw, most_import_mw, width = site.power_mw[t], site.most_import_mw[t], len(least_mw)
    for pattern in range(len(machines_on)):
        first_heat_mw, first_cost, first_power_mw = 0.0, 0.0, site_mw
        for slot in range(width):
            on = machines_on[pattern, slot]
            if on > 0:
                first_heat_mw += on * least_mw[slot]
                first_cost += on * (on_cost[slot] + least_mw[slot] * load_cost[slot])
                first_cost += max(on * least_mw[slot] - cap_mw[slot], 0.0) * site.breach_price
                first_power_mw += on * (on_power[slot] + least_mw[slot] * load_power[slot])
        first_cost += max(first_power_mw - most_import_mw, 0.0) * site.breach_price
        for order in range(len(orders)):
            heat_mw, cost, power_mw, count = first_heat_mw, first_cost, first_power_mw, 0
            for place in range(-1, width):
                if place >= 0:
                    slot = orders[order, place]
                    on, room_mw = machines_on[pattern, slot], most_import_mw - power_mw
                    more_mw = _headroom_mw(
                        on * least_mw[slot], on * most_mw[slot], cap_mw[slot], load_power[slot], room_mw
                    )
                    if more_mw <= _TOLERANCE_MW:
                        continue
                    heat_mw += more_mw
                    cost += more_mw * load_cost[slot]
                    power_mw += more_mw * load_power[slot]
                curves[pattern, order, count, 0], curves[pattern, order, count, 1] = heat_mw, cost
                curves[pattern, order, count, 2] = power_mw
                curves[pattern, order, count, 3] = cost + _power_bill(power_mw, buy, sell, premium, premium_mw)
                count += 1
            corners[pattern, order] = count


@njit(cache=True, nogil=True)
def _shortlist(
    curves: Floats,
    corners: Ints,
    order_count: int,
    first: int,
    last: int,
    targets: tuple[float, float, float, float],
    value: float,
    best_gain: Floats,
    chosen: Ints,
) -> None:
    """Chooses among patterns that differ only in units with no memory: the best for each target output, and overall.

    The targets are the least and the most that can be used, the demand, and the guide's. Also sets each pattern's best
    gain, which is its least cost with heat beyond the demand counted at `value`.
    """
    least = np.full(_SHORTLIST, np.inf)
    for pattern in range(first, last):
        best_gain[pattern] = np.inf
        for order in range(order_count):
            count = corners[pattern, order]
            for corner in range(count):
                heat_mw = curves[pattern, order, corner, 0]
                gain = curves[pattern, order, corner, 3] - value * (heat_mw - targets[2])
                best_gain[pattern] = min(best_gain[pattern], gain)
                if targets[0] <= heat_mw <= targets[1] and gain < least[-1]:
                    least[-1], chosen[-1] = gain, pattern
            for number in range(len(targets)):
                heat_mw = min(max(targets[number], curves[pattern, order, 0, 0]), curves[pattern, order, count - 1, 0])
                cost = curves[pattern, order, 0, 3]
                for corner in range(count - 1):
                    from_mw, to_mw = curves[pattern, order, corner, 0], curves[pattern, order, corner + 1, 0]
                    rise = curves[pattern, order, corner + 1, 3] - curves[pattern, order, corner, 3]
                    cost += rise * min(max((heat_mw - from_mw) / (to_mw - from_mw), 0.0), 1.0)
                # To miss the target outweighs any cost.
                cost += _MISS_PENALTY * abs(heat_mw - targets[number])
                if cost < least[number]:
                    least[number], chosen[number] = cost, pattern
    count = 0
    for number in range(_SHORTLIST):
        if last - first <= _SHORTLIST:
            pattern = first + number
        elif least[number] < np.inf:
            pattern = chosen[number]
        else:
            pattern = last
        is_new = pattern < last
        for earlier in range(count):
            is_new &= chosen[earlier] != pattern
        if is_new:
            chosen[count], count = pattern, count + 1
    chosen[count:] = -1


@njit(cache=True, nogil=True)
def _take_census(patterns: Patterns, timers: Ints, starts: Ints, t: int, begins_day: bool, census: Ints) -> None:
    """For each timed unit: how many are on, the fewest and the most that may be on next, and its longest timer."""
    for unit in range(len(starts)):
        on, locked_on, free_off, longest = 0, 0, 0, 0
        for machine in range(patterns.first_machine[unit], patterns.first_machine[unit + 1]):
            on += timers[machine] > 0
            locked_on += timers[machine] > 1
            free_off += timers[machine] == -1
            longest = max(longest, abs(timers[machine]))
        starts_left = patterns.most_starts[unit] - (0 if begins_day else starts[unit])
        census[unit, 0], census[unit, 1], census[unit, 3] = on, locked_on, longest
        census[unit, 2] = on + (min(free_off, starts_left) if patterns.may_start[t, unit] else 0)


@njit(cache=True, nogil=True)
def _switch(patterns: Patterns, unit: int, wanted: int, timers: Ints, parent: int, into: Ints, label: int) -> int:
    """Starts or stops a unit's free machines until so many are on, and runs the others' timers. Returns the starts."""
    first, last, more = patterns.first_machine[unit], patterns.first_machine[unit + 1], wanted
    for machine in range(first, last):
        more -= timers[parent, machine] > 0
    started = max(more, 0)
    for machine in range(first, last):
        timer = timers[parent, machine]
        if more > 0 and timer == -1:
            timer, more = patterns.run_steps[unit], more - 1
        elif more < 0 and timer == 1:
            timer, more = -patterns.rest_steps[unit], more + 1
        elif abs(timer) > 1:
            timer -= 1 if timer > 0 else -1
        into[label, machine] = timer
    return started


@njit(cache=True, nogil=True)
def _best_candidates(whole: Ints, real: Floats, most: int, buckets: int, margin: float) -> tuple[Ints, float]:
    """The candidates that go on, best first, and how far behind the best one may be in the next step.

    The best of each bucket always goes on, since a peak or a trough may lie ahead that the worth of heat does not show.
    """
    ranked = np.argsort(real[:, 0])
    if len(ranked) <= most:
        return ranked, margin * 1.5 + 1.0
    survivors, has_bucket, count, others = np.empty(most, np.int64), np.zeros(buckets, np.bool_), 0, most - buckets
    last_score = real[ranked[0], 0]
    for place in ranked:
        bucket = whole[place, 0] % buckets
        if others > 0 or not has_bucket[bucket]:
            if has_bucket[bucket]:
                others, last_score = others - 1, real[place, 0]
            survivors[count], has_bucket[bucket], count = place, True, count + 1
    return survivors[:count], 2.0 * (last_score - real[ranked[0], 0]) + 1.0
