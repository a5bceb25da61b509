"""Finds the rows of a grid that hold its data, whatever stands above, between and below them."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

from ecs_core.case.problems import Source, plain
from ecs_core.cells.grid import Grid, address, text_of
from ecs_core.importer.contents import FIGURES, MISSING, Kind, kind_at, spread
from ecs_core.importer.recipe import SeriesError, how_to_say

_TOTAL = re.compile(
    r"(?:grand|sub|annual|yearly|daily|monthly)?(?:total|sum|gesamt|ialt|yhteensa|mean|average|avg|max|min|peak|count)"
)
_ROWS_TO_JUDGE_BY, _COLUMNS_TO_JUDGE_BY = 120, 30
# A date or a time counts for this many numbers, because it marks a row of data more surely.
_WEIGHT_OF_A_TIME = 3
# A row of figures with a header this near below it is no data. It describes the file.
_ROWS_TO_A_HEADER = 3
_SHORT_ROW = 12


@dataclass(frozen=True)
class DataBlock:
    """The rows of a table's data.

    `anchor` is the column that marks a row as data. `totals` and `words` are the other rows inside the block.
    """

    rows: Sequence[int]
    anchor: int
    totals: Sequence[int] = ()
    words: Sequence[int] = ()


def is_a_total(text: str) -> bool:
    return bool(_TOTAL.match(plain(text)))


def find_block(grid: Grid, asked: str | None = None) -> DataBlock | None:
    """Find the rows of data, or return None if the grid has no figures. `asked` is the user's own choice of rows."""
    span = _rows_asked(grid, asked)
    filled = [row for row in span if any(grid.rows[row]) or 0.0 in grid.rows[row]]
    if (found := _anchor(grid, filled)) is None:
        return None
    anchor, kind = found
    first = 0 if asked else _first_row(grid, filled, anchor, kind)
    return _body(grid, filled[first:], anchor, kind)


def _rows_asked(grid: Grid, asked: str | None) -> range:
    if asked is None:
        return range(len(grid.rows))
    match = re.fullmatch(r"([0-9]{1,7})\s*(?:(?:to|-|:)\s*(?:([0-9]{1,7})|end)?)?", asked.strip(), re.IGNORECASE)
    if not match or not 1 <= int(match[1]) <= min(int(match[2] or len(grid.rows)), len(grid.rows)):
        advice = f'"{asked}" is not a span of its {len(grid.rows):,} rows, such as 5 to 8764, or 5 to end.'
        raise SeriesError(Source(grid.name), advice)
    return range(int(match[1]) - 1, min(int(match[2] or len(grid.rows)), len(grid.rows)))


def _kinds(grid: Grid, row: int) -> list[Kind]:
    return [kind_at(grid, row, column) for column in range(min(len(grid.rows[row]), _COLUMNS_TO_JUDGE_BY))]


def _anchor(grid: Grid, filled: Sequence[int]) -> tuple[int, Kind] | None:
    """The column that most often has a figure of one kind, in rows that are mostly figures."""
    scores: Counter[tuple[int, Kind]] = Counter()
    for row in spread(filled, _ROWS_TO_JUDGE_BY):
        kinds = _kinds(grid, row)
        share = sum(kind in FIGURES for kind in kinds) / (sum(kind is not Kind.BLANK for kind in kinds) or 1)
        for column, kind in enumerate(kinds):
            if kind in FIGURES:
                scores[column, kind] += round(1000 * share**2) * (1 if kind is Kind.NUMBER else _WEIGHT_OF_A_TIME)
    # A figure in a line above the table must not tip the choice away from the first of several full columns.
    best = max(scores.values(), default=0)
    return min((key for key in scores if scores[key] >= 0.9 * best), key=lambda key: key[0], default=None)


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
    # A row whose time cannot be read must be refused, and not be passed over with the header.
    while first and kind is Kind.DATE and _is_data_but_for_its_time(grid, filled[first - 1], filled[first], anchor):
        first -= 1
    return first


def _is_data_but_for_its_time(grid: Grid, row: int, model: int, anchor: int) -> bool:
    own, usual = ([kind for at, kind in enumerate(_kinds(grid, each)) if at != anchor] for each in (row, model))
    return own == usual and Kind.NUMBER in own and len(re.findall("[0-9]+", grid.cell(row, anchor).text)) > 2


