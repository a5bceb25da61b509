"""What one more unit of a catalogue type would add to each block's objective, at given prices on the shared rows.

That is a linear program over the unit's own rows. This is a shortcut to it, for the types that are not installed: in
each step a unit is best off at its least or its greatest load, and the best runs follow by dynamic programming.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from ecs_core.case.timeline import Floats, Ints
from ecs_core.model.program import ModeColumns, Program, UnitColumns

_BARRED = 1e15


class UnitPricing:
    def __init__(self, program: Program, block_of_step: Ints) -> None:
        self._program, self._block = program, block_of_step
        self._blocks = int(block_of_step[-1]) + 1
        self._position = np.arange(len(block_of_step)) - np.searchsorted(block_of_step, block_of_step)

    def of(self, units: Sequence[UnitColumns], reduced: Floats) -> dict[int, Floats]:
        """The reduced cost of one more engine or module in each block, keyed by its count column. None is above 0."""
        # Each future has its own steps for the same count, so their worths are added.
        worth: dict[int, Floats] = defaultdict(lambda: np.zeros(self._blocks))
        by_run: dict[int, list[tuple[UnitColumns, Floats]]] = {}
        for unit in units:
            running = np.min([self._running(mode, reduced) for mode in unit.modes if mode.module_count is None], axis=0)
            for mode in unit.modes:
                if mode.module_count is not None:
                    # The module is paid what it adds to a unit that would run, or makes it worth running.
                    with_module = self._running(mode, reduced)
                    rent = np.maximum(np.minimum(running, 0.0) - with_module, 0.0)
                    worth[mode.module_count] -= np.bincount(self._block[unit.steps], rent, self._blocks)
                    running = np.minimum(running, with_module + rent)
            steps = int(np.ceil(unit.record.min_run_h / self._program.timeline.hours.max() - 1e-6))
            by_run.setdefault(max(steps, 1), []).append((unit, running))
        for steps, alike in by_run.items():
            running = np.stack([self._by_block(each, unit) for unit, each in alike], axis=1)
            starting = np.stack(
                [self._by_block(None if unit.starts is None else reduced[unit.starts], unit) for unit, _ in alike],
                axis=1,
            )
            for (unit, _), of_runs in zip(alike, _best_runs(running, starting, steps), strict=True):
                worth[unit.count_column] += of_runs
        return worth

    def _running(self, mode: ModeColumns, reduced: Floats) -> Floats:
        """The cost of one unit on in each step, at its best load."""
        load = reduced[mode.load]
        cost = np.minimum(load * mode.least, load * mode.most) + (0.0 if mode.on is None else reduced[mode.on])
        return np.where(self._program.upper[mode.load] > 0, cost, _BARRED)

    def _by_block(self, values: Floats | None, unit: UnitColumns) -> Floats:
        """Lay values out by position in the block, then by block. Short blocks end in steps that cost nothing."""
        table = np.zeros((int(self._position.max()) + 1, self._blocks))
        if values is not None:
            table[self._position[unit.steps], self._block[unit.steps]] = values
        return table


def _best_runs(running: Floats, starting: Floats, least_steps: int) -> Floats:
    """The least cost over the first axis of runs of at least so many steps. Runs at either end may be shorter."""
    steps = len(running)
    when_off = np.zeros((steps + least_steps, *running.shape[1:]))
    when_free_to_stop = when_off.copy()
    for step in reversed(range(steps)):
        run = starting[step] + running[step : step + least_steps].sum(axis=0) + when_free_to_stop[step + least_steps]
        when_off[step] = np.minimum(when_off[step + 1], run)
        when_free_to_stop[step] = np.minimum(when_off[step], running[step] + when_free_to_stop[step + 1])
    return np.asarray(when_free_to_stop[0])
