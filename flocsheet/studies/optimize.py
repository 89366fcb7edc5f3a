"""Finding the best design. Whatever IPOPT proposes is solved again from cold before it counts."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

from flocsheet.flowsheet.errors import InputError, listed
from flocsheet.flowsheet.flowsheet import Changes, Flowsheet
from flocsheet.result import Decision, Frozen, Optimum, Result
from flocsheet.solvers.forward import lost_populations, washed_out
from flocsheet.solvers.nlp import Verdict, check_solver
from flocsheet.solvers.simulator import Simulator
from flocsheet.solvers.system import Point
from flocsheet.studies.brief import Brief, read_brief
from flocsheet.studies.design_problem import DesignProblem
from flocsheet.studies.solve import Reviewer

_BINDING = 1e-5  # relative distance from the bound


def optimize(
    flowsheet: Flowsheet,
    changes: Changes | None = None,
    *,
    minimize: str | Mapping[str, float] | None = None,
    vary: Mapping[str, Any] | None = None,
    solver: str = "casadi",
) -> Result:
    """The design that minimises the objective within the limits. Arguments replace the case's."""
    check_solver(solver)
    table = {k: v for k, v in {"minimize": minimize, "vary": vary}.items() if v is not None}
    flowsheet = flowsheet.changed(changes or {}) if changes or table else flowsheet
    if table:
        flowsheet.tables["optimize"] = {**flowsheet.tables.get("optimize", {}), **table}
    simulator = Simulator.of(flowsheet)
    brief = read_brief(flowsheet, flowsheet.tables.get("optimize", {}))
    _check_brief(brief, simulator)
    with simulator.lock:
        return _Optimizer(simulator, brief, solver).run()


def _check_brief(brief: Brief, simulator: Simulator) -> None:
    problems = [
        f"optimize.vary: {path} is computed, so it cannot vary. Give it a value to start from, "
        "or put its bounds under [limits]."
        for path in brief.bounds
        if not simulator.is_given(path)
    ]
    problems += [
        f"optimize.minimize: this plant does not compute {path}. Choose another quantity."
        for path in brief.weights
        if path not in simulator.system.assembly
    ]
    if not brief.bounds:
        problems.append(
            'optimize.vary: nothing may vary. Add a line such as "aeration.volume" = '
            '["1000 m3", "20000 m3"] under [optimize.vary].'
        )
    if problems:
        raise InputError(*problems)


