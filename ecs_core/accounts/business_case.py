"""A design's cash flow, year by year, against the base case."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ecs_core.accounts.accounts import Accounts
from ecs_core.figures import functions as fn
from ecs_core.figures.pages import ChartKind, Page, Picture, picture
from ecs_core.figures.tables import Table
from ecs_core.figures.terms import ONE, ZERO, Term, add_up
from ecs_core.workings.inputs import live_setting, npv_rate
from ecs_core.workings.ledger import Account

NAME = "Business case"
_NO_IRR = "none exists"
_POWER_BILLS = (Account.IMPORTS, Account.PEAK_CHARGE)
_POWER_SALES = (Account.EXPORTS, Account.SECOND_MARKET, Account.CUSTOMER_POWER)
_NOTES = (
    "Against the base case: each building has its own boiler and buys its power. Heat sales are left out, because they "
    "only pass money from customers to the network.",
    "Type over the yellow rates, and these figures follow. The plant and its schedule stay as they were chosen.",
    "Plant is bought at the start, and again as its life ends. What is left of its life at the end is its residual "
    "value, on a straight line. Running costs fall at the end of each year.",
)


@dataclass(frozen=True)
class _Asset:
    name: str
    capital: Term
    life: Term
    age: Term = ZERO
    # What its units cost to replace when their running hours are spent, and how many years that takes.
    worn: Term = ZERO
    worn_after: Term = ZERO


def savings_picture(year: Term, saving: Term, so_far: Term) -> Picture:
    return picture(ChartKind.COLUMNS, "Saving", "¤", year, {"In the year": saving, "So far": so_far})


class BusinessCase:
    def __init__(self, accounts: Accounts) -> None:
        self._accounts, settings = accounts, accounts.workings.case.settings
        self.results, rates, work = Table("Against the base case"), Table("Assumptions"), Table("Workings")
        self._rate = npv_rate(rates, settings)
        self._growth = [live_setting(rates, settings, f"{what}_growth") for what in ("fuel", "power", "other")]
        self._upkeep = live_setting(rates, settings, "base_upkeep")
        self._flows = flows = Table("Cash flow", settings.project_years + 1)
        self._year = year = flows.label("Year", np.arange(settings.project_years + 1.0))
        self._last = rates.formula("Project life", "year", fn.highest(year), "To change this, design again")
        self._runs = flows.formula("Running", "count", (year > 0).as_number())
        self._index = [
            flows.formula(f"{what} price index", "factor", (ONE + growth) ** fn.greater(year - 1, ZERO))
            for what, growth in zip(("Fuel", "Power", "Other"), self._growth, strict=True)
        ]
        ours, theirs = self._our_costs(), self._base_costs()
        self._saving = saving = flows.formula("Saving", "¤", theirs - ours)
        factor = flows.formula("Discount factor", "factor", ONE / (ONE + self._rate) ** year)
        present = flows.formula("Saving, discounted", "¤", saving * factor)
        self._so_far = flows.formula("Saving so far", "¤", fn.running_sum(saving, ONE, year + 1))
        self.npv = self.results.formula("Net present value", "¤", fn.total(present))
        self.irr = self.results.formula("Internal rate of return", "%", self._irr(work))
        self.payback = self.results.formula("Payback", "year, rounded", self._payback(), "Not discounted")
        years = work.formula("Discounted years of heat", "factor", fn.sum_product(self._runs, factor))
        totals = accounts.totals
        levelised = fn.ratio(fn.sum_product(ours, factor), years * totals.heat_served)
        self.heat_cost = self.results.formula(
            "Levelised cost of heat", "¤/MWh", levelised, "With the power bill. Unlike Summary's, it is discounted"
        )
        of_base = fn.ratio(fn.sum_product(theirs, factor), years * totals.heat_demand)
        self.results.calc("The same for the base case", "¤/MWh", of_base)
        pictures = [savings_picture(year, saving, self._so_far)]
        purpose = "The cash flow of this plant, against the base case."
        self.page = Page(NAME, purpose, [self.results, rates, flows, work], pictures, list(_NOTES), leading=2)

    def as_dict(self) -> dict[str, float | None]:
        figures = {"npv": self.npv, "irr": self.irr, "payback_years": self.payback, "heat_cost": self.heat_cost}
        return {key: None if isinstance(each.value, str) else float(each) for key, each in figures.items()}

    def _our_costs(self) -> Term:
        flows, year, totals = self._flows, self._year, self._accounts.totals
        posted, (fuel_index, power_index, other_index) = totals.accounts, self._index
        outlay = posted[Account.OUTLAY] - fn.total(self._accounts.unit_years.replacement_capital)
        parts = [flows.calc("Investment", "¤", outlay * (ONE - self._runs))]
        assets = list(self._assets())
        for asset in assets:
            earlier = fn.choose(year.equals(0), ONE, self._bought(asset, year))
            renewals = asset.capital * (self._bought(asset, fn.lesser(year + 1, self._last)) - earlier)
            parts.append(flows.calc(f"{asset.name}: renewal", "¤", renewals * other_index))
            if asset.worn:
                spent = [
                    fn.greater(fn.next_whole((end - asset.worn_after) / asset.life), ZERO) for end in (year, year - 1)
                ]
                parts.append(
                    flows.calc(f"{asset.name}: worn out", "¤", asset.worn * (spent[0] - spent[1]) * other_index)
                )
        is_last = year.equals(self._last).as_number()
        for asset in assets:
            left = self._bought(asset, self._last) - (self._last + asset.age) / asset.life
            parts.append(
                flows.calc(f"{asset.name}: residual value", "¤", -(asset.capital * left * is_last * other_index))
            )
        fuel = posted[Account.FUEL] + posted[Account.BOUGHT_HEAT]
        power = add_up(posted[each] for each in _POWER_BILLS) - add_up(posted[each] for each in _POWER_SALES)
        other = totals.operating_cost - fuel - power
        for label, amount, index in (
            ("Fuel", fuel, fuel_index),
            ("Power, net", power, power_index),
            ("Other running costs", other, other_index),
        ):
            parts.append(flows.calc(label, "¤", amount * index * self._runs))
        return flows.formula("Cost of this plant", "¤", add_up(parts))

    def _bought(self, asset: _Asset, years: Term) -> Term:
        """How many lives it takes to last so many years."""
        return fn.next_whole((years + asset.age) / asset.life)

    def _assets(self) -> Iterator[_Asset]:
        accounts, workings = self._accounts, self._accounts.workings
        for holdings in accounts.holdings:
            for item in holdings.installed:
                row, life = item.row, holdings.fleet.years[item.row]
                worn, after = ZERO, ZERO
                if holdings is accounts.units and accounts.unit_years.replacements[row].value:
                    worn = accounts.unit_years.replacement_capital[row]
                    hours = holdings.count[row] * workings.units.column("life_hours")[row]
                    after = hours / accounts.unit_years.hours[row]
                capital, paid, age = (
                    holdings.capital[row],
                    holdings.paid[row],
                    holdings.fleet.number("age_years").given(row),
                )
                if age and paid.value:
                    yield _Asset(f"{item.name}, installed", paid, life, fn.lesser(age, life))
                    capital -= paid
                if capital.value or worn:
                    yield _Asset(item.name, capital, life, ZERO, worn, after)
        if workings.network_capital:
            yield _Asset("Network", workings.network_capital, workings.settings.cell("network_life_years"))

    def _base_costs(self) -> Term:
        base, (fuel_index, power_index, other_index) = self._accounts.workings.base_case, self._index
        if base is None:
            return ZERO
        boilers = self._upkeep * self._accounts.totals.heat_demand
        cost = base.fuel_cost * fuel_index + base.power_cost * power_index + (boilers + base.carbon_cost) * other_index
        return self._flows.formula("Cost of the base case", "¤", cost * self._runs)

    def _irr(self, table: Table) -> Term:
        """No rate makes the NPV 0 unless money flows both ways."""
        saving = self._saving
        gains = table.formula("All gains", "¤", fn.total((saving > 0) * saving))
        losses = table.formula("All losses", "¤", gains - fn.total(saving))
        guess = fn.ratio(gains, losses) ** (ONE / self._last) - 1
        guess = table.formula("First guess at the rate of return", "%", guess)
        irr = fn.rate_of_return(saving, guess, _NO_IRR)
        both_ways = fn.lesser(fn.rounded(gains), fn.rounded(losses)) > 0
        return fn.words_unless(both_ways, irr, _NO_IRR)

    def _payback(self) -> Term:
        """From when the saving so far stays at 0 or more."""
        so_far, saving = self._so_far, self._saving
        crosses = (so_far >= 0) * (saving > so_far)
        at = self._flows.formula(
            "Pays back at", "year, rounded", fn.choose(crosses, self._year - fn.ratio(so_far, saving), 0)
        )
        return fn.words_unless(fn.total(saving) >= 0, fn.highest(at), "never")
