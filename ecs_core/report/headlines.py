"""The one table of headline figures. Summary, its defined names, the terminal, the JSON and a study's rows read it."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

from ecs_core.accounts.business_case import BusinessCase
from ecs_core.accounts.cash.owner import Owner
from ecs_core.accounts.run_accounts import RunAccounts
from ecs_core.case.settings import CarbonMethod
from ecs_core.formulas.functions import greater, highest
from ecs_core.formulas.terms import ZERO, Term, add_up


@dataclass(frozen=True, eq=False)
class Headline:
    """`of` gives ZERO where the figure does not apply. A kind of run may have its own value: see `RunReport`."""

    label: str
    unit: str
    of: Callable[[RunAccounts], Term] = lambda _: ZERO
    # These are its key under "annual" in the JSON, and the defined name of its cell on Summary. Both are public.
    key: str = ""
    name: str = ""


def method_for_all_co2(run: RunAccounts) -> CarbonMethod:
    """Summary has a row for local CO2, so its other row counts the grid whatever the method."""
    method = run.shown.workings.case.settings.carbon_method
    return CarbonMethod.GRID_CREDIT if method is CarbonMethod.LOCAL else method


def _against_base(run: RunAccounts) -> BusinessCase | None:
    return run.business_case if run.alternatives.chosen else None


def _owner(run: RunAccounts) -> Owner | None:
    return run.business_case.owner if run.business_case else None


def _peak_import(run: RunAccounts) -> Term:
    """The grid connection must carry the highest import of any future."""
    periods = run.periods if run.expectation.rows else [run.shown]
    peaks = [highest(period.schedule.imported) for period in periods if period.schedule.imported]
    return greater(*peaks) if len(peaks) > 1 else add_up(peaks)


def _still_to_pay(run: RunAccounts) -> Term:
    return run.expected.total_cost - run.expected.sunk if run.expected.sunk.value else ZERO


# fmt: off
TOTAL_COST = Headline("Total cost", "¤/year", lambda run: run.expected.total_cost, "total_cost", "ecs_total_cost")
CAPITAL_CHARGE = Headline(
    "   capital charge", "¤/year", lambda run: run.expected.capital_charge, "capital_cost", "ecs_capital_charge")
OPERATING_COST = Headline(
    "   operating cost", "¤/year", lambda run: run.expected.operating_cost, "operating_cost", "ecs_operating_cost")
FUEL = Headline("Fuel", "MWh/year", lambda run: run.expected.fuel, "fuel_mwh", "ecs_fuel")
HEAT_MADE = Headline("Heat made", "MWh/year", lambda run: run.expected.heat, "heat_mwh")
POWER_MADE = Headline("Power made", "MWh/year", lambda run: run.expected.power, "power_mwh")
NET_EXPORT = Headline("Net export", "MWh/year", lambda run: run.expected.sold - run.expected.imported, "net_export_mwh")
CO2 = Headline("CO2", "t/year", lambda run: run.expected.co2, "co2_t")
ALL_CO2 = Headline("CO2", "t/year", lambda run: run.expected.co2_by(method_for_all_co2(run)), name="ecs_carbon")
LOCAL_CO2 = Headline("Local CO2", "t/year", lambda run: run.expected.co2_by(CarbonMethod.LOCAL), "local_co2_t")
FIRST_INVESTMENT = Headline("Investment", "¤", lambda run: run.expected.first_investment, "investment")
UNSERVED = Headline("Heat unserved", "MWh/year", lambda run: run.expected.unserved, "unserved_mwh")
HEAT_CO2 = Headline("CO2 of heat", "g/kWh", lambda run: run.expected.heat_co2, "heat_co2_g_a_kwh", "ecs_carbon_of_heat")
INVESTMENT = Headline("Investment", "¤", lambda run: run.expected.first_investment, name="ecs_investment")
CAPITAL_COST = Headline("Capital cost", "¤", lambda run: run.expected.investment)
HEAT_SERVED = Headline("Heat served", "MWh/year", lambda run: run.expected.heat_served, name="ecs_heat_served")
HEAT_COST = Headline("Cost of heat", "¤/MWh", lambda run: run.expected.heat_cost, name="ecs_cost_of_heat")
HEAT_COST_ALONE = Headline("Cost of heat, after power credit", "¤/MWh", lambda run: run.expected.heat_cost_alone)
SALES = Headline("Heat sales", "¤/year", lambda run: run.expected.sales)
PROFIT = Headline("Profit", "¤/year", lambda run: run.expected.profit)
SUNK = Headline("Charge on plant already paid for", "¤/year", lambda run: run.expected.sunk)
STILL_TO_PAY = Headline("Total cost less what is already paid for", "¤/year", _still_to_pay)
POWER_BOUGHT = Headline("Power bought", "MWh/year", lambda run: run.expected.imported)
POWER_SOLD = Headline("Power sold", "MWh/year", lambda run: run.expected.sold)
PEAK_IMPORT = Headline("Most power bought at once", "MW", _peak_import)
AREA = Headline("Floor area", "m2", lambda run: run.expected.area)
NPV = Headline(
    "NPV against the base case", "¤", lambda run: each.npv if (each := _against_base(run)) else ZERO, name="ecs_npv")
IRR = Headline(
    "IRR against the base case", "%", lambda run: each.irr if (each := _against_base(run)) else ZERO, name="ecs_irr")
OWNER_NPV = Headline(
    "NPV for the owner", "¤", lambda run: each.npv if (each := _owner(run)) else ZERO, name="ecs_owner_npv")
OWNER_IRR = Headline(
    "IRR for the owner", "%", lambda run: each.irr if (each := _owner(run)) else ZERO, name="ecs_owner_irr")
# Only a plan has these.
NET_PRESENT_COST, PLAN_NPV = Headline("Net present cost", "¤"), Headline("NPV", "¤")
WHOLE_COST, WHOLE_CO2 = Headline("Present cost to the whole area", "¤"), Headline("CO2 of the whole area", "t")
# fmt: on

IN_THE_JSON = [each for each in list(globals().values()) if isinstance(each, Headline) and each.key]
# Summary's two tables begin with these rows in every run, so that each defined name keeps its cell.
COST_AND_CARBON = (TOTAL_COST, CAPITAL_CHARGE, OPERATING_COST, HEAT_COST, ALL_CO2, LOCAL_CO2, FUEL)
DECIDING = (INVESTMENT, HEAT_SERVED, HEAT_COST_ALONE, HEAT_CO2, NPV, IRR, OWNER_NPV, OWNER_IRR)
# A study has these for each run, and then those of the second row that apply. It ranks the runs by the first.
OF_A_STUDY = (TOTAL_COST, CAPITAL_COST, CO2, AREA, HEAT_SERVED, POWER_MADE)
OF_A_STUDY_IF_ANY = (NPV, OWNER_NPV, HEAT_COST, IRR, STILL_TO_PAY)


class Line(NamedTuple):
    """A figure as it is shown."""

    label: str
    unit: str
    term: Term
