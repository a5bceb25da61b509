"""The years in which a plan connects its clusters, and checks of the rules on them."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from ecs_core.accounts.accounts import Accounts
from ecs_core.accounts.checks import Check
from ecs_core.case.case import named
from ecs_core.formulas import functions as fn
from ecs_core.formulas.tables import Table
from ecs_core.formulas.terms import Term, add_up, gather


@dataclass(frozen=True)
class OrderSearch:
    """How the order was found. `most_to_gain` estimates how much better another order's objective might be."""

    # These are the names of the clusters whose years were left for Plan to choose.
    chosen: Sequence[str]
    orders_planned: int
    most_to_gain: float | None


class ConnectionYears(Table):
    def __init__(self, years: Sequence[Accounts], search: OrderSearch | None) -> None:
        self._years, self._case = years, years[0].workings.case
        self._clusters = clusters = self._case.clusters
        note = "Year of connection counts the years in which Workings gives a cluster no heat."
        super().__init__("When each cluster connects", len(clusters), note)
        self.label("Cluster", [cluster.name for cluster in clusters])
        self._chosen = search.chosen if search else ()
        self.label("Year is", ["chosen by Plan" if each.name in self._chosen else "as typed" for each in clusters])
        waits = self.formula("Years without heat", "count", gather(map(self._years_without, range(len(clusters)))))
        first = years[0].workings.settings.cell("first_year")
        span = years[0].workings.settings.cell("plan_years")
        self._waits = waits
        self.year = self.formula("Year of connection", "", fn.words_unless(span > waits, first + waits, "never"))
        self.input(
            "Month",
            "",
            np.array([float(each.month) for each in clusters]),
            [each.source("month") if each.is_set("month") else "default" for each in clusters],
        )

    def _years_without(self, row: int) -> Term:
        # The first row of a year's table is for what is connected from the start.
        return add_up(year.workings.network.share_of_hours[row + 1].equals(0).as_number() for year in self._years)

    def checks(self, years: Term) -> Iterator[Check]:
        """Check the order and the cap on connections. `years` is the column of the plan's years."""
        for row, cluster in enumerate(self._clusters):
            for earlier in filter(None, (named(self._clusters, name) for name in cluster.earlier)):
                too_early_years = self._waits[self._clusters.index(earlier)] - self._waits[row]
                yield Check(f"{cluster.name}: not before {earlier.name}", too_early_years)
        first = self._case.settings.first_year
        for number, year in enumerate(self._years):
            if (most := year.workings.cap("connections_cap")) is not None:
                # A cluster that was connected before the plan has no years without heat either.
                rows = [row for row, cluster in enumerate(self._clusters) if cluster.when >= first]
                joining = add_up(self._waits[row].equals(years[number] - years[0]).as_number() for row in rows)
                yield Check(f"Year {first + number}: most connections", joining - most)
