"""What is said of a design for one year. Each other kind of run overrides the parts in which it differs."""

from __future__ import annotations

from functools import cached_property
from typing import Any

from ecs_core.accounts.business_case import BusinessCase
from ecs_core.accounts.cash.owner import Owner
from ecs_core.accounts.cash.returns import number_in
from ecs_core.accounts.run_accounts import RunAccounts
from ecs_core.formulas.pages import Page
from ecs_core.formulas.terms import Term
from ecs_core.report import headlines
from ecs_core.report.business_case import BUSINESS_CASE, business_case_as_json, business_case_page, owner_as_json
from ecs_core.report.headlines import Headline, Line
from ecs_core.report.sections import Comparison, Listed, each_way


class RunReport:
    # A kind of run that is read on its own page first has that page before Summary.
    own_page_leads = False
    # The terminal prints the top of that page, and then these words before the plant.
    after_own_page = ""

    def __init__(self, run: RunAccounts) -> None:
        self.run, self.settings, self.warnings = run, run.shown.workings.case.settings, run.warnings
        # These take the place of the table's own values, where a kind of run reckons a figure in its own way.
        self.own_figures: dict[Headline, Term] = {}

    def figure(self, headline: Headline) -> Term:
        return self.own_figures[headline] if headline in self.own_figures else headline.of(self.run)

    def line(self, headline: Headline, label: str = "") -> Line:
        return Line(label or headline.label, headline.unit, self.figure(headline))

    @cached_property
    def pages(self) -> list[Page]:
        """The sheets that differ between the kinds of run, with the kind's own first."""
        business = self.run.business_case
        return [business_case_page(business) if business else Page(BUSINESS_CASE, "Only a design has one.")]

    def as_json(self) -> dict[str, Any]:
        """The keys of the JSON that differ between the kinds of run."""
        if (business := self.run.business_case) is None:
            return {"project": None}
        return {
            "business_case": business_case_as_json(business),
            "project": business.owner and owner_as_json(business.owner),
        }

    def study_lines(self) -> list[Line]:
        """An IRR that has no meaning shows words, and is left out."""
        others = (self.line(headline) for headline in headlines.OF_A_STUDY_IF_ANY)
        applying = [line for line in others if line.term and not isinstance(line.term.value, str)]
        return [*map(self.line, headlines.OF_A_STUDY), *applying]

    def task_in_words(self) -> str:
        return f"Design for {self.settings.objective.lower()}"

    def opening(self) -> str:
        """How the recommendation begins. The best plant is not recommended if another way of heating costs less."""
        business = self.run.business_case
        if business and business.alternatives and round(business.npvs.value.min()) < 0:
            cheapest = int(business.npvs.value.argmin())
            is_dirtier = round(float(business.base_life_co2[cheapest])) > round(float(business.life_co2))
            but = ", but emit more CO2" if is_dirtier else ""
            return f"{business.alternatives[cheapest].kind} would cost less{but}. The best design makes heat with"
        return "Recommended: make the heat with"

    def investment(self) -> Line:
        return self.line(headlines.INVESTMENT)

    def compared_with(self) -> str:
        if chosen := self.run.alternatives.chosen:
            return f"Base case: {chosen.kind.lower()}. Both costs include the power bill."
        others = " and ".join(each.kind.lower() for each in self.run.alternatives)
        return f"There is no base case, but {others} are compared below." if others else "There is no base case."

    def returns_in_words(self) -> list[str]:
        """The terminal's lines on the NPV, IRR and payback: against the base case, and for the owner."""
        business, lines = self.run.business_case, []
        if business and business.chosen:
            lines.append(f"Against {business.chosen.kind.lower()}: {self._returns(business)}.")
        if business and business.owner:
            lines.append(f"For the owner: {self._returns(business.owner)}.")
        return lines

    def _returns(self, of: BusinessCase | Owner) -> str:
        irr, payback = number_in(of.irr), number_in(of.payback)
        return (
            f"NPV {float(of.npv):,.0f} {self.settings.currency}, {'no IRR' if irr is None else f'IRR {irr:.1%}'}, "
            f"{'no payback' if payback is None else f'payback in {payback:.1f} years'}"
        )

    def scope(self) -> list[str]:
        """What the figures that decide are of, where that is not one year of one energy centre."""
        return []

    def basis(self) -> list[str]:
        """What this kind of run adds to the first paragraph of Summary's Basis."""
        return []

    def sections(self) -> list[Listed | Comparison]:
        """Summary's tables between the business case and the plant."""
        return [each_way(self.run)]
