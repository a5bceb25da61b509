"""One plant for several futures: a two-stage stochastic program.

The first stage chooses the plant, in one program that has every future's schedule, and gives the bound. The second
finds each future's best schedule for that plant, as a run of its own. The plant of the likeliest future alone goes
through the second stage too. It is what the answer is compared with, and it is taken if it turns out better.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from ecs_core.case.problems import EcsError, ImpossibleError
from ecs_core.case.timeline import Floats
from ecs_core.model.purchases import NO_SIZE
from ecs_core.solve.monitor import Monitor
from ecs_core.solve.search import best_program, solve
from ecs_core.workings.decisions import Decided, Key, Rival, Solution
from ecs_core.workings.workings import Workings

# A plant has the count and the size of each item that it holds, by the item's number.
_Plant = dict[int, tuple[int, float]]
CANNOT_SERVE, NO_RESULT = "cannot serve", "no result"
# These are shares of the time that is left.
_TIME_FOR_THE_PLANT, _TIME_FOR_THE_RIVAL = 0.45, 0.5
_SAME_SIZE = 1e-3


def solve_futures(futures: Sequence[Workings], monitor: Monitor) -> tuple[Solution, Rival]:
    """The solution has that of each future in its `years`."""
    if len(futures) == 1:
        solution = solve(futures[0], monitor)
        return solution, Rival(solution.years, is_the_same_plant=True)
    first_stage = monitor.part(_TIME_FOR_THE_PLANT, "One plant for all futures")
    plant, bound = first_stage.run(lambda: _first_stage(futures, first_stage))
    plant, solutions = _serving_all(futures, plant, monitor)
    rival = _rival(futures, plant, solutions, monitor)
    of_rival = [each for each in rival.solutions if isinstance(each, Solution)]
    objective = _objective(futures, solutions)
    if len(of_rival) == len(futures) and _objective(futures, of_rival) < objective:
        solutions, objective, rival = of_rival, _objective(futures, of_rival), replace(rival, is_the_same_plant=True)
    whole = replace(
        solutions[0],
        objective=objective,
        bound=min(bound, objective) if np.isfinite(bound) else None,
        seconds=monitor.seconds,
        stopped=first_stage.cut_short_by or next((each.stopped for each in solutions if each.stopped), ""),
        years=tuple(replace(each, bound=None) for each in solutions),
    )
    return whole, rival


def _first_stage(futures: Sequence[Workings], monitor: Monitor) -> tuple[_Plant, float]:
    program, outcome, values = best_program(futures, monitor)
    columns_of = program.years[0].columns_of
    return _plant_in({key: values[columns] for key, columns in columns_of.items()}), outcome.bound


def _plant_in(decisions: Mapping[Key, Floats]) -> _Plant:
    plant = {}
    for number in (number for what, number in decisions if what is Decided.COUNT):
        count, size = round(float(decisions[Decided.COUNT, number][0])), decisions.get((Decided.SIZE, number))
        if count and (size is None or size[0] > NO_SIZE):
            plant[number] = count, 0.0 if size is None else float(size[0])
    return plant


def _is_same(plant: _Plant, other: _Plant) -> bool:
    return plant.keys() == other.keys() and all(np.allclose(plant[n], other[n], rtol=_SAME_SIZE) for n in plant)


def _scheduled(future: Workings, plant: _Plant, monitor: Monitor, runs_left: int, may_add: bool = False) -> Solution:
    case = replace(future.case, chosen_plant=plant, may_add_to_chosen_plant=may_add)
    return solve(Workings(case), monitor.part(1 / runs_left, case.future.name if case.future else ""), explain=False)


def _serving_all(futures: Sequence[Workings], plant: _Plant, monitor: Monitor) -> tuple[_Plant, list[Solution]]:
    """The first stage may have let units run for part of a step. A future that then cannot be served adds to the
    plant, and the futures are scheduled again."""
    for _ in range(len(futures) + 1):
        solutions = []
        for number, future in enumerate(futures):
            try:
                solutions.append(_scheduled(future, plant, monitor, len(futures) - number + 1))
            except EcsError:
                if monitor.stopped == "cancelled":
                    raise EcsError("Cancelled before every future had a schedule.") from None
                plant = _enlarged(future, plant, monitor)
                break
        else:
            return plant, solutions
    raise EcsError(_NO_PLANT)


_NO_PLANT = (
    "No plant was found whose minimum loads and run times suit every future, though none is proven impossible. "
    'Allow a store, smaller units or heat dumping, or set a "Price of unserved heat".'
)


def _enlarged(future: Workings, plant: _Plant, monitor: Monitor) -> _Plant:
    try:
        return _plant_in(_scheduled(future, plant, monitor, runs_left=2, may_add=True).decisions)
    except ImpossibleError:
        raise EcsError(_NO_PLANT) from None


def _rival(futures: Sequence[Workings], plant: _Plant, solutions: Sequence[Solution], monitor: Monitor) -> Rival:
    likeliest = max(futures, key=lambda each: each.case.probability)
    try:
        if monitor.stopped:
            return Rival((NO_RESULT,) * len(futures))
        alone = solve(likeliest, monitor.part(_TIME_FOR_THE_RIVAL, "The likeliest future alone"), explain=False)
    except EcsError:
        return Rival((NO_RESULT,) * len(futures))
    its_plant = _plant_in(alone.decisions)
    if _is_same(its_plant, plant):
        return Rival(tuple(solutions), is_the_same_plant=True)
    found: list[Solution | str] = []
    for number, future in enumerate(futures):
        try:
            if future is likeliest:
                found.append(alone)
            else:
                found.append(
                    NO_RESULT if monitor.stopped else _scheduled(future, its_plant, monitor, len(futures) - number)
                )
        except EcsError as error:
            found.append(CANNOT_SERVE if isinstance(error, ImpossibleError) else NO_RESULT)
    return Rival(tuple(replace(each, bound=None) if isinstance(each, Solution) else each for each in found))


def _objective(futures: Sequence[Workings], solutions: Sequence[Solution]) -> float:
    """The expected objective, with its weight on the mean of the worst futures."""
    settings = futures[0].case.settings
    probabilities = np.array([each.case.probability for each in futures])
    values = np.array([each.objective for each in solutions])
    worst_first = np.argsort(-values)
    counted = np.diff(np.minimum(np.cumsum(probabilities[worst_first]), settings.worst_share), prepend=0.0)
    of_the_worst = counted @ values[worst_first] / settings.worst_share
    return float((1 - settings.worst_weight) * probabilities @ values + settings.worst_weight * of_the_worst)
