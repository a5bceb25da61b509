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
    report = ecs_core.study(case, "scenarios")
    assert report.tables["Fuel mix"]["Power bought [MWh/year]"].tolist() == pytest.approx([8760 / 2])
    assert report.tables["Scenarios"]["Cost of heat [GBP/MWh]"].tolist() == pytest.approx([40 / 2])
    report.save(tmp_path / "study.xlsx")
    assert openpyxl.load_workbook(tmp_path / "study.xlsx").sheetnames[0] == "Study"
    again = ecs_core.design(ecs_core.load(tmp_path / "study.xlsx", scenario="Poor"))
    assert again.annual["total_cost"] == pytest.approx(8760 / 2 * 40)
