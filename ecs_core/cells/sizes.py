"""The largest inputs that are read. Each is far above real use, and is checked before the slow work begins."""

from __future__ import annotations

from pathlib import Path

from ecs_core.case.problems import InputError, Problem, Source

MOST_FILE_MB = 60
MOST_UNPACKED_MB = 400
MOST_SHEET_MB = 200
MOST_ROWS = 600_000
MOST_CELLS = 6_000_000
MOST_WEB_PAGE_CELLS = 1_000_000
# The first limits a table with a row for each unit, fuel, tariff and so on. The second limits the long lists.
MOST_RECORDS = 2000
MOST_LISTED = 20_000
MOST_TYPICAL_STEPS = 40_000
_ADVICE = "Keep only the sheets, columns and years that the study needs."


def check_size(where: Path | Source, amount: float, most: int, what: str) -> None:
    if amount > most:
        source = Source(where.name) if isinstance(where, Path) else where
        raise InputError(
            [Problem(source, f"This has {amount:,.0f} {what}, and at most {most:,} can be read. {_ADVICE}")]
        )
