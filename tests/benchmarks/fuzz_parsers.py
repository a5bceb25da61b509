"""Feeds the parsers of numbers, dates and labels with mangled text: python -m tests.benchmarks.fuzz_parsers SECONDS"""

import math
import random
import sys
import time
from contextlib import suppress

from ecs_core.case.measures import measure
from ecs_core.case.plant import Unit
from ecs_core.cells import numbers, times
from ecs_core.importer import contents, dates
from ecs_core.sheets.reading.tables import labels_of

SAMPLES = (
    *("1,120.5", "1 120", "(3.5)", "£0.111", "95%", "1e5", "44,7 kW", "3-", "05:00-09:59", "7 am to 7 pm", "Nov-Feb"),
    *("2025-01-31T16:00+01:00", "1/31/25 4:00 PM", "31-JAN-2025", "202501311600", "Mon, 3rd March 2025 at 9.30 CET"),
    *("45000.25", "1700000000", "Mon-Sat", "Rating [MW]", "Price, p/kWh", "Q_Netz/MW", "kg CO2e per kWh"),
)
PIECES = (
    *"0123456789.,:;-+/ '%()[]eETZh\n\t\0",
    *"\u00b2\u0663\u00a0\u2212\u0130\u017f\u212a\u2460\uff11\u00bd",
    "9" * 400,
)
SLOW_S = 0.5


def number(text):
    for mark in (None, ".", ",", "both"):
        with suppress(numbers.UnreadableError):
            assert math.isfinite(numbers.read_number(text, mark).number)
    numbers.decimal_mark([text])
    numbers.bare_numbers([text], ",")


def moment(text):
    if found := dates.read_moment(text):
        assert 0 <= found.minute <= 1440
        assert abs(found.offset or 0) <= 15 * 60


PARSERS = (
    *(number, moment, dates.minute_of_day, contents.kind_of_text, times.read_hours, times.read_days, times.read_months),
    *(measure, labels_of(Unit).match, labels_of(Unit).near_miss),
)


def mangled(chance):
    text = chance.choice(SAMPLES)
    for _ in range(chance.randint(1, 4)):
        at = chance.randint(0, len(text))
        piece = chance.choice([chance.choice(PIECES), chance.choice(PIECES), "", chance.choice(SAMPLES)])
        text = text[:at] + piece * chance.choice([1, 1, 1, 1, 2, 30]) + text[at + chance.randint(0, 2) :]
    return text


def main(seconds):
    chance, end, tried, faults = random.Random(), time.monotonic() + seconds, 0, {}
    while time.monotonic() < end:
        text, tried = mangled(chance), tried + 1
        for parser in PARSERS:
            began, fault = time.process_time(), None
            try:
                parser(text)
            except Exception as error:
                fault = type(error).__name__
            fault = fault or ("slow" if time.process_time() - began > SLOW_S else None)
            if fault and len(text) < len(faults.get((parser.__name__, fault), text + " ")):
                faults[parser.__name__, fault] = text
    print(
        f"{tried:,} texts, {len(faults)} kinds of fault",
        *(f"{k}: {t[:80]!r} ({len(t)})" for k, t in faults.items()),
        sep="\n",
    )
    return bool(faults)


if __name__ == "__main__":
    sys.exit(main(float(sys.argv[1])))
