"""A plan as a whole: its purchases, its years side by side, and their present value."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from itertools import pairwise

import numpy as np

from ecs_core.accounts.accounts import Accounts
from ecs_core.accounts.checks import Check, CheckTable
from ecs_core.accounts.investments import Investments
from ecs_core.accounts.order import ConnectionYears, OrderSearch
from ecs_core.accounts.proof import Proof
from ecs_core.accounts.run_accounts import RunAccounts
from ecs_core.case.technologies import Carrier
from ecs_core.formulas import functions as fn
from ecs_core.formulas.tables import Table
from ecs_core.formulas.terms import ONE, ZERO, Term, add_up, gather
from ecs_core.workings.decisions import Solution
from ecs_core.workings.ledger import Account


class PlanAccounts:
    def __init__(self, run: RunAccounts, solution: Solution, search: OrderSearch | None) -> None:
        assert run.business_case
        years, business, workings = run.periods, run.business_case, run.periods[0].workings
        self._years, self.business, self.search = years, business, search
        self.results, self.investments = Table("The plan"), Investments(years)
        self.table = table = Table("Year by year", len(years))
        self.year = year = table.label("Year", np.array([float(each.workings.case.year or 0) for each in years]))
        rate = self.results.formula(business.span.rate.label, "%", business.span.rate)
        self._factor = table.formula("Discount factor", "factor", ONE / (ONE + rate) ** (year - year[0] + 1))
        self._add_money()
        self.yearly_co2 = co2 = self._each("CO2", "t/year", lambda each: each.totals.co2)
        self.co2 = self.results.formula("CO2 over the plan", "t", fn.total(co2))
        self.worst_co2 = fn.highest(co2)
        self.area = self._each("Floor area", "m2", lambda each: each.totals.area)
        self.most_area = fn.highest(self.area)
        self._add_whole_area(co2)
        self.peak = self._each(
            "Peak to send out", "MW", lambda each: fn.highest(each.workings.steps.sent_out(each.workings.peak_mw))
        )
        self.capacity = self._each("Heat capacity", "MW", _heat_capacity)
        self.from_stores = self._each("Most heat from stores", "MW", _most_from_stores)
        goal, weight = workings.goal, ONE
        if goal.on_cost:
            # The solver's own rate stays as it was when the rate of the cash flows is typed over.
            as_solved = workings.settings.cell("discount_rate")
            weight = table.formula("Weight in the objective", "factor", ONE / (ONE + as_solved) ** (year - year[0]))
        objective = fn.sum_product(weight, self._each("Objective", goal.unit, lambda each: each.totals.objective))
        spending = fn.sum_product(weight, self._each("Spending", goal.unit, lambda each: each.totals.spending))
        scope = " for this order of connection" if search else ""
        self.proof = Proof(replace(goal, unit=goal.unit.removesuffix("/year")), solution, spending, scope)
        if self.proof.shortfall:
            self.results.formula(
                "Most still to gain", self.proof.unit, self.proof.shortfall, f"No plan is better by more{scope}"
            )
        adds_up = Check("The years add up to the objective", fn.absolute(objective - self.proof.objective), spending)
        checks = [adds_up, self._npv_check, *self.investments.checks(), *self._spending_checks]
        is_limited = any(each.workings.case.settings.connections_cap is not None for each in years)
        self.connections = ConnectionYears(years, search) if search or (is_limited and workings.case.loads) else None
        if self.connections:
            checks += self.connections.checks(year)
        self.checks = CheckTable(checks, years[0].tolerance)

    def _each(self, label: str, unit: str, figure: Callable[[Accounts], Term]) -> Term:
        return self.table.calc(label, unit, gather(map(figure, self._years)))

    def _add_money(self) -> None:
        table, bought = self.table, self.investments
        sales = self._each("Heat sales", "¤/year", lambda each: each.totals.sales)
        running = self._each("Operating cost", "¤/year", lambda each: each.totals.operating_cost)
        charge = self._each(
            "Capital charge", "¤/year", lambda each: each.totals.capital_charge - each.totals.accounts[Account.SUNK]
        )
        self._cost = running + charge
        self.profit = table.formula("Profit", "¤/year", sales - self._cost)
        self._add_npv()
        housing = ONE + self._years[0].workings.settings.number("housing")
        plant = table.calc("Spent on plant", "¤", fn.sum_if(bought.year, self.year, bought.capital) * housing)
        laid = [ZERO, *(each.workings.network_capital for each in self._years)]
        pipes = table.calc("Spent on the network", "¤", gather(now - before for before, now in pairwise(laid)))
        caps = (each.workings.cap("spending_cap") for each in self._years)
        self._spending_checks = [
            Check(f"Year {self.year.value[row]:.0f}: most spending", plant[row] + pipes[row] - cap, cap)
            for row, cap in enumerate(caps)
            if cap is not None
        ]
        self._each("Worn units", "¤/year", lambda each: each.totals.accounts[Account.REPLACEMENTS])
        self.investment = self.results.calc("Investment", "¤", fn.total(plant) + fn.total(pipes), "With renewals")

    def _add_npv(self) -> None:
        """With no heat sales, the NPV is the present cost with a minus sign."""
        span, costs, owner = self.business.span, self.business.costs, self.business.owner
        self._present_cost = span.present_value(costs.cost)
        note = "Of the owner's cash flow" if owner else "Of the costs alone, as there are no heat sales"
        self.npv = self.results.formula("Net present value", "¤", owner.npv if owner else -self._present_cost, note)
        discounted = fn.present_value(span.rate, owner.flow) if owner else -fn.present_value(span.rate, costs.cost)
        rule = "The plan's NPV is its cash flow, discounted"
        self._npv_check = Check(rule, fn.absolute(self.npv - discounted), self._present_cost)

    def _add_whole_area(self, co2: Term) -> None:
        def own_boilers(label: str, heat: Callable[[Accounts], Term]) -> tuple[Term, Term]:
            def cost(each: Accounts) -> Term:
                base = each.workings.own_supply
                return heat(each) * base.whole_heat_cost if base else ZERO

            def carbon(each: Accounts) -> Term:
                return heat(each) * base.heat_co2 if (base := each.workings.own_supply) else ZERO

            return self._each(f"{label}: cost", "¤/year", cost), self._each(f"{label}: CO2", "t/year", carbon)

        cost, carbon = own_boilers("Own boilers, not connected", lambda each: each.workings.network.unconnected_mwh)
        self.table.formula("Cost to the whole area", "¤/year", self._cost + cost)
        self.whole_cost = self.results.formula(
            "Present cost to the whole area", "¤", self._present_cost + fn.sum_product(self._factor, cost)
        )
        self.whole_co2 = self.results.formula("CO2 of the whole area", "t", fn.total(co2) + fn.total(carbon))
        self._each("Base case of those connected: cost", "¤/year", partial(_of_base_case, "cost"))
        rest_co2 = self._each("Base case of those connected: CO2", "t/year", partial(_of_base_case, "co2"))
        own = self._years[0].workings.own_supply
        kind = own.kind.lower() if own else ""
        connected = self.business.present_cost_of(own.kind) if own else ZERO
        self.results.calc(f"Present cost with {kind} everywhere", "¤", fn.sum_product(self._factor, cost) + connected)
        self.results.calc(f"CO2 of {kind} everywhere", "t", fn.total(carbon) + fn.total(rest_co2))


def _of_base_case(name: str, accounts: Accounts) -> Term:
    return getattr(accounts.workings.own_supply, name, ZERO)


def _most_from_stores(accounts: Accounts) -> Term:
    return fn.highest(add_up(run.discharge for run in accounts.schedule.stores if run.carrier is Carrier.HEAT))


def _heat_capacity(accounts: Accounts) -> Term:
    """The heat that all the units could give, each in its plain mode and its best step. Stores are left out."""
    plain = [run.modes[0].mode for run in accounts.schedule.units if run.unit.record.technology.makes is Carrier.HEAT]
    return add_up(accounts.units.amount(mode.unit) * fn.highest(mode.most) for mode in plain)
