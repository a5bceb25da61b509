"""A typed cell of an earlier format keeps its meaning, and a blank one takes today's default.

Each study has 1 MW of heat all year, and is run as it is and after `ecs upgrade`.
"""

import zipfile

import openpyxl
import pytest
from openpyxl.workbook.defined_name import DefinedName
from openpyxl.worksheet.table import Table

from tests.money.kit import BOILER, BUY, GAS, PUMP, annuity
from tests.support import studies
from tests.support.command import ecs, ecs_json
from tests.support.office import needs_office, recalculated

DEAR = {**BOILER, "Rating": 1000, "Capital cost": 1000, "Life": 25}
GAS_BILL = 438_000
RIVER = {"River": [4, 4]}


def workbook(version, units=(DEAR,), settings=None, tables=None, **sheets):
    demand = studies.bands({"Heat demand, MW": [1, 1], **(tables or {})})
    book = openpyxl.Workbook()
    book.active.title = "Settings"
    for row in {"Setting": "Value", **({"Format version": version} if version else {}), **(settings or {})}.items():
        book.active.append(row)
    for grid in studies.book(demand, list(units), fuels=[GAS], **sheets).grids[1:]:
        sheet = book.create_sheet(grid.name)
        for row in grid.rows:
            sheet.append(row)
    return book


@pytest.fixture
def solved(tmp_path):
    def solve(book, *flags, task="design", confirm=()):
        book.save(tmp_path / "old.xlsx")
        before = (tmp_path / "old.xlsx").read_bytes()
        copy = ecs_json("upgrade", tmp_path / "old.xlsx", *confirm)["output"]
        old, new = ecs_json(task, tmp_path / "old.xlsx", *flags, *confirm), ecs_json(task, copy, *flags)
        assert (new["annual"], new.get("business_case")) == (old["annual"], old.get("business_case"))
        assert not [each for each in new["warnings"] if "format" in each["message"].lower()]
        assert (tmp_path / "old.xlsx").read_bytes() == before
        return old

    return solve


def charge(result):
    return result["annual"]["capital_cost"]


@pytest.mark.parametrize("version", [None, 1, 2])
def test_blank_settings_take_todays_defaults_and_a_note_gives_the_old(solved, version):
    result = solved(workbook(version, settings={"Link typical days": "Yes"}))
    assert charge(result) == pytest.approx(1e6 / annuity(0.035, 25))
    [note] = result["warnings"]
    assert note["kind"] == "note"
    assert '"Capital charge" as Straight line; "Grid carbon factor" as 0.485' in note["message"]
    assert "Link typical days" not in note["message"]


@pytest.mark.parametrize(
    ("version", "settings", "charged_at", "discounted_at"),
    [
        (2, {"NPV discount rate": 8}, 0.08, 0.08),
        (3, {"NPV discount rate [%]": 8, "Discount rate": None}, 0.08, 0.08),
        (3, {"NPV discount rate": None, "Discount rate": 6}, 0.06, 0.06),
        (2, {"Capital charge": "Straight line", "Discount rate": 5, "NPV discount rate": 8}, 0, 0.08),
        # A rate of 0 stood for none, and the NPV then had 3.5%.
        (2, {"Capital charge": "Straight line", "Discount rate": 0}, 0, 0.035),
        (2, {"Capital charge": "Annuity", "Discount rate": 0}, 0, 0.035),
        (2, {"Capital charge": "Annuity", "Discount rate": 0, "NPV discount rate": 8}, 0, 0.08),
    ],
)
def test_the_rate_of_the_npv_is_the_one_rate(solved, version, settings, charged_at, discounted_at):
    result = solved(workbook(version, [{**DEAR, "Heat efficiency": 100}], settings))
    assert charge(result) == pytest.approx(1e6 / (annuity(charged_at, 25) if charged_at else 25))
    assert result["business_case"]["npv"] == pytest.approx(87_600 * annuity(discounted_at, 25) - 1e6)


def test_two_rates_that_both_counted_are_a_question(solved, tmp_path):
    book = workbook(3, settings={"Discount rate": 2, "NPV discount rate": 8})
    assert charge(solved(book, confirm=["--confirm"])) == pytest.approx(1e6 / annuity(0.08, 25))
    for command in ("design", "upgrade"):
        [question] = ecs_json(command, tmp_path / "old.xlsx", exit_code=2)["problems"]
        assert (question["cell"], "charged at 2%" in question["message"]) == ("B4", True)


@pytest.mark.parametrize(
    ("version", "label", "amount"),
    [
        (2, "Maintenance share [%]", 800),
        (2, "Maintenance share of capital cost", 20_000),
        (3, "Maintenance share", 20_000),
    ],
)
def test_a_maintenance_share_keeps_its_meaning(solved, version, label, amount):
    double = {"Scenario": "Maintenance share", "Item": "Boiler", "Input": label, "Change": "Multiply by", "Value": 2}
    book = workbook(version, [{**DEAR, label: 1}], {"Capital charge": "Straight line"}, scenarios=[double])
    result = solved(book, "--scenario", "Maintenance share")
    assert result["annual"]["operating_cost"] == pytest.approx(GAS_BILL + amount)


