"""Saves a copy of an earlier workbook in today's format. The offer in Excel and `ecs upgrade` both come here."""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path

from ecs_core.case.problems import InputError, Problem, Source
from ecs_core.case.settings import FORMAT_VERSION
from ecs_core.sheets.migration.upgrading import upgraded
from ecs_core.sheets.saving.outputs import default_output, named_output
from ecs_core.sheets.saving.seals import FileKind, hash_of


@dataclass(frozen=True)
class UpgradedCopy:
    path: Path
    # These are whole sentences for the user. The last says where the copy is.
    lines: list[str]


def save_upgraded(path: Path, content: bytes, output: Path | None = None, confirm: bool = False) -> UpgradedCopy:
    """`content` is that of the workbook at `path`, which is never written."""
    if output and output.suffix.lower() != path.suffix.lower():
        raise InputError([Problem(Source(output.name), f"The name must end in {path.suffix}, as the original's does.")])
    run = hash_of("upgrade", path.name)
    if output:
        place = named_output(output, FileKind.WORKBOOK, run, [path])
    else:
        place = default_output(path.with_stem(f"{path.stem}-upgraded"), FileKind.WORKBOOK, run, [path])
    upgrade = upgraded(path, content, confirm)
    place.save_somewhere(upgrade.content, like=path)
    lines = [
        *upgrade.changes,
        *(f'Your own sheet "{old}" is called "{new}" there.' for old, new in upgrade.renamed_sheets.items()),
        f"The copy in format {FORMAT_VERSION} is {place.path}. The original is as it was.",
    ]
    return UpgradedCopy(place.path, lines)
