"""Whether the futures make sense, and what a future may change."""

from __future__ import annotations

from collections.abc import Sequence

from ecs_core.case.case import TABLES
from ecs_core.case.changes import Change
from ecs_core.case.fields import inputs_of
from ecs_core.case.futures import AS_GIVEN, Future
from ecs_core.case.problems import Findings, Source, nearest, tidy, unknown
from ecs_core.case.settings import RUNNING_LIMITS, Settings

# Three futures of 33.3% each are plainly meant as thirds.
_ROUNDING = 0.00101
# A sum that is this close to 1 needs no warning.
_EXACT = 1e-9
# Names that are this much alike may be one name, once misspelt.
_NEARLY_THE_SAME = 0.85
# A future may change anything in these tables.
_FREE_TABLES = ("series", "days", "peak", "tariffs", "customers", "buildings", "shapes", "history")
# In any other table it may change only these inputs, since the rest say what is built, or how that is judged.
_MAY_CHANGE = {
    "fuels": ("price", "co2", "cap_mwh", "cap_share"),
    "units": ("heat_price", "source_price", "incentive", "source_temperature_c", "profile"),
    "settings": (
        *("network_loss", "network_loss_mw", "network_upkeep", "unserved_price"),
        *("peak_import_charge", "monthly_peak_charge", "second_market_cap_mw", "substation_mw", "reverse_share"),
        *("grid_carbon", "grid_renewable_share", "carbon_price", "carbon_cap_share", *RUNNING_LIMITS),
        *("supply_temperature_c", "return_temperature_c", "mild_supply_c", "mild_return_c", "air_temperature_c"),
        *("weather", "heating_at_0", "heating_slope", "warm_at_0", "warm_slope", "diversity"),
    ),
}


def check_futures(futures: Sequence[Future], scenarios: Sequence[str], findings: Findings) -> None:
    seen: dict[str, Source] = {}
    for future in futures:
        name, source = tidy(future.name), future.source("name")
        if name in seen:
            findings.refuse(source, f'"{future.name}" is already a future, at {seen[name]}.')
        elif name not in map(tidy, (*scenarios, AS_GIVEN)):
            findings.refuse(source, unknown("scenario", future.name, (*scenarios, AS_GIVEN)))
        seen.setdefault(name, source)
    for scenario in (each for each in scenarios if tidy(each) not in seen):
        if meant := nearest(scenario, (future.name for future in futures), _NEARLY_THE_SAME):
            doubt = f'The scenario "{scenario}" is no future, so its rows are not used.'
            findings.ask(seen[tidy(meant)], doubt, f'Is it meant to be "{meant}"?')
    total = sum(future.probability for future in futures)
    if not futures or abs(total - 1) < _EXACT or findings.mentions(Future.sheet):
        return
    source, sums = futures[-1].source("probability"), f"The probabilities add up to {100 * total:.6g}%"
    if abs(total - 1) > _ROUNDING:
        hint = " Type 50 for a half." if abs(100 * total - 1) <= _ROUNDING else ""
        findings.refuse(source, f"{sums}, not 100%.{hint}")
    else:
        findings.note(source, f"{sums}, so each is scaled to make 100%.")


def check_change(future: Future, change: Change, findings: Findings) -> None:
    if change.table in _FREE_TABLES or change.name in _MAY_CHANGE.get(change.table, ()):
        return
    record = TABLES.get(change.table, Settings)
    findings.refuse(
        change.source,
        f'"{future.name}" is a future ({future.source("name")}), so it cannot change '
        f'"{inputs_of(record)[change.name].spec.label}" on {record.sheet}: one plant must serve every future, on the '
        "same terms. A future may change prices, demands, the weather, carbon and caps on running.",
    )
