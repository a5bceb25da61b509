"""A city's heat and power. A year has 2,400 hours, and capital is paid for in one year."""

import openpyxl
import pytest

import ecs_core
from tests.model.kit import day, near, series, total
from tests.support import studies
from tests.support.command import ecs, ecs_json
from tests.support.office import disagreements, needs_office, recalculated
from tests.support.studies import BOILER, GAS, column, sizes

# Power from it costs 40 a MWh and gives off 400 g a kWh.
STATION = {"Name": "Station", "Technology": "Power station", "Fuel": "Gas", "Power efficiency": 50}
STEAM = {"Name": "Steam", "Technology": "Steam extraction", "Attached to": "Station", "COP": 6, "Most heat to power": 1}
INTERFACE = {"Name": "Interface", "Technology": "Heat interface", "In homes with": "Network", "Heat efficiency": 100}
HEAT_PUMP = {"Name": "Heat pump", "Technology": "Heat pump", "In homes with": "Electric", "COP": 2.7}
HEATER = {"Name": "Heater", "Technology": "Electric boiler", "In homes with": "Electric", "Heat efficiency": 100}
NETWORK, ELECTRIC = {"Name": "Network"}, {"Name": "Electric"}
URANIUM = {"Name": "Uranium", "Fuel unit": "MWh", "Price": 5, "CO2": 0}
NUCLEAR = {**STATION, "Name": "Nuclear", "Fuel": "Uranium", "Capital cost": 60}


def city(demand, units, heating, settings=None, import_price=1000, **others):
    settings = {"Households": 1000, "Carbon method": "No export credit", **(settings or {})}
    prices = {"Import price": import_price, "Export price": 0}
    return studies.case(demand, units, heating=heating, settings=settings, prices=prices, **others)


def system(*arguments, **others):
    result = ecs_core.system(city(*arguments, **others), confirm=True)
    assert result.checks_passed, result._run_accounts.failed
    return result


def shares(result):
    return {each["name"]: each["share"] for each in result.to_dict()["system"]["heating"]}


def figure(result, label):
    return next(float(each) for each in result._accounts.workings.settings.figures if each.label == label)


@pytest.mark.parametrize(
    ("mains", "connection", "compensation", "rate", "term", "expected", "within"),
    [
        (3200, 5715, 1000, 10, 15, (994.57, 488.22), 0.005),
        (3200, 5715, 1000, 6, 40, (352.17, 295.63), 0.005),
        # As Table 11 prints it.
        (3182, 3041, 0, 6, 40, (350, 134), 0.5),
    ],
)
def test_the_network_cost_a_household_is_as_published_and_serves_an_energy_centre(
    mains, connection, compensation, rate, term, expected, within
):
    settings = {
        **{"Households": 10, "Network mains a household": mains, "Network connection a household": connection},
        **{"Boiler compensation a household": compensation},
        **{"Network cost of capital": rate, "Network finance term": term},
    }
    result = studies.design(day([1]), [BOILER], settings=settings)
    parts = [figure(result, f"Levelised cost of the {part}") for part in ("mains", "connection")]
    assert parts == pytest.approx(expected, abs=within)
    assert total(result) == pytest.approx(48_000 + 10 * sum(expected), abs=20 * within)


def test_heat_from_steam_is_two_and_a_half_times_the_fuel_that_it_costs():
    """50% x 6 x 85%. The station burns 20 MW for its 10 MW of power in any case."""
    settings = {"Network losses": 100 / 0.85 - 100}
    result = system(day([3], power_mw=[10]), [STATION, STEAM, INTERFACE], [NETWORK], settings)
    assert 3 / (result.annual["fuel_mwh"] / 2400 - 20) == pytest.approx(2.55, abs=0.005)


def test_heat_from_a_heat_pump_is_a_quarter_more_than_its_fuel():
    """50% x 2.7 x 93%."""
    result = system(day([3]), [STATION, HEAT_PUMP], [ELECTRIC], {"Power network losses": 100 / 0.93 - 100})
    assert 3 * 2400 / result.annual["fuel_mwh"] == pytest.approx(1.26, abs=0.005)


