"""A city: its power stations and heat sources, with a heat balance for each way of heating its homes."""

from __future__ import annotations

from ecs_core.accounts.city.system import System
from ecs_core.accounts.run_accounts import RunAccounts
from ecs_core.case.case import Case
from ecs_core.case.homes import Heating
from ecs_core.case.problems import Findings, Source
from ecs_core.preprocess.period import Period, RunKind, Task
from ecs_core.report.city import CityReport
from ecs_core.report.run_report import RunReport
from ecs_core.runs.design import Design
from ecs_core.workings.decisions import Solution


class City(Design):
    reads_years = False

    def kind_of(self, case: Case, task: Task) -> RunKind:
        return RunKind(task, is_city=True)

    def check(self, period: Period, findings: Findings) -> None:
        if not period.heating:
            advice = "System needs a Heating sheet, with a row for each way to heat homes."
            findings.refuse(Source(Heating.sheet), f"{advice} See: ecs new FILE --example city")
        super().check(period, findings)

    def report(self, run: RunAccounts, solution: Solution) -> RunReport:
        system = System(run.shown)
        run.add_checks(system.checks)
        return CityReport(run, system)
