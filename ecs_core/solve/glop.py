"""Linear programs, in GLOP."""

from __future__ import annotations

from contextlib import nullcontext, suppress
from typing import Any

import numpy as np
from ortools.math_opt import callback_pb2, model_parameters_pb2, model_pb2, parameters_pb2, result_pb2
from ortools.math_opt.core.python import solver
from ortools.util.python.solve_interrupter import SolveInterrupter
from pybind11_abseil.status import StatusNotOk

from ecs_core.model.arrays import Arrays
from ecs_core.solve.monitor import Monitor
from ecs_core.solve.outcome import Outcome, Status

_LEAST_PIVOTS = 1000
_STATUS = {
    result_pb2.TERMINATION_REASON_OPTIMAL: Status.SOLVED,
    result_pb2.TERMINATION_REASON_INFEASIBLE: Status.INFEASIBLE,
    result_pb2.TERMINATION_REASON_UNBOUNDED: Status.UNBOUNDED,
    result_pb2.TERMINATION_REASON_INFEASIBLE_OR_UNBOUNDED: Status.INFEASIBLE_OR_UNBOUNDED,
}


def solve_linear(arrays: Arrays, monitor: Monitor | None = None, *, of_cuts: bool = False) -> Outcome:
    """Ignores which variables are whole numbers. Without a monitor it cannot be stopped.

    The pricing that suits a schedule is ten times slower on a program `of_cuts`.
    """
    if monitor and monitor.stopped:
        return Outcome(Status.UNFINISHED)
    model, result = _model(arrays), None
    # The dual simplex is quicker here, but can lose precision and call a sound program infeasible.
    for dual in (True, False):
        result = _solve(model, dual, not of_cuts, monitor)
        is_solved = result is not None and result.termination.reason == result_pb2.TERMINATION_REASON_OPTIMAL
        if is_solved or (monitor and monitor.stopped):
            break
    if result is None:
        return Outcome(Status.UNFINISHED)
    status = _STATUS.get(result.termination.reason, Status.UNFINISHED)
    if status is not Status.SOLVED:
        return Outcome(status)
    solution = result.solutions[0]
    values = np.array(solution.primal_solution.variable_values.values)
    objective = arrays.cost.at(values)
    return Outcome(status, objective, values, objective, np.array(solution.dual_solution.dual_values.values))


def _solve(model: Any, dual: bool, by_norm: bool, monitor: Monitor | None) -> Any:
    """None if GLOP gave up."""
    parameters, interrupter = parameters_pb2.SolveParametersProto(), SolveInterrupter()
    parameters.glop.use_dual_simplex = dual
    if dual:
        # This pricing is quicker, but can go round in circles. The primal method then takes over.
        parameters.glop.dual_price_prioritize_norm = by_norm
        parameters.iteration_limit = _LEAST_PIVOTS + len(model.variables.ids) + len(model.linear_constraints.ids)
    # Its tolerances are absolute, so with costs in millions it would call a sound answer imprecise.
    parameters.glop.change_status_to_imprecise = False
    with monitor.stopping(interrupter.interrupt) if monitor else nullcontext(), suppress(StatusNotOk):
        return solver.solve(
            model,
            parameters_pb2.SOLVER_TYPE_GLOP,
            parameters_pb2.SolverInitializerProto(),
            parameters,
            model_parameters_pb2.ModelSolveParametersProto(),
            None,
            callback_pb2.CallbackRegistrationProto(),
            None,
            interrupter.pybind_interrupter,
        )
    return None


def _model(arrays: Arrays) -> Any:
    model = model_pb2.ModelProto()
    height, width = arrays.matrix.shape
    model.variables.ids.extend(range(width))
    model.variables.lower_bounds.extend(arrays.lower.tolist())
    model.variables.upper_bounds.extend(arrays.upper.tolist())
    model.variables.integers.extend([False] * width)
    costed = np.flatnonzero(arrays.cost.coefficients)
    model.objective.offset = arrays.cost.constant
    model.objective.linear_coefficients.ids.extend(costed.tolist())
    model.objective.linear_coefficients.values.extend(arrays.cost.coefficients[costed].tolist())
    model.linear_constraints.ids.extend(range(height))
    model.linear_constraints.lower_bounds.extend(arrays.row_lower.tolist())
    model.linear_constraints.upper_bounds.extend(arrays.row_upper.tolist())
    matrix = arrays.matrix
    matrix.sort_indices()
    model.linear_constraint_matrix.row_ids.extend(np.repeat(np.arange(height), np.diff(matrix.indptr)).tolist())
    model.linear_constraint_matrix.column_ids.extend(matrix.indices.tolist())
    model.linear_constraint_matrix.coefficients.extend(matrix.data.tolist())
    return model
