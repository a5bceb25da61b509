"""What `--series` asks for: FILE, or NAME=FILE#COLUMN; either may end in @YEAR."""

from __future__ import annotations

import os
import re
from dataclasses import dataclass
from pathlib import Path

from ecs_core.sheets import names
from ecs_core.sheets.grid import Grid, input_sheet_called
from ecs_core.sheets.reading.files import read_workbook, refusal
from ecs_core.sheets.reading.series.text_files import read_text_file


@dataclass(frozen=True, eq=False)
class SeriesFile:
    """With no `name`, every column whose header names a series is wanted. `name` may state a unit."""

    grid: Grid
    name: str | None = None
    column: str | None = None
    year: int | None = None
    is_text: bool = False


def series_file(request: str | os.PathLike[str]) -> SeriesFile:
    text, year = os.fspath(request), None
    if not _is_file(text) and (match := re.fullmatch(r"(.*)@\s*([0-9]{4})", text)):
        text, year = match[1], int(match[2])
    # A file's own name may hold = or #, so each reading is tried against the disk.
    name, _, rest = ("", "", text) if _is_file(text) or "=" not in text else text.partition("=")
    cuts = [len(rest), *(position for position, char in enumerate(rest) if char == "#")]
    cut = next((each for each in cuts if _is_file(rest[:each])), cuts[-1])
    return _opened(Path(rest[:cut]), name, rest[cut + 1 :], year)


def chosen_file(path: Path, which: str) -> SeriesFile:
    """As the Import series button asks: `which` is blank or NAME, perhaps with =COLUMN, and may end in @YEAR."""
    match = re.fullmatch(r"(.*)@\s*([0-9]{4})\s*", which)
    name, _, column = (match[1] if match else which).partition("=")
    return _opened(path, name, column, int(match[2]) if match else None)


def _opened(path: Path, name: str, column: str, year: int | None) -> SeriesFile:
    is_text = path.suffix.lower() not in (".xlsx", ".xlsm", ".xls", ".xlsb", ".ods")
    grid = read_text_file(path) if is_text else _sheet(path)
    return SeriesFile(grid, name.strip() or None, column.strip() or None, year, is_text)


def _is_file(text: str) -> bool:
    try:
        return Path(text).is_file()
    except (OSError, ValueError):
        return False


def _sheet(path: Path) -> Grid:
    """The sheet called Series, or else the longest."""
    grids = read_workbook(path, wanted=lambda _: True).grids
    if not grids:
        raise refusal(path, "This workbook has no sheet of cells.")
    longest = max(grids, key=lambda grid: (input_sheet_called(grid.name) == names.SERIES, len(grid.rows)))
    longest.name = f"[{path.name}]{longest.name}"
    return longest
