"""Series from files, onto the Series sheet and back."""

import pytest

from ecs_core.case.problems import InputError
from ecs_core.sheets.importing import with_series
from ecs_core.sheets.reading.series_requests import chosen_file
from ecs_core.sheets.reading.study import read_study
from ecs_core.sheets.templates import blank_book
from tests.sheets.reading.series_support import hours, lines, write
from tests.support.command import ecs, ecs_json


def test_a_price_and_then_a_heat_demand_in_local_time(tmp_path):
    """On the day that the clocks go back, the price in UTC must still meet the right hour."""
    local = [f"2025-10-26 {hour:02}:00" for hour in (0, 1, 1, *range(2, 24))]
    heat = write(tmp_path / "heat.csv", lines(local, [1000] * 25, "Time,meter"))
    utc = [f"{stamp}Z" for stamp in hours("2025-10-25 23:00", 25)]
    price = write(tmp_path / "price.csv", lines(utc, range(25), "Time,Import price [p/kWh]"))
    book, _ = with_series(blank_book(), [chosen_file(price, "")])
    book, repairs = with_series(book, [chosen_file(heat, "Heat demand [kWh] = meter")])
    assert any("25 hours" in each.message for each in repairs)
    assert book.grid("Series").rows[3] == ["Time", "Heat demand [kW]", "Import price [p/kWh]"]
    series = read_study(book).case.series
    assert series["Heat demand"].values.tolist() == [1.0] * 25
    assert series["Import price"].values == pytest.approx(range(0, 250, 10))


@pytest.mark.parametrize("price_comes_first", [True, False])
def test_every_later_run_says_that_the_prices_are_of_another_year(tmp_path, price_comes_first):
    heat = write(tmp_path / "heat.csv", lines(hours("2017-01-01", 48), [1000] * 48, "Time,Heat demand [kW]"))
    price = write(tmp_path / "price.csv", lines(hours("2024-01-01", 48), range(48), "Time,Import price [p/kWh]"))
    book = blank_book()
    for path in (price, heat) if price_comes_first else (heat, price):
        book, _ = with_series(book, [chosen_file(path, "")])
    (warning,) = (each for each in read_study(book).warnings if "another year" in each.message)
    assert (warning.source.sheet, warning.message[:12]) == ("Series sources", "Import price")


def test_a_file_that_names_no_series_says_what_to_type(tmp_path):
    heat = write(tmp_path / "heat.csv", lines(hours("2025-01-01", 24), [1] * 24, "Time,meter"))
    with pytest.raises(InputError, match=r"Heat demand \[kW\]=FILE#meter"):
        with_series(blank_book(), [chosen_file(heat, "")])


def test_a_new_workbook_may_start_from_a_file(tmp_path):
    heat = write(tmp_path / "heat.csv", lines(hours("2025-01-01", 24), [2] * 24))
    assert ecs("new", tmp_path / "a.xlsx", "--example", "hourly", "--series", tmp_path / "none.csv").exit_code == 2
    assert ecs("new", tmp_path / "a.xlsx", "--library", "typical-days", "--series", heat).exit_code == 0
    assert ecs_json("check", tmp_path / "a.xlsx", exit_code=2)["heat_demand_mwh"] == pytest.approx(2 * 8760)
