"""The plant of a reduced series, tried on the series as given."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace

from ecs_core.accounts.bought import plant_of
from ecs_core.accounts.run_accounts import RunAccounts
from ecs_core.case.case import Case
from ecs_core.case.problems import EcsError, ImpossibleError, Source
from ecs_core.case.settings import Objective, Resolution
from ecs_core.preprocess.period import Task
from ecs_core.report.short_cut import ShortCut
from ecs_core.studies.runs import with_plant

_SOURCE = Source("the design on the reduced series")
STAGES = {Task.SIMULATE: "Its plant on the full series", Task.DESIGN: "Design on the full series"}


def short_cut_of(first: RunAccounts, case: Case, run: Callable[[Case, Task], RunAccounts]) -> ShortCut:
    """Simulate the plant of `first` on the full series of `case`, and then design on that series.

    Whatever stops either run becomes a note, so that `first` is never lost.
    """
    full = replace(case, settings=case.settings.changed(_SOURCE, resolution=Resolution.AS_GIVEN, compare=False))
    built = replace(with_plant(full, plant_of(first.shown)), settings=full.settings, limits=full.limits)
    found, notes = ShortCut(float(first.shown.totals.total_cost)), []
    known = (*case.warnings, *first.shown.warnings)
    for task, tried in ((Task.SIMULATE, built), (Task.DESIGN, full)):
        try:
            run_accounts = run(tried, task)
        except KeyboardInterrupt:
            notes.append(f"{STAGES[task]}: Cancelled.")
            break
        except EcsError as error:
            if task is Task.SIMULATE and isinstance(error, ImpossibleError):
                found = replace(found, serves_full_series=False)
            else:
                notes.append(f"{STAGES[task]}: {' '.join(str(error).splitlines())}")
            continue
        if run_accounts.failed:
            notes.append(f"{STAGES[task]}: The result failed its checks, and is left out.")
            continue
        cost = float(run_accounts.shown.totals.total_cost)
        if task is Task.SIMULATE:
            found = replace(found, serves_full_series=True, real_cost=cost, real_gap=run_accounts.proof.share)
        else:
            found = replace(found, best_cost=cost, best_gap=run_accounts.proof.share)
        if run_accounts.shown.solution.stopped:
            notes.append(f"{STAGES[task]}: {run_accounts.proof.verdict}.")
        notes += [f"{STAGES[task]}: {each}" for each in run_accounts.shown.warnings if each not in known]
    if case.settings.objective is not Objective.COST:
        notes.append(f"The objective is {case.settings.objective.lower()}, so the best design may not be the cheapest.")
    return replace(found, notes=tuple(notes))
