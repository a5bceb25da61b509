"""The cash flows of a design or a plan, and its two questions: is it better than the alternative, and does it pay?"""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from ecs_core.accounts.accounts import Accounts
from ecs_core.accounts.cash.alternatives import Alternative
from ecs_core.accounts.cash.assets import Owned, plant_owned
from ecs_core.accounts.cash.costs import CostFlow
from ecs_core.accounts.cash.future_npvs import FutureNpvs
from ecs_core.accounts.cash.owner import Owner
from ecs_core.accounts.cash.repricing import Repricing
from ecs_core.accounts.cash.returns import net_present_value, number_in, payback, rate_of_return
from ecs_core.accounts.cash.span import Span
from ecs_core.accounts.cash.supply import SupplyYear, of_plant
from ecs_core.accounts.checks import Check
from ecs_core.accounts.expectation import Expectation
from ecs_core.case.settings import BaseCase
from ecs_core.formulas import functions as fn
from ecs_core.formulas.pages import ChartKind, Page, Picture
from ecs_core.formulas.tables import Figure, Table
from ecs_core.formulas.terms import ZERO, Term, gather
from ecs_core.workings import ledger
from ecs_core.workings.base_case import other_power
from ecs_core.workings.inputs import live_setting
from ecs_core.workings.ledger import Account
from ecs_core.workings.workings import Workings

NAME = "Business case"
QUESTION = "Is it better than the alternative?"
SAVING = "Saving"
THIS_PLANT = "This plant"
TIMING = (
    "Plant is bought at the start. It is renewed at the end of the year in which its Life or its Lifespan ends, and "
    "what is left of it at the end is its residual value. Running costs and income fall at the end of each year."
)
_NOTES = (
    "Against the base case, heat sales and grants are left out, because they only move money between parties.",
    "Type over the yellow rates, and these figures follow. The plant, its schedule and Summary's words stay as they "
    "were, and the banner says so.",
    TIMING,
)
_NO_BASE_CASE = "no base case"


def cash_picture(title: str, year: Term, in_the_year: Term, so_far: Term) -> Picture:
    """A chart of a cash flow and its running sum.

    The years are also given as text, which any spreadsheet takes for the categories without being told.
    """
    table = Table(title, len(year.value))
    table.formula("Name", "", year)
    table.label("Year", [f"{each:.0f}" for each in year.value])
    table.formula("In the year", "¤", in_the_year)
    table.formula("So far", "¤", so_far)
    return Picture(ChartKind.COLUMNS, table, "¤", helpers=1)


