"""The commands and their flags. Each imports its work only when it runs, so that --help is quick."""

from __future__ import annotations

import io
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any

import click

import ecs_core

_FILE = click.Path(path_type=Path)


def _share(_context: click.Context, _parameter: click.Parameter, text: str | None) -> float | None:
    if text is None:
        return None
    advice = "Give a share below 1, such as 0.01, or a percentage, such as 1%."
    try:
        share = float(text.removesuffix("%")) / (100 if text.endswith("%") else 1)
    except ValueError:
        raise click.BadParameter(advice) from None
    if not 0 <= share < 1:
        raise click.BadParameter(advice)
    return share


def _with(*options: Callable[[Any], Any]) -> Callable[[Any], Any]:
    def decorate(command: Any) -> Any:
        for option in reversed(options):
            command = option(command)
        return command

    return decorate


_series = click.option("--series", multiple=True, metavar="FILE|NAME=FILE#COLUMN", help="Take series from a file.")
_confirm = click.option("--confirm", is_flag=True, help="Take every input that is in question to be right as it is.")
_inputs = _with(
    click.argument("book", type=_FILE, required=False),
    click.option("--example", metavar="NAME", help="Use a worked example in place of BOOK."),
    click.option("--scenario", metavar="NAME", help="Apply a scenario from the Scenarios sheet."),
    _series,
    _confirm,
    click.option("--live", is_flag=True, help="Read BOOK, or the active workbook, in Excel, and write into it."),
    click.option("--json", "as_json", is_flag=True, help="Print one JSON object on standard output."),
)
_stopping = _with(
    click.option("--gap", callback=_share, metavar="G", help="Stop at this proven gap: 0.01 or 1%."),
    click.option("--time-limit", type=float, metavar="SECONDS", help="Stop then, with the best plant so far."),
)
_solving = _with(
    click.option("-o", "--output", type=_FILE, metavar="FILE", help="The result workbook. Default: beside BOOK."),
    _stopping,
)
_recording = _with(
    click.option("--log", type=_FILE, metavar="FILE", help="Write a line for each round of the search."),
    click.option("--write-model", type=_FILE, metavar="FILE", help="Write the program as MPS, for another solver."),
)
_cluster = click.option("--scheduler", metavar="ADDRESS", help="Run on this Dask cluster, and not on this computer.")


