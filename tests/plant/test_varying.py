"""A number or a series, in any input that can vary."""

import pytest

import ecs_core
from ecs_core.case.case import TABLES
from ecs_core.case.fields import inputs_of
from ecs_core.case.settings import Settings
from tests.model.kit import ENGINE, GOOD_EXPORT, INSTALLED_BOILER, WASTE_HEAT, costs, near, total
from tests.plant.kit import AIR_PUMP, POWER_AT_40, PUMP, case, day, heat, run
from tests.support.studies import BOILER, GAS, dated, simulate

GAS_BY_BAND = {"Gas price, GBP/MWh": [10, 50]}
FOLLOWING = {**GAS, "Price": "Gas price"}


def every_input():
    """A study in which each input that may vary has a number."""
    pump = {**AIR_PUMP, "Source temperature": 5, "Source heat limit": 300, "Price of source heat": 2, "Incentive": 3}
    pump |= {"Highest supply temperature": 70, "Auxiliary power": 2, "Variable maintenance": 0.001}
    table = {"Name": "Table", "Technology": "Heat pump", "COP table": "R134a", "Source temperature": 10}
    settings = {"Supply temperature": 75, "Return temperature": 40, "Constant network losses": 50}
    settings |= {"Price of unserved heat": 90, "Monthly peak import charge": 1, "Second market cap": 100}
    settings |= {"Substation limit": 900, "Grid carbon factor": 0.2, "Hourly carbon cap": 0.45}
    settings |= {"Least renewable share": 30, "Renewable share of power": 50}
    prices = {"Import price": 40, "Export price": 35, "Second market price": 38}
    return {
        "settings": [settings],
        "units": [
            {**pump, "Greatest size": 1000, "Capital cost": 5},
            {**ENGINE, "At most": 1, "Maintenance for each running hour": 1, "Capital cost": 1},
            {**PUMP, "Name": "Plain", "Rating": 200, "At most": 1},
            {**table, "Sink temperature": 55, "Rating": 100, "At most": 1},
            {**WASTE_HEAT, "Rating": 200, "Price of its heat": 5, "Availability": 80},
            {**BOILER, "Capital cost": 1},
        ],
        "stores": [{"Name": "Tank", "Capacity": 5000, "Power limit": 200, "Variable maintenance": 0.001}],
        "fuels": [dict(GAS)],
        "tariffs": [{"Tariff": name, "Price": price} for name, price in prices.items()],
        "customers": [{"Name": "Homes", "Share of heat": 100, "Heat price": 60}],
    }


VARYING = [
    (table, each.spec)
    for table, record in {"settings": Settings, **TABLES}.items()
    for each in inputs_of(record).values()
    if each.spec.varies
]


def every_meter():
    """A replay in which each measured input has a number."""
    engine = {**ENGINE, "Installed": 1, "Measured output": 800, "Measured heat": 790, "Metered fuel": 2100}
    boiler = {**INSTALLED_BOILER, "Measured output": 1200}
    return {
        "units": [engine, boiler],
        "stores": [{"Name": "Tank", "Capacity": 5000, "Installed": 1, "Measured output": 10}],
    }


def designed(sheets, series):
    (settings,) = sheets.pop("settings")
    result = run(day([1, 3], series), sheets.pop("units"), settings, **sheets)
    return total(result), result.to_dict()["project"]["npv"], float(result._accounts.totals.co2)


def replayed(sheets, series):
    replay = simulate(day([1, 3], series), sheets.pop("units"), prices=GOOD_EXPORT, **sheets).to_dict()["replay"]
    return [replay[key] for key in ("metered_cost", "replayed_cost", "heat_short_mwh", "heat_over_mwh")]


@pytest.mark.parametrize(("table", "spec"), VARYING, ids=[f"{table} {spec.label}" for table, spec in VARYING])
def test_a_level_series_is_as_good_as_its_number(table, spec):
    is_measured = spec.label.startswith(("Measured", "Metered"))
    study, figures = (every_meter, replayed) if is_measured else (every_input, designed)
    sheets = study()
    row = next((row for row in sheets[table] if spec.label in row), None)
    assert row, f"{spec.label} may vary, so {study.__name__} must give it a figure"
    number, row[spec.label] = row[spec.label], "Mine"
    unit = (spec.series_unit or spec.unit).replace("¤", "GBP")
    assert figures(sheets, {f"Mine, {unit}".rstrip(", "): [number] * 2}) == near(figures(study(), {}))


def test_a_fuel_is_paid_for_step_by_step_and_a_store_follows_its_price():
    demand = day([1, 3], GAS_BY_BAND)
    # 1,200 h x (10 + 3 x 50). At the mean price it would be 144,000.
    assert total(run(demand, [BOILER], fuels=[FOLLOWING])) == near(192_000)
    assert total(run(demand, [BOILER], fuels=[FOLLOWING], stores=[{"Name": "Tank"}])) == near(48_000)


