"""The Import series button. It asks only what the file leaves open, and each question is a numbered list."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from ecs_core.case.problems import InputError, first_ambiguity
from ecs_core.case.series import AIR_TEMPERATURE, HEAT_DEMAND
from ecs_core.cells import names
from ecs_core.cells.grid import Book
from ecs_core.excel import outcomes
from ecs_core.excel.delivery import Delivery
from ecs_core.importer.files import SeriesFile
from ecs_core.importer.recipe import ALL
from ecs_core.sheets.importing import with_grids, with_series
from ecs_core.sheets.reading.series_requests import chosen_file
from ecs_core.sheets.reading.study import read_study
from ecs_core.sheets.series_sources import files_to_read_again, has_rows_of, with_unread

# An InputBox shows about this many characters.
LONGEST_PROMPT = 950
_ROOM_FOR_LAST_LINE = 70
_EVERY_SERIES = "All: each series that the file's headers name"
_AGAIN = f"Again, as its rows on {names.SERIES_SOURCES} say"


@dataclass(frozen=True)
class ImportQuestion:
    text: str
    suggestion: str = "1"


def import_series(book: Book, path: Path, answers: Sequence[str]) -> ImportQuestion | Delivery:
    """Each answer so far is replayed in turn, until the file is read or another question arises."""
    offered = _series_offered(book, path)
    if not answers:
        return _prompt(f"Which series does {path.name} hold?", offered)
    which, replies = _picked(answers[0], offered), list(answers[1:])
    so_far: dict[str, str] = {}
    while True:
        files: list[SeriesFile] = []
        try:
            if which == _AGAIN:
                files = files_to_read_again(book, path)
            else:
                wants_every_series = which.casefold() in ("all", _EVERY_SERIES.casefold())
                files = [chosen_file(path, "" if wants_every_series else which, so_far)]
            return outcomes.imported(book, *with_series(book, files))
        except InputError as error:
            ambiguity = first_ambiguity(error)
            if which == _AGAIN or not files:
                return outcomes.failed(error, book)
            if ambiguity is None or so_far.get(ambiguity.name) in ambiguity.answers:
                sources = with_unread(book, files[0].recipe, error.problems[0].message)
                return outcomes.not_imported(error, with_grids(book, sources))
        if not replies:
            return _prompt(ambiguity.text, ambiguity.answers)
        # An answer about the columns narrows the earlier ones.
        earlier = f"{so_far['column']}#" if ambiguity.name == "column" and "column" in so_far else ""
        so_far[ambiguity.name] = earlier + _picked(replies.pop(0), ambiguity.answers)


def _series_offered(book: Book, path: Path) -> list[str]:
    usual = [HEAT_DEMAND, AIR_TEMPERATURE, "Import price", "Export price"]
    first = [_AGAIN] if has_rows_of(book, path) else []
    return [*first, _EVERY_SERIES, *dict.fromkeys([*usual, *read_study(book).series_names])]


def _prompt(question: str, choices: Sequence[str]) -> ImportQuestion:
    text = f"{question[:300]}\n\nType its number:"
    for number, choice in enumerate(choices, start=1):
        line = f"\n{number}  {choice.replace(ALL, 'all of them, added up') if choice.endswith(ALL) else choice}"
        if len(text) + len(line) > LONGEST_PROMPT - _ROOM_FOR_LAST_LINE:
            return ImportQuestion(
                f"{text}\nThere are {len(choices) - number + 1:,} more. For one of those, type its name."
            )
        text += line
    return ImportQuestion(text)


def _picked(answer: str, choices: Sequence[str]) -> str:
    """The choice whose number the user typed, or else the typed text itself."""
    answer = answer.strip()
    is_listed = answer.isascii() and answer.isdecimal() and len(answer) < 4 and 1 <= int(answer) <= len(choices)
    return choices[int(answer) - 1] if is_listed else answer