def screening(**others):
    """A MW of Nuclear costs 50,000 more and saves 30 an hour, so it pays from 1,667 hours a year.

    The demand is at least 4 MW for 2,400 hours, 6 MW for 1,800 and 10 MW for 600.
    """
    demand = day([1, 1, 1], [6, 12, 6], power_mw=[3, 5, 9])
    units = [{**STATION, "Capital cost": 10}, NUCLEAR, HEATER]
    return (demand, units, [ELECTRIC]), {"fuels": [GAS, URANIUM], **others}


def test_two_stations_divide_the_load_as_the_screening_curve_says():
    arguments, others = screening()
    result = system(*arguments, **others)
    assert [sizes(result)[name] for name in ("Nuclear", "Station")] == near([6, 4])
    assert total(result) == near(6 * 60_000 + 4 * 10_000 + 10 * (4 * 600 + 6 * 1800) + 40 * 4 * 600)


def test_what_is_built_below_its_limit_earns_nothing_and_what_is_held_back_earns_its_saving():
    arguments, others = screening()
    profits = system(*arguments, **others).tables["Profit at marginal prices"]
    assert profits["Profit [GBP/year]"].tolist() == pytest.approx([0, 0], abs=1e-3)
    arguments[1][1] = {**NUCLEAR, "Greatest size": 3000}
    profits = system(*arguments, **others).tables["Profit at marginal prices"].set_index("Asset")["Profit [GBP/year]"]
    assert profits.to_dict() == pytest.approx({"Station": 0, "Nuclear": 3 * (30 * 2400 - 50_000)}, abs=1e-3)


def test_a_carbon_limit_buys_the_clean_station_and_its_rent_leaves_no_profit():
    """Of 15,600 MWh, 20 g a kWh allows 780 from gas: 1.3 MW in the 600 hours of the peak."""
    arguments, others = screening(settings={"Carbon limit on power": 20})
    result = system(*arguments, **others)
    assert [sizes(result)[name] for name in ("Nuclear", "Station")] == near([8.7, 1.3])
    assert result.tables["Profit at marginal prices"]["Profit [GBP/year]"].tolist() == pytest.approx([0, 0], abs=1e-3)


def test_the_corners_of_an_extraction_station():
    """7 MW with no heat; 6 MW with 6 MW of heat; and with 2 MW of power wanted, 6 MW of heat still makes 6 of power."""
    station = {**STATION, "Greatest size": 7000}
    boiler = {**BOILER, "Variable maintenance": 0.5}
    demand = day([0, 8, 6], power_mw=[8, 7, 2])
    result = system(demand, [station, STEAM, INTERFACE, boiler], [NETWORK], import_price=100)
    heat = column(result, "Steam", "Heat [MW]")
    power = [gross - each / 6 for gross, each in zip(column(result, "Station", "Power [MW]"), heat, strict=True)]
    assert (heat, power) == (near([0, 6, 6]), near([7, 6, 6]))


def test_a_cold_day_needs_the_top_up_heater():
    """At -3 °C, 5 kW has fallen by 10 x 3% to 3.5 kW, and its COP to 2.1."""
    heat_pump = {**HEAT_PUMP, "Size a household": 5, "COP lost for each °C": 0.06, "Output lost for each °C": 3}
    result = system(
        day([5, 5], air_temperature=[7, -3]), [STATION, heat_pump, {**HEATER, "Size a household": 3}], [ELECTRIC]
    )
    assert column(result, "Heater", "Heat [MW]") == near([0, 1.5])
    assert column(result, "Station", "Power [MW]") == near([5 / 2.7, 3.5 / 2.1 + 1.5])


def test_a_hybrid_burns_gas_only_when_its_heat_pump_is_dearer():
    """Power at 40 with a COP of 2.7 or 1.5, against gas at 20."""
    heat_pump, boiler = {**HEAT_PUMP, "COP lost for each °C": 0.12}, {**BOILER, "In homes with": "Electric"}
    result = system(day([2, 2], air_temperature=[7, -3]), [STATION, heat_pump, boiler], [ELECTRIC])
    assert column(result, "Boiler", "Heat [MW]") == near([0, 2])


