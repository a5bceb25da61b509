"""Our own VBA, run by LibreOffice, through xlwings and the worker and back into the cells."""

import re
import shutil

import pytest
import xlwings

from ecs_core.cells.names import INPUT_SHEETS, NOT_RUN
from ecs_core.excel.job import from_hex, to_hex
from ecs_core.sheets.writing import macros
from tests.excel import workbooks as wb
from tests.excel.conftest import ROOT, in_modes
from tests.excel.uno_engine import run_macro
from tests.sheets.reading.series_support import hours, lines, write
from tests.support.command import ecs, ecs_json
from tests.support.running_office import needs_uno, uno

pytestmark = needs_uno

RELEASED = [f"tests/saved/format-{number}/harrogate.xlsm" for number in (1, 2)]
# These test the VBA's own logic, which is the same in any mode, so the unkindest is enough.
in_german = in_modes("german")


def click(document, button):
    """As the ribbon calls it, with an object for its control."""
    run_macro(document, f"On{button}", document)


def wait_for_a_first_plant(excel):
    def news():
        posted = [path.read_text().splitlines() for folder in excel.folders() for path in folder.glob("status")]
        return "".join(from_hex(lines[4]) for lines in posted)

    return excel.wait_until(lambda: "Searching, best" in (text := news()) and text)


@pytest.mark.parametrize("book", ["ECS_Tool.xlsm", *(pytest.param(each, marks=pytest.mark.slow) for each in RELEASED)])
def test_design_in_the_committed_workbook_and_in_those_of_each_release(book, excel, tmp_path):
    document = excel.open(shutil.copy(ROOT / book, tmp_path))
    assert document.CurrentController.ActiveSheet.Name == "Start"
    document.Sheets.insertNewByName("Mine", 0)
    mine = wb.cell(document, "Mine", "A1")
    mine.Formula = f"=$Summary.{wb.TOTAL_COST}/1000000"
    inputs = {name: wb.contents(document, name) for name in INPUT_SHEETS if document.Sheets.hasByName(name)}
    click(document, "Design")
    excel.wait_for_the_end()
    # The earlier formats leave the capital charge blank, and so take today's annuity.
    assert mine.Value == pytest.approx(2.162 if book in RELEASED else 1.949, rel=0.003)
    assert [wb.summary(document, at).String[:2] for at in (wb.MASTER, wb.FRESHNESS)] == ["OK", "OK"]
    assert ("To upgrade, click Check" if book in RELEASED else "Proven the best") in wb.status(document)
    assert {name: wb.contents(document, name) for name in inputs} == inputs
    assert wb.settings_are_restored(document)


@in_german
@pytest.mark.slow
def test_on_a_mac_with_an_unsaved_edit_and_an_awkward_path(excel, tmp_path):
    (excel.temp / "as-on-a-mac").touch()
    folder = tmp_path / 'Zoë\'s "zones" & more'
    folder.mkdir()
    document = excel.open(wb.harrogate(folder / "book.xlsm"))
    wb.cell(document, "Fuels", "C5").Value = 0.444
    click(document, "Design")
    excel.wait_for_the_end()
    assert "Proven" in wb.status(document)
    assert wb.summary(document, wb.TOTAL_COST).Value == pytest.approx(11.411e6, rel=0.003)


@in_german
def test_an_awkward_name(excel, tmp_path):
    document = excel.open(wb.harrogate(tmp_path / "Sønder borg's x=1.xlsm"))
    click(document, "Check")
    assert "no problems" in wb.status(document)


@in_modes("busy")
@pytest.mark.slow
def test_two_workbooks_at_once(excel, tmp_path):
    """As on a Mac, where both can be writing at the same moment."""
    (excel.temp / "as-on-a-mac").touch()
    first, second = (excel.open(wb.harrogate(tmp_path / f"{name}.xlsm")) for name in ("first", "second"))
    wb.choose_scenario(first, "2b")
    wb.choose_scenario(second, "2a")
    click(first, "Design")
    click(second, "Simulate")
    excel.wait_for_the_end()
    assert "Proven" in wb.status(first)
    assert wb.summary(first, wb.TOTAL_COST).Value == pytest.approx(11.411e6, rel=0.003)
    assert wb.summary(second, "B9").Value == pytest.approx(5.471e6, rel=0.003)
    assert wb.settings_are_restored(first)
    assert wb.settings_are_restored(second)


@pytest.mark.parametrize("button", ["Check", "Design"])
def test_problems_are_listed_with_links(excel, tmp_path, button):
    document = excel.open(wb.harrogate(tmp_path / "book.xlsm"))
    wb.cell(document, "Supply library", "H5").String = "cheap"
    wb.cell(document, "Demand", "C6").Formula = "=NA()"
    click(document, button)
    excel.wait_for_the_end()
    listed = wb.contents(document, "Input check")
    links = {value: formula for formula, value in listed.values() if "HYPERLINK" in formula}
    assert set(links) == {"Supply library!H5", "Demand!C6"}
    assert "#'Supply library'!H5" in links["Supply library!H5"]
    assert "This cell shows the error #N/A." in [value for _, value in listed.values()]
    assert "2 to mend" in wb.status(document)


