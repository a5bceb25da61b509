"""Renewals and residual values. An item is renewed when its Life or its Lifespan ends, and both then start again.

Each year uses up 1 / T of an item, where T is the shorter of its Life and its Lifespan over its hours a year. A
renewal is paid at the end of the year in which a whole item has been used, unless that is the very end.
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ecs_core.accounts.cash.assets import Owned
from ecs_core.accounts.cash.span import Span
from ecs_core.formulas import functions as fn
from ecs_core.formulas.tables import Table
from ecs_core.formulas.terms import ONE, ZERO, Term, add_up, gather
from ecs_core.workings.finance import residual_share
from ecs_core.workings.price_growth import OTHER

_NOTE = "Capital includes housing. An installed unit's past hours are not known, so its Lifespan counts from year 0."


class Renewals:
    def __init__(self, whose: str, owned: Sequence[Owned], span: Span) -> None:
        self._owned, self._span = owned, span
        self.items = items = Table(f"{whose}: what is owned", len(owned), _NOTE)
        self.by_year = span.new_table(f"{whose}: renewals so far")
        self.investment: Term = ZERO
        self.grants: Term = ZERO
        if not owned:
            return
        items.label("Item", [each.name for each in owned])
        self._first = items.label("From year", np.array([float(each.first) for each in owned]))
        self._last = items.label("To year", np.array([float(each.last) for each in owned]))
        count = items.formula("Count", "count", gather(each.count for each in owned))
        each_one = items.formula("Capital cost of one", "¤", gather(each.capital_each for each in owned))
        self._capital = items.formula("Capital cost", "¤", count * each_one)
        paid = [each.is_paid_for for each in owned]
        is_paid = items.label("Already paid for", np.array(paid, dtype=float)) if any(paid) else ZERO
        bought = items.formula("Investment", "¤", self._capital * (ONE - is_paid))
        self.investment = fn.sum_if(self._first, span.year, bought) * span.index(OTHER)
        grant = items.calc("Grant for one", "¤", gather(each.grant_each for each in owned))
        self.grants = fn.sum_if(self._first, span.year, items.calc("Grant", "¤", count * grant))
        self._work_out_lives(is_paid)

    @property
    def tables(self) -> list[Table]:
        return [self.items, self.by_year] if self._owned else []

    @property
    def present_residual_value(self) -> Term:
        span = self._span
        if not self._owned:
            return ZERO
        return span.present_value(fn.sum_if(self._last, span.year, self._residual) * span.index(OTHER))

    def _work_out_lives(self, is_paid: Term) -> None:
        owned, items, span = self._owned, self.items, self._span
        life = items.formula("Life", "year, rounded", gather(each.life_years for each in owned))
        age = items.calc("Age", "year, rounded", gather(each.age_years for each in owned))
        at_first = at_last = life
        if any(each.lasts_years for each in owned):
            at_first = at_last = items.formula("Lasts", "year, rounded", gather(_lasts(e, e.first) for e in owned))
        if any(len(each.lasts_years) > 1 for each in owned):
            at_last = items.formula("Lasts, at the end", "year, rounded", gather(_lasts(e, e.last - 1) for e in owned))
        to_first_renewal = fn.lesser(fn.greater(life - age, ZERO), at_first)
        used_before = items.calc("Share used before", "factor", ONE - to_first_renewal / at_first) if age else ZERO
        uses = [self._use_so_far(row, at_first[row]) for row in range(len(owned))]
        used = items.formula("Lives used in these years", "factor", gather(in_all for _, in_all in uses))
        renewals = items.formula("Renewals", "count", fn.greater(fn.next_whole(used_before + used) - 1, ZERO))
        left = items.formula("Share left", "factor", fn.greater(renewals + 1 - used_before - used, ZERO))
        worth_share = items.formula(
            "Worth against a new one", "factor", residual_share(span.settings, span.rate, left, at_last)
        )
        was_bought = ONE - is_paid * renewals.equals(0).as_number()
        self._residual = items.formula("Residual value", "¤", self._capital * worth_share * was_bought)
        self._so_far = [
            self.by_year.formula(
                f"{row + 1}. {each.name}", "count", fn.lesser(fn.whole_below(used_before[row] + use), renewals[row])
            )
            for row, (each, (use, _)) in enumerate(zip(owned, uses, strict=True))
        ]

    def _use_so_far(self, row: int, lasts: Term) -> tuple[Term, Term]:
        """The lives that are used up by the end of each year, and in all."""
        owned, span = self._owned[row], self._span
        if len(owned.lasts_years) <= 1:
            years = fn.greater(span.year - self._first[row], ZERO) if owned.first else span.year
            return years / lasts, (self._last[row] - self._first[row]) / lasts
        shares = [
            ONE / each if owned.first <= year < owned.last else ZERO for year, each in enumerate(owned.lasts_years)
        ]
        used = self.by_year.formula(f"{row + 1}. {owned.name}: share used", "factor", span.in_each_year(shares))
        return fn.running_sum(used, ONE, span.year + 1), fn.total(used)

    def payments(self) -> dict[str, Term]:
        """A column for each name's renewals and its residual value, which is negative."""
        span, renewed, left = self._span, dict[str, list[Term]](), dict[str, list[Term]]()
        for row, each in enumerate(self._owned):
            renewed.setdefault(f"{each.name}: renewal", [])
            cause = "worn out" if each.lasts_years else "renewal"
            in_the_year = self._so_far[row] - fn.above(self._so_far[row])
            renewed.setdefault(f"{each.name}: {cause}", []).append(self._capital[row] * in_the_year)
            is_last = span.year.equals(self._last[row]).as_number()
            left.setdefault(f"{each.name}: residual value", []).append(-(self._residual[row] * is_last))
        return {label: add_up(parts) * span.index(OTHER) for label, parts in (renewed | left).items()}


def _lasts(owned: Owned, year: int) -> Term:
    return owned.lasts_years[min(year, len(owned.lasts_years) - 1)] if owned.lasts_years else owned.life_years