class _Optimizer:
    def __init__(self, simulator: Simulator, brief: Brief, solver: str) -> None:
        self.simulator, self.brief, self.solver = simulator, brief, solver
        self.reviewer = Reviewer.of(simulator)
        self.start = self._solve({})

    def run(self) -> Result:
        nearest: Result | None = None
        trouble = "no design between the bounds could be solved"
        if self.start.reason:
            trouble += f"; at the start: {self.start.reason}"
        for tries, start in enumerate(self._starts()):
            best, trouble = self._descend(start)
            if best is not None:
                return best
            closest, point = self._least_breach(start)
            if closest is not None and point is not None and closest.meets_limits:
                best, trouble = self._descend(point)
                if best is not None:
                    return best
            if closest is not None:
                nearest = min(filter(None, (nearest, closest)), key=self._breach)
                if tries:  # two searches agree that the limits are out of reach
                    break
        case = self.simulator.flowsheet
        if nearest is None or nearest.meets_limits:
            said = f"No optimum was found: {trouble.rstrip('.')}. Check the start and the bounds."
            return Result("failed", case, reason=said)
        broken = tuple(each for each in nearest.limits if not each.met)
        return Result("infeasible", case, reason=self._why_infeasible(nearest), limits=broken)

    def _solve(self, design: dict[str, float]) -> Result:
        return self.reviewer.result(self.simulator.solve(design), design)

    def _starts(self) -> Iterator[Point]:
        """Solved plants within the bounds. Those where every population lives come first."""
        simulator, bounds = self.simulator, self.brief.bounds
        quantities = simulator.flowsheet.quantities
        given = {
            p: min(max(simulator.given_value(p), low), high) for p, (low, high) in bounds.items()
        }

        def between(path: str, share: float) -> float:
            low, high = bounds[path]
            if quantities[path].settles == "wasting" and path != "plant.srt":
                share = 1 - share
            return low * (high / low) ** share if low > 0 else low + share**2 * (high - low)

        poor = []
        for design in (
            given,
            *({p: between(p, s) for p in bounds} for s in (0.7, 0.5, 0.95, 0.25)),
        ):
            outcome = simulator.solve(design)
            if outcome.point is None or washed_out(simulator.system, outcome.point.x):
                continue
            if outcome.evaluated is None or lost_populations(simulator.system, outcome.point.x):
                poor.append(outcome.point)
            else:
                yield outcome.point
        yield from poor

    def _descend(self, start: Point) -> tuple[Result | None, str]:
        problem = DesignProblem(self.simulator, self.brief, self.reviewer.limits, start)
        verdict = problem.solve(self.solver)
        if not verdict.converged:
            return None, f"IPOPT ended with '{verdict.message}'"
        result = self._solve(problem.design())
        if not result.meets_limits:
            return None, "IPOPT's design did not hold when solved again"
        return self._optimal(result, problem, verdict), ""

    def _least_breach(self, start: Point) -> tuple[Result | None, Point | None]:
        problem = DesignProblem(
            self.simulator, self.brief, self.reviewer.limits, start, elastic=True
        )
        if not problem.solve(self.solver).converged:
            return None, None
        outcome = self.simulator.solve(problem.design())
        result = self.reviewer.result(outcome, problem.design())
        return (result, outcome.point) if result.ok else (None, None)

    def _breach(self, result: Result) -> float:
        pairs = zip(self.reviewer.limits, result.limits, strict=True)
        return sum(1e9 if c.value is None else max(limit.excess(c.value), 0) for limit, c in pairs)

    def _objective(self, result: Result) -> float | None:
        if not all(path in result for path in self.brief.weights):
            return None
        return sum(weight * result[path] for path, weight in self.brief.weights.items())

    def _optimal(self, result: Result, problem: DesignProblem, verdict: Verdict) -> Result | None:
        objective = self._objective(result)
        if objective is None:
            return None
        limits = []
        for n, (limit, check) in enumerate(zip(problem.limits, result.limits, strict=True)):
            binding = limit.excess(result[limit.path]) > -_BINDING
            price = problem.shadow_price(verdict, n) if binding else 0.0
            limits.append(replace(check, binding=binding, shadow_price=price))
        decisions = []
        for path, (lower, upper) in self.brief.bounds.items():
            found = result.changes[path]
            at_bound = "lower" if found == lower else "upper" if found == upper else ""
            decisions.append(
                Decision(path, lower, upper, self.simulator.given_value(path), found, at_bound)
            )
        optimum = Optimum(
            Frozen(self.brief.weights),
            objective,
            self._objective(self.start),
            self.start.meets_limits,
            tuple(decisions),
        )
        status = "optimal" if result.status == "solved" else result.status
        return replace(result, status=status, limits=tuple(limits), optimum=optimum)

    def _why_infeasible(self, nearest: Result) -> str:
        quantities = nearest.case.quantities
        lines = []
        for check in (each for each in nearest.limits if not each.met):
            say = quantities[check.path].say
            reached = "undefined" if check.value is None else say(check.value)
            lines.append(
                f"{check.path} cannot be held to its {check.side} of {say(check.bound)}: "
                f"the nearest that can be reached is {reached}."
            )
        pinned = [path for path, ends in self.brief.bounds.items() if nearest.changes[path] in ends]
        widen = f", or widen the bounds of {listed(pinned, 'or')}" if pinned else ""
        return " ".join([*lines, f"Ease the limit{widen}."])
