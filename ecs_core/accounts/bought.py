"""A plant in brief, by type."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

from ecs_core.accounts.accounts import Accounts


@dataclass(frozen=True)
class Bought:
    """How much a plant has of one type of unit or store. A sized type has each copy's size, in MW or MWh."""

    name: str
    count: int
    sizes: tuple[float, ...]
    capacity: float
    unit: str

    def __str__(self) -> str:
        if not self.sizes:
            return f"{self.count} x {self.name}"
        to_three_digits = float(f"{self.capacity:.3g}")
        return f"{self.name} {to_three_digits:,g} {self.unit}"


def plant_of(accounts: Accounts) -> tuple[Bought, ...]:
    plant = []
    for holdings in accounts.holdings:
        for record in {item.record.name: item.record for item in holdings.installed}.values():
            items = [item for item in holdings.installed if item.record is record]
            count = sum(round(float(holdings.count[item.row])) for item in items)
            sizes = tuple(max(float(holdings.size_of_one(item)), 0.0) for item in items) if record.is_sized else ()
            capacity = sum(float(holdings.capacity[item.row]) for item in items)
            plant.append(Bought(record.name, count, sizes, capacity, holdings.fleet.size_unit))
    return tuple(plant)


def plant_in_words(plant: Sequence[Bought]) -> str:
    return ", ".join(map(str, plant))
