"""The cash flows of a design or a plan, and its two questions: is it better than the alternative, and does it pay?"""

from __future__ import annotations

from collections.abc import Sequence

from ecs_core.accounts.accounts import Accounts
from ecs_core.accounts.cash.alternatives import Alternatives
from ecs_core.accounts.cash.assets import Owned, plant_owned
from ecs_core.accounts.cash.costs import CostFlow
from ecs_core.accounts.cash.future_npvs import FutureNpvs
from ecs_core.accounts.cash.owner import Owner
from ecs_core.accounts.cash.repricing import Repricing
from ecs_core.accounts.cash.returns import net_present_value, payback, rate_of_return
from ecs_core.accounts.cash.span import Span
from ecs_core.accounts.cash.supply import SupplyYear, of_plant
from ecs_core.accounts.checks import Check
from ecs_core.accounts.expectation import Expectation
from ecs_core.case.settings import BaseCase
from ecs_core.formulas import functions as fn
from ecs_core.formulas.tables import Figure, Table
from ecs_core.formulas.terms import ZERO, Term, gather
from ecs_core.workings import ledger
from ecs_core.workings.base_case import other_power
from ecs_core.workings.inputs import live_setting
from ecs_core.workings.ledger import Account
from ecs_core.workings.workings import Workings

THIS_PLANT = "This plant"
_NO_BASE_CASE = "no base case"


class BusinessCase:
    """`years` has the accounts of each year of a plan, or of each future of a design."""

    def __init__(self, periods: Sequence[Accounts], alternatives: Alternatives, expectation: Expectation) -> None:
        self._periods = [each.workings for each in periods]
        workings, assumptions, self.work = self._periods[0], Table("Assumptions"), Table("Workings")
        title = "Cash flow from year 0" if workings.kind.is_plan else "Cash flow"
        rate = live_setting(assumptions, workings.case.settings, "discount_rate")
        # The cash flows may be discounted at another rate than that at which the plant was chosen.
        rate.label = "NPV discount rate"
        self.span = span = Span(workings, title, assumptions, rate, expectation)
        self.prices = [Repricing(each, span) for each in self._periods]
        self._upkeep = None if span.is_plan else live_setting(assumptions, span.settings, "base_upkeep")
        assumptions.formula("Project life", "year", fn.highest(span.year), "To change this, run again")
        ours = [of_plant(THIS_PLANT, each) for each in periods]
        self.costs = self._cost_flow(ours, list(plant_owned(periods, span)), span.flows)
        self.alternatives, self.chosen = alternatives, alternatives.chosen
        self.base_costs = [
            self._cost_flow(each.periods, each.owned(span), span.new_table(f"Base case: {each.kind.lower()}"))
            for each in alternatives
        ]
        self.checks: list[Check] = []
        self.in_short = span.new_table("The cash flows in short", "The tables below this one have the detail.")
        self.in_short.formula("Cost of this plant", "¤", self.costs.cost)
        self._compare()
        self._compare_carbon()
        has_sales = any(each[account] for each in self.costs.amounts for account in ledger.SALES)
        has_sales |= any(each.connection_charges for each in self._periods)
        self.owner = Owner(self._periods, self.costs, span, self.work) if has_sales else None
        if self.owner:
            self.checks.append(self.owner.check)
            self.in_short.formula("The owner's cash flow", "¤", self.owner.flow)
            self.in_short.formula("The owner's, so far", "¤", self.owner.so_far)
        self.future_npvs: list[Figure] = []
        self.of_futures: list[Table] = []
        if expectation.rows:
            self._add_each_future()

    def present_cost_of(self, kind: BaseCase) -> Term:
        return next(self.span.present_value(each.cost) for each in self.base_costs if each.name == kind)

    def _cost_flow(self, periods: Sequence[SupplyYear], owned: Sequence[Owned], table: Table) -> CostFlow:
        amounts = [prices.amounts(each) for prices, each in zip(self.prices, periods, strict=True)]
        if self._upkeep and periods[0].name == BaseCase.OWN_BOILERS:
            for of_year, year in zip(amounts, periods, strict=True):
                of_year[Account.VARIABLE_MAINTENANCE] = self._upkeep * year.heat_mwh
        heat, carbon = [each.heat_mwh for each in periods], [each.workings.carbon for each in periods]
        return CostFlow(periods[0].name, table, self.span, owned, amounts, heat, carbon)

    def _add_each_future(self) -> None:
        futures, ours = FutureNpvs(self.span), self.costs
        numbers = range(len(self._periods))
        if chosen := self.chosen:
            base = self.base_costs[0]
            theirs = [base.running_cost_in(n) + base.owning * chosen.capital_share(n, self.span) for n in numbers]
            futures.add("against the base case", self.npv, [theirs[n] - ours.running_cost_in(n) for n in numbers])
        if owner := self.owner:
            income = [ours.sales_in(n) + owner.connection_charges(n) for n in numbers]
            futures.add("for the owner", owner.npv, [income[n] - ours.running_cost_in(n) for n in numbers])
        self.future_npvs, self.of_futures = futures.npvs, futures.tables

    def _compare(self) -> None:
        span, chosen = self.span, self.chosen
        self.results = results = Table("Against the base case")
        self.work.formula("Discounted years of heat", "factor", span.present_value(span.runs))
        if chosen:
            theirs = span.flows.formula("Cost of the base case", "¤", self.base_costs[0].cost)
            saving = span.flows.formula("Saving", "¤", theirs - self.costs.cost)
            self.npv, check = net_present_value(saving, span.flows, span, results, "Against the base case")
            self.checks.append(check)
            self.irr = results.formula("Internal rate of return", "%", rate_of_return(saving, span, self.work))
            years_to_pay_back, so_far = payback(saving, span.flows, span)
            self.payback = results.formula("Payback", "year, rounded", years_to_pay_back, "Not discounted")
            for column in (theirs, saving, so_far):
                self.in_short.formula(column.label, "¤", column)
            self.saving, self.saving_so_far = saving, so_far
        else:
            labels = ("Net present value", "Internal rate of return", "Payback")
            self.npv, self.irr, self.payback = (results.fact(label, _NO_BASE_CASE) for label in labels)
        note = "With the power bill. Unlike Summary's, it is discounted"
        self.heat_cost = results.formula("Levelised cost of heat", "¤/MWh", self.costs.levelised, note)
        if chosen:
            results.calc("The same for the base case", "¤/MWh", self.base_costs[0].levelised)

    def _compare_carbon(self) -> None:
        span, ours, bases = self.span, self.costs, self.base_costs
        self.carbon = Table("Carbon", note=f'By the method "{span.settings.carbon_method}". Tonnes are not discounted.')
        self.life_co2 = self.carbon.formula("CO2 over the life", "t", fn.total(ours.co2))
        of_power = span.in_each_year(list(map(_co2_of_other_power, self._periods, self.prices)))
        of_power = fn.total(span.flows.calc("CO2 of other power, from the grid", "t/year", of_power))
        heat_mwh = self.work.formula("Heat served over the life", "MWh", fn.total(ours.heat))
        kg_a_tonne = self._periods[0].settings.constant("Kilograms in a tonne", "", 1000)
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
