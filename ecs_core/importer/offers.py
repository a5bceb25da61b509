"""The series that a sheet or a file offers, and their times, before any of their values is read."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from dataclasses import dataclass, field, replace

from ecs_core.case.fields import Spec
from ecs_core.case.problems import Source, unknown
from ecs_core.case.series import HEAT_DEMAND, NAMED_SERIES, POWER_DEMAND
from ecs_core.cells.grid import Cell, Grid, column_letters
from ecs_core.cells.labels import is_notes, is_of_money
from ecs_core.cells.reader import CellReader
from ecs_core.importer import selection
from ecs_core.importer.accounting import set_aside
from ecs_core.importer.calendars import Counter, find_counter
from ecs_core.importer.columns import Column, with_unit
from ecs_core.importer.contents import Kind
from ecs_core.importer.day_rows import day_columns, read_day_columns, read_day_rows
from ecs_core.importer.keys import ALL, Filter, filter_for, filters_typed, groups_of
from ecs_core.importer.layout import SeriesTable, find_table
from ecs_core.importer.recipe import Recipe, SeriesError, ask
from ecs_core.importer.repairs import listed, shortened
from ecs_core.importer.stamps import Times, possible_time_columns, read_times
from ecs_core.importer.units import unit_in
from ecs_core.sheets.reading.demand import SeriesLabels, report_unread
from ecs_core.sheets.reading.typical_days import has_typical_days, own_headers

_MOST_WARNED_OF = 4


@dataclass(frozen=True)
class Offer:
    """The series that one table offers. Columns of one name are added up. Typical days have no `times`."""

    table: SeriesTable
    recipe: Recipe
    columns: list[Column]
    times: Times | None = None
    counter: Counter | None = None
    set_aside: tuple[str, ...] = ()


@dataclass
class _Choice:
    """What the words after # in a request were found to mean."""

    columns: list[list[int]] = field(default_factory=list)
    filters: list[Filter] = field(default_factory=list)
    adds_all: bool = False


@dataclass(frozen=True)
class Context:
    """`replaced` are the series that a later file gives, and `zone` is the study's."""

    labels: SeriesLabels
    reader: CellReader
    replaced: Collection[str]
    zone: str | None


def offer_of(grid: Grid, recipe: Recipe, is_text: bool, context: Context) -> Offer | None:
    """The series that a grid offers, or None if it holds no table. Raises SeriesError."""
    table = find_table(grid, context.reader, recipe.rows)
    if table is None:
        return None
    series = _series_asked(recipe, grid, context.labels)
    choice = _choice_of(table, recipe)
    named = selection.named_columns(table, context.labels)
    if choice.columns and not series:
        named = [each for each in named if any(each.header.column in columns for columns in choice.columns)]
    if series is None and named and all(column.name in context.replaced for column in named):
        return Offer(table, recipe, [])
    if series is None:
        named = _checked(table, named, is_text, context)
    if has_typical_days(table):
        taken = [cell.column for cell in own_headers(table) if cell]
        columns = _columns(table, series, named, choice, taken, context)
        return Offer(table, recipe, [with_unit(c, table, recipe, context.reader.currency, table.rows) for c in columns])

    of_values = {column.header.column for column in named} | {each for group in choice.columns for each in group}
    possible = possible_time_columns(table, recipe, of_values)
    times = None if choice.columns or (named and not series) else _whole_days(table, possible, recipe, context.zone)
    if times is None and is_text and (stray := _beyond_the_header(table)):
        advice = "This row has more cells than the header. If its numbers have decimal commas, separate with ;."
        raise SeriesError(stray.source, advice)
    times = times or read_times(table, possible, recipe, context.zone)
    counter = find_counter(table, possible) if times.days is None else None
    times = replace(times, used=(counter.column,)) if counter else times
    of_whole_days = set() if times.columns is None else set(times.columns.tolist())
    of_values |= of_whole_days
    free = [column for column in table.kinds if column not in (*times.used, *times.spare, *of_values)]
    groups = groups_of(table, times, choice.filters, free, choice.adds_all)
    keys = {column for group in groups for column, _ in group.choices}
    choice.adds_all &= len(groups) == 1
    if times.columns is None:
        columns = _columns(table, series, named, choice, (*times.used, *times.spare, *keys), context)
    else:
        columns = [_of_whole_days(table, times, series, context.labels)]
    columns = [
        with_unit(
            replace(column, group=group), table, recipe, context.reader.currency, times.rows[group.is_member].tolist()
        )
        for column in columns
        for group in groups
    ]
    used = keys | of_whole_days
    used |= {each for column in columns for each in (column.header.column, column.unit_column) if each is not None}
    return Offer(table, recipe, columns, times, counter, tuple(set_aside(table, times, used, groups)))


def _series_asked(recipe: Recipe, grid: Grid, labels: SeriesLabels) -> tuple[str, Spec] | None:
    if recipe.name is None:
        return None
    if (match := labels.match(recipe.name)) is None:
        raise SeriesError(Source(grid.name), unknown("series", recipe.name, labels.known))
    return match[0]


def _choice_of(table: SeriesTable, recipe: Recipe) -> _Choice:
    """Each word names a column, or what a key column holds, or several of either with + between them."""
    choice, whole = _Choice(filters=filters_typed(table, recipe.filter)), recipe.column
    if whole is None:
        return choice
    words = [whole] if selection.columns_called(table, whole) else whole.split("#")
    for word in (each.strip() for each in words):
        several = [selection.columns_called(table, each.strip()) for each in word.split("+")]
        if word == ALL:
            choice.adds_all = True
        elif found := selection.columns_called(table, word):
            choice.columns.append(found)
        elif all(several):
            choice.columns += several
        elif key := filter_for(table, word, table.kinds):
            choice.filters.append(key)
        elif found := selection.columns_beginning(table, word):
            choice.columns.append(found)
        else:
            titles = (shortened(str(title)) for title in table.titles.values())
            raise SeriesError(Source(table.grid.name), unknown("column", word, titles))
    return choice


