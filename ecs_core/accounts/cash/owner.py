"""Does it pay its owner? The owner's cash flow, before tax and loans."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import pairwise

from ecs_core.accounts.cash.costs import CostFlow
from ecs_core.accounts.cash.returns import net_present_value, payback, rate_of_return
from ecs_core.accounts.cash.span import Span
from ecs_core.formulas import functions as fn
from ecs_core.formulas.tables import Figure, Table
from ecs_core.formulas.terms import ONE, ZERO, Term, add_up, gather
from ecs_core.workings import ledger
from ecs_core.workings.inputs import live_setting
from ecs_core.workings.price_growth import HEAT
from ecs_core.workings.workings import Workings

QUESTION = "Does it pay its owner?"
_NOTE = "Heat sales, charges and grants, less every cost of the plant and its network. Before tax and loans."


class Owner:
    def __init__(self, periods: Sequence[Workings], costs: CostFlow, span: Span, work: Table) -> None:
        self._span, self._periods = span, periods
        self.results = results = Table(QUESTION, note=_NOTE)
        self.table = table = span.new_table("The owner's cash flow")
        sales, standing = (
            table.calc(account.value, "¤", span.in_each_year([each[account] for each in costs.amounts], HEAT))
            for account in ledger.SALES
        )
        connections = table.calc("Connection charges", "¤", self.connection_charges())
        self.connections = connections
        self.has_charges = bool(standing or connections)
        spent = table.formula("Costs", "¤", costs.cost)
        before = table.formula("Cash flow before grants", "¤", add_up([sales, standing, connections]) - spent)
        self.grants = grants = table.formula("Grants", "¤", self._grants(costs))
        self.flow = flow = table.formula("Cash flow", "¤", before + grants)
        self.npv, self.check = net_present_value(flow, table, span, results, "For the owner")
        self.irr = results.formula("Internal rate of return", "%", rate_of_return(flow, span, work, "Owner: "))
        irr_before = rate_of_return(before, span, work, "Owner, before grants: ")
        self.irr_before_grant = results.formula("Internal rate of return before grants", "%", irr_before)
        years_to_pay_back, self.so_far = payback(flow, table, span)
        self.payback = results.formula("Payback", "year, rounded", years_to_pay_back, "Not discounted")
        self.break_even = results.formula(
            "Heat price that breaks even",
            "¤/MWh",
            self._break_even(periods, sales, costs.heat, work),
            "The first year's mean price at which the NPV is 0, after grants. All prices move in proportion",
        )
        self.grant_needed = self._grant_needed(before)

    def connection_charges(self, future: int | None = None) -> Term:
        """They are paid as the year begins in which the connection is made. With no `future`, they are expected."""
        span, so_far = self._span, [ZERO, *(period.connection_charges for period in self._periods)]
        if span.is_plan:
            paid = gather([*(now - before for before, now in pairwise(so_far)), ZERO])
            return self.table.calc("Connection charges, before growth", "¤", paid) * span.index(HEAT)
        at_the_start = span.expectation.of(so_far[1:]) if future is None else so_far[future + 1]
        return at_the_start * (ONE - span.runs) * span.index(HEAT)

    def _grants(self, costs: CostFlow) -> Term:
        span = self._span
        amount, share = (live_setting(span.assumptions, span.settings, name) for name in ("grant", "grant_share"))
        return amount * (ONE - span.runs) + share * costs.investment + costs.renewals.grants

    def _break_even(self, periods: Sequence[Workings], sales: Term, heat_mwh: Term, work: Table) -> Term:
        span = self._span
        prices = [period.heat_price for period in periods]
        price = next((each for each in prices if each.value), ZERO) if span.is_plan else span.expectation.of(prices)
        of_sales = work.calc("Present value of heat sales", "¤", span.present_value(sales))
        if price and of_sales.value:
            return price * (ONE - self.npv / of_sales)
        # With no price to scale, the answer is one price for all heat, which follows the growth of heat prices.
        return fn.ratio(of_sales - self.npv, span.present_value(heat_mwh * span.index(HEAT)))

    def _grant_needed(self, before_grants: Figure) -> Figure:
        span = self._span
        if span.settings.target_irr is None:
            self.target = span.assumptions.formula("Target IRR", "%", span.rate, "The discount rate, as none is given")
        else:
            self.target = live_setting(span.assumptions, span.settings, "target_irr")
        needed = fn.greater(-fn.total(before_grants / (ONE + self.target) ** span.year), ZERO)
        return self.results.formula("Grant that the target IRR needs", "¤", needed, "In year 0, in place of all grants")
