"""The inputs that describe the buildings, the pipes to them, and the years in which they connect."""

from __future__ import annotations

import re
from typing import Annotated, Final, Literal

from ecs_core.case.calendar import Days, Hours
from ecs_core.case.fields import LARGEST, Record, Spec

CHOOSE: Final = "Choose"


# fmt: off
class Building(Record):
    sheet = "Buildings"
    is_long_list = True

    name: Annotated[str, Spec(
        "Name", "", "Give it a name that no other row has.", core=True, aliases=("Building",))]
    kind: Annotated[str, Spec(
        "Building type", "", "Give a type from the Shapes sheet.", core=True, aliases=("Type",))]
    annual_mwh: Annotated[float, Spec(
        "Annual demand", "MWh/year", "One such building takes this much heat in a normal year.", core=True)]
    number: Annotated[int, Spec(
        "Number", "", "Say how many buildings there are like this. Blank means one.", low=1, core=True)] = 1
    peak_mw: Annotated[float | None, Spec(
        "Own peak", "kW",
        "This is the most heat that one such building takes at any moment. Blank means the peak of its profile.",
        core=True)] = None
    cluster: Annotated[str | None, Spec(
        "Cluster", "", "Give a name from the Clusters sheet. Blank means that it is connected already.",
        core=True)] = None
    customer: Annotated[str | None, Spec(
        "Customer class", "", "Name the class on the Customers sheet whose price it pays.", core=True)] = None
    node: Annotated[str | None, Spec(
        "Node", "", "Name the node at which it joins the pipes. Blank means that its load runs through all the pipes "
        "of its cluster.", core=True)] = None


class Shape(Record):
    sheet = "Shapes"

    kind: Annotated[str, Spec(
        "Building type", "", "The rows with the same type make one week.", core=True, aliases=("Type",))]
    days: Annotated[Days | None, Spec(
        "Days", "", "Type Week days, Weekend, or days such as Mon-Sat. Blank means every day.", core=True)] = None
    hours: Annotated[Hours | None, Spec(
        "Hours", "", "Give times such as 06:00-09:00. Blank means all day.", core=True)] = None
    level: Annotated[float, Spec(
        "Level", "",
        "Give the demand at these times, relative to the other rows of its type. A later row overrides an earlier one.",
        high=1000, core=True)]

    @property
    def name(self) -> None:
        return None


class MeasuredDay(Record):
    sheet = "Heat history"
    is_long_list = True

    temperature_c: Annotated[float, Spec(
        "Mean temperature", "°C", "Give the mean temperature of the outdoor air on one day.",
        low=-60, high=60, core=True, aliases=("Temperature", "Air temperature"))]
    heat_mwh: Annotated[float, Spec(
        "Heat used", "MWh", "Give the heat that any fixed set of buildings used on that day.",
        core=True, aliases=("Heat",))]

    @property
    def name(self) -> None:
        return None


class Cluster(Record):
    sheet = "Clusters"

    name: Annotated[str, Spec(
        "Name", "", "Name a group of buildings that connect together.", core=True, aliases=("Cluster",))]
    year: Annotated[int | Literal["Choose"] | None, Spec(
        "Year", "", "Give the year in which it connects. Type Choose to have Plan decide whether and when. Blank means "
        "never.", high=2200, core=True, word=CHOOSE)] = None
    month: Annotated[int, Spec(
        "Month", "", "It takes heat from the start of this month, from 1 to 12.", low=1, high=12, core=True)] = 1
    after: Annotated[str | None, Spec(
        "Not before", "", "Name the clusters that must connect no later than this one. For several, type North; East.",
        core=True)] = None

    @property
    def earlier(self) -> list[str]:
        return [name.strip() for name in re.split(";", self.after or "") if name.strip()]

    @property
    def is_chosen_by_plan(self) -> bool:
        return self.year == CHOOSE

    @property
    def when(self) -> float:
        """One whose year is still to be chosen counts as there from the start, until the plan leaves it out."""
        if self.year == CHOOSE:
            return -float("inf")
        return float("inf") if self.year is None else self.year + (self.month - 1) / 12


class Pipe(Record):
    sheet = "Pipes"
    is_long_list = True

    start: Annotated[str | None, Spec(
        "From", "", "Name the node at which the pipe starts. The first row starts at the energy centre. Blank means "
        "that this row only places a node.", core=True)] = None
    end: Annotated[str, Spec(
        "To", "", "Name the node at its other end.", core=True, aliases=("Node",))]
    cluster: Annotated[str | None, Spec(
        "Cluster", "", "It is laid when this cluster connects. Blank means at the start.", core=True)] = None
    length_m: Annotated[float | None, Spec(
        "Length", "m", "Give the length of the trench. Blank means the straight line between its nodes.",
        positive=True, core=True)] = None
    x_m: Annotated[float | None, Spec(
        "East", "m", "The node under To lies this far east of any origin that you choose.",
        low=-LARGEST, core=True, aliases=("X",))] = None
    y_m: Annotated[float | None, Spec(
        "North", "m", "The node under To lies this far north of any origin that you choose.",
        low=-LARGEST, core=True, aliases=("Y",))] = None
    diameter_m: Annotated[float | None, Spec(
        "Diameter", "mm", "Give the pipe's diameter. Blank means the smallest usual size that carries its peak load.",
        low=10, high=3000, core=True)] = None
    velocity: Annotated[float | None, Spec(
        "Velocity limit", "m/s", "Water may flow this fast in this pipe. Blank means the setting of this name.",
        high=10, positive=True, core=True)] = None
    is_laid: Annotated[bool, Spec(
        "Already laid", "", "Yes means that it costs no capital.", core=True)] = False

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
        "Item", "", "Name a unit or a store.", core=True)]
    count: Annotated[int, Spec(
        "Count", "", "Say how many are bought. Blank means one.", low=1, high=1000, core=True)] = 1
    size: Annotated[float | None, Spec(
        "Size", "kW",
        "If it has no rating, give the size of each: in kW, or in kWh for a store. Blank means the best size.",
        positive=True, core=True)] = None

    @property
    def name(self) -> None:
        return None
# fmt: on
