"""A mixed-integer linear program (MILP), with what a solver needs to know of its structure."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, fields
from functools import cached_property

import numpy as np

from ecs_core.case.fields import Record
from ecs_core.case.plant import Unit
from ecs_core.case.problems import Source
from ecs_core.case.technologies import Carrier
from ecs_core.case.timeline import Flags, Floats, Ints, Timeline
from ecs_core.model.arrays import Arrays, Cost
from ecs_core.model.linear import Linear
from ecs_core.workings.decisions import Key

# NONE is the step of a variable or row that belongs to the whole year, and the owner of one that belongs to no item.
NONE = -1

# These families of rows follow from the switches, and are there only to tighten a relaxation that has none.
SALES_WITHIN_GENERATION, CHARGE_WITHIN_SUPPLY = "sales within generation", "charge within supply"

Reading = Callable[[Floats], Floats]


@dataclass(frozen=True, eq=False)
class LimitInput:
    """The input that sets a limit. `what` names the quantity that it caps; without that, it can only be dropped."""

    record: Record
    name: str
    what: str = ""
    # How much the row loosens for one more of the input.
    per_input: float = 1.0
    # For a limit on a ratio, `per_input` is only an estimate. This reads the true figure from a solution.
    divisor: Reading | None = None

    @property
    def family(self) -> str:
        return self.record.label(self.name).lower()


@dataclass(eq=False)
class Slack:
    """The variable by which a limit gives way in an elastic program, in the unit of the limit's input."""

    limit_input: LimitInput
    column: int
    rows: list[Ints]


@dataclass(frozen=True)
class BigM:
    """The `bound` in a row size <= bound x count, where the user's own limit is higher or absent.

    It could cut off the best plant, so the solver must show that it does not, or widen it.
    """

    name: str
    source: Source
    size_column: int
    count_column: int
    bound: float


@dataclass(frozen=True, eq=False)
class ModeColumns:
    """Where a mode stands in the matrix, and the loads at which one unit can run in it."""

    load: Ints
    # This is None if the unit is never committed.
    on: Ints | None
    least: Floats
    most: Floats
    # The column that counts the modules that the mode needs.
    module_count: int | None


@dataclass(frozen=True, eq=False)
class UnitColumns:
    """A catalogue type, or one copy of a sized type. A column that it has no need of is None."""

    record: Unit
    owner: int
    count_column: int
    size_column: int | None
    modes: tuple[ModeColumns, ...]
    starts: Ints | None
    size_on: Ints | None
    # These are the steps of the unit's year.
    steps: slice


@dataclass(frozen=True, eq=False)
class StoreColumns:
    """level = retained x level before + gain_in x charge - gain_out x discharge - loss. Each Linear holds the plant."""

    owner: int
    balance: str
    level: Ints
    charge: Ints
    discharge: Ints
    retained: Floats
    gain_in: Floats
    gain_out: Floats
    capacity: Linear
    loss: Linear
    lowest: Linear
    highest: Linear
    fastest: tuple[Linear, ...]
    # If this is None, the store opens at the level at which it closes.
    opening: Linear | None
    closes: bool


@dataclass(frozen=True, eq=False)
class OrderColumns:
    """For each cluster whose year is chosen, the column of each year that says whether it has connected by then."""

    connected: dict[str, Ints]
    # This part of the objective depends on the order alone, and a plan of a given order does not have it.
    beyond_the_accounts: Linear


@dataclass(frozen=True, eq=False)
class YearPart:
    """Where one year lies in the program, and its part of the objective's constant."""

    steps: slice
    columns: slice
    constant: float
    readings: dict[Key, Reading]
    columns_of: dict[Key, Ints]


