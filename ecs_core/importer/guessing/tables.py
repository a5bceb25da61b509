"""Finds the first row of a grid's data and its header, whatever stands above them."""

from __future__ import annotations

import re
from collections.abc import Sequence

from ecs_core.cells.grid import Grid, text_of
from ecs_core.cells.reader import CellReader
from ecs_core.importer.contents import FIGURES, Kind, kind_at, spread
from ecs_core.importer.files import SeriesFile
from ecs_core.importer.guessing.known_formats import known_format
from ecs_core.importer.guessing.separators import separator_of
from ecs_core.importer.headers import note_areas
from ecs_core.importer.recipe import NONE, Recipe
from ecs_core.importer.table import anchor_of, filled_rows, has_bad_time, kinds_in, says_when, span_of, table_in
from ecs_core.importer.units import is_a_unit

_ROWS_TO_JUDGE_BY, _MOST_HEADER_ROWS = 120, 4
# A row of figures with a header this near below it is no data. It describes the file.
_ROWS_TO_A_HEADER = 3
_RULE = re.compile(r"[-*=_#~+|\s]*")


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