def _is_words(grid: Grid, row: int, least: int) -> bool:
    kinds = _kinds(grid, row)
    return kinds.count(Kind.TEXT) >= least and not any(kind in FIGURES for kind in kinds)


def _is_like_the_rest(grid: Grid, row: int, later: Sequence[int]) -> bool:
    """Whether a row's cells are mostly of the kinds that the next few rows have. A header may begin with a figure."""
    own, others = _kinds(grid, row), [_kinds(grid, each) for each in later[:5]]
    known = [
        (kind, {kinds[column] for kinds in others if column < len(kinds)} - {Kind.BLANK})
        for column, kind in enumerate(own)
        if kind is not Kind.BLANK
    ]
    agree = [kind in below for kind, below in known if below]
    is_narrow = bool(others) and len(own) < min(map(len, others[-2:])) / 2
    is_before_a_header = len(own) < 3 and any(len(kinds) > 2 * len(own) for kinds in others)
    return sum(agree) >= len(agree) / 2 and not (is_narrow or is_before_a_header)


def _body(grid: Grid, below: Sequence[int], anchor: int, kind: Kind) -> DataBlock | None:
    rows, totals, words = list[int](), list[int](), list[int]()
    widths = sorted(len(grid.rows[row]) for row in spread(below, _ROWS_TO_JUDGE_BY))
    # Between rows that each hold a day, a short row of codes describes the meter.
    least_width = _SHORT_ROW if kind is Kind.NUMBER and widths[len(widths) // 2] > 2 * _SHORT_ROW else 0
    for row in below:
        values = grid.rows[row]
        if len(values) < least_width:
            words.append(row)
            continue
        value = values[anchor] if anchor < len(values) else None
        is_figure = isinstance(value, float) or (isinstance(value, str) and value[:1].isdecimal())
        # A row of totals may have its label beside a column of bare numbers.
        if is_figure and (kind is not Kind.NUMBER or not anchor):
            rows.append(row)
            continue
        kinds, label = _kinds(grid, row), next((text for each in values if (text := text_of(each))), "")
        if kind is not Kind.NUMBER and kind in kinds[anchor : anchor + 1]:
            rows.append(row)
        elif is_a_total(label) and not (is_figure and rows and label == text_of(grid.value(rows[-1], 0))):
            # A label that every row has, such as a station's name, marks no total.
            (totals if rows or not is_figure else rows).append(row)
        elif (Kind.NUMBER in kinds and not label.startswith("#")) or (len(values) == 1 and label.lower() in MISSING):
            rows.append(row)
        else:
            words.append(row)
    # Lines under the table may hold figures, such as the number of records.
    while rows and _is_a_footnote(grid, rows[-1], anchor, kind):
        if _is_data_but_for_its_time(grid, rows[-1], rows[0], anchor):
            break
        rows.pop()
    if not rows:
        return None
    return DataBlock(rows, anchor, totals, [row for row in words if rows[0] < row < rows[-1]])


def _is_a_footnote(grid: Grid, row: int, anchor: int, kind: Kind) -> bool:
    own, text = kind_at(grid, row, anchor), grid.cell(row, anchor).text
    if own is kind or text.lower() in MISSING - {""}:
        return False
    if not text:
        return kind_at(grid, row, 0) is Kind.TEXT
    return not text[0].isdecimal() or Kind.NUMBER not in _kinds(grid, row)[anchor + 1 :]


def check_is_one_table(grid: Grid, block: DataBlock, header_rows: Sequence[int]) -> None:
    """Refuse a different header inside the block, which begins a second table. A repeated header does no harm."""
    headers = [grid.rows[row] for row in header_rows]
    for row in block.words:
        is_as_wide = headers and sum(map(bool, grid.rows[row])) >= max(2, sum(map(bool, headers[-1])))
        if is_as_wide and grid.rows[row] not in headers and not grid.cell(row, 0).text.startswith("#"):
            choice = how_to_say("rows", f"{block.rows[0] + 1}-{row}")
            advice = f"A second table begins here. Choose the rows of one under {choice}."
            raise SeriesError(Source(grid.name, address(row, 0)), advice)
