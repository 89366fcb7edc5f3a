"""The answer to an optimisation with load cases: one plant, run its own way in each condition."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, fields
from typing import TYPE_CHECKING, Any

from flocsheet.flowsheet.errors import listed
from flocsheet.result import Frozen, Result
from flocsheet.studies.conditions import record_warnings
from flocsheet.studies.governing import Size, governing
from flocsheet.studies.load_cases import LoadCases, Run

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True, eq=False, repr=False)
class YearResult(Result):
    """Its own values and limits are the base case's. Its objective is the year's mean."""

    conditions: Mapping[str, Result] = field(default_factory=Frozen)
    """By name, "base" first. Each one's `plant` is the design as it is run then."""
    shares: Mapping[str, float] = field(default_factory=Frozen)
    sizes: tuple[Size, ...] = ()

    @property
    def year(self) -> dict[str, float]:
        """Each value's mean over the year, the conditions weighted by their shares."""
        counted = [(s, self.conditions[name]) for name, s in self.shares.items() if s]
        return {
            path: sum(share * result[path] for share, result in counted)
            for path in self.values
            if all(path in result for _, result in counted)
        }

    @property
    def table(self) -> pd.DataFrame:
        """A row for each quantity; a column for its unit, each condition, and the year's mean."""
        import pandas as pd

        columns: list[dict[str, Any]] = [{p: self.unit(p) for p in self.values}]
        columns += [*(dict(each.values) for each in self.conditions.values()), self.year]
        table = pd.DataFrame(columns, index=["unit", *self.conditions, "year"]).T
        return table.infer_objects().rename_axis("path")

    def to_dict(self) -> dict[str, Any]:
        data = super().to_dict()
        data["conditions"] = {}
        for name, result in self.conditions.items():
            own = result.to_dict()
            data["conditions"][name] = {
                "share": self.shares[name],
                **{key: own[key] for key in ("status", "warnings", "values", "balances", "limits")},
                "decisions": own["optimum"]["decisions"],
            }
        data["sizes"] = [{**vars(each), "unit": self.unit(each.path)} for each in self.sizes]
        data["year"] = {p: {"value": v, "unit": self.unit(p)} for p, v in self.year.items()}
        return data


def year_result(cases: LoadCases, runs: Sequence[Run], results: Sequence[Result]) -> YearResult:
    base, named = results[0], dict(zip((case.name for case in cases), results, strict=True))
    own = {each.name: getattr(base, each.name) for each in fields(Result) if each.init}
    own["warnings"] = (*base.warnings, *_warnings(cases, named))
    return YearResult(
        **own,
        conditions=Frozen(named),
        shares=Frozen((case.name, case.share) for case in cases),
        sizes=tuple(governing(cases, runs, results)),
    )


def own_warnings(result: Result, beside: Result | None = None) -> list[str]:
    """Those not said `beside` it, nor of the published ranges, which peaks and optima leave."""
    said = beside.warnings if beside else ()
    return [e for e in result.warnings if e not in said and "the published range" not in e]


def _warnings(cases: LoadCases, named: Mapping[str, Result]) -> Iterator[str]:
    base, *_ = named.values()
    yield from record_warnings(cases.conditions)
    for name, result in list(named.items())[1:]:
        yield from (f"{name}: {said}" for said in own_warnings(result, base))
    for path in cases.sizing.criteria:
        adrift = [
            f"{base.case.quantities[path].say(result[path])} in {name}"
            for name, result in named.items()
            if path in result
            and path in base
            and abs(result[path] - base[path]) > 0.05 * base[path]
            if all(limit.path != path for limit in result.limits)
        ]
        if adrift:
            yield (
                f"{path} sizes the plant in the base case only, and is {listed(adrift)}. To bound "
                "it in every condition, vary it and put it under [limits]."
            )
