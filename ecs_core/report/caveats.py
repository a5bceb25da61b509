"""What a client must be told beside the figures that decide, because it makes up much of them."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import numpy as np

from ecs_core.accounts.run_accounts import RunAccounts
from ecs_core.case.measures import in_round_figures
from ecs_core.case.problems import Kind, Problem, of_kind
from ecs_core.case.settings import BaseCase, CarbonMethod
from ecs_core.report.run_report import RunReport
from ecs_core.workings.ledger import Account

# A part that is less than this share of an NPV is left to the Basis.
_NOTABLE_SHARE = 0.2
_MOST_CONFIRMED, _MOST_NOTES = 20, 5


def what_was_run(report: RunReport, name_in_study: str) -> str:
    """The line under Summary's title. It names the typical days, since a gap on them says nothing of the full year."""
    case, task = report.run.shown.workings.case, report.task_in_words()
    if name_in_study:
        task += f': the run "{name_in_study}" of the study'
    elif case.scenario:
        task += f", scenario {case.scenario}"
    on_what = f", on {len(case.timeline.cycles)} days that stand for the year" if case.timeline.calendar else ""
    return f"{task}. {report.run.proof.verdict}{on_what}."


def warnings_for_a_client(warnings: Sequence[Problem]) -> list[str]:
    """A client has no use for a cell's address, or for an input that has no effect. Checks gives both."""
    questions, notes = (of_kind(kind, warnings) for kind in (Kind.QUESTION, Kind.NOTE))
    shown = [*questions[:_MOST_CONFIRMED], *[each for each in notes if not each.is_about_idle_input][:_MOST_NOTES]]
    lines = [f"{each.source.sheet}: {each.message}" if each.source.cell else each.message for each in shown]
    if more := len(warnings) - len(shown):
        lines.append(f"The Checks sheet has {more} {'warning that is' if more == 1 else 'warnings that are'} not here.")
    return lines


def caveats(report: RunReport) -> Iterator[str]:
    run_accounts = report.run
    if questions := len(of_kind(Kind.QUESTION, report.warnings)):
        inputs = "an input that was" if questions == 1 else f"{questions} inputs that were"
        yield f"These figures rest on {inputs} questioned, and confirmed: see the end of this sheet."
    yield from report.scope()
    yield from _network_left_out(run_accounts)
    yield from _credit_for_power(run_accounts)
    yield from _carbon_cap(run_accounts)
    if round(incentives := float(run_accounts.expected.account(Account.INCENTIVES))):
        yield f"These figures count incentives of {_money(run_accounts, incentives)} a year."
        yield "Check that those are still on offer."
    yield from _parts_of_the_npv(run_accounts)


def _network_left_out(run_accounts: RunAccounts) -> Iterator[str]:
    """Plant in each building needs no network, so a comparison with it must count the network."""
    base, accounts = run_accounts.alternatives.chosen, run_accounts.shown
    if base is None or base.kind is BaseCase.INSTALLED:
        return
    has_cost, has_losses = accounts.workings.has_network_cost, float(accounts.totals.network_losses)
    if not has_cost:
        what = "The cost of the network is not" if has_losses else "Neither the cost of the network nor its losses are"
        yield f"{what} included, which flatters this plant."
    elif not has_losses:
        yield "The network loses no heat: all that is sent out is served and sold, which flatters this plant."


def _credit_for_power(run_accounts: RunAccounts) -> Iterator[str]:
    expected = run_accounts.expected
    if not expected.heat_cost_alone:
        return
    credit = _money(run_accounts, float(expected.power_credit))
    yield f"The power credit is what the site's power and cooling would cost from the grid: {credit} a year."
    if run_accounts.shown.workings.case.settings.carbon_method is not CarbonMethod.LOCAL:
        yield "The CO2 of heat has a like credit."
    if float(expected.heat_cost_alone) < 0:
        yield "The credit is more than the total cost, so heat costs less than 0."


def _carbon_cap(run_accounts: RunAccounts) -> Iterator[str]:
    """A base case that breaks the cap is no choice at all, however cheap it is."""
    if (cap := run_accounts.shown.workings.carbon_cap) is None:
        return
    cap_t, missed = round(float(cap)), ""
    if base := run_accounts.alternatives.chosen:
        year = base.periods[run_accounts.periods.index(run_accounts.shown)]
        missed = ", which the base case does not" if round(float(year.weighted(year.workings.carbon))) > cap_t else ""
    yield f"This plant keeps to a cap of {cap_t:,} t of CO2 a year{missed}."


def _parts_of_the_npv(run_accounts: RunAccounts) -> Iterator[str]:
    business = run_accounts.business_case
    if business is None or not (business.owner or business.chosen):
        return
    npv, whose = (business.owner.npv, "the owner's") if business.owner else (business.npv, "the")
    parts = {"residual value": float(business.costs.renewals.present_residual_value)}
    if business.owner:
        parts["grants"] = float(business.owner.grants.value.sum())
        parts["connection charges"] = float(np.sum(business.owner.connections.value))
    least = _NOTABLE_SHARE * abs(float(npv))
    if notable := [f"{_money(run_accounts, part)} of {what}" for what, part in parts.items() if part > least]:
        yield f"In this run, {whose} NPV counts {' and '.join(notable)}."


def _money(run_accounts: RunAccounts, amount: float) -> str:
    return f"{in_round_figures(amount)} {run_accounts.shown.workings.case.settings.currency}"
