"""What is owned over the years: from the plant that stands in each year, to things with a first and a last year."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from ecs_core.accounts.accounts import Accounts
from ecs_core.accounts.cash.span import Span
from ecs_core.case.plant import Asset
from ecs_core.formulas import functions as fn
from ecs_core.formulas.terms import ONE, ZERO, Term, term
from ecs_core.preprocess.installed import life_in_years
from ecs_core.workings.fleet import Item

# Sizes, or capital costs, that differ by less than these shares are the same.
_SAME_SIZE, _SAME_CAPITAL = 1e-4, 1e-8


@dataclass(frozen=True)
class Owned:
    """Like items that are first bought together at the end of year `first`, and are renewed up to year `last`."""

    name: str
    count: Term
    capital_each: Term
    life_years: Term
    first: int
    last: int
    # An item that was there before the study costs nothing until it is renewed, and until then has no residual value.
    is_paid_for: bool = False
    age_years: Term = ZERO
    # If running hours wear it out first, these are the years that it lasts at each year's use. A design has one entry.
    lasts_years: tuple[Term, ...] = ()
    grant_each: Term = ZERO


@dataclass(frozen=True)
class _Place:
    """A place in the energy centre that one unit and its successors fill."""

    item: Item[Asset]
    size: float
    first: int
    is_paid_for: bool
    last: int = 0


def plant_owned(years: Sequence[Accounts], span: Span) -> Iterator[Owned]:
    # All the futures of a design have the same plant.
    standing = years if span.is_plan else years[:1]
    for kind in range(len(years[0].holdings)):
        names = dict.fromkeys(item.record.name for year in standing for item in year.holdings[kind].installed)
        for name in names:
            for place, count in Counter(_places(standing, kind, name, span.years)).items():
                yield from _owned(years, kind, place, count, span)
    network = [year.workings.network_capital for year in years]
    if any(network):
        yield from as_it_grows("Network", network, years[0].workings.settings.cell("network_life_years"), span)


def as_it_grows(name: str, capital_by_year: Sequence[Term], life_years: Term, span: Span) -> Iterator[Owned]:
    """Whatever a year needs beyond the most that was needed before is bought as that year begins."""
    so_far: Term = ZERO
    for year, capital in enumerate(capital_by_year if span.is_plan else [span.expectation.of(capital_by_year)]):
        if float(capital) > float(so_far) * (1 + _SAME_CAPITAL):
            yield Owned(name, ONE, capital - so_far, life_years, year, span.years)
            so_far = capital


def _places(years: Sequence[Accounts], kind: int, name: str, span_years: int) -> Iterator[_Place]:
    """A unit of the same size in the next year fills the same place. A place that is given up ends with its unit."""
    filled: list[_Place] = []
    for year, accounts in enumerate(years):
        holdings = accounts.holdings[kind]
        present = [
            _Place(item, float(holdings.size_of_one(item)), year, number < item.paid)
            for item in holdings.installed
            if item.record.name == name
            for number in range(round(float(holdings.count[item.row])))
        ]
        carried_on = []
        for place in sorted(filled, key=lambda each: _is_due(each, year, accounts)):
            same = (each for each in present if math.isclose(each.size, place.size, rel_tol=_SAME_SIZE))
            if successor := next(same, None):
                present.remove(successor)
                carried_on.append(place)
            else:
                yield replace(place, last=year)
        filled = carried_on + [replace(each, is_paid_for=each.is_paid_for and not year) for each in present]
    yield from (replace(place, last=span_years) for place in filled)


def _is_due(place: _Place, year: int, accounts: Accounts) -> bool:
    """Whether the unit in this place reaches the end of a life as this year begins."""
    record, case = place.item.record, accounts.workings.case
    life_years = record.life_years or case.settings.equipment_life_years
    first_end = math.ceil(life_years - record.age_years) if place.is_paid_for else place.first + math.ceil(life_years)
    return year >= first_end and (year - first_end) % life_in_years(record, case) == 0


def _owned(years: Sequence[Accounts], kind: int, place: _Place, number: int, span: Span) -> Iterator[Owned]:
    accounts, item = years[place.first], place.item
    holdings, row = accounts.holdings[kind], item.row
    fleet, standing = holdings.fleet, round(float(holdings.count[row]))
    each = fleet.capital_each.given(row) + holdings.size_of_one(item) * fleet.capital_per_size.given(row)
    # Where a cell already holds this number of units, the formula refers to that cell.
    counts = {standing: holdings.count[row], item.paid: fleet.paid[row]}
    counts.setdefault(standing - item.paid, holdings.count[row] - fleet.paid[row])
    age = fleet.number("age_years").given(row) if place.is_paid_for else ZERO
    grant = fleet.number("grant").given(row) + each * fleet.number("grant_share").given(row)
    if not each.value and not grant.value:
        return
    owned = Owned(
        f"{item.name}, installed" if age else item.name,
        counts.get(number, term(number)),
        each,
        fleet.years[row],
        place.first,
        place.last,
        place.is_paid_for,
        age,
        grant_each=ZERO if place.is_paid_for else grant,
    )
    housing = accounts.workings.settings.number("housing")
    lasts: tuple[Term, ...] = ()
    if holdings is accounts.units:
        lasts = tuple(_lasts([year], item, span) for year in years) if span.is_plan else (_lasts(years, item, span),)
    if not any(lasts):
        yield replace(owned, capital_each=each * (ONE + housing))
        return
    yield replace(owned, lasts_years=tuple(years_of_use or owned.life_years for years_of_use in lasts))
    # Running hours do not wear out a unit's housing.
    if housing:
        yield replace(owned, capital_each=each * housing, grant_each=ZERO)


def _lasts(futures: Sequence[Accounts], item: Item[Asset], span: Span) -> Term:
    """The years in which the expected running uses up a unit's Lifespan, or ZERO if its Life ends first."""
    accounts = futures[0]
    fleet = accounts.workings.units
    twin = fleet.twin(item)
    if twin is None or not any(each.unit_years.replacements[twin.row].value for each in futures):
        return ZERO
    hours = span.expectation.of(each.unit_years.hours[twin.row] for each in futures)
    return fn.ratio(accounts.units.count[twin.row] * fleet.column("life_hours")[twin.row], hours)
