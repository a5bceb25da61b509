"""The answer to a study or a batch, as programs see it."""

from __future__ import annotations

import os
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ecs_core._api.answers import StudyAnswer, save
from ecs_core._api.frames import frames_of

if TYPE_CHECKING:
    import pandas as pd


class Report:
    """Tables of many runs. Get one from `study` or `batch`."""

    def __init__(self, answer: StudyAnswer) -> None:
        self._answer = answer

    @property
    def status(self) -> str:
        """The status is "complete", "incomplete" if there are `problems`, or "cancelled"."""
        return self._answer.status

    @property
    def problems(self) -> tuple[str, ...]:
        """What kept some runs from giving a result."""
        return tuple(map(str, self._answer.problems))

    @property
    def tables(self) -> dict[str, pd.DataFrame]:
        """The tables of the sheet, each under its title."""
        return frames_of(self._answer.page, self._answer.currency)

    def to_dict(self) -> dict[str, Any]:
        """What `--json` prints."""
        return self._answer.as_json()

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the workbook, by the rules of `Result.save`."""
        save(self._answer, Path(path))

    def __repr__(self) -> str:
        return f"<Report {self.status}>"
