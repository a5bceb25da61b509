"""What the readers of time bands and of time series have in common."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, field

from ecs_core.case.fields import Spec
from ecs_core.case.problems import Source
from ecs_core.case.series import NAMED_SERIES, Series
from ecs_core.case.timeline import Timeline
from ecs_core.cells.labels import Labels, SeriesLabels

DAYS_A_YEAR = Spec("Days a year", "", "How many days of the year are like this one.", high=366, aliases=("Days",))


@dataclass(frozen=True)
class Demand:
    timeline: Timeline
    series: dict[str, Series]
    stated_peak_mw: float = 0.0
    peak_source: Source = field(default_factory=Source)
    # A flawed demand had some of its numbers refused. It serves only to check the other sheets against.
    is_flawed: bool = False


def series_labels(own: Iterable[Spec]) -> SeriesLabels:
    """The named series, and the user's `own`, which inputs refer to."""
    return Labels((spec, (spec.label, spec)) for spec in (*own, *NAMED_SERIES.values()))
