"""Inputs that have no effect."""

from __future__ import annotations

from collections.abc import Iterable
from enum import Enum

from ecs_core.case.case import TABLES, Case
from ecs_core.case.fields import Record, inputs_of
from ecs_core.case.measures import MONEY
from ecs_core.case.plant import Asset
from ecs_core.case.problems import Findings


def has_no_effect(record: Record, names: Iterable[str], because: str, findings: Findings, advice: str = "") -> None:
    """Report inputs that are not used. It is a question for money, and wherever `advice` says how to mend it."""
    for name in (name for name in names if record.is_set(name) and getattr(record, name) != 0):
        source, words = record.source(name), f"{record.label(name)} has no effect: {because}."
        if advice or MONEY in inputs_of(type(record))[name].spec.unit:
            findings.ask(source, words, advice or "Clear it, or put the amount where it counts.")
        else:
            findings.note_idle(source, words)


def check_needs(case: Case, findings: Findings) -> None:
    """Report each input that is given without anything that its Spec says it needs."""
    for record in (case.settings, *(record for table in TABLES for record in getattr(case, table))):
        given = (each for name, each in inputs_of(type(record)).items() if each.spec.needs and record.is_set(name))
        for declared in given:
            lacks = [_lack(need, record, case) for need in declared.spec.needs]
            if all(lacks) and not findings.any_unreadable(record.sources.values()):
                has_no_effect(record, [declared.name], " and ".join(lacks), findings)


def _lack(need: str, record: Record, case: Case) -> str:
    """What is missing, in words; "" if the need is met."""
    inputs = inputs_of(type(record))
    if isinstance(need, Enum):
        name = next(name for name, each in inputs.items() if each.kind is type(need))
        return "" if getattr(record, name) is need else f"{record.label(name)} is not {need}"
    if need in inputs:
        whose = f"{record.name} has" if isinstance(record, Asset) else "there is"
        return "" if record.is_set(need) else f"{whose} no {record.label(need)}"
    if need in TABLES:
        return "" if getattr(case, need) else f"there is nothing on a {TABLES[need].sheet} sheet"
    return "" if need in case.series else f"there is no {need}"
