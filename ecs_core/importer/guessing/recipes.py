"""`guess`, which makes whole recipes of what was asked of a file: its sheets first, and its values last."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np

from ecs_core.case.fields import Spec
from ecs_core.case.problems import Source
from ecs_core.case.series import AIR_TEMPERATURE, HEAT_DEMAND
from ecs_core.case.timeline import Flags
from ecs_core.cells import names
from ecs_core.cells.grid import Grid, input_sheet_called, text_of
from ecs_core.cells.reader import CellReader
from ecs_core.cells.times import MINUTES_A_DAY
from ecs_core.importer import headers
from ecs_core.importer.contents import Kind, is_missing
from ecs_core.importer.files import SeriesFile, sheet_title
from ecs_core.importer.guessing.calendar_parts import is_hinted
from ecs_core.importer.guessing.columns import Choice, choice_of, chosen, filled_in_turn, filters_for
from ecs_core.importer.guessing.tables import known_format, with_table
from ecs_core.importer.guessing.times import date_columns, with_times
from ecs_core.importer.guessing.units import unit_column, with_unit
from ecs_core.importer.guessing.values import with_decimal_mark, with_values
from ecs_core.importer.reading import Context, Part, refuse
from ecs_core.importer.recipe import ALL, NONE, Recipe, SeriesError, ValuesAre, ask, listed
from ecs_core.importer.table import SeriesTable, check_width, filters_in, says_when, table_of
from ecs_core.importer.times import TYPICAL_DAYS, Times, read_times
from ecs_core.importer.units import series_measure, unit_of_row
from ecs_core.importer.values import IN_TURN

# A table with fewer rows than a day has hours may be only a summary.
_MOST_ROWS_OF_A_SUMMARY = 23


def guess(file: SeriesFile, context: Context) -> list[Part]:
    """A part for each series, column, meter and sheet that the file's recipe asks for. Raises SeriesError."""
    found = [_parts_on(file, recipe, context) for recipe in _sheets(file, context)]
    if file.recipe.file and all(each is None for each in found):
        raise SeriesError(Source(file.name), "This file holds no series: no rows of figures were found in it.")
    parts = []
    for part in (part for each in found for part in each or ()):
        try:
            parts += [part] if part.spec.label in context.replaced else _whole(part, context)
        except SeriesError as error:
            refuse(error, part.spec.label, context)
    return parts


def _whole(part: Part, context: Context) -> list[Part]:
    times = read_times(part.table, part.recipe, context.zone)
    if part.recipe.time_format == TYPICAL_DAYS:
        return [with_decimal_mark(part, times, context.reader)]
    apart = [replace(part, recipe=part.recipe.having(column=each)) for each in str(part.recipe.column).split(IN_TURN)]
    apart = [with_values(each, times, context) for each in apart]
    # Running totals cannot be read in turn.
    are_apart = len(apart) == 1 or any(each.recipe.values_are is ValuesAre.READINGS for each in apart)
    return apart if are_apart else [with_values(part, times, context)]


