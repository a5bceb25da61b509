"""Summary's two tables of headline figures."""

from __future__ import annotations

import numpy as np

from ecs_core.accounts.cash.supply import SupplyYear
from ecs_core.case.settings import CarbonMethod
from ecs_core.formulas.functions import ratio
from ecs_core.formulas.terms import Term
from ecs_core.report import headlines
from ecs_core.report.headlines import Headline, Line
from ecs_core.report.run_report import RunReport
from ecs_core.workings import ledger
from ecs_core.workings.base_case import other_power

_LEAST_SHOWN = 1e-3


def deciding_figures(report: RunReport) -> list[Line]:
    """A figure that does not apply keeps its place, so that the others keep the cells of their defined names."""
    lines = {headline: report.line(headline) for headline in headlines.DECIDING}
    lines[headlines.INVESTMENT] = report.investment()
    if not lines[headlines.HEAT_COST_ALONE].term:
        lines[headlines.HEAT_COST_ALONE] = report.line(headlines.HEAT_COST)
    return list(lines.values())


def cost_and_carbon(report: RunReport) -> dict[Headline, Line]:
    run, line = report.run, report.line
    lines = {headline: line(headline) for headline in headlines.COST_AND_CARBON}
    if report.figure(headlines.PROFIT):
        lines[headlines.SALES] = line(
            headlines.SALES, "Sales and charges" if run.shown.workings.standing_charges else ""
        )
        lines[headlines.PROFIT] = line(headlines.PROFIT)
    if run.kind.chooses_plant and np.any(run.expected.sunk.value):
        lines[headlines.SUNK] = line(headlines.SUNK)
    others = {
        each: line(each)
        for each in (headlines.UNSERVED, headlines.POWER_MADE, headlines.POWER_BOUGHT, headlines.POWER_SOLD)
    }
    if run.kind.chooses_plant and not np.isclose(float(run.expected.investment), float(run.expected.first_investment)):
        others[headlines.CAPITAL_COST] = line(headlines.CAPITAL_COST, "Capital cost of all the plant")
    others |= {each: line(each) for each in (headlines.AREA, headlines.PEAK_IMPORT)}
    lines |= {headline: each for headline, each in others.items() if abs(float(each.term)) > _LEAST_SHOWN}
    if run.alternatives.chosen and report.figure(headlines.HEAT_COST_ALONE):
        lines[headlines.HEAT_COST_ALONE] = line(headlines.HEAT_COST_ALONE)
    return lines


def against_the_base_case(report: RunReport) -> dict[Headline, tuple[Term, Term]]:
    """The base case's figure, and the saving on it. This is empty if there is no base case."""
    run = report.run
    if (chosen := run.alternatives.chosen) is None:
        return {}
    pairs, method = zip(chosen.periods, run.periods, strict=True), headlines.method_for_all_co2(run)
    periods = [_of_base_year(base, ours.totals.heat_served, method) for base, ours in pairs]
    theirs = {headline: run.expectation.of(each[headline] for each in periods) for headline in periods[0]}
    cost, heat_mwh = theirs[headlines.TOTAL_COST], run.expectation.of(base.heat_mwh for base in chosen.periods)
    theirs[headlines.HEAT_COST] = ratio(cost, heat_mwh)
    theirs[headlines.HEAT_COST_ALONE] = ratio(cost - run.expected.power_credit, heat_mwh)
    return {headline: (figure, figure - report.figure(headline)) for headline, figure in theirs.items()}


def _of_base_year(base: SupplyYear, served_mwh: Term, method: CarbonMethod) -> dict[Headline, Term]:
    """Its CO2 and fuel are for the heat that this plant serves, so that serving less is no saving."""
    workings = base.workings
    co2, local_co2 = (base.weighted(ledger.carbon(each, workings.settings)) for each in (method, CarbonMethod.LOCAL))
    fuel_mwh = base.fuel_mwh
    if not np.isclose(float(served_mwh), float(base.heat_mwh)):
        share = ratio(served_mwh, base.heat_mwh)
        of_power = workings.steps.annual(other_power(workings.steps, workings.settings) * workings.steps.grid_carbon)
        co2, local_co2, fuel_mwh = (co2 - of_power) * share + of_power, local_co2 * share, fuel_mwh * share
    return {
        headlines.TOTAL_COST: base.total_cost,
        headlines.CAPITAL_CHARGE: base.capital_charge,
        headlines.OPERATING_COST: base.total_cost - base.capital_charge,
        headlines.ALL_CO2: co2,
        headlines.LOCAL_CO2: local_co2,
        headlines.FUEL: fuel_mwh,
    }
