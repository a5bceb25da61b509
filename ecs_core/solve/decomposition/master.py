"""The Benders master problem: the plant, and a lower bound on each block's cost from the optimality cuts so far.

Minimise c z + the sum over blocks b of weight_b x theta_b, subject to the plant's own rows, the yearly rows in the
blocks' shares, and theta_b >= intercept + slopes . z for each cut of block b.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np
from scipy.sparse import block_array, csr_array, diags_array, eye_array, hstack, vstack

from ecs_core.case.timeline import Floats, Ints
from ecs_core.model.arrays import Arrays, Cost
from ecs_core.solve.decomposition.cuts import Cut, Subproblems
from ecs_core.solve.glop import solve_linear
from ecs_core.solve.monitor import Monitor
from ecs_core.solve.outcome import Outcome, Status
from ecs_core.solve.scip import Effort, solve_integer

_TIE_WEIGHT = 0.05
_NO_SLOPE = 1e-9
_ROOM_OVER_EXCESS = 1.5


class Master:
    """The master problem. Its columns are the blocks' master columns z, and then each block's cost theta."""

    def __init__(self, subproblems: Subproblems, weights: Floats) -> None:
        """`weights` says how many blocks each block stands for: 1 each, unless only a sample is solved."""
        self._blocks = blocks = subproblems.blocks
        whole, columns = subproblems.arrays, blocks.master_columns
        rows = np.append(blocks.master_rows, blocks.yearly_rows)
        self.size, self.weights = len(columns), weights
        counted = np.ones(len(whole.lower))
        counted[blocks.shares] = weights
        totals = blocks.yearly_totals @ diags_array(counted)
        closed = blocks.closing_rows(np.flatnonzero(weights) if not weights.all() else np.arange(0))
        own = vstack([whole.matrix[blocks.master_rows], totals, closed], format="csr")[:, columns]
        zeros = np.zeros(closed.shape[0])
        # The peak import has no bound of its own, and a steep cut would carry it off.
        program, upper = blocks.program, whole.upper[columns].copy()
        upper[self.position(program.peak_columns)] = program.implied[program.peak_columns]
        free = np.full(blocks.count, np.inf)
        self.own = Arrays(
            csr_array(hstack([own, csr_array((own.shape[0], blocks.count))])),
            np.append(whole.row_lower[rows], zeros),
            np.append(whole.row_upper[rows], zeros),
            np.append(whole.lower[columns], -free),
            np.append(upper, free),
            np.append(whole.integer[columns], np.zeros(blocks.count, dtype=bool)),
            Cost(np.append(whole.cost.coefficients[columns], weights), whole.cost.constant),
        )
        self.is_switch = blocks.program.row_is_switch[rows]
        self.counts = self.position(list(dict.fromkeys(unit.count_column for unit in blocks.program.catalogue)))
        # The blocks' costs are counted in this unit. In plain money, they would dwarf the other columns.
        self._cost_unit = subproblems.penalties[blocks.program.heat_rows[0]] / 1000
        self.cuts: list[Cut] = []
        # Once the master is narrowed, its optimum is no bound, and its infeasibility proves nothing.
        self.is_narrowed = False
        self._rounds_up = not (self.own.lower[self.counts] < self.own.upper[self.counts]).any()

    def narrow(self, excess: Floats, point: Floats) -> None:
        """Leave room for what the true schedule took beyond each yearly row.

        Where the row grows with a unit's count, as least running hours do, there must be one fewer of that unit.
        Where each unit brings its own allowance, as of available hours, that shrinks, so that none may still be built.
        """
        own, self.is_narrowed = self.own, True
        for row in np.flatnonzero(excess) + len(self._blocks.master_rows):
            entries = own.matrix[[row]].toarray()[0] * own.integer
            counts, allowances = np.flatnonzero(entries > 0), np.flatnonzero(entries < 0)
            room = _ROOM_OVER_EXCESS * excess[row - len(self._blocks.master_rows)]
            if len(counts) == 1 and point[counts[0]] > own.lower[counts[0]]:
                own.upper[counts] = point[counts] - 1
            elif len(allowances) == 1 and point[allowances[0]] > 0:
                own.matrix[row, allowances[0]] += room / point[allowances[0]]
            else:
                own.row_upper[row] -= room

    def position(self, columns: Ints | list[int]) -> Ints:
        return np.searchsorted(self._blocks.master_columns, np.asarray(columns, dtype=np.int64))

    def block_costs(self, point: Floats) -> Floats:
        """The least that each block can cost at a point, by the cuts so far."""
        costs = np.full(self._blocks.count, -np.inf)
        np.maximum.at(
            costs, [cut.block for cut in self.cuts], [cut.intercept + cut.slopes @ point for cut in self.cuts]
        )
        return np.where(self.weights > 0, costs, 0.0)

    def yearly_duals(self, duals: Floats) -> Floats:
        """Pick the duals of the yearly rows from those of `arrays`."""
        return duals[len(self._blocks.master_rows) :][: len(self._blocks.yearly_rows)]

    def yearly_prices(self, point: Floats) -> Floats:
        """What one more unit of each yearly row would save, by the cuts so far and with this point's whole numbers."""
        arrays = self.arrays.fixing(self.own.integer, np.append(point, np.zeros(self._blocks.count)))
        duals = solve_linear(arrays, of_cuts=True).duals if len(self._blocks.yearly_rows) else None
        return np.zeros(len(self._blocks.yearly_rows)) if duals is None else np.abs(self.yearly_duals(duals))

    def own_cost(self, point: Floats) -> float:
        return self.own.cost.at(np.append(point, np.zeros(self._blocks.count)))

    def estimate(self, point: Floats) -> float:
        return self.own.cost.at(np.append(point, self.block_costs(point)))

    def allows(self, point: Floats, but_for_yearly_rows: bool = False) -> bool:
        own, values = self.own, np.append(point, np.zeros(self._blocks.count))
        if but_for_yearly_rows:
            is_yearly = np.zeros(len(own.row_lower), dtype=bool)
            is_yearly[len(self._blocks.master_rows) :][: len(self._blocks.yearly_rows)] = True
            own = own.freeing(is_yearly)
        sums = own.matrix @ values
        return bool(
            np.concatenate([sums - own.row_upper, own.row_lower - sums, values - own.upper, own.lower - values]).max()
            < 1e-6
        )

    @property
    def is_infeasible(self) -> bool:
        """Whether no plant meets the master's own rows. Optimality cuts exclude no plant, so they are left out."""
        nothing = Cost(np.zeros(len(self.own.lower)), 0.0)
        return solve_integer(replace(self.own, cost=nothing), 0.0).status is Status.INFEASIBLE

    @property
    def arrays(self) -> Arrays:
        """The master's own rows, followed by a row for each cut of a block that has a weight."""
        own, cuts, unit = self.own, [cut for cut in self.cuts if self.weights[cut.block]], self._cost_unit
        slopes, intercepts = np.array([cut.slopes for cut in cuts]) / unit, np.array([c.intercept for c in cuts]) / unit
        slopes[np.abs(slopes) < _NO_SLOPE] = 0.0
        which = eye_array(self._blocks.count, format="csr")[[cut.block for cut in cuts]]
        # A cut from a breach is very steep, so each row is divided by the square root of its steepest slope.
        shrink = 1 / np.sqrt(np.maximum(np.abs(slopes).max(axis=1), 1.0))
        costs = np.append(own.cost.coefficients[: self.size], unit * self.weights)
        return replace(
            own,
            matrix=csr_array(vstack([own.matrix, diags_array(shrink) @ hstack([csr_array(-slopes), which])])),
            row_lower=np.append(own.row_lower, intercepts * shrink),
            row_upper=np.append(own.row_upper, np.full(len(cuts), np.inf)),
            cost=Cost(costs, own.cost.constant),
        )

    def best(self, allowed_gap: float, monitor: Monitor, most_units: float = np.inf) -> Outcome:
        """Solve the master problem. With a limit of `most_units` from the catalogue, the bound holds only within it."""
        arrays = self.with_at_most(self.counts, most_units) if np.isfinite(most_units) else self.arrays
        if self._rounds_up and (found := self._rounded_up(arrays, allowed_gap, monitor)):
            return found
        found = solve_integer(arrays, allowed_gap, monitor, effort=Effort.PROVE_WITHOUT_CUTS)
        # SCIP can lose its precision on steep cuts. Another way through the tree seldom meets the same trouble.
        is_lost = found.status is Status.UNFINISHED and not monitor.stopped
        return solve_integer(arrays, allowed_gap, monitor, effort=Effort.SEARCH) if is_lost else found

    def _rounded_up(self, arrays: Arrays, allowed_gap: float, monitor: Monitor) -> Outcome | None:
        """Where a yes or no only allows a size, the linear program's answer can be rounded up, which is far quicker."""
        found = solve_linear(arrays, monitor, of_cuts=True)
        if found.values is not None:
            values = np.where(arrays.integer, np.ceil(found.values - 1e-9), found.values)
            if arrays.cost.at(values) <= found.objective + allowed_gap / 100 and self.allows(values[: self.size]):
                return replace(found, values=values, objective=arrays.cost.at(values))
        self._rounds_up = False
        return None

    def with_at_most(self, counts: Ints, most: float) -> Arrays:
        counted = np.zeros(len(self.own.lower))
        counted[counts] = 1.0
        return self.arrays.capping(Cost(counted, 0.0), most)

    def tidied(self, values: Floats) -> Floats:
        """The point of a solution, without its rounding error."""
        own = self.own
        values = values[: len(own.lower)]
        return np.where(own.integer, values.round(), values).clip(own.lower, own.upper)[: self.size]

    def steadied(self, point: Floats, shares: Floats, slack: float, monitor: Monitor) -> Floats:
        """A point with the same whole numbers and at most `slack` dearer, whose shares are nearest to those given.

        Where the cuts cannot yet tell one way of sharing out a cap from another, the master's own is wild.
        """
        arrays, at = self.arrays, self.position(self._blocks.shares.ravel())
        values = np.append(point, self.block_costs(point) / self._cost_unit)
        arrays = arrays.fixing(arrays.integer, values).capping(arrays.cost, arrays.cost.at(values) + slack)
        scales = np.abs(shares) + 0.1 * np.abs(shares).mean(axis=1, keepdims=True)
        scales = np.where(scales > 0, scales, 1.0)
        # Each yearly row gets one more column, for the greatest scaled move of any of its shares.
        groups, rows = len(shares), np.arange(len(at))
        picks = csr_array((np.ones(len(at)), (rows, at)), shape=(len(at), len(values)))
        moves = csr_array((-scales.ravel(), (rows, rows // self._blocks.count)))
        steady = Arrays(
            csr_array(block_array([[arrays.matrix, None], [picks, moves], [-picks, moves]])),
            np.append(arrays.row_lower, np.full(2 * len(at), -np.inf)),
            np.concatenate([arrays.row_upper, shares.ravel(), -shares.ravel()]),
            np.append(arrays.lower, np.zeros(groups)),
            np.append(arrays.upper, np.full(groups, np.inf)),
            np.zeros(len(values) + groups, dtype=bool),
            Cost(np.append(arrays.cost.coefficients * _TIE_WEIGHT, np.full(groups, slack)), 0.0),
        )
        found = solve_linear(steady, monitor, of_cuts=True).values
        return point if found is None else found[: self.size]

    def nearest(self, target: Floats, arrays: Arrays, monitor: Monitor) -> Floats | None:
        """The point of `arrays`, which has the master's columns, at the least weighted distance from `target`."""
        width, picks = len(arrays.lower), eye_array(self.size, len(arrays.lower))
        weights = 1 / (np.abs(target) + (np.abs(target).mean() or 1.0))
        moved = Arrays(
            csr_array(block_array([[arrays.matrix, None, None], [picks, -eye_array(self.size), eye_array(self.size)]])),
            np.append(arrays.row_lower, target),
            np.append(arrays.row_upper, target),
            np.append(arrays.lower, np.zeros(2 * self.size)),
            np.append(arrays.upper, np.full(2 * self.size, np.inf)),
            np.zeros(width + 2 * self.size, dtype=bool),
            Cost(np.concatenate([np.zeros(width), weights, weights]) / weights.min(), 0.0),
        )
        found = solve_linear(moved, monitor, of_cuts=True).values
        return None if found is None else found[: self.size].clip(arrays.lower[: self.size], arrays.upper[: self.size])
