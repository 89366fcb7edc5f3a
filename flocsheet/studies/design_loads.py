"""Design flows and loads from a plant's record.

A plant is sized on flow and on load, and the two seldom peak together. So the flow and each load
are found for themselves, and a concentration is a load over that flow. The ratio of two peaks lies
between the ratios seen at each of them, so the constituents stay in proportions that really occur.
"""

from __future__ import annotations

import re
from collections.abc import Mapping
from dataclasses import dataclass
from itertools import permutations
from typing import TYPE_CHECKING

import numpy as np

from flocsheet.flowsheet.errors import InputError, suggest
from flocsheet.flowsheet.record import Record

if TYPE_CHECKING:
    import pandas as pd

PEAK_DAYS = {"peak_month": 30, "peak_week": 7, "peak_day": 1}
TEMPERATURE = "plant.temperature"
LONGEST_RECORD = 73_000  # days
_FEWEST_PAIRS = 10  # days with both of two constituents, to judge their ratio by


class DesignLoads(dict[str, float]):
    """Values by path, in JSON units."""

    warnings: tuple[str, ...] = ()
    """Where the record was too thin, and what was done about it."""


def design_loads(record: Record | pd.DataFrame, statistic: str = "average") -> DesignLoads:
    """Influent values for "average", "peak_month", "peak_week", "peak_day" or, say, "p95".

    They can be passed to `plant.solve`. Columns that are results of the plant are left out.
    """
    record = record if isinstance(record, Record) else Record(record)
    chosen = _Statistic.named(statistic)
    table = record.table[load_paths(record)]
    if table.columns.empty:
        raise InputError(
            f"{statistic}: the record has no column of an influent, nor {TEMPERATURE}. Map one."
        )
    times = _days(record)
    if times is None and chosen.days > 1:
        raise InputError(f"{statistic}: needs dates. Name the record's column of them with time.")
    table = table.set_axis(np.arange(len(table), dtype=float) if times is None else times)
    table, loads, warnings = table.sort_index(), DesignLoads(), list[str]()
    for feed in dict.fromkeys(path.partition(".")[0] for path in table if path != TEMPERATURE):
        paths = [path for path in table if path.startswith(f"{feed}.")]
        daily = _daily(table[paths], f"{feed}.flow", warnings)
        loads |= _feed_loads(daily, feed, chosen, warnings)
    if TEMPERATURE in table:
        daily = _daily(table[[TEMPERATURE]], "", warnings)
        loads[TEMPERATURE] = -chosen.of(-daily[TEMPERATURE], warnings)  # cold is the hard case
    loads.warnings = tuple(f"{statistic}: {each}" for each in dict.fromkeys(warnings))
    return loads


def load_paths(record: Record) -> list[str]:
    """The columns that act on the plant. Where its influents are not known, that is all of them."""
    return [
        path
        for path, count in record.table.count().items()
        if count
        and (record.feeds is None or path.partition(".")[0] in record.feeds or path == TEMPERATURE)
    ]


@dataclass(frozen=True)
class _Statistic:
    name: str
    days: int = 0
    """The length of a peak."""
    share: float | None = None
    """Of days at or below a percentile."""

    @classmethod
    def named(cls, name: str) -> _Statistic:
        if name == "average" or name in PEAK_DAYS:
            return cls(name, PEAK_DAYS.get(name, 0))
        if re.fullmatch(r"p(100|[0-9]{1,2}(\.[0-9]{1,3})?)", str(name)):
            return cls(name, share=float(name[1:]) / 100)
        remedy = suggest(str(name), ["average", *PEAK_DAYS, "p95"])
        raise InputError(f"{name!r:.40} is not a statistic. {remedy}")

    def of(self, daily: pd.Series, warnings: list[str]) -> float:
        """The statistic of a series with a row for every day."""
        known = daily.dropna()
        if known.empty:
            raise InputError(f"{self.name}: {daily.name} has no day with a flow. Check the record.")
        if self.days:
            return self._peak(daily, warnings)
        if self.share is None:
            return float(known.mean())
        if len(known) * min(self.share, 1 - self.share) < 1 and 0 < self.share < 1:
            warnings.append(f"{len(known)} days of data are too few for this percentile.")
        return float(known.quantile(self.share))

    def _peak(self, daily: pd.Series, warnings: list[str]) -> float:
        if len(daily) < self.days:
            raise InputError(
                f"{self.name}: needs {self.days} days, and the record spans {len(daily)}. "
                "Choose a shorter peak, or a percentile."
            )
        windows = daily.rolling(self.days, min_periods=0)
        means, counts = (each.iloc[self.days - 1 :] for each in (windows.mean(), windows.count()))
        enough = counts >= counts[counts > 0].median() / 2
        last = means[enough].idxmax()
        if means.max() > means[last] + 1e-9 * abs(means[last]):
            warnings.append(
                f"a more extreme period of {daily.name} was passed over: it has under half the "
                "usual number of samples."
            )
        if counts[last] < self.days / 2:
            warnings.append(f"{daily.name} rests on only {counts[last]:.0f} of {self.days} days.")
        return float(means[last])


