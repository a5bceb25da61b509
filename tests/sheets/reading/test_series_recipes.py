"""What is guessed and what is not. `series_support.read` also reads every test's file again by its recipe."""

import datetime

import pytest

from ecs_core.cells.grid import Grid
from ecs_core.sheets.importing import with_grids, with_series
from ecs_core.sheets.reading import series
from ecs_core.sheets.reading.series_requests import series_file
from ecs_core.sheets.reading.study import read_study
from ecs_core.sheets.series_sources import files_to_read_again, recipes_in
from ecs_core.sheets.templates import blank_book
from tests.sheets.reading.series_support import hours, lines, read, read_once, said, values, write
from tests.sheets.reading.test_series_kinds import KW, MW, WEEK, readings
from tests.sheets.reading.test_series_workbooks import DAYS
from tests.support.studies import BOILER, book, dated, grid

NAMES = ("2030 gas price", "gas+25", "gas-25", "gas (high)", "gas (low)")
UNITS = [
    {**BOILER, "Name": f"Boiler {number}", "Maintenance for each running hour": name}
    for number, name in enumerate(NAMES)
]


@pytest.fixture
def export(tmp_path):
    rows = (f"{t:%d/%m/%Y};{t:%H:%M};{kw},0" for t, kw in zip(WEEK, KW, strict=True))
    return write(tmp_path / "export.csv", ["Meter 7", "", "Dag;Kl;Last [kWh]", *rows])


def imported(path):
    return with_series(blank_book(as_series=True), [series_file(f"Heat demand={path}")])[0]


def test_an_import_records_a_whole_recipe_and_nothing_is_guessed_after_it(export, monkeypatch):
    study_book = imported(export)
    (recipe,) = recipes_in(study_book)
    assert recipe.as_typed() == {
        **{"name": "Heat demand", "file": str(export), "separator": "semicolon", "header_rows": "3 to 3"},
        **{"rows": "4 to end", "time_columns": "A, B", "time_format": "date, clock", "date_order": "Day first"},
        **{"column": "Last [kWh]", "unit": "kWh", "values_are": "Use", "decimal_mark": "Comma"},
    }
    monkeypatch.setattr(series, "guess", None)
    again, _ = with_series(study_book, files_to_read_again(study_book, export))
    for each in (study_book, again):
        assert read_study(each).traces[0].values == pytest.approx(MW)


def test_a_row_of_an_earlier_release_is_completed(export):
    header = ["Series", "File", "Rows", "Time columns", "Value column", "Unit", "Values are"]
    row = ["Heat demand", str(export), "4 to end", "A, B", "Last [kWh]", "kWh", "Use"]
    old = with_grids(blank_book(as_series=True), Grid("Series sources", [header, row]))
    new, _ = with_series(old, files_to_read_again(old, export))
    assert read_study(new).traces[0].values == pytest.approx(MW)
    assert [recipe.is_whole for recipe in recipes_in(new)] == [True]


def test_a_file_that_no_longer_fits_its_recipe_is_refused(export):
    files = files_to_read_again(study_book := imported(export), export)
    assert not [each for each in read_study(study_book, "", files).errors if each.source.sheet == export.name]
    export.write_text(export.read_text().replace(";", "\t"))
    errors = read_study(study_book, "", files_to_read_again(study_book, export)).errors
    assert [each for each in errors if each.source.sheet == export.name]


def test_a_recipe_does_not_let_a_decimal_comma_cut_a_number(tmp_path):
    study_book = imported(path := write(tmp_path / "s.csv", lines(WEEK, KW)))
    write(path, lines(WEEK, [f"{kw},5" for kw in KW]))
    assert "more cells than the header" in said(
        read_study(study_book, "", files_to_read_again(study_book, path)).errors
    )


AUTUMN = [f"{t:%Y-%m-%d %H:%M}" for t in sorted([*hours("2025-10-22", 167), datetime.datetime(2025, 10, 26, 1)])]


@pytest.mark.parametrize(
    ("rows", "heat"),
    [
        (DAYS, [1, 3, 0.5, 0]),
        ([["Time", "Heat demand [kWh]", "Notes"], *([t, kw, "ok"] for t, kw in zip(AUTUMN, KW, strict=True))], MW),
        (
            [["Time", "Heat [MW]"], *([f"2025-01-13 0{hour}:00", mw] for hour, mw in enumerate([1, None, 3, 2]))],
            [1, 2, 3, 2],
        ),
    ],
)
def test_our_own_layout_is_read_directly(monkeypatch, rows, heat):
    monkeypatch.setattr(series, "guess", None)
    assert values(read(demand=grid("Series", rows))) == pytest.approx(heat)


@pytest.mark.parametrize(
    "rows",
    [
        [["Time", "Heat demand [kWh]"], *zip(map(str, hours("2025-01-13", 169)), readings(), strict=True)],
        [["Time", "Heat demand [kW]"], *([f"{t:%d.%m.%Y %H:%M}", f"{kw},0"] for t, kw in zip(WEEK, KW, strict=True))],
        [["Time", "Heat demand"], [None, "kW"], *zip(map(str, WEEK), KW, strict=True), ["Total", sum(KW)]],
    ],
)
def test_anything_else_that_is_pasted_goes_through_the_importer(rows):
    assert values(read(demand=grid("Series", list(map(list, rows))))) == pytest.approx(MW)


