"""The plant of a reduced series, tried on the series as given."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import replace

from ecs_core._api.result import Result
from ecs_core.accounts.plant import Holdings
from ecs_core.accounts.short_cut import ShortCut
from ecs_core.case.case import Case, Task
from ecs_core.case.problems import EcsError, ImpossibleError, Source
from ecs_core.case.settings import Objective, Resolution
from ecs_core.workings.fleet import Kind

_SOURCE = Source("the design on the reduced series")
STAGES = {Task.SIMULATE: "Its plant on the full series", Task.DESIGN: "Design on the full series"}


def short_cut_of(first: Result, case: Case, run: Callable[[Case, Task], Result]) -> ShortCut:
    """`case` is not yet reduced. Whatever stops a further run becomes a note, so that `first` is never lost."""
    full = replace(case, settings=case.settings.changed(_SOURCE, resolution=Resolution.AS_GIVEN, compare=False))
    accounts = first._accounts
    built = replace(full, units=tuple(_as_installed(accounts.units)), stores=tuple(_as_installed(accounts.stores)))
    found, notes = ShortCut(first.annual["total_cost"]), []
    for task, tried in ((Task.SIMULATE, built), (Task.DESIGN, full)):
        try:
            result = run(tried, task)
        except KeyboardInterrupt:
            notes.append(f"{STAGES[task]}: Cancelled.")
            break
        except EcsError as error:
            if task is Task.SIMULATE and isinstance(error, ImpossibleError):
                found = replace(found, serves_full_series=False)
            else:
                notes.append(f"{STAGES[task]}: {' '.join(str(error).splitlines())}")
            continue
        if not result.checks_passed:
            notes.append(f"{STAGES[task]}: The result failed its checks, and is left out.")
            continue
        cost = result.annual["total_cost"]
        if task is Task.SIMULATE:
            found = replace(found, serves_full_series=True, real_cost=cost, real_gap=result.gap)
        else:
            found = replace(found, best_cost=cost, best_gap=result.gap)
        if result._accounts.solution.stopped:
            notes.append(f"{STAGES[task]}: {result._accounts.verdict}.")
        notes += [f"{STAGES[task]}: {each}" for each in result._accounts.warnings if each not in tried.warnings]
    if case.settings.objective is not Objective.COST:
        notes.append(f"The objective is {case.settings.objective.lower()}, so the best design may not be the cheapest.")
    return replace(found, notes=tuple(notes))


def _as_installed(holdings: Holdings[Kind]) -> Iterator[Kind]:
    """Every record, with what was chosen as its installed plant."""
    for record in {item.record.name: item.record for item in holdings.fleet.items}.values():
        items = [item for item in holdings.installed if item.record is record]
        count = sum(round(float(holdings.count[item.row])) for item in items)
        sizes = tuple(max(float(holdings.size_of_one(item)), 0.0) for item in items) if record.is_sized else ()
        yield record.changed(_SOURCE, available=False, installed=count, installed_sizes=sizes)
