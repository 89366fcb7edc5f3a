"""One point of a study: some changes to a plant, solved or optimised, as a row of numbers."""

from __future__ import annotations

import math
import signal
import threading
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Any, NamedTuple

import numpy as np

from flocsheet.flowsheet.errors import InputError
from flocsheet.flowsheet.flowsheet import Changes, Flowsheet
from flocsheet.result import Result
from flocsheet.solvers.simulator import Simulator
from flocsheet.solvers.steady import Outcome, solve_steady
from flocsheet.solvers.system import SMOOTHING, Point
from flocsheet.solvers.translate import Array
from flocsheet.studies.solve import solve

LIMITS = "limits."
"""Leads the path of a limit's bound, as in `limits.effluent.bod.max`."""
_FARTHEST = 0.7  # in logarithms: how far a slope is trusted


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


@contextmanager
def interruptible() -> Iterator[None]:
    """CasADi turns Ctrl-C inside IPOPT into a failed solve. Make it an interruption again."""
    is_main = threading.current_thread() is threading.main_thread()
    if not is_main or signal.getsignal(signal.SIGINT) is not signal.default_int_handler:
        yield
        return
    heard = []

    def hear(*_: Any) -> None:
        heard.append(True)
        raise KeyboardInterrupt

    signal.signal(signal.SIGINT, hear)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, signal.default_int_handler)
        if heard:
            raise KeyboardInterrupt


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
        self._drifts: dict[tuple[int, ...], Array] = {}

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

        with interruptible():
            return self._row(optimize(plant))

    def _solved(self, numbers: dict[str, float]) -> Row:
        """Straight from the solver's vectors: a whole Result would cost as much as the solve."""
        outcome = self._outcome(numbers)
        if outcome.point is None or outcome.evaluated is None:
            return Row(outcome.status, outcome.reason, [None] * len(self.outputs))
        found = np.concatenate([outcome.point.p[:SMOOTHING], outcome.evaluated.outputs, [np.nan]])
        values = found[self._places].tolist()
        return Row(outcome.status, "", [v + 0.0 if math.isfinite(v) else None for v in values])

    def _outcome(self, numbers: dict[str, float]) -> Outcome:
        """Start where the case's own slopes point, which saves a quarter of the Newton steps."""
        simulator, system, base = self.simulator, self.simulator.system, self.simulator.base
        if system.free or not numbers or base.status != "solved" or base.point is None:
            return simulator.solve(numbers)
        moved, x = tuple(system.input_index[path] for path in numbers), base.point.x
        p, wanted = simulator.vectors(numbers)
        with simulator.lock, np.errstate(all="ignore"):
            if moved not in self._drifts:
                drift = system.slopes(base.point, ["plant.flow"], moved)[1]
                self._drifts[moved] = np.where(np.isfinite(drift), drift, 0)
            change = self._drifts[moved] @ (p - base.point.p)[list(moved)]
            growth = np.exp(np.clip(change / (np.abs(x) + 1e-12), -_FARTHEST, _FARTHEST))
            near = np.where(system.signed, x + change * system.is_flow, x * growth)
            return solve_steady(system, p, wanted, Point(near, p))

    def _row(self, result: Result) -> Row:
        values = dict(result.values)
        if result.optimum and (year := getattr(result, "year", None)):  # what was minimised
            values |= {path: year[path] for path in result.optimum.weights}
        return Row(result.status, result.reason, [values.get(path) for path in self.outputs])
