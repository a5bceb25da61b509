"""The owner's cash flow, and prices over the years."""

import openpyxl
import pytest

import ecs_core
from tests.money.kit import (
    AT_50,
    BOILER,
    BUY,
    DEAR_BOILER,
    ENGINE,
    PUMP,
    SELL,
    about,
    annuity,
    column,
    npv,
    paid_in,
    run,
    warns,
)
from tests.support import studies
from tests.support.command import find
from tests.support.office import disagreements, needs_office, recalculated

TERMS = {"Discount rate": 8, "Project life": 20, "Years of the plan": 20}
OWNERS = "The owner's cash flow"
design_and_plan = pytest.mark.parametrize("task", ["design", "plan"])


@design_and_plan
def test_the_paper_case(task):
    project = run([DEAR_BOILER], TERMS, customers=AT_50, task=task).to_dict()["project"]
    assert (project["npv"], project["grant_needed"]) == (about(-339_930), about(339_930))
    assert (project["irr"], project["irr_before_grant"]) == pytest.approx((0.039, 0.039), abs=5e-4)
    assert (project["break_even_heat_price"], project["payback_years"]) == pytest.approx((53.95, 13.70), abs=0.005)


@design_and_plan
@pytest.mark.parametrize(
    ("setting", "of_item"),
    [
        ({"Grant": 400_000}, {}),
        ({"Grant share": 100 / 3}, {}),
        ({"Grant": "25%"}, {"Grant": 100_000}),
        ({"Grant": 280_000}, {"Grant share": 10}),
    ],
)
def test_a_grant_in_any_form(setting, of_item, task):
    result = run([{**DEAR_BOILER, **of_item}], {**TERMS, **setting}, customers=AT_50, task=task)
    project = result.to_dict()["project"]
    assert (project["npv"], npv(result)) == (about(60_070), about(-339_930))
    assert 87_600 * annuity(project["irr"], 20) == about(800_000)
    assert 87_600 * annuity(project["irr_before_grant"], 20) == about(1_200_000)


def test_the_grant_that_a_target_needs_and_a_grant_that_looks_like_a_share():
    result = run([DEAR_BOILER], {**TERMS, "Target IRR": 6, "Grant": 40}, customers=AT_50)
    assert result.to_dict()["project"]["grant_needed"] == about(1.2e6 - 87_600 * annuity(0.06, 20))
    assert warns(result, "Confirmed: This is ")


@design_and_plan
def test_standing_and_connection_charges(task):
    customers = [{**AT_50[0], "Standing charge": 200, "Connection charge": 3000, "Connections": 50}]
    result = run([DEAR_BOILER], {**TERMS, "Objective": "Most profit"}, customers=customers, task=task)
    assert npv(result, "project") == about(97_600 * annuity(0.08, 20) - 1_050_000)


def test_buildings_pay_to_connect_as_they_connect():
    home = {"Building type": "Home", "Annual demand": 10, "Customer class": "All"}
    buildings = [{**home, "Name": "Old", "Number": 30}, {**home, "Name": "New", "Number": 20, "Cluster": "East"}]
    result = run(
        [BOILER],
        {"Years of the plan": 4},
        task="plan",
        tables={"Air temperature, °C": [5, 5]},
        customers=[{**AT_50[0], "Standing charge": 100, "Connection charge": 3000}],
        buildings=buildings,
        clusters=[{"Name": "East", "Year": 3}],
    )
    assert column(result, "Standing charges [GBP]", OWNERS) == about([0, 3000, 3000, 5000, 5000])
    assert paid_in(result, "Connection charges [GBP]", OWNERS) == {2: 60_000}


def test_the_price_that_breaks_even_does():
    settings = {**TERMS, "Heat price growth": 2, "Fuel price growth": 4, "Grant": 100_000}
    price = run([DEAR_BOILER], settings, customers=AT_50).to_dict()["project"]["break_even_heat_price"]
    assert npv(run([DEAR_BOILER], settings, customers=[{**AT_50[0], "Heat price": price}]), "project") == about(0)


def path(item, what, change="Set to", **values):
    return {"Item": item, "Input": what, "Change": change, **{year[1:]: value for year, value in values.items()}}


