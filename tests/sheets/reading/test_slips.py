"""Ordinary slips of someone who fills in a template. None may pass in silence."""

import pytest

import ecs_core
from tests.model.kit import RATED_BOILER, chp, day, series
from tests.support import studies
from tests.support.studies import BOILER


def warnings(demand, units, **others):
    return " ".join(studies.case(demand, units, prices={"Export price": 40}, **others).warnings)


@pytest.mark.parametrize(
    ("units", "words"),
    [
        ([chp([2.5], [1000], [1.2]), BOILER], "Supply library!G2: Engine makes next to no heat"),
        ([{**RATED_BOILER, "Capital cost": 86_000}], "Supply library!G2: Capital cost is read as 86000 GBP/kW"),
        ([{**RATED_BOILER, "Capital cost": None}], "Supply library!G2: Boiler has no capital cost"),
    ],
)
def test_a_doubtful_unit_draws_a_warning(units, words):
    assert words in warnings(day([1]), units)


def test_bands_in_kw_under_a_title_in_mw_draw_a_warning_and_no_advice_that_cannot_be_taken():
    assert "8,000 MW is unusual" in warnings(day([8000]), [RATED_BOILER])
    with pytest.raises(ecs_core.ImpossibleError, match="Check the unit of the demand"):
        studies.design(day([8000]), [RATED_BOILER])


def test_a_price_may_be_typed_with_its_sign_and_its_unit():
    result = studies.design(day([1]), [{**RATED_BOILER, "Capital cost": "£77/kW"}])
    assert result.annual["capital_cost"] == pytest.approx(77_000)


def test_a_unit_that_may_not_be_chosen_needs_no_series():
    solar = {"Name": "Solar", "Technology": "Solar heater", "Output profile": "Sun", "May be chosen": "No"}
    assert list(studies.counts(studies.design(day([1]), [RATED_BOILER, solar]))) == ["Boiler"]


def test_the_empty_row_for_a_price_is_needed_only_until_a_series_gives_it():
    tariffs = [{"Name": "Import", "Tariff": "Import price", "Price": None}]
    studies.case(series([1, 1], buy=[50, 60]), [BOILER], tariffs=tariffs)
    with pytest.raises(ecs_core.InputError, match="Tariffs!C2"):
        studies.case(series([1, 1]), [BOILER], tariffs=tariffs)
