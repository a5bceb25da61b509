"""One year of supplying the heat, in the same terms whether a network or each building's own plant does it."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass

from ecs_core.accounts.accounts import Accounts
from ecs_core.accounts.totals import g_a_kwh
from ecs_core.case import series as names
from ecs_core.case.markets import Price
from ecs_core.case.technologies import Carrier
from ecs_core.formulas import functions as fn
from ecs_core.formulas.terms import ONE, ZERO, Term
from ecs_core.workings import ledger
from ecs_core.workings.base_case import OwnSupply
from ecs_core.workings.ledger import Account, Weights
from ecs_core.workings.workings import Workings


@dataclass(frozen=True)
class Burnt:
    """The fuel that one user burns. `row` is the fuel's row, and `uncaptured` is the share of its CO2 given off."""

    row: int
    mwh: Term
    flow_mw: Term
    # This names the unit, or the kind of own supply, that burns it.
    name: str
    uncaptured: Term = ONE


@dataclass(frozen=True)
class SupplyYear:
    name: str
    workings: Workings
    amounts: Mapping[Account, Term]
    total_cost: Term
    capital_charge: Term
    heat_mwh: Term
    fuel_mwh: Term
    burnt: tuple[Burnt, ...]
    # These are the flows of power in MW, each under the price at which it is traded.
    traded: Mapping[Price, Term]
    peak_import_mw: Term
    # Only a network has the accounts of a plant.
    plant: Accounts | None = None

    def weighted(self, weights: Weights) -> Term:
        return ledger.weighted(weights, self.amounts)

    @property
    def heat_co2_g_a_kwh(self) -> Term:
        if self.plant:
            return self.plant.totals.heat_co2
        return g_a_kwh(self.workings, self.weighted(self.workings.carbon), self.heat_mwh)


def of_plant(name: str, accounts: Accounts, bears_sunk_charge: bool = True) -> SupplyYear:
    workings, totals, schedule = accounts.workings, accounts.totals, accounts.schedule
    sunk = ZERO if bears_sunk_charge else totals.accounts[Account.SUNK]
    fuel_mwh, captured = accounts.unit_years.taken[Carrier.FUEL], workings.units.number("captured")
    burnt = tuple(
        Burnt(
            row, fuel_mwh[run.unit.row], flow, f"{run.unit.name} of {name.lower()}", ONE - captured.given(run.unit.row)
        )
        for run in schedule.units
        if (flow := run.takes.get(Carrier.FUEL)) and (row := workings.fuel_row(run.unit.record.fuel)) >= 0
    )
    traded = {
        Price.IMPORT: schedule.imported,
        Price.EXPORT: schedule.exported,
        Price.SECOND_MARKET: schedule.second_market,
        Price.CUSTOMER: workings.steps.series(names.CUSTOMER_DEMAND),
    }
    return SupplyYear(
        name,
        workings,
        totals.accounts,
        totals.total_cost - sunk,
        totals.capital_charge - sunk,
        totals.heat_served,
        totals.fuel,
        burnt,
        traded,
        fn.highest(schedule.imported),
        accounts,
    )


def of_own_supply(own: OwnSupply, workings: Workings) -> SupplyYear:
    return SupplyYear(
        own.kind.value,
        workings,
        own.accounts,
        own.cost,
        own.capital_charge,
        own.heat_mwh,
        own.fuel_mwh,
        (Burnt(own.fuel.row, own.fuel_mwh, own.fuel_mw, own.kind.lower()),) if own.fuel else (),
        {Price.IMPORT: own.imported, Price.CUSTOMER: workings.steps.series(names.CUSTOMER_DEMAND)},
        own.peak_import_mw,
    )
