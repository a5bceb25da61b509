"""Proves the solvers in a child process, because a missing library can end Python without a word."""

from __future__ import annotations

import subprocess
import sys
from collections.abc import Iterator
from pathlib import Path

from ecs_core.excel.setup.steps import Step

# The name has spaces and a letter beyond ASCII, as a user's own might.
TRIAL_BOOK = "ECS prøve 1.xlsm"
# Harrogate is designed as it stands and under this scenario, which has a store and so more columns and charts.
SECOND_SCENARIO = "5a"
# An independent model gives this total cost a year for Harrogate. docs/validation.md has the comparison.
_HARROGATE_COST, _TOLERANCE = 1_949_000, 0.003
_LIMIT_S = 240
_LAST_LINES = 30
_INSTALL_AGAIN = "Run the installer again."
_NEEDS_RUNTIME = (
    " If that does not help, ask for Microsoft's latest Visual C++ Redistributable (x64) to be installed: "
    "the solvers need its MSVCP140.dll."
)


def file_result(folder: Path, scenario: str) -> Path:
    """Where the child process saves what the buttons' results are compared with."""
    return folder / f"from the file {scenario or 'as it stands'}.xlsx"


def prove_solvers(folder: Path) -> Iterator[Step]:
    """Test the solvers and design Harrogate. The trial workbook and its results are left in `folder`."""
    command = [sys.executable, "-P", "-c", f"from {__name__} import child; child()", str(folder)]
    try:
        done = subprocess.run(command, stdin=subprocess.DEVNULL, capture_output=True, timeout=_LIMIT_S)
    except subprocess.TimeoutExpired:
        yield Step(
            False, f"The solvers did not finish a small design in {_LIMIT_S} s. Is a virus scanner holding them?"
        )
        return
    printed = dict(line.partition(" ")[::2] for line in done.stdout.decode(errors="replace").splitlines())
    last_words = done.stderr.decode(errors="replace").splitlines()[-_LAST_LINES:]
    details = "\n".join([f"The child process ended with code {done.returncode}.", *last_words])
    advice = _INSTALL_AGAIN + (_NEEDS_RUNTIME if sys.platform == "win32" else "")
    for solver in ("GLOP", "SCIP"):
        if printed.get(solver) != "True":
            yield Step(False, f"The solver {solver} does not work, so Design cannot. {advice}", details)
            return
    yield Step(True, "The solvers GLOP and SCIP each solve a small problem correctly.")
    if done.returncode or "cost" not in printed:
        yield Step(False, f"The Harrogate example could not be designed. {_INSTALL_AGAIN}", details)
        return
    cost = float(printed["cost"])
    found = f"Harrogate is designed, at a total cost of {cost:,.0f} GBP a year"
    if abs(cost / _HARROGATE_COST - 1) > _TOLERANCE or printed.get("checks") != "True":
        yield Step(False, f"{found}. It should be about {_HARROGATE_COST:,}, and pass every check.", details)
    else:
        yield Step(True, f"{found}, as it should be.")


def child() -> None:
    """Prints a line for each thing that it has proven, so that a crash shows how far it came."""
    from ecs_core.solve.self_test import glop_works, scip_works

    print("GLOP", glop_works(), flush=True)
    print("SCIP", scip_works(), flush=True)

    import ecs_core
    from ecs_core.sheets.choices import Choices
    from ecs_core.sheets.new_study import write_new_study

    folder = Path(sys.argv[1])
    write_new_study(folder / TRIAL_BOOK, Choices(example="harrogate"))
    books = {"": folder / TRIAL_BOOK, SECOND_SCENARIO: _copy_with_scenario(folder / TRIAL_BOOK, SECOND_SCENARIO)}
    results = {scenario: ecs_core.design(ecs_core.load(path)) for scenario, path in books.items()}
    for scenario, result in results.items():
        result.save(file_result(folder, scenario))
    print("checks", all(result.checks_passed for result in results.values()))
    print("cost", results[""].annual["total_cost"])


def _copy_with_scenario(path: Path, scenario: str) -> Path:
    """Save a copy with the scenario in its cell, where the trial will type it, because the results list the inputs."""
    from ecs_core.cells.files import read_workbook
    from ecs_core.sheets.reading.study import read_study
    from ecs_core.sheets.writing.macros import macro_workbook_bytes

    book = read_workbook(path)
    cell = next(
        area.first for area in read_study(book).areas if area.declared and area.declared.name == "chosen_scenario"
    )
    row = cell.grid.rows[cell.row]
    row += [None] * (cell.column + 1 - len(row))
    row[cell.column] = scenario
    copy = path.with_stem(f"{path.stem} {scenario}")
    copy.write_bytes(macro_workbook_bytes(read_study(book)))
    return copy
