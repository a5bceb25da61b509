"""Collects variables, rows, flows and ledger entries, and makes a Program of them."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import chain
from typing import Any

import numpy as np
from scipy.sparse import csr_array

from ecs_core.case.plant import Asset
from ecs_core.case.timeline import Floats, Ints, one_after_another
from ecs_core.model.arrays import Cost
from ecs_core.model.buffers import Buffer
from ecs_core.model.linear import Linear, add_up, linear
from ecs_core.model.program import (
    NONE,
    BigM,
    LimitInput,
    ModeColumns,
    OrderColumns,
    Program,
    Reading,
    Slack,
    StoreColumns,
    UnitColumns,
    YearPart,
)
from ecs_core.workings.decisions import Decided, Key
from ecs_core.workings.fleet import Item
from ecs_core.workings.ledger import Account, Weights
from ecs_core.workings.workings import Workings

_OF_COLUMNS = {
    **dict.fromkeys(("lower", "upper", "implied"), np.float64),
    **dict.fromkeys(("step", "owner"), np.int32),
    "integer": np.bool_,
}
_OF_ROWS = {"lower": np.float64, "upper": np.float64, "step": np.int32, "owner": np.int32, "is_switch": np.bool_}
_MOST_SLACK = 1e11


def of_the_year(count: int) -> Ints:
    """The `steps` to give for `count` variables or rows that belong to the whole year."""
    return np.full(count, NONE)


@dataclass
class _Year:
    """What the builder holds apart for each year."""

    workings: Workings
    first_step: int
    first_owner: int
    first_column: int
    readings: dict[Key, Reading] = field(default_factory=dict)
    keyed: dict[Key, Ints] = field(default_factory=dict)
    yearly: dict[Account, list[Linear]] = field(default_factory=lambda: defaultdict(list))
    hourly: dict[Account, list[Linear]] = field(default_factory=lambda: defaultdict(list))


class Builder:
    """Assembles the MILP. The equations see one year at a time, with its own steps and items counted from 0."""

    def __init__(self, periods: Sequence[Workings], is_elastic: bool = False) -> None:
        """In an elastic program each balance and each of the user's limits can give way, to show why a case fails."""
        self.periods, self.is_elastic = periods, is_elastic
        # If the plant is shared, the "years" are futures, and each item is the same one in all of them.
        self.shares_plant = periods[0].case.future is not None and len(periods) > 1
        self.order: OrderColumns | None = None
        # For each year, this is the capital cost of the network that has been laid.
        self.network_capital: list[Linear] = []
        self._beyond_the_accounts: list[Linear] = []
        self.imbalances: dict[str, tuple[Ints, Ints]] = {}
        self.big_ms: list[BigM] = []
        self.balance_rows: dict[str, list[Ints]] = defaultdict(list)
        self.intensity_row: int | None = None
        self._slacks: dict[tuple[int, str], tuple[Slack, Linear]] = {}
        self._begun: list[_Year] = []
        self._columns = {name: Buffer(kind) for name, kind in _OF_COLUMNS.items()}
        self._width = 0
        self._rows = {name: Buffer(kind) for name, kind in _OF_ROWS.items()}
        # The matrix is held in compressed sparse row (CSR) form.
        self._entries, self._indices, self._pointers = Buffer(np.float64), Buffer(np.int32), Buffer(np.int32)
        self._pointers.extend(0, 1)
        self._height = 0
        self._families: list[tuple[str, slice]] = []
        self._clean_ups: list[tuple[Ints, Reading]] = []
        self._directions: list[tuple[Ints, Reading]] = []
        self._peaks: list[int] = []
        self.stores: list[StoreColumns] = []

    def begin(self, workings: Workings) -> None:
        earlier = [period.workings for period in self._begun]
        owners = sum(len(each.units.items) + len(each.stores.items) for each in earlier if not self.shares_plant)
        self._year = _Year(workings, sum(len(each.case.timeline) for each in earlier), owners, self._width)
        self._begun.append(self._year)
        self.workings, self.timeline, self.readings = workings, workings.case.timeline, self._year.readings
        self.every_step = np.arange(len(self.timeline))
        # The flows are listed by balance, which is a carrier or the heat of one kind of home.
        self.makes: dict[str, list[Linear]] = defaultdict(list)
        self.takes: dict[str, list[Linear]] = defaultdict(list)
        self._decisions: dict[Key, Linear] = {}
        # Clusters that a plan has not connected take this much off the demand, the need for cover and the network.
        self.absent_mw = self.absent_peak_mw = self.unlaid_capital = linear(0.0)
        self.demands: dict[str, Linear] = {carrier: linear(demand) for carrier, demand in workings.steps.demand.items()}

    def _renumbered(self, steps: Ints | None, owner: int) -> tuple[Ints, int]:
        """Renumber this year's steps and owner, to count among those of all the years."""
        period = self._year
        steps = of_the_year(1) if steps is None else steps
        if owner != NONE:
            owner += period.first_owner
        return np.where(steps == NONE, NONE, steps + period.first_step), owner

    def variable(
        self,
        steps: Ints | None = None,
        *,
        lower: Any = 0.0,
        upper: Any = np.inf,
        implied: Any = np.inf,
        integer: bool = False,
        owner: int = NONE,
        key: Key | None = None,
    ) -> Linear:
        """A variable for each of `steps`, or one for the year. `implied` is an upper bound that the rows enforce."""
        steps, owner = self._renumbered(steps, owner)
        count = len(steps)
        given = {"lower": lower, "upper": upper, "integer": integer, "step": steps, "owner": owner}
        for name, value in {**given, "implied": np.minimum(implied, upper)}.items():
            self._columns[name].extend(value, count)
        columns = np.arange(self._width, self._width + count, dtype=np.int32)[:, None]
        made = Linear(columns, np.broadcast_to(1.0, (count, 1)), np.broadcast_to(0.0, count))
        self._width += count
        if key:
            self.name(key, made)
        return made

    def name(self, key: Key, variable: Linear) -> None:
        """Make a variable one of this year's decisions."""
        self.readings[key] = variable.at
        self._decisions[key] = variable
        self._year.keyed[key] = variable.columns[:, 0]

    def decision(self, what: Decided, number: int = 0) -> Linear:
        """One of this year's decisions, such as the import of each step. It is 0 if the study has no use for it."""
        return self._decisions.get((what, number), linear(0.0))

    def owner_of(self, variable: Linear) -> int:
        """The number of the item that owns a variable, among the items of all the years."""
        return int(self._columns["owner"].array[variable.columns[0, 0]])

    def greatest(self, expression: Linear) -> Floats:
        """A bound on an expression, from those of its variables. The big M of every switch row comes from here."""
        lower, implied = (self._columns[name].array[expression.columns] for name in ("lower", "implied"))
        extremes = np.where(expression.coefficients > 0, implied, lower)
        return np.asarray((expression.coefficients * extremes).sum(axis=1) + expression.constant)

    def at_most(
        self, family: str, left: Any, right: Any, steps: Ints | None = None, owner: int = NONE, switch: bool = False
    ) -> None:
        """left <= right, for each of `steps` or once for the year. `family` names these rows."""
        self._add(family, linear(left) - right, -np.inf, steps, owner, switch)

    def limit(
        self, limit_input: LimitInput, left: Any, right: Any, steps: Ints | None = None, owner: int = NONE
    ) -> None:
        """As `at_most`, for a limit that the user has set."""
        if not self.is_elastic:
            self.at_most(limit_input.family, left, right, steps, owner)
            return
        if (key := (id(limit_input.record), limit_input.name)) not in self._slacks:
            variable = self.variable(upper=_MOST_SLACK)
            self._slacks[key] = Slack(limit_input, int(variable.columns[0, 0]), []), variable
        slack, variable = self._slacks[key]
        eased = linear(left) - right - variable * limit_input.per_input
        slack.rows.append(self._add(limit_input.family, eased, -np.inf, steps, owner, False))

    def equal(self, family: str, left: Any, right: Any, steps: Ints | None = None, owner: int = NONE) -> Ints:
        return self._add(family, linear(left) - right, 0.0, steps, owner, False)

    def _add(self, family: str, expression: Linear, lower: float, steps: Ints | None, owner: int, switch: bool) -> Ints:
        steps, owner = self._renumbered(steps, owner)
        rows = expression + np.zeros(len(steps))
        pointers = np.arange(len(steps) + 1) * rows.columns.shape[1]
        matrix = csr_array(
            (rows.coefficients.flatten(), rows.columns.flatten(), pointers), shape=(len(steps), self._width)
        )
        matrix.sum_duplicates()
        matrix.eliminate_zeros()
        self._pointers.extend(len(self._entries) + matrix.indptr[1:], len(steps))
        self._entries.extend(matrix.data, matrix.nnz)
        self._indices.extend(matrix.indices, matrix.nnz)
        bounds = {"lower": lower - rows.constant, "upper": -rows.constant}
        for name, value in {**bounds, "step": steps, "owner": owner, "is_switch": switch}.items():
            self._rows[name].extend(value, len(steps))
        self._families.append((family, slice(self._height, self._height + len(steps))))
        self._height += len(steps)
        return np.arange(self._height - len(steps), self._height)

    def peak_of(self, flow: Linear, steps: Ints | None = None) -> Linear:
        """A variable that is at least the flow of every step, or of those given."""
        steps = self.every_step if steps is None else steps
        flow = flow[steps]
        peak = self.variable(implied=self.greatest(flow).max())
        self.at_most("peak", flow, peak, steps)
        self._peaks.append(int(peak.columns[0, 0]))
        self.after_solving(peak, lambda values: flow.at(values).max(keepdims=True))
        return peak

    @property
    def last_row(self) -> int:
        return self._height - 1

    def after_solving(self, variable: Linear, reading: Reading) -> None:
        """After a solve, replace a variable's value by one that is as good and has no slack. Runs in this order."""
        self._clean_ups.append((variable.columns[:, 0], reading))

    def set_switch(self, switch: Linear, reading: Reading) -> None:
        """Say how to set a switch between two opposite flows, in a schedule that was found without it."""
        self._directions.append((switch.columns[:, 0], reading))

    def cancel_out(self, flow: Linear, opposites: Sequence[Linear]) -> None:
        """After a solve, take from a flow and from those against it whatever they have in common."""
        for opposite in opposites:

            def netted(values: Floats, opposite: Linear = opposite) -> Floats:
                pair = np.stack([flow.at(values), opposite.at(values)])
                return np.asarray(pair - pair.min(axis=0)).ravel()

            self._clean_ups.append((np.append(flow.columns, opposite.columns), netted))

    def annual(self, per_hour: Linear) -> Linear:
        return (per_hour * self.timeline.hours_a_year).total()

    def post(self, account: Account, amount: Any) -> None:
        self._year.yearly[account].append(linear(amount))

    def add_to_objective(self, amount: Linear) -> None:
        """Add a term to the objective that no account holds."""
        self._beyond_the_accounts.append(amount)

    def post_hourly(self, account: Account, per_hour: Any) -> None:
        self._year.hourly[account].append(linear(per_hour))

    def hourly(self, weights: Weights) -> Linear:
        """The part of a sum of accounts that arises step by step, as a rate."""
        return add_up(each * weight for account, weight in weights.items() for each in self._year.hourly[account])

    def yearly(self, weights: Weights) -> Linear:
        once = add_up(each * weight for account, weight in weights.items() for each in self._year.yearly[account])
        return once + self.annual(self.hourly(weights))

    def _cost(self, weights: Callable[[Workings], Weights]) -> tuple[Cost, list[float]]:
        """A weighted sum of accounts over all the years, and each year's part of its constant.

        Unlike `yearly`, this adds one entry at a time: all of a large library at once would not fit in memory.
        """
        coefficients, constants = np.zeros(self._width), []
        for period in self._begun:
            hours, constant = period.workings.case.timeline.hours_a_year, 0.0
            for account, weight in weights(period.workings).items():
                for amount in chain(
                    period.yearly[account], ((each * hours).total() for each in period.hourly[account])
                ):
                    np.add.at(coefficients, amount.columns[0], amount.coefficients[0] * float(weight))
                    constant += float(amount.constant[0]) * float(weight)
            constants.append(constant)
        return Cost(coefficients, sum(constants)), constants

    def program(
        self,
        objective: Callable[[Workings], Weights],
        spending: Callable[[Workings], Weights],
        tie_break: Callable[[Workings], Weights] | None,
    ) -> Program:
        column, row = ({name: each.array for name, each in of.items()} for of in (self._columns, self._rows))
        entries = (self._entries.array, self._indices.array, self._pointers.array)
        cost, constants = self._cost(objective)
        for amount in self._beyond_the_accounts:
            np.add.at(cost.coefficients, amount.columns[0], amount.coefficients[0])
            cost = Cost(cost.coefficients, cost.constant + float(amount.constant[0]))
        ends = [*(period.first_column for period in self._begun[1:]), self._width]
        return Program(
            matrix=csr_array(entries, shape=(self._height, self._width)),
            row_lower=row["lower"],
            row_upper=row["upper"],
            lower=column["lower"],
            upper=column["upper"],
            integer=column["integer"],
            cost=cost,
            spending=self._cost(spending)[0],
            tie_break=None if tie_break is None else self._cost(tie_break)[0],
            column_step=column["step"],
            column_owner=column["owner"],
            row_step=row["step"],
            row_owner=row["owner"],
            row_is_switch=row["is_switch"],
            slacks=tuple(slack for slack, _ in self._slacks.values()),
            imbalances=self.imbalances,
            big_ms=tuple(self.big_ms),
            balance_rows={name: np.concatenate(rows) for name, rows in self.balance_rows.items()},
            intensity_row=self.intensity_row,
            heat_mw=np.concatenate([each.steps.heat_load.value for each in self.periods]),
            has_long_run_prices=self.workings.kind.is_city,
            families=tuple(self._families),
            stores=tuple(self.stores),
            peak_columns=np.array(self._peaks, dtype=np.int64),
            directions=tuple(self._directions),
            timeline=one_after_another([each.case.timeline for each in self.periods]),
            units=tuple(unit for period in self._begun for unit in _units(period)),
            sized=tuple(
                copies for period in self._begun[: 1 if self.shares_plant else None] for copies in _sized(period)
            ),
            shares_plant=self.shares_plant,
            order=self.order,
            implied=column["implied"],
            clean_ups=tuple(self._clean_ups),
            periods=tuple(
                YearPart(_steps_of(period), slice(period.first_column, end), constant, period.readings, period.keyed)
                for period, end, constant in zip(self._begun, ends, constants, strict=True)
            ),
        )


