"""Gaps, repeats, clock changes, years, and series that are lined up with one another."""

import pytest

from ecs_core._api.checking import check_report, understood
from tests.sheets.reading.series_support import hours, labels, lines, read, said, values, write
from tests.support.studies import dated

PRICE = "Time,Import price [GBP/MWh]"


@pytest.fixture
def file(tmp_path):
    return lambda rows, name="s.csv": write(tmp_path / name, rows)


def on(day, *clock):
    return [f"{day} {hour:02}:00" for hour in clock]


def test_a_gap_of_three_hours_is_filled_and_listed(file):
    study = read(file(lines(on("2025-01-06", 0, 1, 2, 3, 5, 6), [1, 1, "-", "", 5, 5])))
    assert values(study) == [1, 1, 2, 3, 4, 5, 5]
    (series,) = check_report(study)["series"]
    assert (series["total_mwh"], series["peak"], series["least"], series["step_minutes"]) == (21, 5, 1, 60)
    assert (series["first"], series["last"], series["source"]) == (*on("2025-01-06", 0, 6), "s.csv!B2:B7")
    for text in (series["repairs"][0], said(study.warnings), said(understood(study))):
        assert "3 h from 2025-01-06 02:00" in text


@pytest.mark.parametrize(
    ("clock", "heat", "words"),
    [
        ((0, 1, 2, 7, 8), [1] * 5, "B5: Heat demand: Values are missing for 4 h from 2025-01-06 03:00"),
        (range(6), [1, 1, "", "", "", ""], "4 h from 2025-01-06 02:00"),
        ((0, 1, 1, 2), [1, 2, 3, 4], "B4: Heat demand: There are different values for the same time: 2025-01-06 01:00"),
    ],
)
def test_what_cannot_be_mended(file, clock, heat, words):
    assert words in said(read(file(lines(on("2025-01-06", *clock), heat))).errors)


def test_a_repeated_row_counts_once(file):
    assert values(read(file(lines(on("2025-01-06", 2, 0, 1, 1), [3, 1, 2, 2])))) == [1, 2, 3]


def test_a_change_of_step_is_not_taken_for_gaps(file):
    stamps = [*hours("2025-01-06", 24), *hours("2025-01-07", 96, 15)]
    study = read(file(lines(stamps, [*range(1, 25), *[1] * 96])))
    assert values(study) == [*(hour for hour in range(1, 25) for _ in range(4)), *[1] * 96]
    assert "from 60 to 15 minutes at 2025-01-07 00:00" in said(study.warnings)
    same_energy = read(file(lines(stamps, [1] * 120, "Time,Heat [MWh]")))
    assert "the energy of each step does not" in said(same_energy.errors)


@pytest.mark.parametrize(
    ("day", "clock", "length"),
    [
        ("2025-03-30", [0, *range(2, 24)], 23),
        ("2025-10-26", [0, 1, 2, *range(2, 24)], 25),
        ("2025-11-02", [0, 1, *range(1, 24)], 25),
    ],
)
def test_days_on_which_the_clocks_change(file, day, clock, length):
    study = read(file(lines(on(day, *clock), range(length))))
    assert (values(study), labels(study)) == (list(range(length)), on(day, *clock))
    assert f"{day} has {length} hours" in said(study.warnings)


@pytest.mark.parametrize(("day", "periods", "fifth"), [("27-MAR-2022", 46, "03:00"), ("30-OCT-2022", 50, "01:00")])
def test_settlement_periods(file, day, periods, fifth):
    stamps = [f"{day},{period + 1}" for period in range(periods)]
    study = read(file(lines(stamps, range(periods), "SETTLEMENT_DATE,SETTLEMENT_PERIOD,Heat [MW]")))
    assert values(study) == list(range(periods))
    assert (labels(study)[4][-5:], labels(study)[-1][-5:]) == (fifth, "23:30")


