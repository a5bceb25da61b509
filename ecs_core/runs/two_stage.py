"""One plant for several futures: a two-stage stochastic program.

The first stage chooses the plant, in one program that has every future's schedule, and gives the bound. The second
finds each future's best schedule for that plant, as a run of its own. The deterministic plant, which is the best for
the likeliest future alone, goes through the second stage too, and is taken instead if it turns out better.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from ecs_core.case.problems import EcsError, ImpossibleError
from ecs_core.case.timeline import Floats
from ecs_core.model.build import build_program
from ecs_core.model.purchases import NO_SIZE
from ecs_core.runs.solving import Diagnosis, best_program, proven_bound, solve
from ecs_core.solve.monitor import Monitor
from ecs_core.solve.strategy import strategy_for
from ecs_core.workings.decisions import Decided, DeterministicPlant, Key, Solution
from ecs_core.workings.workings import Workings

# A plant has the count and the size of each item that it holds, by the item's number.
_Plant = dict[int, tuple[int, float]]
# These are shares of the time that is left.
_TIME_FOR_THE_PLANT, _TIME_FOR_THE_DETERMINISTIC_PLANT, _TIME_TO_ENLARGE = 0.45, 0.3, 0.5
_SAME_SIZE = 1e-3
# The weights are no longer changed once the gap is this share of spending, or after so many rounds.
_CLOSE_ENOUGH, _MOST_REWEIGHTINGS = 0.005, 3
_NO_PLANT = (
    "No plant was found whose minimum loads and run times suit every future, though none is proven impossible. "
    'Allow a store, smaller units or heat dumping, or set a "Price of unserved heat".'
)


@dataclass(frozen=True)
class _Scheduled:
    """A plant with a solution for each future. `enlarged_for` names the futures that needed more plant."""

    plant: _Plant
    solutions: tuple[Solution, ...]
    enlarged_for: tuple[str, ...] = ()


@dataclass(frozen=True)
class _FirstStage:
    plant: _Plant
    # This is the first stage's objective, whose schedules may be relaxed.
    promised: float
    bound: float
    spending: float
    stopped: str


def solve_futures(
    futures: Sequence[Workings], monitor: Monitor, diagnosis: Diagnosis | None
) -> tuple[Solution, DeterministicPlant]:
    """Return the solution, with one for each future in its `periods`, and the plant that it is compared with."""
    if len(futures) == 1:
        solution = solve(futures, monitor, diagnosis)
        return solution, DeterministicPlant(solution.periods, is_the_same_plant=True)
    if futures[0].case.settings.worst_weight and _is_large(futures):
        deterministic = monitor.run(
            lambda: _deterministic_plant(futures, monitor.part(_TIME_FOR_THE_PLANT, "The likeliest future alone"))
        )
        best, first = _by_reweighting(futures, deterministic, monitor, diagnosis)
    else:
        deterministic, first = _deterministic_plant_and_first_stage(futures, monitor, diagnosis)
        is_as_good = deterministic and _objective(futures, deterministic.solutions) <= first.promised
        best = (
            deterministic if deterministic and is_as_good else _better_of(futures, first.plant, deterministic, monitor)
        )
    objective = _objective(futures, best.solutions)
    whole = replace(
        best.solutions[0],
        objective=objective,
        bound=proven_bound(first.bound, objective, first.spending),
        seconds=monitor.seconds,
        stopped=monitor.stopped or first.stopped or next((each.stopped for each in best.solutions if each.stopped), ""),
        periods=best.solutions,
    )
    if deterministic is None:
        return whole, DeterministicPlant(())
    return whole, DeterministicPlant(
        deterministic.solutions, deterministic.plant == best.plant, deterministic.enlarged_for
    )


def _first_stage(futures: Sequence[Workings], monitor: Monitor, diagnosis: Diagnosis | None = None) -> _FirstStage:
    part = monitor.part(_TIME_FOR_THE_PLANT, "One plant for all futures")
    program, outcome, values = part.run(lambda: best_program(futures, part, diagnosis))
    plant = _plant_in({key: values[columns] for key, columns in program.periods[0].columns_of.items()})
    return _FirstStage(plant, outcome.objective, outcome.bound, program.spending.at(values), part.cut_short_by)


def _deterministic_plant_and_first_stage(
    futures: Sequence[Workings], monitor: Monitor, diagnosis: Diagnosis | None
) -> tuple[_Scheduled | None, _FirstStage]:
    """The first stage's master problem keeps only one core busy, so another thread finds the other plant."""
    quiet = monitor.beside()
    with ThreadPoolExecutor(1) as aside:
        finding = aside.submit(_deterministic_plant, futures, quiet)
        try:
            first = _first_stage(futures, monitor, diagnosis)
        except BaseException:
            quiet.give_up()
            raise
        monitor.report("Running the plant for the likeliest future in the others")
        return monitor.run(finding.result), first


