"""One run of a study, from a case to its key figures or to why it has none."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from ecs_core.accounts.bought import Bought
from ecs_core.case.applying import apply_changes
from ecs_core.case.case import TABLES, Case
from ecs_core.case.changes import Change
from ecs_core.case.plant import Asset, Existing
from ecs_core.case.problems import EcsError, Findings, ImpossibleError, InputError, Problem, Source
from ecs_core.preprocess.base_choice import with_base_case_chosen
from ecs_core.preprocess.installed import as_typed, with_fixed_plant
from ecs_core.preprocess.period import Period
from ecs_core.report.key_figures import KeyFigures, key_figures_of
from ecs_core.report.run_report import RunReport
from ecs_core.rules.study import check_records
from ecs_core.runs.kinds import run_of, task_of
from ecs_core.solve.monitor import Monitor

BY_THE_STUDY = Source("set by the study")
NOT_RUN = "Not run: cancelled."


@dataclass(frozen=True)
class Run:
    """A named case to solve. If it has `problems`, they are reported and it is not solved."""

    name: str
    case: Case
    problems: tuple[Problem, ...] = ()
    # A runner-up must differ from these plants.
    ruled_out: tuple[Mapping[str, int], ...] = ()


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


def report_of(run: Run, monitor: Monitor) -> RunReport:
    if run.problems:
        raise InputError(run.problems)
    return run_of(Period.of(run.case, ruled_out=run.ruled_out), task_of(run.case)).carry_out(monitor)


def carry_out(run: Run) -> Finished:
    try:
        return finished(run.name, key_figures_of(report_of(run, Monitor(run.case.settings.time_limit_s))))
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