def _steps_of(period: _Year) -> slice:
    return slice(period.first_step, period.first_step + len(period.workings.case.timeline))


def _units(period: _Year) -> Iterator[UnitColumns]:
    keyed = period.keyed
    for item in period.workings.units.items:
        modes = [
            ModeColumns(
                keyed[Decided.LOAD, number],
                keyed.get((Decided.ON, number)),
                np.asarray(mode.least.value),
                np.asarray(mode.most.value),
                int(keyed[Decided.COUNT, mode.module.number][0]) if mode.module else None,
            )
            for number, mode in period.workings.modes.of(item).items()
            if (Decided.LOAD, number) in keyed
        ]
        if modes:
            yield UnitColumns(
                item.record,
                period.first_owner + item.number,
                int(keyed[Decided.COUNT, item.number][0]),
                int(keyed[Decided.SIZE, item.number][0]) if item.record.is_sized else None,
                tuple(modes),
                keyed.get((Decided.STARTS, item.number)),
                keyed.get((Decided.SIZE_ON, item.number)),
                _steps_of(period),
            )


def _sized(period: _Year) -> Iterator[tuple[tuple[int, int], ...]]:
    """The count and size columns of each copy that may be bought, grouped by sized type."""
    copies: dict[str, list[tuple[int, int]]] = defaultdict(list)
    items: list[Item[Asset]] = [*period.workings.units.items, *period.workings.stores.items]
    for item in items:
        if (Decided.SIZE, item.number) in period.keyed and not item.kept:
            count, size = (int(period.keyed[what, item.number][0]) for what in (Decided.COUNT, Decided.SIZE))
            copies[item.record.name].append((count, size))
    return map(tuple, copies.values())
