"""Reading a study."""

from __future__ import annotations

import os
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from ecs_core.case.case import Case
from ecs_core.cells.files import read_workbook
from ecs_core.importer.files import SeriesFile
from ecs_core.sheets.reading.series_requests import series_file
from ecs_core.sheets.reading.study import Study, read_study
from ecs_core.sheets.templates import example_book

Files = str | os.PathLike[str] | Sequence[str | os.PathLike[str]]


@dataclass(frozen=True)
class Loaded:
    """A workbook with no errors, the case that it describes, and the files that were read for it."""

    study: Study
    case: Case
    files: tuple[Path, ...] = ()

    @classmethod
    def of(cls, study: Study, path: Path | None = None, series: Sequence[SeriesFile] = ()) -> Loaded:
        files = [*([path] if path else []), *(Path(each.recipe.file) for each in series)]
        # A program may change its working folder before it saves.
        return cls(study, study.checked_case(), tuple(file.absolute() for file in files))


class LoadedCase:
    """A study that has been read and checked. Programs know it as `ecs_core.Case`, and get one from `load`."""

    def __init__(self, study: Study, path: Path | None = None, series: Sequence[SeriesFile] = ()) -> None:
        self._loaded = Loaded.of(study, path, series)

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
    book, files = read_workbook(Path(path)), series_files(series)
    return LoadedCase(read_study(book, scenario, files), Path(path), files)


def load_example(name: str, *, scenario: str | None = None, series: Files = ()) -> LoadedCase:
    book, files = example_book(name), series_files(series)
    return LoadedCase(read_study(book, scenario, files), None, files)


def series_files(series: Files) -> list[SeriesFile]:
    return [series_file(request) for request in ([series] if isinstance(series, str | os.PathLike) else series)]
