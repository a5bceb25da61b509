"""The answer to a run."""

from __future__ import annotations

import os
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ecs_core._api.answers import RunAnswer, save
from ecs_core._api.frames import frames_of
from ecs_core.formulas.tables import Figure
from ecs_core.report.as_json import annual_as_json, plant_as_json
from ecs_core.sheets.writing.looks import shown_unit, with_unit
from ecs_core.workings.ledger import TOTAL_COST

if TYPE_CHECKING:
    import pandas as pd


class Result:
    """What `design`, `simulate`, `plan` or `system` found. Money is in the study's currency, for a year."""

    def __init__(self, answer: RunAnswer) -> None:
        self._answer, self._run_accounts = answer, answer.report.run
        self._accounts, self._proof = answer.report.run.shown, answer.report.run.proof

    @property
    def status(self) -> str:
        """The status is "optimal" if it is proven to within 0.01% of annual spending, and otherwise "feasible"."""
        return "optimal" if self._proof.is_optimal else "feasible"

    @property
    def objective(self) -> float:
        return float(self._proof.objective)

    @property
    def bound(self) -> float | None:
        """No plant has a better objective than this. It is None if the run stopped before anything was proven."""
        return None if self._proof.bound is None else float(self._proof.bound)

    @property
    def gap(self) -> float | None:
        """The distance from the objective to the bound, as a share of annual spending."""
        return self._proof.share

    @property
    def checks_passed(self) -> bool:
        return not self._run_accounts.failed

    @property
    def warnings(self) -> tuple[str, ...]:
        return tuple(map(str, self._run_accounts.warnings))

    @property
    def annual(self) -> dict[str, float]:
        return annual_as_json(self._answer.report)

    @property
    def plant(self) -> pd.DataFrame:
        """A row for each unit or store that is installed."""
        import pandas as pd

        return pd.DataFrame(
            plant_as_json(self._run_accounts), columns=["name", "count", "size", "size_unit", "replacements"]
        )

    @property
    def schedule(self) -> pd.DataFrame:
        """The Schedule sheet. Its columns have two levels, as its headers do."""
        import pandas as pd

        figures = [*self._accounts.workings.steps.figures, *self._accounts.schedule.figures]
        return pd.DataFrame({(figure.group, self._header(figure)): figure.value for figure in figures})

    @property
    def costs(self) -> pd.DataFrame:
        """A row for each account of the total cost. Income is negative."""
        import pandas as pd

        amount = self._run_accounts.expected.account
        rows = [(account.value, float(amount(account) * sign)) for account, sign in TOTAL_COST.items()]
        return pd.DataFrame(rows, columns=["account", "cost"])

    @property
    def tables(self) -> dict[str, pd.DataFrame]:
        """The tables of the sheets that only some kinds of run have, such as Business case, each under its title."""
        frames = (frames_of(page, self._answer.currency) for page in self._answer.report.pages)
        return {title: frame for of_page in frames for title, frame in of_page.items()}

    def to_dict(self) -> dict[str, Any]:
        """What `--json` prints."""
        return self._answer.as_json()

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the result workbook. It appears whole or not at all.

        Raises InputError if the file is there, unless it is empty or an untouched result that this run did not read.
        """
        save(self._answer, Path(path))

    def __repr__(self) -> str:
        return f"<Result {self.status}, total cost {self.annual['total_cost']:,.0f}>"

    def _header(self, figure: Figure) -> str:
        return with_unit(figure.label, shown_unit(figure.unit, self._answer.currency))
