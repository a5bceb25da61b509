"""`ecs new` and currencies."""

import openpyxl
import pytest

from tests.sheets.reading.series_support import hours, lines, write
from tests.support.command import ecs, ecs_json, find


def currency_of(path):
    return find(openpyxl.load_workbook(path)["Settings"], "Currency").offset(0, 1).value


def series(folder, header, value):
    return write(folder / f"{header[:6]}.csv", lines(hours("2025-01-01", 24), [value] * 24, f"Time,{header}"))


def test_a_converted_library_costs_what_paper_says(tmp_path):
    """Bought power is too dear, so the CHP drives the heat pump: 1 MW of gas gives 0.6 + 0.3 x 3 = 1.5 MW of heat.

    For 1 MW all year, in euros:
    gas of 8,760 / 1.5 x 24, a CHP of 5,000 + 50 x 200 and a heat pump of 10,000 + 100 x 200.
    """
    files = [("Heat demand [MW]", 1), ("Import price [DKK/MWh]", 1500), ("Export price [DKK/MWh]", 0)]
    flags = [word for each in files for word in ("--series", series(tmp_path, *each))]
    run = ecs("new", tmp_path / "a.xlsx", "--library", "typical-days", "--rate", "7,5", *flags)
    assert "The currency is DKK, as in the imported prices." in run.stdout
    book = openpyxl.load_workbook(tmp_path / "a.xlsx")
    for label, value in (("Network losses", 0), ("Boilers cover the peak", "No")):
        find(book["Settings"], label).offset(0, 1).value = value
    book.save(tmp_path / "a.xlsx")
    result = ecs_json("design", tmp_path / "a.xlsx", "--gap", 0, "--confirm")
    assert result["annual"]["total_cost"] == pytest.approx(7.5 * (140_160 + 15_000 + 30_000))


def test_a_converted_example_costs_the_rate_times_as_much(tmp_path):
    assert ecs("new", tmp_path / "a.xlsx", "--example", "harrogate", "--currency", "sek", "--rate", 13).exit_code == 0
    in_pounds = ecs_json("simulate", "--example", "harrogate", "--scenario", "2a", "-o", tmp_path / "b.xlsx")["annual"]
    in_kronor = ecs_json("simulate", tmp_path / "a.xlsx", "--scenario", "2a")["annual"]
    assert in_kronor["total_cost"] == pytest.approx(13 * in_pounds["total_cost"], rel=1e-4)


@pytest.mark.parametrize(
    ("flags", "currency"),
    [
        ("", "GBP"),
        ("--currency CHF", "CHF"),
        ("--currency CHF --full", "CHF"),
        ("--library typical-days", "EUR"),
        ("--library typical-days --currency EUR", "EUR"),
        ("--library typical-days --currency GBP --rate 0.85", "GBP"),
    ],
)
def test_the_currency_of_a_new_workbook(tmp_path, flags, currency):
    assert ecs("new", tmp_path / "a.xlsx", *flags.split()).exit_code == 0
    assert currency_of(tmp_path / "a.xlsx") == currency


@pytest.mark.parametrize(
    ("flags", "said"),
    [
        ("--library eti --currency EUR", "Give --rate: how many EUR one GBP buys"),
        ("--example typical-days --currency GBP", "how many GBP one EUR buys"),
        ("--library eti --rate 1.2", "in GBP already, so there is nothing to convert"),
        ("--currency EUR --rate 1.2", "no prices, so there is nothing to convert"),
        ("--library eti --currency EUR --rate 0", "must be from 0.001"),
        ("--library eti --currency EUR --rate -1.2", "must be from 0.001"),
        ("--library eti --currency EUR --rate nan", "plain number"),
        ("--library eti --currency EUR --rate 1e999", "plain number"),
        ("--currency XYZ", 'no currency "XYZ"'),
        ("--example city --library eti", "Give --example or --library, not both"),
    ],
)
def test_choices_that_do_not_fit_are_refused(tmp_path, flags, said):
    run = ecs("new", tmp_path / "a.xlsx", *flags.split())
    assert (run.exit_code, list(tmp_path.iterdir())) == (2, [])
    assert said in run.stderr


def test_a_rate_that_is_upside_down_is_warned_of(tmp_path):
    run = ecs("new", tmp_path / "a.xlsx", "--library", "eti", "--currency", "DKK", "--rate", 0.115)
    assert (run.exit_code, "upside down" in run.stderr) == (0, True)


def test_the_unit_in_a_request_sets_the_currency(tmp_path):
    price = f"Import price [ct/kWh]={series(tmp_path, 'spot', 9)}"
    assert (
        "the imported prices are in EUR"
        in ecs("new", tmp_path / "a.xlsx", "--library", "eti", "--series", price).stderr
    )
    assert ecs("new", tmp_path / "a.xlsx", "--series", price).exit_code == 0
    assert currency_of(tmp_path / "a.xlsx") == "EUR"


def test_imported_prices_have_the_one_currency_of_the_study(tmp_path):
    bought, sold = series(tmp_path, "Import price [SEK/MWh]", 900), series(tmp_path, "Export price [NOK/MWh]", 400)
    both = ecs("new", tmp_path / "a.xlsx", "--series", bought, "--series", sold)
    assert both.exit_code == 2
    assert "Export price is in NOK, but Import price (Import.csv) is in SEK" in both.stderr
    other = ecs("new", tmp_path / "a.xlsx", "--series", bought, "--currency", "DKK")
    assert (other.exit_code, "is in SEK, but --currency is DKK" in other.stderr) == (2, True)


def test_the_form_of_demand(tmp_path):
    assert ecs("new", tmp_path / "a.xlsx", "--demand", "series").exit_code == 0
    assert {"Series", "Demand"} & set(openpyxl.load_workbook(tmp_path / "a.xlsx").sheetnames) == {"Series"}
    heat = series(tmp_path, "Heat demand [MW]", 1)
    assert ecs("new", tmp_path / "b.xlsx", "--demand", "bands", "--series", heat).exit_code == 2
    assert (
        "keeps its own bands" in ecs("new", tmp_path / "b.xlsx", "--example", "harrogate", "--demand", "series").stdout
    )
