"""What a case's records hold, and the design conditions that follow from them."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

from flocsheet.flowsheet.errors import InputError
from flocsheet.flowsheet.flowsheet import Flowsheet
from flocsheet.flowsheet.record import Record
from flocsheet.studies.design_loads import PEAK_DAYS, DesignLoads, design_loads, load_paths

if TYPE_CHECKING:
    import pandas as pd

STATISTICS = ("average", *PEAK_DAYS, "p95")


@dataclass(frozen=True)
class RecordSummary:
    plant: Flowsheet
    designs: Mapping[str, Mapping[str, DesignLoads]]
    """By record, then by statistic."""
    remarks: Mapping[str, tuple[str, ...]]
    """By record."""
    ok = True
    status = "solved"

    @property
    def warnings(self) -> tuple[str, ...]:
        return tuple(f"{name}: {each}" for name, own in self.remarks.items() for each in own)

    @cached_property
    def table(self) -> pd.DataFrame:
        """The rows as they were read, under headers that a case can read again."""
        import pandas as pd

        tables = {name: self._rows(record) for name, record in self.plant.records.items()}
        if len(tables) == 1:
            return next(iter(tables.values()))
        return pd.concat(tables, names=["record", None]).reset_index(0).reset_index(drop=True)

    def _rows(self, record: Record) -> pd.DataFrame:
        units = {path: self.plant.quantity(path).unit for path in record.table}
        table = record.table.rename(columns={p: f"{p} ({u})" for p, u in units.items() if u})
        if record.dates is not None:
            table.insert(0, "date", record.dates.astype(str))
        elif record.timed:
            table.insert(0, "time (d)", table.index)
        return table.reset_index(drop=True)

    def to_dict(self) -> dict[str, Any]:
        return {
            "format": 1,
            "status": self.status,
            "warnings": list(self.warnings),
            "values": {},
            "records": {name: self._describe(name) for name in self.plant.records},
        }

    def _describe(self, name: str) -> dict[str, Any]:
        record = self.plant.records[name]
        table = record.table
        return {
            "rows": len(table),
            "start": None if record.start is None else record.start.isoformat(),
            "span": float(table.index[-1] - table.index[0]) if record.timed else None,
            "columns": {
                path: {
                    "unit": self.plant.quantity(path).unit,
                    "gaps": int(column.isna().sum()),
                    **{each: float(column.agg(each)) for each in ("min", "median", "max")},
                }
                for path, column in table.items()
            },
            "design_loads": {each: dict(loads) for each, loads in self.designs[name].items()},
        }


def summarise_records(plant: Flowsheet) -> RecordSummary:
    if not plant.records:
        raise InputError(
            'records: the case has none. Add a table [records.daily] with file = "daily.csv", '
            'and columns = { "influent.flow" = "Flow" } to say which header is which path.'
        )
    designs: dict[str, dict[str, DesignLoads]] = {name: {} for name in plant.records}
    remarks = {}
    for name, record in plant.records.items():
        said = list(record.notes)
        for statistic in STATISTICS if load_paths(record) and record.timed else ():
            try:
                designs[name][statistic] = design_loads(record, statistic)
                said += designs[name][statistic].warnings
            except InputError as error:  # the record is too short for this one
                said += error.problems
        remarks[name] = tuple(said)
    return RecordSummary(plant, designs, remarks)
