"""The true schedule of a fixed plant over some steps, with every rule of the program."""

from __future__ import annotations

from dataclasses import replace
from functools import cached_property

import numpy as np
from scipy.sparse import block_array, csc_array, csr_array, eye_array, vstack

from ecs_core.case.timeline import Flags, Floats, Ints
from ecs_core.model.arrays import Arrays, Cost
from ecs_core.model.program import NONE
from ecs_core.solve.decomposition.blocks import row_extremes
from ecs_core.solve.decomposition.cuts import Subproblems, Trial
from ecs_core.solve.decomposition.parts import part_of
from ecs_core.solve.monitor import Monitor
from ecs_core.solve.scip import Effort, solve_integer

# Ending below the relaxed level costs this share of a breach where a peak lies ahead. Elsewhere the level's price is
# guide enough: with the price alone, a store can be empty when a cold spell comes.
_LOW_LEVEL_SHARE, _LOW_LEVEL_SHARE_OFF_PEAK = 1e-3, 1e-6
_NEAR_PEAK, _PEAK_AHEAD_H = 0.75, 120
_IDLE_START_COST = 1e-9
# A dive is followed by a search if it ends more than this many times the allowed gap from its bound.
_FAR_SHORT = 5
# With costs in the tens of millions SCIP loses its precision, and calls a window unbounded.
_TOO_DEAR, _DEAREST_AFTERWARDS = 5e6, 1e5
BREACH_TOLERANCE, _SLIGHT_BREACH = 5e-6, 0.05


