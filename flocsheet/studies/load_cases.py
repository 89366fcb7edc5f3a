"""One plant in each of its conditions: what they share, and what each may set for itself."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

from flocsheet.flowsheet.errors import InputError, Problems
from flocsheet.flowsheet.flowsheet import Flowsheet
from flocsheet.flowsheet.quantity import Limit
from flocsheet.result import Result
from flocsheet.solvers.simulator import Simulator
from flocsheet.solvers.steady import Outcome
from flocsheet.studies.brief import Brief
from flocsheet.studies.conditions import BASE, Condition
from flocsheet.studies.sizes import Sizing, machine_use, sizing_of
from flocsheet.studies.solve import Reviewer

Design = Sequence[Mapping[str, float]]
"""For each load case, the values of what it varies."""


@dataclass(frozen=True)
class LoadCase:
    name: str
    share: float
    simulator: Simulator
    bounds: Mapping[str, tuple[float, float]]
    """What it varies for itself."""
    inherited: tuple[str, ...] = ()
    """What it takes from the base case."""

    @property
    def limits(self) -> list[Limit]:
        return Reviewer.of(self.simulator).limits


@dataclass(frozen=True)
class Run:
    """One load case solved, with these numbers in place of its own."""

    case: LoadCase
    numbers: dict[str, float]
    outcome: Outcome

    @cached_property
    def result(self) -> Result:
        return Reviewer.of(self.case.simulator).result(self.outcome, self.numbers, typed=False)

    def values(self) -> dict[str, float]:
        """With no answer, those of the nearest plant that was found."""
        point = self.outcome.point
        return {} if point is None else self.case.simulator.system.values(point)


class LoadCases:
    """The base case, then each condition. With no conditions, the base case alone.

    With `adapt`, each condition has its own operating settings, and blowers and pumps are built
    for the worst. Without it, every varied quantity is shared, and machines are left as the case
    has them.
    """

    def __init__(
        self,
        flowsheet: Flowsheet,
        brief: Brief,
        conditions: Sequence[Condition] = (),
        *,
        adapt: bool = True,
    ) -> None:
        self.brief, self.conditions, self.adapt = brief, conditions, adapt
        simulator = Simulator.of(flowsheet)
        self.as_written = simulator.flowsheet
        self.sizing = sizing_of(simulator) if conditions else Sizing({}, (), {})
        self.machines = self.sizing.machines if adapt else {}
        if self.machines:
            flowsheet = flowsheet.changed(self.machines)
            simulator = Simulator.of(flowsheet)
        rest = 1 - sum(each.share for each in conditions)
        self.cases = [LoadCase(BASE, rest if rest > 1e-9 else 0.0, simulator, brief.bounds)]
        problems = Problems()
        for condition in conditions:
            with problems.gathering(f"conditions.{condition.name}: "):
                self.cases.append(self._compile(flowsheet, condition))
        problems.raise_any()

    def __iter__(self) -> Iterator[LoadCase]:
        return iter(self.cases)

    def solve(self, design: Design) -> list[Run]:
        """Every load case from cold, with machines just large enough for the worst of them."""
        runs = self._solve(design, {})
        fitted = {}
        for path, capacity in self.machines.items():
            need = max(run.values().get(machine_use(path), 0.0) for run in runs) * capacity
            fitted[path] = need if need > 0 else capacity
        return self._solve(design, fitted) if fitted else runs

    def _solve(self, design: Design, machines: Mapping[str, float]) -> list[Run]:
        runs: list[Run] = []
        built: dict[str, float] = {}
        for case, own in zip(self.cases, design, strict=True):
            numbers = {**own, **machines, **{p: built[p] for p in case.inherited if p in built}}
            runs.append(Run(case, numbers, case.simulator.solve(numbers)))
            if len(runs) == 1 and len(self.cases) > 1:
                built = {**runs[0].values(), **numbers}
        return runs

    def _compile(self, flowsheet: Flowsheet, condition: Condition) -> LoadCase:
        simulator = Simulator.of(in_condition(flowsheet, self.sizing, condition))
        varied = {
            path: ends
            for path, ends in self.brief.bounds.items()
            if path not in condition.changes and simulator.is_given(path)
        }
        shared = [path for path in varied if flowsheet.quantities[path].built or not self.adapt]
        case = LoadCase(
            condition.name,
            condition.share,
            simulator,
            {path: ends for path, ends in varied.items() if path not in shared},
            (*shared, *self.sizing.computed, *self.machines),
        )
        Reviewer.of(simulator)  # which refuses a limit on something that is not computed
        return case


def in_condition(flowsheet: Flowsheet, sizing: Sizing, condition: Condition) -> Flowsheet:
    """The plant as built, with a condition's values and limits: a case with no conditions."""
    for path in sizing.criteria:
        if condition.changes.get(path) is not None:
            raise InputError(
                f"{path}: sizes the plant, which is built once. To bound it in this condition, "
                "put it under its limits."
            )
    plant = flowsheet.changed({**sizing.as_built, **condition.changes})
    plant.tables["limits"] = limits_table((*flowsheet.limits, *condition.limits))
    plant.tables.pop("conditions", None)
    return plant


def limits_table(limits: Iterable[Limit]) -> dict[str, dict[str, float]]:
    """As a case writes them. Of two on one path and side, the later holds."""
    table: dict[str, dict[str, float]] = {}
    for limit in limits:
        table.setdefault(limit.path, {})[limit.side] = limit.bound
    return table
