"""The ways in which a plant's machines can be on."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from enum import Enum, auto
from itertools import product

import numpy as np

from ecs_core.case.timeline import Floats, Ints
from ecs_core.model.program import Program, UnitColumns
from ecs_core.solve.commitment.dynamic_program import Patterns

# Beyond these limits a year takes too long. To stay within the first, the smallest minimum loads are ignored.
_USUAL_MOST_PATTERNS, _MOST_PATTERNS, _MOST_TIMED_UNITS = 256, 600, 7
_FEW_STATES = 32
_UNLIMITED_STARTS = 10**6


class Switching(Enum):
    # The unit may have any load up to its greatest, and is on wherever it has some.
    FREE = auto()
    # Its machines cost nothing to have on, so they switch as a group, from one machine's minimum load upwards.
    AS_ONE = auto()
    # Each of its machines is committed separately.
    EACH = auto()


@dataclass
class Heater:
    """A unit of the plant that makes heat. `size_mw` is 1 for a catalogue unit."""

    unit: UnitColumns
    count: int
    size_mw: float
    switching: Switching
    # This many machines can be in each mode.
    most_in_mode: Sequence[int]

    @property
    def is_timed(self) -> bool:
        return self.unit.starts is not None

    @property
    def least_mw(self) -> float:
        return float(np.max(self.unit.modes[0].least)) * self.size_mw

    def choices(self) -> list[tuple[int, ...]]:
        if self.switching is not Switching.EACH:
            return [(1,)] if self.switching is Switching.FREE else [(0,), (1,)]
        return [on for on in product(*(range(most + 1) for most in self.most_in_mode)) if sum(on) <= self.count]


def heater_of(unit: UnitColumns, plant: Floats, has_on_costs: bool) -> Heater:
    count, first = round(plant[unit.count_column]), unit.modes[0]
    most_in_mode = [count if m.module_count is None else round(plant[m.module_count]) for m in unit.modes]
    switching = Switching.EACH
    if first.on is None:
        switching = Switching.FREE
    elif unit.starts is None and len(unit.modes) == 1 and not has_on_costs:
        has_no_holes = count == 1 or np.all(2 * first.least <= first.most)
        if not first.least.any():
            switching = Switching.FREE
        elif has_no_holes:
            switching = Switching.AS_ONE
    return Heater(unit, count, 1.0 if unit.size_column is None else plant[unit.size_column], switching, most_in_mode)


def _successors(states: Ints) -> Ints:
    """The states that may follow each state.

    Where there are many states, a step may change only two units, or turn three fully on or off.
    """
    changes = states[None, :, :] - states[:, None, :]
    units_changed = np.count_nonzero(changes, axis=2)
    turns_fully_on = ((changes == 0) | (states == states.max(axis=0, initial=0))).all(axis=2)
    turns_fully_off = ((changes == 0) | (states == 0)).all(axis=2)
    is_to_an_end = turns_fully_on | turns_fully_off
    follows = (units_changed <= 2) | (len(states) <= _FEW_STATES) | (is_to_an_end & (units_changed == 3))
    order = np.argsort(np.where(follows, units_changed, states.shape[1] + 1), axis=1, kind="stable")
    return np.where(np.take_along_axis(follows, order, axis=1), order, -1)[:, : follows.sum(axis=1).max()].copy()


def patterns_of(heaters: Sequence[Heater], program: Program) -> Patterns | None:
    """Enumerate the patterns, or return None if there are too many. To have fewer, this may set heaters to FREE."""
    for heater in sorted((each for each in heaters if each.switching is Switching.AS_ONE), key=lambda r: r.least_mw):
        if math.prod(len(each.choices()) for each in heaters) > _USUAL_MOST_PATTERNS:
            heater.switching = Switching.FREE
    timed = [each for each in heaters if each.is_timed]
    if math.prod(len(each.choices()) for each in heaters) > _MOST_PATTERNS or len(timed) > _MOST_TIMED_UNITS:
        return None
    choices = list(product(*(each.choices() for each in heaters)))
    of_pattern = np.array(
        [[sum(on) for on, each in zip(way, heaters, strict=True) if each.is_timed] for way in choices], int
    )
    states, state = (
        np.unique(of_pattern, axis=0, return_inverse=True) if timed else (of_pattern[:1], np.zeros(len(choices), int))
    )
    order = np.argsort(state.ravel(), kind="stable")
    step_h, records = float(program.timeline.hours[0]), [each.unit.record for each in timed]

    def in_steps(hours: float) -> int:
        return max(math.ceil(hours / step_h - 1e-6), 1)

    may_start = np.array([program.upper[each.unit.starts] > 0 for each in timed], bool)
    return Patterns(
        machines_on=np.array([sum(way, ()) for way in choices], float)[order],
        first_of_state=np.searchsorted(state.ravel()[order], np.arange(len(states) + 1)),
        states=np.ascontiguousarray(states),
        successors=_successors(states),
        first_machine=np.cumsum([0, *(each.count for each in timed)]),
        start_cost=np.zeros(len(timed)),
        run_steps=np.array([in_steps(record.min_run_h) for record in records], int),
        rest_steps=np.array([in_steps(record.min_rest_h) for record in records], int),
        most_starts=np.array([each.count * (each.unit.record.most_starts or _UNLIMITED_STARTS) for each in timed], int),
        may_start=np.ascontiguousarray(may_start.reshape(len(timed), len(program.timeline)).T),
    )
