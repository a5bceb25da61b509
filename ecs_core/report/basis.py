"""What a reader must know to take the headline figures rightly."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import numpy as np

from ecs_core.accounts.accounts import Accounts
from ecs_core.accounts.cash.alternatives import Alternative
from ecs_core.accounts.run_accounts import RunAccounts
from ecs_core.case.fields import inputs_of
from ecs_core.case.measures import MONEY, in_figures, in_round_figures
from ecs_core.case.series import GRID_CARBON, POWER_DEMAND
from ecs_core.case.settings import (
    GROWTH_RATES,
    RUNNING_LIMITS,
    USUAL_GRID_CARBON,
    BaseCase,
    CapitalMethod,
    CarbonMethod,
    PricedCarbon,
    Resolution,
    Settings,
)
from ecs_core.report.prices_in_words import prices_in_words

_MOST_NAMED = 6
# These limits have no sentence of their own.
_OTHER_LIMITS = tuple(name for name in RUNNING_LIMITS if name not in ("carbon_cap_t", "renewable_share"))
_LIMITS_ON_BUILDING = ("capital_cap", "area_cap_m2", "chp_cap_mw", "substation_mw")
_LIMITS_OF_A_PLAN = ("spending_cap", "connections_cap")
# A shortfall of less than this is rounding error.
_ROUNDING_MW = 1e-4
# A size above this share of its limit counts as being at the limit.
_NEARLY_ALL = 0.995
_KW_A_MW = 1000


def basis(run_accounts: RunAccounts, of_its_kind: Sequence[str]) -> list[str]:
    accounts = run_accounts.shown
    sentences = (
        [*_scenario(accounts), *of_its_kind],
        _plant(accounts),
        _choice(accounts),
        _cover(accounts),
        prices_in_words(run_accounts),
        _network(accounts),
        _finance(run_accounts),
        _base_cases(run_accounts),
        _carbon(accounts),
        _limits(accounts),
        _nearness(run_accounts),
    )
    return [*filter(None, map(" ".join, sentences)), *_at_their_limits(accounts)]


def worked_out_beforehand(run_accounts: RunAccounts) -> Iterator[str]:
    """Sentences that explain the inputs as used (the yellow cells) that are not copies of one typed cell."""
    case = run_accounts.shown.workings.case
    yield "A step whose source is several cells of Tariffs pays the mean of their prices over its hours."
    if case.timeline.dates is not None:
        yield "A series with steps of another length is averaged over those of the heat demand."
    if case.settings.resolution is not Resolution.AS_GIVEN:
        yield 'A source that ends in "reduced" gives the mean of the steps that each new step stands for.'
    if case.buildings:
        yield (
            'The source "Buildings" is the demand model: each annual demand is spread over the days by their mean '
            "temperature, and through the day by Shapes. Its peak is the buildings' own peaks, after diversity."
        )


def _network(accounts: Accounts) -> Iterator[str]:
    workings, totals = accounts.workings, accounts.totals
    case, settings = workings.case, workings.case.settings
    if case.kind.is_city:
        yield "Capital cost leaves out the homes and both networks. Their yearly charges are in the total cost."
    elif not workings.has_network_cost:
        yield "The cost of the network is not included."
    elif workings.network_capital and not case.kind.is_plan:
        capital = f"{in_round_figures(float(workings.network_capital))} {settings.currency}"
        yield f"The network costs {capital} and lasts {settings.network_life_years:g} years."
    if float(totals.network_losses) and float(totals.heat_demand):
        yield f"Network losses add {float(totals.network_losses) / float(totals.heat_demand):.0%} to the heat demand."
    if any(run.unit.record.technology.is_heat_pump for run in accounts.schedule.units):
        supply_c, return_c = (case.by_step(settings, name) for name in ("supply_temperature_c", "return_temperature_c"))
        mild = "" if settings.mild_supply_c is None else f" (in mild weather, {settings.mild_supply_c:g} °C)"
        yield f"Water is sent out at up to {supply_c.max():.0f} °C{mild} and returns at up to {return_c.max():.0f} °C."
    if settings.housing:
        yield f"Capital cost includes {settings.housing:.0%} for housing."


def _plant(accounts: Accounts) -> Iterator[str]:
    case = accounts.workings.case
    if case.settings.library_note:
        yield case.settings.library_note
    earning = {unit.name: unit for unit in case.units if unit.incentive and (unit.available or unit.installed_count)}
    if named := [f"{name} {in_figures(unit.incentive)}" for name, unit in earning.items()][:_MOST_NAMED]:
        yield f"Incentives are counted, in {case.settings.currency}/MWh: {', '.join(named)}."


def _choice(accounts: Accounts) -> Iterator[str]:
    """Say what narrowed the choice of plant, so that a unit that had to be bought is not taken for a finding."""
    case = accounts.workings.case
    if not case.kind.chooses_plant:
        return
    offered = {unit.name for unit in case.units if unit.available}
    if 0 < len(offered) < len(listed := {unit.name for unit in case.units}):
        yield f"Only {len(offered)} of the library's {len(listed)} types of unit could be chosen."
    required = {each.name: each.min_count for each in (*case.units, *case.stores) if each.min_count and each.available}
    if named := [f"{count} x {name}" for name, count in required.items()][:_MOST_NAMED]:
        yield f"The plant had to have at least {', '.join(named)}."


def _lives(accounts: Accounts) -> Iterator[str]:
    lives = [float(each.fleet.years[item.row]) for each in accounts.holdings for item in each.installed]
    if lives:
        span = f"{min(lives):g}" if min(lives) == max(lives) else f"from {min(lives):g} to {max(lives):g}"
        yield f"The plant lasts {span} years, and is then renewed."


def _cover(accounts: Accounts) -> Iterator[str]:
    for cover in accounts.covers:
        spare_mw = -float(cover.shortfall.value.max())
        if spare_mw > -_ROUNDING_MW:
            yield f'The rule "{cover.rule}" is met, with {abs(spare_mw):,.2f} MW to spare.'
        else:
            yield f'The rule "{cover.rule}" is not met: the plant is {-spare_mw:,.2f} MW short.'
        if cover.has_level_heat_pump:
            yield "It counts on heat pumps for the same output however cold it is."


def _finance(run_accounts: RunAccounts) -> Iterator[str]:
    case = run_accounts.shown.workings.case
    settings, business = case.settings, run_accounts.business_case
    if settings.capital_method is CapitalMethod.ANNUITY:
        yield f"Capital is charged as an annuity at {settings.discount_rate * 100:g}%."
    else:
        yield "Capital is charged on a straight line, without interest, so the cheapest plant may not pay best."
    yield from _lives(run_accounts.shown)
    if business is None:
        return
    left = float(business.costs.renewals.present_residual_value)
    at_the_end = (
        f", and counts what is left of this plant then as worth {in_round_figures(left)} {settings.currency} today"
    )
    yield f"Each NPV is over {business.span.years} years{at_the_end if round(left) else ''}."
    for name in (name for name in GROWTH_RATES if getattr(settings, name)):
        yield f"{settings.label(name)} is {getattr(settings, name) * 100:g}% a year."
    if case.priced_years:
        yield "The cash flows follow the prices on Years."
    if not run_accounts.kind.is_plan and (case.priced_years or any(getattr(settings, name) for name in GROWTH_RATES)):
        yield "The plant and its schedule are chosen for today's prices."
    if business.owner is None:
        return
    if business.owner.grants.value.any():
        grants = f"{in_round_figures(business.owner.grants.value.sum())} {settings.currency}"
        yield f"Grants of {grants} count for the owner's NPV and IRR, but not for Profit or the choice of plant."
    if connections := round(float(np.sum(business.owner.connections.value))):
        yield f"The owner also takes {in_round_figures(connections)} {settings.currency} in connection charges."
    if POWER_DEMAND in case.series and case.series[POWER_DEMAND].values.any():
        yield "The owner pays for the Power demand and earns nothing for it, unlike a Customer power demand."


def _base_cases(run_accounts: RunAccounts) -> Iterator[str]:
    for each in run_accounts.alternatives:
        yield f"{'The base case is' if each.is_chosen else 'It is also compared with'} {base_case_in_words(each)}."
    unproven = [year.proof for year in run_accounts.base_periods if year.proof.share and not year.proof.is_optimal]
    if unproven:
        worst = max(unproven, key=lambda proof: proof.share or 0.0)
        unit = worst.unit.replace(MONEY, run_accounts.shown.workings.case.settings.currency)
        yield (
            f"The installed plant's schedule is within {worst.share:.2%} of the best, so the saving against it may be "
            f"overstated by up to {float(worst.shortfall or 0):,.0f} {unit}."
        )


def _carbon(accounts: Accounts) -> Iterator[str]:
    case, totals = accounts.workings.case, accounts.totals
    settings = case.settings
    if GRID_CARBON in case.series:
        yield "The grid's CO2 follows the Grid carbon series."
    elif followed := settings.followed("grid_carbon"):
        yield f"The grid's CO2 follows the series {followed.series}."
    elif totals.imported or totals.sold or BaseCase.OWN_HEAT_PUMPS in accounts.workings.own_supplies:
        whose = "" if settings.is_set("grid_carbon") else f", which is {USUAL_GRID_CARBON}"
        yield f"Grid power gives off {settings.grid_carbon:g} kg of CO2 a kWh{whose}."
    if settings.carbon_method is CarbonMethod.LOCAL:
        yield "The CO2 of heat, and CO2 over the years, count only fuel and manufacture."
    if settings.carbon_price:
        on = "fuel burnt" if settings.priced_carbon is PricedCarbon.FUEL_BURNT else "all that the carbon method counts"
        yield f"A carbon price of {in_figures(settings.carbon_price, 6)} {settings.currency}/t is paid on {on}."


def _limits(accounts: Accounts) -> Iterator[str]:
    workings = accounts.workings
    settings, limits = workings.case.settings, []
    if workings.carbon_cap is not None:
        share = settings.carbon_cap_share
        of_base = "" if share is None else f" (at most {share:.0%} of the base case's)"
        limits.append(f"{float(workings.carbon_cap):,.0f} t of CO2 a year{of_base}")
    if settings.renewable_share is not None:
        limits.append(f"at least {settings.renewable_share:.0%} of renewable heat")
    names = (*_OTHER_LIMITS, *_LIMITS_ON_BUILDING, *(_LIMITS_OF_A_PLAN if workings.kind.is_plan else ()))
    others = (name for name in names if getattr(settings, name) is not None)
    limits += [_limit_in_words(settings, name) for name in others]
    if limits:
        yield f"The plant is held to {', and to '.join(limits)}."


def _limit_in_words(settings: Settings, name: str) -> str:
    spec = inputs_of(Settings)[name].spec
    if followed := settings.followed(name):
        return f'the setting "{spec.label}", which follows the series {followed.series}'
    typed = in_figures(getattr(settings, name) / spec.measure.factor, 6)
    return f'the setting "{spec.label}" of {typed} {spec.unit.replace(MONEY, settings.currency)}'.rstrip()


def _nearness(run_accounts: RunAccounts) -> Iterator[str]:
    proof = run_accounts.proof
    if proof.share is None or proof.is_optimal:
        return
    whole = "all that is emitted or taken up"
    if run_accounts.shown.workings.goal.on_cost:
        whole = "all that is spent on capital and bills, before any income or carbon price"
    yield (
        f"The percentage under the title is the most that could still be gained{proof.scope}. It is a share of "
        f"{whole}{', in the whole plan' if run_accounts.kind.is_plan else ''}."
    )


def _at_their_limits(accounts: Accounts) -> Iterator[str]:
    units, workings = accounts.units, accounts.workings
    at_most = [
        item.name
        for item in units.installed
        if not item.record.is_sized and item.kept < item.most == round(float(units.count[item.row]))
    ]
    largest = [
        item.name
        for holdings in accounts.holdings
        for item in holdings.installed
        if item.record.is_sized
        and not item.kept
        and float(holdings.size[item.row]) > _NEARLY_ALL * holdings.fleet.size_limit(item)
    ]
    if largest and not (workings.case.settings.hand_plan or workings.kind.is_city):
        yield f"These are as large as they may be, so larger may do better: {', '.join(largest[:_MOST_NAMED])}."
    if at_most and workings.kind.chooses_plant and not workings.case.settings.hand_plan:
        yield f"No more of these were allowed, and more may do better: {', '.join(at_most[:_MOST_NAMED])}."


def base_case_in_words(base: Alternative) -> str:
    workings = base.periods[0].workings
    settings = workings.case.settings
    if base.kind is BaseCase.INSTALLED:
        return "the installed plant, run at its best and renewed as it is"
    own = workings.own_supplies[base.kind]
    if own.fuel:
        fuel, capital_a_mw = workings.case.fuels[own.fuel.row].name, settings.base_capital
        what = f"a boiler in each building, burning {fuel} at {settings.base_efficiency:.0%} efficiency"
    else:
        capital_a_mw = settings.base_pump_capital
        what = f"a heat pump in each building, with a COP of {settings.base_pump_cop:g}"
    costs = [f"{in_figures(capital_a_mw / _KW_A_MW, 6)} {settings.currency}/kW"] if capital_a_mw else []
    if own.fuel and settings.base_upkeep:
        costs.append(f"{in_figures(settings.base_upkeep, 6)} {settings.currency}/MWh")
    if capital_a_mw and settings.base_maintenance_share:
        costs.append(f"{settings.base_maintenance_share * 100:g}% of its capital cost a year")
    life = f", and lasts {float(own.life_years):g} years" if capital_a_mw else ""
    return f"{what}, which costs {' and '.join(costs) or 'nothing'} to own{life}"


def _scenario(accounts: Accounts) -> Iterator[str]:
    case = accounts.workings.case
    if case.scenario_in_words:
        yield f'In the scenario "{case.scenario}", {case.scenario_in_words}.'