def test_a_series_may_have_any_name(tmp_path):
    columns = {f"{name} [GBP/h]": [number + 1] * 24 for number, name in enumerate(NAMES)}
    row, heat = ",".join(str(each[0]) for each in columns.values()), {"Heat [MW]": [1] * 24}
    path = write(tmp_path / "p.csv", lines(hours("2025-01-06", 24), [row] * 24, ",".join(["Time", *columns])))
    one_by_one = [f"{name}={path}#{name}" for name in NAMES]
    whole = book(dated(heat), UNITS)
    for request in one_by_one:
        whole, _ = with_series(whole, [series_file(request)])
    assert [recipe.name for recipe in recipes_in(whole)] == list(NAMES)
    studies = [read(*each, demand=dated(heat), units=UNITS) for each in ([path], one_by_one)]
    for study in (*studies, read(demand=dated(heat | columns), units=UNITS), read_study(whole)):
        assert not study.errors, said(study.errors)
        assert [values(study, name)[0] for name in NAMES] == [1, 2, 3, 4, 5]


@pytest.mark.parametrize("keys", [("", "N"), ("+25", "-25"), ("a;b", "x = y"), ("R&D", "Hall")])
def test_any_key_can_be_chosen(tmp_path, keys):
    rows = [f'{t},"{key}",{kw * f}' for t, kw in zip(WEEK, KW, strict=True) for f, key in enumerate(keys, 1)]
    path = write(tmp_path / "s.csv", ["Time,Site; part,Heat [kW]", *rows])
    assert values(read_once(f"{path};filter=B = {keys[0]}")) == pytest.approx(MW)
    assert values(read_once(f"{path};filter=B = {keys[1]}")) == pytest.approx([2 * each for each in MW])


@pytest.mark.parametrize(("meter", "times"), [("Hall+pool", 1), ("School+Hall", 5)])
def test_a_plus_in_a_meters_name_is_part_of_the_name(tmp_path, meter, times):
    shares = {"Hall+pool": 1, "School": 2, "Hall": 3}
    rows = (f"{t:%Y-%m-%d %H:%M},{m},{kw * n}" for m, n in shares.items() for t, kw in zip(WEEK, KW, strict=True))
    path = write(tmp_path / "long.csv", ["Time,Meter,Heat demand [kW]", *rows])
    assert values(read(f"{path};filter=Meter = {meter}")) == pytest.approx([times * mw for mw in MW])


def table_of(tmp_path, header, *columns, times=WEEK):
    rows = (",".join([f"{time:%Y-%m-%d %H:%M}", *map(str, row)]) for time, *row in zip(times, *columns, strict=True))
    return write(tmp_path / "table.csv", [header, *rows])


def test_indoor_air_is_not_the_weather(tmp_path):
    indoors, outdoors = [20 + n % 3 for n in range(len(WEEK))], [n % 7 for n in range(len(WEEK))]
    path = table_of(tmp_path, "Time,Heat demand [kW],Indoor air temp [°C],Outdoor [°C]", KW, indoors, outdoors)
    study = read(f"Heat demand={path}#B", f"Air temperature={path}")
    assert study.case.series["Air temperature"].values.tolist() == outdoors


def test_a_source_of_heat_is_not_a_source_of_data(tmp_path):
    path = table_of(tmp_path, "Time,Ground source heat,Pump speed", KW, [n % 50 for n in range(len(WEEK))])
    assert "2 columns could be Heat demand" in said(read(f"Heat demand [kW]={path}").errors)


@pytest.mark.parametrize("header", ["Heat 1000 kWh", "Heat kWh x1000", "Heat in thousand kWh", "Heat '000 (kWh)"])
def test_a_multiplier_beside_a_unit_is_asked_about(tmp_path, header):
    path = table_of(tmp_path, f"Time,{header}", MW)
    assert "or a multiple of it" in said(read(f"Heat demand={path}").errors)
    assert values(read(f"Heat demand={path};unit=MWh")) == pytest.approx(MW)


@pytest.mark.parametrize(
    ("header", "hours_before"), [("Time (end)", 1), ("Timestamp (hour ending)", 1), ("Time (start) to nearest hour", 0)]
)
def test_a_header_says_in_brackets_whether_times_are_ends(tmp_path, header, hours_before):
    (trace,) = read(table_of(tmp_path, f"{header},Heat demand [kW]", KW)).traces
    assert trace.starts[0].item() == WEEK[0] - datetime.timedelta(hours=hours_before)


def test_steps_of_eight_minutes_are_averaged_over_two_hours(tmp_path):
    times = [WEEK[0] + datetime.timedelta(minutes=8 * n) for n in range(540)]
    path = table_of(tmp_path, "Time,Heat demand [MW]", [1 + n // 15 % 2 for n in range(540)], times=times)
    assert values(read(path)) == pytest.approx([1, 2] * 18)
