"""Whether the days make a year, and each input suits the form of the timeline."""

from __future__ import annotations

import numpy as np

from ecs_core.case.case import Case
from ecs_core.case.measures import HOURS_A_DAY
from ecs_core.case.plant import Store, Unit
from ecs_core.case.problems import Findings
from ecs_core.case.settings import Resolution
from ecs_core.case.timeline import Form

# A series that repeats no more often than this in a year counts as a whole year.
_ONCE_A_YEAR = 1.01
# Days that add up to this many are plainly a heating season, and from the last figure up plainly a year.
_DAYS_OF_A_SEASON, _DAYS_OF_A_YEAR = (140, 250), 355
_CURE = "Give a whole year, or typical days, each of which follows itself."


def check_time(case: Case, findings: Findings) -> None:
    timeline = case.timeline
    is_reduced = timeline.dates is not None and case.settings.resolution is not Resolution.AS_GIVEN
    for unit in (unit for unit in case.units if unit.available or unit.installed_count):
        _check_outages(unit, case, findings)
        if not timeline.wraps and not is_reduced:
            _check_runs(unit, case, findings)
    stores = [store for store in case.stores if store.available or store.installed_count]
    if not timeline.wraps and not is_reduced:
        for store in stores:
            _check_free_start(store, case, findings)


def _check_outages(unit: Unit, case: Case, findings: Findings) -> None:
    if unit.outages is None:
        return
    source = unit.source("outages")
    if unit.outages.spans is None:
        findings.refuse(source, f'"{unit.outages}" is not a list of dates such as 1 Jul-14 Jul; 24 Dec.')
    elif case.timeline.dates is None:
        findings.refuse(source, 'Dates need a dated series. With typical days, give "Availability" as a series.')
    elif not unit.outages.holds(case.timeline.dates).any():
        findings.note_idle(source, "This has no effect: the series has none of these dates.")


def _check_runs(unit: Unit, case: Case, findings: Findings) -> None:
    """A series begins with every unit off, and a run must end within it."""
    length_h, repeats = float(case.timeline.hours.sum()), case.timeline.cycles[0].occurrences
    if unit.min_run_h > length_h + 1e-6:
        doubt = f"{unit.name} can never run: this is longer than the series, which has {length_h:g} hours."
        findings.ask(unit.source("min_run_h"), doubt, _CURE)
    if unit.start_cost and repeats > _ONCE_A_YEAR:
        advice = (
            f"The series begins with every unit off and repeats {repeats:.4g} times a year, so {unit.name} pays for "
            f"that many starts even if it never stops. {_CURE}"
        )
        findings.note(unit.source("start_cost"), advice)


def _check_free_start(store: Store, case: Case, findings: Findings) -> None:
    repeats, free_share = case.timeline.cycles[0].occurrences, (store.start_level or 0.0) - store.least_charge
    if store.closes or free_share <= 0 or repeats <= _ONCE_A_YEAR:
        return
    sizes = [store.rating or store.installed_size(copy) for copy in range(store.installed_count)]
    free_mwh = sum(sizes) * (1 - store.unusable) * free_share * repeats
    amount = f": up to {free_mwh:,.0f} MWh a year" if free_mwh else ""
    length_h = case.timeline.hours.sum()
    doubt = f"{store.name} is filled for free each time that these {length_h:g} hours repeat{amount}."
    findings.ask(store.source("closes"), doubt, 'Set "Ends as it began" to Yes, or give a whole year.')


def check_days(case: Case, findings: Findings) -> None:
    timeline = case.timeline
    if timeline.form is Form.BANDS:
        days = sum(cycle.occurrences for cycle in timeline.cycles)
    else:
        days = float(timeline.hours_a_year.sum()) / HOURS_A_DAY
    # A count of days that a scenario changed is the likelier cause. Its cell is not on the same sheet as the steps.
    changed = [cycle for cycle in timeline.cycles if cycle.source.sheet != timeline.sources[0].sheet]
    source = (changed or timeline.cycles)[-1].source
    if not days:
        findings.refuse(source, "None of the days occurs. Give at least one of them some days a year.")
    elif days > 366 + 1e-6:
        findings.refuse(source, f"The days add up to {days:g}. A year has at most 366.")
    elif days < 365 - 1e-6 and not findings.mentions(source.sheet):
        words = f"The days add up to {days:g}. The rest of the year is taken to have no demand."
        if days >= _DAYS_OF_A_YEAR or _DAYS_OF_A_SEASON[0] <= days <= _DAYS_OF_A_SEASON[1]:
            findings.note(source, words)
        else:
            findings.ask(source, words, "For a whole year, make them add up to 365.", about_choice=True)


def check_hours_of_unit(unit: Unit, case: Case, findings: Findings) -> None:
    if unit.barred_hours and unit.barred_hours.spans is None:
        findings.refuse(unit.source("barred_hours"), f'"{unit.barred_hours}" is not a time such as 22:00-07:00.')
    elif unit.barred_hours and np.isnan(case.timeline.clock_h).any():
        findings.refuse(unit.source("barred_hours"), "This needs bands that are labelled with their times.")
    if unit.least_hours > case.timeline.hours_a_year.sum():
        doubt = f"{unit.name} cannot be used: the study has fewer hours than this."
        findings.ask(unit.source("least_hours"), doubt, "Lower it.")
