"""How a plan's purchases follow from what is standing in each year, and what each year weighs."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any

from ecs_core.case.plant import Asset
from ecs_core.workings.fleet import Fleet, Item
from ecs_core.workings.workings import Workings


def bought_in(year: int, life: int, standing: Callable[[int], Any], add_up: Callable[[list[Any]], Any]) -> Any:
    """What is bought in a year, given what is `standing` in each year apart from the plant before the plan.

    All that was bought up to a year either stands then, or stood a whole number of lives earlier.
    """
    so_far = [add_up([standing(then) for then in range(last, -1, -life)]) for last in (year, year - 1)]
    return so_far[0] - so_far[1]


def fleets_of(years: Sequence[Workings]) -> list[list[Fleet[Asset]]]:
    """The units of each year, and the stores of each year."""
    return [[each.units for each in years], [each.stores for each in years]]


def every_item(fleets: Sequence[Fleet[Asset]]) -> list[Item[Asset]]:
    """Each item that may be bought in some year, once."""
    return list({(i.record.name, i.copy): i for fleet in fleets for i in fleet.items if i.most > i.kept}.values())


def discount_factor(workings: Workings) -> float:
    """The factor that discounts a year to the end of the first, so that a plan of one year has a design's objective."""
    case = workings.case
    return (
        1.0 if case.year is None else float((1 + case.settings.discount_rate) ** (case.settings.first_year - case.year))
    )


def weight_of(workings: Workings) -> float:
    """A year's weight in the objective. An objective of carbon or area alone is not discounted."""
    return discount_factor(workings) if workings.goal.on_cost else 1.0