def _is_large(futures: Sequence[Workings]) -> bool:
    return strategy_for(build_program(futures[0], others=futures[1:]), None).decomposes


def _by_reweighting(
    futures: Sequence[Workings], best: _Scheduled | None, monitor: Monitor, diagnosis: Diagnosis | None
) -> tuple[_Scheduled, _FirstStage]:
    """Solve a large case that has weight on its worst futures, by a few rounds with fixed weights.

    The rows for the conditional value at risk span whole years, which suits the decomposition badly. But the objective
    is the greatest of the weighted sums that move weight to the dearest futures, so the minimum of any one such sum is
    a lower bound. Each round takes the weights of the best plant so far, averaged over the rounds in case the worst
    future changes.
    """
    weights, stages = list[Floats](), list[_FirstStage]()
    while True:
        weights.append(_weights(futures, best.solutions) if best else np.array([f.case.probability for f in futures]))
        weighted = zip(futures, np.mean(weights, axis=0), strict=True)
        reweighted = [Workings(replace(future.case, weight_with_risk=weight)) for future, weight in weighted]
        stages.append(_first_stage(reweighted, monitor, diagnosis))
        best = _better_of(futures, stages[-1].plant, best, monitor)
        tightest = max(stages, key=lambda each: each.bound)
        is_close = _objective(futures, best.solutions) - tightest.bound <= _CLOSE_ENOUGH * tightest.spending
        has_converged = np.allclose(np.mean(weights, axis=0), _weights(futures, best.solutions))
        if is_close or has_converged or len(stages) == _MOST_REWEIGHTINGS or monitor.stopped:
            return best, tightest


def _plant_in(decisions: Mapping[Key, Floats]) -> _Plant:
    plant = {}
    for number in (number for what, number in decisions if what is Decided.COUNT):
        count, size = round(float(decisions[Decided.COUNT, number][0])), decisions.get((Decided.SIZE, number))
        if count and (size is None or size[0] > NO_SIZE):
            plant[number] = count, 0.0 if size is None else float(size[0])
    return plant


def _is_same(plant: _Plant, other: _Plant) -> bool:
    return plant.keys() == other.keys() and all(np.allclose(plant[n], other[n], rtol=_SAME_SIZE) for n in plant)


def _name(future: Workings) -> str:
    return future.case.future.name if future.case.future else ""


def _with_plant(
    future: Workings, plant: _Plant, monitor: Monitor, share_of_time: float, may_add: bool = False
) -> Solution:
    """Schedule one future with this plant. The bound is dropped, since it holds only for this plant."""
    workings = Workings(replace(future.case, chosen_plant=plant, may_add_to_chosen_plant=may_add))
    return replace(solve([workings], monitor.part(share_of_time, _name(future))), bound=None)


