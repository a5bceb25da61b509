"""Hands arrays to OR-Tools and takes arrays back."""

from __future__ import annotations

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from datetime import timedelta
from enum import Enum
from typing import Any

import numpy as np
import ortools
from ortools.math_opt import callback_pb2, model_parameters_pb2, model_pb2, parameters_pb2, result_pb2, solution_pb2
from ortools.math_opt.core.python import solver
from scipy.sparse import csr_array, vstack

from ecs_core.case.timeline import Flags, Floats
from ecs_core.model.program import Cost, Program
from ecs_core.solve.monitor import Monitor
from ecs_core.solve.quiet import Hush

SOLVER_NAME = f"SCIP and GLOP, OR-Tools {ortools.__version__}"

# Restarts and rounds of cuts cost these programs far more than they gain.
_SCIP_SETTINGS = {"presolving/maxrestarts": 0, "separating/maxroundsroot": 5, "separating/maxrounds": 0}
_FEASIBLE = solution_pb2.SOLUTION_STATUS_FEASIBLE
_BOUNDS_IN_LOG = re.compile(r"\|\s*(-?\d\.\d+e[+-]\d+)\s*\|\s*(-?\d\.\d+e[+-]\d+)\*?\s*\|")


class Status(Enum):
    SOLVED = "has a solution"
    INFEASIBLE = "has none"
    UNBOUNDED = "has no finite optimum"
    INFEASIBLE_OR_UNBOUNDED = "has none, or no finite optimum"
    UNFINISHED = "stopped without a solution"


_STATUS = {
    result_pb2.TERMINATION_REASON_INFEASIBLE: Status.INFEASIBLE,
    result_pb2.TERMINATION_REASON_UNBOUNDED: Status.UNBOUNDED,
    result_pb2.TERMINATION_REASON_INFEASIBLE_OR_UNBOUNDED: Status.INFEASIBLE_OR_UNBOUNDED,
}


@dataclass(frozen=True, eq=False)
class Arrays:
    """Just the mathematics of a program, or of a part of one."""

    matrix: csr_array
    row_lower: Floats
    row_upper: Floats
    lower: Floats
    upper: Floats
    integer: Flags
    cost: Cost

    @classmethod
    def of(cls, program: Program) -> Arrays:
        bounds = (program.row_lower, program.row_upper, program.lower, program.upper)
        return cls(program.matrix, *bounds, program.integer, program.objective)

    def fixing(self, columns: Any, values: Floats) -> Arrays:
        """`values` has an entry for every column."""
        lower, upper = self.lower.copy(), self.upper.copy()
        lower[columns] = upper[columns] = values[columns]
        return replace(self, lower=lower, upper=upper)

    def freeing(self, rows: Flags) -> Arrays:
        """Without these rows, and with every row's number unchanged."""
        return replace(
            self, row_lower=np.where(rows, -np.inf, self.row_lower), row_upper=np.where(rows, np.inf, self.row_upper)
        )

    def capping(self, cost: Cost, most: float) -> Arrays:
        return replace(
            self,
            matrix=csr_array(vstack([self.matrix, csr_array(cost.coefficients[None, :])])),
            row_lower=np.append(self.row_lower, -np.inf),
            row_upper=np.append(self.row_upper, most - cost.constant),
        )


@dataclass(frozen=True, eq=False)
class Outcome:
    status: Status
    bound: float = -np.inf
    values: Floats | None = None
    objective: float = np.inf
    # Of a linear program: the change in the objective for each unit more on a row's bound.
    duals: Floats | None = None


def solve_linear(arrays: Arrays, monitor: Monitor | None = None) -> Outcome:
    """Ignores which variables are whole numbers. Without a monitor it cannot be stopped."""
    parameters = parameters_pb2.SolveParametersProto()
    result = _solve(_model(arrays, integers=False), parameters_pb2.SOLVER_TYPE_GLOP, parameters, monitor)
    outcome = _outcome(result, arrays)
    if outcome.values is None:
        return outcome
    if result.termination.reason != result_pb2.TERMINATION_REASON_OPTIMAL:
        return Outcome(Status.UNFINISHED)
    duals = np.array(result.solutions[0].dual_solution.dual_values.values)
    return replace(outcome, bound=outcome.objective, duals=duals)


def solve_integer(
    arrays: Arrays,
    allowed_gap: float,
    monitor: Monitor | None = None,
    on_bounds: Callable[[float, float], None] | None = None,
    hint: Floats | None = None,
    settings: Mapping[str, int] | None = None,
) -> Outcome:
    """Stops once objective - bound <= `allowed_gap`. `on_bounds` hears of each new objective and bound."""
    parameters = parameters_pb2.SolveParametersProto(absolute_gap_tolerance=allowed_gap, relative_gap_tolerance=0.0)
    for name, value in {**_SCIP_SETTINGS, **(settings or {})}.items():
        (parameters.gscip.long_params if name.endswith("nodes") else parameters.gscip.int_params)[name] = value
    extras = model_parameters_pb2.ModelSolveParametersProto()
    if hint is not None:
        values = extras.solution_hints.add().variable_values
        values.ids.extend(range(len(hint)))
        values.values.extend(hint.tolist())
    model = _model(arrays, integers=True)
    if monitor is None:
        return _outcome(_solve(model, parameters_pb2.SOLVER_TYPE_GSCIP, parameters, None, extras), arrays)
    hush = Hush()

    def on_log(lines: list[str]) -> None:
        # Not on the first message, because that about a hint comes too early.
        if any("presolv" in line for line in lines):
            hush.end()
        if on_bounds and (found := _BOUNDS_IN_LOG.findall("\n".join(lines))):
            on_bounds(float(found[-1][1]), float(found[-1][0]))

    try:
        return _outcome(_solve(model, parameters_pb2.SOLVER_TYPE_GSCIP, parameters, monitor, extras, on_log), arrays)
    finally:
        hush.end()


def _model(arrays: Arrays, integers: bool) -> Any:
    model = model_pb2.ModelProto()
    height, width = arrays.matrix.shape
    model.variables.ids.extend(range(width))
    model.variables.lower_bounds.extend(arrays.lower.tolist())
    model.variables.upper_bounds.extend(arrays.upper.tolist())
    model.variables.integers.extend((arrays.integer & integers).tolist())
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


def _solve(
    model: Any,
    solver_type: Any,
    parameters: Any,
    monitor: Monitor | None,
    extras: Any = None,
    on_log: Callable[[list[str]], None] | None = None,
) -> Any:
    if monitor:
        parameters.time_limit.FromTimedelta(timedelta(seconds=monitor.remaining_s))
    return solver.solve(
        model,
        solver_type,
        parameters_pb2.SolverInitializerProto(),
        parameters,
        extras or model_parameters_pb2.ModelSolveParametersProto(),
        on_log,
        callback_pb2.CallbackRegistrationProto(),
        None,
        monitor.interrupter.pybind_interrupter if monitor else None,
    )


def _outcome(result: Any, arrays: Arrays) -> Outcome:
    if result.termination.reason in _STATUS:
        return Outcome(_STATUS[result.termination.reason])
    bound = result.termination.objective_bounds.dual_bound
    if not result.solutions or result.solutions[0].primal_solution.feasibility_status != _FEASIBLE:
        return Outcome(Status.UNFINISHED, bound)
    values = np.array(result.solutions[0].primal_solution.variable_values.values)
    return Outcome(Status.SOLVED, bound, values, arrays.cost.at(values))
