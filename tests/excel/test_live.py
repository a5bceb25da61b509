"""The bridge from a terminal: `--live`, with no macro."""

from dataclasses import replace
from pathlib import Path

import pytest
import xlwings

import ecs_core
from ecs_core.excel import outcomes
from ecs_core.excel.reader import read_open_book
from ecs_core.excel.writer import deliver
from ecs_core.sheets.grid import Fault
from ecs_core.sheets.names import RESULT_SHEETS
from ecs_core.sheets.reading.files import read_workbook
from tests.excel import uno_engine
from tests.excel import workbooks as wb
from tests.support.command import ecs, ecs_json, new_example
from tests.support.running_office import needs_uno, save_as_xlsx

pytestmark = needs_uno

# These say when the run was and how long it took.
_OF_THE_MOMENT = ("ECS Tool 0", "Finished", "Time to solve")


def assert_same_results(live, saved):
    saved.calculateAll()
    for name in RESULT_SHEETS:
        ours, theirs = wb.contents(live, name), wb.contents(saved, name)
        assert ours.keys() == theirs.keys(), name
        for (row, column), (formula, value) in theirs.items():
            if not str(theirs.get((row, 0), ("", ""))[1]).startswith(_OF_THE_MOMENT):
                is_formula = formula.startswith("=")
                assert not is_formula or ours[row, column][0] == formula, (name, row, column)
                expected = pytest.approx(value, rel=1e-9, abs=1e-7) if isinstance(value, float) else value
                assert ours[row, column][1] == expected, (name, row, column)
    for sheet, at in (("Summary", wb.TOTAL_COST), ("Schedule", "E6"), ("Schedule", "Z6"), ("Schedule", "AN6")):
        assert wb.look(live, sheet, at) == wb.look(saved, sheet, at)
    assert wb.charts(live) == wb.charts(saved)


def test_the_live_route_equals_the_file_route_run_after_run(excel, tmp_path):
    """The second run has fewer units and no store, and finds one result sheet deleted and one filtered."""
    path = wb.harrogate(tmp_path / "book.xlsm")
    document = excel.open(path)
    for task, scenario in (("design", "5a"), ("simulate", "2b")):
        assert ecs_json(task, "--live", "book.xlsm", "--scenario", scenario)["output"] == "book.xlsm"
        saved = ecs_json(task, path, "--scenario", scenario)["output"]
        assert_same_results(document, excel.open(saved))
        assert wb.settings_are_restored(document)
        document.Sheets.removeByName("Accounts")
        document.Sheets.getByName("Schedule").Rows.getByIndex(7).IsVisible = False


def test_a_plain_workbook_gains_its_result_sheets(excel, tmp_path):
    document = excel.open(new_example(tmp_path / "plain.xlsx"))
    wb.cell(document, "Supply library", "A17").String = "=1+1"
    wb.cell(document, "Settings", "B5").String = "007"
    assert ecs_json("simulate", "--live")["output"] == "plain.xlsx"
    texts = [value for _, value in wb.contents(document, "Summary").values()]
    assert {"=1+1", "007", "OK: the inputs are unchanged"} <= set(texts)
    assert len(wb.charts(document)) == 3


def test_the_open_workbook_reads_as_its_file_does(excel, tmp_path):
    document = excel.open(new_example(tmp_path / "book.xlsx"))
    for address, value, shown in (
        ("G5", 0.00012, "[$£-809]0.00"),
        ("G6", 0.95, "0%"),
        ("G7", 43831.5, "YYYY-MM-DD HH:MM"),
    ):
        cell = wb.cell(document, "Fuels", address)
        cell.Value, cell.NumberFormat = value, uno_engine.format_key(document, shown)
    wb.cell(document, "Fuels", "G8").Formula = "=1/0"
    wb.cell(document, "Fuels", "G9").Formula = '=""'
    save_as_xlsx(document, tmp_path / "saved.xlsx")
    live, saved = read_open_book(xlwings.books["book.xlsx"]), read_workbook(tmp_path / "saved.xlsx")
    assert [grid.rows for grid in live.grids] == [grid.rows for grid in saved.grids]
    assert [set(grid.formats) for grid in live.grids] == [set(grid.formats) for grid in saved.grids]
    assert [live.grid("Fuels").value(row, 6) for row in range(4, 9)] == [0.00012, 0.95, 43831.5, Fault("#DIV/0!"), None]


@pytest.mark.parametrize("scenario", ["1", "5a"])
def test_writing_harrogate_takes_at_most_100_calls_without_its_business_case(excel, tmp_path, scenario):
    excel.open(wb.harrogate(tmp_path / "book.xlsm"))
    delivery, book = (
        outcomes.solved(ecs_core.design(ecs_core.load_example("harrogate", scenario=scenario))),
        xlwings.books["book.xlsm"],
    )
    business_case = [page for page in delivery.pages if page.name not in RESULT_SHEETS]
    uno_engine.CALLS.clear()
    deliver(book, replace(delivery, pages=[page for page in delivery.pages if page not in business_case]))
    assert uno_engine.CALLS["write"] == len(RESULT_SHEETS) + 1
    assert uno_engine.CALLS.total() <= 100, str(uno_engine.CALLS)
    uno_engine.CALLS.clear()
    deliver(book, delivery)
    assert uno_engine.CALLS.total() <= 115, str(uno_engine.CALLS)


def test_a_result_that_excel_refuses_is_saved_and_its_settings_restored(excel, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    document = excel.open(wb.harrogate(tmp_path / "book.xlsm"))
    document.Sheets.getByName("Schedule").protect("")
    run = ecs("simulate", "--live")
    assert run.exit_code == 1
    assert "is it protected" in run.stderr
    assert Path("book-results.xlsx").exists()
    assert wb.settings_are_restored(document)
    assert len(xlwings.books) == 1


def test_naming_a_workbook_that_is_not_open(excel, tmp_path):
    excel.open(wb.harrogate(tmp_path / "book.xlsm"))
    run = ecs("design", "--live", "books.xlsm")
    assert (run.exit_code, 'Did you mean "book.xlsm"' in run.stderr) == (2, True)
