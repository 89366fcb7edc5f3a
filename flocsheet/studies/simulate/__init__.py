"""Running a plant through time, under steps or a record, and under different ways of operating."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Any

from flocsheet.flowsheet.errors import InputError, NoSolutionError, listed
from flocsheet.flowsheet.flowsheet import Flowsheet, check_plant
from flocsheet.result import Frozen, Result
from flocsheet.solvers.integrate_faults import Impossible
from flocsheet.solvers.interrupts import interruptible
from flocsheet.solvers.simulator import Simulator
from flocsheet.studies.simulate.answer import Simulation
from flocsheet.studies.simulate.plan import Plan, read_simulate
from flocsheet.studies.simulate.run import Run
from flocsheet.studies.simulate.strategies import strategy_laws
from flocsheet.studies.solve import solve

if TYPE_CHECKING:
    import pandas as pd

    from flocsheet.flowsheet.record import Record

__all__ = ["Simulation", "read_simulate", "simulate"]
Days = str | float


@interruptible()
def simulate(
    plant: Flowsheet,
    *,
    duration: Days | None = None,
    interval: Days | None = None,
    steps: Sequence[Mapping[str, Any]] | None = None,
    record: str | Record | pd.DataFrame | None = None,
    repeat: int | None = None,
    evaluate_from: Days | None = None,
    strategy: str | None = None,
    compare: str | Sequence[str] | None = None,
    recycle_range: Sequence[float] | None = None,
    loops: Sequence[Mapping[str, Any]] | None = None,
    outputs: Sequence[str] | None = None,
    tolerance: float | None = None,
) -> Simulation:
    """Run a plant from its steady state. Each keyword replaces that key of `[simulate]`.

    `steps` is as `[{"at": "1 d", "set": {"influent.flow": "5 MGD"}}]`. A DataFrame has a column
    for each path, in JSON units, and days or dates as its index or as a column named "time".
    """
    check_plant(plant)
    keywords = dict(locals())
    written = dict(plant.tables.get("simulate", {}))
    for key, value in keywords.items():
        if key != "plant" and value is not None:
            written[key] = list(value) if isinstance(value, tuple) else value
    plan = read_simulate(plant, written)
    start = solve(plant)
    if not start.ok:
        reason = f"There is no steady state to start from. {start.reason}"
        return Simulation(start.status, start, plan.strategy, reason, start.warnings)
    plan = plan.fitted_to(Simulator.of(plant))
    answer = _run(start, plan, plan.strategy)
    warnings = [*plan.notes, *(f"At the start: {each}" for each in start.warnings)]
    warnings += answer.warnings
    compared: dict[str, Simulation] = {}
    left_out: dict[str, list[str]] = {}
    for name in (each for each in plan.compare if each != plan.strategy and answer.ok):
        try:
            compared[name] = _run(start, plan, name)
        except InputError as error:
            if not plan.compares_all:
                raise
            why = error.problems[0].removeprefix(f"simulate: the strategy '{name}' ")
            left_out.setdefault(f"it {why}" if why != error.problems[0] else why, []).append(name)
    warnings += [f"Left out, {listed(names)}: {why}" for why, names in left_out.items()]
    return replace(answer, warnings=tuple(warnings), compared=Frozen(compared))


def _run(start: Result, plan: Plan, strategy: str) -> Simulation:
    simulator = Simulator.of(start.case)
    laws = [*strategy_laws(strategy, start, plan.recycle_range), *plan.loops]
    try:
        with simulator.lock:
            return Run(simulator, plan, laws).answer(start, strategy)
    except NoSolutionError as error:
        status = "infeasible" if isinstance(error, Impossible) else "failed"
        return Simulation(status, start, strategy, str(error))