def test_a_series_is_for_each_mwh_whatever_the_fuel_is_bought_by_and_the_base_case_pays_it_too():
    fuel = {"Name": "Gas", "Fuel unit": "Nm3", "Price": "Gas price", "Heat value": 36, "CO2": 2}
    result = run(day([1, 3], {"Gas price, p/kWh": [1, 5]}), [BOILER], fuels=[fuel])
    assert (total(result), float(result._accounts.workings.own_boilers.cost)) == near((192_000, 192_000 / 0.8))


@pytest.mark.parametrize(
    ("change", "value", "expected"), [("Multiply by", 2, 384_000), ("Add", 10, 240_000), ("Set to", 20, 96_000)]
)
@pytest.mark.parametrize("by_tariffs", [False, True])
def test_a_scenario_changes_a_price_that_varies(change, value, expected, by_tariffs):
    rows = [{"Scenario": "S", "Item": "Gas", "Input": "Price", "Change": change, "Value": value}]
    sheets = {"fuels": [FOLLOWING]}
    if by_tariffs:
        sheets = {"fuels": [{**GAS, "Price": 10}], "tariffs": [{"Tariff": "Gas", "Hours": "12:00-24:00", "Price": 50}]}
    demand = day([1, 3], {} if by_tariffs else GAS_BY_BAND)
    assert total(run(demand, [BOILER], scenarios=rows, scenario="S", **sheets)) == near(expected)


def test_a_scenario_can_name_a_series():
    rows = [{"Scenario": "S", "Item": "Gas", "Input": "Price", "Value": "Gas price"}]
    assert total(run(day([1, 3], GAS_BY_BAND), [BOILER], scenarios=rows, scenario="S")) == near(192_000)


def test_the_years_sheet_scales_a_series_in_the_business_case():
    years = [{"Item": "Gas", "Input": "Price", "Change": "Multiply by", "1": 1, "2": 2}]
    settings = {"Project life": 2, "Discount rate": 0}
    result = run(day([1, 3], GAS_BY_BAND), [BOILER], settings, fuels=[FOLLOWING], years=years)
    # Own boilers burn a quarter more, at the same prices.
    assert result.to_dict()["business_case"]["npv"] == near(48_000 + 96_000)


def test_an_efficiency_that_varies():
    boiler = {**BOILER, "Heat efficiency": "Condensing"}
    assert total(run(day([1, 2], {"Condensing, %": [100, 80]}), [boiler])) == near(1200 * 20 * (1 + 2.5))


def test_an_engines_efficiency_that_varies():
    engine = {**ENGINE, "Power efficiency": "Mine", "Rated on": "Heat", "At most": 1}
    result = run(day([1, 1], {"Mine, %": [40, 20]}), [engine], prices={"Export price": 10})
    assert costs(result) == near({"Fuel": 2400 * 50, "Power exports": -1200 * 15})


def test_availability_as_a_series_is_the_share_of_output_in_each_step():
    pump = {**PUMP, "Rating": 1000, "At most": 1, "Availability": "In service"}
    result = run(day([1, 1, 1], {"In service, %": [100, 40, 0]}), [pump, BOILER], prices=POWER_AT_40)
    assert heat(result, "Pump") == near([1, 0.4, 0])


@pytest.mark.parametrize("dates", ["7 Jan-8 Jan", "7-8 January", "2025-01-07 to 2025-01-08", "Jan 7; 8.1.2025"])
def test_a_unit_is_off_on_its_dates(dates):
    pump = {**PUMP, "Rating": 1000, "At most": 1, "Out of service": dates}
    result = run(dated({"Heat demand, MW": [1] * 4}, 1440), [pump, BOILER], prices=POWER_AT_40)
    assert heat(result, "Pump") == near([1, 0, 0, 1])


@pytest.mark.parametrize(
    ("series", "unit", "words"),
    [
        ({}, {"COP": "River"}, r'library!C2: "River" is not a number, and no series .* column "River"'),
        ({"Air temperature, °C": [1, 2]}, {"COP": "Air temperature"}, "library!C2: .* is in °C, and COP needs a plain"),
        ({"River": [3, 30]}, {"COP": "River"}, r"Demand!C\d+: River must be from 0 to 20, not 30"),
        ({"Mine, kW": [1, 2]}, {"Incentive": "Mine"}, r'Demand!A\d+: "kW" is not a unit of Mine. Use GBP/MWh'),
        ({}, {"Out of service": "1/7"}, 'library!D2: "1/7" is not a list of dates'),
        ({}, {"Out of service": "1 Jul"}, "library!D2: Dates need a dated series"),
    ],
)
def test_what_is_refused(series, unit, words):
    with pytest.raises(ecs_core.InputError, match=words):
        ecs_core.design(case(day([1, 1], series), [{**PUMP, **unit}], prices=POWER_AT_40), confirm=True)


def test_a_series_that_is_too_short_is_refused():
    demand = dated({"Heat demand, MW": [1] * 12, "Gas price, GBP/MWh": [20] * 6 + [None] * 6})
    with pytest.raises(ecs_core.InputError, match=r"Series!C2:C13: Gas price .* no value for 2025-01-06 06:00"):
        ecs_core.design(case(demand, [BOILER], fuels=[FOLLOWING]), confirm=True)
