"""The tables that studies have in common."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

import numpy as np

from ecs_core.formulas.pages import ChartKind, Page, Picture
from ecs_core.formulas.tables import Figure, Table
from ecs_core.report import headlines
from ecs_core.report.key_figures import KeyFigures
from ecs_core.studies.runs import Finished

NAME = "Study"
# A smaller amount is rounding error, and has no place in a chart.
_LEAST_DRAWN = 1e-6


def study_page(what: str, tables: list[Table], pictures: list[Picture], *notes: str) -> Page:
    key = "Purple cells come from the runs."
    return Page(NAME, f"{what} {key}", tables, pictures, list(notes))


class Side(Table):
    """Runs side by side, a row each."""

    def __init__(self, title: str, heading: str, runs: Mapping[str, KeyFigures]) -> None:
        super().__init__(title, len(runs))
        self._runs = list(runs.values())
        self.names = self.label(heading, list(runs))
        self.columns: dict[str, Figure] = {}

    def add_figures(self, *labels: str) -> None:
        """Add a column for the cost, and one for each of `labels` or, with none, for every figure of the runs."""
        known = {label: unit for run in self._runs for label, (unit, _) in run.figures.items()}
        for label in dict.fromkeys([*list(known)[:1], *(labels or known)]):
            values = [_figure_of(run, label) for run in self._runs]
            self.columns[label] = self.decision(label, known.get(label, ""), np.array(values, dtype=float))

    @property
    def cost(self) -> Figure:
        return next(iter(self.columns.values()))

    def add_plant(self) -> None:
        self.decision("Gap", "share", np.array([np.nan if run.gap is None else run.gap for run in self._runs]))
        self.label("Plant", [run.plant_in_words for run in self._runs])


def _figure_of(run: KeyFigures, label: str) -> float:
    if label in run.figures:
        return run[label]
    # A run that keeps no plant still has all its cost to pay.
    return run.cost if label == headlines.STILL_TO_PAY.label else np.nan


def plant_picture(runs: Mapping[str, KeyFigures]) -> Picture:
    """A chart of each run's capacity by type of unit. Stores are in MWh, and so are left out."""
    sizes = [{each.name: each.capacity for each in run.plant if each.unit == "MW"} for run in runs.values()]
    return _stacked("Plant", "MW", list(runs), sizes)


def fuel_picture(runs: Mapping[str, KeyFigures]) -> Picture:
    return _stacked(
        "Fuel mix",
        "MWh/year",
        list(runs),
        [run.fuels_mwh | {"Power bought": run.imported_mwh} for run in runs.values()],
    )


def _stacked(title: str, unit: str, names: list[str], amounts: Sequence[Mapping[str, float]]) -> Picture:
    table = Table(title, len(names))
    table.label("Run", names)
    for label in dict.fromkeys(label for each in amounts for label, amount in each.items() if amount > _LEAST_DRAWN):
        table.decision(label, unit, np.array([each.get(label, 0.0) for each in amounts]))
    return Picture(ChartKind.STACKED_COLUMNS, table, unit)


def record_table(record: Sequence[Finished]) -> Table:
    table = Table("Every run", len(record))
    table.label("Run", [each.name for each in record])
    found = [each.key_figures for each in record]
    table.decision("Cost", "¤", np.array([each.cost if each else np.nan for each in found]))
    table.decision("Gap", "share", np.array([each.gap if each and each.gap is not None else np.nan for each in found]))
    table.label("Outcome", [each.key_figures.verdict if each.key_figures else each.failure for each in record])
    return table
