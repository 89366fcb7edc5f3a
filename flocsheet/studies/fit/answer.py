"""The answer of a fit."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from flocsheet.flowsheet.errors import InputError, NoSolutionError, suggest
from flocsheet.flowsheet.flowsheet import Flowsheet
from flocsheet.library.estimates import Line
from flocsheet.result import ANSWERED, FORMAT, Frozen, Result
from flocsheet.solvers.translate import Array

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True)
class Estimate:
    start: float
    value: float
    standard_error: float | None
    low: float | None
    high: float | None
    """The confidence interval; None where the data do not determine the value."""


@dataclass(frozen=True, eq=False)
class Trace:
    """One quantity of one record, measured and predicted."""

    record: str
    path: str
    judged: bool
    timed: bool
    drivers: tuple[str, ...]
    """The given quantities that the record sets."""
    places: Array
    """Times in days, or else run numbers."""
    measured: Array
    predictions: Mapping[str, Array]
    """`predicted`, and `unfitted` for the case's own values. A time series adds the steady state
    under each moment's conditions: `steady` and `steady_unfitted`."""
    curves: Mapping[str, tuple[Array, Array]]
    """Times and values to draw the predictions of a time series by."""

    @property
    def numbered(self) -> bool:
        return bool(self.places.dtype.kind == "i")


@dataclass(frozen=True)
class Score:
    """How far the predictions of one quantity are from its measurements."""

    record: str | None
    """None for all the fitted records together, or all the judged ones."""
    path: str
    judged: bool
    count: int
    bias: float | None
    """The mean of predicted less measured."""
    rms: Mapping[str, float | None]
    """Root-mean-square error by prediction; `constant` is the mean of the fitted measurements."""


