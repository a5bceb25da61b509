"""The years of a cash flow. Year 0 is the start, and every later payment falls at the end of its year."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ecs_core.accounts.expectation import Expectation
from ecs_core.formulas import functions as fn
from ecs_core.formulas.tables import Figure, Table
from ecs_core.formulas.terms import ONE, ZERO, Term, gather
from ecs_core.workings.inputs import live_setting
from ecs_core.workings.price_growth import FUEL, HEAT, OTHER, POWER
from ecs_core.workings.workings import Workings


class Span:
    """The years of a cash flow, with their discount factors and price indices.

    A design repeats the accounts of one year, or their expected value over its futures. A plan has accounts for each
    year, at that year's prices. The rates on `assumptions` may be typed over, and the cash flows follow.
    """

    def __init__(
        self, workings: Workings, title: str, assumptions: Table, rate: Figure, expectation: Expectation
    ) -> None:
        self.expectation = expectation
        self.settings = settings = workings.case.settings
        self.is_plan = workings.kind.is_plan
        self.years = (settings.plan_years or 1) if self.is_plan else settings.project_years
        self.assumptions, self.rate = assumptions, rate
        self.flows = flows = Table(title, self.years + 1)
        self.year = year = flows.label("Year", np.arange(self.years + 1.0))
        if settings.is_set("first_year"):
            flows.label("Ends the year", [str(settings.first_year + n - 1) for n in range(self.years + 1)])
        self.last = year[self.years]
        self.runs = flows.formula("Running", "count", (year > 0).as_number())
        self.factor = flows.formula("Discount factor", "factor", ONE / (ONE + rate) ** year)
        self._indices: dict[str, Term] = {}
        for growth in (FUEL, POWER, OTHER, *([HEAT] if workings.case.customers else [])):
            if not self.is_plan:
                self._add_index(growth, live_setting(assumptions, settings, growth))
            elif getattr(settings, growth):
                self._add_index(growth, workings.settings.cell(growth))

    def _add_index(self, growth: str, rate: Term) -> None:
        label = self.settings.label(growth).replace("growth", "index")
        self._indices[growth] = self.flows.formula(label, "factor", (ONE + rate) ** fn.greater(self.year - 1, ZERO))

    def index(self, growth: str) -> Term:
        return self._indices.get(growth, ONE)

    def new_table(self, title: str, note: str = "") -> Table:
        table = Table(title, self.years + 1, note)
        table.formula("Year", "", self.year)
        return table

    def in_each_year(self, amounts: Sequence[Term], growth: str = "") -> Term:
        """A column of what is paid or given off in each year of running. It must be put in a table."""
        if self.is_plan:
            return gather([ZERO, *amounts])
        return self.expectation.of(amounts) * self.index(growth) * self.runs

    def present_value(self, column: Term) -> Term:
        return fn.sum_product(column, self.factor)
