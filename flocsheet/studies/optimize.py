"""Finding the best design. Whatever IPOPT proposes is solved again from cold before it counts."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from flocsheet.flowsheet.errors import InputError, listed
from flocsheet.flowsheet.flowsheet import Changes, Flowsheet
from flocsheet.result import Decision, Frozen, Optimum, Result
from flocsheet.solvers.forward import lost_populations, washed_out
from flocsheet.solvers.nlp import Verdict, check_solver
from flocsheet.solvers.simulator import Simulator
from flocsheet.studies.breaches import excesses, no_optimum, total_excess, why_not
from flocsheet.studies.brief import Brief, read_brief
from flocsheet.studies.conditions import Condition, conditions_of
from flocsheet.studies.design_problem import DesignProblem
from flocsheet.studies.load_cases import LoadCase, LoadCases, Run
from flocsheet.studies.year import year_result

_BINDING = 1e-5  # relative distance from the bound
_FEW_DECISIONS = 4
_NEAR_ZERO = 1e-3
_STARTS = (None, 0.5, 0.7, 0.95, 0.25, 1.0)  # the case's own, then shares of the way up the bounds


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
    return optimize_over(flowsheet, conditions_of(flowsheet), solver=solver)


def optimize_over(
    flowsheet: Flowsheet,
    conditions: Sequence[Condition],
    *,
    adapt: bool = True,
    solver: str = "casadi",
) -> Result:
    """The best design for these conditions, in place of the case's own. See `LoadCases`."""
    return find_optimum(flowsheet, conditions, adapt=adapt, solver=solver).result


@dataclass(frozen=True)
class Found:
    """An optimisation's answer and, with an optimum, the problem that IPOPT solved for it."""

    result: Result
    problem: DesignProblem | None = None
    verdict: Verdict | None = None
    objective: float = math.inf


def find_optimum(
    flowsheet: Flowsheet,
    conditions: Sequence[Condition],
    *,
    adapt: bool = True,
    solver: str = "casadi",
) -> Found:
    simulator = Simulator.of(flowsheet)
    brief = read_brief(flowsheet, flowsheet.tables.get("optimize", {}))
    _check_brief(brief, simulator)
    with simulator.lock:
        found = _Optimizer(LoadCases(flowsheet, brief, conditions, adapt=adapt), solver).run()
        # A plant changes abruptly as a volume or a recycle vanishes, so IPOPT cannot end there.
        lifted = {
            p: (_NEAR_ZERO * high, high) for p, (low, high) in brief.bounds.items() if not low
        }
        if found.result.status != "failed" or not lifted:
            return found
        brief = replace(brief, bounds={**brief.bounds, **lifted})
        again = _Optimizer(LoadCases(flowsheet, brief, conditions, adapt=adapt), solver).run()
    said = (
        f"The search could not reach zero, so it kept {listed(lifted)} above {_NEAR_ZERO:.1%} of "
        "the upper bound. If the optimum lies there, give the least value that you would build."
    )
    return _warned(again, said) if again.result.ok else found


