"""What each way of heating costs a household, before any energy."""

from __future__ import annotations

from ecs_core.case.case import Case, named
from ecs_core.case.homes import home_balance
from ecs_core.case.plant import Asset
from ecs_core.case.technologies import Carrier
from ecs_core.formulas.terms import ONE, ZERO, Term
from ecs_core.workings.finance import annuity_factor, charge_factor, years_of_life
from ecs_core.workings.inputs import RecordTable, SettingsTable


def network_cost_a_home(case: Case, settings: SettingsTable) -> Term:
    """The heat network's levelised cost for one household, by Sansom's equations 2 to 5.

    The factor for construction is a future value, and the others are present values.
    """
    if not (case.settings.infrastructure or case.settings.connection):
        return ZERO
    rate, uptake = settings.cell("network_rate"), settings.cell("uptake")
    building, growing = settings.cell("construction_years"), settings.cell("development_years")
    term = settings.formula(
        "Annuity factor of the finance term", "factor", annuity_factor(rate, settings.cell("network_term"))
    )
    growth = settings.formula("Annuity factor of load development", "factor", annuity_factor(rate, growing))
    interest = settings.formula("Factor of interest in construction", "factor", ((ONE + rate) ** building - 1) / rate)
    # The sum over the years t of (1 - t / T) / (1 + i)^t.
    shortfall = settings.formula(
        "Shortfall of income meanwhile", "factor", (ONE - growth * (ONE + rate) / growing) / rate
    )
    mains = settings.cell("infrastructure") * interest / (uptake * building * (term - shortfall))
    branch = (settings.cell("connection") + settings.cell("compensation")) * growth * uptake / (term * growing)
    parts = [
        settings.formula(f"Levelised cost of the {what}", "¤/year", cost)
        for what, cost in (("mains", mains), ("connection", branch))
    ]
    return settings.formula("Heat network cost a household", "¤/year", parts[0] + parts[1])


class Homes(RecordTable):
    """A row for each kind of heating. Its costs are for one household and one year."""

    def __init__(self, case: Case, settings: SettingsTable, network_a_home: Term) -> None:
        super().__init__("Heating", case.heating, [kind.name for kind in case.heating])
        self._case = case
        self.balances = [home_balance(kind.name) for kind in case.heating]
        self.charge = self.cables = self.network = self.peak_charge = ZERO
        if not case.heating:
            return
        self.show(["share", "capital", "life_years", "maintenance", "reinforcement"])
        self.homes = settings.cell("homes")
        years = years_of_life(self, settings)
        self.charge = self.calc(
            "Capital charge", "¤/year", self.number("capital") * charge_factor(case.settings, settings, years)
        )
        if self.number("reinforcement") or case.settings.reinforcement:
            factor = ONE / annuity_factor(settings.cell("power_network_rate"), settings.cell("power_network_years"))
            factor = settings.formula("Power network charge a year", "%", factor)
            self.cables = self.calc("Local power network charge", "¤/year", self.number("reinforcement") * factor)
            self.peak_charge = settings.number("reinforcement") * factor
        draws = {self.row_of(unit) for unit in case.units if unit.technology.takes is Carrier.HEAT}
        is_networked = self.as_used(
            "On the heat network", "", [row in draws for row in range(len(case.heating))], "name"
        )
        self.network = self.calc("Heat network charge", "¤/year", is_networked * network_a_home)

    def row_of(self, asset: Asset) -> int | None:
        kind = named(self._case.heating, asset.serves)
        return None if kind is None else self._case.heating.index(kind)

    def balance_of(self, asset: Asset, carrier: Carrier) -> str:
        """The balance that a unit's output, or a store's flows, enter."""
        row = self.row_of(asset)
        return carrier if row is None else self.balances[row]
