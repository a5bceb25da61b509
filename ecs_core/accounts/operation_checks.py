"""The rules that hold step by step, tested again."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import combinations

import numpy as np

from ecs_core.accounts.checks import Check
from ecs_core.accounts.plant import Holdings
from ecs_core.accounts.schedule import Schedule, StoreRun, UnitRun
from ecs_core.case import series as names
from ecs_core.case.case import named
from ecs_core.case.measures import HOURS_A_DAY
from ecs_core.case.plant import Store, Unit
from ecs_core.case.technologies import Carrier
from ecs_core.formulas import functions as fn
from ecs_core.formulas.tables import Figure
from ecs_core.formulas.terms import ONE, ZERO, Term, add_up
from ecs_core.workings.ledger import Account, weighted
from ecs_core.workings.workings import Workings


def operation_checks(
    workings: Workings, schedule: Schedule, units: Holdings[Unit], stores: Holdings[Store]
) -> Iterator[Check]:
    peak = workings.peak_mw
    for carrier, imbalance in schedule.imbalance.items():
        yield Check(f"{carrier} balances in every step", fn.absolute(imbalance), peak)
    for run in schedule.units:
        yield from _unit_checks(workings, run, units)
        yield from _run_time_checks(workings, schedule, run, units.count[run.unit.row])
        if run.unit.record.ramp:
            yield _ramp_check(workings, schedule, run, units.amount(run.unit))
    for each in schedule.stores:
        yield from _store_checks(workings, schedule, each, stores)
    yield from _transfer_checks(workings, schedule)
    yield from _heat_limit_checks(workings, schedule)
    yield from _trade_checks(workings, schedule)
    yield from _extraction_checks(workings, schedule)
    yield Check("Heat dumped is not negative", -schedule.dumped, peak)
    if schedule.unserved:
        demand = workings.steps.series(names.HEAT_DEMAND)
        yield Check("Heat unserved is between none and all", _outside(schedule.unserved, ZERO, demand), peak)
    if (cap := workings.cap("carbon_cap_t_an_hour")) is not None:
        yield Check("Hourly carbon cap", _carbon_rate(workings, schedule) - cap, cap)


def _overlap(first: Term, second: Term) -> Term:
    """The lesser of two columns, in a form that works on whole ranges."""
    return (first + second - fn.absolute(first - second)) / 2 if first and second else ZERO


def _outside(column: Term, low: Term, high: Term) -> Term:
    """The furthest that a column strays beyond its limits. It is 0 or less if the column keeps within them."""
    return fn.greater(fn.highest(low - column), fn.highest(column - high))


def _unit_checks(workings: Workings, run: UnitRun, holdings: Holdings[Unit]) -> Iterator[Check]:
    name, unit = run.unit.name, run.unit.record
    for each in run.modes:
        mode, title = each.mode, f"{name} {each.mode.name}".strip()
        least, most = mode.least * each.running, mode.most * each.running
        by_step = np.maximum((least - each.load).value, (each.load - most).value)
        yield Check(f"{title}: load within its limits", _outside(each.load, least, most), workings.peak_mw, by_step)
        yield Check(f"{title}: whole units on", fn.absolute(each.on - fn.absolute(fn.nearest_whole(each.on))))
        if mode.in_service is not ONE and not mode.name:
            yield Check(f"{name}: off when out of service", run.on * mode.in_service.equals(0).as_number())
        if mode.module:
            yield Check(f"{title}: no more on than there are modules", each.on - holdings.count[mode.module.row])
    yield Check(f"{name}: no more on than there are", run.on - holdings.count[run.unit.row])
    if unit.barred_hours:
        may_run = workings.steps.may_run(unit.barred_hours, unit.source("barred_hours"))
        yield Check(f"{name}: off when it may not run", run.on * (ONE - may_run))


def _run_time_checks(workings: Workings, schedule: Schedule, run: UnitRun, count: Term) -> Iterator[Check]:
    name, unit, steps = run.unit.name, run.unit.record, workings.steps
    if unit.min_run_h:
        span = workings.units.column("min_run_h")[run.unit.row]
        recent = _recent(workings, schedule, name, "Starts within its minimum run", run.starts, span)
        yield Check(f"{name}: minimum run", recent - run.on)
        if not schedule.wraps:
            left_h = (schedule.last - steps.number + 1) * steps.hours
            too_late = (span > fn.rounded(left_h)).as_number()
            yield Check(f"{name}: no start too late to finish its run", run.starts * too_late)
    if unit.most_starts:
        schedule.group = name
        so_far = schedule.formula(
            "Starts so far today", "count", fn.running_sum(run.starts, steps.day_begins, steps.number)
        )
        yield Check(f"{name}: most starts a day", so_far - workings.units.value(run.unit, "most_starts") * count)
    if unit.min_rest_h:
        span = workings.units.column("min_rest_h")[run.unit.row]
        schedule.group = name
        stops = schedule.formula("Stops", "count", fn.greater(schedule.before(run.on) - run.on, ZERO))
        recent = _recent(workings, schedule, name, "Stops within its minimum rest", stops, span)
        yield Check(f"{name}: minimum rest", recent + run.on - count)


def _ramp_check(workings: Workings, schedule: Schedule, run: UnitRun, amount: Term) -> Check:
    least_mw, change_mw = workings.ramp(run.unit)
    schedule.group = run.unit.name
    running = before = amount
    if least_mw:
        running = schedule.formula("Running, for its ramp", "", add_up(each.running for each in run.modes))
        before = schedule.before(running)
    above = schedule.formula(
        "Load above its minimum", "MW", add_up(each.load for each in run.modes) - least_mw * running
    )
    rise = above - schedule.before(above)
    excess = fn.greater(rise - change_mw * running, -rise - change_mw * before)
    if not schedule.wraps:
        # Nothing is known of the load before a series.
        excess = fn.choose(workings.steps.number > 1, excess, 0)
    return Check(
        f"{run.unit.name}: ramp limit", schedule.formula("Ramp beyond its limit", "MW", excess), workings.peak_mw
    )


def _heat_limit_checks(workings: Workings, schedule: Schedule) -> Iterator[Check]:
    peak = workings.peak_mw
    for source in workings.heat_sources:
        if taken := add_up(run.from_source for run in schedule.units if run.unit in source.users):
            schedule.group = "Balances"
            taken = schedule.formula(f"Heat from the source of {source.name}", "MW", taken)
            yield Check(f"{source.name}: source heat limit", taken - source.limit_mw, peak)
    heat = {run.unit: run.makes.get(Carrier.HEAT, ZERO) for run in schedule.units}
    for limit in workings.preheating:
        if preheat := add_up(heat.get(item, ZERO) * counts for item, counts in limit.members.items()):
            excess = preheat - limit.share * schedule.made[Carrier.HEAT]
            yield Check(f"{limit.unit.name}: no hotter than it can be", excess, peak)


def _transfer_checks(workings: Workings, schedule: Schedule) -> Iterator[Check]:
    """Between two stores, one of which loses a share of each charge, heat moves only one way in a day."""
    steps = workings.steps
    for first, second in combinations(schedule.stores, 2):
        stores = [run.storage.store for run in (first, second)]
        if first.balance != second.balance or min(each.record.round_trip for each in stores) == 1:
            continue
        today = []
        for giver, taker in ((first, second), (second, first)):
            schedule.group, name = giver.storage.store.name, taker.storage.store.name
            passed = schedule.formula(f"Passed to {name}", "MW", fn.lesser(giver.discharge, taker.charge))
            so_far = fn.running_sum(passed, steps.day_begins, steps.number)
            today.append(schedule.formula(f"Passed to {name} so far today", "MW", so_far))
        yield Check(f"{stores[0].name} and {stores[1].name}: one way in a day", _overlap(*today), workings.peak_mw)


def _recent(workings: Workings, schedule: Schedule, group: str, label: str, events: Term, span_h: Term) -> Figure:
    """Add a column to the schedule that counts the events within the last `span_h` hours."""
    steps = workings.steps
    if schedule.wraps:
        day_h = workings.settings.constant("Hours in a day", "h", HOURS_A_DAY)
        recent = fn.recent_sum(events, steps.day, schedule.begins_h, span_h, day_h)
    else:
        first = fn.greater(steps.number + 1 - fn.next_whole(span_h / steps.hours), ONE)
        recent = fn.running_sum(events, first, steps.number)
    schedule.group = group
    return schedule.formula(label, "count", recent)


def _store_checks(workings: Workings, schedule: Schedule, run: StoreRun, holdings: Holdings[Store]) -> Iterator[Check]:
    storage, item, fleet = run.storage, run.storage.store, workings.stores
    name, capacity = item.name, holdings.capacity[item.row]
    in_range = _outside(run.level, capacity * storage.floor, capacity * storage.ceiling)
    yield Check(f"{name}: level within its limits", in_range, capacity)
    yield Check(f"{name}: flows are not negative", fn.greater(fn.highest(-run.charge), fn.highest(-run.discharge)))
    yield Check(f"{name}: never charges and discharges at once", _overlap(run.charge, run.discharge), workings.peak_mw)
    flow = run.charge + run.discharge
    if item.record.power_limit_mw:
        limit = fleet.value(item, "power_limit_mw") * holdings.count[item.row]
        yield Check(f"{name}: power limit", flow - limit, limit)
    if item.record.duration_h:
        yield Check(f"{name}: duration", flow - capacity / fleet.column("duration_h")[item.row], capacity)
    opens = workings.steps.number.equals(schedule.first).as_number()
    if item.record.empties:
        yield Check(f"{name}: empty at midnight", run.level * workings.steps.ends_day, capacity)
    if storage.retained_so_far is not None:
        # A store on linked typical days begins and ends with the calendar, which has checks of its own.
        return
    if storage.start is not None:
        yield Check(f"{name}: starting level", opens * fn.absolute(run.opening - capacity * storage.start), capacity)
    if item.record.closes:
        closing = fn.index(run.level, schedule.last)
        if np.ndim(closing.value):
            schedule.group = name
            closing = schedule.formula("Level at end of day", "MWh", closing)
        yield Check(f"{name}: ends as it began", opens * fn.absolute(run.opening - closing), capacity)


def _extraction_checks(workings: Workings, schedule: Schedule) -> Iterator[Check]:
    for station in (unit for unit in workings.case.units if unit.technology.is_station):
        own = [
            run
            for run in schedule.units
            if run.unit.record.technology.is_extraction and named([station], run.unit.record.engine)
        ]
        made = add_up(run.makes[Carrier.POWER] for run in schedule.units if run.unit.record.name == station.name)
        needed = add_up(
            run.makes[Carrier.HEAT] / workings.units.column("heat_to_power")[run.unit.row] + run.takes[Carrier.POWER]
            for run in own
        )
        if own:
            yield Check(f"{station.name}: heat against power", needed - made, workings.peak_mw)


def _trade_checks(workings: Workings, schedule: Schedule) -> Iterator[Check]:
    peak, settings = workings.peak_mw, workings.settings
    trades = [fn.highest(-flow) for flow in (schedule.imported, schedule.exported, schedule.second_market) if flow]
    yield Check("Trades are not negative", fn.greater(*trades), peak)
    yield Check("Power is never bought and sold at once", _overlap(schedule.imported, schedule.sold), peak)
    if schedule.second_market:
        yield Check(
            "Second market takes own generation only", schedule.second_market - schedule.made[Carrier.POWER], peak
        )
        if (cap := workings.cap("second_market_cap_mw")) is not None:
            yield Check("Second market cap", schedule.second_market - cap, cap)
    if (limit := workings.cap("substation_mw")) is not None:
        carried = workings.steps.series(names.BACKGROUND_LOAD) + schedule.imported - schedule.sold
        yield Check("Substation limit", _outside(carried, -(limit * settings.cell("reverse_share")), limit), limit)


def _carbon_rate(workings: Workings, schedule: Schedule) -> Term:
    schedule.group = "Balances"
    return schedule.calc("CO2", "t/h", weighted(workings.carbon, carbon_rates(workings, schedule)))


def carbon_rates(workings: Workings, schedule: Schedule) -> dict[Account, Term]:
    """The CO2 of each account in each step, in tonnes an hour."""
    grid = workings.steps.grid_carbon
    burnt = add_up(run.takes.get(Carrier.FUEL, ZERO) * workings.fuel_co2[run.unit.row] for run in schedule.units)
    return {
        Account.FUEL_CO2: burnt,
        Account.IMPORT_CO2: schedule.imported * grid,
        Account.GRID_CREDIT: schedule.sold * grid,
        Account.CHP_CREDIT: schedule.chp_exports * workings.credited_co2,
    }
