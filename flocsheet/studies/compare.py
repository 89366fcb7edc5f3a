"""Several trains, each optimised for the same duty, ranked by annual cost."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any

from flocsheet.flowsheet.errors import InputError, suggest
from flocsheet.flowsheet.flowsheet import Flowsheet
from flocsheet.flowsheet.tables import Table
from flocsheet.library.trains import train_names
from flocsheet.result import Frozen, Result
from flocsheet.studies.duty import Duty
from flocsheet.studies.finding import Finding
from flocsheet.studies.optimize import optimize
from flocsheet.studies.year import YearResult, own_warnings

if TYPE_CHECKING:
    import pandas as pd

MEASURES = (
    "cost.annual",
    "cost.capital",
    "plant.volume",
    "clarifier.area",
    "plant.srt",
    "cost.power",
    "plant.sludge_production",
)


class _CompareTable(Table):
    trains: list[str] | None = None


def read_compare(flowsheet: Flowsheet, written: Any, *, needs_unit: bool = False) -> list[str]:
    """The trains named; none if the choice is left to the kinetics."""
    trains, known = _CompareTable.read(written, "compare").trains, train_names()
    if trains == []:
        raise InputError("compare.trains: is empty. Name some, or remove it to compare them all.")
    if unknown := [name for name in trains or () if name not in known]:
        raise InputError(
            *(f"compare.trains: {n!r:.60} is no train. {suggest(n, known)}" for n in unknown[:20])
        )
    return list(dict.fromkeys(trains or ()))


@dataclass(frozen=True, eq=False, repr=False)
class Comparison(Finding):
    """`result` is the cheapest train's design."""

    trains: Mapping[str, Result]
    """Each train's optimum, the cheapest first. Those with none come last, with their reason."""
    paths: tuple[str, ...]
    """The quantities in `table`."""

    @cached_property
    def table(self) -> pd.DataFrame:
        """A row for each train, in JSON units. With load cases, these are the year's means."""
        import pandas as pd

        rows = [
            {**{k: v for k, v in row.items() if k != "values"}, **row["values"]}
            for row in self._rows()
        ]
        columns = ["train", "rank", "status", *self.paths, "binding", "reason"]
        table = pd.DataFrame(rows, columns=columns).set_index("train")
        return table.assign(
            rank=table["rank"].astype("Int64"), binding=table.binding.str.join(", ")
        )

    def to_dict(self) -> dict[str, Any]:
        rows = self._rows()
        for row, result in zip(rows, self.trains.values(), strict=True):
            row["values"] = {
                p: {"value": v, "unit": result.unit(p)} for p, v in year_values(result).items()
            }
            row["warnings"] = list(result.warnings)
        return super().to_dict() | {"trains": rows}

    def _rows(self) -> list[dict[str, Any]]:
        return [
            {
                "train": name,
                "rank": rank if result.ok else None,
                "status": result.status,
                "reason": result.reason,
                "binding": binding_limits(result),
                "values": year_values(result),
            }
            for rank, (name, result) in enumerate(self.trains.items(), start=1)
        ]

    def _repr_html_(self) -> str:
        from flocsheet.report.compare import compare_blocks
        from flocsheet.report.notebook import blocks_html

        return blocks_html(compare_blocks(self))


def year_values(result: Result) -> Mapping[str, float]:
    return result.year if isinstance(result, YearResult) else result.values


def binding_limits(result: Result) -> list[str]:
    """Those that raise the cost, in any condition. Machines are always built to be just enough."""
    results = result.conditions.values() if isinstance(result, YearResult) else [result]
    paths = (each.path for one in results for each in one.limits if each.shadow_price)
    return [path for path in dict.fromkeys(paths) if not path.endswith("_use")]


def compare_trains(
    case: Flowsheet,
    starters: Mapping[str, Flowsheet],
    progress: Callable[[int, int], None] | None = None,
) -> Comparison:
    """Put each starter to the case's duty, and optimise it."""
    duty, results = Duty(case), dict[str, Result]()
    for name, starter in starters.items():
        if progress:
            progress(len(results), len(starters))
        results[name] = _design(duty, starter)
    costs = {name: year_values(each).get("cost.annual", math.inf) for name, each in results.items()}
    ranked = Frozen((name, results[name]) for name in sorted(results, key=costs.__getitem__))
    (first, best), *_ = ranked.items()
    limited = [path for path in duty.limits if path.startswith("effluent.")]
    paths = tuple(dict.fromkeys([*MEASURES, "effluent.bod", *limited]))
    warnings = list(duty.warnings)
    for name, result in ranked.items():
        warnings += [f"{name}: {said}" for said in own_warnings(result)]
    if best.ok:
        return Comparison(best.status, "", tuple(warnings), best, ranked, paths)
    status = "infeasible" if any(r.status == "infeasible" for r in results.values()) else "failed"
    verdict = "meets the limits" if status == "infeasible" else "has a design"
    said = f"No train {verdict}. For {first}: {best.reason}"
    return Comparison(status, said, tuple(warnings), best, ranked, paths)


def _design(duty: Duty, starter: Flowsheet) -> Result:
    try:
        plant = duty.given_to(starter)
        result = optimize(plant)
    except InputError as error:  # the starters are sound, so the duty does not suit this one
        return Result("failed", starter, reason=f"It cannot run on this case. {error.problems[0]}")
    if result.status == "infeasible":  # the usual remedy is to widen bounds that are not the user's
        ages = plant.tables["optimize"]["vary"].get("plant.srt")
        within = " Its sludge age may be {:g} to {:g} d.".format(*ages) if ages else ""
        return replace(result, reason=result.reason.partition(" Ease the limit")[0] + within)
    notes = []
    if starter.kinetics.model != duty.case.kinetics.model and starter.kinetics.model != "monod":
        notes.append(
            f"Its starter runs on '{starter.kinetics.model}' kinetics. On "
            f"'{duty.case.kinetics.model}', what sets this train apart may do no work."
        )
    for each in result.optimum.decisions if result.optimum else ():
        quantity = result.case.quantities[each.path]
        if each.at_bound and quantity.built:
            notes.append(
                f"{each.path} is at its {each.at_bound} bound, {quantity.say(each.value)}"
                + (": the optimum has little use for it." if each.at_bound == "lower" else ".")
            )
    return replace(result, warnings=(*result.warnings, *notes))
