"""What Summary tells a client in words. The study has 1 MW of heat all year: see tests/money/kit.py."""

import openpyxl
import pytest

from tests.money.kit import AT_50, BUY, DEAR_BOILER, ENGINE, GAS, PUMP, run


@pytest.fixture
def summary(tmp_path):
    def of(*units, settings=None, **sheets):
        run(list(units), settings, **sheets).save(tmp_path / "out.xlsx")
        return openpyxl.load_workbook(tmp_path / "out.xlsx", data_only=True)["Summary"]

    return of


def words_of(sheet):
    return " ".join(cell.value for cell in sheet["A"] if isinstance(cell.value, str))


def beside_the_figures(sheet):
    return " ".join(cell.value for cell in sheet["F"][14:24] if isinstance(cell.value, str))


def row_of(sheet, label):
    return next(row for row in sheet.iter_rows(values_only=True) if row[0] == label)


def test_a_cheaper_way_is_named_even_if_it_is_not_the_base_case(summary):
    """Own heat pumps cost 219,000 a year, and our boiler burns 350,400 of gas."""
    sheet = summary(DEAR_BOILER, settings={"Base case heat pump COP": 4}, prices=BUY)
    assert sheet["A4"].value.startswith("Own heat pumps would cost less.")


def test_a_base_case_that_is_cheaper_only_by_its_carbon_says_so_and_the_cap_is_given(summary):
    settings = {"Carbon cap": 1000, "Grid carbon factor": 0.1}
    sheet = summary({**PUMP, "Capital cost": 0}, settings=settings, prices={"Import price": 200})
    assert sheet["A4"].value.startswith("Own boilers would cost less, but emit more CO2.")
    assert "held to 1,000 t of CO2 a year" in words_of(sheet)
    assert "keeps to a cap of 1,000 t of CO2 a year, which the base case does not." in beside_the_figures(sheet)


def test_a_cap_that_the_base_case_keeps_too_is_not_held_against_it(summary):
    assert "a cap of 5,000 t of CO2 a year." in beside_the_figures(summary(DEAR_BOILER, settings={"Carbon cap": 5000}))


def test_what_is_paid_for_takes_the_capital_cost_down_to_the_investment(summary):
    """The old boiler cost 1.2 million and the new pump 0.1 million, each with a quarter more for its housing."""
    settings = {"Keep installed plant": "Yes", "Housing cost": 25, "Base case": "Own boilers"}
    sheet = summary({**DEAR_BOILER, "Installed": 1}, {**PUMP, "Capital cost": 100}, settings=settings, prices=BUY)
    assert (*row_of(sheet, "In all")[4:6], sheet["J7"].value) == pytest.approx((1_625_000, 1_500_000, 125_000))
    assert "The NPVs count only what is still to be paid." in words_of(sheet)


def test_the_plant_adds_up_to_the_investment_and_the_grant_and_what_is_left_are_given(summary):
    """After 10 years, half of the boiler is left, and three quarters of the network."""
    settings = {"Network capital cost": 800_000, "Network life": 40, "Project life": 10, "Discount rate": 0}
    sheet = summary(DEAR_BOILER, settings={**settings, "Grant share": 10}, customers=AT_50)
    assert (row_of(sheet, "Network and housing")[4], row_of(sheet, "In all")[4]) == pytest.approx((0.8e6, 2e6))
    assert "worth 1.2M GBP today" in words_of(sheet)
    assert "Grants of 200,000 GBP" in words_of(sheet)
    assert "network is not included" not in words_of(sheet)


def test_the_cost_of_heat_that_decides_leaves_out_the_sites_own_power(summary):
    free_boiler = {**DEAR_BOILER, "Capital cost": 0}
    sheet = summary(free_boiler, prices=BUY, tables={"Power demand, MW": [2, 2]})
    assert (sheet["B10"].value, sheet["J9"].value) == pytest.approx((240, 40))
    assert row_of(sheet, "Cost of heat, after power credit [GBP/MWh]")[1:4] == pytest.approx((40, 50, 10))
    assert "would cost from the grid: 1.75M GBP a year" in beside_the_figures(sheet)
    assert "which flatters this plant" in beside_the_figures(sheet)


@pytest.mark.parametrize("customers", [{}, {"customers": AT_50}])
def test_with_no_base_case_nothing_is_set_against_one(summary, customers):
    sheet = summary({**PUMP, "Capital cost": 0}, fuels=(), prices=BUY, **customers)
    assert [cell.value for cell in sheet[6][1:4]] == ["This plant", None, None]
    assert "Is it better than the alternative?" not in words_of(sheet)
    assert ("Does it pay its owner?" in words_of(sheet)) == bool(customers)


def test_the_prices_that_only_the_base_case_pays_are_given(summary):
    """The engine covers the site's power and sells the rest. Own boilers burn retail gas and buy all the power."""
    fuels = (GAS, {**GAS, "Name": "Retail gas", "Price": 95})
    settings = {"Base case fuel": "Retail gas"}
    prices = {"Import price": 200, "Export price": 150}
    text = words_of(
        summary(ENGINE, settings=settings, fuels=fuels, prices=prices, tables={"Power demand, MW": [0.5] * 2})
    )
    assert "Retail gas costs 95 GBP/MWh" in text
    assert "Grid power costs 200 GBP/MWh" in text
    assert "Exported power earns 150 GBP/MWh" in text


