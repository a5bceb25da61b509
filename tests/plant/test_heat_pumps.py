import math

import pytest

import ecs_core
from tests.model.kit import WASTE_HEAT, costs, near, total
from tests.plant.kit import AIR_PUMP, AT_75_40, POWER_AT_40, PUMP, case, day, heat, run, warnings_of
from tests.support.studies import BOILER, column, sizes

OUTDOORS = {"Source temperature": "Air temperature"}
TANK = {"Name": "Tank", "Capital cost": 1e6}


def air(*temperatures_c):
    return day([1] * len(temperatures_c), {"Air temperature, °C": list(temperatures_c)})


def lorenz(supply_c, return_c, inlet_c, cooling_k=4):
    def mean_k(high_c, low_c):
        return (high_c - low_c) / math.log((high_c + 273.15) / (low_c + 273.15))

    sink_k = mean_k(supply_c, return_c)
    return 0.5 * sink_k / (sink_k - mean_k(inlet_c, inlet_c - cooling_k))


def cops(result):
    return [
        made / drawn
        for made, drawn in zip(heat(result, "Pump"), column(result, "Pump", "Power drawn [MW]"), strict=True)
    ]


def test_the_lorenz_cop():
    result = run(day([1]), [{**AIR_PUMP, "Source temperature": 5}], AT_75_40, prices=POWER_AT_40)
    assert cops(result) == pytest.approx([3.048], abs=0.0005)


def test_the_cop_stays_finite_as_the_lift_nears_zero():
    """The lift is taken as 15 K, from a sink at 330.3 K."""
    result = run(day([1]), [{**AIR_PUMP, "Source temperature": 60}], AT_75_40, prices=POWER_AT_40)
    assert cops(result) == pytest.approx([0.5 * 330.34 / 15], rel=1e-4)


def test_weather_compensation_as_a_line_or_a_series():
    expected = near([lorenz(90, 50, -20), lorenz(80, 45, 2.5), lorenz(70, 40, 25)])
    line = {"Supply temperature": 90, "Return temperature": 50}
    line |= {"Supply temperature in mild weather": 70, "Return temperature in mild weather": 40}
    assert cops(run(air(-20, 2.5, 25), [{**AIR_PUMP, **OUTDOORS}], line, prices=POWER_AT_40)) == expected
    series = {"Air temperature, °C": [-20, 2.5, 25], "Flow, °C": [90, 80, 70], "Back, °C": [50, 45, 40]}
    named = {"Supply temperature": "Flow", "Return temperature": "Back"}
    result = run(day([3, 1, 1], series), [{**AIR_PUMP, **OUTDOORS}], named, prices=POWER_AT_40, stores=[TANK])
    # A tank's volume uses the pair at the peak: 1.133 kWh in a cubic metre for each of 40 K.
    assert float(result._accounts.workings.mwh_per_m3) == near(40 * 1.133e-3)
    assert cops(result) == expected


@pytest.mark.parametrize("way", [{"COP": 4}, {"COP": "River"}, {"Power at 100%": 250, "Heat at 100%": 1000}])
def test_output_falls_in_the_cold_however_the_cop_is_given(way):
    pump = {
        "Name": "Pump",
        "Technology": "Heat pump",
        "Rating": 1000,
        "At most": 1,
        "Output lost for each °C": 2,
        **way,
    }
    demand = day([1, 1], {"Air temperature, °C": [7, -3], "River": [4, 4]})
    assert heat(run(demand, [pump, BOILER], prices=POWER_AT_40), "Pump") == near([1, 0.8])


def test_a_pump_is_off_below_its_least_source_temperature():
    pump = {**PUMP, **OUTDOORS, "Least source temperature": -5}
    assert heat(run(air(-6, -5), [pump, BOILER], prices=POWER_AT_40), "Pump") == near([0, 1])


def test_pumps_share_a_source_and_pay_for_its_heat():
    source = {"Source heat limit": 300, "Source name": "Dairy", "Price of source heat": 4}
    units = [{**PUMP, **source}, {**PUMP, **source, "Name": "Twin"}, BOILER]
    # 0.3 MW of source and 0.1 of power make 0.4 of heat.
    expected = {"Power imports": 2400 * 0.1 * 40, "Heat bought": 2400 * 0.3 * 4, "Fuel": 2400 * 0.6 * 20}
    assert costs(run(day([1]), units, prices=POWER_AT_40)) == near(expected)


