"""The network's temperatures, and what they and the weather do to each unit."""

from __future__ import annotations

from functools import cached_property

import numpy as np

from ecs_core.case.case import Case
from ecs_core.case.plant import Unit
from ecs_core.case.series import AIR_TEMPERATURE, HEAT_PUMP_COP
from ecs_core.formulas.functions import greater, lesser, logarithm
from ecs_core.formulas.terms import ONE, ZERO, Term
from ecs_core.preprocess.cop import unit_cop
from ecs_core.preprocess.temperatures import temperature_limits
from ecs_core.workings.fleet import Fleet, Item
from ecs_core.workings.inputs import SettingsTable
from ecs_core.workings.steps import Steps

_RATED_AT_C = 7
_ZERO_C_IN_K = 273.15
# The ideal COP has no limit as the lift nears zero, but a compressor needs some lift to work against.
_LEAST_LIFT_K = 15
# A logarithmic mean is 0 over 0 where its two temperatures are the same.
_LEAST_RISE_K = 0.001


class Temperatures:
    def __init__(self, case: Case, units: Fleet[Unit], steps: Steps, settings: SettingsTable) -> None:
        self._case, self._units, self._steps, self._settings = case, units, steps, settings

    @cached_property
    def supply_c(self) -> Term:
        return self._compensated("supply_temperature_c", "mild_supply_c")

    @cached_property
    def return_c(self) -> Term:
        return self._compensated("return_temperature_c", "mild_return_c")

    def _compensated(self, name: str, mild_name: str) -> Term:
        steps, cell = self._steps, self._settings.cell
        if getattr(self._case.settings, mild_name) is None:
            return steps.setting(name)
        warmer = (steps.series(AIR_TEMPERATURE) - cell("cold_air_c")) / (cell("mild_air_c") - cell("cold_air_c"))
        temperature = cell(name) + (cell(mild_name) - cell(name)) * _within_0_and_1(warmer)
        return steps.worked_out(f"{self._case.settings.label(name)}, compensated", "°C", temperature)

    def _reached_c(self, item: Item[Unit]) -> Term:
        limits = [self._units.value(item, name) for name in temperature_limits(item.record)]
        return lesser(self.supply_c, *limits) if limits else self.supply_c

    def preheat_share(self, item: Item[Unit]) -> Term | None:
        """The share of the rise from return to supply that a unit can give; None if that is always all of it."""
        if not temperature_limits(item.record):
            return None
        share = _within_0_and_1((self._reached_c(item) - self.return_c) / (self.supply_c - self.return_c))
        if np.all(share.value >= 1):
            return None
        return self._steps.worked_out(f"{item.record.name}: share of the heat that it can give", "%", share)

    def cop(self, item: Item[Unit]) -> Term:
        unit, steps, label = item.record, self._steps, f"COP of {item.record.name}"
        if not item.most and (unit.lorenz_efficiency or unit.cop_per_c or unit.refrigerant):
            # It cannot run, and its source may be a series that the study lacks.
            return ONE
        if unit.lorenz_efficiency:
            return steps.worked_out(label, "factor", self._lorenz_cop(item))
        if unit.refrigerant:
            source = f"{unit.refrigerant} table, chosen at {unit.source('refrigerant')}"
            cop, _ = unit_cop(unit, unit.refrigerant, self._case)
            return steps.once(label, lambda text: steps.input(text, "", cop, [source]))
        typed = self._units.value(item, "cop")
        if unit.cop and unit.cop_per_c:
            lost = self._units.value(item, "cop_per_c") * self._below_rating_point()
            return steps.worked_out(label, "factor", greater(typed - lost, ONE))
        return typed or steps.series(HEAT_PUMP_COP) or ONE

    def _lorenz_cop(self, item: Item[Unit]) -> Term:
        """efficiency x H / (H - C), with H and C the logarithmic mean temperatures of the sink and the source."""
        unit, units = item.record, self._units
        whose = f"Sink of {unit.name}" if temperature_limits(unit) else "The network"
        sink_k = self._mean_k(f"{whose}, mean", self.return_c, self._reached_c(item) - self.return_c)
        inlet_c, cooling_k = units.value(item, "source_temperature_c"), units.value(item, "source_cooling_k")
        # Heat pumps that differ only in size and efficiency share one column.
        names = ("source_temperature_c", "source_cooling_k")
        first = next(
            other
            for other in units.items
            if other.most
            and other.record.lorenz_efficiency
            and all(_is_alike(unit, other.record, name) for name in names)
        )
        source_k = self._mean_k(f"Source of {first.record.name}, mean", inlet_c - cooling_k, cooling_k)
        least_lift_k = self._settings.constant("Least lift of a heat pump", "K", _LEAST_LIFT_K)
        return greater(units.value(item, "lorenz_efficiency") * sink_k / greater(sink_k - source_k, least_lift_k), ONE)

    def _mean_k(self, label: str, low_c: Term, rise_k: Term) -> Term:
        low_k = low_c + self._settings.constant("0 °C", "K", _ZERO_C_IN_K)
        if np.any(rise_k.value < _LEAST_RISE_K):
            rise_k = greater(rise_k, self._settings.constant("Least change in temperature", "small", _LEAST_RISE_K))
        return self._steps.worked_out(label, "K", rise_k / logarithm(ONE + rise_k / low_k))

    def _below_rating_point(self) -> Term:
        rated_at_c = self._settings.constant("Air temperature at which heat pumps are rated", "°C", _RATED_AT_C)
        return rated_at_c - self._steps.series(AIR_TEMPERATURE)

    def output_in_the_cold(self, item: Item[Unit]) -> Term:
        unit = item.record
        if not (unit.output_per_c and item.most and unit.technology.has_cop):
            return ONE
        lost = self._units.value(item, "output_per_c") * greater(self._below_rating_point(), ZERO)
        return self._steps.worked_out(f"{unit.name}: output against its size", "%", greater(ONE - lost, ZERO))

    def source_is_warm_enough(self, item: Item[Unit]) -> Term:
        unit, is_warm_enough = item.record, ONE
        if unit.technology.is_heat_pump and unit.least_source_c is not None:
            source_c = self._units.value(item, "source_temperature_c")
            is_warm_enough = (source_c >= self._units.column("least_source_c")[item.row]).as_number()
        if unit.refrigerant and not (within := unit_cop(unit, unit.refrigerant, self._case)[1]).all():
            label, source = f"{unit.name}: source within its table", unit.source("refrigerant")
            is_warm_enough *= self._steps.once(label, lambda text: self._steps.input(text, "", 1.0 * within, [source]))
        return is_warm_enough


def _is_alike(unit: Unit, other: Unit, name: str) -> bool:
    return (unit.followed(name), getattr(unit, name)) == (other.followed(name), getattr(other, name))


def _within_0_and_1(share: Term) -> Term:
    return lesser(greater(share, ZERO), ONE)
