"""The sensitivities of the ETI report's Table 31. It leaves most of their sizes open, so those are ours."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from ecs_core.case.case import Case
from ecs_core.case.changes import Change, Operation, Variation
from ecs_core.case.markets import Price
from ecs_core.case.series import GRID_CARBON, HEAT_DEMAND, POWER_DEMAND
from ecs_core.report import headlines
from ecs_core.report.key_figures import KeyFigures
from ecs_core.studies.runs import BY_THE_STUDY

# Demands move up and down by the first share. Prices, capital costs and the grid's carbon move by the second.
_DEMAND_SWING, _USUAL_SWING = 0.1, 0.2
_CARBON_CUTS = (0.2, 0.3)
_FUEL_CUT = 0.2
# A target is a table, its rows or None for all of them, and the name of an input.
Target = tuple[str, tuple[int, ...] | None, str]


def usual_variations(case: Case, base: KeyFigures) -> Iterator[Variation]:
    demands: list[Target] = [("series", None, name) for name in (HEAT_DEMAND, POWER_DEMAND) if name in case.series]
    yield _scaled("Demand", demands, _DEMAND_SWING)
    if case.fuels:
        yield _scaled("Fuel prices", [("fuels", None, "price")], _USUAL_SWING)
    for price in (Price.IMPORT, Price.EXPORT):
        if price in case.series:
            yield _scaled(price.value, [("series", None, price.value)], _USUAL_SWING)
        elif rows := tuple(
            row for row, tariff in enumerate(case.tariffs) if tariff.applies_to is price and not tariff.is_added
        ):
            yield _scaled(price.value, [("tariffs", rows, "price")], _USUAL_SWING)
    capital = [(table, None, name) for table in ("units", "stores") for name in ("capital_each", "capital_per_size")]
    yield _scaled("Capital cost of plant", capital, _USUAL_SWING)
    if case.settings.network_capital:
        yield _scaled("Capital cost of the network", [("settings", None, "network_capital")], _USUAL_SWING)
    grid = ("series", None, GRID_CARBON) if GRID_CARBON in case.series else ("settings", None, "grid_carbon")
    yield _scaled("Grid carbon", [grid], _USUAL_SWING)
    if base[headlines.CO2.label] > 0:
        low, high = (
            (_set(("settings", None, "carbon_cap_t"), base[headlines.CO2.label] * (1 - cut)),) for cut in _CARBON_CUTS
        )
        yield Variation("Carbon cut", low, high, (f"{_CARBON_CUTS[0]:.0%} less", f"{_CARBON_CUTS[1]:.0%} less"))
    if any(burnt := [base.fuels_mwh[fuel.name] for fuel in case.fuels]):
        row = burnt.index(max(burnt))
        cap = _set(("fuels", (row,), "cap_mwh"), max(burnt) * (1 - _FUEL_CUT))
        yield Variation(f"Use of {case.fuels[row].name}", (cap,), (), (f"{_FUEL_CUT:.0%} less", ""))


def _scaled(name: str, targets: Sequence[Target], share: float) -> Variation:
    low, high = (
        tuple(Change(*target, Operation.MULTIPLY, 1 + sign * share, BY_THE_STUDY) for target in targets)
        for sign in (-1, 1)
    )
    return Variation(name, low, high, (f"{share:.0%} less", f"{share:.0%} more"))


def _set(target: Target, value: float) -> Change:
    return Change(*target, Operation.SET, value, BY_THE_STUDY)
