"""What the solver proved."""

from __future__ import annotations

from ecs_core.formulas import functions as fn
from ecs_core.formulas.tables import Table
from ecs_core.formulas.terms import ONE, Term
from ecs_core.workings.decisions import OPTIMAL_GAP, Solution
from ecs_core.workings.ledger import Goal


class Proof(Table):
    """`scope` follows "the best" if the bound holds for only some of the choices, as in " for this order"."""

    def __init__(self, goal: Goal, solution: Solution, spending: Term, scope: str = "") -> None:
        super().__init__("What the solver proved")
        self.solution, self.unit, self.scope = solution, goal.unit, scope
        self.objective = self.decision("Objective, as solved", goal.unit, goal.sign * solution.objective)
        self.bound: Term | None = None
        self.shortfall: Term | None = None
        self.gap: Term | None = None
        if solution.bound is not None:
            self.bound = self.decision("Bound", goal.unit, goal.sign * solution.bound, f"No plant does better{scope}")
            self.shortfall = self.formula("Most to gain", goal.unit, fn.absolute(self.objective - self.bound))
            # Plant that only earns carbon credits spends nothing, and the objective is then the only scale there is.
            scale = fn.choose(spending > 0, spending, fn.greater(fn.absolute(self.objective), ONE))
            self.gap = self.formula("Gap", "share", self.shortfall / scale, "As a share of spending")

    @property
    def share(self) -> float | None:
        return None if self.gap is None else float(self.gap)

    @property
    def is_optimal(self) -> bool:
        return self.share is not None and self.share <= OPTIMAL_GAP

    @property
    def verdict(self) -> str:
        if self.is_optimal:
            return f"Proven the best{self.scope}"
        proof = "no bound was found" if self.share is None else f"within {self.share:.2%} of the best{self.scope}"
        if self.solution.stopped:
            cause = "Cancelled" if self.solution.stopped == "cancelled" else "Stopped to keep within the time limit"
            return f"{cause}, and not proven the best: {proof}"
        return proof.capitalize() if self.share is None else f"Proven to be {proof}"
