"""The classic straight-line estimates of kinetic constants and of a tank's mixing.

Equation numbers are Graves and Yu's. Give plain numbers in any consistent units: the constants
come back in the same. A line bends the measurement errors along with the data, so `fit` is the
better estimate; these serve as a check on it, and to compare with published constants.
"""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from flocsheet.flowsheet.errors import InputError, listed, suggest

__all__ = [
    "Line",
    "batch_yield_and_decay",
    "busch",
    "first_order_rate",
    "lineweaver_burk",
    "tracer",
    "yield_and_decay",
]


@dataclass(frozen=True)
class Line:
    """A least-squares line, and what it implies: `line["growth_yield"]` is a number."""

    method: str
    constants: Mapping[str, float]
    slope: float
    intercept: float
    r_squared: float
    x: tuple[float, ...]
    y: tuple[float, ...]
    """The points as plotted."""
    warnings: tuple[str, ...] = ()

    def __getitem__(self, name: str) -> float:
        if name not in self.constants:
            raise InputError(
                f"{name}: this line gives no such constant. {suggest(name, self.constants)}"
            )
        return self.constants[name]


def lineweaver_burk(substrate: ArrayLike, growth_rate: ArrayLike) -> Line:
    """Monod's constants, from 1/growth rate against 1/substrate.

    In a continuous run the growth rate is 1/sludge age + decay rate.
    """
    level, rate = _columns({"substrate": substrate, "growth_rate": growth_rate})
    line = _Regression("Lineweaver-Burk", 1 / level, 1 / rate)
    return line.giving(
        max_growth_rate=line.per_intercept(1), half_saturation=line.per_intercept(line.slope)
    )


def yield_and_decay(
    influent: ArrayLike,
    effluent: ArrayLike,
    solids: ArrayLike,
    hrt: ArrayLike,
    srt: ArrayLike | None = None,
) -> Line:
    """From steady runs: substrate removed / solids against detention (eq. 55).

    With return sludge, give the sludge age too.
    """
    fed, left, sludge, detention, age = _columns(
        {
            "influent": influent,
            "effluent": effluent,
            "solids": solids,
            "hrt": hrt,
            "srt": hrt if srt is None else srt,
        },
        signed=("effluent",),
    )
    line = _Regression("Yield and decay", age, (fed - left) / sludge * age / detention)
    return line.giving(
        growth_yield=line.per_intercept(1), decay_rate=line.per_intercept(line.slope)
    )


def batch_yield_and_decay(
    removed: ArrayLike, grown: ArrayLike, solids: ArrayLike, duration: ArrayLike = 1.0
) -> Line:
    """From batch runs: solids grown against substrate removed, each per mean solids (eq. 57)."""
    used, gain, sludge, time = _columns(
        {"removed": removed, "grown": grown, "solids": solids, "duration": duration},
        signed=("removed", "grown"),
    )
    line = _Regression("Batch yield and decay", used / sludge / time, gain / sludge / time)
    return line.giving(growth_yield=line.slope, decay_rate=-line.intercept)


def first_order_rate(
    influent: ArrayLike, effluent: ArrayLike, hrt: ArrayLike, solids: ArrayLike | None = None
) -> Line:
    """Removal rate against effluent substrate, through the origin (Han and Lim, eq. 4d).

    This is McKinney's rate. With `solids` it is Eckenfelder's, per unit of them.
    """
    fed, left, detention, sludge = _columns(
        {
            "influent": influent,
            "effluent": effluent,
            "hrt": hrt,
            "solids": 1.0 if solids is None else solids,
        }
    )
    method = "First order" if solids is None else "First order, per solids"
    line = _Regression(method, left, (fed - left) / detention / sludge, through_origin=True)
    return line.giving(rate=line.slope)


def busch(loading: ArrayLike, effluent: ArrayLike) -> Line:
    """Effluent substrate against organic loading (eq. 125). `residual` is left at no load."""
    load, left = _columns({"loading": loading, "effluent": effluent}, signed=("effluent",))
    line = _Regression("Busch", load, left)
    return line.giving(slope=line.slope, residual=line.intercept)


def tracer(time: ArrayLike, remaining: ArrayLike, hrt: float) -> Line:
    """The share of a tank that is mixed, and of its feed that short-circuits (eq. 124).

    `remaining` is outlet / starting concentration as a tracer washes out. For a tracer that is
    fed from time zero, give 1 - outlet / feed. `hrt` is the volume / the flow through the tank.
    """
    elapsed, left, detention = _columns(
        {"time": time, "remaining": remaining, "hrt": hrt}, signed=("time",)
    )
    line = _Regression("Tracer", elapsed / detention, np.log(left))
    if line.slope >= 0:
        raise InputError(
            "remaining: does not fall with time. For a tracer that is fed, give 1 - outlet / feed."
        )
    entering = float(np.exp(line.intercept))
    mixed = -entering / line.slope
    doubts = ["mixed_fraction is above 1: check the hrt, and that the tank is one mixed cell."]
    return line.giving(
        *doubts * (mixed > 1 + 1e-9), mixed_fraction=mixed, short_circuit_fraction=1 - entering
    )


class _Regression:
    def __init__(
        self, method: str, x: NDArray[Any], y: NDArray[Any], *, through_origin: bool = False
    ) -> None:
        self.method, self.x, self.y = method, x, y
        if through_origin:
            self.slope, self.intercept = float(x @ y / (x @ x)), 0.0
        elif np.ptp(x) <= 1e-9 * np.abs(x).max():
            raise InputError(f"{method}: needs runs at two or more different conditions.")
        else:
            self.intercept, self.slope = map(float, np.polynomial.polynomial.polyfit(x, y, 1))

    def per_intercept(self, value: float) -> float:
        if abs(self.intercept) <= 1e-12 * np.abs(self.y).max():
            raise InputError(
                f"{self.method}: the line passes through the origin, so its constants are "
                "unbounded. Add runs over a wider range."
            )
        return value / self.intercept

    def giving(self, *warnings: str, **constants: float) -> Line:
        misses = self.y - self.intercept - self.slope * self.x
        spread = float(np.sum((self.y - self.y.mean()) ** 2))
        if negative := [name for name, value in constants.items() if value < -1e-9]:
            warnings += (f"{listed(negative)} came out negative: the data do not suit this line.",)
        return Line(
            self.method,
            constants,
            self.slope,
            self.intercept,
            1 - float(misses @ misses) / spread if spread else float(np.allclose(misses, 0)),
            tuple(self.x.tolist()),
            tuple(self.y.tolist()),
            warnings,
        )


def _columns(named: Mapping[str, ArrayLike], signed: tuple[str, ...] = ()) -> list[NDArray[Any]]:
    """Arrays of one length. A single number stands for every run."""
    columns = []
    for name, written in named.items():
        try:
            column = np.atleast_1d(np.asarray(written, dtype=float))
        except (TypeError, ValueError):
            raise InputError(f"{name}: give plain numbers, in consistent units.") from None
        if column.ndim > 1 or not column.size or not np.isfinite(column).all():
            raise InputError(f"{name}: give one finite number for each run. Drop runs with gaps.")
        if name not in signed and (column <= 0).any():
            raise InputError(f"{name}: must be above zero. Drop the runs where it is not.")
        columns.append(column)
    if len({column.size for column in columns} - {1}) > 1:
        sizes = [f"{n} has {c.size}" for n, c in zip(named, columns, strict=True) if c.size > 1]
        raise InputError(f"Give one number for each run: {listed(sizes)}.")
    return list(np.broadcast_arrays(*columns))