def test_storage_heaters_fill_the_night_and_spare_a_station():
    store = {"Name": "Bricks", "In homes with": "Electric", "Size a household": 24, "Empty at midnight": "Yes"}
    demand = day([0, 2], power_mw=[1, 3])
    result = system(demand, [{**STATION, "Capital cost": 10}, HEATER], [ELECTRIC], stores=[store])
    assert sizes(result)["Station"] == near(3)


def test_a_household_pays_for_the_upkeep_of_its_own_store():
    """Each home draws 2.4 MWh a year from its bricks, at 10 a MWh."""
    store = {"Name": "Bricks", "In homes with": "Electric", "Size a household": 24, "Empty at midnight": "Yes"}
    stores = [{**store, "Variable maintenance": 0.01}]
    result = system(
        day([0, 2], power_mw=[1, 3]), [{**STATION, "Capital cost": 1000}, HEATER], [ELECTRIC], stores=stores
    )
    assert result._answer.report._system.bills.parts["Own units and fuel"].value == near([24])


@pytest.mark.parametrize(("capital", "electric"), [(20, 1.0), (30, 0.0)])
def test_the_cheaper_heating_takes_every_home(capital, electric):
    """A home's 2.4 MWh cost 48 from the network's boiler, and 24 from a heat pump with a COP of 4."""
    units = [STATION, BOILER, INTERFACE, {**HEAT_PUMP, "COP": 4}]
    result = system(day([1]), units, [NETWORK, {**ELECTRIC, "Capital cost": capital}])
    assert shares(result) == near({"Network": 1 - electric, "Electric": electric})
    assert total(result) == near(1000 * min(48, 24 + capital))


def test_fixed_shares_each_pay_their_own_way_and_reinforcement_follows_the_peak():
    """0.25 MW more at the peak, at 100 a kW paid over one year at 10%."""
    settings = {"Power network reinforcement": 100, "Power network cost of capital": 10}
    settings |= {"Power network finance term": 1}
    heating = [{**NETWORK, "Share of homes": 75}, {**ELECTRIC, "Share of homes": 25, "Capital cost": 7}]
    result = system(day([1]), [STATION, BOILER, INTERFACE, HEATER], heating, settings)
    rows = result.to_dict()["system"]["heating"]
    assert [row["cost_a_household"] for row in rows] == near([48, 96 + 7 + 110])
    assert [row["co2_g_a_kwh"] for row in rows] == near([200, 400])
    assert total(result) == near(750 * 48 + 250 * 213)


@pytest.mark.parametrize(("commitment", "cost"), [("No", 40 * 1200 * 12), ("Yes", 40 * 1200 * 15)])
def test_start_costs_and_minimum_loads_apply_only_when_asked_for(commitment, cost):
    """A station of 10 MW cannot fall to the night's 2 MW. To stay at 5 MW costs less than a start each day."""
    station = {**STATION, "Rating": 10_000, "At most": 1, "Minimum load": 50, "Start cost": 10_000}
    settings = {"Start costs and minimum loads": commitment}
    assert total(system(day([1, 1], power_mw=[1, 9]), [station, HEATER], [ELECTRIC], settings)) == near(cost)


def test_wind_beyond_the_demand_is_curtailed():
    wind = {"Name": "Wind", "Technology": "Wind", "Capital cost": 20, "Output profile": "Supply"}
    demand = day([1, 1], supply=[100, 50])
    result = system(demand, [STATION, wind, HEATER], [ELECTRIC])
    assert (sizes(result)["Wind"], total(result)) == (near(2), near(40_000))


def test_shares_that_do_not_add_up_are_refused_by_cell():
    heating = [{**NETWORK, "Share of homes": 75}, {**ELECTRIC, "Share of homes": 35}]
    with pytest.raises(ecs_core.InputError, match=r"Heating!B3.*110\.0%"):
        city(day([1]), [STATION, BOILER, INTERFACE, HEATER], heating)


def test_a_carbon_limit_that_no_mix_can_meet_names_its_cell_and_what_can_be_reached():
    settings = {"Carbon limit on power": 100, "Grid carbon factor": 0.5}
    with pytest.raises(ecs_core.ImpossibleError) as refusal:
        ecs_core.system(city(day([1], power_mw=[1]), [STATION, HEATER], [ELECTRIC], settings), confirm=True)
    assert "Settings!B7" in str(refusal.value)
    assert "400" in str(refusal.value)


