"""What one way of supplying the heat costs and gives off in each year."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

from ecs_core.accounts.cash.assets import Owned
from ecs_core.accounts.cash.renewal import Renewals
from ecs_core.accounts.cash.span import Span
from ecs_core.formulas import functions as fn
from ecs_core.formulas.tables import Table
from ecs_core.formulas.terms import Term, add_up
from ecs_core.workings import ledger
from ecs_core.workings.ledger import Account, Weights
from ecs_core.workings.price_growth import FUEL, GROWTH_OF, HEAT, OTHER, POWER

Amounts = Sequence[Mapping[Account, Term]]
_RUNNING_COSTS = {FUEL: "Fuel", POWER: "Power, net", OTHER: "Other running costs"}


class CostFlow:
    """Costs and CO2 by year. `amounts`, `heat_mwh` and `carbon` have an entry for each planned year, or future."""

    def __init__(
        self,
        name: str,
        table: Table,
        span: Span,
        owned: Sequence[Owned],
        amounts: Amounts,
        heat_mwh: Sequence[Term],
        carbon: Sequence[Weights],
    ) -> None:
        self.name, self.table, self.amounts, self._span = name, table, amounts, span
        self.renewals = Renewals(name, owned, span)
        # Programs read these columns by name, so Investment and Other running costs stand even where they are 0.
        self.investment = table.formula("Investment", "¤", self.renewals.investment)
        parts: list[Term] = [self.investment]
        parts += [table.formula(label, "¤", payment) for label, payment in self.renewals.payments().items()]
        self.owning = add_up(parts)
        for growth, label in _RUNNING_COSTS.items():
            yearly = [_growing_by(growth, each) for each in amounts]
            add_column = table.formula if growth == OTHER else table.calc
            parts.append(add_column(label, "¤", span.in_each_year(yearly, growth)))
        self.cost = table.formula(f"Cost of {name.lower()}", "¤", add_up(parts))
        self.heat = table.formula("Heat served", "MWh/year", span.in_each_year(heat_mwh))
        given_off = [ledger.weighted(weights, each) for weights, each in zip(carbon, amounts, strict=True)]
        self.co2 = table.calc("CO2", "t/year", span.in_each_year(given_off))
        self.levelised = fn.ratio(span.present_value(self.cost), span.present_value(self.heat))

    def running_cost_in(self, future: int) -> Term:
        """The column of running costs, if that one future comes about."""
        costs = (_growing_by(growth, self.amounts[future]) * self._span.index(growth) for growth in _RUNNING_COSTS)
        return add_up(costs) * self._span.runs

    def sales_in(self, future: int) -> Term:
        sales = add_up(self.amounts[future][account] for account in ledger.SALES)
        return sales * self._span.index(HEAT) * self._span.runs


def _growing_by(growth: str, amounts: Mapping[Account, Term]) -> Term:
    weights = {account: sign for account, sign in ledger.TOTAL_COST.items() if GROWTH_OF.get(account) == growth}
    return ledger.weighted(weights, amounts)
