"""Summary's smaller tables."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ecs_core.accounts.business_case import THIS_PLANT, BusinessCase
from ecs_core.accounts.cash.supply import of_plant
from ecs_core.accounts.run_accounts import RunAccounts
from ecs_core.formulas.tables import Figure
from ecs_core.formulas.terms import ZERO, Term
from ecs_core.report.business_case import QUESTION

# A column has its label, its unit and a figure for each row.
Column = tuple[str, str, list[Term]]
_SUNK_NOTE = "Total cost includes a charge on plant already paid for. The NPVs count only what is still to be paid."


@dataclass(frozen=True)
class Listed:
    """Figures under a title, a row each."""

    title: str
    figures: Sequence[Figure]
    notes: Sequence[str] = ()


@dataclass(frozen=True)
class Comparison:
    """A row for each name."""

    title: str
    names: Sequence[str]
    columns: Sequence[Column]
    notes: Sequence[str] = ()


def two_questions(business: BusinessCase) -> list[Listed]:
    """Each of the business case's two questions has its own NPV and IRR, under a heading that asks it."""
    questions = []
    if business.chosen:
        figures = [business.npv, business.irr, business.payback, business.span.rate]
        questions.append(Listed(f"{QUESTION} Against {business.chosen.kind.lower()}", figures))
    if owner := business.owner:
        has_grants = bool(owner.grants.value.any())
        figures = [*owner.results.figures, owner.target, *([] if business.chosen else [business.span.rate])]
        if not has_grants:
            figures.remove(owner.irr_before_grant)
        other_income = "The break-even price is after grants and customers' charges."
        questions.append(Listed(owner.results.title, figures, [other_income] * (has_grants or owner.has_charges)))
    return questions


def each_way(run: RunAccounts) -> Comparison:
    """This plant and each base case, a row each."""
    supplies = [[of_plant(THIS_PLANT, period) for period in run.periods], *(each.periods for each in run.alternatives)]
    heat_co2 = [
        run.expectation.of_rates([each.heat_co2_g_a_kwh for each in supply], [each.heat_mwh for each in supply])
        for supply in supplies
    ]
    columns = [
        ("Total cost", "¤/year", [run.expectation.of(each.total_cost for each in supply) for supply in supplies]),
        ("CO2 of heat", "g/kWh", heat_co2),
    ]
    notes = []
    if business := run.business_case:
        bases = range(len(run.alternatives))
        life_co2 = [business.life_co2, *(business.base_life_co2[n] for n in bases)]
        columns += [
            (f"CO2 in {business.span.years} years", "t", life_co2),
            ("This plant's NPV against it", "¤", [ZERO, *(business.npvs[n] for n in bases)]),
            ("This plant's cost a tonne saved", "¤/t", [ZERO, *(business.cost_a_tonne[n] for n in bases)]),
        ]
        if bases and np.any(run.expected.sunk.value):
            notes = [_SUNK_NOTE]
    return Comparison("Each way of supplying the heat", [supply[0].name for supply in supplies], columns, notes)
