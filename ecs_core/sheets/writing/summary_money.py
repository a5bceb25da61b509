"""Summary's comparisons of cost and carbon."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ecs_core.accounts import business_case
from ecs_core.accounts.business_case import THIS_PLANT, BusinessCase
from ecs_core.accounts.cash import owner
from ecs_core.accounts.cash.alternatives import Alternative
from ecs_core.accounts.cash.supply import SupplyYear, of_plant
from ecs_core.accounts.caveats import caveats
from ecs_core.accounts.run_accounts import RunAccounts
from ecs_core.case.settings import CarbonMethod
from ecs_core.cells import names
from ecs_core.formulas.functions import greater, highest, ratio
from ecs_core.formulas.tables import Figure
from ecs_core.formulas.terms import ZERO, Term, add_up
from ecs_core.sheets.writing.cells import header_height, put_label, put_notes, shown
from ecs_core.sheets.writing.description import Block, Sheet
from ecs_core.sheets.writing.layout import Layout
from ecs_core.sheets.writing.looks import Look, rounded_format, with_unit
from ecs_core.workings import ledger
from ecs_core.workings.base_case import other_power

# The right half of the page runs from the first of these columns to the last.
RIGHT, LAST = 5, 9
_LEAST_SHOWN = 1e-3
_OTHER_INCOME = "The break-even price is after grants and customers' charges."
_HEAT_ALONE = "Cost of heat, after power credit"
# A line of notes holds so many characters in the left half of the page, and so many in the right half.
_LEFT_CHARACTERS, _RIGHT_CHARACTERS = 108, 66
# Each column has its label, its unit and a figure for each row.
_Columns = list[tuple[str, str, list[Term]]]
# These figures are in the same cells in every run.
DEFINED_NAMES = {
    names.TOTAL_COST_CELL: Block(6, 1),
    "ecs_capital_charge": Block(7, 1),
    "ecs_operating_cost": Block(8, 1),
    "ecs_cost_of_heat": Block(9, 1),
    "ecs_carbon": Block(10, 1),
    "ecs_fuel": Block(12, 1),
    "ecs_investment": Block(6, LAST),
    "ecs_heat_served": Block(7, LAST),
    "ecs_carbon_of_heat": Block(9, LAST),
    "ecs_npv": Block(10, LAST),
    "ecs_irr": Block(11, LAST),
    "ecs_owner_npv": Block(12, LAST),
    "ecs_owner_irr": Block(13, LAST),
}


def show_figure(
    sheet: Sheet, layout: Layout, row: int, column: int, term: Term, unit: str, look: Look = Look.FORMULA
) -> None:
    if term:
        layout.show(sheet, row, column, term, unit, look, rounded_format(unit, shown(term.value)[0]))
    else:
        sheet.put(row, column, None, Look.LABEL)


def deciding_figures(sheet: Sheet, layout: Layout, run_accounts: RunAccounts, row: int) -> int:
    """A figure that does not apply leaves its row empty, so that the others keep the cells of their defined names."""
    totals, business = run_accounts.headlines, run_accounts.business_case
    compared = business if business and business.chosen else None
    owner_flow = business.owner if business else None
    if run_accounts.shown.workings.kind.chooses_plant:
        capital = ("Investment", "¤", run_accounts.plan.investment if run_accounts.plan else totals.first_investment)
    else:
        capital = ("Capital cost", "¤", totals.investment)
    heat_cost = ("Cost of heat", "¤/MWh", ZERO if run_accounts.system else totals.heat_cost)
    if totals.heat_cost_alone and not run_accounts.system:
        heat_cost = (_HEAT_ALONE, "¤/MWh", totals.heat_cost_alone)
    lines = [
        capital,
        ("Heat served", "MWh/year", totals.heat_served),
        heat_cost,
        ("CO2 of heat", "g/kWh", run_accounts.heat_co2_g_a_kwh),
        ("NPV against the base case", "¤", compared.npv if compared else ZERO),
        ("IRR against the base case", "%", compared.irr if compared else ZERO),
        ("NPV for the owner", "¤", owner_flow.npv if owner_flow else ZERO),
        ("IRR for the owner", "%", owner_flow.irr if owner_flow else ZERO),
    ]
    sheet.put(row, RIGHT, "The figures that decide", Look.HEADING)
    sheet.put_row(row + 1, [THIS_PLANT, *[None] * (LAST - RIGHT)], Look.LEFT_HEADER, RIGHT)
    for at, (label, unit, term) in enumerate(lines, start=row + 2):
        if term:
            sheet.put_row(at, [with_unit(label, layout.unit(unit)), *[None] * (LAST - RIGHT - 1)], Look.HEADLINE, RIGHT)
            show_figure(sheet, layout, at, LAST, term, unit, Look.HEADLINE)
    notes = [" ".join(caveats(run_accounts))]
    return put_notes(sheet, row + len(lines) + 2, notes, Look.WARNING, _RIGHT_CHARACTERS, RIGHT) + 1


def headline_figures(sheet: Sheet, layout: Layout, run_accounts: RunAccounts, row: int) -> int:
    workings, totals = run_accounts.shown.workings, run_accounts.headlines
    method = workings.case.settings.carbon_method
    whole = CarbonMethod.GRID_CREDIT if method is CarbonMethod.LOCAL else method
    chosen = run_accounts.base_case
    theirs = _of_base_case(chosen, run_accounts, whole) if chosen else {}
    lines = [
        ("Total cost", "¤/year", totals.total_cost),
        ("   capital charge", "¤/year", totals.capital_charge),
        ("   operating cost", "¤/year", totals.operating_cost),
        ("Cost of heat", "¤/MWh", ZERO if run_accounts.system else totals.heat_cost),
        ("CO2", "t/year", totals.co2_by(whole)),
        ("Local CO2", "t/year", totals.co2_by(CarbonMethod.LOCAL)),
        ("Fuel", "MWh/year", totals.fuel),
    ]
    if totals.profit:
        sales = "Sales and charges" if workings.standing_charges else "Heat sales"
        lines += [(sales, "¤/year", totals.sales), ("Profit", "¤/year", totals.profit)]
    if workings.kind.chooses_plant and np.any((sunk := totals.sunk).value):
        lines.append(("Charge on plant already paid for", "¤/year", sunk))
    is_all_new = not workings.kind.chooses_plant or np.isclose(float(totals.investment), float(totals.first_investment))
    others = [
        ("Heat unserved", "MWh/year", totals.unserved),
        ("Power made", "MWh/year", totals.power),
        ("Power bought", "MWh/year", totals.imported),
        ("Power sold", "MWh/year", totals.sold),
        ("Capital cost of all the plant", "¤", ZERO if is_all_new else totals.investment),
        ("Floor area", "m2", totals.area),
        ("Most power bought at once", "MW", _peak_import(run_accounts)),
    ]
    lines += [line for line in others if abs(float(line[2])) > _LEAST_SHOWN]
    if chosen and totals.heat_cost_alone:
        lines.append((_HEAT_ALONE, "¤/MWh", totals.heat_cost_alone))
    sheet.put(row, 0, "Cost and carbon", Look.HEADING)
    sheet.put(row + 1, 0, None, Look.LEFT_HEADER)
    sheet.put_row(row + 1, [THIS_PLANT, "Base case", "Saving"] if chosen else [THIS_PLANT], Look.HEADER, column=1)
    row += 2
    for label, unit, ours in lines:
        look = Look.TOTAL if label in ("Total cost", "CO2") else Look.FORMULA
        is_shown = bool(ours) or not run_accounts.system
        put_label(sheet, row, with_unit(label, layout.unit(unit)) if is_shown else "", look is Look.TOTAL)
        base = theirs.get(label.strip(), ZERO)
        saving = base - ours if label.strip() in theirs else ZERO
        for column, term in enumerate((ours, base, saving) if chosen else (ours,), start=1):
            show_figure(sheet, layout, row, column, term, unit, look)
        row += 1
    note = f'{_compared_with(run_accounts, chosen)} CO2 is by the method "{whole}".'
    return put_notes(sheet, row, [note], characters=_LEFT_CHARACTERS) + 1


def _peak_import(run_accounts: RunAccounts) -> Term:
    """The grid connection must carry the highest import of any future."""
    years = run_accounts.years if run_accounts.futures else [run_accounts.shown]
    peaks = [highest(year.schedule.imported) for year in years if year.schedule.imported]
    return greater(*peaks) if len(peaks) > 1 else add_up(peaks)


def _compared_with(run_accounts: RunAccounts, chosen: Alternative | None) -> str:
    if run_accounts.system:
        return "System compares the chosen heating with a gas boiler."
    if chosen:
        return f"Base case: {chosen.kind.lower()}. Both costs include the power bill."
    others = " and ".join(each.kind.lower() for each in run_accounts.alternatives)
    return f"There is no base case, but {others} are compared below." if others else "There is no base case."


def _of_base_case(chosen: Alternative, run_accounts: RunAccounts, method: CarbonMethod) -> dict[str, Term]:
    pairs = zip(chosen.years, run_accounts.years, strict=True)
    years = [_of_base_year(base, ours.totals.heat_served, method) for base, ours in pairs]
    expected = {label: run_accounts.expectation.of(year[label] for year in years) for label in years[0]}
    heat_mwh = run_accounts.expectation.of(base.heat_mwh for base in chosen.years)
    return {
        **expected,
        "Cost of heat": ratio(expected["Total cost"], heat_mwh),
        _HEAT_ALONE: ratio(expected["Total cost"] - run_accounts.headlines.power_credit, heat_mwh),
    }


def _of_base_year(base: SupplyYear, served_mwh: Term, method: CarbonMethod) -> dict[str, Term]:
    """Its CO2 and fuel are for the heat that this plant serves, so that serving less is no saving."""
    workings = base.workings
    co2, local_co2 = (base.weighted(ledger.carbon(each, workings.settings)) for each in (method, CarbonMethod.LOCAL))
    fuel_mwh = base.fuel_mwh
    if not np.isclose(float(served_mwh), float(base.heat_mwh)):
        share = ratio(served_mwh, base.heat_mwh)
        of_power = workings.steps.annual(other_power(workings.steps, workings.settings) * workings.steps.grid_carbon)
        co2, local_co2, fuel_mwh = (co2 - of_power) * share + of_power, local_co2 * share, fuel_mwh * share
    return {
        "Total cost": base.total_cost,
        "capital charge": base.capital_charge,
        "operating cost": base.total_cost - base.capital_charge,
        "CO2": co2,
        "Local CO2": local_co2,
        "Fuel": fuel_mwh,
    }


def two_questions(sheet: Sheet, layout: Layout, business: BusinessCase, row: int) -> int:
    """Each of the business case's two questions has its own NPV and IRR, under a heading that asks it."""
    ends = [row - 1]
    if business.chosen:
        title = f"{business_case.QUESTION} Against {business.chosen.kind.lower()}"
        figures = [business.npv, business.irr, business.payback, business.span.rate]
        ends.append(_listed(sheet, layout, title, figures, row, 0, 1))
    if business.owner:
        has_grants = bool(business.owner.grants.value.any())
        figures = [*business.owner.results.figures, business.owner.target]
        if not has_grants:
            figures.remove(business.owner.irr_before_grant)
        if business.chosen:
            first, end = RIGHT, _listed(sheet, layout, owner.QUESTION, figures, row, RIGHT, LAST)
        else:
            first, end = 0, _listed(sheet, layout, owner.QUESTION, [*figures, business.span.rate], row, 0, 3)
        notes = [_OTHER_INCOME] if has_grants or business.owner.has_charges else []
        ends.append(put_notes(sheet, end, notes, characters=_RIGHT_CHARACTERS, column=first))
    return max(ends) + 1


