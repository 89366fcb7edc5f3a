"""Holding a plant's sizes fixed, where its case has them computed from something else."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from flocsheet.solvers.simulator import Simulator
from flocsheet.solvers.system import Point


@dataclass(frozen=True)
class Sizing:
    """Which built quantities a case computes, and from what."""

    computed: dict[str, float]
    """Tanks and clarifiers, each with its value in the case as written."""
    criteria: tuple[str, ...]
    """The given quantities that fix them, such as an MLSS. In a built plant these float."""
    machines: dict[str, float]
    """Blowers and pumps, each with the capacity that the case as written needs."""

    @property
    def as_built(self) -> dict[str, float | None]:
        """The changes that give the sizes and free their criteria."""
        return {**dict.fromkeys(self.criteria), **self.computed}


def machine_use(capacity: str) -> str:
    """The path of needed / built, for the path of a machine's capacity."""
    return capacity.removesuffix("_capacity") + "_use"


def values_so_far(simulator: Simulator) -> dict[str, float]:
    """The case's values; with no solution, those of the nearest plant or of the solver's start."""
    system, point = simulator.system, simulator.base.point
    with simulator.lock:
        if point is None:
            inputs = system.start_inputs(system.given)
            point = Point(system.start_unknowns(inputs), inputs)
        return system.values(point)


def sizing_of(simulator: Simulator) -> Sizing:
    system, quantities = simulator.system, simulator.flowsheet.quantities
    values = {p: v if 0 < v < math.inf else 1.0 for p, v in values_so_far(simulator).items()}
    free = [path for path in system.free if quantities[path].built]
    with simulator.lock, np.errstate(all="ignore"):
        criteria = _sizing_targets(simulator, free) if free else []
    computed, machines = {path: values[path] for path in free}, {}
    for path in system.output_index:
        if not quantities[path].built or path in system.targets:
            continue
        # An area that is worked out from an overflow rate, which is then the input.
        rates = [each for each in system.input_index if _likeness(simulator, each, path) == 2]
        if rates:
            computed[path] = values[path]
            criteria += rates
        elif machine_use(path) in quantities and not system.quantities([path]).is_constant():
            machines[path] = values[path]
    return Sizing(computed, tuple(criteria), machines)


def _likeness(simulator: Simulator, one: str, other: str) -> int:
    """2 if both settle the same thing of one part, 1 if of two parts, else 0."""
    quantities = simulator.flowsheet.quantities
    if not quantities[one].settles or quantities[one].settles != quantities[other].settles:
        return 0
    return 1 + (one.partition(".")[0] == other.partition(".")[0])


def _sizing_targets(simulator: Simulator, sizes: list[str]) -> list[str]:
    """The targets left over once each free input that is not a size has one of its own."""
    system, point = simulator.system, simulator.base.point
    settings = [path for path in system.free if path not in sizes]

    def kinship(target: str) -> tuple[int, ...]:
        return (
            simulator.flowsheet.quantities[target].built,
            max(_likeness(simulator, target, size) for size in sizes),
            -max((_likeness(simulator, target, each) for each in settings), default=0),
        )

    targets = sorted(system.targets, key=kinship)
    kept: list[int] = []
    if point is not None and settings:
        moved = [system.input_index[path] for path in settings]
        wanted = np.array([[abs(simulator.given_value(path)) or 1.0] for path in targets])
        reach = np.nan_to_num(system.slopes(point, targets, moved)[0] * point.p[moved] / wanted)
        for n in range(len(targets)):
            if np.linalg.matrix_rank(reach[[*kept, n]], tol=1e-7) > len(kept):
                kept.append(n)
    if len(kept) < len(settings):
        kept = list(range(len(settings)))
    return [path for n, path in enumerate(targets) if n not in kept]
