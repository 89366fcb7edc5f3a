"""A plant solved, or optimised afresh, at every point of a grid."""

from __future__ import annotations

import itertools
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from flocsheet.flowsheet.errors import InputError
from flocsheet.flowsheet.flowsheet import Flowsheet, check_plant
from flocsheet.flowsheet.quantity import Limit
from flocsheet.result import Result
from flocsheet.solvers.simulator import Simulator
from flocsheet.solvers.translate import Array
from flocsheet.studies.batch import CheckpointPath, Progress, Runner
from flocsheet.studies.brief import Brief, read_brief
from flocsheet.studies.points import limit_of
from flocsheet.studies.solve import Reviewer, solve
from flocsheet.studies.survey import (
    Survey,
    check_computed,
    overridden,
    unanswered_warnings,
    with_given,
    without_conditions,
)
from flocsheet.studies.sweep_axes import Axis, read_sweep, usual_paths

__all__ = ["Sweep", "read_sweep", "sweep"]
_BINDING = 1e-5  # relative distance from the bound


@dataclass(frozen=True, eq=False, repr=False)
class Sweep(Survey):
    """`table` has a row for each point; the last path changes fastest."""

    _axes: tuple[Axis, ...]
    _weights: Mapping[str, float]
    _asked: tuple[str, ...]
    """The outputs that were named."""
    _decisions: tuple[str, ...]
    """What was optimised at each point, if anything."""
    held: Mapping[str, float]
    """On the default map, the other varied quantities: the map is a slice through the optimum."""
    optimum: Result | None = None
    """The best design within the range of a sweep that solves over one or two design choices."""

    @property
    def _objective(self) -> Array:
        return np.sum([weight * self._batch[path] for path, weight in self._weights.items()], 0)

    @property
    def _aim(self) -> str:
        """The objective's column."""
        (path, weight), *others = self._weights.items()
        return path if weight == 1 and not others else "objective"

    def _columns(self) -> dict[str, Any]:
        columns, batch = super()._columns(), self._batch
        if self._aim == "objective":
            columns["objective"] = self._objective.tolist()
        if self._decisions:
            name, marks = "binding", [batch.excess(each) > -_BINDING for each in self._limits]
        else:
            name, marks = "broken", [batch.answered & ~batch.meets(each) for each in self._limits]
        columns[name] = [
            ", ".join(each.path for each, mark in zip(self._limits, marks, strict=True) if mark[n])
            for n in range(len(batch))
        ]
        columns["reason"] = columns.pop("reason")
        return columns

    def to_dict(self) -> dict[str, Any]:
        """What `--json` prints."""
        units = {path: self._base.unit(path) for path in self._batch.outputs}
        units |= {axis.path: axis.quantity.unit for axis in self._axes if axis.quantity}
        return self._heading() | {
            "over": {axis.path: list(axis.values) for axis in self._axes},
            "held": dict(self.held),
            "units": units,
            "points": self._rows(),
            "best": self.optimum.to_dict() if self.optimum else None,
        }

    def _repr_html_(self) -> str:
        from flocsheet.report.notebook import blocks_html
        from flocsheet.report.sweep import sweep_blocks

        return blocks_html(sweep_blocks(self))


def sweep(
    plant: Flowsheet,
    over: Mapping[str, Any] | None = None,
    *,
    points: int | None = None,
    outputs: Sequence[str] | None = None,
    optimize: bool | None = None,
    jobs: int = 1,
    scheduler: str | None = None,
    checkpoint: CheckpointPath | None = None,
    progress: Progress | None = None,
) -> Sweep:
    """Solve, or with `optimize` find the best design, at every combination of the values.

    `over` maps each path to a list of values, or to {"from": ..., "to": ...}. A limit's path is
    like "limits.effluent.bod.max". With nothing to go by, it maps cost over volume and recycle.
    """
    check_plant(plant)
    runner = Runner(jobs, scheduler, checkpoint, progress)
    table = overridden(plant, "sweep", over=over, points=points, outputs=outputs, optimize=optimize)
    plan, held, best = read_sweep(plant, table), {}, None
    plant, warnings = (plant, []) if plan.optimize else without_conditions(plant)
    plant = with_given(plant, _first_values(plant, plan.axes), "sweep.over")
    base, brief = solve(plant), read_brief(plant, plant.tables.get("optimize", {}))
    if not plan.axes:
        best = _optimised(plant) if brief.bounds and not plan.optimize else None
        design = dict(best.changes) if best and best.ok else {}
        paths = usual_paths(plant.changed(design))
        plan = read_sweep(plant, {**table, "over": {path: {} for path in paths}})
        held = {path: value for path, value in design.items() if path not in paths}
        plant = plant.changed(held) if held else plant

    axes = {axis.path: axis for axis in plan.axes}
    decisions = {p: ends for p, ends in brief.bounds.items() if plan.optimize and p not in axes}
    if plan.optimize:
        if not decisions:
            raise InputError(
                "sweep.optimize: nothing is left to vary at each point. Under [optimize.vary], "
                "list a quantity that is not swept."
            )
        plant = plant.changed({})
        plant.tables["optimize"] = {**plant.tables["optimize"], "vary": decisions}
    if all(axis.quantity for axis in plan.axes):  # an option may bring quantities of its own
        check_computed(plant, plan.outputs, "sweep.outputs")
        check_computed(plant, brief.weights, "optimize.minimize")

    rows = itertools.product(*(axis.values for axis in plan.axes))
    grid = [dict(zip(axes, row, strict=True)) for row in rows]
    limits = _limits(plant, grid)
    paths = [*plan.outputs, *brief.weights, *decisions, *(limit.path for limit in limits)]
    batch = runner.run(plant, grid, paths, optimize=plan.optimize)
    warnings += unanswered_warnings(batch, "points")
    found = Sweep(
        base,
        grid,
        batch,
        limits,
        tuple(warnings),
        plan.axes,
        brief.weights,
        plan.outputs,
        tuple(decisions),
        held,
    )
    found = replace(found, warnings=(*warnings, *_local_optima(found)))
    searchable = len(axes) <= 2 and all(_is_choice(axis, brief) for axis in plan.axes)
    return _with_optimum(found, plant, best) if found.ok and searchable and not decisions else found


