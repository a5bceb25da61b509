"""What the commands that make or change a workbook do: `new`, `add` and `upgrade`."""

from __future__ import annotations

from dataclasses import replace
from pathlib import Path

from ecs_core._api.upgrading import save_upgraded
from ecs_core.case.problems import InputError, Problem, Source
from ecs_core.cells.files import read_bytes, workbook_in
from ecs_core.cli.actions import DONE, print_json, show_list, show_messages
from ecs_core.cli.console import say
from ecs_core.sheets.adding.addition import Addition, addition_to
from ecs_core.sheets.choices import choices_of_flags, library_and_rate
from ecs_core.sheets.editing.package import with_edits
from ecs_core.sheets.new_study import write_new_study
from ecs_core.sheets.reading.series_requests import series_file
from ecs_core.sheets.reading.study import read_study
from ecs_core.sheets.saving.in_place import change_in_place


def add(book: Path | None, library: str, plant: tuple[str, ...], rate: str | None, live: bool) -> int:
    name, exchange_rate = library_and_rate(library, rate)
    if live:
        from ecs_core.excel.live import OpenWorkbook

        addition = OpenWorkbook(book.name if book else None).add_plant(name, plant, exchange_rate)
    elif book:
        addition = _add_to_file(book, name, plant, exchange_rate)
    else:
        raise InputError([Problem(Source(), "Give a workbook, or --live for the one that is open in Excel.")])
    say("\n".join(addition.notes))
    show_list("Still to fill in", read_study(addition.after).errors)
    return DONE


def _add_to_file(path: Path, library: str, plant: tuple[str, ...], rate: float | None) -> Addition:
    def change(content: bytes) -> tuple[bytes, Addition]:
        addition = addition_to(workbook_in(path, content), library, plant, rate)
        return with_edits(path, content, addition.edits) if addition.edits else content, addition

    return change_in_place(path, change, "If it is open in Excel, use --live.")


def new(file: Path, full: bool, series: tuple[str, ...], **flags: str | None) -> int:
    choices = replace(choices_of_flags(**flags), full=full, series=tuple(map(series_file, series)))
    made = write_new_study(file, choices)
    show_messages(made.warnings)
    say("\n".join([*made.notes, f"Wrote {file}"]))
    # Without series files, a blank workbook plainly has everything still to fill in.
    if series:
        show_list("Still to fill in", made.to_fill_in)
    return DONE


def upgrade(book: Path, output: Path | None, confirm: bool, as_json: bool) -> int:
    copy = save_upgraded(book, read_bytes(book), output, confirm)
    if as_json:
        print_json({"status": "complete", "output": str(copy.path), "notes": copy.lines[:-1]})
    else:
        say("\n".join(copy.lines))
    return DONE