def _parts_on(file: SeriesFile, asked: Recipe, context: Context) -> list[Part] | None:
    """The parts that one sheet gives, before any of their values is read. None if it holds no table."""
    if (recipe := with_table(file, asked, context.reader)) is None:
        return None
    table = as_read = table_of(file, recipe)
    if table.header_rows:
        headers.note_areas(table.grid, table.header_row, context.reader)
    if known := known_format(table.grid, [title.own.lstrip("# ") for title in table.titles.values()]):
        table = replace(table, known_titles=known.titles, known_units=known.units)
    spec, unit = context.series_called(recipe.name, Source(table.grid.name)) if recipe.name else (None, None)
    choice, named, recipe = choice_of(table, recipe), headers.named_columns(table, context), recipe.having(filter=None)
    picked = [column for some in choice.columns for column in some]
    if known and spec and spec.label == AIR_TEMPERATURE:
        named |= dict.fromkeys([c for c in table.kinds if table.titles[c].own in known.air_temperature][:1], spec)
    if spec is None:
        named = {column: each for column, each in named.items() if not picked or column in picked}
        if named and all(each.label in context.replaced for each in named.values()):
            return []

    if headers.has_typical_days(table):
        recipe, taken = recipe.having(time_columns=NONE, time_format=TYPICAL_DAYS), headers.columns_of_days(table)
    else:
        may_be_across = not (known or picked or (named and not spec))
        recipe = with_times(table, recipe, {*named, *picked}, may_be_across, context.zone)
        taken = _of_times(table, recipe, context)
    check_width(table, recipe)
    times = read_times(table, recipe, context.zone)
    recipe = recipe.or_else(zone=known.zone) if known and times.offsets is None else recipe

    across = [] if times.columns is None else np.unique(times.columns).tolist()
    spec = spec or (_named_above(table, context) if across else None)
    wanted = across or picked or [column for column in named if spec in (None, named[column])]
    times = times.only(_has_a_value(table, times, wanted))
    free = [column for column in table.kinds if column not in (*taken, *named, *wanted)]
    is_usable = _is_in_a_unit_of(spec or next(iter(named.values()), None), table, times, wanted or free[::-1])
    filters, took_a_star = filters_for(table, times, choice.keys, free, is_usable, choice.stars > 0)
    choice.stars -= took_a_star
    taken += [table.column(name) for name, _ in filters_in(filters[0])]

    columns = {across[0]: spec} if spec and across else _columns(table, spec, named, choice, taken, context)
    parts, remark = [], (f"It was recognised as {known.name}.",) if known else ()
    for its_filter in filters:
        its_times, alike = times.only(table.meets(its_filter, times.rows)), []
        for column, its_spec in columns.items():
            own = recipe.having(name=its_spec.label, filter=its_filter or None)
            part = Part(as_read, own if across else own.having(column=table.name_of(column)), its_spec, (), remark)
            alike.append(with_unit(part, table, column, its_times, unit, context.reader.currency))
        parts += _joined_in_turn(alike, list(columns)) if spec and len(alike) > 1 else alike
    return parts


