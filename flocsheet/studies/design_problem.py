"""The least-cost design as one Pyomo problem: a block of equations and limits for each load case.

To size for a list of scenarios that share every decision, as reliability sizing does:

    scenarios = [Condition(f"sample {n}", changes) for n, changes in enumerate(samples)]
    result = optimize_over(flowsheet, scenarios, adapt=False)

`Condition` is in `conditions`, `optimize_over` in `optimize`. The objective is that of the case
as written (unless scenarios have shares), and the limits hold there and in every scenario.
`result.changes` holds the decisions and `result.plant` the design. Sizes that the case computes
are computed once, in the case as written: `sizes.sizing_of(simulator).as_built` fixes them too.
"""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from pyomo.core import Any as AnyIndex
from pyomo.core import Block, ConcreteModel, Constraint, Objective, Var, value

from flocsheet.flowsheet.assemble import assemble
from flocsheet.flowsheet.assembly import SHARP, Assembly
from flocsheet.flowsheet.smooth import Expr
from flocsheet.solvers.forward import WIDE
from flocsheet.solvers.nlp import Program, Verdict, program
from flocsheet.solvers.started import release, scaling, start_at
from flocsheet.solvers.system import SMOOTHING, Point
from flocsheet.solvers.translate import Array
from flocsheet.studies.load_cases import Design, LoadCases, Run
from flocsheet.studies.solve import LIMIT_TOLERANCE

# Round corners and a seeded feed let IPOPT cross overload and washout. The seed fades as the
# corners sharpen, so that the last problem is the plant itself, to well within any tolerance.
_INOCULUM = 1e-3  # g/m3, at the usual width for searching
_LEAST_SHRINK, _MOST_STEPS = 1.2, 14
_OWN_LIMIT_WEIGHT = 100.0  # a unit's physical limit gives way only after the user's have
_TIE_BREAK = 1e-4  # of designs that break the limits equally, the cheapest is the nearest
_ROUNDING_ROOM = 1e4  # times the width squared: more than rounding moves a limited quantity by
_LEAST_SHARE = 1e-4  # so that a condition with no share of the year is still run cheaply


