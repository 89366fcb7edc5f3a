"""What sweeps and uncertainty studies share: a batch of points, held against the limits."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from flocsheet.flowsheet.errors import InputError, listed
from flocsheet.flowsheet.flowsheet import Changes, Flowsheet
from flocsheet.flowsheet.quantity import Limit
from flocsheet.result import ANSWERED, FORMAT, Result
from flocsheet.solvers.simulator import Simulator
from flocsheet.solvers.translate import Array
from flocsheet.studies.batch import Batch

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True, eq=False, repr=False)
class Survey:
    _base: Result
    _points: Sequence[Changes]
    _batch: Batch
    _limits: tuple[Limit, ...]
    """A bound that is swept holds an array, with a value for each point."""
    warnings: tuple[str, ...]

    @property
    def ok(self) -> bool:
        """Whether any point has an answer."""
        return self.status in ANSWERED

    @property
    def status(self) -> str:
        order = ("optimal", "solved", "washout", "infeasible", "failed")
        return next(each for each in order if each in self.counts)

    @property
    def reason(self) -> str:
        return "" if self.ok else f"No point has a solution. The first: {self._batch.reasons[0]}"

    @cached_property
    def counts(self) -> dict[str, int]:
        """How many points have each status."""
        return self._batch.counts

    @cached_property
    def table(self) -> pd.DataFrame:
        """A row for each point, in JSON units. One with no answer has a reason, and no numbers."""
        import pandas as pd

        return pd.DataFrame(self._columns())

    @cached_property
    def _meets(self) -> Array:
        return meets_all(self._batch, self._limits)

    def _columns(self) -> dict[str, Any]:
        batch = self._batch
        columns: dict[str, Any] = {p: [each[p] for each in self._points] for p in self._points[0]}
        columns |= {"status": batch.statuses, "meets_limits": self._meets.tolist()}
        columns |= {path: batch[path].tolist() for path in batch.outputs if path not in columns}
        return columns | {"reason": batch.reasons}

    def _heading(self) -> dict[str, Any]:
        """The keys that every study's JSON starts with, and the counts."""
        data: dict[str, Any] = {"format": FORMAT, "status": self.status}
        data |= {} if self.ok else {"reason": self.reason}
        values = self._base.to_dict()["values"]
        return data | {"warnings": list(self.warnings), "values": values, "counts": self.counts}

    def _rows(self) -> list[dict[str, Any]]:
        columns = self._columns()
        rows = zip(*columns.values(), strict=True)
        return [dict(zip(columns, map(defined, row), strict=True)) for row in rows]

    def __repr__(self) -> str:
        counts = ", ".join(f"{count} {status}" for status, count in self.counts.items())
        return f"<{type(self).__name__} of {self._base.case.name!r}: {counts}>"


def meets_all(batch: Batch, limits: Iterable[Limit]) -> Array:
    return np.logical_and.reduce([batch.answered, *map(batch.meets, limits)])


def defined(value: Any) -> Any:
    """None for NaN, which JSON lacks."""
    return None if isinstance(value, float) and math.isnan(value) else value


def overridden(flowsheet: Flowsheet, name: str, **arguments: Any) -> dict[str, Any]:
    """A study's table in the case, with those of a call's arguments that were given."""
    table = dict(flowsheet.tables.get(name, {}))
    for key, value in arguments.items():
        if key == "outputs" and value is not None:
            value = [value] if isinstance(value, str) else list(value)
        if isinstance(value, Mapping):
            value = dict(value)
        if value is not None:
            table[key] = value.item() if isinstance(value, np.generic) else value
    return table


def with_given(flowsheet: Flowsheet, values: Mapping[str, float], place: str) -> Flowsheet:
    """The plant with all these paths given: one that the case leaves out takes the value here."""
    try:
        simulator = Simulator.of(flowsheet)
    except InputError:  # these values may be just what the case lacks
        return flowsheet.changed(
            {p: v for p, v in values.items() if flowsheet.given.get(p) is None}
        )
    absent = {path: value for path, value in values.items() if not simulator.is_given(path)}
    if not absent:
        return flowsheet
    flowsheet = flowsheet.changed(absent)
    try:
        Simulator.of(flowsheet)
    except InputError as error:
        said = f"{place}: the case computes {listed(absent)}. To give it instead, free another."
        raise InputError(said, *error.problems) from None
    return flowsheet


def check_computed(flowsheet: Flowsheet, paths: Iterable[str], place: str) -> None:
    assembly = Simulator.of(flowsheet).system.assembly
    if absent := [path for path in paths if path not in assembly]:
        raise InputError(
            *(f"{place}: this plant does not compute {path}. Choose another." for path in absent)
        )


def without_conditions(flowsheet: Flowsheet) -> tuple[Flowsheet, list[str]]:
    """The plant as the case writes it, and a warning if that leaves load cases out."""
    if not flowsheet.tables.get("conditions"):
        return flowsheet, []
    twin = flowsheet.changed({})
    del twin.tables["conditions"]
    return twin, ["The case's [conditions] play no part here. Use --set to study one of them."]


def unanswered_warnings(batch: Batch, noun: str) -> list[str]:
    return [
        f"{count:,} of {len(batch):,} {noun} {said}. The first: "
        f"{batch.reasons[batch.statuses.index(status)]}"
        for status, said in (("infeasible", "have no solution"), ("failed", "failed to solve"))
        if (count := batch.statuses.count(status))
    ]
