"""Steady states that exist only under control.

Where a clarifier lets a fixed concentration escape, a sludge near washout is unstable at a fixed
waste flow, yet steady at a fixed sludge age. A search over stable plants stops short of it. Here
the targets are moved by degrees, with Newton's method on the unknowns and free inputs together.
"""

from __future__ import annotations

import numpy as np

from flocsheet.solvers.forward import has_backflow, invaders
from flocsheet.solvers.relax import TOLERANCE
from flocsheet.solvers.system import Point, System
from flocsheet.solvers.targets import MET
from flocsheet.solvers.translate import Array

_SHORTEST_STRIDE = 1e-3  # of the whole way
_PROBE = 1e-4  # of a step, to see how it moves the targets


def follow(system: System, point: Point, wanted: Array) -> Point | None:
    """The physical root that meets the targets, on the branch through `point`."""
    begun, done, stride = system.achieved(point), 0.0, 0.25
    while stride > _SHORTEST_STRIDE:
        share = min(done + stride, 1.0)
        reached = _newton(system, point, begun + share * (wanted - begun))
        if reached is None:
            stride /= 3
        elif share == 1:
            return None if invaders(system, reached).any() else reached
        else:
            point, done, stride = reached, share, 2 * stride
    return None


def _newton(system: System, point: Point, wanted: Array) -> Point | None:
    free = [system.assembly.quantities[path] for path in system.free]
    for _ in range(10):
        at, achieved = system.linearise(point.x, point.p), system.achieved(point)
        settling = system.step_matrix(at).solve(at.residual)
        probed = system.achieved(Point(point.x + _PROBE * settling, point.p))
        slopes, drift = system.slopes(point, system.targets, system.free_index.tolist())
        try:
            move = np.linalg.solve(slopes, wanted - achieved - (probed - achieved) / _PROBE)
        except np.linalg.LinAlgError:
            return None
        change, p = settling + drift @ move, point.p.copy()
        p[system.free_index] += move
        x = point.x + change
        inside = all(
            q.lower <= v <= q.upper for q, v in zip(free, p[system.free_index], strict=True)
        )
        if not inside or has_backflow(system, x) or not (system.signed | (x > -1e-9)).all():
            return None
        point = Point(np.where(system.signed, x, np.maximum(x, 0)), p)
        settled = (np.abs(change) <= TOLERANCE * (np.abs(x) + 1e-2 * ~system.is_flow)).all()
        if settled and np.allclose(system.achieved(point), wanted, rtol=MET, atol=1e-12):
            return point
    return None
