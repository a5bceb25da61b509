"""Feeds the reader of series with mangled files: python -m tests.benchmarks.fuzz_series_files SECONDS

A file may be read or refused. It must not crash the reader, take long, or draw a message that fills the screen.
"""

import random
import sys
import tempfile
import time
import traceback
import warnings
from contextlib import suppress
from pathlib import Path

import ecs_core
from tests.benchmarks.fuzz_parsers import PIECES, SAMPLES
from tests.sheets.reading.random_files import random_file
from tests.sheets.reading.series_support import read_once, said

SLOW_S, LONGEST_MESSAGES = 5, 4000
OPTIONS = (
    *("", "", "", "", "#*", "#B", "@2025", ";values=readings", ";fill=yes", ";times=ends", ";rows=3-40", ";time=none"),
    *(
        ";time=A,B",
        ";step=5",
        ";zone=Oslo",
        ";zone=UTC-3",
        ";unit=kWh",
        ";filter=A = *",
        ";multiply=0",
        ";start=2025-01-01",
    ),
)


def mangled(chance, lines):
    lines = lines[: chance.choice([2, 5, 30, 200, 200])]
    for _ in range(chance.randint(1, 5)):
        row = chance.randrange(len(lines))
        line, at = lines[row], chance.randint(0, len(lines[row]))
        piece = chance.choice([*PIECES, *SAMPLES, "", "-999", "0", "1e99", "Total"])
        lines[row : row + 1] = chance.choice(
            [[line[:at] + piece + line[at + chance.randint(0, 9) :]], [line[:at]], [line] * 3, [piece, line], [""]]
        )
    if chance.random() < 0.2:
        # The same columns are cut from every line, which makes tables with no times or no values.
        start, end = sorted(chance.randint(0, 40) for _ in range(2))
        lines = [line[:start] + line[end:] for line in lines]
    return lines


def fault_of(request):
    began = time.process_time()
    try:
        with suppress(ecs_core.InputError):
            study = read_once(request)
            if len(said([*study.errors, *study.warnings])) > LONGEST_MESSAGES:
                return "long message"
    except Exception as error:
        place = traceback.extract_tb(error.__traceback__)[-1]
        ours = [each for each in traceback.extract_tb(error.__traceback__) if "ecs_core" in each.filename]
        return f"{type(error).__name__} at {Path((ours or [place])[-1].filename).name}:{(ours or [place])[-1].lineno}"
    return "slow" if time.process_time() - began > SLOW_S else None


def main(seconds, folder):
    warnings.simplefilter("error", RuntimeWarning)
    end, seed, faults = time.monotonic() + seconds, random.randrange(10**9), {}
    first_seed = seed
    while time.monotonic() < end:
        written, chance = random_file(seed), random.Random(seed)
        for _ in range(10):
            (folder / "s.csv").write_text("\n".join(mangled(chance, written.lines)), encoding="utf-8")
            if fault := fault_of(f"{written.name}={folder / 's.csv'}{written.selector}{chance.choice(OPTIONS)}"):
                faults.setdefault(fault, seed)
        seed += 1
    print(f"{10 * (seed - first_seed):,} files, {len(faults)} kinds of fault", *faults.items(), sep="\n")
    return bool(faults)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        sys.exit(main(float(sys.argv[1]), Path(scratch)))
