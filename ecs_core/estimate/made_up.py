"""A made-up year for the hourly example. None of it is measured."""

from __future__ import annotations

from itertools import accumulate

import numpy as np

from ecs_core.case.measures import HOURS_A_DAY, HOURS_A_YEAR
from ecs_core.case.timeline import Floats

FIRST_DAY = np.datetime64("2017-01-01")
_HEAT_MWH = 25_000


def made_up_year(seed: int) -> dict[str, Floats]:
    """Hourly columns by their headers, of the size that Corral Acero gives for a scheme in London."""
    # RandomState, unlike the newer generators, promises the same numbers in every release of numpy.
    random = np.random.RandomState(seed)
    hour = np.arange(HOURS_A_YEAR) % HOURS_A_DAY
    day = np.arange(HOURS_A_YEAR) // HOURS_A_DAY
    is_week_day = np.is_busday(FIRST_DAY + day)
    winter = np.cos(2 * np.pi * (day - 20) / 365)

    def wander(memory_h: float) -> Floats:
        """Noise of unit spread that forgets its past over some hours."""
        kept = np.exp(-1 / memory_h)
        shocks = np.sqrt(1 - kept**2) * random.standard_normal(HOURS_A_YEAR)
        return np.array(list(accumulate(shocks.tolist(), lambda past, shock: kept * past + shock)))

    def hump(at_h: float, width_h: float) -> Floats:
        return np.asarray(np.exp(-(((hour - at_h) / width_h) ** 2)))

    air_c = 10.5 - 7 * winter + 2.5 * np.cos(2 * np.pi * (hour - 15) / HOURS_A_DAY) + 2.6 * wander(90)
    habit = 0.88 + 0.3 * hump(7.5, 2) + 0.2 * hump(18.5, 3)
    heat = (3.2 + np.maximum(15.5 - air_c, 0)) * habit * (1 + 0.03 * wander(3))
    heat_kw = heat * _HEAT_MWH * 1000 / heat.sum()
    wholesale = 29 + 3 * winter + 5 * is_week_day + 8 * hump(8.5, 2.5) + 11 * hump(18.5, 2.5) - 7 * hump(3, 3)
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
