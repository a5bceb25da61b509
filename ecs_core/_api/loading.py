"""Reading a study."""

from __future__ import annotations

import os
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from ecs_core.case.case import Case
from ecs_core.sheets.grid import Book
from ecs_core.sheets.reading.files import read_workbook
from ecs_core.sheets.reading.series.requests import series_file
from ecs_core.sheets.reading.study import Study, read_study
from ecs_core.sheets.templates import example_book

Files = str | os.PathLike[str] | Sequence[str | os.PathLike[str]]


@dataclass(frozen=True)
class Loaded:
    """A workbook with no errors, the case that it describes, and its file if it has one."""

    study: Study
    case: Case
    path: Path | None = None

    @classmethod
    def of(cls, study: Study, path: Path | None = None) -> Loaded:
        return cls(study, study.checked_case(), path)


class LoadedCase:
    """A study that has been read and checked. Programs know it as `ecs_core.Case`, and get one from `load`."""

    def __init__(self, study: Study, path: Path | None = None) -> None:
        self._loaded = Loaded.of(study, path)

    @property
    def _case(self) -> Case:
        return self._loaded.case

    @property
    def scenario(self) -> str | None:
        """The scenario that has been applied."""
        return self._case.scenario

    @property
    def scenarios(self) -> tuple[str, ...]:
        """The names of all the workbook's scenarios."""
        return self._loaded.study.scenarios

    @property
    def warnings(self) -> tuple[str, ...]:
        return tuple(map(str, self._case.warnings))

    def __repr__(self) -> str:
        return f"<Case {self._case.settings.study!r}, scenario {self.scenario!r}>"


def load(path: str | os.PathLike[str], *, scenario: str | None = None, series: Files = ()) -> LoadedCase:
    """Read a workbook, or raise InputError with every problem. `series` takes one or more values of `--series`."""
    return LoadedCase(study_of(read_workbook(Path(path)), scenario, series), Path(path))


def load_example(name: str, *, scenario: str | None = None, series: Files = ()) -> LoadedCase:
    return LoadedCase(study_of(example_book(name), scenario, series))


def study_of(book: Book, scenario: str | None, series: Files) -> Study:
    requests = [series] if isinstance(series, str | os.PathLike) else series
    return read_study(book, scenario, [series_file(request) for request in requests])
