import pytest

from ecs_core.case.problems import ImpossibleError
from tests.model.kit import (
    ENGINE,
    GOOD_EXPORT,
    INSTALLED_BOILER,
    RATED_BOILER,
    WASTE_HEAT,
    WOOD,
    WOOD_BOILER,
    day,
    near,
    total,
)
from tests.support.studies import BOILER, GAS, counts, design, grid, simulate, sizes

BACKUP = {"Boilers cover the peak": "Yes"}
PRICED_BOILER = {**RATED_BOILER, "Capital cost": 10}
PRICED_ENGINE = {**ENGINE, "Capital cost": 10}


@pytest.mark.parametrize(
    "other", [ENGINE, {**WASTE_HEAT, "At most": 2}, {"Name": "Pump", "Technology": "Heat pump", "COP": 10}]
)
def test_boilers_alone_cover_the_peak(other):
    prices = {**GOOD_EXPORT, "Import price": 70}
    # The other unit makes all the heat for less, so without the rule no boiler is bought.
    assert "Boiler" not in counts(design(day([2, 1]), [other, PRICED_BOILER], prices=prices))
    assert counts(design(day([2, 1]), [other, PRICED_BOILER], prices=prices, settings=BACKUP))["Boiler"] == 2


def test_a_store_is_no_back_up():
    result = design(day([0, 2]), [PRICED_BOILER], stores=[{"Name": "Store"}], settings=BACKUP)
    assert counts(result)["Boiler"] == 2  # One would do with the store.


@pytest.mark.parametrize("boiler", [PRICED_BOILER, {**BOILER, "Capital cost": 10}])
def test_back_up_covers_the_stated_peak(boiler):
    rows = [["Heat demand, MW"], ["all days", "hours", "Year"], ["00:00-24:00", 24, 1]]
    demand = grid("Demand", [*rows, ["Peak", None, 3], ["Days", None, 100]])
    assert total(design(demand, [boiler], settings=BACKUP)) == near(30_000 + 48_000)  # The band alone needs 1 MW.


def test_simulate_warns_of_too_little_back_up():
    result = simulate(day([1]), [{**ENGINE, "Installed": 1}], prices=GOOD_EXPORT, settings=BACKUP)
    assert any("Boilers cover the peak" in warning for warning in result.warnings)


def two_fuels(gas=GAS, **others):
    """All gas costs 48,000 and gives off 480 t. Each MWh moved to wood costs 10 more and saves 0.2 t."""
    return design(day([1]), [BOILER, WOOD_BOILER], fuels=[gas, WOOD], **others)


@pytest.mark.parametrize(
    ("settings", "tonnes"),
    [
        ({"Carbon cap": 300}, 300),
        ({"Carbon cap": 0}, 0),
        ({"Carbon cap": 1000}, 480),
        # The base case gives off 2,400 / 0.8 x 0.2 = 600 t.
        ({"Carbon cap against base case": 40}, 240),
        ({"Carbon cap against base case": 0}, 0),
        ({"Carbon cap against base case": 40, "Carbon cap": 300}, 240),
        ({"Carbon cap against base case": 40, "Carbon cap": 100}, 100),
        ({"Carbon cap against base case": 40, "Carbon cap": 0}, 0),
    ],
)
def test_carbon_cap(settings, tonnes):
    result = two_fuels(settings=settings)
    assert (result.annual["co2_t"], total(result)) == near((tonnes, 48_000 + 50 * (480 - tonnes)))


@pytest.mark.parametrize(("method", "power_mwh"), [("Local", 400), ("Grid credit", 2400)])
def test_a_local_cap_gives_no_credit_for_exports(method, power_mwh):
    settings = {"Carbon cap": 600, "Carbon method": method, "Grid carbon factor": 0.485}
    result = design(day([1]), [{**ENGINE, "Minimum load": 0}, BOILER], prices=GOOD_EXPORT, settings=settings)
    # Locally, 480 + 0.3 x 400 = 600. With the credit, the engine gives off only 0.5 - 0.485 t a MWh.
    assert result.annual["power_mwh"] == near(power_mwh)


def test_imports_count_towards_the_carbon_cap():
    settings = {"Carbon cap": 540, "Grid carbon factor": 0.5}
    demand, units = day([1], power_mw=[0.25]), [BOILER, WOOD_BOILER]
    result = design(demand, units, fuels=[GAS, WOOD], prices={"Import price": 0}, settings=settings)
    assert total(result) == near(60_000)  # Imports take 300 t, which leaves 240. Without them the cap is slack.


