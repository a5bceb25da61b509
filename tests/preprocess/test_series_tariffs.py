"""Time-of-use tariffs on dates and on typical days. The price is 60 where no row says 120."""

import pytest

from ecs_core.case.problems import Findings
from ecs_core.preprocess.tariffs import with_tariffs
from tests.support.studies import BOILER, case, dated, grid


def prices(demand, **row):
    tariffs = [{"Tariff": "Import price", "Price": 120, **row}]
    found, findings = case(demand, [BOILER], prices={"Import price": 60}, tariffs=tariffs)._case, Findings()
    return with_tariffs(found, findings).series["Import price"].values.tolist()


# Friday 31 January and Saturday 1 February, in steps of six hours.
TWO_DAYS = dated({"Heat [MW]": [1] * 8}, step_minutes=360, start="2025-01-31")
TYPICAL = grid(
    "Series",
    [
        ["Day", "Days a year", "Months", "Days of week", "Time", "Heat [MW]"],
        *(["Cold", 62, "Dec-Jan", None, "00:00", 1], [None, None, None, None, "12:00", 1]),
        *(["Mild", 303, "Feb-Nov", None, "00:00", 1], [None, None, None, None, "12:00", 1]),
    ],
)


@pytest.mark.parametrize(
    ("demand", "row", "expected"),
    [
        (TWO_DAYS, {"Hours": "16:00-19:00"}, [60, 60, 80, 70] * 2),
        (TWO_DAYS, {"Hours": "21:00-06:00"}, [120, 60, 60, 90] * 2),
        (TWO_DAYS, {"Days": "Week days", "Hours": "06:00-18:00"}, [60, 120, 120, 60, 60, 60, 60, 60]),
        (TWO_DAYS, {"Months": "Feb-Mar"}, [60] * 4 + [120] * 4),
        (TYPICAL, {"Hours": "16:00-19:00"}, [60, 75, 60, 75]),
        (TYPICAL, {"Months": "Cold"}, [120, 120, 60, 60]),
        (TYPICAL, {"Months": "Jan"}, [90, 90, 60, 60]),
        (TYPICAL, {"Days": "Weekend"}, [60 + 60 * 2 / 7] * 4),
    ],
)
def test_the_price_of_each_step(demand, row, expected):
    assert prices(demand, **row) == pytest.approx(expected)
