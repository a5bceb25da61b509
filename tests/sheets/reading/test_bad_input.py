"""Each mistake gives one problem, at its own cell, whatever else is wrong."""

import json
import subprocess
import sys
import zipfile
from itertools import combinations

import openpyxl
import pytest

from ecs_core.case.problems import InputError
from ecs_core.cells.files import read_workbook
from ecs_core.sheets.reading.study import read_study
from tests.support.studies import BOILER, bands, book

ENGINE = {"Name": "Engine", "Technology": "Gas engine", "Fuel": "Gas", "Heat efficiency": 45, "Power efficiency": 40}
# The sheet, the cell, what is typed there, where the problem is, and some of its words.
MISTAKES = {
    "text": ("Supply library", "F2", "big", "Supply library!F2", '"big" is not a number'),
    "negative": ("Demand", "C3", -1, "Demand!C3", "0 or more"),
    "fuel": ("Supply library", "C3", "Gass", "Supply library!C3", 'Did you mean "Gas"?'),
    "hours": ("Demand", "B4", 11, "Demand!B3:B4", "add up to 23, not 24"),
    "sheet": ("Tariffs", None, None, "Tariffs", 'no sheet called "Tariffs"'),
    "scenario": ("Scenarios", "B2", "Boilr", "Scenarios!B2", 'Did you mean "Boiler"?'),
}


@pytest.fixture
def workbook():
    study = book(
        bands({"Heat demand, MW": [1, 2], "Power demand, MW": [1, 1]}),
        [BOILER | {"Rating": 2000, "Installed": 1}, ENGINE],
        prices={"Import price": 100, "Export price": 50},
        scenarios=[{"Scenario": "Big", "Item": "Boiler", "Input": "Rating", "Change": "Multiply by", "Value": 2}],
    )
    made = openpyxl.Workbook()
    for grid in study.grids:
        sheet = made.create_sheet(grid.name)
        for row in grid.rows:
            sheet.append(row)
    return made


@pytest.fixture
def path(tmp_path):
    return tmp_path / "study.xlsx"


def problems(workbook, path):
    workbook.save(path)
    study = read_study(read_workbook(path))
    return [(str(each.source), each.message) for each in (*study.every_error, *study.warnings)]


def spoil(workbook, mistakes):
    for sheet, cell, value, *_ in map(MISTAKES.get, mistakes):
        if cell:
            workbook[sheet][cell] = value
        else:
            del workbook[sheet]


@pytest.mark.parametrize("mistakes", [each for n in (0, 1, 2, 6) for each in combinations(MISTAKES, n)], ids="+".join)
def test_one_problem_for_each_mistake(workbook, path, mistakes):
    spoil(workbook, mistakes)
    found, expected = sorted(problems(workbook, path)), sorted(MISTAKES[name][3:] for name in mistakes)
    assert [where for where, _ in found] == [where for where, _ in expected]
    assert all(words in message for (_, message), (_, words) in zip(found, expected, strict=True))


def test_the_command_lists_them_all(workbook, path):
    spoil(workbook, MISTAKES)
    workbook.save(path)
    run = subprocess.run([sys.executable, "-m", "ecs_core", "check", path, "--json"], capture_output=True, text=True)
    assert run.returncode == 2
    assert "Traceback" not in run.stderr
    found = [f"{each['sheet']}!{each['cell']}".rstrip("!") for each in json.loads(run.stdout)["problems"]]
    assert sorted(found) == sorted(each[3] for each in MISTAKES.values())


@pytest.mark.parametrize("sheet", ["Settings", "Demand", "Supply library", "Fuels", "Tariffs"])
def test_a_missing_sheet(workbook, path, sheet):
    del workbook[sheet]
    assert [where for where, _ in problems(workbook, path)] == [sheet]


