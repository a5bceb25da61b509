"""The heat demand of the buildings that are connected."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from ecs_core.case.applying import apply_changes
from ecs_core.case.case import named
from ecs_core.case.markets import Customer
from ecs_core.case.network import Building, Cluster
from ecs_core.case.problems import Findings, Source, tidy
from ecs_core.case.series import AIR_TEMPERATURE, HEAT_DEMAND
from ecs_core.case.settings import Diversity, Weather
from ecs_core.case.timeline import Floats, Timeline
from ecs_core.preprocess import heat_model
from ecs_core.preprocess.period import Candidate, ClusterLoad, Period
from ecs_core.preprocess.pipes import laid_pipes

# These shifts are assumed, because Sansom gives his mild and cold years only as charts.
_WARMER_C = {Weather.NORMAL: 0.0, Weather.MILD: 1.0, Weather.COLD: -2.0}
# These are the constants of Delangle's equation 3.1.
_LEAST_DIVERSITY, _DIVERSITY_DECAY = 0.2, 0.05
_SOURCE = Source(Building.sheet)


def diversity_factor(loads: float) -> float:
    return float(_LEAST_DIVERSITY + (1 - _LEAST_DIVERSITY) * np.exp(-_DIVERSITY_DECAY * loads))


def check_heat_model(case: Period, findings: Findings) -> None:
    if not case.buildings or AIR_TEMPERATURE not in case.series or findings.errors:
        return
    if heat_model.lines_of(case) is None:
        days, cut_off = heat_model.LEAST_DAYS_A_LINE, heat_model.CUT_OFF_C
        advice = f"The fit needs {days} days of different temperatures below {cut_off} °C."
        findings.refuse(case.history[0].source("temperature_c"), advice)
        return
    for kind, profile in _profiles(case).items():
        if not np.isfinite(profile).all():
            first = next(each for each in case.buildings if tidy(each.kind) == kind)
            findings.refuse(first.source("kind"), "At these temperatures and levels, this type takes no heat at all.")
    monthless = [cycle for cycle in case.timeline.cycles if cycle.months is None and case.timeline.wraps]
    joining_late = [each for each in case.clusters if each.month > 1]
    if monthless and joining_late:
        advice = f'"{monthless[0].name}" has no months, so a cluster takes a share of it in the year that it connects.'
        findings.note(joining_late[0].source("month"), advice)


def with_buildings(case: Period, findings: Findings) -> Period:
    """The case in its chosen weather, with the buildings' demand added to any that is given, and its pipes laid."""
    profiles = _profiles(case) if case.buildings else {}
    if air := case.series.get(AIR_TEMPERATURE):
        warmer = replace(air, values=air.values + _WARMER_C[case.settings.weather])
        case = replace(case, series={**case.series, AIR_TEMPERATURE: warmer})
    if not case.buildings:
        return replace(case, pipes=laid_pipes(case, []))
    timeline, given = case.timeline, case.series[HEAT_DEMAND]
    connected = {"": np.ones(len(timeline))} | {tidy(c.name): _connected(c, case.year, timeline) for c in case.clusters}
    peaks = [
        each.number * (each.peak_mw or each.annual_mwh * profiles[tidy(each.kind)].max()) for each in case.buildings
    ]
    is_on = [bool(connected[tidy(each.cluster or "")].any()) for each in case.buildings]
    factor = diversity_factor(sum(each.number * on for each, on in zip(case.buildings, is_on, strict=True)))
    scale = factor if case.settings.diversity is Diversity.EVERY_HOUR else 1.0
    groups: dict[tuple[str, str, str], float] = defaultdict(float)
    for each in case.buildings:
        groups[tidy(each.cluster or ""), tidy(each.kind), tidy(each.customer or "")] += (
            each.number * each.annual_mwh * scale
        )
    heat, whole, served = np.zeros(len(timeline)), defaultdict[str, float](float), defaultdict[str, float](float)
    by_class = defaultdict(float, {"": float(given.values @ timeline.hours_a_year)})
    for (cluster, kind, customer), mwh in groups.items():
        taken = mwh * profiles[kind] * connected[cluster]
        heat += taken
        whole[cluster] += mwh * float(profiles[kind] @ timeline.hours_a_year)
        served[cluster] += float(taken @ timeline.hours_a_year)
        by_class[customer] += float(taken @ timeline.hours_a_year)
    peak_factor = 1.0 if case.settings.diversity is Diversity.NONE else factor
    together = np.dot(peaks, is_on) * peak_factor
    loads = [
        ClusterLoad(
            name,
            whole[key],
            float(np.average(connected[key], weights=timeline.hours_a_year)),
            served[key] / (whole[key] or 1),
        )
        for name in ("", *(cluster.name for cluster in case.clusters))
        for key in [tidy(name)]
    ]
    typed, before_changes = case, given.values + heat
    source = Source(f"{given.source()} and {_SOURCE}") if given.values.any() else _SOURCE
    case = replace(
        case,
        series={**case.series, HEAT_DEMAND: replace(given, values=given.values + heat, sources=(source,))},
        stated_peak_mw=max(case.peak_heat_mw + together, (given.values + heat).max()),
        peak_source=_SOURCE,
        loads=tuple(loads),
        customers=tuple(_with_connections(each, case, connected) for each in _customers(case, by_class, findings)),
    )
    case = replace(case, pipes=laid_pipes(case, _for_sizing(case, peaks, profiles)))
    case = apply_changes(case, case.deferred, findings)
    if not case.kind.chooses_order:
        return case
    changed_by = case.series[HEAT_DEMAND].values / np.where(before_changes > 0, before_changes, np.inf)
    heat_mw = [
        each.number * each.annual_mwh * scale * profiles[tidy(each.kind)] * changed_by for each in case.buildings
    ]
    peaks_mw = np.array(peaks) * peak_factor
    chosen = (cluster for cluster in case.clusters if cluster.is_chosen_by_plan)
    return replace(
        case,
        all_pipes=typed.pipes,
        candidates=tuple(_candidate(cluster, typed, heat_mw, peaks_mw) for cluster in chosen),
    )


