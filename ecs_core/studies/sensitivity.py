"""How the answer moves with its inputs: each at a low and a high value, or one along a range."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np

from ecs_core.case.case import Case
from ecs_core.case.changes import Change, Variation
from ecs_core.formulas import functions as fn
from ecs_core.formulas.pages import ChartKind, Page, picture
from ecs_core.formulas.tables import Table
from ecs_core.report import headlines
from ecs_core.report.key_figures import KeyFigures
from ecs_core.studies.runner import CENTRAL_CASE, Runner
from ecs_core.studies.runs import Run, varied, with_plant
from ecs_core.studies.tables import Side, plant_picture, study_page
from ecs_core.studies.usual_variations import usual_variations

# A sweep finds where the plant changes by so many rounds of bisection.
_HALVINGS = 5


def _run(name: str, case: Case, changes: Iterable[Change], fixed: KeyFigures | None) -> Run:
    """The plant is fixed before the changes are applied, so that a change to the plant itself still has effect."""
    return varied(name, with_plant(case, fixed.plant) if fixed else case, changes)


def _how(case: Case) -> str:
    return "The plant of the first design is kept." if case.settings.fixed_plant else "Each run is a new design."


def tornado(case: Case, variations: Sequence[Variation], runner: Runner) -> Page:
    if (base := runner.one(Run(CENTRAL_CASE, case))) is None:
        return study_page("The case as given has no result.", [], [])
    variations = variations or list(usual_variations(case, base))
    fixed = base if case.settings.fixed_plant else None
    runs = {
        (number, end): _run(f"{each.name}: {each.ends[end]}", case, changes, fixed)
        for number, each in enumerate(variations)
        for end, changes in enumerate((each.low, each.high))
        if changes
    }
    found = {
        key: key_figures for key, key_figures in zip(runs, runner.all(list(runs.values())), strict=True) if key_figures
    }
    runner.expect_failures(1)
    side = Side(
        "Each run", "Run", {CENTRAL_CASE: base, **{runs[key].name: key_figures for key, key_figures in found.items()}}
    )
    side.add_figures()
    side.add_plant()
    costs = np.array(
        [[found[n, end].cost if (n, end) in found else np.nan for end in (0, 1)] for n in range(len(variations))]
    )
    order = np.argsort(-np.abs(np.nan_to_num(costs - base.cost)).max(axis=1), kind="stable")
    note = "A blank cost has no run, or no result: see Every run."
    if impossible := [each.name for each in runner.record if each.is_impossible]:
        note += f" No plant can meet these: {'; '.join(impossible)}."
    table = Table("Sensitivity", len(variations), note)
    names, moves = table.label("Input", [variations[row].name for row in order]), {}
    for end, word in enumerate(("Low", "High")):
        table.label(word, [variations[row].ends[end] for row in order])
        cost = table.decision(f"Cost when {word.lower()}", side.cost.unit, costs[order, end])
        move = fn.choose(fn.is_number(cost), cost - side.cost[0], 0)
        moves[word] = table.formula(f"Change when {word.lower()}", side.cost.unit, move)
    chart = picture(ChartKind.TORNADO, f"Change in {side.cost.label.lower()}", side.cost.unit, names, moves)
    page = study_page(f"Each input at a low and a high value. {_how(case)}", [table, side], [chart])
    page.notes.append("An input that leaves this cost alone may still move the NPV or the CO2. Each run has those.")
    if failed := [run.name for key, run in runs.items() if key not in found]:
        page.notes.append(f"These runs gave no result, so the chart has no bar for them: {'; '.join(failed)}.")
    return page


def sweep(case: Case, variations: Sequence[Variation], runner: Runner) -> Page:
    page = study_page(f"One input at a time, along its range. {_how(case)}", [], [])
    fixed = runner.one(Run(CENTRAL_CASE, case)) if case.settings.fixed_plant else None
    if fixed or not case.settings.fixed_plant:
        for variation in variations:
            _sweep_one(page, case, variation, fixed, runner)
    return replace(page, leading=2)


def _sweep_one(page: Page, case: Case, variation: Variation, fixed: KeyFigures | None, runner: Runner) -> None:
    def value(share: float) -> float:
        return float(f"{variation.span[0] + (variation.span[1] - variation.span[0]) * share:.6g}")

    def at(shares: Sequence[float]) -> dict[float, KeyFigures]:
        runs = [_run(f"{variation.name}: {value(share):g}", case, variation.at(share), fixed) for share in shares]
        first, all_key_figures = len(runner.record), runner.all(runs)
        runner.expect_failures(first)
        return {share: key_figures for share, key_figures in zip(shares, all_key_figures, strict=True) if key_figures}

    points = at(np.linspace(0, 1, variation.points or 2).tolist())
    if not points:
        return
    known, failed = dict(points), set[float]()
    for _ in range(0 if fixed or variation.is_whole else _HALVINGS):
        middles = [middle for low, high in _turns(known) if (middle := (low + high) / 2) not in failed]
        known |= at(middles)
        failed |= set(middles) - set(known)
    runs = {f"{value(share):g}": key_figures for share, key_figures in points.items()}
    side = Side(variation.name, "Run", runs)
    values = side.input("Value", "", np.array([value(share) for share in points]), [variation.low[0].source])
    side.add_figures(headlines.CO2.label)
    side.add_plant()
    turns = _turns(known)
    table = Table(f"{variation.name}: where the plant changes", len(turns))
    table.label("Becomes", [_difference(known[low], known[high]) for low, high in turns])
    for end, label in enumerate(("Between", "and")):
        table.decision(label, "", np.array([value(turn[end]) for turn in turns]))
    page.tables += [side, table]
    page.pictures.append(
        picture(ChartKind.POINTS, side.cost.label, side.cost.unit, values, {"Cost": side.cost}, variation.name)
    )
    page.pictures.append(plant_picture(runs))


def _turns(known: dict[float, KeyFigures]) -> list[tuple[float, float]]:
    """The pairs of neighbouring points between which the plant changes."""
    return [(low, high) for low, high in pairwise(sorted(known)) if _difference(known[low], known[high])]


def _difference(before: KeyFigures, after: KeyFigures) -> str:
    counts = {
        name: (before.character.get(name, 0), after.character.get(name, 0))
        for name in before.character | after.character
    }
    return ", ".join(f"{name}: {old} to {new}" for name, (old, new) in counts.items() if old != new)
