"""The `[simulate]` table: what is done to the plant, for how long, and what is reported."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from flocsheet.flowsheet.errors import InputError, Problems, listed
from flocsheet.flowsheet.flowsheet import Flowsheet
from flocsheet.flowsheet.part import flatten
from flocsheet.flowsheet.quantity import Quantity
from flocsheet.flowsheet.tables import Table
from flocsheet.solvers.integrate_control import SLUDGE_AGE, own_laws
from flocsheet.solvers.integrate_schedule import INSTANT, Schedule
from flocsheet.solvers.simulator import Simulator
from flocsheet.solvers.translate import Array
from flocsheet.studies.simulate.loops import Loop, LoopTable, read_loop
from flocsheet.studies.simulate.replay import Replay, read_replay
from flocsheet.studies.simulate.strategies import (
    AS_GIVEN,
    STRATEGIES,
    check_strategy,
    takes_over_wasting,
)

MOST_POINTS = 200_000
MOST_STEPS = 5000
_MOMENT = Quantity("time", "d", "A time in the run", upper=36_525)
_SPAN = replace(_MOMENT, positive=True)
_SHORTEST = 1e-5  # days
_MINUTES = (1, 5, 15, 60, 360, 1440, 14400, 43200)  # the intervals that are chosen from
_USUAL_POINTS = 1500
_STORM = 1.5  # times the flow; the shock of a case that names none
Steps = Sequence[tuple[float, Mapping[str, float]]]


class _StepTable(Table):
    at: Any
    set: dict[str, Any]


class _SimulateTable(Table):
    duration: Any = None
    interval: Any = None
    steps: list[_StepTable] = []
    record: Any = None
    repeat: int = 1
    evaluate_from: Any = 0
    strategy: str = AS_GIVEN
    compare: str | list[str] = []
    recycle_range: list[float] = [0.25, 2.0]
    loops: list[LoopTable] = []
    outputs: list[str] = []
    tolerance: float | None = None


@dataclass(frozen=True)
class Plan:
    """Times are in days."""

    duration: float
    interval: float
    evaluate_from: float
    schedule: Schedule
    replay: Replay
    strategy: str
    compare: Sequence[str]
    compares_all: bool
    recycle_range: Sequence[float]
    loops: Sequence[Loop]
    outputs: Sequence[str]
    tolerance: float | None
    is_bare: bool
    """Nothing was asked for, not even a duration."""
    notes: Sequence[str] = ()

    @property
    def times(self) -> Array:
        """Those reported."""
        count = math.ceil((self.duration - INSTANT * 2) / self.interval)
        return np.append(np.arange(count) * self.interval, self.duration).round(12)

    def fitted_to(self, simulator: Simulator) -> Plan:
        """The plan with a schedule: a record's columns drive what is given, and not the rest."""
        assembly = simulator.system.assembly
        notes, steps = list(self.replay.notes), self.schedule.steps
        feeds = [each.name for each in assembly.equipment["feed"]]
        if self.is_bare:
            usual = {f"{name}.flow": _steady(simulator, f"{name}.flow") for name in feeds}
            steps = [(1.0, {path: _STORM * flow for path, flow in usual.items()}), (2.0, usual)]
            notes.append(
                "No shock is given, so the flow is raised by half from day 1 to day 2. For your "
                'own, add [[simulate.steps]] with at = "1 d" and set = { "PATH" = "VALUE" }.'
            )
        given = {path for path in assembly.inputs if path not in assembly.free}
        if own_laws(assembly, self.loops) and not takes_over_wasting(self.strategy):
            given.add(SLUDGE_AGE)
        given |= {f"{name}.flow" for name in feeds}
        given -= {loop.move for loop in self.loops}
        columns = self.replay.columns
        series = {path: column for path, column in columns.items() if path in given}
        unfed = [p for p in columns if p not in given and p.partition(".")[0] in feeds]
        if columns and not series and not steps:
            raise InputError(
                f"simulate.record: none of its columns ({listed(columns)}) is a quantity that the "
                "case gives, so it changes nothing. Give one of them in the case, or add steps."
            )
        if both := [path for path in Schedule(steps).paths if path in series]:
            raise InputError(f"simulate.steps: the record also sets {listed(both)}. Remove one.")
        if unfed:
            notes.append(
                f"The record's {listed(unfed)} is not fed to the plant, as the case computes it. "
                "To feed it, give it in the case."
            )
        if series and self.duration > self.replay.length + INSTANT:
            notes.append(
                f"The record ends at {self.replay.length:.4g} d; its last values hold from then on."
            )
        moved = {*given, *(law.handles[0] for law in own_laws(assembly))}
        moved |= {loop.move for loop in self.loops}
        kept = [p for p in assembly.free if p not in moved and not assembly.quantities[p].built]
        if kept and self.strategy == AS_GIVEN:
            notes.append(
                f"The run keeps {listed(kept)} at the steady value: of the given results, only the "
                "sludge age is held. To hold another, choose a strategy or add a loop."
            )
        return replace(self, schedule=Schedule(steps, series), notes=notes)


