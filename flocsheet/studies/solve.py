"""Solving a plant, and reviewing the answer against its limits and the published ranges."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping
from functools import cached_property
from typing import Any

import numpy as np

from flocsheet.flowsheet.assemble import assemble
from flocsheet.flowsheet.assembly import Assembly
from flocsheet.flowsheet.errors import InputError, NoSolutionError
from flocsheet.flowsheet.flowsheet import Changes, Flowsheet
from flocsheet.flowsheet.part import Readings
from flocsheet.flowsheet.quantity import Limit, Range
from flocsheet.result import Frozen, LimitCheck, RangeCheck, Result, StreamRow
from flocsheet.solvers.simulator import Simulator
from flocsheet.solvers.steady import Outcome
from flocsheet.solvers.system import SMOOTHING

LIMIT_TOLERANCE = 1e-6  # relative


def solve(
    flowsheet: Flowsheet, changes: Changes | None = None, *, solver: str = "casadi"
) -> Result:
    """The steady state, with `changes` applied for this solve only."""
    simulator, numbers = prepare(flowsheet, changes or {})
    outcome = simulator.solve(numbers)
    if solver != "casadi":
        from flocsheet.solvers.confirm import confirm

        outcome = confirm(simulator, numbers, outcome, solver)
    return Reviewer.of(simulator).result(outcome, numbers)


def prepare(flowsheet: Flowsheet, changes: Changes) -> tuple[Simulator, dict[str, float]]:
    """A compiled plant and the numbers to solve it with. Only a new structure is compiled."""
    try:
        simulator = Simulator.of(flowsheet)
    except InputError:
        if not changes:
            raise
    else:
        numbers = simulator.numbers(changes)
        if numbers is not None:
            return simulator, numbers
    return Simulator.of(flowsheet.changed(changes)), {}


def started_assembly(flowsheet: Flowsheet) -> Assembly:
    """A new Pyomo model of the plant, started and scaled at its steady state."""
    from flocsheet.solvers.started import start_at

    simulator = Simulator.of(flowsheet)
    if simulator.base.point is None:
        raise NoSolutionError(simulator.base.reason)
    assembly = assemble(flowsheet)
    start_at(assembly, simulator.system, simulator.base.point)
    return assembly


def all_limits(flowsheet: Flowsheet, assembly: Assembly) -> list[Limit]:
    """The case's limits, then those that its parts set themselves and the case leaves alone."""
    for limit in flowsheet.limits:
        if limit.path not in assembly:
            raise InputError(
                f"limits.{limit.path}: this plant does not compute it. Remove the limit."
            )
    own = {(limit.path, limit.side) for limit in flowsheet.limits}
    return [
        *flowsheet.limits,
        *(each for each in assembly.limits if (each.path, each.side) not in own),
    ]


