"""Reads the dynamic program's figures from the one program, and writes its answer back as the program's values.

The dynamic program holds the heat balance, the trade in power, the StepLimits and one heat store. Every
other shared row is priced at its dual in the relaxed schedule, and every other flow stays as it is there. So its answer
is only a proposal.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ecs_core.case.technologies import Carrier
from ecs_core.case.timeline import Floats, Ints
from ecs_core.model.program import (
    CHARGE_WITHIN_SUPPLY,
    NONE,
    SALES_WITHIN_GENERATION,
    Program,
    StoreColumns,
    UnitColumns,
)
from ecs_core.solve.commitment.dynamic_program import Found, Site, Slots, Tank, commit
from ecs_core.solve.commitment.patterns import Heater, Switching, heater_of, patterns_of
from ecs_core.solve.commitment.step_limits import StepLimits
from ecs_core.workings.decisions import Decided

# The buckets span this many hours of the largest committed unit, on each side of the relaxed level.
_BAND_H = 16
# Straying from the buckets costs this share of the usual price of heat, or a seasonal store could drift far off.
_STRAY_SHARE = 0.2
_FEW_PATTERNS = 12
# Each pair is a number of buckets and of labels: the first for a plant with few patterns, the second for one with many.
_THOROUGH, _ROUGH = ((32, 256), (16, 128)), ((12, 96), (8, 56))
_NO_LOAD_MW = 1e-7
# To be on in barred hours costs as much as missing this many MW of heat.
_BARRED_MW = 100


@dataclass(frozen=True, eq=False)
class Proposal:
    """A schedule that is not yet checked. `cost` includes the priced rows, so it serves only to compare plants."""

    values: Floats
    cost: float
    work: int
    # In each step, the heat that is missing where none may be.
    short_mw: Floats
    spilt_mw: Floats


class Proposer:
    """Proposes unit commitments. It is made from one relaxed schedule, and serves any plant near that schedule's."""

    def __init__(self, program: Program, costs: Floats, relaxed: Floats, duals: Floats, breach_price: float) -> None:
        """`duals` are of the program's rows, and `breach_price` is that of missing one MW in one step."""
        self._program, self._relaxed, self._breach_price = program, relaxed, breach_price
        self._columns_of, self._duals = program.periods[0].columns_of, duals
        is_priced = (program.row_owner == NONE) | (program.row_step == NONE)
        self._limits = StepLimits(program, relaxed)
        is_priced[self._limits.held_rows] = False
        is_priced &= ~program.is_of_family(SALES_WITHIN_GENERATION, CHARGE_WITHIN_SUPPLY)
        self._rows = {carrier: program.balance_rows.get(carrier) for carrier in (Carrier.HEAT, Carrier.POWER)}
        for rows in self._rows.values():
            is_priced[rows if rows is not None else []] = False
        self._costs = costs - (duals * is_priced) @ program.matrix
        self._heat, self._power = (self._made_by_each_column(rows) for rows in self._rows.values())
        self.usual_heat_price = float(np.median(np.abs(duals[program.heat_rows])))
        self._level_rows = program.is_of_family("store level")
        self._matrices = {carrier: program.matrix[rows] for carrier, rows in self._rows.items() if rows is not None}
        self._stores = [store for store in program.stores if store.balance == Carrier.HEAT]

    def _made_by_each_column(self, rows: Ints | None) -> Floats:
        matrix = self._program.matrix
        return np.zeros(matrix.shape[1]) if rows is None else np.asarray(matrix[rows].sum(axis=0))

    def propose(self, plant: Floats, is_rough: bool = False, short_price: float | None = None) -> Proposal | None:
        """Commit the units of `plant`, of which only the columns of the whole year are read.

        Returns None if the plant has no heat unit, has too many patterns, or commits a unit of another kind.
        """
        program = self._program
        built = [unit for unit in program.units if plant[unit.count_column] > 0.5]
        built = [unit for unit in built if unit.size_column is None or plant[unit.size_column] > _NO_LOAD_MW]
        heat_units = [unit for unit in built if unit.record.technology.makes is Carrier.HEAT]
        if any(unit.modes[0].on is not None for unit in built if unit not in heat_units):
            return None
        heaters = [heater_of(unit, plant, self._has_on_costs(unit)) for unit in heat_units]
        if not heaters or (patterns := patterns_of(heaters, program)) is None:
            return None
        start_costs = [self._costs[each.unit.starts[0]] for each in heaters if each.unit.starts is not None]
        values, store = self._held(plant, built, heat_units)
        site = self._site(values, self._breach_price if short_price is None else short_price)
        tank = self._tank(store, plant, heaters)
        for_few, for_many = _ROUGH if is_rough else _THOROUGH
        buckets, labels = for_many if len(patterns.machines_on) > _FEW_PATTERNS else for_few
        found = commit(
            self._slots(heaters),
            patterns._replace(start_cost=np.array(start_costs, float)),
            site,
            tank,
            buckets,
            labels,
        )
        cost = float(self._costs @ values) + found.cost
        self._write_units(values, heaters, found)
        if store:
            _write_store(values, store, tank, found)
        short_mw, spilt_mw = self._write_balances(values, found, site)
        return Proposal(values, cost, found.work, short_mw, spilt_mw)

    def _has_on_costs(self, unit: UnitColumns) -> bool:
        columns = [each for each in (unit.modes[0].on, unit.size_on) if each is not None]
        return any(self._costs[each].any() or self._power[each].any() for each in columns)

    def _held(
        self, plant: Floats, built: Sequence[UnitColumns], heat_units: Sequence[UnitColumns]
    ) -> tuple[Floats, StoreColumns | None]:
        """The values that the dynamic program leaves fixed, and the one store that it moves: the busiest heat store."""
        program, relaxed = self._program, self._relaxed
        values = np.where(program.column_step == NONE, plant, 0.0)
        for unit in (unit for unit in built if unit not in heat_units):
            amount = unit.count_column if unit.size_column is None else unit.size_column
            values[unit.modes[0].load] = np.minimum(relaxed[unit.modes[0].load], unit.modes[0].most * plant[amount])
        present = [store for store in self._stores if store.capacity.at(plant)[0] > _NO_LOAD_MW]
        chosen = max(present, key=lambda store: relaxed[store.discharge].sum(), default=None)
        for store in (store for store in program.stores if store is not chosen):
            for columns in (store.level, store.charge, store.discharge):
                values[columns] = relaxed[columns] * self._growth(store, plant)
        return values, chosen

    def _growth(self, store: StoreColumns, plant: Floats) -> float:
        before = store.capacity.at(self._relaxed)[0]
        return float(store.capacity.at(plant)[0] / before) if before > _NO_LOAD_MW else 0.0

    def _slots(self, heaters: Sequence[Heater]) -> Slots:
        columns = []
        for heater in heaters:
            for mode in heater.unit.modes:
                is_barred = self._program.upper[mode.load] <= 0
                least_mw = mode.least * heater.size_mw * (heater.switching is not Switching.FREE) * ~is_barred
                together = 1 if heater.switching is Switching.EACH else heater.count
                most_mw = np.maximum(mode.most * heater.size_mw * together * ~is_barred, least_mw)
                on_cost = is_barred * (heater.switching is not Switching.FREE) * _BARRED_MW * self._breach_price
                on_power = np.zeros(len(is_barred))
                for on, amount in ((mode.on, 1.0), (heater.unit.size_on, heater.size_mw)):
                    if on is not None and heater.switching is Switching.EACH:
                        on_cost, on_power = on_cost + self._costs[on] * amount, on_power - self._power[on] * amount
                load_cost, load_power = self._costs[mode.load], -self._power[mode.load]
                cap_mw = self._limits.most_of(mode.load)
                columns.append((least_mw, most_mw, load_cost, on_cost, load_power, on_power, cap_mw))
        return Slots(*(np.ascontiguousarray(np.array(each, float).T) for each in zip(*columns, strict=True)))

    def _price(self, decided: Decided, otherwise: float) -> Floats:
        columns = self._columns_of.get((decided, 0))
        return np.full(len(self._program.timeline), otherwise) if columns is None else self._costs[columns]

    def _left_to_meet(self, carrier: Carrier, values: Floats) -> Floats:
        program, rows = self._program, self._rows[carrier]
        return (
            np.zeros(len(program.timeline))
            if rows is None
            else program.row_upper[rows] - self._matrices[carrier] @ values
        )

    def _site(self, values: Floats, short_price: float) -> Site:
        program, breach = self._program, self._breach_price
        sell, second = -self._price(Decided.EXPORT, breach), self._columns_of.get((Decided.SECOND_MARKET, 0))
        unserved = self._columns_of.get((Decided.UNSERVED, 0))
        return Site(
            heat_mw=self._left_to_meet(Carrier.HEAT, values),
            power_mw=self._left_to_meet(Carrier.POWER, values),
            buy=self._price(Decided.IMPORT, breach),
            sell=sell,
            premium=(-self._price(Decided.SECOND_MARKET, np.inf) - sell).clip(0.0),
            premium_mw=np.zeros(len(sell)) if second is None else program.upper[second],
            most_import_mw=self._limits.most_import_mw,
            short_price=self._price(Decided.UNSERVED, short_price)
            / (1.0 if unserved is None else self._heat[unserved]),
            spill_price=self._price(Decided.DUMPED, breach),
            begins_day=program.timeline.day_begins == np.arange(len(sell)),
            breach_price=breach,
        )

    def _tank(self, store: StoreColumns | None, plant: Floats, heaters: Sequence[Heater]) -> Tank:
        program, steps = self._program, len(self._program.timeline)
        nothing = np.zeros(steps)
        if store is None:
            return _no_tank(steps)
        lowest, highest = (
            store.lowest.at(plant) + nothing,
            np.minimum(store.highest.at(plant), program.upper[store.level]),
        )
        guide = np.clip(self._relaxed[store.level] * self._growth(store, plant), lowest, highest)
        opening = guide[-1] if store.opening is None else store.opening.at(plant)[0]
        if store.closes:
            guide[-1] = opening
        committed = [each for each in heaters if each.switching is not Switching.FREE] or heaters
        largest_mw = max(float(np.max(each.unit.modes[0].most)) * each.size_mw for each in committed)
        # Stored heat is worth what the next step's own row would pay for it.
        level_rows = np.flatnonzero(self._level_rows & (program.row_owner == store.owner))
        worth = -np.roll(self._duals[level_rows] * store.retained, -1)
        return Tank(
            retained=store.retained + nothing,
            gain_in=store.gain_in + nothing,
            gain_out=store.gain_out + nothing,
            loss=store.loss.at(plant) + nothing,
            lowest=lowest,
            highest=highest,
            fastest_mw=np.min(
                [np.full(steps, np.inf), *(limit.at(plant) + nothing for limit in store.fastest)], axis=0
            ),
            guide=guide,
            worth=worth,
            opening=float(opening),
            closing_price=2.0 * float(np.abs(worth).mean()) if store.closes else 0.0,
            band_mwh=_BAND_H * largest_mw,
            stray_price=_STRAY_SHARE * self.usual_heat_price,
        )

    def _write_units(self, values: Floats, heaters: Sequence[Heater], found: Found) -> None:
        slots = iter(range(found.load_mw.shape[1]))
        for heater in heaters:
            unit, all_on = heater.unit, np.zeros(len(found.level_mwh))
            for mode in unit.modes:
                slot = next(slots)
                values[mode.load] = load_mw = found.load_mw[:, slot]
                if mode.on is None:
                    continue
                on = found.machines_on[:, slot]
                if heater.switching is not Switching.EACH:
                    # More are left on than the load needs, where that costs nothing, to leave the dispatch room.
                    needed = np.ceil(load_mw / np.maximum(mode.most * heater.size_mw, _NO_LOAD_MW) - 1e-7)
                    could = np.floor(load_mw / np.maximum(mode.least * heater.size_mw, _NO_LOAD_MW) + 1e-7)
                    on = np.minimum(np.maximum(needed, could), heater.count) * (load_mw > _NO_LOAD_MW)
                    on = np.where(mode.least.any(), on, heater.count * (self._program.upper[mode.on] > 0))
                values[mode.on] = on
                all_on += on
            if unit.starts is not None:
                values[unit.starts] = np.diff(all_on, prepend=0.0).clip(0.0)
            if unit.size_on is not None:
                values[unit.size_on] = all_on * heater.size_mw

    def _write_balances(self, values: Floats, found: Found, site: Site) -> tuple[Floats, Floats]:
        """Returns the heat that is missing, and that is spare, where the program has no variable for it."""
        power_mw = self._left_to_meet(Carrier.POWER, values)
        second_mw = np.minimum((-power_mw).clip(0.0), site.premium_mw) * (site.premium > 0)
        short_mw, spare_mw = (np.where(each > _NO_LOAD_MW, each, 0.0) for each in (-found.spare_mw, found.spare_mw))
        for decided, flow_mw in (
            (Decided.IMPORT, power_mw.clip(0.0)),
            (Decided.SECOND_MARKET, second_mw),
            (Decided.EXPORT, (-power_mw).clip(0.0) - second_mw),
        ):
            if (columns := self._columns_of.get((decided, 0))) is not None:
                values[columns] = flow_mw
        return self._write_outlet(values, Decided.UNSERVED, short_mw), self._write_outlet(
            values, Decided.DUMPED, spare_mw
        )

    def _write_outlet(self, values: Floats, outlet: Decided, heat_mw: Floats) -> Floats:
        """Give this heat to the outlet's variable, if the program has one, and return the heat that is left."""
        if (columns := self._columns_of.get((outlet, 0))) is None:
            return heat_mw
        values[columns] = heat_mw / np.abs(self._heat[columns])
        return np.zeros(len(heat_mw))


def _no_tank(steps: int) -> Tank:
    """A tank that holds nothing, so that the dynamic program needs no case of its own for a plant with no store."""
    nothing, ones = np.zeros(steps), np.ones(steps)
    return Tank(
        retained=ones,
        gain_in=ones,
        gain_out=ones,
        loss=nothing,
        lowest=nothing,
        highest=nothing,
        fastest_mw=nothing,
        guide=nothing,
        worth=ones,
        opening=0.0,
        closing_price=0.0,
        band_mwh=0.0,
        stray_price=0.0,
    )


def _write_store(values: Floats, store: StoreColumns, tank: Tank, found: Found) -> None:
    before = np.append(tank.opening, found.level_mwh[:-1])
    change_mwh = found.level_mwh - tank.retained * before + tank.loss
    values[store.level] = found.level_mwh
    values[store.charge] = change_mwh.clip(0.0) / tank.gain_in
    values[store.discharge] = (-change_mwh).clip(0.0) / tank.gain_out