@dataclass(frozen=True, eq=False)
class Program(Arrays):
    """The MILP, with the step and the owning item of each row and column. `cost` is the objective."""

    # The optimality gap is measured as a share of this.
    spending: Cost
    # This is minimised among the solutions that tie on the objective.
    tie_break: Cost | None
    column_step: Ints
    column_owner: Ints
    row_step: Ints
    row_owner: Ints
    # Switch rows are the big M rows. Leaving them out gives a relaxation that needs no bound M.
    row_is_switch: Flags
    # Only an elastic program has these: the slacks of its limits, and each balance's columns of shortage and surplus.
    slacks: tuple[Slack, ...]
    imbalances: dict[str, tuple[Ints, Ints]]
    big_ms: tuple[BigM, ...]
    balance_rows: dict[str, Ints]
    # This row limits the carbon intensity of power, if the study does.
    intensity_row: int | None
    # The heat demand of each step, with any losses.
    heat_mw: Floats
    # Whether its marginal prices are wanted for every balance, and must pay for capacity too.
    has_long_run_prices: bool
    # The name of each run of rows.
    families: tuple[tuple[str, slice], ...]
    timeline: Timeline
    units: tuple[UnitColumns, ...]
    stores: tuple[StoreColumns, ...]
    # Each of these columns is at least some flow of every step, or of every step of a month.
    peak_columns: Ints
    # Switches between opposite flows, and how to set each from those flows, in this order.
    directions: tuple[tuple[Ints, Reading], ...]
    # The count and size columns of the copies of each sized type.
    sized: tuple[tuple[tuple[int, int], ...], ...]
    # The most that each variable can be, where that is known.
    implied: Floats
    # After a solve, these columns are set from their readings, in this order. See `cleaned_up`.
    clean_ups: tuple[tuple[Ints, Reading], ...]
    # There is a part for each year of a plan. If the plant is shared, each part is the year of one future instead.
    periods: tuple[YearPart, ...]
    shares_plant: bool
    order: OrderColumns | None

    @property
    def plants(self) -> int:
        """The number of plants to choose: one for each year of a plan, but one for all futures together."""
        return 1 if self.shares_plant else len(self.periods)

    @property
    def arrays(self) -> Arrays:
        """The bare matrix, bounds and cost. Change these and not the Program, whose structure would no longer fit."""
        return Arrays(*(getattr(self, each.name) for each in fields(Arrays)))

    @cached_property
    def catalogue(self) -> tuple[UnitColumns, ...]:
        return tuple(unit for unit in self.units if unit.size_column is None)

    @cached_property
    def start_columns(self) -> Ints:
        return np.concatenate([np.arange(0), *(unit.starts for unit in self.units if unit.starts is not None)])

    def is_of_family(self, *names: str) -> Flags:
        found = np.zeros(len(self.row_lower), dtype=bool)
        for name, rows in self.families:
            found[rows] = name in names
        return found

    @property
    def heat_rows(self) -> Ints:
        return self.balance_rows[Carrier.HEAT]

    @property
    def is_linear_in_time(self) -> bool:
        """Whether only the plant has integer variables, so that the schedule of a fixed plant is an LP."""
        return not (self.integer & (self.column_step != NONE)).any()

    @property
    def has_yearly_cap(self) -> bool:
        """Whether a row of the whole year, and of no one unit, holds the variables of steps."""
        rows = self.matrix[np.flatnonzero((self.row_step == NONE) & (self.row_owner == NONE))]
        return bool((self.column_step[rows.indices] != NONE).any())

    @property
    def has_plant_to_choose(self) -> bool:
        return bool(self.sized) or any(self.lower[u.count_column] < self.upper[u.count_column] for u in self.catalogue)

    def cleaned_up(self, values: Floats) -> Floats:
        """The same solution without rounding error, and with the plainest choice wherever the objective has none."""
        values = np.clip(np.where(self.integer, values.round(), values), self.lower, self.upper)
        values[np.abs(values) < 1e-10] = 0.0
        for columns, reading in self.clean_ups:
            values[columns] = reading(values)
        return values

    def with_switches_set(self, values: Floats) -> Floats:
        """The same solution, with each switch between two opposite flows set to the greater of them."""
        values = values.copy()
        for columns, reading in self.directions:
            values[columns] = reading(values)
        return values

    def decisions(self, values: Floats, period: int = 0) -> dict[Key, Floats]:
        # Adding 0.0 turns -0.0 into 0.0.
        return {key: reading(values) + 0.0 for key, reading in self.periods[period].readings.items()}
