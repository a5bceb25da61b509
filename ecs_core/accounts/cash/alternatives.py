"""The base cases with which a run is compared."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

from ecs_core.accounts.accounts import Accounts
from ecs_core.accounts.cash.assets import Owned, as_it_grows, plant_owned
from ecs_core.accounts.cash.span import Span
from ecs_core.accounts.cash.supply import SupplyYear, of_own_supply, of_plant
from ecs_core.case.settings import BaseCase
from ecs_core.formulas.functions import ratio
from ecs_core.formulas.terms import ONE, Term


@dataclass(frozen=True)
class Alternative:
    kind: BaseCase
    periods: Sequence[SupplyYear]
    # The chosen alternative is the base case. The others are only shown beside it.
    is_chosen: bool

    def capital_share(self, future: int, span: Span) -> Term:
        """Its capital in one future over that in the expected year. Own plant is sized for each future's own peak."""
        if self.kind is BaseCase.INSTALLED:
            return ONE
        capital = [each.workings.own_supplies[self.kind].capital for each in self.periods]
        return ratio(capital[future], span.expectation.of(capital)) if any(capital) else ONE

    def owned(self, span: Span) -> list[Owned]:
        if self.kind is BaseCase.INSTALLED:
            return list(plant_owned([each.plant for each in self.periods if each.plant], span))
        own = [each.workings.own_supplies[self.kind] for each in self.periods]
        return list(as_it_grows(self.kind.value, [each.capital for each in own], own[0].life_years, span))


class Alternatives(list[Alternative]):
    @property
    def chosen(self) -> Alternative | None:
        return next((each for each in self if each.is_chosen), None)


def alternatives_of(periods: Sequence[Accounts], installed: Sequence[Accounts]) -> Alternatives:
    """The base cases, the chosen one first. `installed` has the accounts of the installed plant, if it was run."""
    workings = periods[0].workings
    if workings.kind.is_city:
        # A city makes its own power, so power from the grid is no yardstick.
        return Alternatives()
    chosen = workings.case.settings.base_case
    if chosen is BaseCase.INSTALLED and not workings.kind.chooses_plant:
        # A simulation is of the installed plant itself.
        chosen = BaseCase.OWN_BOILERS
    # Total cost has a charge for kept plant, so the base case has one too. Plant that is replaced has been paid for.
    is_kept = any(item.paid for each in periods[0].holdings for item in each.fleet.items)
    supplies = {BaseCase.INSTALLED: [of_plant(BaseCase.INSTALLED.value, each, is_kept) for each in installed]}
    for kind in workings.own_supplies:
        supplies[kind] = [of_own_supply(each.workings.own_supplies[kind], each.workings) for each in periods]
    found = [Alternative(kind, each, kind is chosen) for kind, each in supplies.items() if each]
    return Alternatives(sorted(found, key=lambda each: not each.is_chosen))