@design_and_plan
def test_straight_lines_join_the_years_given(task):
    """Gas is at 40, 50, 60 and 60, and the grid at 200, 150, 100 and 100 kg. The carbon price starts from none."""
    years = [path("Gas", "Price", y2030=40, y2032=60), path(None, "Grid carbon factor", y2030=0.2, y2032=0.1)]
    years += [
        path(None, "Carbon price", y2030=0, y2032=100),
        path(None, "Import price", "Multiply by", y2030=1, y2032=2),
    ]
    settings = {"Project life": 4, "Years of the plan": 4, "Discount rate": 0, "First year": 2030}
    result = run([{**PUMP, "Capital cost": 0}], settings, prices=BUY, years=years, task=task)
    boilers = 10_950 * (40 + 50 + 60 + 60) + 2190 * (0 + 50 + 100 + 100)
    found = result.to_dict()["business_case"]
    assert (found["npv"], found["life_co2_t"]) == (about(boilers - 292_000 * 6.5), about(2920 * 0.55))
    assert found["cost_a_tonne_saved"] == pytest.approx(-found["npv"] / (4 * 2190 - 2920 * 0.55))
    assert warns(result, "nearest one's values hold")


def test_a_named_tariff_is_weighted_by_what_is_bought_at_it():
    """The pump buys 1,460 MWh by night and 730 by day."""
    tariffs = [{"Name": "Night", "Tariff": "Import price", "Hours": "00:00-12:00", "Price": 50}]
    tariffs.append({"Name": "Day", "Tariff": "Import price", "Price": 100})
    years = [path("Day", "Price", y1=100, y2=200), path(None, "Heat demand", "Multiply by", y1=1, y2=2)]
    result = run([PUMP], {"Project life": 2}, tariffs=tariffs, tables={"Heat demand, MW": [1, 0.5]}, years=years)
    assert column(result, "Power, net [GBP]") == about([0, 146_000, 219_000])
    assert warns(result, "Only Plan follows this row")


def test_prices_by_year_on_a_reduced_series():
    demand = studies.dated({"Heat demand, MW": [1, 0.5] * 48, "Import price, GBP/MWh": [50, 100] * 48})
    settings = {"Capital charge": "Annuity", "Project life": 2, "Time resolution": "Typical days", "Typical days": 2}
    years = [path(None, "Import price", "Add", y1=0, y2=30)]
    result = ecs_core.design(studies.case(demand, [PUMP], settings=settings, years=years), confirm=True)
    assert column(result, "Power, net [GBP]") == about([0, 146_000, 146_000 + 2190 * 30])


@needs_office
@design_and_plan
@pytest.mark.slow
def test_the_spreadsheets_own_npv_and_irr_agree(task, tmp_path):
    units = [
        {**ENGINE, "Lifespan": 50_000, "Capital cost": 2000},
        {**BOILER, "Installed": 1, "Capital cost": 50, "Age": 6},
    ]
    settings = {"Project life": 8, "Years of the plan": 8, "Keep installed plant": "Yes", "Grant share": 10}
    years = [path(None, "Export price", y1=150, y8=170), path("All", "Heat price", y1=50, y8=60)]
    run(units, settings, prices=SELL, customers=AT_50, years=years, task=task).save(saved := tmp_path / "out.xlsx")
    sheet = openpyxl.load_workbook(saved)["Business case" if task == "design" else "Plan"]
    rate = next(row[1] for row in sheet.iter_rows() if row[0].value == "NPV discount rate" and row[1].data_type == "n")
    edit, answers = {(sheet.title, rate.coordinate): 0.06}, []
    for row, (title, header) in enumerate(
        [("Against the base case", "Saving"), ("Does it pay its owner?", "Grants")], 1
    ):
        top = find(sheet, f"{header} [GBP]").offset(0, int(header == "Grants"))
        first, second, last = (top.offset(down, 0).coordinate for down in (1, 2, 9))
        edit |= {(sheet.title, f"BA{row}"): f"={first}+NPV(0.06,{second}:{last})"}
        edit |= {(sheet.title, f"BB{row}"): f"=IRR({first}:{last})"}
        answers += [
            (find(sheet, title).offset(down, 1).coordinate, f"{at}{row}") for down, at in ((2, "BA"), (3, "BB"))
        ]
    as_saved, edited = recalculated(saved, tmp_path, {}, edit)
    assert disagreements(saved, as_saved)[0] == []
    for ours, theirs in answers:
        assert edited[sheet.title][ours].value == pytest.approx(edited[sheet.title][theirs].value)
    assert edited["Summary"]["A3"].value.startswith("OK")
    (overtyped,) = recalculated(saved, tmp_path, {(sheet.title, answers[2][0]): 5})
    assert overtyped["Summary"]["A3"].value.startswith("FAILED")
