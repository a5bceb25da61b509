"""What a plan buys in each year, worked out from the plant that stands in each year."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Literal

import numpy as np

from ecs_core.accounts.accounts import Accounts
from ecs_core.accounts.checks import Check
from ecs_core.case.plant import Asset
from ecs_core.formulas import functions as fn
from ecs_core.formulas.tables import Table
from ecs_core.formulas.terms import ZERO, Term, add_up, gather
from ecs_core.preprocess.installed import by_hand, life_in_years
from ecs_core.workings.fleet import Item
from ecs_core.workings.vintages import bought_in, every_item, fleets_of

# A smaller change of capacity, in MW or MWh, is rounding error.
_LEAST_CHANGE = 1e-4
_Quantity = Literal["count", "capacity", "capital"]
_QUANTITIES: tuple[_Quantity, ...] = ("count", "capacity", "capital")


@dataclass(frozen=True)
class _Change:
    year: int
    item: Item[Asset]
    count: Term
    capacity: Term
    capital: Term
    unit: str


class Investments(Table):
    """A row for each purchase. Anything that vanished or grew unbought would have a row too, and fail a check."""

    def __init__(self, years: Sequence[Accounts]) -> None:
        self._years, self._case = years, years[0].workings.case
        self.changes = changes = sorted(self._changes(), key=lambda change: change.year)
        note = "Renewals of what has retired are here too. Year by year has what is spent on the network and housing."
        super().__init__("What to build, and when", len(changes), note)
        self.label("Item", [change.item.name for change in changes])
        self.year = self.label(
            "Year", np.array([self._case.settings.first_year + each.year for each in changes], float)
        )
        self.count = self.calc("Count", "count", gather(change.count for change in changes))
        self.capacity = self.calc("Capacity", "MW, or MWh", gather(change.capacity for change in changes))
        self.label("In", [change.unit for change in changes])
        self.capital = self.calc("Capital cost", "¤", gather(change.capital for change in changes))

    def _changes(self) -> Iterator[_Change]:
        for kind, fleets in enumerate(fleets_of([year.workings for year in self._years])):
            for item in every_item(fleets):
                life, fleet = life_in_years(item.record, self._case), fleets[0]
                for year in range(len(fleets)):
                    count, capacity, capital = (
                        bought_in(year, life, partial(self._standing, kind, item, what), add_up) for what in _QUANTITIES
                    )
                    if abs(count.value) > 0.5 or abs(capacity.value) > _LEAST_CHANGE:
                        yield _Change(year, item, count, capacity, capital, fleet.size_unit)

    def _standing(self, kind: int, item: Item[Asset], what: _Quantity, year: int) -> Term:
        """The count, capacity or capital cost in a year, without what was there before the plan."""
        holdings = self._years[year].holdings[kind]
        fleet, twin = holdings.fleet, holdings.fleet.twin(item)
        if twin is None or twin.most == twin.kept:
            return ZERO
        row, kept = twin.row, fleet.kept.given(twin.row)
        if what == "count":
            return holdings.count[row] - kept
        if what == "capacity":
            return holdings.capacity[row] - kept * fleet.rating.given(row)
        return holdings.capital[row] - (holdings.paid[row] if kept else ZERO)

    def checks(self) -> Iterator[Check]:
        if self.changes:
            yield Check("Nothing is removed before its life ends", -self.count)
            yield Check(
                "A size changes only when it is bought", self.count.equals(0).as_number() * fn.absolute(self.capacity)
            )
        if not self._case.settings.hand_plan:
            return
        first = self._case.settings.first_year
        for record in (*self._case.units, *self._case.stores):
            for year in dict.fromkeys(each.year for each in by_hand(self._case, record)):
                ordered = sum(each.count for each in by_hand(self._case, record) if each.year == year)
                rows = [
                    row
                    for row, change in enumerate(self.changes)
                    if change.item.record.name == record.name and first + change.year == year
                ]
                bought = add_up(self.count[row] for row in rows)
                yield Check(f"{record.name}, year {year}: as in the plan by hand", fn.absolute(bought - ordered))
