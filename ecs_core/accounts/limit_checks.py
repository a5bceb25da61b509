"""The rules on the plant and on its whole year, tested again."""

from __future__ import annotations

from collections.abc import Iterator

from ecs_core.accounts.checks import Check
from ecs_core.accounts.plant import Holdings
from ecs_core.accounts.running import FuelYears, UnitYears
from ecs_core.accounts.totals import Totals
from ecs_core.case.plant import Asset, Unit
from ecs_core.case.technologies import Carrier
from ecs_core.formulas import functions as fn
from ecs_core.formulas.terms import ZERO, Term, add_up
from ecs_core.workings.ledger import Account
from ecs_core.workings.workings import Workings


def purchase_checks(holdings: Holdings[Asset]) -> Iterator[Check]:
    fleet, count, title = holdings.fleet, holdings.count, holdings.title
    if not fleet.items:
        return
    yield Check(f"{title}: whole numbers", fn.absolute(count - fn.nearest_whole(count)))
    yield Check(f"{title}: no fewer than are kept", fleet.kept - count)
    if fleet.least is not fleet.kept:
        yield Check(f"{title}: at least as many as must be there", fleet.least - count)
    yield Check(f"{title}: no more than are allowed", count - fleet.most)
    for item in holdings.installed:
        if item.record.is_sized:
            size, row = holdings.size[item.row], item.row
            if item.kept:
                yield Check(f"{item.name}: the size installed", fn.absolute(size - fleet.kept_size[row]), size)
                continue
            too_large = size - greatest if (greatest := fleet.greatest_size.given(row)) else ZERO
            yield Check(
                f"{item.name}: size within its limits", fn.greater(fleet.least_size[row] - size, too_large), size
            )


def running_checks(workings: Workings, holdings: Holdings[Unit], years: UnitYears) -> Iterator[Check]:
    for engine in workings.units.items:
        if fitted := [each for each in workings.modes.modules_of(engine) if each in holdings.installed]:
            modules = add_up(holdings.count[each.row] for each in fitted)
            yield Check(f"{engine.name}: no more modules than engines", modules - holdings.count[engine.row])
    for item in holdings.installed:
        if item.record.technology.is_module:
            continue
        count, hours = holdings.count[item.row], years.hours[item.row]
        if least := workings.units.number("least_hours").given(item.row):
            yield Check(f"{item.name}: least running hours", least * count - hours, least)
        if (available := workings.available_hours(item)) is not None:
            yield Check(f"{item.name}: availability", hours - available * count, available)


def yearly_checks(workings: Workings, totals: Totals, fuels: FuelYears) -> Iterator[Check]:
    yield from _capped("Carbon cap", totals.co2, workings.carbon_cap)
    yield from _capped("NOx cap", totals.accounts[Account.NOX], workings.cap("nox_cap_t"))
    yield from _capped("Particulates cap", totals.accounts[Account.PARTICULATES], workings.cap("particulates_cap_t"))
    if (least := workings.cap("renewable_share")) is not None:
        yield Check("Least renewable share", least - totals.renewable_share)
    for row, fuel in enumerate(workings.case.fuels):
        if fuel.cap_mwh is not None:
            yield from _capped(f"{fuel.name}: most use", fuels.mwh[row], workings.fuels.column("cap_mwh")[row])
        if fuel.cap_share is not None:
            allowed = workings.fuels.column("cap_share")[row] * totals.fuel
            yield Check(f"{fuel.name}: greatest share", fuels.mwh[row] - allowed, totals.fuel)


def intensity_checks(workings: Workings, totals: Totals, years: UnitYears) -> Iterator[Check]:
    if (limit := workings.cap("carbon_intensity")) is not None:
        makers = [item for item in workings.units.items if item.record.technology.product is Carrier.POWER]
        co2 = add_up(years.fuel_co2[item.row] for item in makers) + totals.accounts[Account.IMPORT_CO2]
        yield from _capped("Carbon limit on power", co2, limit * (totals.power + totals.imported))


def plant_limit_checks(workings: Workings, holdings: Holdings[Unit], totals: Totals) -> Iterator[Check]:
    """The limits on what may be built."""
    installed = holdings.installed
    rating = add_up(holdings.amount(item) * workings.power_rating(item) for item in installed)
    yield from _capped("CHP capacity cap", rating, workings.cap("chp_cap_mw"))
    for row, limit in enumerate(workings.case.limits):
        count = add_up(holdings.count[item.row] for item in installed if item.record.technology == limit.technology)
        yield from _capped(f"Most units of the kind {limit.technology}", count, workings.limits.column("most")[row])
    yield from _capped("Capital cap", totals.accounts[Account.OUTLAY], workings.cap("capital_cap"))
    yield from _capped("Floor area cap", totals.area, workings.cap("area_cap_m2"))


def _capped(rule: str, amount: Term, cap: Term | None) -> Iterator[Check]:
    if cap is not None:
        yield Check(rule, amount - cap, cap)
