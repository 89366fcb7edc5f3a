"""A record or a DataFrame, checked and laid out for a run."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from flocsheet.flowsheet.errors import InputError, Problems, suggest
from flocsheet.flowsheet.flowsheet import Flowsheet
from flocsheet.flowsheet.record import Record
from flocsheet.solvers.integrate_schedule import INSTANT
from flocsheet.solvers.translate import Array

MOST_ROWS = 1_000_000
_PLACE = "simulate.record"


@dataclass(frozen=True)
class Replay:
    columns: Mapping[str, tuple[Array, Array]] = field(default_factory=dict)
    """Times and values, with the gaps left out."""
    end: float = 0.0
    """Where a run ends unless told otherwise."""
    length: float = 0.0
    """How far the record speaks for: one usual spacing past its last row."""
    notes: tuple[str, ...] = ()


def read_replay(flowsheet: Flowsheet, written: Any, repeat: int) -> Replay:
    if written is None:
        if repeat != 1:
            raise InputError("simulate.repeat: applies to a record. Name one, or remove it.")
        return Replay()
    if isinstance(written, str):
        if written not in flowsheet.records:
            raise InputError(
                f"{_PLACE}: no record is named {written!r:.60}. Add [records.NAME] to the case. "
                + suggest(written, flowsheet.records)
            )
        written = flowsheet.records[written]
    notes = list(written.notes) if isinstance(written, Record) else []
    times, frame = _timed(written)
    if not 1 <= repeat <= MOST_ROWS / len(times):
        raise InputError(
            f"simulate.repeat: must be 1 or more, and give at most {MOST_ROWS} rows in all."
        )
    period = times[-1] - times[0] + np.median(np.diff(times))
    laid_out = (times + period * np.arange(repeat)[:, None]).ravel()
    problems, columns, gaps = Problems(), {}, 0
    for path, column in frame.items():
        with problems.gathering(f"{_PLACE}: "):
            values = np.tile(_numbers(flowsheet, str(path), column, times), repeat)
            present = ~np.isnan(values)
            if present.any():
                columns[str(path)] = laid_out[present], values[present]
                gaps += int((~present).sum()) // repeat
    if not problems.found and not columns:
        problems.add(f"{_PLACE}: holds no values. Give it a column for each path.")
    problems.raise_any()
    if gaps and not notes:
        notes.append(f"Empty cells in the record: {gaps}. Straight lines bridge those of inputs.")
    length = float(times[0] + repeat * period)
    return Replay(columns, length if repeat > 1 else float(times[-1]), length, tuple(notes))


def _timed(written: Any) -> tuple[Array, Any]:
    """The days of each row, and the other columns."""
    import pandas as pd

    frame = written.table if isinstance(written, Record) else written
    if not isinstance(frame, pd.DataFrame):
        raise InputError(f"{_PLACE}: must be the name of a record, not {written!r:.60}.")
    if "time" in frame.columns:
        frame = frame.set_index("time")
    index = frame.index
    if index.name != "time" and (isinstance(written, Record) or isinstance(index, pd.RangeIndex)):
        raise InputError(f'{_PLACE}: has no times. Give it a column of days or dates, as "time".')
    if len(index) < 2 or frame.columns.has_duplicates:
        raise InputError(f"{_PLACE}: needs two rows or more, and each path only once.")
    if isinstance(index, pd.DatetimeIndex):
        index = index - index.min()
    if isinstance(index, pd.TimedeltaIndex):
        index = index / pd.Timedelta(days=1)
    if not pd.api.types.is_numeric_dtype(index):
        raise InputError(f"{_PLACE}: its times must be numbers of days, or dates.")
    order = np.argsort(index.to_numpy(dtype=float))
    times = index.to_numpy(dtype=float)[order]
    if not (times[0] >= 0 and times[-1] <= 36_525):
        raise InputError(f"{_PLACE}: every row needs a time, from 0 to 36525 d. Correct them.")
    if (twice := np.diff(times) <= INSTANT).any():
        raise InputError(
            f"{_PLACE}: two rows are at {times[twice.argmax()]:.6g} d. Remove one; for a sudden "
            "change, put them a minute apart."
        )
    return times, frame.iloc[order]


def _numbers(flowsheet: Flowsheet, path: str, column: Any, times: Array) -> Array:
    quantity = flowsheet.quantity(path)
    try:
        values = column.to_numpy(dtype=float, na_value=np.nan)
    except (TypeError, ValueError):
        raise InputError(f"{path}: must hold plain numbers, in JSON units.") from None
    if not np.isnan(values).all():
        for row in (np.nanargmin(values), np.nanargmax(values)):
            quantity.read(f"{path} at {times[row]:.6g} d", float(values[row]))
    return values
