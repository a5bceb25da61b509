"""A slip that moves the answer stops a run, at its cell. The same study without it does not."""

import math

import openpyxl
import pytest

import ecs_core
from ecs_core._api.checking import understood
from ecs_core.sheets.reading.series_requests import series_file
from ecs_core.sheets.reading.study import read_study
from ecs_core.sheets.templates import blank_book, library_names
from tests.support import studies
from tests.support.command import ecs, ecs_json, find, new_example
from tests.support.studies import GAS, bands, dated

BOILER = {**studies.BOILER, "Capital cost": 100}
PUMP = {"Name": "Pump", "Technology": "Heat pump", "COP": 3, "Capital cost": 600}
YEAR, BUY = bands({"Heat demand, MW": [1, 1]}), {"Import price": 90}
WAVE = [1 + 0.3 * math.sin(hour / 500) for hour in range(8760)]
AIR = [8 - 10 * math.cos(day / 58) for day in range(365)]
SOLD = [{"Name": "All", "Share of heat": 100, "Heat price": 80}]


def study(demand=YEAR, units=(BOILER,), **others):
    return read_study(studies.book(demand, list(units), **others))


def asked(**inputs):
    found = study(**inputs)
    assert found.errors == ()
    return {str(each.source): each.message for each in found.warnings if each.is_open_question}


def days(heat_mw, **others):
    return dated({"Heat demand [MW]": heat_mw, **others}, 1440, "2025-01-01")


def hours(heat_mw):
    return dated({"Heat demand [MW]": heat_mw}, start="2025-01-01")


def setting(label):
    return lambda value: {"settings": {label: value}}


def of_boiler(label):
    return lambda value: {"units": [{**BOILER, label: value}]}


def in_the_cold(lost):
    pump = {**PUMP, "COP lost for each °C": 0.05, "Output lost for each °C": lost}
    return {"demand": days([1] * 365, **{"Air temperature [°C]": AIR}), "units": [pump], "prices": BUY}


def beside_a_series(is_added):
    levy = {"Tariff": "Import price", "Price": 40, "Added on top": is_added}
    return {
        "demand": bands({"Heat demand, MW": [1], "Import price, GBP/MWh": [90]}),
        "units": [PUMP],
        "tariffs": [levy],
    }


def pipes_in(currency):
    pipe = {"From": "Centre", "To": "North", "Length": 500, "Diameter": 100}
    return {"settings": {"Currency": currency}, "pipes": [pipe], "prices": BUY}


def two_fuels(named):
    return {"fuels": [GAS, {**GAS, "Name": "Oil", "Price": 60}], "settings": {"Base case fuel": named}}


def pump(label, **others):
    return lambda value: {"units": [{**PUMP, **others, label: value}], "prices": BUY}


def by_night(price):
    rows = [("08:00-24:00", 150), ("00:00-08:00", price)]
    tariffs = [{"Tariff": "Import price", "Price": each, "Hours": hours} for hours, each in rows]
    return {"demand": bands({"Heat demand, MW": [1, 1, 1]}), "units": [PUMP], "tariffs": tariffs}


def homes(label, **others):
    return lambda value: {"customers": [{**SOLD[0], **others, label: value}]}


def two_days(summer_mw):
    return {"demand": bands({"Heat demand, MW": [[4], [summer_mw]]}, days={"Winter": 200, "Summer": 165})}


def chips(heat_value):
    fuel = {"Name": "Gas", "Fuel unit": "t", "Price": 70, "CO2": 40, "Heat value": heat_value}
    return {"fuels": [fuel]}


def site_power(mw):
    return {"demand": bands({"Heat demand, MW": [5], "Power demand, MW": [mw]}), "prices": BUY}


def tank(cost):
    return {"stores": [{"Name": "Tank", "Capacity": 4000, "Capital cost": cost}]}


