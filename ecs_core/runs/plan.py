"""A plan: a period for each year, and plant that may be bought as each begins."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import ClassVar

from ecs_core.accounts.order import OrderSearch
from ecs_core.accounts.plan import PlanAccounts
from ecs_core.accounts.run_accounts import RunAccounts
from ecs_core.case.applying import apply_changes
from ecs_core.case.case import TABLES, Case
from ecs_core.case.problems import Findings, Problem, Source
from ecs_core.case.settings import Settings
from ecs_core.preprocess.base_choice import with_base_case_chosen, with_base_fuel
from ecs_core.preprocess.installed import AnyAsset, by_hand, has_retired, life_in_years, retired
from ecs_core.preprocess.later_prices import changes_in, check_span
from ecs_core.preprocess.period import Period, RunKind, Task
from ecs_core.report.plan import PlanReport
from ecs_core.report.run_report import RunReport
from ecs_core.rules.network import check_plan
from ecs_core.rules.study import check_records
from ecs_core.runs.design import Design
from ecs_core.runs.diagnosis.causes import diagnose
from ecs_core.solve.monitor import Monitor
from ecs_core.workings.decisions import Solution
from ecs_core.workings.workings import Workings


class Plan(Design):
    unused: ClassVar[Mapping[str, str]] = {}
    # This says how the order of connection was found, if it was not typed.
    order_search: OrderSearch | None = None

    def kind_of(self, case: Case, task: Task) -> RunKind:
        chooses_order = any(cluster.is_chosen_by_plan for cluster in case.clusters)
        return RunKind(task, is_plan=True, chooses_order=chooses_order, is_city=bool(case.heating))

    def periods(self) -> list[Period]:
        case, findings = self.case.on_days_that_occur(), Findings()
        check_plan(case, findings)
        findings.raise_errors()
        first, span = case.settings.first_year, case.settings.plan_years or 1
        check_span(case, span, findings)
        case = with_base_fuel(with_base_case_chosen(case, is_plan=True))
        case = replace(case, warnings=(*case.warnings, *findings.warnings))
        years = [_of_year(case, year, findings) for year in range(first, first + span)]
        findings.raise_errors()
        return years

    def check(self, period: Period, findings: Findings) -> None:
        """A year may have nothing to buy, so a design's rule does not hold."""

    def diagnose(self, periods: Sequence[Workings], hard_steps: Sequence[int], monitor: Monitor) -> list[Problem]:
        """The last year has the most demand as a rule, so it is looked at first."""
        for year in reversed(periods):
            if problems := diagnose(year, (), monitor):
                return [Problem(Source(), f"In year {year.case.year}:"), *problems]
        return [] if monitor.stopped else [_clash_between_years([year.case.settings for year in periods])]

    def solutions_of_periods(self, solution: Solution) -> Sequence[Solution]:
        return solution.periods

    def report(self, run: RunAccounts, solution: Solution) -> RunReport:
        plan = PlanAccounts(run, solution, self.order_search)
        run.add_checks(plan.checks, plan.proof)
        return PlanReport(run, plan)


def _clash_between_years(years: Sequence[Settings]) -> Problem:
    for name in ("spending_cap", "connections_cap"):
        for settings in (each for each in years if getattr(each, name) is not None):
            advice = f'Each year alone can be served. Try a higher "{settings.label(name)}" ({settings.source(name)}).'
            return Problem(settings.source(name), advice)
    advice = (
        "Each year alone can be served, but what is bought must stand for its whole life, and then a limit is broken."
    )
    return Problem(years[0].source("hand_plan" if years[0].hand_plan else "plan_years"), advice)


def _of_year(case: Period, year: int, findings: Findings) -> Period:
    changes = changes_in(case, year)
    settings = case.settings.changed(Source("in a plan"), keep_installed=True)
    case = apply_changes(replace(case, settings=settings, by_year=(), year=year), changes, findings)
    check_records(case.settings, {table: getattr(case, table) for table in TABLES}, findings)
    units = tuple(_asset_in_year(unit, case, year) for unit in case.units)
    return replace(case, units=units, stores=tuple(_asset_in_year(store, case, year) for store in case.stores))


def _asset_in_year(asset: AnyAsset, case: Period, year: int) -> AnyAsset:
    """A unit or store in one year of a plan, without what has retired.

    A plan by hand allows only what it has bought.
    """
    if asset.installed_count and has_retired(asset, case, year - case.settings.first_year):
        asset = retired(asset, case)
    if case.settings.hand_plan is None:
        return asset
    alive = [each for each in by_hand(case, asset) if 0 <= year - each.year < life_in_years(asset, case)]
    most = asset.installed_count + sum(each.count for each in alive)
    source = alive[-1].source("count") if alive else case.settings.source("hand_plan")
    return asset.changed(source, available=bool(alive), min_count=0, max_count=most)
