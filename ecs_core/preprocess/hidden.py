"""Plant and fuels that the user hid, and that a run cannot use. Its results show nothing of them."""

from __future__ import annotations

from dataclasses import replace

from ecs_core.case.case import Case, named
from ecs_core.case.markets import Fuel
from ecs_core.case.plant import Asset
from ecs_core.preprocess.period import Period


def hidden_and_idle(case: Case) -> list[Asset | Fuel]:
    def is_idle(asset: Asset) -> bool:
        was_installed = asset.installed_count or (asset.existing and asset.existing.count)
        is_bought_by_hand = any(named([asset], each.item) for each in case.purchases)
        return asset.is_hidden and not (asset.available or was_installed or is_bought_by_hand)

    hosts = [unit.engine for unit in case.units if not is_idle(unit)]
    assets: list[Asset] = [*case.units, *case.stores]
    idle = [each for each in assets if is_idle(each) and not any(named([each], host) for host in hosts)]
    settings = case.settings
    burnt = [*(unit.fuel for unit in case.units if unit not in idle), settings.base_fuel, settings.credited_fuel]
    # While no fuel is named for the base case, it may burn any.
    fuels = [fuel for fuel in case.fuels if fuel.is_hidden and settings.base_fuel]
    return [*idle, *(fuel for fuel in fuels if not any(named([fuel], name) for name in burnt))]


def without_hidden_and_idle(case: Period) -> Period:
    """Changes know their rows by number, so this must come after them all."""
    if not (idle := hidden_and_idle(case)):
        return case
    prices = {each.price_name for each in idle if isinstance(each, Fuel)}
    return replace(
        case,
        units=tuple(each for each in case.units if each not in idle),
        stores=tuple(each for each in case.stores if each not in idle),
        fuels=tuple(each for each in case.fuels if each not in idle),
        series={name: each for name, each in case.series.items() if prices.isdisjoint((name, each.adds_to))},
        priced_years=tuple(map(without_hidden_and_idle, case.priced_years)),
    )
