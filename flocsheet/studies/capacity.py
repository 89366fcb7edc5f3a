"""The most flow that a plant, as built, can take within its limits."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any

from flocsheet.flowsheet.errors import InputError, Problems, listed, suggest
from flocsheet.flowsheet.flowsheet import Flowsheet, check_plant
from flocsheet.result import Frozen, Result
from flocsheet.solvers.simulator import Simulator
from flocsheet.studies.brief import read_brief
from flocsheet.studies.conditions import BASE, Condition, conditions_of, record_warnings
from flocsheet.studies.finding import Finding
from flocsheet.studies.load_cases import in_condition
from flocsheet.studies.optimize import optimize
from flocsheet.studies.sizes import sizing_of
from flocsheet.studies.solve import Reviewer, solve
from flocsheet.studies.year import own_warnings

if TYPE_CHECKING:
    import pandas as pd

_REACH = 100  # the search runs from this many times less than the present flow, to as many more


@dataclass(frozen=True)
class Rating:
    """One condition at its capacity. Flows are in m3/d."""

    present: float
    flow: float | None
    """None if no flow meets the limits, or if none breaks them: see `reason`."""
    binding: tuple[str, ...]
    settings: Mapping[str, float]
    """The operating settings that were adjusted to carry it."""
    result: Result
    reason: str = ""

    @property
    def factor(self) -> float | None:
        """Capacity / present flow."""
        return None if self.flow is None else self.flow / self.present


@dataclass(frozen=True, eq=False, repr=False)
class Capacity(Finding):
    """`result` is the plant at its capacity, in the governing condition."""

    path: str = ""
    """Of the flow that was raised."""
    governing: str | None = None
    """The condition with the least to spare."""
    conditions: Mapping[str, Rating] = field(default_factory=Frozen)

    @property
    def factor(self) -> float:
        """How many times its present flow the plant can take, in every condition."""
        self._need_answer()
        return self.conditions[self.governing or BASE].factor or 0.0

    @property
    def flow(self) -> float:
        """The base case's flow, m3/d, when the governing condition reaches its capacity."""
        return self.factor * self.conditions[BASE].present

    @cached_property
    def table(self) -> pd.DataFrame:
        """A row for each condition."""
        import pandas as pd

        rows = {
            name: {**_summary(each), "binding": ", ".join(each.binding), **each.settings}
            for name, each in self.conditions.items()
        }
        return pd.DataFrame.from_dict(rows, orient="index").rename_axis("condition")

    def to_dict(self) -> dict[str, Any]:
        capacity = {"path": self.path, "unit": "m3/d", "governing": self.governing}
        numbers = {key: getattr(self, key) if self.ok else None for key in ("flow", "factor")}
        conditions = {
            name: {**_summary(each), "settings": dict(each.settings)}
            for name, each in self.conditions.items()
        }
        return super().to_dict() | {"capacity": capacity | numbers, "conditions": conditions}

    def _repr_html_(self) -> str:
        from flocsheet.report.capacity import capacity_blocks
        from flocsheet.report.notebook import blocks_html

        return blocks_html(capacity_blocks(self))


def _summary(rating: Rating) -> dict[str, Any]:
    numbers = {key: getattr(rating, key) for key in ("present", "flow", "factor")}
    return numbers | {"binding": list(rating.binding), "reason": rating.reason}


def capacity(plant: Flowsheet, *, feed: str | None = None, hold: bool = False) -> Capacity:
    """Raise the flow of `feed`, at the same strength, until a limit binds in each condition.

    Sizes stay as built. Operating settings under `[optimize.vary]` are adjusted within their
    bounds, unless `hold`. `feed` is the largest influent if left out.
    """
    check_plant(plant)
    simulator = Simulator.of(plant)
    path, sizing, base = _flow_path(simulator, feed), sizing_of(simulator), solve(plant)
    if sizing.computed and not base.ok:
        return Capacity(base.status, f"Its sizes are not known. {base.reason}", (), base, path)
    brief = read_brief(plant, {} if hold else plant.tables.get("optimize", {}))
    settings = {p: ends for p, ends in brief.bounds.items() if not plant.quantities[p].built}
    ratings, problems = {}, Problems()
    conditions = (Condition(BASE), *conditions_of(plant))
    for condition in conditions:
        with problems.gathering("" if condition.name == BASE else f"conditions.{condition.name}: "):
            own = {p: ends for p, ends in settings.items() if p not in condition.changes}
            ratings[condition.name] = _rate(in_condition(plant, sizing, condition), path, own)
    problems.raise_any()
    named = Frozen(ratings)
    rated = {name: each.factor for name, each in ratings.items() if each.factor is not None}
    stuck = [name for name, each in ratings.items() if not each.result.ok]
    if stuck or not rated:
        name = (stuck or [BASE])[0]
        status = ratings[name].result.status if stuck else "failed"
        where = f"In condition '{name}': " * (len(ratings) > 1)
        return Capacity(status, where + ratings[name].reason, (), base, path, None, named)
    least = min(rated, key=rated.__getitem__)
    result = ratings[least].result
    warnings = (*result.warnings, *_warnings(conditions, ratings, result))
    return Capacity(result.status, "", warnings, result, path, least, named)


