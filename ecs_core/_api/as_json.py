"""Answers as the objects that `--json` prints. Their keys are public."""

from __future__ import annotations

from typing import Any

from ecs_core._api.answers import RunAnswer, StudyAnswer
from ecs_core._api.frames import records_of
from ecs_core.accounts.run_accounts import RunAccounts
from ecs_core.case.settings import CarbonMethod


def run_as_json(answer: RunAnswer) -> dict[str, Any]:
    run_accounts, proof = answer.run_accounts, answer.run_accounts.proof
    return {
        "status": "optimal" if proof.is_optimal else "feasible",
        "objective": float(proof.objective),
        "bound": None if proof.bound is None else float(proof.bound),
        "gap": proof.share,
        "seconds": proof.solution.seconds,
        "checks_passed": not run_accounts.failed,
        "plant": plant_as_json(run_accounts),
        "annual": annual_as_json(run_accounts),
        "warnings": [warning.as_dict() for warning in run_accounts.warnings],
        **run_accounts.extras,
        **({"short_cut": answer.short_cut.as_dict()} if answer.short_cut else {}),
    }


def study_as_json(answer: StudyAnswer) -> dict[str, Any]:
    problems = [problem.as_dict() for problem in answer.problems]
    return {"status": answer.status, "problems": problems, "tables": records_of(answer.page, answer.currency)}


def annual_as_json(run_accounts: RunAccounts) -> dict[str, float]:
    totals = run_accounts.headlines
    figures = {
        "total_cost": totals.total_cost,
        "capital_cost": totals.capital_charge,
        "operating_cost": totals.operating_cost,
        "fuel_mwh": totals.fuel,
        "heat_mwh": totals.heat,
        "power_mwh": totals.power,
        "net_export_mwh": totals.sold - totals.imported,
        "co2_t": totals.co2,
        "local_co2_t": totals.co2_by(CarbonMethod.LOCAL),
        "investment": totals.first_investment,
        "unserved_mwh": totals.unserved,
        "heat_co2_g_a_kwh": run_accounts.heat_co2_g_a_kwh,
    }
    return {key: float(figure) for key, figure in figures.items()}


def plant_as_json(run_accounts: RunAccounts) -> list[dict[str, Any]]:
    accounts, headlines = run_accounts.shown, run_accounts.headlines
    shares, plant = headlines.heat_shares(), []
    for holdings in accounts.holdings:
        for item in holdings.installed:
            is_unit = holdings is accounts.units
            replacements = headlines.of_unit(item.row, lambda years: years.replacements) if is_unit else 0
            plant.append(
                {
                    "name": item.name,
                    "count": round(float(holdings.count[item.row])),
                    "size": float(holdings.size_of_one(item)),
                    "size_unit": holdings.fleet.size_unit,
                    "replacements": round(float(replacements)),
                    "heat_share": float(shares.get(item.row, 0.0)) if is_unit else 0.0,
                    "seasonal_cop": (float(headlines.seasonal_cop(item.row)) or None) if is_unit else None,
                }
            )
    return plant
