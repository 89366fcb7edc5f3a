"""The `[sweep]` table: which paths to step through, and at what values."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from pydantic import Field

from flocsheet.flowsheet.errors import InputError, Problems
from flocsheet.flowsheet.flowsheet import Flowsheet
from flocsheet.flowsheet.quantity import Option, Quantity, read_measure
from flocsheet.flowsheet.tables import Table
from flocsheet.studies.batch import MOST_POINTS
from flocsheet.studies.brief import read_brief
from flocsheet.studies.distributions import entries
from flocsheet.studies.points import limit_of

_WIDE = 8  # a range of sizes this many times its least is stepped in ratios


class _SweepTable(Table):
    over: dict[str, Any] = {}
    points: int | None = Field(None, ge=2, le=MOST_POINTS)
    outputs: list[str] = []
    optimize: bool | None = None


class _RangeTable(Table):
    start: Any = Field(None, alias="from")
    to: Any = None
    points: int | None = Field(None, ge=2, le=MOST_POINTS)
    log: bool | None = None


@dataclass(frozen=True)
class Axis:
    path: str
    values: tuple[Any, ...]
    """In JSON units; or an option's choices."""
    quantity: Quantity | None
    """None for an option."""
    log: bool = False


@dataclass(frozen=True)
class SweepPlan:
    axes: tuple[Axis, ...]
    """Empty where the case leaves the choice to `usual_paths`."""
    outputs: tuple[str, ...]
    optimize: bool


def read_sweep(flowsheet: Flowsheet, written: Any, *, needs_unit: bool = False) -> SweepPlan:
    table = _SweepTable.read(written, "sweep")
    over, problems, axes = dict(entries(flowsheet, table.over)), Problems(), []
    limits = [path for path in over if limit_of(flowsheet, path)]
    optimize = bool(limits) if table.optimize is None else table.optimize
    if limits and not optimize:
        problems.add(f"sweep.optimize: {limits[0]} changes only an optimised plant. Set it true.")
    usual = {1: 41, 2: 25}.get(len(over), 7) if not optimize else {1: 11}.get(len(over), 5)
    for path, entry in over.items():
        with problems.gathering("sweep.over: "):
            axes.append(_read_axis(flowsheet, path, entry, table.points or usual, needs_unit))
    for path in table.outputs:
        with problems.gathering("sweep.outputs: "):
            flowsheet.quantity(path)
    if (count := math.prod(len(axis.values) for axis in axes)) > MOST_POINTS:
        problems.add(f"sweep.over: makes {count:,} points. Use at most {MOST_POINTS:,}.")
    problems.raise_any()
    return SweepPlan(tuple(axes), tuple(table.outputs), optimize)


def usual_paths(flowsheet: Flowsheet) -> list[str]:
    """The largest volume and the recycle, out of what may vary or else of what is given."""
    given = {path: value for path, value in flowsheet.given.items() if value}
    varied = list(read_brief(flowsheet, flowsheet.tables.get("optimize", {})).bounds)
    paths = varied or list(given)
    volumes = [path for path in paths if path.endswith(".volume")]
    chosen = [max(volumes, key=lambda path: given.get(path, 0))] if volumes else []
    chosen += [path for path in paths if path.endswith((".recycle_ratio", ".recycle_flow"))][:1]
    if not (chosen or varied):
        raise InputError(
            'sweep.over: nothing to sweep. Add a line such as "plant.srt" = '
            '{ from = "2 d", to = "20 d" } under [sweep.over], or use --over.'
        )
    return list(dict.fromkeys([*chosen, *varied]))[:2]


def _read_axis(flowsheet: Flowsheet, path: str, entry: Any, points: int, needs_unit: bool) -> Axis:
    """A value outside its quantity's bounds is let through: that is one point's status."""
    if isinstance(entry, Iterable) and not isinstance(entry, Mapping | str):
        entry = list(entry)
    if not isinstance(entry, Mapping | list) or entry == []:
        raise InputError(f"{path}: give a list of values, or {{ from = ..., to = ... }}.")
    if option := _option(flowsheet, path):
        if isinstance(entry, Mapping):
            raise InputError(f"{path}: is an option, so it has no range. List its values.")
        return Axis(path, tuple(dict.fromkeys(option.read(path, each) for each in entry)), None)
    limit = limit_of(flowsheet, path)
    if path.startswith("limits.") and not limit and "limits" not in flowsheet.units:
        raise InputError(f"{path}: names no min or max. Write it like limits.effluent.bod.max.")
    quantity = flowsheet.quantity(limit[0] if limit else path)

    def read(written: Any) -> float:
        return read_measure(path, written, quantity.unit, needs_unit=needs_unit)

    if not isinstance(entry, Mapping):
        return Axis(path, tuple(dict.fromkeys(map(read, entry))), quantity)
    span = _RangeTable.read(dict(entry), path)
    log = span.log
    if span.start is None and span.to is None:
        start, end = _usual_range(flowsheet, path, quantity)
        log = (quantity.unit == "m3" and 0 < _WIDE * start <= end) if log is None else log
    elif span.start is None or span.to is None:
        raise InputError(f"{path}: give both `from` and `to`.")
    else:
        start, end = read(span.start), read(span.to)
    if log and min(start, end) <= 0:
        raise InputError(f"{path}: a log range must be above 0. Raise its ends, or remove `log`.")
    values = (np.geomspace if log else np.linspace)(start, end, span.points or points)
    return Axis(path, tuple(dict.fromkeys(values.tolist())), quantity, bool(log))


def _option(flowsheet: Flowsheet, path: str) -> Option | None:
    owner, _, name = path.partition(".")
    options = flowsheet.parts[owner].options if owner in flowsheet.parts else ()
    return next((each for each in options if each.name == name), None)


def _usual_range(flowsheet: Flowsheet, path: str, quantity: Quantity) -> tuple[float, float]:
    """Its bounds under [optimize.vary], or else half to twice its value."""
    bounds = read_brief(flowsheet, flowsheet.tables.get("optimize", {})).bounds
    if path in bounds:
        return bounds[path]
    limits = {f"limits.{each.path}.{each.side}": each.bound for each in flowsheet.limits}
    value = {**flowsheet.given, **limits}.get(path, quantity.default)
    if not value:
        raise InputError(f"{path}: has no value to take a range from. Give `from` and `to`.")
    return max(value / 2, quantity.lower), min(value * 2, quantity.upper)
