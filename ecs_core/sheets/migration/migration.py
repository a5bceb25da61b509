"""What must change in a workbook of an earlier format.

A typed cell keeps its meaning, and a blank one takes today's default. The changes are described once, as edits, which
a run applies to its own copy of the cells and `ecs upgrade` to a copy of the file. Labels are changed in preference to
values, so that an input stays in the cell where the user typed it.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

from ecs_core.case.problems import Findings, InputError, Problem
from ecs_core.case.settings import FORMAT_VERSION
from ecs_core.cells import names
from ecs_core.cells.grid import Book
from ecs_core.sheets.editing.edits import Edit, edited
from ecs_core.sheets.migration.defaults import note_changed_defaults
from ecs_core.sheets.migration.labels import label_edits
from ecs_core.sheets.migration.old_settings import OldSettings
from ecs_core.sheets.migration.own_sheets import own_sheets
from ecs_core.sheets.migration.rates import rate_edits

VERSION = "Format version"


@dataclass(frozen=True)
class Migration:
    """`book` is the workbook in today's format, and `version` the format that it was found in."""

    book: Book
    version: int = FORMAT_VERSION
    edits: Sequence[Edit] = ()
    # These sheets are the user's own, though a later format gave their names a meaning.
    own_sheets: Sequence[str] = ()
    messages: Sequence[Problem] = ()

    @property
    def is_worth_saving(self) -> bool:
        """Whether more changes than the version's own cell."""
        return bool(self.messages or self.own_sheets) or len(self.edits) > 1


def migration_of(book: Book) -> Migration:
    if (grid := book.grid(names.SETTINGS)) is None:
        return Migration(book)
    settings, findings = OldSettings(grid), Findings()
    if (version := _version_of(settings)) == FORMAT_VERSION:
        return Migration(book)
    own = own_sheets(book, version, settings.source(VERSION), findings)
    book = replace(book, grids=[each for each in book.grids if each.name not in own])
    is_stated = settings.cell(VERSION) is not None
    edits = [*label_edits(book, version, is_stated, findings), *rate_edits(settings, version, findings)]
    if version < 3:
        note_changed_defaults(book, settings, version, findings)
    edits += settings.typing(VERSION, float(FORMAT_VERSION))
    return Migration(edited(book, edits), version, edits, own, tuple(findings))


def _version_of(settings: OldSettings) -> int:
    """A version that cannot be read is left for the reader of Settings to refuse."""
    if (cell := settings.cell(VERSION)) is None:
        return 1
    if cell.is_blank:
        return 3
    version = settings.number(VERSION)
    if version is None or version < 1 or not version.is_integer():
        return FORMAT_VERSION
    if version > FORMAT_VERSION:
        advice = f"This workbook has format {version:g}, from a later ECS Tool. Install that release to open it."
        raise InputError([Problem(cell.source, advice)])
    return int(version)
