"""ECS_Tool.xlsm as a file: its VBA, its ribbon and its buttons."""

import re
import subprocess
import sys
import time
import zipfile
from xml.etree import ElementTree

import psutil
import pytest
from oletools.olevba import VBA_Parser
from pyopenvba.apps.excel import ExcelApplication

from ecs_core.excel.job import Job, Process, from_hex
from ecs_core.excel.worker import Order, launch
from tests.excel.conftest import ROOT
from tests.excel.workbooks import endless_study
from tests.support.command import ecs, ecs_json

WORKBOOK = ROOT / "ECS_Tool.xlsm"
SOURCES = {path.name: path.read_text() for path in (ROOT / "addin").glob("*.bas")}


def part(name):
    with zipfile.ZipFile(WORKBOOK) as package:
        return package.read(name)


def test_the_vba_comes_back_unchanged():
    found = {name: code.replace("\r\n", "\n") for _, _, name, code in VBA_Parser(str(WORKBOOK)).extract_macros()}
    assert {name: found[name] for name in SOURCES} == SOURCES
    code_names = {re.search(rb'codeName="(\w+)"', part(name))[1].decode() for name in sheet_parts()}
    assert {f"{name}.cls" for name in code_names} == set(found) - set(SOURCES)


def sheet_parts():
    with zipfile.ZipFile(WORKBOOK) as package:
        return [name for name in package.namelist() if re.fullmatch(r"xl/(workbook|worksheets/sheet\d+)\.xml", name)]


def test_static_checks_pass():
    command = [sys.executable, "-m", "pyvbaanalysis", "--fail-level", "warning", WORKBOOK]
    run = subprocess.run(command, capture_output=True, text=True)
    assert run.returncode == 0, run.stdout + run.stderr
    for name, source in SOURCES.items():
        ExcelApplication().add_module(source, name=name.removesuffix(".bas"))


def test_the_second_static_check_can_fail():
    with pytest.raises(Exception, match=r"(?i)\bif\b"):
        ExcelApplication().add_module(SOURCES["EcsRun.bas"].replace("    End If\n", "", 1), name="EcsRun")


def test_ribbon_and_start_have_the_same_working_buttons():
    ribbon = ElementTree.fromstring(part("customUI/customUI14.xml"))
    ids = [element.get("id") for element in ribbon.iter() if element.get("id")]
    assert len(ids) == len(set(ids))
    buttons = [element.attrib for element in ribbon.findall(".//{*}button")]
    assert {"Check", "Design", "Simulate", "Cancel", "Help", "Scenario"} <= {button["label"] for button in buttons}
    images = {
        link.get("Id"): link.get("Target")
        for link in ElementTree.fromstring(part("customUI/_rels/customUI14.xml.rels"))
    }
    on_start = re.findall(r"<x:FmlaMacro>\[0\]!(\w+)<", part("xl/drawings/vmlDrawing1.vml").decode())
    for button, macro in zip(buttons, on_start, strict=True):
        assert button["screentip"]
        assert button["supertip"]
        assert f"Public Sub {button['onAction']}(control As Object)\n    {macro}\n" in SOURCES["EcsButtons.bas"]
        assert f"Public Sub {macro}()" in SOURCES["EcsButtons.bas"]
        assert part(f"customUI/{images[button['image']]}").startswith(b"\x89PNG")
    assert b"customUI/customUI14.xml" in part("_rels/.rels")


def test_new_writes_a_workbook_with_buttons_that_also_runs_from_its_file(tmp_path):
    assert ecs("new", tmp_path / "blank.xlsm").exit_code == 0
    assert VBA_Parser(str(tmp_path / "blank.xlsm")).detect_vba_macros()
    run = ecs("design", WORKBOOK, "--scenario", "2b", "-o", tmp_path / "out.xlsx")
    assert (run.exit_code, "Left behind" in run.stderr) == (0, False)
    assert ecs_json("check", WORKBOOK)["warnings"] == []


def test_the_worker_ends_and_clears_up_when_excel_does(tmp_path):
    job = Job(tmp_path / "run")
    job.folder.mkdir()
    with subprocess.Popen([sys.executable, "-c", "input()"], stdin=subprocess.PIPE) as excel:
        launch(job, Order(endless_study(), "design", Process.of(excel.pid)))
        worker = psutil.Process(job.get("worker").pid)
        while "Searching" not in from_hex((job.folder / "status").read_text().splitlines()[4]):
            assert worker.status() != psutil.STATUS_ZOMBIE, job.log.read_text()
            time.sleep(0.1)
        excel.kill()
    worker.wait(60)
    assert not job.folder.exists()
