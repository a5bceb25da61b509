"""Which clusters are connected in which year of a plan.

Each year's case has every candidate connected. These equations take away the demand, the sales and the pipes of those
that are not. Diversity and the sizes of pipes are not linear, so they are taken at their most hopeful, and
`runs/order.py` then plans the chosen order exactly.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from ecs_core.case.network import Cluster
from ecs_core.case.series import HEAT_DEMAND
from ecs_core.case.technologies import Carrier
from ecs_core.formulas.functions import ratio
from ecs_core.model.builder import Builder
from ecs_core.model.linear import Linear, add_up, linear
from ecs_core.model.program import OrderColumns
from ecs_core.preprocess.period import Candidate, Period
from ecs_core.preprocess.pipe_tree import must_come_first
from ecs_core.workings.ledger import Account
from ecs_core.workings.vintages import weight_of

# An order gives the year in which each candidate connects, or None for never.
Order = Mapping[str, int | None]


class Connections:
    def __init__(self, first: Period) -> None:
        self._first = first
        # For each candidate and year, this is 1 if it has connected by the end of that year.
        self._connected: dict[str, list[Linear]] = {each.name: [] for each in first.candidates}
        self._beyond_the_accounts: list[Linear] = []

    def add_year(self, builder: Builder) -> None:
        """Add a year's connection variables. This must come before the equations that use the heat demand."""
        for candidate in builder.workings.case.candidates:
            years = self._connected[candidate.name]
            before, now = years[-1] if years else linear(0.0), builder.variable(upper=1, integer=True)
            years.append(now)
            builder.at_most("stays connected", before, now)
            self._leave_out(builder, candidate, absent=-now + 1, joins=now - before)
        builder.demands[Carrier.HEAT] -= builder.absent_mw * builder.workings.steps.with_losses

    def _leave_out(self, builder: Builder, candidate: Candidate, absent: Linear, joins: Linear) -> None:
        """Take away a candidate's demand, sales and pipes for the time in this year that it is not connected.

        `absent` is 1 if it is not connected at all in this year, and `joins` is 1 if it connects during it.
        """
        workings, hours = builder.workings, builder.timeline.hours_a_year
        case, network = workings.case, workings.network
        absent_mw = absent * candidate.heat_mw + joins * (candidate.heat_mw * (1 - candidate.joining_share))
        builder.absent_mw += absent_mw
        heat_mw = case.series[HEAT_DEMAND].values
        is_stated_peak = (heat_mw == heat_mw.max()) & (case.stated_peak_mw > heat_mw.max())
        above_its_load_mw = (candidate.peak_mw - candidate.heat_mw).clip(0.0) * is_stated_peak
        builder.absent_peak_mw += absent_mw + absent * above_its_load_mw
        absent_time = absent + joins * (1 - np.average(candidate.joining_share, weights=hours))
        # The first row of the network's table is for what is connected from the start.
        row = 1 + [cluster.name for cluster in case.clusters].index(candidate.name)
        unlaid = absent * network.capital_by_cluster[row]
        builder.unlaid_capital += unlaid
        builder.post(Account.OUTLAY, -unlaid)
        builder.post(Account.NETWORK, -unlaid * ratio(workings.network_charge, workings.network_capital))
        builder.post(Account.NETWORK_UPKEEP, -absent_time * network.pumping_cost_by_cluster[row])
        builder.post(Account.STANDING_CHARGES, -absent_time * candidate.standing_charges)
        lost_sales = absent * candidate.heat_sales + joins * (candidate.heat_sales - candidate.heat_sales_when_joining)
        builder.post(Account.HEAT_SALES, -lost_sales)
        self._count_what_the_accounts_leave_out(builder, candidate, builder.annual(absent_mw), joins)

    def _count_what_the_accounts_leave_out(
        self, builder: Builder, candidate: Candidate, absent_mwh: Linear, joins: Linear
    ) -> None:
        """Add to the objective what depends on the order but is in no yearly account.

        For profit, that is the connection charges. For cost or carbon, it is the own heating of those who are not
        connected: otherwise the best plan would be to serve nobody.
        """
        workings, goal = builder.workings, builder.workings.goal
        if goal.sign < 0:
            # Connection charges are paid as the year begins, and so are discounted by a year less than its other sums.
            index = float(workings.price_index[Account.STANDING_CHARGES]) * (1 + workings.case.settings.discount_rate)
            amount = -joins * (candidate.connection_charges * index)
        elif own := workings.own_supply:
            amount = absent_mwh * (goal.on_cost * own.whole_heat_cost + goal.on_carbon * own.heat_co2)
        else:
            return
        self._beyond_the_accounts.append(amount * weight_of(workings))
        builder.add_to_objective(self._beyond_the_accounts[-1])

    def add_order(self, builder: Builder, ruled_out: Sequence[Order]) -> None:
        """Add the rules that span the years. This must come after the last year has been added."""
        clusters = self._first.clusters
        for cluster in clusters:
            for earlier in must_come_first(replace(self._first, pipes=self._first.all_pipes), cluster):
                if cluster.is_chosen_by_plan or earlier.is_chosen_by_plan:
                    self._add_not_before(builder, cluster, earlier)
        for number, year in enumerate(builder.periods):
            if (most := year.case.settings.connections_cap) is not None:
                joining = add_up(
                    self._connected_by(each, number) - self._connected_by(each, number - 1) for each in clusters
                )
                builder.at_most("connections a year", joining, np.floor(most))
        for order in ruled_out:
            self._rule_out(builder, order)
        columns = {name: np.array([each.columns[0, 0] for each in years]) for name, years in self._connected.items()}
        builder.order = OrderColumns(columns, add_up(self._beyond_the_accounts))

    def _connected_by(self, cluster: Cluster, number: int) -> Linear:
        """An expression that is 1 if a cluster has connected by the end of this year of the plan, counted from 0."""
        if cluster.is_chosen_by_plan:
            return self._connected[cluster.name][number] if number >= 0 else linear(0.0)
        return linear(float(cluster.when < self._first.settings.first_year + number + 1))

    def _add_not_before(self, builder: Builder, cluster: Cluster, earlier: Cluster) -> None:
        """connected(cluster, y) <= connected(earlier, y), or (earlier, y - 1) if `earlier` has a later month."""
        wait = int(earlier.month > cluster.month)
        for number in range(len(builder.periods)):
            builder.at_most(
                "not before", self._connected_by(cluster, number), self._connected_by(earlier, number - wait)
            )

    def _rule_out(self, builder: Builder, order: Order) -> None:
        """At least one candidate is connected in another year: a no-good cut."""
        differences = []
        for name, years in self._connected.items():
            joined = order[name]
            for year, connected in enumerate(years, start=self._first.settings.first_year):
                differences.append(-connected + 1 if joined is not None and joined <= year else connected)
        builder.at_most("another order", 1.0, add_up(differences))
