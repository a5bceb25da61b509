"""The grids of a series file, by what it is and whatever it is called."""

from __future__ import annotations

import csv
import datetime
import html
import io
import re
from collections import Counter
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from ecs_core.case.problems import InputError, Source, plain, tidy, unknown
from ecs_core.cells import sizes
from ecs_core.cells.files import OLD_OFFICE_MARK, check_package, day_number, read_bytes, refusal, workbook_in
from ecs_core.cells.grid import Grid, Value
from ecs_core.importer.contents import FIGURES, Kind, kind_of_text
from ecs_core.importer.recipe import Recipe, SeriesError, how_to_say

SEPARATORS = {"tab": "\t", "semicolon": ";", "bar": "|", "comma": ",", "spaces": " ", "none": "\x1f"}
QUOTED, QUOTED_LINE = "quoted ", re.compile(r'"((?:[^"]|"")*)";*')
_ENCODINGS = ["utf_8", "utf_16", "utf_32", "utf_16_le", "utf_16_be", "cp1252", "latin_1"]
_SAMPLE_LINES, _SAMPLE_CHARACTERS = 100, 100_000
_DATE_FORMAT, _TIME_FORMAT = "yyyy-mm-dd hh:mm", "[hh]:mm"
_NOT_TABLES = {
    b"\x1f\x8b": "This is a packed file (.gz). Unpack it first.",
    b"%PDF": "This is a PDF. Export the data as CSV or as an Excel workbook.",
    b"\x89HDF": "This is a NetCDF or HDF file. Export the series as CSV.",
    b"CDF\x01": "This is a NetCDF file. Export the series as CSV.",
}


@dataclass(frozen=True, eq=False)
class SeriesFile:
    """A workbook's sheets or a text, and what was asked of it. The Series sheet has a recipe with no file."""

    recipe: Recipe
    sheets: tuple[Grid, ...] = ()
    text: str = ""
    # Many series may be read from one table, so `table_of` keeps those that it has found.
    tables: dict[object, Any] = field(default_factory=dict)
    _split: dict[str, Grid] = field(default_factory=dict)

    @property
    def name(self) -> str:
        return Path(self.recipe.file).name or self.sheets[0].name

    def holds(self, source: Source) -> bool:
        return source.sheet == self.name or any(source.sheet == grid.name for grid in self.sheets)

    def sheet_called(self, word: str) -> Grid | None:
        matches = (
            grid for form in (tidy, plain) for grid in self.sheets if form(sheet_title(grid)) == form(word) != ""
        )
        return next(matches, None)

    def grid(self, recipe: Recipe) -> Grid:
        """Every cell of a text stays text: what 1.120 means is settled later, from its column."""
        if not self.sheets:
            separator = (recipe.separator or "").lower()
            if separator not in self._split:
                self._split[separator] = _text_grid(Path(self.recipe.file), self.text, separator)
            return self._split[separator]
        if found := self.sheet_called(recipe.sheet_name or sheet_title(self.sheets[0])):
            return found
        raise SeriesError(Source(self.name), unknown("sheet", str(recipe.sheet_name), map(sheet_title, self.sheets)))


def sheet_title(grid: Grid) -> str:
    return grid.name.rpartition("]")[2]


def opened(recipe: Recipe) -> SeriesFile:
    from charset_normalizer import from_bytes

    content = read_bytes(path := Path(recipe.file))
    for mark, cause in _NOT_TABLES.items():
        if content.startswith(mark):
            raise refusal(path, cause)
    if content.startswith((b"PK", OLD_OFFICE_MARK)) or (path.suffix.lower() in (".xlsx", ".xlsm") and not content):
        if not (grids := _workbook(path, content)):
            raise refusal(path, "This workbook has no sheet of cells.")
        for grid in grids:
            grid.name = f"[{path.name}]{grid.name}"
        return SeriesFile(recipe, tuple(grids))
    # A table is mostly figures and marks, which the library would otherwise reject as noise.
    decoded = from_bytes(content, cp_isolation=_ENCODINGS, threshold=10, preemptive_behaviour=False).best()
    if decoded is None or "\0" in (text := str(decoded).replace("\ufeff", "").rstrip("\x1a\0")):
        raise refusal(path, "This is not a text file. Save it as CSV, or as an Excel Workbook (.xlsx).")
    beginning = text[:2000].lstrip().lower()
    if beginning.startswith("<") and "<table" in text[:200_000].lower():
        return SeriesFile(recipe, (_web_page(path, text),))
    if beginning.startswith(("<?xml", '{"', "[{", "{\n", "{\r", "[\n")):
        raise refusal(path, "This is XML or JSON, and no table. Export the series as CSV.")
    sizes.check_size(path, max(text.count("\n"), text.count("\r")), sizes.MOST_ROWS, "rows")
    return SeriesFile(recipe, text=text)


