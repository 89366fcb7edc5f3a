"""What is known of an uncertain input, and samples drawn from it."""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from flocsheet.flowsheet.errors import InputError, Problems, listed, suggest
from flocsheet.flowsheet.flowsheet import Flowsheet
from flocsheet.flowsheet.measures import split_measure
from flocsheet.flowsheet.quantity import read_measure
from flocsheet.solvers.translate import Array
from flocsheet.studies.points import Evaluator

USUAL_SPREAD = 0.2  # illustrative
_KEYS = {
    "uniform": ("min", "max", "spread"),
    "triangular": ("min", "mode", "max", "spread"),
    "normal": ("mean", "sd", "cv", "min", "max"),
    "lognormal": ("mean", "sd", "cv", "min", "max"),
}
_EXAMPLE = 'Write [min, max], or a table such as { distribution = "normal", cv = 0.1 }.'


@dataclass(frozen=True)
class Distribution:
    """In JSON units. A normal or lognormal one is cut off at `low` and `high`."""

    kind: str
    low: float = -math.inf
    high: float = math.inf
    centre: float = math.nan
    """The mode of a triangular one; else the mean before any cutting off."""
    sd: float = math.nan

    def quantile(self, shares: Array) -> Array:
        """The values below which these shares of the distribution lie."""
        shares, width = np.clip(shares, 1e-12, 1 - 1e-12), self.high - self.low
        if self.kind == "uniform":
            return self.low + width * shares
        from scipy import stats  # which takes as long to import as 400 solves

        if self.kind == "triangular":
            return stats.triang.ppf(shares, (self.centre - self.low) / width, self.low, width)
        mean, sd, ends = self.centre, self.sd, [self.low, self.high]
        if self.kind == "lognormal":
            sd = math.sqrt(math.log1p((self.sd / self.centre) ** 2))
            mean = math.log(self.centre) - sd**2 / 2
            ends = [math.log(end) if end > 0 else -math.inf for end in ends]
        drawn = stats.truncnorm.ppf(shares, *((end - mean) / sd for end in ends), mean, sd)
        return np.exp(drawn) if self.kind == "lognormal" else drawn

    def to_dict(self) -> dict[str, Any]:
        """As a case would give it."""
        centre = "mode" if self.kind == "triangular" else "mean"
        numbers = {"min": self.low, centre: self.centre, "sd": self.sd, "max": self.high}
        return {"distribution": self.kind} | {k: v for k, v in numbers.items() if math.isfinite(v)}


def read_distributions(
    flowsheet: Flowsheet, written: Mapping[str, Any], place: str, *, needs_unit: bool = False
) -> dict[str, Distribution]:
    """A table of `path = distribution`, found at `place` in a case."""
    found, problems = {}, Problems()
    for path, entry in entries(flowsheet, written):
        with problems.gathering(f"{place}: "):
            found[path] = _read_one(flowsheet, path, entry, needs_unit)
    problems.raise_any()
    return found


def usual_distributions(flowsheet: Flowsheet) -> dict[str, Distribution]:
    """For a case that states none: the feed, the rate constants and the settling, each +-20 %.

    Strengths are held closer where they could contradict each other, as TKN and ammonia can.
    """
    evaluator, values, strengths = Evaluator(flowsheet), {}, []
    simulator = evaluator.simulator
    feeds = [name for name, unit in flowsheet.units.items() if not unit.has_inlet]
    for path, quantity in flowsheet.quantities.items():
        part = path.partition(".")[0]
        is_load = part in feeds and quantity.unit in ("m3/d", "g/m3") and path in flowsheet.given
        is_rate = part == "kinetics" and quantity.unit == "1/d"
        is_usual = is_load or is_rate or quantity.settles == "settling"
        if is_usual and simulator.is_given(path) and simulator.given_value(path) > 0:
            values[path] = simulator.given_value(path)
            strengths += [path] * (is_load and quantity.unit == "g/m3")

    def ends(path: str, spread: float) -> tuple[float, float]:
        upper = flowsheet.quantities[path].upper
        return values[path] * (1 - spread), min(values[path] * (1 + spread), upper)

    for closer in (USUAL_SPREAD, USUAL_SPREAD / 2, USUAL_SPREAD / 4):
        corners = itertools.product(*(ends(path, closer) for path in strengths))
        tried = (dict(zip(strengths, c, strict=True)) for c in itertools.islice(corners, 512))
        if all(map(evaluator.is_possible, tried)):
            break
    return {
        path: Distribution("uniform", *ends(path, closer if path in strengths else USUAL_SPREAD))
        for path in values
    }