@pytest.mark.parametrize("other", [{}, {"COP": 2}])
def test_the_name_of_a_series_moves_to_the_column_of_its_input(solved, other):
    bare = {label: value for label, value in PUMP.items() if label != "COP"} | {"Capital cost": 0}
    units = [{**bare, "COP series": "River"}, *([{**bare, "Name": "Poor", **other}] if other else [])]
    result = solved(workbook(3, units, tables=RIVER, prices=BUY))
    assert result["annual"]["operating_cost"] == pytest.approx(8760 * 100 / 4)


def test_a_scenario_that_swapped_a_cop_for_a_series(solved):
    rows = [("COP series", "River"), ("COP", "blank")]
    swap = [{"Scenario": "s", "Item": "Pump", "Input": label, "Value": value} for label, value in rows]
    book = workbook(3, [{**PUMP, "Capital cost": 0}], tables=RIVER, prices=BUY, scenarios=swap)
    assert solved(book, "--scenario", "s")["annual"]["operating_cost"] == pytest.approx(8760 * 100 / 4)


def test_prices_grow_in_an_old_plan(solved):
    book = workbook(2, [BOILER], {"Years of the plan": 2, "Fuel price growth": 10})
    assert solved(book, task="plan")["annual"]["operating_cost"] == pytest.approx(1.1 * GAS_BILL)


def with_pipes_of_my_own(version):
    book = workbook(version)
    book.create_sheet("Pipes").append(["Metres of pipe in stock", 70])
    mine = book.create_sheet("Mine")
    mine.append(["=Pipes!B1*2", "='Pipes'!B1+stock", "Pipes!B1 is the stock", "=Fuels!C2"])
    book.defined_names["stock"] = DefinedName("stock", attr_text="Pipes!$B$1")
    return book


@needs_office
def test_a_sheet_of_the_users_own_gets_another_name_and_formulas_follow(tmp_path):
    with_pipes_of_my_own(1).save(tmp_path / "old.xlsx")
    copy = ecs_json("upgrade", tmp_path / "old.xlsx")["output"]
    assert ecs_json("design", copy)["annual"] == ecs_json("design", tmp_path / "old.xlsx")["annual"]
    [book] = recalculated(copy, tmp_path)
    assert ("Pipes (yours)" in book.sheetnames, *book["Mine"].values) == (True, (140, 140, "Pipes!B1 is the stock", 40))


def test_with_no_version_a_sheet_that_would_not_be_read_is_a_question(tmp_path):
    with_pipes_of_my_own(None).save(tmp_path / "old.xlsx")
    assert [each["sheet"] for each in ecs_json("design", tmp_path / "old.xlsx", exit_code=2)["problems"]] == ["Pipes"]


def test_only_the_sheets_that_change_are_rewritten(tmp_path):
    book = workbook(2)
    book.create_sheet("Mine")["A1"] = "=Settings!B2"
    book["Settings"].protection.sheet = True
    book.save(tmp_path / "old.xlsx")
    copy = ecs_json("upgrade", tmp_path / "old.xlsx")["output"]
    with zipfile.ZipFile(tmp_path / "old.xlsx") as old, zipfile.ZipFile(copy) as new:
        changed = [name for name in old.namelist() if old.read(name) != new.read(name)]
    assert set(changed) <= {"xl/worksheets/sheet1.xml", "xl/workbook.xml"}
    assert openpyxl.load_workbook(copy)["Settings"]["B2"].value == 4


def test_an_upgrade_replaces_nothing_of_the_users(tmp_path):
    workbook(2).save(old := tmp_path / "old.xlsx")
    workbook(3).save(taken := tmp_path / "old-upgraded.xlsx")
    assert ecs_json("upgrade", old)["output"] == str(tmp_path / "old-upgraded (2).xlsx")
    assert [ecs("upgrade", old, "-o", each).exit_code for each in (old, taken, tmp_path / "a.xlsm")] == [2, 2, 2]


def test_a_header_in_an_excel_table_is_refused_at_its_cell(tmp_path):
    book = workbook(2, [{"Maintenance share": 1, **DEAR}])
    book["Supply library"].add_table(Table(displayName="Plant", ref="A1:C2"))
    book.save(tmp_path / "old.xlsx")
    [problem] = ecs_json("upgrade", tmp_path / "old.xlsx", exit_code=2)["problems"]
    assert (problem["cell"], "Convert to Range" in problem["message"]) == ("A1", True)


def test_plant_is_added_to_an_old_workbook_in_its_own_terms(tmp_path):
    """The library's Maintenance on capital charge is this workbook's Maintenance share."""
    workbook(2, [{**DEAR, "Maintenance share": 1}], prices=BUY).save(tmp_path / "old.xlsx")
    assert ecs("add", tmp_path / "old.xlsx", "--library", "hourly", "--plant", "Gas boiler").exit_code == 0
    header, _, added = openpyxl.load_workbook(tmp_path / "old.xlsx")["Supply library"].values
    assert [label for label in header if "Maintenance" in label] == ["Maintenance share"]
    assert added[header.index("Maintenance share")] > 0