def _text_grid(path: Path, text: str, separator: str) -> Grid:
    word = separator.removeprefix(QUOTED)
    if len(mark := SEPARATORS.get(word, word)) != 1 or mark in '"\r\n':
        raise SeriesError(Source(path.name), f"Say what parts its cells under {how_to_say('separator', 'comma')}.")
    text = unquoted(text) if separator.startswith(QUOTED) else text
    if mark == " ":
        return Grid(path.name, _parted_by_spaces(path, text), separator=mark)
    sizes.check_size(path, text.count(mark), sizes.MOST_CELLS, "cells or more")
    rows = csv.reader(io.StringIO(text, newline=None), delimiter=mark, skipinitialspace=True, strict=False)
    try:
        return Grid(path.name, [[cell.strip() or None for cell in row] for row in rows], separator=mark)
    except csv.Error:
        raise refusal(path, f"A quotation mark is not closed, before line {rows.line_num}.") from None


def unquoted(text: str) -> str:
    """Excel saves a file that it could not split with each line as one quoted cell."""
    lines = ((line, QUOTED_LINE.fullmatch(line)) for line in text.splitlines())
    return "\n".join(match[1].replace('""', '"') if match else line for line, match in lines)


def sample_lines(text: str) -> list[str]:
    """Lines from well into the file, since a long preamble may have other marks than the table."""
    if len(text) < _SAMPLE_CHARACTERS:
        return text.splitlines()[-2 * _SAMPLE_LINES :]
    lines = text[len(text) * 2 // 3 :][:_SAMPLE_CHARACTERS].splitlines()
    return lines[1:-1][:_SAMPLE_LINES] or lines


def _parted_by_spaces(path: Path, text: str) -> list[list[Value]]:
    """A line of words is a header only if it can be parted into as many names as the table has columns."""
    lines = text.splitlines()
    sample = [line.split() for line in sample_lines(text) if line.strip()]
    ((width, _),) = Counter(map(len, sample)).most_common(1) or ((0, 0),)
    sizes.check_size(path, width * len(lines), sizes.MOST_CELLS, "cells")
    usual = next((words for words in sample[::-1] if len(words) == width), [])
    kinds = [kind_of_text(word) for word in usual]
    clock = next((at for at in range(1, width) if kinds[at - 1 : at + 1] == [Kind.DATE, Kind.CLOCK]), None)
    rows: list[list[Value]] = []
    for line in lines:
        words = line.split()
        if not (len(words) == width and any(kind_of_text(word) in FIGURES for word in words[:2] + words[-1:])):
            is_short_of_values = words and all(kind_of_text(word) in FIGURES for word in words[:50])
            words = words if is_short_of_values and len(words) <= (clock or 0) + 1 else _names_in(line, width, clock)
        rows.append([word or None for word in words])
    return rows


def _names_in(line: str, width: int, clock: int | None) -> list[str]:
    """Split a header line into `width` names, if that can be done.

    `clock` is the column of a time that follows a date, and may share its header.
    """
    line = line.strip().lstrip("#!% ")
    for names in (re.split(r"\s{2,}", line), re.split(r"\s+(?![(\[])", line), line.split()):
        if len(names) == width:
            return names
        if clock and len(names) == width - 1:
            return [*names[:clock], "", *names[clock:]]
    return [line]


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


def _web_page(path: Path, text: str) -> Grid:
    """Some services send a web page's table under the name of an Excel file."""
    sizes.check_size(path, text.count("<t"), sizes.MOST_WEB_PAGE_CELLS, "cells")
    rows: list[list[Value]] = []
    for row in re.split(r"(?i)<tr\b", text)[1:]:
        rows.append([])
        for cell in re.split(r"(?i)<t[dh]\b", row)[1:]:
            tag, _, content = re.split(r"(?i)</t[dhr]>", cell)[0].partition(">")
            span = re.search(r"(?i)colspan\W+([0-9]{1,3})\b", tag)
            words = html.unescape(re.sub("<[^<>]*>", "", content)).split()
            rows[-1] += [" ".join(words) or None, *[None] * (int(span[1]) - 1 if span else 0)]
    return Grid(path.name, rows)
