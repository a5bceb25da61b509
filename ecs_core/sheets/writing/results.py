"""The result sheets."""

from __future__ import annotations

import copy
from collections.abc import Collection, Sequence
from dataclasses import replace
from itertools import groupby

from ecs_core.accounts.accounts import Accounts
from ecs_core.cells import names
from ecs_core.cells.grid import Grid, Hidden
from ecs_core.formulas import functions as fn
from ecs_core.formulas.tables import Figure, Table
from ecs_core.formulas.terms import add_up, words
from ecs_core.report.basis import worked_out_beforehand
from ecs_core.report.energy import energy_page
from ecs_core.report.run_report import RunReport
from ecs_core.report.short_cut import TITLE as SHORT_CUT
from ecs_core.sheets.writing.cells import COLUMN_WIDTH, put_notes
from ecs_core.sheets.writing.chart_data import ChartData
from ecs_core.sheets.writing.colours import plant_colours
from ecs_core.sheets.writing.description import Block, Sheet
from ecs_core.sheets.writing.index import Index
from ecs_core.sheets.writing.layout import Layout, stacked_widths
from ecs_core.sheets.writing.looks import TEAL, Look
from ecs_core.sheets.writing.overtyping import Overtyping
from ecs_core.sheets.writing.pages import page_sheet
from ecs_core.sheets.writing.run_record import RunRecord, record_table
from ecs_core.sheets.writing.summary import empty_summary, summary_sheet
from ecs_core.sheets.writing.trail import Trail
from ecs_core.sheets.writing.watch import Watch
from ecs_core.workings.steps import Steps

_FIRST_ROW = 4
_OWN_COPIES = " Each part below has its own copy of every input."
_SCHEDULE_ORDER = ("Time", "Inputs")


def empty_result_sheet(name: str) -> Sheet:
    """Return a result sheet that has only what is the same in every run."""
    if name == names.SUMMARY:
        return empty_summary()
    frozen = (_FIRST_ROW + 1, 2) if name == names.SCHEDULE else (3, 0)
    return Sheet(name, TEAL, frozen=frozen, heights={0: 26}, is_long_list=name in (names.SCHEDULE, names.CHART_DATA))


def result_sheets(report: RunReport, inputs: Sequence[Grid], run: RunRecord) -> list[Sheet]:
    """`inputs` are the input sheets of the workbook that they will be in."""
    run_accounts, accounts = report.run, report.run.shown
    plant = (item.name for year in reversed(run_accounts.periods) for each in year.holdings for item in each.installed)
    layout = Layout(str(accounts.workings.case.settings.currency), Trail(inputs), plant_colours(plant))
    energy, watch = energy_page(accounts, run_accounts.year_parts), Watch(inputs)
    state = Table("State")
    failures = add_up(table.failures for table in run_accounts.checks)
    passes = fn.choose(failures.equals(0), words("OK: every check passes"), words("FAILED: see Checks"))
    master = state.formula("Master check", "", fn.or_else(passes, words("FAILED: see Checks")))
    stale = words("OUT OF DATE: an input has changed. Run again")
    overtyping, what_if = Overtyping(), words("WHAT IF: a result cell has been typed over")
    as_run = fn.choose(overtyping.changes.equals(0), words("OK: the inputs are unchanged"), what_if)
    fresh = state.formula("Inputs", "", fn.choose(watch.changes.equals(0), as_run, stale))

    def new_sheet(name: str, purpose: str, widths: list[float], second_verdict: int) -> Sheet:
        sheet = replace(empty_result_sheet(name), widths=widths)
        sheet.put(0, 0, name, Look.TITLE)
        sheet.put(1, 0, purpose, Look.NOTE)
        return with_verdicts(sheet, second_verdict)

    def with_verdicts(sheet: Sheet, second_verdict: int) -> Sheet:
        for column, span, verdict in ((0, second_verdict, master), (second_verdict, 4, fresh)):
            layout.show(sheet, 2, column, verdict, look=Look.VERDICT)
            sheet.verdicts.append(Block(2, column, 1, span))
        return sheet

    def stacked(name: str, purpose: str, first_width: float = 44) -> Sheet:
        return new_sheet(name, purpose, stacked_widths(first_width), 1)

    key = "Yellow cells are inputs as used, purple cells are the solver's decisions, and all others are formulas."
    schedule = new_sheet(names.SCHEDULE, f"A row for each step. {key}", [7, 17, 17], 3)
    ledger = stacked(names.ACCOUNTS, f"Cost, energy and carbon for a year. {key}")
    workings = stacked(
        names.WORKINGS,
        "Every input as used, in MW, MWh and tonnes, and what follows from it alone. A yellow cell with no link "
        f"was not typed.{_OWN_COPIES if len(run_accounts.laid_out) > 1 else ''}",
    )
    checks = stacked(
        names.CHECKS, "Each rule tested again, the record of the run, and whether the inputs have changed.", 56
    )
    of_run = [
        state,
        *run_accounts.own_checks,
        *([accounts.checks] if run_accounts.proof is accounts.proof else []),
        run_accounts.proof,
        record_table(run_accounts, run),
    ]
    row = _stack(checks, layout, _FIRST_ROW, of_run)
    row = _notes(checks, row, SHORT_CUT, run.short_cut, Look.NOTE)
    row = _notes(
        checks, row, "Inputs that were worked out beforehand", list(worked_out_beforehand(run_accounts)), Look.NOTE
    )
    row = _notes(checks, row, "Warnings", [str(warning) for warning in report.warnings])
    row = _notes(checks, row, "Your own formulas", run.moved_cells)
    row = _notes(checks, row, "Left behind in the original workbook", run.left_behind)
    row = _notes(checks, row, "Hidden, and still in this file", run.kept_hidden)
    in_schedule = in_ledger = _FIRST_ROW
    years = run_accounts.laid_out
    index = Index(workings, layout, _FIRST_ROW, len(years) if len(years) > 1 else 0)
    in_workings = index.end
    for name, year in years:
        steps = _without_series(year.workings.steps, run.series_left_out)
        in_schedule = _fill_schedule(schedule, layout, year, steps, in_schedule, name)
        in_ledger = _stack(ledger, layout, _heading(ledger, in_ledger, name), year.tables)
        if len(years) > 1:
            index.add(name or "This plant", in_workings)
        in_workings = _fill_workings(workings, layout, year, steps, _heading(workings, in_workings, name))
        of_year = [table for table in year.tables_of_checks if table not in of_run]
        row = _stack(checks, layout, _heading(checks, row, name), of_year)
    checks.first_unprinted = _stack(checks, layout, row, watch.tables[:1])
    row = _stack(checks, layout, checks.first_unprinted, watch.tables[1:])
    first_hidden, row = row, _stack(checks, layout, row, watch.hidden_tables)
    checks.hidden = Hidden(rows=frozenset(range(first_hidden, row)))
    chart_data = ChartData(layout, new_sheet(names.CHART_DATA, "The figures behind the charts.", [], 2))
    summary = summary_sheet(layout, report, chart_data, (master, fresh), run)
    pages = [with_verdicts(page_sheet(layout, page, chart_data), 1) for page in (*report.pages, energy)]
    chart_data.add_table(run_accounts.year_parts.limits)
    # The week that is typed on Energy, which is the last page, changes no result.
    _stack(checks, layout, row, overtyping.tables([workings, schedule, *pages[:-1]], summary))
    layout.finish()
    leading = int(report.own_page_leads)
    return [
        *pages[:leading],
        summary,
        *pages[leading:],
        schedule,
        ledger,
        workings,
        checks,
        chart_data.sheet,
    ]


