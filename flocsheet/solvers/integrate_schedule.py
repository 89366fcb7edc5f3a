"""What is done to a plant during a time run: steps, and series joined by straight lines."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import pairwise

import numpy as np

from flocsheet.solvers.translate import Array

INSTANT = 1e-7  # days; times closer than this are the same time
_LONGEST_LEG = 4000  # times; bounds the memory of a long run


@dataclass(frozen=True)
class Leg:
    """A stretch with no jump in it. Its first time is the last of the leg before."""

    times: Array
    kept: Array
    """For each driven path, 1 while it has the case's own value, else 0."""
    lines: Array
    """A column for each time, for the straight line that ends there: the time at which the line
    begins, counted from the leg's start; then each path's value at that time; then its slope."""

    @property
    def values(self) -> Array:
        """A row for each driven path, a column for each time; zero where it is kept."""
        level, slope = np.split(self.lines[1:], 2)
        return level + slope * (self.times - self.times[0] - self.lines[0])


@dataclass(frozen=True)
class Schedule:
    """Times are in days and values in JSON units. A path has steps or a series, not both."""

    steps: Sequence[tuple[float, Mapping[str, float]]] = ()
    """From each time on, that time included, these paths have these values."""
    series: Mapping[str, tuple[Array, Array]] = field(default_factory=dict)
    """Rising times and their values, with no gaps. The end values hold beyond the ends."""

    @property
    def paths(self) -> list[str]:
        stepped = (path for _, changes in self.steps for path in changes)
        return list(dict.fromkeys([*self.series, *stepped]))

    def legs(self, times: Array) -> Iterator[Leg]:
        """Legs from zero to the last of `times`, which pass through all of them.

        A jump's time comes twice: as the end of one leg, and the start of the next.
        """
        jumps = np.array([at for at, _ in self.steps], dtype=float)
        corners = distinct(np.concatenate([[0.0], jumps, *(t for t, _ in self.series.values())]))
        end = float(np.max(times))
        grid = distinct(np.concatenate([corners[(corners >= 0) & (corners < end)], [0.0], times]))
        last = len(grid) - 1
        due: dict[int, dict[str, float]] = {}
        for at, changes in sorted(self.steps, key=lambda step: step[0]):
            if at <= end + INSTANT:
                due.setdefault(int(place(grid, at)), {}).update(changes)
        is_corner = np.zeros(len(grid), dtype=bool)
        is_corner[place(grid, corners[corners < end])] = True
        stepped: dict[str, float] = {}
        starts = sorted({0, *due, *range(0, last, _LONGEST_LEG)})
        for first, final in pairwise([*starts, last]):
            stepped.update(due.get(first, {}))
            yield self._leg(grid[first : final + 1], is_corner[first : final + 1].copy(), stepped)

    def _leg(self, times: Array, is_corner: Array, stepped: Mapping[str, float]) -> Leg:
        is_corner[[0, -1]] = True
        corners, paths = times[is_corner], self.paths
        levels = np.zeros((len(paths), len(corners)))
        for row, path in zip(levels, paths, strict=True):
            row[:] = (
                np.interp(corners, *self.series[path])
                if path in self.series
                else stepped.get(path, 0.0)
            )
        slopes = np.zeros_like(levels)
        slopes[:, :-1] = np.diff(levels) / np.diff(corners)
        line = np.maximum(np.searchsorted(corners, times) - 1, 0)
        kept = np.array([path not in self.series and path not in stepped for path in paths])
        return Leg(times, kept * 1.0, np.vstack([corners - times[0], levels, slopes])[:, line])


def distinct(times: Array) -> Array:
    """In order, with one time for each cluster of times that differ only by rounding."""
    ordered = np.sort(times)
    return ordered[np.diff(ordered, prepend=-np.inf) > INSTANT]


def place(grid: Array, times: Array | float) -> Array:
    """Where times lie in a grid that holds them. Of a time that comes twice, the later place."""
    return np.maximum(np.searchsorted(grid, np.add(times, INSTANT / 2), side="right") - 1, 0)
