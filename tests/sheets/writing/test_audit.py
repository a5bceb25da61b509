"""The result workbook as an auditor meets it, with LibreOffice as the independent spreadsheet."""

import re
import shutil
import subprocess
import zipfile

import openpyxl
import pytest
from openpyxl.formula.translate import Translator

import ecs_core
from ecs_core.cells.names import RESULT_SHEETS
from tests.support.command import find
from tests.support.office import convert, disagreements, needs_office, recalculated

MASTER, FRESHNESS = "A3", "F3"
INPUT_FILL, DECISION_FILL = "FFFFF9DB", "FFEDE4F7"


@pytest.fixture(scope="module")
def saved(tmp_path_factory):
    path = tmp_path_factory.mktemp("audit") / "results.xlsx"
    ecs_core.design(ecs_core.load_example("harrogate", scenario="5a")).save(path)
    return path


@needs_office
@pytest.mark.parametrize(
    ("task", "scenario"), [("design", "5a"), ("design", "6"), ("simulate", "2a"), ("simulate", "2b")]
)
def test_every_formula_works_out_to_its_cached_value(task, scenario, tmp_path):
    getattr(ecs_core, task)(ecs_core.load_example("harrogate", scenario=scenario)).save(tmp_path / "out.xlsx")
    (worked_out,) = recalculated(tmp_path / "out.xlsx", tmp_path)
    wrong, formulas = disagreements(tmp_path / "out.xlsx", worked_out)
    assert wrong == []
    assert formulas > 1000
    assert [worked_out["Summary"][cell].value[:2] for cell in (MASTER, FRESHNESS)] == ["OK", "OK"]


@needs_office
@pytest.mark.slow
def test_overtyping_a_decision_fails_the_master_check(saved, tmp_path):
    book = openpyxl.load_workbook(saved)
    on = find(book["Schedule"], "Boiler 20 MW").offset(2, 0)
    load, count = on.offset(0, 1), find(book["Accounts"], "Count").offset(1, 0)
    edits = [
        {("Schedule", load.coordinate): load.value + 1},
        {("Schedule", load.coordinate): "about 3"},
        {("Accounts", count.coordinate): 1},
        # This breaks no rule and costs nothing, so only the seal on the decisions can tell.
        {("Schedule", find(book["Schedule"], "Marginal cost of heat [GBP/MWh]").offset(1, 0).coordinate): 99},
    ]
    for edited in recalculated(saved, tmp_path, *edits):
        assert edited["Summary"][MASTER].value.startswith("FAILED")
        assert edited["Schedule"][MASTER].value.startswith("FAILED")
        assert not edited["Summary"][FRESHNESS].value.startswith("OUT OF DATE")


@needs_office
@pytest.mark.skipif(shutil.which("pdftoppm") is None, reason="Poppler is not installed, and this test needs it")
@pytest.mark.slow
def test_a_failed_master_check_is_red(saved, tmp_path):
    book = openpyxl.load_workbook(saved)
    find(book["Schedule"], "Boiler 20 MW").offset(2, 1).value = 15
    book.save(tmp_path / "overtyped.xlsx")
    pages = convert([saved, tmp_path / "overtyped.xlsx"], tmp_path, "pdf")
    pixels = [
        subprocess.run(["pdftoppm", "-r", "30", "-l", "1", page], capture_output=True, check=True) for page in pages
    ]
    assert [bytes.fromhex("C62828") * 20 in each.stdout for each in pixels] == [False, True]


@needs_office
@pytest.mark.slow
def test_changing_an_input_marks_the_results_out_of_date(saved, tmp_path):
    edits = [
        {("Fuels", "C5"): 0.222},
        {("Supply library", "D5"): "No"},
        {("Demand", "C6"): None},
        {("Tariffs", "A12"): "A new row"},
    ]
    for edited in recalculated(saved, tmp_path, *edits):
        assert edited["Summary"][FRESHNESS].value.startswith("OUT OF DATE")
        assert edited["Summary"][MASTER].value.startswith("OK")


def test_every_pasted_number_is_an_input_a_decision_or_a_row_number(saved):
    book = openpyxl.load_workbook(saved)
    numbering = {"Step", "Day number", "Number", "Share of the highest load", "First step", "Last step"}
    for name in RESULT_SHEETS:
        for column in book[name].iter_cols():
            header = None
            for cell in column:
                header = cell.value if cell.font.color and cell.font.color.rgb == "FFFFFFFF" else header
                if isinstance(cell.value, int | float) and header not in numbering:
                    assert cell.fill.fgColor.rgb in (INPUT_FILL, DECISION_FILL), f"{name}!{cell.coordinate}"


def test_formulas_are_short_and_plain(saved):
    book = openpyxl.load_workbook(saved)
    formulas = [c.value for name in RESULT_SHEETS for row in book[name].iter_rows() for c in row if c.data_type == "f"]
    assert max(map(len, formulas)) < 200
    assert not [each for each in formulas if re.search(r"OFFSET|INDIRECT|_xlfn|\{", each)]
    bare = [re.sub(r"\"[^\"]*\"|'[^']*'|\$?[A-Z]+\$?\d+", "", each) for each in formulas]
    constants = {number for each in bare for number in re.findall(r"\d[\d.E-]*\d|\d", each)}
    # Halving, and rounding to 6 places or comparing to 13, are arithmetic and no assumption.
    assert constants <= {"0", "1", "2", "6", "1E-13"}
    assert all(sheet.sheet_state == "visible" for sheet in book)


def test_schedule_formulas_are_the_same_down_each_column(saved):
    sheet = openpyxl.load_workbook(saved)["Schedule"]
    columns = [column for column in sheet.iter_cols(min_row=6) if column[0].data_type == "f"]
    assert len(columns) > 15
    for first, *others in columns:
        filled_down = Translator(first.value, first.coordinate)
        assert [cell.value for cell in others] == [filled_down.translate_formula(cell.coordinate) for cell in others]


def test_inputs_name_their_source_cells(saved):
    book = openpyxl.load_workbook(saved, data_only=True)
    workings = book["Workings"]
    assert (
        find(workings, "Network losses").offset(0, 3).value
        == f"Settings!B{find(book['Settings'], 'Network losses').row}"
    )
    assert find(workings, "Heat store: Capital cost").offset(0, 3).value == "Stores!D5"
    sheet, cell = find(workings, "Heat store: May be chosen").offset(0, 3).value.split("!")
    assert (sheet, book[sheet][cell].value, book[sheet][cell].offset(0, -4).value) == ("Scenarios", "Yes", "5a")


def test_summary_has_native_charts_and_prints_on_two_pages(saved):
    with zipfile.ZipFile(saved) as package:
        charts = "".join(package.read(part).decode() for part in package.namelist() if "charts/chart" in part)
    assert all(title in charts for title in ("Heat by unit", "Store level", "What makes up the total cost"))
    summary = openpyxl.load_workbook(saved)["Summary"]
    assert summary.sheet_properties.pageSetUpPr.fitToPage
    assert (summary.page_setup.fitToWidth or 1, len(summary.row_breaks)) == (1, 1)


def test_a_result_workbook_can_be_run_again(saved):
    assert ecs_core.design(ecs_core.load(saved, scenario="2b"), confirm=True).annual["total_cost"] == pytest.approx(
        11.411e6, rel=0.003
    )
