"""What `ecs add` does."""

from __future__ import annotations

from pathlib import Path

from ecs_core.case.problems import EcsError, InputError, Problem, Source
from ecs_core.cli.actions import DONE, show_list
from ecs_core.cli.console import say
from ecs_core.sheets.adding.addition import Addition, addition_to
from ecs_core.sheets.choices import library_and_rate
from ecs_core.sheets.editing.package import with_edits
from ecs_core.sheets.reading.files import read_bytes, workbook_in
from ecs_core.sheets.reading.study import read_study
from ecs_core.sheets.writing.saving import save_whole, why_not_written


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
    content = read_bytes(path)
    addition = addition_to(workbook_in(path, content), library, plant, rate)
    if addition.edits:
        try:
            save_whole(path, with_edits(path, content, addition.edits))
        except OSError as error:
            raise EcsError(f"{why_not_written(path, error)} If it is open in Excel, use --live.") from error
    return addition
