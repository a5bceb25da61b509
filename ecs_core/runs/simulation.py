"""A simulation: the best schedule of the installed plant, and the cost of any schedule that was measured."""

from __future__ import annotations

from ecs_core.accounts.accounts import Accounts
from ecs_core.accounts.replay import Replay
from ecs_core.accounts.run_accounts import RunAccounts
from ecs_core.case.case import Case
from ecs_core.case.homes import Heating
from ecs_core.case.problems import Findings, Source
from ecs_core.preprocess.period import Period, RunKind, Task
from ecs_core.report.run_report import RunReport
from ecs_core.report.simulation import ReplayReport, SimulationReport
from ecs_core.rules.replay import check_measurements
from ecs_core.runs.design import Design
from ecs_core.workings.decisions import Solution
from ecs_core.workings.measured import measured_solution
from ecs_core.workings.workings import Workings


class Simulation(Design):
    reads_years = False

    def kind_of(self, case: Case, task: Task) -> RunKind:
        return RunKind(task, chooses_plant=False, is_city=bool(case.heating))

    def check(self, period: Period, findings: Findings) -> None:
        if self._replays:
            check_measurements(period, findings)
        if period.heating:
            findings.refuse(Source(Heating.sheet), "A city has no installed plant to simulate. Use System.")
        if not any(unit.installed_count for unit in period.units):
            advice = 'There is no plant to simulate. Fill in the "Installed" column.'
            findings.refuse(period.units[0].source("installed"), advice)

    def report(self, run: RunAccounts, solution: Solution) -> RunReport:
        if not self._replays:
            return SimulationReport(run)
        workings = Workings(run.shown.workings.case)
        replay = Replay(run.shown, Accounts(workings, measured_solution(workings), is_measured=True), run.year_parts)
        run.add_checks(replay.checks)
        run.groups = {"Best operation": run.periods, "Measured": [replay.measured]}
        run.warnings = list(dict.fromkeys([*run.warnings, *replay.warnings]))
        return ReplayReport(run, replay)

    @property
    def _replays(self) -> bool:
        return any(unit.is_measured for unit in self.case.units)