def _days(record: Record) -> np.ndarray | None:
    """Each row's time in days, with whole numbers at midnight."""
    import pandas as pd

    index, day = record.table.index, pd.Timedelta(days=1)
    if isinstance(index, pd.DatetimeIndex):
        days = np.asarray((index - index.min().normalize()) / day)
    elif record.timed:
        start = record.start
        days = index.to_numpy(float) + (0 if start is None else (start - start.normalize()) / day)
    else:
        return None
    if len(days) and not np.ptp(days) <= LONGEST_RECORD:
        raise InputError(f"record: may span at most {LONGEST_RECORD} days. Check its time's unit.")
    return days


def _daily(table: pd.DataFrame, flow: str, warnings: list[str]) -> pd.DataFrame:
    """A row for every day: its mean flow, and what a flow-paced sampler would have caught."""
    import pandas as pd

    means = {}
    flows = table[flow].dropna() if flow in table else None
    for path in table:
        samples = table[path].dropna()
        times = samples.index.to_numpy()
        day = np.floor(times + 1e-6).astype(np.int64)  # times are often cut short: 0.99999999
        # Each sample holds until the next, and the day's first from midnight.
        begins = np.where(np.diff(day, prepend=day[0] - 1) > 0, day, times)
        ends = np.minimum(np.append(begins[1:], np.inf), day + 1)
        weights = np.maximum(ends - begins, 1e-12)
        if flows is not None and path != flow:
            weights = weights * np.maximum(np.interp(times, flows.index, flows), 1e-12)
        sums = (
            pd.DataFrame({"x": samples.to_numpy() * weights, "w": weights, "n": 1})
            .groupby(day)
            .sum()
        )
        whole = sums["n"] >= sums["n"].median() / 2
        if not whole.all():
            warnings.append(
                f"days with under half the usual samples are left out ({(~whole).sum()})."
            )
        means[path] = (sums["x"] / sums["w"])[whole]
    daily = pd.DataFrame(means)
    return daily.reindex(range(daily.index.min(), daily.index.max() + 1))


def _feed_loads(
    daily: pd.DataFrame, feed: str, statistic: _Statistic, warnings: list[str]
) -> Mapping[str, float]:
    flow_path = f"{feed}.flow"
    strengths = daily.drop(columns=flow_path, errors="ignore")
    if flow_path in daily:
        flows = daily[flow_path]
        flow = statistic.of(flows, warnings)
        values = {flow_path: flow}
    else:
        warnings.append(f"the record has no {flow_path}, so these are of concentration, not load.")
        flows, flow, values = daily.iloc[:, 0].isna() * 0 + 1.0, 1.0, {}
    if strengths.columns.empty:
        return values
    if not flow > 0:
        raise InputError(f"{statistic.name}: {flow_path} is zero. Choose another statistic.")
    loads = strengths.mul(flows, axis="index")
    for path in loads.columns[loads.count() == 0]:
        raise InputError(f"{statistic.name}: {path} has no day with a flow. Check the record.")
    if statistic.name == "average":
        return values | {path: _ratio(loads[path], flows) for path in loads}
    found = {path: statistic.of(loads[path], warnings) / flow for path in loads}
    return values | _in_proportion(found, loads, warnings)


def _in_proportion(
    found: Mapping[str, float], loads: pd.DataFrame, warnings: list[str]
) -> dict[str, float]:
    """A gap can hide one constituent's peak but not another's, and so put BOD above COD."""
    raised = dict(found)
    for path, other in permutations(found, 2):
        ratios = (loads[path] / loads[other].where(loads[other] > 0)).dropna()
        if len(ratios) >= _FEWEST_PAIRS and ratios.min() * found[other] > raised[path] * (1 + 1e-9):
            raised[path] = float(ratios.min() * found[other])
            warnings.append(
                f"gaps hide the peak of {path}: it is raised to its lowest known ratio to {other}."
            )
    return raised


def _ratio(above: pd.Series, below: pd.Series) -> float:
    """Of their sums over the days that have both."""
    both = above.notna() & below.notna()
    return float(above[both].sum() / (below[both].sum() or 1.0))
