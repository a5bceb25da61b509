"""All that follows from one run: the accounts of each year, the proof, and the page of its own kind."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from ecs_core.accounts import business_case
from ecs_core.accounts.accounts import Accounts
from ecs_core.accounts.business_case import BusinessCase
from ecs_core.accounts.checks import CheckTable
from ecs_core.accounts.city.system import System
from ecs_core.accounts.plan import Plan
from ecs_core.case.problems import Problem
from ecs_core.figures.pages import Page
from ecs_core.workings.decisions import Solution
from ecs_core.workings.workings import Workings


class Books:
    def __init__(self, years: Sequence[Workings], solution: Solution) -> None:
        is_plan = years[0].case.year is not None
        self.years = [Accounts(*each) for each in zip(years, solution.years if is_plan else [solution], strict=True)]
        # The year that Summary shows.
        self.last = self.years[-1]
        self.plan = Plan(self.years, solution) if is_plan else None
        self.system = System(self.last) if years[0].case.heating else None
        self.business_case = BusinessCase(self.last) if years[0].is_design and not (is_plan or self.system) else None
        self.proof = self.plan.proof if self.plan else self.last.proof

    @property
    def page(self) -> Page:
        own = self.plan or self.system or self.business_case
        return own.page if own else Page(business_case.NAME, "Only a design has one.")

    @property
    def extras(self) -> dict[str, Any]:
        """For the JSON."""
        parts = {"plan": self.plan, "system": self.system, "business_case": self.business_case}
        return {key: part.as_dict() for key, part in parts.items() if part}

    @property
    def checks(self) -> list[CheckTable]:
        return [*self.own_checks, *(year.checks for year in self.years)]

    @property
    def own_checks(self) -> list[CheckTable]:
        """Those of a plan or a city as a whole."""
        own = self.plan or self.system
        return [own.checks] if own and own.checks else []

    @property
    def failed(self) -> list[str]:
        return [rule for table in self.checks for rule in table.failed]

    @property
    def warnings(self) -> list[Problem]:
        return list(dict.fromkeys(warning for year in self.years for warning in year.warnings))
