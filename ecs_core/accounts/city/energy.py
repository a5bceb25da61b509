"""The year's production and consumption of power and of network heat, which must agree."""

from __future__ import annotations

from ecs_core.accounts.accounts import Accounts
from ecs_core.accounts.checks import Check
from ecs_core.case.technologies import Carrier
from ecs_core.formulas import functions as fn
from ecs_core.formulas.tables import Table
from ecs_core.formulas.terms import ONE, ZERO, Term, add_up, gather


def energy_account(accounts: Accounts, carrier: Carrier, title: str) -> tuple[Table, Check]:
    schedule, years, totals, steps = accounts.schedule, accounts.unit_years, accounts.totals, accounts.workings.steps
    with_losses = steps.with_power_losses if carrier is Carrier.POWER else steps.with_losses
    made: dict[str, Term] = {}
    used: dict[str, Term] = {}
    delivered = [steps.annual(steps.demand[carrier]) / with_losses]
    used["Demand other than for heating"] = delivered[0]
    for run in schedule.units:
        unit, row = run.unit.record, run.unit.row
        if carrier in run.makes and not unit.serves:
            made[run.unit.name] = years.made[carrier][row]
        if carrier in run.takes:
            used[run.unit.name] = years.taken[carrier][row] / (with_losses if unit.serves else ONE)
            if unit.serves:
                delivered.append(used[run.unit.name])
    for each in (each for each in schedule.stores if each.balance == carrier):
        store = each.storage.store
        made[store.name] = accounts.store_years.discharged[store.row]
        used[store.name] = accounts.store_years.charged[store.row]
    if carrier is Carrier.POWER:
        made["Trade with the grid"], used["Trade with the grid"] = totals.imported, totals.sold
    else:
        used["Dumped"] = totals.dumped
    used["Network losses"] = add_up(delivered) * (with_losses - 1) if with_losses is not ONE else ZERO
    names = [name for name in made | used if made.get(name) or used.get(name)]
    table = Table(title, len(names), "Each use is without the network's losses, which have their own row.")
    table.label("Name", names)
    sums = [
        fn.total(table.calc(label, "MWh/year", gather(side.get(name, ZERO) for name in names)))
        for label, side in (("Produced", made), ("Consumed", used))
    ]
    return table, Check(f"{title}: production equals consumption", fn.absolute(sums[0] - sums[1]), sums[0])
