"""One point of a study: some changes to a plant, solved or optimised, as a row of numbers."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from flocsheet.flowsheet.errors import InputError
from flocsheet.flowsheet.flowsheet import Changes, Flowsheet
from flocsheet.result import Result
from flocsheet.solvers.simulator import Simulator
from flocsheet.solvers.system import SMOOTHING
from flocsheet.studies.solve import solve

LIMITS = "limits."
"""Leads the path of a limit's bound, as in `limits.effluent.bod.max`."""


class Row(NamedTuple):
    status: str
    reason: str
    values: list[float | None]
    """None where there is no answer, or the quantity is undefined."""


def limit_of(flowsheet: Flowsheet, path: str) -> tuple[str, str] | None:
    """The quantity and the side, if this is the path of a limit's bound."""
    limited, _, side = path.removeprefix(LIMITS).rpartition(".")
    is_bound = path.startswith(LIMITS) and path not in flowsheet.quantities
    return (limited, side) if is_bound and side in ("min", "max") else None


def changed_plant(flowsheet: Flowsheet, changes: Changes) -> Flowsheet:
    """A copy with changes to its values, its options and the bounds of its limits."""
    bounds = {path: bound for path in changes if (bound := limit_of(flowsheet, path))}
    twin = flowsheet.changed({path: v for path, v in changes.items() if path not in bounds})
    if bounds:
        limits: dict[str, dict[str, Any]] = {}
        for limit in flowsheet.limits:
            limits.setdefault(limit.path, {})[limit.side] = limit.bound
        for path, (limited, side) in bounds.items():
            limits.setdefault(limited, {})[side] = changes[path]
        twin.tables["limits"] = limits
    return twin


class Evaluator:
    """Only a user's mistake in a point becomes its status. Any other exception is raised."""

    def __init__(
        self, flowsheet: Flowsheet, outputs: Sequence[str] = (), optimize: bool = False
    ) -> None:
        self.flowsheet, self.outputs, self.optimize = flowsheet, outputs, optimize
        self.simulator = Simulator.of(flowsheet)
        system = self.simulator.system
        places = {path: n for n, path in enumerate([*system.input_index, *system.output_index])}
        self._places = [places.get(path, -1) for path in outputs]

    def is_possible(self, numbers: Mapping[str, float]) -> bool:
        """Whether these given values make sense by themselves, whatever the plant then does."""
        simulator = self.simulator
        try:
            inputs = simulator.vectors(simulator.numbers(numbers) or {})[0]
        except InputError:
            return False
        with simulator.lock:
            return not simulator.system.unmet_by_inputs(inputs)

    def __call__(self, changes: Changes) -> Row:
        try:
            numbers = None if self.optimize else self.simulator.numbers(changes)
            if numbers is not None:
                return self._solved(numbers)
            plant = changed_plant(self.flowsheet, changes)
            if not self.optimize:
                return self._row(solve(plant))
            Simulator.of(plant)
        except InputError as error:
            return Row("infeasible", " ".join(error.problems), [None] * len(self.outputs))
        from flocsheet.studies.optimize import optimize

        return self._row(optimize(plant))

    def _solved(self, numbers: dict[str, float]) -> Row:
        """Straight from the solver's vectors: a whole Result would cost as much as the solve."""
        outcome = self.simulator.solve(numbers)
        if outcome.point is None or outcome.evaluated is None:
            return Row(outcome.status, outcome.reason, [None] * len(self.outputs))
        found = np.concatenate([outcome.point.p[:SMOOTHING], outcome.evaluated.outputs, [np.nan]])
        values = found[self._places].tolist()
        return Row(outcome.status, "", [v + 0.0 if math.isfinite(v) else None for v in values])

    def _row(self, result: Result) -> Row:
        values = dict(result.values)
        if result.optimum and (year := getattr(result, "year", None)):  # what was minimised
            values |= {path: year[path] for path in result.optimum.weights}
        return Row(result.status, result.reason, [values.get(path) for path in self.outputs])
