"""Linear programs, in GLOP."""

from __future__ import annotations

from contextlib import nullcontext, suppress
from typing import Any

import numpy as np
from ortools.math_opt import callback_pb2, model_parameters_pb2, model_pb2, parameters_pb2, result_pb2
from ortools.math_opt.core.python import solver
from ortools.util.python.solve_interrupter import SolveInterrupter
from pybind11_abseil.status import StatusNotOk

from ecs_core.case.timeline import Floats
from ecs_core.model.arrays import Arrays
from ecs_core.solve.monitor import Monitor
from ecs_core.solve.outcome import Outcome, Status

_LEAST_PIVOTS = 1000
_IMPRECISE = 1e-5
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
    model = _model(arrays)
    for settings, pivots_a_line in _attempts(of_cuts):
        result = _solve(model, settings, pivots_a_line, monitor)
        status = _STATUS.get(result and result.termination.reason, Status.UNFINISHED)
        if status is Status.SOLVED:
            values = np.array(result.solutions[0].primal_solution.variable_values.values)
            duals = np.array(result.solutions[0].dual_solution.dual_values.values)
            if is_optimum(arrays, values, duals):
                return Outcome(status, arrays.cost.at(values), values, arrays.cost.at(values), duals)
        # The dual simplex can lose precision and call a sound program infeasible.
        elif status is not Status.UNFINISHED and not settings.get("use_dual_simplex"):
            return Outcome(status)
        if monitor and monitor.stopped:
            break
    return Outcome(Status.UNFINISHED)


def is_optimum(arrays: Arrays, values: Floats, duals: Floats) -> bool:
    """Whether the values are feasible, and the duals prove them best. GLOP's presolve can spoil either in silence."""
    matrix, costs = arrays.matrix, arrays.cost.coefficients
    rows = (matrix @ values, abs(matrix) @ np.abs(values), duals, arrays.row_lower, arrays.row_upper)
    columns = (values, np.abs(values), costs - duals @ matrix, arrays.lower, arrays.upper)
    gap = 0.0
    for at, size, price, lower, upper in (rows, columns):
        if (np.abs(at - at.clip(lower, upper)) > _IMPRECISE * (size + 1)).any():
            return False
        bound = np.where(price > 0, lower, upper)
        gap += float(np.abs(price) @ np.abs(at - np.where(np.isfinite(bound), bound, 0.0)))
    return bool(gap <= _IMPRECISE * (np.abs(costs) @ np.abs(values) + np.abs(costs).max(initial=0.0) / 100))


def _attempts(of_cuts: bool) -> list[tuple[dict[str, bool], int]]:
    """The quickest first. Any of them can go round in circles, so each has a limit on its pivots."""
    dual = {"use_dual_simplex": True, "dual_price_prioritize_norm": not of_cuts}
    return [(dual, 1), ({"use_preprocessing": False}, 3), ({"use_scaling": False}, 10), ({}, 100)]


def _solve(model: Any, settings: dict[str, bool], pivots_a_line: int, monitor: Monitor | None) -> Any:
    """None if GLOP gave up."""
    parameters, interrupter = parameters_pb2.SolveParametersProto(), SolveInterrupter()
    for name, value in settings.items():
        setattr(parameters.glop, name, value)
    lines = len(model.variables.ids) + len(model.linear_constraints.ids)
    parameters.iteration_limit = _LEAST_PIVOTS + pivots_a_line * lines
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
