"""The timeline and its series as figures."""

from __future__ import annotations

from collections.abc import Callable
from functools import cached_property

import numpy as np

from ecs_core.case import series as names
from ecs_core.case.calendar import Hours
from ecs_core.case.fields import Record
from ecs_core.case.markets import Price
from ecs_core.case.technologies import Carrier
from ecs_core.formulas.functions import sum_product, total
from ecs_core.formulas.tables import Table
from ecs_core.formulas.terms import ONE, ZERO, Term, add_up
from ecs_core.preprocess.period import Period
from ecs_core.workings.inputs import SettingsTable


class Steps(Table):
    """A row for each step. What is the same in every step of a series is a single figure among the settings."""

    def __init__(self, case: Period, settings: SettingsTable) -> None:
        timeline = case.timeline
        super().__init__("Schedule", len(timeline))
        self._case, self._settings = case, settings
        self.group = "Time"
        self.number = self.label("Step", np.arange(1.0, len(timeline) + 1))
        self.day: Term = ONE
        if timeline.wraps:
            self.day_name = self.label("Day", [timeline.cycles[number].name for number in timeline.cycle])
        self.time = self.label("Time", timeline.labels)
        if timeline.wraps:
            self.day = self.label("Day number", timeline.cycle + 1.0)
            self.hours: Term = self.input("Length", "h", timeline.hours, timeline.sources)
            counted_at = [timeline.cycles[number].source for number in timeline.cycle]
            self.occurrences = self.input("Days a year", "", timeline.occurrences, counted_at)
            self.weight: Term = self.formula("Hours a year", "h", self.hours * self.occurrences)
            self.year_h = settings.formula("Hours in the study", "h", total(self.weight))
        else:
            self.hours = settings.input("Length of a step", "h", float(timeline.hours[0]), timeline.sources)
            cycle = timeline.cycles[0]
            self.occurrences = settings.input("Times the series occurs a year", "", cycle.occurrences, [cycle.source])
            self.weight = settings.formula("Hours a year that a step stands for", "h", self.hours * self.occurrences)
            self.year_h = settings.formula("Hours in the study", "h", self.weight * self.number[len(timeline) - 1])
        self.group = "Inputs"
        self._series: dict[str, Term] = {
            each.name: self.input(each.name, each.spec.measure.unit, each.values, each.sources)
            for each in case.series.values()
        }
        self._may_run: dict[Hours, Term] = {}
        self._worked_out: dict[str, Term] = {}
        self.group = "Workings"
        for price in (price for price in Price if case.fees_on(price)):
            self._series[price] = self.with_fees(price, self._series[price], f"{price}, with fees")
        heat, loss = self.series(names.HEAT_DEMAND), settings.number("network_loss")
        self.with_losses = ONE + loss
        self.with_power_losses = ONE + settings.number("power_loss")
        # In a city the homes have the heat demand, and the network meets only what they draw from it.
        self.constant_loss = self.setting("network_loss_mw")
        self.heat_load = heat
        if (loss or self.constant_loss) and not case.kind.is_city:
            self.heat_load = self.formula("Heat to send out", "MW", self.sent_out(heat))
        power = self.series(names.POWER_DEMAND) + self.series(names.CUSTOMER_DEMAND)
        self.demand = {
            Carrier.HEAT: ZERO if case.kind.is_city else self.heat_load,
            Carrier.POWER: power * self.with_power_losses,
            Carrier.COOLING: self.series(names.COOLING_DEMAND),
        }
        self.grid_carbon = self.series(names.GRID_CARBON) or self.setting("grid_carbon")

    def series(self, name: str | None) -> Term:
        """The series with this name, or ZERO if the study has none. A price of power includes its fees."""
        found = self._case.series_named(name)
        return self._series[found.name] if found else ZERO

    def value_of(self, record: Record, name: str, number: Term) -> Term:
        """The series that an input names, or else its `number`. Every input that can vary is read through this."""
        if (follows := record.followed(name)) is None or not (series := self.series(follows.series)):
            return number
        if (follows.times, follows.plus) == (1, 0):
            return series
        label = ": ".join(filter(None, (getattr(record, "name", None), record.label(name))))

        def figure(what: str, value: float) -> Term:
            return self.once(
                f"{label}, {what}", lambda text: self._settings.input(text, "", value, [record.source(name)])
            )

        return series * figure("times", follows.times) + figure("plus", follows.plus)

    def setting(self, name: str) -> Term:
        return self.value_of(self._case.settings, name, self._settings.number(name))

    def once(self, label: str, make: Callable[[str], Term]) -> Term:
        """Make a labelled figure only the first time that it is asked for, so that several units can share it."""
        if label not in self._worked_out:
            self._worked_out[label] = make(label)
        return self._worked_out[label]

    def worked_out(self, label: str, unit: str, definition: Term) -> Term:
        """A column if it varies, and otherwise a single figure among the settings."""
        table = self if definition.is_column else self._settings
        return self.once(label, lambda label: table.calc(label, unit, definition))

    def fees_on(self, price: str) -> dict[str, Term]:
        return {fee.name: self._series[fee.name] for fee in self._case.fees_on(price)}

    def with_fees(self, price: str, alone: Term, label: str) -> Term:
        fees = self.fees_on(price)
        return self.formula(label, "¤/MWh", alone + add_up(fees.values())) if fees else alone

    def sent_out(self, heat_mw: Term) -> Term:
        return heat_mw * self.with_losses + self.constant_loss

    def may_run(self, barred: Hours | None, source: object) -> Term:
        """1 in the steps that lie wholly outside the barred hours."""
        if barred is None:
            return ONE
        if barred not in self._may_run:
            timeline = self._case.timeline
            allowed = 1.0 - barred.overlaps(timeline.clock_h, timeline.hours)
            self._may_run[barred] = self.input(f"Outside {barred}", "", allowed, [source])
        return self._may_run[barred]

    @cached_property
    def ends_day(self) -> Term:
        return self.input("Ends the day", "", self._case.timeline.ends_day.astype(float), self._case.timeline.sources)

    @cached_property
    def ends_h(self) -> Term:
        timeline = self._case.timeline
        return self.input("Hours from midnight to its end", "h", timeline.begins_h + timeline.hours, timeline.sources)

    @cached_property
    def since_last_h(self) -> Term:
        """The hours from the middle of the step before to the middle of each step."""
        timeline = self._case.timeline
        if not timeline.wraps:
            return self.hours
        hours = (timeline.hours + timeline.hours[timeline.earlier(1)[0]]) / 2
        return self.input("Hours from the middle of the step before", "h", hours, timeline.sources)

    @cached_property
    def day_begins(self) -> Term:
        timeline = self._case.timeline
        return self.input("Its day begins at step", "", timeline.day_begins + 1.0, timeline.sources)

    def mean_by_heat(self, rate: Term) -> Term:
        """A price or a factor, weighted by the heat demand; by time, if there is none."""
        heat = self.series(names.HEAT_DEMAND)
        weight = heat if heat.value.any() else ONE
        return self.annual(weight * rate) / self.annual(weight) if np.ndim(rate.value) else rate

    def annual(self, per_hour: Term) -> Term:
        """The sum over a year."""
        return sum_product(self.weight, per_hour) if np.ndim(per_hour.value) else per_hour * self.year_h
