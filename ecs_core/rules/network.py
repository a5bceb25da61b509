"""Whether the buildings, clusters, pipes and purchases make sense together."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from graphlib import CycleError, TopologicalSorter

from ecs_core.case.case import named
from ecs_core.case.fields import Record
from ecs_core.case.network import Cluster, Pipe
from ecs_core.case.plant import Asset
from ecs_core.case.problems import Findings, Source, tidy, unknown
from ecs_core.case.series import AIR_TEMPERATURE
from ecs_core.case.settings import Resolution
from ecs_core.preprocess.period import Period
from ecs_core.preprocess.pipe_tree import energy_centre, laid_by, must_come_first, nodes_of, places, routes
from ecs_core.rules.idle import has_no_effect

_A_CENTURY = 100
_LINES = ("heating_at_0", "heating_slope", "warm_at_0", "warm_slope")


def check_network(case: Period, findings: Findings) -> None:
    clusters = [cluster.name for cluster in case.clusters]
    _check_known([*case.buildings, *case.pipes], "cluster", clusters, Cluster.sheet, findings)
    _check_buildings(case, findings)
    for cluster in case.clusters:
        _check_order(cluster, case, findings)
    _check_cycles(case, findings)
    _check_connections_a_year(case, findings)
    if case.pipes and not findings.mentions(Pipe.sheet):
        _check_pipes(case, findings)
    _check_purchases(case, findings)


def _check_known(records: Iterable[Record], name: str, known: Sequence[str], sheet: str, findings: Findings) -> None:
    tidied = set(map(tidy, known))
    for record in records:
        if (value := getattr(record, name)) and tidy(value) not in tidied and not findings.lost(value, sheet):
            findings.refuse(record.source(name), unknown(record.label(name).lower(), value, known))


def _check_buildings(case: Period, findings: Findings) -> None:
    if not case.buildings:
        for record in (*case.clusters[:1], *case.history[:1]):
            findings.note_idle(Source(record.sheet), "This sheet has no effect: there are no buildings.")
        return
    first = case.buildings[0]
    if AIR_TEMPERATURE not in case.series:
        findings.refuse(first.source("annual_mwh"), f'Buildings need a series "{AIR_TEMPERATURE} [°C]".')
    if case.shapes:
        _check_known(case.buildings, "kind", [shape.kind for shape in case.shapes], "Shapes", findings)
    else:
        findings.note(first.source("kind"), "There is no Shapes sheet, so each day's demand is flat.")
    for shape in case.shapes:
        if shape.days and shape.days.numbers is None:
            findings.refuse(shape.source("days"), f'"{shape.days}" is not Week days, Weekend, or days such as Mon-Sat.')
        if shape.hours and shape.hours.spans is None:
            findings.refuse(shape.source("hours"), f'"{shape.hours}" is not a time such as 06:00-09:00.')
    _check_known(case.buildings, "customer", [each.name for each in case.customers], "Customers", findings)
    if case.history:
        has_no_effect(case.settings, _LINES, "the lines are fitted to the Heat history", findings)


def _check_order(cluster: Cluster, case: Period, findings: Findings) -> None:
    for name in cluster.earlier:
        if (other := named(case.clusters, name)) is None:
            advice = unknown("cluster", name, (each.name for each in case.clusters))
            if all(named(case.clusters, part) for part in name.split(",")):
                advice = f'Put a semicolon between clusters, as in "{name.replace(",", ";")}".'
            findings.refuse(cluster.source("after"), advice)
        elif cluster.is_chosen_by_plan:
            if other.year is None:
                doubt = (
                    f"{cluster.name} cannot be chosen, because {other.name} never connects ({other.source('year')})."
                )
                findings.ask(cluster.source("after"), doubt, f"Give {other.name} a year, or type Choose.")
        elif other.when > cluster.when:
            when = "never connects" if other.year is None else "connects later"
            advice = f"{cluster.name} may not connect before {other.name} ({cluster.source('after')}), which {when}"
            findings.refuse(cluster.source("year"), f"{advice} ({other.source('year')}).")
    first, years = case.settings.first_year, case.settings.plan_years
    if years and isinstance(cluster.year, int) and not first <= cluster.year < first + years:
        what = "it is connected from the start" if cluster.year < first else "it never connects"
        words = f"The plan runs from {first} to {first + years - 1}, so {what}."
        if abs(cluster.year - first) > _A_CENTURY:
            findings.ask(cluster.source("year"), words, 'Count its year as the setting "First year" does.')
        else:
            findings.note(cluster.source("year"), words)


def _check_connections_a_year(case: Period, findings: Findings) -> None:
    most = case.settings.connections_cap
    if most is None:
        return
    if not (case.clusters and case.buildings):
        has_no_effect(case.settings, ["connections_cap"], "there are no clusters of buildings", findings)
    joining = [cluster for cluster in case.clusters if case.year is not None and cluster.year == case.year]
    if len(joining) > most:
        limit = f'"{case.settings.label("connections_cap")}" is {most:g} ({case.settings.source("connections_cap")})'
        findings.refuse(
            joining[-1].source("year"), f"{len(joining)} clusters connect in year {case.year}, but {limit}."
        )


def _check_cycles(case: Period, findings: Findings) -> None:
    """Clusters of fixed years in a cycle all connect at once, or have been refused already."""
    earlier = {cluster.name: [each.name for each in must_come_first(case, cluster)] for cluster in case.clusters}
    try:
        TopologicalSorter(earlier).prepare()
    except CycleError as error:
        names = error.args[1]
        cycle = [cluster for cluster in case.clusters if cluster.name in names]
        if blamed := next((cluster for cluster in cycle if cluster.after), None):
            say = findings.refuse if any(cluster.is_chosen_by_plan for cluster in cycle) else findings.note
            circle = ", which may not connect before ".join(reversed(names[:-1]))
            say(
                blamed.source("after"),
                f"This is a cycle: {names[-1]} may not connect before {circle}. Remove one link.",
            )


def _check_pipes(case: Period, findings: Findings) -> None:
    centre, placed = energy_centre(case.pipes), places(case.pipes)
    reached = routes(case.pipes, centre)
    on_a_route = {id(route[-1]) for route in reached.values() if route}
    for pipe in (pipe for pipe in case.pipes if pipe.start is not None):
        ends = {tidy(pipe.start or ""), tidy(pipe.end)}
        if pipe.length_m is None and not ends <= placed.keys():
            findings.refuse(pipe.source("length_m"), "Give this pipe a Length, or both its nodes an East and a North.")
        if tidy(pipe.end) not in reached:
            findings.refuse(
                pipe.source("start"), "No pipe leads here from the energy centre, which is in the first row."
            )
        elif id(pipe) not in on_a_route and pipe.diameter_m is None:
            findings.refuse(pipe.source("diameter_m"), "This pipe closes a loop, so it needs a Diameter.")
    _check_known(case.buildings, "node", [n for p in case.pipes for n in (p.start, p.end) if n], Pipe.sheet, findings)
    for cluster in (each for each in case.clusters if each.year is not None and not findings.mentions(Pipe.sheet)):
        if why := cut_off(case, cluster):
            findings.refuse(cluster.source("year" if "later" in why else "name"), why)


def cut_off(case: Period, cluster: Cluster) -> str:
    """Why heat cannot reach a cluster when it connects; "" if it can."""
    if not (nodes := nodes_of(case, cluster)):
        return f"{cluster.name} has no pipe to the network. Add one on the Pipes sheet."
    if cluster.is_chosen_by_plan:
        return ""
    centre = energy_centre(case.pipes)
    for node in sorted(nodes - routes(laid_by(case, cluster.when), centre).keys()):
        others = (named(case.clusters, pipe.cluster) for pipe in routes(case.pipes, centre).get(node, ()))
        if late := next((other for other in others if other and other.when > cluster.when), None):
            return f"The way to {cluster.name} runs through the pipes of {late.name}, which connects later or never."
    return ""


def _check_purchases(case: Period, findings: Findings) -> None:
    assets: list[Asset] = [*case.units, *case.stores]
    _check_known(case.purchases, "item", [asset.name for asset in assets], "", findings)
    _check_known([case.settings], "hand_plan", [each.plan for each in case.purchases], "Purchases", findings)
    first, years = case.settings.first_year, case.settings.plan_years
    for purchase in case.purchases:
        is_chosen = tidy(purchase.plan) == tidy(case.settings.hand_plan or "")
        if is_chosen and years and not first <= purchase.year < first + years:
            findings.refuse(purchase.source("year"), f"The plan runs from {first} to {first + years - 1}.")
        if (asset := named(assets, purchase.item)) and not asset.is_sized:
            has_no_effect(purchase, ["size"], f"{asset.name} has a fixed size", findings)


def check_plan(case: Period, findings: Findings) -> None:
    settings = case.settings
    if (chosen := next((each for each in case.clusters if each.is_chosen_by_plan), None)) and (
        case.heating or not case.buildings
    ):
        findings.refuse(chosen.source("year"), "A year can be chosen only for a cluster of the Buildings of a network.")
    if settings.plan_years is None:
        findings.refuse(settings.source("plan_years"), 'A plan needs the setting "Years of the plan".')
    elif settings.plan_years > 1 and not case.timeline.wraps and settings.resolution is Resolution.AS_GIVEN:
        advice = 'Several years are planned on typical days or bands. Set "Time resolution" to one of them.'
        findings.refuse(settings.source("resolution"), advice)
