"""A design for several futures: one plant for them all, and a period for each. `two_stage.py` solves it."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import ClassVar

from ecs_core.accounts.each_future import DETERMINISTIC_PLANT, Futures
from ecs_core.accounts.run_accounts import RunAccounts
from ecs_core.case.applying import apply_changes
from ecs_core.case.futures import Future
from ecs_core.case.problems import Findings, Problem, Source
from ecs_core.preprocess.period import Period
from ecs_core.report.run_report import RunReport
from ecs_core.report.stochastic_design import FuturesReport
from ecs_core.runs.design import Design
from ecs_core.runs.diagnosis.causes import diagnose
from ecs_core.runs.solving import Diagnosis
from ecs_core.runs.two_stage import solve_futures
from ecs_core.solve.monitor import Monitor
from ecs_core.workings.decisions import Solution
from ecs_core.workings.workings import Workings


class StochasticDesign(Design):
    unused: ClassVar = {**Design.unused, "compare": "this is a design for several futures"}
    reads_futures = True

    def periods(self) -> list[Period]:
        findings, common, periods = Findings(), replace(self.case, futures=()), []
        for future in self.case.futures:
            # A future may use a typical day that does not occur in the inputs as they stand.
            period = apply_changes(common, future.changes, findings).on_days_that_occur()
            periods.append(replace(period, future=future, futures=self.case.futures))
        findings.raise_errors()
        return periods

    def solve(self, periods: Sequence[Workings], monitor: Monitor, diagnosis: Diagnosis | None) -> Solution:
        solution, self._deterministic_plant = solve_futures(periods, monitor, diagnosis)
        return solution

    def diagnose(self, periods: Sequence[Workings], hard_steps: Sequence[int], monitor: Monitor) -> list[Problem]:
        """The future with the highest peak is the likeliest to be at fault, so it is looked at first."""
        if len(periods) == 1:
            return super().diagnose(periods, hard_steps, monitor)
        for workings in sorted(periods, key=lambda each: -float(each.peak_mw)):
            if (future := workings.case.future) and (problems := diagnose(workings, (), monitor)):
                return [Problem(future.source("name"), f'In the future "{future.name}":'), *problems]
        advice = "Each future alone can be served, but no one plant serves them all. Allow smaller units, or a store."
        return [] if monitor.stopped else [Problem(Source(Future.sheet), advice)]

    def solutions_of_periods(self, solution: Solution) -> Sequence[Solution]:
        return solution.periods

    def report(self, run: RunAccounts, solution: Solution) -> RunReport:
        futures = Futures(run, solution, self._deterministic_plant)
        run.add_checks(futures.checks, futures.proof)
        run.groups[DETERMINISTIC_PLANT] = futures.deterministic_periods
        return FuturesReport(run, futures)
