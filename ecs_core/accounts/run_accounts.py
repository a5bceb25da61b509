"""All that follows from one run: the accounts of each period, the base cases, the business case and the proof."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ecs_core.accounts.accounts import Accounts
from ecs_core.accounts.business_case import BusinessCase
from ecs_core.accounts.cash.alternatives import alternatives_of
from ecs_core.accounts.checks import CheckTable
from ecs_core.accounts.expectation import Expectation, ExpectedYear
from ecs_core.accounts.proof import Proof
from ecs_core.accounts.year_parts import YearParts
from ecs_core.case.problems import Kind, Problem
from ecs_core.case.settings import BaseCase


class RunAccounts:
    """`periods` has the accounts of each year of a plan, of each future, or else of the one year.

    `installed` has those of the installed plant in each period, if it was run as the base case.
    """

    def __init__(self, periods: Sequence[Accounts], installed: Sequence[Accounts], warnings: Sequence[Problem]) -> None:
        self.periods, self.kind = periods, periods[0].workings.kind
        self.expectation = Expectation(periods)
        self.expected = ExpectedYear(periods, self.expectation)
        # This is the period whose schedule the charts show: the likeliest future, or else the last year.
        self.shown = periods[int(np.argmax(self.expectation.weight.value)) if self.expectation.rows else -1]
        self.year_parts, self.proof = YearParts(self.shown), self.shown.proof
        # A run that adds nothing to the installed plant is its own base case, and is not laid out twice.
        self.base_periods = [each for each in installed if each not in periods]
        # Each group of periods has its schedules in the workbook, under this heading.
        self.groups = {"": periods, "Base case": self.base_periods}
        self.alternatives = alternatives_of(periods, installed)
        self.business_case = None
        # These check the run as a whole. Each period has its own checks too.
        self.own_checks: list[CheckTable] = []
        if self.kind.chooses_plant and not self.kind.is_city:
            self.business_case = BusinessCase(periods, self.alternatives, self.expectation)
            if checks := self.business_case.checks:
                self.add_checks(CheckTable(checks, self.shown.tolerance, "Checks of the cash flows"))
        self.add_checks(self.year_parts.checks)
        of_periods = [self._saying_where(warning) for period in periods for warning in period.warnings]
        self.warnings = list(dict.fromkeys([*of_periods, *warnings, *self._warnings_of_no_base_case()]))

    def add_checks(self, checks: CheckTable | None, proof: Proof | None = None) -> None:
        """Put these checks first. A run of several periods gives its own proof too."""
        if checks and checks.rows:
            self.own_checks.insert(0, checks)
        self.proof = proof or self.proof

    @property
    def laid_out(self) -> list[tuple[str, Accounts]]:
        """Every period that has a schedule in the workbook, with its heading."""
        return [(_heading(whose, period), period) for whose, periods in self.groups.items() for period in periods]

    @property
    def checks(self) -> list[CheckTable]:
        return [*self.own_checks, *(period.checks for _, period in self.laid_out)]

    @property
    def failed(self) -> list[str]:
        return [rule for table in self.checks for rule in table.failed]

    def _saying_where(self, warning: Problem) -> Problem:
        """A warning that only some futures have is given their names."""
        futures = [period.workings.case.future for period in self.periods if warning in period.warnings]
        names = [f'"{future.name}"' for future in futures if future]
        if len(names) in (0, len(self.periods)):
            return warning
        return replace(warning, message=f"In {' and '.join(names)}: {warning.message}")

    def _warnings_of_no_base_case(self) -> list[Problem]:
        settings = self.shown.workings.case.settings
        if not self.business_case or self.alternatives.chosen or settings.base_case is not BaseCase.OWN_BOILERS:
            return []
        words = (
            "There is no base case, and so no NPV against one: own boilers need a fuel on the Fuels sheet. "
            f'Add one, or set "Base case" to {BaseCase.OWN_HEAT_PUMPS}.'
        )
        return [Problem(settings.source("base_fuel"), words, Kind.NOTE)]


def _heading(whose: str, period: Accounts) -> str:
    case = period.workings.case
    when = f"Year {case.year}" if case.kind.is_plan else case.future.name if case.future else ""
    return ", ".join(filter(None, (whose, when)))
