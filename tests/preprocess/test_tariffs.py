import pytest

from ecs_core.case.problems import Findings
from ecs_core.preprocess.tariffs import with_tariffs
from ecs_core.sheets.reading.study import read_study
from tests.support.studies import BOILER, bands, book, grid

HALVES = bands({"Heat, MW": [1, 1]})
SEASONS = bands({"Heat, MW": [1]}, days={"Winter": 90, "Rest": 275})
WITH_MONTHS = grid("Demand", [*SEASONS.rows, ["Months", None, "Dec-Feb", "Mar-Nov"]])


def days(*tables):
    """Each table is its kind of day, how many there are, and the hours of each band by its label."""
    rows = [["Heat, MW"]]
    for kind, count, hours in tables:
        rows += [[kind, "hours", "Year"], *([label, length, 1] for label, length in hours.items())]
        rows.append(["Days", None, count])
    return grid("Demand", rows)


WEEK = days(("week days", 261, {"07:00-19:00": 12, "19:00-07:00": 12}), ("weekend", 104, {"00:00-24:00": 24}))
NAMED = days(("all days", 365, {"Day": 16, "Night": 8}))
PRESCRIBED = days(("week days", 365, {"0500 - 0900": 5, "1000 - 0400": 19}))


def read(demand, *rows):
    """The import price is 60 where no row says otherwise. Rows give 120 unless they say, from row 3 of the sheet."""
    tariffs = [{"Tariff": "Import price", "Price": 120, **row} for row in rows]
    return read_study(book(demand, [BOILER], prices={"Import price": 60}, tariffs=tariffs))


@pytest.mark.parametrize(
    ("demand", "rows", "expected"),
    [
        (HALVES, [], [60, 60]),
        (HALVES, [{"Hours": "07:00-19:00"}], [60 + 60 * 5 / 12, 60 + 60 * 7 / 12]),
        (HALVES, [{"Hours": "11pm to 2am"}], [70, 65]),
        (HALVES, [{"Hours": "06:00-08:59, 16:30-18:00"}], [75, 67.5]),
        (HALVES, [{"Hours": "12:00-24:00"}, {"Hours": "16-19", "Price": 200}], [60, 140]),
        (HALVES, [{"Days": "Weekend"}], [60 + 60 * 2 / 7] * 2),
        (NAMED, [{"Hours": "night"}], [60, 120]),
        (PRESCRIBED, [{"Hours": "0500 - 0900"}], [120, 60]),
        (PRESCRIBED, [{"Hours": "05:00-09:00"}], [108, 60]),
        (WEEK, [{"Hours": "07:00-19:00"}], [120, 60, 90]),
        (WEEK, [{"Hours": "07:00-19:00", "Days": "Week days"}], [120, 60, 60]),
        (WEEK, [{"Days": "Fri-Sat"}], [72, 72, 90]),
        (SEASONS, [{"Season": "winter"}], [120, 60]),
        (SEASONS, [{"Months": "All year", "Hours": "0-12"}], [90, 90]),
        (WITH_MONTHS, [{"Months": "Nov-Jan"}], [60 + 60 * 62 / 90, 60 + 60 * 30 / 275]),
    ],
)
def test_the_price_of_each_band(demand, rows, expected):
    case = with_tariffs(read(demand, *rows).checked_case(), Findings())
    assert case.series["Import price"].values == pytest.approx(expected)


@pytest.mark.parametrize(
    ("demand", "rows", "cell", "words"),
    [
        (SEASONS, [{"Months": "Wintr"}], "C3", 'Did you mean "Winter"'),
        (SEASONS, [{"Months": "Nov-Feb"}], "C3", "months of each"),
        (WEEK, [{"Days": "Holidays"}], "C3", "no kind of day"),
        (NAMED, [{"Hours": "07:00-19:00"}], "C3", "Name a band"),
        (HALVES, [{"Hours": "07:00-25:00"}], "C3", "no band"),
        (HALVES, [{"Hours": "06-12"}, {"Hours": "10-14", "Price": 90}], "B4", "both give a price"),
        (HALVES, [{}], "B3", "both give a price"),
        (HALVES, [{"Tariff": "Export price", "Hours": "07-19"}], "A3", "No Export price covers"),
    ],
)
def test_mistakes(demand, rows, cell, words):
    [problem] = read(demand, *rows).errors
    assert str(problem.source) == f"Tariffs!{cell}"
    assert words in problem.message


def test_a_price_that_never_holds():
    [warning] = read(HALVES, {"Hours": "0-12"}, {"Hours": "12-24"}).warnings
    assert str(warning.source) == "Tariffs!B2"


def test_a_holiday_is_not_priced_as_a_week_day_in_silence():
    demand = days(("week days", 355, {"0-24": 24}), ("Holiday", 10, {"0-24": 24}))
    [warning] = read(demand, {"Days": "Mon-Fri"}).warnings
    assert str(warning.source) == "Tariffs!C3"
