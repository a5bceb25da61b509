"""Cash flows from paper, and LibreOffice's own NPV and IRR."""

import openpyxl
import pytest

from tests.model.kit import RATED_BOILER, day
from tests.money import kit
from tests.support import studies
from tests.support.command import find
from tests.support.office import disagreements, needs_office, recalculated

# 2,400 MWh a year cost 48,000 in gas, against 60,000 in the base case's boilers of 80%: a saving of 12,000.
SETTINGS = {"Equipment life": 4, "Project life": 4, "Discount rate": 10}


def design(capital_a_kw=30, unit=None, **settings):
    boiler = {**RATED_BOILER, "Capital cost": capital_a_kw, **(unit or {})}
    return studies.design(day([1]), [boiler], settings={**SETTINGS, **settings})


def savings(result):
    return result.tables["Cash flow"]["Saving [GBP]"].tolist()


def test_a_level_saving():
    found = design().to_dict()["business_case"]
    # The annuity factor for 4 years is 3.16987 at 10%, and 2.5 at 21.862%.
    assert found["npv"] == pytest.approx(12_000 * 3.169865 - 30_000, abs=0.1)
    assert found["irr"] == pytest.approx(0.21862, abs=1e-5)
    assert found["payback_years"] == pytest.approx(2.5)
    assert found["heat_cost"] == pytest.approx(20 + 30_000 / 3.169865 / 2400)


def test_renewal_and_residual_value():
    """Bought again after four years, and half used up after six."""
    assert savings(design(**{"Project life": 6})) == pytest.approx([-30e3, 12e3, 12e3, 12e3, -18e3, 12e3, 27e3])


def test_a_unit_that_wears_out():
    """6,000 hours last two and a half years. A second boiler would cost as much, and need its upkeep too."""
    result = design(unit={"Lifespan": 6000, "At most": 1})
    assert savings(result) == pytest.approx([-30e3, 12e3, 12e3, -18e3, 12e3 + 0.4 * 30e3])


def test_price_growth():
    assert savings(design(**{"Fuel price growth": 10})) == pytest.approx([-30e3, 12e3, 13.2e3, 14.52e3, 15.972e3])


@pytest.mark.parametrize(("capital", "efficiency", "payback"), [(0, 80, 0), (30, 110, None)])
def test_no_rate_of_return_where_money_flows_one_way(capital, efficiency, payback):
    result = design(capital, **{"Base case boiler efficiency": efficiency})
    assert (result.to_dict()["business_case"]["irr"], result.to_dict()["business_case"]["payback_years"]) == (
        None,
        payback,
    )
    assert result.tables["Against the base case"]["Internal rate of return"][0] == "none exists"


@needs_office
def test_the_sheet_follows_a_new_rate_and_agrees_with_the_spreadsheets_own_npv(tmp_path):
    design(**{"Project life": 6}).save(path := tmp_path / "out.xlsx")
    sheet = openpyxl.load_workbook(path)["Business case"]
    rate, npv = (find(sheet, label).offset(0, 1).coordinate for label in ("NPV discount rate", "Net present value"))
    first, second, last = (find(sheet, "Saving [GBP]").offset(down, 0).coordinate for down in (1, 2, 7))
    edit = {(sheet.title, rate): 0.03, (sheet.title, "Z1"): f"={first}+NPV({rate},{second}:{last})"}
    as_saved, edited = recalculated(path, tmp_path, {}, edit)
    assert disagreements(path, as_saved)[0] == []
    assert edited[sheet.title][npv].value == pytest.approx(edited[sheet.title]["Z1"].value)
    assert edited[sheet.title][npv].value > as_saved[sheet.title][npv].value


def test_the_base_case_pays_the_carbon_price_too():
    """The same boiler either way saves nothing: 48,000 of gas and 480 t at 50."""
    settings = {"Base case boiler efficiency": 100, "Carbon price": 50}
    result = studies.design(day([1]), [studies.BOILER], settings=settings)
    assert float(result._accounts.workings.own_boilers.cost) == pytest.approx(72_000)
    assert result.to_dict()["business_case"]["npv"] == pytest.approx(0, abs=1e-3)


def test_the_cash_flow_keeps_its_columns_for_a_plant_that_is_free_to_buy_and_to_keep():
    flows = kit.run([kit.BOILER]).tables["Cash flow"]
    assert not flows[["Investment [GBP]", "Other running costs [GBP]"]].to_numpy().any()
