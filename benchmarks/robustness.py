"""Random plants of every train, solved from cold and checked against long time integration.

python -m benchmarks.robustness [PLANTS] [SEED]
"""

from __future__ import annotations

import sys
import time
from collections import Counter
from collections.abc import Iterator
from functools import cache
from typing import Any

import casadi as ca
import numpy as np

import flocsheet as fs
from flocsheet.library.trains import train_names
from flocsheet.solvers.forward import with_flows
from flocsheet.solvers.simulator import Simulator
from flocsheet.solvers.steady import Outcome, solve_steady
from flocsheet.solvers.system import Point, System

SPREAD = 3.0
TEMPERATURES = (8.0, 30.0)
HORIZON = 20_000.0  # days
AGREEMENT = 1e-3  # relative, or in g/m3 for less than that
_SIZES = ("m3", "m2", "m3/d")
_SETTINGS = (".kla", ".srt", ".recycle_ratio", ".ratio.internal")


@cache
def _simulator(train: str) -> Simulator:
    return Simulator.of(fs.train(train))


def random_plants(count: int, seed: int) -> Iterator[tuple[str, dict[str, float]]]:
    """Trains in turn, each size, flow, KLa and sludge age within a factor of SPREAD."""
    rng, trains = np.random.default_rng(seed), train_names()
    for n in range(count):
        train = trains[n % len(trains)]
        plant = _simulator(train).flowsheet
        numbers = {
            path: value * SPREAD ** rng.uniform(-1, 1)
            for path, value in plant.given.items()
            if value and (plant.quantities[path].unit in _SIZES or path.endswith(_SETTINGS))
        }
        yield train, {**numbers, "plant.temperature": rng.uniform(*TEMPERATURES)}


@cache
def _integrator(system: System, days: float) -> Any:
    states, rest = (np.flatnonzero(mask).tolist() for mask in (system.is_state, ~system.is_state))
    equations = {
        "x": system.x[states],
        "p": ca.vertcat(system.p, system.x[rest]),  # the flows, which no state moves
        "ode": system.residual[states] / system.holdup[states],
    }
    # Long steps would damp the growth of a scarce population, as any implicit method does.
    options = {"reltol": 1e-8, "abstol": 1e-10, "max_num_steps": 200_000, "max_step_size": 20.0}
    quiet = {"disable_internal_warnings": True, "show_eval_warnings": False}
    return ca.integrator("run", "cvodes", equations, 0, days, {**options, **quiet})


def _advance(system: System, x: Any, p: Any, days: float) -> Any:
    states, later = system.is_state, with_flows(system, x, p)
    start = x[states].round(12)  # SUNDIALS stumbles on the last traces of a dead sludge
    end = _integrator(system, days)(x0=start, p=np.append(p, later[~states]))
    later[states] = end["xf"].full().ravel()
    return later


def integrate(system: System, found: Point) -> Point:
    """Where a thriving sludge ends up with the same inputs, by SUNDIALS and not by our solver."""
    x = np.where(system.is_state, system.start_unknowns(found.p), found.x)
    for _ in range(10):  # a population on the brink takes centuries to die out
        before, x = x, _advance(system, x, found.p, HORIZON)
        if np.allclose(before, x, rtol=AGREEMENT, atol=AGREEMENT):
            break
    return Point(x, found.p)


def integrate_holding_srt(system: System, start: Point, srt: float) -> Point:
    """The same for a young sludge, with the waste flow trimmed every half hour to hold its age."""
    x, p = start.x, start.p.copy()
    waste, age = system.input_index["clarifier.waste_flow"], system.targets.index("plant.srt")
    for _ in range(200_000):
        before, x = x, _advance(system, x, p, 1 / 48)
        trim = system.achieved(Point(x, p))[age] / srt
        p[waste] *= trim
        if np.isclose(trim, 1) and np.allclose(before, x, rtol=1e-8, atol=1e-8):
            break
    return Point(x, p)


def verdict(system: System, wanted: Any, outcome: Outcome) -> str:
    """ "right", "wrong", or "missed" where the solver gave up or its refusal is not borne out."""
    found = outcome.point
    if found is None:
        return "missed"
    settled = integrate(system, found)
    if outcome.evaluated and "plant.srt" in system.targets:
        srt = wanted[system.targets.index("plant.srt")]
        # Near washout one waste flow can give two sludge ages, and only the given one counts.
        if srt < 2 and not np.isclose(system.values(settled)["plant.srt"], srt, rtol=AGREEMENT):
            settled = integrate_holding_srt(system, settled, srt)
    same = np.allclose(found.x, settled.x, rtol=AGREEMENT, atol=AGREEMENT)
    with np.errstate(all="ignore"):
        on_target = np.isclose(system.achieved(settled), wanted, rtol=1e-5)
    if outcome.status == "washout":
        return "right" if same else "wrong"
    if outcome.status == "solved":
        return "right" if same and on_target.all() else "wrong"
    # A refusal is right if the settled plant lacks air, or misses a target with no waste left to
    # cut or no water left to waste.
    values = system.values(settled)
    short = any(values[path] < 0 for path, _ in system.enforced)
    wasted = values["clarifier.waste_flow"] / values["plant.flow"]
    cornered = not on_target.all() and not 0 < wasted < 0.999
    return "right" if same and (short or cornered) else "missed"


def measure(count: int = 2000, seed: int = 1, *, show: bool = False) -> dict[str, float]:
    tally: Counter[str] = Counter(right=0, wrong=0, missed=0)
    seconds = []
    for train, numbers in random_plants(count, seed):
        system = _simulator(train).system
        p, wanted = _simulator(train).vectors(numbers)
        began = time.process_time()
        outcome = solve_steady(system, p, wanted)
        seconds.append(time.process_time() - began)
        judged = verdict(system, wanted, outcome)
        tally.update([judged, outcome.status])
        if outcome.point is not None:
            values = system.values(outcome.point)
            tally["overloaded"] += (
                values.get("clarifier.spill", 0) > 1e-5
                or values.get("clarifier.blanket_load", 0) > 1
            )
        if show and judged != "right":
            print(judged, train, outcome.status, outcome.reason, numbers, flush=True)
    return {**tally, "median_s": float(np.median(seconds)), "slowest_s": max(seconds)}


if __name__ == "__main__":
    print(measure(*map(int, sys.argv[1:]), show=True))
