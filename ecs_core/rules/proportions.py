"""Figures that are out of all proportion to the scheme, or to the usual for their kind of plant."""

from __future__ import annotations

from ecs_core.case.case import Case
from ecs_core.case.measures import in_figures
from ecs_core.case.plant import Asset
from ecs_core.case.problems import Findings
from ecs_core.case.series import COOLING_DEMAND, CUSTOMER_DEMAND, HEAT_DEMAND, POWER_DEMAND
from ecs_core.case.technologies import Carrier
from ecs_core.rules.prices import roughly_a_pound

_KW_A_MW = 1000
# A demand for power or cooling is doubted at so many times the peak of heat, and a day's heat at this share of it.
_TIMES_THE_HEAT, _FAINT_DAY = 20, 1 / 200
# These are in pounds: for each kW of the peak, each kW of a heat pump or CHP, and each kWh of a heat store.
_LEAST_NETWORK_COST, _LEAST_MACHINE_COST, _MOST_TANK_COST = 10, 150, 500
# A class's standing charges are doubted outside these shares of what it pays for heat.
_STANDING_SHARE = (0.001, 10)
# The wettest fuel that is sold by weight has more than this, in MWh a tonne.
_LEAST_HEAT_A_TONNE, _TONNES = 1.3, {"t": 1.0, "kg": 0.001}


def check_proportions(case: Case, findings: Findings) -> None:
    pound = roughly_a_pound(case.settings.currency)
    _check_capital_costs(case, pound, findings)
    for fuel in case.fuels:
        if (
            fuel.heat_value
            and fuel.unit in _TONNES
            and (mwh := fuel.mwh_each / _TONNES[fuel.unit]) < _LEAST_HEAT_A_TONNE
        ):
            doubt = f"This comes to {in_figures(mwh)} MWh a tonne, where wet wood has about 2."
            findings.ask(fuel.source("heat_value"), doubt, "If you mean kWh, type that unit in the cell.")
    # The demand of buildings and homes has not been added yet, so the scheme's scale is not known.
    if case.peak_heat_mw and not (case.buildings or case.heating):
        _check_demands(case, findings)
        _check_standing_charges(case, findings)
        a_kw = case.settings.network_capital / (case.peak_heat_mw * _KW_A_MW)
        if 0 < a_kw < _LEAST_NETWORK_COST * pound and not case.pipes:
            doubt = f"This is only {in_figures(a_kw)} {case.settings.currency} for each kW of the peak heat demand."
            amount = f"{case.settings.network_capital:.10g} {case.settings.currency}"
            advice = "If it is in thousands, type it in full."
            findings.ask_of_unit(case.settings.source("network_capital"), doubt, advice, amount)


def _check_capital_costs(case: Case, pound: int, findings: Findings) -> None:
    def ask(asset: Asset, unit: str, usual: str, advice: str) -> None:
        amount = f"{asset.capital_per_size / _KW_A_MW:.10g} {case.settings.currency}/{unit}"
        doubt = f"{asset.name} costs {amount}, where {usual} is usual for its kind."
        findings.ask_of_unit(asset.source("capital_per_size"), doubt, advice, amount)

    least, most = _LEAST_MACHINE_COST * pound, _MOST_TANK_COST * pound
    for unit in case.units:
        is_machine = unit.technology.is_heat_pump or unit.technology.is_chp
        if is_machine and not unit.capital_each and 0 < unit.capital_per_size / _KW_A_MW < least:
            ask(unit, "kW", f"{least:,} or more", "It may have lost a digit.")
    for store in case.stores:
        if store.carrier is Carrier.HEAT and store.capital_per_size / _KW_A_MW > most:
            ask(store, "kWh", f"{most:,} or less", "If it is for each m3, divide it by the kWh that one holds.")


def _check_demands(case: Case, findings: Findings) -> None:
    for name in (POWER_DEMAND, CUSTOMER_DEMAND, COOLING_DEMAND):
        if (series := case.series.get(name)) and (peak_mw := series.values.max()) > _TIMES_THE_HEAT * case.peak_heat_mw:
            doubt = f"{name} reaches {in_figures(peak_mw)} MW, beside {in_figures(case.peak_heat_mw)} MW of heat."
            findings.ask(series.source(int(series.values.argmax())), doubt, "Is the unit in its header right?")
    heat = case.series[HEAT_DEMAND]
    for number, day in enumerate(case.timeline.cycles if case.timeline.wraps else ()):
        if 0 < heat.values[case.timeline.cycle == number].max() < _FAINT_DAY * heat.values.max():
            doubt = f"{day.name} has next to no heat demand beside the other days."
            findings.ask(
                heat.source(int(case.timeline.first[number])), doubt, "If it is in MW and they in kW, convert it."
            )


def _check_standing_charges(case: Case, findings: Findings) -> None:
    heat_mwh = float(case.series[HEAT_DEMAND].values @ case.timeline.hours_a_year)
    for each in case.customers:
        if not (each.standing_charge and (bill := each.share * heat_mwh * each.price)):
            continue
        total, money = each.standing_charge * each.paying, case.settings.currency
        doubt = f"{each.name} would pay {total:,.0f} {money} a year in standing charges, and {bill:,.0f} for heat."
        if total > _STANDING_SHARE[1] * bill:
            findings.ask(each.source("standing_charge"), doubt, "Give what each connection pays, not the whole class.")
        elif total < _STANDING_SHARE[0] * bill and each.connections is None:
            findings.ask(each.source("connections"), doubt, 'Say under "Connections" how many pay it.')
