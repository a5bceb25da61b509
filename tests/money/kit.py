"""Studies with 1 MW of heat all year and gas at 40 a MWh. A boiler of 80% then burns 438,000 a year."""

import pytest

import ecs_core
from tests.support import studies

GAS = {**studies.GAS, "Price": 40}
BOILER = {**studies.BOILER, "Heat efficiency": 80, "Rating": 2000, "At most": 1, "Capital cost": 0}
# Its heat costs 292,000 a year at 100 a MWh of power.
PUMP = {"Name": "Pump", "Technology": "Heat pump", "COP": 3, "Rating": 1000, "At most": 1}
# It earns 438,000 a year more than its gas costs, at 150 a MWh of power.
ENGINE = {"Name": "Engine", "Technology": "Gas engine", "Fuel": "Gas", "Rating": 1000, "At most": 1}
ENGINE |= {"Heat efficiency": 40, "Power efficiency": 40, "Capital cost": 1000}
BUY, SELL = {"Import price": 100}, {"Export price": 150}
AT_50 = [{"Name": "All", "Share of heat": 100, "Heat price": 50}]
# With heat at 50 it has a margin of 87,600 a year.
DEAR_BOILER = {**BOILER, "Heat efficiency": 100, "Rating": 1000, "Capital cost": 1200, "Life": 20}


def study(units, settings=None, *, tables=None, fuels=(GAS,), **sheets):
    demand = studies.bands({"Heat demand, MW": [1, 1], **(tables or {})})
    settings = {"Capital charge": "Annuity", "Equipment life": 10, **(settings or {})}
    return studies.case(demand, units, settings=settings, fuels=fuels, **sheets)


def run(units, settings=None, *, task="design", **more):
    result = getattr(ecs_core, task)(study(units, settings, **more), confirm=True)
    assert result.checks_passed, result._run_accounts.failed
    return result


def npv(result, question="business_case"):
    return result.to_dict()[question]["npv"]


def annuity(rate, years):
    return (1 - (1 + rate) ** -years) / rate


def about(amount):
    return pytest.approx(amount, abs=1)


def warns(result, words):
    return any(words in warning for warning in result.warnings)


def column(result, header, table="Cash flow"):
    return result.tables[table][header].tolist()


def paid_in(result, header, table="Cash flow"):
    """The years in which a column is not 0."""
    return {year: round(amount) for year, amount in enumerate(column(result, header, table)) if round(amount)}