RIVER = {"Name": "River pump", "COP": None, "Lorenz efficiency": 50, "Source cooling": 3}
# Each has the inputs for a value, the slip, what was meant, the cell, and words of the question.
SLIPS = {
    "rate": (setting("Discount rate"), 0.08, 8, "Settings!B5", "If you mean 8%, type 8"),
    "rate without its point": (setting("Discount rate"), 35, 3.5, "Settings!B5", "25 or less is usual"),
    "growth": (setting("Fuel price growth"), -0.02, 0.5, "Settings!B5", "If you mean -2%"),
    "millions": (setting("Network capital cost"), 22, 22e6, "Settings!B5", "1,000 or more is usual"),
    "availability of 1": (of_boiler("Availability"), 1, 100, "Supply library!G2", "20 or more is usual"),
    "efficiency": (of_boiler("Heat efficiency"), 0.9, 90, "Supply library!D2", "If you mean 90%"),
    "blank capital": (of_boiler("Capital cost"), None, 0, "Supply library!F2", "takes it to be free"),
    "capital in millions a MW": (of_boiler("Capital cost"), 1.2, 1200, "Supply library!F2", "5 or more is usual"),
    "unread money": (of_boiler("Rent [GBP/year]"), 900, None, "Supply library!G1", "holds money"),
    "unread cost": (of_boiler("Installation cost"), 900, "none", "Supply library!G1", "holds money"),
    "pence": (lambda price: {"fuels": [{**GAS, "Price": price}]}, 4.5, 45, "Fuels!C2", "that is 45 GBP/MWh"),
    "heat in pence": (lambda p: {"customers": [{**SOLD[0], "Heat price": p}]}, 12, 120, "Customers!C2", "12 p a kWh"),
    "levy": (beside_a_series, None, "Yes", "Tariffs!B2", '"Added on top"'),
    "days": (lambda n: {"demand": bands({"Heat demand, MW": [1]}, days={"All": n})}, 36, 365, "Demand!C4", "to 365"),
    "no weekends": (lambda n: {"demand": bands({"Heat demand, MW": [1]}, days={"A": n})}, 261, 210, "Demand!C4", "261"),
    "January": (lambda n: {"demand": days([1] * n)}, 31, 365, "Series!B2:B32", "not a fair sample"),
    "spike": (lambda mw: {"demand": hours([*WAVE[:50], mw, *WAVE[51:]])}, 2.5, 1.5, "Series!B52", "sized for 2.5 MW"),
    "band": (lambda mw: {"demand": bands({"Heat demand, MW": [mw, *[4] * 7]})}, 65, 6.5, "Demand!C3", "65 MW"),
    "pounds": (pipes_in, "EUR", "GBP", "Settings", "unconverted"),
    "base fuel": (two_fuels, None, "Oil", "Settings!B5", "taken to burn Gas"),
    "thousands": (setting("Network capital cost"), 6500, 6.5e6, "Settings!B5", "6.5 GBP for each kW"),
    "cheap pump": (pump("Capital cost"), 110, 1100, "Supply library!D2", "150 or more is usual"),
    "tank by volume": (tank, 1000, 30, "Stores!C2", "each m3"),
    "Fahrenheit": (pump("Source temperature", **RIVER), 48, 9, "Supply library!G2", "°F"),
    "night in pence": (by_night, 10.5, 105, "Tariffs!B3", "10.5 p a kWh"),
    "minus": (lambda p: {"units": [PUMP], "prices": {"Import price": p}}, -75, 75, "Tariffs!B2", "every hour"),
    "whole class": (homes("Standing charge", Connections=1200), 384e3, 320, "Customers!E2", "not the whole class"),
    "daily charge": (homes("Standing charge", Connections=1200), 0.88, 320, "Customers!E2", "by 365"),
    "no connections": (homes("Connections", **{"Standing charge": 320}), None, 1200, "Customers!E2", "how many"),
    "day in MW": (two_days, 0.0006, 0.6, "Demand!D3", "Summer has next to no"),
    "kWh a tonne": (chips, 3500, 12600, "Fuels!E2", "0.9722 MWh a tonne"),
    "watts": (site_power, 220, 0.22, "Demand!C8", "220 MW"),
    "cold": (in_the_cold, None, 0, "Supply library!F2", "loses no output in the cold"),
}


@pytest.mark.parametrize("name", SLIPS)
def test_a_slip_is_asked_about_and_what_was_meant_is_not(name):
    inputs, slip, meant, cell, words = SLIPS[name]
    questions = asked(**inputs(slip))
    assert (list(questions), words in questions[cell], "--confirm" in questions[cell]) == ([cell], True, True)
    assert asked(**inputs(meant)) == {}


@pytest.mark.parametrize("name", ["rate", "rate without its point", "millions", "availability of 1", "pence"])
def test_the_unit_that_a_question_suggests_answers_it_and_keeps_the_figure(name):
    inputs, slip, _, cell, _ = SLIPS[name]
    with_unit = asked(**inputs(slip))[cell].partition('in the cell, as "')[2].partition('"')[0]
    assert asked(**inputs(with_unit)) == {}
    typed, bare = (study(**inputs(each)).checked_case() for each in (with_unit, slip))
    assert (typed.settings, typed.units, typed.fuels) == (bare.settings, bare.units, bare.fuels)


def test_a_unit_in_a_cell_holds_for_that_fuel_alone():
    oil = {"Name": "Oil", "Fuel unit": "litre", "Price": "7 p/kWh", "Heat value": 36, "CO2": 2.5}
    fuels = study(fuels=[{**GAS, "Price": "4.5 p/kWh"}, oil]).checked_case().fuels
    assert [fuel.price for fuel in fuels] == pytest.approx([45, 0.7])


