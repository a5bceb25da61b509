"""Progress on standard error, and the answer in words."""

from __future__ import annotations

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager

import click

from ecs_core._api.result import Result
from ecs_core.accounts.short_cut import TITLE as SHORT_CUT
from ecs_core.solve.monitor import Progress

_SECONDS_BETWEEN_LINES = 5.0


@contextmanager
def progress_display() -> Iterator[Callable[[Progress], None]]:
    """One moving line on a terminal; elsewhere a line for each stage, and one every few seconds."""
    if sys.stderr.isatty():
        from rich.console import Console
        from rich.progress import Progress as Display
        from rich.progress import SpinnerColumn, TextColumn, TimeElapsedColumn

        columns = (SpinnerColumn("line"), TimeElapsedColumn(), TextColumn("{task.description}", markup=False))
        with Display(*columns, console=Console(stderr=True), transient=True) as display:
            line = display.add_task("Starting", total=None)
            yield lambda progress: display.update(line, description=f"{progress} (Ctrl-C keeps the best so far)")
        return
    last = Progress("", 0.0)

    def log(progress: Progress) -> None:
        nonlocal last
        if progress.stage != last.stage or progress.seconds - last.seconds > _SECONDS_BETWEEN_LINES:
            last = progress
            click.echo(f"{progress.seconds:5.1f} s  {progress}", err=True)

    yield log


def answer_in_words(result: Result) -> list[str]:
    accounts, annual = result._accounts, result.annual
    money = accounts.workings.case.settings.currency
    lines = [f"{accounts.verdict}."]
    for item in result.to_dict()["plant"]:
        size = f", {item['size']:,.4g} {item['size_unit']}" if item["size"] else ""
        replaced = f", {item['replacements']} replaced" if item["replacements"] else ""
        lines.append(f"  {item['count']} x {item['name']}{size}{replaced}")
    lines.append(
        f"Total cost {annual['total_cost']:,.0f} {money} a year: "
        f"{annual['capital_cost']:,.0f} capital and {annual['operating_cost']:,.0f} operating."
    )
    lines.append(f"CO2 {annual['co2_t']:,.0f} t a year.")
    if short_cut := result._short_cut_in_words():
        lines += [SHORT_CUT, *(f"  {line}" for line in short_cut)]
    failed = accounts.checks.failed
    return [
        *lines,
        f"FAILED checks, so do not rely on this result: {'; '.join(failed)}." if failed else "Every check passes.",
    ]
