"""Carries out a study's runs, and keeps the record of them."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

from ecs_core.case.case import Case
from ecs_core.case.problems import EcsError, tidy
from ecs_core.report.key_figures import KeyFigures, key_figures_of
from ecs_core.report.run_report import RunReport
from ecs_core.solve.monitor import Monitor
from ecs_core.studies.runs import NOT_RUN, Finished, Run, carry_out, failed, finished, report_of
from ecs_core.studies.workers import Workers

CENTRAL_CASE = "As given"


@dataclass(frozen=True)
class Opened:
    name: str
    report: RunReport


class Runner:
    """Carries out runs, and keeps the full accounts of one: the central case, or the run that the user names.

    Workers send back only key figures, so those two runs are solved in this process.
    """

    def __init__(self, workers: Workers, central_case: Case) -> None:
        self._workers, self._central_case = workers, central_case
        self.record: list[Finished] = []
        self.opened: Opened | None = None
        self.has_listed_central_case = False

    @cached_property
    def central(self) -> Finished:
        return self._solve_in_this_process(Run(CENTRAL_CASE, self._central_case))

    def all(self, runs: Sequence[Run]) -> list[KeyFigures | None]:
        """The key figures of each run, in the order given. A run that failed or was cancelled has None."""
        own = {n: run for n, run in enumerate(runs) if self._is_central(run) or self._is_wanted(run.name)}
        others = [(number, run) for number, run in enumerate(runs) if number not in own]
        answers = dict(self._workers.each(_carry_out_numbered, others, len(others), _lost))
        for number, run in own.items():
            is_central = self._is_central(run)
            self.has_listed_central_case |= is_central
            answers[number] = replace(self.central, name=run.name) if is_central else self._solve_in_this_process(run)
        found = [answers.get(number) or Finished(run.name, None, NOT_RUN) for number, run in enumerate(runs)]
        self.record += found
        return [each.key_figures for each in found]

    def _is_central(self, run: Run) -> bool:
        return run.case is self._central_case and not run.ruled_out

    def _is_wanted(self, name: str) -> bool:
        return tidy(name) == tidy(self._central_case.settings.run_to_open or "")

    def _solve_in_this_process(self, run: Run) -> Finished:
        if self._workers.cancel.is_set():
            return Finished(run.name, None, NOT_RUN)
        self._workers.report(f'Solving "{run.name}"')
        try:
            report = report_of(run, Monitor(run.case.settings.time_limit_s, cancel=self._workers.cancel))
        except EcsError as error:
            return Finished(run.name, None, NOT_RUN) if self._workers.cancel.is_set() else failed(run.name, error)
        if self.opened is None or self._is_wanted(run.name):
            self.opened = Opened(run.name, report)
        return finished(run.name, key_figures_of(report))

    def one(self, run: Run) -> KeyFigures | None:
        return self.all([run])[0]

    def expect_failures(self, first: int) -> None:
        """From the run numbered `first` on, count an impossible case as an answer, and not as a problem."""
        self.record[first:] = [
            replace(each, problems=()) if each.is_impossible else each for each in self.record[first:]
        ]


def _carry_out_numbered(order: tuple[int, Run]) -> tuple[int, Finished]:
    return order[0], carry_out(order[1])


def _lost(order: tuple[int, Run], why: str) -> tuple[int, Finished]:
    return order[0], Finished(order[1].name, None, why)
