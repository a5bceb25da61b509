"""The Summary sheet: two pages to show a client."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace

from ecs_core.accounts.accounts import Accounts
from ecs_core.accounts.basis import basis
from ecs_core.accounts.books import Books
from ecs_core.accounts.proof import Proof
from ecs_core.accounts.short_cut import TITLE as SHORT_CUT
from ecs_core.accounts.views import HEAT_TITLE, View, Views
from ecs_core.figures.pages import ChartKind
from ecs_core.figures.terms import Term
from ecs_core.sheets import names
from ecs_core.sheets.writing.colours import series_colours
from ecs_core.sheets.writing.description import ROW_PIXELS, Block, Chart, Sheet
from ecs_core.sheets.writing.layout import Layout, put_notes
from ecs_core.sheets.writing.looks import NAVY, Look, with_unit
from ecs_core.sheets.writing.pages import has_millions
from ecs_core.sheets.writing.summary_money import (
    DEFINED_NAMES,
    RIGHT,
    against_base,
    each_way,
    show_figure,
    two_questions,
)
from ecs_core.sheets.writing.summary_plant import plant_tables, recommendation

_WIDTHS = [32.0, *[13.0] * 3, *[11.0] * 6]
_PAGE_PIXELS = sum(int(width * 7 + 5) for width in _WIDTHS)
_CHART_ROWS = 17
# A chart's title, its data and the colours of its series.
_Drawn = tuple[str, Block, tuple[str, ...]]
_MOST_WARNINGS = 6
_LINE_CHARACTERS = 160
# The charts begin a page at this row in every run, because the open workbook keeps the page break that it has.
_SECOND_PAGE, _CLOSED_POINTS = 66, 0.75


def empty_summary() -> Sheet:
    sheet = Sheet(names.SUMMARY, NAVY, widths=list(_WIDTHS), heights={0: 28}, page_breaks=[_SECOND_PAGE])
    sheet.one_page, sheet.names = Block(0, 0, _SECOND_PAGE, len(_WIDTHS)), dict(DEFINED_NAMES)
    return sheet


def usual_charts(currency: str, data: Block) -> list[Chart]:
    """The charts that a study of time bands has."""
    return _placed(_chart_bands(currency, [(HEAT_TITLE, data, ())], [], data, data), 4)


def summary_sheet(
    layout: Layout,
    books: Books,
    views: Views,
    data: Mapping[View, Block],
    verdicts: Sequence[Term],
    footer: str,
    short_cut: Sequence[str] = (),
) -> Sheet:
    accounts = books.last
    case = accounts.workings.case
    sheet = empty_summary()
    sheet.put(0, 0, case.settings.study, Look.TITLE)
    task = f"Design for {case.settings.objective.lower()}" if accounts.workings.is_design else "The installed plant"
    task = f"Year {case.year}, the last of a plan for {case.settings.objective.lower()}" if books.plan else task
    scenario = f", scenario {case.scenario}" if case.scenario else ""
    sheet.put(1, 0, f"{task}{scenario}. {books.proof.verdict}.")
    for column, verdict in zip((0, RIGHT), verdicts, strict=True):
        layout.show(sheet, 2, column, verdict, look=Look.VERDICT)
        sheet.verdicts.append(Block(2, column, 1, RIGHT))
    sheet.put(3, 0, recommendation(books), Look.HEADING)
    sheet.heights[3] = 30
    # The headline figures come first, in the same cells in every run, so that a user's formula can point at them.
    row = max(against_base(sheet, layout, books, 4), _year(sheet, layout, accounts, books.proof, 4))
    row = two_questions(sheet, layout, books.business_case, row) if books.business_case else row
    row = row if books.system else each_way(sheet, layout, books, row)
    row = plant_tables(sheet, layout, accounts, row)
    row = _notes(sheet, "Basis", basis(books), row)
    row = _notes(sheet, SHORT_CUT, short_cut, row)
    sheet.heights |= dict.fromkeys(range(row, _SECOND_PAGE), _CLOSED_POINTS)
    row = _charts(sheet, layout, views, data, max(row, _SECOND_PAGE))
    row = _warnings(sheet, books, row)
    sheet.put(row, 0, footer, Look.NOTE)
    sheet.one_page = Block(0, 0, row + 1, len(_WIDTHS))
    return sheet


def _notes(sheet: Sheet, title: str, notes: Sequence[str], row: int) -> int:
    if not notes:
        return row
    sheet.put(row, 0, title, Look.HEADING)
    return put_notes(sheet, row + 1, notes, characters=_LINE_CHARACTERS) + 1


def _year(sheet: Sheet, layout: Layout, accounts: Accounts, proof: Proof, row: int) -> int:
    totals = accounts.totals
    lines = [
        ("Capital cost", "¤", totals.investment),
        ("Heat served", "MWh/year", totals.heat_served),
        ("Power made", "MWh/year", totals.power),
        ("Power sold less power bought", "MWh/year", totals.net_export),
        ("Floor area", "m2", totals.area),
        ("Within this share of the best", "share", proof.gap),
        ("Any other plant gains at most", proof.unit, proof.shortfall),
        *([("Heat unserved", "MWh/year", totals.unserved)] if totals.unserved else []),
    ]
    last = len(_WIDTHS) - 1
    sheet.put(row, RIGHT, "At a glance", Look.HEADING)
    sheet.put_row(row + 1, [None] * (len(_WIDTHS) - RIGHT), Look.LEFT_HEADER, RIGHT)
    row += 2
    for label, unit, term in lines:
        # One that does not apply leaves its row empty, so that the others keep their cells.
        if term:
            sheet.put_row(row, [with_unit(label, layout.unit(unit)), *[None] * (last - RIGHT - 1)], Look.LABEL, RIGHT)
            show_figure(sheet, layout, row, last, term, unit)
        row += 1
    return row + 2


def _charts(sheet: Sheet, layout: Layout, views: Views, data: Mapping[View, Block], row: int) -> int:
    def drawn(view: View) -> _Drawn:
        labels = [figure.label for figure in view.table.figures[view.helpers + 1 :]]
        return view.table.title, data[view], series_colours(labels, layout.colours)

    heat, levels = ([drawn(view) for view in each if view] for each in (views.heat, [views.levels]))
    charts = _placed(_chart_bands(layout.currency, heat, levels, data[views.costs], data[views.duration]), row)
    are_millions = any(map(has_millions, views.costs.table.figures[1:]))
    sheet.charts = [replace(each, is_in_millions=are_millions and each.kind is ChartKind.BARS) for each in charts]
    return sheet.charts[-1].row + _CHART_ROWS


def _chart_bands(
    currency: str,
    heat: Sequence[_Drawn],
    levels: Sequence[_Drawn],
    costs: Block,
    duration: Block,
) -> list[list[Chart]]:
    """The charts that stand side by side, from the top down."""

    def chart(kind: ChartKind, title: str, unit: str, data: Block, x_title: str = "") -> Chart:
        return Chart(
            kind,
            with_unit(title, unit),
            names.CHART_DATA,
            data,
            0,
            0,
            0,
            _CHART_ROWS * ROW_PIXELS - 6,
            x_title,
            (True, kind is ChartKind.BARS),
        )

    return [
        [
            replace(chart(ChartKind.STACKED_COLUMNS, title, "MW", data), colours=colours)
            for title, data, colours in heat
        ],
        [replace(chart(ChartKind.LINES, title, "MWh", data), colours=colours) for title, data, colours in levels],
        [
            chart(ChartKind.BARS, "Costs and income", f"{currency}/year", costs),
            chart(ChartKind.CURVE, "Load duration", "MW", duration, "Hours a year"),
        ],
    ]


def _placed(bands: Sequence[Sequence[Chart]], row: int) -> list[Chart]:
    placed = []
    for band in bands:
        drawn = [chart for chart in band if chart.data.columns > 1]
        width = _PAGE_PIXELS // max(len(drawn), 1)
        placed += [replace(chart, row=row, left=place * width, width=width - 2) for place, chart in enumerate(drawn)]
        row += _CHART_ROWS if drawn else 0
    return placed


def _warnings(sheet: Sheet, books: Books, row: int) -> int:
    """A client has no use for a cell's address, which Checks gives."""
    warnings = [f"{each.source.sheet}: {each.message}" if each.source.cell else each.message for each in books.warnings]
    if len(warnings) > _MOST_WARNINGS:
        more = len(warnings) - _MOST_WARNINGS + 1
        warnings[_MOST_WARNINGS - 1 :] = [f"{more} more warnings are on the Checks sheet."]
    return put_notes(sheet, row, warnings, Look.WARNING, _LINE_CHARACTERS)
