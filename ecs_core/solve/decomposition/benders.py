"""Benders decomposition: finds the best plant for the relaxed schedule, and a lower bound on the MILP.

The problem is to minimise c z + the sum over blocks b of Q_b(z). The point z holds the plant, the stores' levels
between blocks and the shares of the yearly rows, and Q_b is the optimum of block b's LP. Each round solves the master
problem for a point and a bound, then the subproblems at that point, each of which adds an optimality cut. Breaches are
penalised, so no feasibility cuts are needed. The search is stabilised by a start on a sample of the blocks, a trust
region, and steps that stop short of the master's point.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace

import numpy as np

from ecs_core.case.timeline import Floats, Ints
from ecs_core.model.arrays import Cost
from ecs_core.model.program import BigM
from ecs_core.solve.decomposition.blocks import sample_weights
from ecs_core.solve.decomposition.cuts import NO_BREACH, Subproblems, Trial
from ecs_core.solve.decomposition.master import Master
from ecs_core.solve.glop import solve_linear
from ecs_core.solve.monitor import Monitor
from ecs_core.solve.outcome import Status

# These limit the rounds of a search, of `best_without` and of `best_beyond`.
_MOST_ROUNDS, _MOST_ROUNDS_WITHOUT, _MOST_ROUNDS_BEYOND = 150, 15, 3
# With many yearly rows the bound can creep. If it is still worthless after this many rounds, the search ends.
_MOST_ROUNDS_WITH_WEAK_BOUND = 50
# After this many rounds, the tolerance grows in proportion to the number of rounds.
_ROUNDS_AT_FULL_RIGOUR = 8
# In a long search it also doubles at intervals.
_ROUNDS_BEFORE_DOUBLING, _ROUNDS_TO_DOUBLE = 32, 4
_MOST_FIRST_CRITICAL = 2
# Each type in a trial plant slows its blocks, and the first cuts would have every type.
_NEW_UNITS_A_ROUND = 2
# In the first trial, no size is above this many times the peak heat demand. For a store, these are hours.
_FIRST_SIZE_H = 12
# A trial goes this share of the way from the best point to the master's.
_STEP = 0.5
# On the whole year, the trust region at first lets each size move by this share of the best one.
_FIRST_RADIUS = 0.4
# The trust region is dropped once a step within it would gain less than this share of spending.
_LEAST_LOCAL_GAIN = 0.01
# The trust region grows by this factor with each step.
_RADIUS_GROWTH = 1.3
# For a store's levels, the trust region is the same share of this many hours of the mean demand.
_LEVEL_RADIUS_H = 48
# Where income nearly pays for the spending, a tolerance is taken of no less than this share of the spending.
_LEAST_SCALE = 0.1
# A bound that is wrong by this share of the spending is no rounding error.
_LOST_PRECISION = 1e-3
# A trial in breach is given up if its first blocks cost this share of spending more than the master expected.
_CLEAR_LOSS = 0.002


class Benders:
    """The search for a plant. `best` is its incumbent, `upper` is that trial's cost, and `bound` is the bound."""

    _sample_tolerance = 0.004

    def __init__(
        self, subproblems: Subproblems, spending: Cost, monitor: Monitor, may_widen_tolerance: bool = False
    ) -> None:
        """A search that `may_widen_tolerance` widens its tolerance once it has taken many rounds."""
        self._may_widen_tolerance = may_widen_tolerance
        self.subproblems, self._monitor, self._blocks = subproblems, monitor, subproblems.blocks
        self._spending = subproblems.blocks.widen(spending)
        self.master = Master(subproblems, np.ones(self._blocks.count))
        self.best: Trial | None = None
        self.bound = -np.inf
        self.is_infeasible = False
        # This is the incumbent's spending, of which a gap is a share.
        self.scale = 0.0
        self._shares = np.zeros(self._blocks.shares.shape)
        # These are the Lagrange multipliers of the yearly rows.
        self._prices: Floats = np.zeros(len(self._blocks.yearly_rows))
        # A block is critical if it has been in breach. Such blocks are solved first.
        self._critical = np.zeros(self._blocks.count, dtype=bool)
        self._units = self._radius = 0.0
        self._has_sampled, self._tries = False, 0
        self._point = self._first_point()

    @property
    def upper(self) -> float:
        return self.best.objective(self.master.weights) if self.best else np.inf

    @property
    def cost_scale(self) -> float:
        """The cost of which a tolerance is a share. People compare net costs, which may be far below the spending."""
        if self._blocks.program.plants > 1:
            return self.scale
        return float(np.clip(abs(self.upper), _LEAST_SCALE * self.scale, self.scale))

    def year_of_best(self) -> Callable[[], Trial | None]:
        """Gives the best trial so far on the whole year, and may be called on another thread while the search goes on.

        If the search is still on its sample, that plant is tried by solvers of its own.
        """
        best = self.best
        if best is None or self.master.weights.all():
            return lambda: best
        subproblems = self.subproblems.cold_copy()
        trial = subproblems.trial(self._from_sample(best))
        return lambda: trial if subproblems.cuts(trial, trial.unsolved.tolist(), shares_bind=False) else None

    def last_resort(self) -> Trial | None:
        """Solve the whole year for the sample's best plant, if there is one. This serves a run that is stopped."""
        trial = self.subproblems.trial(self._point)
        is_solved = self._has_sampled and self.subproblems.cuts(
            trial, trial.unsolved.tolist(), shares_bind=False, may_stop=False
        )
        return trial if is_solved else None

    def search(self, tolerance: float, carry_on: Callable[[], bool], start: Floats | None = None) -> None:
        """Add cuts until the incumbent is within `tolerance` of the bound, as a share of `cost_scale`."""
        whole, weights = self.master, sample_weights(self._blocks)
        self._point = self._point if start is None else start
        if start is None and (weights == 0).any():
            self.master = Master(self.subproblems, weights)
            self._converge(max(tolerance, self._sample_tolerance), carry_on, self._point)
            best, whole.cuts = self.best, self.master.cuts
            self.master, self.best, self.bound, self.is_infeasible = whole, None, -np.inf, False
            self._point = self._point if best is None else self._from_sample(best)
            self._has_sampled = best is not None
            self._radius = _FIRST_RADIUS if self._has_sampled else 0.0
        self._converge(tolerance, carry_on, self._point)

    def search_again(self, excess: Floats, point: Floats, tolerance: float) -> Trial | None:
        """The best plant that leaves room for this excess over the yearly rows."""
        self.master.narrow(excess, point)
        self.best, self.bound = None, -np.inf
        self._converge(tolerance, lambda: not self._monitor.stopped, point)
        return self.best

    def best_without(
        self, columns: Ints, ceiling: float, tolerance: float, carry_on: Callable[[], bool]
    ) -> Trial | None:
        """The best plant with none of these counts, unless it costs more than `ceiling` even when relaxed."""
        at = self.master.position(columns)
        if self.master.own.lower[at].any():
            return None
        with self._side_search(held_at_zero=at):
            for _ in range(_MOST_ROUNDS_WITHOUT):
                if not carry_on() or (point := self._next_point(tolerance)) is None or self.bound > ceiling:
                    break
                self._try(point, tolerance)
            return self.best if self.upper < ceiling else None

    @contextmanager
    def _side_search(self, held_at_zero: Ints) -> Iterator[None]:
        """Start afresh with some columns held at 0, and restore the main search afterwards. The new cuts stay valid."""
        upper = self.master.own.upper
        limits = upper[held_at_zero].copy()
        best, bound, scale, is_infeasible = self.best, self.bound, self.scale, self.is_infeasible
        upper[held_at_zero] = 0.0
        self.best, self.bound, self._radius = None, -np.inf, 0.0
        yield
        upper[held_at_zero] = limits
        self.best, self.bound, self.scale, self.is_infeasible = best, bound, scale, is_infeasible

    def complete(self, point: Floats) -> Trial | None:
        """Solve every block at a point, and add the cuts to the master problem."""
        trial = self.subproblems.trial(point)
        if not self._solve(trial, trial.unsolved):
            return None
        self.subproblems.reshare(trial, self.master.weights, shares_bind=True)
        return trial

    def guide(self, point: Floats) -> Trial | None:
        """A relaxed schedule from which to make a true one. Its duals have one price for each yearly row all year."""
        return self._priced(point, is_estimate=True) if self._shares.size else self.complete(point)

    def _priced(self, point: Floats, is_estimate: bool = False) -> Trial | None:
        """Solve the blocks with each yearly row priced instead of shared out (Lagrangian relaxation).

        Their cuts then have the same slope in each row, so the master can gain nothing by moving shares between them.
        """
        point, weights = point.copy(), self.master.weights
        usual = np.abs(self._shares)
        # The shares are set well below any usual use, so that every block exceeds its share and pays the price.
        point[self.master.position(self._blocks.shares.ravel())] = -3 * (usual + usual.mean(axis=1)[:, None]).ravel()
        trial = self.subproblems.trial(point)
        with self.subproblems.pricing(self._prices):
            if not self._solve(trial, np.flatnonzero(weights)):
                return None
            self.subproblems.reshare(trial, weights, shares_bind=True, prices=self._prices if is_estimate else None)
        return trial

    def best_beyond(self, big_m: BigM) -> float:
        """A lower bound on every plant that has this size above its big M. The cuts hold for any size."""
        at = self.master.position([big_m.size_column, big_m.count_column])
        for attempt in range(_MOST_ROUNDS_BEYOND + 1):
            arrays = self.master.arrays
            lower = arrays.lower.copy()
            lower[at] = big_m.bound, 1.0
            is_switch = np.zeros(len(arrays.row_lower), dtype=bool)
            is_switch[: len(self.master.is_switch)] = self.master.is_switch
            found = solve_linear(replace(arrays.freeing(is_switch), lower=lower), self._monitor, of_cuts=True)
            if found.status is Status.INFEASIBLE:
                return np.inf
            if (
                found.bound >= self.bound
                or attempt == _MOST_ROUNDS_BEYOND
                or self.best is None
                or self._monitor.stopped
            ):
                break
            point = self.best.point.copy() if found.values is None else self.master.tidied(found.values)
            point[at] = max(point[at[0]], big_m.bound), 1.0
            self.complete(point)
        return found.bound

    def long_run_duals(self, point: Floats) -> Floats | None:
        """Each block's duals, averaged over its cuts with the master problem's duals as weights.

        The duals of any one trial would price a capacity that only just suffices at nothing, or at the penalty for a
        breach.
        """
        arrays, blocks, cuts = self.master.arrays, self._blocks, self.master.cuts
        found = solve_linear(arrays.fixing(arrays.integer, np.append(point, np.zeros(blocks.count))), of_cuts=True)
        if found.duals is None:
            return None
        # A cut's entry in its block's column is the scale of its row.
        weights = found.duals[-len(cuts) :] * arrays.matrix[-len(cuts) :, self.master.size :].sum(axis=1)
        totals, duals = np.bincount([cut.block for cut in cuts], weights), np.zeros(len(blocks.arrays.row_lower))
        for cut, weight in zip(cuts, weights, strict=True):
            if weight and cut.duals is not None:
                duals[self.subproblems.shared_rows(cut.block)] += weight / totals[cut.block] * cut.duals
        duals[blocks.yearly_rows] = self.master.yearly_duals(found.duals)
        return duals[: len(blocks.program.row_lower)]

    def _first_point(self) -> Floats:
        """The least plant allowed, with each sized type at half of its bound."""
        program, point = self._blocks.program, self.subproblems.arrays.lower[self._blocks.master_columns].clip(0.0)
        most = _FIRST_SIZE_H * max(program.heat_mw.max(), 1.0)
        for (count, size), *_ in program.sized:
            point[self.master.position([count, size])] = 1.0, min(program.implied[size] / 2, most)
        return np.asarray(point)

    def _from_sample(self, sampled: Trial) -> Floats:
        """Extend a sample's point to the year. Between blocks, each store gets its median level in the sample."""
        blocks, point = self._blocks, sampled.point.copy()
        program = blocks.program
        is_known = blocks.is_level & ~np.isnan(sampled.costs)[blocks.of_step[program.column_step]]
        for owner in np.unique(program.column_owner[blocks.links]):
            levels = sampled.values[np.flatnonzero(is_known & (program.column_owner == owner))]
            point[self.master.position(blocks.links[program.column_owner[blocks.links] == owner])] = np.median(levels)
        # The peak's block keeps its own levels, since it was served with them.
        peaks = [blocks.peak_of(cycle) for cycle in blocks.of_cycle]
        is_at_peak = np.isin(blocks.of_step[program.column_step[blocks.links]], [*peaks, *blocks.before[peaks]])
        edges = self.master.position(blocks.links[is_at_peak])
        point[edges] = sampled.point[edges]
        return np.asarray(np.minimum(point, blocks.arrays.upper[blocks.master_columns]))

    def _converge(self, asked: float, carry_on: Callable[[], bool], first: Floats) -> None:
        # With no shares yet, the first cuts leave the yearly rows out.
        trial = self.subproblems.trial(first)
        if not self._solve(trial, np.flatnonzero(self.master.weights), shares_bind=False):
            return
        self._units, self.scale = first[self.master.counts].sum(), self._spent(trial)
        self._shares = self.subproblems.taken(trial)
        self.subproblems.reshare(trial, self.master.weights, shares_bind=False)
        is_allowed = self.master.allows(first, but_for_yearly_rows=True)
        self._keep_if_better(trial if is_allowed else None)
        if self._critical.sum() > _MOST_FIRST_CRITICAL:
            # A first plant that fails in many blocks is merely too small, and does not show which of them are hard.
            self._critical[:] = False
        if self._prices.any():
            priced = self._priced(first)
            self._keep_if_better(priced if is_allowed else None)
        for number in range(_MOST_ROUNDS):
            tolerance = asked * _tolerance_factor(number) if self._may_widen_tolerance else asked
            if number >= _MOST_ROUNDS_WITH_WEAK_BOUND and 2 * self.scale < self.upper - self.bound < np.inf:
                return
            if (point := self._next_point(tolerance)) is None or (not carry_on() and self.best):
                return
            self._try(point, tolerance)
            self._log_round()

    def _keep_if_better(self, trial: Trial | None) -> None:
        if trial:
            self._shares = self.subproblems.taken(trial)
            if trial.objective(self.master.weights) < self.upper:
                self.best, self.scale = trial, self._spent(trial)

    def _log_round(self) -> None:
        blocks = f"{np.count_nonzero(self.master.weights)} of {self._blocks.count} blocks"
        self._monitor.log(
            f"Benders, {blocks}: best {self.upper:,.0f}, bound {self.bound:,.0f}, {len(self.master.cuts):,} cuts"
        )

    def _spent(self, trial: Trial) -> float:
        blocks, values = self._blocks, trial.values.copy()
        for block in np.flatnonzero(self.master.weights != 1):
            values[blocks.columns[block]] *= self.master.weights[block]
        return abs(self._spending.at(values))

    def _solve(self, trial: Trial, blocks: Ints, shares_bind: bool = True) -> bool:
        cuts = self.subproblems.cuts(trial, blocks.tolist(), shares_bind)
        self.master.cuts += cuts or []
        self._critical |= trial.breaches > NO_BREACH
        return cuts is not None

    def _next_point(self, tolerance: float) -> Floats | None:
        """Solve the master problem, raise the bound, and choose the next trial point. None ends the search."""
        master, enough, upper = self.master, tolerance * self.cost_scale, self.upper
        if (
            self._radius
            and self.best
            and (point := self._within_trust_region(self.best.point, self.best.breaches.sum() > NO_BREACH)) is not None
        ):
            return self._with_steady_shares(point, enough)
        allowed = max(enough / 4, min(upper - self.bound, self.scale) / 20)
        found = master.best(allowed, self._monitor)
        if found.values is not None and found.objective > upper - enough and upper - found.bound > enough:
            # The master's gap was too wide to find a better plant or to prove the best, so it is solved more tightly.
            found = master.best(allowed := enough / 4, self._monitor)
        self.is_infeasible |= found.status is Status.INFEASIBLE and master.is_infeasible
        if found.values is None or self.is_infeasible:
            self._monitor.log(f"The master has no answer: {found.status.name.lower()}")
            return None
        if found.bound > upper + max(enough, _LOST_PRECISION * self.scale):
            self._monitor.log("The master has lost its precision: its bound lies above a plant that has been tried")
            return None
        self.bound = max(self.bound, found.bound)
        # The second test is for a master that gave up before its proof, but knows of no better plant either.
        if upper - self.bound <= enough or upper - found.objective <= enough / 10:
            return None
        values, most_units = found.values, self._units + _NEW_UNITS_A_ROUND * self._blocks.program.plants
        if values[master.counts].sum() > most_units + 0.5:
            modest = master.best(allowed, self._monitor, most_units)
            values = modest.values if modest.values is not None and modest.objective < upper - enough else values
        point = master.tidied(values)
        self._units = point[master.counts].sum()
        return self._with_steady_shares(self._nearer_the_best(point, enough), enough)

    def _with_steady_shares(self, point: Floats, enough: float) -> Floats:
        if not self._shares.size:
            return point
        slack = max(min(self.upper - self.master.estimate(point), self.scale / 10) / 5, enough / 4)
        return self.master.steadied(point, self._shares, slack, self._monitor)

    def _within_trust_region(self, centre: Floats, is_in_breach: bool) -> Floats | None:
        """The master's best point within a trust region, with the integers fixed. None once there is little to gain.

        Most blocks have only one cut at first, so the master's own best point would be wild (Marsten and others, 1975).
        """
        master, program = self.master, self._blocks.program
        sizes = master.position([size for copies in program.sized for _, size in copies])
        arrays = master.arrays.fixing(master.own.integer, np.append(centre, np.zeros(self._blocks.count)))
        radius = self._radius * np.maximum(centre[sizes], program.heat_mw.max() / 4)
        arrays.lower[sizes] = np.maximum(arrays.lower[sizes], centre[sizes] - radius)
        arrays.upper[sizes] = np.minimum(arrays.upper[sizes], centre[sizes] + radius)
        levels = master.position(self._blocks.links)
        radius_mwh = self._radius * _LEVEL_RADIUS_H * program.heat_mw.mean()
        arrays.lower[levels] = np.maximum(arrays.lower[levels], centre[levels] - radius_mwh)
        arrays.upper[levels] = np.minimum(arrays.upper[levels], centre[levels] + radius_mwh)
        found = solve_linear(arrays, self._monitor, of_cuts=True)
        # While the best trial is in breach, only a step that removes a good part of its penalties is worth taking.
        gain_scale = max(self.scale, 5 * self.upper) if is_in_breach else self.scale
        if found.values is None or self.upper - found.objective < _LEAST_LOCAL_GAIN * gain_scale:
            self._radius = 0.0
            return None
        self._radius *= _RADIUS_GROWTH
        return master.tidied(found.values)

    def _nearer_the_best(self, aim: Floats, enough: float) -> Floats:
        """Stop short of the master's point, which lies where the cuts know least (Ben-Ameur and Neto, 2007)."""
        best, master = self.best, self.master
        if best is None or best.breaches.sum() > NO_BREACH:
            return aim
        is_whole = master.own.integer[: master.size]
        point = np.where(is_whole, np.maximum(aim, best.point), best.point + _STEP * (aim - best.point))
        point[master.counts] = aim[master.counts]
        is_promising = master.estimate(point) < self.upper - max(enough, self.upper - master.estimate(aim)) * _STEP / 2
        return point if is_promising and self.upper - self.bound > 4 * enough and master.allows(point) else aim

    def _try(self, point: Floats, tolerance: float) -> None:
        """Solve the subproblems at a point, and make it the incumbent if it is better.

        Yearly rows are priced and shared out by turns: the first raises the bound, and the second meets the rows.

        The blocks that have been short before go first: if one is again, the others need not be solved.
        """
        self._tries += 1
        if self._shares.size and self._tries % 2 and self.best:
            self._prices = self.master.yearly_prices(point)
            if self._prices.any():
                self._keep_if_better(self._priced(point))
                return
        trial, counted = self.subproblems.trial(point), self.master.weights > 0
        first, expected = np.flatnonzero(self._critical & counted), self.master.block_costs(point)
        if 0 < len(first) < counted.sum() / 2:
            if not self._solve(trial, first):
                return
            if trial.breaches.any() and np.nansum(trial.costs - expected) > max(tolerance, _CLEAR_LOSS) * self.scale:
                return
        if self._solve(trial, np.intersect1d(trial.unsolved, np.flatnonzero(counted))):
            self.subproblems.reshare(trial, self.master.weights, shares_bind=True)
            self._keep_if_better(trial)


def _tolerance_factor(rounds: int) -> float:
    """The factor that widens the tolerance, since the last tenths of a percent can take as long as all the rest."""
    doublings = max(rounds - _ROUNDS_BEFORE_DOUBLING, 0) / _ROUNDS_TO_DOUBLE
    return float(max(1.0, rounds / _ROUNDS_AT_FULL_RIGOUR) * 2**doublings)
