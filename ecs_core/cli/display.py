"""Progress on standard error, and the answer in words."""

from __future__ import annotations

import sys
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from typing import Any, TextIO, cast

from ecs_core._api.answers import RunAnswer
from ecs_core._api.as_json import annual_as_json, plant_as_json
from ecs_core._api.frames import records_of
from ecs_core.accounts.short_cut import TITLE as SHORT_CUT
from ecs_core.cli.console import Terminal, say
from ecs_core.formulas.pages import Page
from ecs_core.solve.monitor import Progress

_SECONDS_BETWEEN_LINES = 5.0
# Figures with these labels are printed as percentages.
_SHARES = ("Gap", "Probability", "Share of homes", "NPV discount rate", "Grant share", "Target IRR")


@contextmanager
def progress_display() -> Iterator[Callable[[Progress], None]]:
    """Show progress as one moving line on a terminal, and elsewhere as a line each stage or every few seconds."""
    if _can_redraw_a_line():
        from rich.console import Console
        from rich.progress import BarColumn, SpinnerColumn, TextColumn, TimeElapsedColumn
        from rich.progress import Progress as Display

        columns = (
            SpinnerColumn("line"),
            TimeElapsedColumn(),
            BarColumn(20),
            TextColumn("{task.description}", markup=False),
        )
        console = Console(file=cast(TextIO, Terminal(sys.stderr)))
        with Display(*columns, console=console, transient=True) as display:
            line = display.add_task("Starting", total=None)

            def show(progress: Progress) -> None:
                done, total = progress.runs or (0, None)
                words = f"{progress} (Ctrl-C keeps what there is so far)"
                display.update(line, description=words, completed=done, total=total)

            yield show
        return
    last = Progress("", 0.0)

    def log(progress: Progress) -> None:
        nonlocal last
        if progress.stage != last.stage or progress.seconds - last.seconds > _SECONDS_BETWEEN_LINES:
            last = progress
            say(f"{progress.seconds:5.1f} s  {progress}", err=True)

    yield log


def _can_redraw_a_line() -> bool:
    """In Windows' older console, rich moves the cursor through standard output, which then holds SCIP's log."""
    if not (sys.stderr and sys.stderr.isatty()):
        return False
    from rich.console import Console

    return not Console(stderr=True).legacy_windows


def answer_in_words(answer: RunAnswer) -> list[str]:
    run_accounts, money = answer.run_accounts, answer.currency
    accounts, annual = run_accounts.shown, annual_as_json(run_accounts)
    lines = [f"{run_accounts.proof.verdict}."]
    for part, then in (
        (run_accounts.plan, f"In the last year, {accounts.workings.case.year}:"),
        (run_accounts.system, "Plant"),
        (run_accounts.futures, "In the expected year:"),
        (run_accounts.replay, "At its best:"),
    ):
        if part:
            lines += [*tables_in_words(part.page, money), then]
    for item in plant_as_json(run_accounts):
        size = f", {rounded(item['size'])} {item['size_unit']}" if item["size"] else ""
        replaced = f", {item['replacements']} replaced" if item["replacements"] else ""
        lines.append(f"  {item['count']} x {item['name']}{size}{replaced}")
    lines.append(
        f"Total cost {annual['total_cost']:,.0f} {money} a year: "
        f"{annual['capital_cost']:,.0f} capital and {annual['operating_cost']:,.0f} operating."
    )
    lines.append(f"CO2 {annual['co2_t']:,.0f} t a year, and {annual['heat_co2_g_a_kwh']:,.0f} g for each kWh of heat.")
    if (business := run_accounts.business_case) and not run_accounts.plan:
        if business.chosen:
            lines.append(f"Against {business.chosen.kind.lower()}: {_returns_in_words(business.as_dict(), money)}.")
        if business.owner:
            lines.append(f"For the owner: {_returns_in_words(business.owner.as_dict(), money)}.")
    if short_cut := answer.short_cut_in_words:
        lines += [SHORT_CUT, *(f"  {line}" for line in short_cut)]
    failed = run_accounts.failed
    return [
        *lines,
        f"FAILED checks, so do not rely on this result: {'; '.join(failed)}." if failed else "Every check passes.",
    ]


def _returns_in_words(figures: Mapping[str, Any], currency: str) -> str:
    irr, payback = figures["irr"], figures["payback_years"]
    return (
        f"NPV {figures['npv']:,.0f} {currency}, {'no IRR' if irr is None else f'IRR {irr:.1%}'}, "
        f"{'no payback' if payback is None else f'payback in {payback:.1f} years'}"
    )


def tables_in_words(page: Page, currency: str) -> list[str]:
    """The tables at the top of a page, a line for each row or single figure."""

    def shown(label: str, value: object, label_text: bool) -> str:
        if not isinstance(value, float):
            return f"{label}: {value}" if label_text else str(value)
        is_share = label in _SHARES or label.endswith(": share") or label.startswith("Internal rate")
        number = f"{value:.2%}" if is_share else rounded(value)
        return f"{label} {number}"

    leading = page.tables[: page.leading]
    lists_of_figures = {table.title for table in leading if table.rows is None}
    lines = []
    for title, rows in records_of(replace(page, tables=leading, pictures=[]), currency).items():
        is_list = title in lists_of_figures
        cells = [[shown(label, value, is_list) for label, value in row.items() if value is not None] for row in rows]
        if rows:
            shown_rows = cells[0] if is_list else ["; ".join(row) for row in cells]
            lines += [title, *(f"  {row}" for row in shown_rows)]
    return lines


def rounded(number: float) -> str:
    return f"{number:,.0f}" if abs(number) >= 10_000 else f"{number:.4g}"