def _candidate(cluster: Cluster, case: Period, heat_mw: Sequence[Floats], peaks_mw: Floats) -> Candidate:
    """`heat_mw` and `peaks_mw` have an entry for each building."""
    hours, joining = case.timeline.hours_a_year, joining_share(cluster, case.timeline)
    own = [row for row, building in enumerate(case.buildings) if named([cluster], building.cluster)]
    price_of_no_class = sum(each.share * each.price for each in case.customers)
    all_mw, sales_an_hour, standing, connection = np.zeros(len(hours)), np.zeros(len(hours)), 0.0, 0.0
    for row in own:
        building = case.buildings[row]
        customer = named(case.customers, building.customer)
        all_mw += heat_mw[row]
        sales_an_hour += heat_mw[row] * (customer.price if customer else price_of_no_class)
        if customer and customer.connections is None:
            standing += building.number * customer.standing_charge
            connection += building.number * customer.connection_charge
    sales, when_joining = float(sales_an_hour @ hours), float((sales_an_hour * joining) @ hours)
    return Candidate(
        cluster.name, all_mw, joining, float(peaks_mw[own].sum()), sales, when_joining, standing, connection
    )


def _profiles(case: Period) -> dict[str, Floats]:
    """For each type, the MW in each step of a building that takes 1 MWh in a normal year."""
    timeline, lines = case.timeline, heat_model.lines_of(case)
    assert lines is not None
    mean_c = heat_model.daily_mean(case.series[AIR_TEMPERATURE].values, timeline)
    normal, actual = lines.at(mean_c), lines.at(mean_c + _WARMER_C[case.settings.weather])
    profiles: dict[str, Floats] = {}
    for kind in dict.fromkeys(tidy(each.kind) for each in case.buildings):
        shape = heat_model.week_shape([row for row in case.shapes if tidy(row.kind) == kind], timeline)
        profiles[kind] = actual * shape / ((normal * shape) @ timeline.hours_a_year or np.nan)
    return profiles


def _connected(cluster: Cluster, year: int | None, timeline: Timeline) -> Floats:
    """The share of each step for which a cluster is connected in `year`. With no `year`, the network is complete."""
    if cluster.year is None or year != cluster.year:
        is_connected = cluster.year is not None and (year is None or cluster.when < year)
        return np.full(len(timeline), float(is_connected))
    return joining_share(cluster, timeline)


def joining_share(cluster: Cluster, timeline: Timeline) -> Floats:
    """The share of each step for which a cluster is connected, in the year in which it connects."""
    if timeline.dates is not None:
        return (timeline.month >= cluster.month).astype(float)
    shares = [np.mean([month >= cluster.month for month in each.months or range(1, 13)]) for each in timeline.cycles]
    return np.asarray(np.array(shares)[timeline.cycle])


def _customers(case: Period, mwh_by_class: Mapping[str, float], findings: Findings) -> tuple[Customer, ...]:
    """The customers with their shares of the buildings' heat.

    Heat of no class is shared as the Customers sheet says.
    """
    total, unclassed = sum(mwh_by_class.values()), mwh_by_class[""]
    if unclassed and case.customers and not any(each.share for each in case.customers):
        findings.refuse(case.customers[0].source("share"), "Some heat has no Customer class, so the shares are needed.")
    if not total or total == unclassed:
        return case.customers
    return tuple(
        each.changed(_SOURCE, share=min((mwh_by_class.get(tidy(each.name), 0.0) + unclassed * each.share) / total, 1.0))
        for each in case.customers
    )


def _with_connections(customer: Customer, case: Period, connected: Mapping[str, Floats]) -> Customer:
    """A standing charge is paid for the part of the year that is connected. Where there are clusters, a building in
    none of them was connected before the study, and pays no connection charge."""
    own = [each for each in case.buildings if tidy(each.customer or "") == tidy(customer.name)]
    if customer.connections is not None or not own or not (customer.standing_charge or customer.connection_charge):
        return customer
    shares = [np.average(connected[tidy(each.cluster or "")], weights=case.timeline.hours_a_year) for each in own]
    made = sum(
        each.number for each, share in zip(own, shares, strict=True) if share and (each.cluster or not case.clusters)
    )
    mean = float(np.dot([each.number for each in own], shares))
    return customer.changed(_SOURCE, connections=mean, connections_made=made)


def _for_sizing(case: Period, peaks: list[float], profiles: Mapping[str, Floats]) -> list[tuple[Building, float]]:
    """Each building's part in the load of a pipe: its own peak after diversity, and no less than its profile's."""
    loads = sum(each.number for each in case.buildings)
    factor = 1.0 if case.settings.diversity is Diversity.NONE else diversity_factor(loads)
    return [
        (each, max(peak * factor, each.number * each.annual_mwh * profiles[tidy(each.kind)].max()))
        for each, peak in zip(case.buildings, peaks, strict=True)
    ]
