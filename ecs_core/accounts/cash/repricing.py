"""A design's year at the prices of later years. The schedule stays, so each account moves by quantity x price rise."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from functools import partial

import numpy as np

from ecs_core.accounts.accounts import Accounts
from ecs_core.accounts.cash.span import Span
from ecs_core.accounts.cash.supply import SupplyYear
from ecs_core.accounts.running import heat_taken
from ecs_core.case.case import Case
from ecs_core.case.markets import Price
from ecs_core.case.series import GRID_CARBON, HEAT_DEMAND
from ecs_core.case.timeline import Floats
from ecs_core.formulas.tables import Figure
from ecs_core.formulas.terms import ONE, ZERO, Term
from ecs_core.workings import ledger
from ecs_core.workings.ledger import Account
from ecs_core.workings.workings import Workings

_NOTE = (
    "From the Years sheet, on straight lines between the years given. Year 0 holds what the plant was designed for. "
    "A price that varies within the year is weighted by what is traded at it."
)
_ACCOUNT_OF = {
    Price.IMPORT: Account.IMPORTS,
    Price.EXPORT: Account.EXPORTS,
    Price.SECOND_MARKET: Account.SECOND_MARKET,
    Price.CUSTOMER: Account.CUSTOMER_POWER,
}
Moves = Iterator[tuple[Account, Term]]


class Repricing:
    """Moves the accounts with the prices on the Years sheet. `table` has a column for each price that changes."""

    def __init__(self, workings: Workings, span: Span) -> None:
        self._workings, self._case = workings, workings.case
        future = workings.case.future
        self.table = span.new_table(f"Prices by year: {future.name}" if future else "Prices by year", _NOTE)
        self._columns: dict[str, Figure] = {}

    @property
    def is_used(self) -> bool:
        return bool(self._columns)

    def amounts(self, supply: SupplyYear) -> dict[Account, Term]:
        """The amount of each account. One that a price moves becomes a column, with a row for each year."""
        amounts = dict(supply.amounts)
        if not self._case.priced_years:
            return amounts
        moves = [
            *self._of_fuel(supply),
            *self._of_power(supply),
            *(self._of_network(supply.plant) if supply.plant else ()),
        ]
        for account, move in moves:
            amounts[account] = amounts.get(account, ZERO) + move
        price = self._workings.settings.number("carbon_price") + self._rise_of_setting("carbon_price", "¤/t")
        amounts[Account.CARBON_PRICE] = ledger.weighted(self._workings.priced_carbon, amounts) * price
        return amounts

    def grid_co2_move(self, what: str, flow_mw: Term) -> Term:
        return self._move_of_flow(f"Grid carbon, {what}", "t/MWh", flow_mw, _grid_carbon)

    def _rise(self, label: str, unit: str, price: Callable[[Case], float]) -> Term:
        """How far each year's price lies above that of the design."""
        if label not in self._columns:
            prices = np.array([price(case) for case in (self._case, *self._case.priced_years)])
            if np.allclose(prices, prices[0], rtol=1e-12, atol=0):
                return ZERO
            self._columns[label] = self.table.input(label, unit, prices, ["Years"])
        return self._columns[label] - self._columns[label][0]

    def _rise_of_setting(self, name: str, unit: str) -> Term:
        return self._rise(self._case.settings.label(name), unit, lambda case: getattr(case.settings, name))

    def _rise_of_fuel(self, row: int, name: str, unit: str) -> Term:
        fuel = self._case.fuels[row]
        label = f"{fuel.name}: {fuel.label(name)}"
        return self._rise(label, unit, lambda case: getattr(case.fuels[row], name) / fuel.mwh_each)

    def _varies(self, prices: Callable[[Case], Floats]) -> bool:
        return any(np.ptp(prices(case)) for case in (self._case, *self._case.priced_years))

    def _move_of_flow(
        self, label: str, unit: str, flow_mw: Term, prices: Callable[[Case], Floats], yearly_mwh: Term = ZERO
    ) -> Term:
        mwh = flow_mw.value * self._case.timeline.hours_a_year
        if not mwh.any():
            return ZERO
        rise = self._rise(label, unit, lambda case: float((mwh * prices(case)).sum() / mwh.sum()))
        return (yearly_mwh or self._workings.steps.annual(flow_mw)) * rise

    def _of_fuel(self, supply: SupplyYear) -> Moves:
        for burnt in supply.burnt:
            prices = partial(_fuel_price, burnt.row)
            label = f"{self._case.fuels[burnt.row].name}: Price"
            if self._varies(prices):
                label += f", for {burnt.name}"
            yield Account.FUEL, self._move_of_flow(label, "¤/MWh", burnt.flow_mw, prices, burnt.mwh)
            yield Account.FUEL_CO2, burnt.mwh * burnt.uncaptured * self._rise_of_fuel(burnt.row, "co2", "t/MWh")

    def _of_power(self, supply: SupplyYear) -> Moves:
        who = supply.name.lower()
        for price, flow in supply.traded.items():
            yield _ACCOUNT_OF[price], self._move_of_flow(f"{price}, {who}", "¤/MWh", flow, partial(_series, price))
        yield Account.PEAK_CHARGE, supply.peak_import_mw * self._rise_of_setting("peak_import_charge", "¤/MW/year")
        yield Account.IMPORT_CO2, self.grid_co2_move(f"imports of {who}", supply.traded[Price.IMPORT])
        if supply.plant:
            yield Account.GRID_CREDIT, self.grid_co2_move(f"exports of {who}", supply.plant.schedule.sold)

    def _of_network(self, plant: Accounts) -> Moves:
        workings, steps, customers = plant.workings, plant.workings.steps, self._case.customers
        if chp_mwh := steps.annual(plant.schedule.chp_exports):
            yield Account.CHP_CREDIT, chp_mwh * self._rise_of_fuel(workings.credited_fuel_row, "co2", "t/MWh")
        yield Account.NETWORK_UPKEEP, self._rise_of_setting("network_upkeep", "¤/year")
        if pumping_mw := workings.network.pumping_mw:
            pumped = self._move_of_flow("Import price, all year", "¤/MWh", ONE, partial(_series, Price.IMPORT))
            yield Account.NETWORK_UPKEEP, pumping_mw * pumped
        for run in plant.schedule.units:
            unit, kind = run.unit.record, run.unit.record.technology
            number = [each.name for each in self._case.units].index(unit.name)
            for account, name, flow_mw in (
                (Account.BOUGHT_HEAT, "heat_price", heat_taken(run) if kind.gathers_heat else ZERO),
                (Account.BOUGHT_HEAT, "source_price", heat_taken(run) if kind.is_heat_pump else ZERO),
                (Account.INCENTIVES, "incentive", run.makes[kind.makes]),
                (Account.VARIABLE_MAINTENANCE, "variable_maintenance", run.makes[kind.product]),
            ):
                prices = partial(_unit_price, number, name)
                label = f"{run.unit.name if self._varies(prices) else unit.name}: {unit.label(name)}"
                yield account, self._move_of_flow(label, "¤/MWh", flow_mw, prices)

        def heat_price(case: Case) -> Floats:
            prices = (
                now.share * case.by_step(then, "price") for now, then in zip(customers, case.customers, strict=True)
            )
            return sum(prices, np.zeros(len(case.timeline)))

        def standing_charges(case: Case) -> float:
            return sum(now.paying * then.standing_charge for now, then in zip(customers, case.customers, strict=True))

        served_mw, served_mwh = steps.series(HEAT_DEMAND) - plant.schedule.unserved, plant.totals.heat_served
        yield Account.HEAT_SALES, self._move_of_flow("Mean heat price", "¤/MWh", served_mw, heat_price, served_mwh)
        yield Account.STANDING_CHARGES, self._rise("Standing charges", "¤/year", standing_charges)


def _series(name: str, case: Case) -> Floats:
    return case.price(name)


def _grid_carbon(case: Case) -> Floats:
    return case.series[GRID_CARBON].values if GRID_CARBON in case.series else case.by_step(case.settings, "grid_carbon")


def _fuel_price(row: int, case: Case) -> Floats:
    return case.fuel_price(case.fuels[row])


def _unit_price(number: int, name: str, case: Case) -> Floats:
    return case.by_step(case.units[number], name)
