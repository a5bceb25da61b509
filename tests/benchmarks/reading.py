"""Times the reading of long series, and the refusal of files that are too large: python -m tests.benchmarks.reading"""

import subprocess
import sys
import tempfile
import time
import tracemalloc
from pathlib import Path

import numpy as np
import pandas as pd

import ecs_core
from ecs_core.sheets.reading.series_requests import series_file
from tests.sheets.reading.series_support import read_once as read
from tests.sheets.reading.test_sizes import TOO_LARGE

HEADERS = (
    *(f"{name} [kW]" for name in ("Heat demand", "Power demand", "Cooling demand", "Customer power demand")),
    *(f"{name} price [GBP/MWh]" for name in ("Import", "Export", "Second market", "Customer power")),
    *("Background load [kW]", "Air temperature [C]"),
)
CAPPED = "import resource; resource.setrlimit(resource.RLIMIT_AS, (10**9,) * 2); from ecs_core.cli import main; main()"


def quarter_hours(path, years):
    times = pd.date_range("2013-01-01", f"{2013 + years}-01-01", freq="15min", inclusive="left", name="Time")
    frame = pd.DataFrame(np.random.default_rng(0).uniform(20, 50, (len(times), 10)).round(2), times, HEADERS)
    frame.to_csv(path) if path.suffix == ".csv" else frame.to_excel(path, engine="xlsxwriter")


def seconds_to_read(path):
    started = time.perf_counter()
    assert len(read(f"{path}@2013").traces) == len(HEADERS)
    return time.perf_counter() - started


def megabytes_to_hold(path):
    tracemalloc.start()
    series_file(path)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / 1e6


def main(folder):
    ecs_core.load_example("harrogate")
    for name, years in (("one.csv", 1), ("ten.csv", 10), ("one.xlsx", 1)):
        quarter_hours(folder / name, years)
        print(f"| {name} | {seconds_to_read(folder / name):.1f} s | {megabytes_to_hold(folder / name):.0f} MB |")
    for name, (make, words) in TOO_LARGE.items():
        make(folder / name)
        started = time.perf_counter()
        command = [sys.executable, "-c", CAPPED, "check", "--example", "harrogate", "--series", folder / name]
        run = subprocess.run(command, capture_output=True, text=True)
        assert words in run.stderr, run.stderr
        print(f"| refusal under a 1 GB cap: {words} | {time.perf_counter() - started:.1f} s | |")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(Path(scratch))
