"""The `[optimize]` table: what to minimise, and what may vary."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from flocsheet.flowsheet.errors import InputError, Problems
from flocsheet.flowsheet.flowsheet import Flowsheet
from flocsheet.flowsheet.part import flatten
from flocsheet.flowsheet.tables import Table


class _OptimizeTable(Table):
    minimize: str | dict[str, Any] = "cost.annual"
    vary: dict[str, Any] = {}


@dataclass(frozen=True)
class Brief:
    weights: Mapping[str, float]
    bounds: Mapping[str, tuple[float, float]]


def read_brief(flowsheet: Flowsheet, written: Any, *, needs_unit: bool = False) -> Brief:
    table = _OptimizeTable.read(written, "optimize")
    aims = (
        {table.minimize: 1.0} if isinstance(table.minimize, str) else dict(flatten(table.minimize))
    )
    problems, bounds = Problems(), {}
    if not aims:
        problems.add('optimize.minimize: is empty. Name a path, such as "cost.annual".')
    for path, weight in aims.items():
        with problems.gathering("optimize.minimize: "):
            flowsheet.quantity(path)
            if (
                isinstance(weight, bool)
                or not isinstance(weight, int | float)
                or not math.isfinite(weight)
            ):
                raise InputError(f"{path}: its weight must be a plain number, not {weight!r:.60}.")
    for path, ends in flatten(table.vary):
        with problems.gathering("optimize.vary: "):
            quantity = flowsheet.quantity(path)
            if not isinstance(ends, list | tuple) or len(ends) != 2:
                raise InputError(f"{path}: give two bounds, as [lower, upper].")
            lower, upper = (quantity.read(path, end, needs_unit=needs_unit) for end in ends)
            if lower > upper:
                raise InputError(f"{path}: the lower bound is above the upper. Swap them.")
            bounds[path] = lower, upper
    problems.raise_any()
    return Brief(aims, bounds)
