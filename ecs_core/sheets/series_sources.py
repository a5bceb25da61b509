"""The sheet that records how each series was read from its file, and from which it can be read again."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from pathlib import Path

from ecs_core.case.fields import inputs_of
from ecs_core.case.problems import Kind, Problem, of_kind, tidy
from ecs_core.case.traces import Trace
from ecs_core.cells import names
from ecs_core.cells.grid import Book, Grid, Value
from ecs_core.cells.labels import splits
from ecs_core.cells.reader import CellReader, is_numeric
from ecs_core.importer.files import SeriesFile, opened
from ecs_core.importer.recipe import Recipe
from ecs_core.importer.summary import in_words, of_trace
from ecs_core.importer.units import is_a_unit
from ecs_core.sheets.reading.tables import read_table
from ecs_core.sheets.sharing.folders import file_name
from ecs_core.sheets.templates import titled_grid

_INPUTS = inputs_of(Recipe)
_LONGEST_NOTE = 1500


def recipes_in(book: Book) -> list[Recipe]:
    """The rows of Series sources. Raises InputError for a cell that cannot be read."""
    grid, reader = book.grid(names.SERIES_SOURCES), CellReader()
    recipes = read_table(grid, Recipe, reader) if grid else []
    reader.findings.raise_errors()
    return recipes


def files_to_read_again(book: Book, path: Path) -> list[SeriesFile]:
    """Open every source of each series that has a part in this file. The file may have been moved since."""
    recipes = recipes_in(book)
    own = [recipe for recipe in recipes if _is_of(recipe, path)]
    series = {_series_of(recipe.name) for recipe in own}
    return [
        opened(recipe.having(file=str(path)) if recipe in own else recipe)
        for recipe in recipes
        if _series_of(recipe.name) in series
    ]


def has_rows_of(book: Book, path: Path) -> bool:
    grid = book.grid(names.SERIES_SOURCES)
    return grid is not None and any(_is_of(recipe, path) for recipe in read_table(grid, Recipe, CellReader()))


def _is_of(recipe: Recipe, path: Path) -> bool:
    return file_name(recipe.file).casefold() == path.name.casefold()


def _series_of(name: str | None) -> str:
    label, unit = next(splits(name or ""))
    return tidy(label if is_a_unit(unit or "") else name or "")


def with_traces(book: Book, traces: Sequence[Trace], currency: str) -> Grid:
    """The sheet Series sources, with a row for each part of these series in place of their earlier rows."""
    rows = []
    for trace in traces:
        said = " ".join(line.strip() for line in in_words(of_trace(trace, currency) | {"requests": []}))
        notes = [said[:_LONGEST_NOTE], *[""] * len(trace.recipes)]
        rows += [_row(recipe, note) for recipe, note in zip(trace.recipes, notes, strict=False)]
    # A series that was only added to keeps its earlier rows.
    return _grid(book, rows, {tidy(trace.name) for trace in traces if "adds" not in trace.recipes[0]})


def with_cautions(grid: Grid, warnings: Mapping[str, Sequence[Problem]]) -> Grid:
    """Add what matching each series warned of to its first row, since the Series sheet no longer shows it."""
    waiting = {tidy(name): found for name, found in warnings.items()}
    name_at, caution_at, doubt_at = (list(_INPUTS).index(each) for each in ("name", "caution", "doubt"))
    rows = [list(row) for row in grid.rows]
    for row in (row for row in rows if len(row) > doubt_at):
        found = waiting.pop(_series_of(str(row[name_at] or "")), ())
        row[caution_at] = " ".join(each.message for each in of_kind(Kind.NOTE, found)) or row[caution_at]
        row[doubt_at] = " ".join(each.doubt for each in of_kind(Kind.QUESTION, found)) or row[doubt_at]
    return Grid(grid.name, rows)


def with_unread(book: Book, recipe: Recipe, why: str) -> Grid:
    """The sheet Series sources, with a row for a refused file, where the user fills in what it leaves open."""
    return _grid(book, [_row(recipe.as_typed(), f"Not imported. {why}"[:_LONGEST_NOTE])], set())


def _row(recipe: Mapping[str, str], note: str) -> list[Value]:
    typed = {**recipe, "file": str(Path(recipe["file"]).resolve())}
    cells = [(typed.get(name), is_numeric(declared.kind)) for name, declared in _INPUTS.items()]
    return [*(float(text) if text and is_number else text for text, is_number in cells), note or None]


def _grid(book: Book, new_rows: Sequence[list[Value]], replaced: set[str]) -> Grid:
    old = book.grid(names.SERIES_SOURCES)
    header: list[Value] = [*(declared.spec.label for declared in _INPUTS.values()), "Notes"]
    old_rows = []
    new_files = [row[1] for row in new_rows]
    old_header = next((row for row in (old.rows if old else ()) if "File" in row), [])
    old_body = old.rows[old.rows.index(old_header) + 1 :] if old and old_header else []
    for row in old_body:
        cells = dict(zip(old_header, row, strict=False))
        was_refused = str(cells.get("Notes")).startswith("Not imported.") and cells.get("File") in new_files
        if any(row) and _series_of(str(cells.get("Series") or "")) not in replaced and not was_refused:
            old_rows.append([cells.get(label) for label in header])
    helps: list[Value] = [declared.spec.help for declared in _INPUTS.values()]
    return titled_grid(names.SERIES_SOURCES, [helps, header, *old_rows, *new_rows])
