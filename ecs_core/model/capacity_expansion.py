"""Multi-year capacity expansion: whatever a plan buys in one year stands until its life ends."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from functools import partial
from itertools import pairwise, product

from ecs_core.case.plant import Asset
from ecs_core.model.builder import Builder
from ecs_core.model.linear import Linear, add_up, linear
from ecs_core.model.purchases import Purchases
from ecs_core.preprocess.installed import by_hand, life_in_years
from ecs_core.workings.fleet import Fleet, Item
from ecs_core.workings.vintages import bought_in, every_item, fleets_of

# By the name of a type and the number of a year, this has the count and the size that is bought of each copy.
_Bought = dict[tuple[str, int], list[tuple[Linear, Linear]]]


def add_capacity_expansion(builder: Builder, purchases: Sequence[Purchases]) -> None:
    """bought >= 0 in each year, and 0 <= size bought <= bound x bought."""
    case = builder.periods[0].case
    spent: list[list[Linear]] = [[] for _ in builder.periods]
    for fleets in fleets_of(builder.periods):
        bought: _Bought = defaultdict(list)
        items = every_item(fleets)
        for item, year in product(items, range(len(fleets))):
            life = life_in_years(item.record, case)
            count, size = (
                bought_in(year, life, partial(_standing, fleets, purchases, item, of), add_up) for of in (0, 1)
            )
            builder.at_most("units bought", 0.0, count)
            if item.record.is_sized:
                bound = builder.greatest(_standing(fleets, purchases, item, 1, year))
                builder.at_most("size bought", 0.0, size)
                builder.at_most("size only if bought", size, count * bound, switch=True)
            bought[item.record.name, year].append((count, size))
            spent[year].append(_capital(fleets[year], item, count, size))
        if case.settings.hand_plan:
            for record in {item.record.name: item.record for item in items}.values():
                _add_plan_by_hand(builder, record, bought)
    _add_spending_cap(builder, spent)


def _add_plan_by_hand(builder: Builder, record: Asset, bought: _Bought) -> None:
    """What is bought in each year = what the Purchases sheet orders."""
    case = builder.periods[0].case
    for year in range(len(builder.periods)):
        counts, sizes = zip(*bought[record.name, year], strict=True)
        ordered = [each for each in by_hand(case, record) if each.year == case.settings.first_year + year]
        builder.equal("units by hand", add_up(counts), sum(each.count for each in ordered))
        if record.is_sized and ordered and all(each.size for each in ordered):
            builder.equal("size by hand", add_up(sizes), sum(each.count * (each.size or 0.0) for each in ordered))
            for copy in sizes:
                builder.at_most("each size by hand", copy, max(each.size or 0.0 for each in ordered))


def _capital(fleet: Fleet[Asset], item: Item[Asset], count: Linear, size: Linear) -> Linear:
    if (twin := fleet.twin(item)) is None:
        return linear(0.0)
    capacity = size if item.record.is_sized else count * fleet.rating[twin.row]
    return count * fleet.capital_each[twin.row] + capacity * fleet.capital_per_size[twin.row]


def _add_spending_cap(builder: Builder, on_plant: Sequence[Sequence[Linear]]) -> None:
    """The plant that is bought, with its housing, + the network that is laid <= the year's cap."""
    laid = pairwise([linear(0.0), *builder.network_capital])
    for year, plant, (before, now) in zip(builder.periods, on_plant, laid, strict=True):
        if (cap := year.case.settings.spending_cap) is not None:
            builder.at_most("spending a year", add_up(plant) * (1 + year.case.settings.housing) + now - before, cap)


def _standing(
    fleets: Sequence[Fleet[Asset]], purchases: Sequence[Purchases], item: Item[Asset], of_size: int, year: int
) -> Linear:
    """The count or the size in a year, without what was there before the plan."""
    twin = fleets[year].twin(item)
    if twin is None or twin.most == twin.kept:
        return linear(0.0)
    bought = purchases[year][twin.number]
    return bought.capacity if of_size else bought.count - twin.kept
