"""The decisions that lie behind a measured schedule.

Meters give each unit's output. What they do not give is inferred by the rules in this file, with no solver, so that
a schedule that breaks a rule or does not balance still has its accounts.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from ecs_core.case.markets import Price
from ecs_core.case.plant import Unit
from ecs_core.case.series import HEAT_DEMAND
from ecs_core.case.technologies import Carrier
from ecs_core.case.timeline import Floats
from ecs_core.formulas.terms import ONE, Term
from ecs_core.workings.decisions import Decided, Key, Solution
from ecs_core.workings.fleet import Item
from ecs_core.workings.lines import Line, Mode
from ecs_core.workings.measured_stores import flows_taking_up, opening_levels
from ecs_core.workings.workings import Workings

# A meter that shows less than a watt shows nothing.
_NOTHING_MW = 1e-6
# In choosing the number on, a unit's limits come first, then its other meters, and then the cost of fuel and starts.
_COST_OF_A_BREACH_A_MW, _COST_OF_A_MISFIT_A_MW = 1e9, 1e6
# An output whose slope against the load is less than this does not depend on the load.
_FLAT_SLOPE = 1e-9
# Misfits are rounded to a watt, so that rounding error cannot outweigh the cost of fuel.
_MISFIT_DECIMALS = 6


def measured_carrier(unit: Unit) -> Carrier:
    return Carrier.HEAT if unit.measured_output_mw is None else unit.rated_carrier


def measured_output(workings: Workings, item: Item[Unit]) -> Term:
    """The metered output of all the units of an item's type together, from which they are replayed."""
    name = "measured_heat_mw" if item.record.measured_output_mw is None else "measured_output_mw"
    return workings.units.value(item, name)


def measured_solution(workings: Workings) -> Solution:
    return Solution(_Inference(workings).decisions, 0.0, None, None, "none: the schedule is measured", 0.0)


