"""The network's temperatures in each step, and how hot each unit can make its water."""

from __future__ import annotations

import numpy as np

from ecs_core.case.case import Case
from ecs_core.case.plant import Unit
from ecs_core.case.series import AIR_TEMPERATURE
from ecs_core.case.timeline import Floats

COMPENSATED = {"supply_temperature_c": "mild_supply_c", "return_temperature_c": "mild_return_c"}


def temperature_limits(unit: Unit) -> list[str]:
    """The inputs that limit how hot a unit can make the network's water."""
    if unit.serves or not unit.technology.gives_heat or unit.technology.is_module:
        return []
    names = ["highest_supply_c", "sink_temperature_c"] if unit.refrigerant else ["highest_supply_c"]
    return [name for name in names if getattr(unit, name) is not None]


def network_c(case: Case, name: str) -> Floats:
    """The supply or the return temperature in each step."""
    settings, air = case.settings, case.series.get(AIR_TEMPERATURE)
    if (mild_c := getattr(settings, COMPENSATED[name])) is None or air is None:
        return case.by_step(settings, name)
    return np.asarray(
        np.interp(air.values, [settings.cold_air_c, settings.mild_air_c], [getattr(settings, name), mild_c])
    )


def reached_c(case: Case, unit: Unit) -> Floats:
    """The temperature to which a unit heats the network's water in each step."""
    limits = [case.by_step(unit, name) for name in temperature_limits(unit)]
    return np.asarray(np.min([network_c(case, "supply_temperature_c"), *limits], axis=0))
