"""From a case as typed to a case that is ready to solve."""

from __future__ import annotations

from ecs_core.case.case import Case, Task
from ecs_core.case.markets import Tariff
from ecs_core.case.problems import Findings
from ecs_core.case.rules import check_case, check_task
from ecs_core.estimate.cop import check_cop_tables
from ecs_core.estimate.reduction import check_reduction, is_to_be_reduced, reduced
from ecs_core.estimate.tariffs import with_tariffs


def review(case: Case, findings: Findings) -> Case:
    """Report what is wrong with the case as a whole, and return it with its tariffs as series."""
    tariffs_refused = findings.mentions(Tariff.sheet)
    check_case(case, findings)
    check_cop_tables(case, findings)
    check_reduction(case, findings)
    # A tariff that could not be read would leave a hole, which is no news.
    return case if tariffs_refused else with_tariffs(case, findings)


def prepare(case: Case, task: Task) -> Case:
    findings = Findings()
    check_task(case, task, findings)
    case = review(case, findings)
    findings.raise_errors()
    return reduced(case) if is_to_be_reduced(case) else case
