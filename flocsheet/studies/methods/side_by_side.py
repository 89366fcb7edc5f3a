"""Sizing one plant by every classic method."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from flocsheet.flowsheet.errors import InputError, Problems
from flocsheet.flowsheet.flowsheet import Flowsheet, check_plant
from flocsheet.library.methods import METHODS
from flocsheet.result import Frozen
from flocsheet.studies.methods.alone import solve_method
from flocsheet.studies.methods.answers import MethodResult, MethodsResult
from flocsheet.studies.methods.duty import Duty, duty_of
from flocsheet.studies.methods.outline import Given, Outline, outline_of
from flocsheet.studies.methods.table import read_methods
from flocsheet.studies.solve import solve

_NO_RECYCLE = (
    "The plant has return sludge, which is outside the method's range: it sizes a tank without."
)


def methods(plant: Flowsheet, /, **written: Any) -> MethodsResult:
    """Each method's design for the plant's load, effluent and mixed liquor, beside its own.

    Keywords are read like the case's `[methods]` table, and override it:
    `methods(plant, smith={"removal_rate": "12 1/h"})`.
    """
    check_plant(plant)
    in_case, in_call = (
        read_methods(plant, each) for each in (plant.tables.get("methods", {}), written)
    )
    design = solve(plant)
    if not design.ok:
        return MethodsResult(design, design.status, design.reason)
    if design.status == "washout":
        reason = f"The plant treats nothing, so there is no duty to size for. {design.warnings[0]}"
        return MethodsResult(design, "infeasible", reason)
    duty, answers, problems = duty_of(design), {}, Problems()
    for name in METHODS:
        with problems.gathering():
            answers[name] = _answer(
                outline_of(name), duty, plant.train, in_case[name] | in_call[name]
            )
    problems.raise_any()
    return MethodsResult(design, "solved", "", Frozen(duty.found), Frozen(answers), duty.notes)


def _answer(outline: Outline, duty: Duty, train: str, own: Given) -> MethodResult:
    kind = outline.kind
    options = {each.name: train for each in kind.options if train in each.choices}
    options |= {each.name: own[each.name] for each in kind.options if each.name in own}
    derived = {**_from_plant(outline, duty, own), **_criterion(outline, options)}
    # What the user gives takes the place of whatever settles the same thing.
    taken = {outline.quantities[n].settles for n in own.keys() - options if own[n] is not None} - {
        ""
    }
    derived = {n: v for n, v in derived.items() if outline.quantities[n].settles not in taken}
    try:
        answer = solve_method(outline, {**outline.read(derived, kind.name), **options, **own})
    except InputError as error:
        if any(name in str(error) for name in own):
            raise InputError(*(f"methods.{problem}" for problem in error.problems)) from None
        reason = " ".join(error.problems).replace(f"{kind.name}.", "")
        return MethodResult(kind.name, kind.citation, outline.quantities, "infeasible", reason)
    if answer.lacks and not answer.ok:
        return replace(answer, reason=f"{answer.reason} Add to [methods.{kind.name}].")
    if kind.once_through and answer.ok and duty.design["recycle_ratio"]:
        return replace(answer, warnings=(_NO_RECYCLE, *answer.warnings))
    return answer


def _from_plant(outline: Outline, duty: Duty, own: Given) -> Given:
    open_to_plant = outline.inputs.difference(outline.kind.published)
    given = {name: value for name, value in duty.load.items() if name in open_to_plant}
    given |= _held(outline, duty.design, duty.load.get("volatile_fraction", 1.0))
    for name, value in duty.matched.items():
        if (
            name in outline.inputs
            and outline.quantities[name].default is None
            and name not in {*given, *own}
        ):
            if name == "rate_constant" and "biomass" in given:
                value *= duty.design["mlvss"] / given["biomass"]
            given[name] = value
            if f"{name}_theta" in outline.inputs:
                given[f"{name}_theta"] = 1.0  # it is matched at the water's temperature
    return given


def _held(outline: Outline, design: Mapping[str, float], volatile: float) -> Given:
    holds = outline.kind.holds
    held: Given = {name: design[name] for name in holds if name in design}
    if "svi" in holds and "svi" not in held and "underflow_solids" in design:
        held["underflow_solids"] = design["underflow_solids"]
    if "mlss" not in outline.quantities:  # all its solids are volatile
        for name in held.keys() & {"underflow_solids", "effluent_solids"}:
            held[name] *= volatile
    if design["recycle_ratio"]:
        return held
    held.pop("srt", None)
    if "underflow_solids" in holds and "recycle_ratio" in outline.inputs:
        held["recycle_ratio"] = 0.0
    if "solids_loss" in outline.quantities:  # then it says itself what sludge the tank holds
        held.pop("mlvss", None)
        held["effluent_substrate"] = design["effluent_substrate"]
        if "escape_fraction" in outline.inputs and "srt" not in outline.inputs:
            held["escape_fraction"] = None
    return held


def _criterion(outline: Outline, options: Given) -> dict[str, float]:
    """The middle of the published range: the plant's own loading would only return its volume."""
    name = outline.kind.criterion
    spans = (each for each in outline.kind(**options).spans() if each.name == name)
    return {span.name: span.middle(outline.quantities[name].unit) for span in spans}