def _local_optima(found: Sweep) -> Iterator[str]:
    """An easier limit can never cost more. If it seems to, the optimiser took a poorer valley."""
    objective = found._objective.reshape([len(axis.values) for axis in found._axes])
    for n, axis in enumerate(found._axes):
        if swept := limit_of(found._base.case, axis.path):
            easing = np.argsort(axis.values)[:: 1 if swept[1] == "max" else -1]
            along = objective.take(easing, axis=n)
            if (along > np.fmin.accumulate(along, axis=n) + 1e-5 * np.abs(along)).any():
                yield (
                    f"Easing {axis.path} raises the objective at some points, so their optima are "
                    "only local. Start from the cheaper design, or narrow [optimize.vary]."
                )


def _is_choice(axis: Axis, brief: Brief) -> bool:
    """Whether a designer picks it. There is no best temperature, or best flow of sewage."""
    if axis.quantity is None or len(axis.values) < 2:
        return False
    is_setting = axis.quantity.settles in ("wasting", "recycle")
    return axis.path in brief.bounds or axis.quantity.built or is_setting


def _optimised(plant: Flowsheet, *changes: Any, **brief: Any) -> Result:
    from flocsheet.studies.optimize import optimize

    return optimize(plant, *changes, **brief)


def _first_values(plant: Flowsheet, axes: Sequence[Axis]) -> dict[str, float]:
    """For each swept quantity, a value to compile the plant with."""
    swept = {a.path: _allowed(a) for a in axes if a.quantity and not limit_of(plant, a.path)}
    return {path: values[len(values) // 2] for path, values in swept.items()}


def _allowed(axis: Axis) -> Sequence[float]:
    """Its values within the quantity's own bounds; all of them, if there are none."""
    allowed = []
    for value in axis.values:
        with suppress(InputError):
            allowed += [axis.quantity.read(axis.path, value)] if axis.quantity else []
    return allowed or axis.values


def _limits(plant: Flowsheet, grid: Sequence[Mapping[str, Any]]) -> tuple[Limit, ...]:
    limits = {(each.path, each.side): each for each in Reviewer.of(Simulator.of(plant)).limits}
    for path in grid[0]:
        if swept := limit_of(plant, path):
            check_computed(plant, swept[:1], "sweep.over")
            bounds: Any = np.array([point[path] for point in grid])
            limits[swept] = Limit(*swept, bounds)
    return tuple(limits.values())


def _with_optimum(found: Sweep, plant: Flowsheet, best: Result | None) -> Sweep:
    """Unless `best` beats the whole grid already, optimise from the grid's best point."""
    objective = np.where(found._meets & np.isfinite(found._objective), found._objective, np.inf)
    least = objective.min()

    def beats_grid(result: Result | None) -> bool:
        optimum = result.optimum if result else None
        return optimum is not None and optimum.objective <= least + 1e-6 * abs(least)

    if best is None or not beats_grid(best):
        solved = np.flatnonzero(found._batch.answered)
        start = int(objective.argmin() if least < np.inf else solved[len(solved) // 2])
        vary = {axis.path: [min(_allowed(axis)), max(_allowed(axis))] for axis in found._axes}
        best = _optimised(plant, found._points[start], vary=vary)
    if beats_grid(best):
        narrow = "Only designs close to the optimum meet the limits: no point swept does."
        warnings = (*found.warnings, *[narrow] * bool(least == np.inf))
        return replace(found, optimum=best, warnings=warnings)
    said = "No optimum is marked: the optimiser did not improve on the best point swept."
    said = said if least < np.inf else f"No point swept meets the limits. {best.reason}"
    return replace(found, warnings=(*found.warnings, said))
