import pytest

from ecs_core.sheets.reading.study import read_study
from tests.support.studies import BOILER, GAS, bands, book


def warned(gas=15, bought=70, sold=40, currency="GBP"):
    study = book(
        bands({"Heat demand, MW": [1]}),
        [BOILER],
        fuels=[GAS | {"Price": gas}],
        prices={"Import price": bought, "Export price": sold},
        settings={"Currency": currency},
    )
    return [str(each.source) for each in read_study(study).warnings]


@pytest.mark.parametrize("slip", [0.001, 0.1, 10, 1000])
def test_a_slipped_price_is_warned_of(slip):
    assert warned(gas=15 * slip) == ["Fuels!C2"]
    assert warned(bought=70 * slip) == ["Tariffs!B2"]
    assert warned(sold=40 * slip) == ["Tariffs!B3"]


def test_ordinary_prices_are_not():
    assert warned() == warned(sold=0) == warned(sold=-5) == warned(300, 900, 500, "DKK") == []
