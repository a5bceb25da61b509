"""A result file names no folder, leaves out what is hidden and unused, and keeps hidden what it used."""

import zipfile
from dataclasses import replace
from pathlib import Path

import openpyxl
import pytest

import ecs_core
from ecs_core.cells.files import read_workbook
from ecs_core.cells.grid import Hidden
from ecs_core.preprocess.hidden import without_hidden_and_idle
from ecs_core.preprocess.period import Period
from ecs_core.sheets.reading.study import read_study
from ecs_core.sheets.sharing import trial
from ecs_core.sheets.sharing.folders import without_folders
from ecs_core.sheets.sharing.inputs import SharedInputs
from ecs_core.sheets.sharing.usage import Scope
from ecs_core.sheets.templates import example_book
from tests.support import studies
from tests.support.command import ecs, ecs_json, new_example
from tests.support.office import disagreements, needs_office, recalculated

LEFT_OUT, KEPT = "What was hidden and not used is left out", "Hidden, and still in this file"
BANDS = studies.bands({"Heat demand, MW": [1, 2]})
DAY = studies.dated({"Heat demand [MW]": [1, 2] * 12})
# Either demand is 1.5 MW all year, from a boiler of 100% that burns gas at 20.
COST = 1.5 * 8760 * 20
SCENARIOS = [
    {"Scenario": "Dear", "Item": "Gas", "Input": "Price", "Change": "Multiply by", "Value": 2},
    {"Scenario": "SECRET bid", "Item": "Gas", "Input": "Price", "Change": "Set to", "Value": 12.3456},
]


