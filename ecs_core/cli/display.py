"""Progress on standard error, and the answer in words."""

from __future__ import annotations

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import TextIO, cast

from ecs_core._api.answers import RunAnswer
from ecs_core._api.frames import records_of
from ecs_core.cli.console import Terminal, say
from ecs_core.formulas.pages import Page
from ecs_core.report.terminal import rounded, run_in_words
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
    own_tables = tables_in_words(answer.report.pages[0], answer.currency) if answer.report.after_own_page else []
    return run_in_words(answer.report, own_tables, answer.short_cut_in_words)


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
