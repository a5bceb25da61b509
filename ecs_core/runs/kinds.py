"""Which kind of run a task is."""

from __future__ import annotations

from ecs_core.case.case import Case
from ecs_core.preprocess.period import Task
from ecs_core.runs.city import City
from ecs_core.runs.design import Design
from ecs_core.runs.order import PlanWithOrder
from ecs_core.runs.plan import Plan
from ecs_core.runs.simulation import Simulation
from ecs_core.runs.stochastic_design import StochasticDesign


def run_of(case: Case, task: Task) -> Design:
    """The kind of run is chosen here and nowhere else."""
    if task is Task.SIMULATE:
        return Simulation(case, task)
    if task is Task.PLAN:
        return (PlanWithOrder if any(cluster.is_chosen_by_plan for cluster in case.clusters) else Plan)(case, task)
    if task is Task.SYSTEM or case.heating:
        return City(case, task)
    return (StochasticDesign if case.futures else Design)(case, task)


def task_of(case: Case) -> Task:
    """The task that each run of a study carries out on this case."""
    if case.settings.plan_years:
        return Task.PLAN
    return Task.SYSTEM if case.heating else Task.DESIGN
