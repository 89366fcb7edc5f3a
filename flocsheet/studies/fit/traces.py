"""Each record's measurements beside every prediction of them."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np

from flocsheet.flowsheet.errors import NoSolutionError
from flocsheet.solvers.translate import Array
from flocsheet.studies.fit.answer import Trace
from flocsheet.studies.fit.runs import SteadyRuns
from flocsheet.studies.fit.series import SeriesRun

_DRAWN_ROWS = 500  # up to here the steady state is also found between the measurements
_MOST_STEADY_STATES = 2000


def compare(
    runs: SteadyRuns | SeriesRun, numbers: Mapping[str, float]
) -> tuple[list[Trace], list[str]]:
    """A record's traces, and warnings. A prediction that has no solution is NaN."""
    data, warnings = runs.data, []
    settings = {"predicted": numbers, "unfitted": {}} if numbers else {"predicted": numbers}
    by_row: dict[str, Array] = {}
    curves: dict[str, tuple[Array, Array]] = {}
    for name, setting in settings.items():
        if isinstance(runs, SteadyRuns):
            by_row[name] = runs.by_row(setting, data.paths)
            continue
        try:
            by_row[name], curves[name] = runs.course(setting)
        except NoSolutionError as error:
            by_row[name] = np.full((len(data.places), len(data.paths)), np.nan)
            warnings += [str(error)] * (name == "predicted")
    if missing := np.isnan(by_row["predicted"][data.rows, data.columns]).sum():
        warnings.append(f"{data.name}: {missing} measurements have no prediction, so no error.")

    if data.timed:
        every = len(data.places) <= _DRAWN_ROWS
        rows = np.arange(len(data.places)) if every else np.unique(data.rows)
        steady = SteadyRuns(runs.simulator, data, rows)
        if len(steady.conditions) > _MOST_STEADY_STATES:
            warnings.append(
                f"{data.name}: the steady state is not shown, as it has more than "
                f"{_MOST_STEADY_STATES} different conditions."
            )
        else:
            for name, setting in zip(
                ("steady", "steady_unfitted"), settings.values(), strict=False
            ):
                by_row[name] = steady.by_row(setting, data.paths)
                curves[name] = data.places[rows], by_row[name][rows]

    traces = []
    for column, path in enumerate(data.paths):
        own = data.columns == column
        traces.append(
            Trace(
                data.name,
                path,
                data.judged,
                data.timed,
                tuple(data.drivers),
                data.places[data.rows[own]],
                data.measured[own],
                {name: values[data.rows[own], column] for name, values in by_row.items()},
                {name: (times, values[:, column]) for name, (times, values) in curves.items()},
            )
        )
    return traces, warnings
