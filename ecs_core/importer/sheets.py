"""Which sheets of a file hold the series that a request asks for."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

from ecs_core.case.problems import Source, plain, unknown
from ecs_core.cells import names
from ecs_core.cells.grid import Grid, input_sheet_called
from ecs_core.cells.reader import CellReader
from ecs_core.importer.dates import MINUTES_A_DAY
from ecs_core.importer.keys import ALL
from ecs_core.importer.offers import Context, Offer, offer_of
from ecs_core.importer.recipe import Recipe, SeriesError, ask
from ecs_core.importer.repairs import listed
from ecs_core.sheets.reading.series_requests import SeriesFile

# A table with fewer rows than a day has hours may be only a summary.
_MOST_ROWS_OF_A_SUMMARY = 23


def offers_of(file: SeriesFile, context: Context) -> list[Offer]:
    """The series that a file's sheets offer. There are none if the file is refused or holds no table."""
    try:
        grids, recipe = _chosen(file, context)
        offers = [offer for grid in grids if (offer := offer_of(grid, recipe, file.is_text, context))]
    except SeriesError as error:
        context.reader.findings.refuse(error.source, str(error), error.ambiguity)
        return []
    if others := [_title(grid) for grid in file.grids if grid not in grids]:
        note = f"Sheets that were set aside: {listed(others, 6)}."
        offers = [replace(offer, set_aside=(note, *offer.set_aside)) for offer in offers]
    return offers


def _title(grid: Grid) -> str:
    return grid.name.partition("]")[2] if grid.name.startswith("[") else grid.name


def _called(grids: Sequence[Grid], word: str) -> list[Grid]:
    by_name = {plain(_title(grid)): grid for grid in grids}
    for words in ([word], word.split("+")):
        if all(plain(each) in by_name for each in words):
            return [by_name[plain(each)] for each in words]
    return []


def _chosen(file: SeriesFile, context: Context) -> tuple[list[Grid], Recipe]:
    """The sheets to read, and the recipe without any word of its column that only named them."""
    grids, recipe = list(file.grids), file.recipe
    if recipe.sheet_name not in (None, ALL):
        if not (called := _called(grids, str(recipe.sheet_name))):
            raise SeriesError(Source(file.name), unknown("sheet", str(recipe.sheet_name), map(_title, grids)))
        return called, recipe
    if len(grids) == 1:
        return grids, recipe
    words = (recipe.column or "").split("#")
    for word in words:
        # A sheet and a column may have the same name, and the sheet may then have other columns too.
        if called := _called(grids, word):
            is_also_a_column = len(words) == 1 and bool(_fitting(called, recipe, context)[0])
            others = "#".join(each for each in words if each is not word) or None
            return called, recipe if is_also_a_column else recipe.model_copy(update={"column": others})
    fitting, doubtful = _fitting(grids, recipe, context)
    if own := [grid for grid in fitting if input_sheet_called(_title(grid)) == names.SERIES]:
        return own, recipe
    if recipe.sheet_name == ALL or (ALL in words and len(fitting) > 1):
        return fitting or grids[:1], recipe
    found = fitting + [grid for grid in doubtful if not fitting or len(grid.rows) >= len(fitting[0].rows)]
    if len(found) > 1 and not _belong_together(found, recipe, context):
        titles = [_title(grid) for grid in found]
        doubt = f"{len(found):,} sheets could hold the series: {listed(titles, 8)}."
        raise ask(Source(file.name), doubt, "sheet_name", titles, f"To add them all up, or join them, give {ALL}.")
    return found or [max(grids, key=lambda grid: len(grid.rows))], recipe


def _tried(grid: Grid, recipe: Recipe, context: Context) -> Offer | None:
    trial = CellReader()
    trial.currency = context.reader.currency
    return offer_of(grid, recipe, False, replace(context, reader=trial, replaced=()))


def _fitting(grids: Sequence[Grid], recipe: Recipe, context: Context) -> tuple[list[Grid], list[Grid]]:
    """The sheets that offer the series, and those that might after a question.

    A short table with no dates is taken for a summary.
    """
    fitting, doubtful = [], []
    for grid in grids:
        try:
            offer = _tried(grid, recipe, context)
        except SeriesError as error:
            if error.ambiguity is not None and len(grid.rows) > _MOST_ROWS_OF_A_SUMMARY:
                doubtful.append(grid)
            continue
        if offer is None or not offer.columns:
            continue
        is_undated = offer.times is not None and offer.times.days is None
        if not is_undated or len(offer.table.rows) > _MOST_ROWS_OF_A_SUMMARY:
            fitting.append(grid)
    return fitting, doubtful


def _belong_together(grids: Sequence[Grid], recipe: Recipe, context: Context) -> bool:
    """Whether each sheet has other series than the rest, or another part of one year."""
    try:
        offers = [_tried(grid, recipe, context) for grid in grids]
    except SeriesError:
        return False
    given = [name for offer in offers if offer for name in {column.name for column in offer.columns}]
    clocks = [offer.times.clock for offer in offers if offer and offer.times and offer.times.days is not None]
    spans = sorted((clock.min(), clock.max()) for clock in clocks)
    follow = len(spans) == len(grids) and all(earlier[1] < later[0] for earlier, later in pairwise(spans))
    return len(given) == len(set(given)) or (follow and spans[-1][1] - spans[0][0] <= 366 * MINUTES_A_DAY)
