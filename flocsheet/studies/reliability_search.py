"""Searching for a design that enough samples pass.

A few samples decide the design: for each limit, the worst that is not given up. The plant is
optimised for those together, all the samples are solved again, and the choice is made afresh,
until it stops changing. Shadow prices say which samples are the cheapest to give up.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from flocsheet.flowsheet.flowsheet import Flowsheet
from flocsheet.result import Result
from flocsheet.solvers.simulator import Simulator
from flocsheet.solvers.translate import Array
from flocsheet.studies.batch import Batch, Runner
from flocsheet.studies.conditions import Condition
from flocsheet.studies.critical_samples import kept_samples
from flocsheet.studies.optimize import optimize_over
from flocsheet.studies.points import Evaluator
from flocsheet.studies.sizes import sizing_of
from flocsheet.studies.solve import Reviewer, solve
from flocsheet.studies.survey import meets_all
from flocsheet.studies.uncertainty import Sampling

_MOST_ROUNDS = 12
_SETTLED = 2e-4  # a relative saving not worth another round
_NEAR = -0.1  # a limit that its worst sample comes this close to may bind once the design moves


@dataclass(frozen=True)
class Trial:
    """One design, solved at every sample."""

    decisions: dict[str, float]
    design: Result
    objective: float
    batch: Batch
    meets: Array
    prices: Array
    """For each limit, what tightening it by its own size would add to the objective."""
    scenarios: frozenset[int]


class ReliabilitySearch:
    def __init__(self, plant: Flowsheet, sampling: Sampling, runner: Runner, target: float) -> None:
        self.plant, self.runner, self.target = plant, runner, target
        self.points, self.limits = sampling.draw(), Reviewer.of(Simulator.of(plant)).limits
        self.needed = math.ceil(target * len(self.points) - 1e-9)
        drawn = np.array([list(each.values()) for each in self.points])
        self.places = drawn.argsort(axis=0).argsort(axis=0) / len(drawn)
        self.impossible = ~np.array(list(map(Evaluator(plant).is_possible, self.points)))
        self.trials: list[Trial] = []
        self.refusals: list[Result] = []
        self.tried = {frozenset[int]()}
        self.stubborn = np.zeros(len(self.limits), dtype=bool)
        """Limits that some sample could not be brought within."""

    def run(self, nominal: Result) -> Trial | None:
        trial = self._try(nominal, frozenset())
        if self._suffices(trial):
            return trial
        for _ in range(_MOST_ROUNDS if (~self.impossible).sum() >= self.needed else 0):
            following = self._next(trial)
            if following is None:
                break
            saving = abs(trial.objective - following.objective)
            if self._suffices(following) and saving < _SETTLED * abs(trial.objective):
                break
            trial = following
        enough = filter(self._suffices, self.trials)
        return min(enough, key=lambda each: each.objective, default=None)

    def why_not(self) -> tuple[str, str]:
        most = max(each.meets.mean() for each in self.trials)
        said = f"No design was found that meets the limits in {self.target:.1%} of the samples"
        if (~self.impossible).sum() < self.needed:
            first = self.trials[0].batch.reasons[self.impossible.argmax()]
            share = f"{self.impossible.mean():.1%}"
            return "infeasible", f"{said}: {share} are impossible. {first} Narrow its distribution."
        said += f"; the most reliable one tried meets them in {most:.1%}."
        refusal = next((each for each in self.refusals if each.status == "infeasible"), None)
        if refusal:
            return "infeasible", f"{said} {refusal.reason}"
        return "failed", f"{said} {self.refusals[-1].reason if self.refusals else ''}".strip()

    def _suffices(self, trial: Trial) -> bool:
        return bool(trial.meets.sum() >= self.needed)

    def _next(self, trial: Trial) -> Trial | None:
        for spare in self._allowances(trial):
            scenarios = self._critical(trial, spare)
            if scenarios in self.tried:
                continue
            self.tried.add(scenarios)
            conditions = [Condition(f"sample {n}", self.points[n]) for n in sorted(scenarios)]
            result = optimize_over(self.plant.changed(trial.decisions), conditions, adapt=False)
            if result.ok:
                return self._try(result, scenarios)
            self.refusals.append(result)
            broken = {(each.path, each.side) for each in result.limits}
            self.stubborn |= [(each.path, each.side) in broken for each in self.limits]
        return None

    def _allowances(self, trial: Trial) -> Iterator[int]:
        """How many samples to give up: as many as allowed, and failing that, a shorter step."""
        allowed, broken = len(self.points) - self.needed, int((~trial.meets).sum())
        yield from (allowed, allowed)  # the second time, knowing which limits were out of reach
        if not any(map(self._suffices, self.trials)) and len(self.refusals) < 5:
            yield (allowed + broken) // 2

    def _critical(self, trial: Trial, spare: int) -> frozenset[int]:
        batch = trial.batch
        excess = np.nan_to_num([batch.excess(each) for each in self.limits], nan=10.0).T
        # A limit that does not bind saves nothing by being met with more to spare.
        prices = np.mean([each.prices for each in self.trials[-2:]], axis=0)
        size, dearest = np.log1p(np.maximum(excess, -0.9)), prices.max() or 1.0
        costs = np.where(prices > 0, prices * size, dearest * np.maximum(size, 0))
        costs += 100 * dearest * self.stubborn * np.maximum(size, 0)
        # With no values to rank by, the samples furthest from those that solve count as the worst.
        centre = self.places[batch.answered].mean(axis=0) if batch.answered.any() else 0.5
        strangeness = np.linalg.norm(self.places - centre, axis=1) + 1e6 * self.impossible
        kept = kept_samples(costs, batch.answered, strangeness, spare)

        known = np.where((kept & batch.answered)[:, None], excess, -np.inf)
        worst = known.max(axis=0)
        deciding = (worst > _NEAR) | ((prices > 0) & np.isfinite(worst))
        critical = set(known.argmax(axis=0)[deciding].tolist())
        critical |= {n for n in trial.scenarios if kept[n] and known[n].max() > _NEAR}
        if (kept & ~batch.answered).any() and not (kept & batch.answered & ~trial.meets).any():
            critical.add(int(np.where(kept & ~batch.answered, strangeness, -1).argmax()))
        return frozenset(critical)

    def _try(self, result: Result, scenarios: frozenset[int]) -> Trial:
        assert result.optimum is not None
        decisions = {each.path: each.value for each in result.optimum.decisions}
        built = sizing_of(Simulator.of(self.plant.changed(decisions))).as_built
        design = solve(self.plant, {**decisions, **built})
        batch = self.runner.run(design.plant, self.points, [each.path for each in self.limits])
        prices = dict.fromkeys(((each.path, each.side) for each in self.limits), 0.0)
        for case in getattr(result, "conditions", {"": result}).values():
            for check in case.limits:
                prices[check.path, check.side] += abs(check.shadow_price * (check.bound or 1))
        meets, priced = meets_all(batch, self.limits), np.array(list(prices.values()))
        self.trials.append(
            Trial(decisions, design, result.optimum.objective, batch, meets, priced, scenarios)
        )
        return self.trials[-1]
