"""Scenarios side by side, and each one's plant under every other."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

import numpy as np

from ecs_core.case.case import Case, named
from ecs_core.case.settings import BaseCase
from ecs_core.formulas import functions as fn
from ecs_core.formulas.pages import ChartKind, Page, picture
from ecs_core.formulas.tables import Table
from ecs_core.preprocess.period import Task
from ecs_core.report import headlines
from ecs_core.report.key_figures import KeyFigures
from ecs_core.runs.kinds import task_of
from ecs_core.studies.runner import CENTRAL_CASE, Runner
from ecs_core.studies.runs import Run, with_plant
from ecs_core.studies.tables import Side, fuel_picture, plant_picture, study_page

_CANNOT = "cannot serve"
_NOTE = (
    "Regret is what a plant costs a year more than the cheapest of these plants, if another scenario comes about. "
    "Limits on what may be built are not applied there."
)
_NOTE_ON_KEPT_PLANT = (
    "Total cost and regret include a capital charge on kept plant, which is already paid for, and so they favour "
    f'retiring it. To choose between keeping and retiring, compare "{headlines.STILL_TO_PAY.label}".'
)
_NOTE_ON_CAPS = (
    "These scenarios install different plant. Where that plant is the base case, a cap against it allows each of them "
    'a different amount of CO2. To compare like with like, give the "Carbon cap" in tonnes.'
)


def like_with_like(runs: Sequence[Run], central_case: Case) -> list[Run]:
    """With futures, compare the central case and the other options, each over all the futures.

    A scenario that is itself a future would run alone, and its cost cannot be set beside an expected one.
    """
    options = [run for run in runs if not named(central_case.futures, run.name)]
    if task_of(central_case) is Task.DESIGN and central_case.futures and options:
        return [Run(CENTRAL_CASE, central_case), *options]
    return list(runs)


def scenarios(runs: Sequence[Run], runner: Runner, with_regret: bool) -> Page:
    found = {run.name: key_figures for run, key_figures in zip(runs, runner.all(runs), strict=True) if key_figures}
    if not found:
        return study_page("No scenario gave a result.", [], [])
    side = Side("Scenarios", "Scenario", found)
    side.add_figures()
    side.add_plant()
    pictures = [
        picture(ChartKind.COLUMNS, column.label, column.unit, side.names, {column.label: column})
        for column in (side.cost, side.columns[headlines.CO2.label])
    ]
    page = study_page("Scenarios side by side.", [side], [*pictures, plant_picture(found), fuel_picture(found)])
    page.notes += [f"{run.name}: {run.case.scenario_in_words}." for run in runs if run.case.scenario_in_words]
    if any(headlines.STILL_TO_PAY.label in each.figures for each in found.values()):
        page.notes.append(_NOTE_ON_KEPT_PLANT)
    if _are_caps_unlike([run.case for run in runs]):
        page.notes.append(_NOTE_ON_CAPS)
    if with_regret and len(found) > 1:
        page.tables += _regret(found, {run.name: run.case for run in runs}, runner)
        page.notes.append(_NOTE)
    return page


def _are_caps_unlike(cases: Sequence[Case]) -> bool:
    """Whether carbon is capped at a share of the installed plant's, and that plant differs between the scenarios."""
    installed = {
        tuple((each.name, each.installed_count) for each in case.units)
        for case in cases
        if case.settings.carbon_cap_share is not None and case.settings.base_case in (None, BaseCase.INSTALLED)
    }
    return len(installed) > 1


def _regret(found: Mapping[str, KeyFigures], cases: Mapping[str, Case], runner: Runner) -> list[Table]:
    """Run each scenario's plant under the others, and return the tables of regret and of cost."""
    cost = {(key_figures.plant, name): key_figures.cost for name, key_figures in found.items()}
    # A plant that several scenarios choose is run once, under the name of the first.
    owners = {key_figures.plant: name for name, key_figures in reversed(list(found.items()))}
    pairs = [(plant, name) for plant in reversed(owners) for name in found if (plant, name) not in cost]
    runs = [Run(f"Plant of {owners[plant]} under {name}", with_plant(cases[name], plant)) for plant, name in pairs]
    first = len(runner.record)
    cost |= {pair: key_figures.cost for pair, key_figures in zip(pairs, runner.all(runs), strict=True) if key_figures}
    runner.expect_failures(first)
    costs, regrets = Table("Each plant under each scenario", len(found)), Table("Regret", len(found))
    regrets.formula("Plant of", "", costs.label("Plant of", list(found)))
    words = _CANNOT if all(each.key_figures or each.is_impossible for each in runner.record[first:]) else "no result"
    for name in found:
        values = np.array([cost.get((key_figures.plant, name), np.nan) for key_figures in found.values()])
        column = costs.decision(name, "¤/year", values)
        regrets.formula(name, "¤/year", fn.words_unless(fn.is_number(column), column - fn.lowest(column), words))
    return [regrets, costs]
