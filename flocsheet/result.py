"""The answer to one solve or one optimisation. It never changes once made."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, Any

from flocsheet import __version__
from flocsheet.flowsheet.errors import InputError, NoSolutionError
from flocsheet.flowsheet.flowsheet import Changes, Flowsheet
from flocsheet.flowsheet.measures import MeasureError, convert

if TYPE_CHECKING:
    import pandas as pd

    from flocsheet.files.text import PathLike

FORMAT = 1
ANSWERED = ("solved", "optimal", "washout")


class Frozen(dict[str, Any]):
    """A dict that cannot be changed, and that still pickles."""

    def _refuse(self, *arguments: Any, **keywords: Any) -> Any:
        raise TypeError("A result cannot be changed. Solve again with the new values.")

    __setitem__ = __delitem__ = __ior__ = clear = pop = popitem = setdefault = update = _refuse

    def __reduce__(self) -> tuple[Any, ...]:
        return Frozen, (dict(self),)


@dataclass(frozen=True)
class LimitCheck:
    path: str
    side: str
    """"min" or "max"."""
    bound: float
    value: float | None
    """None where undefined. In an infeasible optimisation, the nearest that can be reached."""
    met: bool
    binding: bool = False
    shadow_price: float | None = None
    """How much the optimal objective changes when the bound rises by one of its unit."""


@dataclass(frozen=True)
class RangeCheck:
    path: str
    low: float
    high: float
    source: str
    value: float

    @property
    def within(self) -> bool:
        return self.low * (1 - 1e-6) <= self.value <= self.high * (1 + 1e-6)


@dataclass(frozen=True)
class Decision:
    """One varied quantity of an optimisation."""

    path: str
    lower: float
    upper: float
    start: float
    value: float
    at_bound: str = ""
    """"lower" or "upper", where the optimum lies on one."""


@dataclass(frozen=True)
class Optimum:
    weights: Mapping[str, float]
    """The objective is the weighted sum of these paths."""
    objective: float
    start_objective: float | None
    """None where the start has no solution."""
    start_met_limits: bool
    decisions: tuple[Decision, ...]

    @property
    def saving(self) -> float | None:
        return None if self.start_objective is None else self.start_objective - self.objective


@dataclass(frozen=True)
class StreamRow:
    source: str
    port: str
    destination: str
    values: Mapping[str, float]
    """Flow, components and composites."""


@dataclass(frozen=True, eq=False, repr=False)
class Result:
    """`result["effluent.bod"]` is a number in JSON units. With no solution, there are none."""

    status: str
    """solved, optimal, washout, infeasible or failed."""
    case: Flowsheet
    """The plant that was solved, before `changes`."""
    changes: Changes = field(default_factory=Frozen)
    reason: str = ""
    """Why there is no solution."""
    values: Mapping[str, float] = field(default_factory=Frozen)
    """By path. A quantity that is undefined, such as F/M with no sludge, is left out."""
    warnings: tuple[str, ...] = ()
    balances: Mapping[str, float] = field(default_factory=Frozen)
    """The imbalance over the whole plant, as a share of the throughput."""
    limits: tuple[LimitCheck, ...] = ()
    ranges: tuple[RangeCheck, ...] = ()
    stream_rows: tuple[StreamRow, ...] = ()
    optimum: Optimum | None = None
    version: str = field(default=__version__, kw_only=True)
    """The release of Flocsheet that computed it."""

    @property
    def ok(self) -> bool:
        """Whether there is an answer. A true washout is one."""
        return self.status in ANSWERED

    @property
    def meets_limits(self) -> bool:
        return self.ok and all(limit.met for limit in self.limits)

    @cached_property
    def plant(self) -> Any:
        """The plant with `changes` applied: after `optimize`, the best design."""
        return self.case.changed(self.changes)

    def __getitem__(self, path: str) -> float:
        if path in self.values:
            return self.values[path]
        self.case.quantity(path)
        self._need_answer()
        raise NoSolutionError(f"{path} is not defined for this plant in this state.")

    def __contains__(self, path: str) -> bool:
        return path in self.values

    def __iter__(self) -> Iterator[str]:
        return iter(self.values)

    def unit(self, path: str) -> str:
        return self.case.quantity(path).unit

    def value(self, path: str, unit: str) -> float:
        """A value in another unit: `result.value("aeration.volume", "MG")`."""
        try:
            convert(1.0, unit, self.unit(path))  # so that a mismatch advises the path's own unit
            return float(convert(self[path], self.unit(path), unit))
        except MeasureError as error:
            raise InputError(f"{path}: {error}.") from None

    @property
    def streams(self) -> pd.DataFrame:
        """A row for each connection, indexed by unit and port. Flows in m3/d, the rest in g/m3."""
        import pandas as pd

        self._need_answer()
        rows = [
            {"unit": row.source, "port": row.port, "to": row.destination, **row.values}
            for row in self.stream_rows
        ]
        return pd.DataFrame(rows).set_index(["unit", "port"])

    @property
    def table(self) -> pd.DataFrame:
        """A row for each quantity, indexed by path: its value, unit and description."""
        import pandas as pd

        self._need_answer()
        declared = self.case.quantities
        rows = [(p, v, declared[p].unit, declared[p].description) for p, v in self.values.items()]
        return pd.DataFrame(rows, columns=["path", "value", "unit", "description"]).set_index(
            "path"
        )

    def save(self, path: PathLike) -> None:
        """Write a file of the kind that its ending names.

        .json is what `load_result` opens; .csv and .xlsx hold the numbers; .html is the report,
        and .svg its flow diagram.
        """
        from flocsheet.files.exports import EXPORTS, export, files_read, suffix_among
        from flocsheet.files.text import write_whole

        suffix = suffix_among(path, (*EXPORTS, ".html", ".svg"))
        if suffix in EXPORTS:
            content = export(self, suffix)
        else:
            from flocsheet.report.page import flow_diagram, result_page

            content = result_page(self) if suffix == ".html" else flow_diagram(self.case, self).svg
        write_whole(path, content, files_read(self.case))

    def to_dict(self) -> dict[str, Any]:
        """What `--json` prints."""
        data: dict[str, Any] = {"format": FORMAT, "status": self.status}
        if self.reason:
            data["reason"] = self.reason
        data["warnings"] = list(self.warnings)
        data["values"] = {p: {"value": v, "unit": self.unit(p)} for p, v in self.values.items()}
        data["balances"] = dict(self.balances)
        data["limits"] = [{**vars(each), "unit": self.unit(each.path)} for each in self.limits]
        data["ranges"] = [{**vars(each), "within": each.within} for each in self.ranges]
        if optimum := self.optimum:
            data["optimum"] = {
                **vars(optimum),
                "weights": dict(optimum.weights),
                "saving": optimum.saving,
                "decisions": [{**vars(d), "unit": self.unit(d.path)} for d in optimum.decisions],
            }
        return data

    def _need_answer(self) -> None:
        if not self.ok:
            raise NoSolutionError(f"The plant has no solution ({self.status}). {self.reason}")

    def _repr_html_(self) -> str:
        from flocsheet.report.notebook import result_html

        return result_html(self)

    def __repr__(self) -> str:
        detail = self.reason or f"{len(self.values)} values, {len(self.warnings)} warnings"
        return f"<Result of {self.case.name!r}: {self.status}; {detail}>"
