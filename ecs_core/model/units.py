"""Units: their loads, the flows that follow from them, and what those cost."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ecs_core.case.plant import Unit
from ecs_core.case.problems import tidy
from ecs_core.case.technologies import Carrier
from ecs_core.case.timeline import Floats
from ecs_core.formulas.terms import ONE
from ecs_core.model import commitment
from ecs_core.model.builder import Builder
from ecs_core.model.linear import Linear, add_up
from ecs_core.model.program import Reading
from ecs_core.model.purchases import NO_SIZE, PlantVariables, Purchases, whole_number_above
from ecs_core.workings.decisions import Decided
from ecs_core.workings.fleet import Item
from ecs_core.workings.ledger import Account
from ecs_core.workings.lines import Line, Mode


@dataclass(frozen=True)
class UnitFlows:
    unit: Item[Unit]
    makes: dict[Carrier, Linear]
    takes: dict[Carrier, Linear]
    # The heat that a heat pump takes from its source, or a heat-recovery chiller from its cooling.
    from_source: Linear


@dataclass(frozen=True)
class _Running:
    mode: Mode
    load: Linear
    on: Linear
    running: Linear

    def flow(self, line: Line) -> Linear:
        return self.load * line.slope + self.running * line.intercept


def add_unit(builder: Builder, item: Item[Unit], purchases: Purchases) -> UnitFlows:
    """flow = the sum over modes of slope x load + intercept x running; the sum of running <= amount."""
    bought = purchases[item.number]
    modes = builder.workings.modes.of(item)
    modes = {number: mode for number, mode in modes.items() if mode.module is None or mode.module.most}
    on_matters = commitment.on_matters(builder.workings, item, list(modes.values()))
    committed = on_matters or commitment.hours_matter(builder.workings, item) or any(m.least for m in modes.values())
    runs = [_add_mode(builder, number, mode, bought, committed, on_matters) for number, mode in modes.items()]
    if committed:
        if not _is_only_switched(runs[0].mode):
            running = add_up(run.running for run in runs)
            builder.at_most("units on", running, bought.amount, builder.every_step, item.number)
        commitment.add_commitment(builder, item, add_up(run.on for run in runs), bought.count)
    for run in runs:
        if run.mode.module:
            modules = purchases[run.mode.module.number].count
            builder.at_most("modules on", run.on, modules, builder.every_step, item.number)
    first = runs[0].mode
    flows = UnitFlows(
        item,
        {carrier: add_up(run.flow(run.mode.makes[carrier]) for run in runs) for carrier in first.makes},
        {carrier: add_up(run.flow(run.mode.takes[carrier]) for run in runs) for carrier in first.takes},
        add_up(run.flow(run.mode.source) for run in runs if run.mode.source),
    )
    if item.record.ramp:
        _add_ramp(builder, item, runs, bought)
    _post_running(builder, flows)
    return flows


def _add_mode(
    builder: Builder, number: int, mode: Mode, bought: PlantVariables, committed: bool, on_matters: bool
) -> _Running:
    """least x running <= load <= most x running, and nothing runs in barred hours."""
    item, steps = mode.unit, builder.every_step
    allowed = builder.workings.steps.may_run(item.record.barred_hours, item.record.source("barred_hours")).value
    if mode.in_service is not ONE:
        allowed = allowed * (mode.in_service.value > 0) * (mode.most.value >= mode.least.value)
    load = builder.variable(
        steps,
        upper=np.where(allowed, np.inf, 0.0),
        implied=builder.greatest(bought.amount * mode.most),
        owner=item.number,
        key=(Decided.LOAD, number),
    )
    fewest_on = _fewest_on(mode, load, bought)
    if not committed:
        builder.at_most("most load", load, bought.amount * mode.most, steps, item.number)
        builder.readings[Decided.ON, number] = fewest_on
        return _Running(mode, load, bought.count, bought.amount)
    on = builder.variable(steps, upper=item.most * allowed, integer=True, owner=item.number, key=(Decided.ON, number))
    is_only_switched = _is_only_switched(mode)
    if not item.record.is_sized:
        running = on
    elif is_only_switched:
        running = bought.amount
    else:
        running = _add_size_on(builder, item, on, bought)
    builder.at_most("most load", load, running * mode.most, steps, item.number)
    if is_only_switched:
        _add_switch(builder, mode, load, on, bought)
    elif mode.least:
        builder.at_most("least load", running * mode.least, load, steps, item.number)
    if not on_matters:
        builder.after_solving(on, lambda values: np.minimum(on.at(values), fewest_on(values)))
    builder.after_solving(on, lambda values: np.minimum(on.at(values), bought.count.at(values)))
    if item.record.is_sized and not is_only_switched:
        builder.after_solving(running, lambda values: on.at(values) * bought.amount.at(values))
    return _Running(mode, load, on, running)


def _is_only_switched(mode: Mode) -> bool:
    """Whether a sized unit needs no variable for the size that is on. Only intercepts and ramps use that size."""
    return mode.unit.record.is_sized and not (mode.has_intercepts or (mode.unit.record.ramp and mode.least))


def _add_ramp(builder: Builder, item: Item[Unit], runs: Sequence[_Running], bought: PlantVariables) -> None:
    """The load above the minimum rises by at most ramp x hours x running, and falls by that of the step before.

    So a unit can always start at its minimum load, and stop from it (Morales-España, Latorre and Ramos, 2013).
    """
    before, exists = builder.timeline.earlier(1)
    steps, (least_mw, change_mw) = np.flatnonzero(exists), builder.workings.ramp(item)
    running = add_up(run.running for run in runs) if least_mw else bought.amount
    above = add_up(run.load for run in runs) - running * least_mw
    rise = above - above[before]
    for change, allowed in ((rise, running * change_mw), (-rise, running[before] * change_mw)):
        builder.at_most("ramp", (change - allowed)[steps], 0.0, steps, item.number)


def _add_switch(builder: Builder, mode: Mode, load: Linear, on: Linear, bought: PlantVariables) -> None:
    """load <= most x M x on, and least x (size - M x (count - on)) <= load, with M the size's bound."""
    steps, bound, owner = builder.every_step, builder.greatest(bought.amount), mode.unit.number
    builder.at_most("most load when on", load, on * bound * mode.most, steps, owner, switch=True)
    if mode.least:
        size_on = bought.amount - (bought.count - on) * bound
        builder.at_most("least load when on", size_on * mode.least, load, steps, owner, switch=True)


