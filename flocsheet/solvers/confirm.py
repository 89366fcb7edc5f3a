"""Solving a plant's own Pyomo model with a chosen IPOPT, from the automatic start."""

from __future__ import annotations

import numpy as np
from pyomo.core import Objective

from flocsheet.flowsheet.assemble import assemble
from flocsheet.solvers.nlp import check_solver, program
from flocsheet.solvers.simulator import Simulator
from flocsheet.solvers.started import start_at
from flocsheet.solvers.steady import Outcome, vet
from flocsheet.solvers.system import Point


def confirm(
    simulator: Simulator, numbers: dict[str, float], found: Outcome, solver: str
) -> Outcome:
    """IPOPT's answer. A washout is a degenerate root that it cannot improve on, so that stands."""
    check_solver(solver)
    system, assembly = simulator.system, assemble(simulator.flowsheet.changed(numbers))
    assembly.model.nothing = Objective(expr=0)
    ipopt = program(assembly.model, solver)
    if found.status != "solved" or found.point is None:
        return found
    start_at(assembly, system, found.point)
    for unknown in assembly.unknowns.values():
        unknown.variable.setlb(None)  # a bound would only push the start off the root
    verdict = ipopt.solve()
    if not verdict.converged:
        return Outcome(
            "failed", f"IPOPT did not converge ({verdict.message}). Try the default solver."
        )
    p = found.point.p.copy()
    p[system.free_index] = [assembly.inputs[path].value for path in system.free]
    x = np.array([each.variable.value for each in assembly.unknowns.values()])
    return vet(system, Point(np.where(system.signed, x, np.maximum(x, 0)), p))
