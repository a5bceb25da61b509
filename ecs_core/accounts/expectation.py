"""The one year that a run's headline figures are of: the last of a plan, or the expected year of several futures."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence

import numpy as np

from ecs_core.accounts.accounts import Accounts
from ecs_core.accounts.running import UnitYears
from ecs_core.accounts.totals import Totals
from ecs_core.accounts.year_parts import heat_of_makers, heat_shares
from ecs_core.case.settings import CarbonMethod
from ecs_core.case.technologies import Carrier
from ecs_core.formulas import functions as fn
from ecs_core.formulas.tables import Table
from ecs_core.formulas.terms import ZERO, Term, add_up
from ecs_core.workings.ledger import Account


class Expectation(Table):
    """The weights of the futures, a row each. A run with no futures has no rows, and takes its last year."""

    def __init__(self, periods: Sequence[Accounts]) -> None:
        futures = [future for period in periods if (future := period.workings.case.future)]
        super().__init__("The futures", len(futures), "The weights are the probabilities, scaled to add up to 100%.")
        self.names = self.label("Future", [future.name for future in futures])
        self.weight: Term = ZERO
        if futures:
            typed = np.array([future.probability for future in futures])
            probability = self.input("Probability", "%", typed, [future.source("probability") for future in futures])
            self.weight = self.formula("Weight", "%", probability / fn.total(probability))

    def of(self, figures: Iterable[Term]) -> Term:
        """The expected value of one figure for each future, or else the last of one figure for each year."""
        figures = list(figures)
        return add_up(self.weight[row] * each for row, each in enumerate(figures)) if self.rows else figures[-1]

    def of_rates(self, rates: Sequence[Term], amounts: Sequence[Term]) -> Term:
        """The expected value of a rate, such as a cost a MWh. Each future counts by its weight times its amount."""
        if not self.rows:
            return rates[-1]
        return fn.ratio(self.of(rate * amount for rate, amount in zip(rates, amounts, strict=True)), self.of(amounts))


class ExpectedYear:
    """The figures of that year. They are cells of `table` only in a design for several futures."""

    def __init__(self, periods: Sequence[Accounts], expectation: Expectation) -> None:
        self._periods, self._expectation = periods, expectation
        self.table = Table("The expected year", note="Each figure is the sum over the futures, times their weights.")
        line = self._line
        self.total_cost = line("Total cost", "¤/year", lambda totals: totals.total_cost)
        self.capital_charge = line("Capital charge", "¤/year", lambda totals: totals.capital_charge)
        self.operating_cost = line("Operating cost", "¤/year", lambda totals: totals.operating_cost)
        self.sunk = line("Charge on plant already paid for", "¤/year", lambda totals: totals.accounts[Account.SUNK])
        self.sales = line("Heat sales and standing charges", "¤/year", lambda totals: totals.sales)
        self.profit = line("Profit", "¤/year", lambda totals: totals.profit)
        self.investment = line("Capital cost", "¤", lambda totals: totals.investment)
        self.first_investment = line("Investment", "¤", lambda totals: totals.first_investment)
        self.heat_served = line("Heat served", "MWh/year", lambda totals: totals.heat_served)
        self.unserved = line("Heat unserved", "MWh/year", lambda totals: totals.unserved)
        self.heat = line("Heat made", "MWh/year", lambda totals: totals.heat)
        self.fuel = line("Fuel burnt", "MWh/year", lambda totals: totals.fuel)
        self.power = line("Power made", "MWh/year", lambda totals: totals.power)
        self.imported = line("Power bought", "MWh/year", lambda totals: totals.imported)
        self.sold = line("Power sold", "MWh/year", lambda totals: totals.sold)
        self.area = line("Floor area", "m2", lambda totals: totals.area)
        self.co2 = line("CO2", "t/year", lambda totals: totals.co2)
        self.heat_cost = self._rate("Cost of heat", "¤/MWh", lambda totals: totals.heat_cost)
        self.heat_cost_alone = ZERO
        if all(period.totals.heat_cost_alone for period in self._periods_with_these_rows):
            self.heat_cost_alone = self._rate("Cost of heat alone", "¤/MWh", lambda totals: totals.heat_cost_alone)
        self.power_credit = expectation.of(period.totals.power_credit for period in self._periods_with_these_rows)
        self.heat_co2 = self._rate("CO2 of heat", "g/kWh", lambda totals: totals.heat_co2)

    def account(self, account: Account) -> Term:
        return self._expectation.of(period.totals.accounts[account] for period in self._periods)

    def co2_by(self, method: CarbonMethod) -> Term:
        return self._expectation.of(period.totals.co2_by_method[method] for period in self._periods)

    def of_unit(self, row: int, column: Callable[[UnitYears], Term]) -> Term:
        return self._expectation.of(column(period.unit_years)[row] for period in self._periods_with_these_rows)

    def heat_shares(self) -> dict[int, Term]:
        """Each unit's share of all the heat that is made, by its row."""
        shares = [heat_shares(period) for period in self._periods_with_these_rows]
        made = [heat_of_makers(period) for period in self._periods_with_these_rows]
        return {row: self._expectation.of_rates([each[row] for each in shares], made) for row in shares[-1]}

    def seasonal_cop(self, row: int) -> Term:
        periods = [period.unit_years for period in self._periods_with_these_rows]
        cops, drawn = (
            [period.seasonal_cop[row] for period in periods],
            [period.taken[Carrier.POWER][row] for period in periods],
        )
        return self._expectation.of_rates(cops, drawn)

    @property
    def _periods_with_these_rows(self) -> Sequence[Accounts]:
        """Every future, or else only the last year, because the earlier years of a plan have other units."""
        return self._periods if self._expectation.rows else self._periods[-1:]

    def _line(self, label: str, unit: str, figure: Callable[[Totals], Term]) -> Term:
        return self._placed(label, unit, self._expectation.of(figure(period.totals) for period in self._periods))

    def _rate(self, label: str, unit: str, figure: Callable[[Totals], Term]) -> Term:
        rates, heat = (
            [figure(period.totals) for period in self._periods],
            [period.totals.heat_served for period in self._periods],
        )
        return self._placed(label, unit, self._expectation.of_rates(rates, heat))

    def _placed(self, label: str, unit: str, figure: Term) -> Term:
        return self.table.calc(label, unit, figure) if self._expectation.rows else figure