class DesignProblem:
    """With `elastic`, limits may be broken, and the sum of the relative breaches is minimised.

    With `yielding` too, only the limits on that path may be.
    """

    def __init__(
        self, cases: LoadCases, start: Sequence[Run], *, elastic: bool = False, yielding: str = ""
    ) -> None:
        self.cases, self.elastic, self._yielding = cases, elastic, yielding
        self.model = model = ConcreteModel(name="design")
        model.cases = Block(range(len(start)))
        self.assemblies: list[Assembly] = []
        self._stuck: list[set[str]] = []
        weights = cases.brief.weights
        shares = [max(case.share, _LEAST_SHARE * cases.adapt) for case in cases]
        self.shares = [share / sum(shares) for share in shares]
        self.aim: Expr = 0
        self.aim_size, breaches = 0.0, 0
        for n, (run, share) in enumerate(zip(start, self.shares, strict=True)):
            at_start = {path: v if math.isfinite(v) else 0.0 for path, v in run.values().items()}
            assembly = assemble(run.case.simulator.flowsheet, model.cases[n])
            self.assemblies.append(assembly)
            self._set_free(assembly, run, at_start)
            breaches += self._limit(assembly, run, at_start)
            if share:
                self.aim += share * sum(w * assembly.ref(path) for path, w in weights.items())
                self.aim_size += share * sum(abs(w * at_start[p]) for p, w in weights.items())
        self.aim_size = self.aim_size or 1.0
        if elastic:
            model.aim = Objective(expr=breaches + _TIE_BREAK * self.aim / self.aim_size)
        else:
            model.aim = Objective(expr=self.aim)
            scaling(model)[model.aim] = 1 / self.aim_size

    def _set_free(self, assembly: Assembly, run: Run, at_start: dict[str, float]) -> None:
        """Start a block, free its decisions, and tie what it inherits to the base case's."""
        case, base, block = run.case, self.assemblies[0], assembly.model
        for path, (lower, upper) in case.bounds.items():
            here = min(max(at_start[path], lower), upper)
            release(assembly.handle(path), here, lower, upper, (upper - lower) / 2)
        if assembly is base:
            for path in self.cases.machines:
                release(base.handle(path), at_start[path], 1e-6 * at_start[path], math.inf, 0)
        block.same = Constraint(AnyIndex)
        for path in case.inherited:
            # A second copy of a bound would leave its multiplier undetermined.
            lower, upper = self.cases.brief.bounds.get(path, (0, 0))
            least = 0 if path in self.cases.sizing.computed else -math.inf
            own = assembly.handle(path)
            release(own, at_start[path], least, math.inf, (upper - lower) / 2)
            block.same[path] = own == (
                base.handle(path) if path in base.targets else base.ref(path)
            )
            scaling(block)[block.same[path]] = scaling(block)[own]
        assert run.outcome.point is not None
        start_at(assembly, case.simulator.system, run.outcome.point)

    def _limit(self, assembly: Assembly, run: Run, at_start: dict[str, float]) -> Expr:
        """Write a block's limits. Returns the weighted sum of their breaches."""
        case, block, own = run.case, assembly.model, set(assembly.limits)
        stuck = _stuck_on_bounds(run, self.cases.brief.bounds)
        self._stuck.append(stuck)
        block.physical = Constraint(AnyIndex)
        for path, _ in case.simulator.system.enforced:
            if path not in assembly.targets:
                block.physical[path] = assembly.outputs[path] >= assembly.quantities[path].lower
        block.limit = Constraint(AnyIndex)
        block.breach = Var(range(len(case.limits)), bounds=(0, None), initialize=0)
        breaches = 0
        for n, limit in enumerate(case.limits):
            size, sign = abs(limit.bound) or 1.0, 1 if limit.side == "max" else -1
            excess = sign * (assembly.ref(limit.path) - limit.bound) / size
            if limit.path in stuck:
                excess -= 0.9 * LIMIT_TOLERANCE + _ROUNDING_ROOM * (block.smoothing**2 - SHARP**2)
            block.limit[n] = (None, excess - block.breach[n], 0)
            if self.elastic and self._yielding in ("", limit.path):
                block.breach[n].set_value(max(limit.excess(at_start[limit.path]), 0.0))
                breaches += (_OWN_LIMIT_WEIGHT if limit in own else 1.0) * block.breach[n]
            else:
                block.breach[n].fix(0)
        return breaches

    def solve(self, solver: str) -> Verdict:
        """Solve a rounded plant, then sharpen it. If IPOPT loses its way, start rounder still."""
        ipopt = program(self.model, solver)
        moving = [each for each in self.model.component_data_objects(Var) if not each.fixed]
        start = _values(moving)
        for width in (WIDE, 5 * WIDE):
            _assign(moving, start)
            self._round(width)
            verdict = ipopt.solve()
            if verdict.converged:
                sharp = self._sharpen(ipopt, moving, width)
                # The nearest design is solved again as it is, so a rounded one will serve.
                verdict = verdict if self.elastic and not sharp.converged else sharp
            if verdict.converged or "infeasible" in verdict.message:
                break
        return verdict

    def _sharpen(self, ipopt: Program, moving: list[Any], width: float) -> Verdict:
        """Follow the optimum to the plant itself, by longer steps while they succeed.

        On a corner it moves in proportion to the width, so each step starts on that line.
        """
        here, drift, shrink = _values(moving), 0.0, 2.0
        for _ in range(_MOST_STEPS):
            narrower = max(width / shrink, SHARP) if width / shrink > 1.01 * SHARP else SHARP
            _assign(moving, here + np.clip(drift * (narrower - width), -abs(here) / 2, abs(here)))
            self._round(narrower)
            verdict = ipopt.resume()
            if verdict.converged and narrower > SHARP:
                there = _values(moving)
                drift, here, width = (there - here) / (narrower - width), there, narrower
                shrink = max(shrink, _LEAST_SHRINK) ** 3
            elif verdict.converged:
                return verdict
            elif shrink <= _LEAST_SHRINK:
                break
            else:
                shrink = (width / narrower) ** 0.4
        _assign(moving, here)
        self._round(SHARP)
        return ipopt.solve()

    def _round(self, width: float) -> None:
        for block in self.model.cases.values():
            block.smoothing.fix(width)
            block.inoculum.fix(_INOCULUM * (width / WIDE) ** 2)

    def design(self, snap: float = 1e-6) -> Design:
        """The varied quantities' values. One within this share of its range of a bound is on it."""
        return [
            {p: _snapped(value(assembly.handle(p)), *ends, snap) for p, ends in case.bounds.items()}
            for case, assembly in zip(self.cases, self.assemblies, strict=True)
        ]

    def agrees_with(self, runs: Sequence[Run]) -> bool:
        """Whether plants solved from cold have the objective that IPOPT found."""
        gap = size = 0.0
        for share, run, assembly in zip(self.shares, runs, self.assemblies, strict=True):
            # Compiled, since Pyomo's value() would walk every shared expression at each use.
            system = run.case.simulator.system
            x = _values([each.variable for each in assembly.unknowns.values()])
            p = np.append(_values(list(assembly.inputs.values())), system.given[SMOOTHING:])
            proposed, solved = system.values(Point(x, p)), run.values()
            for path, weight in self.cases.brief.weights.items() if share else ():
                gap += share * weight * (solved[path] - proposed[path])
                size += share * abs(weight * solved[path])
        return abs(gap) <= 1e-4 * max(size, self.aim_size)

    def shadow_price(self, verdict: Verdict, case: int, n: int) -> float:
        """d(objective)/d(bound) of a load case's nth limit."""
        limit = self.cases.cases[case].limits[n]
        if limit.path in self._stuck[case]:
            return 0.0
        dual = verdict.duals.get(id(self.model.cases[case].limit[n]), 0.0)
        return dual * (1 if limit.side == "max" else -1) / (abs(limit.bound) or 1.0)


