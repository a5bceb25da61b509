"""A long table has rows of several meters or areas, and a column that says which each row is of."""

from __future__ import annotations

import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass

import numpy as np

from ecs_core.case.problems import Source, plain, unknown
from ecs_core.case.timeline import Flags, Ints
from ecs_core.cells.grid import column_letters
from ecs_core.importer.block import is_a_total
from ecs_core.importer.contents import Kind
from ecs_core.importer.layout import SeriesTable
from ecs_core.importer.recipe import SeriesError, ask
from ecs_core.importer.repairs import listed
from ecs_core.importer.stamps import Times

ALL = "*"
# The hour that the clocks repeat doubles less than this share of one meter's times.
_MOST_REPEATS_OF_ONE_METER = 0.002
_MOST_KEYS = 2000


@dataclass(frozen=True)
class Filter:
    """Each of several values gives a series of its own, and those are added up."""

    column: int
    values: tuple[str, ...]


@dataclass(frozen=True)
class Group:
    """The values of one meter or area. `choices` has the text that its rows have in each key column."""

    is_member: Flags
    choices: tuple[tuple[int, str], ...] = ()

    def as_filter(self, table: SeriesTable) -> str:
        return " & ".join(f"{table.titles[column].own} = {text}" for column, text in self.choices)


def filter_for(table: SeriesTable, word: str, columns: Collection[int]) -> Filter | None:
    """A filter on the first of these columns that holds this word, or each of several words with + between them."""
    for column in (each for each in columns if _may_be_a_key(table, each)):
        known = {plain(text): text for text in dict.fromkeys(table.texts(column))}
        for words in ([word], word.split("+")):
            if all(plain(each) and plain(each) in known for each in words):
                return Filter(column, tuple(known[plain(each)] for each in words))
    return None


def filters_typed(table: SeriesTable, text: str | None) -> list[Filter]:
    """Read filters from a text such as "Area = DK1 & Meter = *"."""
    filters, at = [], Source(table.grid.name)
    by_name = {column_letters(column).lower(): column for column in table.kinds}
    by_name |= {plain(title.own): column for column, title in table.titles.items()}
    for part in re.split(r"&(?=[^=&]*=)", text) if text else ():
        name, _, word = (each.strip() for each in part.rpartition("="))
        if name and plain(name) not in by_name:
            raise SeriesError(at, unknown("column", name, (title.own for title in table.titles.values())))
        columns = [by_name[plain(name)]] if name else list(table.kinds)
        found = Filter(columns[0], (ALL,)) if name and word == ALL else filter_for(table, word, columns)
        if found is None:
            raise SeriesError(at, unknown(name or "row of", word, table.texts(columns[0]) if name else ()))
        filters.append(found)
    return filters


def _may_be_a_key(table: SeriesTable, column: int) -> bool:
    texts = table.some_texts(column)
    is_counted = table.kinds[column] is Kind.NUMBER and all(text.isdecimal() for text in texts)
    return table.kinds[column] is Kind.TEXT or is_counted


def groups_of(
    table: SeriesTable, times: Times, filters: Sequence[Filter], columns: Collection[int], adds_all: bool
) -> list[Group]:
    """Split the rows into a group for each meter or area that is wanted.

    `columns` are those that may be keys. Raises a question if a group would still have several rows for each time.
    """
    keys = _Keys(table, times)
    groups = [Group(np.ones(len(times.rows), dtype=bool))]
    for each in filters:
        groups = [part for group in groups for part in keys.split(group, each)]
    if not groups:
        raise SeriesError(Source(table.grid.name), "No row meets all the filters.")
    found = []
    while groups:
        group = groups.pop(0)
        if (column := keys.key_of(group, columns)) is None:
            found.append(group)
        elif adds_all:
            groups += keys.split(group, Filter(column, (ALL,)))
            adds_all = False
        else:
            raise _question(table, group, column, keys.texts_in(group, column))
    return found


def _question(table: SeriesTable, group: Group, column: int, texts: Sequence[str]) -> SeriesError:
    title, so_far = table.titles[column].own, group.as_filter(table)
    doubt = f'Each time has a row for each of {len(texts):,} under "{title}": {listed(texts, 8)}.'
    answers = [" & ".join(filter(None, (so_far, f"{title} = {text}"))) for text in (*texts, ALL)]
    return ask(table.header_cell(column).source, doubt, "filter", answers, f"To add them all up, give {title} = {ALL}.")


class _Keys:
    def __init__(self, table: SeriesTable, times: Times) -> None:
        self._table, self._times = table, times
        self._moments = times.clock - (0 if times.offsets is None else times.offsets)
        self._codes: dict[int, tuple[list[str], Ints]] = {}

    def _coded(self, column: int) -> tuple[list[str], Ints]:
        """A column's distinct texts, and the number of the text in each value's row."""
        if column not in self._codes:
            texts = self._table.texts(column)
            numbers = {text: number for number, text in enumerate(dict.fromkeys(texts))}
            of_row = np.array([numbers[text] for text in texts])
            self._codes[column] = list(numbers), of_row[np.searchsorted(self._table.rows, self._times.rows)]
        return self._codes[column]

    def texts_in(self, group: Group, column: int) -> list[str]:
        texts, codes = self._coded(column)
        return [texts[code] for code in np.unique(codes[group.is_member])]

    def split(self, group: Group, by: Filter) -> list[Group]:
        """Split a group by the filter's values. A filter for all values leaves out any that is their total."""
        texts, codes = self._coded(by.column)
        present = self.texts_in(group, by.column)
        wanted = [text for text in present if not is_a_total(text)] if by.values == (ALL,) else by.values
        if len(wanted) > _MOST_KEYS:
            raise SeriesError(self._table.source(by.column), f"At most {_MOST_KEYS:,} meters can be added up.")
        numbers = {text: number for number, text in enumerate(texts)}
        return [
            Group(group.is_member & (codes == numbers[text]), (*group.choices, (by.column, text)))
            for text in wanted
            if text in present
        ]

    def key_of(self, group: Group, columns: Collection[int]) -> int | None:
        """The column that best tells apart the rows of one time, if the group has such rows."""
        if self._times.days is None:
            return None
        _, moment, counts = np.unique(self._moments[group.is_member], return_inverse=True, return_counts=True)
        repeats = len(moment) - len(counts)
        if repeats <= max(_MOST_REPEATS_OF_ONE_METER * len(moment), min(12, len(moment) / 10)):
            return None
        left = {}
        for column in (each for each in columns if _may_be_a_key(self._table, each)):
            codes = self._coded(column)[1][group.is_member]
            if 1 < len(np.unique(codes)) <= 2 * counts.max():
                left[column] = len(moment) - len(np.unique(moment * (codes.max() + 1) + codes))
        best = min(left, key=lambda each: (left[each], self._table.kinds[each] is not Kind.TEXT), default=None)
        return best if best is not None and left[best] < 0.8 * repeats else None
