"""The charge on each month's highest import of power."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ecs_core.case.case import Case
from ecs_core.case.measures import HOURS_A_DAY, HOURS_A_YEAR
from ecs_core.case.timeline import Flags, Timeline
from ecs_core.formulas.functions import highest, sum_product
from ecs_core.formulas.tables import Table
from ecs_core.formulas.terms import ZERO, Term, gather
from ecs_core.workings.steps import Steps

_MONTHS = range(1, 13)
_NAMES = ("Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec")


@dataclass(frozen=True)
class _Period:
    name: str
    steps: Flags
    months_a_year: float


class MonthlyPeaks(Table):
    """A row for each month, or for each season where the months are not known. Without the charge, it has none."""

    def __init__(self, case: Case, steps: Steps) -> None:
        price = steps.setting("monthly_peak_charge")
        periods = _periods(case.timeline) if price else []
        super().__init__("Monthly peak import charge", len(periods))
        self.holds: list[Term] = []
        self.charge: Term = ZERO
        if not periods:
            return
        self.names = self.label("Month", [period.name for period in periods])
        sources = case.timeline.sources[:1]
        if case.timeline.dates is None:
            self.holds = [steps.input(f"In {each.name}", "", 1.0 * each.steps, sources) for each in periods]
        else:
            month = steps.input("Month", "", 1.0 * case.timeline.month, sources)
            self.holds = [month.equals(float(month.value[each.steps][0])).as_number() for each in periods]
        count = self.input("Months a year", "", np.array([each.months_a_year for each in periods]), sources)
        means = (
            steps.annual(price * holds) / steps.annual(holds) if price.is_column else price for holds in self.holds
        )
        self.charge = self.formula("Charge", "¤/MW/year", self.formula("Price", "¤/MW/month", gather(means)) * count)

    def cost(self, whose: str, imported_mw: Term) -> Term:
        """Adds a column for these imports, and returns their charge a year."""
        if not self.holds:
            return ZERO
        peaks = self.calc(
            f"Highest import of {whose}", "MW", gather(highest(imported_mw * each) for each in self.holds)
        )
        return sum_product(self.charge, peaks)


def _periods(timeline: Timeline) -> list[_Period]:
    """A timeline that stands for more days than it has pays for as many more months."""
    hours = timeline.hours_a_year
    if timeline.dates is not None:
        own = {month: timeline.month == month for month in _MONTHS}
        weights = {month: hours[steps].sum() for month, steps in own.items()}
        is_year = timeline.cycles[0].occurrences < 1.001
    elif timeline.calendar is not None:
        month_of = timeline.calendar.dates.astype("datetime64[M]").astype(np.int64) % 12 + 1
        own = {month: np.isin(timeline.cycle, timeline.calendar.cycle[month_of == month]) for month in _MONTHS}
        weights = {month: HOURS_A_YEAR * (month_of == month).mean() for month in _MONTHS}
        is_year = len(month_of) >= HOURS_A_YEAR // HOURS_A_DAY
    elif all(cycle.months for cycle in timeline.cycles):
        own = {m: np.array([m in (cycle.months or ()) for cycle in timeline.cycles])[timeline.cycle] for m in _MONTHS}
        weights, is_year = {}, True
    else:
        season = np.array([cycle.season or cycle.name for cycle in timeline.cycles])[timeline.cycle]
        shares = {name: hours[season == name].sum() / HOURS_A_YEAR for name in dict.fromkeys(season.tolist())}
        return [_Period(name, season == name, len(_MONTHS) * share) for name, share in shares.items()]
    return [
        _Period(_NAMES[month - 1], steps, 1.0 if is_year else len(_MONTHS) * weights[month] / HOURS_A_YEAR)
        for month, steps in own.items()
        if steps.any()
    ]
