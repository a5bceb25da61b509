"""Design and simulation."""

from __future__ import annotations

import threading
from collections.abc import Callable
from dataclasses import replace

from pydantic import ValidationError

from ecs_core._api.loading import Case
from ecs_core._api.result import Result
from ecs_core.accounts.accounts import Accounts
from ecs_core.case.case import Task
from ecs_core.case.changes import validation_message
from ecs_core.case.problems import InputError, Problem, Source
from ecs_core.estimate.prepare import prepare
from ecs_core.solve.monitor import Monitor, Progress
from ecs_core.solve.search import solve
from ecs_core.workings.workings import Workings


def design(case: Case, *, gap: float | None = None, time_limit: float | None = None) -> Result:
    """Choose the plant and its schedule. `gap` (0.01 is 1%) and `time_limit` (seconds) replace the workbook's own.

    Raises ImpossibleError if no plant meets the demand within the limits.
    """
    return run(case, Task.DESIGN, gap, time_limit)


def simulate(case: Case, *, gap: float | None = None, time_limit: float | None = None) -> Result:
    """Find the best schedule for the installed plant. Otherwise as `design`."""
    return run(case, Task.SIMULATE, gap, time_limit)


def run(
    case: Case,
    task: Task,
    gap: float | None = None,
    time_limit_s: float | None = None,
    on_progress: Callable[[Progress], None] | None = None,
    cancel: threading.Event | None = None,
) -> Result:
    given = {name: value for name, value in (("gap", gap), ("time_limit_s", time_limit_s)) if value is not None}
    try:
        settings = case._case.settings.changed(Source("given for this run"), **given)
    except ValidationError as error:
        raise InputError(Problem(Source(), validation_message(each)) for each in error.errors()) from None
    monitor = Monitor(settings.time_limit_s, on_progress, cancel)
    workings = Workings(prepare(replace(case._case, settings=settings), task), task)
    return Result(case, Accounts(workings, solve(workings, monitor)))
