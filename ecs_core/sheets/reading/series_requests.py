"""What `--series` asks for: FILE, or NAME [UNIT]=FILE#COLUMN@YEAR, and then any more of a recipe as ;word=value."""

from __future__ import annotations

import os
import re
from collections.abc import Mapping
from pathlib import Path

from ecs_core.case.fields import inputs_of
from ecs_core.case.problems import InputError, Problem, Source, unknown
from ecs_core.cells.grid import Grid, Value
from ecs_core.cells.reader import CellReader
from ecs_core.importer.files import SeriesFile, opened
from ecs_core.importer.recipe import REQUEST_WORDS, Recipe
from ecs_core.sheets.reading.tables import read_table

_WORDS = {word: name for name, word in REQUEST_WORDS.items()}
_OPTION = re.compile(r"(.*);\s*([A-Za-z]+)\s*=(.*)", re.DOTALL)


def series_file(request: str | os.PathLike[str]) -> SeriesFile:
    text, given = os.fspath(request), dict[str, str]()
    while not _is_file(text) and (option := _OPTION.fullmatch(text)):
        if option[2].lower() not in _WORDS:
            raise InputError([Problem(Source("--series"), unknown("option", option[2], _WORDS))])
        # Options are met last first. The last counts, except that each choice of columns narrows the one before.
        text, name = option[1], _WORDS[option[2].lower()]
        given[name] = (
            f"{option[3]}#{given[name]}" if name == "column" and name in given else given.get(name, option[3].strip())
        )
    if not _is_file(text) and (match := re.fullmatch(r"(.*)@\s*([0-9]{4})", text)):
        text, given["year"] = match[1], match[2]
    # A file's own name may hold = or #, so each reading is tried against the disk.
    name, _, rest = ("", "", text) if _is_file(text) or "=" not in text else text.partition("=")
    cuts = [len(rest), *(position for position, char in enumerate(rest) if char == "#")]
    cut = next((each for each in cuts if _is_file(rest[:each])), cuts[-1])
    return _file_of(Path(rest[:cut]), name, rest[cut + 1 :], given)


def chosen_file(path: Path, which: str, answers: Mapping[str, str] | None = None) -> SeriesFile:
    """Open a file as the Import series button asks.

    `which` is blank or NAME, perhaps with =COLUMN, and may end in @YEAR.
    """
    match = re.fullmatch(r"(.*)@\s*([0-9]{4})\s*", which)
    name, _, column = (match[1] if match else which).partition("=")
    return _file_of(path, name, column, {**({"year": match[2]} if match else {}), **(answers or {})})


def _file_of(path: Path, name: str, column: str, given: Mapping[str, str]) -> SeriesFile:
    """The words are read as a row of Series sources would be, so that both mean the same."""
    name = name.strip()
    typed = {"adds": "Yes"} if name.endswith("+") else {}
    # An answer to a question about the columns narrows what was asked.
    column = "#".join(filter(None, (column.strip(), given.get("column"))))
    typed |= {"name": name.rstrip("+ "), **given, "column": column, "file": str(path)}
    rows: list[list[Value]] = [[inputs_of(Recipe)[each].spec.label for each in typed], [*typed.values()]]
    reader = CellReader()
    recipes = read_table(Grid("--series", rows), Recipe, reader)
    if reader.findings.errors:
        raise InputError(Problem(Source("--series"), problem.message) for problem in reader.findings.errors)
    return opened(recipes[0].having(file=str(path), sources={}))


def _is_file(text: str) -> bool:
    try:
        return Path(text).is_file()
    except (OSError, ValueError):
        return False
