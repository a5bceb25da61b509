"""Summary's recommendation, and its tables of the plant."""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping, Sequence

import numpy as np

from ecs_core.accounts.expectation import Headlines
from ecs_core.accounts.run_accounts import RunAccounts
from ecs_core.case.technologies import Carrier
from ecs_core.formulas.functions import ratio
from ecs_core.formulas.terms import ZERO, Term, add_up, words
from ecs_core.sheets.writing.description import Sheet
from ecs_core.sheets.writing.layout import Layout
from ecs_core.sheets.writing.looks import Look, with_unit
from ecs_core.sheets.writing.summary_money import show_figure

_SENTENCE_CHARACTERS = 145
_IN_ALL = words("In all")
_LEAST_NAMED_SHARE = 0.005
# Each row has its name, and its cells by their headers. A cell is a figure with its unit, or our own words.
_Row = tuple[Term, Mapping[str, tuple[Term, str] | str]]


def recommendation(run_accounts: RunAccounts) -> str:
    """It names as many of the largest sources of heat as fit on its line."""
    accounts = run_accounts.shown
    shares: dict[str, float] = {}
    counts: Counter[str] = Counter()
    for row, share in run_accounts.headlines.heat_shares().items():
        name = accounts.workings.units.items[row].record.name
        shares[name] = shares.get(name, 0.0) + float(share)
        counts[name] += round(float(accounts.units.count[row]))
    ranked = sorted((each for each in shares.items() if each[1] >= _LEAST_NAMED_SHARE), key=lambda each: -each[1])
    ranked = [(f"{counts[name]} x {name}" if counts[name] > 1 else name, share) for name, share in ranked]
    opening = _opening(run_accounts)
    for count in range(len(ranked), 0, -1):
        parts = [f"{name} ({share:.0%})" for name, share in ranked[:count]]
        parts += ["other plant"] * (count < len(ranked))
        listed = " and ".join(filter(None, (", ".join(parts[:-1]), parts[-1])))
        if len(sentence := f"{opening} {listed}.") <= _SENTENCE_CHARACTERS:
            return sentence
    return f"{opening} the plant below." if ranked else "No heat is made."


def _opening(run_accounts: RunAccounts) -> str:
    """The best of the plants on offer is not recommended if any other way of supplying the heat would cost less."""
    if not run_accounts.shown.workings.kind.chooses_plant:
        return "Run at its best, the plant makes heat with"
    if run_accounts.system and run_accounts.system.is_dearer_than_boilers:
        return "Gas boilers would cost households less (see System). The best design makes heat with"
    business = run_accounts.business_case
    if business and business.alternatives and round(business.npvs.value.min()) < 0:
        cheapest = int(business.npvs.value.argmin())
        is_dirtier = round(float(business.base_life_co2[cheapest])) > round(float(business.life_co2))
        but = ", but emit more CO2" if is_dirtier else ""
        return f"{business.alternatives[cheapest].kind} would cost less{but}. The best design makes heat with"
    return "Recommended: make the heat with"


def plant_tables(sheet: Sheet, layout: Layout, run_accounts: RunAccounts, row: int) -> int:
    accounts = run_accounts.shown
    row = _table(sheet, layout, "Plant", _bought(run_accounts), row)
    if any(item in accounts.units.installed for item in accounts.thresholds.items):
        sheet.put(row, 0, "Threshold: the export price above which a CHP's heat costs less than a boiler's.", Look.NOTE)
        row += 1
    return _table(sheet, layout, "A year's running", _running(run_accounts), row + 1) + 1


def _bought(run_accounts: RunAccounts) -> list[_Row]:
    accounts, of_unit, rows = run_accounts.shown, run_accounts.headlines.of_unit, list[_Row]()
    thresholds = accounts.thresholds
    for holdings in accounts.holdings:
        is_unit = holdings is accounts.units
        for item in holdings.installed:
            at = item.row
            unit = accounts.workings.units.items[at] if is_unit else None
            has_threshold = unit is not None and unit in thresholds.items
            replacements = of_unit(at, lambda years: years.replacement_capital) if unit else ZERO
            cells: dict[str, tuple[Term, str] | str] = {
                "Count": (holdings.count[at], "count"),
                "Size of each": (holdings.size_of_one(item), "MW"),
                "Size in": f"MW {unit.record.rated_carrier.lower()}" if unit else "MWh",
                "Capital cost": (holdings.capital[at] + replacements, "¤"),
                "Of which paid": (holdings.paid[at] if accounts.workings.kind.chooses_plant else ZERO, "¤"),
                "Replaced": (of_unit(at, lambda years: years.replacements) if unit else ZERO, "count"),
                "Threshold": (
                    thresholds.price[thresholds.items.index(unit)] if unit and has_threshold else ZERO,
                    "¤/MWh",
                ),
            }
            rows.append((holdings.names[at], cells))
    return [*rows, *_rest_of_the_capital(run_accounts, rows)]


