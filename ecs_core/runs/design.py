"""A design for one year. Each other kind of run overrides the steps in which it differs from this."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import ClassVar

from ecs_core.accounts.accounts import Accounts
from ecs_core.accounts.run_accounts import RunAccounts
from ecs_core.case.case import Case
from ecs_core.case.futures import Future
from ecs_core.case.problems import Findings, Problem, Source
from ecs_core.preprocess.base_choice import with_base_case_chosen, with_base_fuel
from ecs_core.preprocess.buildings import with_buildings
from ecs_core.preprocess.city import as_a_city
from ecs_core.preprocess.hidden import without_hidden_and_idle
from ecs_core.preprocess.installed import without_the_retired
from ecs_core.preprocess.later_prices import priced_years
from ecs_core.preprocess.period import Period, RunKind, Task
from ecs_core.preprocess.reduction import is_to_be_reduced, reduced
from ecs_core.report.run_report import RunReport
from ecs_core.rules.idle import has_no_effect
from ecs_core.rules.study import review
from ecs_core.runs.base_case import BaseRun
from ecs_core.runs.diagnosis.causes import diagnose
from ecs_core.runs.solving import Diagnosis, solve
from ecs_core.solve.monitor import Monitor
from ecs_core.workings.decisions import Solution
from ecs_core.workings.workings import Workings


@dataclass(frozen=True)
class Solved:
    periods: Sequence[Workings]
    solution: Solution
    base: BaseRun


class Design:
    """`carry_out` takes the steps in turn: periods, their checks, the solve, the base case and the report."""

    # These settings take effect in some kinds of run only. Each kind says which of them it leaves unused, and why.
    unused: ClassVar[Mapping[str, str]] = dict.fromkeys(
        ("hand_plan", "spending_cap", "connections_cap"), "only Plan takes it"
    )
    reads_years, reads_futures = True, False

    def __init__(self, case: Case, task: Task) -> None:
        self.case = Period.of(case, kind=self.kind_of(case, task))

    def kind_of(self, case: Case, task: Task) -> RunKind:
        return RunKind(task)

    def periods(self) -> list[Period]:
        return [self.case.on_days_that_occur()]

    def check(self, period: Period, findings: Findings) -> None:
        """Apply the rules that hold for this kind of run alone."""
        keeps_plant = period.settings.keep_installed and any(unit.installed_count for unit in period.units)
        if not keeps_plant and not any(unit.available and unit.most for unit in period.units):
            findings.refuse(period.units[0].source("available"), "No unit may be chosen.")

    def solve(self, periods: Sequence[Workings], monitor: Monitor, diagnosis: Diagnosis | None) -> Solution:
        return solve(periods, monitor, diagnosis)

    def diagnose(self, periods: Sequence[Workings], hard_steps: Sequence[int], monitor: Monitor) -> list[Problem]:
        return diagnose(periods[0], hard_steps, monitor)

    def solutions_of_periods(self, solution: Solution) -> Sequence[Solution]:
        return [solution]

    def report(self, run: RunAccounts, solution: Solution) -> RunReport:
        return RunReport(run)

    def carry_out(self, monitor: Monitor) -> RunReport:
        return self.finish(self.start(monitor, self.diagnose), monitor)

    def start(self, monitor: Monitor, diagnosis: Diagnosis | None = None) -> Solved:
        """The base case waits for `finish`, since a search may discard this solution."""
        base = BaseRun(self.prepared())
        periods = [Workings(each) for each in base.with_its_carbon(monitor)]
        return Solved(periods, self.solve(periods, monitor, diagnosis), base)

    def finish(self, solved: Solved, monitor: Monitor) -> RunReport:
        solutions = self.solutions_of_periods(solved.solution)
        periods = [Accounts(*each) for each in zip(solved.periods, solutions, strict=True)]
        installed = solved.base.accounts_beside(periods, monitor)
        return self.report(RunAccounts(periods, installed, solved.base.warnings), solved.solution)

    def prepared(self) -> list[Period]:
        """The periods, each checked and with the inputs that are worked out beforehand."""
        return list(map(self._prepared, self.periods()))

    def _prepared(self, period: Period) -> Period:
        findings = Findings()
        typed = with_base_fuel(without_the_retired(with_base_case_chosen(period), findings))
        self._note_what_is_unused(typed, findings)
        self.check(typed, findings)
        of_this_kind = findings.warnings
        period = review(typed, findings)
        findings.raise_errors()
        if self.reads_years:
            of_years = Findings()
            period = replace(period, priced_years=priced_years(typed, of_years))
            of_years.raise_errors()
            of_this_kind += of_years.warnings
        period = as_a_city(with_buildings(period, findings))
        findings.raise_errors()
        period = replace(period, warnings=tuple(dict.fromkeys((*period.warnings, *of_this_kind))))
        return without_hidden_and_idle(reduced(period) if is_to_be_reduced(period) else period)

    def _note_what_is_unused(self, period: Period, findings: Findings) -> None:
        settings = period.settings
        for name in filter(settings.is_set, self.unused):
            findings.note_idle(settings.source(name), f"{settings.label(name)} has no effect: {self.unused[name]}.")
        if period.futures and not self.reads_futures:
            findings.note(Source(Future.sheet), "Only the design of an energy centre reads this sheet.")
        elif not period.futures:
            has_no_effect(settings, ["worst_weight"], "this run has no futures", findings)
        if period.by_year and not self.reads_years:
            _, change = period.by_year[0]
            findings.note(Source(change.source.sheet), "Only Plan and a design's business case read this sheet.")
