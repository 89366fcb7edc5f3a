"""What a plant predicts for a time series: one run, from the steady state of its first row."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

import numpy as np

from flocsheet.flowsheet.errors import NoSolutionError, Problems
from flocsheet.solvers.integrate import Response, Schedule
from flocsheet.solvers.simulator import Simulator
from flocsheet.solvers.translate import Array
from flocsheet.studies.fit.data import DataSet
from flocsheet.studies.fit.runs import Prediction

_DRAWN_POINTS = 300


class SeriesRun:
    def __init__(self, simulator: Simulator, data: DataSet) -> None:
        self.simulator, self.data = simulator, data
        self._times = times = data.places - data.places[0]
        self._first = data.conditions(np.array([0]))[0]
        series = {
            path: (times[column.notna()], column.dropna().to_numpy())
            for path, column in data.drivers.items()
            if column.nunique() > 1  # a constant may be a size, which cannot be driven
        }
        schedule = Schedule(series=series)
        rows, self._rows = np.unique(data.rows, return_inverse=True)
        self._measured = Response(simulator, schedule, times[rows], data.paths)
        self._drawn_times = np.union1d(times, np.linspace(0, times[-1], _DRAWN_POINTS))
        self._drawn = Response(simulator, schedule, self._drawn_times, data.paths)

    def predict(self, numbers: Mapping[str, float], moved: Sequence[str] = ()) -> Prediction:
        values, slopes = self._run(self._measured, numbers, moved)
        start = self.simulator.solve({**numbers, **self._first})
        at = self._rows, self.data.columns
        return Prediction(values[at], slopes[at], (start,))

    def course(self, numbers: Mapping[str, float]) -> tuple[Array, tuple[Array, Array]]:
        """Each path at every row; and closely spaced times, with the paths at those."""
        values = self._run(self._drawn, numbers, ())[0]
        rows = np.searchsorted(self._drawn_times, self._times)
        return values[rows], (self._drawn_times + self.data.places[0], values)

    def _run(
        self, response: Response, numbers: Mapping[str, float], moved: Sequence[str]
    ) -> tuple[Array, Array]:
        problems = Problems()
        with problems.gathering(f"{self.data.name}: "):
            try:
                found = response.slopes({**numbers, **self._first}, moved)
            except NoSolutionError as error:
                raise NoSolutionError(f"{self.data.name}: {error}") from None
        problems.raise_any()
        return found
