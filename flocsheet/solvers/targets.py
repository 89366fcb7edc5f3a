"""Moving the free inputs until the given outputs are met.

Newton's method runs on the free inputs alone, with a full steady state behind every trial. So the
search never leaves physical plants, and when it fails it ends at the nearest one.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np

from flocsheet.flowsheet.freedom import dependence_error
from flocsheet.solvers.forward import has_backflow, solve_forward
from flocsheet.solvers.system import Point, System
from flocsheet.solvers.translate import Array

MET = 1e-8  # relative
_LONGEST_MOVE = 1.2  # in logarithms
_FARTHEST = 1e7  # times the start
_MOST_STEPS = 80
Forward = Callable[[System, Array, Array], Point | None]
_QUICKLY: Forward = partial(solve_forward, patient=False)


@dataclass(frozen=True)
class Approach:
    point: Point
    misses: Array
    """For each target, roughly the logarithm of achieved / wanted."""

    @property
    def met(self) -> bool:
        return bool((np.abs(self.misses) <= MET).all())

    @property
    def distance(self) -> float:
        distance = float(np.linalg.norm(self.misses))
        return distance if np.isfinite(distance) else np.inf


class Search:
    """Works in asinh(value / knee): a logarithm for usual values that still passes through zero."""

    def __init__(self, system: System, p: Array, wanted: Array) -> None:
        self.system, self.wanted = system, wanted
        self.weights = np.ones(len(wanted))
        quantities = system.assembly.quantities
        starts = np.abs(system.start_inputs(p)[system.free_index]) + 1e-12
        self.knees = 1e-2 * starts
        self.target_knees = np.where(wanted != 0, 1e-2 * np.abs(wanted), 1.0)
        free = [quantities[path] for path in system.free]
        lower = np.array([q.lower for q in free]) + [q.positive for q in free] * starts / _FARTHEST
        self.lower = np.arcsinh(lower / self.knees)
        self.upper = np.arcsinh(
            np.minimum([q.upper for q in free], starts * _FARTHEST) / self.knees
        )

    def judge(self, point: Point) -> Approach:
        achieved = np.arcsinh(self.system.achieved(point) / self.target_knees)
        return Approach(
            point, self.weights * (achieved - np.arcsinh(self.wanted / self.target_knees))
        )

    def run(self, point: Point, forward: Forward = _QUICKLY) -> Approach:
        here, crawling = self.judge(point), 0
        for _ in range(_MOST_STEPS):
            if here.distance < MET / 1000 or here.distance == np.inf:
                break
            better = self._advance(here, forward)
            if better is None:
                break
            crawling = crawling + 1 if better.distance > 0.9999 * here.distance else 0
            here = better
            if crawling > 3:
                break
        return here

    def keep_sizes(self, nearest: Approach) -> Approach:
        """The nearest plant that still has its given sizes and flows, to say what is at fault."""
        if not self.system.hydraulic_targets.any():
            return nearest
        self.weights = np.where(self.system.hydraulic_targets, 1e3, 1.0)
        point = self.run(nearest.point).point
        self.weights = np.ones(len(self.wanted))
        return self.judge(point)

    def check_independent(self, *points: Point) -> None:
        """Refuse targets that, at all these points, fix each other or ignore the free inputs."""
        slopes = np.array([self._slopes(point)[0] for point in points])
        if not np.isfinite(slopes).all():
            return
        by_target, strengths, by_input = max(
            zip(*np.linalg.svd(slopes), strict=True), key=lambda svd: svd[1][-1]
        )
        idle = strengths < 1e-8
        if idle.any():
            system = self.system
            tight, loose = (
                np.abs(by_target[:, idle]).max(axis=1),
                np.abs(by_input[idle]).max(axis=0),
            )
            raise dependence_error(
                system.assembly,
                [path for path, part in zip(system.targets, tight, strict=True) if part > 1e-3],
                [path for path, part in zip(system.free, loose, strict=True) if part > 1e-3],
            )

    def _slopes(self, point: Point) -> tuple[Array, Array]:
        system = self.system
        slopes, drift = system.slopes(point, system.targets, system.free_index.tolist())
        stretch = np.hypot(point.p[system.free_index], self.knees)
        squeeze = np.hypot(system.achieved(point), self.target_knees) / self.weights
        return slopes * stretch / squeeze[:, None], drift

    def _advance(self, here: Approach, forward: Forward) -> Approach | None:
        system, point = self.system, here.point
        slopes, drift = self._slopes(point)
        if not np.isfinite(slopes).all():
            return None
        free = point.p[system.free_index]
        place = np.arcsinh(free / self.knees)
        for move in self._moves(slopes, here.misses, place):
            p = point.p.copy()
            p[system.free_index] = self.knees * np.sinh(
                np.clip(place + move, self.lower, self.upper)
            )
            foreseen = point.x + drift @ (p[system.free_index] - free)
            near = np.where(
                system.is_flow,
                foreseen,
                np.clip(foreseen, *np.sort([point.x / 2, point.x * 2], axis=0)),
            )
            if has_backflow(system, near):
                continue
            trial = forward(system, p, near)
            if trial is not None and not has_backflow(system, trial.x):
                there = self.judge(trial)
                if there.distance < here.distance:
                    return there
        return None

    def _moves(self, slopes: Array, misses: Array, place: Array) -> list[Array]:
        """Newton's move, then ever shorter ones that turn towards the steepest descent."""
        moving = np.ones(len(place), dtype=bool)
        while True:
            left, strengths, right = np.linalg.svd(slopes * moving)
            pull = left.T @ misses

            def damped(damping: float) -> Array:
                return -right.T @ (pull * strengths / (strengths**2 + damping))  # noqa: B023

            newton = damped(1e-20)
            stuck = ((place <= self.lower + 1e-12) & (newton < 0)) | (
                (place >= self.upper - 1e-12) & (newton > 0)
            )
            if not (stuck & moving).any():
                break
            moving &= ~stuck
        length = min(float(np.abs(newton).max()), _LONGEST_MOVE)
        if length < 1e-13:
            return []
        moves = []
        for n in range(9 if np.abs(misses).max() > MET else 1):
            move = newton if n < 2 else damped(strengths[0] ** 2 * 10.0 ** (n - 7) + 1e-20)
            moves.append(move * moving * length / 2.5**n / (np.abs(move).max() + 1e-300))
        return moves
