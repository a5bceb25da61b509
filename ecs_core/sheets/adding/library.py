"""A library in a workbook's currency, and the rows of it that the user asks for."""

from __future__ import annotations

from collections.abc import Sequence

from ecs_core.case.case import named
from ecs_core.case.plant import Store, Unit
from ecs_core.case.problems import Findings, InputError, Problem, Source, plain, unknown
from ecs_core.sheets.adding.contents import Contents
from ecs_core.sheets.currencies import conversion_doubts, currency_of, in_currency
from ecs_core.sheets.templates import blank_book

ALL = "All"


def library_currency(name: str) -> str:
    return currency_of(blank_book(library=name))


def read_library(name: str) -> Contents:
    return Contents(blank_book(library=name))


def converted_library(name: str, rate: float | None, own: Contents, notes: list[str]) -> Contents:
    book, source = blank_book(library=name), own.settings.source("currency")
    old, new = currency_of(book), str(own.settings.currency)
    if old == new and rate is None:
        return Contents(book)
    if old == new:
        advice = f'The library "{name}" is in {old} already, so there is nothing to convert. Leave out the rate.'
        raise InputError([Problem(source, advice)])
    if rate is None:
        advice = f"Give --rate: how many {new} one {old} buys."
        raise InputError([Problem(source, f'The library "{name}" is in {old}, and the study is in {new}. {advice}')])
    try:
        notes += conversion_doubts(old, new, rate)
    except ValueError as error:
        raise InputError([Problem(Source(), str(error))]) from error
    return Contents(in_currency(book, new, rate))


def plant_of(library: Contents) -> list[Unit | Store]:
    return [*library.units, *library.stores]


def listing(library: Contents) -> list[str]:
    return [f"{number} {each.name}" for number, each in enumerate(plant_of(library), 1)]


def chosen_plant(library: Contents, wishes: Sequence[str]) -> list[Unit | Store]:
    """The plant that the user asks for, in the library's order, with any engine or station that it is attached to."""
    plant, findings = plant_of(library), Findings()
    chosen: list[Unit | Store] = []
    for wish in filter(None, (part.strip() for text in wishes for part in text.split(";"))):
        if not (found := _meant_by(wish, plant)):
            findings.refuse(Source(), unknown("unit or store", wish, [each.name for each in plant]))
        chosen += found
    findings.raise_errors()
    if not chosen:
        advice = f"Name the plant to add, or {ALL}. The library holds: {'; '.join(listing(library))}."
        raise InputError([Problem(Source(), advice)])
    hosts = [named(library.units, each.engine) for each in chosen if isinstance(each, Unit)]
    return [each for each in plant if each in chosen or each in hosts]


def _meant_by(wish: str, plant: list[Unit | Store]) -> list[Unit | Store]:
    """The plant that one wish means.

    The wish is tried as a number of the listing, a name, a technology and the first words of some names, in that order.
    """
    if plain(wish) == plain(ALL):
        return plant
    words = wish.casefold().split()
    return (
        [each for number, each in enumerate(plant, 1) if wish == str(number)]
        or [each for each in plant if each.name.casefold().split() == words]
        or [each for each in plant if isinstance(each, Unit) and plain(each.technology.name) == plain(wish)]
        or [each for each in plant if each.name.casefold().split()[: len(words)] == words]
    )
