"""Measurements that go with a plant."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True, eq=False)
class Record:
    table: pd.DataFrame
    """A column for each path, in JSON units, with NaN for a gap.

    With a time or date column, the rows are in order and the index, named "time", is in days
    (from the first row, for dates). Otherwise the rows are separate runs.
    """
    start: pd.Timestamp | None = None
    """The date at time zero, if the record has dates."""
    notes: tuple[str, ...] = ()
    """What was skipped or assumed in reading it."""
    source: Path | None = None
    origins: Mapping[str, str] = field(default_factory=dict)
    """The file's column and unit that each path was read from."""
    feeds: tuple[str, ...] | None = None
    """The plant's influents, if known: their columns are loads, and the others' are results."""

    @property
    def timed(self) -> bool:
        return self.table.index.name == "time"

    @property
    def dates(self) -> pd.DatetimeIndex | None:
        """Each row's date, to the second, if the record has dates."""
        import pandas as pd

        if self.start is None:
            return None
        return self.start + pd.to_timedelta((self.table.index * 86400).round(), unit="s")
