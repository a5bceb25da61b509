"""Each store's losses and usable range."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from ecs_core.case.case import Case
from ecs_core.case.measures import HOURS_A_DAY, WATER_MWH_PER_M3_K
from ecs_core.case.plant import Store, Stored
from ecs_core.formulas.functions import PI, logarithm
from ecs_core.formulas.terms import ONE, ZERO, Term, gather, term
from ecs_core.workings.fleet import Fleet, Item
from ecs_core.workings.inputs import SettingsTable
from ecs_core.workings.steps import Steps

# A tank of unknown size is taken to be a small one, which loses the greatest share.
_SMALL_TANK_MWH = 1.0


@dataclass(frozen=True)
class Storage:
    """level = retained x level before + flow_h x (round_trip x charge - discharge - drain x capacity)."""

    store: Item[Store]
    retained: Term
    flow_h: Term
    round_trip: Term
    drain: Term
    # These three are shares of the capacity.
    floor: Term
    ceiling: Term
    start: Term | None
    # For a store that is linked through the calendar, this share of a day's opening level is left after each step.
    retained_so_far: Term | None = None


def heat_per_m3(stores: Fleet[Store], settings: SettingsTable) -> Term:
    if not any(item.record.stores is Stored.HEAT for item in stores.items):
        return ZERO
    water = settings.constant("Heat capacity of water", "MWh/m3/K", WATER_MWH_PER_M3_K)
    spread = settings.cell("supply_temperature_c") - settings.cell("return_temperature_c")
    return settings.formula("Heat in a cubic metre of store", "MWh/m3", water * spread)


def storages(
    case: Case, stores: Fleet[Store], settings: SettingsTable, steps: Steps, mwh_per_m3: Term
) -> list[Storage]:
    tank_loss = _tank_loss(stores, settings, mwh_per_m3)
    daily, fixed = stores.number("loss_a_day"), stores.number("fixed_loss_a_day")
    day_h = settings.constant("Hours in a day", "h", HOURS_A_DAY) if daily or fixed else ONE
    retained = (ONE - stores.number("loss_an_hour")) * (ONE - tank_loss) * (ONE - daily) ** (ONE / day_h)
    retained_an_hour = stores.calc("Share kept over an hour", "share", retained)
    drain = stores.calc("Fixed loss an hour", "share", fixed / day_h)
    ceiling = stores.calc("Highest level", "%", ONE - stores.number("unusable"))
    floor = stores.calc("Lowest level", "%", stores.number("least_charge") * ceiling)
    start = stores.calc("Level at the start", "%", stores.number("start_level") * ceiling)
    found = []
    for item in stores.items:
        row, retained, flow_h = item.row, ONE, steps.hours
        if retained_an_hour[row].value < 1 and item.most:
            table = steps if np.ndim(steps.hours.value) else settings
            retained = table.formula(
                f"{item.name}: share kept over a step", "share", retained_an_hour[row] ** steps.hours
            )
            # Heat that flows in during a step is itself losing heat until the step ends.
            flow_h = table.formula(
                f"{item.name}: hours of flow kept", "h", (retained - 1) / logarithm(retained_an_hour[row])
            )
        opening = None if item.record.start_level is None else start.given(row)
        round_trip = stores.factor("round_trip")[row]
        storage = Storage(item, retained, flow_h, round_trip, drain.given(row), floor.given(row), ceiling[row], opening)
        if case.timeline.calendar and case.settings.links_days and item.most and not item.record.empties:
            so_far = ONE if retained is ONE else retained_an_hour[row] ** steps.ends_h
            storage = replace(
                storage, retained_so_far=steps.calc(f"{item.name}: share kept since midnight", "share", so_far)
            )
        found.append(storage)
    return found


def _tank_loss(stores: Fleet[Store], settings: SettingsTable, mwh_per_m3: Term) -> Term:
    """Conduction through the wall, lid and floor of a full cylinder, as a share of what it holds."""

    def is_tank(store: Store) -> bool:
        return bool(store.insulation_m) and store.loss_an_hour is None and store.loss_a_day is None

    def size_mwh(item: Item[Store]) -> Term:
        known = (column.given(item.row) for column in (stores.rating, stores.kept_size, stores.least_size))
        return next(filter(None, known), None) or settings.constant("A small tank", "MWh", _SMALL_TANK_MWH)

    def loss(item: Item[Store]) -> Term:
        shape = stores.column("slenderness")[item.row]
        wall_m2 = PI * diameter[item.row] ** 2 * (shape + 0.5)
        warmer = settings.cell("supply_temperature_c") - settings.cell("air_temperature_c")
        conductance = stores.column("conductivity")[item.row] / stores.column("insulation_m")[item.row]
        return conductance * wall_m2 * warmer / size[item.row]

    if not any(is_tank(item.record) for item in stores.items):
        return ZERO
    size = stores.formula("Tank", "MWh", gather(size_mwh(i) if is_tank(i.record) else ZERO for i in stores.items))
    cubed = size / mwh_per_m3 * 4 / (PI * stores.column("slenderness"))
    diameter = stores.formula("Tank diameter", "m", cubed ** (ONE / term(3)))
    return stores.calc(
        "Tank loss an hour", "share", gather(loss(i) if is_tank(i.record) else ZERO for i in stores.items)
    )