def _steady(simulator: Simulator, path: str) -> float:
    assert simulator.base.point is not None
    return simulator.system.values(simulator.base.point)[path]


def read_simulate(flowsheet: Flowsheet, written: Any, *, needs_unit: bool = False) -> Plan:
    table, problems = _SimulateTable.read(written, "simulate"), Problems()
    days: dict[str, float] = {}
    for key, kind in (("duration", _SPAN), ("interval", _SPAN), ("evaluate_from", _MOMENT)):
        with problems.gathering():
            if (value := getattr(table, key)) is not None:
                days[key] = kind.read(f"simulate.{key}", value, needs_unit=needs_unit)
    steps = _read_steps(flowsheet, table.steps, needs_unit, problems)
    replay, loops = Replay(), []
    with problems.gathering():
        replay = read_replay(flowsheet, table.record, table.repeat)
    for n, each in enumerate(table.loops, 1):
        with problems.gathering():
            loops.append(read_loop(flowsheet, each, f"simulate.loops[{n}]", needs_unit))
    compare = [table.compare] if isinstance(table.compare, str) else table.compare
    compares_all = "all" in compare
    compare = [n for name in compare for n in (STRATEGIES if name == "all" else [name])]
    for key, name in (("strategy", table.strategy), *(("compare", each) for each in compare)):
        with problems.gathering(f"simulate.{key}: "):
            check_strategy(name)
    for path in table.outputs:
        with problems.gathering("simulate.outputs: "):
            flowsheet.quantity(path)
    ends = table.recycle_range
    if len(ends) != 2 or not 0 < ends[0] <= 1 <= ends[1] <= 100:
        problems.add(
            "simulate.recycle_range: give the least and the most recycle as multiples of the "
            "starting flow, one above 0 and up to 1, one from 1 to 100, as in [0.25, 2]."
        )
    if table.tolerance is not None and not 1e-11 <= table.tolerance <= 1e-3:
        problems.add("simulate.tolerance: must be from 1e-11 to 1e-3.")

    last_step = max((at for at, _ in steps), default=0.0)
    if problems.found and "duration" not in days:
        problems.raise_any()
    duration = days.get("duration") or replay.end or last_step + 10
    usual = next((m for m in _MINUTES if duration * 1440 / m <= _USUAL_POINTS), _MINUTES[-1])
    interval = days.get("interval", usual / 1440)
    problems.found += _misfits(duration, interval, days.get("evaluate_from", 0), last_step)
    problems.raise_any()
    return Plan(
        duration,
        interval,
        days["evaluate_from"],
        Schedule(steps),
        replay,
        table.strategy,
        list(dict.fromkeys(compare)),
        compares_all,
        ends,
        loops,
        table.outputs,
        table.tolerance,
        is_bare=not (steps or replay.columns or loops or "duration" in days),
    )


def _read_steps(
    flowsheet: Flowsheet, tables: list[_StepTable], needs_unit: bool, problems: Problems
) -> Steps:
    if len(tables) > MOST_STEPS:
        raise InputError(f"simulate.steps: there may be at most {MOST_STEPS}. Use a record.")
    steps = []
    for n, table in enumerate(tables, 1):
        place, changes = f"simulate.steps[{n}]", {}
        if not table.set:
            problems.add(f'{place}.set: is empty. Write {{ "influent.flow" = "5 MGD" }}.')
        for path, value in flatten(table.set):
            with problems.gathering(f"{place}.set: "):
                changes[path] = flowsheet.quantity(path).read(path, value, needs_unit=needs_unit)
        with problems.gathering():
            steps.append((_MOMENT.read(f"{place}.at", table.at, needs_unit=needs_unit), changes))
    return steps


def _misfits(duration: float, interval: float, evaluate_from: float, last_step: float) -> list[str]:
    longer = f"the run ends at {duration:.4g} d. Bring it forward, or raise simulate.duration."
    faults = (
        (
            duration < 60 * _SHORTEST or interval < _SHORTEST,
            "simulate: give a duration of 1 min or more, and an interval of 1 s or more.",
        ),
        (
            duration / interval > MOST_POINTS,
            f"simulate.interval: gives {duration / interval:.3g} points, and at most {MOST_POINTS} "
            "can be reported. Lengthen it.",
        ),
        (
            evaluate_from > max(duration - _SHORTEST, 0),
            f"simulate.evaluate_from: is {evaluate_from:.4g} d, but {longer}",
        ),
        (
            last_step > duration + INSTANT,
            f"simulate.steps: one is at {last_step:.4g} d, but {longer}",
        ),
    )
    return [fault for is_so, fault in faults if is_so]
