"""All that follows from one run: the accounts of each year, the proof, and the page of its own kind."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

from ecs_core.accounts import business_case
from ecs_core.accounts.accounts import Accounts
from ecs_core.accounts.business_case import BusinessCase
from ecs_core.accounts.cash.alternatives import Alternative, alternatives_of
from ecs_core.accounts.checks import CheckTable
from ecs_core.accounts.city.system import System
from ecs_core.accounts.expectation import Expectation, Headlines
from ecs_core.accounts.futures import RIVAL, Futures
from ecs_core.accounts.order import OrderSearch
from ecs_core.accounts.periods import Periods
from ecs_core.accounts.plan import Plan
from ecs_core.accounts.replay import Replay
from ecs_core.case.problems import Kind, Problem
from ecs_core.case.settings import BaseCase
from ecs_core.formulas.pages import Page
from ecs_core.formulas.terms import Term
from ecs_core.workings.decisions import Rival, Solution


@dataclass(frozen=True)
class Solved:
    """What a run found. `years` has the accounts of each year of a plan, of each future, or else of the one year."""

    years: Sequence[Accounts]
    solution: Solution
    # These are the accounts of the installed plant in each of those years, if it was run as the base case.
    installed: Sequence[Accounts] = ()
    warnings: Sequence[Problem] = ()
    rival: Rival | None = None
    order_search: OrderSearch | None = None
    measured: Accounts | None = None


class RunAccounts:
    def __init__(self, solved: Solved) -> None:
        self.years = years = solved.years
        self._warnings = solved.warnings
        self.kind = kind = years[0].workings.kind
        self.expectation = Expectation(years)
        self.headlines = Headlines(years, self.expectation)
        self.futures = None
        if solved.rival:
            self.futures = Futures(years, solved.solution, solved.rival, self.expectation, self.headlines)
        # This is the year whose schedule the charts show.
        self.shown = self.futures.likeliest if self.futures else years[-1]
        self.periods = Periods(self.shown)
        # A run that adds nothing to the installed plant is its own base case, and is not laid out twice.
        self.base_years = [each for each in solved.installed if each not in years]
        self.alternatives = alternatives_of(years, solved.installed)
        self.system = System(self.shown) if kind.is_city else None
        self.business_case = self.plan = None
        if kind.chooses_plant and not kind.is_city:
            self.business_case = BusinessCase(years, self.alternatives, self.expectation)
            self.plan = Plan(years, solved.solution, self.business_case, solved.order_search) if kind.is_plan else None
        self.replay = Replay(self.shown, solved.measured, self.periods) if solved.measured else None
        self.proof = (self.plan or self.futures or self.shown).proof
        # These parts check the run as a whole. Each year has its own checks too.
        parts = (self.plan, self.system, self.futures, self.replay, self.periods)
        self.own_checks = [part.checks for part in parts if part and part.checks and part.checks.rows]
        if self.business_case and self.business_case.checks:
            title = "Checks of the cash flows"
            self.own_checks.append(CheckTable(self.business_case.checks, self.shown.tolerance, title))

    @property
    def base_case(self) -> Alternative | None:
        """A city has none, since it makes its own power and so power from the grid is no yardstick."""
        return None if self.system else next((each for each in self.alternatives if each.is_chosen), None)

    @property
    def pages(self) -> list[Page]:
        """The sheets that only some kinds of run have."""
        own = self.plan or self.system or self.business_case
        pages = [part.page for part in (self.futures, self.replay) if part]
        return [*pages, own.page if own else Page(business_case.NAME, "Only a design has one.")]

    @property
    def laid_out(self) -> list[tuple[str, Accounts]]:
        """Every year that has a schedule in the workbook, with its heading."""
        groups = {
            "Best operation" if self.replay else "": self.years,
            "Measured": [self.replay.measured] if self.replay else [],
            "Base case": self.base_years,
            RIVAL: self.futures.rival_years if self.futures else [],
        }
        return [(_heading(whose, year), year) for whose, years in groups.items() for year in years]

    @property
    def heat_co2_g_a_kwh(self) -> Term:
        return self.system.heat_co2 if self.system else self.headlines.heat_co2

    @property
    def extras(self) -> dict[str, Any]:
        """The keys of the JSON that depend on the kind of run."""
        parts = {
            "plan": self.plan,
            "system": self.system,
            "futures": self.futures,
            "replay": self.replay,
            "business_case": self.business_case,
        }
        owner = self.business_case.owner if self.business_case else None
        return {**{key: part.as_dict() for key, part in parts.items() if part}, "project": owner and owner.as_dict()}

    @property
    def checks(self) -> list[CheckTable]:
        return [*self.own_checks, *(year.checks for _, year in self.laid_out)]

    @property
    def failed(self) -> list[str]:
        return [rule for table in self.checks for rule in table.failed]

    @property
    def warnings(self) -> list[Problem]:
        of_years = [self._saying_where(warning) for year in self.years for warning in year.warnings]
        of_replay = self.replay.warnings if self.replay else []
        return list(dict.fromkeys([*of_years, *self._warnings, *of_replay, *self._warnings_of_no_base_case()]))

    def _saying_where(self, warning: Problem) -> Problem:
        """A warning that only some futures have is given their names."""
        futures = [year.workings.case.future for year in self.years if warning in year.warnings]
        names = [f'"{future.name}"' for future in futures if future]
        if len(names) in (0, len(self.years)):
            return warning
        return replace(warning, message=f"In {' and '.join(names)}: {warning.message}")

    def _warnings_of_no_base_case(self) -> list[Problem]:
        settings = self.shown.workings.case.settings
        if not self.business_case or self.business_case.chosen or settings.base_case is not BaseCase.OWN_BOILERS:
            return []
        words = (
            "There is no base case, and so no NPV against one: own boilers need a fuel on the Fuels sheet. "
            f'Add one, or set "Base case" to {BaseCase.OWN_HEAT_PUMPS}.'
        )
        return [Problem(settings.source("base_fuel"), words, Kind.NOTE)]


def _heading(whose: str, year: Accounts) -> str:
    case = year.workings.case
    when = f"Year {case.year}" if case.kind.is_plan else case.future.name if case.future else ""
    return ", ".join(filter(None, (whose, when)))
