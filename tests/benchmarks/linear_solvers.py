"""The `city` example as one linear program, in OR-Tools' other solvers: python -m tests.benchmarks.linear_solvers

Each has one core, and is stopped after three minutes.
"""

import datetime
import time
from concurrent.futures import ProcessPoolExecutor

from ortools.math_opt.python import mathopt

import ecs_core
from ecs_core.model.build import build_program
from ecs_core.preprocess.period import Task
from ecs_core.runs.kinds import run_of
from ecs_core.solve.glop import _model
from ecs_core.workings.workings import Workings

SOLVERS = {"PDLP": (mathopt.SolverType.PDLP, None), "HiGHS, barrier": (mathopt.SolverType.HIGHS, "BARRIER")}


def row(name):
    workings = Workings(run_of(ecs_core.load_example("city")._case, Task.SYSTEM).prepared()[0])
    model = mathopt.Model.from_model_proto(_model(build_program(workings).arrays))
    solver, method = SOLVERS[name]
    limit = datetime.timedelta(seconds=180)
    settings = mathopt.SolveParameters(time_limit=limit, lp_algorithm=method and mathopt.LPAlgorithm[method])
    started = time.perf_counter()
    result = mathopt.solve(model, solver, params=settings)
    cost = f"{result.objective_value():,.0f}" if result.has_primal_feasible_solution() else "none found"
    return f"| {name} | {time.perf_counter() - started:.0f} | {cost} | {result.termination.reason.name} |"


if __name__ == "__main__":
    with ProcessPoolExecutor(2) as pool:
        print("\n".join(pool.map(row, SOLVERS)))
