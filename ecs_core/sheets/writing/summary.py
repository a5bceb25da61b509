"""The Summary sheet: two pages to show a client."""

from __future__ import annotations

import textwrap
from collections.abc import Mapping, Sequence
from dataclasses import replace

from ecs_core.cells import names
from ecs_core.formulas.pages import ChartKind
from ecs_core.formulas.terms import Term
from ecs_core.report.basis import basis
from ecs_core.report.caveats import warnings_for_a_client, what_was_run
from ecs_core.report.run_report import RunReport
from ecs_core.report.short_cut import TITLE as SHORT_CUT
from ecs_core.report.summary_pictures import COSTS_TITLE, DURATION_AXIS, DURATION_TITLE, HEAT_TITLE, summary_pictures
from ecs_core.report.summary_plant import recommendation
from ecs_core.sheets.writing.cells import put_notes
from ecs_core.sheets.writing.chart_data import ChartData
from ecs_core.sheets.writing.description import ROW_PIXELS, Block, Chart, Sheet
from ecs_core.sheets.writing.layout import Layout
from ecs_core.sheets.writing.looks import NAVY, Look, with_unit
from ecs_core.sheets.writing.pages import CHART_ROWS, chart_of, drawable
from ecs_core.sheets.writing.run_record import RunRecord
from ecs_core.sheets.writing.summary_tables import (
    DEFINED_NAMES,
    RIGHT,
    put_cost_and_carbon,
    put_deciding_figures,
    put_plant,
    put_section,
    put_two_questions,
)

_WIDTHS = [43.0, *[12.0] * 3, *[11.0] * 6]
_PAGE_PIXELS = sum(int(width * 7 + 5) for width in _WIDTHS)
_MOST_NOTES, _LINE_CHARACTERS = 5, 165
# An upright page holds this much of the sheet. Notes that would overrun the first page follow the charts.
_PAGE_POINTS = 1090
# The charts begin a page at this row in every run, because the open workbook keeps the page break that it has.
_SECOND_PAGE, _CLOSED_POINTS = 72, 0.75


def empty_summary() -> Sheet:
    sheet = Sheet(names.SUMMARY, NAVY, widths=list(_WIDTHS), heights={0: 28}, page_breaks=[_SECOND_PAGE])
    sheet.one_page, sheet.names = Block(0, 0, _SECOND_PAGE, len(_WIDTHS)), dict(DEFINED_NAMES)
    return sheet


def usual_charts(currency: str, data: Block) -> list[Chart]:
    """The charts that a study of time bands has. A new workbook holds them ready, since each is slow to add."""

    def chart(kind: ChartKind, title: str, unit: str, x_title: str = "") -> Chart:
        height = CHART_ROWS * ROW_PIXELS - 10
        return Chart(kind, with_unit(title, unit), names.CHART_DATA, data, height=height, x_title=x_title)

    costs = replace(chart(ChartKind.BARS, COSTS_TITLE, f"{currency}/year"), is_large=(True, True))
    duration = chart(ChartKind.CURVE, DURATION_TITLE, "MW", DURATION_AXIS)
    return _placed([[chart(ChartKind.STACKED_COLUMNS, HEAT_TITLE, "MW")], [costs, duration]], 4)


def summary_sheet(
    layout: Layout, report: RunReport, chart_data: ChartData, verdicts: Sequence[Term], run: RunRecord
) -> Sheet:
    sheet, run_accounts = empty_summary(), report.run
    sheet.put(0, 0, report.settings.study, Look.TITLE)
    sheet.put(1, 0, what_was_run(report, run.name_in_study))
    for column, verdict in zip((0, RIGHT), verdicts, strict=True):
        layout.show(sheet, 2, column, verdict, look=Look.VERDICT)
        sheet.verdicts.append(Block(2, column, 1, RIGHT))
    sheet.put(3, 0, recommendation(run_accounts, report.opening()), Look.HEADING)
    sheet.heights |= {3: 26, 4: 26}
    row = max(put_cost_and_carbon(sheet, layout, report), put_deciding_figures(sheet, layout, report))
    row = put_two_questions(sheet, layout, run_accounts.business_case, row) if run_accounts.business_case else row
    for section in report.sections():
        row = put_section(sheet, layout, section, row)
    row = put_plant(sheet, layout, run_accounts, row)
    notes = {"Basis": basis(run_accounts, report.basis()), SHORT_CUT: run.short_cut}
    lines = sum(len(textwrap.wrap(note, _LINE_CHARACTERS)) for section in notes.values() for note in section)
    has_room = row + lines + 4 <= _SECOND_PAGE and sheet.points_above(row + lines + 4) <= _PAGE_POINTS
    row = _notes(sheet, notes, row) if has_room else row
    sheet.heights |= dict.fromkeys(range(row, _SECOND_PAGE), _CLOSED_POINTS)
    bands = [
        [chart_of(layout, each, chart_data) for each in drawable(band)] for band in summary_pictures(run_accounts.shown)
    ]
    sheet.charts = _placed(bands, max(row, _SECOND_PAGE))
    row = sheet.charts[-1].row + CHART_ROWS
    row = row if has_room else _notes(sheet, notes, row)
    warnings = [*warnings_for_a_client(report.warnings), *run.moved_cells[:_MOST_NOTES]]
    row = put_notes(sheet, row, warnings, Look.WARNING, _LINE_CHARACTERS)
    sheet.put(row, 0, run.footer, Look.NOTE)
    sheet.one_page = Block(0, 0, row + 1, len(_WIDTHS))
    return sheet


def _notes(sheet: Sheet, sections: Mapping[str, Sequence[str]], row: int) -> int:
    for title, notes in sections.items():
        if notes:
            sheet.put(row, 0, title, Look.HEADING)
            row = put_notes(sheet, row + 1, notes, characters=_LINE_CHARACTERS) + 1
    return row


def _placed(bands: Sequence[Sequence[Chart]], row: int) -> list[Chart]:
    """The charts of each band stand side by side."""
    placed = []
    for band in filter(None, bands):
        width = _PAGE_PIXELS // len(band)
        placed += [replace(chart, row=row, left=place * width, width=width - 2) for place, chart in enumerate(band)]
        row += CHART_ROWS
    return placed
