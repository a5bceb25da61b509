"""The units must be able to meet the demand: boilers alone, without any one unit, or at a stated peak."""

from __future__ import annotations

import numpy as np

from ecs_core.case.plant import Unit
from ecs_core.case.timeline import Floats, Ints
from ecs_core.formulas.terms import Term
from ecs_core.model.builder import Builder, of_the_year
from ecs_core.model.linear import Linear, add_up, linear
from ecs_core.model.program import LimitInput
from ecs_core.model.purchases import PlantVariables, Purchases
from ecs_core.workings.cover import WITHOUT_LARGEST, Cover
from ecs_core.workings.fleet import Item


def add_covers(builder: Builder, purchases: Purchases) -> None:
    for cover in builder.workings.covers.required:
        if not len(cover.critical_steps):
            continue
        amounts = {each.item: purchases[each.item.number].amount for each in cover.units}
        if cover.setting != WITHOUT_LARGEST or not amounts:
            _add_cover(builder, cover, amounts)
            continue
        for item, amount in amounts.items():
            lost = amount if item.record.is_sized else _one_if_any(builder, item, purchases[item.number])
            _add_cover(builder, cover, {**amounts, item: amount - lost})


def _one_if_any(builder: Builder, item: Item[Unit], bought: PlantVariables) -> Linear:
    """count <= most x any, and any <= count."""
    if item.least or item.most == 1:
        return linear(1.0) if item.least else bought.count
    has_any = builder.variable(upper=1, integer=True)
    builder.at_most("any of a type", bought.count, has_any * item.most)
    builder.at_most("none of a type", has_any, bought.count)
    return has_any


def _add_cover(builder: Builder, cover: Cover, amounts: dict[Item[Unit], Linear]) -> None:
    """In each critical step: need <= the sum of the units' heat, within the substation and the caps that they share.

    A unit that shares no limit counts in full. Any other has a variable for the heat that it would give.
    """
    steps = cover.critical_steps
    rows, heat_mw = of_the_year(len(steps)), {}
    for each in cover.units:
        heat_mw[each.item] = full_mw = amounts[each.item] * _in_steps(each.heat_mw, steps)
        draws = cover.spare_power_mw is not None and (_in_steps(each.power_per_heat, steps) > 0).any()
        if draws or any(each.item in cap.members for cap in cover.caps):
            heat_mw[each.item] = builder.variable(rows)
            builder.at_most("firm heat", heat_mw[each.item], full_mw, rows)
    for cap in cover.caps:
        shared = add_up(heat_mw[item] * _in_steps(counts, steps) for item, counts in cap.members.items())
        builder.at_most("shared firm heat", shared, _in_steps(cap.heat_mw, steps), rows)
    if cover.spare_power_mw is not None:
        drawn = add_up(heat_mw[each.item] * _in_steps(each.power_per_heat, steps) for each in cover.units)
        builder.at_most("firm power", drawn, _in_steps(cover.spare_power_mw, steps), rows)
    limit_input = LimitInput(builder.workings.case.settings, cover.setting)
    absent_mw = builder.absent_peak_mw[steps] * builder.workings.steps.with_losses
    builder.limit(limit_input, -absent_mw + _in_steps(cover.need_mw, steps), add_up(heat_mw.values()), rows)


def _in_steps(figure: Term, steps: Ints) -> Floats:
    return np.asarray(figure.value[steps] if figure.is_column else np.full(len(steps), figure.value), dtype=float)
