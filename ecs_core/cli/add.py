"""What `ecs add` does."""

from __future__ import annotations

from pathlib import Path

from ecs_core.case.problems import InputError, Problem, Source
from ecs_core.cells.files import workbook_in
from ecs_core.cli.actions import DONE, show_list
from ecs_core.cli.console import say
from ecs_core.sheets.adding.addition import Addition, addition_to
from ecs_core.sheets.choices import library_and_rate
from ecs_core.sheets.editing.package import with_edits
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
