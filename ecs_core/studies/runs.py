"""One run, from a case to its accounts or to why it has none."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Any

from ecs_core.accounts.bought import Bought
from ecs_core.accounts.key_figures import KeyFigures, key_figures_of
from ecs_core.accounts.run_accounts import RunAccounts
from ecs_core.case.applying import apply_changes
from ecs_core.case.case import TABLES, Case
from ecs_core.case.changes import Change
from ecs_core.case.plant import Asset, Existing
from ecs_core.case.problems import EcsError, Findings, ImpossibleError, InputError, Problem, Source
from ecs_core.case.rules import check_records
from ecs_core.case.run_kind import Task
from ecs_core.preprocess.base_choice import with_base_case_chosen
from ecs_core.preprocess.installed import as_typed, with_fixed_plant
from ecs_core.preprocess.prepare import for_task
from ecs_core.solve.monitor import Monitor
from ecs_core.studies.order import best_order
from ecs_core.studies.solving import Solving

BY_THE_STUDY = Source("set by the study")
NOT_RUN = "Not run: cancelled."


def accounts_of(case: Case, task: Task, monitor: Monitor) -> RunAccounts:
    case = for_task(case, task)
    return RunAccounts(best_order(case, monitor) if case.kind.chooses_order else Solving(case, monitor).solved())


def task_of(case: Case) -> Task:
    """The task that each run of a study carries out on this case."""
    if case.settings.plan_years:
        return Task.PLAN
    return Task.SYSTEM if case.heating else Task.DESIGN


@dataclass(frozen=True)
class Run:
    """A named case to solve. If it has `problems`, they are reported and it is not solved."""

    name: str
    case: Case
    problems: tuple[Problem, ...] = ()


@dataclass(frozen=True)
class Finished:
    name: str
    key_figures: KeyFigures | None = None
    failure: str = ""
    problems: tuple[Problem, ...] = ()
    is_impossible: bool = False


def failed(name: str, error: EcsError) -> Finished:
    problems = error.problems if isinstance(error, InputError | ImpossibleError) else ()
    problems = problems or (Problem(Source(), str(error)),)
    return Finished(name, None, " ".join(str(error).splitlines()), problems, isinstance(error, ImpossibleError))


def finished(name: str, key_figures: KeyFigures) -> Finished:
    if not key_figures.checks_passed:
        return Finished(name, None, "The result failed its checks.")
    return Finished(name, key_figures)


def accounts_of_run(run: Run, monitor: Monitor) -> RunAccounts:
    if run.problems:
        raise InputError(run.problems)
    return accounts_of(run.case, task_of(run.case), monitor)


def carry_out(run: Run) -> Finished:
    try:
        return finished(run.name, key_figures_of(accounts_of_run(run, Monitor(run.case.settings.time_limit_s))))
    except EcsError as error:
        return failed(run.name, error)


def varied(name: str, case: Case, changes: Iterable[Change]) -> Run:
    findings = Findings()
    case = apply_changes(case, changes, findings)
    check_records(case.settings, {table: getattr(case, table) for table in TABLES}, findings)
    return Run(name, case, findings.errors)


def with_settings(case: Case, **values: Any) -> Case:
    return replace(case, settings=case.settings.changed(BY_THE_STUDY, **values))


def with_plant(case: Case, plant: Sequence[Bought]) -> Case:
    """The case with this plant and no other. The cash flow still buys in year 0 whatever is not kept plant."""
    by_name = {bought.name: bought for bought in plant}

    def fixed(record: Asset) -> tuple[int, tuple[float, ...], Existing]:
        bought = by_name.get(record.name, Bought("", 0, (), 0.0, ""))
        sizes = bought.sizes or (bought.capacity / max(bought.count, 1),) * bought.count
        return bought.count, sizes if record.is_sized else (), as_typed(record, case)

    return with_fixed_plant(with_base_case_chosen(case), BY_THE_STUDY, fixed)
