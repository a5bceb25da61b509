"""No-good cuts: rows that keep a design from repeating an earlier one."""

from __future__ import annotations

from collections.abc import Mapping

from ecs_core.case.plant import Asset
from ecs_core.model.builder import Builder
from ecs_core.model.linear import Linear, add_up
from ecs_core.model.purchases import Purchases
from ecs_core.workings.fleet import Item


def add_no_good_cut(builder: Builder, purchases: Purchases, plant: Mapping[str, int]) -> None:
    """At least one type has another count than in `plant`. A sized type counts as 1 if it has a size that matters."""
    workings = builder.workings
    every: list[Item[Asset]] = [*workings.units.items, *workings.stores.items]
    differences: list[Linear] = []

    def difference() -> Linear:
        differences.append(builder.variable(upper=1, integer=True))
        return differences[-1]

    for name, had in plant.items():
        if not (items := [item for item in every if item.record.name == name and item.most]):
            continue
        count, most = add_up(purchases[item.number].count for item in items), sum(item.most for item in items)
        if had:
            builder.at_most("fewer units", count + difference() * (most - had + 1), most)
        if not items[0].record.is_sized:
            builder.at_most("more units", difference() * (had + 1), count)
        elif not had:
            size = add_up(purchases[item.number].capacity for item in items)
            builder.at_most("new type", difference() * workings.size_that_matters, size)
    builder.at_most("another design", 1.0, add_up(differences))