def test_series_on_clocks_that_may_differ(tmp_path):
    rows = [f"2025-01-06T{hour:02}:00Z,{50 + hour}" for hour in range(24)]
    (tmp_path / "price.csv").write_text("\n".join(["Time,Import price [GBP/MWh]", *rows]))
    rows = [f"2025-01-06 {hour:02}:00,900" for hour in range(24)]
    (tmp_path / "heat.csv").write_text("\n".join(["Time,Heat demand [kW]", *rows]))
    files = ["--series", tmp_path / "heat.csv", "--series", tmp_path / "price.csv"]
    assert ecs("new", tmp_path / "a.xlsx", "--library", "eti", *files).exit_code == 0
    # The doubt outlives the import, although the Series sheet then has one clock.
    for flags in ([], files):
        warnings = ecs_json("check", tmp_path / "a.xlsx", *flags, exit_code=2)["warnings"]
        assert {each["kind"] for each in warnings if "shows no time zone" in each["message"]} == {"question"}


def test_a_row_that_is_not_in_use_draws_only_a_note():
    off = {**BOILER, "Name": "Off", "Heat efficiency": 0.9, "May be chosen": "No"}
    on = {"Scenario": "on", "Item": "Off", "Input": "May be chosen", "Value": "Yes"}
    found = study(units=[BOILER, off], scenarios=[on])
    assert [each.kind for each in found.every_warning] == ["note", "question"]


@pytest.mark.parametrize("library", library_names())
def test_no_library_draws_a_question(library):
    assert [each for each in read_study(blank_book(True, library)).warnings if each.is_open_question] == []


def test_a_run_stops_until_it_is_confirmed_and_then_takes_the_figure_as_typed():
    case = ecs_core.Case(study(fuels=[{**GAS, "Price": 4.5}]))
    with pytest.raises(ecs_core.InputError) as stopped:
        ecs_core.design(case)
    assert [each.as_dict()["kind"] for each in stopped.value.problems] == ["question"]
    assert ecs_core.design(case, confirm=True).annual["operating_cost"] == pytest.approx(4.5 * 8760)


def test_a_simulation_is_not_asked_what_only_a_choice_rests_on():
    installed = {**studies.BOILER, "Rating": 2000, "Installed": 1, "Capital cost": None}
    case = ecs_core.Case(study(days([1] * 31), [installed]))
    assert "taken to repeat" in " ".join(ecs_core.simulate(case).warnings)
    with pytest.raises(ecs_core.InputError, match="fair sample"):
        ecs_core.design(case)


def test_a_study_is_asked_about_the_scenarios_that_it_runs():
    rows = [{"Scenario": name, "Input": "Discount rate", "Value": rate} for name, rate in (("a", 6), ("b", 0.06))]
    case = ecs_core.Case(study(scenarios=rows))
    assert ecs_core.study(case, scenarios=["a"]).status == "complete"
    with pytest.raises(ecs_core.InputError, match=r'Scenarios!C3: In scenario "b"'):
        ecs_core.study(case)
    assert ecs_core.study(case, confirm=True).status == "complete"


@pytest.fixture
def slipped(tmp_path):
    path = new_example(tmp_path / "a.xlsx")
    book = openpyxl.load_workbook(path)
    find(book["Settings"], "Discount rate").offset(0, 1).value = 0.08
    book.save(path)
    return path


def test_the_commands(slipped, tmp_path):
    [question] = ecs_json("check", slipped)["warnings"]
    assert (question["kind"], question["confirmed"]) == ("question", False)
    assert ecs_json("design", slipped, exit_code=2) == {"status": "invalid", "problems": [question]}
    assert ecs_json("batch", tmp_path, "-o", tmp_path / "all.xlsx", exit_code=2)["status"] == "incomplete"
    assert ecs_json("batch", tmp_path, "-o", tmp_path / "all.xlsx", "--confirm")["status"] == "complete"
    summary = openpyxl.load_workbook(ecs_json("design", slipped, "--confirm")["output"], data_only=True)["Summary"]
    assert find(summary, "Settings: Confirmed: Discount rate is read as 0.08%.")


def test_a_result_keeps_its_yes_until_that_cell_changes(slipped, tmp_path):
    result = ecs_json("design", slipped, "--confirm")["output"]
    for label, value, exit_code in (("Network losses", 12, 0), ("Discount rate", 0.07, 2)):
        book = openpyxl.load_workbook(result)
        find(book["Settings"], label).offset(0, 1).value = value
        book.save(tmp_path / "edited.xlsx")
        assert ecs("design", tmp_path / "edited.xlsx").exit_code == exit_code


