"""BSM1 in bsm2-python: its open-loop plant, BSM1OL, advanced with ``step``."""

import json
import sys
from importlib.resources import files
from time import perf_counter

import numpy as np
from _timing import CHANGE, KLA5, ONCE, steady
from bsm2_python.bsm1_ol import BSM1OL

# It has no steady-state solver, so it integrates. These are the fewest whole days after which all
# tank, effluent and layer values stay within 1e-3 of a 200-day run: from its own initial state,
# and from the solved plant after the change.
SOLVE_DAYS = 54
RESOLVE_DAYS = 20
STEADY_STEPS = 96  # a day; the step does not move the steady state, so one minute would be waste
DRY_STEPS = 1440  # a day; its documentation allows no step longer than a minute
DRY_DAYS = 14

S_NO, S_NH, Q = 8, 9, 14
# The 13 ASM1 components, TSS, flow, temperature and five unused states.
INFLUENT = [30, 69.5, 51.2, 202.32, 28.17, 0, 0, 0, 0, 31.56, 6.95, 10.59, 7]
INFLUENT += [211.2675, 18446, 15, 0, 0, 0, 0, 0]


def build():
    influent = np.array([[0, *INFLUENT], [SOLVE_DAYS + 1, *INFLUENT]])
    return BSM1OL(data_in=influent, timestep=1 / STEADY_STEPS)


def advance(plant, steps, kla5=KLA5):
    klas = np.array([0, 0, 240, 240, kla5])
    for i in range(steps):
        plant.step(i, klas)
    return plant.y_out5[S_NH], plant.y_out5[S_NO]


def solve(plant):
    return advance(plant, SOLVE_DAYS * STEADY_STEPS)


def resolve(plant):
    return advance(plant, RESOLVE_DAYS * STEADY_STEPS, KLA5 * CHANGE)


def dry_plant():
    """A plant on the dry-weather influent, standing at the constant influent's steady state."""
    settled = build()
    solve(settled)  # which also compiles everything
    influent = np.loadtxt(files("bsm2_python") / "data/dryinfluent.csv", delimiter=",")
    # The file stops a quarter of an hour short of day 14: hold its last row past the end.
    influent = np.vstack([influent, [DRY_DAYS + 0.01, *influent[-1, 1:]]])
    plant = BSM1OL(data_in=influent, timestep=1 / DRY_STEPS)
    units = ["reactor1", "reactor2", "reactor3", "reactor4", "reactor5", "settler"]
    for name in [*units, "ys_out", "y_out5_r"]:  # the last two are the recycles
        setattr(plant, name, getattr(settled, name))
    return plant


def fortnight(plant):
    """Run 14 days; return the seconds taken and the flow-weighted effluent S_NH of days 7-14."""
    steps = DRY_DAYS * DRY_STEPS
    start = perf_counter()
    advance(plant, steps)
    seconds = perf_counter() - start
    effluent = plant.ys_eff_all[steps // 2 : steps]
    return seconds, np.average(effluent[:, S_NH], weights=effluent[:, Q])


def dry():
    """BSM1's protocol runs the fortnight twice and judges the second. The time is for one."""
    plant = dry_plant()
    first_s, first = fortnight(plant)
    if ONCE:
        return {"first_S_NH": first}
    second_s, second = fortnight(plant)
    return {"simulate_s": min(first_s, second_s), "S_NH": second, "first_S_NH": first}


if __name__ == "__main__":
    print(json.dumps(dry() if "dry" in sys.argv else steady(build, solve, resolve)))
