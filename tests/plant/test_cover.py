"""N+1, boilers that cover the peak, and a stated peak."""

import pytest

import ecs_core
from tests.model.kit import ENGINE, near
from tests.model.random_cases import COMMITMENT, random_study
from tests.plant.kit import POWER_AT_40, PUMP, case, day, run, warnings_of
from tests.support.studies import BOILER, counts, grid, sizes

N_PLUS_1 = {"Cover the peak without the largest unit": "Yes"}
BACKUP = {"Boilers cover the peak": "Yes"}
PRICED = {**BOILER, "Capital cost": 10}
ELECTRIC = {"Name": "Electric", "Technology": "Electric boiler", "Heat efficiency": 100, "Capital cost": 1}


def test_three_copies_are_each_half_the_peak_with_its_losses():
    result = run(
        day([1, 2]), [{**PRICED, "At most": 3}], {**N_PLUS_1, "Network losses": 10, "Network losses [kW]": 200}
    )
    assert list(sizes(result).values()) == near([1.2] * 3)


def test_a_type_that_is_not_bought_is_not_the_largest():
    units = [{**PRICED, "Rating": 1000}, {**PRICED, "Name": "Large", "Rating": 5000}]
    assert counts(run(day([2]), units, N_PLUS_1)) == {"Boiler": 3}


def test_the_hardest_step_need_not_be_the_peak():
    pump = {**PUMP, "Rating": 1000, "Capital cost": 1, "Source temperature": "Air temperature"}
    units = [{**pump, "Least source temperature": -5}, {**PRICED, "Rating": 1000}]
    result = run(day([3, 2], {"Air temperature, °C": [0, -10]}), units, N_PLUS_1, prices=POWER_AT_40)
    assert counts(result)["Boiler"] == 3


def test_stores_and_the_sun_do_not_count():
    solar = {"Name": "Solar", "Technology": "Solar heater", "Output profile": "Sun", "Greatest size": 5000}
    result = run(
        day([1, 1], {"Sun, %": [100, 100]}), [solar, {**PRICED, "Rating": 1000}], N_PLUS_1, stores=[{"Name": "T"}]
    )
    assert counts(result)["Boiler"] == 2


@pytest.mark.parametrize("seed", range(8))
def test_the_year_is_served_with_each_unit_out_in_turn(seed):
    """Without minimum loads and caps, only capacity can leave heat unserved."""
    caps = {"carbon cap", "hourly carbon cap", "air quality", "fuel limits", "plant limits", "area", "renewable share"}
    barred = {*COMMITMENT, *caps, "unserved heat", "cooling", "ramps", "objective", "store losses", "at least"}
    study = random_study(5000 + seed, forced={"n plus one", "gas boiler", "heat pump"}, barred=barred)
    study.units[0] |= {"Rating": 1500, "At most": 5, "Capital cost": 300}
    designed = ecs_core.design(study.case(), confirm=True)
    assert designed.checks_passed
    for unit in (each for each in designed.to_dict()["plant"] if each["name"].split(" (")[0] in str(study.units)):
        without = study.with_plant_of(designed)
        row = next(row for row in without.units if row["Name"] == unit["name"].split(" (")[0])
        row["Installed"] -= 1
        if "Installed size" in row:
            left = sorted(row.pop("Installed size").split("; "), key=float)[:-1]
            row |= {"Installed size": "; ".join(left)} if left else {}
        without.settings["Price of unserved heat"] = 1e6
        unserved = ecs_core.simulate(without.case(), confirm=True)._accounts.totals.unserved
        assert float(unserved) == pytest.approx(0, abs=0.1), unit["name"]


def test_one_unit_cannot_be_its_own_spare():
    with pytest.raises(ecs_core.ImpossibleError, match="Without the largest, the units are 2 MW short"):
        ecs_core.design(case(day([2]), [PRICED], N_PLUS_1), confirm=True)


def test_a_simulation_warns_where_the_plant_falls_short():
    result = run(day([2]), [{**PRICED, "Rating": 1000, "Installed": 2}], N_PLUS_1, ecs_core.simulate)
    assert 'does not meet "Cover the peak without the largest unit"' in warnings_of(result)


@pytest.mark.parametrize(("choice", "boiler_mw"), [({}, 1.2), ({"Boilers cover losses too": "No"}, 1)])
def test_boilers_cover_the_losses(choice, boiler_mw):
    result = run(day([1]), [PRICED, PUMP], {**BACKUP, "Network losses": 20, **choice}, prices=POWER_AT_40)
    assert sizes(result)["Boiler"] == near(boiler_mw)


def test_an_electric_boiler_counts_only_as_far_as_the_substation_allows():
    demand = day([1], {"Power demand, MW": [0.1]})
    result = run(demand, [PRICED, ELECTRIC, PUMP], {**BACKUP, "Substation limit": 500}, prices=POWER_AT_40)
    assert sizes(result)["Boiler"] == near(0.6)


def test_an_engine_that_still_runs_makes_room_behind_the_substation():
    """With one engine out, the other gives 1 MW of heat, and 1 MW of power for the electric boilers."""
    units = [{**ENGINE, "Capital cost": 100}, {**ELECTRIC, "Rating": 1000}]
    result = run(day([2]), units, {**N_PLUS_1, "Substation limit": 1}, prices={"Import price": 40, "Export price": 0})
    assert counts(result) == {"Engine": 2, "Electric": 1}


@pytest.mark.parametrize(("is_met", "boiler_mw"), [(None, 6), ("No", 3)])
def test_a_stated_peak(is_met, boiler_mw):
    rows = [["Thermal, MW"], ["all days", "hours", "Year"], ["00:00-12:00", 12, 2], ["12:00-24:00", 12, 3]]
    demand = grid("Demand", [*rows, ["Days", None, 365], ["Peak", None, 6]])
    result = run(demand, [PRICED], {"Plant meets a stated peak": is_met})
    assert sizes(result) == near({"Boiler": boiler_mw})
    unserved = run(demand, [PRICED], {"Plant meets a stated peak": is_met, "Price of unserved heat": 3000})
    assert ("3 MW short of this peak of 6 MW" in warnings_of(unserved)) == (is_met is None)
