"""The net present value (NPV), the internal rate of return (IRR) and the payback of a cash flow."""

from __future__ import annotations

from ecs_core.accounts.cash.span import Span
from ecs_core.accounts.checks import Check
from ecs_core.formulas import functions as fn
from ecs_core.formulas.tables import Figure, Table
from ecs_core.formulas.terms import ONE, ZERO, Term, words

NO_IRR, NO_MEANING = "none exists", "not meaningful"


def number_in(figure: Term | None) -> float | None:
    """A figure's number, or None if it shows words."""
    return None if figure is None or isinstance(figure.value, str) else float(figure)


def net_present_value(flow: Figure, table: Table, span: Span, results: Table, whose: str) -> tuple[Figure, Check]:
    present = table.formula(f"{flow.label}, discounted", "¤", flow * span.factor)
    npv = results.formula("Net present value", "¤", fn.total(present))
    size = fn.sum_product(fn.absolute(flow), span.factor)
    return npv, Check(
        f"{whose}: the NPV is its cash flow, discounted", fn.absolute(npv - fn.present_value(span.rate, flow)), size
    )


def rate_of_return(flow: Figure, span: Span, work: Table, prefix: str = "") -> Term:
    """The IRR of a cash flow, or words that say why it has none.

    No rate makes the NPV 0 unless money flows both ways. A rate at which the NPV rises with the rate is the cost of a
    loan and no return, as when a plant is cheaper to buy than its base case and dearer to run.
    """
    year = span.year
    gains = work.formula(f"{prefix}All gains", "¤", fn.total((flow > 0) * flow))
    losses = work.formula(f"{prefix}All losses", "¤", gains - fn.total(flow))
    gain_years = work.formula(f"{prefix}Gains times their years", "¤", fn.total((flow > 0) * flow * year))
    wait = fn.ratio(gain_years, gains) - fn.ratio(gain_years - fn.sum_product(flow, year), losses)
    wait = work.formula(f"{prefix}Mean wait from loss to gain", "year, rounded", wait)
    guess = fn.ratio(gains, losses) ** (ONE / fn.choose(wait >= 1, wait, span.last)) - 1
    guess = work.formula(f"{prefix}First guess at the rate of return", "%", guess)
    both_ways = fn.lesser(fn.nearest_whole(gains), fn.nearest_whole(losses)) > 0
    found = fn.words_unless(both_ways, fn.rate_of_return(flow, guess, NO_IRR), NO_IRR)
    rate = work.formula(f"{prefix}Rate at which the NPV is 0", "%", found)
    if isinstance(rate.value, str):
        # The flow may gain an IRR when an input is typed over, so the formulas below stay. A stand-in value lets
        # them be evaluated here.
        rate.value = 0.0
    falls = fn.total(year * flow / (ONE + rate) ** year) > 0
    meaningful = fn.or_else(fn.words_unless(falls, rate, NO_MEANING), words(NO_IRR))
    if isinstance(rate.shown, str):
        meaningful.value = NO_IRR
    return meaningful


def payback(flow: Figure, table: Table, span: Span) -> tuple[Term, Figure]:
    """The time from which the sum so far stays at 0 or more, and the column of that sum."""
    so_far = table.formula(f"{flow.label} so far", "¤", fn.running_sum(flow, ONE, span.year + 1))
    # Less than one unit of money is rounding error.
    crosses = (fn.nearest_whole(so_far) >= 0) * (fn.nearest_whole(flow - so_far) > 0)
    at = table.formula("Pays back at", "year, rounded", fn.choose(crosses, span.year - fn.ratio(so_far, flow), ZERO))
    return fn.words_unless(fn.nearest_whole(fn.total(flow)) >= 0, fn.highest(at), "never"), so_far
