"""What the open workbook is given for a check, a result and a failure."""

from __future__ import annotations

import datetime
from collections.abc import Sequence

from ecs_core._api.checking import understood
from ecs_core._api.result import Result
from ecs_core.case.problems import EcsError, InputError, Problem, Source
from ecs_core.excel.delivery import Delivery, delivery_of
from ecs_core.sheets import names
from ecs_core.sheets.reading.study import Study
from ecs_core.sheets.writing.input_check import input_check_sheet
from ecs_core.sheets.writing.results import result_sheets
from ecs_core.sheets.writing.workbook import run_status


def _now() -> str:
    return datetime.datetime.now().strftime("%Y-%m-%d %H:%M")


def checked(study: Study, problems: Sequence[Problem], task: str) -> Delivery:
    sheet = input_check_sheet(problems, study.warnings, understood(study), study.book.sheet_names)
    found = f"{len(problems)} to mend: see {names.INPUT_CHECK}" if problems else "no problems in the inputs"
    return delivery_of([sheet], f"{task.capitalize()}, {_now()}: {found}.")


def failed(error: EcsError, sheet_names: Sequence[str] = ()) -> Delivery:
    problems = error.problems if isinstance(error, InputError) else [Problem(Source(), str(error))]
    sheet = input_check_sheet(problems, (), (), sheet_names)
    return delivery_of([sheet], f"No result, {_now()}. {problems[0]} See {names.INPUT_CHECK}.")


def solved(result: Result) -> Delivery:
    accounts, record = result._accounts, result._record(carried_over=False)
    return delivery_of(result_sheets(accounts, result._case._study.book.grids, record), run_status(accounts, record))
