"""The least-cost design as one Pyomo problem: the plant's equations, its limits, an objective."""

from __future__ import annotations

import math
from collections.abc import Sequence

from pyomo.core import Any as AnyIndex
from pyomo.core import Constraint, Objective, Var

from flocsheet.flowsheet.assemble import assemble
from flocsheet.flowsheet.assembly import SHARP
from flocsheet.flowsheet.quantity import Limit
from flocsheet.solvers.forward import WIDE
from flocsheet.solvers.nlp import Verdict, program
from flocsheet.solvers.simulator import Simulator
from flocsheet.solvers.started import release, scaling, start_at
from flocsheet.solvers.system import Point
from flocsheet.studies.brief import Brief

# Smoothing width and inoculum (g/m3) of each pass. Round corners and a seeded feed let IPOPT
# cross overload and washout; the last pass is the plant itself, to well within any tolerance.
_PASSES = ((WIDE, 1e-3), (SHARP, 1e-9))
_GENTLE_PASSES = ((5 * WIDE, 0.1), (WIDE, 1e-3), (WIDE / 20, 1e-6), (SHARP, 1e-9))
_OWN_LIMIT_WEIGHT = 100.0  # a unit's physical limit gives way only after the user's have


class DesignProblem:
    """With `elastic`, limits may be broken, and the sum of the relative breaches is minimised."""

    def __init__(
        self,
        simulator: Simulator,
        brief: Brief,
        limits: Sequence[Limit],
        start: Point,
        *,
        elastic: bool = False,
    ) -> None:
        self.assembly = assembly = assemble(simulator.flowsheet)
        self.brief, self.limits = brief, limits
        model, system = assembly.model, simulator.system
        at_start = {
            path: v if math.isfinite(v) else 0.0 for path, v in system.values(start).items()
        }
        for path, (lower, upper) in brief.bounds.items():
            here = at_start[path]
            release(
                assembly.handle(path),
                min(max(here, lower), upper),
                lower,
                upper,
                (upper - lower) / 2,
            )
        start_at(assembly, system, start)
        factors = scaling(model)

        model.physical = Constraint(AnyIndex)
        for path, _ in system.enforced:
            if path not in assembly.targets:
                model.physical[path] = assembly.outputs[path] >= assembly.quantities[path].lower
        model.limit = Constraint(AnyIndex)
        model.breach = Var(range(len(limits)), bounds=(0, None), initialize=0)
        for n, limit in enumerate(limits):
            size, sign = abs(limit.bound) or 1.0, 1 if limit.side == "max" else -1
            excess = sign * (assembly.ref(limit.path) - limit.bound) / size
            model.limit[n] = (None, excess - model.breach[n], 0)
            if elastic:
                model.breach[n].set_value(max(limit.excess(at_start[limit.path]), 0.0))
            else:
                model.breach[n].fix(0)

        aim = sum(weight * assembly.ref(path) for path, weight in brief.weights.items())
        aim_size = (
            sum(abs(weight * at_start[path]) for path, weight in brief.weights.items()) or 1.0
        )
        if elastic:
            own = set(assembly.limits)
            weights = [_OWN_LIMIT_WEIGHT if limit in own else 1.0 for limit in limits]
            breaches = sum(weight * model.breach[n] for n, weight in enumerate(weights))
            model.aim = Objective(expr=breaches + 1e-6 * aim / aim_size)
        else:
            model.aim = Objective(expr=aim)
            factors[model.aim] = 1 / aim_size

    def solve(self, solver: str) -> Verdict:
        model = self.assembly.model
        ipopt = program(model, solver)
        start = [(each, each.value) for each in model.component_data_objects(Var)]
        for passes in (_PASSES, _GENTLE_PASSES):
            for variable, number in start:
                variable.set_value(number, skip_validation=True)
            for smoothing, inoculum in passes:
                model.smoothing.fix(smoothing)
                model.inoculum.fix(inoculum)
                verdict = ipopt.solve()
            if verdict.converged or "infeasible" in verdict.message:
                break
        return verdict

    def design(self) -> dict[str, float]:
        """The varied quantities' values, snapped to a bound that they lie on."""
        design = {}
        for path, bounds in self.brief.bounds.items():
            found, reach = self.assembly.handle(path).value, 1e-7 * (bounds[1] - bounds[0])
            on = [end for end in bounds if abs(found - end) <= min(reach, 1e-5 * abs(end) or reach)]
            design[path] = on[0] if on else min(max(found, bounds[0]), bounds[1])
        return design

    def shadow_price(self, verdict: Verdict, n: int) -> float:
        """d(objective)/d(bound) of the nth limit."""
        limit = self.limits[n]
        dual = verdict.duals.get(id(self.assembly.model.limit[n]), 0.0)
        return dual * (1 if limit.side == "max" else -1) / (abs(limit.bound) or 1.0)
