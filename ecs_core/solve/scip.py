"""Mixed-integer programs, in SCIP.

SCIP is called through pywraplp, whose interrupt stops it at once. MathOpt's interrupt waits for the end of a node,
which can take a minute.
"""

from __future__ import annotations

import os
import re
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from enum import Enum, auto
from typing import Any

import numpy as np
from ortools.linear_solver import linear_solver_pb2, pywraplp
from ortools.linear_solver.python import model_builder_helper
from scipy.sparse import csr_matrix

from ecs_core.model.arrays import Arrays
from ecs_core.solve.monitor import Monitor
from ecs_core.solve.outcome import Outcome, Status

# Restarts and rounds of cuts cost these programs far more than they gain.
_SETTINGS = {"presolving/maxrestarts": 0, "separating/maxroundsroot": 5, "separating/maxrounds": 0}
_BOUNDS_IN_LOG = re.compile(rb"\|\s*(-?\d\.\d+e[+-]\d+)\s*\|\s*(-?\d\.\d+e[+-]\d+)\*?\s*\|")
_NO_SOLUTION = {pywraplp.Solver.INFEASIBLE: Status.INFEASIBLE, pywraplp.Solver.UNBOUNDED: Status.UNBOUNDED}
_SCIP_INFINITY = 1e20
_STDOUT = 1
_LEAST_PIVOTS, _PIVOTS_A_LINE = 5000, 5


class Effort(Enum):
    PROVE = auto()
    # Cutting planes suit a few steps under a cap on the year, which makes a knapsack of the choice of units.
    PROVE_WITH_CUTS = auto()
    # This suits a small, dense program such as the master problem, whose nodes are cheap. It stops at a node limit.
    PROVE_WITHOUT_CUTS = auto()
    # The rest give up after a set amount of work, never of time, so that they always give the same answer.
    SEARCH = auto()
    SEARCH_NEAR_RELAXATION = auto()
    DIVE = auto()


_DIVES = ("pscostdiving", "fracdiving", "linesearchdiving")
_SLOW_HEURISTICS = (
    *("alns", "clique", "completesol", "conflictdiving", "crossover", "distributiondiving", "farkasdiving", "feaspump"),
    *(
        "gins",
        "guideddiving",
        "intshifting",
        "locks",
        "objpscostdiving",
        "padm",
        "randrounding",
        "rins",
        "rootsoldiving",
    ),
    *("rounding", "shiftandpropagate", "shifting", "subnlp", "trivial", "undercover", "vbounds", "veclendiving"),
    *("zirounding", "adaptivediving"),
)
_SLOW_SEPARATORS = ("aggregation", "clique", "disjunctive", "impliedbounds", "mcf", "mixing", "rlt", "zerohalf")
_SLOW_PRESOLVERS = ("domcol", "dualsparsify", "sparsify")
_AT_THE_ROOT: dict[str, int | str] = {
    "limits/nodes": 1,
    "separating/maxroundsroot": 2,
    "presolving/maxrounds": 1,
    "propagating/probing/maxprerounds": 0,
    "constraints/components/maxprerounds": 0,
    "constraints/linear/presolpairwise": "FALSE",
    "constraints/varbound/presolpairwise": "FALSE",
    "conflict/enable": "FALSE",
    # Strong branching would choose a branch that is never taken.
    "branching/mostinf/priority": 10**6,
    **{f"presolving/{name}/maxrounds": 0 for name in _SLOW_PRESOLVERS},
    **{f"separating/{name}/freq": -1 for name in _SLOW_SEPARATORS},
    **{f"heuristics/{name}/freq": -1 for name in _SLOW_HEURISTICS},
    **{f"heuristics/{name}/freqofs": 0 for name in _DIVES},
}
_EFFORTS: dict[Effort, dict[str, int | str]] = {
    Effort.PROVE: {},
    # Here the time goes on the proof, which heuristics and conflicts do not shorten.
    Effort.PROVE_WITH_CUTS: {
        "separating/maxroundsroot": -1,
        "separating/maxrounds": 1,
        "conflict/enable": "FALSE",
        "branching/relpscost/maxreliable": 2,
        **{f"heuristics/{name}/freq": -1 for name in _SLOW_HEURISTICS},
    },
    # On steep cuts the ALNS and RENS heuristics lose their precision, and say so on standard error.
    Effort.PROVE_WITHOUT_CUTS: {
        "separating/maxroundsroot": 0,
        "heuristics/alns/freq": -1,
        "heuristics/rens/freq": -1,
        "limits/nodes": 500,
    },
    Effort.SEARCH: {"limits/nodes": 100, "propagating/probing/maxprerounds": 0},
    Effort.SEARCH_NEAR_RELAXATION: {**_AT_THE_ROOT, "heuristics/rens/maxnodes": 50, "heuristics/rens/minnodes": 1},
    Effort.DIVE: {**_AT_THE_ROOT, "heuristics/rens/freq": -1},
}