def _listed(
    sheet: Sheet, layout: Layout, title: str, figures: Sequence[Figure], row: int, first: int, last: int
) -> int:
    sheet.put(row, first, title, Look.HEADING)
    for at, figure in enumerate(figures, start=row + 1):
        label = with_unit(figure.label, layout.unit(figure.unit))
        sheet.put_row(at, [label, *[None] * (last - first - 1)], Look.LABEL, first)
        show_figure(sheet, layout, at, last, figure, figure.unit)
    return row + len(figures) + 1


def each_way(sheet: Sheet, layout: Layout, run_accounts: RunAccounts, row: int) -> int:
    """This plant and each base case, a row each."""
    supplies = [
        [of_plant(THIS_PLANT, year) for year in run_accounts.years],
        *(each.years for each in run_accounts.alternatives),
    ]
    expectation = run_accounts.expectation
    heat_co2 = [
        expectation.of_rates([year.heat_co2_g_a_kwh for year in years], [year.heat_mwh for year in years])
        for years in supplies
    ]
    columns: _Columns = [
        ("Total cost", "¤/year", [expectation.of(year.total_cost for year in years) for years in supplies]),
        ("CO2 of heat", "g/kWh", heat_co2),
    ]
    if business := run_accounts.business_case:
        bases = range(len(run_accounts.alternatives))
        columns += [
            (
                f"CO2 in {business.span.years} years",
                "t",
                [business.life_co2, *(business.base_life_co2[n] for n in bases)],
            ),
            ("This plant's NPV against it", "¤", [ZERO, *(business.npvs[n] for n in bases)]),
            ("This plant's cost a tonne saved", "¤/t", [ZERO, *(business.cost_a_tonne[n] for n in bases)]),
        ]
    names = [years[0].name for years in supplies]
    row = _by_row(sheet, layout, "Each way of supplying the heat", names, columns, row)
    if business and run_accounts.alternatives and np.any(run_accounts.headlines.sunk.value):
        note = "Total cost includes a charge on plant already paid for. The NPVs count only what is still to be paid."
        return put_notes(sheet, row - 1, [note]) + 1
    return row


