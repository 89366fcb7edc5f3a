"""What a plant predicts for each measurement of a record, with exact derivatives."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from flocsheet.flowsheet.errors import NoSolutionError
from flocsheet.solvers.derivatives import derivatives
from flocsheet.solvers.simulator import Simulator
from flocsheet.solvers.steady import Outcome, solve_steady
from flocsheet.solvers.system import Point
from flocsheet.solvers.translate import Array
from flocsheet.studies.fit.data import DataSet


@dataclass(frozen=True)
class Prediction:
    values: Array
    """One for each measurement."""
    slopes: Array
    """A row for each measurement, a column for each estimated quantity."""
    starts: tuple[Outcome, ...] = ()
    """The steady states behind it."""

    @property
    def washed_out(self) -> bool:
        return any(each.status == "washout" for each in self.starts)


class SteadyRuns:
    """The steady state under each row's conditions. Rows that are alike share one solve."""

    def __init__(self, simulator: Simulator, data: DataSet, rows: Array | None = None) -> None:
        """`rows` are those to solve; by default, each that holds a measurement."""
        self.simulator, self.data = simulator, data
        rows = np.unique(data.rows) if rows is None else rows
        conditions = data.conditions(rows)
        first: dict[tuple[float, ...], int] = {}
        self._alike = np.arange(len(data.places))
        self._alike[rows] = [first.setdefault(tuple(conditions[n].values()), n) for n in rows]
        self.conditions = {row: conditions[row] for row in first.values()}
        self._near: dict[int, Point] = {}

    def predict(self, numbers: Mapping[str, float], moved: Sequence[str] = ()) -> Prediction:
        data, starts = self.data, []
        values = np.zeros((len(data.places), len(data.paths)))
        slopes = np.zeros((*values.shape, len(moved)))
        for row, outcome in self._solve(numbers):
            if outcome.evaluated is None or outcome.point is None:
                place = f"{'run' if data.places.dtype.kind == 'i' else 'day'} {data.places[row]:g}"
                raise NoSolutionError(f"{data.name}, {place}: {outcome.reason}")
            values[row] = self._read(outcome, data.paths)
            if moved:
                slopes[row] = derivatives(self.simulator, outcome.point, data.paths, moved)
            starts.append(outcome)
        at = self._alike[data.rows], data.columns
        return Prediction(values[at], slopes[at], tuple(starts))

    def by_row(self, numbers: Mapping[str, float], paths: Sequence[str]) -> Array:
        """Any quantities by row; NaN in a row that is not solved, or has no solution."""
        values = np.full((len(self.data.places), len(paths)), np.nan)
        for row, outcome in self._solve(numbers):
            values[row] = self._read(outcome, paths)
        return values[self._alike]

    def _solve(self, numbers: Mapping[str, float]) -> Iterator[tuple[int, Outcome]]:
        simulator, last = self.simulator, None
        for row, conditions in self.conditions.items():
            p, wanted = simulator.vectors({**numbers, **conditions})
            with simulator.lock:
                outcome = solve_steady(simulator.system, p, wanted, self._near.get(row, last))
            if outcome.status == "solved" and outcome.point is not None:
                last = self._near[row] = outcome.point
            yield row, outcome

    def _read(self, outcome: Outcome, paths: Sequence[str]) -> list[float]:
        if outcome.evaluated is None or outcome.point is None:
            return [np.nan] * len(paths)
        inputs, outputs = self.simulator.system.input_index, self.simulator.system.output_index
        p, found = outcome.point.p, outcome.evaluated.outputs
        return [p[inputs[path]] if path in inputs else found[outputs[path]] for path in paths]
