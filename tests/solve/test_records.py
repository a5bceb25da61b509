"""The log and the written model."""

import json
import re

import openpyxl
import pytest
from click.testing import CliRunner
from ortools.math_opt.io.python import mps_converter
from ortools.math_opt.python import mathopt

from ecs_core.cli.commands import main
from tests.support.command import ecs_json, find, new_example


def designed(*options):
    return CliRunner().invoke(main, ["design", "--example", "harrogate", "--json", *options])


def test_highs_finds_our_optimum_in_the_written_model(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    run = designed("--gap", "0", "--write-model", "model.mps", "--log", "rounds.txt")
    assert run.exit_code == 0, run.stderr
    text, ours = (tmp_path / "model.mps").read_text(), json.loads(run.stdout)["annual"]["total_cost"]
    model = mathopt.Model.from_model_proto(mps_converter.mps_to_model_proto(text))
    theirs = mathopt.solve(model, mathopt.SolverType.HIGHS, params=mathopt.SolveParameters(relative_gap_tolerance=0))
    assert theirs.objective_value() == pytest.approx(ours, rel=1e-6)
    assert " E heat_balance_" in text
    assert "SCIP on the whole program" in (tmp_path / "rounds.txt").read_text(encoding="utf-8")


def test_the_written_model_is_the_designs_and_not_the_base_cases(tmp_path):
    row = find(openpyxl.load_workbook(new_example(tmp_path / "a.xlsx"))["Settings"], "Base case").row
    book = new_example(tmp_path / "book.xlsx", edits={("Settings", f"B{row}"): "Installed plant"})
    ecs_json("design", book, "--write-model", model := tmp_path / "model.mps", "--log", log := tmp_path / "log.txt")
    of_design, *_, of_base_case = map(int, re.findall(r"(\d+) rows and", log.read_text(encoding="utf-8")))
    assert len(re.findall(r"^ [EL] ", model.read_text(), re.MULTILINE)) == of_design != of_base_case


@pytest.mark.parametrize("option", ["--log", "--write-model"])
def test_a_file_that_cannot_be_written_is_named(option, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    run = designed(option, "no such folder/file.txt")
    assert run.exit_code != 0
    assert "file.txt" in run.stdout + run.stderr
