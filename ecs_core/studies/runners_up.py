"""The best few designs that really differ."""

from __future__ import annotations

from ecs_core.case.case import Case
from ecs_core.formulas.pages import ChartKind, Page, picture
from ecs_core.report import headlines
from ecs_core.report.key_figures import KeyFigures
from ecs_core.studies.runner import Runner
from ecs_core.studies.runs import Run
from ecs_core.studies.tables import Side, plant_picture, study_page

_USUAL_DESIGNS = 5
_NOTE = (
    "Two designs differ if they have another number of any unit or store but the gas or oil boilers. One that is sized "
    "counts as there or not there, and as there from 5% of the peak heat demand."
)


def runners_up(case: Case, runner: Runner) -> Page:
    found: dict[str, KeyFigures] = {}
    for rank in range(1, (case.settings.study_points or _USUAL_DESIGNS) + 1):
        ruled_out = tuple(key_figures.character for key_figures in found.values())
        run = Run(f"Design {rank}", case, ruled_out=ruled_out)
        key_figures = runner.one(run)
        if key_figures is None:
            break
        found[run.name] = key_figures
    runner.expect_failures(1)
    if not found:
        return study_page("The case has no result.", [], [])
    side = Side("Runners-up", "Rank", found)
    side.add_figures(headlines.CO2.label, "Capital cost")
    more = side.formula("Costs more", side.cost.unit, side.cost - side.cost[0])
    side.add_plant()
    chart = picture(ChartKind.COLUMNS, "What each costs more", more.unit, side.names, {"Costs more": more})
    return study_page("The best designs that really differ, best first.", [side], [chart, plant_picture(found)], _NOTE)
