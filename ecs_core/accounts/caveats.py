"""What a client must be told beside the figures that decide, because it makes up much of them."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from ecs_core.accounts.run_accounts import RunAccounts
from ecs_core.case.measures import in_figures
from ecs_core.workings.ledger import Account

# A part that is less than this share of an NPV is left to the Basis.
_NOTABLE_SHARE = 0.2
_MILLION = 1e6


def caveats(run_accounts: RunAccounts) -> Iterator[str]:
    headlines = run_accounts.headlines
    if run_accounts.system:
        yield run_accounts.system.against_boilers_in_words
    elif headlines.heat_cost_alone:
        yield "The cost and CO2 of heat are after a credit for the site's own power, at the grid's price and CO2."
    if (cap_t := run_accounts.shown.workings.carbon_cap) is not None:
        missed = ", which the base case does not" if _base_co2_t(run_accounts) > round(float(cap_t)) else ""
        yield f"This plant keeps to a cap of {float(cap_t):,.0f} t of CO2 a year{missed}."
    if round(incentives := float(headlines.account(Account.INCENTIVES))):
        yield f"Incentives of {_amount(incentives)} a year are counted."
    business = run_accounts.business_case
    if business is None or not (business.owner or business.chosen):
        return
    npv, whose = (business.owner.npv, "the owner's") if business.owner else (business.npv, "the")
    parts = {"of residual value": float(business.costs.renewals.present_residual_value)}
    if business.owner:
        parts["of grants"] = float(business.owner.grants.value.sum())
        parts["of connection charges"] = float(np.sum(business.owner.connections.value))
    notable = [f"{_amount(part)} {what}" for what, part in parts.items() if part > _NOTABLE_SHARE * abs(float(npv))]
    if notable:
        yield f"As run, {whose} NPV counts {' and '.join(notable)}."


def _base_co2_t(run_accounts: RunAccounts) -> int:
    """The base case's CO2 in the year that is shown, or 0 if there is none. Above the cap, it is no choice at all."""
    chosen = next((each for each in run_accounts.alternatives if each.is_chosen), None)
    if chosen is None or run_accounts.system:
        return 0
    year = chosen.years[run_accounts.years.index(run_accounts.shown)]
    return round(float(year.weighted(year.workings.carbon)))


def _amount(money: float) -> str:
    return f"{in_figures(money / _MILLION, 3)}M" if abs(money) >= _MILLION else f"{money:,.0f}"