def workbook(demand=BANDS, units=(studies.BOILER,), settings=None, grids=(), **sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    cells = studies.book(demand, units, settings={"Capital charge": "Annuity", **(settings or {})}, **sheets)
    for grid in (*cells.grids, *grids):
        sheet = book.create_sheet(grid.name)
        for row in grid.rows:
            sheet.append(row)
    return book


def hide(sheet, *lines):
    for line in lines:
        (sheet.row_dimensions if isinstance(line, int) else sheet.column_dimensions)[line].hidden = True


def result_of(book, folder, *flags, cost=COST):
    """The result must cost what the workbook does, and cost that again when it is run itself."""
    book.save(folder / "book.xlsx")
    first = ecs_json("design", folder / "book.xlsx", "--confirm", *flags)
    again = ecs_json("design", first["output"], "-o", folder / "again.xlsx", *flags)
    assert [first["annual"]["total_cost"], again["annual"]["total_cost"]] == pytest.approx([cost, cost])
    return first["output"]


def parts_with(path, text):
    with zipfile.ZipFile(path) as file:
        return [name for name in file.namelist() if text.encode() in file.read(name)]


def words_on(path, sheet="Checks"):
    rows = openpyxl.load_workbook(path, data_only=True)[sheet].values
    return " ".join(value for row in rows for value in row if isinstance(value, str))


def hidden_in(path, sheet):
    return read_workbook(Path(path)).grid(sheet).hidden


@pytest.mark.parametrize(
    ("text", "shared"),
    [
        (r"From C:\Users\Jo Smith\Rival Bid\meter 1.csv in GBP/MWh.", "From meter 1.csv in GBP/MWh."),
        (r'See "\\server\bids\Rival.v2\a.xlsx" and D:/Rival/b.csv!A1', 'See "a.xlsx" and b.csv!A1'),
        (r"\\?\C:\Rival\a.csv", "a.csv"),
        ("Read /home/jo/Rival Bid/a.csv, then ~/Rival/b.epw.", "Read a.csv, then b.epw."),
        (r"Heat demand [kW]=..\Rival\a.csv;unit=kW", "Heat demand [kW]=a.csv;unit=kW"),
        ("From bids/Rival/a.csv and file:///C:/Rival/b.csv", "From a.csv and b.csv"),
        ("Rival Bid/all/north-results.xlsx could not be written.", "north-results.xlsx could not be written."),
        (r"Kept in P:\Bids\Rival Bid. Ask Jo.", "Kept in a folder. Ask Jo."),
        ("There is no such file in /home/jo/Rival Bid.", "There is no such file in a folder."),
    ],
)
def test_a_path_loses_its_folder(text, shared):
    assert without_folders(text) == shared


@pytest.mark.parametrize(
    "text",
    [
        "In GBP/MWh or p/kWh, as in prices.csv, of 01/02/2025",
        "From https://ens.dk/media/technology_data.xlsx, in EUR/kW",
        "Europe/Berlin, 5 /kW/year, and/or 3 / 4",
        "In GBP /kW, as in prices.csv",
    ],
)
def test_units_dates_and_citations_are_no_paths(text):
    assert without_folders(text) == text


def test_an_import_keeps_its_folder_only_in_the_users_own_workbook(tmp_path):
    meter = tmp_path / "SECRET bid" / "meter.csv"
    meter.parent.mkdir()
    header = "Time,Heat demand [MW],Import price [GBP/MWh],Export price [GBP/MWh]\n"
    meter.write_text(header + "".join(f"2025-01-06 {hour:02}:00,1,100,0\n" for hour in range(24)))
    assert ecs("new", tmp_path / "site.xlsx", "--library", "eti", "--series", meter).exit_code == 0
    assert parts_with(tmp_path / "site.xlsx", "SECRET")
    for flags in ((), ("--series", meter)):
        output = ecs_json("design", tmp_path / "site.xlsx", "--gap", "0.5", "--confirm", *flags)["output"]
        assert not parts_with(output, "SECRET")
        assert "meter.csv" in words_on(output, "Series sources")


@pytest.mark.parametrize(
    "path",
    [
        r"C:\SECRET\m.csv",
        r"\\SECRET\share\m.csv",
        "/home/SECRET/m.csv",
        "SECRET bid/m.log",
        "https://firm.example/SECRET/m.csv",
    ],
)
def test_no_cell_or_warning_repeats_the_folder_of_a_source(path, tmp_path):
    row = {"Series": "Heat demand", "File": path, "Caution": f"{path} has gaps.", "Notes": f"From {path}"}
    fuels = [{**studies.GAS, "Notes": r"Quoted in Q:\SECRET\gas.pdf"}]
    output = result_of(workbook(DAY, fuels=fuels, grids=[studies.table("Series sources", [row])]), tmp_path)
    assert not parts_with(output, "SECRET")
    assert f"{path[-5:]} has gaps." in words_on(output, "Summary")
    assert "Quoted in gas.pdf" in words_on(output, "Fuels")


def test_a_batch_names_no_folder_for_a_zone_that_fails(tmp_path):
    folder = tmp_path / "SECRET bid"
    (folder / "zones").mkdir(parents=True)
    workbook().save(folder / "zones" / "north.xlsx")
    (folder / "zones" / "south.xlsx").symlink_to(folder / "gone.xlsx")
    ecs_core.batch(folder / "zones", folder / "all.xlsx")
    assert "There is no such file" in words_on(folder / "all.xlsx", "Zones")
    assert not parts_with(folder / "all.xlsx", "SECRET")


@pytest.mark.parametrize("way", ["hidden", "grouped", "narrow"])
def test_hidden_columns_that_nothing_reads_are_left_out(way, tmp_path):
    book = workbook(units=[{**studies.BOILER, "Notes": "SECRET", "SECRET rebate": "x", "Footprint note": "seen"}])
    sheet = book["Supply library"]
    if way == "grouped":
        sheet.column_dimensions.group("F", "G", hidden=True)
    elif way == "narrow":
        sheet.column_dimensions["F"].width, sheet.column_dimensions["G"].width = 0.01, 0.4
    else:
        hide(sheet, "F", "G")
    output = result_of(book, tmp_path)
    assert not parts_with(output, "SECRET")
    assert openpyxl.load_workbook(output)["Supply library"]["H2"].value == "seen"
    assert LEFT_OUT in words_on(output)
    assert KEPT not in words_on(output)
    assert 'The column "Footprint note" is not read' in words_on(output)


def test_what_was_used_stays_hidden_and_checks_says_so(tmp_path):
    cheap = {**studies.BOILER, "Name": "Better", "Heat efficiency": 100, "Notes": "SECRET"}
    book = workbook(units=[{**studies.BOILER, "Heat efficiency": 50}, cheap])
    hide(book["Supply library"], 3, "C")
    book["Fuels"].sheet_state = "veryHidden"
    output = result_of(book, tmp_path)
    assert not parts_with(output, "SECRET")
    assert hidden_in(output, "Supply library") == Hidden(rows=frozenset({2}), columns=frozenset({2}))
    assert hidden_in(output, "Fuels") == Hidden(sheet=True, is_very_hidden=True)
    assert f"{KEPT} Supply library: column C; row 3. Fuels: the sheet." in words_on(output)
    checks = openpyxl.load_workbook(output)["Checks"]
    is_hidden = {row[0].value: checks.row_dimensions[row[0].row].hidden for row in checks.iter_rows()}
    assert [is_hidden[each] for each in ("Supply library!A2", "Supply library!A3", "Fuels!C2")] == [False, True, True]


@pytest.mark.parametrize("way", ["sheet", "rows", "flat rows", "names", "change"])
def test_only_the_hidden_scenario_that_ran_is_kept(way, tmp_path):
    book = workbook(scenarios=SCENARIOS)
    sheet = book["Scenarios"]
    if way == "sheet":
        sheet.sheet_state = "hidden"
    elif way == "flat rows":
        sheet.row_dimensions[2].height = sheet.row_dimensions[3].height = 0.25
    else:
        hide(sheet, *{"rows": (2, 3), "names": "A", "change": "D"}[way])
    output = result_of(book, tmp_path, "--scenario", "Dear", cost=2 * COST)
    assert not parts_with(output, "SECRET") + parts_with(output, "12.3456")
    assert hidden_in(output, "Scenarios").covers(1, 3 if way == "change" else 0)


def test_a_hidden_sheet_that_was_not_used_is_not_there(tmp_path):
    book = workbook(scenarios=SCENARIOS, sensitivities=[{"Item": "Gas", "Input": "Price", "Low": 12.3456}])
    book.create_sheet("SECRET margins")["A1"] = 35
    book.create_sheet("Tarifs")["A1"] = 35
    book.create_sheet("My sums")
    for name in ("Scenarios", "Sensitivities", "SECRET margins", "Tarifs"):
        book[name].sheet_state = "hidden"
    output = result_of(book, tmp_path)
    assert not [part for text in ("SECRET", "12.3456", "Tarifs") for part in parts_with(output, text)]
    assert {"Scenarios", "Sensitivities"}.isdisjoint(openpyxl.load_workbook(output).sheetnames)
    assert 'Your own sheet "My sums". Hidden sheets of your own: 2.' in words_on(output)


def test_futures_keep_their_scenarios_and_no_warning_names_another(tmp_path):
    rows = [{**SCENARIOS[0], "Scenario": "Gas is dear"}, {**SCENARIOS[1], "Scenario": "Gas is dear2"}]
    futures = [{"Scenario": "Gas is dear", "Probability": 50}, {"Scenario": "As given", "Probability": 50}]
    book = workbook(scenarios=rows, futures=futures)
    book["Scenarios"].sheet_state = "hidden"
    output = result_of(book, tmp_path, cost=1.5 * COST)
    assert "dear2" in str(ecs_core.load(tmp_path / "book.xlsx").warnings)
    assert not parts_with(output, "dear2")


@pytest.mark.parametrize(
    ("kind", "only", "kept"),
    [
        ("scenarios", [], {"Dear", "SECRET bid"}),
        ("scenarios", ["Dear"], {"Dear"}),
        ("sensitivity", [], {"17.25"}),
        ("sweep", [], {"18.75"}),
    ],
)
def test_a_study_keeps_the_hidden_rows_that_it_ran(kind, only, kept, tmp_path):
    varied = {"Item": "Gas", "Input": "Price", "High": 30}
    book = workbook(
        scenarios=SCENARIOS, sensitivities=[{**varied, "Low": 17.25}, {**varied, "Low": 18.75, "Points": 2}]
    )
    book["Scenarios"].sheet_state = book["Sensitivities"].sheet_state = "hidden"
    book.save(tmp_path / "book.xlsx")
    ecs_core.study(ecs_core.load(tmp_path / "book.xlsx"), kind, scenarios=only).save(tmp_path / "study.xlsx")
    found = {text for text in ("Dear", "SECRET bid", "17.25<", "18.75<") if parts_with(tmp_path / "study.xlsx", text)}
    assert {text.rstrip("<") for text in found} == kept


def test_a_long_series_keeps_its_filtered_rows_and_loses_its_unread_column(tmp_path):
    steps = 24 * 30
    book = workbook(studies.dated({"SECRET load": [7.125] * steps, "Heat demand [MW]": [1, 2] * (steps // 2)}))
    hide(book["Series"], "A", "B", *range(5, 700))
    output = result_of(book, tmp_path)
    assert not parts_with(output, "SECRET") + parts_with(output, "7.125<")
    assert hidden_in(output, "Series") == Hidden(rows=frozenset(range(4, 699)), columns=frozenset({0, 1}))
    assert "Series: column A; row 5 to 699." in words_on(output)


@pytest.mark.parametrize("form", ["Series", "Demand"])
def test_a_hidden_series_goes_with_the_only_scenario_that_names_it(form, tmp_path):
    if form == "Series":
        demand = studies.dated({"Heat demand [MW]": [1, 2] * 12, "SECRET price [GBP/MWh]": [12.3456] * 24})
    else:
        demand = studies.bands({"Heat demand, MW": [1, 2], "SECRET price, GBP/MWh": [12.3456] * 2})
    book = workbook(demand, scenarios=[{**SCENARIOS[1], "Value": "SECRET price"}])
    book["Scenarios"].sheet_state = book[form].sheet_state = "hidden"
    output = result_of(book, tmp_path)
    assert not parts_with(output, "SECRET") + parts_with(output, "12.3456")


def test_a_series_that_helps_to_choose_the_typical_days_was_used(tmp_path):
    steps = 24 * 21
    prices = [float(step // 24 % 5) for step in range(steps)]
    demand = studies.dated({"Heat demand [MW]": [1, 2] * (steps // 2), "Other price [GBP/MWh]": prices})
    scenarios = [{**SCENARIOS[1], "Value": "Other price"}]
    book = workbook(demand, scenarios=scenarios, settings={"Time resolution": "Typical days", "Typical days": 4})
    hide(book["Series"], "C")
    hide(book["Scenarios"], 2)
    assert "Series: column C." in words_on(result_of(book, tmp_path))


def test_hidden_demand_that_a_file_replaces_is_left_out(tmp_path):
    meter = tmp_path / "meter.csv"
    meter.write_text("Time,Heat demand [MW]\n" + "".join(f"2025-01-06 {h:02}:00,{1 + h % 2}\n" for h in range(24)))
    book = workbook(studies.bands({"Heat demand, MW": [12.3456, 2]}))
    book["Demand"].sheet_state = "hidden"
    assert not parts_with(result_of(book, tmp_path, "--series", meter), "12.3456")


def test_a_hidden_cell_that_decides_how_another_is_read_stays(tmp_path):
    series = studies.dated({"Heat demand": [1000, 2] * 12, "Unit": ["kW", "MW"] * 12, "Notes": ["SECRET"] * 24})
    book = workbook(series)
    hide(book["Series"], "C", "D")
    output = result_of(book, tmp_path)
    assert not parts_with(output, "SECRET")
    assert "Series: column C." in words_on(output)


def test_a_hidden_data_sheet_keeps_its_loads_and_the_caption_that_names_its_technology(tmp_path):
    rows = [["SECRET quote"], [], ["Biomass boiler"], ["Model", "B3"], ["Total kWth", 3000, "SECRET"]]
    rows += [["Fuel type", "Gas"], ["Minimum load", 0], ["Load, %", "Fuel consumption, MW", "Thermal output, kWth"]]
    rows += [[100, 3, 3000], [75, 2.25, 2250], [50, 1.5, 1500]]
    book = workbook(units=(), grids=[studies.grid("Data sheets", rows)])
    book["Data sheets"].sheet_state = "hidden"
    output = result_of(book, tmp_path)
    assert not parts_with(output, "SECRET")
    assert words_on(output, "Data sheets").startswith("Biomass boiler Model B3")


def test_hidden_notes_on_settings_demand_and_years_are_left_out(tmp_path):
    book = workbook(years=[{"Item": "Gas", "Input": "Price", "2030": 20, "2031": 20, "Notes": "SECRET"}])
    book["Settings"]["D2"] = book["Demand"]["D3"] = book["Demand"]["A9"] = "SECRET"
    book["Demand"]["D2"] = "Notes"
    hide(book["Settings"], "D", 2)
    hide(book["Demand"], "D", 9)
    hide(book["Years"], "E")
    assert not parts_with(result_of(book, tmp_path), "SECRET")


@pytest.mark.parametrize("name", ["harrogate", "typical-days", "hourly", "expansion", "city", "town", "existing-plant"])
def test_an_example_that_is_all_hidden_keeps_every_input(name):
    book = example_book(name)
    whole = read_study(replace(book, grids=[replace(grid, hidden=Hidden(sheet=True)) for grid in book.grids]))
    before, after = whole.checked_case(), read_study(SharedInputs(whole, Scope()).study.book).checked_case()
    before, after = (without_hidden_and_idle(Period.of(each)) for each in (before, after))
    for part in ("settings", "units", "stores", "fuels", "tariffs", "customers", "buildings", "pipes", "by_year"):
        assert getattr(after, part) == getattr(before, part)
    assert after.timeline.cycles == before.timeline.cycles
    assert all((series.values == before.series[each].values).all() for each, series in after.series.items())


def test_our_own_folded_columns_cost_no_reading_and_no_line(tmp_path, monkeypatch):
    assert ecs("new", tmp_path / "book.xlsx", "--library", "eti").exit_code == 0
    book = read_workbook(tmp_path / "book.xlsx")
    assert book.grid("Supply library").hidden.columns
    grids = [BANDS if grid.name == "Demand" else grid for grid in book.grids if grid.name != "Tariffs"]
    prices = studies.table("Tariffs", [{"Tariff": each, "Price": 50} for each in ("Import price", "Export price")])
    study = read_study(replace(book, grids=[*grids, prices]))
    monkeypatch.setattr(trial, "_spared", None)
    shared = SharedInputs(study, Scope())
    assert [grid.rows for grid in shared.study.book.grids] == [grid.rows for grid in study.book.grids]
    assert (shared.left_behind, shared.kept_hidden) == ([], [])


def test_a_file_from_the_open_workbook_treats_every_sheet_as_hidden(tmp_path):
    units = [{**studies.BOILER, "Notes": "SECRET"}]
    book = studies.book(BANDS, units, scenarios=SCENARIOS, settings={"Format version": 3})
    book = replace(book, sheet_names=[*book.sheet_names, "SECRET sums"], hidden_sheets=None)
    ecs_core.design(ecs_core.Case(read_study(book))).save(tmp_path / "saved.xlsx")
    assert not parts_with(tmp_path / "saved.xlsx", "SECRET")
    assert all(grid.hidden.sheet for grid in read_workbook(tmp_path / "saved.xlsx").grids)
    assert ecs_core.design(ecs_core.load(tmp_path / "saved.xlsx")).annual["total_cost"] == pytest.approx(COST)


@needs_office
def test_the_banners_stay_green_and_still_watch_a_hidden_cell(tmp_path):
    book = openpyxl.load_workbook(new_example(tmp_path / "book.xlsx"))
    book["Scenarios"].sheet_state = book["Fuels"].sheet_state = "hidden"
    book["Demand"]["K2"] = "SECRET"
    hide(book["Demand"], "K", 6)
    book.save(tmp_path / "book.xlsx")
    output = ecs_json("simulate", tmp_path / "book.xlsx")["output"]
    as_saved, changed = recalculated(output, tmp_path, {}, {("Fuels", "A5"): "Another"})
    assert disagreements(output, as_saved)[0] == []
    assert [cell.value[:2] for cell in as_saved["Checks"][3] if cell.value] == ["OK", "OK"]
    assert changed["Checks"]["B3"].value.startswith("OUT OF DATE")


def with_a_hidden_offer():
    """The offer's heat would cost 10 a MWh, and only a hidden scenario lets Design choose it."""
    offer = {**studies.BOILER, "Name": "SECRET offer", "Fuel": "SECRET oil", "May be chosen": "No"}
    oil = {**studies.GAS, "Name": "SECRET oil", "Price": 10}
    take = {"Scenario": "Take it", "Item": "SECRET offer", "Input": "May be chosen", "Value": "Yes"}
    book = workbook(
        units=[offer, studies.BOILER],
        settings={"Base case fuel": "Gas"},
        fuels=[oil, studies.GAS],
        stores=[{"Name": "SECRET pit", "May be chosen": "No"}],
        scenarios=[take, SCENARIOS[0]],
    )
    for sheet in ("Supply library", "Fuels", "Stores", "Scenarios"):
        hide(book[sheet], 2)
    return book


@pytest.mark.parametrize(("flags", "times"), [((), 1), (("--scenario", "Dear"), 2)])
def test_hidden_plant_that_may_not_be_chosen_is_left_out(tmp_path, flags, times):
    assert parts_with(result_of(with_a_hidden_offer(), tmp_path, *flags, cost=times * COST), "SECRET") == []


def test_hidden_plant_that_the_scenario_takes_stays_hidden(tmp_path):
    output = result_of(with_a_hidden_offer(), tmp_path, "--scenario", "Take it", cost=COST / 2)
    assert (hidden_in(output, "Supply library").rows, parts_with(output, "SECRET pit")) == ({1}, [])


def test_a_batchs_table_does_not_quote_what_a_failed_zone_hides(tmp_path):
    (tmp_path / "zones").mkdir()
    book = workbook(scenarios=SCENARIOS, settings={"Scenario": "Cheap"})
    hide(book["Scenarios"], 3)
    book.save(tmp_path / "zones" / "a.xlsx")
    found = ecs_json("batch", tmp_path / "zones", "-o", tmp_path / "all.xlsx", exit_code=2)
    assert ("Settings!B" in found["problems"][0]["message"], parts_with(found["output"], "SECRET")) == (True, [])
