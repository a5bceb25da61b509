"""What goes into a solver, and what comes out."""

from __future__ import annotations

from dataclasses import dataclass, replace
from enum import Enum
from typing import Any

import numpy as np
from scipy.sparse import csr_array, vstack

from ecs_core.case.timeline import Flags, Floats
from ecs_core.model.program import Cost, Program


class Status(Enum):
    SOLVED = "has a solution"
    INFEASIBLE = "has none"
    UNBOUNDED = "has no finite optimum"
    INFEASIBLE_OR_UNBOUNDED = "has none, or no finite optimum"
    UNFINISHED = "stopped without a solution"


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

    def breaches(self, values: Floats) -> Floats:
        """By how much each row is broken, against the size of its bound where that is over 1."""
        sums = self.matrix @ values
        nearest = sums.clip(self.row_lower, self.row_upper)
        return np.asarray(np.abs(sums - nearest) / np.maximum(np.abs(nearest), 1.0))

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
    # No solution with a size above its trial bound is better than this.
    beyond: float = np.inf
