"""A store's level through the calendar, where typical days stand for its days.

After Kotzur, Markewitz, Robinius and Stolten, "Time series aggregation for energy system design: modeling seasonal
storage" (2018). All the days of one kind have the same flows, so their levels differ only by what is left of their
opening levels. It is enough that the emptiest stays above the floor, and the fullest below the ceiling.
"""

from __future__ import annotations

import numpy as np

from ecs_core.case.timeline import Floats
from ecs_core.model.builder import Builder, of_the_year
from ecs_core.model.linear import Linear
from ecs_core.workings.decisions import Decided
from ecs_core.workings.stores import Storage


def add_calendar(builder: Builder, storage: Storage, level: Linear, capacity: Linear) -> Linear:
    """Link a store's level from day to day, and return the level before each step.

    `level` is that of the emptiest day of each kind.

    lowest <= a day's opening <= highest, and the next day's opening = closing + retained x (opening - lowest).
    """
    timeline, owner = builder.timeline, storage.store.number
    assert timeline.calendar is not None
    assert storage.retained_so_far is not None
    kind, retained = timeline.calendar.cycle, np.broadcast_to(storage.retained_so_far.value, len(timeline))
    kinds, days = of_the_year(len(timeline.cycles)), of_the_year(len(kind))
    lowest, highest, closing = (builder.variable(kinds, owner=owner) for _ in range(3))
    opening, ceiling = builder.variable(days, owner=owner), capacity * storage.ceiling
    builder.equal("closing level", level[timeline.last], closing, timeline.last, owner)
    builder.at_most(
        "fullest day", level + (highest - lowest)[timeline.cycle] * retained, ceiling, builder.every_step, owner
    )
    builder.at_most("emptiest opening", lowest[kind], opening, days, owner)
    builder.at_most("fullest opening", opening, highest[kind], days, owner)
    carried = closing[kind] + (opening - lowest[kind]) * retained[timeline.last][kind]
    builder.equal("next day", opening[np.roll(np.arange(len(kind)), -1)], carried, days, owner)
    # The steps' own rows imply these. Without them, a plant could be proposed that no schedule fits.
    builder.at_most("fullest opening within size", highest, ceiling, kinds, owner)
    builder.at_most("emptiest opening within size", capacity * storage.floor, lowest, kinds, owner)
    if storage.start is not None:
        builder.equal("first level", opening[np.arange(1)], capacity * storage.start, owner=owner)

    def emptiest_opening(values: Floats) -> Floats:
        least = np.full(len(timeline.cycles), np.inf)
        np.minimum.at(least, kind, opening.at(values))
        return np.asarray(least[timeline.cycle] * timeline.opens)

    builder.readings[Decided.OPENING, owner] = emptiest_opening
    builder.readings[Decided.FIRST_OPENING, owner] = opening[np.arange(1)].at
    return level[timeline.earlier(1)[0]] * ~timeline.opens + lowest[timeline.cycle] * timeline.opens