def _stuck_on_bounds(run: Run, bounds: Mapping[str, tuple[float, float]]) -> set[str]:
    """Limited paths at their bounds that no decision moves, as a clarifier's given effluent solids.

    Rounded corners would break such a limit in every design.
    """
    case, values = run.case, run.values()
    near = [each for each in case.limits if abs(each.excess(values[each.path])) < 0.05]
    if not near:
        return set()
    # Its own decisions move, and so do the sizes and machines that it shares with other cases.
    numbers = dict(run.numbers)
    shares = np.linspace(0.002, 0.01, len(numbers))  # unequal, so that none cancel
    for (path, here), share in zip(run.numbers.items(), shares.tolist(), strict=True):
        lower, upper = bounds.get(path, (0, here))
        numbers[path] = here + share * ((lower + upper) / 2 - here or upper - lower)
    moved = Run(case, numbers, case.simulator.solve(numbers)).values()
    return {
        each.path
        for each in near
        if abs(each.excess(moved.get(each.path, math.inf)) - each.excess(values[each.path])) < 1e-8
    }


def _snapped(found: float, lower: float, upper: float, snap: float) -> float:
    reach = snap * (upper - lower)
    for end in (lower, upper):
        if abs(found - end) <= min(reach, 1e-5 * abs(end) or reach):
            return end
    return min(max(found, lower), upper)


def _values(variables: list[Any]) -> Array:
    return np.array([each.value or 0.0 for each in variables])


def _assign(variables: list[Any], numbers: Array) -> None:
    for variable, number in zip(variables, numbers.tolist(), strict=True):
        variable.set_value(number, skip_validation=True)
