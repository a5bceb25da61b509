"""Whether the plant could meet the demand, worked out for the step in which that is hardest."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ecs_core.accounts.checks import Check
from ecs_core.accounts.plant import Holdings
from ecs_core.case.plant import Unit
from ecs_core.formulas import functions as fn
from ecs_core.formulas.tables import Table, in_row
from ecs_core.formulas.terms import ONE, ZERO, Term, add_up, gather
from ecs_core.workings.cover import WITHOUT_LARGEST, Cover, Firm
from ecs_core.workings.fleet import Item
from ecs_core.workings.workings import Workings


def at_its_hardest(workings: Workings, cover: Cover, holdings: Holdings[Unit]) -> CoverTable | None:
    tables = (CoverTable(workings, cover, holdings, int(step)) for step in cover.critical_steps)
    return max(tables, key=lambda table: float(table.shortfall.value.max()), default=None)


class CoverTable(Table):
    """A row for each unit that may fail, or one for the whole plant, with a column for each unit's heat."""

    def __init__(self, workings: Workings, cover: Cover, holdings: Holdings[Unit], step: int) -> None:
        self._cover, self._holdings, self._step = cover, holdings, step
        self.rule = workings.case.settings.label(cover.setting)
        units = [each for each in cover.units if each.item in holdings.installed]
        pumps = (each for each in units if each.item.record.technology.is_heat_pump)
        self.has_level_heat_pump = any(np.ptp(each.heat_mw.value) == 0 for each in pumps)
        failed: list[Item[Unit] | None] = [each.item for each in units if cover.setting == WITHOUT_LARGEST]
        failed = failed or [None]
        note = f"The hardest step is {workings.case.timeline.describe(step)}."
        super().__init__(self.rule, len(failed), note)
        self.label("Plant", [f"Without one {item.name}" if item else "All that count" for item in failed])
        self._heat: dict[Item[Unit], Term] = {}
        # Where power or a source is limited, the units that give the most heat for their power go first.
        for each in sorted(units, key=lambda each: float(self._in_this_step(each.power_per_heat))):
            full = gather(self._amount(each.item, lost) * self._in_this_step(each.heat_mw) for lost in failed)
            limits = self._limits(each, units)
            self._heat[each.item] = self._column(each.item.name, full, limits)
        self.need = self.formula("Needed", "MW", self._in_this_step(cover.need_mw))
        self.shortfall = self.formula("Short by", "MW", self.need - add_up(self._heat.values()))

    @property
    def check(self) -> Check:
        return Check(self.rule, self.shortfall, self.need)

    def _in_this_step(self, figure: Term) -> Term:
        return in_row(figure, self._step)

    def _amount(self, item: Item[Unit], lost: Item[Unit] | None) -> Term:
        """The count or size of an item that is left when one unit of `lost` has failed."""
        if item is not lost:
            return self._holdings.amount(item)
        return ZERO if item.record.is_sized else self._holdings.amount(item) - ONE

    def _column(self, name: str, full: Term, limits: Sequence[Term]) -> Term:
        if limits and full:
            full = fn.greater(fn.lesser(self.formula(f"{name}, at full load", "MW", full), *limits), ZERO)
        return self.calc(name, "MW", full)

    def _limits(self, unit: Firm, units: Sequence[Firm]) -> list[Term]:
        """The heat that each shared limit still allows this unit, after the units before it have taken theirs."""
        cover, heat, limits = self._cover, self._heat, []
        for cap in cover.caps:
            if unit.item in cap.members and self._in_this_step(cap.members[unit.item]).value:
                taken = add_up(
                    heat[item] * self._in_this_step(counts) for item, counts in cap.members.items() if item in heat
                )
                limits.append(self._in_this_step(cap.heat_mw) - taken)
        if cover.spare_power_mw is not None and (power_per_heat := self._in_this_step(unit.power_per_heat)).value > 0:
            drawn = add_up(
                heat[each.item] * self._in_this_step(each.power_per_heat) for each in units if each.item in heat
            )
            limits.append((self._in_this_step(cover.spare_power_mw) - drawn) / power_per_heat)
        return limits
