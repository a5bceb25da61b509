"""What was bought, and what owning it costs."""

from __future__ import annotations

from typing import Generic

import numpy as np

from ecs_core.formulas.tables import Table
from ecs_core.formulas.terms import ZERO, Term
from ecs_core.workings.decisions import Decided, Solution
from ecs_core.workings.fleet import Fleet, Item, Kind


class Holdings(Table, Generic[Kind]):
    """The count, size and yearly cost of owning each item of a fleet, a row each."""

    def __init__(self, fleet: Fleet[Kind], solution: Solution) -> None:
        super().__init__(fleet.title, len(fleet.items))
        self.fleet = fleet

        def decided(what: Decided) -> list[float]:
            return [float(solution.decisions.get((what, item.number), [0.0])[0]) for item in fleet.items]

        self.names = self.formula("Name", "", fleet.names)
        self.count = self.decision("Count", "count", np.array(decided(Decided.COUNT)))
        self.size: Term = ZERO
        if any(item.record.is_sized for item in fleet.items):
            sized = [item.record.is_sized for item in fleet.items]
            self.size = self.decision("Size chosen", fleet.size_unit, np.where(sized, decided(Decided.SIZE), np.nan))
        self.capacity = self.calc("Capacity", fleet.size_unit, self.count * fleet.rating + self.size)
        self.capital = self.calc("Capital cost", "¤", self._capital(self.count, self.capacity))
        paid_capacity = fleet.paid * fleet.rating + fleet.paid_size
        self.paid = self.calc("Of which already paid", "¤", self._capital(fleet.paid, paid_capacity))
        self.charge = self.calc("Capital charge", "¤/year", self.capital * fleet.charge_factor)
        maintenance = self.count * fleet.fixed_maintenance + self.capital * fleet.number("maintenance_share")
        maintenance += self.charge * fleet.number("charge_share") + self.capacity * fleet.maintenance_per_size
        self.fixed_maintenance = self.calc("Fixed maintenance", "¤/year", maintenance)
        made_co2 = self.capacity * fleet.number("manufacture_co2") / fleet.years
        self.manufacture_co2 = self.calc("CO2 of manufacture", "t/year", made_co2)
        area = self.count * fleet.area_each + self.capacity * fleet.number("area_per_size")
        self.area = self.calc("Floor area", "m2", area)

    def _capital(self, count: Term, capacity: Term) -> Term:
        return count * self.fleet.capital_each + capacity * self.fleet.capital_per_size

    @property
    def installed(self) -> list[Item[Kind]]:
        return [item for item in self.fleet.items if self.count.value[item.row] > 0]

    def amount(self, item: Item[Kind]) -> Term:
        """The size of a sized item, or else the count."""
        return (self.size if item.record.is_sized else self.count)[item.row]

    def size_of_one(self, item: Item[Kind]) -> Term:
        return (self.size if item.record.is_sized else self.fleet.rating)[item.row]
