"""A flowsheet's compiled model, kept with it so that solving again rebuilds nothing."""

from __future__ import annotations

import gc
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cached_property

import numpy as np

from flocsheet.flowsheet.assemble import assemble
from flocsheet.flowsheet.flowsheet import Changes, Flowsheet
from flocsheet.solvers.relax import Chord
from flocsheet.solvers.steady import Outcome, solve_steady
from flocsheet.solvers.system import Point, System
from flocsheet.solvers.translate import Array


@contextmanager
def _uncollected() -> Iterator[None]:
    """Assembly frees almost nothing, so the garbage collector would only rescan it."""
    collecting = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if collecting:
            gc.enable()


class Simulator:
    """Every solve starts from the case's own answer, so none depends on the one before it."""

    def __init__(self, flowsheet: Flowsheet) -> None:
        self.flowsheet = flowsheet
        flowsheet.refresh()
        flowsheet.memo[Simulator] = self
        with _uncollected():
            self.system = System(assemble(flowsheet))
        self.lock = threading.RLock()
        """The compiled functions write into shared buffers."""
        self._target_index = {path: n for n, path in enumerate(self.system.targets)}

    @classmethod
    def of(cls, flowsheet: Flowsheet) -> Simulator:
        flowsheet.refresh()
        if cls not in flowsheet.memo:
            flowsheet.memo[cls] = cls(flowsheet.changed({}))
        return flowsheet.memo[cls]

    @cached_property
    def base(self) -> Outcome:
        """The case as written."""
        with self.lock:
            return solve_steady(self.system, self.system.given, self.system.wanted)

    def is_given(self, path: str) -> bool:
        """Whether this is an input with a value (a default counts) or a given output."""
        system = self.system
        return path in self._target_index or (
            path in system.input_index and path not in system.assembly.free
        )

    def given_value(self, path: str) -> float:
        return float(self.system.assembly.handle(path).value)

    def numbers(self, changes: Changes) -> dict[str, float] | None:
        """The changes in JSON units, or None if they alter what is given and what is computed."""
        if not all(map(self.is_given, changes)):
            return None
        read = {path: self.flowsheet.read(path, written) for path, written in changes.items()}
        numbers = {path: value for path, value in read.items() if value is not None}
        return numbers if len(numbers) == len(read) else None

    def vectors(self, numbers: dict[str, float]) -> tuple[Array, Array]:
        """The inputs and the target values, with some given quantities changed."""
        p, wanted = self.system.given.copy(), self.system.wanted.copy()
        for path, value in numbers.items():
            if path in self._target_index:
                wanted[self._target_index[path]] = value
            else:
                p[self.system.input_index[path]] = value
        return p, wanted

    def solve(self, numbers: dict[str, float]) -> Outcome:
        """Solve with new values for some of the given quantities."""
        base = self.base
        if not numbers:
            return base
        p, wanted = self.vectors(numbers)
        with self.lock, np.errstate(all="ignore"):
            if base.status != "solved" or base.point is None:
                return solve_steady(self.system, p, wanted)
            free = self.system.free_index
            p[free] = base.point.p[free]
            return solve_steady(self.system, p, wanted, Point(self._chord.towards(p), p))

    @cached_property
    def _chord(self) -> Chord:
        assert self.base.point is not None
        return Chord(self.system, self.base.point)
