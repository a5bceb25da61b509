"""Each block's linear program for a trial plant, and the cut that it gives for every plant."""

from __future__ import annotations

from collections.abc import Iterable
from concurrent.futures import Executor
from dataclasses import dataclass, replace

import numpy as np

from ecs_core.case.timeline import Flags, Floats, Ints
from ecs_core.model.arrays import Cost
from ecs_core.model.program import NONE
from ecs_core.solve.decomposition.blocks import Blocks
from ecs_core.solve.decomposition.parts import Part, part_of
from ecs_core.solve.decomposition.worth import Worth
from ecs_core.solve.glop import solve_linear
from ecs_core.solve.monitor import Monitor
from ecs_core.solve.outcome import Outcome

# With none at all of something, any high price for it is a dual. With a trace of it, only the true one is.
_TRACE = 1e-5
NO_BREACH = 1e-6


@dataclass(frozen=True, eq=False)
class Cut:
    """At any point z of the master, this block costs at least intercept + slopes . z."""

    block: int
    intercept: float
    slopes: Floats
    # For long-run prices: the duals of the block's shared rows.
    duals: Floats | None = None


class Trial:
    """A point of the master, with the relaxed schedule of the blocks that have been solved for it."""

    def __init__(self, blocks: Blocks, point: Floats, own_cost: float) -> None:
        self.point, self._own_cost = point, own_cost
        # Of every column and row of Blocks.arrays.
        self.values, self.duals = np.zeros(len(blocks.arrays.lower)), np.zeros(len(blocks.arrays.row_lower))
        self.values[blocks.master_columns] = point
        self.costs, self.breaches = np.full(blocks.count, np.nan), np.zeros(blocks.count)

    @property
    def unsolved(self) -> Ints:
        return np.flatnonzero(np.isnan(self.costs))

    def objective(self, weights: Floats | float = 1.0) -> float:
        return self._own_cost + float(np.nansum(self.costs * weights))


