"""Whether the temperatures of the network and of its heat pumps make sense together."""

from __future__ import annotations

import re

import numpy as np

from ecs_core.case.case import Case
from ecs_core.case.plant import Unit
from ecs_core.case.problems import Findings, tidy
from ecs_core.case.series import AIR_TEMPERATURE
from ecs_core.case.timeline import Floats
from ecs_core.preprocess.temperatures import COMPENSATED, network_c, reached_c, temperature_limits

# No heat pump that is sold for a water network heats beyond this.
_HOTTEST_SINK_C = 150
_COLD_C, _WARMEST_NATURAL_C = 2, 32
_NATURAL_SOURCE = re.compile(r"\b(river|sea|lake|canal|ground|air)\b", re.IGNORECASE)
_AIR_SOURCE = re.compile(r"\bair[- ]?(source|to)|\bASHP", re.IGNORECASE)


def check_temperatures(case: Case, findings: Findings) -> None:
    _check_compensation(case, findings)
    supply_c, return_c = (network_c(case, name) for name in COMPENSATED)
    if (is_crossed := supply_c <= return_c).any():
        given = [name for name in ("mild_return_c", "mild_supply_c") if case.settings.is_set(name)]
        if not is_crossed.all() or case.settings.follows:
            step = int(is_crossed.argmax())
            found = (
                f"At {case.timeline.describe(step)} it is {return_c[step]:g} °C, and the supply {supply_c[step]:g} °C."
            )
            source = case.settings.source(given[0] if given else "return_temperature_c")
            findings.refuse(source, f"The return must be cooler than the supply. {found}")
        return
    for unit in case.units:
        if (unit.available or unit.installed_count) and not findings.any_unreadable(unit.sources.values()):
            _check_reach(case, unit, supply_c, return_c, findings)
            _check_least_source(case, unit, findings)
            _check_natural_source(unit, findings)
            _check_output_in_the_cold(case, unit, findings)
    _check_shared_sources(case, findings)


def _check_compensation(case: Case, findings: Findings) -> None:
    settings = case.settings
    given = {name: mild for name, mild in COMPENSATED.items() if settings.is_set(mild)}
    if given and settings.mild_air_c <= settings.cold_air_c:
        advice = f"Mild weather must be warmer than cold weather, which is {settings.cold_air_c:g} °C."
        findings.refuse(settings.source("mild_air_c"), advice)
    for name, mild in given.items():
        if settings.followed(name):
            findings.refuse(settings.source(mild), f"The {settings.label(name)} is a series already. Clear this.")
        elif AIR_TEMPERATURE not in case.series:
            findings.refuse(settings.source(mild), f'This needs a series "{AIR_TEMPERATURE} [°C]".')


def _check_reach(case: Case, unit: Unit, supply_c: Floats, return_c: Floats, findings: Findings) -> None:
    reached, limits = reached_c(case, unit), temperature_limits(unit)
    if unit.lorenz_efficiency and reached.max() > _HOTTEST_SINK_C:
        source = unit.source(limits[0]) if limits else case.settings.source("supply_temperature_c")
        advice = (
            f"{unit.name} would have to heat to {reached.max():g} °C. A heat pump can serve from the return "
            f'temperature up to {_HOTTEST_SINK_C} °C. Give it a "Highest supply temperature" in that range. If the '
            "figure is in °F, convert it."
        )
        findings.refuse(source, advice)
    network = f"the network runs at {_span(supply_c)} and returns at {_span(return_c)}"
    if limits and (reached <= return_c).all():
        advice = f"It needs more than {return_c.min():g} °C to preheat, and {supply_c.max():g} °C to serve alone."
        findings.ask(unit.source(limits[-1]), f"{unit.name} can serve no heat: {network}.", advice)
    elif "sink_temperature_c" in limits and (reached < supply_c).any():
        findings.note(unit.source(limits[-1]), f"{unit.name} can only preheat: {network}.")


def _check_least_source(case: Case, unit: Unit, findings: Findings) -> None:
    if unit.least_source_c is None or not unit.technology.is_heat_pump:
        return
    source_c = case.by_step(unit, "source_temperature_c")
    if (source_c < unit.least_source_c).all():
        doubt = f"{unit.name} can never run: its source is at {_span(source_c)}, and so always colder than this."
        findings.ask(unit.source("least_source_c"), doubt, "Lower this, or correct its Source temperature.")


def _check_natural_source(unit: Unit, findings: Findings) -> None:
    typed, source = unit.source_temperature_c or 0.0, _NATURAL_SOURCE.search(unit.name)
    if source and typed > _WARMEST_NATURAL_C and not unit.followed("source_temperature_c"):
        doubt, advice = f"{typed:g} °C is very warm for the {source[0].lower()}.", "If it is in °F, convert it."
        findings.ask_of_unit(unit.source("source_temperature_c"), doubt, advice, f"{typed:g} °C")


def _check_output_in_the_cold(case: Case, unit: Unit, findings: Findings) -> None:
    """The peak comes in the coldest weather, so that is when an air-source heat pump's output counts."""
    air, source = case.series.get(AIR_TEMPERATURE), unit.followed("source_temperature_c")
    if not unit.technology.is_heat_pump or air is None or air.values.min() > _COLD_C:
        return
    follows_air = bool(unit.cop_per_c) or (source is not None and case.series_named(source.series) is air)
    is_said = "output_per_c" in unit.model_fields_set or unit.followed("availability")
    if (follows_air or _AIR_SOURCE.search(unit.name)) and not is_said:
        doubt = f"{unit.name} takes its heat from the air, but loses no output in the cold."
        advice = f'Give its "{unit.label("output_per_c")}": 2 to 3 is usual. If it is rated in the cold, type 0.'
        findings.ask(unit.source("output_per_c"), doubt, advice)


def _check_shared_sources(case: Case, findings: Findings) -> None:
    first: dict[str, Unit] = {}
    for unit in (unit for unit in case.units if unit.source_name and unit.source_limit_mw is not None):
        other = first.setdefault(tidy(unit.source_name or ""), unit)
        if not np.allclose(case.by_step(unit, "source_limit_mw"), case.by_step(other, "source_limit_mw")):
            advice = f'"{unit.source_name}" has another limit at {other.source("source_limit_mw")}. Give it one.'
            findings.refuse(unit.source("source_limit_mw"), advice)


def _span(values_c: Floats) -> str:
    low, high = values_c.min(), values_c.max()
    return f"{low:.3g} °C" if high - low < 0.05 else f"{low:.3g} to {high:.3g} °C"
