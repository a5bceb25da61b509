"""Linear programs, in GLOP."""

from __future__ import annotations

from contextlib import nullcontext, suppress
from typing import Any

import numpy as np
from ortools.math_opt import callback_pb2, model_parameters_pb2, model_pb2, model_update_pb2, parameters_pb2, result_pb2
from ortools.math_opt.core.python import solver
from ortools.util.python.solve_interrupter import SolveInterrupter
from pybind11_abseil.status import StatusNotOk
from scipy.sparse import csr_array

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
    """Solve the LP relaxation. Without a monitor it cannot be stopped.

    Set `of_cuts` for a master problem, on which the simplex pricing that suits a schedule is ten times slower.
    """
    if monitor and monitor.stopped:
        return Outcome(Status.UNFINISHED)
    model = _model(arrays)
    for settings, pivots_a_line in _attempts(of_cuts):
        result = _solve(model, settings, pivots_a_line, monitor)
        status = _STATUS.get(result and result.termination.reason, Status.UNFINISHED)
        if status is Status.SOLVED:
            values, duals = _values_and_duals(result)
            if is_optimum(arrays, values, duals):
                return Outcome(status, arrays.cost.at(values), values, arrays.cost.at(values), duals)
        # The dual simplex can lose precision and call a sound program infeasible.
        elif status is not Status.UNFINISHED and not settings.get("use_dual_simplex"):
            return Outcome(status)
        if monitor and monitor.stopped:
            break
    return Outcome(Status.UNFINISHED)


class WarmSolver:
    """Solves one matrix again and again, each time from the last basis, while its bounds and costs change.

    A change of bounds leaves that basis dual feasible, so the dual simplex method needs only a few pivots.
    """

    def __init__(self, arrays: Arrays) -> None:
        self._last = arrays
        self._solver = solver.new(
            parameters_pb2.SOLVER_TYPE_GLOP, _model(arrays), parameters_pb2.SolverInitializerProto()
        )
        self._parameters = parameters_pb2.SolveParametersProto(iteration_limit=_LEAST_PIVOTS + sum(arrays.matrix.shape))
        settings = self._parameters.glop
        settings.use_preprocessing, settings.change_status_to_imprecise = False, False
        settings.use_dual_simplex = settings.dual_price_prioritize_norm = True
        self._sizes, self._transposed = abs(arrays.matrix), csr_array(arrays.matrix.T)
        # Reduced costs follow from the duals, and are slow to hand over.
        self._wanted = model_parameters_pb2.ModelSolveParametersProto()
        self._wanted.reduced_costs_filter.filter_by_ids = True

    def solve(self, arrays: Arrays, monitor: Monitor | None) -> Outcome:
        """`arrays` has the same matrix as before. An answer that is in any doubt is found again from nothing."""
        if monitor and monitor.stopped:
            return Outcome(Status.UNFINISHED)
        with suppress(StatusNotOk):
            is_updated, self._last = self._solver.update(_changes(self._last, arrays)), arrays
            result = self._solver.solve(
                self._parameters,
                self._wanted,
                None,
                callback_pb2.CallbackRegistrationProto(),
                None,
                None,
            )
            if is_updated and result.termination.reason == result_pb2.TERMINATION_REASON_OPTIMAL:
                values, duals = _values_and_duals(result)
                if is_optimum(arrays, values, duals, self._sizes, self._transposed):
                    return Outcome(Status.SOLVED, arrays.cost.at(values), values, arrays.cost.at(values), duals)
        return solve_linear(arrays, monitor)


def _changes(old: Arrays, new: Arrays) -> Any:
    update = model_update_pb2.ModelUpdateProto()
    for vector, before, after in (
        (update.variable_updates.lower_bounds, old.lower, new.lower),
        (update.variable_updates.upper_bounds, old.upper, new.upper),
        (update.linear_constraint_updates.lower_bounds, old.row_lower, new.row_lower),
        (update.linear_constraint_updates.upper_bounds, old.row_upper, new.row_upper),
        (update.objective_updates.linear_coefficients, old.cost.coefficients, new.cost.coefficients),
    ):
        changed = np.flatnonzero(before != after)
        vector.ids.extend(changed.tolist())
        vector.values.extend(after[changed].tolist())
    return update


def _values_and_duals(result: Any) -> tuple[Floats, Floats]:
    solution = result.solutions[0]
    return _floats_of(solution.primal_solution.variable_values), _floats_of(solution.dual_solution.dual_values)


def _floats_of(vector: Any) -> Floats:
    return np.fromiter(vector.values, float, len(vector.values))


def is_optimum(
    arrays: Arrays, values: Floats, duals: Floats, sizes: csr_array | None = None, transposed: csr_array | None = None
) -> bool:
    """Whether the values are feasible, and the duals prove them best. GLOP's presolve can spoil either in silence.

    To save time, a caller may keep the matrix's absolute `sizes` and its `transposed` form.
    """
    matrix, costs = arrays.matrix, arrays.cost.coefficients
    rows = (
        matrix @ values,
        (abs(matrix) if sizes is None else sizes) @ np.abs(values),
        duals,
        arrays.row_lower,
        arrays.row_upper,
    )
    reduced_costs = costs - (matrix.T if transposed is None else transposed) @ duals
    columns = (values, np.abs(values), reduced_costs, arrays.lower, arrays.upper)
    gap = 0.0
    for at, size, price, lower, upper in (rows, columns):
        if (np.abs(at - at.clip(lower, upper)) > _IMPRECISE * (size + 1)).any():
            return False
        bound = np.where(price > 0, lower, upper)
        gap += float(np.abs(price) @ np.abs(at - np.where(np.isfinite(bound), bound, 0.0)))
    return bool(gap <= _IMPRECISE * (np.abs(costs) @ np.abs(values) + np.abs(costs).max(initial=0.0) / 100))


def _attempts(of_cuts: bool) -> list[tuple[dict[str, bool], int]]:
    """GLOP's settings to try, quickest first. Any of them can cycle, so each comes with a limit on its pivots."""
    dual = {"use_dual_simplex": True, "dual_price_prioritize_norm": not of_cuts}
    return [(dual, 1), ({"use_preprocessing": False}, 3), ({"use_scaling": False}, 10), ({}, 100)]


def _solve(model: Any, settings: dict[str, bool], pivots_a_line: int, monitor: Monitor | None) -> Any:
    """GLOP's result, or None if it gave up."""
    parameters, interrupter = parameters_pb2.SolveParametersProto(), SolveInterrupter()
    for name, value in settings.items():
        setattr(parameters.glop, name, value)
    lines = len(model.variables.ids) + len(model.linear_constraints.ids)
    parameters.iteration_limit = _LEAST_PIVOTS + pivots_a_line * lines
    # GLOP's tolerances are absolute, so with costs in millions it would call a sound answer imprecise.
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
