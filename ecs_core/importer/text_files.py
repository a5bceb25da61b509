"""A CSV file as a grid. Every cell stays text: what 1.120 means is settled later, from its column."""

from __future__ import annotations

import codecs
import csv
import io
import re
from collections import Counter
from collections.abc import Callable
from itertools import pairwise
from pathlib import Path

from ecs_core.cells import sizes
from ecs_core.cells.files import refusal
from ecs_core.cells.grid import Grid, Value
from ecs_core.importer.contents import FIGURES, Kind, kind_of_text

# The separators are in order of preference. The comma is last, because it may also be a decimal mark.
_SEPARATORS = "\t;|,"
_SPACES, _NONE = " ", "\x1f"
_SAMPLE_LINES, _SAMPLE_CHARACTERS = 100, 100_000
_WRAPPED = re.compile(r'"((?:[^"]|"")*)";*')
_DECLARED = re.compile(r'"?sep=(.)"?[^\w\r\n]*\r?\n?', re.IGNORECASE)


def text_grid(path: Path, text: str) -> Grid:
    if "\0" in text:
        raise refusal(path, "This is not a text file. Save it as CSV, or as an Excel Workbook (.xlsx).")
    sizes.check_size(path, max(text.count("\n"), text.count("\r")), sizes.MOST_ROWS, "rows")
    text = _unwrapped(text)
    declared = _DECLARED.match(text)
    separator = declared[1] if declared and declared[1] != '"' else _separator(_sample(text))
    if separator == _SPACES:
        return Grid(path.name, _parted_by_spaces(path, text), separator=separator)
    sizes.check_size(path, text.count(separator), sizes.MOST_CELLS, "cells or more")
    return Grid(path.name, _cells(path, text, separator), separator=separator)


def _unwrapped(text: str) -> str:
    """Excel saves a file that it could not split with each line as one quoted cell."""
    sample = [line for line in _sample(text) if line.strip('" ;')]
    inner = [match[1] for line in sample if (match := _WRAPPED.fullmatch(line))]
    if len(inner) <= 0.8 * len(sample) or _separator([line.replace('""', '"') for line in inner]) not in _SEPARATORS:
        return text
    lines = ((line, _WRAPPED.fullmatch(line)) for line in text.splitlines())
    return "\n".join(match[1].replace('""', '"') if match else line for line, match in lines)


def _cells(path: Path, text: str, separator: str) -> list[list[Value]]:
    rows = csv.reader(io.StringIO(text, newline=None), delimiter=separator, skipinitialspace=True, strict=False)
    try:
        return [[cell.strip() or None for cell in row] for row in rows]
    except csv.Error:
        raise refusal(path, f"A quotation mark is not closed, before line {rows.line_num}.") from None


def _sample(text: str) -> list[str]:
    """Lines from well into the file, since a long preamble may have other marks than the table."""
    if len(text) < _SAMPLE_CHARACTERS:
        return text.splitlines()[-2 * _SAMPLE_LINES :]
    lines = text[len(text) * 2 // 3 :][:_SAMPLE_CHARACTERS].splitlines()
    return lines[1:-1][:_SAMPLE_LINES] or lines


def _separator(lines: list[str]) -> str:
    """The first mark that most lines of figures have between their cells."""
    unquoted = [re.sub(r'"[^"]*"', "0_", line).strip() for line in lines]
    with_digits = [line for line in unquoted if re.search("[0-9]", line)] or unquoted
    of_figures = [line for line in with_digits if re.match(r"[-+]?[0-9]", line)]
    judged = of_figures if len(of_figures) > len(with_digits) / 5 else with_digits
    counts = Counter(mark for line in judged for mark in _SEPARATORS if mark in line)
    most = max(counts.values(), default=0)
    found = next(mark for mark in _SEPARATORS if counts[mark] >= 0.6 * most) if most > len(judged) / 3 else None
    if found not in (None, ","):
        return str(found)

    def mostly(test: Callable[[str], bool]) -> bool:
        return sum(map(test, judged)) > 0.8 * len(judged)

    if mostly(lambda line: len(line.split()) > 1 and all(_is_a_figure(word) for word in line.split())):
        return _SPACES
    if found is None:
        if mostly(lambda line: len(line.split()) > 1):
            return _SPACES
        return _NONE if judged else ","
    return _NONE if _are_decimal_commas(judged, unquoted) else ","


def _is_a_figure(word: str) -> bool:
    """Whether a word is a number, a date or a time in which any comma can only be a decimal mark."""
    kind = kind_of_text(word)
    return kind in FIGURES and ("," not in word or (kind is Kind.NUMBER and not word.endswith(",")))


def _are_decimal_commas(judged: list[str], all_lines: list[str]) -> bool:
    """Whether lines such as 601,5 are one number. As two, the first would count the steps, or have its own header."""
    if not all(re.fullmatch(r"-?[0-9.]+(?:,[0-9]+)?", line) for line in judged):
        return False
    has_two_headers = any(re.fullmatch(r"[^\d,][^,]*,[^,]+", line) for line in all_lines)
    firsts = [line.partition(",")[0] for line in judged]
    rises = {int(later) - int(first) for first, later in pairwise(firsts) if (first + later).isdecimal()}
    return not has_two_headers and (len(rises) != 1 or rises == {0})


def _parted_by_spaces(path: Path, text: str) -> list[list[Value]]:
    """A line of words is a header only if it can be parted into as many names as the table has columns."""
    lines = text.splitlines()
    sample = [line.split() for line in _sample(text) if line.strip()]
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


def decoded(content: bytes) -> str:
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
