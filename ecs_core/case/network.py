"""The inputs that describe the buildings, the pipes to them, and the years in which they connect."""

from __future__ import annotations

import re
from typing import Annotated

from ecs_core.case.calendar import Days, Hours
from ecs_core.case.fields import LARGEST, Record, Spec


# fmt: off
class Building(Record):
    sheet = "Buildings"
    is_long_list = True

    name: Annotated[str, Spec(
        "Name", "", "Any name of your own, once.", core=True, aliases=("Building",))]
    kind: Annotated[str, Spec(
        "Building type", "", "A type from the Shapes sheet.", core=True, aliases=("Type",))]
    annual_mwh: Annotated[float, Spec(
        "Annual demand", "MWh/year", "Heat that one takes in a normal year.", core=True)]
    number: Annotated[int, Spec(
        "Number", "", "How many there are like this. Blank: one.", low=1, core=True)] = 1
    peak_mw: Annotated[float | None, Spec(
        "Own peak", "kW", "The most that one takes. Blank: the peak of its profile.", core=True)] = None
    cluster: Annotated[str | None, Spec(
        "Cluster", "", "A name from the Clusters sheet. Blank: it is connected already.", core=True)] = None
    customer: Annotated[str | None, Spec(
        "Customer class", "", "A name from the Customers sheet, whose price it pays.", core=True)] = None
    node: Annotated[str | None, Spec(
        "Node", "", "Where it joins the pipes. Blank: its load runs through all the pipes of its cluster.",
        core=True)] = None


class Shape(Record):
    sheet = "Shapes"

    kind: Annotated[str, Spec(
        "Building type", "", "The rows with the same type make one week.", core=True, aliases=("Type",))]
    days: Annotated[Days | None, Spec(
        "Days", "", "Week days, Weekend, or days such as Mon-Sat. Blank: every day.", core=True)] = None
    hours: Annotated[Hours | None, Spec(
        "Hours", "", "Times such as 06:00-09:00. Blank: all day.", core=True)] = None
    level: Annotated[float, Spec(
        "Level", "", "Demand then, against the other rows of its type. A later row overrides an earlier one.",
        high=1000, core=True)]

    @property
    def name(self) -> None:
        return None


class MeasuredDay(Record):
    sheet = "Heat history"
    is_long_list = True

    temperature_c: Annotated[float, Spec(
        "Mean temperature", "°C", "Of the outdoor air on one day.", low=-60, high=60, core=True,
        aliases=("Temperature", "Air temperature"))]
    heat_mwh: Annotated[float, Spec(
        "Heat used", "MWh", "On that day, by any fixed set of buildings.", core=True, aliases=("Heat",))]

    @property
    def name(self) -> None:
        return None


class Cluster(Record):
    sheet = "Clusters"

    name: Annotated[str, Spec(
        "Name", "", "Buildings that connect together.", core=True, aliases=("Cluster",))]
    year: Annotated[int | None, Spec(
        "Year", "", "When it connects. Blank: never.", high=2200, core=True)] = None
    month: Annotated[int, Spec(
        "Month", "", "From 1 to 12: it takes heat from the start of this month.", low=1, high=12, core=True)] = 1
    after: Annotated[str | None, Spec(
        "Not before", "", "Clusters that must connect no later than this one. For several: North; East.",
        core=True)] = None

    @property
    def earlier(self) -> list[str]:
        return [name.strip() for name in re.split(";", self.after or "") if name.strip()]

    @property
    def when(self) -> float:
        return float("inf") if self.year is None else self.year + (self.month - 1) / 12


class Pipe(Record):
    sheet = "Pipes"
    is_long_list = True

    start: Annotated[str | None, Spec(
        "From", "", "A node. The first row starts at the energy centre. Blank: this row only places a node.",
        core=True)] = None
    end: Annotated[str, Spec(
        "To", "", "The node at its other end.", core=True, aliases=("Node",))]
    cluster: Annotated[str | None, Spec(
        "Cluster", "", "It is laid when this cluster connects. Blank: at the start.", core=True)] = None
    length_m: Annotated[float | None, Spec(
        "Length", "m", "Of the trench. Blank: the straight line between its nodes.", positive=True, core=True)] = None
    x_m: Annotated[float | None, Spec(
        "East", "m", "Where the node in To lies.", low=-LARGEST, core=True, aliases=("X",))] = None
    y_m: Annotated[float | None, Spec(
        "North", "m", "Where the node in To lies.", low=-LARGEST, core=True, aliases=("Y",))] = None
    diameter_m: Annotated[float | None, Spec(
        "Diameter", "mm", "Blank: the smallest usual size that carries its peak load.",
        low=10, high=3000, core=True)] = None
    velocity: Annotated[float | None, Spec(
        "Velocity limit", "m/s", "Blank: the setting of this name.", high=10, positive=True, core=True)] = None
    is_laid: Annotated[bool, Spec(
        "Already laid", "", "Yes: it costs no capital.", core=True)] = False

    @property
    def name(self) -> str | None:
        return None if self.start is None else f"{self.start} to {self.end}"


class Purchase(Record):
    sheet = "Purchases"

    plan: Annotated[str, Spec(
        "Plan", "", "The rows with the same name make one plan. The setting Plan by hand chooses one.", core=True)]
    year: Annotated[int, Spec(
        "Year", "", "It is bought at the start of this year.", high=2200, core=True)]
    item: Annotated[str, Spec(
        "Item", "", "A unit or a store.", core=True)]
    count: Annotated[int, Spec(
        "Count", "", "How many. Blank: one.", low=1, high=1000, core=True)] = 1
    size: Annotated[float | None, Spec(
        "Size", "kW", "Of each, where it has no rating; kWh for a store. Blank: the best size.",
        positive=True, core=True)] = None

    @property
    def name(self) -> None:
        return None
# fmt: on