def _heading(sheet: Sheet, row: int, text: str) -> int:
    if not text:
        return row
    sheet.put(row, 0, text, Look.TITLE)
    sheet.heights[row] = 26
    sheet.sections.append(row)
    return row + 1


def _stack(sheet: Sheet, layout: Layout, row: int, tables: Sequence[Table]) -> int:
    for table in tables:
        row = layout.table(sheet, row, table)
    return row


def _notes(sheet: Sheet, row: int, title: str, lines: Sequence[str], look: Look = Look.WARNING) -> int:
    if not lines:
        return row
    sheet.put_heading(row, title)
    return put_notes(sheet, row + 1, lines, look) + 1


def _without_series(steps: Steps, left_out: Collection[str]) -> Steps:
    shown = copy.copy(steps)
    shown.figures = [each for each in steps.figures if each.group != "Inputs" or each.label not in left_out]
    return shown


def _fill_schedule(sheet: Sheet, layout: Layout, accounts: Accounts, steps: Steps, row: int, year: str) -> int:
    """Returns the row for the next year's header."""
    figures: list[Figure] = [*steps.figures, *accounts.schedule.figures]
    order = list(dict.fromkeys([*_SCHEDULE_ORDER, *(figure.group for figure in figures)]))
    column = 0
    for group, members in groupby(sorted(figures, key=lambda f: order.index(f.group)), key=lambda f: f.group):
        columns = list(members)
        sheet.put(row - 1, column, year if year and not column else group, Look.FIRST_OF_GROUP)
        sheet.put_row(row - 1, [None] * (len(columns) - 1), Look.GROUP, column + 1)
        layout.columns(sheet, row, column, columns)
        column += len(columns)
    sheet.widths += [COLUMN_WIDTH] * (column - len(sheet.widths))
    if year:
        # Each year has headers of its own.
        sheet.frozen = (_FIRST_ROW - 1, 2)
    return row + len(accounts.workings.case.timeline) + 3


def _fill_workings(sheet: Sheet, layout: Layout, accounts: Accounts, steps: Steps, row: int) -> int:
    tables = accounts.workings.tables
    index = Index(sheet, layout, row, len(tables) + 1)
    row = index.end
    for table in tables:
        index.add(table.title, row)
        row = layout.table(sheet, row, table)
    index.add("The inputs on Schedule", row)
    return layout.trail_tables.put_for_steps(
        sheet, row, steps, [steps.day_name, steps.time] if accounts.schedule.wraps else [steps.time]
    )
