"""Slips of unit that a newcomer makes. Each is met at the cell where it was typed."""

import pytest

from ecs_core.sheets.reading.study import read_study
from tests.support.command import ecs
from tests.support.studies import BOILER, GAS, bands, book, dated


def read(unit=None, peak_mw=2, **others):
    return read_study(book(bands({"Heat demand, MW": [peak_mw]}), [BOILER | (unit or {})], **others))


def only(problems, cell, *words):
    assert [str(each.source) for each in problems] == [cell]
    assert all(word in problems[0].message for word in words), problems[0].message


def test_years_under_lifespan():
    only(read({"Lifespan": 20, "Rating": 1000}).warnings, "Supply library!F2", "20 running hours", '"Life"')
    assert read({"Lifespan": 20_000, "Rating": 1000}).warnings == ()


def test_hours_under_life():
    only(read({"Life": 70_000}).errors, "Supply library!F2", "in years", '"Lifespan"')


@pytest.mark.parametrize("label", ["Rating", "Greatest size", "Installed size"])
def test_a_size_in_megawatts(label):
    only(read({label: 1}).warnings, "Supply library!F2", "only 1 kW", "the peak heat demand", "1 MW, that is 1,000 kW")


@pytest.mark.parametrize("label", ["Capacity", "Greatest size", "Installed size"])
def test_a_store_in_megawatt_hours(label):
    only(read(stores=[{"Name": "Tank", label: 10}]).warnings, "Stores!B2", "10 MWh, that is 10,000 kWh")


def test_limits_in_megawatts():
    only(read(stores=[{"Name": "Tank", "Power limit": 2}]).warnings, "Stores!B2", "2 MW, that is 2,000 kW")
    only(read(settings={"Substation limit": 3}).warnings, "Settings!B5", "3 MW, that is 3,000 kW")


def test_a_size_in_megawatts_where_buildings_give_the_demand():
    weather = dated({"Air temperature [C]": [5] * 48})
    buildings = [{"Name": "Ward", "Building type": "Hotel", "Annual demand": 17_520}]
    study = read_study(
        book(weather, [BOILER | {"Rating": 1}], buildings=buildings, shapes=[{"Building type": "Hotel", "Level": 1}])
    )
    only([each for each in study.warnings if "1 MW" in each.message], "Supply library!F2", "mean heat demand")


def test_small_plant_that_may_be_meant():
    assert read({"Rating": 10}, peak_mw=0.04).warnings == ()
    assert read({"Rating": 5, "At most": 400}).warnings == ()
    assert read({"Rating": 90}, peak_mw=500).warnings == ()
    assert read({"Rating": 1, "May be chosen": "No"}).warnings == ()


def test_grams_of_co2_as_kilograms():
    gas = {"Name": "Gas", "Fuel unit": "kWh", "Price": 0.04, "CO2": 183}
    only(read(fuels=[gas]).warnings, "Fuels!D2", "183,000 kg of CO2 a MWh")


@pytest.mark.parametrize(("gas", "power"), [(40, 14), (11, 14), (60, 28)])
def test_power_in_pence(gas, power):
    study = read(fuels=[GAS | {"Price": gas}], prices={"Import price": power})
    only(study.warnings, "Tariffs!B2", f"{power} p a kWh, that is {power}0 GBP/MWh")


def test_cheap_nights_and_a_price_with_fees_are_no_slip():
    night = {"Tariff": "Import price", "Price": 14, "Hours": "00:00-06:00"}
    fee = {"Tariff": "Import price", "Price": 60, "Added on top": "Yes"}
    assert read(prices={"Import price": 90}, tariffs=[night]).warnings == ()
    assert read(prices={"Import price": 22}, tariffs=[fee]).warnings == ()


@pytest.mark.parametrize("typed", ["100 m3", "100m³"])
def test_a_store_in_cubic_metres(typed):
    # 100 m3 x 1.133 kWh/m3/K x 30 K is 3,399 kWh.
    temperatures = {"Supply temperature": 80, "Return temperature": 50}
    study = read(stores=[{"Name": "Tank", "Capacity": typed}], settings=temperatures)
    assert study.checked_case().stores[0].rating == pytest.approx(3.399)
    only(study.warnings, "Stores!B2", "3,399 kWh", "80 and 50 °C")


def test_installed_volumes():
    # Between 90 and 70 °C, 1 m3 holds 22.66 kWh.
    study = read(stores=[{"Name": "Tank", "Installed size": "100 m3; 50 m3"}])
    assert study.checked_case().stores[0].installed_sizes == pytest.approx((2.266, 1.133))


@pytest.mark.parametrize(
    ("store", "cell", "said"),
    [
        ({"Capacity": "100 m3", "Holds": "Power"}, "Stores!B2", "Only a heat store"),
        ({"Capacity [m3]": 100}, "Stores!B1", "22.66 kWh"),
        ({"Installed size": "100 m3; 900"}, "Stores!B2", "22.66 kWh"),
        ({"Capacity": "-100 m3"}, "Stores!B2", "more than 0"),
    ],
)
def test_volumes_that_are_not_converted(store, cell, said):
    only(read(stores=[{"Name": "Tank", **store}], prices={"Import price": 90}).errors, cell, said)


@pytest.mark.parametrize(("unit", "sign"), [("EUR/MWh", ""), ("€/MWh", ""), ("ct/kWh", ""), ("EUR/MWh", "€")])
def test_a_blank_study_takes_the_currency_of_its_series(tmp_path, unit, sign):
    header = f"Import price [{unit}]"
    rows = (f"2025-01-{1 + hour // 24:02} {hour % 24:02}:00,{900 + hour},{sign}{30 + hour % 7}" for hour in range(48))
    (tmp_path / "year.csv").write_text("\n".join([f"Time,Heat demand [kW],{header}", *rows]), encoding="utf-8")
    run = ecs("new", tmp_path / "a.xlsx", "--series", tmp_path / "year.csv")
    assert run.exit_code == 0, run.stderr
    assert "The currency is EUR" in run.stdout
