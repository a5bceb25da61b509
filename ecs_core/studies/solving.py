"""From a case of any kind to its solution, and on to its accounts."""

from __future__ import annotations

from ecs_core.accounts.accounts import Accounts
from ecs_core.accounts.run_accounts import Solved
from ecs_core.case.case import Case
from ecs_core.preprocess.futures import cases_of_futures
from ecs_core.preprocess.prepare import prepare
from ecs_core.preprocess.years import cases_of_years
from ecs_core.solve.futures import solve_futures
from ecs_core.solve.monitor import Monitor
from ecs_core.solve.search import solve
from ecs_core.studies.base_run import BaseRun
from ecs_core.workings.decisions import Rival
from ecs_core.workings.measured import measured_solution
from ecs_core.workings.workings import Workings


def prepared_cases(case: Case) -> list[Case]:
    """A prepared case for each year of a plan, for each future of a design, or else for the one year."""
    if case.kind.is_plan:
        return list(map(prepare, cases_of_years(case)))
    if case.kind.weighs_futures:
        return list(map(prepare, cases_of_futures(case)))
    return [prepare(case)]


class Solving:
    """Solves a case as it is made. The base case waits for `solved`, since a search may discard this solution."""

    def __init__(self, case: Case, monitor: Monitor, explain: bool = True) -> None:
        self._kind = case.kind
        self._base = BaseRun(prepared_cases(case))
        self._years = [Workings(each) for each in self._base.with_its_carbon(monitor)]
        self._monitor = monitor
        self._rival: Rival | None = None
        if case.kind.weighs_futures:
            self.solution, self._rival = solve_futures(self._years, monitor)
        else:
            self.solution = solve(self._years[0], monitor, self._years[1:], explain)

    def solved(self, monitor: Monitor | None = None) -> Solved:
        """Work out the accounts and run the base case, under `monitor` if one is given."""
        has_several = self._kind.is_plan or self._kind.weighs_futures
        solutions = self.solution.years if has_several else [self.solution]
        years = [Accounts(*each) for each in zip(self._years, solutions, strict=True)]
        installed = self._base.accounts_beside(years, monitor or self._monitor)
        measured = None
        if self._kind.replays:
            workings = Workings(self._years[0].case)
            measured = Accounts(workings, measured_solution(workings), is_measured=True)
        return Solved(years, self.solution, installed, self._base.warnings, self._rival, measured=measured)
