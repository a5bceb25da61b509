"""The rules by which the units must be able to meet the demand, whatever the schedule does."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ecs_core.case import series as names
from ecs_core.case.plant import Unit
from ecs_core.case.technologies import Carrier
from ecs_core.case.timeline import Floats, Ints
from ecs_core.formulas.functions import choose, greater, highest, ratio
from ecs_core.formulas.terms import ONE, ZERO, Term
from ecs_core.preprocess.period import Period
from ecs_core.workings.fleet import Fleet, Item
from ecs_core.workings.heat_limits import HeatSource, Preheating
from ecs_core.workings.lines import Mode
from ecs_core.workings.modes import Modes
from ecs_core.workings.steps import Steps

BOILERS, WITHOUT_LARGEST, STATED_PEAK = "backup", "n_plus_one", "meets_stated_peak"
_NOTHING = 1e-9


@dataclass(frozen=True)
class Firm:
    """What one unit, or each MW of a sized one, can be relied on for in each step."""

    item: Item[Unit]
    heat_mw: Term
    # This is the power drawn for each MW of heat. It is below 0 for a unit that makes power.
    power_per_heat: Term


@dataclass(frozen=True)
class SharedCap:
    """The heat of the `members`, which are 1 where they count, is at most `heat_mw`."""

    members: dict[Item[Unit], Term]
    heat_mw: Term


@dataclass(frozen=True)
class Cover:
    """`setting` asks for the rule. `spare_power_mw` is what the substation leaves for the units, if there is one."""

    setting: str
    need_mw: Term
    units: Sequence[Firm]
    caps: Sequence[SharedCap]
    spare_power_mw: Term | None

    @cached_property
    def critical_steps(self) -> Ints:
        """The steps that no other step is harder than in every way. A plant that covers these covers all."""
        worse = [self.need_mw, *(-each.heat_mw for each in self.units)]
        for cap in self.caps:
            worse += [self.need_mw - cap.heat_mw, *cap.members.values()]
        if self.spare_power_mw is not None:
            worse += [-self.spare_power_mw, *(each.power_per_heat for each in self.units)]
        columns = [np.round(each.value, 9) for each in worse if each.is_column]
        return _undominated(np.column_stack(columns), np.flatnonzero(self.need_mw.value > 0))


def _undominated(hardness: Floats, steps: Ints) -> Ints:
    left, undominated = steps[np.lexsort(-hardness[steps].T[::-1])], []
    while len(left):
        undominated.append(left[0])
        left = left[(hardness[left] > hardness[left[0]]).any(axis=1)]
    return np.array(undominated, dtype=np.int64)


class Covers:
    def __init__(
        self,
        case: Period,
        steps: Steps,
        units: Fleet[Unit],
        modes: Modes,
        peak_mw: Term,
        limits: tuple[Sequence[HeatSource], Sequence[Preheating]],
    ) -> None:
        self._case, self._steps, self._units, self._modes, self._peak_mw = case, steps, units, modes, peak_mw
        self._sources, self._preheating = limits
        settings, heat = case.settings, steps.series(names.HEAT_DEMAND)
        self._has_stated_peak = case.stated_peak_mw > heat.value.max() * (1 + 1e-6) and not case.kind.is_city
        self.required = list(self._asked_for())
        # A stated peak that may go unserved is still looked at, for a note.
        self.advisory: Cover | None = None
        if self._has_stated_peak and not self.required:
            cover = self._cover(STATED_PEAK, steps.sent_out(peak_mw) * self._is_peak)
            if settings.meets_stated_peak and settings.unserved_price is None:
                self.required.append(cover)
            elif settings.meets_stated_peak:
                self.advisory = cover

    @property
    def _is_peak(self) -> Term:
        heat = self._steps.series(names.HEAT_DEMAND)
        return (heat >= self._steps.worked_out("Highest heat demand of a step", "MW", highest(heat))).as_number()

    def _asked_for(self) -> Iterator[Cover]:
        settings, heat = self._case.settings, self._steps.series(names.HEAT_DEMAND)
        if self._has_stated_peak and (settings.backup or settings.n_plus_one):
            heat = choose(self._is_peak, self._peak_mw, heat)
        if settings.backup:
            yield self._cover(BOILERS, self._steps.sent_out(heat) if settings.backup_covers_losses else heat)
        if settings.n_plus_one:
            yield self._cover(WITHOUT_LARGEST, self._steps.sent_out(heat))

    def _cover(self, setting: str, need_mw: Term) -> Cover:
        fullest = {item: mode for item in self._units.items if (mode := self._fullest(item, setting))}
        units = [self._firm(mode, setting) for mode in fullest.values()]
        caps = [
            SharedCap(members, need_mw * each.share)
            for each in self._preheating
            if (members := {item: counts for item, counts in each.members.items() if item in fullest})
        ]
        for source in self._sources:
            if users := [fullest[item] for item in source.users if item in fullest]:
                # The best COP takes the most from the source for each MW of heat, so it is safe for all.
                taken = [ratio(mode.source.at(mode.most, ONE), mode.most) for mode in users if mode.source]
                most_mw = source.limit_mw / greater(*taken, ONE * _NOTHING)
                caps.append(SharedCap({mode.unit: ONE for mode in users}, most_mw))
        return Cover(setting, need_mw, units, caps, self._spare_power_mw(units))

    def _fullest(self, item: Item[Unit], setting: str) -> Mode | None:
        technology = item.record.technology
        is_firm = technology.makes is Carrier.HEAT and not (technology.follows_weather or technology.is_module)
        if not (item.most and is_firm) or (setting == BOILERS and not technology.backs_up):
            return None
        modes = [mode for mode in self._modes.of(item).values() if mode.module is None]
        return max(modes, key=lambda mode: float(np.max(mode.most.value)))

    def _firm(self, mode: Mode, setting: str) -> Firm:
        unit, heat_mw = mode.unit.record, mode.most
        # Boilers that only stand by may be started in an emergency, at any hour.
        if setting != BOILERS:
            heat_mw *= self._steps.may_run(unit.barred_hours, unit.source("barred_hours"))
        if mode.in_service is not ONE and mode.least:
            heat_mw *= (mode.most >= mode.least).as_number()
        return Firm(mode.unit, heat_mw, ratio(mode.power_drawn_at_full_load, mode.most))

    def _spare_power_mw(self, units: Sequence[Firm]) -> Term | None:
        steps = self._steps
        if self._case.settings.substation_mw is None or not any(np.any(u.power_per_heat.value > 0) for u in units):
            return None
        others = steps.series(names.BACKGROUND_LOAD) + steps.demand[Carrier.POWER]
        return greater(steps.setting("substation_mw") - others, ZERO)