@click.group(context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(ecs_core.__version__, prog_name="ECS Tool")
def main() -> None:
    """Design and simulate the energy centre of a district heating network.

    Exit codes: 0 done, 2 bad input, 3 no plant can meet the case, 1 anything else.
    """
    for stream in (sys.stdout, sys.stderr):
        # A Windows code page cannot show every name that a user may type.
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")


@main.command()
@click.argument("file", type=_FILE)
@click.option("--example", metavar="NAME", help="Fill it in with a worked example.")
@click.option("--library", metavar="NAME", help="Start with a library of plant, such as dea, eti or hourly.")
@click.option("--currency", metavar="CODE", help="Such as EUR. Default: that of an imported price, or of the library.")
@click.option("--rate", metavar="R", help="Convert the library: one unit of its currency buys R of the study's.")
@click.option("--demand", metavar="bands|series", help="Give a blank workbook a Demand sheet, or a Series sheet.")
@click.option("--full", is_flag=True, help="Show every optional sheet, column and setting.")
@_series
def new(**given: Any) -> None:
    """Write a workbook to fill in: .xlsm with the buttons, or .xlsx without."""
    from ecs_core.cli import actions, workbooks

    actions.guarded(lambda: workbooks.new(**given))


@main.command()
@click.argument("book", type=_FILE, required=False)
@click.option("--library", metavar="NAME", required=True, help="The library to copy from, such as dea.")
@click.option(
    "--plant", multiple=True, metavar="NAME", help="A name, its first words, a technology or All. Repeatable."
)
@click.option("--rate", metavar="R", help="Convert the library: one unit of its currency buys R of the study's.")
@click.option("--live", is_flag=True, help="Add to BOOK, or the active workbook, in Excel.")
def add(**given: Any) -> None:
    """Copy plant from a library into a workbook. Without --plant, say what the library holds."""
    from ecs_core.cli import actions, workbooks

    actions.guarded(lambda: workbooks.add(**given))


@main.command()
@click.argument("book", type=_FILE)
@click.option("-o", "--output", type=_FILE, metavar="FILE", help="The copy. Default: BOOK-upgraded, beside BOOK.")
@_confirm
@click.option("--json", "as_json", is_flag=True, help="Print one JSON object on standard output.")
def upgrade(**given: Any) -> None:
    """Write a copy of an earlier workbook in today's format. BOOK stays as it is."""
    from ecs_core.cli import actions, workbooks

    actions.guarded(lambda: workbooks.upgrade(**given), given["as_json"])


@main.command()
@_inputs
def check(as_json: bool, **inputs: Any) -> None:
    """Say what was understood, and list every problem and question, without solving."""
    from ecs_core.cli import actions

    actions.guarded(lambda: actions.check(actions.Inputs(**inputs), as_json), as_json)


@main.command()
@_inputs
@_solving
@_recording
@click.option("--compare", is_flag=True, help="After designing on a reduced series, try the plant on the full one.")
def design(**given: Any) -> None:
    """Choose the plant and its schedule."""
    _solve("design", **given)


@main.command()
@_inputs
@_solving
@_recording
def simulate(**given: Any) -> None:
    """Find the best schedule for the installed plant."""
    _solve("simulate", **given)


@main.command()
@_inputs
@_solving
@_recording
def plan(**given: Any) -> None:
    """Choose what to build in which year, as the network grows."""
    _solve("plan", **given)


@main.command()
@_inputs
@_solving
@_recording
def system(**given: Any) -> None:
    """Choose how a city's homes are heated, and its power stations."""
    _solve("system", **given)


@main.command()
@_inputs
@_solving
@click.option(
    "--study",
    "kind",
    metavar="KIND",
    help="scenarios, sensitivity, sweep, carbon-curve, area-curve, runners-up or clusters.",
)
@click.option("--points", type=int, metavar="N", help="The points of a curve, or the designs to rank.")
@click.option(
    "--fixed-plant", is_flag=True, default=None, help="Keep the first design's plant in a sensitivity or sweep."
)
@click.option("--only", multiple=True, metavar="NAME", help="Compare this scenario. Repeat it for others.")
@click.option("--open-run", metavar="NAME", help="Show this run in full, in place of the central case.")
@_cluster
def study(**given: Any) -> None:
    """Run many designs: scenarios, sensitivities, trade-offs or runners-up."""
    from ecs_core.cli import actions, many

    actions.guarded(lambda: many.study(**given), given["as_json"])


@main.command()
@click.argument("folder", type=_FILE)
@click.option("-o", "--output", type=_FILE, required=True, metavar="FILE", help="The table of all zones.")
@click.option("--scenario", metavar="NAME", help="Apply this scenario in every workbook.")
@_confirm
@_stopping
@_cluster
@click.option("--json", "as_json", is_flag=True, help="Print one JSON object on standard output.")
def batch(**given: Any) -> None:
    """Design each workbook of a folder, and add them up."""
    from ecs_core.cli import actions, many

    actions.guarded(lambda: many.batch(**given), given["as_json"])


@main.command()
@click.argument("book", type=_FILE, required=False)
def setup(book: Path | None) -> None:
    """Make the buttons work on this computer, and prove it. Name a BOOK to have it looked over too."""
    from ecs_core.cli import actions

    actions.guarded(lambda: actions.setup(book))


def _solve(
    task: str,
    as_json: bool,
    output: Path | None,
    gap: float | None,
    time_limit: float | None,
    log: Path | None,
    write_model: Path | None,
    compare: bool = False,
    **inputs: Any,
) -> None:
    from ecs_core.cli import actions

    given = actions.Inputs(**inputs)
    actions.guarded(
        lambda: actions.solve(task, given, output, gap, time_limit, as_json, compare, log, write_model), as_json
    )