@dataclass(frozen=True, eq=False, repr=False)
class Fit:
    """`fit["kinetics.decay_rate"]` is an estimate in JSON units. A failed fit has none."""

    status: str
    """optimal; solved, if nothing was estimated; or failed."""
    case: Flowsheet
    reason: str = ""
    warnings: tuple[str, ...] = ()
    estimates: Mapping[str, Estimate] = field(default_factory=Frozen)
    confidence: float = 0.95
    scatter: Mapping[str, float] = field(default_factory=Frozen)
    """Each fitted quantity's standard deviation; a share, where its error is relative."""
    aic: float | None = None
    """Akaike's criterion, less a constant: among models of the same data, lower is better."""
    lines: tuple[Line, ...] = ()
    model: str = ""
    models: Mapping[str, Fit] = field(default_factory=Frozen)
    """Every model that was compared, best first. The rest of this answer is the best one's."""
    result: Result | None = None
    """The case's steady state with the estimates."""
    traces: tuple[Trace, ...] = ()
    relative: tuple[str, ...] = ()
    """The paths whose errors are relative."""
    _correlations: tuple[tuple[float | None, ...], ...] = ()

    @property
    def ok(self) -> bool:
        return self.status in ANSWERED

    def __getitem__(self, path: str) -> float:
        self._need_answer()
        if path not in self.estimates:
            raise InputError(f"{path}: was not estimated. {suggest(path, self.estimates)}")
        return self.estimates[path].value

    @cached_property
    def plant(self) -> Any:
        """The calibrated plant."""
        self._need_answer()
        return self.case.changed({path: each.value for path, each in self.estimates.items()})

    @property
    def correlations(self) -> pd.DataFrame:
        import pandas as pd

        self._need_answer()
        paths = list(self.estimates)
        return pd.DataFrame(list(self._correlations), paths, paths, dtype=float)

    @cached_property
    def scores(self) -> tuple[Score, ...]:
        """For each path: every fitted record, all of them together, then the judged ones."""
        paths = dict.fromkeys(trace.path for trace in self.traces)
        return tuple(
            score for path in paths for score in _scores([t for t in self.traces if t.path == path])
        )

    @property
    def table(self) -> pd.DataFrame:
        """A row for each measurement, with its predictions, in JSON units."""
        import pandas as pd

        self._need_answer()
        frames = [pd.DataFrame(self._columns(trace)) for trace in self.traces]
        table = pd.concat(frames, ignore_index=True)
        return table[sorted(table, key=lambda name: name not in ("record", "time", "run"))]

    def to_dict(self) -> dict[str, Any]:
        """What `--json` prints."""
        data: dict[str, Any] = {"format": FORMAT, "status": self.status}
        if self.reason:
            data["reason"] = self.reason
        data["warnings"] = list(self.warnings)
        data["values"] = self.result.to_dict()["values"] if self.result else {}
        data["confidence"] = self.confidence
        data.update(self._summary())
        data["lines"] = [
            {"method": each.method, "constants": dict(each.constants), "r_squared": each.r_squared}
            for each in self.lines
        ]
        data["measurements"] = [
            {
                name: list(map(finite, column)) if isinstance(column, np.ndarray) else column
                for name, column in self._columns(trace).items()
            }
            for trace in self.traces
        ]
        data["models"] = {
            name: {"status": e.status, "reason": e.reason, "warnings": list(e.warnings)}
            | e._summary()
            for name, e in self.models.items()
        }
        return data

    def _summary(self) -> dict[str, Any]:
        quantity, paths = self.case.quantity, list(self.estimates)
        return {
            "estimates": {
                path: {**vars(each), "unit": quantity(path).unit}
                for path, each in self.estimates.items()
            },
            "correlations": {
                path: dict(zip(paths, row, strict=True))
                for path, row in zip(paths, self._correlations, strict=True)
            },
            "scatter": {
                path: {"value": size, "relative": path in self.relative}
                for path, size in self.scatter.items()
            },
            "aic": self.aic,
            "scores": [{**vars(each), "rms": dict(each.rms)} for each in self.scores],
        }

    def _columns(self, trace: Trace) -> dict[str, Any]:
        return {
            "record": trace.record,
            "run" if trace.numbered else "time": trace.places,
            "judged": trace.judged,
            "path": trace.path,
            "unit": self.case.quantity(trace.path).unit,
            "measured": trace.measured,
            **trace.predictions,
        }

    def _need_answer(self) -> None:
        if not self.ok:
            raise NoSolutionError(f"The fit has no solution. {self.reason}")

    def __repr__(self) -> str:
        found = ", ".join(f"{path} = {each.value:.4g}" for path, each in self.estimates.items())
        return f"<Fit of {self.case.name!r}: {self.status}; {self.reason or found or 'as given'}>"

    def _repr_html_(self) -> str:
        from flocsheet.report.fit import fit_blocks
        from flocsheet.report.notebook import blocks_html

        return blocks_html(fit_blocks(self))


def finite(value: Any) -> float | None:
    return float(value) if math.isfinite(value) else None


def _scores(traces: Sequence[Trace]) -> Iterator[Score]:
    fitted = [trace.measured for trace in traces if not trace.judged]
    constant = float(np.concatenate(fitted).mean()) if fitted else math.nan
    for judged in (False, True):
        group = [trace for trace in traces if trace.judged == judged]
        yield from (_score(trace.record, [trace], constant) for trace in group)
        if len(group) > 1:
            yield _score(None, group, constant)


def _score(record: str | None, traces: Sequence[Trace], constant: float) -> Score:
    measured = np.concatenate([trace.measured for trace in traces])
    misses = {
        name: np.concatenate([trace.predictions[name] for trace in traces]) - measured
        for name in traces[0].predictions
        if all(name in trace.predictions for trace in traces)
    }
    misses["constant"] = constant - measured
    rms = Frozen((name, finite(np.sqrt(np.mean(each**2)))) for name, each in misses.items())
    bias = finite(misses["predicted"].mean())
    return Score(record, traces[0].path, traces[0].judged, len(measured), bias, rms)