def _checked(table: SeriesTable, named: list[Column], is_text: bool, context: Context) -> list[Column]:
    """The named columns that are to be read, one for each series.

    A blank workbook has headers for demands that a study may not have, so those may be empty.
    """
    findings, by_name = context.reader.findings, dict[str, Column]()
    for column in named:
        if not is_text and not any(value is not None for value in table.values(column.header.column)):
            if column.name not in (HEAT_DEMAND, POWER_DEMAND, *context.replaced):
                findings.note(column.header.source, "This column has no values, so it is not read.")
        elif column.name in by_name:
            first = by_name[column.name]
            if first.title == column.title:
                raise SeriesError(column.header.source, f"This repeats the column at {first.header.source}.")
            answers = [each.title for each in named if each.name == column.name]
            raise ask(
                column.header.source, f"Several columns are {column.name}: {listed(answers, 8)}.", "column", answers
            )
        else:
            by_name[column.name] = column
    return list(by_name.values())


def _whole_days(table: SeriesTable, possible: Sequence[int], recipe: Recipe, zone: str | None) -> Times | None:
    if day := day_columns(table):
        return read_day_rows(table, day, [each for each in possible if each not in day.columns], recipe, zone)
    return read_day_columns(table, recipe, zone)


def _beyond_the_header(table: SeriesTable) -> Cell | None:
    """The first figure beyond the header's width, which shows that a comma has cut a number in two.

    Words there are only notes.
    """
    grid = table.grid
    width = max(len(grid.rows[row]) for row in table.header_rows or table.rows[:1])
    long = (row for row in table.rows if len(grid.rows[row]) > width and grid.cell(row, width).text.isdecimal())
    return next((grid.cell(row, width) for row in long), None)


def _columns(
    table: SeriesTable,
    series: tuple[str, Spec] | None,
    named: list[Column],
    choice: _Choice,
    taken: Collection[int],
    context: Context,
) -> list[Column]:
    values = selection.value_columns(table, taken)
    if series is None:
        _warn_of_others(table, named, values, taken, context)
        return [column for column in named if column.name not in context.replaced]
    (name, spec), currency = series, context.reader.currency
    if choice.columns:
        chosen = [selection.the_one(table, each, name, spec, currency, is_open=False) for each in choice.columns]
    elif choice.adds_all:
        chosen = selection.all_to_add(table, values, spec)
    else:
        own = [column.header.column for column in named if column.name == name]
        chosen = [selection.the_one(table, own or values, name, spec, currency, is_open=True)]
    return [
        Column(name, spec, table.header_cell(column), str(table.titles[column])) for column in dict.fromkeys(chosen)
    ]


def _warn_of_others(
    table: SeriesTable, named: Sequence[Column], values: Sequence[int], taken: Collection[int], context: Context
) -> None:
    findings, labels = context.reader.findings, context.labels
    read = {column.header.column for column in named}
    others = [c for c, kind in table.kinds.items() if kind is not Kind.BLANK and c not in read and c not in taken]
    others = [column for column in others if not is_notes(table.titles[column].own)]
    for column in others[:100]:
        title = table.titles[column].own
        if not labels.match(title) and (guess := labels.near_miss(title)):
            advice = f'There is no series "{title}". Did you mean "{guess}"?'
            if guess not in NAMED_SERIES:
                advice += f' If this header is right, correct the input that names "{guess}".'
            raise SeriesError(table.header_cell(column).source, advice)
    if values and not named:
        title = selection.name_of(table, values[0])
        ways = f'Click Import series to say which is which, or give --series "{HEAT_DEMAND} [kW]=FILE#{title}"'
        raise SeriesError(table.header_cell(values[0]).source, f"No header names a series. {ways}.")
    figures = [column for column in others if column in values]
    # Only the first few are named, and a column of money must be among them.
    figures.sort(key=lambda column: not is_of_money(str(table.titles[column])))
    for column in figures[:_MOST_WARNED_OF]:
        more = len(figures) - _MOST_WARNED_OF if column == figures[:_MOST_WARNED_OF][-1] else 0
        last = f" Nor are {more:,} more, up to column {column_letters(max(figures))}." if more > 0 else ""
        title = shortened(str(table.titles[column]))
        advice = f'The column "{title}" is not read: it names no series that is in use.{last}'
        report_unread(table.header_cell(column), advice, findings, str(table.titles[column]))


def _of_whole_days(table: SeriesTable, times: Times, series: tuple[str, Spec] | None, labels: SeriesLabels) -> Column:
    """The one series of a table of whole days. The request names it, or else a title above the table does."""
    assert times.columns is not None
    first = table.grid.cell(table.rows[0], int(times.columns[0]))
    above = [value for row in table.grid.rows[: table.header_row + 1] for value in row if isinstance(value, str)]
    title = next((text for text in above[:200] if labels.match(text)), "")
    if series is None and (match := labels.match(title)):
        series = match[0]
    if series is None:
        advice = f'This has a row for each day. Name its series in a title, or as in "{HEAT_DEMAND} [kWh]=FILE".'
        raise SeriesError(first.source, advice)
    # The unit may be in that title, in the header of each period, or in any other cell of the header.
    texts = [title, str(table.titles.get(first.column, "")), *above[-60:]]
    return Column(*series, first, next((text for text in texts if unit_in(text, series[1])), title))
