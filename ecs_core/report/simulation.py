"""What is said of a simulation, and the sheet Replay of one that has a measured schedule."""

from __future__ import annotations

from functools import cached_property
from typing import Any

from ecs_core.accounts.cash.returns import number_in
from ecs_core.accounts.replay import Replay
from ecs_core.accounts.run_accounts import RunAccounts
from ecs_core.formulas.pages import ChartKind, Page, picture
from ecs_core.report import headlines
from ecs_core.report.headlines import Line
from ecs_core.report.run_report import RunReport
from ecs_core.report.sections import Comparison, Listed

_NOTES = (
    "Metered is the model's figure, corrected by each meter that is given. The error is the model less the meters. The "
    "saving is the same operation less the best, both by the model, so the model's error plays no part in it.",
    "The best operation knows every price and demand beforehand, and no operator could gain all of the saving.",
    "A store moves heat between steps, so one step may show a loss that another makes good.",
)


class SimulationReport(RunReport):
    def task_in_words(self) -> str:
        return "The installed plant"

    def opening(self) -> str:
        return "Run at its best, the plant makes heat with"

    def investment(self) -> Line:
        return self.line(headlines.CAPITAL_COST)


class ReplayReport(SimulationReport):
    own_page_leads, after_own_page = True, "At its best:"

    def __init__(self, run: RunAccounts, replay: Replay) -> None:
        super().__init__(run)
        self._replay = replay

    @cached_property
    def pages(self) -> list[Page]:
        pictures = [
            picture(ChartKind.COLUMNS, table.title, "¤/year", table.figures[0], {"Saving": table.figures[-1]})
            for table in self._replay.savings
        ]
        purpose = "What the plant really did, against the best that it could have done."
        notes = [*(each.message for each in self._replay.warnings), *_NOTES]
        return [Page("Replay", purpose, self._replay.tables, pictures, notes, 2), *super().pages]

    def as_json(self) -> dict[str, Any]:
        replay = self._replay
        figures = {
            "metered_cost": replay.metered_cost,
            "replayed_cost": replay.measured.totals.total_cost,
            "best_cost": self.run.shown.totals.total_cost,
            "error": replay.error,
            "saving": replay.saving,
            "co2_saving_t": replay.co2_saving,
            "heat_short_mwh": replay.short,
            "heat_over_mwh": replay.over,
        }
        own = {**{key: number_in(figure) for key, figure in figures.items()}, "broken_rules": replay.broken_rules}
        return {"replay": own, **super().as_json()}

    def sections(self) -> list[Listed | Comparison]:
        title = "The measured schedule, against the best one that this page shows"
        return [*super().sections(), Listed(title, [self._replay.saving, self._replay.error])]
