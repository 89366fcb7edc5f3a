"""Limits that a design breaks: by how much, and what to tell the user."""

from __future__ import annotations

from collections import defaultdict

from flocsheet.flowsheet.errors import listed
from flocsheet.studies.load_cases import LoadCases, Run


def excesses(runs: list[Run]) -> dict[str, float]:
    """How far each broken limit is broken, by path and summed over the load cases."""
    found: dict[str, float] = defaultdict(float)
    for run in runs:
        for limit, check in zip(run.case.limits, run.result.limits, strict=True):
            if not check.met:
                found[limit.path] += 1e9 if check.value is None else limit.excess(check.value)
    return found


def total_excess(runs: list[Run]) -> float:
    return sum(excesses(runs).values())


def _where(cases: LoadCases, run: Run) -> str:
    return f" in condition '{run.case.name}'" if len(cases.cases) > 1 else ""


def no_optimum(cases: LoadCases, starts: list[list[Run]], trouble: str) -> tuple[str, str]:
    """The status and the reason, where the search found neither an optimum nor a nearest design."""
    solved = [runs for runs in starts if all(run.result.ok for run in runs)]
    stuck = next((run for run in starts[0] if run.result.reason), None)
    at_start = f" At the start{_where(cases, stuck)}: {stuck.result.reason}" if stuck else ""
    if not solved:
        status = stuck.result.status if stuck else "failed"
        return status, f"No design that was tried between the bounds has a solution.{at_start}"
    broken = excesses(min(solved, key=total_excess))
    clue = f" The best design tried breaks the limit on {listed(broken)}." if broken else at_start
    cause = f": {trouble}" if trouble else ""
    return "failed", f"No optimum was found{cause}.{clue} Check the start and the bounds."


def why_not(cases: LoadCases, nearest: list[Run]) -> str:
    """The reason for no optimum, from the design that comes nearest to the limits."""
    lines, pinned = [], list[str]()
    together, nearness = "", "the nearest that can be reached is"
    if len(excesses(nearest)) > 1:
        lines.append("The limits cannot all be met at once.")
        together, nearness = " with the others", "the best compromise gives"
    for run in nearest:
        broken = [each for each in run.result.limits if not each.met]
        for check in broken:
            say = run.result.case.quantities[check.path].say
            reached = "undefined" if check.value is None else say(check.value)
            lines.append(
                f"{check.path} cannot be held to its {check.side} of {say(check.bound)}"
                f"{_where(cases, run)}{together}: {nearness} {reached}."
            )
        if broken and run.result.status == "washout":
            lines.append("No biomass survives there: allow a longer sludge age.")
        for path, ends in cases.brief.bounds.items():
            if broken and {**nearest[0].numbers, **run.numbers}[path] in ends:
                pinned += [path] * (path not in pinned)
    widen = f", or widen the bounds of {listed(pinned, 'or')}" if pinned else ""
    return " ".join([*lines, f"Ease the limit{widen}."])
