"""What a reader must know to take the headline figures rightly."""

from __future__ import annotations

from collections.abc import Iterator

from ecs_core.accounts.accounts import Accounts
from ecs_core.accounts.books import Books
from ecs_core.case.settings import Resolution

_MOST_NAMED = 6


def basis(books: Books) -> list[str]:
    accounts = books.last
    gap = (
        "The gap is the most that any other choice could gain, as a share of spending: the capital charge, "
        f"maintenance, fuel and imports, before any income{', over the whole plan' if books.plan else ''}."
    )
    return [" ".join(_costs(accounts)), gap, *_at_their_limits(accounts)]


def worked_out_beforehand(books: Books) -> Iterator[str]:
    """The yellow figures that are not copies of one cell."""
    case = books.last.workings.case
    yield "A step whose source is several cells of Tariffs pays the mean of their prices over its hours."
    if case.timeline.dates is not None:
        yield "A series with steps of another length is averaged over those of the heat demand."
    if case.settings.resolution is not Resolution.AS_GIVEN:
        yield 'A source that ends in "reduced" gives the mean of the steps that each new step stands for.'
    if case.buildings:
        yield (
            'The source "Buildings" is the demand model: each annual demand is spread over the days by their mean '
            "temperature, and through the day by Shapes. Its peak is the buildings' own peaks, after diversity."
        )


def _costs(accounts: Accounts) -> Iterator[str]:
    workings = accounts.workings
    case, settings = workings.case, workings.case.settings
    burnt = [row for row in range(len(case.fuels)) if accounts.fuel_years.mwh and accounts.fuel_years.mwh[row].value]
    for fuel in (case.fuels[row] for row in burnt[:_MOST_NAMED]):
        yield f"{fuel.name} costs {fuel.price / fuel.mwh_each:,.4g} {settings.currency}/MWh."
    if settings.housing:
        yield f"Capital cost includes {settings.housing:.0%} for housing."
    if case.heating:
        yield "Capital cost leaves out the homes and both networks. Their yearly charges are in the total cost."
    elif not (workings.network_capital or workings.levelised_network):
        yield "The cost of the network is not included."


def _at_their_limits(accounts: Accounts) -> Iterator[str]:
    units, workings = accounts.units, accounts.workings
    held = [
        item.name
        for item in units.installed
        if not item.record.is_sized and item.kept < item.most == round(float(units.count[item.row]))
    ]
    if held and workings.is_design and not workings.case.settings.hand_plan:
        yield f'As many were chosen as "At most" allows, so more may do better: {", ".join(held[:_MOST_NAMED])}.'
