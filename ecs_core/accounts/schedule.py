"""Every flow in every step, from the decisions."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ecs_core.accounts.plant import Holdings
from ecs_core.case.homes import in_a_sentence
from ecs_core.case.plant import Store, Unit
from ecs_core.case.technologies import Carrier
from ecs_core.formulas import functions as fn
from ecs_core.formulas.tables import Figure, Table
from ecs_core.formulas.terms import ONE, ZERO, Term, add_up
from ecs_core.workings.decisions import Decided, Solution
from ecs_core.workings.fleet import Item
from ecs_core.workings.lines import Mode
from ecs_core.workings.stores import Storage
from ecs_core.workings.workings import Workings


@dataclass(frozen=True, eq=False)
class ModeRun:
    mode: Mode
    on: Figure
    load: Figure
    running: Term


@dataclass(frozen=True, eq=False)
class UnitRun:
    unit: Item[Unit]
    modes: list[ModeRun]
    on: Figure
    starts: Term
    makes: dict[Carrier, Term]
    takes: dict[Carrier, Term]
    from_source: Term


@dataclass(frozen=True, eq=False)
class StoreRun:
    storage: Storage
    charge: Figure
    discharge: Figure
    opening: Figure
    level: Figure
    balance: str

    @property
    def carrier(self) -> Carrier:
        return self.storage.store.record.carrier


class Schedule(Table):
    """The columns that continue the table of steps. Only what is installed has any."""

    def __init__(
        self, workings: Workings, solution: Solution, units: Holdings[Unit], stores: Holdings[Store], shares: Term
    ) -> None:
        super().__init__("Schedule", len(workings.case.timeline))
        self._workings, self._decisions, self._steps = workings, solution.decisions, workings.steps
        self.wraps = workings.case.timeline.wraps
        self.first, self.last, self._previous = self._place_in_day()
        self.units = [self._unit(item, units) for item in units.installed if not item.record.technology.is_module]
        self.stores = [self._store(each, stores) for each in workings.storages if each.store in stores.installed]
        self.group = "Grid"
        self.imported = self._shared("Import", Decided.IMPORT)
        self.exported = self._shared("Export", Decided.EXPORT)
        self.second_market = self._shared("Second market", Decided.SECOND_MARKET)
        self.sold = self.exported + self.second_market
        self.group = "Balances"
        self.dumped = self._shared("Heat dumped", Decided.DUMPED)
        self.unserved = self._shared("Heat unserved", Decided.UNSERVED)
        self.demands: dict[str, Term] = {str(carrier): demand for carrier, demand in self._steps.demand.items()}
        self.demands |= {name: self._steps.heat_load * shares[row] for row, name in enumerate(workings.homes.balances)}
        self.made = {name: self._made(name) for name in self.demands}
        self.imbalance = {name: self._imbalance(name) for name in self.demands}
        self.chp_exports = self._chp_exports()
        in_homes = (run.takes.get(Carrier.POWER, ZERO) for run in self.units if run.unit.record.serves)
        self.home_power = self.calc("Power drawn by homes", "MW", add_up(in_homes))
        self.group = "From the solver"
        self.prices = {
            name: self.decision(f"Marginal cost of {in_a_sentence(name)}", "¤/MWh", prices)
            for name, prices in (solution.prices or {}).items()
        }

    def _place_in_day(self) -> tuple[Term, Term, Term]:
        """The numbers of the first and last step of each step's day, and of the step before it."""
        number, day = self._steps.number, self._steps.day
        if not self.wraps:
            return ONE, number[len(number.value) - 1], ZERO
        self.group = "Workings"
        first = self.formula("First step of day", "count", fn.first_match(day, day))
        last = self.formula("Last step of day", "count", first + fn.count_if(day, day) - 1)
        return first, last, self.formula("Step before", "count", fn.choose(number.equals(first), last, number - 1))

    @cached_property
    def begins_h(self) -> Term:
        """Hours from the start of its day to the start of each step."""
        self.group, steps = "Workings", self._steps
        return self.formula("Hours into day", "h", fn.running_sum(steps.hours, self.first, steps.number) - steps.hours)

    def before(self, column: Figure) -> Term:
        """A column's value in the step before. A typical day wraps round midnight, and a series has 0 before it."""
        return fn.index(column, self._previous) if self.wraps else fn.above(column)

    def _shared(self, label: str, what: Decided) -> Term:
        return self.decision(label, "MW", self._decisions[what, 0]) if (what, 0) in self._decisions else ZERO

    def _unit(self, item: Item[Unit], holdings: Holdings[Unit]) -> UnitRun:
        self.group, output = item.name, item.record.technology.makes
        runs = []
        for number, mode in self._workings.modes.of(item).items():
            if mode.module is None or mode.module in holdings.installed:
                suffix = f", {mode.name}" if mode.name else ""
                on = self.decision(f"Units on{suffix}", "count", self._decisions[Decided.ON, number])
                load = self.decision(f"{output}{suffix}", "MW", self._decisions[Decided.LOAD, number])
                runs.append(ModeRun(mode, on, load, on * holdings.size[item.row] if item.record.is_sized else on))
        on = runs[0].on if len(runs) == 1 else self.formula("All units on", "count", add_up(run.on for run in runs))
        makes: dict[Carrier, Term] = {}
        for carrier in runs[0].mode.makes:
            flow = add_up(run.mode.makes[carrier].at(run.load, run.running) for run in runs)
            label = f"All {carrier.lower()}" if carrier is output else str(carrier)
            makes[carrier] = flow if flow is runs[0].load else self.calc(label, "MW", flow)
        takes = {
            carrier: self.calc(
                "Fuel" if carrier is Carrier.FUEL else f"{carrier} drawn",
                "MW",
                add_up(run.mode.takes[carrier].at(run.load, run.running) for run in runs),
            )
            for carrier in runs[0].mode.takes
        }
        # A city's sized units are many small ones, or have any load, so their starts mean nothing.
        has_starts = not (self._workings.kind.is_city and item.record.is_sized and not item.record.least_load)
        starts: Term = ZERO
        if has_starts or _has_rules_on_starts(item.record):
            starts = self.formula("Starts", "count", fn.greater(on - self.before(on), ZERO))
        from_source = add_up(run.mode.source.at(run.load, run.running) for run in runs if run.mode.source)
        return UnitRun(item, runs, on, starts, makes, takes, from_source)

    def _store(self, storage: Storage, holdings: Holdings[Store]) -> StoreRun:
        self.group, number = storage.store.name, storage.store.number
        charge = self.decision("Charge", "MW", self._decisions[Decided.CHARGE, number])
        discharge = self.decision("Discharge", "MW", self._decisions[Decided.DISCHARGE, number])
        opens = self._workings.case.timeline.opens
        opening = self.decision(
            "Opening level", "MWh", np.where(opens, self._decisions[Decided.OPENING, number], np.nan)
        )
        net = charge * storage.round_trip - discharge - holdings.capacity[storage.store.row] * storage.drain
        level = self.formula("Level at end", "MWh", ZERO)
        fn.carry(level, self._steps.number.equals(self.first), opening, storage.retained, net * storage.flow_h)
        balance = self._workings.homes.balance_of(storage.store.record, storage.store.record.carrier)
        return StoreRun(storage, charge, discharge, opening, level, balance)

    def _made(self, balance: str) -> Term:
        homes = self._workings.homes
        flows = [(homes.balance_of(run.unit.record, c), flow) for run in self.units for c, flow in run.makes.items()]
        return self.calc(f"{balance} made", "MW", add_up(flow for into, flow in flows if into == balance))

    def _imbalance(self, carrier: str) -> Term:
        stored = add_up(run.charge - run.discharge for run in self.stores if run.balance == carrier)
        drawn = add_up(flow for run in self.units for taken, flow in run.takes.items() if taken == carrier)
        others: dict[str, Term] = {
            Carrier.HEAT: self.unserved * self._steps.with_losses - self.dumped,
            Carrier.POWER: self.imported - self.sold,
        }
        other = others.get(carrier, ZERO)
        surplus = self.made[carrier] + other - drawn - stored - self.demands[carrier]
        return self.calc(f"{carrier} balance", "MW", surplus)

    def _chp_exports(self) -> Term:
        chp = [run for run in self.units if run.unit.record.technology.is_chp]
        others = [run for run in self.units if Carrier.POWER in run.makes and run not in chp]
        if not chp or not self.sold:
            return ZERO
        if not others and not any(run.carrier is Carrier.POWER for run in self.stores):
            return self.sold
        return self.calc("CHP power sold", "MW", fn.lesser(self.sold, add_up(run.makes[Carrier.POWER] for run in chp)))


def _has_rules_on_starts(unit: Unit) -> bool:
    return bool(unit.start_cost or unit.min_run_h or unit.min_rest_h or unit.most_starts)
