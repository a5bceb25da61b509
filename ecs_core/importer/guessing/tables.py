"""Finds a file's separator, the first row of its data and its header, and whether it is of a known service."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import pairwise

from ecs_core.cells.grid import Grid, text_of
from ecs_core.cells.reader import CellReader
from ecs_core.importer.contents import FIGURES, Kind, kind_at, kind_of_text, spread
from ecs_core.importer.files import QUOTED, QUOTED_LINE, SEPARATORS, SeriesFile, sample_lines, unquoted
from ecs_core.importer.headers import note_areas
from ecs_core.importer.recipe import NONE, Recipe
from ecs_core.importer.table import anchor_of, filled_rows, has_bad_time, kinds_in, says_when, span_of, table_in
from ecs_core.importer.units import is_a_unit

_ROWS_TO_JUDGE_BY, _MOST_HEADER_ROWS = 120, 4
# A row of figures with a header this near below it is no data. It describes the file.
_ROWS_TO_A_HEADER = 3
_RULE = re.compile(r"[-*=_#~+|\s]*")
# The separators are in order of preference. The comma is last, because it may also be a decimal mark.
_MARKS, _SPACES, _NONE = "\t;|,", SEPARATORS["spaces"], SEPARATORS["none"]
_DECLARED = re.compile(r'"?sep=([^"\r\n])', re.IGNORECASE)


def with_table(file: SeriesFile, recipe: Recipe, reader: CellReader) -> Recipe | None:
    """The recipe with its separator, rows and header, or None if the grid has no figures."""
    recipe = recipe if file.sheets or recipe.separator else recipe.having(separator=separator_of(file.text))
    grid = file.grid(recipe)
    filled = filled_rows(grid, range(len(grid.rows)))
    if (anchor := anchor_of(grid, spread(filled, _ROWS_TO_JUDGE_BY))) is None:
        # A table that is still to be filled in has only its header.
        texts = ((row, [text for value in grid.rows[row] if (text := text_of(value))]) for row in filled[:100])
        if (empty := next((row for row, own in texts if len(own) > 1 and any(map(says_when, own))), None)) is not None:
            note_areas(grid, empty, reader)
        return None
    found = filled[_first_row(grid, filled, *anchor) :]
    rows = filled_rows(grid, span_of(grid, recipe.rows, is_open=True)) if recipe.rows else found
    # Where the user has chosen some of the rows, the header is the nearest above them.
    first, whole = table_in(grid, rows[:_ROWS_TO_JUDGE_BY]), table_in(grid, found) if recipe.rows else None
    above = _header_rows(grid, first.rows, whole.rows if whole else ()) if first else []
    known = known_format(grid, ())
    header = f"{above[0] + 1} to {above[-1] + 1}" if above and not (known and known.titles) else NONE
    return recipe.or_else(rows=f"{found[0] + 1} to end", header_rows=header)


def _first_row(grid: Grid, filled: Sequence[int], anchor: int, kind: Kind) -> int:
    """The position, among the filled rows, of the first row of data."""
    marked = (position for position, row in enumerate(filled) if kind_at(grid, row, anchor) is kind)
    first = earliest = next(marked)
    while any(
        _is_words(grid, row, least=2) for row in filled[first + 1 : first + 1 + _ROWS_TO_A_HEADER]
    ) or not _is_like_the_rest(grid, filled[first], filled[first + 1 :]):
        first = next(marked, -1)
        if first < 0:
            return earliest
    while first and kind is Kind.DATE and has_bad_time(grid, filled[first - 1], filled[first], anchor):
        first -= 1
    return first


def _is_words(grid: Grid, row: int, least: int) -> bool:
    kinds = kinds_in(grid, row)
    return kinds.count(Kind.TEXT) >= least and not any(kind in FIGURES for kind in kinds)


def _is_like_the_rest(grid: Grid, row: int, later: Sequence[int]) -> bool:
    """Whether a row's cells are mostly of the kinds that the next few rows have. A header may begin with a figure."""
    own, others = kinds_in(grid, row), [kinds_in(grid, each) for each in later[:5]]
    known = [
        (kind, {kinds[column] for kinds in others if column < len(kinds)} - {Kind.BLANK})
        for column, kind in enumerate(own)
        if kind is not Kind.BLANK
    ]
    agree = [kind in below for kind, below in known if below]
    is_narrow = bool(others) and len(own) < min(map(len, others[-2:])) / 2
    is_before_a_header = len(own) < 3 and any(len(kinds) > 2 * len(own) for kinds in others)
    return sum(agree) >= len(agree) / 2 and not (is_narrow or is_before_a_header)


def _header_rows(grid: Grid, rows: Sequence[int], all_data: Sequence[int]) -> list[int]:
    """The rows of words just above the data. A title, which stands alone in its row, ends them."""
    data, width = set(all_data), max(len(grid.rows[row]) for row in rows)
    found: list[int] = []
    for row in range(rows[0] - 1, -1, -1):
        texts = {column: text for column, value in enumerate(grid.rows[row]) if (text := text_of(value))}
        if not found and (row in data or all(map(_RULE.fullmatch, texts.values()))):
            continue
        is_a_title = set(texts) <= {0} and (width > 1 or bool(found))
        # A line that describes the file is usually narrower or wider than the table.
        is_other_shape = bool(found) and (not texts or max(texts) > max(width, len(grid.rows[found[0]])))
        if is_a_title or is_other_shape or len(found) == _MOST_HEADER_ROWS:
            break
        if found and _is_a_property(grid, row, found[0], width):
            break
        found.insert(0, row)
    return found


