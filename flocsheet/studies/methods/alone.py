"""Solving one classic method, with no flowsheet."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from flocsheet.flowsheet.assemble import assemble_alone
from flocsheet.flowsheet.errors import InputError, listed
from flocsheet.library.methods.method import Method
from flocsheet.result import Frozen
from flocsheet.solvers.steady import Outcome, solve_steady
from flocsheet.solvers.system import Point, System
from flocsheet.studies.methods.answers import MethodResult
from flocsheet.studies.methods.outline import Given, Outline, outline_of
from flocsheet.studies.methods.reach import Reach

_SAME_AS_HRT = ("volume", "detention")
_MOST_ALTERNATIVES = 3
_NOISE = 1e-6
_OXYGEN = (
    "oxygen_demand",
    "oxygen_uptake",
    "oxygen_supply",
    "synthesis_oxygen",
    "oxygen_per_substrate",
)


def method(name: str, /, **given: Any) -> MethodResult:
    """Solve a classic method for whatever the given values settle.

    Values are texts with units ("3.5 MGD"), or numbers in JSON units. None has a constant
    computed in spite of its default.
    """
    outline = outline_of(name)
    answer = solve_method(outline, outline.read(given, outline.kind.name))
    if answer.lacks and not answer.ok:
        raise InputError(f"{answer.name}: {answer.reason}")
    return answer


def solve_method(outline: Outline, given: Given) -> MethodResult:
    """A method that lacks an input fails, and says which."""
    name = outline.kind.name
    numbers = {key: value for key, value in given.items() if key in outline.quantities}
    section = outline.kind(**{key: given[key] for key in given.keys() - numbers.keys()})
    assembly = assemble_alone(name, section, {f"{name}.{k}": v for k, v in numbers.items()})
    known = {key: value for key, value in numbers.items() if value is not None}
    blank = MethodResult(name, section.citation, outline.quantities, "failed")

    reach = Reach(assembly)
    reach.refuse_surplus()
    lacks = Frozen(
        (key, tuple(assembly.quantities[path].name for path in paths))
        for key in outline.quantities
        if key not in known and f"{name}.{key}" in assembly
        if (paths := reach.lacks([f"{name}.{key}"]))
    )
    stated = {*known, *(["hrt"] if known.keys() & _SAME_AS_HRT and "hrt" not in lacks else [])}
    aims = [aim for aim in section.aims if aim not in stated]
    if aims and all(aim in lacks for aim in aims):
        wanted = dict.fromkeys(each for aim in aims for each in lacks[aim])
        return replace(blank, reason=_ask_for(outline, wanted, known), lacks=lacks)

    reach.set_aside()
    system = System(assembly)
    outcome = _doomed(system) or solve_steady(system, system.given, system.wanted)
    if outcome.status != "solved" or outcome.point is None:
        return replace(blank, status=outcome.status, reason=outcome.reason.replace(f"{name}.", ""))
    return _reviewed(replace(blank, lacks=lacks), section, known, _values(system, outcome.point))


def _ask_for(outline: Outline, wanted: Iterable[str], known: Mapping[str, float]) -> str:
    def with_alternatives(name: str) -> str:
        settles = outline.quantities[name].settles
        others = [
            other
            for other, each in outline.quantities.items()
            if settles and each.settles == settles and other != name and other not in known
            if other != "removal"
        ]
        return f"{name} (or {listed(others[:_MOST_ALTERNATIVES], 'or')})" if others else name

    return f"It lacks {listed(map(with_alternatives, wanted))}."


def _doomed(system: System) -> Outcome | None:
    """The requirement that the given values break by themselves: a search would not name it."""
    p = system.given.copy()
    p[system.free_index] = math.nan
    margins = system.evaluate(Point(np.zeros(0), p)).margins
    for margin, (_, otherwise) in zip(margins, system.assembly.requirements, strict=True):
        if margin < 0:
            return Outcome("infeasible", otherwise)
    return None


def _values(system: System, point: Point) -> dict[str, float]:
    found = system.values(point)
    return {
        each.name: found[path]
        for path, each in system.assembly.quantities.items()
        if math.isfinite(found.get(path, math.nan))
    }


def _reviewed(
    blank: MethodResult, section: Method, known: Mapping[str, float], found: Mapping[str, float]
) -> MethodResult:
    found = {**found, **known}
    values = {name: found[name] for name in blank.quantities if name in found}
    warnings = []
    if any(values.get(name, 0) < -_NOISE for name in _OXYGEN):
        # The rest of the answer does not depend on the oxygen balance.
        values = {n: value for n, value in values.items() if n in known or n not in _OXYGEN}
        warnings.append(
            "No oxygen demand is given: the sludge made would hold more than the substrate "
            "removed. Check the sludge or its yield, and the oxygen demand of the substrate."
        )
    for name, value in values.items():
        if value < -_NOISE:
            said = f"{name} would have to be {blank.quantities[name].say(value)}."
            return replace(
                blank, status="infeasible", reason=f"{said} Change what is given.", lacks=Frozen()
            )
    values = Frozen((name, max(value, 0.0) + 0.0) for name, value in values.items())
    warnings += _outside_range(section, replace(blank, values=values), known)
    return replace(blank, status="solved", values=values, warnings=tuple(warnings))


def _outside_range(
    section: Method, answer: MethodResult, known: Mapping[str, float]
) -> Iterator[str]:
    for name, value in known.items():
        quantity = answer.quantities[name]
        if (
            value
            and quantity.plausible
            and not quantity.plausible[0] <= value <= quantity.plausible[1]
        ):
            yield f"{name} is {quantity.say(value)}, which is implausible. Check its unit."
    for span in section.spans():
        if span.name in answer and (fault := span.fault(answer[span.name], answer.unit(span.name))):
            yield fault
    yield from section.cautions(defaultdict(lambda: math.nan, answer.values))
