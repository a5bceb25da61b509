"""The answer to a study or a batch."""

from __future__ import annotations

import os
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ecs_core._api.frames import frames_of, records_of
from ecs_core._api.result import save_result
from ecs_core.case.problems import Problem
from ecs_core.figures.pages import Page
from ecs_core.sheets.reading.study import Study
from ecs_core.sheets.writing.description import Sheet
from ecs_core.sheets.writing.pages import lone_sheet
from ecs_core.sheets.writing.workbook import input_workbook
from ecs_core.sheets.writing.xlsx import workbook_bytes

if TYPE_CHECKING:
    import pandas as pd


class Report:
    """Tables of many runs. Get one from `study` or `batch`."""

    def __init__(
        self,
        page: Page,
        currency: str,
        problems: Sequence[Problem],
        cancelled: bool,
        input_path: Path | None = None,
        _inputs: Study | None = None,
    ) -> None:
        self._page, self._currency, self._input_path = page, currency, input_path
        self._inputs = _inputs
        self._problems, self._cancelled = tuple(dict.fromkeys(problems)), cancelled
        page.notes += [*(["Cancelled: only the runs that had finished are here."] * cancelled), *self.problems[:20]]

    @property
    def status(self) -> str:
        """ "complete"; "incomplete" if there are `problems`; or "cancelled"."""
        return "cancelled" if self._cancelled else "incomplete" if self._problems else "complete"

    @property
    def problems(self) -> tuple[str, ...]:
        """What kept some runs from giving a result."""
        return tuple(map(str, self._problems))

    @property
    def tables(self) -> dict[str, pd.DataFrame]:
        """By title, as on the sheet."""
        return frames_of(self._page, self._currency)

    def to_dict(self) -> dict[str, Any]:
        """What `--json` prints."""
        problems = [problem.as_dict() for problem in self._problems]
        return {"status": self.status, "problems": problems, "tables": records_of(self._page, self._currency)}

    def save(self, path: str | os.PathLike[str]) -> None:
        save_result(Path(path), self._input_path, self._workbook)

    def __repr__(self) -> str:
        return f"<Report {self.status}>"

    def _sheets(self) -> list[Sheet]:
        return [lone_sheet(self._page, self._currency)]

    def _workbook(self) -> bytes:
        return workbook_bytes([*self._sheets(), *(input_workbook(self._inputs) if self._inputs else ())])
