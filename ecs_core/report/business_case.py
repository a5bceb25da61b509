"""The sheet Business case, and its keys in the JSON."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from ecs_core.accounts.business_case import BusinessCase
from ecs_core.accounts.cash.owner import Owner
from ecs_core.accounts.cash.returns import number_in
from ecs_core.formulas.pages import ChartKind, Page, Picture
from ecs_core.formulas.tables import Table
from ecs_core.formulas.terms import Term
from ecs_core.report.basis import base_case_in_words

QUESTION = "Is it better than the alternative?"
BUSINESS_CASE = "Business case"
SAVING, IN_THE_YEAR, SO_FAR = "Saving", "In the year", "So far"
TIMING = (
    "Plant is bought at the start. It is renewed at the end of the year in which its Life or its Lifespan ends, and "
    "what is left of it at the end is its residual value. Running costs and income fall at the end of each year."
)
_NOTES = (
    "Against the base case, heat sales and grants are left out, because they only move money between parties.",
    "Type over the yellow rates, and these figures follow. The plant, its schedule and Summary's words stay as they "
    "were, and the banner says so.",
    TIMING,
)


def cash_picture(title: str, year: Term, flows: Mapping[str, Term]) -> Picture:
    """A chart of cash flows.

    The years are also given as text, which any spreadsheet takes for the categories without being told.
    """
    table = Table(title, len(year.value))
    table.formula("Name", "", year)
    table.label("Year", [f"{each:.0f}" for each in year.value])
    for label, flow in flows.items():
        table.formula(label, "¤", flow)
    return Picture(ChartKind.COLUMNS, table, "¤", helpers=1)


def business_case_page(business: BusinessCase) -> Page:
    pictures = []
    if business.chosen:
        pictures.append(
            cash_picture(SAVING, business.span.year, {IN_THE_YEAR: business.saving, SO_FAR: business.saving_so_far})
        )
    if owner := business.owner:
        pictures.append(
            cash_picture("Cash flow of the owner", business.span.year, {IN_THE_YEAR: owner.flow, SO_FAR: owner.so_far})
        )
    purpose, leading = (
        f"The {'expected ' if business.span.expectation.rows else ''}cash flows of this plant.",
        leading_tables(business),
    )
    return Page(BUSINESS_CASE, purpose, [*leading, *detailed_tables(business)], pictures, list(_NOTES), len(leading))


def leading_tables(business: BusinessCase) -> list[Table]:
    chosen, owners = business.chosen, [business.owner.results] if business.owner else []
    against = (
        f"The base case is {base_case_in_words(chosen)}." if chosen else "There is no base case: see the warnings."
    )
    business.results.note = f"{QUESTION} {against}"
    return [business.results, business.span.assumptions, *owners, business.carbon, business.each_base_case]


def detailed_tables(business: BusinessCase) -> list[Table]:
    owners = [business.owner.table] if business.owner else []
    tables = [business.in_short, *business.of_futures, business.span.flows, *owners, *business.costs.renewals.tables]
    tables += [table for each in business.base_costs for table in (each.table, *each.renewals.tables)]
    return [*tables, *(prices.table for prices in business.prices if prices.is_used), business.work]


def business_case_as_json(business: BusinessCase) -> dict[str, Any]:
    figures = {
        "npv": business.npv,
        "irr": business.irr,
        "payback_years": business.payback,
        "heat_cost": business.heat_cost,
        "life_co2_t": business.life_co2,
        "cost_a_tonne_saved": business.cost_a_tonne[0] if business.chosen else None,
    }
    base_case = business.chosen.kind.value if business.chosen else None
    return {"base_case": base_case, **{key: number_in(figure) for key, figure in figures.items()}}


def owner_as_json(owner: Owner) -> dict[str, float | None]:
    figures = {
        "npv": owner.npv,
        "irr": owner.irr,
        "irr_before_grant": owner.irr_before_grant,
        "payback_years": owner.payback,
        "break_even_heat_price": owner.break_even,
        "grant_needed": owner.grant_needed,
    }
    return {key: number_in(figure) for key, figure in figures.items()}
