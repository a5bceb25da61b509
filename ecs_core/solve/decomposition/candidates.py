"""Plants that may do better than the relaxed best once units are whole and have minimum loads."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np
from scipy.sparse import block_array, csr_array

from ecs_core.case.timeline import Floats
from ecs_core.model.arrays import Arrays, Cost
from ecs_core.model.program import NONE
from ecs_core.solve.commitment.plant_moves import NEGLIGIBLE_SHARE
from ecs_core.solve.decomposition.benders import Benders
from ecs_core.solve.decomposition.blocks import row_extremes
from ecs_core.solve.decomposition.cuts import Trial
from ecs_core.solve.decomposition.parts import part_of
from ecs_core.solve.decomposition.scheduler import Span
from ecs_core.solve.monitor import Monitor
from ecs_core.solve.outcome import Outcome
from ecs_core.solve.scip import Effort, solve_integer

# The relaxed plant has nothing to spare at its peak, and the true schedule needs a little.
_MARGIN = 1.0005
# A plant that is dearer by this share of spending is taken to be as good.
_AS_GOOD = 2e-4
_LARGER_STORE = 1.35
_TRIES_AT_A_MIX = 4
_ABOUT_AS_LARGE = 0.75
# SCIP stops within this share of spending of its bound.
_SEARCH_GAP = 0.002


def with_margins(benders: Benders, point: Floats) -> Floats:
    """Add a margin to each size, and split like copies in the ratio 4 : 2 : 1 if that costs next to nothing.

    The relaxation cannot tell one copy from several, but unequal ones can run at many more loads.
    """
    master, program = benders.master, benders.subproblems.blocks.program
    for copies in program.sized:
        counts, sizes = (master.position(list(columns)) for columns in zip(*copies, strict=True))
        if point[sizes].sum() <= 1e-6:
            point = _with(point, counts, 0.0)
            continue
        for used in range(len(copies), 0, -1):
            shares = np.where(np.arange(len(copies)) < used, 0.5 ** np.arange(len(copies)), 0.0)
            split = _with(_with(point, counts, shares > 0), sizes, point[sizes].sum() * shares / shares.sum())
            if master.allows(split) and master.own_cost(split) <= master.own_cost(point) + _AS_GOOD * benders.scale:
                point = split
                break
        larger = _with(point, sizes, point[sizes] * _MARGIN)
        point = larger if master.allows(larger) else point
    return point


def without_negligibles(benders: Benders, best: Trial) -> Trial:
    """Drop tiny sizes, such as 1 kW, that nobody would build. The others grow, and the result must be as good."""
    master, blocks, point = benders.master, benders.subproblems.blocks, best.point
    program, peak_mw = blocks.program, blocks.program.heat_mw.max()
    counts, sizes = (master.position([copy[part] for copies in program.sized for copy in copies]) for part in (0, 1))
    is_negligible = (point[sizes] > 0) & (point[sizes] < NEGLIGIBLE_SHARE * peak_mw)
    if not is_negligible.any():
        return best
    columns = blocks.master_columns[sizes]
    grown = np.minimum(point[sizes] * (1 + 2 * point[sizes][is_negligible].sum() / peak_mw), program.implied[columns])
    levels = blocks.links[np.isin(program.column_owner[blocks.links], program.column_owner[columns[is_negligible]])]
    point = _with(
        _with(point, sizes, grown * ~is_negligible), np.append(counts[is_negligible], master.position(levels)), 0.0
    )
    trial = benders.complete(point) if master.allows(point) else None
    return trial if trial and trial.objective() <= best.objective() + _AS_GOOD * benders.scale else best


def _with(point: Floats, positions: np.ndarray, values: np.ndarray | float) -> Floats:
    changed = point.copy()
    changed[positions] = values
    return changed


def larger_stores(benders: Benders, point: Floats) -> Floats | None:
    """The point with its sized stores enlarged, or None if none may grow."""
    master, blocks = benders.master, benders.subproblems.blocks
    program = blocks.program
    stores = np.unique(program.column_owner[: len(blocks.is_level)][blocks.is_level])
    sizes = [size for copies in program.sized for _, size in copies if program.column_owner[size] in stores]
    at = master.position(sizes)
    larger = _with(point, at, np.minimum(point[at] * _LARGER_STORE, program.implied[sizes]))
    return larger if master.allows(larger) and (larger[at] > 1.05 * point[at]).any() else None


def other_mixes(benders: Benders, point: Floats, within: float, monitor: Monitor) -> Iterator[Trial]:
    """For each catalogue type in the plant, largest first, yield the best plant with one fewer of about its size.

    A plant is skipped unless the master problem puts its cost `within` this much of the incumbent's.
    """
    master = benders.master
    largest = np.array([float(unit.modes[0].most.max()) for unit in benders.subproblems.blocks.program.catalogue])
    for unit in np.argsort(-largest, kind="stable"):
        at, alike = master.counts[unit], master.counts[largest >= _ABOUT_AS_LARGE * largest[unit]]
        # The cuts know less of plants away from the best, so the master's first answers may be too hopeful.
        for _ in range(_TRIES_AT_A_MIX if point[at] > master.arrays.lower[at] else 0):
            fewer = master.with_at_most(alike, point[alike].sum() - 1)
            found = solve_integer(fewer, within / 10, monitor, effort=Effort.PROVE_WITHOUT_CUTS)
            if found.values is None or found.objective > benders.upper + within:
                break
            trial = benders.complete(with_margins(benders, master.tidied(found.values)))
            if trial and trial.objective() < found.objective + within / 3:
                yield trial
                break


def serving(
    benders: Benders,
    spans: Sequence[Span],
    levels: Floats | None,
    monitor: Monitor,
    adding_to: Floats | None = None,
    effort: Effort = Effort.PROVE,
) -> Outcome:
    """The master's best plant among those that can serve some spans exactly, each from the given store levels.

    With no `levels` the spans begin as they like: then, if no plant can serve them, none can serve the year.
    """
    blocks, master = benders.subproblems.blocks, benders.master.arrays
    program = blocks.program
    if adding_to is not None:
        at_least = np.append(adding_to, master.lower[len(adding_to) :])
        master = replace(master, lower=np.where(master.integer, at_least, master.lower))
    whole, plant = program.arrays, np.flatnonzero(program.column_step == NONE)
    first, last = row_extremes(program.matrix, program.column_step)
    own_parts, plant_parts, parts = [], [], []
    for start, end in spans:
        timed = np.flatnonzero((program.column_step >= start) & (program.column_step < end))
        inside = (program.row_step >= start) & (program.row_step < end)
        if levels is None:
            inside &= (last == NONE) | ((first >= start) & (last < end))
        rows, columns = np.flatnonzero(inside), np.union1d(plant, timed)
        part = part_of(
            whole, rows, columns, np.zeros(len(whole.lower)) if levels is None else levels, np.zeros(len(rows))
        ).arrays
        is_plant = np.isin(columns, plant)
        onto_master = csr_array(
            (np.ones(len(plant)), (np.arange(len(plant)), benders.master.position(plant))),
            shape=(len(plant), len(master.lower)),
        )
        plant_parts.append(part.matrix[:, is_plant] @ onto_master)
        own_parts.append(part.matrix[:, ~is_plant])
        lower = program.lower[timed]
        if levels is not None and not program.timeline.wraps:
            lower = np.where(program.column_step[timed] == end - 1, levels[timed], lower)
        parts.append(replace(part, lower=lower, upper=program.upper[timed], integer=program.integer[timed]))
    grid = [[master.matrix, *[None] * len(parts)]]
    grid += [
        [plant_parts[n], *(own_parts[n] if m == n else None for m in range(len(parts)))] for n in range(len(parts))
    ]
    row_lower, row_upper, lower, upper, integer = (
        np.concatenate([getattr(each, name) for each in (master, *parts)])
        for name in ("row_lower", "row_upper", "lower", "upper", "integer")
    )
    costs = np.zeros(len(lower))
    costs[: len(master.lower)] = master.cost.coefficients
    arrays = Arrays(
        csr_array(block_array(grid)),
        row_lower,
        row_upper,
        lower,
        upper,
        integer,
        Cost(costs, master.cost.constant),
    )
    return solve_integer(arrays, _SEARCH_GAP * benders.scale if levels is not None else np.inf, monitor, effort=effort)
