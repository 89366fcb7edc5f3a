"""How well the data determine each estimate: intervals, correlations, and what they cannot tell."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import combinations

import numpy as np

from flocsheet.flowsheet.errors import listed
from flocsheet.solvers.translate import Array
from flocsheet.studies.fit.ranges import Ranges
from flocsheet.studies.fit.search import Misfit, Solution, decompose

ALIKE = 0.95  # a correlation that earns a warning
_MOST_INFLATION = 100  # of a variance by the other estimates together


class Precision:
    """From the fit linearised at its optimum. What is undefined is NaN.

    `series` numbers the time series that each measurement belongs to, and is -1 in steady runs.
    """

    def __init__(self, ranges: Ranges, misfit: Misfit, solution: Solution, series: Array) -> None:
        self.paths, self.misfit, self.solution = ranges.paths, misfit, solution
        misses, slopes = misfit.residuals(solution.prediction)
        scatter = misfit.each(solution.scatter)
        self._misses = misses / scatter
        weighted = np.where(
            solution.idle | ranges.held(solution.values), 0, slopes / scatter[:, None]
        )
        self._leverage, inverse, self._unseen = decompose(weighted)
        self._inflation = (inverse**2).sum(axis=1) * (weighted**2).sum(axis=0)
        self.undetermined = np.diag(self._unseen) > 1e-6

        self.persistence = [_persistence(misses[each], series[each]) for each in misfit.members]
        parts = np.array(
            [
                _covariance(inverse[:, each], series[each], persistence)
                for each, persistence in zip(misfit.members, self.persistence, strict=True)
            ]
        )
        # Each path's scatter is itself an estimate. Kenward and Roger's term allows for what that
        # does to the weights, and Satterthwaite's degrees of freedom for what it does to the size.
        covariance = parts.sum(axis=0)
        for each, freedom in zip(misfit.members, solution.freedom, strict=True):
            own, say = inverse[:, each] @ inverse[:, each].T, inverse[:, each] @ weighted[each]
            covariance += 4 / freedom * (own - say @ own) if freedom else 0
        shares = np.diagonal(parts, axis1=1, axis2=2)
        doubt = (shares**2 / np.maximum(solution.freedom, 1e-30)[:, None]).sum(axis=0)
        self._freedom = np.minimum(shares.sum(axis=0) ** 2 / np.maximum(doubt, 1e-200), 1e9)
        deviations = np.sqrt(np.where(self.undetermined, np.nan, np.diag(covariance)))
        self.correlations = covariance / np.outer(deviations, deviations)
        self.standard_errors = np.where(self._freedom < 0.5, np.nan, deviations)

    def half_widths(self, confidence: float) -> Array:
        from scipy.special import stdtrit

        return self.standard_errors * stdtrit(self._freedom, (1 + confidence) / 2)

    def warnings(self) -> Iterator[str]:
        for path in self.paths[self.solution.idle]:
            yield (
                f"{path} has no effect on what was measured, at least near this value, so it is "
                "not determined. Measure something that depends on it, or leave it out."
            )
        remedy = "Fix one of them, or add runs under other conditions."
        for group in self._tangles():
            yield (
                f"The data cannot tell {listed(group)} apart: other values fit exactly as well, "
                f"so they have no intervals. {remedy}"
            )
        inflated = (self._inflation > _MOST_INFLATION) & ~self.undetermined
        for one, other in combinations(range(len(self.paths)), 2):
            if abs(correlation := self.correlations[one, other]) >= ALIKE:
                inflated[[one, other]] = False
                yield (
                    f"The data can hardly tell {self.paths[one]} and {self.paths[other]} apart "
                    f"(correlation {correlation:.3f}): use them only as a pair. {remedy}"
                )
        if inflated.any():
            yield (
                f"The data can hardly tell {listed(self.paths[inflated])} from a combination of "
                f"the other estimates. {remedy}"
            )
        yield from self._scatter_warnings()

    def _tangles(self) -> list[list[str]]:
        """Groups of estimates that can change together at no cost."""
        import networkx as nx

        ties = nx.from_numpy_array(np.abs(self._unseen) > 1e-6)
        groups = (sorted(each) for each in nx.connected_components(ties) if len(each) > 1)
        return [self.paths[each].tolist() for each in groups]

    def _scatter_warnings(self) -> Iterator[str]:
        from scipy.special import chdtrc

        misfit = self.misfit
        if not self.solution.freedom.all():
            yield (
                "The fit uses up every measurement, so none is left to show the scatter and there "
                "are no intervals. Add runs, or give standard deviations in fit.errors."
            )
        squares, freedom = misfit.totals(self._misses**2), misfit.totals(1 - self._leverage)
        for n, path in enumerate(misfit.paths):
            if misfit.known[n] and freedom[n] > 0.5 and chdtrc(freedom[n], squares[n]) < 0.001:
                yield (
                    f"{path} scatters {np.sqrt(squares[n] / freedom[n]):.2g} times as much as "
                    "fit.errors says, so the intervals are too narrow. Raise its error, or leave "
                    "its size to be estimated."
                )
            own = misfit.members[n]
            predicted = self.solution.prediction.values[own]
            if not misfit.errors[n].relative and _grows(np.abs(self._misses[own]), predicted):
                yield (
                    f"The scatter of {path} grows with its size, so the intervals may be too "
                    'narrow. Try "relative" for it in fit.errors.'
                )
            if self.persistence[n]:
                yield (
                    f"The residuals of {path} run in streaks (lag-one correlation "
                    f"{self.persistence[n]:.2f}): the model misses something that lasts. The "
                    "intervals are widened for it, but take them as a guide."
                )


def _grows(misses: Array, predicted: Array) -> bool:
    """Whether the larger half of the predictions miss by more, beyond doubt."""
    from scipy.special import fdtrc

    larger = predicted > np.median(predicted)
    high, low = misses[larger] ** 2, misses[~larger] ** 2
    if len(high) < 4 or high.mean() < 1 or predicted.max() < 1.5 * predicted.min():
        return False
    ratio = high.mean() / max(low.mean(), 1e-30)
    return bool(ratio > 2 and fdtrc(len(high), len(low), ratio) < 0.005)


def _persistence(misses: Array, series: Array) -> float:
    """How each residual of a time series correlates with the next, if more than by chance."""
    follows = (series[1:] == series[:-1]) & (series[1:] >= 0)
    before, after = misses[:-1][follows], misses[1:][follows]
    size = np.sqrt((before @ before) * (after @ after))
    found = min(float(before @ after / size), 0.99) if size else 0.0
    return found if found * np.sqrt(follows.sum()) > 2 else 0.0


def _covariance(inverse: Array, series: Array, persistence: float) -> Array:
    """What one path's errors, first-order autoregressive in each series, add to the covariance."""
    covariance = inverse @ inverse.T
    for number in np.unique(series[series >= 0]) if persistence else ():
        from scipy.signal import lfilter

        block = inverse[:, series == number]
        earlier = lfilter([0, persistence], [1, -persistence], block) @ block.T
        covariance += earlier + earlier.T
    return covariance
