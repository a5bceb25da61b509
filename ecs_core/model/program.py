"""A mixed-integer program, with what a solver needs to know of its structure."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, fields

import numpy as np

from ecs_core.case.fields import Record
from ecs_core.case.problems import Source
from ecs_core.case.technologies import Carrier
from ecs_core.case.timeline import Flags, Floats, Ints, Timeline
from ecs_core.model.arrays import Arrays, Cost
from ecs_core.workings.decisions import Key

# The step of a variable or row that belongs to the whole year, and the owner of one that belongs to no item.
NONE = -1

Reading = Callable[[Floats], Floats]


@dataclass(frozen=True, eq=False)
class Lever:
    """The input that sets a limit. `what` names the quantity that it caps; without that, it can only be dropped."""

    record: Record
    name: str
    what: str = ""
    # How much the row loosens for one more of the input.
    per_input: float = 1.0
    # For a limit on a ratio, that is only an estimate. This reads the true figure from a solution.
    divisor: Reading | None = None


@dataclass(eq=False)
class Slack:
    """In an elastic program: the variable by which a limit gives way, in its input's unit."""

    lever: Lever
    column: int
    rows: list[Ints]


@dataclass(frozen=True)
class TrialSize:
    """A size that the switch rows hold below `bound`, although the user's own limit is higher."""

    name: str
    source: Source
    size_column: int
    count_column: int
    bound: float


@dataclass(frozen=True, eq=False)
class ModeColumns:
    """Where a mode of a catalogue unit stands in the matrix, and the loads at which one unit can run in it."""

    load: Ints
    # None if the unit is never committed.
    on: Ints | None
    least: Floats
    most: Floats
    # The column that counts the modules that the mode needs.
    module_count: int | None


@dataclass(frozen=True, eq=False)
class CatalogueUnit:
    owner: int
    count_column: int
    modes: tuple[ModeColumns, ...]
    min_run_h: float
    # Those of its year.
    steps: slice


@dataclass(frozen=True, eq=False)
class YearPart:
    """Where one year lies in the program, and its part of the objective's constant."""

    steps: slice
    columns: slice
    constant: float
    readings: dict[Key, Reading]


@dataclass(frozen=True, eq=False)
class Program(Arrays):
    """`cost` is the objective."""

    # What the gap is a share of.
    spending: Cost
    # Minimised among the solutions that tie on the objective.
    tie_break: Cost | None
    column_step: Ints
    column_owner: Ints
    row_step: Ints
    row_owner: Ints
    # Rows that tie a yes-or-no variable to a bound. Leaving them out is a relaxation that needs no such bound.
    row_is_switch: Flags
    # Only in an elastic program: the limits, and for each carrier the columns of what is short and what is spare.
    slacks: tuple[Slack, ...]
    imbalances: dict[str, tuple[Ints, Ints]]
    trial_sizes: tuple[TrialSize, ...]
    balance_rows: dict[str, Ints]
    # That of the carbon limit on power.
    intensity_row: int | None
    # The heat demand of each step, with any losses.
    heat_mw: Floats
    is_city: bool
    timeline: Timeline
    catalogue: tuple[CatalogueUnit, ...]
    # The count and size columns of the copies of each sized type.
    sized: tuple[tuple[tuple[int, int], ...], ...]
    start_columns: Ints
    # The most that each variable can be, where that is known.
    implied: Floats
    settlers: tuple[tuple[Ints, Reading], ...]
    years: tuple[YearPart, ...]

    @property
    def arrays(self) -> Arrays:
        """Without the structure, which would not fit a changed copy."""
        return Arrays(*(getattr(self, each.name) for each in fields(Arrays)))

    @property
    def heat_rows(self) -> Ints:
        return self.balance_rows[Carrier.HEAT]

    @property
    def is_linear_in_time(self) -> bool:
        """Whether only the plant has whole numbers."""
        return not (self.integer & (self.column_step != NONE)).any()

    @property
    def has_yearly_cap(self) -> bool:
        """Whether a row of the whole year, and of no one unit, holds the variables of steps."""
        rows = self.matrix[np.flatnonzero((self.row_step == NONE) & (self.row_owner == NONE))]
        return bool((self.column_step[rows.indices] != NONE).any())

    @property
    def has_plant_to_choose(self) -> bool:
        return bool(self.sized) or any(self.lower[u.count_column] < self.upper[u.count_column] for u in self.catalogue)

    def settled(self, values: Floats) -> Floats:
        """The same solution without rounding error, and with the plainest choice wherever the objective has none."""
        values = np.clip(np.where(self.integer, values.round(), values), self.lower, self.upper)
        values[np.abs(values) < 1e-10] = 0.0
        for columns, reading in self.settlers:
            values[columns] = reading(values)
        return values

    def decisions(self, values: Floats, year: int = 0) -> dict[Key, Floats]:
        # Adding 0.0 turns -0.0 into 0.0.
        return {key: reading(values) + 0.0 for key, reading in self.years[year].readings.items()}
