"""Limits that several units share: a source of heat, and how hot they can make the network's water."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

from ecs_core.case.plant import Unit
from ecs_core.case.problems import tidy
from ecs_core.formulas.terms import ONE, Term
from ecs_core.workings.fleet import Fleet, Item
from ecs_core.workings.temperatures import Temperatures


@dataclass(frozen=True)
class HeatSource:
    name: str
    users: Sequence[Item[Unit]]
    limit_mw: Term


@dataclass(frozen=True)
class Preheating:
    """This unit, with all that are no hotter, can give at most `share` of the heat that is made in a step."""

    unit: Unit
    share: Term
    # An item's term is 1 in the steps in which it is no hotter than this unit.
    members: dict[Item[Unit], Term]


def heat_sources(units: Fleet[Unit]) -> list[HeatSource]:
    by_name: dict[str, list[Item[Unit]]] = {}
    for item in units.items:
        if item.most and item.record.technology.is_heat_pump:
            by_name.setdefault(tidy(item.record.source_name or f"of {item.record.name}"), []).append(item)
    sources = []
    for users in by_name.values():
        first = next((item for item in users if item.record.source_limit_mw is not None), None)
        if first is not None:
            name = first.record.source_name or first.record.name
            sources.append(HeatSource(name, users, units.value(first, "source_limit_mw")))
    return sources


def preheating(units: Fleet[Unit], temperatures: Temperatures) -> list[Preheating]:
    shares = {
        item: share for item in units.items if item.most and (share := temperatures.preheat_share(item)) is not None
    }
    found: dict[str, Preheating] = {}
    for item, share in shares.items():
        members = {other: ONE if its is share else (share >= its).as_number() for other, its in shares.items()}
        found.setdefault(item.record.name, Preheating(item.record, share, members))
    return list(found.values())
