"""Times studies and batches: python -m tests.benchmarks.studies [ZONES ...]"""

import sys
import tempfile
from pathlib import Path

import numpy as np

from ecs_core.sheets.reading.study import read_study
from ecs_core.sheets.templates import example_book
from ecs_core.sheets.writing.workbook import input_workbook
from ecs_core.sheets.writing.xlsx import workbook_bytes
from tests.benchmarks.timing import timed_ecs


def write_zones(folder, count):
    """Harrogate's library and bands, with its demand scaled by 0.1 to 1.2 and its gas price by 0.8 to 2.5."""
    random, book = np.random.default_rng(0), example_book("harrogate")
    book.grids = [grid for grid in book.grids if grid.name not in ("Scenarios", "Sensitivities")]
    sheets = {sheet.name: sheet for sheet in input_workbook(read_study(book))}
    demand, fuels = book.grid("Demand"), book.grid("Fuels")
    is_days = [row[:1] == ["Days"] for row in demand.rows]
    usual = {id(run): list(run.values) for name in ("Demand", "Fuels") for run in sheets[name].runs}
    for number in range(count):
        size, price = random.uniform(0.1, 1.2), random.uniform(0.8, 2.5)
        for run in (run for run in sheets["Demand"].runs if run.column > 1):
            cells = enumerate(usual[id(run)], run.row)
            run.values = [v * size if isinstance(v, float) and not is_days[row] else v for row, v in cells]
        for run in (run for run in sheets["Fuels"].runs if run.column == 2):
            run.values = [v * price if v == fuels.value(4, 2) else v for v in usual[id(run)]]
        (folder / f"zone {number:04}.xlsx").write_bytes(
            workbook_bytes([s for s in sheets.values() if s.name != "Start"])
        )


def row(what, run):
    print(f"| {what} | {run.seconds:.1f} | {run.megabytes:.0f} | {run.answer['status']} |", flush=True)


if __name__ == "__main__":
    for kind in () if sys.argv[1:] else ("scenarios", "carbon-curve", "sensitivity", "runners-up"):
        row(kind, timed_ecs("study", "--example", "harrogate", "--study", kind))
    for zones in map(int, sys.argv[1:]):
        with tempfile.TemporaryDirectory() as scratch:
            write_zones(Path(scratch), zones)
            row(f"{zones:,} zones", timed_ecs("batch", scratch, "-o", "all.xlsx"))
