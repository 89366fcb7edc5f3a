"""The steady-state measurement that the peer scripts share. It runs inside a peer's venv."""

import sys
from collections.abc import Callable
from time import perf_counter
from typing import Any

ONCE = "--once" in sys.argv
KLA5 = 84.0  # 1/d, as in BSM1
CHANGE = 1.1  # the re-solve has 10 % more aeration in tank 5
ROUNDS = 3

Step = Callable[[Any], tuple[float, float]]  # solves a plant; returns tank 5's S_NH and S_NO


def steady(build: Callable[[], Any], solve: Step, resolve: Step) -> dict[str, Any]:
    """Build, solve and re-solve a new plant each round, and keep the best time of each.

    The first round pays for JIT compilation, so the best times leave that out.
    """
    times: dict[str, list[float]] = {"build_s": [], "solve_s": [], "resolve_s": []}
    for _ in range(ROUNDS):
        start = perf_counter()
        plant = build()
        built = perf_counter()
        s_nh, s_no = solve(plant)
        solved = perf_counter()
        if ONCE:
            return {"S_NH": s_nh, "S_NO": s_no}
        new_s_nh, new_s_no = resolve(plant)
        times["resolve_s"].append(perf_counter() - solved)
        times["solve_s"].append(solved - built)
        times["build_s"].append(built - start)
    best = {name: min(seconds) for name, seconds in times.items()}
    return {**best, "S_NH": s_nh, "S_NO": s_no, "resolve_S_NH": new_s_nh, "resolve_S_NO": new_s_no}