class Windows:
    """Solves MILPs over short spans. It holds only the rows and columns of the plant that is built, sorted by step."""

    def __init__(self, subproblems: Subproblems, trial: Trial) -> None:
        blocks, program = subproblems.blocks, subproblems.blocks.program
        width = len(program.lower)
        counts = (program.column_step == NONE) & program.integer & (trial.values[:width] > 0.5)
        present = np.append(program.column_owner[counts], NONE)
        columns = np.flatnonzero(np.isin(program.column_owner, present) | (program.column_step == NONE))
        self.columns = columns = columns[np.argsort(program.column_step[columns], kind="stable")]
        timed = np.flatnonzero(np.isin(program.row_owner, present) & (program.row_step != NONE))
        timed = timed[np.argsort(program.row_step[timed], kind="stable")]
        self.rows = rows = np.append(timed, blocks.yearly_rows)
        self.column_step, self.row_step = program.column_step[columns], program.row_step[timed]
        penalties = subproblems.window_penalties
        self.penalties = penalties[rows]
        self.yearly = np.arange(len(timed), len(rows))
        self.penalties[self.yearly] = penalties[blocks.share_rows[:, 0]]
        costs = subproblems.arrays.cost.coefficients[columns].copy()
        self.is_start = np.isin(columns, program.start_columns)
        # A start that nothing needs would bind the next window to its minimum run.
        costs[self.is_start] += _IDLE_START_COST * penalties.max()
        self.arrays = Arrays(
            csr_array(program.matrix[rows][:, columns]),
            program.row_lower[rows],
            program.row_upper[rows],
            program.lower[columns],
            program.upper[columns],
            program.integer[columns],
            Cost(costs, 0.0),
        )
        # A row that only raises the peak import may be broken at what that costs, and the peak is then set anew.
        is_peak = np.isin(columns, program.peak_columns)
        by_row = self.arrays.matrix[:, is_peak]
        self.is_soft = np.diff(by_row.indptr) > 0
        self.penalties[self.is_soft] = np.maximum(-(by_row @ costs[is_peak])[self.is_soft], 1e-9)
        self.relaxed = trial.values[columns]
        self.prices = np.append(
            trial.duals[timed], np.median(trial.duals[blocks.share_rows], axis=1) if len(self.yearly) else []
        )
        first, last = row_extremes(self.arrays.matrix[: len(timed)], self.column_step)
        # This is the most steps that any row looks back, as that of a minimum run time does.
        self.longest_link = int((self.row_step - first)[last == self.row_step].max(initial=0))
        self.is_level = blocks.is_level[columns]
        heat_mw = program.heat_mw
        self._is_near_peak = heat_mw > _NEAR_PEAK * heat_mw.max()
        self._peak_ahead = round(_PEAK_AHEAD_H / program.timeline.hours[0])
        # With a monitor, a stop ends a window's search.
        self.monitor: Monitor | None = None
        self.is_plant = self.column_step == NONE
        starts = program.start_columns
        start_costs = np.zeros(int(program.column_owner.max()) + 2)
        start_costs[program.column_owner[starts]] = subproblems.arrays.cost.coefficients[starts]
        # For each column of units on, this is the cost of one start.
        self.start_costs = start_costs[program.column_owner[columns]] * (self.arrays.integer & ~self.is_plant)

    def columns_in(self, start: int, end: int) -> Ints:
        return np.arange(*np.searchsorted(self.column_step, [start, end]))

    def rows_in(self, start: int, end: int) -> Ints:
        return np.arange(*np.searchsorted(self.row_step, [start, end]))

    def levels_at(self, step: int) -> Ints:
        columns = self.columns_in(step, step + 1)
        return columns[self.is_level[columns]]

    def open_ended(
        self, values: Floats, start: int, end: int, budgets: Floats, gap: float, effort: Effort
    ) -> Floats | None:
        """The columns from `start` to `end`, given those before. Each store ends at least at its relaxed level.

        `budgets` is what this window should take at most of each yearly row.
        """
        columns, rows, levels = self.columns_in(start, end), self.rows_in(start, end), self.levels_at(end - 1)
        ahead = self.rows_in(end, end + 1)
        worth = (self.prices[ahead] @ self.arrays.matrix[ahead])[levels]
        arrays = self.part(rows, columns, values)
        at = levels - columns[0]
        arrays.cost.coefficients[at] -= worth
        # A window is too short to see that a unit with a dear start is worth starting, or worth keeping on.
        last = self.columns_in(end - 1, end)
        dear = last[self.start_costs[last] > 0]
        least = np.append(self.relaxed[levels], self.relaxed[dear].round())
        at = np.append(levels, dear) - columns[0]
        floors = csr_array((-np.ones(len(at)), (np.arange(len(at)), at)), shape=(len(at), len(columns)))
        share = (
            _LOW_LEVEL_SHARE if self._is_near_peak[end : end + self._peak_ahead].any() else _LOW_LEVEL_SHARE_OFF_PEAK
        )
        low_level = np.append(np.full(len(levels), share * self.penalties[rows].max()), self.start_costs[dear])
        over_budget = np.maximum(3 * np.abs(self.prices[self.yearly]), self.penalties[self.yearly] / 200)
        guides = vstack([floors, self._yearly_matrix[:, columns[0] : columns[-1] + 1]])
        arrays = _guided(arrays, guides, np.append(-least, budgets), np.append(low_level, over_budget))
        return self._solved(arrays, len(columns), gap, effort, guides=guides.shape[0])

    def enclosed(
        self, values: Floats, start: int, end: int, gap: float, effort: Effort, yearly: bool, improving: bool = False
    ) -> Floats | None:
        """The columns from `start` to `end`, given those on both sides. With `yearly`, the yearly rows hold too.

        With `improving`, the search begins from what `values` has there, and finds nothing worse.
        """
        columns = self.columns_in(start, end)
        rows = self.rows_in(start, end + self.longest_link)
        if end > self.column_step[-1] and start > 0:
            # The first step of a series takes its level from the last.
            rows = np.union1d(self.rows_in(0, 1), rows)
        arrays = self.part(np.append(rows, self.yearly) if yearly else rows, columns, values)
        if not yearly:
            arrays.cost.coefficients[: len(columns)] -= (
                self.prices[self.yearly] @ self._yearly_matrix[:, columns[0] : columns[-1] + 1]
            )
        hint = np.append(values[columns], np.zeros(len(arrays.lower) - len(columns))) if improving else None
        found = self._solved(arrays, len(columns), gap, effort, hint)
        if found is not None and effort is Effort.SEARCH and not improving:
            found = self._without_slight_breach(arrays, found, gap)
        is_worse = found is not None and hint is not None and self._is_worse(arrays, found, hint)
        return None if is_worse else found

    def _without_slight_breach(self, arrays: Arrays, found: Floats, gap: float) -> Floats:
        """Solve again with no breach allowed if one is slight: it costs less than the gap, so SCIP may accept it."""
        width, no_breach = len(found), np.zeros(len(arrays.lower))
        breaches = np.flatnonzero(self._is_breach(arrays, width)) + width
        no_breach[:width] = found
        worst = arrays.breaches(no_breach)[np.diff(arrays.matrix[:, breaches].indptr) > 0].max(initial=0.0)
        if not BREACH_TOLERANCE < worst < _SLIGHT_BREACH:
            return found
        strict = self._solved(arrays.fixing(breaches, no_breach), width, gap, Effort.SEARCH)
        return found if strict is None else strict

    def _is_breach(self, arrays: Arrays, width: int) -> Flags:
        """Which of the slacks, the columns after `width`, break a rule and do not only pay a price."""
        return np.asarray(arrays.cost.coefficients[width:] > 10 * _LOW_LEVEL_SHARE * self.penalties.max())

    @cached_property
    def _yearly_matrix(self) -> csc_array:
        return csc_array(self.arrays.matrix[self.yearly])

    def taken(self, values: Floats, start: int, end: int) -> Floats:
        """What some steps take of each yearly row."""
        first, last = np.searchsorted(self.column_step, [start, end])
        return np.asarray(self._yearly_matrix[:, first:last] @ values[first:last])

    def part(self, rows: Ints, columns: Ints, values: Floats) -> Arrays:
        arrays = part_of(self.arrays, rows, columns, values, self.penalties[rows]).arrays
        # A row with nothing to decide is another window's business.
        return arrays.freeing(np.diff(arrays.matrix[:, : len(columns)].indptr) == 0)

    @staticmethod
    def _is_worse(arrays: Arrays, found: Floats, before: Floats) -> bool:
        after = np.append(found, before[len(found) :])
        return arrays.cost.at(after) >= arrays.cost.at(before) or bool(arrays.breaches(after).max() > BREACH_TOLERANCE)

    def _solved(
        self, arrays: Arrays, width: int, gap: float, effort: Effort, hint: Floats | None = None, guides: int = 0
    ) -> Floats | None:
        """Solve a window, as a rule by a dive first. More effort follows if that breaks a rule or ends far short."""
        dearest = self._is_breach(arrays, width)
        dearest[len(dearest) - guides :] = False
        if (dearest_cost := np.abs(arrays.cost.coefficients).max()) > _TOO_DEAR:
            shrink = _DEAREST_AFTERWARDS / dearest_cost
            arrays, gap = replace(arrays, cost=Cost(arrays.cost.coefficients * shrink, 0.0)), gap * shrink
        dives = effort is Effort.DIVE or (effort is Effort.SEARCH_NEAR_RELAXATION and hint is None)
        found = solve_integer(arrays, gap, self.monitor, hint=hint, effort=Effort.DIVE if dives else effort)
        for more in (Effort.SEARCH_NEAR_RELAXATION, Effort.SEARCH) if effort is not Effort.SEARCH else ():
            breaks_a_rule = found.values is None or found.values[width:] @ dearest > BREACH_TOLERANCE
            if breaks_a_rule or (dives and more is effort and found.objective - found.bound > _FAR_SHORT * gap):
                found = min(
                    found, solve_integer(arrays, gap, self.monitor, effort=more), key=lambda each: each.objective
                )
        return None if found.values is None else np.where(arrays.integer, found.values.round(), found.values)[:width]


def _guided(arrays: Arrays, rows: csr_array, most: Floats, penalties: Floats) -> Arrays:
    """Add soft rows over the first columns. Each may be exceeded at its penalty."""
    height, more = arrays.matrix.shape[0], len(most)
    if not more:
        return arrays
    rows = csr_array(rows)
    rows.resize(more, arrays.matrix.shape[1])
    return Arrays(
        csr_array(block_array([[arrays.matrix, csr_array((height, more))], [rows, -eye_array(more)]])),
        np.append(arrays.row_lower, np.full(more, -np.inf)),
        np.append(arrays.row_upper, most),
        np.append(arrays.lower, np.zeros(more)),
        np.append(arrays.upper, np.full(more, np.inf)),
        np.append(arrays.integer, np.zeros(more, dtype=bool)),
        Cost(np.append(arrays.cost.coefficients, penalties), 0.0),
    )
