"""Plant records: a case's `[records.NAME]` tables, and the data files that they name."""

from __future__ import annotations

import os
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

from flocsheet.files.sheets.delimited import read_delimited
from flocsheet.files.sheets.grid import LARGEST_FILE, Grid
from flocsheet.files.sheets.headers import folded
from flocsheet.files.sheets.layout import Sheet, lay_out
from flocsheet.files.sheets.reading import Reading
from flocsheet.files.sheets.settings import Column, Settings
from flocsheet.files.sheets.workbook import is_workbook, read_sheets
from flocsheet.files.text import PathLike, read_bytes
from flocsheet.flowsheet.errors import InputError, Problems
from flocsheet.flowsheet.flowsheet import Flowsheet
from flocsheet.flowsheet.part import flatten
from flocsheet.flowsheet.record import Record

MOST_RECORDS = 100


def read_records(flowsheet: Flowsheet, written: Any, *, needs_unit: bool = False) -> None:
    """Read every record that a case names into `flowsheet.records`."""
    if not isinstance(written, Mapping) or not all(
        isinstance(e, Mapping) for e in written.values()
    ):
        raise InputError("records: give each record a table of its own, headed [records.NAME].")
    if len(written) > MOST_RECORDS:
        raise InputError(f"records: a case may have at most {MOST_RECORDS}. Remove some.")
    folder = flowsheet.source.parent if flowsheet.source else Path()
    problems, records = Problems(), dict(flowsheet.records)
    for name, table in written.items():
        with problems.gathering():
            records[name] = _read(flowsheet, table, f"records.{name}", folder, needs_unit)
    flowsheet.records = records
    problems.raise_any()


def read_record(plant: Flowsheet, file: PathLike, **settings: Any) -> Record:
    """Read a CSV or xlsx file of measurements. `settings` are the keys of `[records.NAME]`.

    A column with no unit is taken to be in JSON units, and the record's notes say so.
    """
    return _read(plant, {"file": os.fspath(file), **settings}, "record", Path(), needs_unit=False)


def _read(flowsheet: Flowsheet, written: Any, place: str, folder: Path, needs_unit: bool) -> Record:
    settings = Settings.read(written, place)
    problems = Problems()
    with problems.gathering():
        columns = _read_columns(flowsheet, settings.columns, f"{place}.columns")
    with problems.gathering():
        time = _read_time(settings.time, f"{place}.time")
    with problems.gathering(f"{place}.file: "):
        source = _locate(folder, settings.file)
        data = read_bytes(source, LARGEST_FILE)
    problems.raise_any()
    named = [e.column for e in (*columns.values(), *(time or ())) if isinstance(e.column, str)]
    with problems.gathering(f"{place} ({source.name}): "):
        sheet = _find_sheet(data, settings, named, flowsheet)
        return Reading(flowsheet, sheet, settings, needs_unit).record(columns, time, source)
    raise InputError(*problems.found)


def _locate(folder: Path, file: str) -> Path:
    source = folder / file
    if not os.path.isfile(source):
        source = folder / file.replace("\\", "/")  # a case written on Windows
    if not os.path.isfile(source):
        raise InputError(
            f"there is no file {file!r:.200} in {folder.resolve()}. Put it there, or correct "
            "the name."
        )
    return source.resolve()


def _read_columns(
    flowsheet: Flowsheet, written: Mapping[str, Any], place: str
) -> dict[str, Column]:
    entries: dict[str, dict[str, Any]] = {}
    for key, value in flatten(written):
        path, _, last = key.rpartition(".")
        if last in Column.model_fields or path in flowsheet.quantities:
            entries.setdefault(path, {})[last] = value
        else:
            entries.setdefault(key, {})["column"] = value
    problems, columns = Problems(), {}
    for path, entry in entries.items():
        with problems.gathering(f"{place}: "):
            flowsheet.quantity(path)
            columns[path] = Column.read(entry, path)
    problems.raise_any()
    return columns


def _read_time(written: Any, place: str) -> list[Column] | None:
    """None where the time is to be found, and no columns where there is to be none."""
    if written is None or written is False:
        return None if written is None else []
    entries = written if isinstance(written, list) else [written]
    if not 1 <= len(entries) <= 2:
        raise InputError(f'{place}: name one column, or two as ["Date", "Time"].')
    return [Column.read(e if isinstance(e, Mapping) else {"column": e}, place) for e in entries]


def _find_sheet(data: bytes, settings: Settings, named: list[str], flowsheet: Flowsheet) -> Sheet:
    """The first sheet that holds a table with a header that is asked for, or else any table."""
    wanted = {folded(each) for each in (*named, *flowsheet.quantities)}
    first: Sheet | InputError | None = None
    for grid in _grids(data, settings, named):
        try:
            sheet = lay_out(grid, wanted, settings.header_row)
        except InputError as error:
            first = first or error
            continue
        if any(folded(text) in wanted for h in sheet.headers for text in (h.text, h.name)):
            return sheet
        first = first if isinstance(first, Sheet) else sheet
    if isinstance(first, Sheet):
        return first
    raise first or InputError("the workbook has no visible sheet. Name one with sheet.")


def _grids(data: bytes, settings: Settings, named: list[str]) -> Iterator[Grid]:
    if is_workbook(data):
        yield from read_sheets(data, settings.sheet)
    else:
        yield read_delimited(data, settings, named)
