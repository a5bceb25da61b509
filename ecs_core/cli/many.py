"""What the commands for many runs do."""

from __future__ import annotations

import threading
from contextlib import nullcontext
from pathlib import Path
from typing import Any

from ecs_core._api.answers import StudyAnswer
from ecs_core._api.batching import run_batch
from ecs_core._api.studying import run_study
from ecs_core.case.problems import plain, tidy
from ecs_core.cli.actions import BAD_INPUT, DONE, FAILED, Inputs, print_json, saved, show_messages
from ecs_core.cli.console import say
from ecs_core.cli.display import progress_display, tables_in_words
from ecs_core.sheets.saving.signals import signals_held
from ecs_core.studies.workers import Workers

_EXIT_CODES = {"complete": DONE, "incomplete": BAD_INPUT, "cancelled": FAILED}


def study(
    kind: str | None,
    points: int | None,
    fixed_plant: bool | None,
    only: tuple[str, ...],
    open_run: str | None,
    scheduler: str | None,
    output: Path | None,
    gap: float | None,
    time_limit: float | None,
    as_json: bool,
    **inputs: Any,
) -> int:
    read = Inputs(**inputs)
    loaded, open_workbook = read.opened("study", output)
    asked = (plain(kind or loaded.case.settings.study_kind), points, fixed_plant, [*map(tidy, only)], open_run)
    place = open_workbook or read.output(loaded, "study", output, *asked)
    given: dict[str, object] = {
        "study_points": points,
        "fixed_plant": fixed_plant,
        "run_to_open": open_run,
        "gap": gap,
        "time_limit_s": time_limit,
    }
    failures = open_workbook.showing_failures() if open_workbook else nullcontext()
    cancel = threading.Event()
    with signals_held(cancel):
        with failures, progress_display() as on_progress, Workers(scheduler, on_progress, cancel) as workers:
            answer = run_study(loaded, kind, only, given, workers, read.confirm)
        written = saved(answer, place)
        show_messages([*answer.warnings, *answer.problems])
        return _shown(answer, written, as_json)


def batch(
    folder: Path,
    output: Path,
    scenario: str | None,
    gap: float | None,
    time_limit: float | None,
    scheduler: str | None,
    confirm: bool,
    as_json: bool,
) -> int:
    cancel = threading.Event()
    with signals_held(cancel):
        with progress_display() as on_progress, Workers(scheduler, on_progress, cancel) as workers:
            answer, table = run_batch(
                folder, output, (scenario, gap, time_limit, confirm), workers, lambda news: say(news, err=True)
            )
        return _shown(answer, saved(answer, table), as_json)


def _shown(answer: StudyAnswer, written: str, as_json: bool) -> int:
    if as_json:
        print_json({**answer.as_json(), "output": written})
    else:
        say("\n".join([*tables_in_words(answer.page, answer.currency), f"Results: {written}"]))
    return _EXIT_CODES[answer.status]
