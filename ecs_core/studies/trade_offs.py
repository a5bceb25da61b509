"""Cost against carbon, or against floor area."""

from __future__ import annotations

import numpy as np

from ecs_core.case.case import Case
from ecs_core.case.settings import Objective
from ecs_core.formulas import functions as fn
from ecs_core.formulas.pages import ChartKind, Page, picture
from ecs_core.report import headlines
from ecs_core.studies.runner import Runner
from ecs_core.studies.runs import Run, with_settings
from ecs_core.studies.tables import Side, plant_picture, study_page

_USUAL_POINTS = 10
# A saving of less than this share is rounding error.
_NO_SAVING = 1e-4
# Each objective has the label of its figure, the setting that caps it, and its unit.
_AXES = {
    Objective.CARBON: (headlines.CO2.label, "carbon_cap_t", "t"),
    Objective.AREA: (headlines.AREA.label, "area_cap_m2", "m2"),
}


def trade_off(case: Case, against: Objective, runner: Runner) -> Page:
    """The Pareto front, by epsilon constraints: first its two ends, then the cheapest design under each cap between."""
    label, cap, unit = _AXES[against]
    if case.settings.objective not in (Objective.COST, Objective.PROFIT):
        case = with_settings(case, objective=Objective.COST)
    ends = [Run("Least cost", case), Run(against.value, with_settings(case, objective=against))]
    cheapest, least = runner.all(ends)
    if cheapest is None or least is None:
        return study_page("An end of the curve has no result.", [], [])
    if least[label] >= cheapest[label] - _NO_SAVING * abs(cheapest[label]):
        side = Side(f"Cost against {label}", "Point", {ends[0].name: cheapest})
        side.add_figures(label)
        side.add_plant()
        return study_page(
            f"There is no trade-off: no design was found with less {label} than the cheapest.", [side], []
        )
    caps = np.linspace(cheapest[label], least[label], case.settings.study_points or _USUAL_POINTS)
    are_apart = caps[0] - caps[-1] > _NO_SAVING * len(caps) * abs(caps[0])
    inner = [float(f"{each:.5g}") for each in caps[1:-1]] if are_apart else []
    runs = [Run(f"Cap {each:,.10g}", with_settings(case, **{cap: each})) for each in inner]
    # The tightest caps take longest, so they start first.
    between = runner.all(runs[::-1])[::-1]
    found = zip([ends[0], *runs, ends[1]], [cheapest, *between, least], [np.nan, *inner, np.nan], strict=True)
    points = {run.name: (key_figures, limit) for run, key_figures, limit in found if key_figures}
    all_key_figures = {name: key_figures for name, (key_figures, _) in points.items()}
    side = Side(f"Cost against {label}", "Point", all_key_figures)
    side.decision("Cap", cheapest.figures[label][0], np.array([limit for _, limit in points.values()]))
    side.add_figures(label)
    cost, amount = side.cost, side.columns[label]
    side.formula(f"Cost of each {unit} saved", f"¤/{unit}", fn.ratio(cost - cost[0], fn.rounded(amount[0] - amount)))
    further = fn.ratio(cost - fn.above(cost), fn.rounded(fn.above(amount) - amount))
    side.formula(f"Cost of each further {unit}", f"¤/{unit}", fn.choose(cost.equals(cost[0]), 0, further))
    side.add_plant()
    curve = picture(ChartKind.POINTS, cost.label, cost.unit, amount, {cost.label: cost}, f"{label} [{amount.unit}]")
    return study_page(f"The cheapest design at each level of {label}.", [side], [curve, plant_picture(all_key_figures)])