def waves(days):
    """Demand and wind in waves of different lengths, so that the store is used from one day to the next."""
    hours = range(24 * days)
    heat = [3 + (hour % 24 in (7, 8, 18, 19)) + hour // 24 % 5 for hour in hours]
    demand = series(
        heat, power_mw=[4 + hour % 24 // 6 for hour in hours], supply=[hour * 7 % 310 / 3.1 for hour in hours]
    )
    units = [
        {**STATION, "Capital cost": 50, "Greatest size": 30_000},
        {**NUCLEAR, "Capital cost": 400, "Greatest size": 30_000},
        {"Name": "Wind", "Technology": "Wind", "Capital cost": 120, "Output profile": "Supply", "Greatest size": 9000},
        {**STEAM, "Capital cost": 1, "Greatest size": 30_000},
        {**INTERFACE, "Size a household": 15},
        {**HEAT_PUMP, "Size a household": 9},
    ]
    stores = [{"Name": "Tank", "Capital cost": 1, "Greatest size": 200_000, "Loss an hour": 0.1}]
    others = {"fuels": [GAS, URANIUM], "stores": stores}
    return city(demand, units, [{**NETWORK, "Capital cost": 500}, ELECTRIC], {"Carbon limit on power": 120}, **others)


def test_the_decomposition_of_a_city_brackets_the_direct_optimum(monkeypatch):
    case = waves(28)
    direct = ecs_core.system(case, gap=0, confirm=True)
    monkeypatch.setattr("ecs_core.solve.strategy._MOST_DIRECT_STEPS", 0)
    monkeypatch.setattr("ecs_core.solve.strategy._MOST_DIRECT_COLUMNS_OF_MANY_BALANCES", 0)
    decomposed = ecs_core.system(case, gap=0.005, confirm=True)
    assert decomposed.checks_passed
    assert decomposed.bound <= direct.objective * (1 + 1e-9) <= decomposed.objective * (1 + 2e-9)
    assert decomposed.gap <= 0.005


@needs_office
@pytest.mark.slow
def test_every_formula_of_a_city_works_out_to_its_cached_value(tmp_path):
    for name, case in {"series": waves(3), "bands": ecs_core.load_example("city", scenario="1.1-bands")}.items():
        ecs_core.system(case, confirm=True).save(tmp_path / f"{name}.xlsx")
        (worked_out,) = recalculated(tmp_path / f"{name}.xlsx", tmp_path)
        assert disagreements(tmp_path / f"{name}.xlsx", worked_out)[0] == []
        assert worked_out["System"]["A3"].value.startswith("OK")


def test_the_command_gives_each_way_of_heating(tmp_path):
    answer = ecs_json("system", "--example", "city", "--scenario", "1.1-bands", "-o", tmp_path / "out.xlsx")
    assert [each["share"] for each in answer["system"]["heating"]] == near([0.25] * 4)


def test_an_energy_centre_meets_none_of_the_sheets_of_a_city(tmp_path):
    ecs("new", tmp_path / "blank.xlsx")
    ecs("design", "--example", "harrogate", "-o", tmp_path / "result.xlsx")
    for name in ("blank", "result"):
        assert not {"Heating", "System"} & set(openpyxl.load_workbook(tmp_path / f"{name}.xlsx").sheetnames)


def test_the_chart_of_bills_has_the_gas_boiler_and_no_way_that_was_not_costed():
    """Each home takes 2.4 MWh. Its heat pump draws power at 40, and a boiler of 80% would burn gas at 20."""
    dear = {**HEATER, "In homes with": "Storage", "Capital cost": 1000}
    result = system(day([1]), [STATION, HEAT_PUMP, dear], [ELECTRIC, {"Name": "Storage"}])
    bills = result.tables["Cost a household"].set_index("Name").sum(axis=1)
    assert bills.to_dict() == near({"Electric": 2.4 / 2.7 * 40, "Gas boiler": 2.4 / 0.8 * 20})
