"""Summary's charts, and what the charts of a schedule have in common."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np

from ecs_core.accounts.accounts import Accounts
from ecs_core.accounts.year_parts import heat_makers
from ecs_core.case.measures import HOURS_A_DAY
from ecs_core.case.technologies import Carrier
from ecs_core.case.timeline import Ints
from ecs_core.formulas import functions as fn
from ecs_core.formulas.pages import ALL_STORES, ChartKind, Picture
from ecs_core.formulas.tables import Table
from ecs_core.formulas.terms import ZERO, Term, add_up, gather, words
from ecs_core.workings import ledger

HEAT_TITLE, COSTS_TITLE, DURATION_TITLE = "Heat by unit", "What makes up the total cost", "Load duration"
DURATION_AXIS = "Hours a year"
_SMALL_STORE_SHARE = 0.1
_MOST_STORES_DRAWN = 3
# An account that would show as 0.00 has no bar.
_LEAST_AMOUNT_DRAWN = 0.005
_WEEK_H = 7 * HOURS_A_DAY
_DURATION_POINTS = 41
_JUST_ABOVE = 1.001
Flows = list[tuple[str, Term]]


def summary_pictures(accounts: Accounts) -> list[list[Picture]]:
    """Summary's charts, in bands that stand side by side."""
    periods = _periods_to_draw(accounts)
    heat = [
        by_step(accounts, ChartKind.STACKED_COLUMNS, HEAT_TITLE + name, "MW", steps, heat_flows(accounts))
        for name, steps in periods.items()
    ]
    return [heat, _levels(accounts, periods), [_costs(accounts), _duration(accounts)]]


def _periods_to_draw(accounts: Accounts) -> dict[str, Ints]:
    """The steps to draw, by title. A long series shows the week of its peak and its week of least demand."""
    demand, weeks = accounts.workings.steps.heat_load.value, weeks_of(accounts)
    if len(weeks) == 1:
        return {"": weeks[0]}
    return {", winter week": peak_week(accounts), ", summer week": weeks[np.argmin(demand[weeks].sum(axis=1))]}


def _levels(accounts: Accounts, periods: Mapping[str, Ints]) -> list[Picture]:
    """Draw the period in which the stores move most. A pit would dwarf a tank, so such stores are drawn apart."""
    if (calendar := accounts.calendar).closing:
        table = Table("Store level at midnight", calendar.rows)
        table.formula("Time", "", fn.spaced(calendar.dates))
        for name, level in calendar.closing.items():
            table.formula(name, "MWh", level)
        return [Picture(ChartKind.LINES, table, "MWh")]
    levels: Flows = [(run.storage.store.name, run.level) for run in accounts.schedule.stores]
    period = max(periods, key=lambda name: sum(np.ptp(level.value[periods[name]]) for _, level in levels))
    least_mwh = _SMALL_STORE_SHARE * max((level.value.max() for _, level in levels), default=0.0)
    groups = {
        "Store level at the end of each step": [each for each in levels if each[1].value.max() >= least_mwh],
        "Level of the smaller stores": [each for each in levels if each[1].value.max() < least_mwh],
    }
    return [
        by_step(accounts, ChartKind.LINES, title + period, "MWh", periods[period], _few(group))
        for title, group in groups.items()
        if group
    ]


def _costs(accounts: Accounts) -> Picture:
    amounts = accounts.totals.accounts
    shown = {
        account.value: amounts[account] * weight
        for account, weight in ledger.TOTAL_COST.items()
        if abs(amounts[account].value) > _LEAST_AMOUNT_DRAWN
    }
    table = Table(COSTS_TITLE, len(shown))
    table.label("Account", list(shown))
    table.calc("A year", "¤", gather(shown.values()))
    return Picture(ChartKind.BARS, table, "¤/year")


def _duration(accounts: Accounts) -> Picture:
    steps, table = accounts.workings.steps, Table(DURATION_TITLE, _DURATION_POINTS + 1)
    # No hour has a load just above the highest, so the curve begins on its axis.
    share = table.label("Share of the highest load", np.append(_JUST_ABOVE, np.linspace(1, 0, _DURATION_POINTS)))
    level = table.formula("Load", "MW", share * fn.highest(steps.heat_load))
    table.formula("Hours at or above", "h/year", fn.weight_at_least(steps.heat_load, level, steps.weight))
    table.formula("Heat sent out", "MW", level)
    return Picture(ChartKind.CURVE, table, "MW", DURATION_AXIS, helpers=2)


def weeks_of(accounts: Accounts) -> Ints:
    """A row of steps for each whole week. Typical days, or a series of up to two weeks, make a single row."""
    timeline = accounts.workings.case.timeline
    week = round(_WEEK_H / timeline.hours[0])
    if timeline.wraps or len(timeline) <= 2 * week:
        return np.arange(len(timeline))[None, :]
    return np.arange(len(timeline) // week * week).reshape(-1, week)


def peak_week(accounts: Accounts) -> Ints:
    weeks = weeks_of(accounts)
    return np.asarray(weeks[np.argmax(accounts.workings.steps.heat_load.value[weeks].max(axis=1))])


def heat_flows(accounts: Accounts) -> Flows:
    """The flows of heat to draw. Supplies are positive, and heat that is stored or dumped is negative."""
    schedule = accounts.schedule
    stores = [run for run in schedule.stores if run.carrier is Carrier.HEAT]
    flows: Flows = [(run.unit.name, run.makes[Carrier.HEAT]) for run in heat_makers(accounts)]
    flows += [(f"From {name}", mw) for name, mw in _few([(run.storage.store.name, run.discharge) for run in stores])]
    flows.append(("Unserved", schedule.unserved))
    flows += [(f"To {name}", -mw) for name, mw in _few([(run.storage.store.name, run.charge) for run in stores])]
    return flows_in_use([*flows, ("Dumped", -schedule.dumped)])


def flows_in_use(flows: Flows) -> Flows:
    return [(label, flow_mw) for label, flow_mw in flows if np.any(flow_mw.value)]


def _few(of_stores: Flows) -> Flows:
    """Many stores would crowd a chart's legend, so they are added up."""
    if len(of_stores) <= _MOST_STORES_DRAWN:
        return of_stores
    return [(ALL_STORES, add_up(column for _, column in of_stores))]


def by_step(
    accounts: Accounts, kind: ChartKind, title: str, unit: str, steps: Ints, columns: Flows, before: Term = ZERO
) -> Picture:
    """A chart of `columns` in these steps. If `before` is given, it shows as many steps after that number."""
    table, of_steps = Table(title, len(steps)), accounts.workings.steps
    if before:
        number = table.formula("Step", "count", table.label("Number", np.arange(1.0, len(steps) + 1)) + before)
    else:
        number = table.label("Step", steps + 1.0)
    time = fn.index(of_steps.time, number)
    if accounts.schedule.wraps:
        time = fn.joined(fn.index(of_steps.day_name, number), words(" "), time)
    time = table.formula("Time", "", time)
    if len(weeks_of(accounts)) > 1:
        # Dates with their times would touch on a chart.
        table.formula("Date", "", fn.date_in(time))
    elif len(steps) > HOURS_A_DAY:
        table.formula("On the axis", "", fn.spaced(time))
    helpers = len(table.figures) - 1
    for label, column in flows_in_use(columns):
        table.formula(label, unit, fn.in_step(column, number))
    return Picture(kind, table, unit, helpers=helpers)
