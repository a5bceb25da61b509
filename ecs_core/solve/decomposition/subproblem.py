"""One block's linear program, kept ready to be solved for one trial plant after another."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array

from ecs_core.case.timeline import Floats, Ints
from ecs_core.model.arrays import Arrays, Cost
from ecs_core.solve.decomposition.blocks import Blocks
from ecs_core.solve.decomposition.parts import part_of
from ecs_core.solve.glop import WarmSolver, solve_linear
from ecs_core.solve.monitor import Monitor


@dataclass(frozen=True, eq=False)
class BlockSolution:
    """`values` are of the subproblem's columns, `duals` of its rows, and `slopes` of the master's columns."""

    objective: float
    values: Floats
    duals: Floats
    breach: float
    slopes: Floats


class Subproblem:
    """Minimise c x subject to A x <= b - M z, for the master's point z. With duals y, its cost has the slopes -y M.

    Most rows hold only one of the block's variables, as load <= size does. Those become bounds, which cost the
    simplex method next to nothing, and their duals are read back from the reduced costs.
    """

    def __init__(
        self, blocks: Blocks, whole: Arrays, rows: Ints, columns: Ints, penalties: Floats, stays_warm: bool
    ) -> None:
        self.rows, self.columns = rows, columns
        part = part_of(whole, rows, columns, np.zeros(len(whole.lower)), penalties[rows])
        self._own, self._breached = part.arrays, rows[part.breached]
        self._of_master = csr_array(part.whole_rows[:, blocks.master_columns])
        self._is_share = rows >= len(blocks.program.row_lower)
        self._breaks_a_rule = ~self._is_share[part.breached]
        matrix, entries = part.arrays.matrix, np.diff(part.arrays.matrix.indptr)
        is_bound = (entries == 1) & np.isinf(part.arrays.row_lower)
        self._bounds, self._general_rows = np.flatnonzero(is_bound), np.flatnonzero(~is_bound & (entries > 0))
        at = matrix.indptr[self._bounds]
        self._bounded, self._coefficients = matrix.indices[at], matrix.data[at]
        self._matrix = matrix[self._general_rows]
        self._transposed, self._of_master_transposed = csr_array(self._matrix.T), csr_array(self._of_master.T)
        self._stays_warm = stays_warm
        self._solver: WarmSolver | None = None

    def solve(
        self, point: Floats, penalties: Floats, shares_bind: bool, monitor: Monitor | None
    ) -> BlockSolution | None:
        """Solve the LP at a point, or return None if that is stopped or fails.

        Going over a share is penalised, but is not counted as a breach.
        """
        own, held = self._own, self._of_master @ point
        row_upper = np.where(self._is_share & (not shares_bind), np.inf, own.row_upper - held)
        limits, is_upper = row_upper[self._bounds] / self._coefficients, self._coefficients > 0
        lower, upper = own.lower.copy(), own.upper.copy()
        np.minimum.at(upper, self._bounded[is_upper], limits[is_upper])
        np.maximum.at(lower, self._bounded[~is_upper], limits[~is_upper])
        costs = np.append(own.cost.coefficients[: len(self.columns)], penalties[self._breached])
        sides = ((own.row_lower - held)[self._general_rows], row_upper[self._general_rows])
        arrays = Arrays(self._matrix, *sides, lower, np.maximum(upper, lower), own.integer, Cost(costs, 0.0))
        if self._stays_warm and self._solver is None:
            self._solver = WarmSolver(arrays)
        found = self._solver.solve(arrays, monitor) if self._solver else solve_linear(arrays, monitor)
        if found.values is None or found.duals is None:
            return None
        duals = np.zeros(len(self.rows))
        duals[self._general_rows] = found.duals
        reduced = (costs - self._transposed @ found.duals)[self._bounded]
        binds = np.where(
            is_upper, (reduced < 0) & (limits <= upper[self._bounded]), (reduced > 0) & (limits >= lower[self._bounded])
        )
        # Where two rows give a variable the same bound, the first takes the whole dual.
        first = np.flatnonzero(binds)[np.unique(self._bounded[binds], return_index=True)[1]]
        duals[self._bounds[first]] = reduced[first] / self._coefficients[first]
        width = len(self.columns)
        slopes = -(self._of_master_transposed @ duals)
        return BlockSolution(
            found.objective, found.values[:width], duals, float(found.values[width:] @ self._breaks_a_rule), slopes
        )
