"""BSM1 in QSDsan: EXPOsan's ready-made system, integrated with BDF as in its README.

Its ASM1 has 32/7 and 20/7 for BSM1's 4.57 and 2.86, so tank 5 converges to S_NH 1.736 and
S_NO 10.387, not to the published 1.7333 and 10.4152.
"""

import json

from _timing import CHANGE, KLA5, steady
from exposan import bsm1

# It has no steady-state solver for this plant, so it integrates. This is the fewest days, to the
# nearest five, that bring every state within about 1e-3 of a 400-day run, before and after the
# change. LSODA is slower, and its PFR form of the plant no faster.
DAYS = 65


def solve(system):
    system.simulate(t_span=(0, DAYS), method="BDF", state_reset_hook="reset_cache")
    tank5 = system.flowsheet.stream.treated.iconc
    return float(tank5["S_NH"]), float(tank5["S_NO"])


def resolve(system):
    """Start again from its initial state.

    Going on from the solved state is no faster, and its recycle iteration can then fail.
    """
    system.flowsheet.unit.O3.aeration.KLa = KLA5 * CHANGE
    return solve(system)


if __name__ == "__main__":
    print(json.dumps(steady(bsm1.create_system, solve, resolve)))
