"""The true program on a few of its days, each of which stands for the days of like demand.

It has every rule that the relaxation lacks, so it can find a plant that the cuts would never suggest. A day that is
not followed by another of the sample closes on itself, so a seasonal store is of no use here. It gives no bound.
"""

from __future__ import annotations

import numpy as np
from scipy.sparse import csr_array

from ecs_core.case.timeline import Floats, Ints
from ecs_core.model.arrays import Arrays, Cost
from ecs_core.model.program import NONE, Program
from ecs_core.solve.monitor import Monitor
from ecs_core.solve.scip import Effort, solve_integer

# One of these is the day of the peak.
_SAMPLE_DAYS = 5
# With more integer variables than this, SCIP would take longer on the sample than the decomposition does on the year.
_MOST_WHOLE_NUMBERS = 1500
# The sample is solved to this gap, as a share of spending.
_GAP = 0.005


def best_on_sample_days(program: Program, cost: Cost, spending: float, monitor: Monitor) -> Floats | None:
    """Values for all the program's columns, in which each day copies the one that stands for it."""
    stand_in = _stand_in_steps(program)
    if stand_in is None:
        return None
    # Each of these has a last entry, which serves for the step NONE.
    days_stood_for = np.append(np.bincount(stand_in, minlength=len(stand_in)), 1)
    stand_in, is_sampled = np.append(stand_in, NONE), days_stood_for > 0
    rows, columns = np.flatnonzero(is_sampled[program.row_step]), np.flatnonzero(is_sampled[program.column_step])
    weights = days_stood_for[program.column_step[columns]]
    find = _ColumnFinder(program, columns)

    entries = program.matrix[rows].tocoo()
    row_step, column_step = program.row_step[rows][entries.row], program.column_step[entries.col]
    day_begins, day_steps = program.timeline.day_begins[row_step], np.bincount(program.timeline.day_begins).max()
    reaches_out = (row_step != NONE) & ~is_sampled[column_step]
    within_the_day = day_begins + (column_step - day_begins) % day_steps
    position = find(entries.col, np.where(reaches_out, within_the_day, column_step))
    is_in_sample = position != NONE
    coefficients = entries.data * np.where(row_step == NONE, days_stood_for[column_step], 1)
    arrays = Arrays(
        csr_array(
            (coefficients[is_in_sample], (entries.row[is_in_sample], position[is_in_sample])), (len(rows), len(columns))
        ),
        program.row_lower[rows],
        program.row_upper[rows],
        program.lower[columns],
        program.upper[columns],
        program.integer[columns],
        Cost(cost.coefficients[columns] * weights, cost.constant),
    )
    if np.count_nonzero(arrays.integer) > _MOST_WHOLE_NUMBERS:
        return None
    found = solve_integer(arrays, _GAP * spending, monitor, effort=Effort.SEARCH).values
    if found is None:
        return None
    copied = find(np.arange(len(program.lower)), stand_in[program.column_step])
    return program.cleaned_up(np.where(copied == NONE, 0.0, found[copied]))


class _ColumnFinder:
    """Gives the position among some columns of the one that has a given column's variable, in another step."""

    def __init__(self, program: Program, columns: Ints) -> None:
        # The columns of one variable follow each other, in the order of their steps.
        steps, self._width = program.column_step, len(program.timeline) + 1
        begins_variable = np.append(True, (steps[1:] <= steps[:-1]) | (steps[:-1] == NONE))
        self._variable = np.cumsum(begins_variable)
        self._keys = self._variable[columns] * self._width + steps[columns]

    def __call__(self, columns: Ints, steps: Ints) -> Ints:
        keys = self._variable[columns] * self._width + steps
        position = np.searchsorted(self._keys, keys).clip(max=len(self._keys) - 1)
        return np.where(self._keys[position] == keys, position, NONE)


def _stand_in_steps(program: Program) -> Ints | None:
    """For each step, the step of a sampled day that stands for it. None if the series has no whole days."""
    begins, day = np.unique(program.timeline.day_begins, return_inverse=True)
    day_steps = np.bincount(day)
    whole_days = np.flatnonzero(day_steps == day_steps[0])
    if len(whole_days) < len(begins) / 2:
        return None
    stand_in = np.arange(len(begins))
    if len(begins) > _SAMPLE_DAYS:
        peak = day[program.heat_mw.argmax()]
        by_demand = np.argsort(np.bincount(day, program.heat_mw) / day_steps, kind="stable")
        for alike in np.array_split(by_demand[by_demand != peak], _SAMPLE_DAYS - 1):
            usable = alike[np.isin(alike, whole_days)]
            stand_in[alike] = usable[len(usable) // 2] if len(usable) else alike
    position = np.arange(len(day)) - begins[day]
    return np.asarray(begins[stand_in[day]] + np.minimum(position, day_steps[stand_in[day]] - 1))
