"""Lays out Summary's tables."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ecs_core.accounts.business_case import THIS_PLANT, BusinessCase
from ecs_core.accounts.run_accounts import RunAccounts
from ecs_core.formulas.terms import ZERO, Term
from ecs_core.report import headlines
from ecs_core.report.caveats import caveats
from ecs_core.report.run_report import RunReport
from ecs_core.report.sections import Comparison, Listed, two_questions
from ecs_core.report.summary_money import against_the_base_case, cost_and_carbon, deciding_figures
from ecs_core.report.summary_plant import IN_ALL, PlantRow, plant_bought, plant_running, threshold_notes
from ecs_core.sheets.writing.cells import header_height, put_label, put_notes, shown
from ecs_core.sheets.writing.description import Block, Sheet
from ecs_core.sheets.writing.layout import Layout
from ecs_core.sheets.writing.looks import Look, rounded_format, with_unit

# The right half of the page runs from the first of these columns to the last.
RIGHT, LAST = 5, 9
# A line of notes holds so many characters in the left half of the page, and so many in the right half.
_LEFT_CHARACTERS, _RIGHT_CHARACTERS = 108, 66
# The headline figures come first, in the same cells in every run, so that a user's formula can point at them.
_HEADING_ROW, _FIRST_ROW = 4, 6
DEFINED_NAMES = {
    headline.name: Block(row, column)
    for column, table in ((1, headlines.COST_AND_CARBON), (LAST, headlines.DECIDING))
    for row, headline in enumerate(table, start=_FIRST_ROW)
    if headline.name
}


def put_deciding_figures(sheet: Sheet, layout: Layout, report: RunReport) -> int:
    """Like each function here, this returns the first free row."""
    sheet.put(_HEADING_ROW, RIGHT, "The figures that decide", Look.HEADING)
    sheet.put_row(_HEADING_ROW + 1, [THIS_PLANT, *[None] * (LAST - RIGHT)], Look.LEFT_HEADER, RIGHT)
    lines = deciding_figures(report)
    for row, (label, unit, term) in enumerate(lines, start=_FIRST_ROW):
        if term:
            cells = [with_unit(label, layout.unit(unit)), *[None] * (LAST - RIGHT - 1)]
            sheet.put_row(row, cells, Look.HEADLINE, RIGHT)
            _show(sheet, layout, row, LAST, term, unit, Look.HEADLINE)
    notes = [" ".join(caveats(report))]
    return put_notes(sheet, _FIRST_ROW + len(lines), notes, Look.WARNING, _RIGHT_CHARACTERS, RIGHT) + 1


def put_cost_and_carbon(sheet: Sheet, layout: Layout, report: RunReport) -> int:
    lines, theirs = cost_and_carbon(report), against_the_base_case(report)
    sheet.put(_HEADING_ROW, 0, "Cost and carbon", Look.HEADING)
    sheet.put(_HEADING_ROW + 1, 0, None, Look.LEFT_HEADER)
    sheet.put_row(_HEADING_ROW + 1, [THIS_PLANT, "Base case", "Saving"] if theirs else [THIS_PLANT], Look.HEADER, 1)
    for row, (headline, (label, unit, ours)) in enumerate(lines.items(), start=_FIRST_ROW):
        look = Look.TOTAL if headline in (headlines.TOTAL_COST, headlines.ALL_CO2) else Look.FORMULA
        is_shown = bool(ours) or headline not in report.own_figures
        put_label(sheet, row, with_unit(label, layout.unit(unit)) if is_shown else "", look is Look.TOTAL)
        for column, term in enumerate((ours, *theirs.get(headline, (ZERO, ZERO))) if theirs else (ours,), start=1):
            _show(sheet, layout, row, column, term, unit, look)
    note = f'{report.compared_with()} CO2 is by the method "{headlines.method_for_all_co2(report.run)}".'
    return put_notes(sheet, _FIRST_ROW + len(lines), [note], characters=_LEFT_CHARACTERS) + 1


def put_two_questions(sheet: Sheet, layout: Layout, business: BusinessCase, row: int) -> int:
    places = [(0, 1), (RIGHT, LAST)] if business.chosen else [(0, 3)]
    questions = zip(two_questions(business), places, strict=False)
    return max((_put_listed(sheet, layout, listed, row, *place) for listed, place in questions), default=row)


def put_section(sheet: Sheet, layout: Layout, section: Listed | Comparison, row: int) -> int:
    if isinstance(section, Listed):
        return _put_listed(sheet, layout, section, row, 0, RIGHT - 1)
    sheet.put(row, 0, section.title, Look.HEADING)
    sheet.put(row + 1, 0, None, Look.LEFT_HEADER)
    headers = [with_unit(label, layout.unit(unit)) for label, unit, _ in section.columns]
    sheet.put_row(row + 1, headers, Look.HEADER, column=1)
    sheet.heights[row + 1] = max(
        header_height([header], width + 1) for header, width in zip(headers, sheet.widths[1:], strict=False)
    )
    for number, name in enumerate(section.names):
        put_label(sheet, row + 2 + number, name)
        for column, (_, unit, terms) in enumerate(section.columns, start=1):
            _show(sheet, layout, row + 2 + number, column, terms[number], unit)
    return put_notes(sheet, row + len(section.names) + 2, section.notes) + 1


def put_plant(sheet: Sheet, layout: Layout, run: RunAccounts, row: int) -> int:
    row = put_notes(sheet, _put_rows(sheet, layout, "Plant", plant_bought(run), row), threshold_notes(run))
    return _put_rows(sheet, layout, "A year's running", plant_running(run), row + 1) + 1


def _put_listed(sheet: Sheet, layout: Layout, listed: Listed, row: int, first: int, last: int) -> int:
    sheet.put(row, first, listed.title, Look.HEADING)
    for at, figure in enumerate(listed.figures, start=row + 1):
        label = with_unit(figure.label, layout.unit(figure.unit))
        sheet.put_row(at, [label, *[None] * (last - first - 1)], Look.LABEL, first)
        _show(sheet, layout, at, last, figure, figure.unit)
    return put_notes(sheet, row + len(listed.figures) + 1, listed.notes, characters=_RIGHT_CHARACTERS, column=first) + 1


def _put_rows(sheet: Sheet, layout: Layout, title: str, rows: Sequence[PlantRow], row: int) -> int:
    """A column that applies to no row is left out."""

    def applies(cell: tuple[Term, str] | str) -> bool:
        return isinstance(cell, str) or bool(np.any(cell[0].value))

    first = rows[0][1] if rows else {}
    labels = [label for label in first if any(applies(cells[label]) for _, cells in rows)]
    units = [
        "" if isinstance(cell := first[label], str) or cell[1] == "MW" else layout.unit(cell[1]) for label in labels
    ]
    sheet.put(row, 0, title, Look.HEADING)
    sheet.put(row + 1, 0, "Unit", Look.LEFT_HEADER)
    sheet.put_row(row + 1, list(map(with_unit, labels, units)), Look.HEADER, column=1)
    sheet.heights[row + 1] = 48 if any(label.startswith("Power") for label in labels) else 33
    for at, (name, cells) in enumerate(rows, start=row + 2):
        look = Look.TOTAL if name is IN_ALL else Look.FORMULA
        layout.show(sheet, at, 0, name, look=look)
        for column, cell in enumerate((cells[label] for label in labels), start=1):
            if isinstance(cell, str):
                sheet.put(at, column, cell, Look.UNIT)
            else:
                _show(sheet, layout, at, column, cell[0] if applies(cell) else ZERO, cell[1], look)
    return row + len(rows) + 2


def _show(
    sheet: Sheet, layout: Layout, row: int, column: int, term: Term, unit: str, look: Look = Look.FORMULA
) -> None:
    if term:
        layout.show(sheet, row, column, term, unit, look, rounded_format(unit, shown(term.value)[0]))
    else:
        sheet.put(row, column, None, Look.LABEL)
