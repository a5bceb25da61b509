"""What is said of a design for several futures, and its sheet Each future."""

from __future__ import annotations

from functools import cached_property
from typing import Any

import numpy as np

from ecs_core.accounts.bought import plant_in_words
from ecs_core.accounts.cash.returns import number_in
from ecs_core.accounts.each_future import Futures
from ecs_core.accounts.run_accounts import RunAccounts
from ecs_core.case.changes import changes_in_words
from ecs_core.formulas.pages import ChartKind, Page, picture
from ecs_core.report.run_report import RunReport
from ecs_core.report.sections import Column, Comparison, Listed


class FuturesReport(RunReport):
    after_own_page = "In the expected year:"

    def __init__(self, run: RunAccounts, futures: Futures) -> None:
        super().__init__(run)
        self._futures, self._names = futures, list(run.expectation.names.value)
        self._likeliest = self._names[run.periods.index(run.shown)]

    @cached_property
    def pages(self) -> list[Page]:
        pictures = [
            picture(ChartKind.COLUMNS, label, unit, self.run.expectation.names, {label: column})
            for label, unit, column in (
                ("Total cost", "¤/year", self._futures.cost),
                ("CO2", "t/year", self._futures.co2),
            )
        ]
        purpose = "One plant, with its own schedule in each future."
        return [
            Page("Each future", purpose, self._futures.tables, pictures, self._notes_on_the_gain(), 2),
            *super().pages,
        ]

    def as_json(self) -> dict[str, Any]:
        futures = self._futures
        columns = {"probability": self.run.expectation.weight, "total_cost": futures.cost, "co2_t": futures.co2}
        own = {
            "each": [
                {"name": name, **{key: float(column[row]) for key, column in columns.items()}}
                for row, name in enumerate(self._names)
            ],
            "likeliest": self._likeliest,
            "gain": number_in(futures.gain),
            "likeliest_plant_fails_in": list(futures.deterministic.enlarged_for),
        }
        return {"futures": own, **super().as_json()}

    def task_in_words(self) -> str:
        return f"One design for {self.settings.objective.lower()} over {len(self._names)} futures"

    def basis(self) -> list[str]:
        futures = self.run.shown.workings.case.futures
        sentences = [
            "Each figure is the expected value over the futures. The charts, and the prices below, are of the "
            f'likeliest, "{self._likeliest}".',
            *(f'In "{future.name}", {changes_in_words(future.changes)}.' for future in futures if future.changes),
        ]
        if weight := self.settings.worst_weight:
            sentences.append(
                f"In the choice of plant, the worst {self.settings.worst_share:.0%} of futures count for {weight:.0%}."
            )
        return sentences

    def sections(self) -> list[Listed | Comparison]:
        run, rows = self.run, range(len(self._names))
        columns: list[Column] = [
            ("Probability", "%", [run.expectation.weight[row] for row in rows]),
            ("Total cost", "¤/year", [each.totals.total_cost for each in run.periods]),
            ("Cost of heat", "¤/MWh", [each.totals.heat_cost for each in run.periods]),
            ("CO2", "t/year", [each.totals.co2 for each in run.periods]),
        ]
        if run.business_case:
            columns += [(npvs.label, npvs.unit, [npvs[row] for row in rows]) for npvs in run.business_case.future_npvs]
        if np.any(self._futures.gain.value):
            gain = Listed("What it gains to design for them all", [self._futures.gain])
            return [*super().sections(), Comparison("Each future", self._names, columns), gain]
        no_gain = "Designing for all the futures gains nothing over the likeliest alone."
        return [*super().sections(), Comparison("Each future", self._names, columns, [no_gain])]

    def _notes_on_the_gain(self) -> list[str]:
        futures, opening = self._futures, f'The likeliest future is "{self._likeliest}".'
        if futures.deterministic.enlarged_for:
            unserved = ", ".join(futures.deterministic.enlarged_for)
            opening += (
                f" The plant that is best for it alone cannot serve {unserved}, so the gain is over that plant with "
                "the additions that cost least over all the futures."
            )
        if not futures.deterministic.solutions:
            return [f"{opening} Its own best plant was not found to serve the other futures."]
        if futures.deterministic.is_the_same_plant:
            return [f"{opening} No better plant than that one was found."]
        too_long = (
            "That plant's figures come from runs of their own, whose schedules are too long for this workbook. To see "
            "it in full, choose the likeliest future as the Scenario and design again."
        )
        return [
            f"{opening} The gain is over: {plant_in_words(futures.deterministic_purchases)}.",
            *[too_long] * (not futures.deterministic_periods),
        ]
