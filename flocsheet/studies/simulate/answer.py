"""The answer of a time run. It never changes once made."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from flocsheet.flowsheet.errors import NoSolutionError
from flocsheet.result import ANSWERED, FORMAT, Frozen, Result
from flocsheet.solvers.translate import Array

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True)
class Summary:
    """One quantity over the evaluated time."""

    mean: float
    min: float
    max: float
    peak_time: float
    flow_weighted_mean: float | None = None
    """Of a concentration in an influent or an outlet."""


@dataclass(frozen=True)
class Exceedance:
    """One limit over the evaluated time."""

    path: str
    side: str
    bound: float
    time_over: float
    """Days beyond the limit."""
    share_over: float
    excursions: int
    percentile: float
    """The value passed, on the limit's side, for 5 % of the time."""


@dataclass(frozen=True, eq=False, repr=False)
class Simulation:
    """`run["effluent.bod"]` is an array in JSON units, and `run["time"]` holds the days."""

    status: str
    start: Result
    """The steady state that the run starts from."""
    strategy: str
    reason: str = ""
    warnings: tuple[str, ...] = ()
    series: Mapping[str, Array] = field(default_factory=Frozen)
    """"time", then each quantity by path. NaN where it is undefined."""
    evaluated: tuple[float, float] = (0.0, 0.0)
    """The days between which `summary` and `limits` are taken."""
    summary: Mapping[str, Summary] = field(default_factory=Frozen)
    limits: tuple[Exceedance, ...] = ()
    balances: Mapping[str, float] = field(default_factory=Frozen)
    """What came in, less what left and what is newly held, as a share of the throughput."""
    driven: tuple[str, ...] = ()
    """The quantities that steps or the record set."""
    controlled: tuple[str, ...] = ()
    """The quantities that control moved, and those that loops measured."""
    measured: Mapping[str, tuple[Array, Array]] = field(default_factory=Frozen)
    """The times and values of the record's other columns."""
    compared: Mapping[str, Simulation] = field(default_factory=Frozen)
    """The same run under other strategies."""

    @property
    def ok(self) -> bool:
        return self.status in ANSWERED

    def __getitem__(self, path: str) -> Array:
        if path in self.series:
            return self.series[path]
        self._need_answer()
        self.start.case.quantity(path)
        if path in self.start and path not in self.summary:
            return np.full(len(self.series["time"]), self.start[path])
        raise NoSolutionError(f"{path} is not among this run's outputs.")

    @cached_property
    def table(self) -> pd.DataFrame:
        """A row for each time, and for each strategy if several were compared."""
        import pandas as pd

        self._need_answer()
        frames = {
            run.strategy: pd.DataFrame(
                np.column_stack(list(run.series.values())), columns=list(run.series)
            ).set_index("time")
            for run in (self, *self.compared.values())
            if run.ok
        }
        return pd.concat(frames, names=["strategy"]) if self.compared else frames[self.strategy]

    def to_dict(self) -> dict[str, Any]:
        """What `--json` prints."""
        values = self.start.to_dict()["values"] if self.ok else {}
        data = {"format": FORMAT, **self._own(), "values": values}
        if self.compared:
            data["compared"] = {name: run._own() for name, run in self.compared.items()}
        return data

    def _own(self) -> dict[str, Any]:
        data: dict[str, Any] = {"status": self.status, "warnings": list(self.warnings)}
        if not self.ok:
            return {**data, "reason": self.reason}
        unit, lists = self.start.unit, {}
        # Many series are alike, and a long run cannot afford a list for each.
        alike = {path: values.tobytes() for path, values in self.series.items()}
        for path, key in alike.items():
            if key not in lists:
                lists[key] = _as_list(self.series[path])
        return {
            **data,
            "strategy": self.strategy,
            "series": {path: lists[key] for path, key in alike.items()},
            "evaluated": list(self.evaluated),
            "summary": {p: {**vars(each), "unit": unit(p)} for p, each in self.summary.items()},
            "limits": [{**vars(each), "unit": unit(each.path)} for each in self.limits],
            "balances": dict(self.balances),
        }

    def _need_answer(self) -> None:
        if not self.ok:
            raise NoSolutionError(f"The run has no solution ({self.status}). {self.reason}")

    def _repr_html_(self) -> str:
        from flocsheet.report.notebook import blocks_html
        from flocsheet.report.simulate import simulate_blocks

        return blocks_html(simulate_blocks(self))

    def __repr__(self) -> str:
        detail = self.reason or f"{len(self['time'])} times to {self['time'][-1]:.4g} d"
        return f"<Simulation of {self.start.case.name!r}: {self.status}; {detail}>"


def _as_list(values: Array) -> list[float | None]:
    if (values == values[0]).all():
        return [float(values[0])] * len(values)
    gaps = np.isnan(values)
    return (np.where(gaps, None, values) if gaps.any() else values).tolist()  # type: ignore[call-overload]
