"""One run, from a case to its accounts or to why it has none."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Any

from ecs_core.accounts.books import Books
from ecs_core.accounts.digest import Bought, Digest, digest_of
from ecs_core.case.case import TABLES, Case, Task
from ecs_core.case.changes import Change, apply_changes
from ecs_core.case.problems import EcsError, Findings, ImpossibleError, InputError, Problem, Source
from ecs_core.case.rules import check_records
from ecs_core.estimate.prepare import prepare
from ecs_core.estimate.years import AnyAsset, cases_of_years
from ecs_core.solve.monitor import Monitor
from ecs_core.solve.search import solve
from ecs_core.workings.workings import Workings

BY_THE_STUDY = Source("set by the study")
NOT_RUN = "Not run: cancelled."


def books_of(case: Case, task: Task, monitor: Monitor) -> Books:
    cases = cases_of_years(case) if task is Task.PLAN else [case]
    years = [Workings(prepare(each, task), task) for each in cases]
    return Books(years, solve(years[0], monitor, years[1:]))


def task_of(case: Case) -> Task:
    """What a study does with a workbook."""
    return Task.PLAN if case.settings.plan_years else Task.SYSTEM if case.heating else Task.DESIGN


@dataclass(frozen=True)
class Run:
    """With `problems`, it is only reported."""

    name: str
    case: Case
    problems: tuple[Problem, ...] = ()


@dataclass(frozen=True)
class Finished:
    name: str
    digest: Digest | None = None
    failure: str = ""
    problems: tuple[Problem, ...] = ()
    is_impossible: bool = False


def failed(name: str, error: EcsError) -> Finished:
    problems = error.problems if isinstance(error, InputError | ImpossibleError) else ()
    problems = problems or (Problem(Source(), str(error)),)
    return Finished(name, None, " ".join(str(error).splitlines()), problems, isinstance(error, ImpossibleError))


def finished(name: str, digest: Digest) -> Finished:
    return Finished(name, digest) if digest.checks_passed else Finished(name, None, "The result failed its checks.")


def carry_out(run: Run) -> Finished:
    try:
        if run.problems:
            raise InputError(run.problems)
        return finished(
            run.name, digest_of(books_of(run.case, task_of(run.case), Monitor(run.case.settings.time_limit_s)))
        )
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
    """With this plant installed, and nothing more to be had. Limits on what may be built no longer apply."""
    by_name = {bought.name: bought for bought in plant}

    def installed(record: AnyAsset) -> AnyAsset:
        bought = by_name.get(record.name, Bought("", 0, (), 0.0, ""))
        sizes = bought.sizes or (bought.capacity / max(bought.count, 1),) * bought.count
        return record.changed(
            BY_THE_STUDY, available=False, installed=bought.count, installed_sizes=sizes * record.is_sized
        )

    free = dict.fromkeys(("chp_cap_mw", "capital_cap", "area_cap_m2"))
    case = with_settings(case, keep_installed=True, backup=False, **free)
    return replace(case, units=tuple(map(installed, case.units)), stores=tuple(map(installed, case.stores)), limits=())
