"""Formats 1 to 3 had a second rate, at which the NPV was discounted. There is now one."""

from __future__ import annotations

from collections.abc import Iterator

from ecs_core.case.problems import Findings, plain
from ecs_core.case.settings import CapitalMethod
from ecs_core.sheets.editing.edits import Edit, retyped
from ecs_core.sheets.migration.labels import NPV_RATE, RATE, relabelled
from ecs_core.sheets.migration.old_settings import OldSettings

METHOD = "Capital charge"


def rate_edits(settings: OldSettings, version: int, findings: Findings) -> Iterator[Edit]:
    """The rate that the NPV was judged by becomes the one rate."""
    method = settings.cell(METHOD)
    was_annuity = plain(method.text) == plain(CapitalMethod.ANNUITY) if method and method.text else version >= 3
    rate, npv_rate = settings.number(RATE, "%"), settings.number(NPV_RATE, "%")
    # Before format 3, a Discount rate of 0 stood for none, and the NPV then had the usual rate.
    stood_for_none = version < 3 and rate == 0 and npv_rate != 0
    if stood_for_none and was_annuity:
        yield from settings.typing(METHOD, CapitalMethod.STRAIGHT_LINE.value)
    if settings.is_typed(NPV_RATE) and (label := settings.label(NPV_RATE)):
        yield from settings.retiring(RATE)
        yield relabelled(label, NPV_RATE, RATE)
    else:
        yield from settings.retiring(NPV_RATE)
        if stood_for_none and (cell := settings.cell(RATE)):
            yield retyped(cell, None)
    if was_annuity and not stood_for_none and rate is not None and npv_rate is not None and rate != npv_rate:
        findings.ask(
            settings.source(NPV_RATE),
            f"Capital was charged at {rate * 100:g}% and the NPV discounted at {npv_rate * 100:g}%. There is now one "
            f"rate for both, and it is taken to be {npv_rate * 100:g}%.",
            f"For {rate * 100:g}%, clear this cell.",
        )
