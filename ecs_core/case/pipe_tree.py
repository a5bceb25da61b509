"""Which pipes lead to which."""

from __future__ import annotations

from collections import defaultdict, deque
from collections.abc import Sequence

from ecs_core.case.network import Pipe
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
