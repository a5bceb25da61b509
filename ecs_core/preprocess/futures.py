"""The case of each future."""

from __future__ import annotations

from dataclasses import replace

from ecs_core.case.applying import apply_changes
from ecs_core.case.case import Case
from ecs_core.case.problems import Findings


def cases_of_futures(case: Case) -> list[Case]:
    findings, common = Findings(), replace(case, futures=())
    cases = [
        replace(
            apply_changes(common, future.changes, findings).on_days_that_occur(), future=future, futures=case.futures
        )
        for future in case.futures
    ]
    findings.raise_errors()
    return cases
