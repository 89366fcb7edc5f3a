"""The `[fit]` table: what to estimate, from which records, and how good the measurements are."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from flocsheet.flowsheet.errors import InputError, Problems, suggest
from flocsheet.flowsheet.flowsheet import Flowsheet
from flocsheet.flowsheet.part import flatten
from flocsheet.flowsheet.quantity import read_measure
from flocsheet.flowsheet.tables import Table

MOST_ESTIMATES = 50
MOST_MODELS = 20
Bounds = Mapping[str, tuple[float, float]]


class _ModelTable(Table):
    set: dict[str, Any] = {}
    estimate: Any = None


class _FitTable(Table):
    estimate: Any = []
    records: Any = None
    judge: Any = []
    errors: dict[str, Any] = {}
    confidence: float = 0.95
    steady: bool = False
    models: dict[str, _ModelTable] = {}


@dataclass(frozen=True)
class Error:
    """The scatter of one measured quantity."""

    relative: bool = False
    size: float | None = None
    """Its standard deviation; None to have it estimated from the residuals."""


@dataclass(frozen=True)
class Model:
    """A plant to fit, and the bounds of what is estimated in it."""

    name: str
    flowsheet: Flowsheet
    bounds: Bounds


@dataclass(frozen=True)
class Plan:
    models: tuple[Model, ...]
    records: Mapping[str, Any]
    """Records, or from Python their tables, by name."""
    judged: Mapping[str, Any]
    errors: Mapping[str, Error]
    confidence: float
    steady: bool


def read_fit(flowsheet: Flowsheet, written: Any, *, needs_unit: bool = False) -> Plan:
    table, problems = _FitTable.read(written, "fit"), Problems()
    models, errors = [], {}
    if not 0.5 <= table.confidence < 1:
        problems.add("fit.confidence: must be from 0.5 to below 1, as in 0.95.")
    if len(table.models) > MOST_MODELS:
        raise InputError(f"fit.models: at most {MOST_MODELS} can be compared. Remove some.")
    if table.estimate and table.models and all(e.estimate for e in table.models.values()):
        problems.add("fit.estimate: has no effect, as every model has its own. Change those.")
    for name, model in (table.models or {"": _ModelTable()}).items():
        place = f"fit.models.{name}" if table.models else "fit"
        variant = None
        with problems.gathering(f"{place}.set: "):
            changes = dict(flatten(model.set))
            variant = _variant(flowsheet, changes, needs_unit) if model.set else flowsheet
        if variant is not None:
            with problems.gathering(f"{place}.estimate: "):
                wanted = table.estimate if model.estimate is None else model.estimate
                models.append(Model(name, variant, _bounds(variant, wanted, needs_unit)))
                if model.set:  # the other models are not variants of this one
                    kept = {
                        k: v for k, v in flowsheet.tables.get("fit", {}).items() if k != "models"
                    }
                    variant.tables["fit"] = {**kept, "estimate": wanted}
    for path, size in flatten(table.errors):
        with problems.gathering("fit.errors: "):
            errors[path] = _error(flowsheet, path, size, needs_unit)

    judged: dict[str, Any] = {}
    records: dict[str, Any] = {}
    with problems.gathering("fit.judge: "):
        judged = _records(flowsheet, table.judge, "judged")
    with problems.gathering("fit.records: "):
        others = [name for name in flowsheet.records if name not in judged]
        records = _records(flowsheet, others if table.records is None else table.records, "record")
    for name in records.keys() & judged.keys():
        problems.add(f"fit.judge: '{name}' is fitted too, so it is no test. Keep it in one list.")
    problems.raise_any()
    return Plan(tuple(models), records, judged, errors, table.confidence, table.steady)


def _variant(flowsheet: Flowsheet, changes: dict[str, Any], needs_unit: bool) -> Flowsheet:
    variant = flowsheet.changed(changes)
    variant.check()
    for path in changes.keys() & variant.quantities.keys():
        variant.read(path, changes[path], needs_unit=needs_unit)
    return variant


def _bounds(flowsheet: Flowsheet, written: Any, needs_unit: bool) -> Bounds:
    """From a list of paths, or a table of `path = [lower, upper]`, where [] sets no bounds."""
    paths = [written] if isinstance(written, str) else written
    if isinstance(paths, Mapping):
        wanted = dict(flatten(paths))
    elif isinstance(paths, list | tuple) and all(isinstance(each, str) for each in paths):
        wanted = dict.fromkeys(paths, ())
    else:
        raise InputError('give a list of paths, as in ["kinetics.decay_rate"].')
    if len(wanted) > MOST_ESTIMATES:
        raise InputError(f"at most {MOST_ESTIMATES} quantities can be estimated. Remove some.")
    bounds, problems = {}, Problems()
    for path, ends in wanted.items():
        with problems.gathering():
            quantity = flowsheet.quantity(path)
            if not isinstance(ends, list | tuple) or len(ends) not in (0, 2):
                raise InputError(f"{path}: give its bounds as [lower, upper], or [] for none.")
            given = [quantity.read(path, end, needs_unit=needs_unit) for end in ends]
            lower, upper = given or (quantity.lower, quantity.upper)
            bounds[path] = lower, upper
            if lower >= upper:
                raise InputError(f"{path}: the lower bound must be below the upper. Correct them.")
    problems.raise_any()
    return bounds


def _error(flowsheet: Flowsheet, path: str, written: Any, needs_unit: bool) -> Error:
    unit = flowsheet.quantity(path).unit
    if written in ("relative", "absolute"):
        return Error(written == "relative")
    if isinstance(written, str) and not any(map(str.isdigit, written)):
        raise InputError(
            f'{path}: write "absolute", "relative", or a standard deviation such as "10 %".'
        )
    relative = isinstance(written, str) and written.rstrip().endswith("%")
    size = read_measure(path, written, "" if relative else unit, needs_unit=needs_unit)
    if size <= 0:
        raise InputError(f"{path}: a standard deviation must be above zero.")
    return Error(relative, size)


def _records(flowsheet: Flowsheet, written: Any, stem: str) -> dict[str, Any]:
    """Records by name, from a name, a table, or a list or dict of them."""
    if isinstance(written, Mapping):
        named = list(written.items())
    else:
        entries = written if isinstance(written, list | tuple) else [written]
        named = [
            (each if isinstance(each, str) else f"{stem} {n + 1}", each)
            for n, each in enumerate(entries)
        ]
    found, problems = {}, Problems()
    declared = flowsheet.tables.get("records")
    unread = declared if isinstance(declared, Mapping) else ()  # their faults are told elsewhere
    for name, each in named:
        if not isinstance(each, str):
            if not hasattr(getattr(each, "table", each), "columns"):
                problems.add(f'name each record in quotes, as in ["lab"], not {each!r:.60}.')
            found[str(name)] = each
        elif each in flowsheet.records:
            found[name] = flowsheet.records[each]
        elif each not in unread:
            problems.add(f"there is no [records.{each}] table. {suggest(each, flowsheet.records)}")
    problems.raise_any()
    return found
