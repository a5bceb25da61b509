"""Harrogate 15, against the ETI report and an independent recomputation of it. docs/validation.md has both."""

import openpyxl
import pytest

import ecs_core
from ecs_core.studies.runs import Run, carry_out, with_plant
from tests.support.command import ecs_json, new_example
from tests.support.running_office import needs_uno, running_office, save_as_xlsx

MWH_PER_MILLION_NM3 = 1e6 * 35.4 / 3600
# Million GBP a year, million Nm3, GWh and tonnes.
SIMULATED = {
    "1": (0.889, 38.446, 139.1, 29_321),
    "2a": (5.471, 30.376, 82.0, 41_161),
    "2b": (11.728, 19.444, 0, 59_457),
    "3": (3.065, 25.590, 43.8, 50_302),
    "4": (3.025, 28.361, 54.4, 50_562),
}
DESIGNED = {"1": 1.949, "2a": 5.925, "2b": 11.411, "3": 3.466, "4": 3.805, "5a": 1.760, "5b": 5.870, "6": 3.142}
PUBLISHED_PLANT = {
    "1": {"Engine 10 MW": 3},
    "2a": {"Engine 10 MW": 1},
    "2b": {},
    "3": {"Engine 3 MW": 1, "Engine 5 MW": 1},
    "4": {"Turbine 3 MW": 1, "Turbine 5 MW": 1},
    "5a": {"Engine 5 MW": 1, "Engine 10 MW": 2, "Heat store": 1},
    "5b": {"Engine 10 MW": 1, "Heat store": 1},
    "6": {"Engine 10 MW": 1},
}


@pytest.fixture(scope="module", params=["example", "workbook"])
def source(request, tmp_path_factory):
    if request.param == "example":
        return ["--example", "harrogate"]
    return [new_example(tmp_path_factory.mktemp("harrogate") / "Harrogate.xlsx")]


def plant_of(answer):
    return {item["name"]: item["count"] for item in answer["plant"]}


@pytest.mark.parametrize("scenario", DESIGNED)
def test_design(source, scenario, tmp_path):
    answer = ecs_json("design", *source, "--scenario", scenario, "-o", tmp_path / "out.xlsx")
    tolerance = 0.01 if scenario.startswith("5") else 0.003
    assert answer["annual"]["total_cost"] == pytest.approx(DESIGNED[scenario] * 1e6, rel=tolerance)
    assert (answer["status"], answer["checks_passed"], answer["warnings"]) == ("optimal", True, [])
    if scenario == "5a":
        assert plant_of(answer) == {**PUBLISHED_PLANT["5a"], "Boiler 20 MW": 3}
        assert answer["plant"][-1]["size"] == pytest.approx(100, rel=0.01)
    if scenario == "6":
        assert answer["annual"]["local_co2_t"] <= 52_439.01


@pytest.mark.parametrize("scenario", PUBLISHED_PLANT)
def test_simulation_runs_the_published_plant(source, scenario, tmp_path):
    answer = ecs_json("simulate", *source, "--scenario", scenario, "-o", tmp_path / "out.xlsx")
    annual = answer["annual"]
    assert plant_of(answer) == {**PUBLISHED_PLANT[scenario], "Boiler 20 MW": 3}
    assert answer["checks_passed"]
    assert answer["objective"] == pytest.approx(annual["operating_cost"])
    assert annual["total_cost"] == pytest.approx(annual["capital_cost"] + annual["operating_cost"])
    if scenario in SIMULATED:
        ours = (annual["operating_cost"] / 1e6, annual["fuel_mwh"] / MWH_PER_MILLION_NM3, annual["power_mwh"] / 1e3)
        assert (*ours, annual["co2_t"]) == pytest.approx(SIMULATED[scenario], rel=0.003)


def test_base_case(tmp_path):
    ecs_core.simulate(ecs_core.load_example("harrogate")).save(tmp_path / "out.xlsx")
    sheet = openpyxl.load_workbook(tmp_path / "out.xlsx", data_only=True)["Workings"]
    first = max(cell.row for cell in sheet["A"] if cell.value == "Base case")
    base = {row[0]: row[1] for row in sheet.iter_rows(first, first + 12, values_only=True)}
    assert (base["Fuel, as bought"], base["CO2"], base["Cost"]) == pytest.approx((18.795e6, 58_151, 5.162e6), rel=0.001)


def test_a_tenth_of_the_store_unusable(tmp_path):
    path = new_example(tmp_path / "book.xlsx", edits={("Stores", "F5"): 10})
    assert openpyxl.load_workbook(path)["Stores"]["F4"].value == "Unusable share [%]"
    result = ecs_core.design(ecs_core.load(path, scenario="5a"))
    assert result.annual["total_cost"] == pytest.approx(1.766e6, rel=0.001)
    assert result.plant["size"].iloc[-1] == pytest.approx(111, rel=0.005)


@needs_uno
def test_gas_price_changed_in_libreoffice_gives_scenario_2a(tmp_path):
    with running_office(tmp_path / "profile") as office:
        document = office.open(new_example(tmp_path / "book.xlsx"))
        price = document.Sheets.getByName("Fuels").getCellRangeByName("C5")
        assert price.Value == 0.111
        price.Value = 0.222
        save_as_xlsx(document, tmp_path / "edited.xlsx")
    answer = ecs_json("design", tmp_path / "edited.xlsx")
    assert answer["annual"]["total_cost"] == pytest.approx(DESIGNED["2a"] * 1e6, rel=0.003)
    assert answer["warnings"] == []


def test_a_plant_serves_the_same_demand_at_other_prices():
    """GLOP's dual simplex calls this program infeasible."""
    dear_engines, as_given = (ecs_core.load_example("harrogate", scenario=name)._case for name in ("4", "1"))
    plant = carry_out(Run("", dear_engines)).key_figures.plant
    assert carry_out(Run("", with_plant(as_given, plant))).key_figures.plant_in_words == ", ".join(map(str, plant))
