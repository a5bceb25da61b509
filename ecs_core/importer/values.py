"""The numbers of a series. Bare ones are read in one sweep, and the cell reader takes the rest."""

from __future__ import annotations

import re
from collections.abc import Callable
from dataclasses import replace
from itertools import repeat

import numpy as np

from ecs_core.case.fields import Input, Spec
from ecs_core.case.measures import Measure
from ecs_core.case.problems import Source
from ecs_core.case.timeline import Floats, Ints
from ecs_core.cells.numbers import bare_numbers
from ecs_core.cells.reader import CellReader
from ecs_core.importer.contents import is_missing
from ecs_core.importer.recipe import BELOW_ZERO, DecimalMark, Recipe, SeriesError, how_to_say, items_of, spans_text
from ecs_core.importer.table import SeriesTable, cells_at
from ecs_core.importer.times import Times
from ecs_core.importer.units import series_measure, unit_of_row

Place = tuple[int, int]

# Columns with this between them are filled in turn, and give one series.
IN_TURN = " | "
FLAGS_NO_VALUE = re.compile("missing|invalid|no data|error|bad|fault|fehlt|ung.ltig|mangler", re.IGNORECASE)
# Services mark a missing value with a figure such as this.
NINES = re.compile(r"-?9{2,}(?:\.9+)?|-9{3,}0")
_MOST_PROBLEMS_A_COLUMN = 5


def value_columns(table: SeriesTable, recipe: Recipe) -> list[int]:
    return [table.column(each) for each in str(recipe.column).split(IN_TURN.strip())]


def places_of(table: SeriesTable, recipe: Recipe, times: Times) -> list[list[Place]]:
    """The cell of each time, in each of the columns that are filled in turn."""
    rows = times.rows.tolist()
    if times.columns is not None:
        return [list(zip(rows, times.columns.tolist(), strict=True))]
    return [list(zip(rows, repeat(column))) for column in value_columns(table, recipe)]


def read_values(
    table: SeriesTable, recipe: Recipe, times: Times, spec: Spec, typed_in: Measure, reader: CellReader
) -> Floats:
    """The numbers in the recipe's unit, with NaN where a value is missing or is refused."""
    mark = "," if recipe.decimal_mark is DecimalMark.COMMA else "."
    with reader.marking(table.grid, mark):
        columns = [_numbers(table, each, mark, spec, typed_in, reader) for each in places_of(table, recipe, times)]
    return np.where(np.isnan(columns).all(axis=0), np.nan, np.nansum(columns, axis=0))


def _numbers(
    table: SeriesTable, places: list[Place], mark: str, spec: Spec, unit: Measure, reader: CellReader
) -> Floats:
    grid, declared, refused = table.grid, Input("", float, spec, None, True), 0
    numbers = table.once((hash(tuple(places)), mark), lambda: bare_numbers(cells_at(grid, places), mark)).copy()
    if grid.formats:
        numbers[[place in grid.formats for place in places]] = np.nan
    for position in np.flatnonzero(np.isnan(numbers)).tolist():
        if is_missing(grid.value(*places[position])):
            continue
        if (number := reader.read(grid.cell(*places[position]), declared, unit)) is not None:
            numbers[position] = number / unit.factor
        elif (refused := refused + 1) == _MOST_PROBLEMS_A_COLUMN:
            break
    return numbers


def _without_missing(table: SeriesTable, recipe: Recipe, rows: Ints, numbers: Floats, repairs: list[str]) -> Floats:
    """Take out the figures that stand for no value, and those that a flag calls missing: a meter may write 0 there."""
    is_gap = np.zeros(len(rows), dtype=bool)
    for code in items_of(recipe.missing):
        if code.lower() != BELOW_ZERO and np.isnan(figure := bare_numbers([code], ".")[0]):
            raise SeriesError(recipe.source("missing"), f'"{code}" is neither a number nor "{BELOW_ZERO}".')
        is_code = ~is_gap & (numbers < 0 if code.lower() == BELOW_ZERO else numbers == figure)
        if is_code.any():
            what = "A reading below 0" if code.lower() == BELOW_ZERO else code
            where = f"{is_code.sum():,} of its steps, in row {spans_text(np.unique(rows[is_code]).tolist())}"
            repairs.append(f"{what} was taken for a missing value, in {where}.")
        is_gap |= is_code
    for column in table.lettered(recipe.flag_columns):
        if (is_flagged := table.marked(column, rows, FLAGS_NO_VALUE.fullmatch)).any():
            repairs.append(f"{is_flagged.sum():,} values are flagged as missing or wrong, and were taken for gaps.")
        is_gap |= is_flagged
    return np.where(is_gap, np.nan, numbers)


def in_one_unit(
    table: SeriesTable, recipe: Recipe, rows: Ints, numbers: Floats, spec: Spec, repairs: list[str]
) -> Floats:
    """The true values, with each row's own unit turned into the recipe's."""
    numbers = _without_missing(table, recipe, rows, numbers, repairs)
    if not recipe.unit_column or (usual := series_measure(str(recipe.unit), spec)) is None:
        return numbers
    column = table.column(recipe.unit_column)
    for text in filter(None, table.texts_in(column, rows[~np.isnan(numbers)])):
        found, has_it = series_measure(unit_of_row(text), spec), table.marked(column, rows, text.__eq__)
        if found is None or replace(found, factor=1, coin=1) != replace(usual, factor=1, coin=1):
            at = table.grid.cell(rows[has_it][0], column).source
            raise SeriesError(at, f"This row is in {text}, which cannot be read beside {recipe.unit}.")
        numbers[has_it] *= found.factor / usual.factor
    return numbers


def check_range(values: Floats, spec: Spec, where: Callable[[int], Source]) -> None:
    for position in (int(np.nanargmin(values)), int(np.nanargmax(values))):
        if complaint := spec.complaint(values[position]):
            if np.nanmax(values) <= 0 <= spec.low and np.count_nonzero(values < 0) > 2:
                complaint += f" None is above 0: turn their sign under {how_to_say('factor', -1)}."
            raise SeriesError(where(position), complaint)
