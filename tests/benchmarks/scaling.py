"""How the time grows: python -m tests.benchmarks.scaling [simulate] [half-hourly] [library] [years]"""

import sys
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd

from ecs_core.cells.grid import Grid
from ecs_core.preprocess.made_up import FIRST_DAY, made_up_year
from ecs_core.sheets.reading.study import read_study
from ecs_core.sheets.templates import example_book
from ecs_core.sheets.writing.workbook import input_workbook
from ecs_core.sheets.writing.xlsx import workbook_bytes
from tests.benchmarks.timing import timed_ecs

_SEED_OF_THE_EXAMPLE = 2016


def simulate(_):
    return ["simulate", "--example", "hourly"]


def half_hourly(folder):
    """The example's own year, with each hour as two steps."""
    columns = {header: np.repeat(values, 2) for header, values in made_up_year(_SEED_OF_THE_EXAMPLE).items()}
    times = pd.date_range(str(FIRST_DAY), periods=2 * 8760, freq="30min", name="Time")
    pd.DataFrame(columns, times).to_csv(folder / "half-hourly.csv")
    return ["design", "--example", "hourly", "--series", folder / "half-hourly.csv"]


def library(folder):
    """Nine more makes of each engine, each up to 10% larger or smaller, and up to 10% dearer for its size."""
    book, random = example_book("hourly"), np.random.default_rng(0)
    rows = book.grid("Supply library").rows
    by_size = [at for at, header in enumerate(rows[3]) if " at " in header or header.startswith(("Rating", "Fixed"))]
    capital, installed = rows[3].index("Capital cost each [GBP]"), rows[3].index("Installed")
    for row, make in [(row, make) for row in rows if row[1:2] == ["Gas engine"] for make in range(2, 11)]:
        copy, size = [f"{row[0]}, make {make}", *row[1:]], random.uniform(0.9, 1.1)
        for at in by_size:
            copy[at] = row[at] * size
        copy[capital], copy[installed] = row[capital] * size * random.uniform(1.0, 1.1), None
        rows.append(copy)
    (folder / "library.xlsx").write_bytes(workbook_bytes(input_workbook(read_study(book))))
    return ["design", folder / "library.xlsx"]


def years(folder):
    """The `expansion` example for 24 years, with its last year's prices from then on."""
    book = example_book("expansion")
    header, *rows = book.grid("Years").rows[3:]
    header += [float(year) for year in range(13, 25)]
    for row in rows:
        row += row[-1:] * 12
    next(row for row in book.grid("Settings").rows if row[:1] == ["Years of the plan"])[1] = 24.0
    book.grids = [Grid(grid.name, grid.rows) if grid.name == "Years" else grid for grid in book.grids]
    (folder / "years.xlsx").write_bytes(workbook_bytes(input_workbook(read_study(book))))
    return ["plan", folder / "years.xlsx"]


RUNS = {"simulate": simulate, "half-hourly": half_hourly, "library": library, "years": years}

if __name__ == "__main__":
    for name in sys.argv[1:] or RUNS:
        with tempfile.TemporaryDirectory() as scratch:
            run = timed_ecs(*RUNS[name](Path(scratch)))
        cost, gap = run.answer["annual"]["total_cost"], run.answer["gap"]
        print(f"| {name} | {cost:,.0f} | {gap:.2%} | {run.seconds:.1f} | {run.megabytes:.0f} |", flush=True)
