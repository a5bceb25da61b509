"""The best flows for given on and off decisions: economic dispatch, as a linear program for each week."""

from __future__ import annotations

from collections.abc import Sequence
from concurrent.futures import Executor
from itertools import pairwise

import numpy as np

from ecs_core.case.timeline import Floats, Ints
from ecs_core.solve.decomposition.windows import BREACH_TOLERANCE, Windows
from ecs_core.solve.glop import solve_linear

# A yearly row's price is moved by each of these factors in turn, until the schedule is on the other side of the row.
_PRICE_FACTORS = (1.04, 1.15, 1.5, 3.0, 10.0)
# A row that had no price starts from this share of the price of a breach.
_FIRST_PRICE_SHARE = 1e-3


class Dispatcher:
    """Dispatches a fixed commitment. `values` are in the numbering of `windows`, and are changed in place."""

    def __init__(self, windows: Windows, week_steps: int, pool: Executor) -> None:
        self._windows, self._pool = windows, pool
        steps = int(windows.column_step[-1]) + 1
        # The number of weeks is even, so that every other week can be solved in parallel, round the year's end too.
        weeks = 2 * max(round(steps / week_steps / 2), 1)
        self._edges, self._steps = np.linspace(0, steps, weeks + 1).astype(int), steps
        self._yearly = windows.arrays.matrix[windows.yearly]
        self._prices = np.minimum(windows.prices[windows.yearly], 0.0)

    def dispatch(self, values: Floats, is_shifted: bool, only_around: Ints | None = None) -> None:
        """Solve each week's LP, with the stores' levels fixed at its edges. Shifted weeks begin half a week later."""
        edges = self._edges + self._edges[1] // 2 if is_shifted else self._edges
        weeks = [np.arange(start, end) % self._steps for start, end in pairwise(edges)]
        for every_other in (weeks[::2], weeks[1::2]):
            chosen = [week for week in every_other if only_around is None or np.isin(week, only_around).any()]
            for columns, found in list(self._pool.map(lambda week: self._week(values, week), chosen)):
                values[columns] = found

    def meet_yearly_rows(self, values: Floats, allowed_loss: float) -> None:
        """Prices the yearly rows anew until they hold, with little to spare.

        Two dispatches with the same whole numbers can be blended, so the one that just meets a row lies between a
        dispatch that exceeds it and one that does not.
        """
        excess = self._excess(values)
        is_over = excess > 0
        if not is_over.any() and self._prices @ excess <= allowed_loss:
            return
        first_prices, before = self._prices.copy(), values.copy()
        least = -_FIRST_PRICE_SHARE * self._windows.penalties[self._windows.yearly]
        for factor in _PRICE_FACTORS:
            if is_over.any():
                self._prices = np.where(
                    self._excess(values) > 0, np.minimum(first_prices, least) * factor, self._prices
                )
            else:
                self._prices = first_prices / factor
            before[:] = values
            self.dispatch(values, is_shifted=False)
            if (self._excess(values) > 0).any() != is_over.any():
                within, over = (values.copy(), before) if is_over.any() else (before, values.copy())
                values[:] = self._blend(within, over)
                return

    def _excess(self, values: Floats) -> Floats:
        upper = self._windows.arrays.row_upper[self._windows.yearly]
        excess = self._yearly @ values - upper
        return np.asarray(np.where((excess > 0) & (excess < 0.1 * BREACH_TOLERANCE), 0.0, excess))

    def _blend(self, within: Floats, over: Floats) -> Floats:
        room, excess = -self._excess(within), self._excess(over)
        share = (room / np.maximum(room + excess, 1e-12))[excess > 0].min()
        return np.asarray(within + share * (over - within))

    def _week(self, values: Floats, steps: Ints) -> tuple[Ints, Floats]:
        windows = self._windows
        columns = _in_steps(windows.column_step, steps)
        is_last_level = windows.is_level[columns] & (windows.column_step[columns] == steps[-1])
        columns = columns[~(windows.arrays.integer[columns] | windows.is_start[columns] | is_last_level)]
        # A ramp ties the week's last load to the step after it.
        rows = _in_steps(windows.row_step, np.append(steps, (steps[-1] + 1) % self._steps))
        arrays = windows.part(rows, columns, values)
        if len(self._prices):
            arrays.cost.coefficients[: len(columns)] -= (self._prices @ self._yearly)[columns]
        found = solve_linear(arrays).values
        return columns, values[columns] if found is None else found[: len(columns)]


def _in_steps(step_of: Ints, steps: Sequence[int] | Ints) -> Ints:
    """The positions of a rising `step_of` that hold these steps, which run on from one, perhaps round the end."""
    runs = np.split(np.asarray(steps), np.flatnonzero(np.diff(steps) < 0) + 1)
    return np.unique(np.concatenate([np.arange(*np.searchsorted(step_of, [run[0], run[-1] + 1])) for run in runs]))