def _is_a_property(grid: Grid, row: int, header_row: int, width: int) -> bool:
    """Whether a row describes the file and is no header.

    It may be a pair such as "Latitude, 54.9" over a wider table, or a row that begins with a figure.
    """
    kinds = [kind_at(grid, row, column) for column in range(len(grid.rows[row]))]
    is_a_pair = width > 2 and kinds[0] is not Kind.BLANK and not any(kind is not Kind.BLANK for kind in kinds[2:])
    is_merged = grid.cell(header_row, 0).is_blank or is_a_unit(grid.cell(row, 1).text.strip("[]()"))
    return (is_a_pair and not is_merged and len(kinds) == 2) or kinds[0] in (Kind.NUMBER, Kind.DATE)


def separator_of(text: str) -> str:
    lines = [line for line in sample_lines(text) if line.strip('" ;')]
    quoted = [unquoted(line) for line in lines if QUOTED_LINE.fullmatch(line)]
    is_quoted = len(quoted) > 0.8 * len(lines) and _separator(quoted) in _MARKS
    mark = declared[1] if (declared := _DECLARED.match(text)) else _separator(quoted if is_quoted else lines)
    return QUOTED * is_quoted + next((word for word, each in SEPARATORS.items() if each == mark), mark)


def _separator(lines: list[str]) -> str:
    """The first mark that most lines of figures have between their cells."""
    bare = [re.sub(r'"[^"]*"', "0_", line).strip() for line in lines]
    with_digits = [line for line in bare if re.search("[0-9]", line)] or bare
    of_figures = [line for line in with_digits if re.match(r"[-+]?[0-9]", line)]
    judged = of_figures if len(of_figures) > len(with_digits) / 5 else with_digits
    counts = Counter(mark for line in judged for mark in _MARKS if mark in line)
    most = max(counts.values(), default=0)
    found = next(mark for mark in _MARKS if counts[mark] >= 0.6 * most) if most > len(judged) / 3 else None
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
    return _NONE if _are_decimal_commas(judged, bare) else ","


def _is_a_figure(word: str) -> bool:
    """Whether a word is a number, a date or a time in which any comma can only be a decimal mark."""
    kind = kind_of_text(word)
    return kind in FIGURES and ("," not in word or (kind is Kind.NUMBER and not word.endswith(",")))


def _are_decimal_commas(judged: list[str], all_lines: list[str]) -> bool:
    """Whether lines such as 601,5 are one number. As two, the first would count the steps, or have its own header."""
    if not all(kind_of_text(line) is Kind.NUMBER and not re.search(r",$|,.*[.,]", line) for line in judged):
        return False
    has_two_headers = any(re.fullmatch(r"[^\d,][^,]*,[^,]+", line) for line in all_lines)
    firsts = [line.partition(",")[0] for line in judged]
    rises = {int(later) - int(first) for first, later in pairwise(firsts) if (first + later).isdecimal()}
    return not has_two_headers and (len(rises) != 1 or rises == {0})


@dataclass(frozen=True)
class KnownFormat:
    name: str
    # A file must have this first cell, if one is given, and all these headers.
    first_cell: str = ""
    marks: tuple[str, ...] = ()
    # These stand in for the headers of a format that has none.
    titles: tuple[str, ...] = ()
    units: Mapping[str, str] = field(default_factory=dict)
    # One of these columns is taken for the air temperature, if the user names none.
    air_temperature: tuple[str, ...] = ()
    zone: str | None = None


_EPW_TITLES = (
    *("Year", "Month", "Day", "Hour", "Minute", "Source flags", "Dry bulb temperature [°C]"),
    *("Dew point temperature [°C]", "Relative humidity [%]", "Pressure [Pa]", "Extraterrestrial horizontal [Wh/m2]"),
    *("Extraterrestrial direct [Wh/m2]", "Infrared from the sky [Wh/m2]", "Global horizontal [Wh/m2]"),
    *("Direct normal [Wh/m2]", "Diffuse horizontal [Wh/m2]"),
)
_DWD_AIR = ("TT_TU", "TT_10", "TMK")
_FORMATS = (
    KnownFormat("an EPW weather file", "LOCATION", titles=_EPW_TITLES, air_temperature=(_EPW_TITLES[6],)),
    KnownFormat("a DWD test reference year", marks=("MM", "DD", "HH", "t"), units={"t": "°C"}, air_temperature=("t",)),
    KnownFormat(
        "a DWD station file",
        marks=("STATIONS_ID", "MESS_DATUM"),
        units=dict.fromkeys(_DWD_AIR, "°C"),
        air_temperature=_DWD_AIR,
        zone="UTC",
    ),
    KnownFormat("a PVGIS series", marks=("T2m", "H_sun"), units={"T2m": "°C", "P": "W"}, zone="UTC"),
    KnownFormat("a PVGIS typical year", marks=("T2m", "time(UTC)"), units={"T2m": "°C"}),
    KnownFormat("a NASA POWER file", marks=("YEAR", "T2M"), units={"T2M": "°C"}),
    KnownFormat("a MIDAS file", marks=("ob_time", "air_temperature"), units={"air_temperature": "°C"}, zone="UTC"),
    KnownFormat("an NSRDB file", "Source", marks=("Minute", "Temperature"), units={"Temperature": "°C"}),
    KnownFormat(
        "a KNMI station file", marks=("YYYYMMDD", "T"), units={"T": "0.1 °C"}, air_temperature=("T",), zone="UTC"
    ),
    KnownFormat("a TRNSYS printer file", marks=("TIME",), units={"TIME": "h"}),
)


def known_format(grid: Grid, headers: Collection[str]) -> KnownFormat | None:
    for each in _FORMATS:
        is_begun = not each.first_cell or grid.cell(0, 0).text == each.first_cell
        if is_begun and all(mark in headers for mark in each.marks) and (each.marks or grid.width > len(each.titles)):
            return each
    return None
