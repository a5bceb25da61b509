"""The base cases with which a run is compared."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

from ecs_core.accounts.accounts import Accounts
from ecs_core.accounts.cash.assets import Owned, as_it_grows, plant_owned
from ecs_core.accounts.cash.span import Span
from ecs_core.accounts.cash.supply import SupplyYear, of_own_supply, of_plant
from ecs_core.case.measures import in_figures
from ecs_core.case.settings import BaseCase
from ecs_core.formulas.functions import ratio
from ecs_core.formulas.terms import ONE, Term

_KW_A_MW = 1000


@dataclass(frozen=True)
class Alternative:
    kind: BaseCase
    years: Sequence[SupplyYear]
    # The chosen alternative is the base case. The others are only shown beside it.
    is_chosen: bool

    @property
    def in_words(self) -> str:
        workings = self.years[0].workings
        settings = workings.case.settings
        if self.kind is BaseCase.INSTALLED:
            return "the installed plant, run at its best and renewed as it is"
        own = workings.own_supplies[self.kind]
        if own.fuel:
            fuel, capital_a_mw = workings.case.fuels[own.fuel.row].name, settings.base_capital
            what = f"a boiler in each building, burning {fuel} at {settings.base_efficiency:.0%} efficiency"
        else:
            capital_a_mw = settings.base_pump_capital
            what = f"a heat pump in each building, with a COP of {settings.base_pump_cop:g}"
        costs = [f"{in_figures(capital_a_mw / _KW_A_MW, 6)} {settings.currency}/kW"] if capital_a_mw else []
        if own.fuel and settings.base_upkeep:
            costs.append(f"{in_figures(settings.base_upkeep, 6)} {settings.currency}/MWh")
        if capital_a_mw and settings.base_maintenance_share:
            costs.append(f"{settings.base_maintenance_share * 100:g}% of its capital cost a year")
        life = f", and lasts {float(own.life_years):g} years" if capital_a_mw else ""
        return f"{what}, which costs {' and '.join(costs) or 'nothing'} to own{life}"

    def capital_share(self, future: int, span: Span) -> Term:
        """Its capital in one future over that in the expected year. Own plant is sized for each future's own peak."""
        if self.kind is BaseCase.INSTALLED:
            return ONE
        capital = [each.workings.own_supplies[self.kind].capital for each in self.years]
        return ratio(capital[future], span.expectation.of(capital)) if any(capital) else ONE

    def owned(self, span: Span) -> list[Owned]:
        if self.kind is BaseCase.INSTALLED:
            return list(plant_owned([each.plant for each in self.years if each.plant], span))
        own = [each.workings.own_supplies[self.kind] for each in self.years]
        return list(as_it_grows(self.kind.value, [each.capital for each in own], own[0].life_years, span))


def alternatives_of(years: Sequence[Accounts], installed: Sequence[Accounts]) -> list[Alternative]:
    """The base cases, the chosen one first. `installed` has the accounts of the installed plant, if it was run."""
    workings = years[0].workings
    chosen = workings.case.settings.base_case
    if chosen is BaseCase.INSTALLED and not workings.kind.chooses_plant:
        # A simulation is of the installed plant itself.
        chosen = BaseCase.OWN_BOILERS
    # Total cost has a charge for kept plant, so the base case has one too. Plant that is replaced has been paid for.
    is_kept = any(item.paid for each in years[0].holdings for item in each.fleet.items)
    supplies = {BaseCase.INSTALLED: [of_plant(BaseCase.INSTALLED.value, each, is_kept) for each in installed]}
    for kind in workings.own_supplies:
        supplies[kind] = [of_own_supply(each.workings.own_supplies[kind], each.workings) for each in years]
    found = [Alternative(kind, each, kind is chosen) for kind, each in supplies.items() if each]
    return sorted(found, key=lambda each: not each.is_chosen)
