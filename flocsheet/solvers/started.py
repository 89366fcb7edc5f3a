"""Writing a steady state into a Pyomo model, as a start and as its scale."""

from __future__ import annotations

from typing import Any

import numpy as np
from pyomo.core import Suffix

from flocsheet.flowsheet.assembly import Assembly
from flocsheet.solvers.system import Point, System


def scaling(model: Any) -> Any:
    """The whole model's `scaling_factor` suffix, which IPOPT and Pyomo's writers read."""
    top = model.model()
    if not hasattr(top, "scaling_factor"):
        top.scaling_factor = Suffix(direction=Suffix.EXPORT)
    return top.scaling_factor


def start_at(assembly: Assembly, system: System, point: Point) -> None:
    """Start, bound and scale a fresh assembly of the plant that `system` was compiled from."""
    factors = scaling(assembly.model)
    flow = np.abs(point.x[system.is_flow]).max(initial=0.0)
    usual = [0.1 * (each.component.start if each.component else 0) for each in system.unknowns]
    sizes = np.abs(point.x) + np.where(system.is_flow, 1e-3 * flow, np.maximum(usual, 0.1))
    pattern, largest = system.pattern, np.zeros(len(sizes))
    slopes = np.abs(system.linearise(point.x, point.p).jacobian) * sizes[pattern.columns]
    np.maximum.at(largest, pattern.rows, np.nan_to_num(slopes))
    for n, unknown in enumerate(assembly.unknowns.values()):
        unknown.variable.set_value(float(point.x[n]), skip_validation=True)
        # What is absent throughout would sit on a bound, where an interior method cannot go.
        if point.x[n] > 0 and (unknown.is_flow or not unknown.signed):
            unknown.variable.setlb(0)
        factors[unknown.variable] = 1 / float(sizes[n])
        factors[unknown.equation] = 1 / float(largest[n] or 1)
    usual_inputs = system.start_inputs(point.p)
    for path in assembly.free:
        n, quantity = system.input_index[path], assembly.quantities[path]
        release(
            assembly.inputs[path],
            float(point.p[n]),
            quantity.lower,
            quantity.upper,
            abs(usual_inputs[n]),
        )
    for path, target in assembly.targets.items():
        part, _, name = path.partition(".")
        factors[assembly.block(part).equation[f"given {name}"]] = 1 / (abs(target.value) or 1)


def release(variable: Any, start: float, lower: float, upper: float, usual: float) -> None:
    """Set a variable free between bounds, scaled by its start or else by its usual size."""
    variable.unfix()
    variable.setlb(lower if np.isfinite(lower) else None)
    variable.setub(upper if np.isfinite(upper) else None)
    variable.set_value(start, skip_validation=True)
    scaling(variable.parent_block())[variable] = 1 / float(max(abs(start), 0.1 * usual) or 1)
