"""The dates on which units are out of service, as series."""

from __future__ import annotations

from dataclasses import replace

from ecs_core.case.case import AnyCase
from ecs_core.case.plant import Unit
from ecs_core.case.series import OUTPUT_PROFILE, Series


def in_service_name(unit: Unit) -> str:
    return f"{unit.name}: in service"


def with_outages(case: AnyCase) -> AnyCase:
    """Add a series for each unit's outages, so that they are reduced to typical days like any other series."""
    series, dates = dict(case.series), case.timeline.dates
    for unit in case.units:
        if unit.outages and dates is not None and (unit.available or unit.installed_count):
            name, in_service = in_service_name(unit), 1.0 - unit.outages.holds(dates)
            series[name] = Series(name, OUTPUT_PROFILE.of_series(name), in_service, (unit.source("outages"),))
    return replace(case, series=series)
