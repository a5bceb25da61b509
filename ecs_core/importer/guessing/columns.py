"""Which columns of a table are the series that is asked for and, in a long table, which rows."""

from __future__ import annotations

import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass, field

import numpy as np

from ecs_core.case.fields import Spec
from ecs_core.case.measures import CURRENCIES, MONEY
from ecs_core.case.problems import Source, unknown
from ecs_core.case.series import AIR_TEMPERATURE
from ecs_core.case.timeline import Flags
from ecs_core.importer.contents import Kind, is_a_total, is_missing, is_not_zero, spread
from ecs_core.importer.guessing.units import other_unit_in, unit_in
from ecs_core.importer.recipe import ALL, Recipe, SeriesError, ask, listed, shortened
from ecs_core.importer.table import SeriesTable, bare, filters_in
from ecs_core.importer.times import Times
from ecs_core.importer.units import is_a_unit, series_measure

_AIR = re.compile(r"dry.?bulb|^t2m$|temperature.?2m|(?:air|ambient|outdoor|outside|luft|aussen|ude).{0,3}temp", re.I)
_NOT_OUTDOORS = re.compile(r"indoor|inside|room|innen|inde.?temp|(?:supply|return|exhaust|extract).?air", re.I)
_TEMPERATURE = re.compile(r"^temp(?:erature?)?$")
_ABOUT_A_VALUE = re.compile(
    r"flag|quality|kvalitet|status|(?:^|data.?|_)source$|uncert|code|^qn|_[qj]$|(?:^|[ _])id$", re.IGNORECASE
)
_SPAN_OF_COLUMNS = re.compile(r"[A-Z]+:[A-Z]*|[A-Z]+(?:, [A-Z]+){23,}")
# The hour that the clocks repeat doubles less than this share of one meter's times.
_MOST_REPEATS_OF_ONE_METER = 0.002
_MOST_KEYS = 2000

# This has the texts that are wanted in each key column. Each gives a part of its own, and those are added up.
Keys = dict[int, Sequence[str]]


@dataclass
class Choice:
    """What the words after # in a request were found to mean. One column of each list is wanted, or with * all."""

    keys: Keys
    columns: list[list[int]] = field(default_factory=list)
    stars: int = 0


def choice_of(table: SeriesTable, recipe: Recipe) -> Choice:
    """Each word names columns or what a key column holds, with + between several. A later word narrows the choice."""
    choice, whole, at = Choice(keys_typed(table, recipe.filter)), recipe.column or "", Source(table.grid.name)
    words = [whole] if whole in (title.own for title in table.titles.values()) else whole.split("#")
    for word in (each.strip() for each in words if each and not _SPAN_OF_COLUMNS.fullmatch(each)):
        found = [table.columns_called(word)]
        found = found if all(found) else [table.columns_called(each) for each in re.split("[+|]", word)]
        if word == ALL:
            choice.stars += 1
        elif not all(found) and (keys := keys_called(table, word, possible_keys(table, table.kinds))):
            choice.keys |= keys
        elif not all(found := found if all(found) else [_columns_with(table, word)]):
            raise SeriesError(at, unknown("column", word, (shortened(str(title)) for title in table.titles.values())))
        elif not choice.columns:
            choice.columns = found
        elif any(
            narrowed := [[both for each in found if (both := [c for c in old if c in each])] for old in choice.columns]
        ):
            choice.columns = [each for old, new in zip(choice.columns, narrowed, strict=True) for each in new or [old]]
        else:
            raise SeriesError(at, f'No column is all of "{whole}". To add columns up, put + between them.')
    return choice


def _columns_with(table: SeriesTable, word: str) -> list[int]:
    """The columns whose header has this text as whole words, as "DK1 Price (EUR)" has DK1."""
    pattern = re.compile(rf"(?<![^\W_]){re.escape(word)}(?![^\W_])", re.IGNORECASE)
    return [column for column, title in table.titles.items() if word and pattern.search(str(title))]


def chosen(
    table: SeriesTable, columns: Sequence[int], spec: Spec, currency: str, is_open: bool, adds_all: bool
) -> list[int]:
    """The only one of these columns that can be the series or, if it `adds_all`, all but their total.

    Raises a question if several can. If the choice `is_open`, because the user has named no column, the series' own
    name may settle it.
    """
    left = [each for each in columns if not _is_ruled_out(table, each, spec, drops_constants=is_open)] or list(columns)
    if MONEY in spec.unit:
        others = [code for code in CURRENCIES if code != currency]
        left = [each for each in left if not any(code in str(table.titles[each]) for code in others)] or left
    if is_open and spec.label == AIR_TEMPERATURE and not adds_all:
        titles = {column: table.titles[column].own for column in left}
        left = [c for c in left if not _NOT_OUTDOORS.search(titles[c])] or left
        left = (
            [c for c in left if _AIR.search(titles[c])]
            or [c for c in left if _TEMPERATURE.match(bare(titles[c]))]
            or left
        )
    if not left:
        raise SeriesError(Source(table.grid.name), f"No column of numbers was found for {spec.label}.")
    names, in_turn = [table.name_of(column) for column in left], filled_in_turn(table, left)
    if len(left) == 1 or adds_all:
        return [c for c in left if c in in_turn or not any(map(is_a_total, table.titles[c].parts))] or left[:1]
    doubt = f"{len(left):,} columns could be {spec.label}: {listed(names, 8)}." + " Some are blank in turn." * bool(
        in_turn
    )
    answers = [name for column, name in zip(left, names, strict=True) if not in_turn.get(column)]
    if spec.measure.unit == "MW" or MONEY in spec.unit or list(in_turn) == left:
        raise ask(Source(table.grid.name), doubt, "column", [*answers, ALL], f"To add them all up, give {ALL}.")
    raise ask(Source(table.grid.name), doubt, "column", answers)


def filled_in_turn(table: SeriesTable, columns: Sequence[int]) -> dict[int, bool]:
    """The columns of which nearly every row uses just one, as of day and night rates, and whether each has blanks."""
    rows = spread(table.rows, 400 if len(columns) < 50 else 40)
    cells = [[table.grid.value(row, column) for row in rows] for column in columns]
    is_used = np.array([[is_not_zero(cell) for cell in own] for own in cells])
    sparse = np.flatnonzero(is_used.any(axis=1) & (is_used.mean(axis=1) < 0.98)).tolist()
    has_blanks = {columns[at]: sum(map(is_missing, cells[at])) > 0.1 * len(rows) for at in sparse}
    are_in_turn = len(sparse) > 1 and any(has_blanks.values()) and (is_used[sparse].sum(axis=0) == 1).mean() >= 0.8
    return has_blanks if are_in_turn else {}


def _is_ruled_out(table: SeriesTable, column: int, spec: Spec, drops_constants: bool) -> bool:
    """A column is ruled out by a unit of another kind, by being about another column, or by never changing."""
    title = table.titles[column]
    if any(unit_in(part, spec) for part in title.parts) or series_measure(title.unit, spec):
        return False
    is_constant = drops_constants and len(set(table.some_texts(column))) == 1 and len(set(table.values(column))) == 1
    return bool(is_constant or other_unit_in(f"{title} [{title.unit}]", spec) or _ABOUT_A_VALUE.search(title.own))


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
