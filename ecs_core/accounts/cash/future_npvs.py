"""Each NPV as it would be if one of the futures came about."""

from __future__ import annotations

from collections.abc import Sequence

from ecs_core.accounts.cash.span import Span
from ecs_core.formulas import functions as fn
from ecs_core.formulas.tables import Figure, Table
from ecs_core.formulas.terms import Term, gather


class FutureNpvs:
    """The futures share one plant, so each NPV differs from the expected one only by its other cash flows."""

    def __init__(self, span: Span) -> None:
        self._span, self._expectation = span, span.expectation
        note = "Plant that wears out is renewed as in the expected year."
        self._results = Table("The NPVs in each future", self._expectation.rows, note)
        self._results.formula("Future", "", self._expectation.names)
        self._weight = self._results.formula("Probability", "%", self._expectation.weight)
        self._flows = span.new_table(
            "Cash flows in each future", "These leave out the buying and renewing of this plant, and its grants."
        )
        self.npvs: list[Figure] = []

    @property
    def tables(self) -> list[Table]:
        return [self._results, self._flows] if self.npvs else []

    def add(self, whose: str, expected_npv: Term, flow_in_each: Sequence[Term]) -> None:
        flows = [
            self._flows.formula(f"{name}: {whose}", "¤", flow)
            for name, flow in zip(self._expectation.names.value, flow_in_each, strict=True)
        ]
        present = gather(map(self._span.present_value, flows))
        present = self._results.formula(f"Present value of its cash flows, {whose}", "¤", present)
        npv = expected_npv + present - fn.sum_product(self._weight, present)
        self.npvs.append(self._results.formula(f"NPV {whose}", "¤", npv))