def each_future(sheet: Sheet, layout: Layout, run_accounts: RunAccounts, row: int) -> int:
    if run_accounts.futures is None:
        return row
    totals = [year.totals for year in run_accounts.years]
    columns: _Columns = [
        ("Probability", "%", [run_accounts.expectation.weight[number] for number in range(len(totals))]),
        ("Total cost", "¤/year", [each.total_cost for each in totals]),
        ("Cost of heat", "¤/MWh", [each.heat_cost for each in totals]),
        ("CO2", "t/year", [each.co2 for each in totals]),
    ]
    if business := run_accounts.business_case:
        columns += [
            (npvs.label, npvs.unit, [npvs[number] for number in range(len(totals))]) for npvs in business.future_npvs
        ]
    row = _by_row(sheet, layout, "Each future", list(run_accounts.expectation.names.value), columns, row)
    gain = run_accounts.futures.gain
    if not np.any(gain.value):
        return put_notes(sheet, row - 1, ["Designing for all the futures gains nothing over the likeliest alone."]) + 1
    return _listed(sheet, layout, "What it gains to design for them all", [gain], row, 0, RIGHT - 1) + 1


def how_it_was_run(sheet: Sheet, layout: Layout, run_accounts: RunAccounts, row: int) -> int:
    if run_accounts.replay is None:
        return row
    title = "The measured schedule, against the best one that this page shows"
    return _listed(sheet, layout, title, [run_accounts.replay.saving, run_accounts.replay.error], row, 0, RIGHT - 1) + 1


def _by_row(sheet: Sheet, layout: Layout, title: str, names: Sequence[str], columns: _Columns, row: int) -> int:
    sheet.put(row, 0, title, Look.HEADING)
    sheet.put(row + 1, 0, None, Look.LEFT_HEADER)
    headers = [with_unit(label, layout.unit(unit)) for label, unit, _ in columns]
    sheet.put_row(row + 1, headers, Look.HEADER, column=1)
    sheet.heights[row + 1] = max(
        header_height([header], width + 1) for header, width in zip(headers, sheet.widths[1:], strict=False)
    )
    for number, name in enumerate(names):
        put_label(sheet, row + 2 + number, name)
        for column, (_, unit, terms) in enumerate(columns, start=1):
            show_figure(sheet, layout, row + 2 + number, column, terms[number], unit)
    return row + len(names) + 3
