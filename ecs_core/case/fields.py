"""How an input is declared. Templates, drop-downs, validation and the reference page all read these."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cache, cached_property
from types import NoneType, UnionType
from typing import Annotated, Any, ClassVar, Self, Union, get_args, get_origin

from pydantic import BaseModel, ConfigDict, Field, GetCoreSchemaHandler, model_validator
from pydantic_core import CoreSchema, core_schema

from ecs_core.case.measures import Measure, measure
from ecs_core.case.problems import Source

# This is far above any real input, and low enough that the solver's arithmetic holds.
LARGEST = 1e13


@dataclass(frozen=True)
class Spec:
    """One input. `unit`, `low` and `high` are as typed on the sheet; the record holds the case's own unit."""

    label: str
    unit: str
    help: str
    low: float = 0.0
    high: float = LARGEST
    positive: bool = False
    # A core input is in the blank template, filled with `suggested` if that is given and otherwise with the default.
    core: bool = False
    suggested: str | float | None = None
    aliases: tuple[str, ...] = ()
    # A percentage that is smaller than this was probably typed as a fraction, as 0.08 for 8%.
    least_percent: float = 1.0
    # A value other than 0 that lies outside this range, as it is typed, is probably a slip. Money is in pounds.
    usual: tuple[float, float] | None = None
    # It has no effect without one of these: another input of its record, a choice in one, a table or a series.
    needs: tuple[str, ...] = ()
    # The input named here takes this one's place when the cell holds a percentage.
    as_share: str | None = None
    # The cell of an input that varies may name a series in place of a number.
    varies: bool = False
    # Such a series is in this unit. If this is blank, it is in the input's own.
    series_unit: str = ""
    # Where one figure must stand for the series, this picks its value at the peak of demand in place of its mean.
    is_taken_at_peak: bool = False
    # An open input accepts text that is none of its choices, and leaves it for a rule to judge.
    is_open: bool = False
    # The cell may hold this word in place of a number.
    word: str = ""
    # This is said of a value above `high`, where one slip is the likely cause.
    if_too_high: str = ""
    # This is said likewise of a value that is not `usual`.
    if_unusual: str = ""

    def of_series(self, name: str) -> Spec:
        """The Spec of the series that this input's cell names."""
        return replace(self, label=name, unit=self.series_unit or self.unit, aliases=(), varies=False, least_percent=0)

    @cached_property
    def measure(self) -> Measure:
        found = measure(self.unit)
        if found is None:
            raise ValueError(f"{self.label} is declared in an unknown unit, {self.unit}")
        return found

    def complaint(self, value: float) -> str | None:
        """What is wrong with a value in the case's own unit, if anything."""
        typed = float(f"{value / self.measure.factor:.12g}")
        shown = f"{typed:,.10g}" + ("%" if self.unit == "%" else "")
        if not math.isfinite(typed) or abs(typed) > LARGEST:
            return f"{self.label} is too large."
        if self.positive and typed <= 0:
            return f"{self.label} must be more than 0, not {shown}."
        if self.low <= typed <= self.high:
            return None
        if self.high < LARGEST:
            advice = self.if_too_high if typed > self.high else ""
            return f"{self.label} must be from {self.low:,g} to {self.high:,g}, not {shown}. {advice}".strip()
        return f"{self.label} must be {self.low:,g} or more, not {shown}."

    def __get_pydantic_core_schema__(self, source: Any, handler: GetCoreSchemaHandler) -> CoreSchema:
        return core_schema.no_info_after_validator_function(self._checked, handler(source))

    def _checked(self, value: Any) -> Any:
        for each in value if isinstance(value, tuple) else (value,):
            if type(each) in (int, float) and (complaint := self.complaint(each)):
                raise ValueError(complaint)
        return value


@dataclass(frozen=True)
class Input:
    """A declared input of a record: its attribute, the type of its value, and its Spec."""

    name: str
    kind: Any
    spec: Spec
    default: Any
    required: bool


@dataclass(frozen=True)
class Follows:
    """An input that is a series, times a factor and plus an amount. Only a scenario or a study sets those two."""

    series: str
    times: float = 1.0
    plus: float = 0.0


class Record(BaseModel):
    """A row of an input table, with the cell that each value came from."""

    model_config = ConfigDict(frozen=True, extra="forbid", defer_build=True)
    sheet: ClassVar[str]
    # The columns of these inputs come first, in this order.
    leading: ClassVar[tuple[str, ...]] = ()
    # A blank workbook shows these columns, each with a sample value or "". The others are folded away.
    usual: ClassVar[Mapping[str, str]] = {}
    # A long list is a table of which a real study may have thousands of rows.
    is_long_list: ClassVar[bool] = False

    sources: Mapping[str, Source] = Field(default_factory=dict, repr=False)
    # The user hid its row.
    is_hidden: bool = False
    # These inputs name a series. The attribute of each holds one figure that stands for it: see varying.py.
    follows: Mapping[str, Follows] = Field(default_factory=dict)

    @model_validator(mode="before")
    @classmethod
    def _with_series_set_apart(cls, values: dict[str, Any]) -> dict[str, Any]:
        if not (follows := {name: value for name, value in values.items() if isinstance(value, Follows)}):
            return values
        stand_ins = {name: _stand_in(inputs_of(cls)[name]) for name in follows}
        return {**values, **stand_ins, "follows": {**values.get("follows", {}), **follows}}

    def followed(self, name: str) -> Follows | None:
        return self.follows.get(name)

    def series_scale(self, name: str) -> float:
        """The factor that turns a value of an input's series into the input's own unit."""
        return 1.0

    def source(self, name: str) -> Source:
        """The cell of an input. If the sheet has no such column, the cell of the name stands in, or else the sheet."""
        return self.sources.get(name) or self.sources.get("name") or Source(self.sheet)

    def is_set(self, name: str) -> bool:
        """Whether an input differs from its default."""
        return name in self.follows or bool(getattr(self, name) != inputs_of(type(self))[name].default)

    def label(self, name: str) -> str:
        return inputs_of(type(self))[name].spec.label

    def changed(self, source: Source, **values: Any) -> Self:
        given = {name: getattr(self, name) for name in self.model_fields_set}
        given["follows"] = {name: each for name, each in self.follows.items() if name not in values}
        return type(self)(**{**given, **values, "sources": {**self.sources, **dict.fromkeys(values, source)}})


def _stand_in(declared: Input) -> float:
    """A value that no rule objects to, until the series has been read."""
    return declared.default if isinstance(declared.default, float) else float(declared.spec.positive)


@cache
def _inputs(record: Any) -> dict[str, Input]:
    found = {}
    for name, info in record.model_fields.items():
        for spec in info.metadata:
            if isinstance(spec, Spec):
                kind = info.annotation
                if get_origin(kind) in (Union, UnionType):
                    kind = next(each for each in get_args(kind) if each is not NoneType)
                # pydantic's InstanceOf wraps a type in Annotated.
                kind = get_args(kind)[0] if get_origin(kind) is Annotated else kind
                required = info.is_required()
                found[name] = Input(name, kind, spec, None if required else info.default, required)
    return {name: found[name] for name in (*record.leading, *found)}


def inputs_of(record: type[Record]) -> dict[str, Input]:
    """The field table of a kind of record, in the order of its columns."""
    return _inputs(record)