@in_german
@pytest.mark.slow
def test_a_second_click_an_edit_and_then_cancel(excel, tmp_path):
    document = excel.open(wb.endless(tmp_path / "book.xlsm"))
    click(document, "Design")
    assert re.search(r"best so far [\d,-]+, gap (over )?[\d.]+% \(\d+ s\)", wait_for_a_first_plant(excel))
    click(document, "Simulate")
    assert "a run going already" in wb.status(document)
    assert len(excel.workers()) == len(excel.folders()) == 1
    wb.cell(document, "Fuels", "C2").Value = 21
    click(document, "Cancel")
    excel.wait_for_the_end()
    assert "Cancelled, and not proven the best" in wb.summary(document, wb.HEADLINE).String
    assert wb.summary(document, wb.MASTER).String.startswith("OK")
    assert wb.summary(document, wb.FRESHNESS).String.startswith("OUT OF DATE")
    assert wb.settings_are_restored(document)


@in_modes("busy")
@pytest.mark.slow
def test_a_worker_that_is_killed(excel, tmp_path):
    document = excel.open(wb.endless(tmp_path / "book.xlsm"))
    click(document, "Design")
    excel.wait_until(excel.workers)[0].kill()
    excel.wait_for_the_end()
    assert "The run stopped before it finished" in wb.status(document)
    assert wb.settings_are_restored(document)


@in_german
def test_a_workbook_closed_mid_run(excel, tmp_path):
    document = excel.open(wb.endless(tmp_path / "book.xlsm"))
    click(document, "Design")
    wait_for_a_first_plant(excel)
    # Excel calls this when the user closes the workbook. LibreOffice does not, when a program closes it.
    run_macro(document, "Auto_Close")
    assert "the workbook was being closed" in wb.status(document)
    assert wb.settings_are_restored(document)
    document.close(True)
    excel.wait_for_the_end()


@in_german
@pytest.mark.slow
def test_an_impossible_case_says_so(excel, tmp_path):
    document = excel.open(wb.harrogate(tmp_path / "book.xlsm"))
    for row in range(13, 18):
        wb.cell(document, "Supply library", f"D{row}").String = "No"
    click(document, "Design")
    excel.wait_for_the_end()
    assert "impossible" in wb.status(document)


@in_german
def test_a_missing_interpreter_or_add_in_says_to_run_setup(excel, tmp_path):
    document = excel.open(wb.harrogate(tmp_path / "book.xlsm"))
    (excel.temp / "no-interpreter").touch()
    click(document, "Check")
    assert wb.status(document).startswith("Python did not start")
    excel.add_in.close(True)
    try:
        click(document, "Check")
    finally:
        excel.add_in = excel.open_add_in()
    assert wb.status(document).startswith("The xlwings add-in is missing")
    assert "ecs setup" in wb.status(document)
    assert not excel.folders()


@in_german
def test_scenario_and_help_go_to_their_cells(excel, tmp_path):
    document = excel.open(wb.harrogate(tmp_path / "book.xlsm"))
    for button, sheet, name in (("Scenario", "Settings", "ecs_scenario"), ("Help", "Start", "ecs_help")):
        click(document, button)
        assert document.CurrentSelection.AbsoluteName == wb.cell(document, sheet, name).AbsoluteName
    assert wb.cell(document, "Settings", "ecs_scenario").Validation.Type == uno.Enum(
        "com.sun.star.sheet.ValidationType", "LIST"
    )


@pytest.mark.slow
def test_import_series_fills_the_series_sheet_and_draws_what_was_read(excel, tmp_path):
    """A file dialog cannot be answered here, so the answers are given beforehand."""
    meter = write(tmp_path / "Zoë's #1.csv", lines(hours("2025-01-01", 48), [1.5] * 48, "Time,meter"))
    path = tmp_path / "blank.xlsm"
    assert ecs("new", path).exit_code == 0
    document = excel.open(path)
    for column, which in (("B", "Heat demand [MW] = meter"), ("C", "Power demand [kW]")):
        run_macro(document, "EcsUnattended", "import", f"{meter}\n{which}")
        excel.wait_for_the_end()
        assert document.Sheets.hasByName("Series"), wb.status(document)
        assert wb.cell(document, "Series", f"{column}52").Value == 1.5, wb.status(document)
    assert wb.cell(document, "Before the import", "B52").Value == 1.5
    titles = [chart.EmbeddedObject.Title.String for chart in document.Sheets.getByName("Input check").Charts]
    assert sorted(titles) == ["Heat demand [MW]", "Power demand [MW]"]