class _Inference:
    def __init__(self, workings: Workings) -> None:
        self._workings, self._timeline = workings, workings.case.timeline
        self.decisions: dict[Key, Floats] = {}
        # For each carrier, this is what has been made so far beyond what is needed.
        self._spare_mw = {carrier: -self._by_step(demand) for carrier, demand in workings.steps.demand.items()}
        self._power_made_mw = np.zeros(len(self._timeline))
        for item in (*workings.units.items, *workings.stores.items):
            self.decisions[Decided.COUNT, item.number] = np.array([float(item.kept)])
            self.decisions[Decided.SIZE, item.number] = np.array([item.kept_size])
        by_type: dict[str, list[Item[Unit]]] = defaultdict(list)
        for item in workings.units.items:
            if item.kept and not item.record.technology.is_module:
                by_type[item.record.name].append(item)
        for copies in by_type.values():
            for item, output_mw in zip(copies, self._shared_out(copies), strict=True):
                self._add_unit(item, output_mw)
        self._add_stores()
        self._add_heat_outlets()
        self._add_trades()

    def _by_step(self, figure: Term) -> Floats:
        return np.full(len(self._timeline), figure.value, dtype=float)

    def _output_at(self, mode: Mode, load: Term) -> Floats:
        """What one unit gives at this load, of the carrier that is measured."""
        line, size = mode.makes[measured_carrier(mode.unit.record)], mode.unit.kept_size or 1.0
        return self._by_step(line.at(load, ONE)) * size

    def _shared_out(self, copies: Sequence[Item[Unit]]) -> list[Floats]:
        """Share a type's metered output among its sizes. The least capacity that can give it runs, at a like load."""
        output_mw = self._by_step(measured_output(self._workings, copies[0]))
        if len(copies) == 1:
            return [output_mw]
        modes = [next(iter(self._workings.modes.of(item).values())) for item in copies]
        full_mw = np.array([self._output_at(mode, mode.most) for mode in modes])
        by_size = np.argsort(full_mw.mean(axis=1), kind="stable")
        rank = np.argsort(by_size)
        # The choices are each unit alone, and then the largest two, three and so on.
        choices = [rank == place for place in range(len(copies))]
        choices += [rank >= place for place in range(len(copies) - 2, -1, -1)]
        can_give = np.array(choices) @ full_mw >= output_mw - _NOTHING_MW
        # Each step takes the first choice that is enough, or else the last, in which every unit runs.
        chosen = np.where(can_give.any(axis=0), can_give.argmax(axis=0), -1)
        running = np.array(choices)[chosen].T * full_mw
        return list(running * output_mw / np.maximum(running.sum(axis=0), _NOTHING_MW))

    def _add_unit(self, item: Item[Unit], output_mw: Floats) -> None:
        """Choose the number on and the mode in each step, both by the least `_cost_of`, and record the flows."""
        modes = self._workings.modes.of(item)
        modes = {number: mode for number, mode in modes.items() if mode.module is None or mode.module.kept}
        counts = np.arange(item.kept + 1.0)[:, None]
        costs = np.array([self._cost_of(mode, counts, output_mw) for mode in modes.values()])
        on = _cheapest_counts(costs.min(axis=0), item.record.start_cost, self._workings)
        chosen = costs[:, on, np.arange(len(on))].argmin(axis=0)
        for position, (number, mode) in enumerate(modes.items()):
            its_on = on * (chosen == position) * 1.0
            running = its_on * (item.kept_size or 1.0)
            load_mw = self._load_for(mode, running, output_mw) * (its_on > 0)
            self.decisions[Decided.ON, number], self.decisions[Decided.LOAD, number] = its_on, load_mw
            for sign, lines in ((1.0, mode.makes), (-1.0, mode.takes)):
                for carrier in lines.keys() & self._spare_mw.keys():
                    flow_mw = _flow_mw(lines[carrier], load_mw, running)
                    self._spare_mw[carrier] += sign * flow_mw
                    if carrier is Carrier.POWER and sign > 0:
                        self._power_made_mw += flow_mw

    def _load_for(self, mode: Mode, running: Floats, output_mw: Floats) -> Floats:
        line = mode.makes[measured_carrier(mode.unit.record)]
        slope = self._by_step(line.slope)
        # A mode whose power is the same at any load, as with supplementary firing, is taken at its least.
        at_least = running * mode.least.value + np.zeros(len(slope))
        beyond_intercept_mw = output_mw - line.intercept.value * running
        return np.asarray(np.divide(beyond_intercept_mw, slope, out=at_least, where=np.abs(slope) > _FLAT_SLOPE))

    def _cost_of(self, mode: Mode, counts: Floats, output_mw: Floats) -> Floats:
        """A penalty for giving the output with each number of units on (rows), in each step (columns)."""
        workings, item = self._workings, mode.unit
        least_mw, most_mw = (counts * self._output_at(mode, load) for load in (mode.least, mode.most))
        breach_mw = (np.maximum(least_mw - output_mw, output_mw - most_mw) - _NOTHING_MW).clip(0.0)
        # A unit that gives any output is on, however far below its minimum load that is.
        breach_mw[0] = np.where(output_mw > _NOTHING_MW, np.inf, 0.0)
        running = counts * (item.kept_size or 1.0)
        load_mw, series = self._load_for(mode, running, output_mw), workings.steps.series
        an_hour = counts * (self._by_step(workings.units.value(item, "maintenance_an_hour")) + _NOTHING_MW)
        for line, price in (
            (mode.takes.get(Carrier.FUEL), workings.price_of_fuel(item)),
            (mode.takes.get(Carrier.POWER), series(Price.IMPORT)),
            (mode.makes.get(Carrier.POWER), -series(Price.EXPORT)),
        ):
            if line:
                an_hour = an_hour + _flow_mw(line, load_mw, running) * price.value * (counts > 0)
        misfit_mw = self._misfit_mw(mode, load_mw, running)
        return np.asarray(
            an_hour * self._timeline.hours + _COST_OF_A_MISFIT_A_MW * misfit_mw + _COST_OF_A_BREACH_A_MW * breach_mw
        )

    def _misfit_mw(self, mode: Mode, load_mw: Floats, running: Floats) -> Floats:
        """How far the fuel and the heat would be from their meters.

        A sized type has no misfit, because its meters cover all its copies together.
        """
        misfit_mw = np.zeros(len(self._timeline))
        meters = {"metered_fuel_mw": mode.takes.get(Carrier.FUEL), "measured_heat_mw": mode.makes.get(Carrier.HEAT)}
        for name, line in meters.items():
            if line and getattr(mode.unit.record, name) is not None and not mode.unit.record.is_sized:
                metered_mw = self._workings.units.value(mode.unit, name).value
                misfit_mw = misfit_mw + np.abs(_flow_mw(line, load_mw, running) - metered_mw)
        return misfit_mw.round(_MISFIT_DECIMALS)

    def _add_stores(self) -> None:
        """Metered stores come first, so that a store with no meter can take up what is left."""
        workings = self._workings
        storages = [each for each in workings.storages if each.store.kept]
        for storage in sorted(storages, key=lambda each: each.store.record.measured_output_mw is None):
            item, carrier = storage.store, storage.store.record.carrier
            capacity_mwh = item.kept_size or item.kept * (item.record.rating or 0.0)
            if item.record.measured_output_mw is None:
                charging_mw = flows_taking_up(workings, storage, capacity_mwh, self._spare_mw[carrier])
            else:
                all_mwh = sum(each.store.kept_size for each in storages if each.store.record is item.record)
                share = item.kept_size / all_mwh if all_mwh else 1.0
                charging_mw = -self._by_step(workings.stores.value(item, "measured_output_mw")) * share
            self._spare_mw[carrier] -= charging_mw
            self.decisions[Decided.CHARGE, item.number] = charging_mw.clip(0.0)
            self.decisions[Decided.DISCHARGE, item.number] = (-charging_mw).clip(0.0)
            self.decisions[Decided.OPENING, item.number] = opening_levels(workings, storage, capacity_mwh, charging_mw)

    def _add_heat_outlets(self) -> None:
        """Dump spare heat and leave a shortfall unserved, where the study allows. The rest stays as an imbalance."""
        steps, settings, spare_mw = self._workings.steps, self._workings.case.settings, self._spare_mw[Carrier.HEAT]
        if settings.dumping:
            self.decisions[Decided.DUMPED, 0] = spare_mw.clip(0.0)
        if settings.unserved_price is not None:
            short_mw = (-spare_mw).clip(0.0) / steps.with_losses.value
            self.decisions[Decided.UNSERVED, 0] = np.minimum(short_mw, steps.series(HEAT_DEMAND).value)

    def _add_trades(self) -> None:
        """Spare power goes to the market that pays more, as far as that market takes it."""
        series, spare_mw = self._workings.steps.series, self._spare_mw[Carrier.POWER]
        to_sell_mw = spare_mw.clip(0.0)
        if series(Price.IMPORT) and spare_mw.min() < 0:
            self.decisions[Decided.IMPORT, 0] = (-spare_mw).clip(0.0)
        if series(Price.SECOND_MARKET) and to_sell_mw.any():
            cap = self._workings.cap("second_market_cap_mw")
            most_mw = np.minimum(self._power_made_mw, np.inf if cap is None else cap.value)
            pays_more = series(Price.SECOND_MARKET).value > series(Price.EXPORT).value if series(Price.EXPORT) else True
            self.decisions[Decided.SECOND_MARKET, 0] = np.minimum(to_sell_mw, most_mw) * pays_more
            to_sell_mw = to_sell_mw - self.decisions[Decided.SECOND_MARKET, 0]
        if series(Price.EXPORT) and to_sell_mw.any():
            self.decisions[Decided.EXPORT, 0] = to_sell_mw


