"""Summary's recommendation, and its tables of the plant."""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping, Sequence

from ecs_core.accounts.expectation import ExpectedYear
from ecs_core.accounts.run_accounts import RunAccounts
from ecs_core.case.technologies import Carrier
from ecs_core.formulas.functions import ratio
from ecs_core.formulas.terms import ZERO, Term, add_up, words

_SENTENCE_CHARACTERS = 145
IN_ALL = words("In all")
_LEAST_NAMED_SHARE = 0.005
# Each row has its name, and its cells by their headers. A cell is a figure with its unit, or our own words.
PlantRow = tuple[Term, Mapping[str, tuple[Term, str] | str]]


def recommendation(run_accounts: RunAccounts, opening: str) -> str:
    """It names as many of the largest sources of heat as fit on its line."""
    accounts = run_accounts.shown
    shares: dict[str, float] = {}
    counts: Counter[str] = Counter()
    for row, share in run_accounts.expected.heat_shares().items():
        name = accounts.workings.units.items[row].record.name
        shares[name] = shares.get(name, 0.0) + float(share)
        counts[name] += round(float(accounts.units.count[row]))
    ranked = sorted((each for each in shares.items() if each[1] >= _LEAST_NAMED_SHARE), key=lambda each: -each[1])
    ranked = [(f"{counts[name]} x {name}" if counts[name] > 1 else name, share) for name, share in ranked]
    for count in range(len(ranked), 0, -1):
        parts = [f"{name} ({share:.0%})" for name, share in ranked[:count]]
        parts += ["other plant"] * (count < len(ranked))
        listed = " and ".join(filter(None, (", ".join(parts[:-1]), parts[-1])))
        if len(sentence := f"{opening} {listed}.") <= _SENTENCE_CHARACTERS:
            return sentence
    return f"{opening} the plant below." if ranked else "No heat is made."


def plant_bought(run_accounts: RunAccounts) -> list[PlantRow]:
    accounts, of_unit, rows = run_accounts.shown, run_accounts.expected.of_unit, list[PlantRow]()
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


def _rest_of_the_capital(run_accounts: RunAccounts, rows: Sequence[PlantRow]) -> list[PlantRow]:
    """The rows that take the capital cost of each unit up to the whole."""

    def of_plant(label: str) -> Term:
        return add_up(cell[0] for _, cells in rows if not isinstance(cell := cells[label], str))

    whole, paid = run_accounts.expected.investment, of_plant("Of which paid")
    rest = whole - of_plant("Capital cost")
    has_rest = round(float(rest)) != 0
    if not rows or (len(rows) == 1 and not has_rest):
        return []
    # Plant that is already there stands in housing that has been paid for too.
    housing_paid = paid * run_accounts.shown.workings.settings.number("housing") if float(paid) else ZERO
    empty: dict[str, tuple[Term, str] | str] = dict.fromkeys(rows[0][1], (ZERO, ""))
    of_rest = {**empty, "Capital cost": (rest, "¤"), "Of which paid": (housing_paid, "¤")}
    in_all = (IN_ALL, {**empty, "Capital cost": (whole, "¤"), "Of which paid": (paid + housing_paid, "¤")})
    return [(words("Network and housing"), of_rest), in_all] if has_rest else [in_all]


def plant_running(run_accounts: RunAccounts) -> list[PlantRow]:
    units, expected = run_accounts.shown.units, run_accounts.expected
    shares, of_unit = expected.heat_shares(), expected.of_unit
    return [
        (
            units.names[at],
            {
                "Share of the heat": (shares.get(at, ZERO), "%") if _runs(expected, at) else "standby",
                "Heat": (of_unit(at, lambda years: years.made[Carrier.HEAT]), "MWh/year"),
                "Cooling": (of_unit(at, lambda years: years.made[Carrier.COOLING]), "MWh/year"),
                "Power made": (of_unit(at, lambda years: years.made[Carrier.POWER]), "MWh/year"),
                "Power drawn": (of_unit(at, lambda years: years.taken[Carrier.POWER]), "MWh/year"),
                "Hours run, each": (ratio(of_unit(at, lambda years: years.hours), units.count[at]), "count"),
                "Starts, each": (ratio(of_unit(at, lambda years: years.starts), units.count[at]), "count"),
                "Seasonal COP": (expected.seasonal_cop(at), "factor"),
            },
        )
        for at in (run.unit.row for run in run_accounts.shown.schedule.units)
    ]


def _runs(expected: ExpectedYear, row: int) -> bool:
    made = (
        expected.of_unit(row, lambda years: years.made[Carrier.HEAT]),
        expected.of_unit(row, lambda years: years.made[Carrier.COOLING]),
        expected.of_unit(row, lambda years: years.made[Carrier.POWER]),
    )
    return any(map(float, made))


def threshold_notes(run_accounts: RunAccounts) -> list[str]:
    has_one = any(item in run_accounts.shown.units.installed for item in run_accounts.shown.thresholds.items)
    return ["Threshold: the export price above which a CHP's heat costs less than a boiler's."] * has_one
