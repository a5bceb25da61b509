import pytest

from ecs_core.case.calendar import EVERY_DAY, WEEK_DAYS, WEEKEND
from ecs_core.sheets.reading.study import read_study
from tests.support.studies import BOILER, bands, book, grid

WEEK = [
    ["Thermal, MW"],
    ["week days", "hours", "Winter", "Summer"],
    ["0500 - 0900", 5, 4, 2],
    ["10:00-21:59", 12, 3, 1],
    ["2200 - 0400", 7, 2, 0],
    ["Peak", None, 6, 3],
    ["Days", None, 130, 131],
]
# As prescribed, with no header over the hours.
WEEKENDS = [
    ["weekend", None, "Winter", "Summer"],
    ["0800 - 1900", 12, 2, 1],
    ["2000 - 0700", 12, 1, 0],
    ["Days", None, 52, 52],
]


def read(rows, **typed):
    """Each keyword is a cell, and what is typed over it."""
    rows = [[*row, *[None] * (6 - len(row))] for row in rows]
    for cell, value in typed.items():
        rows[int(cell[1:]) - 1][ord(cell[0]) - ord("A")] = value
    return read_study(book(grid("Demand", rows), [BOILER], prices={"Import price": 100}))


def mwh(study, series="Heat demand"):
    case = study.checked_case()
    return case.series[series].values @ case.timeline.hours_a_year


def cells(problems):
    return [each.source.cell for each in problems]


@pytest.mark.parametrize("gap", [[], [[], []]])
def test_week_days_and_weekends_have_their_own_bands(gap):
    study = read([*WEEK, *gap, *WEEKENDS])
    assert mwh(study) == 130 * 70 + 131 * 22 + 52 * 36 + 52 * 12
    assert study.case.peak_heat_mw == 6
    assert study.case.timeline.clock_h.tolist() == [5, 10, 22, 5, 10, 22, 8, 20, 8, 20]
    assert [cycle.days_of_week for cycle in study.case.timeline.cycles] == [WEEK_DAYS] * 2 + [WEEKEND] * 2
    assert not study.warnings


@pytest.mark.parametrize(("count", "seasons"), [(1, 1), (5, 5), (24, 1), (48, 5)])
def test_any_number_of_bands_and_seasons(count, seasons):
    demand = bands({"Heat, kW": [500] * count}, days={f"Season {n}": 365 / seasons for n in range(seasons)})
    study = read_study(book(demand, [BOILER]))
    assert mwh(study) == pytest.approx(4380)
    assert len(study.case.timeline) == count * seasons


def test_an_empty_weekend_table_leaves_week_days_to_stand_for_the_week():
    study = read([*WEEK, WEEKENDS[0], *(row[:2] for row in WEEKENDS[1:])], C7=182, D7=183)
    assert mwh(study) == 182 * 70 + 183 * 22
    assert study.case.timeline.cycles[0].days_of_week == EVERY_DAY


def test_a_short_year_of_week_days_is_warned_of():
    study = read(WEEK)
    assert cells(study.warnings) == ["D7"]
    assert study.case.timeline.cycles[0].days_of_week == WEEK_DAYS


def test_a_band_may_be_called_peak():
    assert (
        mwh(read([["Heat, MW"], ["Band", "hours", "Year"], ["Peak", 4, 6], ["Rest", 20, 0], ["Days", None, 365]]))
        == 8760
    )


def test_energy_a_band_is_turned_into_power():
    study = read([*WEEK, *WEEKENDS], A1="Thermal, MWh a band", C3=40, D3=20, C6=None, D6=None)
    assert mwh(study) == pytest.approx(130 * 45 + 131 * 21 + 52 * 3 + 52 * 1)


def test_months_need_only_be_given_once():
    case = read([*WEEK, ["Months", None, "Oct-Mar", "Apr-Sep"], *WEEKENDS]).checked_case()
    assert case.timeline.cycles[2].months == {10, 11, 12, 1, 2, 3}


@pytest.mark.parametrize(
    ("typed", "refused", "warned"),
    [
        ({"D11": 54}, ["D11"], []),
        ({"C6": 3}, [], ["C6"]),
        ({"B9": 13}, ["B9:B10"], []),
        ({"B3": 4, "B4": 13}, ["B3", "B4"], []),
        ({"A1": "Thermal"}, ["A1"], []),
        ({"D2": "winter"}, ["D2"], []),
        ({"A6": "Days"}, ["A7"], []),
        ({"C9": None, "C10": None}, ["C11"], []),
        ({"F4": 5}, [], ["F4"]),
    ],
)
def test_mistakes(typed, refused, warned):
    study = read([*WEEK, *WEEKENDS], **typed)
    assert (cells(study.errors), cells(study.warnings)) == (refused, warned)


def test_power_is_matched_by_the_name_of_the_season():
    power = [["Electrical, kW"], ["Mon-Fri", "hours", "Summer", "Winter"], *([*row[:2], 0, 1000] for row in WEEK[2:5])]
    assert mwh(read([*WEEK, *power]), "Power demand") == 130 * 24
    assert cells(read([*WEEK, *power, *WEEK[:1], *WEEKENDS]).errors) == ["A9"]
