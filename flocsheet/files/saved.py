"""Saved results: what `--json` prints, and under "saved" all that is needed to open it again."""

from __future__ import annotations

import hashlib
import json
import math
from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from functools import partial
from typing import Any

from pydantic import TypeAdapter

from flocsheet.files.case import STUDY_READERS, from_dict
from flocsheet.files.case_writer import case_tables
from flocsheet.files.text import PathLike, decode, read_bytes
from flocsheet.flowsheet.errors import InputError, Problems
from flocsheet.flowsheet.flowsheet import Flowsheet
from flocsheet.flowsheet.record import Record
from flocsheet.result import Frozen, LimitCheck, Optimum, RangeCheck, Result, StreamRow
from flocsheet.studies.governing import Size
from flocsheet.studies.year import YearResult

FORMAT = 1
LARGEST_SAVED = 500_000_000  # bytes


def saved_form(result: Result) -> dict[str, Any]:
    data = _form(result)
    records = {name: _record_form(each) for name, each in result.case.records.items()}
    data["saved"] = {"format": FORMAT, **data["saved"], "records": records}
    data["saved"]["checksum"] = _checksum(data)
    return data


def _form(result: Result) -> dict[str, Any]:
    saved = {
        "version": result.version,
        "case": case_tables(result.case),
        "changes": dict(result.changes),
        "streams": [vars(row) for row in result.stream_rows],
    }
    if isinstance(result, YearResult):
        saved["conditions"] = {name: _form(each) for name, each in result.conditions.items()}
    return {**result.to_dict(), "saved": saved}


def load_result(path: PathLike, *, extensions: Iterable[type] = ()) -> Result:
    """Open a result that was saved as .json. Nothing is solved, and no other file is read.

    `extensions` are your own unit and kinetics classes that its case names.
    """
    data = _read(path)
    problems = Problems()
    try:
        with problems.gathering(f"{path}: "):
            records = {name: _record(form) for name, form in data["saved"]["records"].items()}
            return _result(data, partial(_case, records=records, extensions=list(extensions)))
    except (KeyError, TypeError, ValueError, AttributeError):
        raise _damaged(path, "an entry is missing, or is of the wrong kind") from None
    raise InputError(*problems.found)


def _read(path: PathLike) -> dict[str, Any]:
    text = decode(read_bytes(path, LARGEST_SAVED), str(path))
    try:
        data = json.loads(text)
    except (ValueError, RecursionError):
        raise _damaged(path, "it is not whole JSON") from None
    saved = data.get("saved") if isinstance(data, dict) else None
    if not isinstance(saved, dict):
        raise InputError(
            f"{path}: is not a saved result. Write one with result.save(), or with --output "
            "FILE.json on solve or optimize."
        )
    if saved.get("format") != FORMAT:
        raise InputError(
            f"{path}: is of format {saved.get('format')!r:.20}, but this Flocsheet opens format "
            f"{FORMAT}. Upgrade Flocsheet."
        )
    if saved.pop("checksum", None) != _checksum(data):
        raise _damaged(path, "it has been changed since it was saved")
    return data


def _damaged(path: PathLike, how: str) -> InputError:
    return InputError(f"{path}: is damaged: {how}. Use another copy, or solve and save again.")


def _checksum(data: dict[str, Any]) -> str:
    """Of the content alone: tools that tidy JSON respace it, and write 2.0 as 2."""
    content = json.loads(json.dumps(data), parse_int=float)
    return hashlib.sha256(json.dumps(content, sort_keys=True).encode()).hexdigest()


def _case(
    tables: Mapping[str, Any], records: dict[str, Record], extensions: list[type]
) -> Flowsheet:
    # The studies' tables name data files, so they are checked when a study runs, not here.
    studies = {key: table for key, table in tables.items() if key in STUDY_READERS}
    case = from_dict({key: tables[key] for key in tables if key not in studies}, {}, extensions)
    case.tables |= studies
    case.records = records
    return case


def _result(data: Mapping[str, Any], read_case: Callable[[Any], Flowsheet]) -> Result:
    saved = data["saved"]
    case = read_case(saved["case"])
    values = {path: entry["value"] for path, entry in data["values"].items()}
    for path in (*values, *saved["changes"]):
        case.quantity(path)
    optimum = _typed(Optimum | None, data.get("optimum"))
    fields: dict[str, Any] = {
        "status": _typed(str, data["status"]),
        "case": case,
        "changes": _numbers(saved["changes"]),
        "reason": _typed(str, data.get("reason", "")),
        "values": _numbers(values),
        "warnings": _typed(tuple[str, ...], data["warnings"]),
        "balances": _numbers(data["balances"]),
        "limits": _typed(tuple[LimitCheck, ...], data["limits"]),
        "ranges": _typed(tuple[RangeCheck, ...], data["ranges"]),
        "stream_rows": tuple(
            StreamRow(**row | {"values": _numbers(row["values"])}) for row in saved["streams"]
        ),
        "optimum": optimum and replace(optimum, weights=_numbers(optimum.weights)),
        "version": _typed(str, saved["version"]),
    }
    if "conditions" not in saved:
        return Result(**fields)
    return YearResult(
        **fields,
        conditions=Frozen((n, _result(each, read_case)) for n, each in saved["conditions"].items()),
        shares=_numbers({name: each["share"] for name, each in data["conditions"].items()}),
        sizes=_typed(tuple[Size, ...], data["sizes"]),
    )


def _typed(kind: Any, written: Any) -> Any:
    return TypeAdapter(kind).validate_python(written)


def _numbers(written: Mapping[str, Any]) -> Frozen:
    return Frozen((name, float(value)) for name, value in written.items())


def _record_form(record: Record) -> dict[str, Any]:
    table = record.table
    return {
        "index_name": table.index.name,
        "index": table.index.tolist(),
        "columns": {
            name: [value if math.isfinite(value) else None for value in table[name].tolist()]
            for name in table.columns
        },
        "start": None if record.start is None else record.start.isoformat(),
        "notes": list(record.notes),
        "origins": dict(record.origins),
        "feeds": None if record.feeds is None else list(record.feeds),
    }


def _record(form: Mapping[str, Any]) -> Record:
    import pandas as pd

    index = pd.Index(form["index"], name=form["index_name"])
    start = None if form["start"] is None else pd.Timestamp(form["start"])
    feeds = form.get("feeds")
    return Record(
        pd.DataFrame(form["columns"], index, dtype=float),
        start,
        tuple(form["notes"]),
        origins=form.get("origins", {}),
        feeds=None if feeds is None else tuple(feeds),
    )