class Cutter:
    def __init__(self, blocks: Blocks, cost: Cost, pool: Executor, monitor: Monitor) -> None:
        self.blocks, self._pool, self._monitor = blocks, pool, monitor
        self.arrays = replace(blocks.arrays, cost=blocks.widen(cost))
        self.penalties = blocks.penalties(cost)
        # Those of the blocks, which may be set lower: the cuts hold at any penalty.
        self.block_penalties = self.penalties.copy()
        self.window_penalties = blocks.penalties(cost, whole_starts=True)
        self._worth = Worth(blocks.program, blocks.of_step)
        self._master_position = np.full(len(self.arrays.lower), NONE, dtype=np.int32)
        self._master_position[blocks.master_columns] = np.arange(len(blocks.master_columns))
        self._shared_rows = np.flatnonzero(blocks.is_shared)
        self._shared = self.arrays.matrix[self._shared_rows]

    def trial(self, point: Floats) -> Trial:
        cost = self.arrays.cost
        return Trial(self.blocks, point, float(cost.coefficients[self.blocks.master_columns] @ point) + cost.constant)

    def taken(self, trial: Trial) -> Floats:
        """What each block takes of each yearly row."""
        shares = trial.values[self.blocks.shares]
        return np.asarray(
            (self.arrays.matrix[self.blocks.share_rows.ravel()] @ trial.values).reshape(shares.shape) + shares
        )

    def over_shares(self, trial: Trial) -> Floats:
        """What each solved block takes beyond its share of each yearly row."""
        over = np.maximum(self.taken(trial) - trial.values[self.blocks.shares], 0.0)
        return np.where(np.isnan(trial.costs), 0.0, over)

    def reshare(self, trial: Trial, weights: Floats, shares_bind: bool) -> None:
        """Give each block the share that it took. Only an excess over a whole yearly row then counts as a breach."""
        blocks, taken = self.blocks, self.taken(trial)
        over = self.over_shares(trial) * shares_bind
        trial.costs -= (over * self.block_penalties[blocks.share_rows]).sum(axis=0)
        trial.breaches = np.maximum(trial.breaches - over.sum(axis=0), 0.0)
        counted = trial.values.copy()
        counted[blocks.shares], trial.values[blocks.shares] = taken * weights, taken
        trial.point = trial.values[blocks.master_columns]
        sums, rows = blocks.yearly_totals @ counted, blocks.yearly_rows
        excess, block = np.maximum(sums - self.arrays.row_upper[rows], 0.0), weights.argmax()
        trial.costs[block] += excess @ self.penalties[blocks.share_rows[:, 0]] / weights[block]
        trial.breaches[block] += excess.sum()

    def exact(self, trial: Trial) -> Floats | None:
        """The trial's schedule without the traces of what is not built. It is finished even after a stop."""
        blocks, values = self.blocks, trial.values.copy()
        present = np.ones(int(blocks.program.column_owner.max()) + 2, dtype=bool)
        for _, part, outcome in self._pool.map(
            lambda block: self._solve(block, trial.values, present, True, None), range(blocks.count)
        ):
            if outcome.values is None:
                return None
            values[part.columns] = outcome.values[: len(part.columns)]
        return values[: len(blocks.program.lower)]

    def cuts(self, trial: Trial, chosen: Iterable[int], shares_bind: bool = True) -> list[Cut] | None:
        """Solve some blocks of a trial. None if that was stopped, or failed."""
        blocks, program = self.blocks, self.blocks.program
        absent = [unit for unit in program.catalogue if trial.values[unit.count_column] < _TRACE]
        # The last entry stands for NONE.
        present = np.ones(int(program.column_owner.max()) + 2, dtype=bool)
        present[[unit.owner for unit in absent]] = False
        modes = [mode for unit in program.catalogue if present[unit.owner] for mode in unit.modes]
        traces = [size for copies in program.sized for _, size in copies]
        traces += [mode.module_count for mode in modes if mode.module_count is not None]
        at = trial.values.copy()
        at[traces] = np.maximum(at[traces], _TRACE)
        cuts = []
        for block, part, outcome in self._pool.map(
            lambda each: self._solve(each, at, present, shares_bind, self._monitor), chosen
        ):
            if outcome.values is None or outcome.duals is None:
                return None
            trial.values[part.columns], trial.duals[part.rows] = outcome.values[: len(part.columns)], outcome.duals
            trial.costs[block], trial.breaches[block] = outcome.objective, part.breaches(outcome.values).sum()
            slopes = self._slopes(part, outcome.duals)
            duals = trial.duals[self.shared_rows(block)] if program.is_city else None
            cuts.append(Cut(block, outcome.objective - float(slopes @ at[blocks.master_columns]), slopes, duals))
        if absent:
            reduced = self.arrays.cost.coefficients - trial.duals[self._shared_rows] @ self._shared
            for column, worth in self._worth.of(absent, reduced).items():
                for cut in cuts:
                    cut.slopes[self._master_position[column]] += worth[cut.block]
        return cuts

    def shared_rows(self, block: int) -> Ints:
        rows = self.blocks.rows[block]
        return np.asarray(rows[self.blocks.is_shared[rows]])

    def _solve(
        self, block: int, at: Floats, present: Flags, shares_bind: bool, monitor: Monitor | None
    ) -> tuple[int, Part, Outcome]:
        blocks = self.blocks
        rows, columns = blocks.rows[block], blocks.columns[block]
        rows = rows[present[blocks.row_owner[rows]] & (shares_bind | (rows < len(blocks.program.row_lower)))]
        columns = columns[present[blocks.program.column_owner[columns]]]
        part = part_of(self.arrays, rows, columns, at, self.block_penalties[rows])
        return block, part, solve_linear(part.arrays, monitor)

    def _slopes(self, part: Part, duals: Floats) -> Floats:
        rows = part.whole_rows
        position = self._master_position[rows.indices]
        weights = np.repeat(duals, np.diff(rows.indptr)) * rows.data
        return -1.0 * np.bincount(position[position >= 0], weights[position >= 0], len(self.blocks.master_columns))
