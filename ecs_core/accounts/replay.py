"""A replay: what was metered, the same operation as the model costs it, and the best operation."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from ecs_core.accounts.accounts import Accounts
from ecs_core.accounts.checks import Check, CheckTable
from ecs_core.accounts.meters import Meters
from ecs_core.accounts.step_costs import cost_of_each_step
from ecs_core.accounts.year_parts import YearParts
from ecs_core.case.problems import Kind, Problem, Source
from ecs_core.case.settings import Objective
from ecs_core.case.technologies import Carrier
from ecs_core.formulas import functions as fn
from ecs_core.formulas.tables import Table
from ecs_core.formulas.terms import ZERO, Term, add_up, gather
from ecs_core.workings import ledger
from ecs_core.workings.ledger import Account

NOT_METERED = "not metered"
_WORST_STEPS = 10
# A balance that is out by less than this share of the year's heat is rounding error.
_ROUNDING = 1e-6
# A balance that is out by more than this share points to a slip in the data.
_IMPLAUSIBLE_SHARE = 0.4
# This keeps a step that begins on the hour from being rounded down into the hour before.
_NUDGE_H = 1e-9


class Replay:
    """Compares the `measured` operation with the `best`. `year_parts` are the months or typical days of the best."""

    def __init__(self, best: Accounts, measured: Accounts, year_parts: YearParts) -> None:
        self._best, self.measured, self._steps = best, measured, measured.workings.steps
        self._meters = meters = Meters(measured)
        carbon_price = measured.workings.settings.number("carbon_price")
        self._cost_error = meters.cost_error + meters.co2_error * carbon_price
        self._results = results = Table("How well was it run?")
        ours, theirs = measured.totals, best.totals
        self.saving = results.subtotal("Saving from better running", "¤/year", ours.total_cost - theirs.total_cost)
        self.co2_saving = results.formula("CO2 that it would save", "t/year", ours.co2 - theirs.co2)
        label = "Error of the model in cost"
        self.error = (
            results.formula(label, "¤/year", self._cost_error) if meters.rows else results.fact(label, NOT_METERED)
        )
        self._add_imbalances()
        assert measured.rules
        self.broken_rules = measured.rules.failed
        results.formula("Rules that were broken", "", measured.rules.failures, "Checks lists them, under Measured")
        side_by_side = self._side_by_side()
        cost_at_best, cost_as_run = cost_of_each_step(best), cost_of_each_step(measured)
        self._loss = measured.schedule.formula("Lost against the best", "¤", cost_as_run - cost_at_best)
        by_period = Table(f"Saving, by {year_parts.kind}", year_parts.limits.rows)
        by_period.formula(year_parts.kind.capitalize(), "", year_parts.names)
        in_periods = by_period.formula("Saving", "¤/year", year_parts.sum_of(self._steps.number, self._loss))
        of_year = results.calc(
            "Part of the saving that is in no one step",
            "¤/year",
            self._saving_of_the_whole_year(),
            "Peak charges and replacements",
        )
        adds_up = fn.absolute(fn.total(in_periods) + of_year - self.saving)
        checks = [Check(f"The {year_parts.kind}s add up to the saving", adds_up, ours.spending), *meters.checks()]
        self.checks = CheckTable(checks, best.tolerance, "Checks of the replay")
        by_hour = self._by_time_of_day()
        self.tables = [results, side_by_side, self._each_unit(), meters, by_period, by_hour, self._worst_steps()]
        # Each of these has a name in its first column and a saving in its last.
        self.savings = [by_period, by_hour]
        self.metered_cost = ours.total_cost - self._cost_error if meters.rows else None

    @property
    def warnings(self) -> list[Problem]:
        return [*self._meters.doubts, *(Problem(Source(), message, Kind.NOTE) for message in self._cautions())]

    def _cautions(self) -> Iterator[str]:
        totals, settings = self.measured.totals, self.measured.workings.case.settings
        short_mwh, over_mwh = float(self.short), float(self.over)
        if short_mwh + over_mwh > _ROUNDING * float(totals.heat_demand):
            yield (
                f"The measured heat does not balance: over the year it is {short_mwh:,.1f} MWh short in some steps and "
                f"{over_mwh:,.1f} MWh over in others. The best operation meets the demand exactly, so heat that is "
                "short lowers the saving, and heat that is over raises it."
            )
        if short_mwh + over_mwh > _IMPLAUSIBLE_SHARE * float(totals.heat_demand):
            yield 'That is too much for the saving to mean anything. Check the unit of each "Measured output".'
        if self.broken_rules:
            rules = "; ".join(map(self._with_its_worst_step, self.broken_rules))
            yield f"The measured schedule breaks these rules, which the best one keeps: {rules}."
        if self._meters.unmetered:
            yield (
                f"The model's error is not known for these, as their fuel is not metered: "
                f"{', '.join(self._meters.unmetered)}."
            )
        if settings.objective not in (Objective.COST, Objective.PROFIT):
            yield f"The best operation is for {settings.objective.lower()}, so it may cost more."

    def _with_its_worst_step(self, rule: str) -> str:
        assert self.measured.rules
        excess, timeline = self.measured.rules.excess_of[rule], self.measured.workings.case.timeline
        if np.shape(excess) != (len(timeline),):
            return rule
        return f"{rule} (worst at {timeline.describe(int(np.argmax(excess)))})"

    def _add_imbalances(self) -> None:
        spare_mw = self.measured.schedule.imbalance[Carrier.HEAT]
        short_mw, over_mw = (fn.absolute(spare_mw) - spare_mw) / 2, (fn.absolute(spare_mw) + spare_mw) / 2
        self.short = self._results.formula(
            "Heat short of the demand", "MWh/year", fn.rounded(self._steps.annual(short_mw))
        )
        self.over = self._results.formula("Heat over the demand", "MWh/year", fn.rounded(self._steps.annual(over_mw)))

    def _side_by_side(self) -> Table:
        meters, ours, theirs = self._meters, self.measured.totals, self._best.totals
        money = f"{self.measured.workings.case.settings.currency}/year"
        errors = {Account.FUEL: meters.cost_error, Account.CARBON_PRICE: self._cost_error - meters.cost_error}
        lines = [
            ("Heat made [MWh/year]", ours.heat, theirs.heat, meters.heat_error),
            ("Heat dumped [MWh/year]", ours.dumped, theirs.dumped, ZERO),
            ("Power made [MWh/year]", ours.power, theirs.power, ZERO),
            ("Fuel burnt [MWh/year]", ours.fuel, theirs.fuel, meters.fuel_error),
            ("CO2 [t/year]", ours.co2, theirs.co2, meters.co2_error),
        ]
        for account, sign in ledger.TOTAL_COST.items():
            if account not in ledger.CAPITAL:
                amounts = (ours.accounts[account] * sign, theirs.accounts[account] * sign)
                lines.append((f"{account.value} [{money}]", *amounts, errors.get(account, ZERO)))
        lines = [line for line in lines if np.any(line[1].value) or np.any(line[2].value)]
        lines.append((f"Operating cost [{money}]", ours.operating_cost, theirs.operating_cost, self._cost_error))
        lines.append((f"Total cost [{money}]", ours.total_cost, theirs.total_cost, self._cost_error))
        table = Table("Side by side", len(lines), "Income is negative.")
        table.label("Figure", [label for label, *_ in lines])
        metered = table.formula("Metered", "count", gather(same - error for _, same, _, error in lines))
        same = table.formula("Same operation, by the model", "count", gather(line[1] for line in lines))
        best = table.formula("Best operation", "count", gather(line[2] for line in lines))
        table.formula("Error of the model", "count", same - metered)
        table.formula("Saving", "count", same - best)
        return table

    def _each_unit(self) -> Table:
        rows = [run.unit.row for run in self.measured.schedule.units]
        table = Table("Each unit, as run and at its best", len(rows))
        table.formula("Name", "", gather(self.measured.units.names[row] for row in rows))
        as_run, at_best = self.measured.unit_years, self._best.unit_years
        for label, unit, *columns in (
            ("Heat", "MWh/year", as_run.made[Carrier.HEAT], at_best.made[Carrier.HEAT]),
            ("Power", "MWh/year", as_run.made[Carrier.POWER], at_best.made[Carrier.POWER]),
            ("Hours", "h/year", as_run.hours, at_best.hours),
            ("Starts", "count", as_run.starts, at_best.starts),
        ):
            for when, column in zip(("as run", "at best"), columns, strict=True):
                table.calc(f"{label}, {when}", unit, gather(column[row] for row in rows))
        return table

    def _saving_of_the_whole_year(self) -> Term:
        ours, theirs = self.measured.totals.accounts, self._best.totals.accounts
        # The other accounts of the whole year are the same however the plant is run.
        return add_up(ours[account] - theirs[account] for account in (Account.PEAK_CHARGE, Account.REPLACEMENTS))

    def _by_time_of_day(self) -> Table:
        timeline, schedule = self.measured.workings.case.timeline, self.measured.schedule
        has_clock = not np.isnan(timeline.clock_h).any()
        if has_clock:
            keys = np.floor(timeline.clock_h + _NUDGE_H)
        else:
            keys = np.arange(len(timeline)) - timeline.first[timeline.cycle]
        distinct, first = np.unique(keys, return_index=True)
        table = Table("Saving, by time of day", len(distinct), "A step counts in the hour in which it begins.")
        table.label("Time", [f"{keys[step]:02.0f}:00" if has_clock else timeline.labels[step] for step in first])
        number = table.label("Number", distinct + 0.0)
        of_step = schedule.label("Number", keys + 0.0)
        table.formula("Saving", "¤/year", fn.sum_if(of_step, number, self._loss))
        return table

    def _worst_steps(self) -> Table:
        worst = np.argsort(-self._loss.value, kind="stable")[:_WORST_STEPS]
        worst = worst[self._loss.value[worst] > _ROUNDING * float(self.measured.totals.spending)]
        table = Table("The steps that lost most", len(worst))
        if len(worst):
            table.label("When", [self.measured.workings.case.timeline.describe(step) for step in worst])
            table.formula("Lost", "¤/year", fn.index(self._loss, table.label("Step", worst + 1.0)))
        return table