def _warned(found: Found, warning: str) -> Found:
    return replace(found, result=replace(found.result, warnings=(warning, *found.result.warnings)))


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
    def __init__(self, cases: LoadCases, solver: str) -> None:
        self.cases, self.solver = cases, solver
        self.start = cases.solve([{} for _ in cases])
        self._tried: list[list[Run]] = []

    def run(self) -> Found:
        nearest: list[Run] = []
        trouble = ""
        starts = self._starts()
        for tries, start in enumerate(starts):
            best, trouble = self._descend(start)
            closest = [] if best else self._least_breach(start)
            if closest and _meet_limits(closest):
                best, trouble = self._descend(closest)
            if best:
                return self._beside_start(self._second_opinion(best, start, starts))
            if closest:
                nearest = min(filter(None, (nearest, closest)), key=total_excess)
                if tries and not _meet_limits(nearest):  # two searches found the limits too far
                    break
        case = self.cases.as_written
        all_dead = all(map(_is_dead, self._tried))
        if all_dead:
            nearest = min(self._tried, key=total_excess)
            trouble = "the sludge washes out in every design that was tried"
        if not nearest or _meet_limits(nearest):
            status, said = no_optimum(self.cases, self._tried, trouble)
            return Found(Result(status, case, reason=said))
        nearest = nearest if all_dead else self._culprit_alone(nearest)
        broken = tuple(each for run in nearest for each in run.result.limits if not each.met)
        return Found(Result("infeasible", case, reason=why_not(self.cases, nearest), limits=broken))

    def _second_opinion(self, best: Found, start: list[Run], others: Iterator[list[Run]]) -> Found:
        """Many decisions make for several valleys, and a poor start falls into any of them."""
        if len(self.cases.brief.bounds) <= _FEW_DECISIONS or _meet_limits(start):
            return best
        other = next(others, None)
        rival = self._descend(other)[0] if other else None
        margin = 1e-7 * abs(best.objective)
        return rival if rival and rival.objective < best.objective - margin else best

    def _beside_start(self, best: Found) -> Found:
        """A start in a narrow valley can be better than the optimum that the search reached."""
        within = all(
            _between(c, None) == {p: c.simulator.given_value(p) for p in c.bounds}
            for c in self.cases
        )
        started = self._objective(self.start) if within and _meet_limits(self.start) else None
        if started is None or best.objective <= started + 1e-5 * abs(started):
            return best
        said = (
            "The start meets the limits and is better than this local optimum. Narrow the bounds."
        )
        return _warned(best, said)

    def _starts(self) -> Iterator[list[Run]]:
        """Solved plants within the bounds. Those where every population lives come first."""
        poor = []
        for share in _STARTS:
            runs = self.cases.solve([_between(case, share) for case in self.cases])
            health = min(map(_health, runs))
            self._tried.append(runs)
            if health == 2:
                yield runs
            elif health:
                poor.append(runs)
        yield from poor

    def _descend(self, start: list[Run]) -> tuple[Found | None, str]:
        problem = DesignProblem(self.cases, start)
        verdict = problem.solve(self.solver)
        if not verdict.converged:
            return None, f"IPOPT ended with '{verdict.message}'"
        runs = self.cases.solve(problem.design())
        if not _meet_limits(runs):
            runs = self.cases.solve(problem.design(snap=1e-10))
        objective = self._objective(runs)
        # IPOPT can also settle on a root that no plant stays at, such as a false washout.
        if objective is None or not _meet_limits(runs) or not problem.agrees_with(runs):
            return None, "IPOPT's design did not hold when solved again"
        results = [self._optimal(n, runs, objective, problem, verdict) for n in range(len(runs))]
        result = year_result(self.cases, runs, results) if len(runs) > 1 else results[0]
        return Found(result, problem, verdict, objective), ""

    def _culprit_alone(self, nearest: list[Run]) -> list[Run]:
        """A compromise also breaks limits that could be met. Try giving way on the worst alone."""
        broken = excesses(nearest)
        if len(broken) == 1:
            return nearest
        alone = self._least_breach(nearest, max(broken, key=broken.__getitem__))
        return alone if len(excesses(alone)) == 1 else nearest

    def _least_breach(self, start: list[Run], yielding: str = "") -> list[Run]:
        problem = DesignProblem(self.cases, start, elastic=True, yielding=yielding)
        if not problem.solve(self.solver).converged:
            return []
        runs = self.cases.solve(problem.design())
        return runs if all(run.result.ok for run in runs) else []

    def _objective(self, runs: list[Run]) -> float | None:
        weights, counted = self.cases.brief.weights, [run for run in runs if run.case.share]
        if not all(path in run.result for run in counted for path in weights):
            return None
        return sum(r.case.share * w * r.result[p] for r in counted for p, w in weights.items())

    def _optimal(
        self, n: int, runs: list[Run], objective: float, problem: DesignProblem, verdict: Verdict
    ) -> Result:
        """The nth load case's result, with what binds and what was decided."""
        case, result = runs[n].case, runs[n].result
        limits = []
        for m, (limit, check) in enumerate(zip(case.limits, result.limits, strict=True)):
            binding = limit.excess(result[limit.path]) > -_BINDING
            price = problem.shadow_price(verdict, n, m) if binding else 0.0
            limits.append(replace(check, binding=binding, shadow_price=price))
        decisions = []
        for path, (lower, upper) in case.bounds.items():
            found, start = result.changes[path], case.simulator.given_value(path)
            at_bound = "lower" if found == lower else "upper" if found == upper else ""
            decisions.append(Decision(path, lower, upper, start, found, at_bound))
        optimum = Optimum(
            Frozen(self.cases.brief.weights),
            objective,
            self._objective(self.start),
            _meet_limits(self.start),
            tuple(decisions),
        )
        status = "optimal" if result.status == "solved" else result.status
        return replace(result, status=status, limits=tuple(limits), optimum=optimum)


def _between(case: LoadCase, share: float | None) -> dict[str, float]:
    """A design this far from mean to generous; with None, the case's own, within the bounds."""
    design, quantities = {}, case.simulator.flowsheet.quantities
    for path, (low, high) in case.bounds.items():
        if share is None:
            design[path] = min(max(case.simulator.given_value(path), low), high)
            continue
        wastes = quantities[path].settles == "wasting" and path != "plant.srt"
        far = 1 - share if wastes else share
        inside = low * (high / low) ** far if low > 0 else low + far**2 * (high - low)
        design[path] = min(inside, high)
    return design


def _health(run: Run) -> int:
    """0 is no use as a start; 1 has no answer or has lost a population; 2 is thriving."""
    system, point = run.case.simulator.system, run.outcome.point
    if point is None or washed_out(system, point.x):
        return 0
    return 1 if run.outcome.evaluated is None or lost_populations(system, point.x) else 2


def _is_dead(runs: list[Run]) -> bool:
    """Every load case has an answer, and one of them is a washout."""
    return all(run.result.ok for run in runs) and not all(map(_health, runs))


def _meet_limits(runs: list[Run]) -> bool:
    return all(run.result.meets_limits for run in runs)
