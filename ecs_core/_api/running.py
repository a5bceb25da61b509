"""Design and simulation."""

from __future__ import annotations

import threading
from collections.abc import Callable
from dataclasses import replace
from typing import Any

from pydantic import ValidationError

from ecs_core._api.answers import RunAnswer
from ecs_core._api.loading import Loaded, LoadedCase
from ecs_core._api.result import Result
from ecs_core.accounts.run_accounts import RunAccounts
from ecs_core.case.applying import validation_message
from ecs_core.case.case import Case
from ecs_core.case.problems import EcsError, Findings, InputError, Problem, Source, answered, stop_at_questions
from ecs_core.preprocess.period import Task
from ecs_core.preprocess.reduction import is_to_be_reduced
from ecs_core.rules.settings import check_comparison
from ecs_core.runs.kinds import run_of
from ecs_core.solve.monitor import Monitor, Progress, Records
from ecs_core.studies.comparing import STAGES, short_cut_of


def design(
    case: LoadedCase,
    *,
    gap: float | None = None,
    time_limit: float | None = None,
    compare: bool = False,
    confirm: bool = False,
) -> Result:
    """Choose the plant and its schedule.

    Args:
        case: the study, from `load` or `load_example`.
        gap: stop at this proven gap, where 0.01 is 1%. None takes the workbook's Target gap.
        time_limit: stop after so many seconds, with the best plant so far. None takes the workbook's Time limit.
        compare: after designing on a reduced series, try the plant on the full one.
        confirm: take every input that is in question to be right as it is.

    Raises:
        InputError: an input cannot be used, or a question is not confirmed.
        ImpossibleError: no plant meets the demand within the limits.
    """
    return Result(run(case._loaded, Task.DESIGN, gap, time_limit, compare=compare, confirm=confirm))


def simulate(
    case: LoadedCase, *, gap: float | None = None, time_limit: float | None = None, confirm: bool = False
) -> Result:
    """Find the best schedule for the installed plant.

    Args:
        case: the study, from `load` or `load_example`.
        gap: stop at this proven gap, where 0.01 is 1%. None takes the workbook's Target gap.
        time_limit: stop after so many seconds, with the best schedule so far. None takes the workbook's Time limit.
        confirm: take every input that is in question to be right as it is.

    Raises:
        InputError: nothing is installed, an input cannot be used, or a question is not confirmed.
        ImpossibleError: the plant cannot meet the demand within the limits.
    """
    return Result(run(case._loaded, Task.SIMULATE, gap, time_limit, confirm=confirm))


def plan(
    case: LoadedCase, *, gap: float | None = None, time_limit: float | None = None, confirm: bool = False
) -> Result:
    """Choose what to build in which year. `plant`, `annual` and `schedule` of the result are of the last year.

    Args:
        case: the study, from `load` or `load_example`. It needs the setting Years of the plan.
        gap: stop at this proven gap, where 0.01 is 1%. None takes the workbook's Target gap.
        time_limit: stop after so many seconds, with the best plan so far. None takes the workbook's Time limit.
        confirm: take every input that is in question to be right as it is.

    Raises:
        InputError: an input cannot be used, or a question is not confirmed.
        ImpossibleError: no plan meets the demand within the limits.
    """
    return Result(run(case._loaded, Task.PLAN, gap, time_limit, confirm=confirm))


def system(
    case: LoadedCase, *, gap: float | None = None, time_limit: float | None = None, confirm: bool = False
) -> Result:
    """Choose a city's power stations and heat sources, and any shares of its homes that are left blank.

    Args:
        case: the study, from `load` or `load_example`. It needs a Heating sheet.
        gap: stop at this proven gap, where 0.01 is 1%. None takes the workbook's Target gap.
        time_limit: stop after so many seconds, with the best system so far. None takes the workbook's Time limit.
        confirm: take every input that is in question to be right as it is.

    Raises:
        InputError: an input cannot be used, or a question is not confirmed.
        ImpossibleError: no system meets the demand within the limits.
    """
    return Result(run(case._loaded, Task.SYSTEM, gap, time_limit, confirm=confirm))


def with_answers(inputs: Case, task: Task, confirm: bool) -> Case:
    """The case with its questions as they stand for this task. One that is still open raises InputError."""
    warnings = answered(inputs.warnings, task is not Task.SIMULATE, confirm)
    stop_at_questions(warnings)
    return replace(inputs, warnings=warnings)


def with_given(inputs: Case, **settings: Any) -> Case:
    """The case with the settings that flags or arguments give. A value of None leaves the workbook's own."""
    given = {name: value for name, value in settings.items() if value is not None}
    try:
        return replace(inputs, settings=inputs.settings.changed(Source("given for this run"), **given))
    except ValidationError as error:
        raise InputError(Problem(Source(), validation_message(each)) for each in error.errors()) from None


def run(
    loaded: Loaded,
    task: Task,
    gap: float | None = None,
    time_limit_s: float | None = None,
    on_progress: Callable[[Progress], None] | None = None,
    cancel: threading.Event | None = None,
    compare: bool = False,
    records: Records | None = None,
    confirm: bool = False,
) -> RunAnswer:
    asks_to_compare = compare and not loaded.case.settings.compare
    inputs = with_given(loaded.case, gap=gap, time_limit_s=time_limit_s, compare=asks_to_compare or None)
    settings, inputs = inputs.settings, with_answers(inputs, task, confirm)
    if asks_to_compare:
        findings = Findings()
        check_comparison(inputs, findings)
        inputs = replace(inputs, warnings=(*inputs.warnings, *findings.warnings))
    # All the runs of a comparison share one event, so that one Ctrl-C ends them all.
    cancel = cancel or threading.Event()
    monitor = Monitor(settings.time_limit_s, on_progress, cancel, records)
    report = run_of(inputs, task).carry_out(monitor)

    def run_further(further: Case, its_task: Task) -> RunAccounts:
        begun_s = monitor.seconds
        if begun_s >= settings.time_limit_s or cancel.is_set():
            raise EcsError("Not run: " + ("cancelled." if cancel.is_set() else "the time limit was reached."))

        def tell(progress: Progress) -> None:
            if on_progress:
                stage = f"{STAGES[its_task]}: {progress.stage}"
                on_progress(replace(progress, stage=stage, seconds=begun_s + progress.seconds))

        # The simulation leaves time for the design that follows it.
        limit_s = (settings.time_limit_s - begun_s) / (2 if its_task is Task.SIMULATE else 1)
        return run_of(further, its_task).carry_out(Monitor(limit_s, tell if on_progress else None, cancel)).run

    if task is Task.DESIGN and settings.compare and is_to_be_reduced(inputs) and not report.run.expectation.rows:
        return RunAnswer(loaded, report, short_cut_of(report.run, inputs, run_further))
    return RunAnswer(loaded, report)
