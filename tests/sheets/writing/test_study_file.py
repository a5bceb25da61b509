"""What the file of a study holds."""

import openpyxl
import pytest

import ecs_core
from tests.support import studies


def test_a_study_keeps_its_inputs_and_counts_bought_power_in_its_fuel_mix(tmp_path):
    pump = {"Name": "Pump", "Technology": "Heat pump", "COP": 4, "Capital cost": 0}
    scenarios = [{"Scenario": "Poor", "Item": "Pump", "Input": "COP", "Value": 2}]
    case = studies.case(
        studies.bands({"Heat demand, MW": [1]}), [pump], prices={"Import price": 40}, scenarios=scenarios
    )
    report = ecs_core.study(case, "scenarios", confirm=True)
    assert report.tables["Fuel mix"]["Power bought [MWh/year]"].tolist() == pytest.approx([8760 / 2])
    assert report.tables["Scenarios"]["Cost of heat [GBP/MWh]"].tolist() == pytest.approx([40 / 2])
    report.save(tmp_path / "study.xlsx")
    assert openpyxl.load_workbook(tmp_path / "study.xlsx").sheetnames[0] == "Study"
    again = ecs_core.design(ecs_core.load(tmp_path / "study.xlsx", scenario="Poor"), confirm=True)
    assert again.annual["total_cost"] == pytest.approx(8760 / 2 * 40)
    assert report.tables["The central case"]["Total cost [GBP/year]"].tolist() == pytest.approx([8760 / 4 * 40])
    assert total_cost_shown(tmp_path / "study.xlsx") == pytest.approx(8760 / 4 * 40)


def total_cost_shown(path):
    return openpyxl.load_workbook(path, data_only=True)["Summary"]["B7"].value


def test_any_run_of_a_study_can_be_opened_in_full(tmp_path):
    rows = [{"Item": "Gas", "Input": "Price", "Low": 10, "High": 30}]
    case = studies.case(studies.bands({"Heat demand, MW": [1]}), [studies.BOILER], sensitivities=rows)
    mistyped = ecs_core.study(case, "sensitivity", open_run="Gas price 30", confirm=True)
    *_, dear = mistyped.tables["Every run"]["Run"]
    assert (mistyped.status, dear in mistyped.problems[0]) == ("incomplete", True)
    ecs_core.study(case, "sensitivity", open_run=dear, confirm=True).save(tmp_path / "study.xlsx")
    assert total_cost_shown(tmp_path / "study.xlsx") == pytest.approx(8760 * 30)
