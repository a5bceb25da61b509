"""Series on the sheet, and files beside a workbook."""

import datetime

import openpyxl
import pytest

import ecs_core
from tests.sheets.reading.series_support import hours, lines, read, said, values, write
from tests.support.command import ecs, ecs_json, find
from tests.support.studies import BOILER, bands, dated, design, grid

DAYS = [
    ["Day", "Days a year", "Time", "Heat demand [kW]"],
    *(["Peak", 65, "00:00", 1000], [None, None, "06:00", 3000]),
    *(["Mild", 300, "00:00", 500], [None, None, "12:00", 0]),
]
# 65 x (6 + 18 x 3) + 300 x 12 x 0.5
DAYS_MWH = 5700


@pytest.fixture
def heat_file(tmp_path):
    """One day of 2 MW: 17,520 MWh a year."""
    return write(tmp_path / "heat.csv", lines(hours("2025-01-06", 24), [2] * 24))


def test_typical_days_count_as_often_as_they_occur():
    result = design(grid("Series", DAYS), [BOILER])
    assert result.to_dict()["annual"]["operating_cost"] == pytest.approx(20 * DAYS_MWH)


def test_typical_days_in_energy_a_step():
    rows = [["Day", "Frequency", "Hour", "Heat [MWh]"], ["All", 365, 0, 12], ["All", 365, 6, 18]]
    assert values(read(demand=grid("Series", rows))) == [2, 1]


def test_a_typical_day_has_no_gaps():
    rows = [*DAYS, [None, None, "18:00", None]]
    assert "Series!D6: Heat demand is needed" in said(read(demand=grid("Series", rows)).errors)


def test_a_dated_day_repeats_to_fill_the_year():
    result = design(dated({"Heat [MW]": [1] * 12 + [3] * 12}), [BOILER])
    assert result.to_dict()["annual"]["operating_cost"] == pytest.approx(20 * 48 * 365)


def test_an_empty_column_draws_a_warning():
    study = read(demand=dated({"Heat [MW]": [1, 1], "Export price [GBP/MWh]": [None, None]}))
    assert "Series!C1: This column has no values" in said(study.warnings)


def filled_in(path, rows, library="typical-days"):
    assert ecs("new", path, "--full", "--library", library).exit_code == 0
    book = openpyxl.load_workbook(path)
    corner = find(book["Series"], "Day")
    for down, row in enumerate(rows, 1):
        for across, value in enumerate(row):
            corner.offset(down, across).value = value
    price = next(cell for cell in book["Tariffs"][4] if cell.value.startswith("Price ["))
    price.offset(1, 0).value = price.offset(2, 0).value = 50
    book.save(path)
    return path


@pytest.mark.parametrize(
    ("rows", "mwh"),
    [
        ([[*row[:2], datetime.time.fromisoformat(row[2]), row[3]] for row in DAYS[1:]], DAYS_MWH),
        ([[None, None, stamp, 1000] for stamp in hours("2025-01-06", 24)], 8760),
    ],
)
def test_the_blank_series_sheet_filled_in(tmp_path, rows, mwh):
    report = ecs_json("check", filled_in(tmp_path / "b.xlsx", rows))
    assert report["heat_demand_mwh"] == pytest.approx(mwh)
    assert [series["name"] for series in report["series"]] == ["Heat demand"]


def test_a_library_that_names_a_profile_has_a_place_for_it(tmp_path):
    path = filled_in(tmp_path / "b.xlsx", [[None, None, t, 1000, None, 20] for t in hours("2025-01-06", 24)], "eti")
    assert {each["name"]: each["mean"] for each in ecs_json("check", path)["series"]} == pytest.approx(
        {"Heat demand": 1, "Solar output": 20}
    )
    assert find(openpyxl.load_workbook(path)["Demand"], "Solar output, %")


def test_a_file_beside_a_workbook_without_demand(tmp_path, heat_file):
    path = filled_in(tmp_path / "b.xlsx", [])
    assert ecs_json("check", path, "--series", heat_file)["heat_demand_mwh"] == pytest.approx(17520)
    book = openpyxl.load_workbook(path)
    del book["Demand"], book["Series"]
    book.save(path)
    assert ecs_json("check", path, "--series", heat_file)["heat_demand_mwh"] == pytest.approx(17520)
    for series in (heat_file, [f"Heat demand={heat_file}#Heat demand"]):
        assert ecs_core.load(path, series=series)._case.series["Heat demand"].values.tolist() == [2] * 24


@pytest.mark.parametrize(
    "own",
    [
        dated({"Heat [MW]": [1, "broken", -1]}),
        grid("Series", [["Time", "Heat demand"], ["soon", 1]]),
        grid("Series", DAYS[:3]),
        bands({"Heat, MW": [1, "broken"]}, days={"Year": 100}),
    ],
)
def test_a_series_that_a_file_replaces_is_not_complained_about(heat_file, own):
    study = read(heat_file, demand=own)
    assert values(study) == [2] * 24
    assert not [each for each in study.warnings if each.source.sheet in ("Series", "Demand")]


@pytest.mark.parametrize("own", [{"Heat, MW": [1], "Power, MW": [1]}, {"Power, MW": [1]}])
def test_a_power_demand_in_bands_is_not_dropped_in_silence(heat_file, own):
    assert "Power demand must be one too" in said(read(heat_file, demand=bands(own)).errors)


def test_a_heat_pump_may_name_the_air_temperature():
    pump = {"Name": "Pump", "Technology": "Heat pump", "COP": 3, "Source temperature": "Air temperature"}
    demand = dated({"Heat [MW]": [1, 1], "Outdoor temperature [°C]": [-3, 4]})
    assert values(read(demand=demand, units=[pump], prices={"Import price": 50}), "Air temperature") == [-3, 4]
