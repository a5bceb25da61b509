"""A program's relaxation, cut into blocks of time that share only the master's variables.

The master's variables are the plant, each store's level at the edges of the blocks, and each block's share of every row
that spans the year. Switch rows, and run times across an edge, are left out: that can only lower the bound.
"""

from __future__ import annotations

from typing import Any

import numpy as np
from scipy.sparse import csr_array, vstack

from ecs_core.case.measures import HOURS_A_DAY
from ecs_core.case.timeline import Floats, Ints, Timeline
from ecs_core.model.arrays import Arrays, Cost
from ecs_core.model.program import NONE, Program
from ecs_core.solve.decomposition.parts import grouped

_LEAST_BLOCKS = 4
# Rows are scanned in batches of this many, to keep down the memory that a large library takes.
_ROWS_AT_ONCE = 500_000
# A breach must cost more than the plant that would avoid it, even if it is needed for one step only.
_PENALTY_OVER_PLANT = 3.0
_PENALTY_OVER_RUNNING = 20.0
# A sample has about one block in this many.
SAMPLE_EVERY = 9


def block_of_step(timeline: Timeline, block_days: int) -> Ints:
    if timeline.wraps:
        return timeline.cycle
    of_step, so_far = np.zeros(len(timeline), dtype=np.int32), 0
    # Each future is a series of its own.
    for first, last in zip(timeline.first, timeline.last, strict=True):
        day = (timeline.begins_h[first : last + 1] // HOURS_A_DAY).astype(np.int64)
        days = int(day[-1]) + 1
        blocks = max(round(days / block_days), min(_LEAST_BLOCKS, days))
        of_step[first : last + 1] = so_far + day * blocks // days
        so_far += blocks
    return of_step


def row_extremes(matrix: csr_array, of_column: Ints) -> tuple[Ints, Ints]:
    """The least and greatest of a value over each row's columns. Negative values are left out; NONE if all are."""
    least, greatest = np.full((2, matrix.shape[0]), NONE, dtype=np.int32)
    of_column = of_column.astype(np.int32)
    for first in range(0, matrix.shape[0], _ROWS_AT_ONCE):
        pointers = matrix.indptr[first : first + _ROWS_AT_ONCE + 1]
        filled, values = np.flatnonzero(np.diff(pointers)), of_column[matrix.indices[pointers[0] : pointers[-1]]]
        starts = pointers[filled] - pointers[0]
        greatest[first + filled] = np.maximum.reduceat(values, starts)
        # Viewed as unsigned, a negative value is greater than all the others, so the minimum skips it.
        least[first + filled] = np.minimum.reduceat(values.view(np.uint32), starts).view(np.int32)
    return least, greatest


def _extended(values: Any, more: Any, count: int) -> Any:
    """Append `count` entries of the array's own type. The array is not copied if there is nothing to add."""
    return np.append(values, np.broadcast_to(more, count).astype(values.dtype)) if count else values


class Blocks:
    """Assigns each row and column to a block or to the master problem.

    `arrays` has the program's rows and columns, and after them those of the shares.
    """

    def __init__(self, program: Program, block_days: int = 7) -> None:
        self.program = program
        self.of_step = block_of_step(program.timeline, block_days)
        self.count = int(self.of_step[-1]) + 1
        timeline = program.timeline
        self.of_cycle = [
            np.unique(self.of_step[first : last + 1]) for first, last in zip(timeline.first, timeline.last, strict=True)
        ]
        # The block before a cycle's first is its last.
        self.before = np.concatenate([np.roll(blocks, 1) for blocks in self.of_cycle])
        matrix, (height, width) = program.matrix, program.matrix.shape
        block = np.where(program.column_step == NONE, NONE, self.of_step[program.column_step])
        first, last = row_extremes(matrix, block)
        self.yearly_rows = np.flatnonzero((program.row_step == NONE) & (last >= 0))
        crosses = (program.row_step != NONE) & (first != last)
        is_equation = program.row_lower == program.row_upper
        self.is_level = np.zeros(width, dtype=bool)
        for store in program.stores:
            self.is_level[store.level] = True
        # These are the levels that one block hands to the next.
        self.links = self._taken_from_other_blocks(np.flatnonzero(crosses & is_equation), block)
        block[self.links] = NONE
        row_block = np.where(program.row_is_switch | (crosses & ~is_equation), NONE - 1, row_extremes(matrix, block)[1])
        # The master holds a plant's switches as well, since it has the whole numbers that they need.
        self.master_rows = np.flatnonzero((row_block == NONE) | ((program.row_step == NONE) & (last < 0)))
        row_block[self.yearly_rows] = NONE
        shares = len(self.yearly_rows) * self.count
        self.shares = width + np.arange(shares).reshape(-1, self.count)
        self.share_rows = height + np.arange(shares).reshape(-1, self.count)
        share_rows, self.yearly_totals = self._shared_out(block)
        taken = share_rows[:, :width]
        has_negative, has_positive = (taken < 0).sum(axis=1) > 0, (taken > 0).sum(axis=1) > 0
        widened = csr_array((matrix.data, matrix.indices, matrix.indptr), shape=(height, width + shares))
        # A bound that only repeats a count would take the dual that belongs to the count's row.
        repeats = (program.column_step != NONE) & (program.column_owner != NONE) & (program.upper > 0)
        self.arrays = Arrays(
            csr_array(vstack([widened, share_rows], format="csr")) if shares else widened,
            _extended(program.row_lower, -np.inf, shares),
            _extended(program.row_upper, 0.0, shares),
            _extended(program.lower, np.where(has_negative, -np.inf, 0.0), shares),
            _extended(np.where(repeats, np.inf, program.upper), np.where(has_positive, np.inf, 0.0), shares),
            _extended(program.integer, False, shares),
            self.widen(program.cost),
        )
        self.master_columns = np.append(np.flatnonzero(block == NONE), self.shares)
        self.columns = grouped(block, self.count)
        row_block = _extended(row_block, np.arange(shares) % self.count, shares)
        self.rows = grouped(row_block, self.count)
        self.row_owner = _extended(program.row_owner, NONE, shares)
        self.is_shared = (self.row_owner == NONE) & (row_block >= 0)
        self.is_elastic = (self.row_owner == NONE) | _extended(is_equation, False, shares)

    def peak_of(self, blocks: Ints) -> int:
        """The one of these blocks that has the highest heat demand."""
        return int(self.of_step[np.where(np.isin(self.of_step, blocks), self.program.heat_mw, -np.inf).argmax()])

    def widen(self, cost: Cost) -> Cost:
        return Cost(_extended(cost.coefficients, 0.0, self.shares.size), cost.constant)

    def closing_rows(self, sample: Ints) -> csr_array:
        """Rows that make each store end these blocks at its opening level, or a sample would empty it for nothing."""
        owners, ends = self.program.column_owner[self.links], self.of_step[self.program.column_step[self.links]]
        link = dict(zip(zip(owners.tolist(), ends.tolist(), strict=True), self.links.tolist(), strict=True))
        pairs = [
            (link[owner, block], link[owner, before])
            for owner in np.unique(owners).tolist()
            for block in sample.tolist()
            if (owner, block) in link and (owner, before := int(self.before[block])) in link
        ]
        places = (np.repeat(np.arange(len(pairs)), 2), np.array(pairs, dtype=np.int64).ravel())
        return csr_array((np.tile([1.0, -1.0], len(pairs)), places), shape=(len(pairs), len(self.arrays.lower)))

    def _taken_from_other_blocks(self, rows: Ints, of_column: Ints) -> Ints:
        """The columns of these rows that lie in another block than their row."""
        entries = self.program.matrix[rows].tocoo()
        theirs, own = of_column[entries.col], self.of_step[self.program.row_step[rows[entries.row]]]
        return np.unique(entries.col[(theirs >= 0) & (theirs != own)]).astype(np.int64)

    def _shared_out(self, block: Ints) -> tuple[csr_array, csr_array]:
        """Split the yearly rows. Returns the blocks' rows, use <= share, and the master's, which add up the shares."""
        entries = self.program.matrix[self.yearly_rows].tocoo()
        shares, timed = self.shares.ravel(), block[entries.col] >= 0
        width, each = len(block) + len(shares), np.arange(len(shares))
        rows = np.append(entries.row[timed] * self.count + block[entries.col[timed]], each)
        taken = (np.append(entries.data[timed], -np.ones(len(shares))), (rows, np.append(entries.col[timed], shares)))
        places = (np.append(entries.row[~timed], each // self.count), np.append(entries.col[~timed], shares))
        totals = (np.append(entries.data[~timed], np.ones(len(shares))), places)
        return csr_array(taken, shape=(len(shares), width)), csr_array(totals, shape=(len(self.yearly_rows), width))

    def penalties(self, cost: Cost, whole_starts: bool = False) -> Floats:
        """The price of breaking each row by one unit; 0 for a row that can always be met by doing nothing.

        With `whole_starts`, a small breach must outweigh the dearest start too.
        """
        program = self.program
        coefficients = np.abs(cost.coefficients[: len(program.lower)])
        per_mw = [coefficients[size] for copies in program.sized for _, size in copies]
        per_mw += [
            coefficients[unit.count_column] / most
            for unit in program.catalogue
            if (most := float(unit.modes[0].most.max())) > 0
        ]
        if not whole_starts:
            coefficients[program.start_columns] = 0.0
        running = coefficients[(program.column_step != NONE) & ~program.integer].max(initial=0.0)
        plant_per_mw = float(np.median([each for each in per_mw if each] or [0.0]))
        for_one_mw = max(_PENALTY_OVER_PLANT * plant_per_mw, _PENALTY_OVER_RUNNING * running) or 1.0
        penalty = np.zeros(len(self.is_elastic))
        penalty[self.is_elastic] = for_one_mw
        if self.shares.size:
            # A yearly row's penalty is scaled by the most that one MW in one step adds to that row.
            one_step = (
                np.abs(self.arrays.matrix[self.share_rows.ravel()][:, : len(program.lower)]).max(axis=1).toarray()
            )
            one_step = one_step.reshape(self.share_rows.shape).max(axis=1, keepdims=True)
            penalty[self.share_rows] = _PENALTY_OVER_RUNNING * (running or for_one_mw) / np.maximum(one_step, 1e-12)
        return penalty


def sample_weights(blocks: Blocks) -> Floats:
    """How many blocks each stands for in a sample, on which a search can start or a plant be judged quickly.

    The one with the peak heat demand is always there, and stands for itself.
    """
    weights, program = np.ones(blocks.count), blocks.program
    demand = np.bincount(blocks.of_step, program.heat_mw)
    for cycle in (cycle for cycle in blocks.of_cycle if len(cycle) >= 3 * SAMPLE_EVERY):
        peak, by_demand = blocks.peak_of(cycle), cycle[np.argsort(demand[cycle], kind="stable")]
        weights[cycle] = 0.0
        for alike in np.array_split(by_demand[by_demand != peak], round(len(cycle) / SAMPLE_EVERY)):
            weights[alike[len(alike) // 2]] = len(alike)
        weights[peak] = 1.0
    return weights