class Reviewer:
    """Turns a compiled plant's outcomes into results."""

    def __init__(self, simulator: Simulator) -> None:
        self.flowsheet, self.system = simulator.flowsheet, simulator.system
        self.limits = all_limits(self.flowsheet, self.system.assembly)
        places = {
            path: n for n, path in enumerate([*self.system.input_index, *self.system.output_index])
        }
        self._paths = np.array(
            [path for path in self.flowsheet.quantities if path in places], dtype=object
        )
        self._order = np.array([places[path] for path in self._paths])

    @classmethod
    def of(cls, simulator: Simulator) -> Reviewer:
        memo = simulator.flowsheet.memo
        if cls not in memo:
            memo[cls] = cls(simulator)
        return memo[cls]

    def result(
        self, outcome: Outcome, numbers: Mapping[str, float], *, typed: bool = True
    ) -> Result:
        """`typed` numbers come from a user, and are checked for slips of units."""
        flowsheet, changes = self.flowsheet, Frozen(numbers)
        written = {**flowsheet.given, **(numbers if typed else {})}
        slips = tuple(self._slips(written))
        if outcome.point is None or outcome.evaluated is None:
            reason = outcome.reason
            if outcome.point is not None and (
                faults := self._faults(self.system.values(outcome.point))
            ):
                reason += f" In that plant, {faults[0]}"
            return Result(outcome.status, flowsheet, changes, reason, warnings=slips)
        evaluated = outcome.evaluated
        # Adding zero turns -0.0 into 0.0.
        found = np.append(outcome.point.p[:SMOOTHING], evaluated.outputs)[self._order] + 0.0
        defined = np.isfinite(found)
        values = Frozen(zip(self._paths[defined].tolist(), found[defined].tolist(), strict=True))
        limits = tuple(check_limit(limit, values.get(limit.path)) for limit in self.limits)
        ranges = tuple(
            RangeCheck(each.path, each.low, each.high, each.source, values[each.path])
            for each in self._ranges
            if each.path in values
        )
        warnings = [*outcome.warnings, *slips, *self._outlandish(values), *self._faults(values)]
        missed: list[LimitCheck | RangeCheck] = [each for each in limits if not each.met]
        if outcome.status != "washout":
            missed += [each for each in ranges if not each.within]
        warnings += [check_warning(each, flowsheet.quantities[each.path].say) for each in missed]
        closures = zip(self.system.assembly.closures, evaluated.closures.tolist(), strict=True)
        return Result(
            outcome.status,
            flowsheet,
            changes,
            values=values,
            warnings=tuple(warnings),
            balances=Frozen((name, abs(gap) / (total or 1)) for name, (gap, total, _) in closures),
            limits=limits,
            ranges=ranges,
            stream_rows=tuple(self._streams(evaluated.streams.tolist())),
        )

    @cached_property
    def _ranges(self) -> list[Range]:
        parts = self.flowsheet.parts.items()
        return [each for name, part in parts for each in part.ranges(name, self.flowsheet)]

    def _faults(self, values: Mapping[str, float]) -> list[str]:
        parts = self.flowsheet.parts.items()
        return [
            f for name, part in parts for f in part.review(Readings(name, values, self.flowsheet))
        ]

    def _streams(self, rows: list[Any]) -> Iterator[StreamRow]:
        for (unit, port), row in zip(self.system.assembly.streams, rows, strict=True):
            values = Frozen(zip(self.system.stream_columns, row, strict=True))
            yield StreamRow(unit, port, self.flowsheet.units[unit].to[port], values)

    def _outlandish(self, values: Mapping[str, float]) -> Iterator[str]:
        for path in self.system.free:
            quantity = self.flowsheet.quantities[path]
            if quantity.plausible and quantity.is_outlandish(values[path]):
                yield (
                    f"{path} comes out as {quantity.say(values[path])}, which is implausible: up "
                    f"to {quantity.say(quantity.plausible[1])} is usual. Check what is given."
                )

    def _slips(self, written: Mapping[str, float | None]) -> Iterator[str]:
        for path, value in written.items():
            quantity = self.flowsheet.quantities[path]
            if value and quantity.plausible:
                low, high = quantity.plausible
                if not low <= value <= high:
                    yield (
                        f"{path} is {quantity.say(value)}, which is implausible: "
                        f"{low:g} to {quantity.say(high)} is usual. Check its unit."
                    )


def check_warning(check: LimitCheck | RangeCheck, say: Callable[[float], str]) -> str:
    """The warning for a broken limit or a range that is left. `say` writes a value and its unit."""
    value = "undefined" if check.value is None else say(check.value)
    if isinstance(check, LimitCheck):
        return f"{check.path} is {value}, which breaks its limit ({check.side} {say(check.bound)})."
    low = say(check.low).partition(" ")[0]
    span = f"outside the published range of {low} to" if check.low else "above the published"
    return f"{check.path} is {value}, {span} {say(check.high)} ({check.source})."


def check_limit(limit: Limit, value: float | None) -> LimitCheck:
    met = value is not None and limit.excess(value) <= LIMIT_TOLERANCE
    return LimitCheck(limit.path, limit.side, limit.bound, value, met)
