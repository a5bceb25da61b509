import pytest

from tests.model.kit import INSTALLED_BOILER, costs, day, near, series, total
from tests.support.studies import column, design, simulate, sizes

PUMP = {"Name": "Pump", "Technology": "Heat pump"}
INSTALLED = {**PUMP, "Rating": 1000, "Installed": 1}
POWER = {"Import price": 60}
# Any sink can serve this network alone.
COOL = {"Supply temperature": 30, "Return temperature": 20}


@pytest.mark.parametrize("timeline", [day, series])
@pytest.mark.parametrize(("name", "given"), [("cop", {}), ("river", {"COP": "River"})])
def test_a_cop_series_decides_each_step(timeline, name, given):
    result = simulate(timeline([1, 1], **{name: [4, 2.5]}), [INSTALLED | given, INSTALLED_BOILER], prices=POWER)
    # Heat at 15 and then at 24, against the boiler's 20. At the mean COP it would always run.
    assert column(result, "Pump", "Power drawn [MW]") == near([0.25, 0])


@pytest.mark.parametrize(
    ("table", "source", "sink", "cop"),
    [
        ("Ammonia", 20, 80, 3.71),
        ("Ammonia", 5, None, 2.75),
        ("R134a", 10, 55, 3.33),
        ("R134a", 0, 50, 2.74),
        ("R407c", 0, 35, 4.3),
        ("R407c", 2.5, 37.5, (4.3 + 3.71 + 5.17 + 4.44) / 4),
    ],
)
def test_cop_from_a_table(table, source, sink, cop):
    pump = {**INSTALLED, "COP table": table, "Source temperature": source, "Sink temperature": sink}
    # With no sink of its own, the pump takes the usual supply temperature.
    settings = COOL if sink else {}
    assert total(simulate(day([1]), [pump], prices=POWER, settings=settings)) == near(2400 * 60 / cop)


@pytest.mark.parametrize("timeline", [day, series])
def test_cop_follows_the_source_temperature(timeline):
    pump = {**INSTALLED, "COP table": "R134a", "Source temperature": "Air", "Sink temperature": 50}
    result = simulate(timeline([1, 1], air=[-10, 20]), [pump], prices=POWER, settings=COOL)
    assert column(result, "Pump", "Power drawn [MW]") == near([1 / 1.97, 1 / 5.31])


def test_annual_cost_of_a_pump_sized_on_power():
    pump = {**PUMP, "COP": 3, "Rated on": "Power", "Capital cost each": 10_000, "Capital cost": 100}
    result = design(day([3 * 0.48468]), [pump], prices=POWER)
    assert costs(result)["Equipment"] == near(58_468)


def test_a_pump_sized_on_power_must_meet_the_step_of_its_worst_cop():
    pump = {**PUMP, "Rated on": "Power", "Capital cost": 100}
    assert sizes(design(day([3, 2], cop=[4, 2]), [pump], prices=POWER)) == near({"Pump": 1})  # 2 / 2, not 3 / 4
