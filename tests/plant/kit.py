"""Studies with the round figures of tests/model/kit.py: 100 days, gas at 20, and capital paid in a year."""

import ecs_core
from tests.support import studies

PUMP = {"Name": "Pump", "Technology": "Heat pump", "COP": 4}
# With this, the pump's heat costs 10 a MWh, against a boiler's 20.
POWER_AT_40 = {"Import price": 40}
AIR_PUMP = {"Name": "Pump", "Technology": "Heat pump", "Lorenz efficiency": 50, "Source cooling": 4}
AT_75_40 = {"Supply temperature": 75, "Return temperature": 40}


def day(heat_mw, others=None, hours=None):
    return studies.bands({"Heat demand, MW": heat_mw, **(others or {})}, hours, {"Year": 100})


def case(demand, units, settings=None, **others):
    return studies.case(demand, units, settings=settings, **others)


def run(demand, units, settings=None, task=ecs_core.design, **others):
    result = task(case(demand, units, settings, **others), confirm=True)
    assert result.checks_passed, result._run_accounts.failed
    return result


def heat(result, unit):
    return studies.column(result, unit, "Heat [MW]") if unit in studies.counts(result) else None


def warnings_of(result):
    return "\n".join(map(str, result.warnings))