def _rest_of_the_capital(run_accounts: RunAccounts, rows: Sequence[_Row]) -> list[_Row]:
    """The rows that take the capital cost of each unit up to the whole."""

    def of_plant(label: str) -> Term:
        return add_up(cell[0] for _, cells in rows if not isinstance(cell := cells[label], str))

    whole, paid = run_accounts.headlines.investment, of_plant("Of which paid")
    rest = whole - of_plant("Capital cost")
    has_rest = round(float(rest)) != 0
    if not rows or (len(rows) == 1 and not has_rest):
        return []
    # Plant that is already there stands in housing that has been paid for too.
    housing_paid = paid * run_accounts.shown.workings.settings.number("housing") if float(paid) else ZERO
    empty: dict[str, tuple[Term, str] | str] = dict.fromkeys(rows[0][1], (ZERO, ""))
    of_rest = {**empty, "Capital cost": (rest, "¤"), "Of which paid": (housing_paid, "¤")}
    in_all = (_IN_ALL, {**empty, "Capital cost": (whole, "¤"), "Of which paid": (paid + housing_paid, "¤")})
    return [(words("Network and housing"), of_rest), in_all] if has_rest else [in_all]


def _running(run_accounts: RunAccounts) -> list[_Row]:
    units, headlines = run_accounts.shown.units, run_accounts.headlines
    shares, of_unit = headlines.heat_shares(), headlines.of_unit
    return [
        (
            units.names[at],
            {
                "Share of the heat": (shares.get(at, ZERO), "%") if _runs(headlines, at) else "standby",
                "Heat": (of_unit(at, lambda years: years.made[Carrier.HEAT]), "MWh/year"),
                "Cooling": (of_unit(at, lambda years: years.made[Carrier.COOLING]), "MWh/year"),
                "Power made": (of_unit(at, lambda years: years.made[Carrier.POWER]), "MWh/year"),
                "Power drawn": (of_unit(at, lambda years: years.taken[Carrier.POWER]), "MWh/year"),
                "Hours run, each": (ratio(of_unit(at, lambda years: years.hours), units.count[at]), "count"),
                "Starts, each": (ratio(of_unit(at, lambda years: years.starts), units.count[at]), "count"),
                "Seasonal COP": (headlines.seasonal_cop(at), "factor"),
            },
        )
        for at in (run.unit.row for run in run_accounts.shown.schedule.units)
    ]


def _runs(headlines: Headlines, row: int) -> bool:
    made = (
        headlines.of_unit(row, lambda years: years.made[Carrier.HEAT]),
        headlines.of_unit(row, lambda years: years.made[Carrier.COOLING]),
        headlines.of_unit(row, lambda years: years.made[Carrier.POWER]),
    )
    return any(map(float, made))


def _table(sheet: Sheet, layout: Layout, title: str, rows: Sequence[_Row], row: int) -> int:
    """A column that applies to no row is left out. Returns the first free row."""

    def applies(cell: tuple[Term, str] | str) -> bool:
        return isinstance(cell, str) or bool(np.any(cell[0].value))

    first = rows[0][1] if rows else {}
    labels = [label for label in first if any(applies(cells[label]) for _, cells in rows)]
    units = [
        "" if isinstance(cell := first[label], str) or cell[1] == "MW" else layout.unit(cell[1]) for label in labels
    ]
    sheet.put(row, 0, title, Look.HEADING)
    sheet.put(row + 1, 0, "Unit", Look.LEFT_HEADER)
    sheet.put_row(row + 1, list(map(with_unit, labels, units)), Look.HEADER, column=1)
    sheet.heights[row + 1] = 48 if any(label.startswith("Power") for label in labels) else 33
    for at, (name, cells) in enumerate(rows, start=row + 2):
        look = Look.TOTAL if name is _IN_ALL else Look.FORMULA
        layout.show(sheet, at, 0, name, look=look)
        for column, cell in enumerate((cells[label] for label in labels), start=1):
            if isinstance(cell, str):
                sheet.put(at, column, cell, Look.UNIT)
            else:
                show_figure(sheet, layout, at, column, cell[0] if applies(cell) else ZERO, cell[1], look)
    return row + len(rows) + 2
