"""The answer to a run."""

from __future__ import annotations

import datetime
import os
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Any

import ecs_core
from ecs_core._api.frames import frames_of
from ecs_core._api.loading import Case
from ecs_core.accounts.books import Books
from ecs_core.accounts.periods import heat_shares
from ecs_core.accounts.short_cut import ShortCut
from ecs_core.case.problems import EcsError, InputError, Problem, Source
from ecs_core.case.settings import CarbonMethod
from ecs_core.figures.tables import Figure
from ecs_core.sheets.writing.description import Sheet
from ecs_core.sheets.writing.looks import shown_unit, with_unit
from ecs_core.sheets.writing.results import RunRecord
from ecs_core.sheets.writing.saving import save_whole, why_not_written
from ecs_core.sheets.writing.watch import fingerprint
from ecs_core.sheets.writing.workbook import left_behind, result_workbook
from ecs_core.sheets.writing.xlsx import workbook_bytes
from ecs_core.workings.ledger import TOTAL_COST

if TYPE_CHECKING:
    import pandas as pd


class Result:
    """Money is in the study's currency, for a year. Get one from `design` or `simulate`."""

    def __init__(self, case: Case, books: Books) -> None:
        self._case, self._books, self._accounts, self._proof = case, books, books.last, books.proof
        self._short_cut: ShortCut | None = None
        self._finished = datetime.datetime.now().strftime("%Y-%m-%d %H:%M")

    @property
    def status(self) -> str:
        """ "optimal" when proven to within 0.01% of annual spending, and otherwise "feasible"."""
        return "optimal" if self._proof.is_optimal else "feasible"

    @property
    def objective(self) -> float:
        return float(self._proof.objective)

    @property
    def bound(self) -> float | None:
        """No plant has a better objective than this. None if the run was stopped before anything was proven."""
        return None if self._proof.bound is None else float(self._proof.bound)

    @property
    def gap(self) -> float | None:
        """The distance from the objective to the bound, as a share of annual spending."""
        return self._proof.share

    @property
    def checks_passed(self) -> bool:
        return not self._books.failed

    @property
    def warnings(self) -> tuple[str, ...]:
        return tuple(map(str, self._books.warnings))

    @property
    def annual(self) -> dict[str, float]:
        totals = self._accounts.totals
        figures = {
            "total_cost": totals.total_cost,
            "capital_cost": totals.capital_cost,
            "operating_cost": totals.operating_cost,
            "fuel_mwh": totals.fuel,
            "heat_mwh": totals.heat,
            "power_mwh": totals.power,
            "net_export_mwh": totals.net_export,
            "co2_t": totals.co2,
            "local_co2_t": totals.co2_by_method[CarbonMethod.LOCAL],
            "investment": totals.first_investment,
            "unserved_mwh": totals.unserved,
            "heat_co2_g_a_kwh": self._books.system.heat_co2 if self._books.system else totals.heat_co2,
        }
        return {key: float(figure) for key, figure in figures.items()}

    @property
    def plant(self) -> pd.DataFrame:
        """A row for each unit or store that is installed."""
        import pandas as pd

        return pd.DataFrame(self._plant(), columns=["name", "count", "size", "size_unit", "replacements"])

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

        amounts = self._accounts.totals.accounts
        rows = [(account.value, float(amounts[account] * sign)) for account, sign in TOTAL_COST.items()]
        return pd.DataFrame(rows, columns=["account", "cost"])

    @property
    def tables(self) -> dict[str, pd.DataFrame]:
        """Those of the sheet after Summary, by title."""
        return frames_of(self._books.page, self._case._study.currency)

    def to_dict(self) -> dict[str, Any]:
        """What `--json` prints."""
        return {
            "status": self.status,
            "objective": self.objective,
            "bound": self.bound,
            "gap": self.gap,
            "seconds": self._proof.solution.seconds,
            "checks_passed": self.checks_passed,
            "plant": self._plant(),
            "annual": self.annual,
            "warnings": [warning.as_dict() for warning in self._books.warnings],
            **self._books.extras,
            **({"short_cut": self._short_cut.as_dict()} if self._short_cut else {}),
        }

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the result workbook. It appears whole or not at all."""
        save_result(Path(path), self._case._path, self._workbook)

    def __repr__(self) -> str:
        return f"<Result {self.status}, total cost {self.annual['total_cost']:,.0f}>"

    def _header(self, figure: Figure) -> str:
        return with_unit(figure.label, shown_unit(figure.unit, self._case._study.currency))

    def _plant(self) -> list[dict[str, Any]]:
        accounts, shares = self._accounts, heat_shares(self._accounts)
        return [
            {
                "name": item.name,
                "count": round(float(holdings.count[item.row])),
                "size": float(holdings.size_of_one(item)),
                "size_unit": holdings.fleet.size_unit,
                "replacements": round(float(accounts.unit_years.replacements[item.row]))
                if holdings is accounts.units
                else 0,
                "heat_share": float(shares.get(item.row, 0.0)) if holdings is accounts.units else 0.0,
                "seasonal_cop": float(accounts.unit_years.seasonal_cop[item.row]) or None
                if holdings is accounts.units
                else None,
            }
            for holdings in accounts.holdings
            for item in holdings.installed
        ]

    def _short_cut_in_words(self) -> list[str]:
        return self._short_cut.in_words(self._case._case.settings.currency) if self._short_cut else []

    def _record(self, carried_over: bool) -> RunRecord:
        book, case = self._case._study.book, self._case._case
        inputs = fingerprint(book.grids, case.scenario, *(series.values.tobytes() for series in case.series.values()))
        left = left_behind(book) if carried_over else ()
        return RunRecord(ecs_core.__version__, self._finished, inputs, left, self._short_cut_in_words())

    def _sheets(self) -> list[Sheet]:
        return result_workbook(self._case._study, self._books, self._record(carried_over=True))

    def _workbook(self) -> bytes:
        return workbook_bytes(self._sheets())


def check_output(path: Path, input_path: Path | None) -> None:
    if input_path and path.exists() and input_path.exists() and path.samefile(input_path):
        raise InputError([Problem(Source(path.name), "Results never overwrite their inputs. Choose another name.")])
    if path.suffix.lower() != ".xlsx":
        raise InputError([Problem(Source(path.name), "The name of a result workbook must end in .xlsx.")])


def save_result(path: Path, input_path: Path | None, content: Callable[[], bytes]) -> None:
    check_output(path, input_path)
    try:
        save_whole(path, content())
    except OSError as error:
        raise EcsError(why_not_written(path, error)) from error
