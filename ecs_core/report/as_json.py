"""A run as the object that `--json` prints. Its keys are public."""

from __future__ import annotations

from typing import Any

from ecs_core.accounts.run_accounts import RunAccounts
from ecs_core.report.headlines import IN_THE_JSON
from ecs_core.report.run_report import RunReport


def run_as_json(report: RunReport) -> dict[str, Any]:
    run, proof = report.run, report.run.proof
    return {
        "status": "optimal" if proof.is_optimal else "feasible",
        "objective": float(proof.objective),
        "bound": None if proof.bound is None else float(proof.bound),
        "gap": proof.share,
        "seconds": proof.solution.seconds,
        "checks_passed": not run.failed,
        "plant": plant_as_json(run),
        "annual": annual_as_json(report),
        "warnings": [warning.as_dict() for warning in report.warnings],
        **report.as_json(),
    }


def annual_as_json(report: RunReport) -> dict[str, float]:
    return {headline.key: float(report.figure(headline)) for headline in IN_THE_JSON}


def plant_as_json(run_accounts: RunAccounts) -> list[dict[str, Any]]:
    accounts, expected = run_accounts.shown, run_accounts.expected
    shares, plant = expected.heat_shares(), []
    for holdings in accounts.holdings:
        for item in holdings.installed:
            is_unit = holdings is accounts.units
            replacements = expected.of_unit(item.row, lambda years: years.replacements) if is_unit else 0
            plant.append(
                {
                    "name": item.name,
                    "count": round(float(holdings.count[item.row])),
                    "size": float(holdings.size_of_one(item)),
                    "size_unit": holdings.fleet.size_unit,
                    "replacements": round(float(replacements)),
                    "heat_share": float(shares.get(item.row, 0.0)) if is_unit else 0.0,
                    "seasonal_cop": (float(expected.seasonal_cop(item.row)) or None) if is_unit else None,
                }
            )
    return plant
