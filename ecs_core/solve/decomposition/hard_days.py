"""A few days of a long program, as a relaxation of it: whatever they cannot do, the year cannot."""

from __future__ import annotations

from collections.abc import Iterable

import numpy as np

from ecs_core.case.measures import HOURS_A_DAY
from ecs_core.case.timeline import Ints
from ecs_core.model.arrays import Arrays
from ecs_core.model.program import Program
from ecs_core.solve.decomposition.blocks import row_extremes
from ecs_core.solve.decomposition.parts import part_of


def around(program: Program, arrays: Arrays, steps: Iterable[int], days: float) -> tuple[Arrays, Ints]:
    """Cut a program down to the plant and the steps within `days` of these. Also returns the columns that remain."""
    margin = max(round(days * HOURS_A_DAY / program.timeline.hours.mean()), 1)
    # The last entry stands for the plant.
    is_left_out = np.append(np.ones(len(program.timeline), dtype=np.int8), np.int8(0))
    for step in steps:
        is_left_out[:-1][max(step - margin, 0) : step + margin] = 0
    of_column = is_left_out[program.column_step]
    rows, columns = np.flatnonzero(row_extremes(arrays.matrix, of_column)[1] < 1), np.flatnonzero(of_column == 0)
    return part_of(arrays, rows, columns, np.zeros(len(of_column)), np.zeros(len(rows))).arrays, columns
