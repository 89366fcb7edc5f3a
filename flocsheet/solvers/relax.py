"""Pseudo-transient continuation: implicit Euler, with a step that grows into Newton's method."""

from __future__ import annotations

from dataclasses import dataclass

import casadi as ca
import numpy as np

from flocsheet.solvers.system import Point, System
from flocsheet.solvers.translate import Array

LONGEST_STEP = 1e8  # days
TOLERANCE = 1e-8  # on the last Newton step, which is then taken
_NEAR = 0.3  # a relative move so small needs no second look
_TRACE = 1e-2  # g/m3


@dataclass(frozen=True)
class Pace:
    first_step: float
    growth: float
    """The most that the step is multiplied by."""
    largest_change: float
    """The most that a population or a layer may fall by in a step, as a share of itself."""
    most_steps: int


WARM = Pace(LONGEST_STEP, 30, 1.5, 40)
COLD = Pace(0.05, 6, 0.9, 200)
CAREFUL = Pace(1e-3, 1.6, 0.25, 3000)


def relax(system: System, x: Array, p: Array, pace: Pace) -> Array | None:
    """Follow the plant from x to a steady state; None if it does not settle."""
    if not len(x):
        return x
    step, at, last_moved = pace.first_step, system.linearise(x, p), np.inf
    floor = _floor(system, x)
    for _ in range(pace.most_steps):
        matrix = system.step_matrix(at, step)
        change = matrix.solve(at.residual)
        size = np.abs(x) + floor
        if step >= LONGEST_STEP and (np.abs(change) <= TOLERANCE * size).all():
            return np.where(system.signed, x + change, np.maximum(x + change, 0))

        trial = _kept_positive(system, x, x + change)
        then = system.linearise(trial, p)
        scale = size + np.abs(trial)
        moved = float(np.linalg.norm(change / scale))
        if step >= LONGEST_STEP and moved < min(last_moved / 2, _NEAR):
            bend = 0.0  # Newton's method is closing in
        else:
            # How much of the step a second iteration would undo shows how straight the way is.
            correction = matrix.solve(then.residual - then.holdup * (trial - x) / step)
            bend = float(np.linalg.norm(correction / scale) / (moved + TOLERANCE))
        slump = ((-change / (size + 1.0))[system.is_slow]).max(initial=0.0)
        if not (bend < 1.0 or (bend < np.inf and step < 1e-7)) or slump > pace.largest_change:
            step = min(step, 30.0) / 4
            if step < 1e-12:
                return None
            continue
        x, at, last_moved = trial, then, moved
        if moved < 1e-5:
            growth = 1e3
        else:
            growth = min(
                pace.growth, 0.5 / (bend + 1e-9), 0.8 * pace.largest_change / (slump + 1e-9)
            )
        step = min(step * max(growth, 1.2), LONGEST_STEP)
    return None


class Chord:
    """Newton's method with one root's matrix: steps so cheap that they pay even when rough."""

    def __init__(self, system: System, root: Point) -> None:
        self._system, self._root = system, root.x
        self._residual = system.kernel(ca.densify(system.residual))
        at = system.linearise(root.x, root.p)
        self._solve = system.step_matrix(at, LONGEST_STEP).reusable()
        self._size = np.abs(root.x) + _floor(system, root.x)

    def towards(self, p: Array) -> Array:
        """A start for other inputs. It goes on only while each step is well under the last."""
        system, best, x, last = self._system, self._root, self._root, np.inf
        for _ in range(12):
            change = self._solve(self._residual(x, p)[0])
            share = change / self._size
            moved = share @ share
            if not moved < last:
                break
            best = x
            if moved > last / 2 or moved < (TOLERANCE / 2) ** 2:
                break
            # A large fall is taken as a decay, which cannot pass zero.
            decayed = x * np.exp(np.minimum(change, 0) / (x + 1e-300))
            x, last = np.where(system.signed | (change > -0.01 * x), x + change, decayed), moved
        return best


def _floor(system: System, x: Array) -> Array:
    """Changes are judged against no less than this."""
    return np.where(system.is_flow, 1e-4 * np.abs(x[system.is_flow]).max(initial=1e-9), _TRACE)


def _kept_positive(system: System, x: Array, trial: Array) -> Array:
    """A concentration falls at most a hundredfold; one that may go negative slows down first."""
    free_to_cross = system.is_flow | (system.signed & (x < _TRACE))
    return np.where(free_to_cross, trial, np.maximum(trial, x / 100))
