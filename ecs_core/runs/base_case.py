"""Runs the installed plant at its best, where that is the base case."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from ecs_core.accounts.accounts import Accounts
from ecs_core.case.fields import inputs_of
from ecs_core.case.plant import Asset
from ecs_core.case.problems import EcsError, ImpossibleError, InputError, Kind, Problem, Source
from ecs_core.case.settings import RUNNING_LIMITS, BaseCase, CarbonMethod, Settings
from ecs_core.preprocess.installed import as_typed, doing_nothing
from ecs_core.preprocess.period import Period
from ecs_core.runs.solving import solve
from ecs_core.solve.monitor import Monitor
from ecs_core.workings.workings import Workings

_SOURCE = Source("the base case")
# Less than this share of the heat demand is rounding error.
_NEGLIGIBLE_SHARE = 1e-5


class BaseRun:
    """The run of the installed plant.

    It is solved after the design, so that it takes none of the design's time, unless a carbon cap depends on it.
    """

    def __init__(self, cases: Sequence[Period]) -> None:
        self._cases, self._settings, kind = cases, cases[0].settings, cases[0].kind
        # A city makes its own power, so it has no base case.
        self._is_installed = self._settings.base_case is BaseCase.INSTALLED and not kind.is_city
        self._is_compared = self._is_installed and kind.chooses_plant
        self._periods: list[Accounts] = []
        self.warnings: list[Problem] = []

    def with_its_carbon(self, monitor: Monitor) -> Sequence[Period]:
        """The cases, each with the installed plant's CO2 if the setting "Carbon cap against base case" needs it."""
        capped = next((case for case in self._cases if case.settings.carbon_cap_share is not None), None)
        if not self._is_installed or capped is None:
            return self._cases
        try:
            self._periods = [self._solved(case, monitor) for case in self._cases]
        except ImpossibleError:
            advice = (
                "The base case is the installed plant, which cannot meet the demand, so it has no CO2 to compare with."
            )
            raise InputError([Problem(capped.settings.source("carbon_cap_share"), advice)]) from None
        # As for the other base cases, the yardstick has its power from the grid even if only local CO2 is capped.
        is_local = self._settings.carbon_method is CarbonMethod.LOCAL
        method = CarbonMethod.NO_CREDIT if is_local else self._settings.carbon_method
        return [
            replace(case, installed_co2_t=float(period.totals.co2_by_method[method]))
            for case, period in zip(self._cases, self._periods, strict=True)
        ]

    def accounts_beside(self, designed: Sequence[Accounts], monitor: Monitor) -> Sequence[Accounts]:
        """The installed plant's accounts for each designed year. If it cannot be run, there is a warning instead."""
        if not self._is_compared:
            return ()
        try:
            periods = self._periods or [
                period if _is_as_installed(period) else self._solved(case, monitor)
                for case, period in zip(self._cases, designed, strict=True)
            ]
        except ImpossibleError:
            why = 'cannot meet the demand. Give a "Price of unserved heat", or choose another Base case'
        except EcsError as error:
            if monitor.stopped:
                why = "was not solved before the run ended. Allow more time"
            else:
                why = f"was not solved. {str(error).rstrip('.')}"
        else:
            self._warn_of_unserved_heat([period for period in periods if period not in designed])
            return periods
        self._warn(f"There is no NPV against the base case, because the installed plant alone {why}.")
        return ()

    def _warn(self, words: str) -> None:
        source = self._settings.source("base_case")
        self.warnings.append(Problem(source if source.cell else Source(Settings.sheet), words, Kind.NOTE))

    def _warn_of_unserved_heat(self, periods: Sequence[Accounts]) -> None:
        if (share := max(map(_unserved_share, periods), default=0)) > _NEGLIGIBLE_SHARE:
            self._warn(
                f"The base case leaves {'up to ' * (len(periods) > 1)}{100 * share:.3g}% of the heat unserved, so the "
                'NPV against it rests on the "Price of unserved heat".'
            )

    def _solved(self, case: Period, monitor: Monitor) -> Accounts:
        """Run the installed plant within the limits, for a fair comparison, or else without them.

        To leave customers cold is no way of keeping to a limit, and the price of doing so would flatter the design.
        """
        case = replace(doing_nothing(case), kind=replace(case.kind, chooses_plant=True), ruled_out=())
        case = replace(case, settings=case.settings.changed(_SOURCE, carbon_cap_share=None), priced_years=())
        if not (limits := _running_limits_of(case)):
            return self._dumping_if_need_be(case, monitor)
        try:
            within_limits = _accounts_of(case, monitor)
        except ImpossibleError:
            within_limits = None
        if within_limits and _unserved_share(within_limits) <= _NEGLIGIBLE_SHARE:
            return within_limits
        fuels = tuple(fuel.changed(_SOURCE, cap_mwh=None, cap_share=None) for fuel in case.fuels)
        settings = case.settings.changed(_SOURCE, **dict.fromkeys(RUNNING_LIMITS))
        free = self._dumping_if_need_be(replace(case, settings=settings, fuels=fuels), monitor)
        if within_limits and _unserved_share(within_limits) <= _unserved_share(free) + _NEGLIGIBLE_SHARE:
            return within_limits
        self._warn(
            f"The installed plant cannot keep to the study's limits ({', '.join(limits)}), so the base case is run "
            "without them."
        )
        return free

    def _dumping_if_need_be(self, case: Period, monitor: Monitor) -> Accounts:
        """A real plant gets through the summer somehow, even if the demand falls below its minimum loads."""
        try:
            return _accounts_of(case, monitor)
        except ImpossibleError:
            if case.settings.dumping:
                raise
        accounts = _accounts_of(replace(case, settings=case.settings.changed(_SOURCE, dumping=True)), monitor)
        self._warn("The installed plant cannot turn down as far as the demand falls, so the base case may dump heat.")
        return accounts


def _unserved_share(accounts: Accounts) -> float:
    demand_mwh = float(accounts.totals.heat_demand)
    return float(accounts.totals.unserved) / demand_mwh if demand_mwh else 0.0


def _running_limits_of(case: Period) -> list[str]:
    """The label of each limit that this case sets on how a plant runs."""
    inputs = inputs_of(Settings)
    labels = [inputs[name].spec.label for name in RUNNING_LIMITS if getattr(case.settings, name) is not None]
    capped = [fuel.name for fuel in case.fuels if fuel.cap_mwh is not None or fuel.cap_share is not None]
    return [*labels, *(f"the cap on {name}" for name in capped)]


def _accounts_of(case: Period, monitor: Monitor) -> Accounts:
    monitor.report("Running the installed plant, as the base case")
    workings = Workings(case)
    with monitor.saving_no_model():
        solution = solve([workings], monitor)
    return Accounts(workings, solution.periods[0] if case.kind.is_plan else solution)


def _is_as_installed(accounts: Accounts) -> bool:
    case = accounts.workings.case
    records: list[Asset] = [*case.units, *case.stores]
    are_all_kept = all((typed := as_typed(each, case)).paid_for == typed.count for each in records)
    return are_all_kept and all(
        round(float(holdings.count[item.row])) == item.paid
        for holdings in accounts.holdings
        for item in holdings.fleet.items
    )
