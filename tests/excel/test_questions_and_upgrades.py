"""Input check's Yes, and the offer to upgrade, by the buttons."""

import shutil
from pathlib import Path

import pytest

from ecs_core.sheets.reading.study import read_study
from ecs_core.sheets.writing.macros import macro_workbook_bytes
from tests.excel import workbooks as wb
from tests.excel.conftest import ROOT, in_modes
from tests.excel.uno_engine import run_macro
from tests.support import studies
from tests.support.command import ecs_json
from tests.support.running_office import needs_uno

pytestmark = [needs_uno, in_modes("german")]


def click(excel, document, button):
    run_macro(document, f"On{button}", document)
    excel.wait_for_the_end()


def with_buttons(path, **inputs):
    cells = studies.book(studies.bands({"Heat demand, MW": [1]}), [studies.BOILER], **inputs)
    path.write_bytes(macro_workbook_bytes(read_study(cells)))
    return path


def test_a_yes_is_kept_until_its_cell_changes(excel, tmp_path):
    document = excel.open(with_buttons(tmp_path / "a.xlsm", fuels=[{**studies.GAS, "Price": 4.5}]))
    yes = wb.cell(document, "Input check", "C5")
    click(excel, document, "Design")
    assert "1 to answer" in wb.status(document)
    assert "4.5 p a kWh" in wb.cell(document, "Input check", "B5").String
    yes.String = "Yes"
    # A run that fails rewrites the sheet too.
    click(excel, document, "Simulate")
    assert "No result" in wb.status(document)
    click(excel, document, "Design")
    assert (wb.summary(document, wb.TOTAL_COST).Value, yes.String) == (pytest.approx(4.5 * 8760), "Yes")
    wb.cell(document, "Fuels", "C2").Value = 4.6
    click(excel, document, "Design")
    assert ("1 to answer" in wb.status(document), yes.String) == (True, "")


@pytest.mark.slow
def test_check_in_a_workbook_with_old_buttons_saves_a_copy_with_new_ones(excel, tmp_path):
    document = excel.open(shutil.copy(ROOT / "tests/saved/format-1/harrogate.xlsm", tmp_path))
    document.Sheets.insertNewByName("Mine", 0)
    wb.cell(document, "Mine", "A1").String = "not saved yet"
    click(excel, document, "Check")
    assert "An upgraded copy" in wb.status(document)
    assert (tmp_path / "harrogate.xlsm").read_bytes() == (ROOT / "tests/saved/format-1/harrogate.xlsm").read_bytes()
    copy = excel.open(tmp_path / "harrogate-upgraded.xlsm")
    assert wb.cell(copy, "Mine", "A1").String == "not saved yet"
    assert "EcsRun" in copy.BasicLibraries.getByName("VBAProject").ElementNames


@pytest.mark.slow
def test_the_new_buttons_of_an_upgraded_workbook_run(excel, tmp_path):
    """The copy is made from the file, since no button runs in a workbook that LibreOffice has saved."""
    original = shutil.copy(ROOT / "tests/saved/format-1/harrogate.xlsm", tmp_path)
    copy = excel.open(Path(ecs_json("upgrade", original)["output"]))
    click(excel, copy, "Design")
    assert "Proven the best" in wb.status(copy)


@pytest.mark.parametrize(("answer", "copies"), [("yes", 1), ("", 0)])
def test_check_offers_to_upgrade(answer, copies, excel, tmp_path):
    document = excel.open(with_buttons(tmp_path / "a.xlsm"))
    wb.cell(document, "Settings", "B2").Value = 2
    run_macro(document, "EcsUnattended", "check", answer)
    excel.wait_for_the_end()
    found = list(tmp_path.glob("*-upgraded.xlsm"))
    assert [ecs_json("check", each)["warnings"] for each in found] == [[]] * copies
    assert wb.cell(document, "Settings", "B2").Value == 2
