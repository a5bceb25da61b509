"""The pipes that are laid, each with a length and a diameter."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from ecs_core.case.network import Building, Pipe
from ecs_core.case.problems import Source, tidy
from ecs_core.preprocess.period import Period
from ecs_core.preprocess.pipe_tree import energy_centre, laid_by, places, routes

_USUAL_DIAMETERS_MM = (
    25,
    32,
    40,
    50,
    65,
    80,
    100,
    125,
    150,
    200,
    250,
    300,
    350,
    400,
    450,
    500,
    600,
    700,
    800,
    900,
    1000,
)
_WIDEST_MM = 3000
_WATER_C = (10, 30, 50, 70, 90, 110, 130)
_DENSITY_KG_M3 = (999.7, 995.7, 988.0, 977.8, 965.3, 951.0, 934.8)
_VISCOSITY_MM2_S = (1.306, 0.801, 0.553, 0.413, 0.326, 0.268, 0.228)
_WATER_MJ_PER_KG_K = 4.19e-3


def water(temperature_c: float) -> tuple[float, float]:
    """The density of water in kg/m3, and its kinematic viscosity in m2/s."""
    density, viscosity = (
        float(np.interp(temperature_c, _WATER_C, each)) for each in (_DENSITY_KG_M3, _VISCOSITY_MM2_S)
    )
    return density, viscosity / 1e6


def laid_pipes(case: Period, peaks: Sequence[tuple[Building, float]]) -> tuple[Pipe, ...]:
    """The pipes that are laid by the case's year.

    Each is sized for every building that it will ever serve or, if there are no buildings, for the whole peak.
    """
    if not case.pipes:
        return ()
    placed, carried = places(case.pipes), _carried_mw(case, peaks)
    laid = []
    # With no year, the network is complete.
    end_of_year = 1e9 if case.year is None else case.year + 0.99
    for pipe in laid_by(case, end_of_year):
        if pipe.length_m is None:
            length_m = math.dist(placed[tidy(pipe.start or "")], placed[tidy(pipe.end)]) or 1e-3
            found = pipe.changed(Source(f"from its nodes, {pipe.source('x_m')}"), length_m=length_m)
        else:
            found = pipe
        if pipe.diameter_m is None:
            peak_mw = carried[id(pipe)] if peaks else case.peak_heat_mw
            diameter_m = _diameter_m(case, peak_mw, pipe.velocity or case.settings.velocity)
            found = found.changed(Source(f"suggested for {peak_mw * 1000:,.0f} kW"), diameter_m=diameter_m)
        laid.append(found)
    return tuple(laid)


def _carried_mw(case: Period, peaks: Sequence[tuple[Building, float]]) -> dict[int, float]:
    """The peak load that each pipe carries, keyed by the pipe's `id`."""
    ways, carried = routes(case.pipes, energy_centre(case.pipes)), defaultdict[int, float](float)
    ends: dict[str, list[str]] = defaultdict(list)
    for pipe in case.pipes:
        ends[tidy(pipe.cluster or "")] += [tidy(pipe.start), tidy(pipe.end)] if pipe.start else []
    never = {tidy(cluster.name) for cluster in case.clusters if cluster.year is None}
    # While a plan chooses the order, each pipe has the least size that it could need. It is sized anew afterwards.
    uncertain = {tidy(each.name) for each in case.clusters if each.is_chosen_by_plan and case.kind.chooses_order}
    for building, peak_mw in peaks:
        if (cluster := tidy(building.cluster or "")) not in never:
            nodes = [tidy(building.node)] if building.node else ends[cluster]
            for key, pipe in {id(pipe): pipe for node in nodes for pipe in ways.get(node, ())}.items():
                if cluster not in uncertain or tidy(pipe.cluster or "") == cluster:
                    carried[key] += peak_mw
    return carried


def _diameter_m(case: Period, peak_mw: float, velocity: float) -> float:
    settings = case.settings
    mj_per_m3 = water(settings.supply_temperature_c)[0] * _WATER_MJ_PER_KG_K
    flow_m3_s = (
        peak_mw
        * (1 + settings.network_loss)
        / mj_per_m3
        / (settings.supply_temperature_c - settings.return_temperature_c)
    )
    least_mm = 1000 * math.sqrt(4 * flow_m3_s / velocity / math.pi)
    return next((each for each in _USUAL_DIAMETERS_MM if each >= least_mm), min(math.ceil(least_mm), _WIDEST_MM)) / 1000