def _fewest_on(mode: Mode, load: Linear, bought: PlantVariables) -> Reading:
    def read(values: Floats) -> Floats:
        each_mw = mode.most.value * (bought.amount.at(values) if mode.unit.record.is_sized else 1.0)
        needed = whole_number_above(load.at(values) / np.maximum(each_mw, NO_SIZE))
        return np.asarray(np.minimum(np.maximum(needed, load.at(values) > 1e-8), bought.count.at(values)))

    return read


def _add_size_on(builder: Builder, item: Item[Unit], on: Linear, bought: PlantVariables) -> Linear:
    """running = size x on, as running <= M x on and size - running <= M x (count - on), with M the size's bound."""
    steps, bound = builder.every_step, builder.greatest(bought.amount)
    running = builder.variable(steps, implied=bound, owner=item.number, key=(Decided.SIZE_ON, item.number))
    builder.at_most("size on", running, on * bound, steps, item.number, switch=True)
    builder.at_most("size off", bought.amount - running, (bought.count - on) * bound, steps, item.number, switch=True)
    return running


def add_modules(builder: Builder, purchases: Purchases) -> None:
    """An engine's modules, of all types together, <= its count. That is 0 for an engine that cannot be had."""
    workings = builder.workings
    for engine in workings.units.items:
        if modules := [purchases[each.number].count for each in workings.modes.modules_of(engine) if each.most]:
            engines = purchases[engine.number].count if engine.most else 0.0
            builder.at_most("modules", add_up(modules), engines)


def add_extraction(builder: Builder, unit_flows: Sequence[UnitFlows]) -> None:
    """heat / most heat to power <= the station's power - the power that the heat costs it."""
    by_station: dict[str, list[Linear]] = defaultdict(list)
    for each in unit_flows:
        if (unit := each.unit.record).technology.is_extraction:
            needed = each.makes[Carrier.HEAT] * (1 / (unit.heat_to_power or 1.0)) + each.takes[Carrier.POWER]
            by_station[tidy(unit.engine or "")].append(needed)
    for station, needs in by_station.items():
        made = add_up(each.makes[Carrier.POWER] for each in unit_flows if tidy(each.unit.record.name) == station)
        builder.at_most("steam extraction", add_up(needs), made, builder.every_step)


def _post_running(builder: Builder, flows: UnitFlows) -> None:
    workings, item = builder.workings, flows.unit
    unit, row = item.record, item.row
    for carrier, flow in flows.makes.items():
        builder.makes[workings.homes.balance_of(unit, carrier)].append(flow)
    for carrier, flow in flows.takes.items():
        builder.takes[carrier].append(flow)
    output, product = flows.makes[unit.technology.makes], flows.makes[unit.technology.product]
    if Carrier.FUEL in flows.takes:
        builder.post_hourly(Account.FUEL, flows.takes[Carrier.FUEL] * workings.price_of_fuel(item))
        builder.post_hourly(Account.FUEL_CO2, flows.takes[Carrier.FUEL] * workings.fuel_co2[row])
    taken = output if unit.technology.gathers_heat else flows.from_source
    builder.post_hourly(Account.BOUGHT_HEAT, taken * workings.price_of_heat_taken(item))
    for account, flow, rate in (
        (Account.INCENTIVES, output, "incentive"),
        (Account.VARIABLE_MAINTENANCE, product, "variable_maintenance"),
        (Account.NOX, product, "nox"),
        (Account.PARTICULATES, product, "particulates"),
    ):
        builder.post_hourly(account, flow * workings.units.value(item, rate))