@pytest.mark.parametrize(
    "name", ["2030 gas price", "+25%, winter", "Gas (high)", "3rd quote", "#1", "€ scenario", "x" * 300]
)
def test_a_series_may_have_any_name(name):
    demand = days([1] * 365, **{f"{name} [GBP/MWh]": [40] * 365})
    result = ecs_core.design(ecs_core.Case(study(demand, fuels=[{**GAS, "Price": name}])))
    assert result.annual["operating_cost"] == pytest.approx(40 * 8760)


def test_series_whose_names_differ_only_in_a_sign():
    demand = bands({"Heat demand, MW": [1], "gas+25, GBP/MWh": [50], "gas-25, GBP/MWh": [30]})
    rows = [{"Scenario": "up", "Item": "Gas", "Input": "Price", "Value": "gas+25"}]
    cells = studies.book(demand, [BOILER], fuels=[{**GAS, "Price": "gas-25"}], scenarios=rows)
    costs = [ecs_core.design(ecs_core.Case(read_study(cells, each))).annual["operating_cost"] for each in ("", "up")]
    assert costs == pytest.approx([30 * 8760, 50 * 8760])


@pytest.mark.parametrize(
    ("label", "value", "cure", "because"),
    [
        ("Typical days", 7, None, "Time resolution is not Typical days"),
        ("Network life", 60, {"Network capital cost": 1e6}, "no Network capital cost and there is nothing on a Pipes"),
        ("Weight on cost", 2, {"Objective": "Weighted sum"}, "Objective is not Weighted sum"),
    ],
)
def test_an_input_says_what_it_has_no_effect_without(label, value, cure, because):
    def notes(settings):
        return [each.message for each in study(settings=settings).warnings if each.message.startswith(label)]

    assert [because in each for each in notes({label: value})] == [True]
    assert cure is None or notes({label: value, **cure}) == []


@pytest.mark.parametrize(
    ("zone", "more", "asks"), [(None, "", True), ("Europe/London", "", False), (None, ";zone=UTC", False)]
)
def test_each_answer_to_the_question_on_clocks_works(tmp_path, zone, more, asks):
    rows = [f"2025-01-06T{hour:02}:00Z,{50 + hour}" for hour in range(24)]
    (tmp_path / "price.csv").write_text("\n".join(["Time,Import price [GBP/MWh]", *rows]))
    rows = [f"2025-01-06 {hour:02}:00,900" for hour in range(24)]
    (tmp_path / "heat.csv").write_text("\n".join(["Time,Heat demand [kW]", *rows]))
    files = [series_file(f"{tmp_path / 'heat.csv'}{more}"), series_file(str(tmp_path / "price.csv"))]
    found = read_study(studies.book(YEAR, [BOILER], settings={"Time zone": zone}), series=files)
    assert found.errors == ()
    assert any(each.is_open_question and "time zone" in each.message for each in found.warnings) is asks


def test_an_import_names_no_hidden_sheet_or_column(tmp_path):
    meter = openpyxl.Workbook()
    meter.active.append(["Time", "Heat demand [kW]", "Secret margin"])
    for hour in range(24):
        meter.active.append([f"2025-01-06 {hour:02}:00", 900 + hour, "secret"])
    meter.active.column_dimensions["C"].hidden = True
    meter.create_sheet("Secret bid").sheet_state = "hidden"
    meter["Secret bid"].append(["a", "b"])
    meter.save(tmp_path / "meter.xlsx")
    found = read_study(studies.book(YEAR, [BOILER]), series=[series_file(str(tmp_path / "meter.xlsx"))])
    said = " ".join([*map(str, found.warnings), *understood(found)])
    assert ("were set aside" in said, "secret" in said.lower()) == (True, False)


@pytest.mark.parametrize(("zone", "asks"), [(None, True), ("Europe/London", False)])
def test_the_sites_clock_answers_for_meters_that_are_added_up(tmp_path, zone, asks):
    for name, mark in (("a.csv", ""), ("b.csv", "Z")):
        rows = [f"2025-01-06T{hour:02}:00{mark},{900 + hour}" for hour in range(24)]
        (tmp_path / name).write_text("\n".join(["Time,Heat demand [kW]", *rows]))
    files = [series_file(f"Heat demand={tmp_path / 'a.csv'}"), series_file(f"Heat demand+={tmp_path / 'b.csv'}")]
    found = read_study(studies.book(YEAR, [BOILER], settings={"Time zone": zone}), series=files)
    assert found.errors == ()
    assert any(each.is_open_question and "time zone" in each.message for each in found.warnings) is asks
