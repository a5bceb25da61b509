"""`ecs add`: rows of a library, into a workbook of the user's."""

import shutil
import zipfile
from pathlib import Path

import openpyxl
import pytest
from openxml_audit import OpenXmlValidator

from ecs_core.case.case import named
from ecs_core.cells.files import read_workbook
from ecs_core.sheets.adding.addition import addition_to
from ecs_core.sheets.adding.contents import Contents
from ecs_core.sheets.adding.library import library_currency, read_library
from ecs_core.sheets.reading.study import read_study
from ecs_core.sheets.templates import blank_book, library_names
from ecs_core.sheets.writing.workbook import input_workbook
from ecs_core.sheets.writing.xlsx import workbook_bytes
from tests.support.command import ecs, ecs_json, new_example

SAVED = Path(__file__).parents[1] / "saved"
SETTINGS = [["Currency", "EUR"], ["Format version", 4]]


def workbook(path, **sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in {"Settings": SETTINGS, **sheets}.items():
        sheet = book.create_sheet(name.replace("_", " "))
        for row in rows:
            sheet.append(row)
    book.save(path)
    return path


def add(path, plant, *flags, library="dea"):
    return ecs("add", path, "--library", library, "--plant", plant, *flags)


def held(path, name):
    return named(Contents(read_workbook(path)).records, name)


def cells(path):
    book = openpyxl.load_workbook(path)
    found = (cell for sheet in book for row in sheet.iter_rows() for cell in row if cell.value is not None)
    return {(cell.parent.title, cell.coordinate): cell.value for cell in found}


def test_another_layout_with_its_own_units_formulas_and_sheets(tmp_path):
    library = [
        ["My plant"],
        [None, "Capital cost [EUR/MW]", "Technology", "Rating [MW]", "Name", "COP"],
        [None, "=2*400000", "Heat pump", 1, "Mine", 3],
        [None, None, None, None, None, None, '=IF(TRUE,"","x")'],
    ]
    path = workbook(tmp_path / "a.xlsx", Supply_library=library, Sums=[["='Supply library'!D3", "=not a formula"]])
    before = cells(path)
    run = add(path, "Gas boiler 10 MW; steel tank")
    assert run.exit_code == 0, run.stderr
    after = cells(path)
    assert before.items() <= after.items()
    assert [after["Supply library", cell] for cell in ("B5", "D5", "E5")] == [63_800, 10, "Gas boiler 10 MW"]
    assert held(path, "Gas boiler 10 MW").heat_efficiency == pytest.approx(1.03)
    assert held(path, "Steel tank").capital_per_size == pytest.approx(3036)
    assert 'Fuels!C2: "Price" is needed here.' in run.stderr
    assert "no subsidy" in Contents(read_workbook(path)).settings.library_note


@pytest.mark.parametrize("number", [1, 2])
def test_an_earlier_format_keeps_its_macros_and_its_answer(tmp_path, number):
    saved = SAVED / f"format-{number}" / "harrogate.xlsm"
    path = Path(shutil.copy(saved, tmp_path))
    assert add(path, "Waste-heat pump; Electric boiler 2 MW", "--rate", "0,8").exit_code == 0
    assert held(path, "Electric boiler 2 MW").capital_per_size == pytest.approx(159_500 * 0.8)
    assert cells(saved).items() <= cells(path).items()
    old, new = zipfile.ZipFile(saved), zipfile.ZipFile(path)
    assert old.read("xl/vbaProject.bin") == new.read("xl/vbaProject.bin")
    costs = [ecs_json("simulate", each, "--scenario", "2a", "-o", tmp_path / "r.xlsx") for each in (saved, path)]
    assert costs[1]["annual"]["total_cost"] == pytest.approx(costs[0]["annual"]["total_cost"])


def test_a_file_with_new_rows_columns_and_sheets_keeps_to_the_standard(tmp_path):
    """Excel holds to it more strictly than openpyxl or LibreOffice does."""
    book = blank_book()
    book.grids.remove(book.grid("Stores"))
    path = tmp_path / "a.xlsx"
    path.write_bytes(workbook_bytes(input_workbook(read_study(book))))
    assert add(path, "All", "--rate", 0.85).exit_code == 0
    assert held(path, "Pit store").rating == 4500
    assert [str(error) for error in OpenXmlValidator().validate(path).errors] == []


def test_a_name_in_use_is_left_alone(tmp_path):
    path = workbook(tmp_path / "a.xlsx", Supply_library=[["Name", "Technology"], ["steel TANK", "no such kind"]])
    before = path.read_bytes()
    run = add(path, "Steel tank")
    assert "Nothing was added." in run.stdout
    assert "Supply library!A2 already" in run.stdout
    assert path.read_bytes() == before


def test_load_points_are_restated_in_the_unit_of_the_users_own_fuel(tmp_path):
    """306 Nm3/h at 35.4 MJ/Nm3 is 3.009 MWh/h."""
    fuels = [["Name", "Fuel unit", "Price", "CO2"], ["Natural gas", "MWh", 40, 200]]
    path = workbook(tmp_path / "a.xlsx", Fuels=fuels)
    assert "your own Natural gas" in add(path, "Engine 1.12 MW", "--rate", 1.2, library="eti").stdout
    assert held(path, "Engine 1.12 MW").fuel_100 == pytest.approx(3.009)
    assert held(path, "Natural gas").price == 40


def test_a_row_brings_the_life_that_its_cost_is_for_and_its_engine(tmp_path):
    path = workbook(tmp_path / "a.xlsx")
    assert add(path, "CHP", library="typical-days").exit_code == 0
    assert held(path, "CHP").life_years == 1
    module = next(unit for unit in read_library("hourly").units if unit.engine)
    assert add(path, module.name, "--rate", 1.2, library="hourly").exit_code == 0
    assert held(path, module.engine)
    assert "Renewable Heat Incentive" in Contents(read_workbook(path)).settings.library_note


def test_a_fuel_that_a_header_does_not_fit_is_refused_there(tmp_path):
    fuels = [["Name", "Fuel unit", "Price [EUR/litre]", "Heat value", "CO2"], ["Oil", "litre", 1, 36, 2.7]]
    path = workbook(tmp_path / "a.xlsx", Fuels=fuels)
    before = path.read_bytes()
    run = add(path, "Gas boiler")
    assert (run.exit_code, path.read_bytes()) == (2, before)
    assert "Fuels!C1: Nothing was added" in run.stderr


@pytest.mark.parametrize(
    ("flags", "said"),
    [
        (["--library", "dea", "--plant", "All"], "Give --rate: how many GBP one EUR buys"),
        (["--library", "eti", "--plant", "All", "--rate", 2], "nothing to convert"),
        (["--library", "dea", "--plant", "All", "--rate", 0], "must be from 0.001"),
        (["--library", "dea", "--plant", "Steel tnak", "--rate", 1], 'Did you mean "Steel tank"'),
        (["--library", "dea", "--rate", 1], "2 Air-source heat pump 3 MW"),
        (["--library", "None"], "no library"),
    ],
)
def test_choices_that_do_not_fit_change_nothing(tmp_path, flags, said):
    path = new_example(tmp_path / "a.xlsx")
    before = path.read_bytes()
    run = ecs("add", path, *flags)
    assert (run.exit_code, path.read_bytes()) == (2, before)
    assert said in run.stderr


def test_a_protected_sheet_is_not_written_to(tmp_path):
    book = openpyxl.load_workbook(path := workbook(tmp_path / "a.xlsx"))
    book["Settings"].protection.sheet = True
    book.save(path)
    assert "Settings: This sheet is protected" in add(path, "1").stderr


@pytest.mark.parametrize("name", library_names())
def test_every_library_can_be_added_whole(name):
    after = Contents(addition_to(blank_book(), name, ["All"], None if library_currency(name) == "GBP" else 1.0).after)
    library = read_library(name)
    for old, new in zip((*library.units, *library.stores), (*after.units, *after.stores), strict=True):
        assert new.model_dump(exclude={"sources", "life_years"}) == old.model_dump(exclude={"sources", "life_years"})


def test_columns_that_were_folded_away_are_opened_when_they_are_filled(tmp_path):
    def hidden_and_filled():
        sheet = openpyxl.load_workbook(path)["Supply library"]
        hidden = {n for each in sheet.column_dimensions.values() if each.hidden for n in range(each.min, each.max + 1)}
        return hidden, {cell.column for row in sheet.iter_rows(min_row=5) for cell in row if cell.value is not None}

    ecs("new", path := tmp_path / "blank.xlsx")
    folded, _ = hidden_and_filled()
    assert ecs("add", path, "--library", "eti", "--plant", "Engine 5 MW").exit_code == 0
    hidden, filled = hidden_and_filled()
    assert filled & folded
    assert not filled & hidden