def _of_times(table: SeriesTable, recipe: Recipe, context: Context) -> list[int]:
    """The columns that give the time, or say the same again."""
    times = read_times(table, recipe, context.zone)

    def describes_the_time(column: int) -> bool:
        # Beside Night, Day is a meter's rate, and has more figures than there are days.
        if is_hinted(table, column, "day"):
            return len(table.coded(column)[0]) <= len(np.unique(times.clock // MINUTES_A_DAY)) + 1
        return says_when(table.titles[column].own)

    described = [] if times.days is None else list(filter(describes_the_time, table.kinds))
    stamps = [column for column, kind in table.kinds.items() if kind in (Kind.DATE, Kind.CLOCK)]
    return [
        *table.lettered(recipe.time_columns),
        *described,
        *stamps,
        *([] if stamps else date_columns(table, list(table.kinds)[:8])),
    ]


def _named_above(table: SeriesTable, context: Context) -> Spec:
    """The one series of a table of whole days, which a title above it names."""
    above = [text_of(value) for row in table.grid.rows[: table.header_row + 1] for value in row]
    if match := next(filter(None, map(context.labels.match, above[:200])), None):
        return match[0][1]
    advice = f'This has a row for each day. Name its series in a title, or as in "{HEAT_DEMAND} [kWh]=FILE".'
    raise SeriesError(table.where(0, table.anchor), advice)


def _has_a_value(table: SeriesTable, times: Times, columns: Sequence[int]) -> Flags:
    """Where times repeat, the rows that hold other quantities are no rivals of those that hold this one."""
    has_one = np.zeros(len(times.rows), dtype=bool)
    for column in (
        columns[:20] if times.columns is None and len(np.unique(times.clock)) < 0.99 * len(times.rows) else ()
    ):
        has_one |= table.marked(column, times.rows, lambda text: not is_missing(text))
    return has_one if has_one.any() else ~has_one


def _is_in_a_unit_of(spec: Spec | None, table: SeriesTable, times: Times, columns: Sequence[int]) -> Flags:
    if spec is None or not columns or (holder := unit_column(table, columns[0], spec)) is None:
        return np.ones(len(times.rows), dtype=bool)
    return table.marked(holder, times.rows, lambda text: not text or series_measure(unit_of_row(text), spec))


def _columns(
    table: SeriesTable,
    spec: Spec | None,
    named: dict[int, Spec],
    choice: Choice,
    taken: Sequence[int],
    context: Context,
) -> dict[int, Spec]:
    if spec is None:
        return headers.columns_to_read(table, named, taken, context)
    own = [column for column in named if named[column] == spec]
    lists = choice.columns or [own if len(own) > (choice.stars > 0) else headers.columns_of_figures(table, taken)]
    found = (chosen(table, each, spec, context.reader.currency, not choice.columns, choice.stars > 0) for each in lists)
    return {column: spec for each in found for column in each}


def _joined_in_turn(parts: list[Part], columns: Sequence[int]) -> list[Part]:
    """Make one part of the columns that are blank in turn, since none of them is a series by itself."""
    in_turn = filled_in_turn(parts[0].table, columns)
    joined = [part for part, column in zip(parts, columns, strict=True) if column in in_turn]
    if len({part.recipe.unit for part in joined}) != 1:
        return parts
    recipe = joined[0].recipe.having(column=IN_TURN.join(str(part.recipe.column) for part in joined))
    note = f"{listed([str(part.recipe.column) for part in joined])} are blank in turn, and were read as one."
    return [replace(joined[0], recipe=recipe, notes=(*joined[0].notes, note)), *(p for p in parts if p not in joined)]


def _sheets(file: SeriesFile, context: Context) -> list[Recipe]:
    """A recipe for each sheet to read, without any word of its column that only named them."""
    recipe, words = file.recipe, (file.recipe.column or "").split("#")

    def on(grids: Sequence[Grid], used: str | None = None) -> list[Recipe]:
        column = "#".join(words[: words.index(used)] + words[words.index(used) + 1 :]) if used else recipe.column
        return [recipe.having(sheet_name=sheet_title(grid), column=column or None) for grid in grids]

    if file.sheets and recipe.sheet_name not in (None, ALL):
        return on(_called(file, str(recipe.sheet_name)) or [file.grid(recipe)])
    if len(file.sheets) < 2:
        return on(file.sheets) or [recipe]
    for word in words:
        # A sheet and a column may have the same name, and the sheet may then have other columns too.
        if called := _called(file, word):
            is_also_a_column = len(words) == 1 and any(_tried(file, each, context) for each in on(called))
            return on(called, None if is_also_a_column else word)
    tried = {grid: _tried(file, each, context) for grid, each in zip(file.sheets, on(file.sheets), strict=True)}
    fitting = [grid for grid, parts in tried.items() if parts]
    if own := [grid for grid in fitting if input_sheet_called(sheet_title(grid)) == names.SERIES]:
        return on(own)
    least_rows = len(fitting[0].rows) if fitting else _MOST_ROWS_OF_A_SUMMARY + 1
    found = [grid for grid, parts in tried.items() if parts or (parts is None and len(grid.rows) >= least_rows)]
    is_all = recipe.sheet_name == ALL or ALL in words
    if len(found) > 1 and not is_all and not _belong_together([tried[grid] for grid in found], context):
        titles = list(map(sheet_title, found))
        doubt = f"{len(found):,} sheets could hold the series: {listed(titles, 8)}."
        raise ask(
            Source(file.name), doubt, "sheet_name", [*titles, ALL], f"To add them all up, or join them, give {ALL}."
        )
    return on(found or [max(file.sheets, key=lambda grid: len(grid.rows))])


def _called(file: SeriesFile, word: str) -> list[Grid]:
    choices = ([file.sheet_called(each) for each in words] for words in ([word], word.split("+")))
    return next((list(filter(None, grids)) for grids in choices if all(grids)), [])


def _tried(file: SeriesFile, recipe: Recipe, context: Context) -> list[Part] | None:
    """The parts that a sheet would give, or None if that takes a question. A short table with no dates is a summary."""
    trial = CellReader()
    trial.currency = context.reader.currency
    try:
        parts = _parts_on(file, recipe, replace(context, reader=trial, replaced=())) or []
    except SeriesError as error:
        return None if error.ambiguity else []
    is_undated = (
        parts
        and parts[0].recipe.time_format != TYPICAL_DAYS
        and read_times(parts[0].table, parts[0].recipe, context.zone).days is None
    )
    return [] if is_undated and len(parts[0].table.rows) <= _MOST_ROWS_OF_A_SUMMARY else parts


def _belong_together(sheets: Sequence[list[Part] | None], context: Context) -> bool:
    """Whether each sheet has other series than the rest, or another part of one year."""
    given = [name for parts in sheets for name in {part.spec.label for part in parts or ()}]
    times = [read_times(parts[0].table, parts[0].recipe, context.zone) for parts in sheets if parts]
    spans = sorted((each.clock.min(), each.clock.max()) for each in times if each.days is not None)
    follow = len(spans) == len(sheets) and all(earlier[1] < later[0] for earlier, later in pairwise(spans))
    return all(sheets) and (
        len(given) == len(set(given)) or (follow and spans[-1][1] - spans[0][0] <= 366 * MINUTES_A_DAY)
    )
