"""The grids of a series file, by what it is and whatever it is called."""

from __future__ import annotations

import datetime
import io
from contextlib import suppress
from html.parser import HTMLParser
from pathlib import Path
from typing import Any

from ecs_core.case.problems import InputError
from ecs_core.cells import sizes
from ecs_core.cells.files import OLD_OFFICE_MARK, check_package, day_number, read_bytes, refusal, workbook_in
from ecs_core.cells.grid import Grid, Value
from ecs_core.importer.text_files import decoded, text_grid

_DATE_FORMAT, _TIME_FORMAT = "yyyy-mm-dd hh:mm", "[hh]:mm"
_NOT_TABLES = {
    b"\x1f\x8b": "This is a packed file (.gz). Unpack it first.",
    b"%PDF": "This is a PDF. Export the data as CSV or as an Excel workbook.",
    b"\x89HDF": "This is a NetCDF or HDF file. Export the series as CSV.",
    b"CDF\x01": "This is a NetCDF file. Export the series as CSV.",
}


def read_grids(path: Path) -> tuple[tuple[Grid, ...], bool]:
    """The grids of a file, and whether it is a text file."""
    content = read_bytes(path)
    for mark, cause in _NOT_TABLES.items():
        if content.startswith(mark):
            raise refusal(path, cause)
    if content.startswith((b"PK", OLD_OFFICE_MARK)) or (path.suffix.lower() in (".xlsx", ".xlsm") and not content):
        grids = _workbook(path, content)
        if not grids:
            raise refusal(path, "This workbook has no sheet of cells.")
        for grid in grids:
            grid.name = f"[{path.name}]{grid.name}"
        return tuple(grids), False
    text = decoded(content).replace("\ufeff", "").rstrip("\x1a\0")
    beginning = text[:2000].lstrip().lower()
    if beginning.startswith("<") and "<table" in text[:200_000].lower():
        return (_web_page(path, text),), False
    if beginning.startswith(("<?xml", '{"', "[{", "{\n", "{\r", "[\n")):
        raise refusal(path, "This is XML or JSON, and no table. Export the series as CSV.")
    return (text_grid(path, text),), True


def _workbook(path: Path, content: bytes) -> list[Grid]:
    parts = check_package(path, content)
    if content.startswith(OLD_OFFICE_MARK) or "content.xml" in parts or "xl/workbook.bin" in parts:
        return _through_calamine(path, content)
    if "[Content_Types].xml" not in parts:
        raise refusal(path, "This is a zip archive, and no workbook. Unpack it first.")
    return workbook_in(path, content, wanted=lambda _: True).grids


def _through_calamine(path: Path, content: bytes) -> list[Grid]:
    """Read an .xls, .xlsb or .ods file. Calamine gives no number formats, so a cell that shows 25% holds 0.25."""
    from python_calamine import CalamineWorkbook, SheetTypeEnum

    try:
        book, grids = CalamineWorkbook.from_filelike(io.BytesIO(content)), []
        for described in (each for each in book.sheets_metadata if each.typ == SheetTypeEnum.WorkSheet):
            sheet = book.get_sheet_by_name(described.name)
            last_row, last_column = sheet.end or (0, 0)
            sizes.check_size(path, last_row + 1, sizes.MOST_ROWS, "rows")
            sizes.check_size(path, (last_row + 1) * (last_column + 1), sizes.MOST_CELLS, "cells")
            grids.append(_grid_of(described.name, sheet.to_python(skip_empty_area=False)))
    except (InputError, KeyboardInterrupt):
        raise
    # A damaged file can make the Rust library panic, and that is no Exception.
    except BaseException as error:
        raise refusal(path, f"This workbook is damaged, and cannot be read ({str(error)[:100]}).") from error
    return grids


def _grid_of(name: str, rows: list[list[Any]]) -> Grid:
    grid = Grid(name, [])
    for row, cells in enumerate(rows):
        values: list[Value] = []
        for column, cell in enumerate(cells):
            if isinstance(cell, datetime.date | datetime.time | datetime.timedelta):
                grid.formats[row, column] = _DATE_FORMAT if isinstance(cell, datetime.date) else _TIME_FORMAT
                cell = day_number(cell)
            if isinstance(cell, str):
                values.append(cell or None)
            else:
                values.append(cell if isinstance(cell, bool) else float(cell))
        while values and values[-1] is None:
            values.pop()
        grid.rows.append(values)
    return grid


class _TableParser(HTMLParser):
    def __init__(self) -> None:
        super().__init__()
        self.rows: list[list[str]] = []
        self._cell: int | None = None

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        if tag == "tr":
            self.rows.append([])
        elif tag in ("td", "th") and self.rows:
            span = dict(attrs).get("colspan") or "1"
            self._cell = len(self.rows[-1])
            self.rows[-1] += [""] * (max(int(span), 1) if span.isascii() and span.isdecimal() and len(span) < 4 else 1)

    def handle_endtag(self, tag: str) -> None:
        if tag in ("td", "th", "tr"):
            self._cell = None

    def handle_data(self, data: str) -> None:
        if self._cell is not None and self._cell < len(self.rows[-1]):
            self.rows[-1][self._cell] += data


def _web_page(path: Path, text: str) -> Grid:
    """Some services send a web page's table under the name of an Excel file."""
    sizes.check_size(path, text.count("<t"), sizes.MOST_WEB_PAGE_CELLS, "cells")
    parser = _TableParser()
    with suppress(AssertionError):
        parser.feed(text)
    return Grid(path.name, [[" ".join(cell.split()) or None for cell in row] for row in parser.rows])
