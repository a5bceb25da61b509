"""All that follows from one run: the accounts of each year, the proof, and the page of its own kind."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from ecs_core.accounts import business_case
from ecs_core.accounts.accounts import Accounts
from ecs_core.accounts.business_case import BusinessCase
from ecs_core.accounts.cash.alternatives import alternatives_of
from ecs_core.accounts.checks import CheckTable
from ecs_core.accounts.city.system import System
from ecs_core.accounts.periods import Periods
from ecs_core.accounts.plan import Plan
from ecs_core.case.problems import Problem
from ecs_core.case.settings import BaseCase
from ecs_core.figures.pages import Page
from ecs_core.figures.terms import Term
from ecs_core.workings.decisions import Solution


class Books:
    """`installed` has the accounts of the installed plant in each year, if it was run as the base case."""

    def __init__(
        self,
        years: Sequence[Accounts],
        solution: Solution,
        installed: Sequence[Accounts] = (),
        warnings: Sequence[Problem] = (),
    ) -> None:
        workings = years[0].workings
        self.years, self._warnings = years, warnings
        # The year that Summary shows.
        self.last = years[-1]
        # A run that adds nothing to the installed plant is its own base case, and is not laid out twice.
        self.base_years = [each for each in installed if each not in years]
        self.alternatives = alternatives_of(years, installed)
        self.system = System(self.last) if workings.case.heating else None
        self.business_case = BusinessCase(years, self.alternatives) if workings.is_design and not self.system else None
        self.plan = None
        if self.business_case and workings.case.year is not None:
            self.plan = Plan(years, solution, self.business_case)
        self.proof = self.plan.proof if self.plan else self.last.proof
        own = self.plan or self.system
        # These are of the run as a whole, and not of one year.
        self.own_checks = [own.checks] if own and own.checks else []
        self.periods = Periods(self.last)
        self.own_checks += [self.periods.checks] if self.periods.checks.rows else []
        if self.business_case and self.business_case.checks:
            self.own_checks.append(
                CheckTable(self.business_case.checks, self.last.tolerance, "Checks of the cash flows")
            )

    @property
    def page(self) -> Page:
        own = self.plan or self.system or self.business_case
        return own.page if own else Page(business_case.NAME, "Only a design has one.")

    @property
    def heat_co2_g_a_kwh(self) -> Term:
        return self.system.heat_co2 if self.system else self.last.totals.heat_co2

    @property
    def extras(self) -> dict[str, Any]:
        """For the JSON."""
        parts = {"plan": self.plan, "system": self.system, "business_case": self.business_case}
        owner = self.business_case.owner if self.business_case else None
        return {**{key: part.as_dict() for key, part in parts.items() if part}, "project": owner and owner.as_dict()}

    @property
    def checks(self) -> list[CheckTable]:
        return [*self.own_checks, *(year.checks for year in (*self.years, *self.base_years))]

    @property
    def failed(self) -> list[str]:
        return [rule for table in self.checks for rule in table.failed]

    @property
    def warnings(self) -> list[Problem]:
        of_years = [warning for year in self.years for warning in year.warnings]
        return list(dict.fromkeys([*of_years, *self._warnings, *self._warnings_of_no_base_case()]))

    def _warnings_of_no_base_case(self) -> list[Problem]:
        settings = self.last.workings.case.settings
        if not self.business_case or self.business_case.chosen or settings.base_case is not BaseCase.OWN_BOILERS:
            return []
        words = (
            "There is no base case, and so no NPV against one: own boilers need a fuel on the Fuels sheet. "
            f'Add one, or set "Base case" to {BaseCase.OWN_HEAT_PUMPS}.'
        )
        return [Problem(settings.source("base_fuel"), words, warning=True)]
