"""Times the saving of result workbooks: python -m tests.benchmarks.saving [FILE ...]

It designs the examples `town` and `hourly`, and each file that is given. The time is that of laying out the sheets
and writing them.
"""

import sys
import tempfile
import time
from pathlib import Path

import ecs_core


def report(name, case):
    result = ecs_core.design(case, confirm=True)
    with tempfile.TemporaryDirectory() as folder:
        path, started = Path(folder, "results.xlsx"), time.perf_counter()
        result.save(path)
        seconds = time.perf_counter() - started
        print(f"| {name} | {seconds:.1f} | {path.stat().st_size / 1e6:.1f} |", flush=True)


def main(paths):
    print("| workbook | seconds to save | MB of file |\n| --- | --- | --- |")
    for example in ("town", "hourly"):
        report(example, ecs_core.load_example(example))
    for path in map(Path, paths):
        report(path.stem, ecs_core.load(path))


if __name__ == "__main__":
    main(sys.argv[1:])
