"""Figures that look as if they were typed in the wrong unit."""

from __future__ import annotations

import numpy as np

from ecs_core.case.case import Case
from ecs_core.case.fields import Record, inputs_of
from ecs_core.case.measures import HOURS_A_YEAR, MONEY, in_figures
from ecs_core.case.plant import Asset, Store, Unit
from ecs_core.case.problems import Findings, Source
from ecs_core.case.series import COOLING_DEMAND, HEAT_DEMAND, PLAUSIBLE_PEAK_HEAT_MW, POWER_DEMAND
from ecs_core.case.technologies import Carrier
from ecs_core.rules.prices import roughly_a_pound

# A lifespan in hours that is no more than this was meant in years, since no plant wears out so soon.
_MOST_YEARS = 200
_KW_A_MW = 1000
# A size is doubted only if it is small in itself and against the peak, so that a library suits a large network too.
_SMALL_UNIT_MW, _SMALL_STORE_MWH = 0.05, 0.25
_SMALL_SHARE_OF_PEAK, _SMALL_HOURS_OF_PEAK = 1 / 200, 1 / 50
# Many small units may be meant, if together they come to this share of the peak.
_USEFUL_SHARE_OF_PEAK = 0.1
# A stated peak, and the highest of several bands, are doubted if they are so many times what comes next.
_TIMES_THE_HIGHEST_STEP, _TIMES_THE_NEXT_STEP, _LEAST_OTHER_STEPS = 6, 3, 7
_DEMANDS = {Carrier.COOLING: COOLING_DEMAND, Carrier.POWER: POWER_DEMAND}


def check_usual(record: Record, currency: str, findings: Findings) -> None:
    """Ask of each input that lies outside the usual range that its Spec gives."""
    for name, declared in inputs_of(type(record)).items():
        spec = declared.spec
        if spec.usual is None or not (value := getattr(record, name)):
            continue
        low, high = (each * (roughly_a_pound(currency) if MONEY in spec.unit else 1) for each in spec.usual)
        if not low <= (typed := float(f"{value / spec.measure.factor:.12g}")) <= high:
            unit = spec.unit.replace(MONEY, currency)
            amount = f"{typed:.10g}{'' if unit == '%' else ' '}{unit}".strip()
            bound = f"{low:,.10g} or more" if typed < low else f"{high:,.10g} or less"
            doubt = f"{spec.label} is read as {amount}, where {bound} is usual."
            advice = spec.if_unusual or "It may be in another unit, or have a slipped decimal point."
            if unit:
                findings.ask_of_unit(record.source(name), doubt, advice, amount)
            else:
                findings.ask(record.source(name), doubt, advice)


def check_lifespan(unit: Unit, findings: Findings) -> None:
    if unit.life_hours and unit.life_hours <= _MOST_YEARS:
        findings.ask_of_unit(
            unit.source("life_hours"),
            f"{unit.name} is renewed after every {unit.life_hours:g} running hours.",
            f'If you mean {unit.life_hours:g} years, clear this and type it under "Life".',
            f"{unit.life_hours:g} h",
        )


def check_peak(case: Case, findings: Findings) -> None:
    """A dated series has been judged as it was read."""
    heat, (low, high) = case.series[HEAT_DEMAND], PLAUSIBLE_PEAK_HEAT_MW
    if not case.timeline.wraps or case.heating or not heat.values.any():
        return
    if case.peak_heat_mw > high or (case.peak_heat_mw < low and not case.buildings):
        doubt = f"A peak of {in_figures(case.peak_heat_mw)} MW is unusual for a heat network."
        meant = "MW and not kW" if case.peak_heat_mw < low else "a smaller unit"
        findings.ask(heat.source(), doubt, f"If the figures are in {meant}, correct the unit in their header.")
    step, highest = int(heat.values.argmax()), heat.values.max()
    if case.stated_peak_mw > _TIMES_THE_HIGHEST_STEP * highest:
        doubt = f"This peak of {in_figures(case.stated_peak_mw)} MW is far above the demand of every step."
        findings.ask(case.peak_source, doubt, "It may have a slipped decimal point.", about_choice=True)
    others = np.delete(heat.values, step)
    if len(others) >= _LEAST_OTHER_STEPS and 0 < _TIMES_THE_NEXT_STEP * others.max() < highest:
        doubt = f"The plant would be sized for these {in_figures(highest)} MW, far above every other step."
        findings.ask(heat.source(step), doubt, "It may have a slipped decimal point.", about_choice=True)


def check_sizes(case: Case, findings: Findings) -> None:
    for unit in case.units:
        # A module only adds a little to its engine.
        if not unit.technology.is_module:
            _check_asset(unit, unit.technology.makes, case, findings)
    for store in case.stores:
        _check_asset(store, store.carrier, case, findings)
        if not store.serves and store.power_limit_mw and not store.followed("power_limit_mw"):
            _check_size(store.power_limit_mw, 1, store.source("power_limit_mw"), store.carrier, case, findings)
    for name in ("chp_cap_mw", "substation_mw"):
        if (limit_mw := getattr(case.settings, name)) and not case.settings.followed(name):
            _check_size(limit_mw, 1, case.settings.source(name), Carrier.HEAT, case, findings)


def _check_asset(asset: Asset, carrier: Carrier, case: Case, findings: Findings) -> None:
    if asset.serves or not (asset.available or asset.installed_count):
        return
    sizes = {"greatest_size": asset.greatest_size, "installed_sizes": max(asset.installed_sizes, default=None)}
    count = max(asset.most, asset.installed_count)
    for name, size in (sizes if asset.is_sized else {"rating": asset.rating}).items():
        if size:
            _check_size(size, count, asset.source(name), carrier, case, findings, is_energy=isinstance(asset, Store))


def _check_size(
    size: float, count: int, source: Source, carrier: Carrier, case: Case, findings: Findings, is_energy: bool = False
) -> None:
    """Ask of a size so small that MW were probably meant for kW. `size` is in MW, or with `is_energy` in MWh."""
    what, peak_mw = _scale_mw(carrier, case)
    small, share = (_SMALL_STORE_MWH, _SMALL_HOURS_OF_PEAK) if is_energy else (_SMALL_UNIT_MW, _SMALL_SHARE_OF_PEAK)
    if size <= min(small, share * peak_mw) and size * count < _USEFUL_SHARE_OF_PEAK * peak_mw:
        typed, hour = f"{size * _KW_A_MW:g}", "h" if is_energy else ""
        findings.ask_of_unit(
            source,
            f"This is only {typed} kW{hour}, which is next to nothing beside {what}.",
            f"If you mean {typed} MW{hour}, that is {size * _KW_A_MW**2:,.0f} kW{hour}.",
            f"{typed} kW{hour}",
        )


def _scale_mw(carrier: Carrier, case: Case) -> tuple[str, float]:
    """The peak of the demand for a carrier, and its name. If there is none, the heat demand gives the study's scale."""
    demand = case.series.get(_DEMANDS.get(carrier, ""))
    if demand is not None and demand.values.any():
        return f"the peak {carrier.lower()} demand", float(demand.values.max())
    # The buildings' demand has not been spread over the year yet, so their mean stands in for their peak.
    of_buildings_mw = sum(each.number * each.annual_mwh for each in case.buildings) / HOURS_A_YEAR
    if of_buildings_mw > case.peak_heat_mw:
        return "the buildings' mean heat demand", of_buildings_mw
    return "the peak heat demand", case.peak_heat_mw
