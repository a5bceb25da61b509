"""The series that a table's headers name, and the tables that need no guess because they are in our own layout."""

from __future__ import annotations

import re
from collections.abc import Collection

import numpy as np

from ecs_core.case.fields import Spec
from ecs_core.case.series import HEAT_DEMAND, NAMED_SERIES, POWER_DEMAND
from ecs_core.cells.grid import Cell, Grid, column_letters
from ecs_core.cells.labels import is_notes, is_of_money, report_unread, splits
from ecs_core.cells.reader import CellReader, Use
from ecs_core.importer.clocks import zone_of_changes
from ecs_core.importer.contents import Kind, kind_at
from ecs_core.importer.files import SeriesFile
from ecs_core.importer.reading import Context, Part
from ecs_core.importer.recipe import NONE, DateOrder, DecimalMark, SeriesError, ValuesAre, ask, listed, shortened
from ecs_core.importer.steps import usual_step
from ecs_core.importer.table import SeriesTable, filled_rows, says_when
from ecs_core.importer.times import TYPICAL_DAYS, read_dates, read_times
from ecs_core.importer.units import series_measure
from ecs_core.importer.values import NINES

DAY, COUNT, MONTHS, DAYS_OF_WEEK = ("Day", "Typical day"), ("Days a year", "Frequency"), ("Months",), ("Days of week",)
_ISO_TIME = re.compile(r"[0-9]{4}-[0-9]{2}-[0-9]{2}(?:[ T](?!24)[0-9:]{5,8}(?:[+-][0-9:]{5}|Z)?)?")
_MOST_WARNED_OF, _HEADER_WITHIN_ROWS, _ROWS_TO_TYPE_IN = 4, 100, 24


def has_typical_days(table: SeriesTable) -> bool:
    """A blank workbook has the headers for both typical days and dates, so the cells decide."""
    header = table.header(*COUNT)
    # In a dated table, "Frequency" is the power grid's frequency and not a count of days.
    is_dated = header is not None and header.text != COUNT[0] and Kind.DATE in table.kinds.values()
    return header is not None and not is_dated and table.kinds[header.column] is not Kind.BLANK


def columns_of_days(table: SeriesTable) -> list[int]:
    """The columns that describe typical days, and are not series."""
    headers = (*(table.header(*labels) for labels in (DAY, COUNT, MONTHS, DAYS_OF_WEEK)), time_header(table))
    return [cell.column for cell in headers if cell]


def time_header(table: SeriesTable) -> Cell:
    others = (c for c, title in table.titles.items() if says_when(title.own) and title.own not in (*DAY, *COUNT))
    return table.header("Time", "Hour", "Time of day") or table.header_cell(next(others, table.anchor))


def named_columns(table: SeriesTable, context: Context) -> dict[int, Spec]:
    found = {}
    for column, title in table.titles.items() if table.header_rows or table.known_titles else ():
        matches = (context.labels.match(part) for part in title.parts[::-1])
        if table.kinds[column] not in (Kind.DATE, Kind.CLOCK) and (match := next(filter(None, matches), None)):
            found[column] = match[0][1]
    return found


def columns_to_read(
    table: SeriesTable, named: dict[int, Spec], taken: Collection[int], context: Context
) -> dict[int, Spec]:
    """One named column for each series. A blank workbook has headers for demands that a study may not have."""
    if named and all(spec.label in context.replaced for spec in named.values()):
        return {}
    by_name = dict[str, int]()
    for column, spec in named.items():
        at, first = table.header_cell(column).source, by_name.get(spec.label, column)
        if not table.grid.separator and not any(value is not None for value in table.values(column)):
            if spec.label not in (HEAT_DEMAND, POWER_DEMAND, *context.replaced):
                context.reader.findings.note(at, "This column has no values, so it is not read.")
        elif first == column:
            by_name[spec.label] = column
        elif str(table.titles[first]) == str(table.titles[column]):
            raise SeriesError(at, f"This repeats the column at {table.header_cell(first).source}.")
        else:
            answers = [table.name_of(each) for each in named if named[each].label == spec.label]
            raise ask(at, f"Several columns are {spec.label}: {listed(answers, 8)}.", "column", answers)
    _report_others(table, by_name.values(), taken, context)
    return {column: named[column] for name, column in by_name.items() if name not in context.replaced}


def columns_of_figures(table: SeriesTable, taken: Collection[int]) -> list[int]:
    """The columns that hold numbers, and are not times, keys or notes."""
    figures = [column for column, kind in table.kinds.items() if kind is Kind.NUMBER and column not in taken]
    return [column for column in figures if not is_notes(table.titles[column].own)]


