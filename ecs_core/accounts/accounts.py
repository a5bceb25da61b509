"""Everything that follows from a solution."""

from __future__ import annotations

import numpy as np

from ecs_core.accounts import limit_checks
from ecs_core.accounts.calendar import CalendarLevels
from ecs_core.accounts.checks import Check, CheckTable
from ecs_core.accounts.cover import at_its_hardest
from ecs_core.accounts.households import Households
from ecs_core.accounts.operation_checks import operation_checks
from ecs_core.accounts.plant import Holdings
from ecs_core.accounts.proof import Proof
from ecs_core.accounts.running import FuelYears, StoreYears, UnitYears
from ecs_core.accounts.schedule import Schedule
from ecs_core.accounts.thresholds import Thresholds
from ecs_core.accounts.totals import Totals
from ecs_core.case.plant import Asset
from ecs_core.case.problems import Kind, Problem, Source
from ecs_core.formulas import functions as fn
from ecs_core.formulas.tables import Role, Table
from ecs_core.formulas.terms import ONE, ZERO, Term, gather
from ecs_core.workings.decisions import Solution
from ecs_core.workings.workings import Workings

_TOLERANCE = 1e-5


class Accounts:
    """One year's flows, costs, carbon and checks, worked out as formulas from the decisions.

    A schedule that `is_measured` may break the plant's rules without being wrong, so its tests of those rules are in
    `rules`, apart from its `checks`.
    """

    def __init__(self, workings: Workings, solution: Solution, is_measured: bool = False) -> None:
        self.workings, self.solution = workings, solution
        self.units = Holdings(workings.units, solution)
        self.stores = Holdings(workings.stores, solution)
        self.holdings: list[Holdings[Asset]] = [self.units, self.stores]
        self.households = Households(workings, solution)
        self.schedule = Schedule(workings, solution, self.units, self.stores, self.households.share)
        self.unit_years = UnitYears(workings, self.units, self.schedule)
        self.store_years = StoreYears(workings, self.stores, self.schedule)
        self.fuel_years = FuelYears(workings, self.unit_years)
        self.totals = Totals(workings, self.holdings, self.unit_years, self.store_years, self.schedule, self.households)
        self.calendar = CalendarLevels(workings, solution, self.schedule, self.stores)
        covers = (at_its_hardest(workings, cover, self.units) for cover in workings.covers.required)
        self.covers = [table for table in covers if table]
        self.thresholds = Thresholds(workings, self.units, self.totals.results)
        self.proof = Proof(workings.goal, solution, self.totals.spending)
        self.warnings = list(workings.case.warnings)
        if (unserved := float(self.totals.unserved)) > _TOLERANCE * float(self.totals.heat_demand):
            self.warnings.append(self._warning_of_unserved_heat(unserved))
        self.warnings += self._warnings_of_stated_peak()
        self.seal, seal_broken = self._seal()
        self.tolerance = workings.settings.constant("Tolerance of the checks", "small", _TOLERANCE)
        is_sealed = Check("No decision has been overtyped", seal_broken)
        self.rules: CheckTable | None = None
        if is_measured:
            self.rules = CheckTable(self._rule_checks(), self.tolerance, "Rules, as the plant was run", "BROKEN")
            self.checks = CheckTable([is_sealed], self.tolerance)
        else:
            self.checks = CheckTable([self._objective_check(), *self._rule_checks(), is_sealed], self.tolerance)

    @property
    def tables_of_checks(self) -> list[Table]:
        return [self.checks, self.rules or self.proof, self.seal]

    @property
    def tables(self) -> list[Table]:
        totals = self.totals
        tables = [totals.results, totals.money, totals.energy, totals.emissions, self.units, self.unit_years]
        tables += [self.stores, self.store_years, self.households, self.fuel_years, self.thresholds]
        tables += [*self.covers, self.calendar]
        return [table for table in tables if table.figures and table.rows != 0]

    def _warning_of_unserved_heat(self, unserved_mwh: float) -> Problem:
        share = unserved_mwh / float(self.totals.heat_demand)
        words = (
            f"{unserved_mwh:,.0f} MWh of heat a year, or {share:.1%} of the demand, is unserved. It costs only "
            "this price, and its CO2 is not counted. CO2 is compared for the heat that is served."
        )
        return Problem(self.workings.case.settings.source("unserved_price"), words, Kind.NOTE)

    def _warnings_of_stated_peak(self) -> list[Problem]:
        cover, case = self.workings.covers.advisory, self.workings.case
        table = cover and at_its_hardest(self.workings, cover, self.units)
        if not table or (short_mw := float(table.shortfall[0])) <= _TOLERANCE * case.stated_peak_mw:
            return []
        why = 'It need not meet it, since there is a "Price of unserved heat".'
        words = f"The plant is {short_mw:.3g} MW short of this peak of {case.stated_peak_mw:.4g} MW. {why}"
        return [Problem(case.peak_source, words, Kind.NOTE)]

    def _objective_check(self) -> Check:
        difference = fn.absolute(fn.rounded(self.totals.objective - self.proof.objective))
        return Check("The accounts add up to the objective", difference, self.totals.spending)

    def _rule_checks(self) -> list[Check]:
        workings, totals = self.workings, self.totals
        checks = [
            *operation_checks(workings, self.schedule, self.units, self.stores),
            *(check for holdings in self.holdings for check in limit_checks.purchase_checks(holdings)),
            *self.calendar.checks,
            *self.households.checks(self.holdings),
            *limit_checks.intensity_checks(workings, totals, self.unit_years),
            *limit_checks.running_checks(workings, self.units, self.unit_years),
            *limit_checks.yearly_checks(workings, totals, self.fuel_years),
        ]
        on_plant = [
            *(each.check for each in self.covers),
            *limit_checks.plant_limit_checks(workings, self.units, totals),
        ]
        if workings.kind.chooses_plant:
            return checks + on_plant
        # A simulation cannot change the plant, so these limits do not bind it.
        for rule in CheckTable(on_plant, self.tolerance).failed if on_plant else ():
            self.warnings.append(Problem(Source(), f'The installed plant does not meet "{rule}".', Kind.NOTE))
        return checks

    def _seal(self) -> tuple[Table, Term]:
        """A sum of each column of decisions, which shows an overtyped cell even where no rule is broken."""
        columns = [
            (f"{figure.group or table.title}: {figure.label}", figure * weight)
            for table, weight in (
                (self.units, ONE),
                (self.stores, ONE),
                (self.households, ONE),
                (self.calendar, ONE),
                (self.schedule, self.workings.steps.number),
            )
            for figure in table.figures
            if figure.role is Role.DECISION and table.rows
        ]
        table = Table("Decisions as solved", len(columns), "In the schedule, each value is weighted by its step.")
        table.label("Decision", [label for label, _ in columns])
        now = table.formula("Sum now", "", gather(fn.total(column) for _, column in columns))
        then = table.decision("Sum as solved", "", np.array(now.value))
        return table, fn.absolute(now - then) if columns else ZERO
