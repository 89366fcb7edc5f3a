"""BSM1 in WaterTAP: its ASM1 flowsheet, which has split fractions in place of a settler model.

Written from WaterTAP 1.8.0's source and not yet run, for want of an IPOPT executable.
"""

import json

from _timing import CHANGE, steady
from pyomo.environ import assert_optimal_termination, value
from watertap.core.solvers import get_solver
from watertap.flowsheets.activated_sludge.ASM1_flowsheet import build_flowsheet

S_O5 = 4.49e-4  # kg/m3; the flowsheet fixes tank 5's oxygen and has no KLa there


def tank5(model):
    concentration = model.fs.R5.outlet.conc_mass_comp
    return 1000 * value(concentration[0, "S_NH"]), 1000 * value(concentration[0, "S_NO"])


def solve(plant):
    """One call builds, initialises and solves, so ``solve_s`` holds the build too."""
    plant["model"], _ = build_flowsheet()
    return tank5(plant["model"])


def resolve(plant):
    model = plant["model"]
    model.fs.R5.outlet.conc_mass_comp[0, "S_O"].fix(S_O5 * CHANGE)
    assert_optimal_termination(get_solver().solve(model))
    return tank5(model)


if __name__ == "__main__":
    print(json.dumps(steady(dict, solve, resolve)))
