"""From a case as typed to a case that is ready to solve."""

from __future__ import annotations

from dataclasses import replace
from itertools import accumulate

from ecs_core.case.case import Case
from ecs_core.case.hidden import without_hidden_and_idle
from ecs_core.case.markets import Tariff
from ecs_core.case.problems import Findings
from ecs_core.case.rules import check_case, check_task
from ecs_core.case.run_kind import RunKind, Task
from ecs_core.preprocess.base_choice import check_base_case, with_base_case_chosen, with_base_fuel
from ecs_core.preprocess.buildings import check_heat_model, with_buildings
from ecs_core.preprocess.city import as_a_city
from ecs_core.preprocess.cop import check_cop_tables
from ecs_core.preprocess.installed import without_the_retired
from ecs_core.preprocess.later_prices import priced_years
from ecs_core.preprocess.outages import with_outages
from ecs_core.preprocess.reduction import check_reduction, is_to_be_reduced, reduced
from ecs_core.preprocess.tariffs import with_tariffs

_MOST_STEPS_X_TYPES = 2_500_000


def review(case: Case, findings: Findings) -> Case:
    """Report what is wrong with the case as a whole, and return it with its tariffs and outages as series."""
    tariffs_refused = findings.mentions(Tariff.sheet)
    check_case(case, findings)
    check_base_case(case, findings)
    check_cop_tables(case, findings)
    check_reduction(case, findings)
    check_heat_model(case, findings)
    # A tariff that could not be read would leave hours with no price, and the same slip would be reported twice.
    case = case if tariffs_refused else with_tariffs(case, findings)
    _check_size(case, findings)
    return with_outages(case)


def _check_size(case: Case, findings: Findings) -> None:
    """Refuse a study that is too large, at the first unit that is one too many.

    Each copy of a sized unit is a type of its own to the solver.
    """
    counts = [max(unit.installed_count, unit.most if unit.available else 0) for unit in case.units]
    types = [count if unit.is_sized else min(count, 1) for unit, count in zip(case.units, counts, strict=True)]
    steps, total = len(case.timeline), sum(types)
    years = (case.settings.plan_years or 1) if case.kind.is_plan else 1
    if years * steps * total > _MOST_STEPS_X_TYPES and is_to_be_reduced(case):
        if findings.errors:
            return
        steps = len(reduced(with_buildings(case, findings)).timeline)
    steps *= years
    for unit, so_far in zip(case.units, accumulate(types), strict=True):
        if steps * so_far > _MOST_STEPS_X_TYPES:
            findings.refuse(
                unit.source("available"),
                f"This study is too large: {steps:,} steps x {total:,} types of unit is more than "
                f'{_MOST_STEPS_X_TYPES:,}. Keep to {_MOST_STEPS_X_TYPES // steps:,} types (set "May be chosen" to No, '
                'or lower "At most" of a unit with no rating), use longer steps, or reduce the series with '
                '"Time resolution".',
            )
            return


def for_task(case: Case, task: Task) -> Case:
    """The case with its kind of run, which is chosen here and nowhere else."""
    is_plan, is_city = task is Task.PLAN, bool(case.heating)
    kind = RunKind(
        task,
        chooses_plant=task is not Task.SIMULATE,
        is_plan=is_plan,
        chooses_order=is_plan and any(cluster.is_chosen_by_plan for cluster in case.clusters),
        is_city=is_city,
        weighs_futures=task is Task.DESIGN and not is_city and bool(case.futures),
        replays=task is Task.SIMULATE and any(unit.is_measured for unit in case.units),
    )
    # A future may use a typical day that does not occur in the inputs as they stand.
    return replace(case if kind.weighs_futures else case.on_days_that_occur(), kind=kind)


def prepare(case: Case) -> Case:
    findings = Findings()
    case = without_the_retired(with_base_case_chosen(case), findings)
    case = with_base_fuel(case)
    check_task(case, findings)
    of_task = findings.warnings
    typed, case = case, review(case, findings)
    findings.raise_errors()
    if case.kind.task is Task.DESIGN:
        of_years = Findings()
        case = replace(case, priced_years=priced_years(typed, of_years))
        of_years.raise_errors()
        of_task += of_years.warnings
    case = as_a_city(with_buildings(case, findings))
    findings.raise_errors()
    case = replace(case, warnings=tuple(dict.fromkeys((*case.warnings, *of_task))))
    return without_hidden_and_idle(reduced(case) if is_to_be_reduced(case) else case)
