"""Energy's charts of the schedule: the duration curve, any week, and each store's year."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from ecs_core.accounts.accounts import Accounts
from ecs_core.case.markets import Price
from ecs_core.case.technologies import Carrier
from ecs_core.formulas import functions as fn
from ecs_core.formulas.pages import DEMAND, ChartKind, Picture
from ecs_core.formulas.tables import Table
from ecs_core.formulas.terms import ONE, ZERO, Term, add_up
from ecs_core.report.summary_pictures import Flows, by_step, flows_in_use, heat_flows, peak_week, weeks_of

# The duration curve is worked out at so many levels of load, and drawn as so many columns of equal hours.
_LEVELS, _SLICES = 40, 30


class EnergyPictures:
    """`all` has the charts. `choices` has the cell in which the user picks a week, if there are several weeks."""

    def __init__(self, accounts: Accounts) -> None:
        self._accounts, self._steps, self._schedule = accounts, accounts.workings.steps, accounts.schedule
        self.choices: list[Table] = []
        self.all = [self._duration(), *self._week(), *self._stores()]

    def _duration(self) -> Picture:
        """The load duration curve by source.

        A formula cannot sort the steps. So the energy in the steps at or above each load is summed, and is interpolated
        at equal numbers of hours.
        """
        load, weight = self._steps.heat_load, self._steps.weight
        above = Table("Heat above each load", _LEVELS + 2)
        share = above.label("Share of the highest load", np.arange(_LEVELS + 1, -1, -1) / _LEVELS)
        level = above.formula("Load", "MW", share * fn.highest(load))
        hours = above.formula("Hours at or above", "h/year", fn.rounded(fn.weight_at_least(load, level, weight)))
        table = Table("Load duration by source", _SLICES)
        number = table.label("Number", np.arange(1.0, _SLICES + 1))
        length_h = self._steps.year_h / fn.highest(number)
        end_h = table.formula("Up to hour", "h/year", number * length_h)
        row = table.formula("Row above", "count", fn.lesser(fn.last_within(end_h, hours), fn.row_count(hours) - 1))

        def rise(column: Term) -> Term:
            return fn.index(column, row + 1) - fn.index(column, row)

        onward = table.formula("Share of the next row", "factor", fn.ratio(end_h - fn.index(hours, row), rise(hours)))
        so_far = {}
        for label, flow_mw in (*heat_flows(self._accounts), (DEMAND, self._heat_demand())):
            mwh = above.formula(label, "MWh", fn.weight_at_least(load, level, weight * flow_mw))
            so_far[label] = table.formula(f"{label}, so far", "MWh", fn.index(mwh, row) + onward * rise(mwh))
        helpers = len(table.figures)
        table.formula("Hours a year", "h/year", end_h)
        for label, column in so_far.items():
            table.formula(label, "MW", (column - fn.above(column)) / length_h)
        axis = "Hours a year, highest load first. Each bar is a mean, so the peak is higher"
        return Picture(ChartKind.STACKED_COLUMNS, table, "MW", axis, helpers, (above,))

    def _week(self) -> Iterator[Picture]:
        accounts, weeks, steps = self._accounts, weeks_of(self._accounts), peak_week(self._accounts)
        before: Term = ZERO
        when = ""
        if len(weeks) > 1:
            choice = Table("The week to draw", note="Type the number of any week. The peak's is filled in.")
            when = ", in that week"
            length = choice.input("Steps in a week", "", float(len(steps)), ["constant"])
            week = choice.input("Week", "", steps[0] / len(steps) + 1, ["yours to choose"])
            # A last, short week is drawn with the days before it.
            last = self._steps.number[len(self._steps.number.value) - 1] - length
            wanted = (fn.greater(fn.nearest_whole(week), ONE) - 1) * length
            before = choice.formula("Steps before it", "count", fn.lesser(wanted, last))
            self.choices.append(choice)

        def drawn(kind: ChartKind, title: str, unit: str, flows: Flows) -> Picture:
            return by_step(accounts, kind, title + when, unit, steps, flows, before)

        yield drawn(ChartKind.STACKED_COLUMNS, "Heat", "MW", [*heat_flows(accounts), (DEMAND, self._heat_demand())])
        if power := self._power_flows():
            drawing = add_up(run.takes.get(Carrier.POWER, ZERO) for run in self._schedule.units)
            demand = (DEMAND, self._steps.demand[Carrier.POWER] + drawing)
            yield drawn(ChartKind.STACKED_COLUMNS, "Power", "MW", [*power, demand])
            prices: Flows = [(price.value, self._steps.series(price)) for price in Price]
            yield drawn(ChartKind.SIGNED_LINES, "Price of power", "¤/MWh", prices)
        if cooling := flows_in_use(self._made_and_stored(Carrier.COOLING)):
            demand = (DEMAND, self._steps.demand[Carrier.COOLING])
            yield drawn(ChartKind.STACKED_COLUMNS, "Cooling", "MW", [*cooling, demand])

    def _heat_demand(self) -> Term:
        """The heat demand, with the network's losses and the heat that drives chillers."""
        chillers = [run for run in self._schedule.units if Carrier.HEAT not in run.makes]
        return self._steps.heat_load + add_up(run.takes.get(Carrier.HEAT, ZERO) for run in chillers)

    def _power_flows(self) -> Flows:
        traded = [("Power bought", self._schedule.imported), ("Power sold", -self._schedule.sold)]
        return flows_in_use([*self._made_and_stored(Carrier.POWER), *traded])

    def _made_and_stored(self, carrier: Carrier) -> Flows:
        flows: Flows = [(run.unit.name, run.makes.get(carrier, ZERO)) for run in self._schedule.units]
        for run in (run for run in self._schedule.stores if run.carrier is carrier):
            flows += [(f"From {run.storage.store.name}", run.discharge), (f"To {run.storage.store.name}", -run.charge)]
        return flows

    def _stores(self) -> Iterator[Picture]:
        """Each store has a chart of its own, since a pit would dwarf a tank."""
        accounts, timeline = self._accounts, self._accounts.workings.case.timeline
        for run in self._schedule.stores:
            name = run.storage.store.name
            if name in accounts.calendar.closing:
                table = Table(f"{name}: level at midnight", accounts.calendar.rows)
                table.formula("Date", "", accounts.calendar.dates)
                table.formula(name, "MWh", accounts.calendar.closing[name])
                yield Picture(ChartKind.LINES, table, "MWh")
            elif len(weeks_of(accounts)) == 1:
                every_step = np.arange(len(timeline))
                yield by_step(accounts, ChartKind.LINES, f"{name}: level", "MWh", every_step, [(name, run.level)])
            else:
                begins = np.unique(timeline.day_begins)
                table = Table(f"{name}: highest and lowest level of each day", len(begins))
                first = table.label("First step", begins + 1.0)
                last = table.label("Last step", np.append(begins[1:], len(timeline)) + 0.0)
                table.formula("Date", "", fn.date_in(fn.index(self._steps.time, first)))
                table.formula(name, "MWh", fn.highest_between(run.level, first, last))
                table.formula("Lowest in the day", "MWh", fn.lowest_between(run.level, first, last))
                yield Picture(ChartKind.LINES, table, "MWh", helpers=2)
