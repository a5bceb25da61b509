"""How capital is charged, and what it is worth later. The model and every cash flow take these from here."""

from __future__ import annotations

from ecs_core.case.settings import CapitalMethod, Settings
from ecs_core.formulas.functions import choose
from ecs_core.formulas.terms import ONE, Term
from ecs_core.workings.inputs import RecordTable, SettingsTable


def annuity_factor(rate: Term, years: Term) -> Term:
    """The present value of 1 at the end of each year."""
    return (ONE - (ONE + rate) ** -years) / rate


def years_of_life(records: RecordTable, settings: SettingsTable) -> Term:
    """Each row's own life, or where that is blank the usual one."""
    own, usual = records.number("life_years"), settings.cell("equipment_life_years")
    return records.calc("Years", "year", choose(own > 0, own, usual)) if own else usual


def charge_factor(settings: Settings, table: SettingsTable, years: Term) -> Term:
    """The share of a capital cost that is charged each year: 1/n, or the annuity r / (1 - (1 + r)^-n)."""
    if settings.capital_method is CapitalMethod.ANNUITY and (rate := table.number("discount_rate")):
        return ONE / annuity_factor(rate, years)
    return ONE / years


def charges_whole_replacements(settings: Settings) -> bool:
    """Whether replacements are charged as whole units, as they are by the ETI's straight-line method.

    Under an annuity, each hour beyond Lifespan / Life costs capital / Lifespan instead.
    """
    return settings.capital_method is CapitalMethod.STRAIGHT_LINE


def residual_share(settings: Settings, rate: Term, share_left: Term, life_years: Term) -> Term:
    """What an item with a share of its life left is worth, as a share of a new one: its remaining charges.

    With that value, an item's purchases less its residual value have the same present value as its yearly charges.
    """
    if settings.capital_method is CapitalMethod.STRAIGHT_LINE:
        return share_left
    remaining = (ONE - (ONE + rate) ** -(share_left * life_years)) / (ONE - (ONE + rate) ** -life_years)
    return choose(rate.equals(0), share_left, remaining)
