"""A long table has rows of several meters or areas, and a column that says which each row is of."""

from __future__ import annotations

from collections.abc import Collection, Sequence

import numpy as np

from ecs_core.case.problems import Source, unknown
from ecs_core.case.timeline import Flags
from ecs_core.importer.contents import Kind, is_a_total
from ecs_core.importer.messages import SeriesError, ask, listed
from ecs_core.importer.recipe import ALL
from ecs_core.importer.table import SeriesTable, filters_in
from ecs_core.importer.times import Times
from ecs_core.importer.units import is_a_unit

# The hour that the clocks repeat doubles less than this share of one meter's times.
_MOST_REPEATS_OF_ONE_METER = 0.002
_MOST_KEYS = 2000

# This has the texts that are wanted in each key column. Each gives a part of its own, and those are added up.
Keys = dict[int, Sequence[str]]


def keys_called(table: SeriesTable, word: str, columns: Collection[int]) -> Keys:
    """The first of these columns that holds this word, or each of several words with + between them."""
    for column in columns:
        for words in ([word], word.split("+")):
            if None not in (texts := [table.text_called(column, each.strip()) for each in words]):
                return {column: list(map(str, texts))}
    return {}


def keys_typed(table: SeriesTable, text: str | None) -> Keys:
    """Read a filter such as "Area = DK1+DK2 & Meter = *"."""
    keys: Keys = {}
    for name, word in filters_in(text):
        columns = [table.column(name)] if name else possible_keys(table, table.kinds)
        if not (found := {columns[0]: [ALL]} if name and word == ALL else keys_called(table, word, columns)):
            known = table.coded(columns[0])[0] if name else ()
            raise SeriesError(Source(table.grid.name), unknown(name or "row of", word, known))
        keys |= found
    return keys


def possible_keys(table: SeriesTable, columns: Collection[int]) -> list[int]:
    counted = (each for each in columns if table.kinds[each] is Kind.NUMBER)
    whole = {each for each in counted if all(text.isdecimal() for text in table.some_texts(each))}
    return [each for each in columns if table.kinds[each] is Kind.TEXT or each in whole]


def filters_for(
    table: SeriesTable, times: Times, keys: Keys, free: Collection[int], is_usable: Flags, adds_all: bool
) -> tuple[list[str], bool]:
    """A filter for each meter or area that is wanted, and whether the * that `adds_all` went on them.

    Only rows that are usable, as those in another kind of unit are not, are offered or added. Raises a question if
    a part would still have several rows for each time.
    """
    keys, was_all = dict(keys), adds_all
    while True:
        groups = _groups(table, times, keys, is_usable)
        found = (
            _key_of(table, times.only(is_in), [each for each in free if each not in keys]) for is_in in groups.values()
        )
        if (column := next((each for each in found if each is not None), None)) is None:
            return list(groups), was_all and not adds_all
        is_in_any = np.any(list(groups.values()), axis=0)
        texts = table.texts_in(column, times.rows[is_in_any & is_usable]) or table.texts_in(
            column, times.rows[is_in_any]
        )
        if len(texts) > 1 and not (adds_all and not _are_units(texts)):
            raise _question(table, keys, column, texts)
        keys[column], adds_all = (texts, adds_all) if len(texts) == 1 else ([ALL], False)


def _are_units(texts: Sequence[str]) -> bool:
    """Rows that differ only in their unit give one quantity twice."""
    return len(texts) > 1 and all(len(text) > 1 and is_a_unit(text) for text in texts)


def _groups(table: SeriesTable, times: Times, keys: Keys, is_usable: Flags) -> dict[str, Flags]:
    groups = {"": np.ones(len(times.rows), dtype=bool)}
    for column, wanted in keys.items():
        (texts, codes), name = table.coded(column), table.name_of(column)
        if wanted == [ALL]:
            wanted = [text for text in table.texts_in(column, times.rows[is_usable]) if not is_a_total(text)]
        if len(wanted) > _MOST_KEYS:
            raise SeriesError(table.source(column), f"At most {_MOST_KEYS:,} meters can be added up.")
        if _are_units(wanted):
            raise _question(table, {}, column, wanted)
        groups = {
            f"{so_far} & {name} = {text}".removeprefix(" & ").strip(): is_in_both
            for so_far, is_in in groups.items()
            for text in wanted
            if (is_in_both := is_in & (codes[times.rows] == texts.index(text))).any()
        }
    if not groups:
        raise SeriesError(Source(table.grid.name), "No row meets all the filters.")
    return groups


def _question(table: SeriesTable, keys: Keys, column: int, texts: Sequence[str]) -> SeriesError:
    name, may_add = table.name_of(column), not _are_units(texts)
    doubt = f'Each time has a row for each of {len(texts):,} under "{table.titles[column].own}": {listed(texts, 8)}.'
    so_far = "".join(f"{table.name_of(each)} = {'+'.join(wanted)} & " for each, wanted in keys.items())
    answers = [f"{so_far}{name} = {text}" for text in (*texts, *ALL * may_add)]
    return ask(
        table.header_cell(column).source,
        doubt,
        "filter",
        answers,
        f"To add them all up, give {name} = {ALL}." * may_add,
    )


def _key_of(table: SeriesTable, times: Times, columns: Collection[int]) -> int | None:
    """The column that best tells apart the rows of one time, if there are such rows."""
    moments = times.clock - (0 if times.offsets is None else times.offsets)
    _, moment, counts = np.unique(moments, return_inverse=True, return_counts=True)
    repeats = len(moment) - len(counts)
    if times.days is None or repeats <= max(_MOST_REPEATS_OF_ONE_METER * len(moment), min(12, len(moment) / 10)):
        return None
    ranks = {}
    for column in possible_keys(table, columns):
        texts, codes = table.coded(column)[0], table.coded(column)[1][times.rows]
        left = len(moment) - len(np.unique(moment * (codes.max() + 1) + codes))
        if 1 < len(np.unique(codes)) <= 2 * counts.max() and left < 0.8 * repeats:
            ranks[column] = left, _are_units(texts), table.kinds[column] is not Kind.TEXT
    return min(ranks, key=ranks.__getitem__, default=None)
