"""Weighted least squares, with each measured quantity's scatter found along the way."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from flocsheet.flowsheet.errors import InputError, NoSolutionError
from flocsheet.solvers.translate import Array
from flocsheet.studies.fit.plan import Error
from flocsheet.studies.fit.ranges import Ranges
from flocsheet.studies.fit.runs import Prediction

_REWEIGHTINGS = 30
_OTHER_STARTS, _SEARCHES = 32, 3
_REACH = 3.0  # other starts lie within a factor of about exp(3) of the case's values
_EXACT = 1e-7  # a scatter this small, as a share of the measurements, is the solver's own
_NO_EFFECT = 1e-7  # the relative change of the predictions, when a quantity doubles
_RANK = 1e-6


class Misfit:
    """The fitted measurements, and how a prediction's distance from them is counted."""

    def __init__(self, paths: Array, measured: Array, errors: Mapping[str, Error]) -> None:
        self.paths = list(dict.fromkeys(paths.tolist()))
        self.members = [paths == path for path in self.paths]
        self.errors = [errors.get(path, Error()) for path in self.paths]
        self.measured = measured
        self.relative = self.each([error.relative for error in self.errors]).astype(bool)
        if (unfit := self.relative & (measured <= 0)).any():
            raise InputError(
                f"fit.errors: {paths[unfit][0]} has a measurement of zero or less, so its error "
                'cannot be relative. Use "absolute", or give a detection limit in its place.'
            )
        self.known = np.array([error.size is not None for error in self.errors])
        sizes = [np.sqrt(np.mean(measured[each] ** 2)) or 1.0 for each in self.members]
        self.scales = np.where([error.relative for error in self.errors], 1.0, sizes)
        self.first_scatter = np.array(
            [e.size or 0.1 * scale for e, scale in zip(self.errors, self.scales, strict=True)]
        )

    def each(self, by_path: Sequence[float] | Array) -> Array:
        """A value for each path, spread over its measurements."""
        return np.select(self.members, list(np.asarray(by_path, dtype=float)))

    def totals(self, values: Array) -> Array:
        return np.array([values[each].sum(axis=0) for each in self.members])

    def residuals(self, prediction: Prediction) -> tuple[Array, Array]:
        """Predicted less measured, and its slopes. A relative error compares logarithms."""
        misses, slopes = prediction.values - self.measured, prediction.slopes.copy()
        logged, measured = self.relative, self.measured[self.relative]
        positive = np.maximum(prediction.values[logged], 1e-9 * measured)
        misses[logged] = np.log(positive / measured)
        slopes[logged] /= positive[:, None]
        return misses, slopes


@dataclass(frozen=True)
class Solution:
    values: Array
    prediction: Prediction
    scatter: Array
    """Each path's standard deviation."""
    freedom: Array
    """The degrees of freedom behind it: infinite if it was given, zero if there are none."""
    deviance: float
    """-2 ln(likelihood), less a constant."""
    stalled: bool
    """The slopes point to a clearly better fit, which could not be reached."""
    idle: Array
    """Which estimates have no effect here."""

    @property
    def may_be_trapped(self) -> bool:
        """Where a population has washed out, the slopes show no way to bring it back."""
        depleted = any(start.warnings for start in self.prediction.starts)
        return self.stalled or self.prediction.washed_out or (depleted and any(self.idle))


