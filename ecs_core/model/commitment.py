"""Unit commitment: starts, minimum run and rest (up and down) times, running hours and replacements."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ecs_core.case.plant import Unit
from ecs_core.case.timeline import Floats, Timeline
from ecs_core.model.builder import Builder
from ecs_core.model.linear import Linear, add_up
from ecs_core.model.program import LimitInput
from ecs_core.model.purchases import whole_number_above
from ecs_core.workings.decisions import Decided
from ecs_core.workings.finance import charges_whole_replacements
from ecs_core.workings.fleet import Item
from ecs_core.workings.ledger import Account
from ecs_core.workings.lines import Mode
from ecs_core.workings.workings import Workings

_TOLERANCE_H = 1e-6


def on_matters(workings: Workings, item: Item[Unit], modes: Sequence[Mode]) -> bool:
    """Whether it can pay to have more units on than the load needs."""
    has_intercepts = any(mode.has_intercepts for mode in modes)
    has_rules = _counts_starts(workings, item.record) or bool(item.record.least_hours)
    return len(modes) > 1 or has_intercepts or has_rules or bool(item.record.ramp and modes[0].least)


def hours_matter(workings: Workings, item: Item[Unit]) -> bool:
    is_paid_for = bool(workings.units.value(item, "maintenance_an_hour"))
    return is_paid_for or workings.available_hours(item) is not None or _can_wear_out(workings, item)


def _counts_starts(workings: Workings, unit: Unit) -> bool:
    is_timed = max(unit.min_run_h, unit.min_rest_h) > workings.case.timeline.hours.min() + _TOLERANCE_H
    return bool(is_timed or unit.start_cost or unit.most_starts)


def _can_wear_out(workings: Workings, item: Item[Unit]) -> bool:
    """Whether the MILP must count a unit's replacements. A simulation counts them after the solve instead."""
    most_hours = float(workings.units.years[item.row] * workings.steps.year_h)
    return workings.kind.chooses_plant and most_hours > (item.record.life_hours or np.inf)


def add_commitment(builder: Builder, item: Item[Unit], on: Linear, count: Linear) -> None:
    if _counts_starts(builder.workings, item.record):
        _add_starts(builder, item, on, count)
    _add_running_hours(builder, item, on, count)
    builder.post_hourly(Account.VARIABLE_MAINTENANCE, on * builder.workings.units.value(item, "maintenance_an_hour"))
    if _can_wear_out(builder.workings, item):
        _add_replacements(builder, item, on, count)


def _add_starts(builder: Builder, item: Item[Unit], on: Linear, count: Linear) -> None:
    """starts >= on - on before; recent starts <= on; recent stops <= count - on; a day's <= most x count."""
    timeline, unit, steps = builder.timeline, item.record, builder.every_step
    before, exists = timeline.earlier(1)
    rise = on - on[before] * exists
    # A series has no next day in which to finish a run.
    too_late = ~np.array(timeline.wraps) & (timeline.begins_h + unit.min_run_h > timeline.cycle_h + _TOLERANCE_H)
    starts = builder.variable(
        steps, upper=np.where(too_late, 0, item.most), owner=item.number, key=(Decided.STARTS, item.number)
    )
    builder.at_most("starts", rise, starts, steps, item.number)
    builder.after_solving(starts, lambda values: np.maximum(rise.at(values), 0.0))
    builder.post(Account.STARTS, (starts * (timeline.occurrences * unit.start_cost)).total())
    if unit.most_starts:
        builder.at_most("starts a day", _so_far_today(timeline, starts), count * unit.most_starts, steps, item.number)
    if unit.min_run_h:
        builder.at_most("minimum run", _recent(timeline, starts, unit.min_run_h), on, steps, item.number)
    if unit.min_rest_h:
        stops = _recent(timeline, starts - rise, unit.min_rest_h)
        builder.at_most("minimum rest", stops, count - on, steps, item.number)


def _recent(timeline: Timeline, events: Linear, span_h: float) -> Linear:
    """For each step, the events at the start of the steps that began less than `span_h` before it."""
    parts = []
    length = (timeline.last - timeline.first + 1)[timeline.cycle]
    for steps_back in range(int(length.max())):
        earlier, exists = timeline.earlier(steps_back)
        ago_h = (timeline.begins_h - timeline.begins_h[earlier]) % timeline.cycle_h
        within = exists & (steps_back < length) & (ago_h < span_h - _TOLERANCE_H)
        if not within.any():
            break
        parts.append(events[earlier] * within)
    return add_up(parts)


def _so_far_today(timeline: Timeline, events: Linear) -> Linear:
    steps = np.arange(len(timeline))
    position = steps - timeline.day_begins
    return add_up(events[(steps - back).clip(0)] * (position >= back) for back in range(int(position.max()) + 1))


def _add_running_hours(builder: Builder, item: Item[Unit], on: Linear, count: Linear) -> None:
    """least hours x count <= unit-hours a year <= available hours x count."""
    if item.record.least_hours:
        builder.limit(
            LimitInput(item.record, "least_hours"),
            count * item.record.least_hours,
            builder.annual(on),
            owner=item.number,
        )
    if (available := builder.workings.available_hours(item)) is not None:
        limit_input = LimitInput(builder.workings.case.settings, "apply_availability")
        builder.limit(limit_input, builder.annual(on), count * available, owner=item.number)


def _add_replacements(builder: Builder, item: Item[Unit], on: Linear, count: Linear) -> None:
    """life x unit-hours a year <= lifespan x (count + replacements). Each costs capital / life a year.

    On a straight line replacements are whole. Otherwise each hour beyond lifespan / life costs capital / lifespan.
    """
    units, row = builder.workings.units, item.row
    lives_an_hour = units.years[row] / units.column("life_hours")[row]
    worn_out = builder.annual(on) * lives_an_hour
    is_whole = charges_whole_replacements(builder.workings.case.settings)
    most = np.ceil(item.most * (float(lives_an_hour * builder.workings.steps.year_h) - 1))
    replacements = builder.variable(upper=most, integer=is_whole, owner=item.number)
    builder.at_most("replacements", worn_out, count + replacements, owner=item.number)

    def needed(values: Floats) -> Floats:
        beyond = (worn_out - count).at(values)
        return whole_number_above(beyond) if is_whole else beyond.clip(0.0)

    builder.after_solving(replacements, needed)
    capital = replacements * (units.capital_each[row] + units.rating[row] * units.capital_per_size[row])
    builder.post(Account.REPLACEMENTS, capital * (1 / float(units.years[row])))
    builder.post(Account.OUTLAY, capital)
