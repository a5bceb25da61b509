"""Which columns of a table are the series that is asked for."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from ecs_core.case.fields import Spec
from ecs_core.case.measures import CURRENCIES, MONEY
from ecs_core.case.problems import Source, unknown
from ecs_core.case.series import AIR_TEMPERATURE
from ecs_core.importer.contents import is_a_total, is_missing, spread
from ecs_core.importer.guessing.keys import Keys, keys_called, keys_typed, possible_keys
from ecs_core.importer.guessing.units import other_unit_in, unit_in
from ecs_core.importer.messages import SeriesError, ask, listed, shortened
from ecs_core.importer.recipe import ALL, Recipe
from ecs_core.importer.table import SeriesTable, bare
from ecs_core.importer.units import series_measure

_AIR = re.compile(r"dry.?bulb|^t2m$|temperature.?2m|(?:air|ambient|outdoor|outside|luft|aussen|ude).{0,3}temp", re.I)
_TEMPERATURE = re.compile(r"^temp(?:erature?)?$")
_ABOUT_A_VALUE = re.compile(r"flag|quality|kvalitet|status|source|uncert|code|^qn|_[qj]$|(?:^|[ _])id$", re.IGNORECASE)
_SPAN_OF_COLUMNS = re.compile(r"[A-Z]+:[A-Z]*|[A-Z]+(?:, [A-Z]+){23,}")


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
    answers = [name for column, name in zip(left, names, strict=True) if column not in in_turn]
    if spec.measure.unit == "MW" or MONEY in spec.unit or in_turn == left:
        raise ask(Source(table.grid.name), doubt, "column", [*answers, ALL], f"To add them all up, give {ALL}.")
    raise ask(Source(table.grid.name), doubt, "column", answers)


def filled_in_turn(table: SeriesTable, columns: Sequence[int]) -> list[int]:
    """The columns of which nearly every row fills just one, as with a meter's day and night rates."""
    rows = spread(table.rows, 400 if len(columns) < 50 else 40)
    is_filled = np.array([[not is_missing(table.grid.value(row, column)) for row in rows] for column in columns])
    is_sparse = is_filled.any(axis=1) & (is_filled.mean(axis=1) < 0.98)
    are_in_turn = is_sparse.sum() > 1 and (is_filled[is_sparse].sum(axis=0) == 1).mean() >= 0.8
    return np.array(columns)[is_sparse].tolist() if are_in_turn else []


def _is_ruled_out(table: SeriesTable, column: int, spec: Spec, drops_constants: bool) -> bool:
    """A column is ruled out by a unit of another kind, by being about another column, or by never changing."""
    title = table.titles[column]
    if any(unit_in(part, spec) for part in title.parts) or series_measure(title.unit, spec):
        return False
    is_constant = drops_constants and len(set(table.some_texts(column))) == 1 and len(set(table.values(column))) == 1
    return bool(is_constant or other_unit_in(f"{title} [{title.unit}]", spec) or _ABOUT_A_VALUE.search(title.own))
