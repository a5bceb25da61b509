"""What connecting each cluster adds to a plan."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ecs_core.case.case import Case
from ecs_core.case.network import Cluster
from ecs_core.formulas.pages import ChartKind, Page, picture
from ecs_core.formulas.tables import Table
from ecs_core.preprocess.pipe_tree import must_come_first
from ecs_core.report import headlines
from ecs_core.studies.runner import Runner
from ecs_core.studies.runs import BY_THE_STUDY, Run
from ecs_core.studies.tables import Side, study_page

_NOTE = (
    "Each is the NPV of the whole plan less that of the best plan without the cluster, and without those that cannot "
    "connect but for it. It is uncertain by the gaps of both runs."
)


def clusters(case: Case, runner: Runner) -> Page:
    runs = [_without(case, cluster) for cluster in case.clusters if cluster.year is not None]
    whole, *others = runner.all([Run("All clusters", case), *runs])
    found = {run.name: key_figures for run, key_figures in zip(runs, others, strict=True) if key_figures}
    if whole is None or not found:
        return study_page("The plans have no result.", [], [])
    side = Side("Each plan", "Plan", {"All clusters": whole, **found})
    side.add_figures()
    side.add_plant()
    table = Table("What each cluster adds", len(found))
    names = table.label("Cluster", [name.removeprefix("Without ") for name in found])
    without = table.decision(
        "NPV without it", "¤", np.array([key_figures[headlines.PLAN_NPV.label] for key_figures in found.values()])
    )
    adds = table.formula("Adds to the NPV", "¤", side.columns[headlines.PLAN_NPV.label][0] - without)
    chart = picture(ChartKind.BARS, "What each cluster adds to the NPV", "¤", names, {"Adds": adds})
    return study_page("The worth of connecting each cluster.", [table, side], [chart], _NOTE)


def _without(case: Case, cluster: Cluster) -> Run:
    """The run without this cluster, and without any that can connect only after it."""

    def is_stranded(other: Cluster) -> bool:
        return any(each.year is None for each in must_come_first(case, other))

    dropped, names = [cluster], []
    while dropped:
        names += [each.name for each in dropped]
        kept = (each.changed(BY_THE_STUDY, year=None) if each.name in names else each for each in case.clusters)
        case = replace(case, clusters=tuple(kept))
        dropped = [each for each in case.clusters if each.year is not None and is_stranded(each)]
    return Run(f"Without {' and '.join(names)}", case)