class BusinessCase:
    """The sheet Business case. `years` has the accounts of each year of a plan, or of each future of a design."""

    def __init__(
        self, years: Sequence[Accounts], alternatives: Sequence[Alternative], expectation: Expectation
    ) -> None:
        self._years = [each.workings for each in years]
        workings, assumptions, self._work = self._years[0], Table("Assumptions"), Table("Workings")
        title = "Cash flow from year 0" if workings.kind.is_plan else "Cash flow"
        rate = live_setting(assumptions, workings.case.settings, "discount_rate")
        # The cash flows may be discounted at another rate than that at which the plant was chosen.
        rate.label = "NPV discount rate"
        self.span = span = Span(workings, title, assumptions, rate, expectation)
        self._prices = [Repricing(each, span) for each in self._years]
        self._upkeep = None if span.is_plan else live_setting(assumptions, span.settings, "base_upkeep")
        assumptions.formula("Project life", "year", fn.highest(span.year), "To change this, run again")
        ours = [of_plant(THIS_PLANT, each) for each in years]
        self.costs = self._cost_flow(ours, list(plant_owned(years, span)), span.flows)
        self.alternatives = alternatives
        self._base_costs = [
            self._cost_flow(each.years, each.owned(span), span.new_table(f"Base case: {each.kind.lower()}"))
            for each in alternatives
        ]
        self.checks: list[Check] = []
        self.pictures: list[Picture] = []
        self._in_short = span.new_table("The cash flows in short", "The tables below this one have the detail.")
        self._in_short.formula("Cost of this plant", "¤", self.costs.cost)
        self._compare()
        self._compare_carbon()
        has_sales = any(each[account] for each in self.costs.amounts for account in ledger.SALES)
        has_sales |= any(each.connection_charges for each in self._years)
        self.owner = Owner(self._years, self.costs, span, self._work) if has_sales else None
        if self.owner:
            self.checks.append(self.owner.check)
            self.pictures.append(cash_picture("Cash flow of the owner", span.year, self.owner.flow, self.owner.so_far))
            self._in_short.formula("The owner's cash flow", "¤", self.owner.flow)
            self._in_short.formula("The owner's, so far", "¤", self.owner.so_far)
        self.future_npvs: list[Figure] = []
        self._of_futures: list[Table] = []
        if expectation.rows:
            self._add_each_future()

    @property
    def page(self) -> Page:
        purpose = f"The {'expected ' if self.span.expectation.rows else ''}cash flows of this plant."
        return Page(NAME, purpose, [*self.headlines, *self.details], self.pictures, list(_NOTES), len(self.headlines))

    @property
    def headlines(self) -> list[Table]:
        owners = [self.owner.results] if self.owner else []
        return [self.results, self.span.assumptions, *owners, self.carbon, self.each_base_case]

    @property
    def details(self) -> list[Table]:
        tables = [
            self._in_short,
            *self._of_futures,
            self.span.flows,
            *([self.owner.table] if self.owner else []),
            *self.costs.renewals.tables,
        ]
        tables += [table for each in self._base_costs for table in (each.table, *each.renewals.tables)]
        return [*tables, *(prices.table for prices in self._prices if prices.is_used), self._work]

    @property
    def chosen(self) -> Alternative | None:
        return next((each for each in self.alternatives if each.is_chosen), None)

    def present_cost_of(self, kind: BaseCase) -> Term:
        return next(self.span.present_value(each.cost) for each in self._base_costs if each.name == kind)

    def as_dict(self) -> dict[str, Any]:
        figures = {
            "npv": self.npv,
            "irr": self.irr,
            "payback_years": self.payback,
            "heat_cost": self.heat_cost,
            "life_co2_t": self.life_co2,
            "cost_a_tonne_saved": self.cost_a_tonne[0] if self.chosen else None,
        }
        base_case = self.chosen.kind.value if self.chosen else None
        return {"base_case": base_case, **{key: number_in(figure) for key, figure in figures.items()}}

    def _cost_flow(self, years: Sequence[SupplyYear], owned: Sequence[Owned], table: Table) -> CostFlow:
        amounts = [prices.amounts(each) for prices, each in zip(self._prices, years, strict=True)]
        if self._upkeep and years[0].name == BaseCase.OWN_BOILERS:
            for of_year, year in zip(amounts, years, strict=True):
                of_year[Account.VARIABLE_MAINTENANCE] = self._upkeep * year.heat_mwh
        heat, carbon = [each.heat_mwh for each in years], [each.workings.carbon for each in years]
        return CostFlow(years[0].name, table, self.span, owned, amounts, heat, carbon)

    def _add_each_future(self) -> None:
        futures, ours = FutureNpvs(self.span), self.costs
        numbers = range(len(self._years))
        if chosen := self.chosen:
            base = self._base_costs[0]
            theirs = [base.running_cost_in(n) + base.owning * chosen.capital_share(n, self.span) for n in numbers]
            futures.add("against the base case", self.npv, [theirs[n] - ours.running_cost_in(n) for n in numbers])
        if owner := self.owner:
            income = [ours.sales_in(n) + owner.connection_charges_in(n) for n in numbers]
            futures.add("for the owner", owner.npv, [income[n] - ours.running_cost_in(n) for n in numbers])
        self.future_npvs, self._of_futures = futures.npvs, futures.tables

    def _compare(self) -> None:
        span, chosen = self.span, self.chosen
        against = f"The base case is {chosen.in_words}." if chosen else "There is no base case: see the warnings."
        self.results = results = Table("Against the base case", note=f"{QUESTION} {against}")
        self._work.formula("Discounted years of heat", "factor", span.present_value(span.runs))
        if chosen:
            theirs = span.flows.formula("Cost of the base case", "¤", self._base_costs[0].cost)
            saving = span.flows.formula("Saving", "¤", theirs - self.costs.cost)
            self.npv, check = net_present_value(saving, span.flows, span, results, "Against the base case")
            self.checks.append(check)
            self.irr = results.formula("Internal rate of return", "%", rate_of_return(saving, span, self._work))
            years_to_pay_back, so_far = payback(saving, span.flows, span)
            self.payback = results.formula("Payback", "year, rounded", years_to_pay_back, "Not discounted")
            for column in (theirs, saving, so_far):
                self._in_short.formula(column.label, "¤", column)
            self.pictures.append(cash_picture(SAVING, span.year, saving, so_far))
        else:
            labels = ("Net present value", "Internal rate of return", "Payback")
            self.npv, self.irr, self.payback = (results.fact(label, _NO_BASE_CASE) for label in labels)
        note = "With the power bill. Unlike Summary's, it is discounted"
        self.heat_cost = results.formula("Levelised cost of heat", "¤/MWh", self.costs.levelised, note)
        if chosen:
            results.calc("The same for the base case", "¤/MWh", self._base_costs[0].levelised)

    def _compare_carbon(self) -> None:
        span, ours, bases = self.span, self.costs, self._base_costs
        self.carbon = Table("Carbon", note=f'By the method "{span.settings.carbon_method}". Tonnes are not discounted.')
        self.life_co2 = self.carbon.formula("CO2 over the life", "t", fn.total(ours.co2))
        of_power = span.in_each_year(list(map(_co2_of_other_power, self._years, self._prices)))
        of_power = fn.total(span.flows.calc("CO2 of other power, from the grid", "t/year", of_power))
        heat_mwh = self._work.formula("Heat served over the life", "MWh", fn.total(ours.heat))
        kg_a_tonne = self._years[0].settings.constant("Kilograms in a tonne", "", 1000)
        mean = fn.ratio(self.life_co2 - of_power, heat_mwh) * kg_a_tonne
        self.carbon.formula("CO2 of heat, over the life", "g/kWh", mean)
        note = "The first is the base case." if self.chosen else "These are for comparison. None is the base case."
        self.each_base_case = table = Table("Each base case", len(bases), note)
        if not bases:
            return
        table.label("Base case", [each.name for each in bases])
        self.base_life_co2 = table.formula("CO2 over the life", "t", gather(fn.total(each.co2) for each in bases))
        their_heat = table.formula("Heat over the life", "MWh", gather(fn.total(each.heat) for each in bases))
        a_mwh = fn.ratio(self.base_life_co2 - of_power, their_heat)
        their_mean = table.formula("CO2 of heat, over the life", "g/kWh", a_mwh * kg_a_tonne)
        saved = table.formula("CO2 saved on the heat served", "t", (their_mean - mean) * heat_mwh / kg_a_tonne)
        savings = gather(span.present_value(each.cost) - span.present_value(ours.cost) for each in bases)
        self.npvs = table.formula("NPV of this plant against it", "¤", savings)
        a_tonne = fn.words_unless(fn.nearest_whole(saved) > 0, fn.ratio(-self.npvs, saved), "none saved")
        self.cost_a_tonne: Figure = table.formula("Cost of each tonne saved", "¤/t", a_tonne)


def _co2_of_other_power(workings: Workings, prices: Repricing) -> Term:
    """The CO2 that the demands for power and cooling would cause from the grid, if the method counts it."""
    power = other_power(workings.steps, workings.settings)
    co2 = workings.steps.annual(power * workings.steps.grid_carbon) + prices.grid_co2_move("other power", power)
    return co2 * workings.carbon.get(Account.IMPORT_CO2, ZERO)