@in_german
@pytest.mark.slow
def test_study_writes_its_sheet_and_spares_one_of_the_users_own(excel, tmp_path):
    document = excel.open(wb.harrogate(tmp_path / "book.xlsm"))
    document.Sheets.insertNewByName("Study", 0)
    wb.cell(document, "Study", "A1").String = "My own notes"
    click(document, "Study")
    excel.wait_for_the_end()
    assert document.Sheets.hasByName("Study (yours)"), wb.status(document)
    assert wb.cell(document, "Study (yours)", "A1").String == "My own notes", wb.status(document)
    assert wb.cell(document, "Study", "B7").Value == pytest.approx(1.949e6, rel=0.003)


@in_german
def test_the_import_button_of_format_2_still_works(excel, tmp_path):
    document = excel.open(shutil.copy(ROOT / RELEASED[-1], tmp_path))
    meter = write(tmp_path / "Zoë.csv", lines(hours("2025-01-01", 24), [1.5] * 24, "Time,Heat demand [MW]"))
    run_macro(document, "ImportFile", str(meter), "All")
    excel.wait_for_the_end()
    assert wb.cell(document, "Series", "B28").Value == 1.5


@in_german
def test_a_cancelled_question_ends_the_run_and_changes_nothing(excel, tmp_path):
    document = excel.open(wb.harrogate(tmp_path / "book.xlsm"))
    run_macro(document, "EcsUnattended", "import", "")
    excel.wait_for_the_end()
    assert wb.status(document) == NOT_RUN


def choose_on_start(document, choices):
    rows = {value: row for (row, column), (_, value) in wb.contents(document, "Start").items() if column == 0}
    for label, value in choices.items():
        wb.cell(document, "Start", f"B{rows[label] + 1}").String = value
    return rows


@pytest.mark.slow
def test_new_study_asks_for_a_rate_then_makes_and_opens_the_workbook(excel, tmp_path):
    document = excel.open(wb.harrogate(tmp_path / "book.xlsm"))
    choices = {"Library of plant": "eti", "Currency of the study": "DKK", "Demand as": "Series", "File name": "Łódź ø"}
    rows = choose_on_start(document, choices)
    click(document, "New")
    excel.wait_for_the_end()
    assert f"Start!B{rows['Exchange rate'] + 1}" in wb.status(document)
    choose_on_start(document, {"Exchange rate": "8,5"})
    click(document, "New")
    excel.wait_for_the_end()
    assert str(tmp_path / "Łódź ø.xlsm") in wb.status(document)
    (made,) = [each for each in xlwings.apps.impl[0].documents if each.Title == "Łódź ø.xlsm"]
    # The library's gas costs 0.111 GBP.
    assert wb.cell(made, "Fuels", "C5").Value == pytest.approx(0.111 * 8.5)
    assert made.Sheets.hasByName("Series")
    assert not made.Sheets.hasByName("Demand")


@in_german
def test_a_button_that_is_added_later_needs_only_its_name(excel, tmp_path):
    document = excel.open(wb.harrogate(tmp_path / "book.xlsm"))
    for name, expected in (
        ("ecs_check", "no problems"),
        ("ecs_later", 'no button "later"'),
        ("ecs_check'); x('", "has been renamed"),
    ):
        run_macro(document, "PressNamed", name)
        excel.wait_for_the_end()
        assert expected in wb.status(document)


@in_german
def test_any_text_crosses_between_python_and_the_vba(excel, tmp_path):
    document = excel.open(wb.harrogate(tmp_path / "book.xlsm"))
    text = "=Jürgen Łukasz 熱 ﬁ"
    assert from_hex(run_macro(document, "AsHex", text)) == text
    run_macro(document, "SetStatus", run_macro(document, "FromHex", to_hex(text)))
    assert wb.status(document) == text


@in_german
@pytest.mark.slow
def test_the_path_of_rescued_results_keeps_its_accents(excel, tmp_path):
    document = excel.open(shutil.copy(ROOT / "ECS_Tool.xlsm", tmp_path))
    document.Sheets.getByName("Summary").protect("")
    click(document, "Simulate")
    excel.wait_for_the_end()
    saved = re.search(r"The results are in (.*)\.$", wb.status(document))[1]
    assert "Jürgen" in saved
    assert ecs_json("check", saved)["problems"] == []


@in_german
def test_a_computer_that_forbids_excel_to_start_programs(excel, tmp_path, monkeypatch):
    """LibreOffice has no WScript.Shell, so it refuses too, once the macros take it for Windows."""
    really = macros.with_vba
    on_windows = 'Left(Application.OperatingSystem, 7) = "Windows"'
    monkeypatch.setattr(
        macros,
        "with_vba",
        lambda sheets, modules: really(
            sheets, {name: code.replace(on_windows, "True") for name, code in modules.items()}
        ),
    )
    document = excel.open(wb.harrogate(tmp_path / "book.xlsm"))
    click(document, "Design")
    assert wb.status(document).startswith("This computer forbids Excel to start programs")
    assert "--live" in wb.status(document)
    assert not excel.folders()
