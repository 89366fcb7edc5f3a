"""The steady state for known inputs, and the tests that a root must pass to count."""

from __future__ import annotations

import numpy as np

from flocsheet.solvers.linear import Shifted
from flocsheet.solvers.relax import CAREFUL, COLD, LONGEST_STEP, WARM, Pace, relax
from flocsheet.solvers.system import INOCULUM, SMOOTHING, Point, System
from flocsheet.solvers.translate import Array

WIDE = 0.02  # the smoothing width for searching
ABSENT = 1e-7  # g/m3
HEAVY_INOCULUM = 100.0  # g/m3 of biomass in the feed
_NOTHING = 1e-20  # g/m3; what rounding leaves of an exact zero


def solve_forward(
    system: System, p: Array, near: Array | None = None, *, patient: bool = True
) -> Point | None:
    """The stable steady state that a thriving sludge settles into, or None.

    `near` is a solution for nearby inputs. Without `patient`, only the quick ways are tried.
    """
    start = system.start_unknowns(p)
    if near is not None:
        x = _settle(system, near, p, WARM, start)
        if x is not None and not washed_out(system, x) and not system.stagnant(x).any():
            return Point(x, p)
    start = with_flows(system, start, p)
    start[system.stagnant(start)] = 0  # or it would keep the remains of the starting sludge
    if has_backflow(system, start):
        return Point(start, p)  # no plant to settle; the caller reports the flow
    quick = _settle(system, start, p, COLD, start)
    # A thin sludge can be lost where a thick one lives, so a washout is confirmed slowly.
    if quick is not None and not washed_out(system, quick):
        return Point(quick, p)
    x = _settle(system, start, p, CAREFUL, start) if patient else None
    if x is None and patient:
        x = _narrowing(system, start, p)
    x = quick if x is None else x
    if x is not None and patient and washed_out(system, x):
        revived = _from_seeded(system, start, p)
        x = x if revived is None or washed_out(system, revived) else revived
    return None if x is None else Point(x, p)


def solve_nearby(system: System, p: Array, near: Array) -> Point | None:
    """The stable steady state next to `near`, even a washout that a thick sludge would escape."""
    x = _settle(system, near, p, WARM, system.start_unknowns(p))
    return None if x is None else Point(x, p)


def invaders(system: System, root: Point, matrix: Shifted | None = None) -> Array:
    """Which unknowns belong to a population that is absent there, but could grow.

    Where a population is absent its balances are linear, with no negative coupling. It then dies
    out exactly when a steady trickle of it leads to a positive level everywhere.
    """
    invading = np.zeros(len(root.x), dtype=bool)
    for members in () if root.p[INOCULUM] else system.populations.values():
        absent = members & (root.x < ABSENT)
        if absent.any():
            matrix = matrix or system.step_matrix(system.linearise(root.x, root.p), LONGEST_STEP)
            if not (matrix.solve(absent * 1.0)[absent] > 0).all():
                invading |= absent
    return invading


def lost_populations(system: System, x: Array) -> list[str]:
    return [name for name, members in system.populations.items() if x[members].max() < ABSENT]


def washed_out(system: System, x: Array) -> bool:
    return bool(system.populations) and len(lost_populations(system, x)) == len(system.populations)


def has_backflow(system: System, x: Array) -> bool:
    flows = x[system.is_flow]
    return bool(flows.min(initial=0.0) < -1e-10 * flows.max(initial=0.0))


def with_flows(system: System, x: Array, p: Array) -> Array:
    """The start with its flows solved for: a step too short to move any state."""
    for _ in range(2):
        at = system.linearise(x, p)
        change = system.step_matrix(at, 1e-40).solve(at.residual)
        x = np.where(system.is_flow & np.isfinite(change), x + change, x)
    return x


def _settle(system: System, x: Array, p: Array, pace: Pace, start: Array) -> Array | None:
    """Relax to a root. If an absent population could grow there, seed it and go on."""
    for _ in range(len(system.populations) + 2):
        root = relax(system, x, p, pace)
        if root is None:
            return None
        root[~system.is_flow & (np.abs(root) < _NOTHING)] = 0
        if not p[INOCULUM]:
            root[system.is_living & (root < ABSENT)] = 0
        at = system.linearise(root, p)
        matrix = system.step_matrix(at, LONGEST_STEP)
        invading = invaders(system, Point(root, p), matrix)
        if invading.any():
            x, pace = np.where(invading, start, root), COLD if pace is WARM else CAREFUL
            continue
        if system.stable_sign is None:
            system.stable_sign = system.step_matrix(at, 1e-12).determinant_sign()
        return root if matrix.determinant_sign() == system.stable_sign else None
    return None


def _from_seeded(system: System, start: Array, p: Array) -> Array | None:
    """Feed the plant biomass, then stop. A small tank needs a thicker sludge than the start's."""
    seeded = p.copy()
    seeded[INOCULUM] = HEAVY_INOCULUM
    thick = _settle(system, start, seeded, COLD, start)
    return None if thick is None else _settle(system, thick, p, CAREFUL, start)


def _narrowing(system: System, start: Array, p: Array) -> Array | None:
    """Solve with well rounded corners, then sharpen them by degrees."""
    x: Array | None = start
    for n, width in enumerate(np.geomspace(5 * WIDE, p[SMOOTHING], 9)):
        rounded = p.copy()
        rounded[SMOOTHING] = width
        if x is None:
            break
        found = _settle(system, x, rounded, WARM if n else COLD, start)
        x = _settle(system, x, rounded, CAREFUL, start) if found is None else found
    return x