def points_at(distributions: Mapping[str, Distribution], shares: Array) -> list[dict[str, float]]:
    """A point for each row of `shares`, which has a column between 0 and 1 for each input."""
    columns = [d.quantile(shares[:, n]).tolist() for n, d in enumerate(distributions.values())]
    return [dict(zip(distributions, row, strict=True)) for row in zip(*columns, strict=True)]


def latin_hypercube(
    distributions: Mapping[str, Distribution], samples: int, seed: int, stream: int = 0
) -> list[dict[str, float]]:
    """One sample in each equally likely slice of every input. Streams are independent."""
    random = np.random.default_rng([seed, stream])
    # By sorted path, so that the order of a case's lines changes nothing.
    slices = {
        p: random.permutation(samples) + random.random(samples) for p in sorted(distributions)
    }
    return points_at(distributions, np.column_stack([slices[p] for p in distributions]) / samples)


def entries(
    flowsheet: Flowsheet, table: Mapping[str, Any], prefix: str = ""
) -> Iterator[tuple[str, Any]]:
    """A table's entries by path, whether or not the paths were written in quotes."""
    for key, entry in table.items():
        path = f"{prefix}{key}"
        nested = isinstance(entry, Mapping) and path not in flowsheet.quantities
        if nested and entry and all(isinstance(each, Mapping | list) for each in entry.values()):
            yield from entries(flowsheet, entry, f"{path}.")
        else:
            yield path, entry


def _read_one(flowsheet: Flowsheet, path: str, entry: Any, needs_unit: bool) -> Distribution:
    quantity = flowsheet.quantity(path)
    if isinstance(entry, list | tuple) and len(entry) == 2:
        entry = {"distribution": "uniform", "min": entry[0], "max": entry[1]}
    if not isinstance(entry, Mapping) or "distribution" not in entry:
        raise InputError(f"{path}: names no distribution. {_EXAMPLE}")
    kind = entry["distribution"]
    if not isinstance(kind, str) or kind not in _KEYS:
        raise InputError(f"{path}: {kind!r:.60} is no distribution. {suggest(str(kind), _KEYS)}")

    numbers, problems = {}, Problems()
    for key, written in ((k, v) for k, v in entry.items() if k != "distribution"):
        where = f"{path}.{key}"
        with problems.gathering():
            if key not in _KEYS[kind]:
                raise InputError(f"{where}: a {kind} distribution takes {listed(_KEYS[kind])}.")
            if key not in ("sd", "cv", "spread"):
                numbers[key] = quantity.read(where, written, needs_unit=needs_unit)
                continue
            unit = quantity.unit if key == "sd" else ""
            numbers[key] = read_measure(where, written, unit, needs_unit=needs_unit)
            if isinstance(written, str):  # a width: 9 degF is 5 degC
                numbers[key] -= read_measure(where, f"0 {split_measure(written)[1]}", unit)
            if numbers[key] <= 0:
                raise InputError(f"{where}: must be above 0. Remove an input that is certain.")
    problems.raise_any()
    return _shaped(path, kind, numbers, flowsheet.given.get(path, quantity.default))


def _shaped(path: str, kind: str, numbers: dict[str, float], own: float | None) -> Distribution:
    """`own` is the case's value, which is the centre unless another is stated."""
    low, high = numbers.get("min", -math.inf), numbers.get("max", math.inf)
    centre = numbers.get("mean", numbers.get("mode", own))
    ends = numbers.keys() & {"min", "max"}
    if centre is None and not (kind == "uniform" and ends):
        raise InputError(f"{path}: has no value to centre on. Give it one in the case.")
    centre, sd = centre or 0.0, math.nan
    if kind in ("normal", "lognormal"):
        if ("sd" in numbers) == ("cv" in numbers):
            raise InputError(f"{path}: give either sd, or cv (sd as a share of the mean).")
        sd = numbers.get("sd") or numbers["cv"] * abs(centre)
        if not sd or (kind == "lognormal" and centre <= 0):
            raise InputError(f"{path}: its mean is {centre:g}. Give a mean above 0.")
    elif len(ends) != (0 if "spread" in numbers else 2):
        raise InputError(f'{path}: give either min and max, or a spread such as "20 %".')
    elif not ends:
        low, high = (centre + side * numbers["spread"] * abs(centre) for side in (-1, 1))
    if not low < high:
        raise InputError(f"{path}: would run from {low:g} to {high:g}. Give a min below the max.")
    if kind == "triangular" and not low <= centre <= high:
        raise InputError(f"{path}: its mode, {centre:g}, is not between min and max. Give a mode.")
    return Distribution(kind, low, high, math.nan if kind == "uniform" else centre, sd)