def solve_integer(
    arrays: Arrays,
    allowed_gap: float,
    monitor: Monitor | None = None,
    on_bounds: Callable[[float, float], None] | None = None,
    hint: Any = None,
    effort: Effort = Effort.PROVE,
) -> Outcome:
    """Stops once objective - bound <= `allowed_gap`.

    `on_bounds` hears of each new objective and bound. It takes over standard output meanwhile, for SCIP's log.
    """
    if monitor and monitor.stopped:
        return Outcome(Status.UNFINISHED)
    solver = _loaded(arrays, hint)
    chosen = {
        **_SETTINGS,
        "limits/absgap": min(allowed_gap, _SCIP_INFINITY),
        "limits/gap": 0,
        # SCIP would take Ctrl-C for itself, and end only the one program that it has in hand.
        "misc/catchctrlc": "FALSE",
        "numerics/feastol": 1e-6,
        **_EFFORTS[effort],
    }
    if effort not in (Effort.PROVE, Effort.PROVE_WITH_CUTS):
        # The simplex method can go round in circles, and no time limit would end a window's solve.
        chosen["lp/iterlim"] = chosen["lp/rootiterlim"] = _LEAST_PIVOTS + _PIVOTS_A_LINE * sum(arrays.matrix.shape)
    if not solver.SetSolverSpecificParametersAsString("".join(f"{name} = {value}\n" for name, value in chosen.items())):
        raise ValueError(f"SCIP refused its settings: {chosen}")
    with ExitStack() as stack:
        if monitor:
            stack.enter_context(monitor.stopping(solver.InterruptSolve))
        if on_bounds:
            solver.EnableOutput()
            stack.enter_context(_reading_log(on_bounds))
        status = solver.Solve()
    if status not in (pywraplp.Solver.OPTIMAL, pywraplp.Solver.FEASIBLE):
        return Outcome(_NO_SOLUTION.get(status, Status.UNFINISHED))
    response = linear_solver_pb2.MPSolutionResponse()
    solver.FillSolutionResponseProto(response)
    values, bound = np.array(response.variable_value), response.best_objective_bound
    return Outcome(Status.SOLVED, bound if abs(bound) < _SCIP_INFINITY / 2 else -np.inf, values, arrays.cost.at(values))


def _loaded(arrays: Arrays, hint: Any) -> Any:
    helper = model_builder_helper.ModelBuilderHelper()
    bounds = (arrays.lower, arrays.upper, arrays.cost.coefficients, arrays.row_lower, arrays.row_upper)
    helper.fill_model_from_sparse_data(*(np.asarray(each, dtype=float) for each in bounds), csr_matrix(arrays.matrix))
    for column in np.flatnonzero(arrays.integer).tolist():
        helper.set_var_integrality(column, True)
    helper.set_objective_offset(arrays.cost.constant)
    model = model_builder_helper.to_mpmodel_proto(helper)
    if hint is not None:
        model.solution_hint.var_index.extend(range(len(hint)))
        model.solution_hint.var_value.extend(hint.tolist())
    solver = pywraplp.Solver.CreateSolver("SCIP")
    if complaint := solver.LoadModelFromProto(model):
        raise ValueError(f"SCIP refused the program: {complaint}")
    return solver


@contextmanager
def _reading_log(on_bounds: Callable[[float, float], None]) -> Iterator[None]:
    """Pass the bounds in SCIP's log to `on_bounds`. SCIP tells of its progress only by printing it."""

    def read(pipe: int) -> None:
        with os.fdopen(pipe, "rb") as log:
            for line in log:
                if found := _BOUNDS_IN_LOG.search(line):
                    on_bounds(float(found[2]), float(found[1]))

    if sys.stdout:
        sys.stdout.flush()
    saved, (outlet, inlet) = os.dup(_STDOUT), os.pipe()
    reader = threading.Thread(target=read, args=(outlet,))
    reader.start()
    os.dup2(inlet, _STDOUT)
    os.close(inlet)
    try:
        yield
    finally:
        os.dup2(saved, _STDOUT)
        os.close(saved)
        reader.join()
