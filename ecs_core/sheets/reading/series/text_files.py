"""A CSV file as a grid. Every cell stays text: what 1.120 means is settled later, from its column."""

from __future__ import annotations

import codecs
import csv
import io
import re
from collections import Counter
from pathlib import Path

from ecs_core.sheets.grid import Grid
from ecs_core.sheets.reading import sizes
from ecs_core.sheets.reading.files import read_bytes, refusal

# In order of preference: a comma may also be a decimal mark.
_SEPARATORS = "\t;|,"
_SAMPLE_LINES, _SAMPLE_CHARACTERS = 200, 200_000


def read_text_file(path: Path) -> Grid:
    text = _decoded(read_bytes(path)).replace("\ufeff", "").rstrip("\x1a\0")
    if "\0" in text:
        raise refusal(path, "This is not a text file. Save it as CSV, or as an Excel Workbook (.xlsx).")
    sizes.check_size(path, max(text.count("\n"), text.count("\r")), sizes.MOST_ROWS, "rows")
    separator = _separator(text[:_SAMPLE_CHARACTERS].splitlines()[:_SAMPLE_LINES])
    sizes.check_size(path, text.count(separator), sizes.MOST_CELLS, "cells or more")
    lines = io.StringIO(text, newline=None)
    rows = csv.reader(lines, delimiter=separator, skipinitialspace=True, strict=False)
    try:
        return Grid(path.name, [[cell.strip() or None for cell in row] for row in rows])
    except csv.Error:
        raise refusal(path, f"A quotation mark is not closed, before line {rows.line_num}.") from None


def _separator(lines: list[str]) -> str:
    """The first mark that most lines have between their cells."""
    unquoted = (re.sub(r'"[^"]*"', "x", line).strip() for line in lines)
    with_numbers = [line for line in unquoted if re.search("[0-9]", line)] or lines
    counts = Counter(mark for line in with_numbers for mark in _SEPARATORS if mark in line)
    most = max(counts.values(), default=0)
    return next(mark for mark in _SEPARATORS if counts[mark] >= 0.6 * most)


def _decoded(content: bytes) -> str:
    if content.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        return content.decode("utf-32", "replace")
    if content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return content.decode("utf-16", "replace")
    # Without a mark, UTF-16 shows in the zero byte of each digit.
    for encoding, halves in (("utf-16-le", content[1:400:2]), ("utf-16-be", content[:400:2])):
        if halves.count(0) > len(halves) / 2:
            return content.decode(encoding, "replace")
    try:
        return content.decode("utf-8")
    except UnicodeDecodeError:
        return content.decode("cp1252", "replace")
