"""Which pipes lead to which, and so which clusters must connect first."""

from __future__ import annotations

from collections import defaultdict, deque
from collections.abc import Sequence

from ecs_core.case.case import Case, named
from ecs_core.case.network import Cluster, Pipe
from ecs_core.case.problems import tidy


def energy_centre(pipes: Sequence[Pipe]) -> str:
    return tidy(pipes[0].start or pipes[0].end)


def routes(pipes: Sequence[Pipe], centre: str) -> dict[str, tuple[Pipe, ...]]:
    """For each node that these pipes reach from the energy centre, the pipes on the way there."""
    at_node: dict[str, list[tuple[str, Pipe]]] = defaultdict(list)
    for pipe in pipes:
        if pipe.start is not None:
            at_node[tidy(pipe.start)].append((tidy(pipe.end), pipe))
            at_node[tidy(pipe.end)].append((tidy(pipe.start), pipe))
    found: dict[str, tuple[Pipe, ...]] = {centre: ()}
    waiting = deque([centre])
    while waiting:
        node = waiting.popleft()
        for other, pipe in at_node[node]:
            if other not in found:
                found[other] = (*found[node], pipe)
                waiting.append(other)
    return found


def places(pipes: Sequence[Pipe]) -> dict[str, tuple[float, float]]:
    return {tidy(pipe.end): (pipe.x_m, pipe.y_m) for pipe in pipes if pipe.x_m is not None and pipe.y_m is not None}


def must_come_first(case: Case, cluster: Cluster) -> list[Cluster]:
    """The clusters under its Not before, and those through whose pipes its heat runs."""
    names: list[str | None] = [*cluster.earlier]
    if case.pipes:
        ways = routes(case.pipes, energy_centre(case.pipes))
        on_the_way = (pipe.cluster for node in nodes_of(case, cluster) for pipe in ways.get(node, ()))
        names += [name for name in on_the_way if not named([cluster], name)]
    found = (named(case.clusters, name) for name in names)
    return list({each.name: each for each in found if each}.values())


def laid_by(case: Case, when: float) -> list[Pipe]:
    late = {tidy(cluster.name) for cluster in case.clusters if cluster.when > when}
    return [pipe for pipe in case.pipes if pipe.start and tidy(pipe.cluster or "") not in late]


def nodes_of(case: Case, cluster: Cluster) -> set[str]:
    nodes = {tidy(pipe.end) for pipe in case.pipes if named([cluster], pipe.cluster)}
    return nodes | {tidy(each.node) for each in case.buildings if each.node and named([cluster], each.cluster)}
