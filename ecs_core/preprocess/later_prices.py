"""What the Years sheet says of each year, and the prices that a design's business case takes from it."""

from __future__ import annotations

from dataclasses import replace

from ecs_core.case.applying import apply_changes
from ecs_core.case.changes import Change
from ecs_core.case.markets import Price
from ecs_core.case.problems import Findings, Source
from ecs_core.case.series import GRID_CARBON
from ecs_core.preprocess.period import Period
from ecs_core.preprocess.tariffs import with_tariffs

# These change what a given schedule costs or gives off. Any other input would need another schedule.
_PRICES = {
    "series": (*Price, GRID_CARBON),
    "tariffs": ("price",),
    "customers": ("price", "standing_charge"),
    "fuels": ("price", "co2"),
    "units": ("incentive", "heat_price", "source_price", "variable_maintenance"),
    "settings": ("grid_carbon", "carbon_price", "peak_import_charge", "network_upkeep"),
}


def changes_in(case: Period, year: int) -> list[Change]:
    """The changes that hold in a year. Outside the years of the sheet, those of the nearest year hold."""
    given = [its_year for its_year, _ in case.by_year]
    nearest = min(max(year, min(given)), max(given)) if given else year
    return [change for its_year, change in case.by_year if its_year == nearest]


def check_span(case: Period, years: int, findings: Findings) -> None:
    if not case.by_year:
        return
    given = [year for year, _ in case.by_year]
    first, last = case.settings.first_year, case.settings.first_year + years - 1
    if first < min(given) or last > max(given):
        findings.note(
            Source(case.by_year[0][1].source.sheet),
            f"This covers the years {min(given)} to {max(given)}, and the study {first} to {last}. "
            "Outside its years, the nearest one's values hold.",
        )


def priced_years(case: Period, findings: Findings) -> tuple[Period, ...]:
    """The case at the prices of each year of the Project life; none if no price changes."""
    ignored: dict[tuple[str, str], Source] = {}
    for _, change in case.by_year:
        if not _is_price(change):
            ignored.setdefault((change.table, change.name), change.source)
    for source in ignored.values():
        findings.note(source, "Only Plan follows this row. A design's business case follows prices and carbon.")
    if not any(_is_price(change) for _, change in case.by_year):
        return ()
    check_span(case, case.settings.project_years, findings)
    first, today = case.settings.first_year, replace(case, by_year=())
    priced: dict[tuple[Change, ...], Period] = {}
    years = []
    for year in range(first, first + case.settings.project_years):
        changes = tuple(filter(_is_price, changes_in(case, year)))
        if changes not in priced:
            priced[changes] = with_tariffs(apply_changes(today, changes, findings), Findings())
        years.append(priced[changes])
    return tuple(years)


def _is_price(change: Change) -> bool:
    return change.name in _PRICES.get(change.table, ())
