"""What is bought, and what owning it costs."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ecs_core.case.plant import Asset
from ecs_core.case.timeline import Floats
from ecs_core.model.builder import Builder
from ecs_core.model.linear import Linear, linear
from ecs_core.model.program import BigM
from ecs_core.model.sizing import size_bound
from ecs_core.preprocess.installed import by_hand
from ecs_core.workings.decisions import Decided
from ecs_core.workings.fleet import Fleet, Item
from ecs_core.workings.ledger import Account

# A size below a watt is rounding error.
NO_SIZE = 1e-6


@dataclass(frozen=True)
class PlantVariables:
    count: Linear
    capacity: Linear
    # The count of a catalogue item, or the size of a sized one: what a mode's figures are multiplied by.
    amount: Linear


Purchases = dict[int, PlantVariables]


def add_purchases(builder: Builder, fleet: Fleet[Asset], widening: float, shared: Purchases | None = None) -> Purchases:
    """least <= count <= most, and capacity = count x rating or the size. Simulation has kept = most.

    Items that can be neither bought nor kept get no variables, here or anywhere. Each future after the first
    has the `shared` purchases of the first.
    """
    purchases: Purchases = {}
    for item in fleet.items:
        if not item.most:
            continue
        if shared is not None:
            purchases[item.number] = _shared(builder, fleet, item, shared[item.number])
            continue
        key = (Decided.COUNT, item.number)
        count = builder.variable(lower=item.least, upper=item.most, integer=True, owner=item.number, key=key)
        if item.record.is_sized:
            size = _add_size(builder, fleet, item, count, widening)
            purchases[item.number] = PlantVariables(count, size, size)
            earlier = fleet.items[item.row - 1]
            follows_a_like_copy = item.row > 0 and earlier.record is item.record and not earlier.kept
            if follows_a_like_copy and (builder.shares_plant or len(builder.periods) == 1):
                # Like copies are ordered by size to break their symmetry, or the solver would try each order in turn.
                builder.at_most("order of copies", size, purchases[earlier.number].capacity)
        else:
            purchases[item.number] = PlantVariables(count, count * fleet.rating[item.row], count)
        _post_ownership(builder, fleet, item, purchases[item.number])
    return purchases


def _shared(builder: Builder, fleet: Fleet[Asset], item: Item[Asset], bought: PlantVariables) -> PlantVariables:
    builder.name((Decided.COUNT, item.number), bought.count)
    if item.record.is_sized:
        builder.name((Decided.SIZE, item.number), bought.capacity)
        # A limit that is a share of the peak differs from one future to another.
        if np.isfinite(limit := fleet.size_limit(item)):
            builder.at_most("greatest size", bought.capacity, limit, owner=item.number)
    _post_ownership(builder, fleet, item, bought)
    return bought


def _add_size(builder: Builder, fleet: Fleet[Asset], item: Item[Asset], count: Linear, widening: float) -> Linear:
    """least size x count <= size <= bound x count."""
    bound, is_big_m = _bound_in_any_year(builder, fleet, item, widening)
    upper = fleet.size_limit(item) if is_big_m else bound
    key = (Decided.SIZE, item.number)
    size = builder.variable(lower=item.kept_size, upper=upper, implied=bound, owner=item.number, key=key)
    if item.kept:
        return size
    builder.at_most("least size", count * item.record.least_size, size, owner=item.number)
    builder.at_most("greatest size", size, count * bound, owner=item.number, switch=is_big_m)
    builder.after_solving(count, lambda values: count.at(values) * (size.at(values) > NO_SIZE))
    builder.after_solving(size, lambda values: size.at(values) * count.at(values))
    if is_big_m:
        source = item.record.source("greatest_size")
        builder.big_ms.append(BigM(item.name, source, size.columns[0, 0], count.columns[0, 0], bound))
    return size


def _bound_in_any_year(builder: Builder, fleet: Fleet[Asset], item: Item[Asset], widening: float) -> tuple[float, bool]:
    """The greatest `size_bound` of any year: a unit may be bought for a later demand, or in a size given by hand."""
    own = size_bound(builder.workings, fleet, item, widening, builder.is_elastic)
    if item.kept:
        return own
    bounds = [own, *((each.size or 0.0, own[1]) for each in by_hand(builder.workings.case, item.record))]
    for year in builder.periods:
        its_fleet: Fleet[Asset] = year.units if fleet is builder.workings.units else year.stores
        if (twin := its_fleet.twin(item)) and not twin.kept:
            bounds.append(size_bound(year, its_fleet, twin, widening, builder.is_elastic))
    return max(bounds)


def _post_ownership(builder: Builder, fleet: Fleet[Asset], item: Item[Asset], bought: PlantVariables) -> None:
    """capital = count x cost each + capacity x cost per size; its charge, housing and maintenance follow from it."""
    row, housing = item.row, builder.workings.case.settings.housing

    def capital(count: Linear, capacity: Linear) -> Linear:
        return count * fleet.capital_each[row] + capacity * fleet.capital_per_size[row]

    whole = capital(bought.count, bought.capacity)
    paid = capital(linear(item.paid), linear(item.paid * (item.record.rating or item.kept_size)))
    charge = whole * fleet.charge_factor[row]
    builder.post(Account.EQUIPMENT, charge)
    builder.post(Account.HOUSING, charge * housing)
    builder.post(Account.SUNK, paid * fleet.charge_factor[row] * (1 + housing))
    builder.post(Account.OUTLAY, (whole - paid) * (1 + housing))
    maintenance = bought.count * fleet.fixed_maintenance[row] + whole * item.record.maintenance_share
    maintenance += charge * item.record.charge_share + bought.capacity * fleet.maintenance_per_size[row]
    builder.post(Account.FIXED_MAINTENANCE, maintenance)
    builder.post(Account.MANUFACTURE_CO2, bought.capacity * (fleet.number("manufacture_co2")[row] / fleet.years[row]))
    builder.post(Account.AREA, bought.count * fleet.area_each[row] + bought.capacity * item.record.area_per_size)


def add_network(builder: Builder) -> None:
    """Post the network's costs, which are the same whatever the plant."""
    workings = builder.workings
    builder.network_capital.append(linear(workings.network_capital) - builder.unlaid_capital)
    builder.post(Account.NETWORK, workings.network_charge)
    builder.post(Account.NETWORK_UPKEEP, workings.network_upkeep)
    builder.post(Account.LEVELISED_NETWORK, workings.levelised_network)
    if workings.kind.chooses_plant:
        builder.post(Account.OUTLAY, workings.network_capital)
    else:
        builder.post(Account.SUNK, workings.network_charge)


def whole_number_above(values: Floats) -> Floats:
    return np.ceil(values.round(6)).clip(0.0)