class Search:
    """Moves in asinh(value / small): like a logarithm, but zero can be reached."""

    def __init__(
        self, predict: Callable[[Array], Prediction], misfit: Misfit, ranges: Ranges
    ) -> None:
        self.predict, self.misfit, self._sizes = predict, misfit, ranges.sizes
        self._small, self._limits = ranges.sizes / 100, ranges.limits
        self._origin = np.arcsinh(ranges.start / self._small)
        self._bounds = tuple(np.arcsinh(end / self._small) - self._origin for end in self._limits)
        self._last: tuple[bytes, Prediction | None] = (b"", None)
        self._reason = ""

    def run(self) -> Solution:
        """The best fit from the case's values, or from others where those lead nowhere."""
        here = np.zeros(len(self._origin))
        found = [self._descend(here)] if self._at(here) else []
        reason = self._reason
        if not any(found) or any(each.may_be_trapped for each in found if each):
            found += map(self._descend, self._other_starts())
        if not any(found):
            raise NoSolutionError(
                f"The case's values and {_OTHER_STARTS} other starts gave no solution. {reason}"
                if reason
                else "The fit did not converge. Estimate fewer quantities, or give them bounds."
            )
        solutions = [each for each in found if each]
        least = min(each.deviance for each in solutions)
        return next(each for each in solutions if each.deviance < least + 0.01)

    def _other_starts(self) -> Iterator[Array]:
        from scipy.stats import qmc

        lower, upper = np.maximum(self._bounds[0], -_REACH), np.minimum(self._bounds[1], _REACH)
        shares = qmc.Halton(len(lower), scramble=False).random(_OTHER_STARTS + 1)[1:]
        ranked = []
        for start in lower + shares * (upper - lower):
            if prediction := self._at(start):
                misses = self._weighted(start, self.misfit.first_scatter)
                ranked.append((prediction.washed_out, misses @ misses, start.tolist()))
        return (np.array(start) for *_, start in sorted(ranked)[:_SEARCHES])

    def _descend(self, position: Array) -> Solution | None:
        from scipy.optimize import least_squares

        misfit = self.misfit
        scatter, pooled = misfit.first_scatter, np.zeros(len(misfit.paths), dtype=bool)
        for _ in range(_REWEIGHTINGS):
            found = least_squares(
                lambda step, scatter, at: self._weighted(at + step, scatter),
                np.zeros(len(position)),
                lambda step, scatter, at: self._jacobian(at + step, scatter),
                args=(scatter, position),
                bounds=[end - position for end in self._bounds],
                method="dogbox",
                ftol=1e-3 / len(misfit.measured),  # a small part of a standard error
                xtol=1e-8,
                gtol=1e-8,
                max_nfev=200,
            )
            position = np.clip(position + found.x, *self._bounds)
            prediction = self._at(position)
            if not found.success or prediction is None:
                return None
            misses, slopes = misfit.residuals(prediction)
            used = scatter
            scatter, freedom = _scatter(misfit, misses, slopes, used, pooled)
            change = np.log(scatter / used)
            if np.ptp(change) < 0.01:  # weights matter only against each other
                break
        assert prediction is not None
        stalled = self._gain(position, used) > np.max(scatter / used) ** 2
        values = self._values(position)
        idle = np.linalg.norm(self._jacobian(position, used), axis=0) == 0
        return Solution(
            values, prediction, scatter, freedom, deviance(misfit, misses), stalled, idle
        )

    def _gain(self, position: Array, scatter: Array) -> float:
        """The fall in the sum of squares that the slopes promise from a short step."""
        from scipy.optimize import lsq_linear

        misses, slopes = self._weighted(position, scatter), self._jacobian(position, scatter)
        room = [np.clip(end - position, -1, 1) for end in self._bounds]
        return float(misses @ misses - 2 * lsq_linear(slopes, -misses, room, method="bvls").cost)

    def _values(self, position: Array) -> Array:
        return np.clip(self._small * np.sinh(self._origin + position), *self._limits)

    def _at(self, position: Array) -> Prediction | None:
        if position.tobytes() != self._last[0]:
            prediction = None
            try:
                prediction = self.predict(self._values(position))
            except NoSolutionError as error:
                self._reason = str(error)
            self._last = position.tobytes(), prediction
        return self._last[1]

    def _weighted(self, position: Array, scatter: Array) -> Array:
        """Infinite where the plant has no solution, which makes the search step back."""
        prediction = self._at(position)
        if prediction is None:
            return np.full(len(self.misfit.measured), np.inf)
        return self.misfit.residuals(prediction)[0] / self.misfit.each(scatter)

    def _jacobian(self, position: Array, scatter: Array) -> Array:
        prediction = self._at(position)
        assert prediction is not None  # slopes are asked for only at accepted steps
        stretch = self._small * np.cosh(self._origin + position)
        misfit, reach = self.misfit, np.maximum(np.abs(self._values(position)), self._sizes)
        slopes = misfit.residuals(prediction)[1]
        effect = np.abs(slopes / misfit.each(misfit.scales)[:, None]).max(axis=0) * reach
        # A slope that is only rounding would send its quantity anywhere.
        return slopes * stretch * (effect > _NO_EFFECT) / misfit.each(scatter)[:, None]


def decompose(jacobian: Array) -> tuple[Array, Array, Array]:
    """Each measurement's leverage, the pseudo-inverse, and the projector on what is not seen."""
    lengths = np.linalg.norm(jacobian, axis=0)
    lengths[lengths == 0] = 1
    left, strengths, right = np.linalg.svd(jacobian / lengths, full_matrices=False)
    seen = strengths > _RANK
    left, strengths, right = left[:, seen], strengths[seen], right[seen]
    inverse = (right.T / strengths) @ left.T / lengths[:, None]
    return (left**2).sum(axis=1), inverse, np.eye(len(lengths)) - right.T @ right


def deviance(misfit: Misfit, misses: Array) -> float:
    counts, squares = misfit.totals(np.ones(len(misses))), misfit.totals(misses**2)
    likeliest = np.maximum(squares / counts, (_EXACT * misfit.scales) ** 2)
    variance = np.where(misfit.known, misfit.first_scatter**2, likeliest)
    return float(np.sum(counts * np.log(variance) + squares / variance))


def _scatter(
    misfit: Misfit, misses: Array, slopes: Array, used: Array, pooled: Array
) -> tuple[Array, Array]:
    """Each path's standard deviation, allowing for the freedom that the fit took from it.

    A path left with too little is marked in `pooled`, and shares the others' relative scatter.
    """
    leverage = decompose(slopes / misfit.each(used)[:, None])[0]
    freedom, unknown = misfit.totals(1 - leverage), ~misfit.known
    squares = misfit.totals(misses**2) / misfit.scales**2
    pooled |= freedom < 0.9
    squares = np.where(pooled, squares[unknown].sum(), squares)
    freedom = np.where(pooled, freedom[unknown].sum(), freedom)
    found = np.maximum(np.sqrt(squares / np.maximum(freedom, 0.5)), _EXACT) * misfit.scales
    freedom[freedom < 0.5] = 0
    return np.where(unknown & (freedom > 0), found, used), np.where(unknown, freedom, np.inf)
