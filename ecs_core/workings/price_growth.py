"""Which rate of growth each account follows."""

from __future__ import annotations

from ecs_core.formulas.terms import ONE, Term
from ecs_core.preprocess.period import Period
from ecs_core.workings import ledger
from ecs_core.workings.inputs import SettingsTable
from ecs_core.workings.ledger import Account

FUEL, POWER, OTHER, HEAT = "fuel_growth", "power_growth", "other_growth", "heat_growth"
_OF_FUEL = (Account.FUEL, Account.BOUGHT_HEAT)
_OF_POWER = (Account.IMPORTS, Account.PEAK_CHARGE, Account.EXPORTS, Account.SECOND_MARKET, Account.CUSTOMER_POWER)
# The setting that each account grows by. Capital charges do not grow.
GROWTH_OF = {
    **dict.fromkeys((*ledger.RUNNING, *ledger.INCOME), OTHER),
    **dict.fromkeys(_OF_FUEL, FUEL),
    **dict.fromkeys(_OF_POWER, POWER),
    **dict.fromkeys(ledger.SALES, HEAT),
}


class PriceIndex:
    """How far prices have grown by one year of a plan. In any other run, and in a plan's first year, they have not."""

    def __init__(self, case: Period, settings: SettingsTable) -> None:
        self._by_growth: dict[str, Term] = {}
        years = 0 if case.year is None else case.year - case.settings.first_year
        growing = [name for name in (FUEL, POWER, OTHER, HEAT) if getattr(case.settings, name)]
        if years and growing:
            elapsed = settings.input("Years since the first", "year", float(years), ["the plan"])
            for name in growing:
                label = case.settings.label(name).replace("growth", "index")
                self._by_growth[name] = settings.formula(label, "factor", (ONE + settings.cell(name)) ** elapsed)

    def __getitem__(self, account: Account) -> Term:
        return self._by_growth.get(GROWTH_OF.get(account, ""), ONE)
