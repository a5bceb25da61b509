"""What the readers of time bands and of time series have in common."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, field

from ecs_core.case.fields import Spec
from ecs_core.case.problems import Findings, Source
from ecs_core.case.series import NAMED_SERIES, Series
from ecs_core.case.timeline import Timeline
from ecs_core.cells.grid import Cell
from ecs_core.cells.labels import Labels, is_of_money

DAYS_A_YEAR = Spec("Days a year", "", "How many days of the year are like this one.", high=366, aliases=("Days",))

SeriesLabels = Labels[tuple[str, Spec]]


@dataclass(frozen=True)
class Demand:
    timeline: Timeline
    series: dict[str, Series]
    stated_peak_mw: float = 0.0
    peak_source: Source = field(default_factory=Source)
    # A flawed demand had some of its numbers refused. It serves only to check the other sheets against.
    is_flawed: bool = False


def report_unread(title: Cell, words: str, findings: Findings, header: str = "") -> None:
    """A series that nothing names may be kept for later, but one of money was probably meant to count."""
    if is_of_money(header or title.text):
        findings.ask(title.source, words, "To use it, type its name in the cell of the price that it gives.")
    else:
        findings.note(title.source, words)


def series_labels(own: Iterable[Spec]) -> SeriesLabels:
    """The named series, and the user's `own`, which inputs refer to."""
    return Labels((spec, (spec.label, spec)) for spec in (*own, *NAMED_SERIES.values()))