def _flow_mw(line: Line, load_mw: Floats, running: Floats) -> Floats:
    return np.asarray(line.slope.value * load_mw + line.intercept.value * running)


def _cheapest_counts(costs: Floats, start_cost: float, workings: Workings) -> np.ndarray:
    """The number of units on in each step, from the cost of each number in each step: a shortest path."""
    if not start_cost or len(costs) <= 2:
        return np.asarray(costs.argmin(axis=0))
    timeline, counts = workings.case.timeline, np.arange(len(costs))
    starting = start_cost * (counts[:, None] - counts).clip(0)
    on = np.zeros(len(timeline), dtype=int)
    for first, last in zip(timeline.first, timeline.last, strict=True):
        steps, paths = np.arange(first, last + 1), []
        # A series begins with every unit off. A typical day begins as it ends, so each such number is tried.
        for opening in counts if timeline.wraps else counts[:1]:
            so_far, came_from = np.where(counts == opening, 0.0, np.inf), []
            for step in steps:
                ways = so_far + starting
                came_from.append(ways.argmin(axis=1))
                so_far = ways.min(axis=1) + costs[:, step]
            path = [opening if timeline.wraps else so_far.argmin()]
            for before in reversed(came_from[1:]):
                path.append(before[path[-1]])
            paths.append((so_far[path[0]], path[::-1]))
        on[steps] = min(paths)[1]
    return on
