"""Where each estimate starts, how far it may go, and what to say if it goes too far."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from flocsheet.flowsheet.errors import listed
from flocsheet.solvers.simulator import Simulator
from flocsheet.solvers.translate import Array
from flocsheet.studies.fit.plan import Bounds

_FARTHEST = 1e5  # times the start, for a quantity that has no bound
_NEAR = 1e-6


class Ranges:
    """Each array has an element for each estimated quantity."""

    def __init__(self, simulator: Simulator, bounds: Bounds) -> None:
        self.paths = np.array(list(bounds))
        self.quantities = [simulator.flowsheet.quantity(path) for path in bounds]
        self.given = np.array([simulator.given_value(path) for path in bounds])
        self.lower, self.upper = np.array(list(bounds.values()), dtype=float).T
        start = np.clip(self.given, self.lower, self.upper)
        usual = [each.default or each.typical for each in self.quantities]
        self.sizes = np.where(start, np.abs(start), usual)
        above_zero = np.array([each.positive for each in self.quantities]) & (self.lower == 0)
        far = _FARTHEST * self.sizes
        self.limits = (
            np.where(above_zero, self.sizes / _FARTHEST, np.maximum(self.lower, -far)),
            np.minimum(self.upper, far),
        )
        """What the search keeps within."""
        self.start = np.clip(start, *self.limits)

    def held(self, values: Array) -> Array:
        """Which values rest on a bound that the user set."""
        own = np.array([(each.lower, each.upper) for each in self.quantities]).T
        ends = np.array([self.lower, self.upper])
        return ((ends != own) & self._at(values, ends)).any(axis=0)

    def warnings(self, values: Array, low: Array, estimated: Array) -> Iterator[str]:
        """`low` holds the lower ends of the intervals."""
        held = self.held(values)
        stopped = self._at(values, self.limits[0]) | self._at(values, self.limits[1])
        for n in np.flatnonzero(estimated):
            quantity = self.quantities[n]
            least, most = quantity.plausible or (-np.inf, np.inf)
            said = f"{self.paths[n]} stopped at {quantity.say(values[n])}"
            if held[n]:
                yield (
                    f"{said}, its bound: the data ask for a value beyond it. The other intervals "
                    "take it as known."
                )
            elif stopped[n]:
                yield f"{said}, as far as it can go: the data ask for a value beyond it."
            elif not least <= values[n] <= most:
                yield (
                    f"{self.paths[n]} came out as {quantity.say(values[n])}, where {least:g} to "
                    f"{quantity.say(most)} is usual. It may be making up for something else."
                )
        if (vague := (low <= 0) & (self.lower == 0)).any():
            yield (
                f"Poorly determined: {listed(self.paths[vague])}. An interval that reaches zero "
                "is only a guide."
            )

    def _at(self, values: Array, ends: Array) -> Array:
        return np.abs(values - ends) <= _NEAR * np.maximum(self.sizes, np.abs(values))
