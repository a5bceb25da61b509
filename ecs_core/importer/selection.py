"""Which columns of a table are which series."""

from __future__ import annotations

import re
from collections.abc import Collection, Sequence

from ecs_core.case.fields import Spec
from ecs_core.case.measures import CURRENCIES, MONEY
from ecs_core.case.problems import Source, plain
from ecs_core.case.series import AIR_TEMPERATURE
from ecs_core.cells.grid import column_letters
from ecs_core.cells.labels import is_notes, splits
from ecs_core.importer.block import is_a_total
from ecs_core.importer.columns import Column
from ecs_core.importer.contents import Kind
from ecs_core.importer.keys import ALL
from ecs_core.importer.layout import SeriesTable, Title, bare
from ecs_core.importer.recipe import SeriesError, ask
from ecs_core.importer.repairs import listed
from ecs_core.importer.units import other_unit_in, series_measure, unit_in
from ecs_core.sheets.reading.demand import SeriesLabels

_AIR = re.compile(r"dry.?bulb|^t2m$|temperature.?2m|(?:air|ambient|outdoor|outside|luft|aussen|ude).{0,3}temp", re.I)
_TEMPERATURE = re.compile(r"^temp(?:erature?)?$")
_ABOUT_A_VALUE = re.compile(r"flag|quality|kvalitet|status|source|uncert|code|^qn|_[qj]$|(?:^|[ _])id$", re.IGNORECASE)


def named_columns(table: SeriesTable, labels: SeriesLabels) -> list[Column]:
    """The columns whose headers name a series."""
    found = []
    for column, title in table.titles.items() if table.has_header or table.known else ():
        matches = (labels.match(part) for part in title.parts[::-1])
        if table.kinds[column] not in (Kind.DATE, Kind.CLOCK) and (match := next(filter(None, matches), None)):
            (name, spec), unit = match
            found.append(Column(name, spec, table.header_cell(column), str(title), unit or ""))
    return found


def columns_called(table: SeriesTable, word: str) -> list[int]:
    """The columns that a word names.

    It is tried as the whole header, one of the header's rows, that row without its unit, and a column's letter, in that
    order.
    """
    tests = (
        lambda title: word in (str(title), title.own),
        lambda title: plain(word) in (plain(str(title)), plain(f"{title} {title.unit}")),
        lambda title: plain(word) in map(plain, title.parts),
        lambda title: plain(word) in _short_names(title),
    )
    for test in tests if plain(word) else tests[:1]:
        if found := [column for column, title in table.titles.items() if test(title)]:  # type: ignore[no-untyped-call]
            return found
    return [column for column in table.kinds if column_letters(column) == word.strip()]


def _short_names(title: Title) -> set[str]:
    names = {plain(re.split(r"[(\[]", part)[0]) for part in title.parts}
    names |= {plain(label) for part in title.parts for label, _ in splits(part)}
    return names | {bare(str(title)), *map(bare, title.parts)}


def columns_beginning(table: SeriesTable, word: str) -> list[int]:
    """The columns whose header has this text as whole words, as "DK1 Price (EUR)" has DK1."""
    pattern = re.compile(rf"(?<![^\W_]){re.escape(word.strip())}(?![^\W_])", re.IGNORECASE)
    return [column for column, title in table.titles.items() if word.strip() and pattern.search(str(title))]


def value_columns(table: SeriesTable, taken: Collection[int]) -> list[int]:
    """The columns that hold numbers, and are not times, keys or notes."""
    figures = [column for column, kind in table.kinds.items() if kind is Kind.NUMBER and column not in taken]
    return [column for column in figures if not is_notes(table.titles[column].own)]


def all_to_add(table: SeriesTable, columns: Sequence[int], spec: Spec) -> list[int]:
    """Every column that can be this series, but for their total."""
    fitting = _not_ruled_out(table, columns, spec, drops_constants=False)
    return [each for each in fitting if not any(map(is_a_total, table.titles[each].parts))]


def the_one(table: SeriesTable, columns: Sequence[int], name: str, spec: Spec, currency: str, is_open: bool) -> int:
    """The only one of these columns that can be the series. Raises a question if several can.

    If the choice `is_open`, because the user has named no column, the series' own name may settle it.
    """
    left = _not_ruled_out(table, columns, spec, drops_constants=is_open) or list(columns)
    if MONEY in spec.unit:
        others = [code for code in CURRENCIES if code != currency]
        left = [each for each in left if not any(code in str(table.titles[each]) for code in others)] or left
    if is_open and name == AIR_TEMPERATURE and len(left) > 1:
        declared = table.known.air_temperature if table.known else ()
        titles = {column: table.titles[column].own for column in left}
        left = (
            [column for column in left if titles[column] in declared][:1]
            or [column for column in left if _AIR.search(titles[column])]
            or [column for column in left if _TEMPERATURE.match(bare(titles[column]))]
            or left
        )
    if len(left) == 1:
        return left[0]
    if not left:
        raise SeriesError(Source(table.grid.name), f"No column of numbers was found for {name}.")
    answers = [name_of(table, column) for column in left]
    doubt = f"{len(left):,} columns could be {name}: {listed(answers, 8)}."
    raise ask(Source(table.grid.name), doubt, "column", answers, f"To add them all up, give {ALL}.")


def name_of(table: SeriesTable, column: int) -> str:
    """A name for this column and no other: its header if that will do, or else its letter."""
    title = str(table.titles[column])
    is_plain = len(title) < 100 and not re.search("[#;@]", title)
    return title if is_plain and columns_called(table, title) == [column] else column_letters(column)


def _not_ruled_out(table: SeriesTable, columns: Sequence[int], spec: Spec, drops_constants: bool) -> list[int]:
    """A column is ruled out by a unit of another kind, by being about another column, or by never changing."""
    left = []
    for column in columns:
        title = table.titles[column]
        has_the_unit = any(unit_in(part, spec) for part in title.parts) or series_measure(title.unit, spec)
        is_other = other_unit_in(f"{title} [{title.unit}]", spec) or _ABOUT_A_VALUE.search(title.own)
        if has_the_unit or not (is_other or (drops_constants and _never_changes(table, column))):
            left.append(column)
    return left


def _never_changes(table: SeriesTable, column: int) -> bool:
    return len(set(table.some_texts(column))) == 1 and len(set(table.values(column))) == 1
