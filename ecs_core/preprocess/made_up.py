"""Made-up years for the examples. None of it is measured."""

from __future__ import annotations

from itertools import accumulate

import numpy as np

from ecs_core.case.measures import HOURS_A_DAY, HOURS_A_YEAR
from ecs_core.case.timeline import Floats, Ints

FIRST_DAY = np.datetime64("2017-01-01")
_HEAT_MWH = 25_000
_TOWN_HEAT_MWH = 40_000
_CITY_POWER_MWH = 20e6


def made_up_year(seed: int) -> dict[str, Floats]:
    """Hourly columns by their headers, of the size that Corral Acero gives for a scheme in London."""
    # RandomState, unlike the newer generators, promises the same numbers in every release of numpy.
    random = np.random.RandomState(seed)
    hour = np.arange(HOURS_A_YEAR) % HOURS_A_DAY
    day = np.arange(HOURS_A_YEAR) // HOURS_A_DAY
    is_week_day = np.is_busday(FIRST_DAY + day)
    winter = np.cos(2 * np.pi * (day - 20) / 365)

    def wander(memory_h: float) -> Floats:
        return _wander(random, HOURS_A_YEAR, memory_h)

    air_c = 10.5 - 7 * winter + 2.5 * np.cos(2 * np.pi * (hour - 15) / HOURS_A_DAY) + 2.6 * wander(90)
    habit = 0.88 + 0.3 * _hump(hour, 7.5, 2) + 0.2 * _hump(hour, 18.5, 3)
    heat = (3.2 + np.maximum(15.5 - air_c, 0)) * habit * (1 + 0.03 * wander(3))
    heat_kw = heat * _HEAT_MWH * 1000 / heat.sum()
    wholesale = (
        29
        + 3 * winter
        + 5 * is_week_day
        + 8 * _hump(hour, 8.5, 2.5)
        + 11 * _hump(hour, 18.5, 2.5)
        - 7 * _hump(hour, 3, 3)
    )
    red_hours = is_week_day & (((hour >= 11) & (hour < 14)) | ((hour >= 16) & (hour < 19)))
    export = wholesale + 10 * wander(30) + 4 * wander(2) + 10 + 35 * red_hours
    sun = np.maximum(np.cos(2 * np.pi * (hour - 11.5) / HOURS_A_DAY) * 0.6 + 0.1 - 0.3 * winter, 0)
    return {
        "Heat demand [kW]": heat_kw.round(1),
        "Power demand [kW]": (20 + 0.02 * heat_kw).round(1),
        "Import price [GBP/MWh]": (export + 35).round(2),
        "Export price [GBP/MWh]": export.round(2),
        "Heat pump COP": (3.6 - 0.3 * winter).round(3),
        "Solar output [%]": (100 * sun * np.clip(0.65 + 0.25 * wander(20), 0.1, 1)).round(1),
    }


def made_up_town(seed: int) -> dict[str, Floats]:
    """An hourly year on a northern coast, where power is cheap in wind and sun, and dear in cold, still weather."""
    random = np.random.RandomState(seed)
    hour, day = np.arange(HOURS_A_YEAR) % HOURS_A_DAY, np.arange(HOURS_A_YEAR) // HOURS_A_DAY
    winter = np.cos(2 * np.pi * (day - 25) / 365)

    mildness, wind = _wander(random, HOURS_A_YEAR, 110), _wander(random, HOURS_A_YEAR, 35)
    air_c = 9 - 8 * winter + (2.2 - winter) * np.cos(2 * np.pi * (hour - 15) / HOURS_A_DAY) + 2.8 * mildness
    habit = 0.92 + 0.22 * _hump(hour, 7, 2) + 0.12 * _hump(hour, 18.5, 3)
    heat = (2.6 + np.maximum(15.5 - air_c, 0)) * habit * (1 + 0.03 * _wander(random, HOURS_A_YEAR, 3))
    daily = (
        20 * _hump(hour, 8, 2)
        + 38 * _hump(hour, 18.5, 2.5)
        - 14 * _hump(hour, 3, 3)
        - 24 * (1 - winter) * _hump(hour, 13, 3)
    )
    spot = 68 + 6 * winter + 10 * np.is_busday(FIRST_DAY + day) + daily - 28 * wind - 8 * mildness
    return {
        "Heat demand [kW]": (heat * _TOWN_HEAT_MWH * 1000 / heat.sum()).round(1),
        "Air temperature [°C]": air_c.round(1),
        "Spot price [EUR/MWh]": (spot + 7 * _wander(random, HOURS_A_YEAR, 2)).round(2),
    }


def made_up_city(seed: int) -> dict[str, Floats]:
    """Half-hourly weather, and the other power demand of five million households, as in Sansom's study 2."""
    random, steps = np.random.RandomState(seed), 2 * HOURS_A_YEAR
    hour, day = np.arange(steps) / 2 % HOURS_A_DAY, np.arange(steps) // (2 * HOURS_A_DAY)
    winter = np.cos(2 * np.pi * (day - 20) / 365)
    air_c = (
        10.3 - 6.3 * winter + 2.2 * np.cos(2 * np.pi * (hour - 15) / HOURS_A_DAY) + 2.5 * _wander(random, steps, 200)
    )
    awake = 0.5 * (np.tanh(hour - 7) - np.tanh(hour - 22.5))
    power = (0.66 + 0.4 * awake + (0.16 + 0.1 * winter) * np.exp(-(((hour - 18) / 2) ** 2))) * (1 + 0.13 * winter)
    power *= np.where(np.is_busday(FIRST_DAY + day), 1.0, 0.9)
    wind = 1 / (1 + np.exp(1.1 - 0.45 * winter - 1.25 * _wander(random, steps, 70)))
    return {
        "Air temperature [°C]": air_c.round(1),
        "Power demand [MW]": (power / power.mean() * _CITY_POWER_MWH / HOURS_A_YEAR).round(1),
        "Wind output [%]": (100 * wind).round(1),
    }


def _wander(random: np.random.RandomState, steps: int, memory_steps: float) -> Floats:
    """Autoregressive noise with a standard deviation of 1, which forgets its past over about `memory_steps`."""
    persistence = np.exp(-1 / memory_steps)
    shocks = np.sqrt(1 - persistence**2) * random.standard_normal(steps)
    return np.array(list(accumulate(shocks.tolist(), lambda past, shock: persistence * past + shock)))


def _hump(hour: Floats | Ints, at_h: float, width_h: float) -> Floats:
    """A bell over the hours of the day, which is 1 at its top."""
    return np.asarray(np.exp(-(((hour - at_h) / width_h) ** 2)))
