"""The neighbourhood of the plant search: the plants next to a plant, within the rules on what may be built."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from itertools import pairwise, permutations, product

import numpy as np

from ecs_core.case.technologies import Carrier
from ecs_core.case.timeline import Floats
from ecs_core.model.program import NONE, Program, UnitColumns
from ecs_core.solve.decomposition.blocks import row_extremes
from ecs_core.solve.decomposition.parts import part_of
from ecs_core.solve.decomposition.windows import BREACH_TOLERANCE
from ecs_core.solve.scip import solve_integer

Move = Callable[[Floats], Floats]
# A size below this share of the peak is too small to be worth building.
NEGLIGIBLE_SHARE = 0.005
_NEW_STORE_H = 2.0


class PlantMoves:
    """The moves from one plant to another.

    A plant is an array of all the program's columns, of which only those of the whole year are read.

    The peaking unit is the sized one whose firm heat costs least to own. It makes up what a move takes from the peak.
    """

    def __init__(self, program: Program, costs: Floats, plant: Floats) -> None:
        self._program, self._peak_step = program, int(program.heat_mw.argmax())
        self.peak_mw = float(program.heat_mw.max())
        self.columns = np.flatnonzero(program.column_step == NONE)
        rows = np.flatnonzero(program.row_step == NONE)
        rows = rows[row_extremes(program.matrix[rows], program.column_step)[1] == NONE]
        whole = replace(program.arrays, cost=replace(program.cost, coefficients=costs))
        self._rules = part_of(whole, rows, self.columns, plant, np.zeros(len(rows))).arrays
        heaters = [unit for unit in program.units if unit.record.technology.makes is Carrier.HEAT]
        self._catalogue = [unit for unit in heaters if unit.size_column is None]
        self._units = by_size = {unit.size_column: unit for unit in heaters if unit.size_column is not None}
        self._types = [[size for _, size in copies] for copies in program.sized if copies[0][1] in by_size]
        stores = {store.owner for store in program.stores if store.balance == Carrier.HEAT}
        self._stores = [copies[0][1] for copies in program.sized if program.column_owner[copies[0][1]] in stores]
        counts = self.columns[program.integer[self.columns] & np.isin(program.column_owner[self.columns], list(stores))]
        self._store_counts = np.setdiff1d(counts, [count for copies in program.sized for count, _ in copies])
        firm = [sizes[0] for sizes in self._types if np.all(program.upper[by_size[sizes[0]].modes[0].load] > 0)]
        firm = [size for size in firm if np.min(by_size[size].modes[0].most) > 0]
        self.peaking_unit = min(
            firm, key=lambda size: (plant[size] <= 0, costs[size] / self._output(by_size[size])), default=None
        )
        self.peaking_unit_cost_a_mw = (
            0.0 if self.peaking_unit is None else costs[self.peaking_unit] / self._output(by_size[self.peaking_unit])
        )

    def _output(self, unit: UnitColumns) -> float:
        """The heat output at the peak step: of one catalogue unit, or for each MW of a sized one."""
        return float(np.broadcast_to(unit.modes[0].most, len(self._program.timeline))[self._peak_step])

    def topped_up(self, plant: Floats, more_mw: float) -> Floats:
        """The plant with its peaking unit resized to give `more_mw` more heat at the peak."""
        plant = plant.copy()
        if self.peaking_unit is not None and more_mw:
            size = max(plant[self.peaking_unit] + more_mw / self._output(self._units[self.peaking_unit]), 0.0)
            plant[self.peaking_unit] = max(size, NEGLIGIBLE_SHARE * self.peak_mw) if more_mw > 0 else size
        return plant

    def enlarged(self, plant: Floats, more_mw: float) -> Floats:
        """The plant with more firm heat: a larger peaking unit, or else the cheapest addition from the catalogue."""
        if self.peaking_unit is not None and plant[self.peaking_unit] < self._program.implied[self.peaking_unit]:
            return self.topped_up(plant, more_mw)
        additions = []
        for unit in (unit for unit in self._catalogue if self._output(unit) > 0):
            larger = plant.copy()
            larger[unit.count_column] += np.ceil(more_mw / self._output(unit))
            if self.is_within_bounds(larger):
                # A unit that needs no power from the grid is of use even where the import is at its limit.
                needs_power = unit.record.technology.takes is Carrier.POWER
                additions.append((needs_power, self._rules.cost.at(larger[self.columns]), unit.count_column, larger))
        return min(additions)[-1] if additions else plant

    def without_stores(self, plant: Floats) -> Floats | None:
        """The plant without its heat stores. None if it has none, or must have one."""
        stores = [*self._stores, *self._store_counts]
        bare = plant.copy()
        bare[stores] = 0.0
        return self.allowed(bare) if plant[stores].any() else None

    def is_within_bounds(self, plant: Floats) -> bool:
        own, is_count = plant[self.columns], self._rules.integer
        return bool(((own >= self._rules.lower) & (own <= self._rules.upper))[is_count].all())

    def with_columns(self, plant: Floats, own: Floats) -> Floats:
        plant = plant.copy()
        plant[self.columns] = own
        return plant

    def allowed(self, plant: Floats) -> Floats | None:
        """The plant with its copies in order, and a larger peaking unit if a rule needs one. None if that fails."""
        program, plant = self._program, plant.copy()
        for copies in program.sized:
            counts, sizes = (list(columns) for columns in zip(*copies, strict=True))
            ordered = np.sort(np.minimum(plant[sizes], program.implied[sizes]))[::-1]
            plant[sizes] = np.where(ordered < 0.99 * NEGLIGIBLE_SHARE * self.peak_mw, 0.0, ordered)
            plant[counts] = plant[sizes] > 0
        rules, own = self._rules, plant[self.columns]
        if not self.is_within_bounds(plant):
            return None
        if rules.breaches(own).max(initial=0.0) <= BREACH_TOLERANCE / 10:
            return plant
        peaking_unit = (
            [] if self.peaking_unit is None else [self.peaking_unit, self._units[self.peaking_unit].count_column]
        )
        is_chosen = (program.column_owner[self.columns] != NONE) | np.isin(self.columns, program.peak_columns)
        fixed = rules.fixing(is_chosen & ~np.isin(self.columns, peaking_unit), own)
        found = solve_integer(
            replace(fixed, lower=np.where(np.isin(self.columns, peaking_unit), own, fixed.lower)), 0.0
        ).values
        if found is None:
            return None
        plant[self.columns] = np.where(rules.integer, found.round(), found)
        return plant

    def resizings(self, plant: Floats, share: float) -> list[Move]:
        """Moves that each change one size by about this share. Stores come first, as they are the usual cure."""
        moves: list[Move] = [
            partial(_scaled, size, (1 + 2 * share) ** sign) for size in self._stores if plant[size] for sign in (1, -1)
        ]
        for sizes in self._types:
            built = [size for size in sizes if plant[size]]
            for size in built:
                signs = (-1,) if size == self.peaking_unit else (-1, 1)
                moves += [partial(self._resized, size, sign * share) for sign in signs]
            moves += [partial(_shifted, *pair, sign * share) for pair in pairwise(built) for sign in (1, -1)]
        return moves

    def _resized(self, size: int, share: float, plant: Floats) -> Floats:
        changed = _scaled(size, 1 + share, plant)
        gained_mw = share * plant[size] * self._output(self._units[size])
        return changed if size == self.peaking_unit else self.topped_up(changed, -gained_mw)

    def regroupings(self, plant: Floats) -> Iterator[Floats]:
        """Plants with a committed sized type split into another number of copies, or with other stores.

        Each copy is half the size of the one before.
        """
        for sizes in (sizes for sizes in self._types if self._units[sizes[0]].modes[0].on is not None):
            total, built = plant[sizes].sum(), np.count_nonzero(plant[sizes])
            for copies in (each for each in (built + 1, built + 2, built - 1) if built and 0 <= each <= len(sizes)):
                shares = np.where(np.arange(len(sizes)) < copies, 0.5 ** np.arange(len(sizes)), 0.0)
                changed = plant.copy()
                changed[sizes] = total * shares / (shares.sum() or 1.0)
                yield self._with_the_same_peak(plant, changed) if self.peaking_unit not in sizes else changed
        for count, by in product(self._store_counts, (1, -1)):
            changed = plant.copy()
            changed[count] += by
            yield changed
        for size in (size for size in self._stores if not plant[size]):
            changed = plant.copy()
            changed[size] = _NEW_STORE_H * self.peak_mw
            yield changed

    def recountings(self, plant: Floats) -> Iterator[Floats]:
        """Plants with one catalogue unit more or fewer, or with one changed for about as much of another type."""
        changes: list[Sequence[tuple[UnitColumns, float]]] = [
            [(unit, by)] for unit in self._catalogue for by in (1, -1)
        ]
        for old, new in permutations(self._catalogue, 2):
            if plant[old.count_column] and self._output(new) and old.record.technology == new.record.technology:
                ratio = self._output(old) / self._output(new)
                changes += [[(old, -1), (new, count)] for count in {max(np.floor(ratio), 1), np.ceil(ratio)}]
        for change in changes:
            changed = plant.copy()
            for unit, by in change:
                changed[unit.count_column] += by
            yield self._with_the_same_peak(plant, changed)

    def _with_the_same_peak(self, plant: Floats, changed: Floats) -> Floats:
        amounts = [*((unit.count_column, unit) for unit in self._catalogue), *self._units.items()]
        return self.topped_up(changed, sum((plant[at] - changed[at]) * self._output(unit) for at, unit in amounts))


def _scaled(size: int, factor: float, plant: Floats) -> Floats:
    changed = plant.copy()
    changed[size] *= factor
    return changed


def _shifted(larger: int, smaller: int, share: float, plant: Floats) -> Floats:
    changed = plant.copy()
    changed[[larger, smaller]] += share * plant[smaller] * np.array([-1.0, 1.0])
    return changed
