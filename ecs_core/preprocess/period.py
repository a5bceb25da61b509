"""A period: one year of a run, with its own inputs and its own schedule."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from enum import StrEnum
from typing import Any

from ecs_core.case.case import Case
from ecs_core.case.futures import Future
from ecs_core.case.network import Pipe
from ecs_core.case.timeline import Floats


class Task(StrEnum):
    """What the user asked for: a button, or a command."""

    DESIGN = "design"
    SIMULATE = "simulate"
    PLAN = "plan"
    SYSTEM = "system"


@dataclass(frozen=True)
class RunKind:
    """What the equations and the sums need to know of a run. Each module of `runs` sets it for its own kind."""

    task: Task = Task.DESIGN
    # A simulation runs the installed plant, and every other run chooses one.
    chooses_plant: bool = True
    # A plan has a period for each year.
    is_plan: bool = False
    # A plan may also decide when clusters connect.
    chooses_order: bool = False
    # A city has a heat balance for each way of heating homes.
    is_city: bool = False


@dataclass(frozen=True)
class ClusterLoad:
    """The yearly heat of one cluster. The buildings that are in no cluster come under the name ""."""

    name: str
    annual_mwh: float
    # The cluster is connected for these shares of the year's hours and of its own yearly heat.
    share_of_hours: float
    share_of_heat: float


@dataclass(frozen=True, eq=False)
class Candidate:
    """A cluster whose year a plan chooses, with what it takes and pays in one year."""

    name: str
    heat_mw: Floats
    # This is the share of each step for which it is connected, in the year in which it connects.
    joining_share: Floats
    # This is its part of the stated peak, after diversity.
    peak_mw: float
    heat_sales: float
    heat_sales_when_joining: float
    standing_charges: float
    connection_charges: float


@dataclass(frozen=True, eq=False)
class Period(Case):
    """A case with all that a run adds to what was typed."""

    kind: RunKind = field(default_factory=RunKind)
    # It stands for this year of a plan, or for this future of a design.
    year: int | None = None
    future: Future | None = None
    # The load of each cluster is filled in when the buildings' demand is added.
    loads: tuple[ClusterLoad, ...] = ()
    # Once `pipes` holds only those that have been laid, this still has them all.
    all_pipes: tuple[Pipe, ...] = ()
    # These clusters are all connected in this year, though the plan may yet leave them out.
    candidates: tuple[Candidate, ...] = ()
    # A design's business case uses these copies at each year's prices. There are none if no price changes.
    priced_years: tuple[Period, ...] = ()
    # The installed plant gives off this much in a year. It is known once that plant has been run as the base case.
    installed_co2_t: float | None = None
    # A large design stands in for its weight on the worst futures by giving each future a weight like this.
    weight_with_risk: float | None = None
    # Where a plant has been chosen already, this has the count and the size of each item, by its number.
    chosen_plant: Mapping[int, tuple[int, float]] | None = None
    may_add_to_chosen_plant: bool = False
    # A design must differ from these plants. Each gives, by name, how many it has of each type that matters.
    ruled_out: tuple[Mapping[str, int], ...] = ()

    @classmethod
    def of(cls, case: Case, **added: Any) -> Period:
        return cls(**{**vars(case), **added})

    @property
    def awaits_buildings(self) -> bool:
        return bool(self.buildings) and not self.loads

    @property
    def probability(self) -> float:
        """The probability of the future that this period stands for, or 1 if it stands for none."""
        return self.future.probability / sum(each.probability for each in self.futures) if self.future else 1.0
