"""The `[conditions]` tables: the seasons, peaks and outages that one plant must cope with."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any

from flocsheet.flowsheet.errors import InputError, Problems, suggest
from flocsheet.flowsheet.flowsheet import Changes, Flowsheet
from flocsheet.flowsheet.part import flatten
from flocsheet.flowsheet.quantity import Limit, Quantity
from flocsheet.flowsheet.tables import Table

if TYPE_CHECKING:
    from flocsheet.studies.design_loads import DesignLoads

BASE = "base"
MOST_CONDITIONS = 100
_SHARE = Quantity("share", "", "Share of the year", upper=1)
_ROUNDING = 1e-3  # so that three shares of 0.3333 make a year


class _FromRecord(Table):
    record: str
    statistic: str


class _ConditionTable(Table):
    set: dict[str, Any] = {}
    limits: dict[str, Any] = {}
    share: Any = 0
    from_record: _FromRecord | None = None


@dataclass(frozen=True)
class Condition:
    """The case with some values changed. The case as written takes the rest of the year."""

    name: str
    changes: Changes = field(default_factory=dict)
    limits: tuple[Limit, ...] = ()
    """These replace the case's limits on the same path and side."""
    share: float = 0.0
    warnings: tuple[str, ...] = ()
    """About the record that its values came from. Each names the record or the condition."""


def record_warnings(conditions: Iterable[Condition]) -> list[str]:
    """Each once, since several conditions may draw on one record."""
    return list(dict.fromkeys(said for each in conditions for said in each.warnings))


def conditions_of(flowsheet: Flowsheet) -> tuple[Condition, ...]:
    return read_conditions(flowsheet, flowsheet.tables.get("conditions", {}))


def read_conditions(
    flowsheet: Flowsheet, written: Any, *, needs_unit: bool = False
) -> tuple[Condition, ...]:
    if not isinstance(written, Mapping):
        raise InputError("conditions: give each one a table, headed as in [conditions.winter].")
    if len(written) > MOST_CONDITIONS:
        raise InputError(f"conditions: a case may have at most {MOST_CONDITIONS}. Remove some.")
    found, problems = [], Problems()
    for name, table in written.items():
        with problems.gathering():
            found.append(_read_one(flowsheet, name, table, needs_unit))
    total = sum(each.share for each in found)
    if total > 1 + _ROUNDING:
        problems.add(f"conditions: the shares add up to {total:.4g}, more than a year. Lower them.")
    problems.raise_any()
    if total > 1 - _ROUNDING:
        found = [replace(each, share=each.share / total) for each in found]
    return tuple(found)


def _read_one(flowsheet: Flowsheet, name: str, written: Any, needs_unit: bool) -> Condition:
    place, problems = f"conditions.{name}", Problems()
    if name == BASE or not name.strip():
        raise InputError(f"{place}: choose another name; '{BASE}' is the case as written.")
    if name in ("unit", "year"):
        raise InputError(f"{place}: choose another name; the answer has a column called '{name}'.")
    table = _ConditionTable.read(written, place)
    changes: dict[str, Any] = {}
    warnings: tuple[str, ...] = ()
    if table.from_record:
        with problems.gathering(f"{place}.from_record: "):
            loads = _recorded(flowsheet, table.from_record)
            changes, source = dict(loads), table.from_record.record
            warnings = (
                *(f"records.{source}: {note}" for note in flowsheet.records[source].notes),
                *(f"{name}: {said}" for said in loads.warnings),
            )
    for path, value in flatten(table.set):
        with problems.gathering(f"{place}.set: "):
            _check_changeable(flowsheet, path)
            changes[path] = flowsheet.read(path, value, needs_unit=needs_unit)
    with problems.gathering(f"{place}: "):
        limits = tuple(flowsheet.read_limits(table.limits, needs_unit=needs_unit))
    with problems.gathering():
        share = _SHARE.read(f"{place}.share", table.share)
    problems.raise_any()
    return Condition(name, changes, limits, share, warnings)


def _check_changeable(flowsheet: Flowsheet, path: str) -> None:
    owner, _, name = path.partition(".")
    options = flowsheet.parts[owner].options if owner in flowsheet.parts else ()
    if any(option.name == name for option in options):
        raise InputError(f"{path}: is the same in every condition. Set it in the case itself.")
    if flowsheet.quantity(path).built:
        outage = f"{owner}.in_service"
        raise InputError(
            f"{path}: is built once, for every condition. "
            + (f"Set {outage} instead." if outage in flowsheet.quantities else "Remove it.")
        )


def _recorded(flowsheet: Flowsheet, source: _FromRecord) -> DesignLoads:
    from flocsheet.studies.design_loads import design_loads

    if source.record not in flowsheet.records:
        written = flowsheet.tables.get("records", {})
        if not isinstance(written, Mapping) or source.record in written:
            raise InputError(f"[records.{source.record}] could not be read. Mend it first.")
        raise InputError(
            f"there is no [records.{source.record}]. {suggest(source.record, flowsheet.records)}"
        )
    return design_loads(flowsheet.records[source.record], source.statistic)
