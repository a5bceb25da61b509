"""The shared rows of one step that the dynamic program can hold as bounds, so that it need not price them."""

from __future__ import annotations

import numpy as np

from ecs_core.case.timeline import Floats, Ints
from ecs_core.model.program import NONE, Program
from ecs_core.workings.decisions import Decided

_TRADES = (Decided.IMPORT, Decided.EXPORT, Decided.SECOND_MARKET)


class StepLimits:
    """Bounds on the import, from a substation or a peak charge, and on loads, from a heat source or an hourly cap."""

    def __init__(self, program: Program, relaxed: Floats) -> None:
        columns_of, is_timed = program.periods[0].columns_of, program.column_step != NONE
        is_shared = (program.row_owner == NONE) & (program.row_step != NONE) & ~program.row_is_switch
        rows = np.flatnonzero(is_shared & np.isinf(program.row_lower))
        room = program.row_upper[rows] - program.matrix[rows] @ (relaxed * ~is_timed)
        entries = program.matrix[rows].tocoo()
        is_entry_timed = is_timed[entries.col]
        row, column, coefficient = (each[is_entry_timed] for each in (entries.row, entries.col, entries.data))

        def count_in_rows(is_counted: np.ndarray) -> Floats:
            return np.bincount(row, is_counted, len(rows)) + 0.0

        trades = np.concatenate([np.arange(0), *(columns_of.get((trade, 0), np.arange(0)) for trade in _TRADES)])
        bought = columns_of.get((Decided.IMPORT, 0), np.arange(0))
        limits_import = count_in_rows(~np.isin(column, trades)) == 0
        limits_import &= count_in_rows(np.isin(column, bought) & (coefficient > 0)) > 0
        limits_each_flow = count_in_rows(coefficient < 0) == 0
        self._most = np.full(len(program.lower), np.inf)
        bounds = (limits_import | limits_each_flow)[row] & (coefficient > 0)
        np.minimum.at(self._most, column[bounds], room[row[bounds]] / coefficient[bounds])
        self.most_import_mw = self._most[bought] if len(bought) else np.full(len(program.timeline), np.inf)
        # Where several units share a row, each is held to it alone, and its price must still share it out.
        built = [unit.owner for unit in program.units if relaxed[unit.count_column] > 0.5]
        is_in_use = np.isin(program.column_owner[column], [NONE, *built])
        self.held_rows: Ints = rows[limits_import | (limits_each_flow & (count_in_rows(is_in_use) == 1))]

    def most_of(self, columns: Ints) -> Floats:
        return self._most[columns]