def _report_others(table: SeriesTable, named: Collection[int], taken: Collection[int], context: Context) -> None:
    """Refuse a misspelt header, and say which columns of numbers name no series."""
    labels, figures = context.labels, columns_of_figures(table, (*named, *taken))
    others = [c for c, kind in table.kinds.items() if kind is not Kind.BLANK and c not in named and c not in taken]
    for column in others[:100]:
        title = table.titles[column].own
        if not is_notes(title) and not labels.match(title) and (guess := labels.near_miss(title)):
            advice = f'There is no series "{title}". Did you mean "{guess}"?'
            if guess not in NAMED_SERIES:
                advice += f' If this header is right, correct the input that names "{guess}".'
            raise SeriesError(table.header_cell(column).source, advice)
    if figures and not named:
        request = f"{HEAT_DEMAND} [kW]=FILE#{table.name_of(figures[0])}"
        advice = f'No header names a series. Click Import series to say which is which, or give --series "{request}".'
        raise SeriesError(table.header_cell(figures[0]).source, advice)
    # Only the first few are named, and a column of money must be among them.
    figures.sort(key=lambda column: not is_of_money(str(table.titles[column])))
    for column in figures[:_MOST_WARNED_OF]:
        more = len(figures) - _MOST_WARNED_OF if column == figures[:_MOST_WARNED_OF][-1] else 0
        last = f" Nor are {more:,} more, up to column {column_letters(max(figures))}." if more > 0 else ""
        title = str(table.titles[column])
        advice = f'The column "{shortened(title)}" is not read: it names no series that is in use.{last}'
        report_unread(table.header_cell(column), advice, context.reader.findings, title)


def note_areas(grid: Grid, header_row: int, reader: CellReader) -> None:
    for header in (grid.cell(header_row, column) for column in range(len(grid.rows[header_row]))):
        if not header.is_blank:
            reader.note(Use.HEADER, header)
            reader.note(Use.ENTRY, header.moved(rows=1), max(len(grid.rows) - header_row - 1, _ROWS_TO_TYPE_IN))


def in_own_layout(file: SeriesFile, context: Context) -> list[Part] | None:
    """The series of a Series sheet as our template has it, or None if it holds anything else.

    It has one header row, with Time and the names and units of series. Under that are only times and numbers.
    """
    grid = file.sheets[0]
    top = next((row for row, values in enumerate(grid.rows[:_HEADER_WITHIN_ROWS]) if "Time" in values), None)
    if top is None or not (rows := filled_rows(grid, range(top + 1, len(grid.rows)))):
        return None
    table = SeriesTable(grid, rows, time := grid.rows[top].index("Time"), [top])
    recipe = file.recipe.having(decimal_mark=DecimalMark.POINT, values_are=ValuesAre.USE, time_format=TYPICAL_DAYS)
    named, taken = named_columns(table, context), columns_of_days(table) if has_typical_days(table) else [time]
    units = {each: next(splits(table.titles[each].own.removeprefix(named[each].label)))[1] or NONE for each in named}
    others = (each for each in table.kinds if each not in taken and not is_notes(table.titles[each].own))
    if not all(_has_plain_numbers(table, each, named.get(each), units.get(each, NONE)) for each in others):
        return None
    if has_typical_days(table):
        if any(kind_at(grid, row, time) not in (Kind.CLOCK, Kind.NUMBER) for row in rows):
            return None
    elif _has_plain_times(table):
        recipe = recipe.having(time_columns=column_letters(time), time_format="date")
        clock = (times := read_times(table, recipe, context.zone)).clock
        if times.offsets is None:
            recipe = recipe.having(clock_changes=zone_of_changes(clock, usual_step(clock), False, context.zone))
    else:
        return None
    note_areas(grid, top, context.reader)
    named = columns_to_read(table, named, taken, context)
    return [Part(table, recipe.having(column=table.name_of(c), unit=units[c]), spec) for c, spec in named.items()]


def _has_plain_times(table: SeriesTable) -> bool:
    """Whether all are Excel's dates, or all ISO texts, and in order but for the hour that the clocks repeat."""
    values = table.values(table.anchor)
    is_alike = all(isinstance(each, float) for each in values) or all(map(_ISO_TIME.fullmatch, map(str, values)))
    if not is_alike or table.kinds[table.anchor] is not Kind.DATE:
        return False
    gaps = np.diff(read_dates(table, table.anchor, DateOrder.AS_WRITTEN).clock)
    return bool((gaps >= -60).all() and np.count_nonzero(gaps <= 0) <= len(gaps) / 100)


def _has_plain_numbers(table: SeriesTable, column: int, spec: Spec | None, unit: str) -> bool:
    """Whether a column has a header with a unit, and only numbers: no text, no meter's readings and no codes."""
    cells = [each for each in table.values(column) if each is not None]
    numbers = np.array([each for each in cells if isinstance(each, float)])
    if len(numbers) < len(cells) or table.header_cell(column).is_blank:
        return False
    if spec is None or not cells:
        return True
    rises, falls = (int(np.sum(sign * np.diff(numbers) > 0)) for sign in (1, -1))
    has_a_code = any(NINES.fullmatch(f"{each:.10g}") for each in (numbers.min(), numbers.max()))
    return bool(series_measure(unit, spec)) and not has_a_code and (spec.measure.unit != "MW" or rises <= 5 * falls + 1)
