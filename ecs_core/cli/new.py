"""What `ecs new` does."""

from __future__ import annotations

from dataclasses import replace
from pathlib import Path

from ecs_core.cli.actions import DONE, show_list, show_messages
from ecs_core.cli.console import say
from ecs_core.sheets.choices import choices_of_flags
from ecs_core.sheets.new_study import write_new_study
from ecs_core.sheets.reading.series_requests import series_file


def new(file: Path, full: bool, series: tuple[str, ...], **flags: str | None) -> int:
    choices = replace(choices_of_flags(**flags), full=full, series=tuple(map(series_file, series)))
    made = write_new_study(file, choices)
    show_messages(made.warnings)
    say("\n".join([*made.notes, f"Wrote {file}"]))
    # Without series files, a blank workbook plainly has everything still to fill in.
    if series:
        show_list("Still to fill in", made.to_fill_in)
    return DONE