@pytest.mark.parametrize("value", ["#N/A", "#REF!", "#SPILL!", None, "=1+1", True, "lots"])
@pytest.mark.parametrize(
    ("sheet", "cell"), [("Demand", "C3"), ("Demand", "B3"), ("Demand", "C5"), ("Fuels", "C2"), ("Tariffs", "B2")]
)
def test_what_is_no_number_is_never_taken_as_zero(workbook, path, sheet, cell, value):
    workbook[sheet][cell] = value
    assert [where for where, _ in problems(workbook, path)] == [f"{sheet}!{cell}"]


@pytest.mark.parametrize(
    ("sheet", "cell", "typed", "meant"),
    [
        ("Settings", "A3", "Equipment lfe", "Equipment life"),
        ("Supply library", "C1", "Fuell", "Fuel"),
        ("Supply library", "B1", "Tecnology", "Technology"),
        ("Supply library", "B3", "Gas engin", "Gas engine"),
        ("Demand", "A7", "Power demnd, MW", "Power demand"),
    ],
)
def test_a_misspelling_is_refused_with_the_nearest_name(workbook, path, sheet, cell, typed, meant):
    workbook[sheet][cell] = typed
    [(where, message)] = problems(workbook, path)
    assert where == f"{sheet}!{cell}"
    assert f'Did you mean "{meant}"?' in message


def test_a_table_without_its_header(workbook, path):
    workbook["Tariffs"].delete_rows(1)
    assert [where for where, _ in problems(workbook, path)] == ["Tariffs!A1"]


def test_a_later_format_is_refused_and_nothing_else_is_said(workbook, path):
    workbook["Settings"]["B2"] = 5
    workbook["Settings"].append(["A later setting", 1])
    with pytest.raises(InputError, match="later ECS Tool") as raised:
        problems(workbook, path)
    assert [str(each.source) for each in raised.value.problems] == ["Settings!B2"]


def test_cell_formats(workbook, path):
    for sheet, cell, value, shown_as in [
        ("Supply library", "D2", 0.95, "0%"),
        ("Supply library", "D3", 45, '0"%"'),
        ("Tariffs", "B3", 0.00012, '"£"#,##0.00'),
    ]:
        workbook[sheet][cell] = value
        workbook[sheet][cell].number_format = shown_as
    workbook["Fuels"]["A5000"].number_format = "0.00"
    workbook.save(path)
    case = read_study(read_workbook(path)).checked_case()
    assert [unit.heat_efficiency for unit in case.units] == [0.95, 0.45]
    assert case.tariffs[1].price == 0.00012


def test_a_percentage_in_a_cell_that_is_no_share_draws_a_warning(workbook, path):
    workbook["Tariffs"]["B3"] = 0.5
    workbook["Tariffs"]["B3"].number_format = "0%"
    workbook.save(path)
    expected = "Tariffs!B3: This shows as 50%, but Price is no share. It is read as 0.5."
    assert [f"{each.source}: {each.doubt}" for each in read_study(read_workbook(path)).warnings] == [expected]


@pytest.mark.parametrize(("sheet", "cell"), [("Supply library", "A3"), ("Scenarios", "E2"), ("Demand", "A3")])
def test_what_excel_made_a_date_is_refused(workbook, path, sheet, cell):
    workbook[sheet][cell] = 46000
    workbook[sheet][cell].number_format = "d-mmm"
    assert any(where == f"{sheet}!{cell}" and "date" in message for where, message in problems(workbook, path))


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "empty"),
        (b"a,b", "not an Excel workbook"),
        (b"PK\x03\x04", "cut off"),
        (b"\xd0\xcf\x11\xe0", "97-2003"),
        (b"\xd0\xcf\x11\xe0" + "EncryptedPackage".encode("utf-16-le"), "password"),
    ],
)
def test_a_file_of_another_kind(path, content, cause):
    path.write_bytes(content)
    with pytest.raises(InputError, match=cause):
        read_workbook(path)


def test_an_opendocument_file(path):
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr("content.xml", "")
    with pytest.raises(InputError, match="OpenDocument"):
        read_workbook(path)
