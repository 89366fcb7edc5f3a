"""Saved results: what `--json` prints, and under "saved" all that is needed to open it again."""

from __future__ import annotations

import hashlib
import json
import math
from collections.abc import Iterable, Mapping
from typing import Any

from pydantic import TypeAdapter

from flocsheet import __version__
from flocsheet.files.case import STUDY_READERS, from_dict
from flocsheet.files.case_writer import case_tables
from flocsheet.files.text import PathLike, decode, read_bytes
from flocsheet.flowsheet.errors import InputError, Problems
from flocsheet.flowsheet.flowsheet import Flowsheet
from flocsheet.flowsheet.record import Record
from flocsheet.result import Frozen, LimitCheck, Optimum, RangeCheck, Result, StreamRow

FORMAT = 1
LARGEST_SAVED = 500_000_000  # bytes


def saved_form(result: Result) -> dict[str, Any]:
    data = result.to_dict()
    data["saved"] = {
        "format": FORMAT,
        "version": result.version,
        "case": case_tables(result.case),
        "changes": dict(result.changes),
        "streams": [vars(row) for row in result.stream_rows],
        "records": {name: _record_form(each) for name, each in result.case.records.items()},
    }
    data["saved"]["checksum"] = _checksum(data)
    return data


def load_result(path: PathLike, *, extensions: Iterable[type] = ()) -> Result:
    """Open a result that was saved as .json. Nothing is solved, and no other file is read.

    `extensions` are your own unit and kinetics classes that its case names.
    """
    data = _read(path)
    problems = Problems()
    try:
        with problems.gathering(f"{path}: "):
            return _result(data, _case(data["saved"], extensions))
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


def _case(saved: Mapping[str, Any], extensions: Iterable[type]) -> Flowsheet:
    # The studies' tables name data files, so they are checked when a study runs, not here.
    studies = {key: table for key, table in saved["case"].items() if key in STUDY_READERS}
    plant = {key: table for key, table in saved["case"].items() if key not in studies}
    case = from_dict(plant, {}, extensions)
    case.tables |= studies
    case.records = {name: _record(form) for name, form in saved["records"].items()}
    return case


def _result(data: Mapping[str, Any], case: Flowsheet) -> Result:
    saved = data["saved"]
    values = {path: entry["value"] for path, entry in data["values"].items()}
    for path in (*values, *saved["changes"]):
        case.quantity(path)
    optimum = _typed(Optimum | None, data.get("optimum"))
    return Result(
        _typed(str, data["status"]),
        case,
        _numbers(saved["changes"]),
        _typed(str, data.get("reason", "")),
        _numbers(values),
        _typed(tuple[str, ...], data["warnings"]),
        _numbers(data["balances"]),
        _typed(tuple[LimitCheck, ...], data["limits"]),
        _typed(tuple[RangeCheck, ...], data["ranges"]),
        tuple(StreamRow(**row | {"values": _numbers(row["values"])}) for row in saved["streams"]),
        optimum and Optimum(**vars(optimum) | {"weights": _numbers(optimum.weights)}),
        version=_typed(str, saved["version"]),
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
    }


def _record(form: Mapping[str, Any]) -> Record:
    import pandas as pd

    index = pd.Index(form["index"], name=form["index_name"])
    start = None if form["start"] is None else pd.Timestamp(form["start"])
    return Record(pd.DataFrame(form["columns"], index, dtype=float), start, tuple(form["notes"]))