def test_a_price_in_utc_beside_heat_in_local_time(file):
    """In Berlin, the day begins at 22:00 UTC. The price is the hours since 20:00 UTC."""
    heat = file(lines(on("2025-10-26", 0, 1, 2, 2, 3), [1] * 5))
    price = file(lines([f"{t:%Y-%m-%dT%H:%M}Z" for t in hours("2025-10-25 20:00", 12)], range(12), PRICE), "p.csv")
    assert values(read(heat, price), "Import price") == [2, 3, 4, 5, 6]


def test_the_time_zone_setting_moves_utc_to_the_local_clock(file):
    heat = file(lines(on("2025-07-01", 0, 1), [1, 2], "Time (UTC),Heat [MW]"))
    assert labels(read(heat, settings={"Time zone": "London"})) == on("2025-07-01", 1, 2)
    assert 'Did you mean "Europe/London"' in said(read(heat, settings={"Time zone": "Europe/Lundon"}).errors)


def test_local_time_is_preferred_to_a_utc_column(file):
    stamps = map(",".join, zip(on("2025-07-01", 0, 1), on("2025-07-01", 2, 3), strict=True))
    assert labels(read(file(lines(stamps, [1, 2], "UTC time,Local time,Heat [MW]")))) == on("2025-07-01", 2, 3)


def test_series_at_different_steps(file):
    finer = file(lines(hours("2025-01-06", 8, 15), [10, 20, 30, 40, 0, 0, 0, 8], "Time,Power demand [kWh]"))
    coarser = file(lines(on("2025-01-05", 22, 23) + on("2025-01-06", 0, 1), [1, 2, 50, 70], PRICE), "p.csv")
    study = read(finer, coarser, demand=dated({"Heat [MW]": [1] * 4}, step_minutes=30))
    assert values(study, "Power demand") == pytest.approx([0.06, 0.14, 0, 0.016])
    assert values(study, "Import price") == [50, 50, 70, 70]


def test_another_year_is_matched_by_date_and_29_february_takes_the_28th(file):
    price = file(lines(["2023-02-27", "2023-02-28", "2023-03-01"], [27, 28, 1], PRICE))
    study = read(price, demand=dated({"Heat [MW]": [1] * 3}, step_minutes=1440, start="2024-02-28"))
    assert values(study, "Import price") == [28, 28, 1]
    assert "week days differ" in said(study.warnings)


def test_a_series_that_stops_short(file):
    study = read(file(lines(hours("2025-01-06", 12), [5] * 12, PRICE)), demand=dated({"Heat [MW]": [1] * 24}))
    assert "no value for 2025-01-06 12:00" in said(study.errors)


def test_one_year_of_several(file):
    days = hours("2019-01-01", 365 + 366 + 365, 1440)
    path = file(lines(days, ["" if day.year == 2019 else day.year - 2000 for day in days]))
    assert "@2020" in said(read(path).errors)
    assert values(read(f"{path}@2020")) == [20] * 366
    assert values(read(path, settings={"Year of the series": 2021})) == [21] * 365
    assert "nothing for 2018" in said(read(f"{path}@2018").errors)
    heat = dated({"Heat [MW]": [1, 1]}, start="2021-06-01")
    assert values(read(f"Air temperature={path};unit=°C", demand=heat), "Air temperature") == [21] * 2


@pytest.mark.parametrize(
    ("heat", "words"),
    [
        ([*[1, 2] * 50, 900], "far outside the usual range at 2025-01-10 04:00"),
        ([*[1, 2] * 24, *[0] * 50, 1], "50 h at zero from 2025-01-08 00:00"),
        (list(range(60)), "meter readings"),
        ([8000, 9000], "Is the unit right?"),
    ],
)
def test_doubtful_values_are_used_with_a_warning(file, heat, words):
    study = read(file(lines(hours("2025-01-06", len(heat)), heat)))
    assert values(study) == heat
    assert words in said(study.warnings)
