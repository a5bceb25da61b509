"""The bridge from a terminal: `--live`, with no macro."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
import xlwings

import ecs_core
from ecs_core.cells.files import read_workbook
from ecs_core.cells.grid import Fault
from ecs_core.cells.names import RESULT_SHEETS, REWRITTEN
from ecs_core.excel import outcomes
from ecs_core.excel.bridge import open_book
from ecs_core.excel.delivery import delivery_of
from ecs_core.excel.reader import read_open_book
from ecs_core.excel.writer import deliver
from ecs_core.formulas.pages import ChartKind, Page, picture
from ecs_core.formulas.tables import Table
from ecs_core.sheets.writing.pages import lone_sheets
from ecs_core.sheets.writing.xlsx import workbook_bytes
from tests.excel import uno_engine
from tests.excel import workbooks as wb
from tests.excel.conftest import in_modes
from tests.excel.modes import CALLS, LANGUAGES, MODE, ComError
from tests.support.command import ecs, ecs_json, new_example
from tests.support.running_office import needs_uno, save_as_xlsx

pytestmark = needs_uno

# These say when the run was and how long it took.
_OF_THE_MOMENT = ("ECS Tool 0", "Finished", "Time to solve")


def assert_same_results(live, saved):
    saved.calculateAll()
    for name in (*RESULT_SHEETS, "Energy"):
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
    for sheet in filter(saved.Sheets.hasByName, ("Summary", "Business case", "Energy")):
        assert wb.charts(live, sheet) == wb.charts(saved, sheet)


@pytest.mark.slow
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


@in_modes(*LANGUAGES, "busy")
def test_the_open_workbook_reads_as_its_file_does(excel, tmp_path):
    document = excel.open(new_example(tmp_path / "book.xlsx"))
    for address, value, shown in (
        ("G5", 0.00012, "[$£-809]0.00"),
        ("G6", 0.95, "0%"),
        ("G7", 43831.5, "YYYY-MM-DD HH:MM"),
        ("G10", 0.25, "HH:MM"),
        ("G11", 1500.0, "0.00E+00"),
        ("G12", 7.0, '0.0" kg: dry, 5%"'),
    ):
        cell = wb.cell(document, "Fuels", address)
        cell.Value, cell.NumberFormat = value, uno_engine.format_key(document, shown)
    wb.cell(document, "Fuels", "G8").Formula = "=1/0"
    wb.cell(document, "Fuels", "G9").Formula = '=""'
    save_as_xlsx(document, tmp_path / "saved.xlsx")
    live, saved = read_open_book(open_book("book.xlsx")), read_workbook(tmp_path / "saved.xlsx")
    assert [grid.rows for grid in live.grids] == [grid.rows for grid in saved.grids]
    assert [set(grid.formats) for grid in live.grids] == [set(grid.formats) for grid in saved.grids]
    kinds = [live.grid("Fuels").number_format(row, 6) for row in (4, 5, 6, 9, 10, 11)]
    assert kinds == ["", "0.0#%", "yyyy-mm-dd hh:mm", "[hh]:mm", "", ""]
    assert [live.grid("Fuels").value(row, 6) for row in range(4, 9)] == [0.00012, 0.95, 43831.5, Fault("#DIV/0!"), None]


@in_modes("english")
@pytest.mark.parametrize("scenario", ["1", "5a"])
@pytest.mark.slow
def test_the_calls_into_excel_go_by_sheets_and_charts(excel, tmp_path, scenario):
    excel.open(wb.harrogate(tmp_path / "book.xlsm"))
    result = ecs_core.design(ecs_core.load_example("harrogate", scenario=scenario))
    delivery, book = outcomes.solved(result._answer), open_book("book.xlsm")

    def calls_to_write(*sheets):
        """Without those that colour the series, of which each has at most five."""
        pages = [page for page in delivery.pages if page.name in sheets]
        CALLS.clear()
        deliver(book, replace(delivery, pages=pages))
        painting = CALLS["series colour"] + CALLS["series type"]
        assert painting <= 5 * sum(len(placed.chart.colours) for page in pages for placed in page.charts)
        assert CALLS["write"] == len(pages) + 1
        return CALLS.total() - painting

    assert calls_to_write(*RESULT_SHEETS) <= 100
    assert calls_to_write(*RESULT_SHEETS, "Business case") <= 115
    (energy,) = (page for page in delivery.pages if page.name == "Energy")
    assert calls_to_write(*RESULT_SHEETS, "Business case", "Energy") <= 130 + 25 * len(energy.charts)


def test_a_result_that_excel_refuses_is_saved_and_its_settings_restored(excel, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    document = excel.open(wb.harrogate(tmp_path / "book.xlsm"))
    document.Sheets.getByName("Schedule").protect("")
    run = ecs("simulate", "--live")
    assert run.exit_code == 1
    assert "is it protected" in run.stderr
    assert all(grid.hidden.sheet for grid in read_workbook(Path("book-results.xlsx")).grids)
    assert wb.settings_are_restored(document)
    assert len(xlwings.apps.impl[0].documents) == 1
    assert xlwings.apps.impl[0].takes_clicks


def test_charts_by_year_have_the_years_as_categories_and_a_tornado_stands_upright(excel, tmp_path):
    figures = Table("Figures", 3)
    year, name = figures.label("Year", np.array([2030.0, 2031.0, 2032.0])), figures.label("Name", list("abc"))
    lines = {label: figures.input(label, "", np.array([1.0, -2.0, 3.0]), ["here"]) for label in ("Low", "High")}
    pictures = [
        picture(ChartKind.COLUMNS, "By year", "", year, lines),
        picture(ChartKind.TORNADO, "Swing", "", name, lines),
    ]
    sheets = lone_sheets(Page("Plan", "Two charts.", [figures], pictures), "GBP")
    (tmp_path / "file.xlsx").write_bytes(workbook_bytes(sheets))
    live = excel.open(new_example(tmp_path / "book.xlsx"))
    from_file = excel.open(tmp_path / "file.xlsx")
    # The first delivery makes the charts, and the second gives them new data.
    for _ in range(2):
        deliver(open_book("book.xlsx"), delivery_of(sheets, ""))
        assert wb.charts(live, "Plan") == wb.charts(from_file, "Plan")
    assert len(wb.charts(live, "Plan")["By year"]) == 2
    for document in (live, from_file):
        tornado = wb.drawings(document, "Plan")["Swing"].Diagram
        assert (tornado.XAxis.ReverseDirection, tornado.YAxis.Overlap) == (True, 100)


@in_modes("busy")
def test_a_busy_excel_takes_no_clicks_meanwhile_and_gets_no_second_sheet(excel, tmp_path, monkeypatch):
    document = excel.open(wb.harrogate(tmp_path / "book.xlsm"))
    before, took_clicks, app = document.Sheets.ElementNames, [], xlwings.apps.impl[0]
    monkeypatch.setattr(uno_engine.App, "calculate", lambda _: took_clicks.append(app.takes_clicks))
    ecs_json("simulate", "--live")
    assert MODE.refusals > 10
    assert (took_clicks, app.takes_clicks) == ([False, False], True)
    assert document.Sheets.ElementNames == (*before, "Energy")


@in_modes("english")
def test_a_failure_is_not_taken_for_a_missing_sheet(excel, tmp_path, monkeypatch):
    document = excel.open(wb.harrogate(tmp_path / "book.xlsm"))
    before, really = document.Sheets.ElementNames, uno_engine.Sheets.__call__

    def failing(sheets, key):
        if key == "Input check" and sheets.book.document == document:
            raise ComError("Out of memory")
        return really(sheets, key)

    monkeypatch.setattr(uno_engine.Sheets, "__call__", failing)
    assert "Out of memory" in ecs("check", "--live").stderr
    assert document.Sheets.ElementNames == before


@in_modes("german")
def test_a_very_long_message_is_cut_short(excel, tmp_path):
    document = excel.open(new_example(tmp_path / "book.xlsx"))
    deliver(open_book(None), outcomes.failed(ecs_core.EcsError("long " * 3000), read_open_book(open_book(None))))
    assert wb.cell(document, "Input check", "B5").String.endswith("(cut short)")


@in_modes("english")
@pytest.mark.slow
def test_a_formula_that_points_at_a_moved_result_is_warned_of(excel, tmp_path):
    """A second scenario has more plant, so its tables on Summary are longer. Total cost stays where it is."""
    document = excel.open(new_example(tmp_path / "book.xlsx"))
    ecs_json("simulate", "--live", "--scenario", "2b")
    row = next(at for (at, _), (_, text) in wb.contents(document, "Summary").items() if str(text).startswith("Boiler"))
    document.Sheets.insertNewByName("Mine", 0)
    wb.cell(document, "Mine", "C4").Formula = f"=$Summary.B{row + 1}*2"
    wb.cell(document, "Mine", "C5").Formula = "=$Summary.B7+ecs_total_cost"
    ecs_json("design", "--live", "--scenario", "5a")
    warnings = [text for _, text in wb.contents(document, "Summary").values() if str(text).startswith("Your formula")]
    assert len(warnings) == 1
    assert warnings[0].startswith(f'Your formula in Mine!C4 points at Summary!B{row + 1}, which was "Boiler')
    assert wb.cell(document, "Mine", "C5").Value == pytest.approx(2 * wb.cell(document, "Summary", "B7").Value)


@in_modes("english")
def test_a_page_of_an_earlier_run_is_emptied_and_a_sheet_of_the_users_is_not(excel, tmp_path):
    document = excel.open(new_example(tmp_path / "book.xlsx"))
    for name, second_cell in (("Plan", f"What to build. {REWRITTEN}"), ("System", "My own")):
        document.Sheets.insertNewByName(name, 0)
        wb.cell(document, name, "A2").String, wb.cell(document, name, "B6").Value = second_cell, 5
    ecs_json("simulate", "--live")
    assert [wb.cell(document, name, "B6").String for name in ("Plan", "System")] == ["", "5"]


def test_naming_a_workbook_that_is_not_open(excel, tmp_path):
    excel.open(wb.harrogate(tmp_path / "book.xlsm"))
    run = ecs("design", "--live", "books.xlsm")
    assert (run.exit_code, 'Did you mean "book.xlsm"' in run.stderr) == (2, True)
