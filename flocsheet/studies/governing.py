"""Which condition, and which of its limits, makes each built thing as large as it is."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from flocsheet.result import Result
from flocsheet.solvers.derivatives import derivatives
from flocsheet.solvers.translate import Array
from flocsheet.studies.conditions import BASE
from flocsheet.studies.load_cases import LoadCases, Run
from flocsheet.studies.sizes import machine_use

_SLIGHT = 1e-4  # of the objective, for a doubling of the size


@dataclass(frozen=True)
class Size:
    path: str
    value: float
    condition: str | None
    """The condition that governs it; None where a bound or the cost alone does."""
    set_by: str
    """The path of the limit or the criterion; or "lower bound", "upper bound" or "cost"."""


def governing(cases: LoadCases, runs: Sequence[Run], results: Sequence[Result]) -> list[Size]:
    """A size is governed by the condition whose binding limits would gain most from more of it."""
    base, bounds, sizing = results[0], cases.brief.bounds, cases.sizing
    quantities = base.case.quantities
    levers = [path for path in bounds if quantities[path].built or path in sizing.criteria]
    fixed = [p for p in sizing.criteria if p not in bounds and runs[0].case.simulator.is_given(p)]
    pulls, sizes = _pulls(cases, runs, results, levers), []
    for path in quantities:
        if path in cases.machines:
            use = machine_use(path)
            worst = max(range(len(runs)), key=lambda n: results[n].values.get(use, 0.0))
            sizes.append(Size(path, base[path], runs[worst].case.name, use))
        elif path in sizing.computed or (path in bounds and quantities[path].built):
            causes = [*levers, *fixed]
            growth = _slopes(runs[0], [path], causes)[0] * [base[each] for each in causes]
            moves = np.abs(growth) / (base[path] or 1)
            if path in bounds:
                n = levers.index(path)
            elif moves[: len(levers)].max(initial=0) > 0.1:
                n = int(moves[: len(levers)].argmax())
            else:
                cause = causes[int(moves.argmax())] if causes else path
                sizes.append(Size(path, base[path], BASE, cause))
                continue
            sign = 1 if growth[n] >= 0 else -1
            pull = {key: sign * each[n] * base[levers[n]] for key, each in pulls.items()}
            sizes.append(Size(path, base[path], *_strongest(pull, base, levers[n])))
    return sizes


def _strongest(
    pull: Mapping[tuple[str, str], float], base: Result, lever: str
) -> tuple[str | None, str]:
    assert base.optimum is not None
    at_bound = next(each.at_bound for each in base.optimum.decisions if each.path == lever)
    if at_bound:
        return None, f"{at_bound} bound"
    totals: dict[str, float] = {}
    for (name, _), strength in pull.items():
        totals[name] = totals.get(name, 0.0) + strength
    # If no condition wants it larger, one may still be holding it down.
    for sign in (1, -1):
        name = max(totals, key=lambda each: sign * totals[each], default="")
        if name and sign * totals[name] > _SLIGHT * abs(base.optimum.objective):
            return max((key for key in pull if key[0] == name), key=lambda key: sign * pull[key])
    return None, "cost"


def _pulls(
    cases: LoadCases, runs: Sequence[Run], results: Sequence[Result], levers: list[str]
) -> dict[tuple[str, str], Array]:
    """By condition and limit: what easing that limit would save, for one more of each lever."""
    pulls, machines = {}, {machine_use(path) for path in cases.machines}
    for run, result in zip(runs, results, strict=True):
        binding = [e for e in result.limits if e.shadow_price and e.path not in machines]
        paths, inherited = [each.path for each in binding], run.case.inherited
        if run is runs[0]:
            slopes = _slopes(run, paths, levers)
        else:
            slopes = _slopes(run, paths, inherited) @ _slopes(runs[0], inherited, levers)
        for limit, row in zip(binding, slopes, strict=True):
            pulls[run.case.name, limit.path] = (limit.shadow_price or 0.0) * row
    return pulls


def _slopes(run: Run, outputs: Sequence[str], inputs: Sequence[str]) -> Array:
    assert run.outcome.point is not None
    return np.nan_to_num(derivatives(run.case.simulator, run.outcome.point, outputs, inputs))
