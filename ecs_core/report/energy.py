"""The sheet Energy: where the energy comes from and goes, by unit and through the year."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from ecs_core.accounts.accounts import Accounts
from ecs_core.accounts.year_parts import YearParts, heat_shares
from ecs_core.case.technologies import Carrier
from ecs_core.formulas import functions as fn
from ecs_core.formulas.pages import ChartKind, Page, Picture, picture
from ecs_core.formulas.tables import Table
from ecs_core.formulas.terms import ZERO, Term, add_up, gather
from ecs_core.report.energy_pictures import EnergyPictures

NAME = "Energy"
_LEAST_SHOWN_MWH = 1e-3


def energy_page(accounts: Accounts, year_parts: YearParts) -> Page:
    flows, pictures = _flows(accounts), EnergyPictures(accounts)
    by_period = picture(
        ChartKind.STACKED_COLUMNS, year_parts.heat.title, "MWh", year_parts.names, year_parts.heat_by_unit
    )
    leading = [_year(accounts), *pictures.choices]
    case = accounts.workings.case
    when = f", in year {case.year}" if case.kind.is_plan else ", in the likeliest future" if case.future else ""
    return Page(
        NAME,
        f"Where the energy comes from and goes{when}.",
        [*leading, _by_unit(accounts), flows, year_parts.heat, year_parts.energy, year_parts.money],
        [by_period, _picture_of(flows), *pictures.all],
        list(_notes(accounts)),
        len(leading),
    )


def _notes(accounts: Accounts) -> Iterator[str]:
    case = accounts.workings.case
    renewable = ", ".join(fuel.name for fuel in case.fuels if fuel.is_renewable) or "none"
    grid = (
        "its series" if case.settings.followed("grid_renewable_share") else f"{case.settings.grid_renewable_share:.0%}"
    )
    if not case.kind.is_city:
        yield (
            "The renewable share counts solar heat, waste heat, what heat pumps take from their source, the fuels "
            f"that are marked Renewable ({renewable}), and the renewable share of the grid ({grid})."
        )
    if case.timeline.wraps:
        yield "Each typical day counts as often as it occurs in a year."
    elif not np.isclose(times := case.timeline.cycles[0].occurrences, 1):
        yield f"The series is not one year long, so each month counts {times:.4g} times."


def _year(accounts: Accounts) -> Table:
    totals, steps, table = accounts.totals, accounts.workings.steps, Table("The year")
    cooling, power = (steps.annual(steps.demand[carrier]) for carrier in (Carrier.COOLING, Carrier.POWER))
    useful = table.formula(
        "Heat, cooling and power delivered", "MWh", totals.heat_served + cooling + power + totals.sold
    )
    bought = table.formula("Fuel and power bought", "MWh", totals.fuel + totals.imported)
    if accounts.workings.kind.is_city:
        # A city makes its own power, partly from sources whose fuel is not counted, so neither share would be true.
        return table
    note = "Delivered over bought. Heat pumps, the sun and waste heat can take it above 100%"
    table.formula("Overall efficiency", "%", fn.ratio(useful, bought), note)
    share = totals.renewable_share or totals.renewable_share_in(table)
    note = "Heat that is lost from stores or dumped counts against it"
    table.formula("Renewable share", "%", fn.greater(share, ZERO), note)
    return table


def _by_unit(accounts: Accounts) -> Table:
    years, runs, shares = accounts.unit_years, accounts.schedule.units, heat_shares(accounts)
    rows = [run.unit.row for run in runs]
    table = Table("Each unit", len(rows), "Its own costs are fuel, heat bought, variable maintenance and starts.")
    table.formula("Name", "", gather(accounts.units.names[row] for row in rows))

    def column(label: str, unit: str, *parts: Term) -> None:
        cells = gather(add_up(part[row] for part in parts) for row in rows)
        if np.any(cells.value):
            table.formula(label, unit, cells)

    column("Heat made", "MWh/year", years.made[Carrier.HEAT])
    table.calc("Share of the heat", "%", gather(shares.get(row, ZERO) for row in rows))
    column("Cooling made", "MWh/year", years.made[Carrier.COOLING])
    column("Power made", "MWh/year", years.made[Carrier.POWER])
    column("Power drawn", "MWh/year", years.taken[Carrier.POWER])
    column("Fuel burnt", "MWh/year", years.taken[Carrier.FUEL])
    column(
        f"Its costs, without power{' or price growth' if accounts.workings.kind.is_plan else ''}",
        "¤/year",
        years.fuel_cost,
        years.bought_heat,
        *years.maintenance_parts,
        years.start_cost,
    )
    column("CO2 of its fuel", "t/year", years.fuel_co2)
    return table


def _flows(accounts: Accounts) -> Table:
    """The year's energy balance. What comes in is positive, and the last row is the loss that closes the balance."""
    totals, years, steps = accounts.totals, accounts.unit_years, accounts.workings.steps
    runs, fuels = accounts.schedule.units, accounts.workings.case.fuels
    flows = [(fuel.name, accounts.fuel_years.mwh[row]) for row, fuel in enumerate(fuels)]
    flows.append(("Power bought", totals.imported))
    for run in runs:
        technology, row = run.unit.record.technology, run.unit.row
        if technology.takes is None:
            flows.append((run.unit.name, years.made[technology.makes][row]))
        # A chiller's source is the heat that it takes out by cooling, which has its own row.
        if not technology.recovers_heat:
            flows.append((f"Source of {run.unit.name}", steps.annual(run.from_source)))
    flows += [
        ("Heat taken out by cooling", fn.total(years.made[Carrier.COOLING])),
        ("Heat served", -totals.heat_served),
        ("Network losses", -totals.network_losses),
        ("Heat dumped", -totals.dumped),
        ("Power demand", -steps.annual(steps.demand[Carrier.POWER])),
        ("Power sold", -totals.sold),
    ]
    flows = [(label, mwh) for label, mwh in flows if abs(float(mwh)) > _LEAST_SHOWN_MWH]
    table = Table("Energy in and out", len(flows) + 1, "What comes in is positive, and what goes out is negative.")
    table.label("Flow", [*(label for label, _ in flows), "Lost or rejected in plant and stores"])
    amounts = [mwh for _, mwh in flows]
    table.formula("A year", "MWh/year", gather([*amounts, -add_up(amounts)]))
    return table


def _picture_of(flows: Table) -> Picture:
    labels, amounts = flows.figures
    return picture(ChartKind.BARS, flows.title, "MWh/year", labels, {"A year": amounts})