def test_units_that_only_preheat_share_the_rise_that_they_can_give():
    """From 70 to 90 °C: waste heat gives the first quarter, and the pump the next."""
    units = [{**WASTE_HEAT, "Highest supply temperature": 75}, {**PUMP, "Highest supply temperature": 80}, BOILER]
    result = run(day([2]), units, prices=POWER_AT_40)
    assert [heat(result, name)[0] for name in ("Waste", "Pump", "Boiler")] == near([0.5, 0.5, 1])


def test_a_store_does_not_make_preheat_hot():
    units = [{**PUMP, "Highest supply temperature": 80}, BOILER]
    result = run(day([0, 2]), units, prices=POWER_AT_40, stores=[{"Name": "Tank"}])
    assert total(result) == near(1200 * 10 + 1200 * 20)


def test_a_preheating_pump_has_the_cop_of_its_own_sink():
    pump = {**AIR_PUMP, "Source temperature": 5, "Highest supply temperature": 75}
    result = run(day([1]), [pump, BOILER], {"Supply temperature": 110, "Return temperature": 40}, prices=POWER_AT_40)
    assert (heat(result, "Pump"), cops(result)) == (near([0.5]), near([lorenz(75, 40, 5)]))


def test_a_sink_below_the_return_serves_nothing():
    pump = {"Name": "Pump", "Technology": "Heat pump", "COP table": "R407c", "Source temperature": 10}
    result = run(day([1]), [{**pump, "Sink temperature": 45}, BOILER], prices=POWER_AT_40)
    assert total(result) == near(48_000)
    assert "Pump can serve no heat" in warnings_of(result)


def test_a_table_takes_real_weather_and_says_what_it_did():
    """R134a to 60 °C has 2.13 at a source of 0 °C, and 3.98 at 20 °C."""
    pump = {"Name": "Pump", "Technology": "Heat pump", "COP table": "R134a", **OUTDOORS}
    settings = {"Supply temperature": 60, "Return temperature": 30}
    result = run(air(-5, 0, 30), [pump, BOILER], settings, prices=POWER_AT_40)
    assert column(result, "Pump", "Power drawn [MW]") == near([0, 1 / 2.13, 1 / 3.98])
    assert "for 800 hours a year its source is too cold" in warnings_of(result)
    assert "its sources run from 0 to 20 °C" in warnings_of(result)


def test_a_temperature_that_no_pump_can_serve_is_refused_with_the_range():
    with pytest.raises(ecs_core.InputError, match=r"Settings!B\d+: Pump would have to heat to 180 °C.* up to 150 °C"):
        ecs_core.design(
            case(air(0), [{**AIR_PUMP, **OUTDOORS}], {"Supply temperature": 180}, prices=POWER_AT_40), confirm=True
        )


def test_a_heat_recovery_chiller_makes_both():
    chiller = {
        "Name": "Chiller",
        "Technology": "Heat-recovery chiller",
        "COP": 3,
        "Rated on": "Heat",
        "Capital cost": 1,
    }
    result = run(day([1], {"Cooling demand, MW": [0.6]}), [chiller, BOILER], prices=POWER_AT_40)
    assert (sizes(result)["Chiller"], heat(result, "Boiler")) == (near(0.8), near([0.2]))


POINTS = {"Power at 100%": 400, "Heat at 100%": 1000, "Power at 50%": 125, "Heat at 50%": 500}


def test_a_pump_follows_its_load_points_and_below_them_keeps_the_last_cop():
    pump = {"Name": "Pump", "Technology": "Heat pump", "Rating": 1000, "At most": 1, **POINTS}
    result = run(day([1, 0.75, 0.5, 0.1]), [pump], prices=POWER_AT_40)
    assert column(result, "Pump", "Power drawn [MW]") == near([0.4, 0.2625, 0.125, 0.025])


def test_one_efficiency_is_fitted_to_all_the_points():
    pump = {"Name": "Pump", "Technology": "Heat pump", "Rating": 1000, "At most": 1, **POINTS}
    result = run(day([0.5]), [pump], {"Load points of boilers and heat pumps": "One efficiency"}, prices=POWER_AT_40)
    # The least squares through zero: (400 x 1,000 + 125 x 500) / (1,000^2 + 500^2).
    assert column(result, "Pump", "Power drawn [MW]") == near([0.5 * 0.37])
