"""What a study keeps of one run. It is small, and can be sent between computers."""

from __future__ import annotations

from dataclasses import dataclass

from ecs_core.accounts.accounts import Accounts
from ecs_core.accounts.bought import Bought, plant_in_words, plant_of
from ecs_core.case.plant import Asset, Unit
from ecs_core.report.run_report import RunReport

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


def key_figures_of(report: RunReport) -> KeyFigures:
    """The plant and the fuels of a plan are those of its last year."""
    run_accounts, accounts = report.run, report.run.shown
    fuels = {
        fuel.name: float(run_accounts.expectation.of(year.fuel_years.mwh[row] for year in run_accounts.periods))
        for row, fuel in enumerate(accounts.workings.case.fuels)
    }
    figures = {label: (unit, float(figure)) for label, unit, figure in report.study_lines()}
    proof = run_accounts.proof
    return KeyFigures(
        figures,
        fuels,
        plant_of(accounts),
        _character(accounts),
        proof.share,
        proof.verdict,
        not run_accounts.failed,
        float(run_accounts.expected.imported),
    )


def _character(accounts: Accounts) -> dict[str, int]:
    workings, plant = accounts.workings, {bought.name: bought for bought in plant_of(accounts)}
    records: list[Asset] = [item.record for each in accounts.holdings for item in each.fleet.items if item.most]
    main = [record for record in records if not (isinstance(record, Unit) and record.technology.is_spare)] or records

    def count(record: Asset) -> int:
        if (bought := plant.get(record.name)) is None:
            return 0
        return int(bought.capacity >= workings.size_that_matters * _NEARLY_ALL) if record.is_sized else bought.count

    return {record.name: count(record) for record in main}
