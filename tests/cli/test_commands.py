import errno
import json
import os
import signal
import subprocess
import sys

import openpyxl
import pytest

import ecs_core
from tests.excel.workbooks import endless
from tests.support.command import ecs, ecs_json, find, new_example

ANNUAL = {"total_cost", "capital_cost", "operating_cost", "fuel_mwh", "heat_mwh", "power_mwh", "net_export_mwh"}


def test_json_is_the_only_thing_on_standard_output_and_the_solver_is_quiet(tmp_path):
    command = [sys.executable, "-m", "ecs_core", "design", "--example", "harrogate", "--scenario", "2b", "--json"]
    run = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, check=True)
    answer = json.loads(run.stdout)
    assert {"status", "objective", "bound", "gap", "seconds", "checks_passed", "plant", "annual"} <= set(answer)
    assert ANNUAL | {"co2_t", "local_co2_t"} <= set(answer["annual"])
    assert {"name", "count", "size"} <= set(answer["plant"][0])
    assert answer["bound"] <= answer["objective"]
    assert "Searching" in run.stderr
    assert "ERROR" not in run.stderr
    assert [path.name for path in tmp_path.iterdir()] == ["harrogate-2b-design-results.xlsx"] == [answer["output"]]


def test_check_gives_totals_without_solving():
    report = ecs_json("check", "--example", "harrogate")
    # 90 x 645.0 + 122 x 235.0 + 153 x 398.8 MWh a day.
    assert report["heat_demand_mwh"] == pytest.approx(147_736.4)
    assert (report["peak_heat_kw"], report["problems"]) == (58_000, [])


@pytest.mark.parametrize("command", ["check", "design", "simulate"])
def test_bad_input_gives_one_list_with_cells(command, tmp_path):
    edits = {
        ("Supply library", "H5"): "cheap",
        ("Supply library", "C6"): "Natral gas",
        ("Demand", "C6"): -1,
        ("Demand", "B7"): 8,
    }
    path = new_example(tmp_path / "book.xlsx", edits=edits)
    book = openpyxl.load_workbook(path)
    del book["Settings"]
    book.save(path)
    places = {(each["sheet"], each["cell"]) for each in ecs_json(command, path, exit_code=2)["problems"]}
    assert {("Settings", ""), ("Supply library", "H5"), ("Supply library", "C6"), ("Demand", "C6")} <= places
    assert ("Demand", "B6:B9") in places
    assert 'Did you mean "Natural gas"' in ecs(command, path).stderr
    assert list(tmp_path.iterdir()) == [path]


def test_an_impossible_case_exits_3_and_says_so(tmp_path):
    row = find(openpyxl.load_workbook(new_example(tmp_path / "a.xlsx"))["Settings"], "Capital cap").row
    path = new_example(tmp_path / "book.xlsx", edits={("Settings", f"B{row}"): 1000})
    answer = ecs_json("design", path, exit_code=3)
    assert answer["status"] == "infeasible"
    assert "impossible" in answer["message"]
    assert not list(tmp_path.glob("*results*"))


@pytest.mark.parametrize(
    ("arguments", "says"),
    [
        (["design"], "one of the two"),
        (["design", "--example", "harogate"], 'Did you mean "harrogate"'),
        (["design", "--example", "harrogate", "--scenario", "7"], 'no scenario "7"'),
        (["design", "--example", "harrogate", "--gap", "5"], "below 1"),
        (["design", "--example", "harrogate", "--time-limit", "0"], "more than 0"),
        (["design", "--example", "harrogate", "-o", "out.csv"], "must end in .xlsx"),
        (["check", "absent.xlsx"], "no such file"),
    ],
)
def test_mistakes_on_the_command_line_exit_2(arguments, says):
    run = ecs(*arguments)
    assert run.exit_code == 2
    assert says in run.stderr


def test_the_users_file_is_never_written(tmp_path):
    path = new_example(tmp_path / "book.xlsx")
    before = path.read_bytes()
    assert ecs("simulate", path, "-o", path).exit_code == 2
    assert ecs("simulate", path).exit_code == 0
    assert path.read_bytes() == before


def test_inputs_are_carried_over_and_the_rest_is_named(tmp_path):
    path = new_example(tmp_path / "book.xlsx", edits={("Fuels", "C1"): "=1+1", ("Fuels", "D1"): "my note"})
    book = openpyxl.load_workbook(path)
    book.create_sheet("My sums")
    book.save(path)
    run = ecs("simulate", path, "-o", tmp_path / "out.xlsx")
    assert '"My sums"' in run.stderr
    assert "Fuels, in C1" in run.stderr
    given, carried = (openpyxl.load_workbook(each, data_only=True) for each in (path, tmp_path / "out.xlsx"))
    for name in ("Settings", "Demand", "Supply library", "Fuels", "Tariffs", "Scenarios"):
        for cell in (cell for row in given[name].iter_rows() for cell in row):
            assert carried[name][cell.coordinate].value == cell.value
    assert find(carried["Checks"], 'Your own sheet "My sums".')


def test_a_result_file_appears_whole_or_not_at_all(tmp_path, monkeypatch):
    result = ecs_core.simulate(ecs_core.load_example("harrogate"))
    earlier = tmp_path / "out.xlsx"
    result.save(earlier)
    before = earlier.read_bytes()

    def disk_full(_):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(os, "fsync", disk_full)
    for path in (earlier, tmp_path / "other.xlsx"):
        with pytest.raises(ecs_core.EcsError, match="no space left"):
            result.save(path)
    assert list(tmp_path.iterdir()) == [earlier]
    assert earlier.read_bytes() == before


def test_a_finished_result_is_saved_under_another_name_if_need_be(tmp_path):
    locked = tmp_path / "out.xlsx"
    ecs_json("design", "--example", "harrogate", "-o", locked)
    before = locked.read_bytes()
    locked.chmod(0o444)
    answer = ecs_json("simulate", "--example", "harrogate", "-o", locked)
    assert answer["output"] == str(tmp_path / "out (2).xlsx")
    assert locked.read_bytes() == before
    assert "Summary" in openpyxl.load_workbook(answer["output"]).sheetnames


def test_python_results_are_frames():
    result = ecs_core.simulate(ecs_core.load_example("harrogate", scenario="2b"))
    assert result.plant[["name", "count", "size"]].values.tolist() == [["Boiler 20 MW", 3, 20.0]]
    assert result.schedule["Boiler 20 MW", "Heat [MW]"][0] == pytest.approx(44.7 * 1.1)
    assert result.costs["cost"].sum() == pytest.approx(result.annual["total_cost"])


@pytest.mark.skipif(sys.platform == "win32", reason="Windows sends Ctrl-C only to a whole console")
@pytest.mark.slow
def test_ctrl_c_keeps_the_best_plant_so_far(tmp_path):
    book = endless(tmp_path / "endless.xlsm")
    # A job in the background inherits a deaf ear for Ctrl-C.
    start = "import signal; signal.signal(2, signal.default_int_handler); from ecs_core.cli import main; main()"
    command = [sys.executable, "-c", start, "design", str(book), "--json", "--time-limit", "60"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True) as run:
        next(line for line in run.stderr if "best so far" in line)
        run.send_signal(signal.SIGINT)
        answer = json.loads(run.communicate()[0])
    assert (run.returncode, answer["status"], answer["checks_passed"]) == (0, "feasible", True)
    assert openpyxl.load_workbook(answer["output"])["Summary"]["A2"].value.count("Cancelled") == 1