def _flow_path(simulator: Simulator, feed: str | None) -> str:
    feeds = [each.name for each in simulator.system.assembly.equipment["feed"]]
    if feed is not None and feed not in feeds:
        raise InputError(
            f"feed: the plant has no influent {feed!r:.60}. {suggest(str(feed), feeds)}"
        )
    paths = [f"{name}.flow" for name in ([feed] if feed else feeds)]
    flows = {path: simulator.given_value(path) for path in paths if simulator.is_given(path)}
    if not any(flows.values()):
        raise InputError(f"{paths[0]}: capacity starts from the present flow. Give one above zero.")
    return max(flows, key=flows.__getitem__)


def _rate(plant: Flowsheet, path: str, settings: Mapping[str, tuple[float, float]]) -> Rating:
    simulator = Simulator.of(plant)
    if not Reviewer.of(simulator).limits:
        raise InputError(
            'limits: there are none to hold the flow back. Add one such as "effluent.bod" = '
            '{ max = "20 mg/L" } under [limits].'
        )
    present = simulator.given_value(_flow_path(simulator, path.partition(".")[0]))
    vary = {each: ends for each, ends in settings.items() if simulator.is_given(each)}
    vary[path] = present / _REACH, present * _REACH
    plant.tables["optimize"] = {"minimize": {path: -1}, "vary": vary}
    found = optimize(plant)
    if not (found.ok and found[path] >= present) and solve(plant).meets_limits:
        return _from_present(plant, path, present)
    if not found.ok:
        return Rating(present, None, (), Frozen(), found, _why_none(found))
    limits = tuple(replace(each, shadow_price=None) for each in found.limits)
    result = replace(found, optimum=None, limits=limits)
    if found[path] == vary[path][1]:
        said = (
            f"No limit binds at up to {_REACH} times the present flow. Add one that flow "
            "affects, such as on a clarifier's overflow_rate or a tank's mlss."
        )
        return Rating(present, None, (), Frozen(), result, said)
    binding = [each.path for each in found.limits if each.binding and each.shadow_price]
    # Otherwise a computed setting has run out, such as the waste flow that holds a sludge age.
    spent = [each for each in simulator.system.free if found[each] < 1e-6 * present]
    chosen = Frozen((each, found[each]) for each in vary if each != path)
    return Rating(present, found[path], tuple(binding or spent), chosen, result)


def _from_present(plant: Flowsheet, path: str, present: float) -> Rating:
    """By plain solves, with the settings held. IPOPT can lose a narrow window of good flows."""
    good, bad = present, 1.01 * present
    while bad < _REACH * present and solve(plant, {path: bad}).meets_limits:
        good, bad = bad, 1.1 * bad
    while bad > good * (1 + 1e-7):
        middle = (good + bad) / 2
        good, bad = (middle, bad) if solve(plant, {path: middle}).meets_limits else (good, middle)
    binding = tuple(each.path for each in solve(plant, {path: bad}).limits if not each.met)
    result = solve(plant, {path: good})
    limits = tuple(replace(each, binding=each.path in binding) for each in result.limits)
    free = tuple(Simulator.of(plant).system.free)
    return Rating(
        present, good, binding or free, Frozen(), replace(result, status="optimal", limits=limits)
    )


def _why_none(found: Result) -> str:
    if not found.limits:
        return found.reason
    nearest = []
    for each in found.limits:
        say = found.case.quantities[each.path].say
        best = "undefined" if each.value is None else f"at best {say(each.value)}"
        nearest.append(f"{each.path} is {best}, against a {each.side} of {say(each.bound)}")
    return f"No flow meets the limits: {listed(nearest)}. Ease the limit, or change the plant."


def _warnings(
    conditions: tuple[Condition, ...], ratings: Mapping[str, Rating], governing: Result
) -> Iterator[str]:
    yield from record_warnings(conditions)
    for condition in conditions:
        name, rating = condition.name, ratings[condition.name]
        own = [rating.reason] if rating.reason else own_warnings(rating.result, governing)
        yield from (f"{name}: {said}" for said in own)
    short = [name for name, each in ratings.items() if (each.factor or 1) < 1 - 1e-5]
    if short:
        where = f" in {listed(short)}" * (len(ratings) > 1)
        yield f"The present flow is already above capacity{where}."