def test_manufacture_counts_towards_the_carbon_cap():
    units = [{**RATED_BOILER, "CO2 of manufacture": 600_000}, WOOD_BOILER]
    result = design(day([1]), units, fuels=[GAS, WOOD], settings={"Carbon cap": 300, "Equipment life": 10})
    assert total(result) == near(60_000)  # 600 t over 10 years leaves 240 t for gas. Without it, 57,000.


def test_simulate_obeys_the_carbon_cap():
    units = [INSTALLED_BOILER, {**WOOD_BOILER, "Installed size": 1000}]
    assert total(simulate(day([1]), units, fuels=[GAS, WOOD], settings={"Carbon cap": 300})) == near(57_000)


def test_a_carbon_cap_out_of_reach_is_impossible():
    with pytest.raises(ImpossibleError):
        design(day([1]), [BOILER], settings={"Carbon cap": 479})


@pytest.mark.parametrize(
    ("cap", "gas_mwh"), [({"Most use": 1000}, 1000), ({"Most use": 0}, 0), ({"Greatest share": 25}, 600)]
)
def test_fuel_cap(cap, gas_mwh):
    assert total(two_fuels({**GAS, **cap})) == near(72_000 - 10 * gas_mwh)


def test_fuel_cap_is_on_the_fuel_of_all_units_together():
    units = [{**BOILER, "Name": name, "Heat efficiency": 80} for name in "AB"]
    result = design(day([1]), [*units, WOOD_BOILER], fuels=[{**GAS, "Most use": 1000}, WOOD])
    assert total(result) == near(20_000 + 1600 * 30)  # 1,000 MWh of gas makes 800 of heat.


@pytest.mark.parametrize(
    ("settings", "engines"),
    [
        ({"Capital cap": 30_000}, 3),
        ({"Capital cap": 29_999}, 2),
        ({"Capital cap": 0}, 0),
        ({"Capital cap": 30_000, "Equipment life": 10}, 3),
        ({"Capital cap": 30_000, "Housing cost": 25}, 2),
        ({"Capital cap": 30_000, "Network capital cost": 15_000}, 1),
        ({"Capital cap": 30_000, "Keep installed plant": "Yes"}, 4),
        ({"CHP capacity cap": 2500}, 2),
        ({"CHP capacity cap": 0}, 0),
        ({"CHP capacity cap": 2500, "Keep installed plant": "Yes"}, 2),
    ],
)
def test_caps_on_plant(settings, engines):
    # Each engine costs 10,000 and saves 72,000 a year, so with no cap there are 5.
    result = design(day([5]), [{**PRICED_ENGINE, "Installed": 1}, BOILER], prices=GOOD_EXPORT, settings=settings)
    assert counts(result).get("Engine", 0) == engines


def test_replacements_count_towards_the_capital_cap():
    units = [{**PRICED_ENGINE, "Lifespan": 1200}, BOILER]
    result = design(day([5]), units, prices=GOOD_EXPORT, settings={"Capital cap": 40_000})
    # Two lives for each engine that runs all year: 40,000 + 240,000 - 2 x 72,000. Otherwise four would run.
    assert total(result) == near(136_000)


def test_chp_cap_is_on_the_power_of_all_types_together():
    sized = {**PRICED_ENGINE, "Name": "Sized", "Rating": None, "Rated on": "Heat", "Power efficiency": 20}
    units = [{**ENGINE, "Installed": 1, "May be chosen": "No"}, sized, BOILER]
    settings = {"CHP capacity cap": 1500, "Keep installed plant": "Yes"}
    result = design(day([5]), units, prices={"Export price": 100}, settings=settings)
    assert sizes(result)["Sized"] == near(1)  # The 0.5 MW of power that is left comes with 1 MW of heat.


def test_limit_on_a_kind_covers_all_its_types():
    units = [PRICED_ENGINE, {**PRICED_ENGINE, "Name": "Other"}, BOILER]
    result = design(day([5]), units, prices=GOOD_EXPORT, limits=[{"Technology": "Gas engine", "At most": 2}])
    assert result.annual["power_mwh"] == near(4800)  # Two of each would make 9,600.
