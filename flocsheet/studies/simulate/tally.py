"""Means, peaks and time over limits, gathered leg by leg so that a long run need not be kept."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from flocsheet.flowsheet.quantity import Limit
from flocsheet.solvers.translate import Array
from flocsheet.studies.simulate.answer import Exceedance, Summary
from flocsheet.studies.solve import LIMIT_TOLERANCE


def weights(times: Array) -> Array:
    """Those of the trapezoidal rule."""
    spans = np.diff(times, prepend=times[0], append=times[-1])
    return (spans[:-1] + spans[1:]) / 2


class Tally:
    def __init__(
        self, paths: Sequence[str], flows: Mapping[str, str], limits: Sequence[Limit]
    ) -> None:
        """`flows` gives the path of the flow that carries each concentration."""
        self.row = row = {path: n for n, path in enumerate(paths)}
        self.flows, self.limits = flows, limits
        self._carried, self._carriers = [row[p] for p in flows], [row[p] for p in flows.values()]
        self._integral, self._load = np.zeros(len(paths)), np.zeros(len(flows))
        self._least, self._most = np.full(len(paths), np.inf), np.full(len(paths), -np.inf)
        self._peak_time = np.zeros(len(paths))
        self._times: list[Array] = []
        self._limited: list[Array] = []

    def add(self, times: Array, values: Array) -> None:
        """`values` has a row for each path."""
        weight, most = weights(times), values.max(axis=1)
        self._integral += values @ weight
        self._load += (values[self._carried] * values[self._carriers]) @ weight
        nearly = most - 1e-7 * np.abs(most)  # so that a plateau peaks where it begins
        higher = nearly > self._most
        self._peak_time[higher] = times[(values >= nearly[:, None]).argmax(axis=1)][higher]
        self._least = np.minimum(self._least, values.min(axis=1))
        self._most = np.maximum(self._most, most)
        self._times.append(times)
        self._limited.append(values[[self.row[limit.path] for limit in self.limits]])

    @property
    def span(self) -> float:
        return float(self._times[-1][-1] - self._times[0][0])

    def summaries(self) -> Iterator[tuple[str, Summary]]:
        """Of every quantity that is defined throughout."""
        water = self._integral[self._carriers]
        weighted = {
            path: float(load / volume)
            for path, load, volume in zip(self.flows, self._load, water, strict=True)
            if volume > 0
        }
        columns = np.array([self._integral / self.span, self._least, self._most, self._peak_time])
        for path, row in zip(self.row, columns.T, strict=True):
            if np.isfinite(row).all():
                mean, least, most, peak_time = row.tolist()
                mean = min(max(mean, least), most)  # so that a constant's mean is itself
                yield path, Summary(mean, least, most, peak_time, weighted.get(path))

    def exceedances(self) -> Iterator[Exceedance]:
        times = np.concatenate(self._times)
        for limit, values in zip(self.limits, np.hstack(self._limited), strict=True):
            if np.isfinite(values).all():
                yield _exceedance(limit, times, values)


def _exceedance(limit: Limit, times: Array, values: Array) -> Exceedance:
    excess = np.asarray(limit.excess(values)) - LIMIT_TOLERANCE  # type: ignore[arg-type]
    over, past = excess > 0, np.maximum(excess, 0)
    # A crossing lies where the straight line between two samples meets the limit.
    shares = (past[:-1] + past[1:]) / (np.abs(excess[:-1]) + np.abs(excess[1:]) + 1e-300)
    time_over, span = float(shares @ np.diff(times)), float(times[-1] - times[0])
    order = np.argsort(excess)
    passed = np.searchsorted(np.cumsum(weights(times)[order]), 0.95 * span)
    return Exceedance(
        limit.path,
        limit.side,
        limit.bound,
        time_over,
        min(time_over / span, 1.0),
        int(over[0]) + int((over[1:] & ~over[:-1]).sum()),
        float(values[order[passed]]),
    )
