"""Rules for inputs whose effect depends on the form of the timeline in a way that the user may not expect."""

from __future__ import annotations

from ecs_core.case.case import Case
from ecs_core.case.plant import Store, Unit
from ecs_core.case.problems import Findings
from ecs_core.case.settings import Resolution

# A series that repeats no more often than this in a year counts as a whole year.
_ONCE_A_YEAR = 1.01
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
