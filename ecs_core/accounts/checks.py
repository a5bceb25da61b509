"""A list of checks, each the worst breach of one rule."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ecs_core.case.timeline import Floats
from ecs_core.formulas import functions as fn
from ecs_core.formulas.tables import Table
from ecs_core.formulas.terms import ONE, ZERO, Term, gather, words

PASSED, FAILED = "OK", "FAILED"


@dataclass(frozen=True)
class Check:
    """`excess` is above 0 wherever the rule is broken. A breach is judged against the size of `scale`."""

    rule: str
    excess: Term
    scale: Term = ONE
    # Where `excess` is only the worst of all the steps, this has each step's.
    by_step: Floats | None = None


class CheckTable(Table):
    def __init__(self, checks: list[Check], tolerance: Term, title: str = "Checks", failure: str = FAILED) -> None:
        self._failure = failure
        checks = [check for check in checks if check.excess]
        super().__init__(title, len(checks), "Each rule is tested again here, from the decisions alone.")
        self.excess_of = {each.rule: each.excess.value if each.by_step is None else each.by_step for each in checks}
        self.rules = self.label("Rule", [check.rule for check in checks])
        worst = gather(fn.greater(fn.highest(check.excess), ZERO) for check in checks)
        breach = self.formula("Worst breach", "small", worst)
        scale = self.formula("Against", "count", gather(fn.highest(check.scale) for check in checks))
        allowed = self.formula("Allowed", "small", tolerance * fn.greater(fn.absolute(scale), ONE))
        verdict = fn.choose(allowed >= breach, words(PASSED), words(failure))
        self.verdict = self.formula("Result", "verdict", fn.or_else(verdict, words(failure)))

    @property
    def failed(self) -> list[str]:
        return [str(rule) for rule in self.rules.value[np.asarray(self.verdict.value) == self._failure]]

    @property
    def failures(self) -> Term:
        return fn.total(self.verdict.equals(words(self._failure)).as_number())
