"""A whole study."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from enum import StrEnum
from typing import Protocol, TypeVar

from ecs_core.case.fields import Record
from ecs_core.case.markets import Customer, Fuel, Limit, Tariff
from ecs_core.case.plant import Store, Unit
from ecs_core.case.problems import Problem, Source, tidy
from ecs_core.case.series import HEAT_DEMAND, Series
from ecs_core.case.settings import Settings
from ecs_core.case.timeline import Timeline


class Task(StrEnum):
    DESIGN = "design"
    SIMULATE = "simulate"


# Each table of records, by its attribute of Case.
TABLES: dict[str, type[Record]] = {
    "units": Unit,
    "stores": Store,
    "fuels": Fuel,
    "tariffs": Tariff,
    "customers": Customer,
    "limits": Limit,
}


class _Named(Protocol):
    @property
    def name(self) -> str | None: ...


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
    # The highest heat demand at any moment, where it is known to lie above that of every step.
    stated_peak_mw: float = 0.0
    peak_source: Source = field(default_factory=Source)
    scenario: str | None = None
    warnings: tuple[Problem, ...] = ()

    @property
    def peak_heat_mw(self) -> float:
        return max(self.stated_peak_mw, float(self.series[HEAT_DEMAND].values.max()))

    def series_named(self, name: str | None) -> Series | None:
        return named(self.series.values(), name)