def _scheduled_in_all(futures: Sequence[Workings], plant: _Plant, monitor: Monitor) -> _Scheduled:
    """Schedule the plant in every future.

    If the plant cannot serve a future, it is enlarged and every future is scheduled again. The future with the highest
    peak is the likeliest to need that, so it goes first.
    """
    found, enlarged_for = dict[Workings, Solution](), list[str]()
    while waiting := [future for future in futures if future not in found]:
        future = max(waiting, key=lambda each: float(each.peak_mw))
        try:
            found[future] = _with_plant(future, plant, monitor, 1 / (len(waiting) + 1))
        except EcsError:
            if monitor.stopped:
                raise EcsError(f"The run was stopped ({monitor.stopped}) before every future had a schedule.") from None
            if _name(future) in enlarged_for:
                raise EcsError(_NO_PLANT) from None
            found = {future: _enlarged(future, plant, monitor)}
            plant = _plant_in(found[future].decisions)
            enlarged_for.append(_name(future))
    return _Scheduled(plant, tuple(found[future] for future in futures), tuple(enlarged_for))


def _enlarged(future: Workings, plant: _Plant, monitor: Monitor) -> Solution:
    try:
        return _with_plant(future, plant, monitor, _TIME_TO_ENLARGE, may_add=True)
    except ImpossibleError:
        raise EcsError(_NO_PLANT) from None


def _deterministic_plant(futures: Sequence[Workings], monitor: Monitor) -> _Scheduled | None:
    """The best plant for the likeliest future alone, or None if it was not made to serve every future in time."""
    likeliest = max(futures, key=lambda each: each.case.probability)
    try:
        alone = replace(solve([likeliest], monitor.part(_TIME_FOR_THE_DETERMINISTIC_PLANT)), bound=None)
        plant, found = _plant_in(alone.decisions), {likeliest: alone}
        others = [future for future in futures if future is not likeliest]
        for number, future in enumerate(others):
            with suppress(EcsError):
                found[future] = _with_plant(future, plant, monitor, 1 / (len(others) - number + 1))
        if len(found) == len(futures):
            return _Scheduled(plant, tuple(found[future] for future in futures))
        if monitor.stopped:
            return None
        enlarged = _scheduled_in_all(futures, _with_best_additions(futures, plant, monitor), monitor)
        return replace(enlarged, enlarged_for=tuple(_name(future) for future in others if future not in found))
    except EcsError:
        return None


def _with_best_additions(futures: Sequence[Workings], plant: _Plant, monitor: Monitor) -> _Plant:
    """Additions that suit only the future that needs them would be too dear, and make the gain too large."""
    cases = (
        replace(each.case, chosen_plant=plant, may_add_to_chosen_plant=True, weight_with_risk=each.case.probability)
        for each in futures
    )
    return _first_stage([Workings(case) for case in cases], monitor).plant


def _better_of(
    futures: Sequence[Workings], plant: _Plant, deterministic: _Scheduled | None, monitor: Monitor
) -> _Scheduled:
    if deterministic and _is_same(plant, deterministic.plant):
        return deterministic
    try:
        ours = _scheduled_in_all(futures, plant, monitor)
    except EcsError:
        if deterministic is None:
            raise
        return deterministic
    return min(filter(None, (ours, deterministic)), key=lambda each: _objective(futures, each.solutions))


def _weights(futures: Sequence[Workings], solutions: Sequence[Solution]) -> Floats:
    """Each future's weight in the objective: its probability, and more if it is among the worst."""
    settings, probabilities = futures[0].case.settings, np.array([each.case.probability for each in futures])
    worst_first, among_worst = np.argsort([-each.objective for each in solutions]), np.zeros(len(futures))
    so_far = np.minimum(np.cumsum(probabilities[worst_first]), settings.worst_share)
    among_worst[worst_first] = np.diff(so_far, prepend=0.0) / settings.worst_share
    return np.asarray((1 - settings.worst_weight) * probabilities + settings.worst_weight * among_worst)


def _objective(futures: Sequence[Workings], solutions: Sequence[Solution]) -> float:
    return float(_weights(futures, solutions) @ [each.objective for each in solutions])
