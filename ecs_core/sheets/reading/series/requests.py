"""What `--series` asks for: FILE, or NAME=FILE#COLUMN."""

from __future__ import annotations

import os
from dataclasses import dataclass
from pathlib import Path

from ecs_core.sheets.grid import Grid
from ecs_core.sheets.reading.files import read_workbook, refusal
from ecs_core.sheets.reading.series.text_files import read_text_file


@dataclass(frozen=True, eq=False)
class SeriesFile:
    """With no `name`, every column whose header names a series is wanted. `name` may state a unit."""

    grid: Grid
    name: str | None = None
    column: str | None = None


def series_file(request: str | os.PathLike[str]) -> SeriesFile:
    text = os.fspath(request)
    # A file's own name may hold = or #, so each reading is tried against the disk.
    name, _, rest = ("", "", text) if _is_file(text) or "=" not in text else text.partition("=")
    cuts = [len(rest), *(position for position, char in enumerate(rest) if char == "#")]
    cut = next((each for each in cuts if _is_file(rest[:each])), cuts[-1])
    return SeriesFile(_grid(Path(rest[:cut])), name.strip() or None, rest[cut + 1 :].strip() or None)


def _is_file(text: str) -> bool:
    try:
        return Path(text).is_file()
    except (OSError, ValueError):
        return False


def _grid(path: Path) -> Grid:
    if path.suffix.lower() not in (".xlsx", ".xlsm", ".xls", ".xlsb", ".ods"):
        return read_text_file(path)
    grids = read_workbook(path, wanted=lambda _: True).grids
    if not grids:
        raise refusal(path, "This workbook has no sheet of cells.")
    longest = max(grids, key=lambda grid: len(grid.rows))
    longest.name = f"[{path.name}]{longest.name}"
    return longest
