"""The steady state of a compiled model, whatever is given: an answer, or the reason for none."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import chain

import numpy as np

from flocsheet.flowsheet.errors import listed
from flocsheet.solvers.controlled import follow
from flocsheet.solvers.forward import (
    HEAVY_INOCULUM,
    has_backflow,
    lost_populations,
    solve_forward,
    solve_nearby,
    washed_out,
    with_flows,
)
from flocsheet.solvers.system import INOCULUM, Evaluated, Point, System
from flocsheet.solvers.targets import MET, Approach, Search
from flocsheet.solvers.translate import Array

CLOSURE = 1e-6  # the largest relative imbalance of a reported answer
_UNSETTLED = (
    "No steady state was found. Check that solids can leave the plant, and that its volumes and "
    "flows are of a sensible size."
)

_TO_LIVE = (
    "Sludge needs food, and time to grow: check the feed, the sludge age, the volume, the recycle "
    "and the solids lost in the effluent."
)


@dataclass(frozen=True)
class Outcome:
    status: str
    """solved, washout, infeasible or failed."""
    reason: str = ""
    point: Point | None = None
    """The answer; with no answer, the nearest plant that was found, if any."""
    evaluated: Evaluated | None = None
    """Present only with an answer."""
    warnings: tuple[str, ...] = ()


def solve_steady(system: System, p: Array, wanted: Array, near: Point | None = None) -> Outcome:
    """Solve for inputs `p` and target values `wanted`, starting from `near` if there is one."""
    for otherwise in system.unmet_by_inputs(p):
        return Outcome("infeasible", otherwise)
    with np.errstate(all="ignore"):
        if system.free:
            return _meet_targets(system, p, wanted, near)
        point = solve_forward(system, p, None if near is None else near.x)
        return Outcome("failed", _UNSETTLED) if point is None else vet(system, point)


def vet(system: System, point: Point, *warnings: str) -> Outcome:
    """Accept a root only if it is physical and closes its balances."""
    if has_backflow(system, point.x):
        return Outcome("infeasible", _backflow(system, point))
    evaluated, assembly = system.evaluate(point), system.assembly
    for margin, (_, otherwise) in zip(evaluated.margins, assembly.requirements, strict=True):
        if margin < 0:
            return Outcome("infeasible", otherwise, point)
    for path, n in system.enforced:
        quantity, value = assembly.quantities[path], evaluated.outputs[n]
        if not quantity.lower - 1e-7 <= value <= quantity.upper + 1e-7 and not np.isnan(value):
            remedy = quantity.remedy or "Change what it depends on."
            return Outcome(
                "infeasible", f"{path} would have to be {quantity.say(value)}. {remedy}", point
            )
    for name, (imbalance, throughput, rounding) in zip(
        assembly.closures, evaluated.closures, strict=True
    ):
        if not abs(imbalance) <= CLOSURE * throughput + rounding + 1e-9 * evaluated.closures[0, 1]:
            return Outcome("failed", f"The {name} balance does not close. {_UNSETTLED}")
    if washed_out(system, point.x):
        said = f"Washout: no biomass survives, as it leaves faster than it can grow. {_TO_LIVE}"
        return Outcome("washout", "", point, evaluated, (said, *warnings))
    lost = [
        f"The {name} wash out, though other biomass lives. To keep them, raise the sludge age or "
        "the aeration."
        for name in lost_populations(system, point.x)
    ]
    return Outcome("solved", "", point, evaluated, (*lost, *warnings))


def _meet_targets(system: System, p: Array, wanted: Array, near: Point | None) -> Outcome:
    search = Search(system, p, wanted)
    tried: list[Approach] = []
    origins: list[Point] = []
    edged: Approach | None = None
    outlandish: Point | None = None
    refusal = Outcome("failed", _UNSETTLED)
    for origin in _origins(system, p, near):
        if has_backflow(system, origin.x):
            refusal = vet(system, origin)
            continue
        approach = search.run(origin)
        if approach.met and not washed_out(system, approach.point.x):
            search.check_independent(approach.point)
            if _is_plausible(system, approach.point):
                return vet(system, approach.point)
            outlandish = outlandish or approach.point  # another root may be an ordinary plant
        if outlandish:
            continue
        if approach.met:  # the search is hasty, so a washout is confirmed
            thick = solve_forward(system, approach.point.p)
            again = approach if thick is None else search.run(thick)
            return vet(system, (again if again.met else approach).point)
        # Washout is declared early only by a search that followed a living sludge down to it.
        if not (edged or washed_out(system, approach.point.x)):
            edged = approach
            if outcome := _past_the_edge(search, approach, origin):
                return outcome
        tried.append(approach)
        origins.append(origin)
    if outlandish:
        return vet(system, outlandish)
    if not tried:
        return refusal
    if thriving := [each for each in origins if not lost_populations(system, each.x)]:
        search.check_independent(*thriving)
    nearest = min(tried, key=lambda each: (washed_out(system, each.point.x), each.distance))
    outcome = None if nearest is edged else _past_the_edge(search, nearest, origins[0])
    return outcome or _out_of_reach(search, search.keep_sizes(nearest))


def _is_plausible(system: System, point: Point) -> bool:
    found = zip(system.free, point.p[system.free_index], strict=True)
    return not any(system.assembly.quantities[path].is_outlandish(value) for path, value in found)


def _past_the_edge(search: Search, nearest: Approach, origin: Point) -> Outcome | None:
    """An answer beyond the last stable, living plant: one under control, or a washout."""
    system = search.system
    # The search may have fallen to a thinner sludge, from which no way leads back.
    for start in (nearest.point, origin):
        held = None if washed_out(system, start.x) else follow(system, start, search.wanted)
        if held and not washed_out(system, held.x):
            search.check_independent(held)
            caution = f"This state may be steady only while {listed(system.targets)} is controlled."
            return vet(system, held, caution)
    living = not washed_out(system, nearest.point.x)
    return _through_washout(search, search.keep_sizes(nearest), living)


def _origins(system: System, p: Array, near: Point | None) -> Iterator[Point]:
    """Steady states to search from: a nearby answer, the usual start, then other plants."""
    free = system.free_index
    if near is not None:
        warm = p.copy()
        warm[free] = near.p[free]
        if point := solve_forward(system, warm, near.x, patient=False):
            yield point
    usual = system.start_inputs(p)
    quantities = [system.assembly.quantities[path] for path in system.free]
    wasting = np.array([each.settles == "wasting" for each in quantities])
    for waste, rest in ((1, 1), (0.1, 4), (4, 0.25), (0.01, 0.02), (4, 1), (12, 2)):
        inputs = usual.copy()
        scaled = usual[free] * np.where(wasting, waste, rest)
        inputs[free] = np.clip(scaled, [q.lower for q in quantities], [q.upper for q in quantities])
        if point := solve_forward(system, _without_backflow(system, inputs)):
            yield point


def _without_backflow(system: System, p: Array) -> Array:
    """Cut the one free input, if there is one, whose start draws off more water than there is."""
    places = np.arange(len(p))
    cuts = (p * np.where(places == n, s, 1) for s in (0.1, 1e-3) for n in system.free_index)
    for trial in chain([p], cuts) if system.is_flow.any() else ():
        if not has_backflow(system, with_flows(system, system.start_unknowns(trial), trial)):
            return trial
    return p


def _through_washout(search: Search, nearest: Approach, living: bool) -> Outcome | None:
    """The washout that a sludge age too short for any sludge leads to.

    With no solids, sludge age is 0/0. So it is met with biomass in the feed, and that is then
    taken away.
    """
    system = search.system
    if "plant.srt" not in system.targets:
        return None
    age = system.targets.index("plant.srt")
    if living and nearest.misses[age] < MET:
        return None
    found: Point | None = None
    p = system.start_inputs(nearest.point.p)
    for inoculum in (HEAVY_INOCULUM, 1, 1e-2, 1e-4):
        p = (p if found is None else found.p).copy()
        p[INOCULUM] = inoculum
        origin = solve_forward(system, p, None if found is None else found.x)
        approach = None if origin is None else search.run(origin)
        if approach is None or not approach.met:
            break
        found = approach.point
    if found is None:
        return None
    p = found.p.copy()
    p[INOCULUM] = 0
    point = solve_nearby(system, p, np.where(system.is_living, 0, found.x))
    if point is not None:
        point = search.run(point, solve_nearby).point
    if point is None or not washed_out(system, point.x):
        return None
    misses = np.abs(search.judge(point).misses)
    if not (np.delete(misses, age) <= MET).all():
        return None
    unheld = ["plant.srt cannot be held with so few solids in the plant."] * bool(misses[age] > MET)
    return vet(system, point, *unheld)


def _out_of_reach(search: Search, nearest: Approach) -> Outcome:
    system, point = search.system, nearest.point
    quantities = system.assembly.quantities
    missed = [n for n, miss in enumerate(nearest.misses) if not abs(miss) <= 1e-4]
    missed = missed or [int(np.argmax(np.abs(nearest.misses)))]
    paths = [system.targets[n] for n in missed]

    def settings(names: list[str], values: Array) -> str:
        return listed(f"{n} = {quantities[n].say(v)}" for n, v in zip(names, values, strict=True))

    movers = dict(zip(system.free, point.p[system.free_index], strict=True))
    settled = {quantities[path].settles for path in paths}
    movers = {p: v for p, v in movers.items() if quantities[p].settles in settled} or movers
    said = f"{settings(paths, search.wanted[missed])} cannot be reached"
    if washed_out(system, point.x):
        dead = "no biomass survives in any plant near it, as it washes out."
        return Outcome("infeasible", f"{said}: {dead} {_TO_LIVE}", point)
    if not np.isfinite(system.achieved(point)[missed]).all():
        return Outcome("infeasible", f"{said}: it is undefined here. Check for a size of 0.", point)
    return Outcome(
        "infeasible",
        f"{said}. The nearest found is {settings(paths, system.achieved(point)[missed])}, with "
        f"{settings(list(movers), np.array(list(movers.values())))}. "
        "Ease it, or change what else is given.",
        point,
    )


def _backflow(system: System, point: Point) -> str:
    flows = np.where(system.is_flow, point.x, 0)
    first = int(np.argmax(flows < -1e-10 * flows.max()))
    unit, _, port = system.unknowns[first].name.removesuffix(".flow").partition(".")
    return (
        f"{unit}: more water is drawn off than it receives, which leaves {flows[first]:.4g} m3/d "
        f"for its port '{port}'. Lower the flows drawn from it."
    )
