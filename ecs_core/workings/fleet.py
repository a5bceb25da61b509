"""What there is to buy, and what it costs to own."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Generic, TypeVar

from ecs_core.case.plant import Asset, Unit
from ecs_core.formulas.functions import lesser
from ecs_core.formulas.terms import ONE, ZERO, Term, gather
from ecs_core.preprocess.period import Period
from ecs_core.workings.finance import charge_factor, years_of_life
from ecs_core.workings.inputs import RecordTable, SettingsTable
from ecs_core.workings.steps import Steps

Kind = TypeVar("Kind", bound=Asset, covariant=True)


@dataclass(frozen=True, eq=False)
class Item(Generic[Kind]):
    """A catalogue type with a count, or one copy of a sized type. `number` is unique among units and stores."""

    record: Kind
    name: str
    row: int
    number: int
    # `kept` units are there whatever the solver chooses, and `most` includes them.
    kept: int
    most: int
    kept_size: float
    # Which copy of a sized type it is, from 0.
    copy: int = 0
    # This many of the kept units are already paid for. That is all of them, unless a study has fixed a new plant.
    paid: int = 0
    # At least this many must be there, kept or bought.
    least: int = 0


class Fleet(RecordTable, Generic[Kind]):
    """The units, or the stores. Sizes are in MW for units and in MWh for stores."""

    def __init__(
        self,
        title: str,
        records: Sequence[Kind],
        shown: Iterable[str],
        size_unit: str,
        first_number: int,
        case: Period,
        settings: SettingsTable,
        steps: Steps,
        peak: Term,
    ) -> None:
        self.items = [_as_chosen(item, case) for item in _items(records, first_number, case)]
        super().__init__(title, [item.record for item in self.items], [item.name for item in self.items])
        self.size_unit, self._steps = size_unit, steps
        self._by_name = {(item.record.name, item.copy): item for item in self.items}
        self.show(shown)
        self.kept = self.as_used("Number kept", "", [item.kept for item in self.items], "installed")
        self.most = self.as_used("Number allowed", "", [item.most for item in self.items], "max_count")
        self.least = self.kept
        if any(item.least != item.kept for item in self.items):
            self.least = self.as_used("Number needed", "", [item.least for item in self.items], "min_count")
        self.kept_size = self.as_used("Size kept", size_unit, [i.kept_size for i in self.items], "installed_sizes")
        self.paid, self.paid_size = self.kept, self.kept_size
        if any(item.paid != item.kept for item in self.items):
            self.paid = self.as_used("Number paid for", "", [item.paid for item in self.items], "installed")
            self.paid_size = self.paid * self.kept_size
        self.rating = self.number("rating")
        self.least_size = self.number("least_size")
        self.greatest_size = self.calc(
            "Size allowed", size_unit, gather(self._greatest(item, peak) for item in self.items), "0 means no limit"
        )
        self.years = years_of_life(self, settings)
        factor = charge_factor(case.settings, settings, self.years)
        self.charge_factor = self.calc("Capital charge a year", "%", factor) if self.items else ZERO
        self._index = settings.factor("cost_index")
        self.capital_each = self._indexed("capital_each")
        self.capital_per_size = self._indexed("capital_per_size")
        self.fixed_maintenance = self._indexed("fixed_maintenance")
        self.maintenance_per_size = self._indexed("maintenance_per_size")
        footprint = self.calc("Footprint", "m2", self.number("length_m") * self.number("width_m"))
        typed = self.number("area_each_m2")
        area = typed + footprint
        self.area_each = self.formula("Area of one", "m2", area) if typed and footprint else area

    def value(self, item: Item[Asset], name: str) -> Term:
        """An item's input, which may vary from step to step. ZERO if it is blank or 0."""
        return self._steps.value_of(item.record, name, self.number(name).given(item.row))

    def _indexed(self, name: str) -> Term:
        if not self.number(name) or self._index is ONE:
            return self.number(name)
        typed = self.column(name)
        return self.formula(f"{typed.label}, indexed", typed.unit, typed * self._index)

    def _greatest(self, item: Item[Asset], peak: Term) -> Term:
        if not item.record.is_sized or item.kept:
            return ZERO
        limits = [self.number("greatest_size").given(item.row), self.number("greatest_share").given(item.row) * peak]
        return lesser(*limits) if all(limits) else limits[0] or limits[1]

    def twin(self, item: Item[Asset]) -> Item[Kind] | None:
        """The same item in this fleet, which is another year's."""
        return self._by_name.get((item.record.name, item.copy))

    def size_limit(self, item: Item[Asset]) -> float:
        """The user's own limit on a sized item, which may be infinite."""
        return item.kept_size if item.kept else float(self.greatest_size[item.row]) or math.inf


def _items(records: Sequence[Kind], first_number: int, case: Period) -> list[Item[Kind]]:
    items: list[Item[Kind]] = []
    chooses = case.kind.chooses_plant
    for record in records:
        kept = record.installed_count if not chooses or case.settings.keep_installed else 0
        sizes = (record.greatest_size, record.greatest_share if isinstance(record, Unit) else None)
        for_sale = chooses and record.available and not (record.is_sized and 0 in sizes)
        most = max(kept, record.most if for_sale else 0)
        least = min(max(kept, record.min_count), most)
        paid = kept if record.existing is None or not chooses else min(record.existing.paid_for, kept)
        for copy, (name, its_kept, its_most, size) in enumerate(_copies(record, kept, most)):
            row, its_paid = len(items), int(copy < paid) if record.is_sized else paid
            its_least = int(copy < least) if record.is_sized else least
            items.append(
                Item(record, name, row, first_number + row, its_kept, its_most, size, copy, its_paid, its_least)
            )
    return items


def _as_chosen(item: Item[Kind], case: Period) -> Item[Kind]:
    """A plant that has been chosen is there whatever the solver does. Each item keeps its number, and its cost."""
    if case.chosen_plant is None:
        return item
    count, size = case.chosen_plant.get(item.number, (0, 0.0))
    most = item.most if case.may_add_to_chosen_plant else count
    return replace(item, kept=count, least=count, most=most, kept_size=size)


def _copies(record: Asset, kept: int, most: int) -> Iterator[tuple[str, int, int, float]]:
    """The name, number kept, number allowed and size kept of each of a record's items."""
    if not record.is_sized:
        yield record.name, kept, most, 0.0
        return
    for copy in range(max(most, 1)):
        name = f"{record.name} ({copy + 1})" if most > 1 else record.name
        yield name, int(copy < kept), int(copy < most), record.installed_size(copy) if copy < kept else 0.0