def test_the_heat_price_the_network_and_the_peak_charge_are_given(summary):
    settings = {"Network capital cost": 800_000, "Network life": 40, "Network losses": 12, "Peak import charge": 30}
    text = words_of(summary({**PUMP, "Rating": 2000}, settings=settings, prices=BUY, customers=AT_50))
    assert "Heat sells for 50 GBP/MWh." in text
    assert "The network costs 800,000 GBP and lasts 40 years." in text
    assert "Network losses add 12% to the heat demand." in text
    assert "The year's highest import costs 30 GBP/kW." in text
    assert "Exported power" not in text


def test_a_price_in_a_small_currency_is_written_in_full(summary):
    sheet = summary(DEAR_BOILER, settings={"Currency": "CZK"}, fuels=({**GAS, "Price": 12_500},))
    assert "Gas costs 12,500 CZK/MWh." in words_of(sheet)


def test_like_units_are_counted_and_the_spare_unit_and_the_grid_connection_are_explained(summary):
    pump = {**PUMP, "Rating": 500, "At most": 3, "Capital cost": 1}
    sheet = summary(pump, settings={"Cover the peak without the largest unit": "Yes"}, fuels=(), prices=BUY)
    assert sheet["A4"].value == "Recommended: make the heat with 3 x Pump (100%)."
    assert "is met, with 0.00 MW to spare. It counts on heat pumps for the same output" in words_of(sheet)
    assert row_of(sheet, "Most power bought at once [MW]")[1] == pytest.approx(1 / 3)


def test_each_limit_is_given_with_its_figure(summary):
    text = words_of(summary(PUMP, settings={"Substation limit": 1500, "Capital cap": 2_000_000}, prices=BUY))
    assert '"Capital cap" of 2,000,000 GBP, and to the setting "Substation limit" of 1,500 kW.' in text


def test_what_narrowed_the_choice_is_given(summary):
    units = DEAR_BOILER, {**PUMP, "Capital cost": 900, "At least": 1}, {**ENGINE, "May be chosen": "No"}
    text = words_of(summary(*units, prices={"Import price": 300}))
    assert "Only 2 of the library's 3 types of unit could be chosen. The plant had to have at least 1 x Pump." in text


def test_a_client_is_spared_an_input_with_no_effect_but_told_where_it_is(summary):
    text = words_of(summary(DEAR_BOILER, settings={"Weight on the worst futures": 10}))
    assert "no effect" not in text
    assert "The Checks sheet has 1 warning that is not here." in text
    assert "The plant lasts 20 years" in text


def test_a_unit_that_never_runs_is_called_standby(summary):
    spare = {**DEAR_BOILER, "Name": "Spare", "Heat efficiency": 50}
    sheet = summary(DEAR_BOILER, spare, settings={"Cover the peak without the largest unit": "Yes"})
    assert [row[1] for row in sheet.iter_rows(values_only=True) if row[0] == "Spare"] == [1, "standby"]


def test_a_network_that_loses_nothing_is_said_to_flatter_the_plant(summary):
    settings = {"Network capital cost": 800_000}
    assert "The network loses no heat" in beside_the_figures(summary(DEAR_BOILER, settings=settings))
    settings["Network losses"] = 10
    assert "flatters" not in beside_the_figures(summary({**DEAR_BOILER, "Rating": 2000}, settings=settings))


def test_the_life_and_upkeep_of_the_base_case_and_a_heat_pumps_temperatures_are_given(summary):
    settings = {"Base case boiler capital cost": 300, "Base case life": 15, "Base case maintenance share": 3}
    text = words_of(
        summary(PUMP, settings={**settings, "Supply temperature": 75, "Return temperature": 40}, prices=BUY)
    )
    assert "costs 300 GBP/kW and 3% of its capital cost a year to own, and lasts 15 years" in text
    assert "sent out at up to 75 °C and returns at up to 40 °C" in text


def test_what_makes_up_much_of_the_deciding_figures_stands_beside_them(summary):
    """The margin is 87,600 and the incentive 43,800 a year. The NPV is 10 x 131,400 - 1.2 + 0.6 + 0.6 million."""
    settings = {"Project life": 10, "Discount rate": 0, "Grant share": 50}
    sheet = summary({**DEAR_BOILER, "Incentive": 5}, settings=settings, customers=AT_50)
    beside = beside_the_figures(sheet)
    assert sheet["J13"].value == pytest.approx(1_314_000)
    assert "These figures count incentives of 43,800 GBP a year." in beside
    assert "the owner's NPV counts 600,000 GBP of residual value and 600,000 GBP of grants." in beside


def test_a_cap_on_floor_area_is_named_among_the_limits(summary):
    sheet = summary({**DEAR_BOILER, "Floor area each": 10}, settings={"Floor area cap": 500})
    assert 'The plant is held to the setting "Floor area cap" of 500 m2.' in words_of(sheet)
