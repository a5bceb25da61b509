"""Each cause in words, with a change that cures it."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ecs_core.case.fields import Record, inputs_of
from ecs_core.case.homes import in_a_sentence
from ecs_core.case.measures import MONEY
from ecs_core.case.plant import Unit
from ecs_core.case.problems import Problem, Source
from ecs_core.case.technologies import Carrier
from ecs_core.case.timeline import Floats, Ints
from ecs_core.model.program import LimitInput
from ecs_core.workings.cover import BOILERS, STATED_PEAK, WITHOUT_LARGEST
from ecs_core.workings.fleet import Item
from ecs_core.workings.workings import Workings

_NOTHING_MW = 1e-5
# What is suggested lies a little past the least that was found; further where that is an estimate.
_MARGIN, _MARGIN_ON_ESTIMATE = 0.001, 0.03
_COVERS = {BOILERS: "Boilers alone", WITHOUT_LARGEST: "Without the largest, the units", STATED_PEAK: "The units"}
_DROPPED = {
    "apply_availability": "The plant cannot serve the year within the hours that it is available.",
    "least_hours": "{} cannot run for its least running hours.",
    "renewable_share": "The heat cannot be as renewable as this. Is each renewable fuel marked so on Fuels?",
    "cap_share": "{} cannot be kept to its share of the fuel.",
}


@dataclass(frozen=True)
class Need:
    """A limit, and how much more of its input would do."""

    limit_input: LimitInput
    more: float
    is_estimate: bool


def shortage(workings: Workings, carrier: str, short_mw: Floats) -> Problem:
    steps, worst = np.flatnonzero(short_mw > _NOTHING_MW), float(short_mw.max())
    what = f"{_when(workings, short_mw)}: {in_a_sentence(carrier)} is {_number(worst)} MW short{_elsewhere(steps)}."
    cure = _more_plant(workings, carrier, worst, steps)
    return Problem(cure.source, f"{what} {cure.message}")


def surplus(workings: Workings, carrier: str, spare_mw: Floats) -> Problem:
    steps, settings = np.flatnonzero(spare_mw > _NOTHING_MW), workings.case.settings
    what = (
        f"{_when(workings, spare_mw)}: minimum loads and run times make {_number(spare_mw.max())} MW more "
        f"{in_a_sentence(carrier)} than can be used{_elsewhere(steps)}."
    )
    units = [item.record for item in workings.units.items if item.most and item.record.technology.makes is carrier]
    lowest = min(units, key=lambda unit: unit.least_load * (unit.rating or 0.0), default=None)
    cure = Problem(Source(Unit.sheet), "Check the demand.")
    if carrier is Carrier.HEAT:
        cure = _set(workings, settings, "dumping", "Yes")
    elif lowest:
        cure = _set(workings, lowest, "min_load", 0.0)
    return Problem(cure.source, f"{what} {cure.message} Or add a smaller unit or a store.")


def any_one_of(workings: Workings, needs: Sequence[Need], has_others: bool) -> list[Problem]:
    problems = [_limit(workings, need, has_others) for need in needs]
    heading = "These limits cannot all be met together. Any one of these changes is enough."
    return [Problem(Source(), heading), *problems] if len(problems) > 1 else problems


def all_of(workings: Workings, needs: Sequence[Need]) -> list[Problem]:
    problems = [_limit(workings, need, has_others=False, is_least=False) for need in needs]
    heading = "Several limits cannot be met. Make all of these changes."
    return [Problem(Source(), heading), *problems] if len(problems) > 1 else problems


def _limit(workings: Workings, need: Need, has_others: bool, is_least: bool = True) -> Problem:
    record, name, what = need.limit_input.record, need.limit_input.name, need.limit_input.what
    if name in _COVERS:
        cure = _more_plant(workings, Carrier.HEAT, need.more, np.arange(0), boilers_only=True)
        if has_others or not cure.source.cell or name == WITHOUT_LARGEST:
            cure = _set(workings, record, name, "No")
            more = "boilers" if name == BOILERS else 'units under "At most"'
            cure = Problem(cure.source, f"{cure.message} Or allow more {more}, if the other limits leave room.")
        return Problem(cure.source, f"{_COVERS[name]} are {_number(need.more)} MW short of the peak. {cure.message}")
    if record.followed(name):
        raised = (
            f'Raise the series that "{record.label(name)}" names by {_typed(workings, record, name, need.more, True)}.'
        )
        return Problem(record.source(name), f"The {what} cannot be kept within its limit. {raised}")
    if not what:
        cure = _set(workings, record, name, "No" if isinstance(getattr(record, name), bool) else "blank")
        return Problem(cure.source, f"{_DROPPED[name].format(getattr(record, 'name', ''))} {cure.message}")
    limit = getattr(record, name)
    least = limit + need.more
    is_count = inputs_of(type(record))[name].kind is int
    margin = _MARGIN_ON_ESTIMATE if need.is_estimate else _MARGIN
    if is_count:
        margin = 0.0
    cure = _set(workings, record, name, least + margin * abs(least))
    subject = "this library" if workings.kind.chooses_plant else "the installed plant"
    figure = _typed(workings, record, name, least)
    if need.is_estimate and not is_count:
        figure = f"about {figure}"
    within = " within the other limits" if has_others else ""
    found = f"The least {what} that {subject} can reach{within} is" if is_least else f"The {what} would be"
    return Problem(
        cure.source, f"{found} {figure}; the limit is {_typed(workings, record, name, limit)}. {cure.message}"
    )


def _more_plant(workings: Workings, carrier: str, mw: float, steps: Ints, boilers_only: bool = False) -> Problem:
    """More of the unit that is surest to give this output in these steps."""

    def output(item: Item[Unit]) -> float:
        """The least output in these steps: of one catalogue unit, or of each MW of a sized one."""
        mode, unit = next(iter(workings.modes.of(item).values()), None), item.record
        made = next(
            (each for each in (mode.makes if mode else ()) if workings.homes.balance_of(unit, each) == carrier), None
        )
        if mode is None or made is None or (boilers_only and not unit.technology.backs_up):
            return 0.0
        may_run = workings.steps.may_run(unit.barred_hours, unit.source("barred_hours"))
        by_step = np.broadcast_to(
            (mode.at_full_load(made) * mode.in_service * may_run).value, len(workings.case.timeline)
        )
        return float((by_step[steps] if len(steps) else by_step).min())

    usable = [item for item in workings.units.items if output(item) > 0]
    item = max(usable, key=lambda i: (i.most > 0, i.record.technology.backs_up, output(i)), default=None)
    if item is None:
        advice = f"Add a unit that can make {in_a_sentence(carrier)} then to the {Unit.sheet}."
        return Problem(Source(Unit.sheet), advice)
    unit, more = item.record, mw / output(item) * (1 + _MARGIN)
    changes: dict[str, float | str] = {}
    if workings.kind.chooses_plant and not unit.available:
        changes["available"] = "Yes"
    if unit.size_a_home:
        share = workings.case.heating[workings.homes.row_of(unit) or 0].share or 1.0
        changes["size_a_home"] = unit.size_a_home + more / share / (workings.case.settings.homes or 1)
    elif not unit.is_sized:
        changes["max_count" if workings.kind.chooses_plant else "installed"] = item.most + math.ceil(
            more / (1 + _MARGIN) - 1e-6
        )
    elif not workings.kind.chooses_plant:
        sizes = [unit.installed_size(copy) for copy in range(unit.installed_count)] or [0.0]
        typed = [_typed(workings, unit, "installed_sizes", size, bare=True) for size in (sizes[0] + more, *sizes[1:])]
        suffix = " kW" if len(sizes) == 1 else ""
        changes["installed_sizes"] = "; ".join(typed).replace(",", "") + suffix
    else:
        if unit.most <= item.kept * unit.installed_count:
            changes["max_count"] = item.kept * unit.installed_count + 1
        if unit.greatest_size is not None:
            changes["greatest_size"] = unit.greatest_size + more
        if unit.greatest_share is not None:
            changes["greatest_share"] = unit.greatest_share + more / float(workings.peak_mw)
    cures = [_set(workings, unit, name, value) for name, value in changes.items()]
    return Problem(cures[-1].source if cures else unit.source("name"), " ".join(cure.message for cure in cures))


def _set(workings: Workings, record: Record, name: str, value: float | str) -> Problem:
    if isinstance(value, int) and inputs_of(type(record))[name].spec.complaint(value):
        return Problem(record.source(name), "That is beyond any plant from this library. Check the unit of the demand.")
    shown = value if isinstance(value, str) else _typed(workings, record, name, value, upwards=True)
    owner = f" of {its_name}" if (its_name := getattr(record, "name", None)) else ""
    where = record.sources.get(name) or f"a new {'column' if owner else 'row'} of {record.sheet}"
    return Problem(record.source(name), f'Set "{record.label(name)}"{owner} to {shown} ({where}).')


def _typed(
    workings: Workings, record: Record, name: str, value: float, upwards: bool = False, bare: bool = False
) -> str:
    spec = inputs_of(type(record))[name].spec
    number = _number(value / spec.measure.factor, upwards or bare)
    unit = spec.unit.replace(MONEY, workings.case.settings.currency)
    if bare or not unit:
        return number
    return f"{number}%" if unit == "%" else f"{number} {unit}"


def _number(value: float, upwards: bool = False) -> str:
    """Format a number to four significant figures."""
    digits = 3 - math.floor(math.log10(abs(value))) if value else 0
    rounded = (math.ceil(round(value * 10**digits, 4)) if upwards else round(value * 10**digits)) / 10**digits
    return f"{rounded:,.10g}" if abs(rounded) < 1e9 else f"{rounded:,.0f}"


def _when(workings: Workings, by_step: Floats) -> str:
    return workings.case.timeline.describe(int(by_step.argmax()))


def _elsewhere(steps: Ints) -> str:
    return f", the worst of at least {len(steps):,} such steps" if len(steps) > 1 else ""
