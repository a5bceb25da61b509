"""A whole study, as it was typed."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import Protocol, Self, TypeVar

import numpy as np

from ecs_core.case.changes import Change
from ecs_core.case.fields import Record
from ecs_core.case.futures import Future
from ecs_core.case.homes import Heating
from ecs_core.case.markets import Customer, Fuel, Limit, Tariff
from ecs_core.case.network import Building, Cluster, MeasuredDay, Pipe, Purchase, Shape
from ecs_core.case.plant import Store, Unit
from ecs_core.case.problems import Problem, Source, tidy
from ecs_core.case.series import HEAT_DEMAND, Series
from ecs_core.case.settings import Settings
from ecs_core.case.timeline import Floats, Timeline

# Each table of records is listed under its attribute of Case.
TABLES: dict[str, type[Record]] = {
    "units": Unit,
    "stores": Store,
    "fuels": Fuel,
    "tariffs": Tariff,
    "customers": Customer,
    "limits": Limit,
    "buildings": Building,
    "shapes": Shape,
    "history": MeasuredDay,
    "clusters": Cluster,
    "pipes": Pipe,
    "purchases": Purchase,
    "heating": Heating,
}


class _Named(Protocol):
    @property
    def name(self) -> str | None: ...


Item = TypeVar("Item")
Named = TypeVar("Named", bound=_Named)


def named(things: Iterable[Named], name: str | None) -> Named | None:
    return next((each for each in things if name and tidy(each.name or "") == tidy(name)), None)


@dataclass(frozen=True, eq=False)
class Case:
    settings: Settings
    timeline: Timeline
    series: Mapping[str, Series]
    units: tuple[Unit, ...] = ()
    stores: tuple[Store, ...] = ()
    fuels: tuple[Fuel, ...] = ()
    tariffs: tuple[Tariff, ...] = ()
    customers: tuple[Customer, ...] = ()
    limits: tuple[Limit, ...] = ()
    buildings: tuple[Building, ...] = ()
    shapes: tuple[Shape, ...] = ()
    history: tuple[MeasuredDay, ...] = ()
    clusters: tuple[Cluster, ...] = ()
    pipes: tuple[Pipe, ...] = ()
    purchases: tuple[Purchase, ...] = ()
    heating: tuple[Heating, ...] = ()
    futures: tuple[Future, ...] = ()
    # These are the changes of the Years sheet, each with its year.
    by_year: tuple[tuple[int, Change], ...] = ()
    # These changes to the heat demand wait until the buildings' demand has been added to it.
    deferred: tuple[Change, ...] = ()
    # This is the highest heat demand at any moment, which may lie above the mean of every step.
    stated_peak_mw: float = 0.0
    peak_source: Source = field(default_factory=Source)
    scenario: str | None = None
    # This says what the scenario has changed.
    scenario_in_words: str = ""
    warnings: tuple[Problem, ...] = ()

    @property
    def awaits_buildings(self) -> bool:
        """Whether the demand of buildings has still to be added to the heat demand."""
        return bool(self.buildings)

    @property
    def peak_heat_mw(self) -> float:
        return max(self.stated_peak_mw, float(self.series[HEAT_DEMAND].values.max()))

    def on_days_that_occur(self) -> Self:
        """The case without the typical days that never occur. If no day occurs, the case is left as it is."""
        old = self.timeline
        steps = np.flatnonzero(old.occurrences)
        if len(steps) in (0, len(old)):
            return self

        def occurring(each: tuple[Item, ...]) -> tuple[Item, ...]:
            return tuple(each[step] for step in steps) if len(each) > 1 else each

        cycles = tuple(cycle for cycle in old.cycles if cycle.occurrences)
        cycle = np.unique(old.cycle[steps], return_inverse=True)[1]
        timeline = Timeline(
            old.form, cycles, cycle, old.hours[steps], old.clock_h[steps], occurring(old.labels), occurring(old.sources)
        )
        series = {
            name: replace(s, values=s.values[steps], sources=occurring(s.sources)) for name, s in self.series.items()
        }
        return replace(self, timeline=timeline, series=series)

    def series_named(self, name: str | None) -> Series | None:
        return named(self.series.values(), name)

    def by_step(self, record: Record, name: str) -> Floats:
        """The value of an input in each step, in the unit of its series. A blank input gives NaN."""
        follows = record.followed(name)
        if follows and (series := self.series_named(follows.series)):
            return np.asarray(series.values * follows.times + follows.plus)
        values: Floats = np.full(len(self.timeline), getattr(record, name), dtype=float)
        return values / record.series_scale(name)

    def fees_on(self, price: str) -> list[Series]:
        return [each for each in self.series.values() if each.adds_to == price]

    def price(self, name: str) -> Floats:
        """A price in each step, with its fees. The tariffs must have been turned into series first."""
        parts = [each.values for each in (self.series.get(name), *self.fees_on(name)) if each]
        return np.asarray(sum(parts, np.zeros(len(self.timeline))))

    def fuel_price(self, fuel: Fuel) -> Floats:
        """The price of one MWh of a fuel in each step, with its fees."""
        own = 0.0 if fuel.price_name in self.series else self.by_step(fuel, "price")
        return self.price(fuel.price_name) + own


AnyCase = TypeVar("AnyCase", bound=Case)
