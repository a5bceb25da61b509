"""A workbook file in today's format. All that the migration does not touch is copied as it is."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import count
from pathlib import Path

from ecs_core.case.problems import Findings, answered, plain, stop_at_questions
from ecs_core.cells import names
from ecs_core.cells.files import workbook_in
from ecs_core.cells.grid import Book, input_sheet_called
from ecs_core.sheets.editing.edits import Edit, retyped
from ecs_core.sheets.editing.package import with_edits, with_sheets_renamed
from ecs_core.sheets.migration.defaults import HOW_TO_UPGRADE
from ecs_core.sheets.migration.labels import is_called, relabelled, renamed
from ecs_core.sheets.migration.migration import Migration, migration_of
from ecs_core.sheets.reading.study import as_they_stand
from ecs_core.sheets.writing.macros import with_todays_buttons


@dataclass(frozen=True)
class Upgrade:
    content: bytes
    # These sentences say what is no longer read as it was.
    changes: list[str]
    # Each of the user's own sheets whose name now has a meaning is listed with its new name.
    renamed_sheets: dict[str, str]


def upgraded(path: Path, content: bytes, confirm: bool = False) -> Upgrade:
    """The copy will no longer show what was in doubt, so a question raises InputError unless it is confirmed."""
    book = workbook_in(path, content, lambda name: input_sheet_called(name) or name == names.START)
    migration, findings = migration_of(book), Findings()
    findings.adopt(answered(as_they_stand(migration.messages, None, migration.book), True, confirm))
    findings.raise_errors()
    stop_at_questions(findings.warnings)
    new_names = {name: _free_name(name, book) for name in migration.own_sheets}
    if migration.edits:
        content = with_edits(path, content, [*migration.edits, *_start_edits(book, migration)])
    content = with_todays_buttons(path, with_sheets_renamed(content, new_names))
    return Upgrade(content, [each.message.removesuffix(HOW_TO_UPGRADE) for each in findings.warnings], new_names)


def _free_name(name: str, book: Book) -> str:
    tried = (f"{name.strip()} (yours{f' {number}' if number > 1 else ''})" for number in count(1))
    return next(each for each in tried if plain(each) not in map(plain, book.sheet_names))


def _start_edits(book: Book, migration: Migration) -> Iterator[Edit]:
    """Start lists every input with its unit and meaning, and the drop-downs that add one offer that list."""
    start = next((grid for grid in book.grids if grid.name == names.START), None)
    labels = [cell for cell in start.filled() if cell.column == 0] if start else []
    for old, new in renamed(migration.version).items():
        is_listed = any(is_called(label, new) for label in labels)
        for label in (label for label in labels if is_called(label, old)):
            if is_listed:
                yield from (retyped(label.moved(columns=column), None) for column in range(3))
            else:
                yield relabelled(label, old, new)
