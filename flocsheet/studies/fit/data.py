"""A record as a fit sees it: the columns that drive the plant, and the measurements."""

from __future__ import annotations

import re
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from flocsheet.flowsheet.errors import InputError, Problems, listed
from flocsheet.solvers.simulator import Simulator
from flocsheet.solvers.translate import Array

if TYPE_CHECKING:
    import pandas as pd

MOST_STEADY_RUNS = 5000
MOST_MEASUREMENTS = 1_000_000
_TIME_NAMES = ("t", "day", "days")
_DATE = re.compile(r"\d+[-/.]\w+[-/.]\d+")


@dataclass(frozen=True, eq=False)
class DataSet:
    name: str
    judged: bool
    """Kept out of the fit, to test it."""
    timed: bool
    """One run through time, not a steady run in each row."""
    places: Array
    """Each row's time in days, or else its number."""
    drivers: pd.DataFrame
    """Given quantities. Only a time series has gaps in them."""
    paths: tuple[str, ...]
    """What was measured."""
    rows: Array
    columns: Array
    """For each measurement, its row and its place in `paths`: path by path, in row order."""
    measured: Array
    notes: tuple[str, ...]

    @property
    def measured_paths(self) -> Array:
        return np.array(self.paths)[self.columns]

    def conditions(self, rows: Array) -> dict[int, dict[str, float]]:
        """The given quantities of some rows, with gaps bridged by straight lines."""
        paths, filled = list(self.drivers), self.drivers.to_numpy(copy=True)
        for column in filled.T:
            gaps = np.isnan(column)
            if gaps.any():
                column[gaps] = np.interp(self.places[gaps], self.places[~gaps], column[~gaps])
        return {row: dict(zip(paths, filled[row].tolist(), strict=True)) for row in rows.tolist()}


def read_data(
    simulator: Simulator, name: str, record: Any, *, judged: bool, steady: bool
) -> DataSet:
    table = _numbers(simulator, name, getattr(record, "table", record))
    notes = [f"{name}: {note}" for note in getattr(record, "notes", ())]
    dated = table.index.name == "time"
    timed = dated and not steady
    places = table.index.to_numpy(dtype=float) if dated else np.arange(1, len(table) + 1)
    if timed and not (len(table) > 1 and (np.diff(places) > 0).all()):
        raise InputError(
            f"{name}: a time series needs two or more rows, each later than the last. Correct "
            "its times, or set steady = true in [fit] to take each row as a steady run."
        )
    driving = [path for path in table if simulator.is_given(path)]
    if not timed:
        whole = table[driving].notna().all(axis=1).to_numpy()
        if not whole.all():
            gaps = listed(path for path in driving if table[path].isna().any())
            notes.append(f"{name}: {(~whole).sum()} runs were left out for a gap in {gaps}.")
        table, places = table[whole], places[whole]
        if len(table) > MOST_STEADY_RUNS:
            raise InputError(f"{name}: at most {MOST_STEADY_RUNS} steady runs. Average some.")
    observed = table.drop(columns=driving).dropna(axis=1, how="all")
    columns, rows = np.nonzero(observed.notna().to_numpy().T)
    if not len(rows):
        raise InputError(
            f"{name}: holds no measurement to compare with. Columns of given quantities "
            f"({listed(driving)}) drive the run; add one that the plant computes, such as a "
            "tank's mlss."
        )
    if len(rows) > MOST_MEASUREMENTS:
        raise InputError(f"{name}: at most {MOST_MEASUREMENTS} measurements. Average some.")
    measured = observed.to_numpy()[rows, columns]
    paths = tuple(observed)
    return DataSet(
        name, judged, timed, places, table[driving], paths, rows, columns, measured, tuple(notes)
    )


def _numbers(simulator: Simulator, name: str, table: pd.DataFrame) -> pd.DataFrame:
    """The table as floats by path, without its empty columns."""
    import pandas as pd

    if "time" in table.columns:
        table = table.set_index("time")
    index = table.index
    if isinstance(index, pd.DatetimeIndex | pd.TimedeltaIndex):
        days = (index - index.min()) / pd.Timedelta(days=1)
        table = table.set_axis(pd.Index(days, name="time"))
    elif pd.api.types.is_numeric_dtype(index):
        if index.name in _TIME_NAMES or (index.name is None and index.dtype.kind == "f"):
            table = table.rename_axis("time")
    elif index.name == "time" or any(_DATE.match(str(label)) for label in index[:1]):
        raise InputError(
            f"{name}: its times must be numbers of days, or dates. Use pandas.to_datetime on them."
        )
    if not table.columns.is_unique:
        raise InputError(f"{name}: two columns have the same path. Keep one.")
    problems = Problems()
    for path in table:
        with problems.gathering(f"{name}: "):
            quantity = simulator.flowsheet.quantity(str(path))
            if path not in simulator.system.assembly:
                raise InputError(f"{path}: this plant does not compute it. Remove the column.")
            try:
                values = table[path].astype(float).dropna()
            except (TypeError, ValueError):
                raise InputError(f"{path}: must hold numbers in JSON units, or NaN.") from None
            read = quantity.read if simulator.is_given(path) else None
            if np.isinf(values).any():
                raise InputError(f"{path}: holds an infinite value. Use NaN for a gap.")
            if read and len(values):
                read(path, values.min())
                read(path, values.max())
    problems.raise_any()
    return table.astype(float).dropna(axis=1, how="all")
