"""What a study keeps of one run. It is small, and can be sent between computers."""

from __future__ import annotations

from dataclasses import dataclass

from ecs_core.accounts.accounts import Accounts
from ecs_core.accounts.bought import Bought, plant_in_words, plant_of
from ecs_core.accounts.run_accounts import RunAccounts
from ecs_core.case.plant import Asset, Unit
from ecs_core.formulas.terms import Term

COST, CARBON, AREA, NPV = "Total cost", "CO2", "Floor area", "NPV"
STILL_TO_PAY = "Total cost less what is already paid for"
# These two cannot be added up over zones.
HEAT_COST, IRR = "Cost of heat", "IRR against the base case"
# A size that the solver leaves a hair below the size that matters still counts.
_NEARLY_ALL = 1 - 1e-6


@dataclass(frozen=True)
class KeyFigures:
    # Each label has a unit and a value. The first is the cost by which runs are ranked.
    figures: dict[str, tuple[str, float]]
    fuels_mwh: dict[str, float]
    plant: tuple[Bought, ...]
    # Two designs differ if these counts do. Spare boilers are left out, and a sized type counts as 0 or 1.
    character: dict[str, int]
    gap: float | None
    verdict: str
    checks_passed: bool
    imported_mwh: float = 0.0

    def __getitem__(self, label: str) -> float:
        return self.figures[label][1]

    @property
    def cost(self) -> float:
        return next(iter(self.figures.values()))[1]

    @property
    def plant_in_words(self) -> str:
        return plant_in_words(self.plant)


def key_figures_of(run_accounts: RunAccounts) -> KeyFigures:
    """The plant and the fuels of a plan are those of its last year."""
    accounts = run_accounts.shown
    fuels = {
        fuel.name: float(run_accounts.expectation.of(year.fuel_years.mwh[row] for year in run_accounts.years))
        for row, fuel in enumerate(accounts.workings.case.fuels)
    }
    figures = {label: (unit, float(figure)) for label, (unit, figure) in _figures(run_accounts).items()}
    proof = run_accounts.proof
    return KeyFigures(
        figures,
        fuels,
        plant_of(accounts),
        _character(accounts),
        proof.share,
        proof.verdict,
        not run_accounts.failed,
        float(run_accounts.headlines.imported),
    )


def _figures(run_accounts: RunAccounts) -> dict[str, tuple[str, Term]]:
    if plan := run_accounts.plan:
        return {
            "Net present cost": ("¤", -plan.npv),
            NPV: ("¤", plan.npv),
            "Present cost to the whole area": ("¤", plan.whole_cost),
            "CO2 of the whole area": ("t", plan.whole_co2),
            "Investment": ("¤", plan.investment),
            # A cap holds in each year, so these are of the worst one.
            CARBON: ("t/year", plan.worst_co2),
            AREA: ("m2", plan.most_area),
        }
    totals = run_accounts.headlines
    return {
        COST: ("¤/year", totals.total_cost),
        "Capital cost": ("¤", totals.investment),
        CARBON: ("t/year", totals.co2),
        AREA: ("m2", totals.area),
        "Heat served": ("MWh/year", totals.heat_served),
        "Power made": ("MWh/year", totals.power),
        **_of_homes(run_accounts),
        **_of_business_case(run_accounts),
        **_rates(run_accounts),
        **({STILL_TO_PAY: ("¤/year", totals.total_cost - totals.sunk)} if totals.sunk.value else {}),
    }


def _rates(run_accounts: RunAccounts) -> dict[str, tuple[str, Term]]:
    """The cost of heat, which a city does not have, and the IRR, if it has a meaning."""
    rates: dict[str, tuple[str, Term]] = {}
    if not run_accounts.system:
        rates[HEAT_COST] = ("¤/MWh", run_accounts.headlines.heat_cost)
    if (business := run_accounts.business_case) and not isinstance(business.irr.value, str):
        rates[IRR] = ("%", business.irr)
    return rates


def _of_business_case(run_accounts: RunAccounts) -> dict[str, tuple[str, Term]]:
    if (business := run_accounts.business_case) is None:
        return {}
    against_base = {"NPV against the base case": ("¤", business.npv)} if business.chosen else {}
    return {**against_base, **({"NPV for the owner": ("¤", business.owner.npv)} if business.owner else {})}


def _of_homes(run_accounts: RunAccounts) -> dict[str, tuple[str, Term]]:
    if run_accounts.system is None:
        return {}
    bills, kinds = run_accounts.system.bills, list(enumerate(run_accounts.shown.workings.case.heating))
    shares = {f"{kind.name}: share": ("%", bills.share[row]) for row, kind in kinds}
    return shares | {f"{kind.name}: a household": ("¤/year", bills.cost[row]) for row, kind in kinds}


def _character(accounts: Accounts) -> dict[str, int]:
    workings, plant = accounts.workings, {bought.name: bought for bought in plant_of(accounts)}
    records: list[Asset] = [item.record for each in accounts.holdings for item in each.fleet.items if item.most]
    main = [record for record in records if not (isinstance(record, Unit) and record.technology.is_spare)] or records

    def count(record: Asset) -> int:
        if (bought := plant.get(record.name)) is None:
            return 0
        return int(bought.capacity >= workings.size_that_matters * _NEARLY_ALL) if record.is_sized else bought.count

    return {record.name: count(record) for record in main}
